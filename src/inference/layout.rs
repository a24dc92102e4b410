//! A scenario with the network's points and lines, and one placeholder track in each section.

use std::sync::Arc;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::corridors::corridors;
use super::hops::{Basis, Hop, pair};
use super::limits;
use super::names::UniqueNames;
use super::routing::corridor_through;
use super::timetable::Timetable;
use super::topology::Topology;
use super::trains::add_trains;
use super::trip::StationId;
use crate::railway::{Corridor, Direction, Line, LineId, Metres, Network, Point, PointId, Scenario, Section, Track};

/// What a station has beyond the length of its longest train.
const STATION_MARGIN: Metres = 100;

/// What each point and line of the network stands for in the timetable.
#[derive(Default)]
pub struct Layout {
    pub stations: IndexVec<PointId, StationId>,
    pub hops: IndexVec<LineId, Hop>,
}

/// The scenario has a train for each trip, in the same order.
pub fn lay_out(timetable: &mut Timetable, topology: &Topology) -> (Scenario, Layout) {
    let (mut network, mut layout, mut names) = (Network::default(), Layout::default(), UniqueNames::default());
    let (mut points, mut lines) = (FxHashMap::<StationId, PointId>::default(), FxHashSet::default());
    let posts = timetable.posts().unwrap_or_default();
    for way in corridors(timetable) {
        for &id in &way {
            let station = &timetable.stations[id];
            points.entry(id).or_insert_with(|| {
                layout.stations.push(id);
                network.points.push(Point {
                    name: station.name.clone(),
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
            layout.hops.push(hop);
        }
        let corridor = corridor_through(&network, way.iter().map(|station| points[station]).collect());
        let known = topology.hop(way[0], way[1]).known.filter(|line| line.from == way[0]).and_then(|line| line.posts);
        let first_two = known.or_else(|| Some([*posts.get(&way[0])?, *posts.get(&way[1])?]));
        let start = first_two.filter(|[first, second]| first <= second).map_or(0, |[first, _]| first.round() as i64);
        network.corridors.push(Corridor { name: names.take(&corridor.name), start, ..corridor });
    }
    timetable.notes.assumed.extend(describe_lengths(&layout.hops.raw));

    // A point at which nothing stops is a junction, with no tracks of its own.
    for trip in &timetable.trips {
        let length = timetable.classes[trip.class].length;
        for visit in trip.visits.iter().filter(|visit| visit.stops || visit.platform.is_some()) {
            make_room(&mut network.points[points[&visit.station]].section, length);
        }
    }
    let longest = timetable.classes.iter().map(|class| class.length).max().unwrap_or(0);
    for (point, &station) in network.points.iter_mut().zip(&layout.stations) {
        if !timetable.stations[station].tracks.is_empty() {
            make_room(&mut point.section, longest);
        }
    }
    let mut scenario = Scenario { network: Arc::new(network), ..Scenario::default() };
    add_trains(&mut scenario, &timetable.classes, &timetable.trips, |station| points[&station]);
    (scenario, layout)
}

fn make_room(station: &mut Section, train_length: Metres) {
    if station.length < train_length + STATION_MARGIN {
        station.length = (train_length + STATION_MARGIN).min(limits::TRAIN_LENGTH);
        station.tracks = vec![Track { platform: Some(station.length), ..Track::new("", Direction::Both) }];
    }
}

fn describe_lengths(hops: &[Hop]) -> impl Iterator<Item = String> {
    let sources = [(Basis::Coordinates, "as the crow flies"), (Basis::RunningTime, "from running times")];
    sources.into_iter().filter_map(|(basis, how)| {
        let count = hops.iter().filter(|hop| hop.basis == basis).count();
        (count > 0).then(|| format!("Lengths are estimated {how}, for {count} of the {} lines.", hops.len()))
    })
}
