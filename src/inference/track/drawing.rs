//! What a network keeps of its source, for drawing and for writing railML.

use std::sync::Arc;

use index_vec::IndexVec;

use super::geometry::{Polyline, simplified};
use super::graph::{Node, Piece, PieceId, Position, TrackGraph, Usage};
use crate::railway::{MapEnd, MapTrack, MapWay, Shape, TrackMap, Xy};

/// A schematic keeps every vertex, since its scale changes from piece to piece.
pub fn shape(graph: &TrackGraph, positions: &[Position]) -> Shape {
    if !graph.is_schematic {
        return simplified(positions);
    }
    let mut shape: Vec<_> = positions.iter().copied().map(Xy::from_metres).collect();
    shape.dedup();
    shape.into()
}

pub fn drawing(graph: &TrackGraph) -> Arc<TrackMap> {
    let (credit, origin, is_schematic) = (graph.credit.clone(), graph.origin, graph.is_schematic);
    let mut map = TrackMap { credit, origin, is_schematic, ..TrackMap::default() };
    let mut numbers: IndexVec<PieceId, _> = graph.pieces.iter().map(|_| None).collect();
    for (id, piece) in graph.pieces.iter_enumerated().filter(|(_, piece)| !piece.shape.is_empty()) {
        let Piece { length, nodes, .. } = *piece;
        let line = Polyline::new(&piece.shape, length);
        let place = |metres: f64| line.position(metres).map(Xy::from_metres);
        numbers[id] = Some(map.tracks.len());
        map.tracks.push(MapTrack {
            name: piece.name.clone(),
            length: (length * 1e3).round() / 1e3,
            is_siding: piece.usage >= Usage::Siding,
            shape: shape(graph, &piece.shape),
        });
        map.platforms.extend(piece.platforms.iter().map(|platform| shape(graph, &line.between(platform.extent))));
        let ends = nodes.into_iter().zip([piece.shape[0], piece.shape[piece.shape.len() - 1]]);
        map.buffer_stops
            .extend(ends.filter(|&(node, _)| graph.nodes[node].is_buffer_stop).map(|(_, at)| Xy::from_metres(at)));
        let named = piece.signals.iter().filter(|signal| !signal.name.is_empty());
        map.signal_names.extend(named.filter_map(|signal| Some((signal.name.clone(), place(signal.at)?))));
    }
    for Node { ways, .. } in &graph.nodes {
        map.ways.extend(ways.iter().filter_map(|way| {
            let [from, to] = way.ends.map(|end| Some(MapEnd { track: numbers[end.piece]?, side: end.side }));
            let is_crossed = ways.iter().any(|other| other.ends.iter().all(|end| !way.ends.contains(end)));
            Some(MapWay { ends: [from?, to?], diverges: way.diverges, is_crossed, speed_limit: way.speed_limit })
        }));
    }
    Arc::new(map)
}
