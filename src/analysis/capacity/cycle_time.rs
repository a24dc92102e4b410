//! The least time after which a sequence of trains can run again.
//!
//! Each two trains that follow each other on a block give an arc, and so does a block's last train to
//! its first in the next period. The cycle time is the greatest ratio, over the cycles of that graph,
//! of their length to the periods that they span, the eigenvalue in max-plus algebra. Each round of
//! Bellman and Ford either settles or finds a cycle with a greater ratio, and few rounds are needed.

use super::Piece;
use crate::railway::{Resource, Seconds, Step, Time, Window};

pub struct Compressed {
    pub cycle_time: Seconds,
    /// Where the critical cycle passes from one period to the next.
    pub critical: Resource,
    /// For each piece, how far it moves.
    pub shifts: Vec<Seconds>,
}

/// `to` must move at least `length` further than `from`, less the cycle time for each period.
#[derive(Clone, Copy)]
struct Arc {
    from: usize,
    to: usize,
    length: Seconds,
    periods: i64,
    resource: Resource,
}

/// The pieces are in the order of their entries. None if there are none.
pub fn compress(pieces: &[Piece], period: Window) -> Option<Compressed> {
    let steps = super::by_resource(pieces);
    let blocks: Vec<_> = steps
        .chunk_by(|a, b| a.1.number == b.1.number)
        .map(|block| without_double_count(pieces, block, period))
        .collect();
    // Trains that run through each other have no order, so one of them gives up overtaking.
    let mut keeps_behind = vec![false; pieces.len()];
    let in_turn = loop {
        let arcs: Vec<_> = blocks.iter().flat_map(|block| arcs_in_turn(block, &keeps_behind)).collect();
        match least_cycle_time(pieces, &arcs, period) {
            Ok(compressed) => break compressed,
            Err(cycle) => keeps_behind[cycle.iter().find(|arc| arc.from > arc.to && arc.periods == 0)?.from] = true,
        }
    };
    // A train that joins midway may come before one of the period before, as it does in the timetable.
    let spans_periods =
        |block: &&[(usize, &Step)]| block[block.len() - 1].1.enter - block[0].1.enter >= period.length();
    let interleaved = (period.length() > 0 && blocks.iter().any(spans_periods)).then(|| {
        let arcs: Vec<_> = blocks.iter().flat_map(|block| arcs_interleaved(block, period.length())).collect();
        least_cycle_time(pieces, &arcs, period).ok()
    });
    Some(interleaved.flatten().filter(|own| own.cycle_time < in_turn.cycle_time).unwrap_or(in_turn))
}

/// A unit that is still turning round when the period ends is the train that starts there as it begins.
fn without_double_count<'a>(
    pieces: &[Piece],
    block: &'a [(usize, &'a Step)],
    period: Window,
) -> &'a [(usize, &'a Step)] {
    match block {
        [(_, first), rest @ ..] if first.call == 0 => {
            let stays = |&(piece, step): &(usize, &Step)| pieces[piece].turns_round && step.leave >= period.to;
            if rest.last().is_some_and(stays) { rest } else { block }
        }
        _ => block,
    }
}

/// All the trains of one period come before those of the next.
fn arcs_in_turn(block: &[(usize, &Step)], keeps_behind: &[bool]) -> Vec<Arc> {
    let mut order: Vec<_> = block.iter().map(|&(piece, step)| (step.enter, piece, step)).collect();
    order.sort_by_key(|&(_, piece, _)| piece);
    let mut latest = Time::MIN;
    for (turn, piece, _) in &mut order {
        latest = latest.max(*turn);
        *turn = if keeps_behind[*piece] { latest } else { *turn };
    }
    order.sort_by_key(|&(turn, ..)| turn);
    round_trip(order.into_iter().map(|(_, piece, step)| (piece, step, 0)).collect())
}

/// In the order in which the trains would come if the timetable repeated after the period.
fn arcs_interleaved(block: &[(usize, &Step)], period: Seconds) -> Vec<Arc> {
    let since_first = |step: &Step| step.enter - block[0].1.enter;
    let mut order: Vec<_> = block.iter().map(|&(piece, step)| (piece, step, since_first(step) / period)).collect();
    order.sort_by_key(|(_, step, _)| since_first(step) % period);
    round_trip(order)
}

/// Each step comes with its piece, and with how many periods earlier its train set out.
fn round_trip(order: Vec<(usize, &Step, i64)>) -> Vec<Arc> {
    let arc = |(position, &(from, before, earlier)): (usize, &(usize, &Step, i64))| {
        let (to, after, also_earlier) = order[(position + 1) % order.len()];
        let periods = earlier - also_earlier + i64::from(position + 1 == order.len());
        Arc { from, to, length: before.blocked.to - after.blocked.from, periods, resource: after.resource }
    };
    order.iter().enumerate().map(arc).collect()
}

/// The error is a cycle that no longer period relieves.
fn least_cycle_time(pieces: &[Piece], arcs: &[Arc], period: Window) -> Result<Compressed, Vec<Arc>> {
    let to_start = |piece: &Piece| piece.steps.iter().map(|step| period.from - step.blocked.from).max().unwrap_or(0);
    let (mut cycle_time, mut critical) = (0, arcs.first().ok_or(Vec::new())?.resource);
    loop {
        let mut shifts: Vec<_> = pieces.iter().map(to_start).collect();
        let Some(cycle) = push_apart(&mut shifts, arcs, cycle_time) else {
            return Ok(Compressed { cycle_time, critical, shifts });
        };
        let (length, periods) = cycle.iter().fold((0, 0), |sum, arc| (sum.0 + arc.length, sum.1 + arc.periods));
        match cycle.iter().find(|arc| arc.periods > 0) {
            Some(wrap) if periods > 0 => (cycle_time, critical) = ((length + periods - 1) / periods, wrap.resource),
            _ => return Err(cycle),
        }
    }
}

/// Moves pieces later until every arc holds, or returns a cycle that would move them for ever.
fn push_apart(shifts: &mut [Seconds], arcs: &[Arc], cycle_time: Seconds) -> Option<Vec<Arc>> {
    let mut pushed_by: Vec<Option<Arc>> = vec![None; shifts.len()];
    loop {
        let mut last_moved = None;
        for arc in arcs {
            let least = shifts[arc.from] + arc.length - arc.periods * cycle_time;
            if shifts[arc.to] < least {
                (shifts[arc.to], pushed_by[arc.to], last_moved) = (least, Some(*arc), Some(arc.to));
            }
        }
        // Only on a cycle can one go back more steps than there are pieces.
        let back = |piece: usize| std::iter::successors(pushed_by[piece], |arc| pushed_by[arc.from]);
        if let Some(first) = back(last_moved?).nth(shifts.len()) {
            return Some(std::iter::once(first).chain(back(first.from).take_while(|arc| arc.to != first.to)).collect());
        }
    }
}
