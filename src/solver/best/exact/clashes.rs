//! Finds the clashes of a node.

use rustc_hash::FxHashMap;

use super::{Clash, Exact};
use crate::solver::graph::implied_pairs;
use crate::solver::model::{OpId, Timestamp, Visit};

impl Exact<'_> {
    /// An operation during a visit that some open route takes, and another avoids.
    fn uncertain_part(&self, visit: &Visit) -> Option<OpId> {
        let route = &self.routes[visit.train];
        let held = route[route.partition_point(|&op| op < visit.take)..].iter().take_while(|&&op| op <= visit.free);
        // The route may also skip an operation, by which another would free the resource sooner.
        let skipped = (visit.take..visit.free.min(self.model.ops_of(visit.train).end))
            .filter(|&op| self.graph.head(op) < Timestamp::NEVER);
        held.copied().chain(skipped).find(|&op| !self.graph.is_certain(op))
    }

    /// Each pair of trains' first clash on certain routes, and an operation and the resource of another clash.
    pub(super) fn clashes(&mut self) -> (Vec<Clash>, Option<(OpId, usize)>) {
        self.by_resource.iter_mut().for_each(Vec::clear);
        for (train, visits) in self.visits.iter().enumerate() {
            self.graph.work += visits.len() as u64;
            for (index, visit) in visits.iter().enumerate() {
                self.by_resource[visit.resource].push((self.graph.head(visit.take), train, index));
            }
        }
        self.by_resource.iter_mut().for_each(|visits| visits.sort_unstable());
        let (mut first, mut uncertain) = (FxHashMap::default(), None);
        for visits in &self.by_resource {
            for (position, &(_, a, i)) in visits.iter().enumerate() {
                let visit = &self.visits[a][i];
                let overlapping = visits[position + 1..]
                    .iter()
                    .take_while(|&&(_, b, j)| !self.graph.precedes(visit, &self.visits[b][j]));
                for &(timestamp, b, j) in overlapping.filter(|&&(_, b, _)| b != a) {
                    if let Some(op) = self.uncertain_part(visit).or_else(|| self.uncertain_part(&self.visits[b][j])) {
                        // The bits of a positive float sort as the float does.
                        let clash =
                            (std::cmp::Reverse(self.activity[visit.resource].to_bits()), timestamp, op, visit.resource);
                        uncertain = Some(uncertain.map_or(clash, |known| clash.min(known)));
                    } else {
                        let clash = (timestamp, [a, b], (i, j));
                        first
                            .entry((a.min(b), a.max(b)))
                            .and_modify(|known| *known = clash.min(*known))
                            .or_insert(clash);
                    }
                }
            }
        }
        let mut first: Vec<_> = first.into_values().collect();
        first.sort_unstable();
        let whole_run = |(_, trains, pair): (Timestamp, [usize; 2], (usize, usize))| {
            let [own, other] = trains.map(|train| &self.visits[train][..]);
            let certain =
                |i: usize, j: usize| self.uncertain_part(&own[i]).is_none() && self.uncertain_part(&other[j]).is_none();
            implied_pairs([own, other], pair, certain).into_iter().map(|(i, j)| (own[i], other[j])).collect()
        };
        (first.into_iter().map(whole_run).collect(), uncertain.map(|(.., op, resource)| (op, resource)))
    }
}
