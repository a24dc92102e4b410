//! One day of a feed, as a timetable.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::feed::{Feed, Ids};
use super::routes::{self, Route};
use super::services::{self, Service};
use super::{stop_times, stops};
use crate::formats::calendar::{Calendar, day_of};
use crate::formats::limits;
use crate::formats::options::ImportOptions;
use crate::formats::source::Bundle;
use crate::inference::{Result, Timetable, Trip, Visit, check_routes, wants_route};
use crate::railway::Time;

/// With more routes than this, and about one train on each, a feed names its trains as routes.
const MANY_ROUTES: usize = 30;

/// A row of `trips.txt`.
struct Entry<'a> {
    id: String,
    short_name: String,
    block: String,
    route: &'a Route,
    service: Option<(&'a String, &'a Service)>,
    /// Its departures, if it repeats.
    repeats: Option<&'a Vec<Time>>,
}

impl Entry<'_> {
    fn trains(&self) -> usize {
        self.repeats.map_or(1, Vec::len)
    }
}

pub fn read(bundle: Bundle<'_>, options: &ImportOptions) -> Result<Timetable> {
    let mut feed = Feed::new(bundle)?;
    let (routes, services, repeats) =
        (routes::read(&mut feed)?, services::read(&mut feed)?, stop_times::departures(&mut feed)?);
    check_routes(
        &options.routes,
        routes.all.values().filter(|route| route.is_rail()).map(|route| route.name.as_str()),
    )?;
    let (mut entries, mut wanted) = (Vec::new(), Ids::new("trip_id"));
    feed.rows("trips.txt", ["trip_id", "route_id", "service_id", "trip_short_name", "block_id"], 3, |row| {
        let [id, route, service, short_name, block] = row.cells;
        let (route, service, repeats) = (routes.get(route)?, services.get_key_value(service), repeats.get(id));
        entries.push(Entry {
            id: id.into(),
            short_name: short_name.into(),
            block: block.into(),
            route,
            service,
            repeats,
        });
        wanted.add(id, None)
    })?;

    let mut timetable = Timetable { name: agency(&mut feed)?, ..Timetable::default() };
    keep_one_day(&mut entries, &mut timetable, options)?;
    limits::at_most("trains", entries.iter().map(Entry::trains).sum(), limits::TRAINS)?;
    wanted.all.extend(entries.iter().enumerate().map(|(index, entry)| (entry.id.clone(), Some(index))));
    let stops = stops::read(&mut feed, &mut timetable.stations)?;
    let visits = stop_times::read(&mut feed, &wanted, &stops, &options.progress)?;
    let calls = entries.iter().zip(&visits).map(|(entry, visits)| entry.trains() * visits.len());
    limits::at_most("calls", calls.sum(), limits::CALLS)?;

    add_trips(&mut timetable, &entries, visits);
    stop_times::distances_to_metres(&mut timetable);
    timetable.notes.assumed.append(&mut feed.notes);
    Ok(timetable)
}

/// The first agency's name.
fn agency(feed: &mut Feed<'_>) -> Result<String> {
    let mut first = None;
    feed.optional_rows("agency.txt", ["agency_name"], 0, |row| {
        first.get_or_insert_with(|| row.cells[0].to_owned());
        Ok(())
    })?;
    Ok(first.unwrap_or_default())
}

fn keep_one_day(entries: &mut Vec<Entry<'_>>, timetable: &mut Timetable, options: &ImportOptions) -> Result<()> {
    let mut trains = FxHashMap::default();
    for entry in entries.iter().filter(|entry| entry.route.is_rail() && wants_route(&options.routes, &entry.route.name))
    {
        if let Some((id, service)) = entry.service {
            trains.entry(id).or_insert((service, 0)).1 += entry.trains() as i64;
        }
    }
    let mut calendar = Calendar::default();
    trains.into_values().for_each(|(service, trains)| service.count(&mut calendar, trains));
    let (date, days) = calendar.choose(options.date)?;
    (timetable.date, timetable.days) = (Some(date), days);

    let undated: Vec<_> = entries.iter().filter(|entry| entry.service.is_none()).map(|entry| &entry.id).collect();
    timetable.notes.skip("Trips whose service is in no calendar", &undated);
    let day = day_of(date);
    entries.retain(|entry| entry.service.is_some_and(|(_, service)| service.runs(day)));
    let others: BTreeSet<_> =
        entries.iter().map(|entry| entry.route).filter(|route| !route.is_rail()).map(|route| &route.name).collect();
    timetable.notes.skip("Routes that are not rail, metro or tram", &Vec::from_iter(others));
    entries.retain(|entry| entry.route.is_rail());
    Ok(())
}

fn add_trips(timetable: &mut Timetable, entries: &[Entry<'_>], visits: Vec<Vec<Visit>>) {
    let routes = entries.iter().map(|entry| &entry.route.name).collect::<BTreeSet<_>>().len();
    let routes_are_trains = routes > MANY_ROUTES && routes * 2 > entries.len();
    let (mut flawed, mut blocks) = (Vec::new(), BTreeMap::<_, Vec<_>>::new());
    let mut services = Vec::new();
    for (entry, visits) in entries.iter().zip(visits) {
        let route = entry.route;
        let (name, class) = match route.name.split(|character: char| !character.is_alphabetic()).next() {
            Some(kind) if routes_are_trains => (&route.name, if kind.is_empty() { "Train" } else { kind }),
            _ => (&entry.id, route.class_name.as_str()),
        };
        let name = if entry.short_name.is_empty() { name } else { &entry.short_name }.clone();
        let class = timetable.class_named(class, |usual| route.class(usual));
        let mut trip = Trip { key: 0, name, route: route.name.clone(), class, visits, forms: None };
        match trip.normalise() {
            Ok(()) => services.push((entry, trip)),
            Err(flaw) => flawed.push(format!("{} {}", trip.name, flaw.cause)),
        }
    }
    timetable.notes.skip("Trips that cannot be read", &flawed);

    services.sort_by_key(|(entry, trip)| {
        entry.repeats.and_then(|times| times.first().copied()).unwrap_or(trip.departure())
    });
    for (entry, trip) in services {
        let Some(departures) = entry.repeats else {
            if !entry.block.is_empty() {
                blocks.entry(&entry.block).or_default().push(timetable.trips.len());
            }
            timetable.trips.push(trip);
            continue;
        };
        timetable.trips.extend(departures.iter().map(|&departure| repeated(&trip, departure)));
    }
    timetable.trips.iter_mut().enumerate().for_each(|(key, trip)| trip.key = key);
    for turn in blocks.values().flat_map(|block| block.windows(2)) {
        timetable.trips[turn[0]].forms = Some(turn[1]);
    }
}

fn repeated(template: &Trip, departure: Time) -> Trip {
    let mut trip = Trip { name: format!("{} {departure}", template.name), ..template.clone() };
    let shift = |time: Time| (time + (departure - template.departure())).min(Time::MAX);
    for visit in &mut trip.visits {
        visit.times = visit.times.map(|(arrival, departure)| (shift(arrival), shift(departure)));
    }
    trip
}
