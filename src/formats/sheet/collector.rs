//! Gathers the stations and trains of all sheets and tables into one timetable.

use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use super::grid::Row;
use super::headings::{Role, is_blank};
use crate::formats::delimited::decimal;
use crate::formats::limits::{self, at_most, within};
use crate::inference::{Error, Result, Station, StationId, Timetable, Trip, Visit, folded};

/// The class of a train that is given none.
const PLAIN_CLASS: &str = "Train";

/// A train as a sheet gives it, with the line of each visit.
#[derive(Default)]
pub struct Draft<'a> {
    pub name: &'a str,
    pub class: &'a str,
    pub forms: &'a str,
    pub visits: Vec<(usize, Visit)>,
}

#[derive(Default)]
pub struct Collector {
    pub timetable: Timetable,
    /// By name, whatever its case, and however its accents are encoded.
    stations: FxHashMap<String, StationId>,
    /// Each trip that forms another, and that one's name.
    links: Vec<(usize, String)>,
    /// The rows that say nothing of any train.
    pub remarks: Vec<String>,
}

impl Collector {
    pub fn station(&mut self, name: &str) -> StationId {
        let key = name.split_whitespace().collect::<Vec<_>>().join(" ").nfkc().collect::<String>().to_lowercase();
        *self
            .stations
            .entry(key)
            .or_insert_with(|| self.timetable.stations.push(Station { name: name.into(), location: None }))
    }

    pub fn add(&mut self, draft: Draft<'_>) -> Result<()> {
        let key = self.timetable.trips.len();
        at_most("trains", key + 1, limits::TRAINS)?;
        let route = if draft.class.is_empty() { PLAIN_CLASS } else { draft.class };
        let class = self.timetable.class_named(route, |usual| usual);
        let (lines, visits): (Vec<_>, _) = draft.visits.into_iter().unzip();
        let mut trip = Trip { key, name: draft.name.into(), route: route.into(), class, visits, forms: None };
        trip.normalise()
            .map_err(|flaw| Error::new(format!("train {} {}", draft.name, flaw.cause)).on_line(lines[flaw.visit]))?;
        self.links.extend((!draft.forms.is_empty()).then(|| (key, draft.forms.into())));
        self.timetable.trips.push(trip);
        Ok(())
    }

    pub fn finish(mut self) -> Result<Timetable> {
        let trips = &mut self.timetable.trips;
        let keys: FxHashMap<_, _> = trips.iter().map(|trip| (trip.name.clone(), trip.key)).collect();
        for (trip, name) in &self.links {
            let unknown = || Error::unknown("train", name, keys.keys().map(String::as_str));
            let onward =
                keys.get(name).ok_or_else(|| unknown().within(format_args!("what {} forms", trips[*trip].name)))?;
            trips[*trip].forms = Some(*onward);
        }
        self.timetable.notes.skip("Rows that are no call", &self.remarks);
        let mut spellings = FxHashMap::default();
        for Station { name, .. } in &self.timetable.stations {
            let note = |other| format!("\"{other}\" and \"{name}\" are different stations.");
            self.timetable.notes.assumed.extend(spellings.insert(folded(name), name).map(note));
        }
        Ok(self.timetable)
    }
}

/// In metres, if the row has one.
pub fn distance(row: &Row, column: Option<(usize, Role)>) -> Result<Option<f64>> {
    let Some((column, metres)) = column.and_then(|(column, role)| Some((column, role.metres()?))) else {
        return Ok(None);
    };
    let read = |cell| within("the distance", decimal(cell)?, -50_000.0..=50_000.0).map(|distance| distance * metres);
    Some(row.cell(column))
        .filter(|cell| !is_blank(cell))
        .map(read)
        .transpose()
        .map_err(|error| row.locate(column, error))
}

pub fn name(cell: &str) -> Option<Box<str>> {
    (!cell.is_empty()).then(|| cell.into())
}
