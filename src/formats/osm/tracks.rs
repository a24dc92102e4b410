//! The ways as pieces of track, cut wherever they meet or the extract cuts them off.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::Extract;
use super::object::{Id, Tags};
use super::tags::{self, BlockEnd};
use crate::inference::track::graph::{MainSignal, Node, NodeId, Piece, PieceId, SpeedRange, TrackGraph, Usage};
use crate::inference::{Error, Result, distance_between, median};
use crate::railway::{Direction, Heading, Location, Mode};

/// Where the file's nodes are in the graph.
#[derive(Default)]
pub struct Places {
    /// The file's id of each node of the graph.
    pub ids: IndexVec<NodeId, Id>,
    /// Those at which a way goes on, to a node that the file lacks.
    pub cut_off: FxHashSet<Id>,
    /// Of each tagged node that lies on a track.
    pub on_track: BTreeMap<Id, (PieceId, f64)>,
}

/// The nodes of a way from one gap to the next.
struct Run<'a> {
    nodes: &'a [Id],
    tags: &'a Tags,
    mode: Mode,
}

/// The graph has its pieces and signals, and as yet no ways through its nodes.
pub fn build(extract: &Extract) -> Result<(TrackGraph, Places)> {
    let mut places = Places::default();
    let (runs, cut_ways) = runs(extract, &mut places);
    let mut uses = FxHashMap::<Id, usize>::default();
    runs.iter().flat_map(|run| run.nodes).for_each(|&node| *uses.entry(node).or_default() += 1);
    let origin = middle(uses.keys().map(|node| extract.locations[node])).ok_or_else(|| match cut_ways {
        0 => Error::new("it has no railway: no way is tagged railway=rail, or as any other track in use"),
        _ => Error::new("its railway has ways but not their nodes; is it cut short, or does its query lack `>;`?"),
    })?;
    let mut graph = TrackGraph { origin: Some(origin), ..TrackGraph::default() };
    graph.notes.skip_count("Ways that lead out of the extract, and are cut off there", cut_ways);

    let (mut nodes, mut seen) = (FxHashMap::default(), FxHashSet::default());
    for run in &runs {
        let is_cut = |&position: &usize| position + 1 == run.nodes.len() || uses[&run.nodes[position]] > 1;
        let mut start = 0;
        for end in (1..run.nodes.len()).filter(is_cut) {
            let ids = &run.nodes[std::mem::replace(&mut start, end)..=end];
            // Two ways over the same nodes are one track.
            if ids[0] == ids[1] && ids.len() == 2 || !seen.insert((ids[0].min(ids[1]), ids[0].max(ids[1]))) {
                continue;
            }
            let ends = [ids[0], ids[ids.len() - 1]].map(|id| {
                *nodes.entry(id).or_insert_with(|| {
                    places.ids.push(id);
                    graph.nodes.push(Node::default())
                })
            });
            let mut piece = piece(run, ends);
            for (position, id) in ids.iter().enumerate() {
                let at = extract.locations[id];
                piece.length += distance_between(extract.locations[&ids[position.saturating_sub(1)]], at);
                piece.shape.push(at.seen_from(origin));
                if extract.tagged_nodes.contains_key(id) {
                    places.on_track.entry(*id).or_insert((graph.pieces.next_idx(), piece.length));
                }
            }
            piece.speeds = speeds(run.tags, piece.length);
            graph.pieces.push(piece);
        }
    }
    add_signals(&mut graph, extract, &places);
    Ok((graph, places))
}

/// With the number of ways that lack a node.
fn runs<'a>(extract: &'a Extract, places: &mut Places) -> (Vec<Run<'a>>, usize) {
    let (mut runs, mut cut_ways) = (Vec::new(), 0);
    let is_missing = |node: &Id| !extract.locations.contains_key(node);
    for way in extract.ways.values() {
        let Some(mode) = tags::mode(&way.tags) else { continue };
        cut_ways += usize::from(way.members.iter().any(is_missing));
        let gaps = way.members.windows(2).filter(|pair| is_missing(&pair[0]) != is_missing(&pair[1]));
        places.cut_off.extend(gaps.flatten());
        let whole = way.members.split(is_missing).filter(|nodes| nodes.len() > 1);
        runs.extend(whole.map(|nodes| Run { nodes, tags: &way.tags, mode }));
    }
    (runs, cut_ways)
}

fn middle(locations: impl Iterator<Item = Location>) -> Option<Location> {
    let (latitudes, longitudes) = locations.map(|at| (at.latitude, at.longitude)).unzip();
    let rounded = |degrees: f64| (degrees * 1000.0).round() / 1000.0;
    Some(Location { latitude: rounded(median(latitudes)?), longitude: rounded(median(longitudes)?) })
}

fn piece(run: &Run<'_>, ends: [NodeId; 2]) -> Piece {
    Piece {
        name: run.tags.first(&["railway:track_ref"]).into(),
        usage: tags::usage(run.tags),
        mode: run.mode,
        direction: tags::direction(run.tags),
        ..Piece::new(ends, 0.0)
    }
}

fn speeds(way: &Tags, length: f64) -> Vec<SpeedRange> {
    let limits = tags::speeds(way).into_iter().zip([Direction::Down, Direction::Up]);
    limits
        .filter_map(|(limit, direction)| Some(SpeedRange { extent: [0.0, length], direction, limit: limit? }))
        .collect()
}

/// A signal that does not say which way it faces stops the trains that its track is for.
fn add_signals(graph: &mut TrackGraph, extract: &Extract, places: &Places) {
    for (id, &(piece, at)) in &places.on_track {
        let (node, piece) = (&extract.tagged_nodes[id], &mut graph.pieces[piece]);
        let Some(kind) = tags::block_end(node) else { continue };
        let direction = tags::facing(node).or(piece.direction).unwrap_or_default();
        let headings = [Heading::Down, Heading::Up].into_iter().filter(|&heading| direction.allows(heading));
        let signals = headings.map(|faces| MainSignal { name: node.first(&["ref", "name"]).into(), at, faces });
        if kind == BlockEnd::Signal { &mut piece.signals } else { &mut piece.markers }.extend(signals);
    }
}

/// A map does not tell a loop from a stabling siding, and may call a platform track a yard's. So a
/// track with a stop is no yard, and one that leads to no stop, signal or other track is.
pub fn mark_dead_end_sidings(graph: &mut TrackGraph) {
    let mut is_needed: IndexVec<PieceId, _> = graph.pieces.iter().map(|piece| !piece.signals.is_empty()).collect();
    for &(piece, _) in graph.sites.iter().flat_map(|site| &site.marks) {
        is_needed[piece] = true;
    }
    let mut onward: IndexVec<PieceId, [Vec<PieceId>; 2]> = index_vec![Default::default(); graph.pieces.len()];
    for way in graph.nodes.iter().flat_map(|node| &node.ways) {
        for (from, to) in [(way.ends[0], way.ends[1]), (way.ends[1], way.ends[0])] {
            onward[from.piece][from.side].push(to.piece);
        }
    }
    for (id, piece) in graph.pieces.iter_mut_enumerated() {
        is_needed[id] |= piece.usage != Usage::Yard && !piece.platforms.is_empty();
        if is_needed[id] && piece.usage == Usage::Yard {
            piece.usage = Usage::Secondary;
        }
    }
    let mut open: Vec<_> = graph.pieces.indices().collect();
    while let Some(id) = open.pop() {
        let ends = |side: &Vec<PieceId>| side.iter().all(|&next| graph.pieces[next].usage == Usage::Yard);
        if graph.pieces[id].usage == Usage::Secondary && !is_needed[id] && onward[id].iter().any(ends) {
            graph.pieces[id].usage = Usage::Yard;
            open.extend(onward[id].iter().flatten());
        }
    }
}
