//! Corrections to a source's stations: one for each mode, each with a name of its own and a believable place.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::geography::distance_between;
use super::hops::{Pair, pair};
use super::names::UniqueNames;
use super::statistics::median;
use super::timetable::Timetable;
use super::trip::StationId;
use crate::railway::{Location, Mode, Seconds};

/// In metres. A smaller error does little harm, and may be the rounding of times.
const NEAR: f64 = 3_000.0;

/// The stations that some trip visits, or some known line ends at.
pub fn in_use(timetable: &Timetable) -> impl Iterator<Item = StationId> + use<> {
    let mut used: IndexVec<StationId, _> = index_vec![false; timetable.stations.len()];
    let visited = timetable.trips.iter().flat_map(|trip| &trip.visits).map(|visit| visit.station);
    visited
        .chain(timetable.lines.iter().flat_map(|line| [line.from, line.to]))
        .for_each(|station| used[station] = true);
    used.into_iter_enumerated().filter_map(|(station, used)| used.then_some(station))
}

/// Gives each mode a station of its own, so that no train is routed over a metro or a tramway, and
/// numbers the namesakes. Modes that use one named platform do share the track, and stay together.
/// Returns the source's name for each station.
pub fn separate(timetable: &mut Timetable) -> IndexVec<StationId, String> {
    let mut modes: IndexVec<StationId, BTreeSet<Mode>> = index_vec![BTreeSet::new(); timetable.stations.len()];
    let (mut platforms, mut shared) = (FxHashMap::default(), BTreeSet::new());
    for trip in &timetable.trips {
        let mode = timetable.classes[trip.class].mode;
        for visit in &trip.visits {
            modes[visit.station].insert(mode);
            let platform = visit.platform.as_deref().map(|name| (visit.station, visit.stop, name));
            if platform.is_some_and(|platform| *platforms.entry(platform).or_insert(mode) != mode) {
                shared.insert(visit.station);
            }
        }
    }
    let mut source_names: IndexVec<StationId, _> =
        timetable.stations.iter().map(|station| station.name.clone()).collect();
    let (mut moved, mut added) = (FxHashMap::default(), Vec::new());
    for (id, modes) in modes.iter_enumerated().filter(|(id, _)| !shared.contains(id)) {
        for &mode in modes.iter().skip(1) {
            let mut station = timetable.stations[id].clone();
            source_names.push(station.name.clone());
            station.name = format!("{} ({})", station.name, mode_name(mode));
            added.push(station.name.clone());
            moved.insert((id, mode), timetable.stations.push(station));
        }
    }
    for trip in timetable.trips.iter_mut().filter(|_| !moved.is_empty()) {
        let mode = timetable.classes[trip.class].mode;
        for visit in &mut trip.visits {
            visit.station = moved.get(&(visit.station, mode)).copied().unwrap_or(visit.station);
        }
    }
    timetable.notes.assume("Trains, metros and trams share no track, so these are stations of their own", &added);
    let mut names = UniqueNames::default();
    for station in in_use(timetable) {
        timetable.stations[station].name = names.take(&timetable.stations[station].name);
    }
    source_names
}

/// As a planner would call it, in lower case.
pub fn mode_name(mode: Mode) -> &'static str {
    match mode {
        Mode::Rail => "rail",
        Mode::Metro => "metro",
        Mode::Tram => "tram",
    }
}

/// In m/s: more than any train of the mode averages between two stops.
fn speed_bound(mode: Mode) -> f64 {
    match mode {
        Mode::Rail => 110.0,
        Mode::Metro | Mode::Tram => 45.0,
    }
}

/// Finds the stations that trains could not reach in time from most of their neighbours, and
/// moves each to the middle of those neighbours.
pub fn mend_locations(timetable: &mut Timetable) {
    let mut out_of_reach: IndexVec<StationId, Vec<StationId>> = index_vec![Vec::new(); timetable.stations.len()];
    let mut within_reach: IndexVec<StationId, usize> = index_vec![0; timetable.stations.len()];
    for ([a, b], reach) in reaches(timetable) {
        let Some((here, there)) = timetable.stations[a].location.zip(timetable.stations[b].location) else { continue };
        for (own, other) in [(a, b), (b, a)] {
            if distance_between(here, there) > reach.max(NEAR) {
                out_of_reach[own].push(other);
            } else {
                within_reach[own] += 1;
            }
        }
    }
    let Some(middle) = middle_of(timetable, in_use(timetable)) else { return };
    let remoteness =
        |station: StationId| timetable.stations[station].location.map(|at| distance_between(at, middle) as u64);
    // A terminus beside a misplaced stop is out of reach too, so the worst are taken first.
    let mut suspects: Vec<_> = out_of_reach.indices().filter(|&at| out_of_reach[at].len() > within_reach[at]).collect();
    suspects.sort_by_cached_key(|&station| Reverse((remoteness(station), out_of_reach[station].len())));
    let mut names = Vec::new();
    for station in suspects {
        let sound = out_of_reach[station].iter().copied().filter(|&other| !timetable.stations[other].is_misplaced);
        if sound.clone().count() > within_reach[station] {
            let location = middle_of(timetable, sound);
            let station = &mut timetable.stations[station];
            (station.location, station.is_misplaced) = (location, true);
            names.push(station.name.clone());
        }
    }
    timetable
        .notes
        .assume("Stations that lie too far off for their running times are moved, and their lines go by those", &names);
}

/// For each hop, the metres that its slowest train could have covered.
fn reaches(timetable: &Timetable) -> BTreeMap<Pair, f64> {
    const ROUNDING: Seconds = 60;
    let mut reaches = FxHashMap::default();
    for trip in &timetable.trips {
        let speed = speed_bound(timetable.classes[trip.class].mode);
        let mut timed = trip.visits.iter().filter_map(|visit| visit.times).peekable();
        let mut left = trip.departure();
        for leg in trip.visits.windows(2) {
            // A leg with no time of its own has at most that between the timed calls around it.
            left = leg[0].times.and_then(|_| timed.next()).map_or(left, |(_, departure)| departure);
            let run = timed.peek().map_or(0, |&(arrival, _)| arrival - left);
            let reach = reaches.entry(pair(leg[0].station, leg[1].station)).or_insert(0.0);
            *reach = f64::max(*reach, speed * (run + ROUNDING) as f64);
        }
    }
    reaches.into_iter().collect()
}

/// The mean of one or two places, and the median of more.
fn middle_of(timetable: &Timetable, stations: impl Iterator<Item = StationId>) -> Option<Location> {
    let (latitudes, longitudes): (Vec<_>, Vec<_>) = stations
        .filter_map(|station| timetable.stations[station].location)
        .map(|at| (at.latitude, at.longitude))
        .unzip();
    let middle = |degrees: Vec<f64>| if let [a, b] = degrees[..] { Some(a.midpoint(b)) } else { median(degrees) };
    Some(Location { latitude: middle(latitudes)?, longitude: middle(longitudes)? })
}
