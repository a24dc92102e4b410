//! Matching a timetable's stations and ways to a network that already exists.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::error::{Error, Result};
use super::names::{folded, nearest};
use super::routing::Router;
use super::timetable::{Station, Timetable};
use super::trains::add_trains;
use super::trip::{StationId, Trip};
use crate::railway::{Line, Network, PointId, Scenario};

pub fn point_of(station: StationId) -> PointId {
    PointId::from_raw(station.raw())
}

pub fn station_of(point: PointId) -> StationId {
    StationId::from_raw(point.raw())
}

/// Makes the network's points the timetable's stations, and lays each trip along its lines.
pub fn lay_trips(
    timetable: &mut Timetable,
    source_names: &IndexVec<StationId, String>,
    network: &Network,
) -> Result<()> {
    match_stations(timetable, source_names, network);
    let mut router = Router::new(network);
    let mut between = |from, to| {
        let way = router.way(point_of(from), point_of(to))?;
        let open = way.iter().all(|&(line, _)| !network.lines[line].section.tracks.is_empty());
        open.then(|| way[..way.len() - 1].iter().map(|&(_, point)| station_of(point)).collect::<Vec<_>>())
    };
    let ends =
        |line: &Line| [(line.from, line.to), (line.to, line.from)].map(|ends| (ends, f64::from(line.section.length)));
    let lengths: FxHashMap<_, _> = network.lines.iter().flat_map(ends).collect();
    let mut elsewhere = Vec::new();
    timetable.trips.retain_mut(|trip| {
        let is_laid = trim(trip) && trip.clip(|from, to| between(from, to).is_some()) && trim(trip);
        if is_laid {
            trip.fill_in(|from, to| between(from, to).unwrap_or_default());
            trip.interpolate(|from, to| lengths[&(point_of(from), point_of(to))]);
        } else {
            elsewhere.push(trip.name.clone());
        }
        is_laid
    });
    if timetable.trips.is_empty() {
        let hint = timetable.notes.skipped.last().cloned().unwrap_or_default();
        return Err(Error::new(format!("no train runs between two points of the network. {hint}").trim_end()));
    }
    timetable.notes.skip("Trains that do not run on the network", &elsewhere);
    Ok(())
}

/// Cuts off ends that have no time, and returns whether a trip is left.
fn trim(trip: &mut Trip) -> bool {
    trip.trim();
    trip.normalise().is_ok()
}

/// By name, whatever its case and punctuation. Calls elsewhere are dropped.
fn match_stations(timetable: &mut Timetable, source_names: &IndexVec<StationId, String>, network: &Network) {
    let exact: FxHashMap<_, _> =
        network.points.iter_enumerated().map(|(id, point)| (point.name.as_str(), id)).collect();
    let loose: FxHashMap<_, _> =
        network.points.iter_enumerated().map(|(id, point)| (folded(&point.name), id)).collect();
    let by_name = |name: &str| exact.get(name).or_else(|| loose.get(&folded(name))).copied();
    let find = |(station, source_name): (&Station, &String)| by_name(&station.name).or_else(|| by_name(source_name));
    let points: IndexVec<StationId, _> = timetable.stations.iter().zip(source_names).map(find).collect();
    timetable
        .portions
        .retain_mut(|portion| points[portion.station].map(|point| portion.station = station_of(point)).is_some());
    timetable.lines.clear();
    let mut unknown = BTreeMap::new();
    for trip in &mut timetable.trips {
        trip.visits.retain_mut(|visit| {
            let found = points[visit.station];
            match found {
                Some(point) => visit.station = station_of(point),
                None => _ = unknown.insert(visit.station, &timetable.stations[visit.station].name),
            }
            found.is_some()
        });
    }
    // Only the first few are named, so only they need a suggestion.
    let named =
        |(index, name): (usize, &String)| match (index < 4).then(|| nearest(name, exact.keys().copied())).flatten() {
            Some(near) => format!("{name} (is it {near}?)"),
            None => name.clone(),
        };
    let unknown: Vec<_> = unknown.into_values().enumerate().map(named).collect();
    timetable.notes.skip("Calls at stations that the network lacks", &unknown);
    timetable.stations = network.points.iter().map(|point| Station::named(&point.name)).collect();
}

/// Has a train for each trip, in the same order.
pub fn scenario(timetable: &Timetable, network: Arc<Network>) -> Scenario {
    let mut scenario = Scenario { network, ..Scenario::default() };
    add_trains(&mut scenario, &timetable.classes, &timetable.trips, point_of);
    scenario
}
