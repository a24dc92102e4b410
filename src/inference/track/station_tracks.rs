//! Which tracks are a station's own, and from where to where.
//!
//! A station takes the tracks with its stops and platforms, and all that lie beside those. Loops
//! that belong to no station make one of their own.
//!
//! Invariant: no two tracks of a station lie one behind the other on a straight way.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::{ChainId, Chains, Extent, Spot, far_end};
use super::cross_section::CrossSections;
use super::graph::{NodeId, Site, SiteId, Usage};
use super::zoning::{Role, ZoneId, Zoning};
use crate::railway::{Heading, Mode};

/// How far a station's node may lie from its nearest track.
pub const FROM_TRACK: f64 = 300.0;
/// How far from where trains stop its track may end: at a switch or a buffer stop, and at an exit signal.
const TO_SWITCH: f64 = 700.0;
const TO_SIGNAL: f64 = 350.0;
/// Where nothing bounds it.
const HALF_TRACK: f64 = 125.0;
/// A shorter track with no stop is a part of a throat.
const SHORTEST_TRACK: f64 = 80.0;
const LOOP_LENGTHS: std::ops::RangeInclusive<f64> = 150.0..=1_600.0;
/// A site with no stop of its own, this near another's track, is the same station.
const SAME_STATION: f64 = 100.0;
/// Switches this near a station's tracks are in its throat, and no loop of theirs is another station.
const THROAT: f64 = 300.0;

/// Each station's zone, with the site that it is for. Sites that share a track are one station.
pub type Stations = Vec<(ZoneId, Option<SiteId>)>;

struct Chooser<'a, 'b> {
    zoning: &'a mut Zoning<'b>,
    chains: &'b Chains<'b>,
    sections: &'a CrossSections<'b>,
    /// Where each chain has a stop of some station.
    stops: IndexVec<ChainId, Vec<f64>>,
    in_throat: FxHashSet<NodeId>,
    /// Each station's tracks, with the spots that they were found by.
    tracks: FxHashMap<ZoneId, Vec<(Spot, Extent)>>,
}

pub fn choose<'b>(zoning: &mut Zoning<'b>, sections: &CrossSections<'b>, sites: &IndexVec<SiteId, Site>) -> Stations {
    let chains = zoning.chains;
    let mut stops: IndexVec<SiteId, Vec<Spot>> = sites
        .iter()
        .map(|site| site.marks.iter().filter_map(|&(piece, at)| chains.spot(piece, at)).collect())
        .collect();
    let mut platforms: Vec<_> =
        chains.all.iter_enumerated().flat_map(|(id, own)| own.platforms.iter().map(move |own| (id, own))).collect();
    platforms.sort_by_key(|(_, own)| (own.extent[1] - own.extent[0]) as u32);
    // A platform's middle is a better anchor than a stop position, which may lie at its end.
    for (chain, platform) in platforms {
        if let Some(site) = platform.site {
            stops[site].insert(0, Spot { chain, at: platform.extent[0].midpoint(platform.extent[1]) });
        }
    }
    for (site, stops) in sites.iter().zip(&mut stops).filter(|(_, stops)| stops.is_empty()) {
        let at = site.location.zip(chains.graph.origin).map(|(location, origin)| location.seen_from(origin));
        stops.extend(
            at.and_then(|at| sections.nearest(at, site.mode, FROM_TRACK))
                .map(|(spot, _)| spot)
                .filter(|spot| chains.all[spot.chain].mode == site.mode),
        );
    }
    let mut chooser = Chooser {
        zoning,
        chains,
        sections,
        stops: index_vec![Vec::new(); chains.all.len()],
        in_throat: FxHashSet::default(),
        tracks: FxHashMap::default(),
    };
    let named = || sites.indices().filter(|&site| !sites[site].is_junction);
    named().flat_map(|site| &stops[site]).for_each(|spot| chooser.stops[spot.chain].push(spot.at));
    let mut order: Vec<_> = named().collect();
    order.sort_by_key(|&site| Reverse(stops[site].len()));
    let mut stations = Stations::new();
    for site in order {
        let reach = if sites[site].marks.is_empty() && sites[site].mode == Mode::Rail { SAME_STATION } else { 0.0 };
        let at_edge = (!chains.graph.is_extract).then(|| chooser.at_edge(&stops[site])).flatten();
        stations.extend(at_edge.or_else(|| chooser.add_station(&stops[site], reach)).map(|zone| (zone, Some(site))));
    }

    let middle = |chain: ChainId| Spot { chain, at: chains.all[chain].length / 2.0 };
    let mut loops: Vec<_> = chains.all.indices().filter(|&chain| is_loop(chains, chain)).map(middle).collect();
    loops.sort_by_cached_key(|&spot| Reverse((sections.beside(spot).len(), spot.at as u32)));
    let unclaimed = chains.all.iter_enumerated().flat_map(|(chain, own)| {
        let platforms = own.platforms.iter().filter(|platform| platform.site.is_none());
        platforms.map(move |platform| Spot { chain, at: platform.extent[0].midpoint(platform.extent[1]) })
    });
    for spot in unclaimed.chain(loops) {
        if !chains.all[spot.chain].nodes.iter().any(|node| chooser.in_throat.contains(node)) {
            stations.extend(chooser.add_station(&[spot], 0.0).map(|zone| (zone, None)));
        }
    }
    stations
}

/// Whether a train can pass one that stands on the chain, by a way of much the same length.
fn is_loop(chains: &Chains<'_>, id: ChainId) -> bool {
    let own = &chains.all[id];
    if !LOOP_LENGTHS.contains(&own.length) {
        return false;
    }
    // From each track that leads onto it, with at most one turn off the straight way on each side.
    let entries = own.onward[Heading::Up as usize].iter();
    let others = entries.flat_map(|entry| {
        let others = chains.all[entry.chain].onward[entry.heading.opposite() as usize].iter();
        others.filter(|other| other.chain != id)
    });
    let mut open: Vec<_> =
        others.map(|other| (other.chain, other.heading, 0.0, usize::from(other.way.diverges))).collect();
    let mut seen = FxHashSet::default();
    while let Some((chain, heading, run, turns)) = open.pop() {
        let (run, other) = (run + chains.all[chain].length, &chains.all[chain]);
        if turns <= 2 && run <= own.length * 1.3 + 50.0 && seen.insert((chain, heading, turns)) {
            if other.node_ahead(heading) == own.nodes[1]
                && (turns < 2 || chains.usage(id, [0.0, own.length]) != Usage::Main)
            {
                return true;
            }
            let onward = other.onward[heading as usize].iter();
            open.extend(onward.map(|next| (next.chain, next.heading, run, turns + usize::from(next.way.diverges))));
        }
    }
    false
}

impl Chooser<'_, '_> {
    /// A site that is marked only where the tracks leave the source is that edge, with no tracks of its own.
    fn at_edge(&mut self, stops: &[Spot]) -> Option<ZoneId> {
        let end = |stop: &Spot| {
            let chain = &self.chains.all[stop.chain];
            let side = (0..2).find(|&side| (stop.at - side as f64 * chain.length).abs() < 1.0)?;
            self.chains.is_open_end(chain.nodes[side]).then_some(chain.nodes[side])
        };
        let ends: Vec<_> = stops.iter().map(end).collect::<Option<_>>()?;
        let zone = self.zoning.of_node(*ends.first()?);
        ends.into_iter().for_each(|node| self.zoning.merge(zone, self.zoning.of_node(node)));
        Some(zone)
    }

    /// It joins any that has a track within reach of one of its stops. `None` if it has no track.
    fn add_station(&mut self, stops: &[Spot], reach: f64) -> Option<ZoneId> {
        let known = stops.iter().find_map(|&stop| self.zoning.station_at(stop, reach));
        let zone = known.unwrap_or_else(|| self.zoning.add_zone());
        let mut taken = self.tracks.remove(&zone).unwrap_or_default();
        for &stop in stops {
            self.add_track(zone, stop, &mut taken);
        }
        for (own, _) in taken.clone() {
            for spot in self.sections.beside(own) {
                if self.chains.all[spot.chain].length >= SHORTEST_TRACK {
                    self.add_track(zone, spot, &mut taken);
                }
            }
        }
        self.claim_throats(&taken);
        let zone = (!taken.is_empty()).then(|| self.zoning.find(zone))?;
        self.tracks.insert(zone, taken);
        Some(zone)
    }

    fn add_track(&mut self, zone: ZoneId, spot: Spot, taken: &mut Vec<(Spot, Extent)>) {
        let chain = &self.chains.all[spot.chain];
        let is_in_line = [Heading::Down, Heading::Up].into_iter().any(|heading| {
            let mut ahead = self.chains.straight_on(spot, heading).take_while(|&(.., start)| start < 2.0 * TO_SWITCH);
            ahead.any(|(chain, ..)| taken.iter().any(|(own, _)| own.chain == chain))
        });
        let Some((room, _)) = self.zoning.gap_at(spot).filter(|_| !is_in_line && chain.length >= 1.0) else { return };
        let extent = [Heading::Up, Heading::Down].map(|heading| self.track_end(spot, heading, room[far_end(heading)]));
        self.zoning.cut(spot.chain, extent, zone, Role::StationTrack);
        for side in (0..2).filter(|&side| (extent[side] - side as f64 * chain.length).abs() <= TO_SIGNAL) {
            let is_buffer_stop =
                self.chains.legs[chain.nodes[side]] == 1 && !self.chains.is_open_end(chain.nodes[side]);
            let is_last = !self.stops[spot.chain]
                .iter()
                .any(|&at| !(extent[0]..=extent[1]).contains(&at) && (at > spot.at) == (side == 1));
            if is_buffer_stop && is_last && room[side] == side as f64 * chain.length {
                self.zoning.merge(zone, self.zoning.of_node(chain.nodes[side]));
            }
        }
        taken.push((spot, extent));
    }

    /// At its exit signal, or else its switch, or else the end of its platform. `room` is as far as it may go.
    fn track_end(&self, spot: Spot, heading: Heading, room: f64) -> f64 {
        let chain = &self.chains.all[spot.chain];
        let ahead = |at: f64| if heading == Heading::Down { at - spot.at } else { spot.at - at };
        let tip = far_end(heading) as f64 * chain.length;
        let next_stop = self.stops[spot.chain].iter().map(|&at| ahead(at)).filter(|&gap| gap > 2.0 * HALF_TRACK);
        let room = next_stop.map(|gap| gap * 0.45).fold(ahead(room), f64::min);
        let is_bounded = room == ahead(tip) && room <= TO_SWITCH;
        let is_dead_end =
            self.chains.legs[chain.node_ahead(heading)] == 1 && !self.chains.is_open_end(chain.node_ahead(heading));
        let exits = chain.signals.iter().filter(|signal| signal.faces == heading).map(|signal| signal.at);
        let reach = if is_bounded { room } else { room.min(TO_SIGNAL) };
        let exit =
            exits.filter(|&at| (0.0..=reach).contains(&ahead(at))).min_by(|&a, &b| ahead(a).total_cmp(&ahead(b)));
        if let Some(exit) = exit.filter(|&at| ahead(at) >= SHORTEST_TRACK / 2.0 || !is_dead_end) {
            return exit;
        }
        let has_entry_signal = chain.signals.iter().any(|signal| (HALF_TRACK..=room).contains(&ahead(signal.at)));
        if is_bounded
            && (is_dead_end || (!has_entry_signal && (room <= TO_SIGNAL || chain.length <= *LOOP_LENGTHS.end())))
        {
            return tip;
        }
        let here = chain.platforms.iter().filter(|own| own.extent[0] <= spot.at && spot.at <= own.extent[1]);
        let reach = here.map(|own| ahead(own.extent[far_end(heading)])).fold(HALF_TRACK, f64::max).min(room).max(0.0);
        (spot.at + if heading == Heading::Down { reach } else { -reach }).min(chain.length).max(0.0)
    }

    /// Dijkstra's algorithm, outwards from the tracks.
    fn claim_throats(&mut self, tracks: &[(Spot, Extent)]) {
        let (mut open, mut seen) = (BinaryHeap::new(), FxHashSet::default());
        for &(Spot { chain, .. }, [from, to]) in tracks {
            let ends = [(from, Heading::Up), (self.chains.all[chain].length - to, Heading::Down)];
            open.extend(ends.map(|(metres, heading)| Reverse((metres as u32, chain, heading))));
        }
        while let Some(Reverse((metres, chain, heading))) = open.pop().filter(|own| f64::from(own.0.0) <= THROAT) {
            if seen.insert((chain, heading)) {
                self.in_throat.insert(self.chains.all[chain].node_ahead(heading));
                for next in &self.chains.all[chain].onward[heading as usize] {
                    open.push(Reverse((
                        metres.saturating_add(self.chains.all[next.chain].length as u32),
                        next.chain,
                        next.heading,
                    )));
                }
            }
        }
    }
}
