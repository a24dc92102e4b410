//! The row of each strand, counted from the top.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::columns::Columns;
use super::strands::{StrandId, Strands};
use super::{Hand, SLANT};
use crate::inference::track::graph::{End, NodeId, PieceId, TrackGraph};
use crate::inference::{Progress, Result};

/// The most pieces along which the two sides of a switch are compared.
const LONGEST_WALK: usize = 200;
/// How often each strand is moved towards those that it joins.
const PASSES: usize = 12;

type Neighbours = IndexVec<StrandId, Vec<StrandId>>;

pub fn assign(
    graph: &TrackGraph,
    columns: &Columns,
    strands: &Strands,
    hands: &FxHashMap<End, Hand>,
    progress: &Progress,
) -> Result<IndexVec<StrandId, i32>> {
    let fans = graph.nodes.indices().map(|node| [0, 1].map(|towards| fan(node, towards, columns, strands, hands)));
    let order = top_to_bottom(&below(&fans.collect(), columns, strands));
    let (mut rows, above) = stack(&order, columns, strands, progress)?;
    pull_together(&mut rows, &order, &above, strands);
    Ok(rows)
}

/// The pieces that leave a node to the left, for 0, or to the right, from the top down.
fn fan(
    node: NodeId,
    towards: usize,
    columns: &Columns,
    strands: &Strands,
    hands: &FxHashMap<End, Hand>,
) -> Vec<PieceId> {
    let hand = |piece: PieceId, towards: usize| hands.get(&columns.end(piece, 1 - towards)).copied();
    let is_level = |piece: PieceId| strands.of_piece[piece] == strands.of_node[node];
    let leftwards = |hand: Hand| if hand == Hand::Left { 1 } else { -1 };
    let legs = &columns.legs[node];
    // A branch lies opposite the level track's hand. The two halves of a track that crosses have the same hand.
    let opposite = legs[towards].iter().filter(|&&piece| is_level(piece)).find_map(|&piece| hand(piece, towards));
    let across =
        legs[1 - towards].iter().filter(|&&piece| !is_level(piece)).find_map(|&piece| hand(piece, 1 - towards));
    let unknown = opposite.map(|hand| -leftwards(hand)).or(across.map(leftwards)).unwrap_or(1);
    let mut fan = legs[towards].clone();
    fan.sort_by_key(|&piece| {
        let left = if is_level(piece) { 0 } else { hand(piece, towards).map_or(unknown, leftwards) };
        if towards == 1 { -left } else { left }
    });
    fan
}

/// For each strand, those that must lie below it: the two sides of each switch keep their order until they meet.
fn below(fans: &IndexVec<NodeId, [Vec<PieceId>; 2]>, columns: &Columns, strands: &Strands) -> Neighbours {
    let mut below: Neighbours = index_vec![Vec::new(); strands.all.len()];
    let forks = fans.iter().flat_map(|fans| [0, 1].into_iter().zip(fans));
    for (towards, pair) in forks.flat_map(|(towards, fan)| fan.windows(2).map(move |pair| (towards, pair))) {
        let (mut upper, mut lower) = (pair[0], pair[1]);
        for _ in 0..LONGEST_WALK {
            below[strands.of_piece[upper]].push(strands.of_piece[lower]);
            let [a, b] = [upper, lower].map(|piece| columns.nodes[piece][towards]);
            let upper_ends_first = (columns.x[a] <= columns.x[b]) == (towards == 1);
            // Where a track comes in between the two, that one's own switch orders the rest.
            match (a == b, upper_ends_first, fans[a][towards].last(), fans[b][towards].first()) {
                (false, true, Some(&next), _) if !crosses(fans, a, towards, upper, false) => upper = next,
                (false, false, _, Some(&next)) if !crosses(fans, b, towards, lower, true) => lower = next,
                _ => break,
            }
        }
    }
    below
}

/// Whether another piece comes into a node beside this one, above it or else below.
fn crosses(
    fans: &IndexVec<NodeId, [Vec<PieceId>; 2]>,
    node: NodeId,
    towards: usize,
    piece: PieceId,
    above: bool,
) -> bool {
    let arriving = &fans[node][1 - towards];
    (if above { arriving.first() } else { arriving.last() }) != Some(&piece)
}

/// A topological order. Where hands contradict each other, the strand with the fewest above it goes next.
fn top_to_bottom(below: &Neighbours) -> Vec<StrandId> {
    let mut above: IndexVec<StrandId, usize> = index_vec![0; below.len()];
    for (id, lower) in below.iter_enumerated() {
        lower.iter().filter(|&&own| own != id).for_each(|&own| above[own] += 1);
    }
    let mut queue: BinaryHeap<_> = above.iter_enumerated().map(|(id, &count)| Reverse((count, id))).collect();
    let (mut order, mut is_placed) = (Vec::new(), index_vec![false; below.len()]);
    while let Some(Reverse((_, id))) = queue.pop() {
        if !std::mem::replace(&mut is_placed[id], true) {
            order.push(id);
            for &lower in below[id].iter().filter(|&&own| own != id) {
                above[lower] -= 1;
                queue.push(Reverse((above[lower], lower)));
            }
        }
    }
    order
}

/// Puts each strand in the row under those before it that it overlaps. Also returns which are right above each.
fn stack(
    order: &[StrandId],
    columns: &Columns,
    strands: &Strands,
    progress: &Progress,
) -> Result<(IndexVec<StrandId, i32>, Neighbours)> {
    let mut places = columns.x.raw.clone();
    places.sort_by(f64::total_cmp);
    places.dedup();
    let mut lowest = vec![None; places.len()];
    let (mut rows, mut above) = (index_vec![0; order.len()], index_vec![Vec::new(); order.len()]);
    for &id in order.iter().filter(|&&id| !strands.all[id].is_crossover) {
        progress.check()?;
        let extents = strands.all[id].pieces.iter().map(|&piece| columns.extent(piece));
        let [from, to] = extents.fold([f64::MAX, f64::MIN], |[from, to], [a, b]| [from.min(a), to.max(b)]);
        // Two ends that nearly touch in one row would read as one track.
        let covered =
            places.partition_point(|&x| x < from - SLANT / 2.0)..places.partition_point(|&x| x <= to + SLANT / 2.0);
        let mut met: Vec<StrandId> = lowest[covered.clone()].iter().flatten().copied().collect();
        met.dedup();
        rows[id] = met.iter().map(|&other| rows[other] + 1).max().unwrap_or(0);
        above[id] = met;
        lowest[covered].fill(Some(id));
    }
    Ok((rows, above))
}

/// Moves each strand to the median row of those that it joins, as far as its neighbours let it.
fn pull_together(rows: &mut IndexVec<StrandId, i32>, order: &[StrandId], above: &Neighbours, strands: &Strands) {
    let (mut below, mut joined): (Neighbours, Neighbours) =
        (index_vec![Vec::new(); rows.len()], index_vec![Vec::new(); rows.len()]);
    for (id, strand) in strands.all.iter_enumerated() {
        above[id].iter().for_each(|&upper| below[upper].push(id));
        let [from, to] = strand.ends.map(|end| strands.of_node[end]);
        let pairs = if strand.is_crossover { vec![[from, to]] } else { vec![[id, from], [id, to]] };
        for [a, b] in
            pairs.into_iter().filter(|&[a, b]| a != b && !strands.all[a].is_crossover && !strands.all[b].is_crossover)
        {
            joined[a].push(b);
            joined[b].push(a);
        }
    }
    for &id in order.iter().rev().cycle().take(PASSES * order.len()) {
        let mut wished: Vec<_> = joined[id].iter().map(|&other| rows[other]).collect();
        wished.sort_unstable();
        let Some(&median) = wished.get(wished.len() / 2) else { continue };
        let highest = above[id].iter().map(|&other| rows[other] + 1).fold(median, i32::max);
        rows[id] = below[id].iter().map(|&other| rows[other] - 1).fold(highest, i32::min);
    }
}
