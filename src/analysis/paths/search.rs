//! All the times at which a new train can be in each of its operations, by every route.
//!
//! A timetable can make a train wait only where it stops. So the search carries whole ranges of
//! times forwards through the train's operations, and widens them only at stops.

use crate::analysis::Survey;
use crate::dispatch::{Event, Operation, Plan};
use crate::railway::{Lowered, Seconds, Time, Window};

/// From the first time to the last, both included.
type Span = [Time; 2];

/// What a search allows itself.
#[derive(Clone, Copy)]
pub struct Leeway {
    /// How much longer than planned each stop may be.
    pub wait: Seconds,
    /// How far it keeps from other trains.
    pub margin: Seconds,
}

pub struct Search<'a> {
    lowered: &'a Lowered,
    operations: &'a [Operation],
    before: Vec<Vec<usize>>,
    /// For each operation, the times within which it can both start and end.
    free: Vec<Vec<Span>>,
    /// For each operation, the times at which it can start.
    starts: Vec<Vec<Span>>,
    leeway: Leeway,
}

impl<'a> Search<'a> {
    /// `lowered` has the new train alone, which may run up to `later` after its timetable.
    pub fn new(survey: &Survey, lowered: &'a Lowered, later: Seconds, leeway: Leeway) -> Self {
        let operations = &lowered.problem.trains[0].operations;
        let mut search = Self {
            lowered,
            operations,
            before: vec![Vec::new(); operations.len()],
            free: vec![Vec::new(); operations.len()],
            starts: vec![Vec::new(); operations.len()],
            leeway,
        };
        for &first in &operations[0].successors {
            let earliest = lowered.time(operations[first as usize].start_lb);
            search.starts[first as usize].push([earliest, earliest + later]);
        }
        for op in 1..operations.len() {
            search.advance(survey, op);
        }
        search
    }

    fn advance(&mut self, survey: &Survey, op: usize) {
        self.starts[op] = merged(std::mem::take(&mut self.starts[op]));
        let Some(([first, _], [_, last])) = self.starts[op].first().zip(self.starts[op].last()) else { return };
        let successors = self.operations[op].successors.iter().map(|&next| next as usize);
        let longest = successors.clone().map(|next| self.duration(op, next)[1]).max().unwrap_or(0);
        self.free[op] = free_spans(survey, &self.operations[op], [*first, *last + longest], self.leeway.margin);
        for next in successors {
            let [least, most] = self.duration(op, next);
            let mut reached = Vec::new();
            for &[opens, closes] in &self.free[op] {
                let starts = self.starts[op].iter().map(|&[from, to]| [from.max(opens), to.min(closes - least)]);
                reached.extend(
                    starts.filter(|[from, to]| from <= to).map(|[from, to]| [from + least, closes.min(to + most)]),
                );
            }
            self.starts[next].extend(reached);
            self.before[next].push(op);
        }
    }

    /// The least and the most. A train keeps its recovery time, so it runs as its timetable does.
    fn duration(&self, op: usize, next: usize) -> [Seconds; 2] {
        let planned = self.operations[op].planned.zip(self.operations[next].planned);
        let least = planned.map_or(0, |(own, next)| next.start - own.start).max(self.operations[op].min_duration);
        [least, least + if self.lowered.is_stop_on_the_way(0, op) { self.leeway.wait } else { 0 }]
    }

    /// For each unbroken range of arrivals, a way to its earliest.
    pub fn plans(&self) -> impl Iterator<Item = Plan> {
        let exit = self.operations.len() - 1;
        self.starts[exit].iter().map(move |&[arrival, _]| {
            let way = std::iter::successors(Some((exit, arrival)), |&(op, time)| self.step_back(op, time));
            let event =
                |(operation, time): (usize, Time)| Event { time: time - self.lowered.time(0), train: 0, operation };
            let mut events: Vec<_> = way.chain([(0, self.lowered.time(0))]).map(event).collect();
            events.reverse();
            Plan { events }
        })
    }

    /// The operation before, and its start: with the least waiting, and then on the planned track.
    fn step_back(&self, next: usize, end: Time) -> Option<(usize, Time)> {
        let latest_start = |&op: &usize| {
            let [least, most] = self.duration(op, next);
            let &[opens, _] = self.free[op].iter().find(|&&[opens, closes]| opens <= end - least && end <= closes)?;
            let starts =
                self.starts[op].iter().map(|&[from, to]| [from.max(opens).max(end - most), to.min(end - least)]);
            let [_, start] = starts.rev().find(|[from, to]| from <= to)?;
            let detour = self.operations[op].planned.is_some_and(|planned| planned.detour);
            Some((end - least - start, detour, op, start))
        };
        self.before[next].iter().filter_map(latest_start).min().map(|(.., op, start)| (op, start))
    }
}

fn merged(mut spans: Vec<Span>) -> Vec<Span> {
    spans.sort_unstable();
    spans.dedup_by(|next, kept| {
        let meets = next[0] <= kept[1] + 1;
        if meets {
            kept[1] = kept[1].max(next[1]);
        }
        meets
    });
    spans
}

/// The parts of `within` in which an operation is in nobody's way, if it starts and ends there.
fn free_spans(survey: &Survey, op: &Operation, within: Span, margin: Seconds) -> Vec<Span> {
    let mut taken = Vec::new();
    for held in &op.uses {
        // An operation takes a block this long after the blocking time has started.
        let lead = survey.inventory().resources()[held.resource].lead(&survey.scenario().network);
        let near = Window { from: within[0] - lead - margin, to: within[1] + held.release + margin };
        let others = survey.holds(held.resource, near).map(|hold| survey.step(hold).blocked);
        let closed = survey.closed().get(&held.resource).into_iter().flatten().copied();
        taken.extend(
            others.chain(closed).map(|Window { from, to }| [from + lead - held.release - margin, to + lead + margin]),
        );
    }
    taken.sort_unstable();
    let (mut free, mut opens) = (Vec::new(), within[0]);
    for [from, to] in taken.into_iter().chain([[within[1]; 2]]) {
        free.extend((opens <= from.min(within[1])).then_some([opens, from.min(within[1])]));
        opens = opens.max(to);
    }
    free
}
