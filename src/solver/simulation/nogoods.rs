//! The nogoods that the simulation has learnt: moves that lead to a deadlock or a missed deadline.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::traffic::{Obstacle, Traffic};
use crate::solver::model::OpId;

/// Trains and where each is, from where they can never all get through.
type Deadlock = Vec<(usize, Option<OpId>)>;

#[derive(Default)]
pub struct Nogoods {
    deadlocks: Vec<Deadlock>,
    /// For an operation, the deadlocks that it is part of.
    deadlocks_at: FxHashMap<OpId, Vec<usize>>,
    /// For an operation, those with a deadline that must have a resource before it.
    gives_way: FxHashMap<OpId, Vec<(usize, OpId)>>,
}

impl Nogoods {
    pub fn avoid(&mut self, deadlock: Deadlock) {
        for op in deadlock.iter().filter_map(|&(_, position)| position) {
            self.deadlocks_at.entry(op).or_default().push(self.deadlocks.len());
        }
        self.deadlocks.push(deadlock);
    }

    /// Returns whether this is new.
    pub fn give_way(&mut self, op: OpId, resource: usize, to: OpId) -> bool {
        let known = self.gives_way.entry(op).or_default();
        let new = !known.contains(&(resource, to));
        known.extend(new.then_some((resource, to)));
        new
    }

    /// Adds the trains of which one must move before the operation may start.
    pub fn hold_back(&self, traffic: &Traffic<'_>, op: OpId, obstacles: &mut SmallVec<[Obstacle; 2]>) {
        let train_of = |op: OpId| traffic.model().ops[op].train;
        let pending = |&&(_, first): &&(usize, OpId)| traffic.position(train_of(first)) < Some(first);
        if let Some(&(resource, first)) = self.gives_way.get(&op).into_iter().flatten().find(pending) {
            obstacles.push(Obstacle { train: train_of(first), resource: Some(resource) });
            return;
        }
        let others = |deadlock: usize| self.deadlocks[deadlock].iter().filter(|&&(train, _)| train != train_of(op));
        let is_complete =
            |&&deadlock: &&usize| others(deadlock).all(|&(train, position)| traffic.position(train) == position);
        if let Some(&deadlock) = self.deadlocks_at.get(&op).into_iter().flatten().find(is_complete) {
            // A deadlock of one train is a dead end: it then waits for itself.
            let trains = others(deadlock)
                .map(|&(train, _)| train)
                .chain((self.deadlocks[deadlock].len() == 1).then(|| train_of(op)));
            obstacles.extend(trains.map(|train| Obstacle { train, resource: None }));
        }
    }
}
