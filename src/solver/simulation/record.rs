//! A whole plan as the simulation made it: each start, what it waited for, and the holds in force.

use std::ops::Range;

use super::holds::Hold;
use super::traffic::{Release, Start};
use crate::dispatch::{Plan, Seconds};
use crate::solver::model::{Model, OpId, Visit};

pub struct Record<'a> {
    pub model: &'a Model,
    pub cost: i64,
    pub holds: Vec<Hold>,
    /// In the order of the plan's events.
    pub(super) starts: Vec<Start>,
    /// For each operation that is on its train's route: its start, and what that waited for.
    timings: Vec<Option<(Seconds, Option<Release>)>>,
}

/// Other starts for one part of a record, and other holds.
pub struct Revision {
    pub(super) replaces: Range<usize>,
    pub(super) starts: Vec<Start>,
    pub(super) holds: Vec<Hold>,
    pub(super) cost: i64,
}

impl Revision {
    /// The objective once it is applied.
    pub fn cost(&self) -> i64 {
        self.cost
    }
}

impl<'a> Record<'a> {
    pub(super) fn new(model: &'a Model, starts: &[Start]) -> Self {
        let mut record =
            Self { model, cost: 0, holds: Vec::new(), starts: Vec::new(), timings: vec![None; model.ops.len()] };
        let cost = record.cost_of(starts);
        record.apply(Revision { replaces: 0..0, starts: starts.to_vec(), holds: Vec::new(), cost });
        record
    }

    pub(super) fn cost_of(&self, starts: &[Start]) -> i64 {
        starts.iter().flat_map(|start| self.model.costs(start.op).iter().map(|cost| cost.at(start.time))).sum()
    }

    /// Returns the revision that undoes it.
    pub(super) fn apply(&mut self, Revision { replaces, starts, holds, cost }: Revision) -> Revision {
        let added = replaces.start..replaces.start + starts.len();
        let old: Vec<_> = self.starts.splice(replaces, starts).collect();
        old.iter().for_each(|start| self.timings[start.op] = None);
        self.starts[added.clone()].iter().for_each(|start| self.timings[start.op] = Some((start.time, start.awaited)));
        let (holds, cost) = (std::mem::replace(&mut self.holds, holds), std::mem::replace(&mut self.cost, cost));
        Revision { replaces: added, starts: old, holds, cost }
    }

    /// How many operations start.
    pub fn len(&self) -> usize {
        self.starts.len()
    }

    /// None for an operation that is not on its train's route.
    pub fn time(&self, op: OpId) -> Option<Seconds> {
        self.timings[op].map(|(time, _)| time)
    }

    /// The resource for which an operation's start waited last, and the other train's operation that freed it.
    pub fn awaited(&self, op: OpId) -> Option<(usize, OpId)> {
        self.timings[op]?.1.map(|Release { resource, by }| (resource as usize, by as usize))
    }

    pub fn route(&self, train: usize) -> impl Iterator<Item = OpId> {
        self.model.ops_of(train).filter(|&op| self.timings[op].is_some())
    }

    /// The last operation on the train's route that comes before this one.
    pub fn previous(&self, op: OpId) -> Option<OpId> {
        (*self.model.entry(self.model.ops[op].train)..op).rev().find(|&op| self.timings[op].is_some())
    }

    /// When the train could have started an operation, had nothing been in its way just then.
    pub fn ready(&self, op: OpId) -> Seconds {
        let end = self.previous(op).and_then(|previous| Some(self.time(previous)? + self.model.ops[previous].duration));
        end.unwrap_or(0).max(self.model.ops[op].earliest.second())
    }

    /// In the order in which they are taken.
    pub fn visits(&self, train: usize) -> Vec<Visit> {
        let mut visits = Vec::new();
        self.model.visits_along(&self.route(train).collect::<Vec<_>>(), &mut visits);
        visits
    }

    pub fn plan(&self) -> Plan {
        Plan { events: self.starts.iter().map(|start| self.model.event(start.op, start.time)).collect() }
    }
}
