//! The unit of `shape_dist_traveled`, which a feed does not state.

use std::collections::BTreeSet;

use crate::inference::{Timetable, Trip, Visit, distance_between, median};

/// Each with its metres, from the shortest.
const UNITS: [(&str, f64); 4] = [("feet", 0.3048), ("metres", 1.0), ("kilometres", 1_000.0), ("miles", 1_609.344)];
/// In m/s: what trams to expresses average.
const SPEEDS: std::ops::Range<f64> = 3.0..90.0;

/// Converts all distances to metres, and drops those that fit no unit.
pub fn to_metres(timetable: &mut Timetable) {
    let scales: Vec<_> = timetable.trips.iter().map(|trip| scale(timetable, trip)).collect();
    let usual = median(scales.iter().flatten().copied().collect()).and_then(unit_for);
    let (mut used, mut dropped) = (BTreeSet::new(), Vec::new());
    for (trip, scale) in timetable.trips.iter_mut().zip(scales) {
        // A feed that is merged from several may have several units.
        let unit = match scale {
            Some(scale) => {
                usual.filter(|(_, metres)| (0.7..3.0).contains(&(metres / scale))).or_else(|| unit_for(scale))
            }
            None => usual.or_else(|| unit_by_speed(trip)),
        };
        if trip.visits.iter().any(|visit| visit.distance.is_some_and(|distance| distance != 0.0)) {
            used.extend(unit.map(|(name, _)| name));
            dropped.extend(unit.is_none().then(|| trip.name.clone()));
        }
        for visit in &mut trip.visits {
            visit.distance = visit.distance.zip(unit).map(|(distance, (_, metres))| distance * metres);
        }
    }
    timetable
        .notes
        .assume("The feed does not give the unit of its distances, which are taken for", &Vec::from_iter(used));
    timetable.notes.skip("Distances that fit none of metres, kilometres, feet and miles", &dropped);
}

/// The metres of straight line that the trip usually covers in one of the feed's units.
fn scale(timetable: &Timetable, trip: &Trip) -> Option<f64> {
    let place = |visit: &Visit| timetable.stations[visit.station].location;
    let scale = |leg: &[Visit]| {
        Some(distance_between(place(&leg[0])?, place(&leg[1])?) / (leg[1].distance? - leg[0].distance?))
    };
    median(trip.visits.windows(2).filter_map(scale).filter(|scale| scale.is_normal()).collect())
}

/// The least unit in which the railway is no shorter than the straight line, or failing that, not by much.
fn unit_for(scale: f64) -> Option<(&'static str, f64)> {
    [0.96..2.5, 0.7..0.96]
        .iter()
        .find_map(|winding| UNITS.into_iter().find(|(_, metres)| winding.contains(&(metres / scale))))
}

/// With no map, only metres and kilometres can be told apart.
fn unit_by_speed(trip: &Trip) -> Option<(&'static str, f64)> {
    let speed = (trip.visits.last()?.distance? - trip.visits[0].distance?) / (trip.arrival() - trip.departure()) as f64;
    UNITS[1..3].iter().copied().find(|(_, metres)| SPEEDS.contains(&(speed * metres)))
}
