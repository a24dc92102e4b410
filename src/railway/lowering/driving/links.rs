//! Who waits for whom in a plan, and how late each event could be without costing anything.

use std::ops::Range;

use smallvec::SmallVec;

use crate::dispatch::{Operation, Plan, Problem, Use};
use crate::railway::Seconds;

/// Later than any event, with room to subtract from.
pub const NEVER: Seconds = Seconds::MAX / 2;

/// A plan's events, numbered train by train.
pub struct Links<'a> {
    /// For each train, the numbers of its events.
    pub trains: Vec<Range<usize>>,
    pub events: Vec<Numbered<'a>>,
    /// The numbers in the plan's own order, in which every link leads forward.
    pub order: Vec<usize>,
    /// In the order of `from`.
    pub all: Vec<Link>,
    /// For each event, and for the end, how many links start before it.
    before: Vec<usize>,
}

#[derive(Clone, Copy)]
pub struct Numbered<'a> {
    pub train: usize,
    pub operation: usize,
    pub op: &'a Operation,
    /// The plan's time for it, and its place in the plan.
    pub time: Seconds,
    pub rank: usize,
}

/// One train lets go of a resource, and another is the next to take it.
#[derive(Clone, Copy)]
pub struct Link {
    pub from: usize,
    pub to: usize,
    pub held: Use,
}

impl<'a> Links<'a> {
    pub fn of(problem: &'a Problem, plan: &Plan) -> Self {
        let numbered = |(rank, event): (usize, &crate::dispatch::Event)| {
            let op = &problem.trains[event.train].operations[event.operation];
            Numbered { train: event.train, operation: event.operation, op, time: event.time, rank }
        };
        let mut by_train = vec![Vec::new(); problem.trains.len()];
        plan.events.iter().enumerate().map(numbered).for_each(|event| by_train[event.train].push(event));
        let events = by_train.concat();
        let before = |train: usize| events.partition_point(|event| event.train < train);
        let trains: Vec<_> = (0..problem.trains.len()).map(|train| before(train)..before(train + 1)).collect();
        let mut order = vec![0; events.len()];
        events.iter().enumerate().for_each(|(number, event)| order[event.rank] = number);

        let mut released = vec![SmallVec::<[(usize, Use); 2]>::new(); problem.resources.len()];
        let mut all = Vec::new();
        for &number in &order {
            let Numbered { train, op, .. } = events[number];
            for &held in events[trains[train].start..number].last().into_iter().flat_map(|before| &before.op.uses) {
                if held.release > 0 || op.uses.iter().all(|kept| kept.resource != held.resource) {
                    released[held.resource].push((number, held));
                }
            }
            for taken in &op.uses {
                let earlier = &mut released[taken.resource];
                if earlier.first().is_some_and(|&(from, _)| events[from].train != train) {
                    all.extend(earlier.drain(..).map(|(from, held)| Link { from, to: number, held }));
                }
            }
        }
        all.sort_unstable_by_key(|link| (link.from, link.to));
        let mut before = Vec::with_capacity(events.len() + 1);
        all.iter().enumerate().for_each(|(index, link)| before.resize(link.from + 1, index));
        before.resize(events.len() + 1, all.len());
        Self { trains, events, order, all, before }
    }

    /// The indices of the links that start at some events.
    pub fn from(&self, events: Range<usize>) -> Range<usize> {
        self.before[events.start]..self.before[events.end]
    }

    /// The latest time of each event that keeps every one within its own limit, at the problem's least times.
    pub fn latest(&self, limit: impl Fn(usize) -> Seconds) -> Vec<Seconds> {
        let mut latest = vec![NEVER; self.events.len()];
        for &number in self.order.iter().rev() {
            let Numbered { train, op, .. } = self.events[number];
            let onward = (number + 1 < self.trains[train].end).then(|| latest[number + 1] - op.min_duration);
            let others = self.all[self.from(number..number + 1)].iter().map(|link| latest[link.to] - link.held.release);
            latest[number] = others.chain(onward).fold(limit(number), Seconds::min);
        }
        latest
    }
}
