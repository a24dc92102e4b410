//! A scenario with the network's shape and speeds, and one stand-in track in each section.

use std::sync::Arc;

use index_vec::index_vec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::corridors::corridors;
use super::timetable::{StationId, Timetable};
use super::topology::{Basis, Topology, median, pair};
use super::trains::{UniqueNames, add_trains};
use crate::formats::limits;
use crate::formats::routing::corridor_through;
use crate::railway::{Corridor, Direction, Line, Metres, Network, Point, PointId, Scenario, Section, Track};

/// What a station has beyond the length of its longest train.
const STATION_MARGIN: Metres = 100;
/// A train's top speed over its mean speed between two points.
const PEAK_SPEED: f64 = 1.25;

pub fn skeleton(timetable: &mut Timetable, topology: &Topology) -> Scenario {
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
    set_speeds(&mut scenario);
    scenario
}

fn describe_lengths(bases: &[Basis]) -> impl Iterator<Item = String> {
    let sources = [(Basis::Coordinates, "as the crow flies"), (Basis::RunningTime, "from running times")];
    sources.into_iter().filter_map(|(basis, how)| {
        let count = bases.iter().filter(|&&own| own == basis).count();
        (count > 0).then(|| format!("Lengths are estimated {how}, for {count} of the {} lines.", bases.len()))
    })
}

/// Limits under which a new train runs much as the faster half of the timetabled ones do.
fn set_speeds(scenario: &mut Scenario) {
    let mut speeds = index_vec![Vec::new(); scenario.network.lines.len()];
    let network = Arc::make_mut(&mut scenario.network);
    for calls in scenario.trains.iter().flat_map(|train| train.calls.windows(2)) {
        let Some(leg) = calls[1].leg else { continue };
        let run = (calls[1].arrival - calls[0].departure).max(30);
        speeds[leg.line].push(3.6 * f64::from(network.lines[leg.line].section.length) / run as f64);
    }
    let mut fastest = index_vec![0; network.points.len()];
    for (line, mut speeds) in network.lines.iter_mut().zip(speeds) {
        let middle = median(speeds.clone()).unwrap_or_default();
        speeds.retain(|&speed| speed >= middle);
        let limit = ((PEAK_SPEED * median(speeds).unwrap_or_default() / 10.0).ceil() as u32).clamp(3, 35) * 10;
        line.section.tracks[0].speed_limit = limit;
        for end in [line.from, line.to] {
            fastest[end] = limit.max(fastest[end]);
        }
    }
    for (point, &limit) in network.points.iter_mut().zip(&fastest) {
        point.section.tracks.iter_mut().for_each(|track| track.speed_limit = limit);
    }
    for train in &scenario.trains {
        let class = &mut scenario.classes[train.class];
        let limits = train.calls.iter().filter_map(|call| Some(network.track(call.leg?.track_id()).speed_limit));
        class.top_speed = limits.fold(class.top_speed, u32::max);
    }
}
