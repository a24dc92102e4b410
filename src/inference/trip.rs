//! One train as a source lists it, before it has a way through any network.

use std::sync::Arc;

use super::routing::share_out;
use crate::railway::{ClassId, Seconds, Time};

index_vec::define_index_type! { pub struct StationId = u32; }

pub const DAY: Seconds = 24 * 3600;
/// How the name of an earlier day's train ends.
pub const DAY_BEFORE_MARK: &str = " before)";

#[derive(Clone, Debug)]
pub struct Trip {
    /// Unique in the timetable, as its name need not be.
    pub key: usize,
    pub name: String,
    pub route: Route,
    pub class: ClassId,
    pub visits: Vec<Visit>,
    /// The key of the trip that its vehicles work next.
    pub forms: Option<usize>,
}

/// The names by which a user may choose a group of trips. The first is the one that is shown.
#[derive(Clone, Debug)]
pub struct Route(Arc<[String]>);

#[derive(Clone, Debug)]
pub struct Visit {
    pub station: StationId,
    /// The source's own number for the place within the station, or 0 if it has none.
    pub stop: u32,
    /// The arrival and the departure.
    pub times: Option<(Time, Time)>,
    /// The source gives no arrival, so the train may have come earlier.
    pub departure_only: bool,
    pub stops: bool,
    /// The shortest stop, if the source says.
    pub min_dwell: Option<Seconds>,
    pub platform: Option<Box<str>>,
    /// The platform is only the station's usual one, which the train takes if it is free.
    pub platform_is_usual: bool,
    /// The track by which the train comes.
    pub line: Option<Box<str>>,
    /// In metres from any mark, in either direction.
    pub distance: Option<f64>,
    /// The share of the run to here that is recovery time, if the source says.
    pub recovery: Option<f32>,
}

impl Route {
    /// Empty names are left out.
    pub fn new<'a>(names: impl IntoIterator<Item = &'a str>) -> Self {
        Self(names.into_iter().filter(|name| !name.is_empty()).map(String::from).collect())
    }

    pub fn name(&self) -> &str {
        self.names().next().unwrap_or_default()
    }

    pub fn names(&self) -> impl Iterator<Item = &str> + Clone {
        self.0.iter().map(String::as_str)
    }
}

impl Visit {
    /// With no time.
    pub fn passing(station: StationId) -> Self {
        Self {
            station,
            stop: 0,
            times: None,
            departure_only: false,
            stops: false,
            min_dwell: None,
            platform: None,
            platform_is_usual: false,
            line: None,
            distance: None,
            recovery: None,
        }
    }

    /// Either time alone stands for both.
    pub fn timed(station: StationId, arrival: Option<Time>, departure: Option<Time>, stops: bool) -> Self {
        let times = arrival.or(departure).zip(departure.or(arrival));
        Self { times, departure_only: arrival.is_none() && departure.is_some(), stops, ..Self::passing(station) }
    }
}

/// Why the times of a trip make no sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TripError {
    pub visit: usize,
    pub cause: String,
}

impl Trip {
    /// It gets its key when it is added to a timetable.
    pub fn new(name: impl Into<String>, route: Route, class: ClassId, visits: Vec<Visit>) -> Self {
        Self { key: 0, name: name.into(), route, class, visits, forms: None }
    }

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
                first.departure_only = if first.times.is_some() {
                    first.departure_only && first.times == again.times
                } else {
                    again.departure_only
                };
                first.times = first.times.or(again.times).zip(again.times.or(first.times)).map(|(a, b)| (a.0, b.1));
                first.stops |= again.stops || first.times.is_some_and(|(arrival, departure)| arrival < departure);
                first.platform = first.platform.take().or(again.platform.take());
                first.min_dwell = first.min_dwell.or(again.min_dwell);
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

    pub fn arrival(&self) -> Time {
        self.times(self.visits.len().saturating_sub(1)).map_or(Time(0), |(arrival, _)| arrival)
    }

    /// Moves all its times, as far as times go.
    pub fn shift(&mut self, by: Seconds) {
        for (arrival, departure) in self.visits.iter_mut().filter_map(|visit| visit.times.as_mut()) {
            [*arrival, *departure] = [*arrival, *departure].map(|time| (time + by).clamp(Time::MIN, Time::MAX));
        }
    }

    /// The same trip as it ran some days earlier, from its last stop before the service day's midnight.
    pub fn days_before(&self, days: Seconds) -> Self {
        let mut trip = self.clone();
        trip.shift(-days * DAY);
        let left_before = |visit: &Visit| visit.stops && visit.times.is_some_and(|(_, departure)| departure < Time(0));
        trip.visits.drain(..trip.visits[..trip.visits.len() - 1].iter().rposition(left_before).unwrap_or(0));
        trip.stop_at_ends();
        // A file that Stairway wrote has the mark already.
        if !trip.name.ends_with(DAY_BEFORE_MARK) {
            trip.name += &if days == 1 { " (day before)".into() } else { format!(" ({days} days before)") };
        }
        trip
    }

    /// Cuts off ends that have no time.
    pub fn trim(&mut self) {
        self.visits.truncate(self.visits.iter().rposition(|visit| visit.times.is_some()).map_or(0, |last| last + 1));
        self.visits.drain(..self.visits.iter().take_while(|visit| visit.times.is_none()).count());
    }

    /// Where rounded times leave no time for a run, spreads its calls over the minute that they share.
    /// Returns whether there was such a run.
    pub fn spread_within_minutes(&mut self) -> bool {
        let mut times: Vec<_> = self.visits.iter_mut().filter_map(|visit| visit.times.as_mut()).collect();
        let whole_minutes = times.iter().all(|(arrival, departure)| arrival.0 % 60 == 0 && departure.0 % 60 == 0);
        let (mut first, mut spread) = (0, false);
        while first < times.len() {
            let shared = times[first].1;
            let later = times[first + 1..].iter().take_while(|(arrival, _)| *arrival == shared).count();
            let last = first + later;
            if later > 0 {
                let next = [Some(times[last].1), times.get(last + 1).map(|(arrival, _)| *arrival)];
                let room = next.into_iter().flatten().map(|time| time - shared).filter(|&gap| gap > 0);
                let room = room.fold(if whole_minutes { 60 } else { 30 }, Seconds::min);
                for (step, (arrival, departure)) in (1..).zip(&mut times[first + 1..=last]) {
                    *arrival = (shared + room * step / (later as Seconds + 1)).min(Time::MAX);
                    *departure = (*departure).max(*arrival);
                }
                spread = true;
            }
            first = last.max(first + 1);
        }
        spread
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
            visits.extend(passed.into_iter().map(|station| Visit {
                line: visit.line.clone(),
                recovery: visit.recovery,
                ..Visit::passing(station)
            }));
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
