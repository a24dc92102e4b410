//! One day of a CIF file, as a timetable.

use rustc_hash::FxHashMap;

use super::record::{Record, recognises, records};
use super::schedules::{Database, Schedule};
use crate::formats::calendar::{Calendar, Day, day_of};
use crate::formats::options::ImportOptions;
use crate::formats::source::Bundle;
use crate::inference::{Error, Notes, Result, StationId, Timetable, Trip, Visit, check_routes, wants_route};
use crate::railway::Class;

/// The extensions of the files that come with a timetable, but hold no trains.
const COMPANIONS: [&str; 7] = ["alf", "dat", "flf", "rej", "set", "tsi", "ztr"];

/// A timetable file, with its name if it is one of several.
struct File<'a> {
    name: Option<&'a str>,
    text: &'a str,
}

impl File<'_> {
    fn locate(&self, error: Error) -> Error {
        self.name.into_iter().fold(error, Error::within)
    }

    fn header(&self) -> Option<Record<'_>> {
        records(self.text, 1).next().filter(|record| record.kind() == "HD")
    }

    fn is_update(&self) -> bool {
        self.header().is_some_and(|header| header.field(47..=47) == "U")
    }

    /// The year, month, day and time of its extract.
    fn extracted(&self) -> Option<[String; 4]> {
        self.header().map(|header| [27..=28, 25..=26, 23..=24, 29..=32].map(|columns| header.field(columns).into()))
    }
}

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    read_files(&[File { name: None, text }], &[], Notes::default(), options)
}

/// The files' numbers and paths, with their extensions in lower case.
fn listing(bundle: &Bundle<'_>) -> Vec<(usize, String, String)> {
    let extension =
        |path: &str| path.rsplit_once('.').map(|(_, extension)| extension.to_lowercase()).unwrap_or_default();
    bundle.files().map(|(number, path)| (number, path.to_owned(), extension(path))).collect()
}

/// Whether some file is named as a CIF file is, or else starts as one.
pub fn recognises_bundle(bundle: &mut Bundle<'_>) -> bool {
    let mut files = listing(bundle);
    files.retain(|(_, _, extension)| !COMPANIONS.contains(&extension.as_str()));
    files.iter().any(|(_, _, extension)| matches!(extension.as_str(), "mca" | "cfa" | "cif"))
        || files.iter().any(|&(number, ..)| bundle.text(number, &mut Vec::new()).is_ok_and(|text| recognises(&text)))
}

/// Reads a full file, its updates and its station names.
pub fn read_bundle(mut bundle: Bundle<'_>, options: &ImportOptions) -> Result<Timetable> {
    let (mut texts, mut stations, mut notes, mut others) = (Vec::new(), Vec::new(), Notes::default(), Vec::new());
    for (number, path, extension) in listing(&bundle) {
        match extension.as_str() {
            "msn" => stations.push(bundle.text(number, &mut notes.assumed)?),
            "mca" | "cfa" | "cif" => texts.push((path, bundle.text(number, &mut notes.assumed)?)),
            _ if COMPANIONS.contains(&extension.as_str()) => others.push(path),
            _ => match bundle.text(number, &mut Vec::new()).ok().filter(|text| recognises(text)) {
                Some(text) => texts.push((path, text)),
                None => others.push(path),
            },
        }
    }
    notes.skip("Files of links, interchanges and other services", &others);
    let mut files: Vec<_> = texts.iter().map(|(name, text)| File { name: Some(name), text }).collect();
    files.sort_by_cached_key(|file| (file.is_update(), file.extracted()));
    read_files(&files, &stations, notes, options)
}

fn read_files(files: &[File<'_>], stations: &[String], mut notes: Notes, options: &ImportOptions) -> Result<Timetable> {
    let mut database = Database::default();
    for (number, file) in files.iter().enumerate() {
        options.progress.report("Reading schedules", 0.1 + 0.3 * number as f32 / files.len() as f32)?;
        database.apply(number, file.text).map_err(|error| file.locate(error))?;
    }
    stations.iter().for_each(|text| database.places.add_stations(text));
    if files.iter().all(File::is_update) {
        notes
            .assumed
            .push("This is only an update. For all trains, put it in one folder or zip with the full file.".into());
    }
    check_routes(
        &options.routes,
        database.trains.values().flat_map(|train| train.all()).map(|schedule| schedule.operator),
    )?;
    let mut calendar = Calendar::default();
    for train in database.trains.values() {
        train.count(&mut calendar, |schedule| schedule.is_train() && wants_route(&options.routes, schedule.operator));
    }
    let (date, days) = calendar.choose(options.date)?;
    let timetable = Timetable { date: Some(date), days, lines_are_pairs: true, notes, ..Timetable::default() };
    let mut reader =
        Reader { database: &database, timetable, stations: FxHashMap::default(), trips: FxHashMap::default() };
    reader.add_trips(files, day_of(date))?;
    reader.add_associations(day_of(date));
    Ok(reader.timetable)
}

struct Reader<'a> {
    database: &'a Database<'a>,
    timetable: Timetable,
    stations: FxHashMap<&'a str, StationId>,
    /// Each train's place among the trips, by its unique identifier.
    trips: FxHashMap<&'a str, usize>,
}

impl<'a> Reader<'a> {
    fn add_trips(&mut self, files: &[File<'_>], day: Day) -> Result<()> {
        let (mut others, mut flawed, mut holidays) = (Vec::new(), Vec::new(), 0);
        for (&id, schedule) in self.database.trains.iter().filter_map(|(id, train)| Some((id, train.on(day)?))) {
            if !schedule.is_train() {
                others.push(id);
                continue;
            }
            let header = schedule.header;
            let name = Some(header.field(33..=36)).filter(|headcode| !headcode.is_empty()).unwrap_or(id).into();
            let visits = self.visits(schedule).map_err(|error| files[schedule.file].locate(error))?;
            let (kind, long_distance) = kind(header);
            let class = self.timetable.class_named(kind, |usual| Class { long_distance, ..usual });
            let key = self.timetable.trips.len();
            let mut trip = Trip { key, name, route: schedule.operator.into(), class, visits, forms: None };
            if let Err(flaw) = trip.normalise() {
                flawed.push(format!("{id} {}", flaw.cause));
                continue;
            }
            holidays += usize::from(!header.field(29..=29).is_empty());
            self.trips.insert(id, key);
            self.timetable.trips.push(trip);
        }
        let notes = &mut self.timetable.notes;
        notes.skip("Buses and ships", &others);
        notes.skip("Schedules that cannot be read", &flawed);
        if holidays > 0 {
            notes.assumed.push(format!("The day is no bank holiday. On one, {holidays} of the trains would not run."));
        }
        Ok(())
    }

    fn visits(&mut self, schedule: &Schedule<'a>) -> Result<Vec<Visit>> {
        let (mut visits, mut line) = (Vec::new(), "");
        for record in records(schedule.text, schedule.header.line).skip(1) {
            // The arrival, departure and passing time, and the columns of the platform and the line.
            let (arrival, departure, pass, platform) = match record.kind() {
                "LO" if visits.is_empty() => (None, record.time(11)?, None, 20),
                "LI" if !visits.is_empty() => (record.time(11)?, record.time(16)?, record.time(21)?, 34),
                "LT" if !visits.is_empty() => (record.time(11)?, None, None, 20),
                "BX" | "TN" | "CR" | "LN" => continue,
                _ => break,
            };
            let (code, named) = (record.field(3..=9), |name: &str| (!name.is_empty()).then(|| name.into()));
            let station = self.stations.entry(code);
            let station = *station.or_insert_with(|| self.timetable.stations.push(self.database.places.station(code)));
            visits.push(Visit {
                times: arrival.or(departure).or(pass).zip(departure.or(arrival).or(pass)),
                stops: arrival.or(departure).is_some(),
                platform: named(record.field(platform..=platform + 2)),
                line: named(std::mem::replace(&mut line, record.field(platform + 3..=platform + 5))),
                ..Visit::passing(station)
            });
            if record.kind() == "LT" {
                return Ok(visits);
            }
        }
        Err(schedule
            .header
            .error("the schedule does not run from an LO record to an LT record; is the file cut short?"))
    }

    fn add_associations(&mut self, day: Day) {
        let mut portions = Vec::new();
        for ([main, other, _], association) in &self.database.associations {
            let Some((record, &main)) = association.on(day).zip(self.trips.get(main)) else { continue };
            let trips = &mut self.timetable.trips;
            match (record.field(35..=36), record.field(37..=37), self.trips.get(other)) {
                ("NP", "S" | "", Some(&other)) => trips[main].forms = Some(other),
                ("JJ" | "VV", _, other) => {
                    let other = other.map_or("a train of another day", |&other| &trips[other].name);
                    portions.push(format!("{} with {other}", trips[main].name));
                }
                _ => {}
            }
        }
        self.timetable.notes.skip("Joins and divides, whose portions run as trains of their own", &portions);
    }
}

/// The name of the train's class, and whether it is a long-distance one.
fn kind(header: Record<'_>) -> (&'static str, bool) {
    match (header.field(30..=30), header.field(31..=32).as_bytes()) {
        (_, b"XZ") => ("Sleeper", true),
        (_, [b'X', _]) => ("Express", true),
        (_, b"OL") => ("Metro", false),
        (_, [b'O', _]) => ("Stopping", false),
        (_, b"EE" | b"EL" | b"ES") => ("Empty stock", false),
        ("F" | "2" | "T" | "3", _) => ("Freight", false),
        _ => ("Other", false),
    }
}
