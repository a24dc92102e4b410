//! Which way trains run on each track of a line: by the tags, or the signals, or the side that it lies on.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::derived::Derived;
use super::geometry::{cross, towards};
use super::ways::{State, Ways};
use super::zoning::{Parts, Step};
use crate::railway::{Direction, Heading, SectionId, TrackId};

/// In metres. A shorter pair of tracks lies within a station, where each may well be used both ways.
const SHORTEST_DOUBLE_TRACK: f64 = 500.0;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

/// Each step runs down the line.
fn stated(parts: &Parts<'_>, step: Step) -> Option<Direction> {
    let part = &parts.all[step.part];
    let tagged = parts.chains.direction(part.chain, part.extent);
    let by_signals = || {
        let mut faces = parts.chains.all[part.chain].signals.iter().map(|signal| signal.faces);
        let first = faces.next()?;
        (faces.len() > 0 && faces.all(|own| own == first)).then_some(Direction::only(first))
    };
    Some(tagged.or_else(by_signals)?.seen_heading(step.heading))
}

/// The side of the first of two tracks, looking down the line.
fn side(parts: &Parts<'_>, [first, second]: [Step; 2]) -> Option<Side> {
    let (own, other) = (&parts.all[first.part], &parts.all[second.part]);
    let (line, other_line) = (&parts.chains.all[own.chain].line, &parts.chains.all[other.chain].line);
    let at = own.spot(0.5).at;
    let across =
        towards(line.position(at)?, other_line.position(other_line.nearest(line.position(at)?, other.extent))?);
    let other_is_left = (cross(line.tangent(at), across) > 0.0) == (first.heading == Heading::Down);
    let is_known = parts.chains.graph.is_to_scale() && own.length() >= SHORTEST_DOUBLE_TRACK;
    is_known.then_some(if other_is_left { Side::Right } else { Side::Left })
}

/// That of most of the double track for which the source says, and else the right.
pub fn usual_side<'a>(parts: &Parts<'_>, lines: impl Iterator<Item = &'a Vec<Step>>) -> Side {
    let vote = |steps: &Vec<Step>| {
        let pair = <[Step; 2]>::try_from(&steps[..]).ok()?;
        let direction = stated(parts, pair[0]).filter(|&own| own != Direction::Both)?;
        let keeps_left = (side(parts, pair)? == Side::Left) == (direction == Direction::Down);
        Some(parts.all[pair[0].part].length() * if keeps_left { 1.0 } else { -1.0 })
    };
    if lines.filter_map(vote).sum::<f64>() > 0.0 { Side::Left } else { Side::Right }
}

pub fn of_line(parts: &Parts<'_>, steps: &[Step], usual: Side) -> Vec<Direction> {
    let stated: Vec<_> = steps.iter().map(|&step| stated(parts, step)).collect();
    let opposite = |own: Direction| own.seen_heading(Heading::Up);
    match (steps, &stated[..]) {
        (&[only], _) => {
            let part = &parts.all[only.part];
            vec![parts.chains.direction(part.chain, part.extent).unwrap_or_default().seen_heading(only.heading)]
        }
        (_, &[Some(first), None]) => vec![first, opposite(first)],
        (_, &[None, Some(second)]) => vec![opposite(second), second],
        (&[first, second], [None, None]) => {
            let own =
                side(parts, [first, second]).map(|side| if side == usual { Direction::Down } else { Direction::Up });
            vec![own.unwrap_or_default(), opposite(own.unwrap_or_default())]
        }
        _ => stated.into_iter().map(Option::unwrap_or_default).collect(),
    }
}

/// A track that may be used both ways, beside others, normally runs as the nearest one-way track
/// straight on from it does. A breadth-first search from all of those.
pub fn spread(derived: &mut Derived) {
    let (network, ways) = (&derived.network, Ways::of(derived));
    let one_way = |track: TrackId| {
        let heading = [Heading::Down, Heading::Up]
            .into_iter()
            .find(|&own| network.track(track).direction == Direction::only(own))?;
        Some(State { track, heading })
    };
    let (mut open, mut usual): (VecDeque<_>, _) =
        (network.tracks().filter_map(one_way).collect(), FxHashMap::default());
    while let Some(state) = open.pop_front() {
        let straight = |from: State| ways.onward(from).iter().filter(|(_, turns)| *turns == 0).map(|&(next, _)| next);
        for next in straight(state).chain(straight(state.reversed()).map(State::reversed)) {
            let is_open = network.track(next.track).direction == Direction::Both
                && network.section(next.track.section).tracks.len() > 1;
            if is_open && !usual.contains_key(&next.track) {
                usual.insert(next.track, Direction::only(next.heading));
                open.push_back(next);
            }
        }
    }
    usual.retain(|track, _| matches!(track.section, SectionId::Line(_)));
    derived.usual = usual;
}
