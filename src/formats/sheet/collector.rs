//! Gathers the stations and trains of all sheets and tables into one timetable.

use jiff::civil::Date;
use rustc_hash::FxHashMap;
use unicode_normalization::UnicodeNormalization;

use crate::formats::calendar::day_of;
use crate::inference::{DAY, Error, Progress, Result, Route, Station, StationId, Timetable, Trip, Visit, folded};
use crate::railway::{Mode, Seconds, Time};

/// The class of a train that is given none.
const PLAIN_CLASS: &str = "Train";

/// A train as a sheet gives it, with the line of each visit.
#[derive(Default)]
pub struct Draft<'a> {
    pub name: &'a str,
    pub class: &'a str,
    pub mode: Mode,
    pub forms: &'a str,
    /// The day that its times count from, if they have dates.
    pub date: Option<Date>,
    pub visits: Vec<(usize, Visit)>,
}

#[derive(Default)]
pub struct Collector {
    pub timetable: Timetable,
    /// By name, whatever its case, and however its accents are encoded.
    stations: FxHashMap<String, StationId>,
    /// Each trip that forms another, and that one's name.
    links: Vec<(usize, String)>,
    /// Each trip whose times have dates, and the day that they count from.
    dates: Vec<(usize, Date)>,
    /// The rows that say nothing of any train.
    pub remarks: Vec<String>,
    /// The trains that have no times.
    pub untimed: Vec<String>,
    progress: Progress,
}

impl Collector {
    pub fn new(progress: &Progress) -> Self {
        Self { progress: progress.clone(), ..Self::default() }
    }

    /// The station of that name, which is added if it is new.
    pub fn station(&mut self, name: &str) -> StationId {
        let key = name.split_whitespace().collect::<Vec<_>>().join(" ").nfkc().collect::<String>().to_lowercase();
        *self.stations.entry(key).or_insert_with(|| self.timetable.stations.push(Station::named(name)))
    }

    /// Returns the trip's key. Fails if its times make no sense.
    pub fn add(&mut self, draft: Draft<'_>) -> Result<usize> {
        self.progress.check()?;
        let name = if draft.class.is_empty() { PLAIN_CLASS } else { draft.class };
        let class = self.timetable.class(name, draft.mode, None, |_| {});
        let (lines, visits): (Vec<_>, _) = draft.visits.into_iter().unzip();
        let mut trip = Trip::new(draft.name, Route::new([name]), class, visits);
        trip.normalise()
            .map_err(|error| Error::new(format!("train {} {}", draft.name, error.cause)).on_line(lines[error.visit]))?;
        let key = self.timetable.add(trip)?;
        self.links.extend((!draft.forms.is_empty()).then(|| (key, draft.forms.into())));
        self.dates.extend(draft.date.map(|date| (key, date)));
        Ok(key)
    }

    pub fn finish(mut self) -> Result<Timetable> {
        self.count_from_first_date()?;
        let trips = &mut self.timetable.trips;
        let keys: FxHashMap<_, _> = trips.iter().map(|trip| (trip.name.clone(), trip.key)).collect();
        for (trip, name) in &self.links {
            let unknown = || Error::unknown("train", name, keys.keys().map(String::as_str));
            let onward =
                keys.get(name).ok_or_else(|| unknown().within(format_args!("what {} forms", trips[*trip].name)))?;
            trips[*trip].forms = Some(*onward);
        }
        self.timetable.turn_rounds_are_planned = true;
        self.timetable.notes.skip("Rows that are no call", &self.remarks);
        self.timetable.notes.skip("Trains with no times", &self.untimed);
        let mut spellings = FxHashMap::default();
        for Station { name, .. } in &self.timetable.stations {
            let note = |other| format!("\"{other}\" and \"{name}\" are different stations.");
            self.timetable.notes.assumed.extend(spellings.insert(folded(name), name).map(note));
        }
        Ok(self.timetable)
    }

    /// Each table counted its times from its own first date.
    fn count_from_first_date(&mut self) -> Result<()> {
        let Some(first) = self.dates.iter().map(|&(_, date)| date).min() else { return Ok(()) };
        self.timetable.date = Some(first);
        for &(key, date) in &self.dates {
            let (trip, later) = (&mut self.timetable.trips[key], Seconds::from(day_of(date) - day_of(first)) * DAY);
            if trip.arrival() + later > Time::MAX {
                return Err(Error::new(format!(
                    "train {} runs more than 30 days after the first date, {first}",
                    trip.name
                )));
            }
            trip.shift(later);
        }
        Ok(())
    }
}

/// None for an empty cell.
pub fn name(cell: &str) -> Option<Box<str>> {
    (!cell.is_empty()).then(|| cell.into())
}
