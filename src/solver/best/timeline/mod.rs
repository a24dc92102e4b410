//! A plan being worked on: routes, an order on each resource, and the earliest times that they allow.
//!
//! Invariant: after [`Timeline::settle`], the orders have no cycle and every time is the earliest.
//! Cost: removing or inserting a train takes O(k log k) for the k times that change, and can be undone.

mod changes;
mod slack;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::dispatch::Seconds;
use crate::solver::model::{Model, OpId, Timestamp, Visit};

/// A train's operations, with their starts.
pub type Path = Vec<(OpId, Timestamp)>;

/// An index into [`Timeline::stays`], or `NONE`.
pub type StayId = u32;
pub const NONE: u32 = u32::MAX;

/// Lower is better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    pub cost: i64,
    /// Operations off their planned tracks, and neighbours on a resource out of their planned order.
    pub changes: i64,
}

/// A visit in its resource's order.
#[derive(Clone, Copy, Default)]
pub struct Stay {
    pub train: u32,
    pub resource: u32,
    pub take: u32,
    pub free: u32,
    pub release: Seconds,
    pub before: StayId,
    pub after: StayId,
    /// Another that the same operation frees.
    also_freed: StayId,
}

#[derive(Clone, Copy, Default)]
struct Node {
    previous: u32,
    next: u32,
    /// The stays that it takes are consecutive.
    takes: (StayId, StayId),
    frees: StayId,
    queued: bool,
}

enum Change {
    Time(OpId, Timestamp),
    Placed(usize),
    Removed(usize, Path),
}

/// A start window was missed, or the cost passed its limit. The timeline must be rolled back.
pub struct Refused;

pub struct Timeline<'a> {
    pub model: &'a Model,
    pub times: Vec<Timestamp>,
    pub stays: Vec<Stay>,
    /// For each resource, its stays in order.
    pub queues: Vec<Vec<StayId>>,
    /// Empty for a train that is not placed.
    pub routes: Vec<Vec<OpId>>,
    pub costs: Vec<i64>,
    pub score: Score,
    /// For each operation, about the latest start that costs nothing more.
    spare: Vec<Seconds>,
    spare_is_stale: Vec<bool>,
    stale_trains: Vec<usize>,
    nodes: Vec<Node>,
    /// Operations whose times may no longer be the earliest.
    unsettled: Vec<OpId>,
    agenda: BinaryHeap<Reverse<(Timestamp, u32)>>,
    journal: Vec<Change>,
    kept: Score,
    visits: Vec<Visit>,
}

impl<'a> Timeline<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            times: model.ops.iter().map(|op| op.earliest).collect(),
            stays: vec![Stay::default(); model.use_count()],
            queues: vec![Vec::new(); model.resources],
            routes: vec![Vec::new(); model.trains()],
            costs: vec![0; model.trains()],
            score: Score::default(),
            spare: vec![0; model.ops.len()],
            spare_is_stale: vec![false; model.trains()],
            stale_trains: Vec::new(),
            nodes: vec![Node::default(); model.ops.len()],
            unsettled: Vec::new(),
            agenda: BinaryHeap::new(),
            journal: Vec::new(),
            kept: Score::default(),
            visits: Vec::new(),
        }
    }

    /// From the paths of a valid plan.
    pub fn of(model: &'a Model, paths: &[Path]) -> Self {
        let mut timeline = Self::new(model);
        let mut trains: Vec<_> = paths.iter().enumerate().collect();
        trains.sort_by_key(|(_, path)| path.last().map(|&(_, time)| time));
        for (train, path) in trains {
            timeline.link(train, path);
        }
        timeline.commit();
        timeline
    }

    pub fn path(&self, train: usize) -> Path {
        self.routes[train].iter().map(|&op| (op, self.times[op])).collect()
    }

    pub fn paths(&self) -> Vec<Path> {
        (0..self.routes.len()).map(|train| self.path(train)).collect()
    }

    pub fn stays_of(&self, train: usize) -> &[Stay] {
        let (Some(&entry), Some(&exit)) = (self.routes[train].first(), self.routes[train].last()) else { return &[] };
        &self.stays[self.nodes[entry].takes.0 as usize..self.nodes[exit].takes.1 as usize]
    }

    pub fn stay(&self, id: StayId) -> Option<&Stay> {
        self.stays.get(id as usize)
    }

    pub fn taken(&self, stay: &Stay) -> Timestamp {
        self.times[stay.take as usize]
    }

    pub fn freed(&self, stay: &Stay) -> Timestamp {
        self.times[stay.free as usize]
    }

    pub fn released(&self, stay: &Stay) -> Timestamp {
        self.freed(stay).after(stay.release)
    }

    /// How many stays of a resource start no later than a timestamp.
    pub fn started_by(&self, resource: usize, timestamp: Timestamp) -> usize {
        /// A first plan grows at its end, so this many of the last stays are tried first.
        const RECENT: usize = 32;
        let (queue, has_started) =
            (&self.queues[resource], |&id: &StayId| self.taken(&self.stays[id as usize]) <= timestamp);
        match queue.len().checked_sub(RECENT) {
            Some(older) if has_started(&queue[older]) => older + queue[older..].partition_point(has_started),
            older => queue[..older.unwrap_or(queue.len())].partition_point(has_started),
        }
    }

    /// Whether a path fits between the stays that are there, going by its timestamps alone.
    pub fn has_room_for(&mut self, path: &Path) -> bool {
        let route: Vec<_> = path.iter().map(|&(op, _)| op).collect();
        self.model.visits_along(&route, &mut self.visits);
        let timestamp = |op| route.binary_search(&op).map_or(Timestamp::NEVER, |position| path[position].1);
        self.visits.iter().all(|visit| {
            let last = self.started_by(visit.resource, timestamp(visit.free)).checked_sub(1);
            last.is_none_or(|last| {
                self.freed(&self.stays[self.queues[visit.resource][last] as usize]) < timestamp(visit.take)
            })
        })
    }

    /// Puts a train in. Its timestamps only say where it goes in each resource's order: it comes
    /// after whatever starts no later. [`Self::settle`] then finds its real times.
    pub fn place(&mut self, train: usize, path: &Path) {
        self.link(train, path);
        self.journal.push(Change::Placed(train));
        self.unsettled.extend(&self.routes[train]);
        self.unsettle_followers(train);
    }

    pub fn remove(&mut self, train: usize) {
        self.journal.push(Change::Removed(train, self.path(train)));
        self.unsettle_followers(train);
        self.unlink(train);
    }

    fn unsettle_followers(&mut self, train: usize) {
        let mut unsettled = std::mem::take(&mut self.unsettled);
        unsettled.extend(
            self.stays_of(train).iter().filter_map(|stay| self.stay(stay.after)).map(|next| next.take as usize),
        );
        self.unsettled = unsettled;
    }

    /// Gives every operation its earliest start. `inserted` is the train just placed, if any.
    pub fn settle(&mut self, inserted: Option<usize>) -> Result<(), Refused> {
        // The times before the change are a topological order, so each is recomputed only once.
        // The inserted train shares its timestamps with what it waits for, and so comes last among equals.
        let last = inserted.map_or(0..0, |train| self.model.ops_of(train));
        const LAST: u32 = 1 << 31;
        let enqueue = |timeline: &mut Self, op: u32| {
            if !std::mem::replace(&mut timeline.nodes[op as usize].queued, true) {
                let rank = if last.contains(&(op as usize)) { op | LAST } else { op };
                timeline.agenda.push(Reverse((timeline.times[op as usize], rank)));
            }
        };
        while let Some(op) = self.unsettled.pop() {
            if self.routes[self.model.ops[op].train].binary_search(&op).is_ok() {
                enqueue(self, op as u32);
            }
        }
        while let Some(Reverse((before, rank))) = self.agenda.pop() {
            let op = (rank & !LAST) as usize;
            self.nodes[op].queued = false;
            let (node, start) = (self.nodes[op], self.earliest_start(op));
            if start == before {
                continue;
            }
            if start > self.model.ops[op].latest {
                return Err(Refused);
            }
            self.journal.push(Change::Time(op, before));
            self.retime(op, start);
            if node.next != NONE {
                enqueue(self, node.next);
            }
            let mut freed = node.frees;
            while let Some(&Stay { after, also_freed, .. }) = self.stay(freed) {
                if let Some(&Stay { take, train, .. }) = self.stay(after)
                    && train as usize != self.model.ops[op].train
                {
                    enqueue(self, take);
                }
                freed = also_freed;
            }
        }
        Ok(())
    }

    /// As [`Self::settle`], for a plan whose times were not the earliest.
    pub fn settle_all(&mut self) -> Result<(), Refused> {
        self.unsettled.extend(self.routes.iter().flatten());
        self.settle(None)
    }

    fn earliest_start(&self, op: OpId) -> Timestamp {
        let node = &self.nodes[op];
        let mut start = self.model.ops[op].earliest;
        if node.previous != NONE {
            start =
                start.max(self.times[node.previous as usize].after(self.model.ops[node.previous as usize].duration));
        }
        for stay in &self.stays[node.takes.0 as usize..node.takes.1 as usize] {
            if let Some(before) = self.stay(stay.before).filter(|before| before.train != stay.train) {
                start = start.max(self.released(before));
            }
        }
        start
    }

    fn retime(&mut self, op: OpId, start: Timestamp) {
        let (train, before) = (self.model.ops[op].train, std::mem::replace(&mut self.times[op], start));
        let rise = self.model.cost(op, start) - self.model.cost(op, before);
        self.costs[train] += rise;
        self.score.cost += rise;
        self.spare_went_stale(train);
    }

    pub fn commit(&mut self) {
        self.journal.clear();
        self.kept = self.score;
    }

    /// Returns to the last commit.
    pub fn roll_back(&mut self) {
        self.unsettled.clear();
        while let Some(Reverse((_, rank))) = self.agenda.pop() {
            self.nodes[(rank << 1 >> 1) as usize].queued = false;
        }
        while let Some(change) = self.journal.pop() {
            match change {
                Change::Time(op, before) => self.retime(op, before),
                Change::Placed(train) => self.unlink(train),
                Change::Removed(train, path) => self.link(train, &path),
            }
        }
        debug_assert_eq!(self.score, self.kept);
    }

    fn link(&mut self, train: usize, path: &Path) {
        let mut route = std::mem::take(&mut self.routes[train]);
        route.extend(path.iter().map(|&(op, _)| op));
        self.model.visits_along(&route, &mut self.visits);
        let first = self.model.use_ids(self.model.ops_of(train).start).start;
        let mut count = 0;
        for (position, &(op, time)) in path.iter().enumerate() {
            let neighbour = |position: usize| route.get(position).map_or(NONE, |&op| op as u32);
            let start = (first + count) as StayId;
            count += self.visits[count..].iter().take_while(|visit| visit.take == op).count();
            let takes = (start, (first + count) as StayId);
            self.nodes[op] = Node {
                previous: neighbour(position.wrapping_sub(1)),
                next: neighbour(position + 1),
                takes,
                frees: NONE,
                queued: false,
            };
            self.times[op] = time;
            self.costs[train] += self.model.cost(op, time);
            self.score.changes += self.detour(op);
        }
        self.score.cost += self.costs[train];
        self.routes[train] = route;
        for index in 0..count {
            self.enqueue_stay((first + index) as StayId, self.visits[index]);
        }
        self.spare_went_stale(train);
    }

    fn enqueue_stay(&mut self, id: StayId, Visit { resource, train, take, free, release }: Visit) {
        let position = self.started_by(resource, self.times[take]);
        let queue = &mut self.queues[resource];
        let neighbour = |position: usize| queue.get(position).copied().unwrap_or(NONE);
        let (before, after) = (neighbour(position.wrapping_sub(1)), neighbour(position));
        queue.insert(position, id);
        let also_freed = std::mem::replace(&mut self.nodes[free].frees, id);
        self.stays[id as usize] = Stay {
            train: train as u32,
            resource: resource as u32,
            take: take as u32,
            free: free as u32,
            release,
            before,
            after,
            also_freed,
        };
        self.join(before, id);
        self.join(id, after);
        self.score.changes += self.disorder_of(id);
    }

    fn unlink(&mut self, train: usize) {
        let first = self.nodes[self.model.ops_of(train).start].takes.0;
        for id in first..first + self.stays_of(train).len() as StayId {
            let stay = self.stays[id as usize];
            self.score.changes -= self.disorder_of(id);
            self.join(stay.before, stay.after);
            let end = self.started_by(stay.resource as usize, self.taken(&stay));
            let queue = &mut self.queues[stay.resource as usize];
            if let Some(position) = queue[..end].iter().rposition(|&other| other == id) {
                queue.remove(position);
            }
        }
        self.score.changes -= self.routes[train].iter().map(|&op| self.detour(op)).sum::<i64>();
        self.score.cost -= std::mem::take(&mut self.costs[train]);
        self.routes[train].clear();
    }

    fn join(&mut self, before: StayId, after: StayId) {
        if let Some(stay) = self.stays.get_mut(before as usize) {
            stay.after = after;
        }
        if let Some(stay) = self.stays.get_mut(after as usize) {
            stay.before = before;
        }
    }
}
