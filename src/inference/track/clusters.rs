//! Gathers the switches into throats and junctions, and the open ends into edges of the map.
//!
//! Switches merge in the order of their distances, so zones part at the longest gaps, and at main
//! signals. No zone has two stations. Source: single-linkage clustering, by Kruskal's algorithm.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::{Spot, far_end};
use super::cross_section::CrossSections;
use super::geometry::distance;
use super::graph::Position;
use super::station_tracks::Stations;
use super::zoning::{Part, Parts, Role, Step, ZoneId, Zoning};

/// In metres: the longest plain track within a throat, and between switches on neighbouring tracks.
const LONGEST_LINK: f64 = 350.0;
const NEIGHBOURING: f64 = 120.0;
/// Across a zone. A move locks all its switches at once, which would be untrue of a wider one.
const WIDEST_JUNCTION: f64 = 1_200.0;
const WIDEST_STATION: f64 = 2_200.0;
/// Open ends that stop within this of each other are at one edge as they are.
const RAGGED_EDGE: f64 = 400.0;
/// The tracks of one line differ in length by no more than this, or else by this share.
const LENGTH_SPREAD: (f64, f64) = (1_000.0, 0.15);

/// What decides whether two zones may merge.
#[derive(Clone, Copy, Default)]
struct Outline {
    is_station: bool,
    /// Two corners of the box around it, on a map.
    corners: Option<[Position; 2]>,
}

impl Outline {
    fn with(self, other: Self) -> Self {
        let both = self.corners.zip(other.corners).map(|([low, high], [other_low, other_high])| {
            [[0, 1].map(|axis| low[axis].min(other_low[axis])), [0, 1].map(|axis| high[axis].max(other_high[axis]))]
        });
        Self { is_station: self.is_station || other.is_station, corners: both.or(self.corners).or(other.corners) }
    }

    fn is_too_wide(self) -> bool {
        let widest = if self.is_station { WIDEST_STATION } else { WIDEST_JUNCTION };
        self.corners.is_some_and(|[low, high]| distance(low, high) > widest)
    }
}

pub fn gather(zoning: &mut Zoning<'_>, sections: &CrossSections<'_>, stations: &Stations) {
    merge_switches(zoning, sections, stations);
    cut_beside_junctions(zoning, sections, stations);
    merge_open_ends(zoning, sections);
    part_unlike_tracks(zoning, sections);
}

fn is_plain(parts: &Parts<'_>, part: &Part) -> bool {
    // A signal at its very end is the exit of the station's track.
    parts.chains.all[part.chain].signals_in([part.extent[0] + 1.0, part.extent[1] - 1.0]).next().is_none()
}

fn merge_switches(zoning: &mut Zoning<'_>, sections: &CrossSections<'_>, stations: &Stations) {
    let (parts, chains) = (zoning.parts(), zoning.chains);
    let mut outlines: FxHashMap<_, _> =
        stations.iter().map(|&(zone, _)| (zoning.find(zone), Outline { is_station: true, corners: None })).collect();
    let ends: FxHashSet<_> = parts
        .with_role(Role::LineTrack)
        .flat_map(Step::both)
        .filter(|&step| parts.end_ahead(step).is_some())
        .map(|step| parts.zone_ahead(step))
        .collect();
    let mut links = Vec::new();
    for part in &parts.all {
        for side in 0..2 {
            let at = chains.all[part.chain].line.position(part.extent[side]).filter(|_| chains.graph.is_to_scale());
            let outline = outlines.entry(part.zones[side]).or_default();
            *outline = outline.with(Outline { is_station: false, corners: at.map(|at| [at; 2]) });
            for other in sections.beside(part.spot(side as f64)) {
                let Some((extent, zones)) = zoning.gap_at(other) else { continue };
                let gaps = (0..2).map(|end| ((extent[end] - other.at).abs(), [part.zones[side], zones[end]]));
                links.extend(
                    gaps.filter(|(gap, _)| *gap <= NEIGHBOURING).map(|(gap, zones)| (gap + NEIGHBOURING, zones)),
                );
            }
        }
        if part.role == Role::LineTrack && part.length() <= LONGEST_LINK && is_plain(&parts, part) {
            links.push((part.length(), part.zones));
        }
    }
    links.retain(|(_, zones)| !zones.iter().any(|zone| ends.contains(zone)));
    links.sort_by(|a, b| a.0.total_cmp(&b.0));
    for (_, zones) in links {
        let [a, b] = zones.map(|zone| zoning.find(zone));
        let both = outlines[&a].with(outlines[&b]);
        if a != b && !(outlines[&a].is_station && outlines[&b].is_station) && !both.is_too_wide() {
            zoning.merge(a, b);
            outlines.insert(zoning.find(a), both);
        }
    }
}

/// A junction takes in the plain tracks beside it, so that all of a line's tracks have the same timing points.
fn cut_beside_junctions(zoning: &mut Zoning<'_>, sections: &CrossSections<'_>, stations: &Stations) {
    let parts = zoning.parts();
    let stations: FxHashSet<_> = stations.iter().map(|&(zone, _)| zoning.find(zone)).collect();
    let steps = parts.with_role(Role::LineTrack).flat_map(Step::both);
    for step in steps.filter(|&step| parts.end_ahead(step).is_none() && !stations.contains(&parts.zone_ahead(step))) {
        let zone = parts.zone_ahead(step);
        for spot in sections.beside(parts.all[step.part].spot(far_end(step.heading) as f64)) {
            if zoning.gap_at(spot).is_some_and(|(_, ends)| ends[0] != ends[1] && !ends.contains(&zone))
                && !is_siding(zoning, spot)
            {
                zoning.cut(spot.chain, [spot.at; 2], zone, Role::Throat);
            }
        }
    }
}

fn is_siding(zoning: &Zoning<'_>, spot: Spot) -> bool {
    let (chains, chain) = (zoning.chains, &zoning.chains.all[spot.chain]);
    let ends =
        |side: usize| chains.legs[chain.nodes[side]] == 1 && (spot.at - side as f64 * chain.length).abs() < RAGGED_EDGE;
    (0..2).any(ends)
}

/// The tracks of a line that leaves the source end at one point, with the shortest of them.
fn merge_open_ends(zoning: &mut Zoning<'_>, sections: &CrossSections<'_>) {
    let (parts, chains) = (zoning.parts(), zoning.chains);
    let is_open = |step: &Step| parts.end_ahead(*step).is_some_and(|node| chains.is_open_end(node));
    let mut ends: Vec<_> = parts.with_role(Role::LineTrack).flat_map(Step::both).filter(is_open).collect();
    ends.sort_by(|a, b| parts.all[a.part].length().total_cmp(&parts.all[b.part].length()));
    let mut by_chain = FxHashMap::<_, Vec<_>>::default();
    ends.iter().for_each(|&step| by_chain.entry(parts.all[step.part].chain).or_default().push(step));
    let tip = |step: Step| parts.all[step.part].extent[far_end(step.heading)];
    let mut is_cut = FxHashSet::default();
    for &own in &ends {
        let (chain, zone) = (parts.all[own.part].chain, parts.zone_ahead(own));
        let near_tip = (tip(own) + if tip(own) > 0.0 { -1.0 } else { 1.0 }).max(0.0);
        for spot in sections.beside(Spot { chain, at: near_tip }) {
            let others = by_chain.get(&spot.chain).into_iter().flatten();
            let Some(&other) = others.min_by(|&&a, &&b| (tip(a) - spot.at).abs().total_cmp(&(tip(b) - spot.at).abs()))
            else {
                continue;
            };
            let behind = |step: Step| parts.zone_ahead(step.reversed());
            let [from, to] = parts.all[other.part].extent;
            if is_cut.contains(&own) || is_cut.contains(&other) || behind(own) != behind(other) {
                continue;
            }
            if (tip(other) - spot.at).abs() <= RAGGED_EDGE {
                zoning.merge(zone, parts.zone_ahead(other));
            } else if from < spot.at && spot.at < to {
                is_cut.insert(other);
                zoning.cut(spot.chain, [spot.at; 2], zone, Role::Throat);
            }
        }
    }
}

/// At most one line joins two points, and none a point to itself. So a track that takes another
/// course between its zones gets a plain point on the way, and one that comes back gets two.
fn part_unlike_tracks(zoning: &mut Zoning<'_>, sections: &CrossSections<'_>) {
    let parts = zoning.parts();
    let mut lines = BTreeMap::<[ZoneId; 2], Vec<&Part>>::new();
    for part in &parts.all {
        let [a, b] = part.zones;
        if part.role == Role::LineTrack {
            lines.entry([a.min(b), a.max(b)]).or_default().push(part);
        } else if part.role == Role::Throat && part.length() > WIDEST_STATION {
            for share in [1.0 / 3.0, 2.0 / 3.0] {
                let zone = zoning.add_zone();
                zoning.cut(part.chain, [part.spot(share).at; 2], zone, Role::Throat);
            }
        }
    }
    for mut tracks in lines.into_values() {
        tracks.sort_by(|a, b| a.length().total_cmp(&b.length()));
        let are_alike = |a: &&Part, b: &&Part| {
            let is_beside = |share: f64| sections.beside(a.spot(share)).iter().any(|spot| spot.chain == b.chain);
            b.length() - a.length() <= (LENGTH_SPREAD.1 * b.length()).max(LENGTH_SPREAD.0)
                || (b.length() - a.length() <= WIDEST_STATION && [0.25, 0.5, 0.75].into_iter().any(is_beside))
        };
        for course in tracks.chunk_by(are_alike).skip(1) {
            let zone = zoning.add_zone();
            course.iter().for_each(|part| zoning.cut(part.chain, [part.spot(0.5).at; 2], zone, Role::Throat));
        }
    }
}
