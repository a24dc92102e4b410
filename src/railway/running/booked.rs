//! The curve that keeps the booked times between two stops.

use crate::dynamics::{Advice, Curve, Driver, Dynamics, Halting, Signal};
use crate::railway::{Call, Metres, Network, Seconds};

/// Timetables give passing times to the half minute, so a train that is no further from one has made it.
const PASSING_TOLERANCE: Seconds = 30;

/// The times of one run, from its start.
pub struct Timetable {
    times: Vec<Booked>,
    /// The sum of the stated minimum running times.
    pub least: Seconds,
}

#[derive(Clone, Copy)]
struct Booked {
    at: Metres,
    time: f64,
    kind: Kind,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// The arrival, or a passing time at which lateness counts.
    Binding,
    /// A passing time that gives way to those.
    Passing,
    /// One that lies on the straight line between its neighbours, as those do that the source left out.
    Implied,
}

impl Timetable {
    /// `positions` has those of the calls after the first.
    pub fn new(network: &Network, calls: &[Call], positions: &[Metres]) -> Self {
        let length = |call: &Call| call.leg.map_or(0.0, |leg| f64::from(network.lines[leg.line].section.length));
        let kind = |index: usize| match &calls[index - 1..] {
            [before, call, next, ..] if !call.counted => {
                let steady = (next.arrival - before.departure) as f64 * length(call) / (length(call) + length(next));
                if ((call.arrival - before.departure) as f64 - steady).abs() < 1.5 {
                    Kind::Implied
                } else {
                    Kind::Passing
                }
            }
            _ => Kind::Binding,
        };
        let least = calls.iter().filter_map(|call| Some(call.leg?.min_run)).sum::<Seconds>();
        let booked = |(index, &at): (usize, &Metres)| {
            let time =
                if index + 1 == calls.len() { calls[index].arrival.0.max(least) } else { calls[index].arrival.0 };
            Booked { at, time: time as f64, kind: kind(index) }
        };
        Self { times: (1..).zip(positions).map(booked).collect(), least }
    }

    /// By the advice of an adopted plan, for as long as that gives the booked times.
    pub fn drive<'a>(&self, dynamics: &'a Dynamics, adopted: &[Advice]) -> Driver<'a> {
        if !adopted.is_empty() {
            let driver = Driver::new(dynamics, adopted.to_vec());
            if self.times.iter().all(|own| own.lateness(&driver.curve).abs() < 1.1) {
                return driver;
            }
        }
        let fastest = Driver::new(dynamics, Vec::new());
        let keeping = |time: &dyn Fn(&Booked) -> Option<f64>| {
            let signal = |own| Some(Signal { not_before: time(own)?, at: own.at, halting: Halting::Station });
            let mut driver = fastest.clone();
            driver.keep_time(&self.times.iter().filter_map(signal).collect::<Vec<_>>());
            driver
        };
        let even = keeping(&|own| (own.kind == Kind::Binding).then_some(own.time));
        let part_of_the_way = |share: f64| {
            keeping(&|own| match own.kind {
                Kind::Binding => Some(own.time),
                Kind::Passing => Some(own.time + (1.0 - share) * own.lateness(&even.curve)),
                Kind::Implied => None,
            })
        };
        let is_as_punctual = |driver: &Driver<'_>| {
            let mut binding = self.times.iter().filter(|own| own.kind == Kind::Binding);
            binding.all(|own| own.lateness(&driver.curve) <= own.lateness(&even.curve).max(0.05))
        };
        let shares =
            if self.times.iter().any(|own| own.kind == Kind::Passing) { &[1.0, 0.75, 0.5, 0.25][..] } else { &[] };
        let nearer = shares.iter().map(|&share| part_of_the_way(share)).find(is_as_punctual);
        nearer.unwrap_or(even)
    }

    /// Each time at which a curve has fallen further behind.
    pub fn misses(&self, curve: &Curve) -> Vec<(usize, Seconds)> {
        let (mut behind, mut misses) = (0, Vec::new());
        for (call, own) in (1..).zip(&self.times).filter(|(_, own)| own.kind != Kind::Implied) {
            let late = own.lateness(curve).round() as Seconds;
            let tolerance = if own.kind == Kind::Passing { PASSING_TOLERANCE } else { 0 };
            misses.extend((late > behind + tolerance).then_some((call, late - behind)));
            behind = if late > behind + tolerance { late } else { behind.min(late.max(0)) };
        }
        misses
    }
}

impl Booked {
    fn lateness(&self, curve: &Curve) -> f64 {
        curve.leaving(self.at).time - self.time
    }
}
