//! One train as a source lists it, before it has a way through any network.

use super::routing::share_out;
use crate::railway::{ClassId, Seconds, Time};

index_vec::define_index_type! { pub struct StationId = u32; }

pub const DAY: Seconds = 24 * 3600;

#[derive(Clone, Debug)]
pub struct Trip {
    /// Unique in the timetable, as its name need not be.
    pub key: usize,
    pub name: String,
    pub route: String,
    pub class: ClassId,
    pub visits: Vec<Visit>,
    /// The key of the trip that its vehicles work next.
    pub forms: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Visit {
    pub station: StationId,
    /// The arrival and the departure.
    pub times: Option<(Time, Time)>,
    pub stops: bool,
    pub platform: Option<Box<str>>,
    /// The track by which the train comes.
    pub line: Option<Box<str>>,
    /// In metres from any mark, in either direction.
    pub distance: Option<f64>,
}

impl Visit {
    pub fn passing(station: StationId) -> Self {
        Self { station, times: None, stops: false, platform: None, line: None, distance: None }
    }
}

/// Why the times of a trip make no sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TripError {
    pub visit: usize,
    pub cause: String,
}

impl Trip {
    /// Carries times over midnight, and makes one visit of several in a row to one station.
    /// The trip then starts and ends with a stop, and its times never go back.
    pub fn normalise(&mut self) -> Result<(), TripError> {
        self.carry_over_midnight()?;
        if let Some(visit) = [0, self.visits.len().saturating_sub(1)].into_iter().find(|&end| self.times(end).is_none())
        {
            return Err(TripError { visit, cause: "has no time at its first or last call".into() });
        }
        self.visits.dedup_by(|again, first| {
            if again.station == first.station {
                first.times = first.times.or(again.times).zip(again.times.or(first.times)).map(|(a, b)| (a.0, b.1));
                first.stops |= again.stops || first.times.is_some_and(|(arrival, departure)| arrival < departure);
                first.platform = first.platform.take().or(again.platform.take());
                first.distance = first.distance.or(again.distance);
            }
            again.station == first.station
        });
        if self.visits.len() < 2 {
            return Err(TripError { visit: 0, cause: "calls at fewer than two places".into() });
        }
        self.stop_at_ends();
        Ok(())
    }

    fn carry_over_midnight(&mut self) -> Result<(), TripError> {
        let (mut clock, mut carried) = (Time::MIN, 0);
        for (visit, Visit { times, .. }) in self.visits.iter_mut().enumerate() {
            for time in times.iter_mut().flat_map(|(arrival, departure)| [arrival, departure]) {
                let written = *time;
                if written.0 < DAY && clock - (written + carried) > DAY / 2 {
                    carried += DAY;
                }
                *time += if written.0 < DAY { carried } else { 0 };
                if *time < clock {
                    return Err(TripError { visit, cause: format!("goes back in time, from {clock} to {written}") });
                }
                if *time > Time::MAX {
                    return Err(TripError { visit, cause: "runs for more than 30 days".into() });
                }
                clock = *time;
            }
        }
        Ok(())
    }

    /// A train only departs from its origin, and only arrives at its destination.
    pub fn stop_at_ends(&mut self) {
        if let [first, .., last] = &mut self.visits[..] {
            (first.stops, first.line, last.stops) = (true, None, true);
            first.times = first.times.map(|(_, departure)| (departure, departure));
            last.times = last.times.map(|(arrival, _)| (arrival, arrival));
        }
    }

    fn times(&self, visit: usize) -> Option<(Time, Time)> {
        self.visits.get(visit)?.times
    }

    pub fn departure(&self) -> Time {
        self.times(0).map_or(Time(0), |(_, departure)| departure)
    }

    /// Gives each visit that has no time one in proportion to the distances.
    pub fn interpolate(&mut self, length: impl Fn(StationId, StationId) -> f64) {
        let mut timed = 0;
        for index in 1..self.visits.len() {
            let Some(((_, mut clock), (arrival, _))) = self.times(timed).zip(self.times(index)) else { continue };
            if index > timed + 1 {
                let legs = self.visits[timed..=index].windows(2);
                let lengths: Vec<_> = legs.map(|leg| length(leg[0].station, leg[1].station)).collect();
                let runs = share_out(arrival - clock, &lengths);
                for (visit, run) in self.visits[timed + 1..index].iter_mut().zip(runs) {
                    clock += run;
                    visit.times = Some((clock, clock));
                }
            }
            timed = index;
        }
    }

    /// Adds the stations that it passes between each two visits.
    pub fn fill_in(&mut self, mut between: impl FnMut(StationId, StationId) -> Vec<StationId>) {
        let mut visits: Vec<Visit> = Vec::with_capacity(self.visits.len());
        for visit in std::mem::take(&mut self.visits) {
            let passed = visits.last().map(|before| between(before.station, visit.station)).unwrap_or_default();
            visits.extend(
                passed.into_iter().map(|station| Visit { line: visit.line.clone(), ..Visit::passing(station) }),
            );
            visits.push(visit);
        }
        self.visits = visits;
    }

    /// Keeps its longest part whose every leg is wanted, and returns whether there is one.
    pub fn clip(&mut self, mut wanted: impl FnMut(StationId, StationId) -> bool) -> bool {
        let parts = self.visits.chunk_by(|from, to| wanted(from.station, to.station));
        self.visits = parts.min_by_key(|part| std::cmp::Reverse(part.len())).unwrap_or_default().to_vec();
        self.stop_at_ends();
        self.visits.len() > 1
    }
}
