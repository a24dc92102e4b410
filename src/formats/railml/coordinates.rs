//! Tracks drawn from their coordinates.
//!
//! Files seldom name their reference system, and disagree on the order of its axes. So coordinates count as degrees
//! only if, in one order or the other, they give the tracks the lengths that the file states.

use index_vec::{IndexVec, index_vec};

use super::element::Element;
use crate::inference::track::graph::{NodeId, PieceId, TrackGraph};
use crate::inference::{Result, distance_between, location};
use crate::railway::Location;

/// By how much of their stated length the tracks as drawn may be off, in all.
const TOLERANCE: f64 = 0.2;

/// A position on a piece, with its coordinates in the file's order.
pub type Anchor = (f64, [f64; 2]);

/// The first two numbers of a list.
pub fn pair(text: &str) -> Option<[f64; 2]> {
    let mut numbers = text.split_whitespace().map(|number| number.parse().ok().filter(|own: &f64| own.is_finite()));
    Some([numbers.next()??, numbers.next()??])
}

/// Those of an element's `geoCoord`, unless they are the zeros that stand for none.
pub fn of(element: Element<'_>) -> Result<Option<[f64; 2]>> {
    let read = |own: Element<'_>| own.parsed("coord", "two or three numbers, apart by spaces", pair);
    Ok(element.first("geoCoord").map(read).transpose()?.flatten().filter(|&own| own != [0.0; 2]))
}

/// Latitude first, as WGS 84 has it, unless the first number cannot be one.
pub fn as_degrees([first, second]: [f64; 2]) -> Option<Location> {
    location(first, second).or_else(|_| location(second, first)).ok()
}

/// Gives the graph its origin and its shapes, if every node has degrees that fit the lengths.
pub fn draw_to_scale(graph: &mut TrackGraph, anchors: &IndexVec<PieceId, Vec<Anchor>>) -> bool {
    let Some(lines) = polylines(graph, anchors) else { return false };
    let in_order = |is_swapped: bool| {
        let place = |&[a, b]: &[f64; 2]| if is_swapped { location(b, a).ok() } else { location(a, b).ok() };
        let lines: Vec<Vec<_>> = lines.iter().map(|line| line.iter().map(place).collect()).collect::<Option<_>>()?;
        let length = |line: &[Location]| line.windows(2).map(|ends| distance_between(ends[0], ends[1])).sum::<f64>();
        let error: f64 = lines.iter().zip(&graph.pieces).map(|(line, piece)| (length(line) - piece.length).abs()).sum();
        Some((error, is_swapped, lines))
    };
    let total: f64 = graph.pieces.iter().map(|piece| piece.length).sum();
    let best = [false, true].into_iter().filter_map(in_order).min_by(|a, b| a.0.total_cmp(&b.0));
    let Some((_, is_swapped, lines)) = best.filter(|(error, ..)| *error < TOLERANCE * total) else { return false };
    let origin = lines[lines.len() / 2][0];
    for (piece, line) in graph.pieces.iter_mut().zip(lines) {
        piece.shape = line.into_iter().map(|place| place.seen_from(origin)).collect();
    }
    for site in graph.sites.iter_mut().filter(|_| is_swapped) {
        site.location = site.location.and_then(|own| as_degrees([own.longitude, own.latitude]));
    }
    graph.origin = Some(origin);
    true
}

/// Each piece's coordinates from node to node, unless a node has none.
fn polylines(graph: &TrackGraph, anchors: &IndexVec<PieceId, Vec<Anchor>>) -> Option<Vec<Vec<[f64; 2]>>> {
    const NEAR: f64 = 1.0;
    let mut nodes: IndexVec<NodeId, _> = index_vec![None; graph.nodes.len()];
    for (piece, anchors) in graph.pieces.iter().zip(anchors) {
        for (node, end) in piece.nodes.into_iter().zip([0.0, piece.length]) {
            nodes[node] = nodes[node].or(anchors.iter().find(|(at, _)| (at - end).abs() < NEAR).map(|&(_, own)| own));
        }
    }
    let short = || graph.pieces.iter().filter(|piece| piece.length < NEAR);
    for [a, b] in short().chain(short().rev()).map(|piece| piece.nodes) {
        (nodes[a], nodes[b]) = (nodes[a].or(nodes[b]), nodes[b].or(nodes[a]));
    }
    let line = |(id, anchors): (PieceId, &Vec<Anchor>)| {
        let piece = &graph.pieces[id];
        let mut inner: Vec<_> = anchors.iter().filter(|(at, _)| (NEAR..piece.length - NEAR).contains(at)).collect();
        inner.sort_by(|a, b| a.0.total_cmp(&b.0));
        let inner = inner.into_iter().map(|&(_, own)| own);
        Some([nodes[piece.nodes[0]]?].into_iter().chain(inner).chain([nodes[piece.nodes[1]]?]).collect())
    };
    anchors.iter_enumerated().map(line).collect()
}
