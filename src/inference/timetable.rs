//! A timetable with little or no network: what every timetable format is read into.

use std::sync::Arc;

use index_vec::IndexVec;
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use super::error::Result;
use super::feed_ids::FeedIds;
use super::limits;
use super::notes::Notes;
use super::track_graph::TrackGraph;
use super::trip::{DAY, StationId, Trip};
use crate::railway::{Class, ClassId, Colour, Heading, Location, Mode, Network};

/// One day's trips, each of them normalised.
#[derive(Debug, Default)]
pub struct Timetable {
    pub name: String,
    /// Whose data it is.
    pub credit: Option<String>,
    pub date: Option<Date>,
    /// Each day on which the source has trains, with their number.
    pub days: Vec<(Date, usize)>,
    /// The timetables that a source without dates holds, such as weekdays' and Sundays'.
    pub variants: Variants,
    pub stations: IndexVec<StationId, Station>,
    /// Empty unless the source says which stations are neighbours.
    pub lines: Vec<KnownLine>,
    pub classes: IndexVec<ClassId, Class>,
    pub trips: Vec<Trip>,
    /// Where the source says that one trip joins another, or divides from it.
    pub portions: Vec<Portion>,
    /// A line's name, such as `FL`, stands for one track in each direction, unless it has a [`coded_heading`].
    pub lines_are_pairs: bool,
    /// A planner made each turn-round, so it holds however long the wait.
    pub turn_rounds_are_planned: bool,
    /// The track that the same file holds, to lay the trips on.
    pub track: Option<Arc<TrackGraph>>,
    /// The network that the same file holds, to run the trips on.
    pub network: Option<Arc<Network>>,
    /// The source lists its stations for their own sake, so those at which no train calls are kept too.
    pub keeps_unused_stations: bool,
    /// Present if the source is a GTFS feed.
    pub feed: Option<FeedIds>,
    pub notes: Notes,
    class_ids: FxHashMap<(String, Mode, Option<Colour>), ClassId>,
    calls: usize,
}

/// The timetables of one file.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Variants {
    /// Each one's name, with the number of its trains.
    pub all: Vec<(String, usize)>,
    /// The position of the one that was read.
    pub chosen: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Station {
    pub name: String,
    /// The source's own, by which a map may know it.
    pub code: Option<String>,
    pub location: Option<Location>,
    /// The location is only a guess, so no length may rest on it.
    pub is_misplaced: bool,
    /// The tracks that the source lists, used or not.
    pub tracks: Vec<Box<str>>,
}

/// What the source says of the railway between two neighbouring stations. Down is from `from` to `to`.
#[derive(Clone, Copy, Debug)]
pub struct KnownLine {
    pub from: StationId,
    pub to: StationId,
    /// The distance posts of its ends, in metres.
    pub posts: Option<[f64; 2]>,
    /// More than two means at least that many.
    pub tracks: Option<usize>,
    /// In km/h.
    pub speed: Option<u32>,
}

/// A trip that ends by joining its host at a station, or starts there by dividing from it.
#[derive(Clone, Copy, Debug)]
pub struct Portion {
    /// The keys of the two trips.
    pub trip: usize,
    pub host: usize,
    pub station: StationId,
}

impl Station {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds those tracks that it does not have yet. Fails past the limit.
    pub fn list_tracks<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) -> Result<()> {
        for name in names.into_iter().filter(|name| !name.is_empty()) {
            if !self.tracks.iter().any(|own| **own == *name) {
                self.tracks.push(name.into());
                limits::at_most("tracks", self.tracks.len(), limits::TRACKS_IN_SECTION)
                    .map_err(|error| error.within(&self.name))?;
            }
        }
        Ok(())
    }
}

impl KnownLine {
    pub fn new(from: StationId, to: StationId) -> Self {
        Self { from, to, posts: None, tracks: None, speed: None }
    }
}

impl Timetable {
    pub fn named(name: impl Into<String>) -> Self {
        Self { name: name.into(), ..Self::default() }
    }

    /// Adds a normalised trip, and returns its key, which is its position in `trips`. Fails past the limits.
    pub fn add(&mut self, trip: Trip) -> Result<usize> {
        let key = self.trips.len();
        self.calls += trip.visits.len();
        limits::at_most("trains", key + 1, limits::TRAINS)?;
        limits::at_most("calls", self.calls, limits::CALLS)?;
        self.trips.push(Trip { key, ..trip });
        Ok(key)
    }

    /// Normalises a trip and adds it, or else says in `unreadable` what is wrong with it.
    pub fn add_if_sound(&mut self, mut trip: Trip, unreadable: &mut Vec<String>) -> Result<Option<usize>> {
        trip.trim();
        match trip.normalise() {
            Ok(()) => return self.add(trip).map(Some),
            Err(_) if trip.visits.is_empty() => unreadable.push(format!("{} has no times", trip.name)),
            Err(error) => unreadable.push(format!("{} {}", trip.name, error.cause)),
        }
        Ok(None)
    }

    /// The class with this name, mode and colour. `adapt` changes the mode's usual class, if it is new.
    pub fn class(&mut self, name: &str, mode: Mode, colour: Option<Colour>, adapt: impl FnOnce(&mut Class)) -> ClassId {
        *self.class_ids.entry((name.into(), mode, colour)).or_insert_with(|| {
            let mut class = Class { colour, ..usual_class(name, mode) };
            adapt(&mut class);
            self.classes.push(class)
        })
    }

    /// For a timetable that runs every day: adds earlier days' trips that are still under way when the first leaves.
    pub fn add_days_before(&mut self) -> Result<()> {
        let Some(start) = self.trips.iter().map(Trip::departure).min() else { return Ok(()) };
        for key in 0..self.trips.len() {
            let (departure, arrival) = (self.trips[key].departure(), self.trips[key].arrival());
            for days in (departure.0 / DAY + 1..).take_while(|days| arrival - start > days * DAY) {
                self.add(Trip { forms: None, ..self.trips[key].days_before(days) })?;
            }
        }
        Ok(())
    }

    /// The distance that the source gives for each station, if it is the same for all trains.
    pub(super) fn posts(&self) -> Option<FxHashMap<StationId, f64>> {
        let (mut posts, visits) = (FxHashMap::default(), self.trips.iter().flat_map(|trip| &trip.visits));
        let mut given = visits.filter_map(|visit| Some((visit.station, visit.distance?)));
        given.all(|(station, post)| *posts.entry(station).or_insert(post) == post).then_some(posts)
    }
}

fn usual_class(name: &str, mode: Mode) -> Class {
    let train = Class { mode, ..Class::new(name) };
    match mode {
        Mode::Rail => train,
        Mode::Metro => Class { length: 120, top_speed: 100, starting: 15, stopping: 15, reversing: 120, ..train },
        Mode::Tram => Class { length: 40, top_speed: 70, starting: 10, stopping: 10, reversing: 60, ..train },
    }
}

/// The direction that a British line code states, as `UML` does for the Up Main line.
pub fn coded_heading(code: &str) -> Option<Heading> {
    match code.chars().next()? {
        'D' => Some(Heading::Down),
        'U' => Some(Heading::Up),
        _ => None,
    }
}
