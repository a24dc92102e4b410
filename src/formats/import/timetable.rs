//! A timetable with no network: what GTFS, CIF and spreadsheets are all read into.

use index_vec::IndexVec;
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use crate::formats::error::Result;
use crate::formats::limits::within;
use crate::formats::routing::share_out;
use crate::railway::{Class, ClassId, Location, Seconds, Time};

index_vec::define_index_type! { pub struct StationId = u32; }

pub const DAY: Seconds = 24 * 3600;

#[derive(Debug, Default)]
pub struct Timetable {
    pub name: String,
    pub date: Option<Date>,
    /// Each day on which the source has trains, with their number.
    pub days: Vec<(Date, usize)>,
    pub stations: IndexVec<StationId, Station>,
    pub classes: IndexVec<ClassId, Class>,
    pub trips: Vec<Trip>,
    /// A line's name, such as `FL`, stands for one track in each direction.
    pub lines_are_pairs: bool,
    pub notes: Notes,
}

#[derive(Debug, Default)]
pub struct Notes {
    pub assumed: Vec<String>,
    pub skipped: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Station {
    pub name: String,
    pub location: Option<Location>,
}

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

impl Timetable {
    /// The distance that the source gives for each station, if it is the same for all trains.
    pub fn posts(&self) -> Option<FxHashMap<StationId, f64>> {
        let (mut posts, visits) = (FxHashMap::default(), self.trips.iter().flat_map(|trip| &trip.visits));
        let mut given = visits.filter_map(|visit| Some((visit.station, visit.distance?)));
        given.all(|(station, post)| *posts.entry(station).or_insert(post) == post).then_some(posts)
    }

    pub fn class_named(&mut self, name: &str, new: impl FnOnce(Class) -> Class) -> ClassId {
        self.classes.position(|class| class.name == name).unwrap_or_else(|| self.classes.push(new(Class::new(name))))
    }
}

impl Notes {
    /// Notes what was left out and why, with the first few by name.
    pub fn skip(&mut self, what: &str, names: &[impl AsRef<str>]) {
        if !names.is_empty() {
            self.skipped.push(format!("{what}: {}.", some_of(names)));
        }
    }
}

/// `A, B, C and 12 more`.
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    const NAMED: usize = 4;
    let named = names.iter().take(NAMED).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > NAMED { format!("{named} and {} more", names.len() - NAMED) } else { named }
}

pub fn location(latitude: f64, longitude: f64) -> Result<Location> {
    Ok(Location {
        latitude: within("the latitude", latitude, -90.0..=90.0)?,
        longitude: within("the longitude", longitude, -180.0..=180.0)?,
    })
}

/// In metres, as the crow flies.
pub fn distance_between(a: Location, b: Location) -> f64 {
    const EARTH_RADIUS: f64 = 6_371_000.0;
    let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
    let across = a.latitude.to_radians().cos() * b.latitude.to_radians().cos() * haversine(a.longitude - b.longitude);
    2.0 * EARTH_RADIUS * (haversine(a.latitude - b.latitude) + across).sqrt().min(1.0).asin()
}

impl Visit {
    pub fn passing(station: StationId) -> Self {
        Self { station, times: None, stops: false, platform: None, line: None, distance: None }
    }
}

/// Why the times of a trip make no sense.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    pub visit: usize,
    pub cause: String,
}

impl Trip {
    /// Carries times over midnight, and makes one visit of several in a row to one station.
    /// The trip then starts and ends with a stop, and its times never go back.
    pub fn tidy(&mut self) -> Result<(), Flaw> {
        self.carry_over_midnight()?;
        if let Some(visit) = [0, self.visits.len().saturating_sub(1)].into_iter().find(|&end| self.times(end).is_none())
        {
            return Err(Flaw { visit, cause: "has no time at its first or last call".into() });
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
            return Err(Flaw { visit: 0, cause: "calls at fewer than two places".into() });
        }
        self.square_ends();
        Ok(())
    }

    fn carry_over_midnight(&mut self) -> Result<(), Flaw> {
        let (mut clock, mut carried) = (Time::MIN, 0);
        for (visit, Visit { times, .. }) in self.visits.iter_mut().enumerate() {
            for time in times.iter_mut().flat_map(|(arrival, departure)| [arrival, departure]) {
                let written = *time;
                if written.0 < DAY && clock - (written + carried) > DAY / 2 {
                    carried += DAY;
                }
                *time += if written.0 < DAY { carried } else { 0 };
                if *time < clock {
                    return Err(Flaw { visit, cause: format!("goes back in time, from {clock} to {written}") });
                }
                if *time > Time::MAX {
                    return Err(Flaw { visit, cause: "runs for more than 30 days".into() });
                }
                clock = *time;
            }
        }
        Ok(())
    }

    /// A train only departs from its origin, and only arrives at its destination.
    pub fn square_ends(&mut self) {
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
        self.square_ends();
        self.visits.len() > 1
    }
}
