//! A train's run from one stop to the next, as booked and at its quickest.

use std::sync::{Arc, Mutex, PoisonError};

use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::booked::Timetable;
use super::{length_of, path_over};
use crate::dynamics::{Advice, Curve, Driver, Dynamics};
use crate::railway::{Call, Class, ClassId, Metres, Network, Scenario, Seconds, Time, TrackId, Train, TrainId};

/// Dragging a time makes a new run at each step, so all are forgotten once there are this many.
const MOST_KEPT: usize = 100_000;

/// Positions and times count from its start.
#[derive(Debug, PartialEq)]
pub struct NonStop {
    /// On the planned tracks.
    pub dynamics: Arc<Dynamics>,
    /// The position of each call after the first.
    pub calls: Vec<Metres>,
    /// The timetable's curve. Its spare time is spent by running slower.
    pub booked: Driven,
    /// No slower than that anywhere: the fastest run, unless the stated minimum running times ask for more.
    pub quickest: Driven,
    /// The booked times that it cannot make: how many calls on, and by how much.
    pub misses: Vec<(usize, Seconds)>,
    /// The booked curve is that of an adopted plan.
    is_adopted: bool,
}

/// Advice, and the curve that it gives.
#[derive(Clone, Debug, PartialEq)]
pub struct Driven {
    pub advice: Vec<Advice>,
    pub curve: Arc<Curve>,
}

/// One section's part of a run.
#[derive(Clone, Debug)]
pub struct Part {
    pub non_stop: Arc<NonStop>,
    /// When the run is booked to start.
    pub departure: Time,
    pub from: Metres,
    pub length: Metres,
}

/// The second in which a curve's time falls. A driver who aims at a whole second may be a hair short of it.
pub fn whole_seconds(time: f64) -> Seconds {
    (time + 0.02).floor() as Seconds
}

impl From<Driver<'_>> for Driven {
    fn from(driver: Driver<'_>) -> Self {
        Self { advice: driver.advice, curve: driver.curve }
    }
}

impl Driven {
    pub fn driver<'a>(&self, dynamics: &'a Dynamics) -> Driver<'a> {
        Driver::resume(dynamics, self.advice.clone(), self.curve.clone())
    }
}

impl NonStop {
    fn new(network: &Network, class: &Class, pattern: &Pattern) -> Self {
        let train = Train::new("", pattern.class, pattern.calls.to_vec());
        let mut stretches = train.stretches(network);
        stretches.retain(|stretch| stretch.call > 0);
        let dynamics = Arc::new(Dynamics::new(class.traction(), path_over(network, pattern.behind, &stretches)));
        let mut position: Metres = 0;
        let legs = stretches.chunk_by(|a, b| a.call == b.call).map(|leg| {
            leg.iter().for_each(|own| position = position.saturating_add(length_of(network, own.track.section)));
            position
        });
        let calls: Vec<_> = legs.collect();
        let timetable = Timetable::new(network, &pattern.calls, &calls);
        let booked = timetable.drive(&dynamics, &pattern.advice);
        let (misses, quickest) = (timetable.misses(&booked.curve), booked.hurried(timetable.least as f64).into());
        let is_adopted = !pattern.advice.is_empty() && booked.advice == pattern.advice;
        Self { booked: booked.into(), dynamics, calls, quickest, misses, is_adopted }
    }

    /// The least seconds between two positions, rounded so that adjoining parts add up to the whole.
    pub fn least_between(&self, [from, to]: [Metres; 2]) -> Seconds {
        let at = |position| self.quickest.curve.leaving(position).time.round() as Seconds;
        let booked = |position| whole_seconds(self.booked.curve.leaving(position).time);
        // An adopted plan's trains follow each other to the second, so rounding must not move them.
        // One that ran flat out has no advice to tell it by.
        if self.booked.advice.is_empty() {
            booked(to) - booked(from)
        } else if self.is_adopted {
            (at(to) - at(from)).min(booked(to) - booked(from))
        } else {
            at(to) - at(from)
        }
    }
}

impl Part {
    /// The position on the run of a share of the section.
    pub fn at(&self, share: f64) -> Metres {
        self.from.saturating_add((share * f64::from(self.length)).round() as Metres)
    }

    /// Rounding never takes the time that is needed to arrive as booked.
    pub fn booked_at(&self, position: Metres) -> Time {
        let NonStop { booked, dynamics, .. } = &*self.non_stop;
        let latest =
            booked.curve.end().time.round() as Seconds - self.non_stop.least_between([position, dynamics.path.length]);
        self.departure + whole_seconds(booked.curve.leaving(position).time).min(latest).max(0)
    }
}

/// All that a run depends on, beyond the network and its class. Most trains of a service share theirs.
#[derive(Debug, PartialEq, Eq, Hash)]
struct Pattern {
    class: ClassId,
    behind: Option<TrackId>,
    calls: SmallVec<[Call; 2]>,
    advice: Vec<Advice>,
}

impl Pattern {
    fn of(network: &Network, train: &Train, [first, last]: [usize; 2]) -> Self {
        let start = train.calls[first];
        let since = |time: Time| Time(time - start.departure);
        let passed =
            |call: &Call, time| Call { arrival: since(time), departure: since(time), min_dwell: None, ..*call };
        let mut calls: SmallVec<[Call; 2]> =
            train.calls[first..last].iter().map(|call| passed(call, call.departure)).collect();
        (calls[0].leg, calls[0].counted) = (None, false);
        calls.push(passed(&train.calls[last], train.calls[last].arrival));
        Self {
            class: train.class,
            behind: start.track_id(network).or(start.leg.map(|leg| leg.track_id())),
            calls,
            advice: train.advice.get(&last).cloned().unwrap_or_default(),
        }
    }
}

/// The runs that have been worked out on one network. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct NonStops(Arc<Mutex<Known>>);

#[derive(Debug, Default)]
struct Known {
    classes: IndexVec<ClassId, Class>,
    runs: FxHashMap<Pattern, Arc<NonStop>>,
}

impl NonStops {
    /// From one of a train's calls to a later one, passing all between.
    pub fn get(&self, scenario: &Scenario, train: TrainId, calls: [usize; 2]) -> Arc<NonStop> {
        let (network, class) = (&*scenario.network, scenario.class_of(train));
        let pattern = Pattern::of(network, &scenario.trains[train], calls);
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.classes.get(pattern.class) != Some(class) || known.runs.len() > MOST_KEPT {
            *known = Known { classes: scenario.classes.clone(), runs: FxHashMap::default() };
        }
        known.runs.entry(pattern).or_insert_with_key(|pattern| Arc::new(NonStop::new(network, class, pattern))).clone()
    }
}
