//! Speed limits and gradients in railML 2, which hold from one change to the next, over the ends of tracks.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::assembly::Assembly;
use super::track::{Change, HEADINGS};
use crate::inference::track::graph::{End, PieceId, SpeedRange};
use crate::railway::{Direction, Heading};

/// For each piece and heading, the changes that a train meets there, in that order.
pub type Changes<T> = IndexVec<PieceId, [Vec<Change<T>>; 2]>;

/// Gives each piece the value with which a train enters it, as a change at its start. What comes straight on
/// counts before what comes over a branch.
fn carry_on<T: Copy>(assembly: &Assembly, changes: &mut Changes<T>) {
    let mut onward = FxHashMap::<End, Vec<_>>::default();
    for way in &assembly.ways {
        onward.entry(way.ends[0]).or_default().push((way.ends[1], way.diverges));
        onward.entry(way.ends[1]).or_default().push((way.ends[0], way.diverges));
    }
    // A piece is entered heading down at its side 0.
    let entries = changes.indices().flat_map(|piece| [0, 1].map(|side| End { piece, side }));
    let mut straight: VecDeque<_> = entries.filter(|entry| !changes[entry.piece][entry.side].is_empty()).collect();
    let mut branching = VecDeque::new();
    let mut is_entered: IndexVec<PieceId, _> = index_vec![[false; 2]; changes.len()];
    loop {
        let mut reached = Vec::new();
        if let Some(End { piece, side }) = straight.pop_front() {
            let value = changes[piece][side].last().and_then(|&(_, value)| value);
            for &(next, diverges) in onward.get(&End { piece, side: 1 - side }).into_iter().flatten() {
                if diverges { branching.push_back((next, value)) } else { reached.push((next, value)) }
            }
        } else {
            let Some(next) = branching.pop_front() else { return };
            reached.push(next);
        }
        for (entry @ End { piece, side }, value) in reached {
            if !std::mem::replace(&mut is_entered[piece][side], true) {
                straight.extend(changes[piece][side].is_empty().then_some(entry));
                changes[piece][side].insert(0, ([0.0, assembly.graph.pieces[piece].length][side], value));
            }
        }
    }
}

pub fn set_speeds(assembly: &mut Assembly, mut changes: Changes<u32>) {
    carry_on(assembly, &mut changes);
    for (piece, changes) in assembly.graph.pieces.iter_mut().zip(changes) {
        for (heading, changes) in HEADINGS.into_iter().zip(changes) {
            let (direction, end) =
                if heading == Heading::Down { (Direction::Down, piece.length) } else { (Direction::Up, 0.0) };
            let next = changes.iter().skip(1).map(|&(at, _)| at).chain([end]);
            piece.speeds.extend(changes.iter().zip(next).filter_map(|(&(from, limit), to)| {
                (from != to).then_some(SpeedRange { extent: [from.min(to), from.max(to)], direction, limit: limit? })
            }));
        }
    }
}

/// The changes are all heading down.
pub fn set_gradients(assembly: &mut Assembly, mut changes: Changes<f64>) {
    carry_on(assembly, &mut changes);
    for (piece, [down, _]) in assembly.graph.pieces.iter_mut().zip(changes) {
        piece.gradients = down.into_iter().rev().map(|(at, rise)| (at, rise.unwrap_or(0.0))).collect();
        piece.gradients.dedup_by(|earlier, kept| earlier.0 == kept.0);
        piece.gradients.reverse();
    }
}
