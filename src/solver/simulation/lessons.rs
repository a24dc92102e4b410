//! Moves that the simulation has learnt to hold back.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::Obstacle;
use super::traffic::Traffic;
use crate::solver::model::OpId;

/// Trains and where each is, from where they can never all get through.
type Trap = Vec<(usize, Option<OpId>)>;

#[derive(Default)]
pub struct Lessons {
    traps: Vec<Trap>,
    /// For an operation, the traps that it is part of.
    traps_at: FxHashMap<OpId, Vec<usize>>,
    /// For an operation, those with a deadline that must have a resource before it.
    gives_way: FxHashMap<OpId, Vec<(usize, OpId)>>,
}

impl Lessons {
    pub fn avoid(&mut self, trap: Trap) {
        for op in trap.iter().filter_map(|&(_, position)| position) {
            self.traps_at.entry(op).or_default().push(self.traps.len());
        }
        self.traps.push(trap);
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
        let others = |trap: usize| self.traps[trap].iter().filter(|&&(train, _)| train != train_of(op));
        let sprung = |&&trap: &&usize| others(trap).all(|&(train, position)| traffic.position(train) == position);
        if let Some(&trap) = self.traps_at.get(&op).into_iter().flatten().find(sprung) {
            // A trap of one train is a dead end: it then waits for itself.
            let trains =
                others(trap).map(|&(train, _)| train).chain((self.traps[trap].len() == 1).then(|| train_of(op)));
            obstacles.extend(trains.map(|train| Obstacle { train, resource: None }));
        }
    }
}
