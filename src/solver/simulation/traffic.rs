//! Where the trains are and what they hold, with a history that can be wound back.

use crate::dispatch::{Plan, Seconds};
use crate::solver::model::{Model, OpId};

pub struct Traffic<'a> {
    model: &'a Model,
    history: Vec<Start>,
    /// For each train, its last start.
    last: Vec<Option<usize>>,
    occupations: Vec<Occupation>,
    /// Each change of an occupation, with what it was before.
    changes: Vec<(usize, Occupation)>,
    /// For each resource, the operations that must take it in this order.
    queues: Vec<Vec<OpId>>,
}

/// Another train that is in the way.
#[derive(Clone, Copy)]
pub struct Obstacle {
    pub train: usize,
    /// None if the move is only held back.
    pub resource: Option<usize>,
}

/// The last release of another train's that a start waited for.
#[derive(Clone, Copy)]
pub struct Release {
    pub resource: u32,
    /// The operation whose start freed it.
    pub by: u32,
}

/// A train starts an operation.
#[derive(Clone, Copy)]
pub struct Start {
    pub op: OpId,
    pub time: Seconds,
    pub awaited: Option<Release>,
    before: Option<usize>,
    /// How many occupations had changed until then.
    changes: usize,
}

impl Start {
    /// One that is in no history.
    pub fn at(op: OpId, time: Seconds) -> Self {
        Self { op, time, awaited: None, before: None, changes: 0 }
    }
}

#[derive(Clone, Copy, Default)]
struct Occupation {
    /// The train that took it last, and the start at which it did.
    taken: Option<(u32, u32)>,
    held: bool,
    released_at: Seconds,
    freed_by: u32,
    /// How far its queue has got.
    served: u32,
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
            history: Vec::new(),
            last: vec![None; model.trains()],
            occupations: vec![Occupation::default(); model.resources],
            changes: Vec::new(),
            queues,
        }
    }

    pub fn model(&self) -> &'a Model {
        self.model
    }

    pub fn history(&self) -> &[Start] {
        &self.history
    }

    pub fn is_through(&self) -> bool {
        (0..self.model.trains()).all(|train| self.ways(train).is_empty())
    }

    pub fn last_start(&self, train: usize) -> Option<usize> {
        self.last[train]
    }

    pub fn position(&self, train: usize) -> Option<OpId> {
        self.last[train].map(|start| self.history[start].op)
    }

    /// Whether a start could have been taken neither later nor by another way.
    pub fn was_forced(&self, start: usize) -> bool {
        let Start { op, time, before, .. } = self.history[start];
        self.model.ops[op].latest.second() <= time
            && before.is_none_or(|before| self.model.successors(self.history[before].op).len() == 1)
    }

    /// The operations that a train may start next. It has none once it is through.
    pub fn ways(&self, train: usize) -> &'a [OpId] {
        match self.position(train) {
            Some(op) => self.model.successors(op),
            None => std::slice::from_ref(self.model.entry(train)),
        }
    }

    /// When a train could move on if it were alone.
    pub fn ready(&self, train: usize) -> Option<Seconds> {
        self.ways(train).iter().map(|&op| self.ready_for(op)).min()
    }

    fn ready_for(&self, op: OpId) -> Seconds {
        let current = self.last[self.model.ops[op].train].map(|start| self.history[start]);
        current
            .map_or(0, |start| start.time + self.model.ops[start.op].duration)
            .max(self.model.ops[op].earliest.second())
    }

    /// The resources of an operation that another train took last.
    fn foreign(&self, op: OpId) -> impl Iterator<Item = (usize, &Occupation)> {
        let occupations = self.model.uses(op).iter().map(|held| (held.resource, &self.occupations[held.resource]));
        occupations.filter(move |(_, occupation)| {
            occupation.taken.is_some_and(|(train, _)| train as usize != self.model.ops[op].train)
        })
    }

    /// When an operation with no obstacle can start.
    pub fn free_at(&self, op: OpId) -> Seconds {
        self.foreign(op).map(|(_, occupation)| occupation.released_at).fold(self.ready_for(op), Seconds::max)
    }

    /// A train that holds something that the operation needs, or that must have it first.
    pub fn obstacle(&self, op: OpId) -> Option<Obstacle> {
        let holder = self
            .foreign(op)
            .find(|(_, occupation)| occupation.held)
            .and_then(|(resource, occupation)| Some((occupation.taken?.0 as usize, resource)));
        let ahead = |resource: usize| {
            let (occupation, train) = (&self.occupations[resource], self.model.ops[op].train);
            let next = self.model.ops[*self.queues[resource].get(occupation.served as usize)?].train;
            (next != train && !occupation.held && !self.model.has_deadline(op)).then_some((next, resource))
        };
        let (train, resource) = holder.or_else(|| self.model.uses(op).iter().find_map(|held| ahead(held.resource)))?;
        Some(Obstacle { train, resource: Some(resource) })
    }

    /// The start, operation and resource by which another train last kept an operation waiting.
    pub fn last_taking(&self, op: OpId) -> Option<(usize, OpId, usize)> {
        let deadline = self.model.ops[op].latest.second();
        let in_the_way =
            self.foreign(op).filter(|(_, occupation)| occupation.held || occupation.released_at > deadline);
        in_the_way
            .filter_map(|(resource, occupation)| {
                occupation.taken.map(|(_, start)| (start as usize, self.history[start as usize].op, resource))
            })
            .max()
    }

    fn awaited(&self, op: OpId, time: Seconds) -> Option<Release> {
        let ready = Some(self.ready_for(op)).filter(|&ready| ready < time)?;
        let (resource, last) = self.foreign(op).max_by_key(|(_, occupation)| occupation.released_at)?;
        (last.released_at > ready).then_some(Release { resource: resource as u32, by: last.freed_by })
    }

    pub fn start(&mut self, op: OpId, time: Seconds) {
        let (train, start) = (self.model.ops[op].train, self.history.len());
        let left = self.position(train);
        let awaited = self.awaited(op, time);
        self.history.push(Start {
            op,
            time,
            awaited,
            before: self.last[train].replace(start),
            changes: self.changes.len(),
        });
        for held in self.model.uses(op) {
            let occupation = self.occupations[held.resource];
            if !occupation.held {
                let served = occupation.served
                    + u32::from(self.queues[held.resource].get(occupation.served as usize) == Some(&op));
                self.change(
                    held.resource,
                    Occupation { taken: Some((train as u32, start as u32)), held: true, served, ..occupation },
                );
            }
        }
        for held in left.map_or(&[][..], |left| self.model.uses(left)) {
            let occupation = self.occupations[held.resource];
            let released_at = occupation.released_at.max(time + held.release);
            self.change(
                held.resource,
                Occupation {
                    held: self.model.holds(op, held.resource),
                    released_at,
                    freed_by: op as u32,
                    ..occupation
                },
            );
        }
    }

    fn change(&mut self, resource: usize, occupation: Occupation) {
        self.changes.push((resource, std::mem::replace(&mut self.occupations[resource], occupation)));
    }

    /// Undoes a start and all after it.
    pub fn truncate(&mut self, start: usize) {
        let Some(&Start { changes, .. }) = self.history.get(start) else { return };
        for (resource, occupation) in self.changes.drain(changes..).rev() {
            self.occupations[resource] = occupation;
        }
        for undone in self.history.drain(start..).rev() {
            self.last[self.model.ops[undone.op].train] = undone.before;
        }
    }

    pub fn plan(&self) -> Plan {
        Plan { events: self.history.iter().map(|start| self.model.event(start.op, start.time)).collect() }
    }
}
