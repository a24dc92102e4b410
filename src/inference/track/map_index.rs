//! Finding places and shapes of a network's drawing on the source's own tracks.

use super::geometry::{Nearest, Polyline, TrackIndex, distance};
use super::graph::Position;
use crate::railway::{TrackMap, Xy};

/// In metres: how far a network's shapes may lie from the tracks that they were made of.
const REACH: f64 = 1.0;
/// The least metres that a metre of a schematic stands for, so that track of no length still has an order.
const LEAST_SCALE: f64 = 1e-3;

pub struct MapIndex {
    /// One for each of the map's tracks, in its real metres.
    pub lines: Vec<Polyline>,
    /// The metres that one metre of each track's drawing stands for. Empty unless it is a schematic.
    scales: Vec<f64>,
    index: std::cell::OnceCell<TrackIndex<usize>>,
}

fn positions(shape: &[Xy]) -> Vec<Position> {
    shape.iter().map(|at| at.metres()).collect()
}

impl MapIndex {
    pub fn of(map: &TrackMap) -> Self {
        let lines = map.tracks.iter().map(|track| Polyline::new(&positions(&track.shape), track.length)).collect();
        let drawn = map.tracks.iter().filter(|_| map.is_schematic);
        let scales = drawn.map(|track| track.length / Polyline::measured(&positions(&track.shape)).length().max(1e-9));
        Self { lines, scales: scales.collect(), index: std::cell::OnceCell::new() }
    }

    /// The place on one of the map's tracks, by its position among them.
    pub fn find(&self, at: Position) -> Option<Nearest<usize>> {
        self.index.get_or_init(|| TrackIndex::of(self.lines.iter().enumerate())).near(at, REACH).first().copied()
    }

    /// A shape, in the metres of the track that it runs along.
    pub fn measure(&self, shape: &[Xy]) -> Polyline {
        let (mut line, mut metres) = (Polyline::measured(&positions(shape)), 0.0);
        for next in (1..line.0.len()).filter(|_| !self.scales.is_empty()) {
            let (from, to) = (line.0[next - 1].1, line.0[next].1);
            let track = self.find([0, 1].map(|axis| from[axis].midpoint(to[axis])));
            metres += distance(from, to) * track.map_or(1.0, |own| self.scales[own.track].max(LEAST_SCALE));
            line.0[next].0 = metres;
        }
        line
    }
}
