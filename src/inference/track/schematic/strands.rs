//! Strands: the longest runs of track that go straight on, each of which is drawn as one line.

use index_vec::{IndexVec, index_vec};

use super::columns::Columns;
use super::{ROW, SLANT};
use crate::inference::track::graph::{NodeId, PieceId, Position, TrackGraph};

index_vec::define_index_type! { pub struct StrandId = u32; }

/// In metres. A longer track between two others gets a row of its own.
const LONGEST_CROSSOVER: f64 = 160.0;

pub struct Strand {
    /// From left to right.
    pub pieces: Vec<PieceId>,
    /// Its left and right node.
    pub ends: [NodeId; 2],
    /// It only leads from one strand to another, and has no row.
    pub is_crossover: bool,
}

pub struct Strands {
    pub all: IndexVec<StrandId, Strand>,
    pub of_piece: IndexVec<PieceId, StrandId>,
    /// The strand that runs through each node, or else one that ends there.
    pub of_node: IndexVec<NodeId, StrandId>,
}

/// The piece on a node's left and the one on its right that are drawn level.
fn straight_on(graph: &TrackGraph, columns: &Columns, node: NodeId) -> Option<[PieceId; 2]> {
    let across = graph.nodes[node].ways.iter().filter_map(|way| {
        let [a, b] = way.ends;
        let [left, right] = [[a, b], [b, a]]
            .into_iter()
            .find(|[left, right]| columns.end(left.piece, 1) == *left && columns.end(right.piece, 0) == *right)?;
        Some((way.diverges, [left.piece, right.piece]))
    });
    across.min_by_key(|&(diverges, _)| diverges).map(|(_, pieces)| pieces)
}

impl Strands {
    pub fn of(graph: &TrackGraph, columns: &Columns) -> Self {
        let through: IndexVec<NodeId, _> =
            graph.nodes.indices().map(|node| straight_on(graph, columns, node)).collect();
        let beyond = |piece: PieceId, towards: usize| {
            through[columns.nodes[piece][towards]].filter(|pair| pair[1 - towards] == piece).map(|pair| pair[towards])
        };
        let (mut all, mut of_piece) = (IndexVec::<StrandId, _>::new(), index_vec![None; graph.pieces.len()]);
        // A ring has no first piece, so it starts anywhere.
        for first in graph.pieces.indices().filter(|&piece| beyond(piece, 0).is_none()).chain(graph.pieces.indices()) {
            let onward = std::iter::successors(Some(first), |&piece| beyond(piece, 1));
            let is_new =
                |piece: &PieceId| of_piece[*piece].is_none() && of_piece[*piece].replace(all.next_idx()).is_none();
            let pieces: Vec<_> = onward.take_while(is_new).collect();
            if let Some(&last) = pieces.last() {
                all.push(Strand {
                    pieces,
                    ends: [columns.nodes[first][0], columns.nodes[last][1]],
                    is_crossover: false,
                });
            }
        }
        let of_piece: IndexVec<PieceId, StrandId> = of_piece.into_iter().flatten().collect();
        let owner = |node: NodeId| {
            let piece = through[node].map(|[left, _]| left).or(columns.legs[node].iter().flatten().next().copied());
            piece.map_or(StrandId::new(0), |piece| of_piece[piece])
        };
        let of_node: IndexVec<NodeId, _> = graph.nodes.indices().map(owner).collect();
        for (id, strand) in all.iter_mut_enumerated() {
            let (pieces, [from, to]) =
                (strand.pieces.iter().map(|&own| &graph.pieces[own]), strand.ends.map(|end| of_node[end]));
            let is_bare = pieces.clone().all(|piece| piece.platforms.is_empty() && piece.signals.is_empty());
            let is_short = pieces.map(|piece| piece.length).sum::<f64>() <= LONGEST_CROSSOVER;
            strand.is_crossover = is_bare && is_short && from != to && from != id && to != id;
        }
        Self { all, of_piece, of_node }
    }

    /// The height of each node. On a crossover, that is between the heights of its ends.
    fn heights(&self, columns: &Columns, rows: &IndexVec<StrandId, i32>) -> IndexVec<NodeId, f64> {
        /// Enough for crossovers that end on crossovers.
        const PASSES: usize = 8;
        let mut heights: IndexVec<NodeId, _> =
            self.of_node.iter().map(|&strand| -ROW * f64::from(rows[strand])).collect();
        for _ in 0..PASSES {
            for (node, &strand) in self.of_node.iter_enumerated().filter(|(_, strand)| self.all[**strand].is_crossover)
            {
                heights[node] =
                    height_at(&self.all[strand].ends.map(|end| [columns.x[end], heights[end]]), columns.x[node]);
            }
        }
        heights
    }

    /// A strand from left to right: level in its row, with a slant to each end that is on another.
    fn line(&self, id: StrandId, columns: &Columns, heights: &IndexVec<NodeId, f64>, row: i32) -> Vec<Position> {
        let (strand, level) = (&self.all[id], -ROW * f64::from(row));
        let [from, to] = strand.ends.map(|end| [columns.x[end], heights[end]]);
        if strand.is_crossover {
            return vec![from, to];
        }
        let inner = strand.pieces[1..].iter().map(|&piece| columns.nodes[piece][0]);
        let mut switches =
            inner.filter(|&node| columns.legs[node].iter().any(|legs| legs.len() > 1)).map(|node| columns.x[node]);
        let (first, middle) = (switches.next(), from[0].midpoint(to[0]));
        // All slants are equally wide, so that one from further out stays outside.
        let slant = |end: Position| if end[1] == level { 0.0 } else { SLANT };
        let left = (from[0] + slant(from)).min(first.unwrap_or(middle));
        let right = (to[0] - slant(to)).max(switches.next_back().or(first).unwrap_or(middle));
        vec![from, [left, level], [right, level], to]
    }

    /// Each piece's shape, from its first node to its second.
    pub fn shapes(&self, columns: &Columns, rows: &IndexVec<StrandId, i32>) -> IndexVec<PieceId, Vec<Position>> {
        let heights = self.heights(columns, rows);
        let lines: IndexVec<StrandId, _> =
            self.all.indices().map(|id| self.line(id, columns, &heights, rows[id])).collect();
        let place = |node: NodeId| {
            let is_joint = columns.legs[node].iter().all(|legs| legs.len() == 1);
            [
                columns.x[node],
                if is_joint { height_at(&lines[self.of_node[node]], columns.x[node]) } else { heights[node] },
            ]
        };
        let shape = |(piece, &strand): (PieceId, &StrandId)| {
            let [from, to] = columns.nodes[piece].map(place);
            let bends = lines[strand].iter().copied().filter(|bend| from[0] < bend[0] && bend[0] < to[0]);
            let mut shape: Vec<_> = [from].into_iter().chain(bends).chain([to]).collect();
            if columns.end(piece, 0).side == 1 {
                shape.reverse();
            }
            shape
        };
        self.of_piece.iter_enumerated().map(shape).collect()
    }
}

/// On a line that runs from left to right.
fn height_at(line: &[Position], x: f64) -> f64 {
    let within = line.windows(2).find(|ends| x <= ends[1][0] && ends[0][0] < ends[1][0]);
    within.map_or(line[line.len() - 1][1], |ends| {
        ends[0][1] + (ends[1][1] - ends[0][1]) * ((x - ends[0][0]) / (ends[1][0] - ends[0][0])).max(0.0)
    })
}
