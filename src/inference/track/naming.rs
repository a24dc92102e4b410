//! Names for the points, tracks and switches that the source leaves unnamed.

use index_vec::IndexVec;
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};

use super::derived::Derived;
use super::geometry::distance;
use super::graph::{Position, Site, SiteId, TrackGraph};
use crate::inference::names::UniqueNames;
use crate::railway::{Direction, PointId, Track};

/// In metres: how far a junction's node may lie from the middle of its switches.
const FROM_JUNCTION: f64 = 600.0;
const COMPASS: [&str; 8] = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];

/// Gives each point its location, and its site's name or else one that says where it is: `Weimar 2.3 km E`.
pub fn name_points(
    derived: &mut Derived,
    graph: &TrackGraph,
    sites: &IndexVec<SiteId, Site>,
    end_names: &FxHashMap<PointId, String>,
) {
    let Derived { network, points, .. } = derived;
    let places: IndexVec<PointId, _> = points.iter().map(|point| point.place).collect();
    let origin = graph.origin.filter(|_| graph.is_to_scale());
    let on_map = |point: PointId| Some(GeomWithData::new(places[point].filter(|_| origin.is_some())?, point));
    let mut unnamed =
        RTree::bulk_load(points.indices().filter(|&point| points[point].sites.is_empty()).filter_map(on_map).collect());
    for (id, site) in sites.iter_enumerated().filter(|(_, site)| site.is_junction) {
        let Some(at) = site.location.zip(origin).map(|(location, origin)| location.seen_from(origin)) else { continue };
        if let Some(near) =
            unnamed.nearest_neighbor(at).copied().filter(|near| distance(*near.geom(), at) <= FROM_JUNCTION)
        {
            points[near.data].sites.push(id);
            unnamed.remove(&near);
        }
    }
    let given = |point: PointId| points[point].sites.first().map(|&site| &sites[site].name).or(end_names.get(&point));
    let mut names: IndexVec<PointId, String> =
        points.indices().map(|point| given(point).map_or("", |name| name.trim()).into()).collect();
    // A drawing of one station is named after it.
    let largest = points
        .indices()
        .filter(|&point| network.points[point].has_tracks())
        .max_by_key(|&point| network.points[point].section.tracks.len());
    if let Some(largest) = largest.filter(|_| sites.is_empty() && !graph.is_extract) {
        let mut letters = graph.name.chars();
        names[largest] = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
    }
    let named =
        RTree::bulk_load(points.indices().filter(|&point| !names[point].is_empty()).filter_map(on_map).collect());
    let (mut unique, mut counts) = (UniqueNames::default(), FxHashMap::<String, usize>::default());
    let mut neighbours = FxHashMap::default();
    for (own, other) in network.lines.iter().flat_map(|line| [(line.from, line.to), (line.to, line.from)]) {
        if network.points[other].has_tracks() && !names[other].is_empty() {
            neighbours.entry(own).or_insert(other);
        }
    }
    for (id, point) in network.points.iter_mut_enumerated() {
        let by_place = places[id]
            .and_then(|at| named.nearest_neighbor(at).map(|near| bearing(&names[near.data], *near.geom(), at)));
        let name = Some(names[id].clone()).filter(|name| !name.is_empty()).or(by_place).unwrap_or_else(|| {
            let kind = match () {
                () if point.has_tracks() => "Station",
                () if points[id].is_edge => "Edge",
                () if end_names.contains_key(&id) => "Siding",
                () => "Junction",
            };
            let kind = neighbours
                .get(&id)
                .map_or(kind.into(), |&station| format!("{} {}", names[station], kind.to_lowercase()));
            format!("{kind} {}", counts.entry(kind.clone()).and_modify(|count| *count += 1).or_insert(1))
        });
        point.name = unique.take(&name);
        let of_site = points[id].sites.first().and_then(|&site| sites[site].location);
        point.location = origin.zip(places[id]).map(|(origin, at)| origin.moved_by(at)).or(of_site);
    }
}

fn bearing(name: &str, from: Position, to: Position) -> String {
    let eighths = ((to[0] - from[0]).atan2(to[1] - from[1]).to_degrees() / 45.0).round().rem_euclid(8.0);
    format!("{name} {:.1} km {}", distance(from, to) / 1000.0, COMPASS[eighths as usize % 8])
}

/// Makes the names unique, and gives those that are empty the first of `spare` that no other has.
pub fn fill_in<'a>(names: impl Iterator<Item = &'a mut String>, spare: impl Fn(usize) -> String) {
    let (mut names, mut unique): (Vec<_>, _) = (names.collect(), UniqueNames::default());
    names.iter_mut().filter(|name| !name.is_empty()).for_each(|name| **name = unique.take(name));
    let taken: FxHashSet<String> = names.iter().map(|name| (**name).clone()).collect();
    let spares = (1..).map(spare).filter(|name| !taken.contains(name));
    names.into_iter().filter(|name| name.is_empty()).zip(spares).for_each(|(name, spare)| *name = spare);
}

/// Tracks with no number are counted if all are so, and else marked, as they would pass for the railway's own.
pub fn name_station_tracks(tracks: &mut [Track]) {
    let mark = if tracks.iter().all(|track| track.name.is_empty()) { "" } else { "x" };
    fill_in(tracks.iter_mut().map(|track| &mut track.name), |number| format!("{mark}{number}"));
}

/// By their directions, unless the source gives each its own name.
pub fn name_line_tracks(tracks: &mut [Track]) {
    let given: FxHashSet<_> = tracks.iter().map(|track| &track.name).filter(|name| !name.is_empty()).collect();
    if given.len() == tracks.len() {
        return;
    }
    let directions: Vec<_> = tracks.iter().map(|track| track.direction).collect();
    for (index, track) in tracks.iter_mut().enumerate() {
        let count = |among: &[Direction]| among.iter().filter(|&&own| own == track.direction).count();
        let word = match track.direction {
            Direction::Both if directions.len() == 1 => "Single",
            Direction::Both => "Reversible",
            Direction::Down => "Down",
            Direction::Up => "Up",
        };
        track.name =
            if count(&directions) > 1 { format!("{word} {}", count(&directions[..=index])) } else { word.into() };
    }
}
