//! A track's speed limits, gradients and platform, from its part of a chain.

use super::chains::{Chain, Chains, Extent, overlap};
use super::graph::Usage;
use super::throats::Path;
use super::zoning::{Part, Parts, Step};
use crate::inference::limits;
use crate::railway::{Direction, Gradient, Heading, Metres, Mode, Restriction};

/// In km/h, where the source gives no limit: for a loop, and for a turn onto one.
const LOOP_SPEED: u32 = 60;
/// The parts of a platform on either side of a switch are one, if no more than this is missing.
const PLATFORM_GAP: f64 = 25.0;

/// Takes positions on a chain to the metres of a section.
#[derive(Clone, Copy)]
pub struct Scale {
    /// The positions of the section's start and end. They may lie beyond the chain, in the throats.
    pub extent: Extent,
    pub length: Metres,
}

impl Scale {
    pub fn metres(self, at: f64) -> Metres {
        let share = (at - self.extent[0]) / (self.extent[1] - self.extent[0]);
        (if share.is_finite() { share.clamp(0.0, 1.0) } else { 0.0 } * f64::from(self.length)).round() as Metres
    }

    /// That of the chain, for a train that runs down the section.
    pub fn heading(self) -> Heading {
        if self.extent[0] <= self.extent[1] { Heading::Down } else { Heading::Up }
    }
}

fn limit_at(chain: &Chain, at: f64, heading: Heading) -> Option<u32> {
    let covering = chain.speeds.iter().filter(|range| range.extent[0] <= at && at <= range.extent[1]);
    covering.filter(|range| range.direction.allows(heading)).map(|range| range.limit.clamp(1, limits::SPEED)).min()
}

/// The highest limit and the lower ones, if the source gives any. Those at its ends hold on through the throats.
pub fn speeds(chain: &Chain, part: &Part, scale: Scale) -> Option<(u32, Vec<Restriction>)> {
    let inner =
        chain.speeds.iter().flat_map(|range| range.extent).filter(|&at| part.extent[0] < at && at < part.extent[1]);
    let mut bounds: Vec<_> = inner.chain(part.extent).collect();
    bounds.sort_by(f64::total_cmp);
    if scale.heading() == Heading::Up {
        bounds.reverse();
    }
    let mut ranges: Vec<Restriction> = Vec::new();
    for heading in [Heading::Down, Heading::Up] {
        let (direction, on_chain) = (
            Direction::only(heading),
            if heading == Heading::Down { scale.heading() } else { scale.heading().opposite() },
        );
        for (index, pair) in bounds.windows(2).enumerate() {
            let from = if index == 0 { 0 } else { scale.metres(pair[0]) };
            let to = if index + 2 == bounds.len() { scale.length } else { scale.metres(pair[1]) };
            let Some(speed) = limit_at(chain, pair[0].midpoint(pair[1]), on_chain).filter(|_| from < to) else {
                continue;
            };
            match ranges.last_mut().filter(|last| (last.to, last.speed, last.direction) == (from, speed, direction)) {
                Some(last) => last.to = to,
                None => ranges.push(Restriction { from, to, speed, direction }),
            }
        }
    }
    let highest = ranges.iter().map(|range| range.speed).max()?;
    ranges.retain(|range| range.speed < highest);
    ranges.sort_by_key(|range| (range.from, range.to, range.speed));
    ranges.dedup_by(|up, down| {
        let is_pair = (up.from, up.to, up.speed) == (down.from, down.to, down.speed);
        down.direction = if is_pair { Direction::Both } else { down.direction };
        is_pair
    });
    Some((highest, ranges))
}

/// For a track whose source gives no limit: that of the track straight on from it, or else a usual one.
pub fn likely_speed(chains: &Chains<'_>, part: &Part) -> u32 {
    const REACH: f64 = 5_000.0;
    if chains.usage(part.chain, part.extent) != Usage::Main {
        return LOOP_SPEED;
    }
    let nearest = |heading: Heading| {
        let mut ahead =
            chains.straight_on(part.spot(0.5), heading).take_while(|&(.., start)| start < REACH + part.length());
        ahead.find_map(|(chain, ..)| chains.all[chain].speeds.iter().map(|range| range.limit).max())
    };
    let usual = match chains.all[part.chain].mode {
        Mode::Rail => 120,
        Mode::Metro => 80,
        Mode::Tram => 50,
    };
    nearest(Heading::Down).max(nearest(Heading::Up)).unwrap_or(usual).clamp(1, limits::SPEED)
}

/// The lowest limit on a path through a throat, if it takes a switch's branch or has a limit of its own.
pub fn path_speed(parts: &Parts<'_>, path: &Path) -> Option<u32> {
    let on_track = |step: &Step| {
        let part = &parts.all[step.part];
        let is_loop = parts.chains.usage(part.chain, part.extent) != Usage::Main;
        limit_at(&parts.chains.all[part.chain], part.spot(0.5).at, step.heading).or(is_loop.then_some(LOOP_SPEED))
    };
    let own = path.switches.iter().filter_map(|(_, way)| way.speed_limit).min();
    let of_tracks = path.over.iter().filter(|_| path.turns() > 0 && own.is_none()).filter_map(on_track);
    of_tracks.chain(own).min().map(|limit| limit.clamp(1, limits::SPEED))
}

pub fn gradients(chain: &Chain, scale: Scale) -> Vec<Gradient> {
    let ends = chain.gradients.iter().skip(1).map(|&(from, _)| from).chain([chain.length]);
    let of_slope = |(&(from, rise), to): (&(f64, f64), f64)| {
        let per_mille = if scale.heading() == Heading::Down { rise } else { 0.0 - rise };
        let (from, to) = (scale.metres(from), scale.metres(to));
        (from != to).then_some(Gradient { from: from.min(to), per_mille })
    };
    let mut gradients: Vec<_> = chain.gradients.iter().zip(ends).filter_map(of_slope).collect();
    gradients.sort_by_key(|gradient| gradient.from);
    gradients.dedup_by(|next, last| next.per_mille == last.per_mille || next.from == last.from);
    if Gradient::check(&gradients, scale.length).is_ok() { gradients } else { Vec::new() }
}

/// The length of the platform along a station's track, which may go on beyond a switch.
pub fn platform(chains: &Chains<'_>, part: &Part) -> Option<Metres> {
    const REACH: f64 = 600.0;
    let mut edges = Vec::new();
    for (heading, sign) in [(Heading::Down, 1.0), (Heading::Up, -1.0)] {
        for (chain, own, start) in chains.straight_on(part.spot(0.5), heading).take_while(|&(.., start)| start < REACH)
        {
            let ends = |extent: Extent| extent.map(|at| sign * (start + chains.all[chain].along(own, at)));
            edges.extend(
                chains.all[chain]
                    .platforms
                    .iter()
                    .map(|platform| ends(platform.extent))
                    .map(|[a, b]| [a.min(b), a.max(b)]),
            );
        }
    }
    edges.sort_by(|a, b| a[0].total_cmp(&b[0]));
    edges.dedup_by(|next, last| {
        let joins = next[0] <= last[1] + PLATFORM_GAP;
        last[1] = if joins { last[1].max(next[1]) } else { last[1] };
        joins
    });
    let here = edges.into_iter().filter(|&edge| overlap(edge, [-part.length() / 2.0, part.length() / 2.0]) > 0.0);
    here.map(|[from, to]| ((to - from).round() as Metres).clamp(1, limits::TRAIN_LENGTH)).max()
}
