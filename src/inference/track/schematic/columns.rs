//! Which way each piece runs across the drawing, and how far across each node lies.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use super::SLANT;
use crate::inference::track::graph::{End, NodeId, PieceId, TrackGraph};

/// Gaps up to this many metres are drawn in proportion, and longer ones by their logarithm.
const IN_PROPORTION: f64 = 100.0;
/// The width of a metre in a short gap.
const SCALE: f64 = 0.4;

pub struct Columns {
    /// The side of each piece that is on the left.
    left_sides: IndexVec<PieceId, usize>,
    /// Each piece's left and right node.
    pub nodes: IndexVec<PieceId, [NodeId; 2]>,
    /// For each node, the pieces that go off to its left, and to its right.
    pub legs: IndexVec<NodeId, [Vec<PieceId>; 2]>,
    pub x: IndexVec<NodeId, f64>,
}

impl Columns {
    pub fn of(graph: &TrackGraph) -> Self {
        let (left_sides, distances) = orient(graph);
        let in_order = |(id, &left): (PieceId, &usize)| [left, 1 - left].map(|side| graph.pieces[id].nodes[side]);
        let nodes: IndexVec<PieceId, _> = left_sides.iter_enumerated().map(in_order).collect();
        let mut legs: IndexVec<NodeId, [Vec<_>; 2]> = index_vec![Default::default(); graph.nodes.len()];
        for (piece, &[left, right]) in nodes.iter_enumerated() {
            legs[left][1].push(piece);
            legs[right][0].push(piece);
        }
        let mut columns = Self { left_sides, nodes, legs, x: index_vec![0.0; graph.nodes.len()] };
        columns.spread(graph, distances);
        columns
    }

    /// A piece's end on the left, for 0, or on the right.
    pub fn end(&self, piece: PieceId, towards: usize) -> End {
        End { piece, side: self.left_sides[piece] ^ towards }
    }

    pub fn extent(&self, piece: PieceId) -> [f64; 2] {
        let [a, b] = self.nodes[piece].map(|node| self.x[node]);
        [a.min(b), a.max(b)]
    }

    /// Every node after those to its left, as far as reversing loops allow.
    fn left_to_right(&self) -> Vec<NodeId> {
        let mut waiting: IndexVec<NodeId, _> = self.legs.iter().map(|[left, _]| left.len()).collect();
        let mut ready: Vec<_> = waiting.indices().filter(|&node| waiting[node] == 0).collect();
        let (mut order, mut rest) = (Vec::new(), waiting.indices());
        while let Some(node) = ready.pop().or_else(|| rest.find(|&node| waiting[node] > 0)) {
            waiting[node] = 0;
            order.push(node);
            for next in self.legs[node][1].iter().map(|&piece| self.nodes[piece][1]) {
                ready.extend((waiting[next] == 1).then_some(next));
                waiting[next] = waiting[next].saturating_sub(1);
            }
        }
        order
    }

    fn spread(&mut self, graph: &TrackGraph, mut distances: IndexVec<NodeId, f64>) {
        // Parallel ways differ in length, so a node may seem to lie before one that leads to it.
        let mut order = self.left_to_right();
        for &node in &order {
            let before = self.legs[node][0].iter().map(|&piece| distances[self.nodes[piece][0]]);
            distances[node] = before.fold(distances[node], f64::max);
        }
        order.sort_by(|&a, &b| distances[a].total_cmp(&distances[b]));
        let mut last: Option<NodeId> = None;
        for node in order {
            let after_gap = last.map_or(0.0, |last| self.x[last] + width(distances[node] - distances[last]));
            let after_piece = |&piece: &PieceId| self.x[self.nodes[piece][0]] + self.least_width(graph, piece);
            self.x[node] = self.legs[node][0].iter().map(after_piece).fold(after_gap, f64::max);
            last = Some(node);
        }
    }

    /// Room for the slant at each end that is on a switch's open side, and for the marks of its signals.
    fn least_width(&self, graph: &TrackGraph, piece: PieceId) -> f64 {
        let [left, right] = self.nodes[piece];
        let forks = usize::from(self.legs[left][1].len() > 1) + usize::from(self.legs[right][0].len() > 1);
        let own = &graph.pieces[piece];
        let plain = if own.length > 0.0 { SLANT / 2.0 } else { 0.0 };
        plain.max(SLANT * (forks as f64 + own.signals.len() as f64 / 2.0)).max(width(own.length) / 2.0)
    }
}

fn width(metres: f64) -> f64 {
    SCALE * if metres > IN_PROPORTION { IN_PROPORTION * (1.0 + (metres / IN_PROPORTION).ln()) } else { metres }
}

/// The left side of each piece, such that a train keeps its way across the drawing, and each node's distance across.
fn orient(graph: &TrackGraph) -> (IndexVec<PieceId, usize>, IndexVec<NodeId, f64>) {
    let mut left_sides: IndexVec<PieceId, _> = index_vec![None; graph.pieces.len()];
    let mut distances: IndexVec<NodeId, Option<f64>> = index_vec![None; graph.nodes.len()];
    let mut longest_first: Vec<_> = graph.pieces.indices().collect();
    longest_first.sort_by(|&a, &b| graph.pieces[b].length.total_cmp(&graph.pieces[a].length));
    for first in longest_first {
        let mut queue = VecDeque::from([(first, 0)]);
        while let Some((id, left)) = queue.pop_front() {
            if left_sides[id].is_some() {
                continue;
            }
            left_sides[id] = Some(left);
            let piece = &graph.pieces[id];
            let [from, to] = [left, 1 - left].map(|side| piece.nodes[side]);
            let start = distances[from].or(distances[to].map(|end| end - piece.length)).unwrap_or(0.0);
            (distances[from], distances[to]) = (Some(start), distances[to].or(Some(start + piece.length)));
            for side in [0, 1] {
                let end = End { piece: id, side };
                for way in graph.nodes[piece.nodes[side]].ways.iter().filter(|way| way.ends.contains(&end)) {
                    let next = way.ends[usize::from(way.ends[0] == end)];
                    let entry = (next.piece, if side == left { 1 - next.side } else { next.side });
                    // Straight on first, so that distances are those along the running lines.
                    if way.diverges { queue.push_back(entry) } else { queue.push_front(entry) }
                }
            }
        }
    }
    (left_sides.into_iter().flatten().collect(), distances.into_iter().map(Option::unwrap_or_default).collect())
}
