//! A timetable with no network: what every timetable format is read into.

use index_vec::IndexVec;
use jiff::civil::Date;
use rustc_hash::FxHashMap;

use super::notes::Notes;
use super::trip::{StationId, Trip};
use crate::railway::{Class, ClassId, Location};

/// One day's trips, each of them normalised.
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

#[derive(Clone, Debug)]
pub struct Station {
    pub name: String,
    pub location: Option<Location>,
}

impl Timetable {
    /// The distance that the source gives for each station, if it is the same for all trains.
    pub fn posts(&self) -> Option<FxHashMap<StationId, f64>> {
        let (mut posts, visits) = (FxHashMap::default(), self.trips.iter().flat_map(|trip| &trip.visits));
        let mut given = visits.filter_map(|visit| Some((visit.station, visit.distance?)));
        given.all(|(station, post)| *posts.entry(station).or_insert(post) == post).then_some(posts)
    }

    /// The class of that name. `new` adapts the usual class, if there is none yet.
    pub fn class_named(&mut self, name: &str, new: impl FnOnce(Class) -> Class) -> ClassId {
        self.classes.position(|class| class.name == name).unwrap_or_else(|| self.classes.push(new(Class::new(name))))
    }
}
