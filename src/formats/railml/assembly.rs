//! Putting a track graph together from pieces and what a file says of their ends.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::coordinates::{self, Anchor};
use crate::formats::limits;
use crate::inference::track::graph::{End, Node, NodeId, Piece, PieceId, TrackGraph, Way};
use crate::inference::track::schematic::{self, Hand};
use crate::inference::{Progress, Result};

/// A graph whose pieces have no nodes yet.
#[derive(Default)]
pub struct Assembly {
    pub graph: TrackGraph,
    /// In the order in which a node is to list them.
    pub ways: Vec<Way>,
    /// Ends that meet at one node, with no way between them.
    pub meetings: Vec<[End; 2]>,
    /// The name of the node at an end.
    pub names: Vec<(End, String)>,
    pub buffer_stops: Vec<End>,
    /// To which side an end leaves its switch.
    pub hands: FxHashMap<End, Hand>,
    pub anchors: IndexVec<PieceId, Vec<Anchor>>,
}

impl Assembly {
    /// Fails past the limit.
    pub fn add_piece(&mut self, length: f64) -> Result<PieceId> {
        limits::at_most("pieces of track", self.graph.pieces.len() + 1, limits::RAILML_PIECES)?;
        self.anchors.push(Vec::new());
        Ok(self.graph.pieces.push(Piece::new([NodeId::new(0); 2], length)))
    }

    /// Makes the nodes, and draws the graph: as a map if its coordinates allow, and else as a schematic.
    pub fn finish(self, progress: &Progress) -> Result<TrackGraph> {
        let Self { mut graph, ways, meetings, names, buffer_stops, hands, anchors } = self;
        let number = |end: End| 2 * end.piece.index() + end.side;
        let mut sets = UnionFind::new(2 * graph.pieces.len());
        for [a, b] in ways.iter().map(|way| way.ends).chain(meetings) {
            sets.union(number(a), number(b));
        }
        let (mut nodes, mut legs) = (FxHashMap::default(), index_vec![]);
        for (id, piece) in graph.pieces.iter_mut_enumerated() {
            piece.nodes = [0, 1].map(|side| {
                let node = *nodes.entry(sets.find_mut(number(End { piece: id, side }))).or_insert_with(|| {
                    graph.nodes.push(Node::default());
                    legs.push(0_usize)
                });
                legs[node] += 1;
                node
            });
        }
        let most = legs.iter().copied().max().unwrap_or(0);
        limits::at_most("tracks that meet at one switch", most, limits::RAILML_LEGS)?;
        let node = |end: End| graph.pieces[end.piece].nodes[end.side];
        for way in ways.into_iter().filter(|way| way.ends[0] != way.ends[1]) {
            let listed = &mut graph.nodes[node(way.ends[0])].ways;
            if !listed.iter().any(|own| own.ends.iter().all(|end| way.ends.contains(end))) {
                listed.push(way);
            }
        }
        for (end, name) in names.into_iter().rev() {
            graph.nodes[node(end)].name = name;
        }
        for node in buffer_stops.into_iter().map(node) {
            graph.nodes[node].is_buffer_stop = legs[node] == 1;
        }
        progress.report("Drawing the tracks", 0.15)?;
        if !coordinates::draw_to_scale(&mut graph, &anchors) {
            schematic::draw(&mut graph, &hands, progress)?;
        }
        Ok(graph)
    }
}

/// What to call things of one kind: by name, or else by id. A name such as `Sig.`, which has no number and
/// which several share, names only their kind.
pub struct Namer<'a>(FxHashMap<&'a str, usize>);

impl<'a> Namer<'a> {
    pub fn new(names: impl IntoIterator<Item = &'a str>) -> Self {
        let mut counts = FxHashMap::default();
        names.into_iter().for_each(|name| *counts.entry(name).or_default() += 1);
        Self(counts)
    }

    pub fn name(&self, name: Option<&str>, id: Option<&str>) -> String {
        let is_own = |name: &&str| name.contains(char::is_numeric) || self.0.get(name).is_none_or(|&count| count == 1);
        name.filter(is_own).or(id).unwrap_or_default().into()
    }
}
