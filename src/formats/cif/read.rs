//! One day of a CIF file, as a timetable.

use rustc_hash::{FxHashMap, FxHashSet};

use super::files::{self, File, Texts};
use super::location::Location;
use super::record::{Record, records};
use super::schedules::{Database, Schedule};
use crate::formats::calendar::{Calendar, Day, day_of};
use crate::formats::options::ImportOptions;
use crate::formats::source::Bundle;
use crate::inference::{DAY, Portion, Result, Route, StationId, Timetable, Trip, Visit, check_routes, wants_route};
use crate::railway::Mode;

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    read_files(&[File { name: None, text }], &[], options)
}

/// Reads a full file, its updates and its station names.
pub fn read_bundle(bundle: &mut Bundle<'_>, options: &ImportOptions) -> Result<Timetable> {
    let texts = Texts::of(bundle)?;
    let files: Vec<_> = texts.timetables.iter().map(|(name, text)| File { name: Some(name), text }).collect();
    let mut timetable = read_files(&files, &texts.station_names, options)?;
    timetable.notes.skip("Files of links, interchanges and other services", &texts.others);
    Ok(timetable)
}

fn read_files(files: &[File<'_>], station_names: &[String], options: &ImportOptions) -> Result<Timetable> {
    let (mut timetable, mut database) = (Timetable::default(), Database::default());
    let files = files::in_order(files, &mut timetable.notes);
    for (number, file) in files.iter().enumerate() {
        options.progress.report("Reading schedules", 0.1 + 0.3 * number as f32 / files.len() as f32)?;
        database.apply(number, file.text, &options.progress).map_err(|error| file.locate(error))?;
    }
    station_names.iter().for_each(|text| database.places.add_stations(text));
    check_routes(
        &options.routes,
        database.trains.values().flat_map(|train| train.all()).map(|schedule| schedule.operator),
    )?;
    let mut calendar = Calendar::default();
    for train in database.trains.values() {
        train.count(&mut calendar, |schedule| {
            schedule.is_train() && wants_route(&options.routes, [schedule.operator].into_iter())
        });
    }
    let (date, days) = calendar.choose(options.date)?;
    (timetable.date, timetable.days, timetable.lines_are_pairs) = (Some(date), days, true);
    let (stations, keys) = Default::default();
    let mut reader = Reader { database: &database, files: &files, day: day_of(date), timetable, stations, keys };
    reader.add_own_trips()?;
    reader.add_day_before()?;
    reader.add_associations();
    Ok(reader.timetable)
}

struct Reader<'a> {
    database: &'a Database<'a>,
    files: &'a [File<'a>],
    /// The service day.
    day: Day,
    timetable: Timetable,
    stations: FxHashMap<&'a str, StationId>,
    /// Each trip's key, by the train's unique identifier and the day on which it starts.
    keys: FxHashMap<(&'a str, Day), usize>,
}

/// The paths of one day that are not used.
#[derive(Default)]
struct Unused<'a> {
    alternatives_seen: FxHashSet<(&'a str, &'a str)>,
    as_required: Vec<String>,
    unreadable: Vec<String>,
}

impl<'a> Reader<'a> {
    fn schedules(&self, day: Day) -> impl Iterator<Item = (&'a str, &'a Schedule<'a>)> + use<'a> {
        self.database.trains.iter().filter_map(move |(&id, train)| Some((id, train.on(day)?)))
    }

    fn add_own_trips(&mut self) -> Result<()> {
        let (mut unused, mut holidays) = (Unused::default(), 0);
        for (id, schedule) in self.schedules(self.day) {
            if let Some(trip) = self.trip(id, schedule, &mut unused)? {
                holidays += usize::from(!schedule.header.field(29..=29).is_empty());
                self.keys.insert((id, self.day), self.timetable.add(trip)?);
            }
        }
        let others: Vec<_> =
            self.schedules(self.day).filter(|(_, schedule)| !schedule.is_train()).map(|(id, _)| id).collect();
        let notes = &mut self.timetable.notes;
        notes.skip("Buses and ships", &others);
        notes.skip("Paths that run only as required (Q), or in place of another that is kept (Y)", &unused.as_required);
        notes.skip("Schedules that cannot be read", &unused.unreadable);
        if holidays > 0 {
            notes.assumed.push(format!("The day is no bank holiday. On one, {holidays} of the trains would not run."));
        }
        Ok(())
    }

    /// Adds the trains of the day before that run past midnight, or wait past it for their next working.
    fn add_day_before(&mut self) -> Result<()> {
        let (day, mut unused) = (self.day - 1, Unused::default());
        let waiting: FxHashSet<_> = (self.associations(day))
            .filter(|link| link.kind == "NP" && self.keys.contains_key(&link.other))
            .map(|link| link.main)
            .collect();
        for (id, schedule) in self.schedules(day) {
            // A schedule of another day that cannot be read is reported on that day.
            let Ok(Some(trip)) = self.trip(id, schedule, &mut unused) else { continue };
            if trip.arrival().0 > DAY || waiting.contains(&(id, day)) {
                self.keys.insert((id, day), self.timetable.add(trip.days_before(1))?);
            }
        }
        Ok(())
    }

    fn trip(&mut self, id: &str, schedule: &Schedule<'a>, unused: &mut Unused<'a>) -> Result<Option<Trip>> {
        if !schedule.is_train() {
            return Ok(None);
        }
        let header = schedule.header;
        let name = Some(header.field(33..=36)).filter(|headcode| !headcode.is_empty()).unwrap_or(id);
        // Alternative paths share a headcode, if the file gives one, and an operator.
        let is_first = |seen: &mut FxHashSet<_>| {
            header.field(33..=36).is_empty() || seen.insert((header.field(33..=36), schedule.operator))
        };
        if schedule.runs_as_required() || (schedule.is_alternative() && !is_first(&mut unused.alternatives_seen)) {
            unused.as_required.push(format!("{name} ({id})"));
            return Ok(None);
        }
        let visits = self.visits(schedule).map_err(|error| self.files[schedule.file].locate(error))?;
        let (kind, long_distance) = kind(header);
        let class = self.timetable.class(kind, Mode::Rail, None, |class| class.long_distance = long_distance);
        let mut trip = Trip::new(name, Route::new([schedule.operator]), class, visits);
        Ok(trip
            .normalise()
            .map_err(|error| unused.unreadable.push(format!("{id} {}", error.cause)))
            .ok()
            .map(|()| trip))
    }

    fn visits(&mut self, schedule: &Schedule<'a>) -> Result<Vec<Visit>> {
        let (mut visits, mut line, mut allowance) = (Vec::<Visit>::new(), "", 0);
        for record in records(schedule.text, schedule.header.line).skip(1) {
            let location = match record.kind() {
                "BX" | "TN" | "CR" | "LN" => continue,
                "LO" if visits.is_empty() => Location::origin(record)?,
                "LI" if !visits.is_empty() => Location::intermediate(record)?,
                "LT" if !visits.is_empty() => Location::terminus(record)?,
                _ => break,
            };
            let (code, named) = (record.field(3..=9), |name: &str| (!name.is_empty()).then(|| name.into()));
            let station = self.stations.entry(code);
            let station = *station.or_insert_with(|| self.timetable.stations.push(self.database.places.station(code)));
            let Location { arrival, departure, pass, .. } = location;
            let mut visit =
                Visit::timed(station, arrival.or(pass), departure.or(pass), arrival.or(departure).is_some());
            let run = visits.last().and_then(|before| Some((visit.times?.0 - before.times?.1).rem_euclid(DAY)));
            visit.recovery = run.filter(|&run| allowance > 0 && run > 0).map(|run| allowance as f32 / run as f32);
            // The path is the line of arrival, which is given where it is not the line of departure.
            (visit.platform, visit.line) = (named(location.platform), named(location.path).or_else(|| named(line)));
            (line, allowance) = (location.line, location.allowance);
            visits.push(visit);
            if record.kind() == "LT" {
                return Ok(visits);
            }
        }
        Err(schedule
            .header
            .error("the schedule does not run from an LO record to an LT record; is the file cut short?"))
    }

    /// Those whose main train starts on that day.
    fn associations(&self, day: Day) -> impl Iterator<Item = Association<'a>> + use<'a> {
        self.database.associations.iter().filter_map(move |(&[main, other, _], variants)| {
            let record = variants.on(day)?;
            let other_day = match record.field(37..=37) {
                "N" => day + 1,
                "P" => day - 1,
                _ => day,
            };
            Some(Association {
                kind: record.field(35..=36),
                main: (main, day),
                other: (other, other_day),
                place: record.field(38..=44),
            })
        })
    }

    fn add_associations(&mut self) {
        let mut next_day = Vec::new();
        for link in self.associations(self.day - 1).chain(self.associations(self.day)) {
            let Some(&main) = self.keys.get(&link.main) else { continue };
            match (link.kind, self.keys.get(&link.other), self.stations.get(link.place)) {
                ("NP", Some(&other), _) => self.timetable.trips[main].forms = Some(other),
                ("JJ" | "VV", Some(&trip), Some(&station)) => {
                    self.timetable.portions.push(Portion { trip, host: main, station })
                }
                (_, None, _) if link.other.1 > self.day => next_day.push(self.timetable.trips[main].name.clone()),
                _ => {}
            }
        }
        self.timetable.notes.skip("Turn-rounds, joins and divides with a train of the next day", &next_day);
    }
}

/// A next working (`NP`), a join (`JJ`) or a divide (`VV`) between two trains, each with its day.
struct Association<'a> {
    kind: &'a str,
    main: (&'a str, Day),
    other: (&'a str, Day),
    place: &'a str,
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
