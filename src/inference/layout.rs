//! A scenario with the network's points and lines, and one placeholder track in each section.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::corridors::corridors;
use super::hops::{Basis, pair};
use super::limits;
use super::names::UniqueNames;
use super::routing::corridor_through;
use super::timetable::Timetable;
use super::topology::Topology;
use super::trains::add_trains;
use super::trip::StationId;
use crate::railway::{Corridor, Direction, Line, Metres, Network, Point, PointId, Scenario, Section, Track};

/// What a station has beyond the length of its longest train.
const STATION_MARGIN: Metres = 100;

/// Has a train for each trip, in the same order.
pub fn lay_out(timetable: &mut Timetable, topology: &Topology) -> Scenario {
    let (mut network, mut names) = (Network::default(), UniqueNames::default());
    let (mut points, mut lines) = (FxHashMap::<StationId, PointId>::default(), FxHashSet::default());
    let (mut bases, mut corridor_names) = (Vec::new(), UniqueNames::default());
    for way in corridors(timetable) {
        for &id in &way {
            let station = &timetable.stations[id];
            points.entry(id).or_insert_with(|| {
                network.points.push(Point {
                    name: names.take(&station.name),
                    location: station.location,
                    ..Point::default()
                })
            });
        }
        for ends in way.windows(2).filter(|ends| lines.insert(pair(ends[0], ends[1]))) {
            let hop = topology.hop(ends[0], ends[1]);
            let section =
                Section { length: hop.length, tracks: vec![Track::new("", Direction::Both)], ..Section::default() };
            network.lines.push(Line { from: points[&ends[0]], to: points[&ends[1]], section });
            bases.push(hop.basis);
        }
        let corridor = corridor_through(&network, way.iter().map(|station| points[station]).collect());
        network.corridors.push(Corridor { name: corridor_names.take(&corridor.name), ..corridor });
    }
    timetable.notes.assumed.extend(describe_lengths(&bases));

    // A point at which nothing stops is a junction, with no tracks of its own.
    for trip in &timetable.trips {
        let length = timetable.classes[trip.class].length;
        for visit in trip.visits.iter().filter(|visit| visit.stops || visit.platform.is_some()) {
            let section = &mut network.points[points[&visit.station]].section;
            if section.length < length + STATION_MARGIN {
                section.length = (length + STATION_MARGIN).min(limits::TRAIN_LENGTH);
                section.tracks = vec![Track { platform: Some(section.length), ..Track::new("", Direction::Both) }];
            }
        }
    }
    let mut scenario = Scenario { network: Arc::new(network), ..Scenario::default() };
    add_trains(&mut scenario, &timetable.classes, &timetable.trips, |station| points[&station]);
    scenario
}

fn describe_lengths(bases: &[Basis]) -> impl Iterator<Item = String> {
    let sources = [(Basis::Coordinates, "as the crow flies"), (Basis::RunningTime, "from running times")];
    sources.into_iter().filter_map(|(basis, how)| {
        let count = bases.iter().filter(|&&own| own == basis).count();
        (count > 0).then(|| format!("Lengths are estimated {how}, for {count} of the {} lines.", bases.len()))
    })
}
