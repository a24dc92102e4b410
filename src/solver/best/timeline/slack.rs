//! How late each operation may start at no further cost. Only the insertion's estimates rely on it.

use super::{Stay, Timeline};
use crate::dispatch::Seconds;
use crate::solver::model::Timestamp;

impl Timeline<'_> {
    /// Valid after [`Self::refresh_spare_times`].
    pub fn spare_until(&self, stay: &Stay) -> Seconds {
        self.spare[stay.take as usize]
    }

    pub fn refresh_spare_times(&mut self) {
        while let Some(train) = self.stale_trains.pop() {
            self.spare_is_stale[train] = false;
            let mut latest = Timestamp::LATEST.second();
            for &op in self.routes[train].iter().rev() {
                let start = self.times[op].second();
                latest -= self.model.ops[op].duration;
                for cost in self.model.costs(op).iter().filter(|cost| cost.coeff > 0 || start < cost.threshold) {
                    latest = latest.min(start.max(cost.threshold - cost.increment.signum()));
                }
                // The spare times of the trains behind may be out of date, but they only guide the search.
                let mut freed = self.nodes[op].frees;
                while let Some(stay) = self.stay(freed) {
                    if let Some(next) = self.stay(stay.after) {
                        latest = latest.min(
                            start.max(self.spare[next.take as usize].max(self.taken(next).second()) - stay.release),
                        );
                    }
                    freed = stay.also_freed;
                }
                self.spare[op] = latest;
            }
        }
    }

    pub(super) fn spare_went_stale(&mut self, train: usize) {
        if !std::mem::replace(&mut self.spare_is_stale[train], true) {
            self.stale_trains.push(train);
        }
    }
}
