//! The problem in flat arrays, as the methods' inner loops want it.

mod timestamp;

use std::ops::Range;

use crate::dispatch::{DelayCost, Event, Plan, Planned, Problem, Seconds, Train, Use};
pub use timestamp::Timestamp;

/// An index into [`Model::ops`].
pub type OpId = usize;

#[derive(Clone, Debug, Default)]
pub struct Op {
    pub train: usize,
    /// Its number within its train in the problem.
    pub number: usize,
    pub duration: Seconds,
    pub earliest: Timestamp,
    /// The last start from which the train can still keep its start windows.
    pub latest: Timestamp,
    pub planned: Option<Planned>,
    uses: Range<u32>,
    successors: Range<u32>,
    costs: Range<u32>,
}

/// One train's unbroken hold of a resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Visit {
    pub resource: usize,
    pub train: usize,
    /// The operations whose starts take it and free it.
    pub take: OpId,
    pub free: OpId,
    /// It may be longer than the problem demands, to cover that of an earlier operation.
    pub release: Seconds,
}

pub struct Model {
    /// Train after train, each in topological order, and at the end one that never starts.
    pub ops: Vec<Op>,
    pub resources: usize,
    pub has_timetable: bool,
    pub longest_release: Seconds,
    /// Each train's entry, then the operation that never starts.
    entries: Vec<OpId>,
    uses: Vec<Use>,
    successors: Vec<OpId>,
    costs: Vec<DelayCost>,
}

impl Model {
    pub fn new(problem: &Problem) -> Self {
        Self::build(problem, None)
    }

    /// With only the operations on one route for each train, given by their numbers.
    pub fn on_routes(problem: &Problem, routes: &[Vec<usize>]) -> Self {
        Self::build(problem, Some(routes))
    }

    /// On the routes of an earlier plan's operations and starts. A train that has no whole route there takes its first.
    pub fn on_routes_of(problem: &Problem, earlier: &[Vec<(usize, Seconds)>]) -> Self {
        let mut routes: Vec<_> = problem.trains.iter().map(Train::first_route).collect();
        for (route, starts) in routes.iter_mut().zip(earlier) {
            if starts.last().map(|(op, _)| op) == route.last() {
                *route = starts.iter().map(|&(op, _)| op).collect();
            }
        }
        Self::on_routes(problem, &routes)
    }

    pub fn on_first_routes(problem: &Problem) -> Self {
        Self::on_routes_of(problem, &[])
    }

    fn build(problem: &Problem, routes: Option<&[Vec<usize>]>) -> Self {
        let mut model = Self {
            ops: Vec::new(),
            resources: problem.resources.len(),
            has_timetable: problem.has_timetable(),
            longest_release: 0,
            entries: Vec::new(),
            uses: Vec::new(),
            successors: Vec::new(),
            costs: Vec::new(),
        };
        for (train, source) in problem.trains.iter().enumerate() {
            let entry = model.ops.len();
            model.entries.push(entry);
            let count = routes.map_or(source.operations.len(), |routes| routes[train].len());
            for position in 0..count {
                let number = routes.map_or(position, |routes| routes[train][position]);
                let op = &source.operations[number];
                let mut uses = op.uses.clone();
                uses.sort_by_key(|held| (held.resource, -held.release));
                uses.dedup_by_key(|held| held.resource);
                let successors = match routes {
                    Some(_) => append(&mut model.successors, (position + 1 < count).then_some(entry + position + 1)),
                    None => append(&mut model.successors, op.successors.iter().map(|&next| entry + next as usize)),
                };
                model.ops.push(Op {
                    train,
                    number,
                    duration: op.min_duration,
                    earliest: Timestamp::at(op.start_lb),
                    latest: op
                        .start_ub
                        .filter(|&ub| ub < Timestamp::LATEST.second())
                        .map_or(Timestamp::LATEST, Timestamp::end_of),
                    planned: op.planned,
                    uses: append(&mut model.uses, uses),
                    successors,
                    costs: append(&mut model.costs, op.costs.iter().copied()),
                });
            }
        }
        model.entries.push(model.ops.len());
        model.ops.push(Op {
            train: problem.trains.len(),
            earliest: Timestamp::NEVER,
            latest: Timestamp::NEVER,
            ..Op::default()
        });
        model.longest_release = model.uses.iter().map(|held| held.release).max().unwrap_or(0);
        model.narrow_windows();
        model
    }

    /// Carries earliest starts forward along each train, and latest starts back.
    fn narrow_windows(&mut self) {
        let mut reach = vec![None; self.never()];
        for op in 0..self.never() {
            let earliest = self.ops[op].earliest.max(reach[op].unwrap_or_default());
            self.ops[op].earliest = earliest;
            let end = earliest.after(self.ops[op].duration);
            for &next in self.successors(op) {
                reach[next] = Some(reach[next].map_or(end, |known: Timestamp| known.min(end)));
            }
        }
        for op in (0..self.never()).rev() {
            let onward = self.successors(op).iter().map(|&next| self.ops[next].latest).max();
            if let Some(onward) = onward.filter(|&latest| latest < Timestamp::LATEST) {
                self.ops[op].latest =
                    self.ops[op].latest.min(Timestamp::end_of(onward.second() - self.ops[op].duration));
            }
        }
    }

    /// Puts off whatever could not be done before a hold that is fixed in time, until after it.
    pub fn clear_of_fixed_holds(mut self) -> Self {
        let mut fixed = vec![Vec::new(); self.resources];
        for train in 0..self.trains() {
            let mut op = self.entries[train];
            while self.has_deadline(op) {
                let free =
                    self.successors(op).iter().map(|&next| self.ops[next].earliest).min().unwrap_or(Timestamp::LATEST);
                for held in self.uses(op) {
                    fixed[held.resource].push((self.ops[op].latest.second(), train, free.after(held.release)));
                }
                let &[next] = self.successors(op) else { break };
                op = next;
            }
        }
        for op in 0..self.never() {
            let Op { train, duration, mut earliest, .. } = self.ops[op];
            for held in self.uses(op) {
                for &(taken, holder, released) in &fixed[held.resource] {
                    if holder != train && earliest.second() + duration + held.release > taken {
                        earliest = earliest.max(released);
                    }
                }
            }
            self.ops[op].earliest = earliest;
        }
        self.narrow_windows();
        self
    }

    pub fn trains(&self) -> usize {
        self.entries.len() - 1
    }

    /// From the train's entry to its exit.
    pub fn ops_of(&self, train: usize) -> Range<OpId> {
        self.entries[train]..self.entries[train + 1]
    }

    pub fn entry(&self, train: usize) -> &OpId {
        &self.entries[train]
    }

    /// A train's operation by its number in the problem, if the model has it.
    pub fn find(&self, train: usize, number: usize) -> Option<OpId> {
        let ops = self.ops_of(train);
        Some(ops.start + self.ops[ops].binary_search_by_key(&number, |op| op.number).ok()?)
    }

    /// The operation that frees what an exit holds.
    pub fn never(&self) -> OpId {
        self.ops.len() - 1
    }

    /// Sorted by resource.
    pub fn uses(&self, op: OpId) -> &[Use] {
        &self.uses[self.use_ids(op)]
    }

    /// A number for each of [`Self::uses`], unique in the model.
    pub fn use_ids(&self, op: OpId) -> Range<usize> {
        widen(&self.ops[op].uses)
    }

    pub fn holds(&self, op: OpId, resource: usize) -> bool {
        self.uses(op).iter().any(|held| held.resource == resource)
    }

    pub fn successors(&self, op: OpId) -> &[OpId] {
        &self.successors[self.edge_ids(op)]
    }

    /// A number for the way to each of [`Self::successors`], unique in the model.
    pub fn edge_ids(&self, op: OpId) -> Range<usize> {
        widen(&self.ops[op].successors)
    }

    pub fn use_count(&self) -> usize {
        self.uses.len()
    }

    pub fn edge_count(&self) -> usize {
        self.successors.len()
    }

    pub fn costs(&self, op: OpId) -> &[DelayCost] {
        &self.costs[widen(&self.ops[op].costs)]
    }

    pub fn cost(&self, op: OpId, start: Timestamp) -> i64 {
        // Far beyond any real time, and low enough for sums not to overflow.
        const HORIZON: Seconds = 1 << 31;
        self.costs(op).iter().map(|cost| cost.at(start.second().min(HORIZON))).sum()
    }

    /// Whether the operation cannot be put off for ever.
    pub fn has_deadline(&self, op: OpId) -> bool {
        self.ops[op].latest < Timestamp::LATEST
    }

    /// When the timetable starts an operation or, without one, when it could start.
    pub fn planned_start(&self, op: OpId) -> Seconds {
        self.ops[op].planned.map_or(self.ops[op].earliest.second(), |planned| planned.start)
    }

    /// Replaces `visits` with those along a route, in the order in which they are taken.
    pub fn visits_along(&self, route: &[OpId], visits: &mut Vec<Visit>) {
        visits.clear();
        // Visits that are held, or may not yet be released, with the least time until they are.
        let mut recent: smallvec::SmallVec<[(usize, Seconds); 16]> = smallvec::SmallVec::new();
        for (position, &op) in route.iter().enumerate() {
            let (free, duration) = (route.get(position + 1).copied().unwrap_or(self.never()), self.ops[op].duration);
            recent.iter_mut().for_each(|(_, left)| *left -= duration);
            for &Use { resource, release } in self.uses(op) {
                let earlier = recent
                    .iter()
                    .position(|&(index, _)| visits[index].resource == resource)
                    .map(|slot| recent.swap_remove(slot));
                let index =
                    earlier.map(|(index, _)| index).filter(|&index| visits[index].free == op).unwrap_or_else(|| {
                        visits.push(Visit { resource, train: self.ops[op].train, take: op, ..Visit::default() });
                        visits.len() - 1
                    });
                let needed = release.max(earlier.map_or(0, |(_, left)| left));
                visits[index] = Visit { free, release: needed, ..visits[index] };
                recent.push((index, needed));
            }
            recent.retain(|&mut (index, left)| left > 0 || visits[index].free == free);
        }
    }

    /// Each train's visits, in a model with fixed routes.
    pub fn visits(&self) -> Vec<Vec<Visit>> {
        let along = |train| {
            let mut visits = Vec::new();
            self.visits_along(&self.ops_of(train).collect::<Vec<_>>(), &mut visits);
            visits
        };
        (0..self.trains()).map(along).collect()
    }

    pub fn event(&self, op: OpId, time: Seconds) -> Event {
        Event { time, train: self.ops[op].train, operation: self.ops[op].number }
    }

    /// The plan that starts these operations at these timestamps.
    pub fn plan(&self, starts: impl Iterator<Item = (OpId, Timestamp)>) -> Plan {
        let mut starts: Vec<_> = starts.map(|(op, start)| (start, op)).collect();
        starts.sort_unstable();
        Plan { events: starts.into_iter().map(|(start, op)| self.event(op, start.second())).collect() }
    }
}

fn append<T>(all: &mut Vec<T>, items: impl IntoIterator<Item = T>) -> Range<u32> {
    let start = all.len() as u32;
    all.extend(items);
    start..all.len() as u32
}

fn widen(range: &Range<u32>) -> Range<usize> {
    range.start as usize..range.end as usize
}
