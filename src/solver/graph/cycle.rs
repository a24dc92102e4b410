//! Reads a deadlock off a cycle of the graph.

use std::collections::VecDeque;

use super::Graph;
use crate::solver::model::{OpId, Visit};
use crate::solver::outcome::Wait;

impl Graph<'_> {
    /// Who waits for whom, after putting `first` before `second` has closed a cycle.
    pub fn cycle(&self, first: &Visit, second: &Visit) -> Vec<Wait> {
        // For each operation reached from the taking: the one before, and the resource handed over.
        let mut reached = vec![None; self.heads.len()];
        reached[second.take] = Some((first.free, Some(first.resource)));
        let mut queue = VecDeque::from([second.take]);
        while let Some(op) = queue.pop_front().filter(|&op| op != first.free) {
            let handovers = self.arcs[op].iter().map(|arc| (arc.to, Some(arc.resource)));
            for (to, resource) in self.model.successors(op).iter().map(|&next| (next, None)).chain(handovers) {
                if reached[to].is_none() {
                    reached[to] = Some((op, resource));
                    if resource.is_some() { queue.push_back(to) } else { queue.push_front(to) }
                }
            }
        }
        let back = |&op: &OpId| reached[op].map(|(before, _)| before).filter(|&before| before != second.take);
        let path = std::iter::successors(Some(second.take), back).take(self.heads.len());
        let takings: Vec<_> = path.filter_map(|op| Some((op, reached[op]?.1?))).collect();
        let wait = |(index, &(op, waits_for)): (usize, &(OpId, usize))| {
            let halted = self.ways_in(op).next().unwrap_or(op);
            let holds = takings[(index + takings.len() - 1) % takings.len()].1;
            Wait {
                train: self.model.ops[op].train,
                operation: self.model.ops[halted].number,
                since: self.end(halted).second(),
                holds,
                waits_for,
            }
        };
        takings.iter().enumerate().map(wait).collect()
    }
}
