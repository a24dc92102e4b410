//! Keeping only the routes and the corridor that the user chose.

use std::collections::{BTreeMap, BTreeSet};

use super::error::{Error, Result};
use super::hops::pair;
use super::stations::in_use;
use super::timetable::Timetable;
use super::trip::{DAY_BEFORE_MARK, Route, StationId};

/// Whether a route is among the chosen ones, by any of its names. With none chosen, all are.
pub fn wants_route<'a>(chosen: &[String], mut names: impl Iterator<Item = &'a str>) -> bool {
    chosen.is_empty() || names.any(|name| chosen.iter().any(|wanted| same(wanted, name)))
}

fn same(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.to_lowercase()
}

/// Refuses a chosen route that the source does not have.
pub fn check_routes<'a>(chosen: &[String], known: impl Iterator<Item = &'a str> + Clone) -> Result<()> {
    match chosen.iter().find(|wanted| !known.clone().any(|route| same(wanted, route))) {
        Some(unknown) => Err(Error::unknown("route", unknown, known)),
        None => Ok(()),
    }
}

/// Returns all routes, with the number of the day's own trains.
pub fn keep_routes(timetable: &mut Timetable, chosen: &[String]) -> Result<Vec<(String, usize)>> {
    if timetable.trips.is_empty() {
        let reasons = timetable.notes.skipped.join(" ");
        return Err(Error::new(format!("it has no train that can be read. {reasons}").trim_end()));
    }
    // A source with dates has checked them against all its days.
    if timetable.days.is_empty() {
        check_routes(chosen, timetable.trips.iter().map(|trip| &trip.route).flat_map(Route::names))?;
    }
    let mut routes: BTreeMap<&str, usize> = BTreeMap::new();
    for trip in &timetable.trips {
        *routes.entry(trip.route.name()).or_default() += usize::from(!trip.name.ends_with(DAY_BEFORE_MARK));
    }
    let routes = routes.into_iter().map(|(name, trains)| (name.into(), trains)).collect();
    timetable.trips.retain(|trip| wants_route(chosen, trip.route.names()));
    if timetable.trips.is_empty() {
        let reasons = timetable.notes.skipped.join(" ");
        return Err(Error::new(format!("the chosen routes have no train that can be read. {reasons}").trim_end()));
    }
    Ok(routes)
}

/// The names of those that are in use, in the order of the alphabet.
pub fn stations(timetable: &Timetable) -> Vec<String> {
    let names: BTreeSet<_> = in_use(timetable).map(|station| &timetable.stations[station].name).collect();
    names.into_iter().cloned().collect()
}

/// Cuts each trip down to the corridor. `way` gives the stations from one to another, with both.
pub fn keep_corridor(
    timetable: &mut Timetable,
    corridor: &[String],
    mut way: impl FnMut(StationId, StationId) -> Option<Vec<StationId>>,
) -> Result<()> {
    if corridor.is_empty() {
        return Ok(());
    }
    let served = in_use(timetable).collect::<Vec<_>>();
    let name = |station: &StationId| timetable.stations[*station].name.as_str();
    let find = |wanted: &String| {
        let found = served.iter().find(|station| same(wanted, name(station)));
        found.ok_or_else(|| Error::unknown("station", wanted, served.iter().map(name)))
    };
    let mut lines = BTreeSet::new();
    for ends in corridor.iter().map(find).collect::<Result<Vec<_>>>()?.windows(2) {
        let apart = || Error::new(format!("no railway leads from {} to {}", name(ends[0]), name(ends[1])));
        lines.extend(way(*ends[0], *ends[1]).ok_or_else(apart)?.windows(2).map(|line| pair(line[0], line[1])));
    }
    timetable.lines.retain(|line| lines.contains(&pair(line.from, line.to)));
    let before = timetable.trips.len();
    timetable.trips.retain_mut(|trip| trip.clip(|from, to| lines.contains(&pair(from, to))));
    if timetable.trips.is_empty() {
        return Err(Error::new("no train runs on the corridor; it needs two or more different stations"));
    }
    timetable.notes.assumed.push("Trains start and end where they join and leave the corridor.".into());
    timetable.notes.skip_count("Trains that do not use the corridor", before - timetable.trips.len());
    Ok(())
}
