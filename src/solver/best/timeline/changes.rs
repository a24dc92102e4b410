//! Counts a timeline's departures from the timetable, which break ties between plans of equal cost.

use super::{Stay, StayId, Timeline};
use crate::solver::model::OpId;

impl Timeline<'_> {
    pub(super) fn detour(&self, op: OpId) -> i64 {
        self.model.ops[op].planned.is_some_and(|planned| planned.detour).into()
    }

    /// Whether the timetable has these two operations the other way round.
    pub fn reverses_timetable(&self, first: OpId, second: OpId) -> bool {
        let planned = |op: OpId| self.model.ops[op].planned;
        planned(first).zip(planned(second)).is_some_and(|(first, second)| first.start > second.start)
    }

    /// How many more neighbours are out of order with a stay in its place than without it.
    pub(super) fn disorder_of(&self, id: StayId) -> i64 {
        if !self.model.has_timetable {
            return 0;
        }
        let reversed = |a: StayId, b: StayId| {
            i64::from(
                self.stay(a)
                    .zip(self.stay(b))
                    .is_some_and(|(a, b)| self.reverses_timetable(a.take as usize, b.take as usize)),
            )
        };
        let Stay { before, after, .. } = self.stays[id as usize];
        reversed(before, id) + reversed(id, after) - reversed(before, after)
    }

    /// Whether a train is off its planned tracks, or out of its planned order, anywhere.
    pub fn is_changed(&self, train: usize) -> bool {
        let reversed = |stay: &Stay| {
            self.stay(stay.before)
                .is_some_and(|before| self.reverses_timetable(before.take as usize, stay.take as usize))
                || self
                    .stay(stay.after)
                    .is_some_and(|after| self.reverses_timetable(stay.take as usize, after.take as usize))
        };
        self.routes[train].iter().any(|&op| self.detour(op) > 0) || self.stays_of(train).iter().any(reversed)
    }
}
