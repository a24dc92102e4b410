//! The tracks that lie side by side at a place.
//!
//! On a map they are found by their shapes. Elsewhere, the switches nearby give every track a
//! common distance axis, and those that cover the same distance lie side by side.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::chains::{ChainId, Chains, Spot};
use super::geometry::{TrackIndex, cross, distance, dot, towards};
use super::graph::Position;
use crate::railway::{Heading, Mode};

/// In metres: how wide a station may be to either side, and the widest gap between two of its tracks.
const HALF_WIDTH: f64 = 200.0;
const WIDEST_GAP: f64 = 30.0;
/// How far a track may end short of the cross-section.
const STAGGER: f64 = 15.0;
/// The cosine of the widest angle between tracks that count as parallel.
const PARALLEL: f64 = 0.93;
/// How far off the switches may be that show two tracks to lie side by side.
const AXIS_REACH: f64 = 2_500.0;

pub struct CrossSections<'a> {
    chains: &'a Chains<'a>,
    index: Option<TrackIndex<ChainId>>,
}

impl<'a> CrossSections<'a> {
    pub fn of(chains: &'a Chains<'a>) -> Self {
        let lines = chains.all.iter_enumerated().map(|(id, chain)| (id, &chain.line));
        Self { chains, index: chains.graph.is_to_scale().then(|| TrackIndex::of(lines)) }
    }

    /// The nearest place on a track within reach, one of this mode if there is any.
    pub fn nearest(&self, at: Position, mode: Mode, reach: f64) -> Option<(Spot, f64)> {
        let near = self.index.as_ref()?.near(at, reach);
        let found = near.iter().find(|own| self.chains.all[own.track].mode == mode);
        let found = found.or(near.first().filter(|_| mode != Mode::Rail))?;
        Some((Spot { chain: found.track, at: found.metres }, found.distance))
    }

    /// The other tracks, the nearest first.
    pub fn beside(&self, spot: Spot) -> Vec<Spot> {
        self.index.as_ref().map_or_else(|| self.on_common_axis(spot), |index| self.by_shape(index, spot))
    }

    fn by_shape(&self, index: &TrackIndex<ChainId>, spot: Spot) -> Vec<Spot> {
        let own = &self.chains.all[spot.chain];
        let (Some(here), along) = (own.line.position(spot.at), own.line.tangent(spot.at)) else { return Vec::new() };
        // How far the tracks found so far reach to the right and to the left.
        let (mut width, mut found) = ([0.0; 2], Vec::new());
        for near in index.near(here, HALF_WIDTH).into_iter().filter(|near| near.track != spot.chain) {
            let other = &self.chains.all[near.track];
            let Some(there) = other.line.position(near.metres) else { continue };
            let (tangent, across) = (other.line.tangent(near.metres), towards(here, there));
            let is_abreast = dot(across, tangent).abs() * distance(here, there) < STAGGER;
            let side = &mut width[usize::from(cross(along, across) > 0.0)];
            if other.mode == own.mode
                && is_abreast
                && dot(along, tangent).abs() > PARALLEL
                && near.distance - *side <= WIDEST_GAP
            {
                *side = near.distance;
                found.push(Spot { chain: near.track, at: near.metres });
            }
        }
        found
    }

    fn on_common_axis(&self, spot: Spot) -> Vec<Spot> {
        // A chain, the heading in which the axis rises on it, and where on the axis it then starts.
        let mut open = VecDeque::from([(spot.chain, Heading::Down, -spot.at)]);
        let (mut seen, mut found) = (FxHashSet::from_iter([spot.chain]), Vec::new());
        while let Some((id, rising, start)) = open.pop_front() {
            let chain = &self.chains.all[id];
            if id != spot.chain && start <= 0.0 && start + chain.length > 0.0 {
                found.push(Spot { chain: id, at: chain.along(rising, -start) });
            }
            for (heading, end) in [(rising, start + chain.length), (rising.opposite(), start)] {
                for onward in chain.onward[heading as usize].iter().filter(|_| end.abs() <= AXIS_REACH) {
                    let back = (onward.chain, onward.heading.opposite(), end - self.chains.all[onward.chain].length);
                    let next = if heading == rising { (onward.chain, onward.heading, end) } else { back };
                    open.extend(seen.insert(onward.chain).then_some(next));
                }
            }
        }
        found
    }
}
