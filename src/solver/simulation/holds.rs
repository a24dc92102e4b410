//! Exceptions to first come, first served.

use smallvec::SmallVec;

use super::traffic::{Obstacle, Traffic};
use crate::solver::model::OpId;

/// Keeps a train from some of its operations: until another train has got somewhere, or for good.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hold {
    pub train: usize,
    /// In ascending order, and at least one.
    pub barred: SmallVec<[OpId; 4]>,
    /// The other train's operation, which that train must have started or passed.
    pub until: Option<OpId>,
    /// It is not lifted if it leads to a deadlock.
    pub locked: bool,
}

/// The holds of each train.
pub struct Holds(Vec<Vec<Hold>>);

impl Hold {
    fn bars(&self, traffic: &Traffic<'_>, op: OpId) -> bool {
        self.barred.binary_search(&op).is_ok()
            && self.until.is_none_or(|until| traffic.position(traffic.model().ops[until].train) < Some(until))
    }

    /// Whether it bars a way that is otherwise open.
    fn is_holding(&self, traffic: &Traffic<'_>) -> bool {
        traffic.ways(self.train).iter().any(|&op| self.bars(traffic, op) && traffic.obstacle(op).is_none())
    }
}

impl Holds {
    pub fn new(trains: usize) -> Self {
        Self(vec![Vec::new(); trains])
    }

    pub fn set(&mut self, holds: impl IntoIterator<Item = Hold>) {
        self.0.iter_mut().for_each(Vec::clear);
        holds.into_iter().for_each(|hold| self.0[hold.train].push(hold));
    }

    pub fn all(&self) -> impl Iterator<Item = &Hold> {
        self.0.iter().flatten()
    }

    /// The train that an operation is held for. One that is barred for good waits for its own train.
    pub fn obstacle(&self, traffic: &Traffic<'_>, op: OpId) -> Option<Obstacle> {
        let train_of = |op: OpId| traffic.model().ops[op].train;
        let hold = self.0[train_of(op)].iter().find(|hold| hold.bars(traffic, op))?;
        Some(Obstacle { train: train_of(hold.until.unwrap_or(op)), resource: None })
    }

    pub fn is_holding(&self, traffic: &Traffic<'_>, train: usize) -> bool {
        self.0[train].iter().any(|hold| hold.is_holding(traffic))
    }

    /// Removes a hold that keeps the train where it is. Returns whether one was not locked.
    pub fn lift(&mut self, traffic: &Traffic<'_>, train: usize) -> bool {
        let found = self.0[train].iter().position(|hold| !hold.locked && hold.is_holding(traffic));
        found.map(|index| self.0[train].remove(index)).is_some()
    }
}
