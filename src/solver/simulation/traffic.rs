//! Where the trains are and what they hold, with a history that can be wound back.

use smallvec::SmallVec;

use super::Obstacle;
use crate::dispatch::{Plan, Seconds};
use crate::solver::model::{Model, OpId};

pub struct Traffic<'a> {
    model: &'a Model,
    steps: Vec<Step>,
    /// For each train, its last step.
    last: Vec<Option<usize>>,
    tenures: Vec<Tenure>,
    /// Each change of a tenure, with what it was before.
    changes: Vec<(usize, Tenure)>,
    /// For each resource, the operations that must take it in this order.
    queues: Vec<Vec<OpId>>,
}

/// A train starts an operation.
#[derive(Clone, Copy)]
struct Step {
    op: OpId,
    time: Seconds,
    before: Option<usize>,
    /// How many tenures had changed until then.
    changes: usize,
}

#[derive(Clone, Copy, Default)]
struct Tenure {
    /// The train that took it last, and the step at which it did.
    taken: Option<(usize, usize)>,
    held: bool,
    released_at: Seconds,
    /// How far its queue has got.
    served: usize,
}

impl<'a> Traffic<'a> {
    pub fn new(model: &'a Model, in_timetable_order: bool) -> Self {
        let mut queues = vec![Vec::new(); model.resources];
        if in_timetable_order {
            // What is fixed in time, such as a closure, has no place in the timetable's order.
            for visit in model.visits().iter().flatten().filter(|visit| !model.has_deadline(visit.take)) {
                queues[visit.resource].push(visit.take);
            }
        }
        queues.iter_mut().for_each(|queue| queue.sort_by_key(|&op| model.planned_start(op)));
        Self {
            model,
            steps: Vec::new(),
            last: vec![None; model.trains()],
            tenures: vec![Tenure::default(); model.resources],
            changes: Vec::new(),
            queues,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    pub fn last_step(&self, train: usize) -> Option<usize> {
        self.last[train]
    }

    pub fn position(&self, train: usize) -> Option<OpId> {
        self.last[train].map(|step| self.steps[step].op)
    }

    /// Whether a step could have been taken neither later nor by another way.
    pub fn was_forced(&self, step: usize) -> bool {
        let Step { op, time, before, .. } = self.steps[step];
        self.model.ops[op].latest.second() <= time
            && before.is_none_or(|before| self.model.successors(self.steps[before].op).len() == 1)
    }

    /// The operations that a train may start next. It has none once it is through.
    pub fn ways(&self, train: usize) -> SmallVec<[OpId; 4]> {
        match self.position(train) {
            Some(op) => self.model.successors(op).into(),
            None => smallvec::smallvec![self.model.ops_of(train).start],
        }
    }

    /// When a train could move on if it were alone.
    pub fn ready(&self, train: usize) -> Option<Seconds> {
        self.ways(train).into_iter().map(|op| self.ready_for(op)).min()
    }

    fn ready_for(&self, op: OpId) -> Seconds {
        let current = self.last[self.model.ops[op].train].map(|step| self.steps[step]);
        current.map_or(0, |step| step.time + self.model.ops[step.op].duration).max(self.model.ops[op].earliest.second())
    }

    /// The resources of an operation that another train took last.
    fn foreign(&self, op: OpId) -> impl Iterator<Item = (usize, &Tenure)> {
        let tenures = self.model.uses(op).iter().map(|held| (held.resource, &self.tenures[held.resource]));
        tenures.filter(move |(_, tenure)| tenure.taken.is_some_and(|(train, _)| train != self.model.ops[op].train))
    }

    /// When an operation with no obstacle can start.
    pub fn free_at(&self, op: OpId) -> Seconds {
        self.foreign(op).map(|(_, tenure)| tenure.released_at).fold(self.ready_for(op), Seconds::max)
    }

    /// A train that holds something that the operation needs, or that must have it first.
    pub fn obstacle(&self, op: OpId) -> Option<Obstacle> {
        let holder = self
            .foreign(op)
            .find(|(_, tenure)| tenure.held)
            .and_then(|(resource, tenure)| Some((tenure.taken?.0, resource)));
        let ahead = |resource: usize| {
            let (tenure, train) = (&self.tenures[resource], self.model.ops[op].train);
            let next = self.model.ops[*self.queues[resource].get(tenure.served)?].train;
            (next != train && !tenure.held && !self.model.has_deadline(op)).then_some((next, resource))
        };
        let (train, resource) = holder.or_else(|| self.model.uses(op).iter().find_map(|held| ahead(held.resource)))?;
        Some(Obstacle { train, resource: Some(resource) })
    }

    /// The step, operation and resource by which another train last kept an operation waiting.
    pub fn last_taking(&self, op: OpId) -> Option<(usize, OpId, usize)> {
        let deadline = self.model.ops[op].latest.second();
        let in_the_way = self.foreign(op).filter(|(_, tenure)| tenure.held || tenure.released_at > deadline);
        in_the_way
            .filter_map(|(resource, tenure)| tenure.taken.map(|(_, step)| (step, self.steps[step].op, resource)))
            .max()
    }

    pub fn start(&mut self, op: OpId, time: Seconds) {
        let (train, step) = (self.model.ops[op].train, self.steps.len());
        let left = self.position(train);
        self.steps.push(Step { op, time, before: self.last[train].replace(step), changes: self.changes.len() });
        for held in self.model.uses(op) {
            let tenure = self.tenures[held.resource];
            if !tenure.held {
                let served = tenure.served + usize::from(self.queues[held.resource].get(tenure.served) == Some(&op));
                self.change(held.resource, Tenure { taken: Some((train, step)), held: true, served, ..tenure });
            }
        }
        for held in left.map_or(&[][..], |left| self.model.uses(left)) {
            let tenure = self.tenures[held.resource];
            let released_at = tenure.released_at.max(time + held.release);
            self.change(held.resource, Tenure { held: self.model.holds(op, held.resource), released_at, ..tenure });
        }
    }

    fn change(&mut self, resource: usize, tenure: Tenure) {
        self.changes.push((resource, std::mem::replace(&mut self.tenures[resource], tenure)));
    }

    /// Undoes a step and all after it, and gives its time.
    pub fn rewind(&mut self, step: usize) -> Seconds {
        let Step { time, changes, .. } = self.steps[step];
        for (resource, tenure) in self.changes.drain(changes..).rev() {
            self.tenures[resource] = tenure;
        }
        for undone in self.steps.drain(step..).rev() {
            self.last[self.model.ops[undone.op].train] = undone.before;
        }
        time
    }

    pub fn plan(&self) -> Plan {
        Plan { events: self.steps.iter().map(|step| self.model.event(step.op, step.time)).collect() }
    }
}
