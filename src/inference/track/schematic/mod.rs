//! A schematic drawing of a track graph that has no coordinates, as on a signaller's panel.
//!
//! Nodes keep the order of their distances along the railway, with long gaps drawn short (`columns`). Track that
//! runs straight on is one level line, a strand (`strands`). Strands are stacked as the hands of their switches
//! demand (`rows`), and a crossover is a slant between two of them.
//!
//! Invariant: no two strands share a row where they overlap. Cost: the nodes times the rows. Source: our own, in the
//! steps of Sugiyama, Tagawa and Toda's layered drawing (1981), with the order taken from the switches.

mod columns;
mod rows;
mod strands;
#[cfg(test)]
mod tests;

use rustc_hash::FxHashMap;

use super::graph::{End, TrackGraph};
use crate::inference::{Progress, Result};
use columns::Columns;
use strands::Strands;

/// The distance between two rows.
const ROW: f64 = 20.0;
/// The width over which a branch climbs to its row.
const SLANT: f64 = 24.0;
/// A drawing that is more than so many times as wide as it is high is stretched by this much.
const FLATTEST: f64 = 5.0;
const STRETCH: f64 = 1.75;

/// The side to which a branch leaves its switch, seen from the toe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hand {
    Left,
    Right,
}

/// Gives every piece its shape. A branch whose hand is not known goes to the left.
pub fn draw(graph: &mut TrackGraph, hands: &FxHashMap<End, Hand>, progress: &Progress) -> Result<()> {
    let columns = Columns::of(graph);
    let strands = Strands::of(graph, &columns);
    let rows = rows::assign(graph, &columns, &strands, hands, progress)?;
    let shapes = strands.shapes(&columns, &rows);
    let size = |axis: usize| {
        let all = shapes.iter().flatten().map(|at| at[axis]);
        all.clone().fold(f64::MIN, f64::max) - all.fold(f64::MAX, f64::min)
    };
    // A long, flat drawing gets more room between its rows, for signals and names.
    let stretch = if size(0) > FLATTEST * size(1) { STRETCH } else { 1.0 };
    for (piece, shape) in graph.pieces.iter_mut().zip(shapes) {
        piece.shape = shape.into_iter().map(|[x, y]| [x, y * stretch]).collect();
    }
    graph.is_schematic = true;
    Ok(())
}
