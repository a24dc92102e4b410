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
    /// How many of the first deadlocks owe nothing to a hold, if not all.
    lasting: Option<usize>,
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

    /// The deadlocks from here on may follow from a hold, and so be none without it.
    pub fn learn_for_now(&mut self) {
        self.lasting.get_or_insert(self.deadlocks.len());
    }

    /// Keeps only what is true at any times and under any holds.
    pub fn keep_lasting(&mut self) {
        self.gives_way.clear();
        let Some(lasting) = self.lasting.take() else { return };
        for op in self.deadlocks.drain(lasting..).flatten().filter_map(|(_, position)| position) {
            self.deadlocks_at.entry(op).or_default().pop();
        }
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
        if self.deadlocks.is_empty() && self.gives_way.is_empty() {
            return;
        }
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
