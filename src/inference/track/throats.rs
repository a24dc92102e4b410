//! The ways that a train can run through each zone, with no sharp turn at a switch.
//!
//! Between two tracks there is one: the shortest, where a diverging switch counts as extra length.
//! Cost: Dijkstra's algorithm within a zone, once for each track that leads into it.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::far_end;
use super::graph::{NodeId, Way};
use super::zoning::{Parts, Role, Step, ZoneId, Zoning};
use crate::railway::Heading;

/// In metres.
const DIVERGING: f64 = 60.0;
/// Of a track that a station gains on a line that runs past it.
const THROUGH_TRACK: f64 = 250.0;
const LONGEST_SIDING: f64 = 1_000.0;
const MOST_ROUNDS: usize = 60;

/// A way from a line's track into a zone, to the first track that is not of its throat.
#[derive(Clone, Debug)]
pub struct Path {
    pub from: Step,
    pub to: Step,
    /// What lies between.
    pub over: Vec<Step>,
    pub switches: Vec<(NodeId, Way)>,
    pub length: f64,
}

impl Path {
    pub fn turns(&self) -> usize {
        self.switches.iter().filter(|(_, way)| way.diverges).count()
    }
}

/// All paths from one track, the best first.
pub fn paths_from(parts: &Parts<'_>, from: Step) -> Vec<Path> {
    let (mut open, mut before) = (BinaryHeap::new(), FxHashMap::<Step, Step>::default());
    let expand = |open: &mut BinaryHeap<_>, cost: u64, step: Step| {
        for (next, way) in parts.next(step) {
            let length = if parts.all[next.part].role == Role::Throat { parts.all[next.part].length() } else { 0.0 };
            let extra = if way.is_some_and(|way| way.diverges) { DIVERGING } else { 0.0 };
            open.push(Reverse((cost + ((length + extra) * 10.0) as u64, next, step)));
        }
    };
    expand(&mut open, 0, from);
    let mut paths = Vec::new();
    while let Some(Reverse((cost, step, last))) = open.pop() {
        if step == from || before.contains_key(&step) {
            continue;
        }
        before.insert(step, last);
        if parts.all[step.part].role == Role::Throat {
            expand(&mut open, cost, step);
            continue;
        }
        let mut steps: Vec<_> = std::iter::successors(Some(step), |own| before.get(own).copied()).collect();
        steps.reverse();
        let switch = |pair: &[Step]| {
            let way = parts.next(pair[0]).find(|&(next, _)| next == pair[1])?.1?;
            Some((parts.node_ahead(pair[0]).filter(|&node| parts.chains.legs[node] > 2)?, way))
        };
        let over = steps[1..steps.len() - 1].to_vec();
        let length = over.iter().map(|own| parts.all[own.part].length()).sum();
        paths.push(Path { from, to: step, switches: steps.windows(2).filter_map(switch).collect(), over, length });
    }
    paths
}

/// For each zone, the tracks of lines as they lead into it.
pub fn entries(parts: &Parts<'_>) -> BTreeMap<ZoneId, Vec<Step>> {
    let mut entries = BTreeMap::<_, Vec<_>>::new();
    for step in parts.with_role(Role::LineTrack).flat_map(Step::both) {
        entries.entry(parts.zone_ahead(step)).or_default().push(step);
    }
    entries
}

/// A train at a station is always on one of its tracks. So where a path runs past them all, to a
/// siding or another line, the best track on that path becomes one of the station's.
pub fn add_through_tracks(zoning: &mut Zoning<'_>) {
    let parts = zoning.parts();
    let mut open: Vec<_> = parts.with_role(Role::StationTrack).map(|part| parts.all[part].zones[0]).collect();
    open.sort_unstable();
    open.dedup();
    for _ in 0..MOST_ROUNDS {
        let parts = zoning.parts();
        let (entries, mut changed) = (entries(&parts), FxHashSet::default());
        open.retain(|&zone| {
            let entries = entries.get(&zoning.find(zone)).map_or(&[][..], Vec::as_slice);
            let Some(step) = best_through_track(&parts, entries) else { return false };
            // The station at the track's other end has cut it in this round, so this one waits for the next.
            if changed.insert(step.part) {
                add_track(zoning, &parts, zone, step);
            }
            true
        });
        if open.is_empty() {
            break;
        }
    }
}

/// The metres of a part, as a train leaves the zone by it, that could be a station's track.
fn room(parts: &Parts<'_>, step: Step) -> f64 {
    let part = &parts.all[step.part];
    let is_siding =
        parts.end_ahead(step).is_some_and(|node| !parts.chains.is_open_end(node)) && part.length() <= LONGEST_SIDING;
    if part.role == Role::Throat || is_siding { part.length() } else { THROUGH_TRACK.min(part.length() / 3.0) }
}

/// The longest that no path to a station's track needs.
fn best_through_track(parts: &Parts<'_>, entries: &[Step]) -> Option<Step> {
    let paths = entries.iter().flat_map(|&entry| paths_from(parts, entry));
    let (served, past): (Vec<_>, Vec<_>) = paths.partition(|path| parts.all[path.to.part].role == Role::StationTrack);
    let needed: FxHashSet<_> =
        served.iter().flat_map(|path| path.over.iter().chain([&path.from])).map(|step| step.part).collect();
    let steps = past.iter().flat_map(|path| path.over.iter().chain([&path.to])).copied();
    let free = steps.filter(|&step| !needed.contains(&step.part) && room(parts, step) > 0.0);
    free.max_by(|&a, &b| room(parts, a).total_cmp(&room(parts, b)))
}

fn add_track(zoning: &mut Zoning<'_>, parts: &Parts<'_>, zone: ZoneId, step: Step) {
    let (part, length) = (&parts.all[step.part], room(parts, step));
    let ([from, to], is_whole) = (part.extent, length == part.length());
    let extent = match step.heading {
        _ if is_whole => part.extent,
        Heading::Down => [from, from + length],
        Heading::Up => [to - length, to],
    };
    zoning.cut(part.chain, extent, zone, Role::StationTrack);
    if is_whole {
        zoning.merge(zone, part.zones[far_end(step.heading)]);
    }
}
