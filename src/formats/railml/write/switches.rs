//! The nodes between surveyed tracks, as railML's connections, switches and crossings.
//!
//! A node's straightest way joins two tracks end to end. Its other tracks branch from a switch at one of those ends.

use std::collections::BTreeMap;

use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::tag::Tag;
use crate::inference::track::MapIndex;
use crate::inference::track::geometry::{cross, dot};
use crate::railway::{MapEnd, MapWay, Network, TrackMap, Xy};

/// What the ends of the map's tracks lead to.
#[derive(Default)]
pub struct Switches {
    /// The id of the connection that each connected end refers to.
    pub connections: FxHashMap<MapEnd, String>,
    /// The `switch`es and `crossing`s at each track's ends.
    pub tags: FxHashMap<usize, Vec<Tag>>,
}

pub fn end_id(end: MapEnd) -> String {
    format!("piece{}_end{}", end.track, end.side)
}

pub fn place(map: &TrackMap, end: MapEnd) -> Option<Xy> {
    let shape = &map.tracks[end.track].shape;
    if end.side == 0 { shape.first() } else { shape.last() }.copied()
}

/// Without the word that the network puts before it.
fn own_name(name: &str) -> &str {
    ["switch ", "diamond "].iter().find_map(|kind| name.strip_prefix(kind)).unwrap_or(name)
}

struct Node<'a> {
    map: &'a TrackMap,
    index: &'a MapIndex,
    ways: Vec<MapWay>,
    name: Option<&'a str>,
}

impl Switches {
    pub fn of(network: &Network, map: &TrackMap, index: &MapIndex) -> Self {
        let (number, mut sets) = (|end: MapEnd| 2 * end.track + end.side, UnionFind::new(2 * map.tracks.len()));
        let mut nodes = BTreeMap::<_, Vec<_>>::new();
        // The two ways of a diamond share no end, but they share their place.
        let mut places = FxHashMap::default();
        for way in &map.ways {
            sets.union(number(way.ends[0]), number(way.ends[1]));
            if let Some(at) = place(map, way.ends[0]).filter(|_| way.is_crossed) {
                sets.union(number(way.ends[0]), *places.entry(at).or_insert(number(way.ends[0])));
            }
        }
        map.ways.iter().for_each(|&way| nodes.entry(sets.find(number(way.ends[0]))).or_default().push(way));
        let all = network.points.iter().flat_map(|point| &point.switches);
        let names: FxHashMap<_, _> = all.filter_map(|switch| Some((switch.at?, own_name(&switch.name)))).collect();
        let mut switches = Self::default();
        for mut ways in nodes.into_values() {
            ways.sort_by_key(|way| way.diverges);
            let name = place(map, ways[0].ends[0]).and_then(|at| names.get(&at).copied());
            switches.add(&Node { map, index, ways, name });
        }
        switches
    }

    fn add(&mut self, node: &Node<'_>) {
        let through @ [a, b] = node.ways[0].ends;
        self.connections.extend([(a, end_id(b)), (b, end_id(a))]);
        let crossing = node.ways.iter().find(|way| way.ends.iter().all(|end| !through.contains(end)));
        let mut done: FxHashSet<_> = through.into_iter().chain(crossing.into_iter().flat_map(|way| way.ends)).collect();
        if let Some(&MapWay { ends: [c, d], .. }) = crossing {
            // The first of the two lies on the same side of the node as `a`.
            let is_swapped = match (node.way(a, d).or(node.way(b, c)), node.way(a, c).or(node.way(b, d))) {
                (None, None) => dot(node.leaving(a), node.leaving(d)) > dot(node.leaving(a), node.leaving(c)),
                (kept, _) => kept.is_none(),
            };
            let [c, d] = if is_swapped { [d, c] } else { [c, d] };
            let slips = [node.way(b, c), node.way(a, d)];
            let kind =
                ["simpleCrossing", "simpleSwitchCrossing", "doubleSwitchCrossing"][slips.iter().flatten().count()];
            let has_one = slips.iter().flatten().count() == 1;
            let branches = [(c, b, slips[0]), (d, a, slips[1])].map(|(end, toe, slip)| {
                self.branch(node, a, [toe, end], slip).maybe("passable", has_one.then_some(slip.is_some()))
            });
            self.put(
                node,
                a,
                Tag::with_id("crossing", format!("{}_crossing", end_id(a))).set("type", kind).children(branches),
            );
        }
        for way in &node.ways {
            let [toe, end] = if through.contains(&way.ends[0]) { way.ends } else { [way.ends[1], way.ends[0]] };
            if through.contains(&toe) && done.insert(end) {
                let branch = self.branch(node, toe, [toe, end], Some(*way));
                self.put(node, toe, Tag::with_id("switch", format!("{}_switch", end_id(end))).child(branch));
            }
        }
    }

    /// The connection to a branch, for a switch that stands at the end `on`.
    fn branch(&mut self, node: &Node<'_>, on: MapEnd, [toe, end]: [MapEnd; 2], way: Option<MapWay>) -> Tag {
        let id = format!("{}_branch", end_id(end));
        let straight = node.ways[0].ends[usize::from(node.ways[0].ends[0] == toe)];
        let is_left = cross(node.leaving(straight), node.leaving(end)) >= 0.0;
        let tag = Tag::with_id("connection", &id)
            .set("ref", end_id(end))
            .set("orientation", if (toe == on) == (on.side == 1) { "outgoing" } else { "incoming" })
            .set("course", if is_left { "left" } else { "right" })
            .maybe("maxSpeed", way.and_then(|way| way.speed_limit));
        self.connections.insert(end, id);
        tag
    }

    fn put(&mut self, node: &Node<'_>, on: MapEnd, tag: Tag) {
        let at = if on.side == 0 { 0.0 } else { node.map.tracks[on.track].length };
        self.tags.entry(on.track).or_default().push(tag.maybe("name", node.name).set("pos", at));
    }
}

impl Node<'_> {
    fn way(&self, a: MapEnd, b: MapEnd) -> Option<MapWay> {
        self.ways.iter().copied().find(|way| way.ends.contains(&a) && way.ends.contains(&b))
    }

    /// The direction in which a track leaves the node.
    fn leaving(&self, end: MapEnd) -> [f64; 2] {
        let line = &self.index.lines[end.track];
        if end.side == 0 { line.tangent(0.0) } else { line.tangent(line.length()).map(|own| -own) }
    }
}
