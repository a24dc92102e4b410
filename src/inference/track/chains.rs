//! The graph without its yards and plain joints: chains of pieces, from one switch or end to the next.

use index_vec::{IndexVec, index_vec};

use super::geometry::Polyline;
use super::graph::{End, NodeId, Piece, PieceId, Platform, SpeedRange, TrackGraph, Usage, Way};
use crate::railway::{Direction, Heading, Mode};

index_vec::define_index_type! { pub struct ChainId = u32; }

pub type Extent = [f64; 2];

pub struct Chains<'a> {
    pub graph: &'a TrackGraph,
    pub all: IndexVec<ChainId, Chain>,
    /// How many chains end at each node.
    pub legs: IndexVec<NodeId, usize>,
    /// Each piece's chain, where it starts on that, and its heading there.
    places: IndexVec<PieceId, Option<(ChainId, f64, Heading)>>,
}

/// Positions on it are metres from its first node.
pub struct Chain {
    pub nodes: [NodeId; 2],
    pub length: f64,
    pub line: Polyline,
    pub mode: Mode,
    /// Where a train can go at its far end, heading down and heading up. The straight way is first.
    pub onward: [Vec<Onward>; 2],
    pub speeds: Vec<SpeedRange>,
    pub gradients: Vec<(f64, f64)>,
    /// Ascending.
    pub signals: Vec<BlockEnd>,
    pub platforms: Vec<Platform>,
    spans: Vec<Span>,
}

#[derive(Clone, Copy)]
pub struct Onward {
    pub chain: ChainId,
    pub heading: Heading,
    pub way: Way,
}

/// A main signal, or a block marker.
#[derive(Clone, Copy)]
pub struct BlockEnd {
    pub at: f64,
    pub faces: Heading,
    pub is_marker: bool,
}

/// A place on a chain.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spot {
    pub chain: ChainId,
    pub at: f64,
}

/// What one piece says of itself.
struct Span {
    extent: Extent,
    piece: PieceId,
    heading: Heading,
}

/// The index of the end that a train with this heading runs towards.
pub fn far_end(heading: Heading) -> usize {
    usize::from(heading == Heading::Down)
}

pub fn overlap(a: Extent, b: Extent) -> f64 {
    a[1].min(b[1]) - a[0].max(b[0])
}

fn heading_from(end: End) -> Heading {
    if end.side == 0 { Heading::Down } else { Heading::Up }
}

impl<'a> Chains<'a> {
    /// Of the tracks of these modes.
    pub fn of(graph: &'a TrackGraph, modes: &[Mode]) -> Self {
        let is_kept =
            |piece: PieceId| graph.pieces[piece].usage != Usage::Yard && modes.contains(&graph.pieces[piece].mode);
        let mut legs = index_vec![0; graph.nodes.len()];
        for piece in graph.pieces.indices().filter(|&piece| is_kept(piece)) {
            graph.pieces[piece].nodes.iter().for_each(|&node| legs[node] += 1);
        }
        let ways_from = |end: End| {
            let ways = graph.nodes[graph.pieces[end.piece].nodes[end.side]].ways.iter();
            let others =
                ways.filter_map(move |way| Some((way.ends[1 - way.ends.iter().position(|&own| own == end)?], *way)));
            others.filter(|(other, _)| is_kept(other.piece))
        };
        let is_joint = |end: End| legs[graph.pieces[end.piece].nodes[end.side]] == 2 && ways_from(end).next().is_some();
        let (mut all, mut places) = (IndexVec::<ChainId, Chain>::new(), index_vec![None; graph.pieces.len()]);
        let mut tips = Vec::new();

        // A ring of joints has no end to start from, so it comes last, and starts anywhere.
        let ends = || {
            graph
                .pieces
                .indices()
                .filter(|&piece| is_kept(piece))
                .flat_map(|piece| [0, 1].map(|side| End { piece, side }))
        };
        for first in ends().filter(|&end| !is_joint(end)).chain(ends()) {
            let (mut chain, mut next, mut last) = (Chain::new(graph.pieces[first.piece].nodes), Some(first), first);
            while let Some(entry) = next.filter(|entry| places[entry.piece].is_none()) {
                places[entry.piece] = Some((all.next_idx(), chain.length, heading_from(entry)));
                chain.append(entry, &graph.pieces[entry.piece]);
                last = End { side: 1 - entry.side, ..entry };
                next = ways_from(last).next().map(|(onward, _)| onward).filter(|_| is_joint(last));
            }
            if !chain.spans.is_empty() {
                chain.nodes = [first, last].map(|end| graph.pieces[end.piece].nodes[end.side]);
                chain.signals.sort_by(|a, b| a.at.total_cmp(&b.at));
                tips.push([last, first]);
                all.push(chain);
            }
        }
        for (chain, tips) in all.iter_mut().zip(tips) {
            let onward = |(entry, way): (End, Way)| {
                let (chain, _, along) = places[entry.piece]?;
                let heading = if along == heading_from(entry) { Heading::Down } else { Heading::Up };
                Some(Onward { chain, heading, way })
            };
            chain.onward = tips.map(|tip| ways_from(tip).filter_map(onward).collect());
            chain.onward.iter_mut().for_each(|ways| ways.sort_by_key(|onward| onward.way.diverges));
        }
        Self { graph, all, legs, places }
    }

    /// `None` if the piece is left out.
    pub fn spot(&self, piece: PieceId, metres: f64) -> Option<Spot> {
        let ((chain, start, heading), length) = (self.places[piece]?, self.graph.pieces[piece].length);
        let metres = metres.min(length).max(0.0);
        Some(Spot { chain, at: start + if heading == Heading::Down { metres } else { length - metres } })
    }

    /// Whether the track ends at the node, and the railway may go on beyond the source.
    pub fn is_open_end(&self, node: NodeId) -> bool {
        self.legs[node] == 1 && !self.graph.nodes[node].is_buffer_stop && self.graph.nodes[node].ways.is_empty()
    }

    /// What most of an extent of a chain says, of the pieces that say anything. Each comes with its heading.
    pub fn mostly<T: PartialEq>(
        &self,
        chain: ChainId,
        extent: Extent,
        says: impl Fn(&'a Piece, Heading) -> Option<T>,
    ) -> Option<T> {
        let mut votes: Vec<(T, f64)> = Vec::new();
        for span in self.all[chain].spans.iter().filter(|span| overlap(span.extent, extent) >= 0.0) {
            let Some(value) = says(&self.graph.pieces[span.piece], span.heading) else { continue };
            match votes.iter_mut().find(|(own, _)| *own == value) {
                Some((_, metres)) => *metres += overlap(span.extent, extent),
                None => votes.push((value, overlap(span.extent, extent))),
            }
        }
        votes.into_iter().max_by(|a, b| a.1.total_cmp(&b.1)).map(|(value, _)| value)
    }

    pub fn usage(&self, chain: ChainId, extent: Extent) -> Usage {
        self.mostly(chain, extent, |piece, _| Some(piece.usage)).unwrap_or_default()
    }

    pub fn direction(&self, chain: ChainId, extent: Extent) -> Option<Direction> {
        self.mostly(chain, extent, |piece, heading| Some(piece.direction?.seen_heading(heading)))
    }

    /// The chains that a train runs over straight on from a spot, each with its heading and the metres to its start.
    pub fn straight_on(&self, from: Spot, heading: Heading) -> impl Iterator<Item = (ChainId, Heading, f64)> {
        /// Ends a walk round a ring of no length.
        const MOST_CHAINS: usize = 200;
        let start = if heading == Heading::Down { -from.at } else { from.at - self.all[from.chain].length };
        let next = |&(chain, heading, start): &(ChainId, Heading, f64)| {
            let onward = self.all[chain].onward[heading as usize].first()?;
            Some((onward.chain, onward.heading, start + self.all[chain].length))
        };
        std::iter::successors(Some((from.chain, heading, start)), next).take(MOST_CHAINS)
    }
}

impl Chain {
    fn new(nodes: [NodeId; 2]) -> Self {
        let (line, mode, onward, speeds, gradients, signals, platforms, spans) = Default::default();
        Self { nodes, length: 0.0, line, mode, onward, speeds, gradients, signals, platforms, spans }
    }

    /// The node that a train with this heading runs towards.
    pub fn node_ahead(&self, heading: Heading) -> NodeId {
        self.nodes[far_end(heading)]
    }

    /// How far a train with this heading has come along it, at a position. It is its own inverse.
    pub fn along(&self, heading: Heading, at: f64) -> f64 {
        if heading == Heading::Down { at } else { self.length - at }
    }

    pub fn signals_in(&self, [from, to]: Extent) -> impl DoubleEndedIterator<Item = BlockEnd> {
        self.signals.iter().copied().filter(move |signal| (from..=to).contains(&signal.at))
    }

    fn append(&mut self, entry: End, piece: &Piece) {
        let (start, heading) = (self.length, heading_from(entry));
        let at = |metres: f64| {
            let metres = metres.min(piece.length).max(0.0);
            start + if heading == Heading::Down { metres } else { piece.length - metres }
        };
        let extent = |own: Extent| [at(own[entry.side]), at(own[1 - entry.side])];
        let mut vertices: Vec<_> = Polyline::new(&piece.shape, piece.length).0;
        let ends = piece.gradients.iter().skip(1).map(|&(from, _)| from).chain([piece.length]);
        let mut slopes: Vec<_> =
            piece.gradients.iter().zip(ends).map(|(&(from, rise), to)| (extent([from, to])[0], rise)).collect();
        if heading == Heading::Up {
            vertices.reverse();
            slopes.reverse();
            slopes.iter_mut().for_each(|(_, rise)| *rise = 0.0 - *rise);
        }
        self.line.0.extend(vertices.into_iter().map(|(metres, position)| (at(metres), position)));
        self.gradients.extend(slopes);
        self.speeds.extend(piece.speeds.iter().map(|range| SpeedRange {
            extent: extent(range.extent),
            direction: range.direction.seen_heading(heading),
            ..*range
        }));
        for (signals, is_marker) in [(&piece.signals, false), (&piece.markers, true)] {
            let faces = |own: Heading| if heading == Heading::Down { own } else { own.opposite() };
            self.signals.extend(signals.iter().map(|own| BlockEnd {
                at: at(own.at),
                faces: faces(own.faces),
                is_marker,
            }));
        }
        self.platforms.extend(piece.platforms.iter().map(|own| Platform { extent: extent(own.extent), ..own.clone() }));
        self.spans.push(Span { extent: [start, start + piece.length], piece: entry.piece, heading });
        (self.length, self.mode) = (start + piece.length, piece.mode);
    }
}
