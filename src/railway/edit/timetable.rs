//! Moving a train's times, and keeping its minimum times true to its tracks, stops and class.

use crate::railway::{Call, Class, Run, Seconds, Time, Timer, Train};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Event {
    Arrival,
    Departure,
}

/// One of a train's times. They sort in the order in which they happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Moment {
    pub call: usize,
    pub event: Event,
}

/// Which other times move with one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reach {
    Onward,
    Alone,
    Backward,
}

impl Moment {
    pub fn arrival(call: usize) -> Self {
        Self { call, event: Event::Arrival }
    }

    pub fn departure(call: usize) -> Self {
        Self { call, event: Event::Departure }
    }

    pub fn timetabled(self, train: &Train) -> Time {
        let call = &train.calls[self.call];
        if self.event == Event::Arrival { call.arrival } else { call.departure }
    }

    pub fn in_run(self, run: &Run) -> Time {
        let passage = &run.passages[self.call];
        if self.event == Event::Arrival { passage.arrival } else { passage.departure }
    }

    fn position(self) -> usize {
        2 * self.call + usize::from(self.event == Event::Departure)
    }
}

impl Train {
    /// Whether a call has an arrival and a departure of its own: it is a stop on the way.
    pub fn dwells_at(&self, call: usize) -> bool {
        call > 0 && call + 1 < self.calls.len() && self.calls[call].stops()
    }

    /// Its distinct times, in order.
    pub fn moments(&self) -> impl Iterator<Item = Moment> {
        (0..self.calls.len()).flat_map(|call| {
            let last = call + 1 == self.calls.len();
            let arrival = (last || self.dwells_at(call)).then_some(Moment::arrival(call));
            arrival.into_iter().chain((!last).then_some(Moment::departure(call)))
        })
    }

    /// Moves a time as far as it can go without passing those that stay.
    pub(super) fn retime(&mut self, moment: Moment, by: Seconds, reach: Reach) {
        let (first, last) = if self.dwells_at(moment.call) {
            (moment.position(), moment.position())
        } else {
            (2 * moment.call, 2 * moment.call + 1)
        };
        let mut times: Vec<_> =
            self.calls.iter_mut().flat_map(|call| [&mut call.arrival, &mut call.departure]).collect();
        let first = if reach == Reach::Backward { 0 } else { first };
        let last = if reach == Reach::Onward { times.len() - 1 } else { last };
        // A dwell may shrink to nothing, but a run takes at least a second.
        let room = |later: usize| (*times[later] - *times[later - 1] - Seconds::from(later.is_multiple_of(2))).max(0);
        let earliest = if first > 0 { -room(first) } else { Seconds::MIN };
        let latest = if last + 1 < times.len() { room(last + 1) } else { Seconds::MAX };
        let by = by.clamp(earliest, latest);
        times[first..=last].iter_mut().for_each(|time| **time += by);
    }

    /// Changes each minimum by as much as the technical time has changed, so that what the
    /// planner or the published timetable says of it is kept.
    pub(super) fn adjust_minimums(&mut self, before: &[Seconds], after: &[Seconds]) {
        let legs = self.calls.iter_mut().filter_map(|call| call.leg.as_mut());
        for ((leg, before), after) in legs.zip(before).zip(after).filter(|((_, before), after)| before != after) {
            leg.min_run = (leg.min_run + after - before).max(1);
        }
    }

    /// Makes a change that alters running times, and gives the timetable the time that it now lacks.
    pub(super) fn rework(&mut self, timer: &Timer, [old, new]: [&Class; 2], change: impl FnOnce(&mut Self)) {
        let (before, lacked) = (timer.technical_runs(self, old), self.shortfalls());
        change(self);
        self.adjust_minimums(&before, &timer.technical_runs(self, new));
        for (index, (lacks, lacked)) in self.shortfalls().into_iter().zip(lacked).enumerate() {
            if lacks > lacked {
                self.retime(Moment::arrival(index + 1), lacks - lacked, Reach::Onward);
            }
        }
    }

    fn shortfalls(&self) -> Vec<Seconds> {
        let lack = |pair: &[Call]| pair[1].leg.map_or(0, |leg| leg.min_run) - (pair[1].arrival - pair[0].departure);
        self.calls.windows(2).map(|pair| lack(pair).max(0)).collect()
    }
}

impl Run {
    /// Has a moment happen at a time: all that follows moves with it, and nothing before is later.
    pub(super) fn record(&mut self, train: &Train, moment: Moment, time: Time) {
        let by = time - moment.in_run(self);
        let first = if train.dwells_at(moment.call) { moment } else { Moment::arrival(moment.call) };
        let moved = |own: Moment, old: Time| if own >= first { old + by } else { old.min(time) };
        for (call, passage) in self.passages.iter_mut().enumerate() {
            let way_in = Moment::departure(call.saturating_sub(1));
            passage.entries.iter_mut().for_each(|entry| *entry = moved(way_in, *entry));
            passage.arrival = moved(Moment::arrival(call), passage.arrival);
            passage.departure = moved(Moment::departure(call), passage.departure);
        }
    }
}
