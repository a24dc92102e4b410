//! A source with no timetable, as a network with corridors along its main lines.

use std::cmp::Reverse;

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use super::chains::Chains;
use super::cross_section::CrossSections;
use super::derivation::derive;
use super::derived::Derived;
use super::drawing::drawing;
use super::graft::graft;
use super::graph::{TrackGraph, Usage};
use super::ways::Ways;
use crate::inference::error::{Error, Result};
use crate::inference::names::UniqueNames;
use crate::inference::options::Options;
use crate::inference::routing::corridor_through;
use crate::railway::{Corridor, Line, LineId, Network, Point, PointId, Section, SectionId};

/// In metres. A shorter line to the edge, with no switch, is only the end of a station's tracks.
const SHORTEST_STUB: f64 = 100.0;

/// Of a map with several modes, only the railway proper, or else the metro.
pub fn network(graph: &TrackGraph, options: Options<'_>) -> Result<Network> {
    let running = graph.pieces.iter().filter(|piece| piece.usage != Usage::Yard);
    let mode = running
        .map(|piece| piece.mode)
        .min()
        .ok_or_else(|| Error::new("it has no running line, only yards and sidings"))?;
    let chains = Chains::of(graph, &[mode]);
    let derived =
        derive(&chains, &CrossSections::of(&chains), &graph.sites, options.assumptions.block_length, options.progress)?;

    let (mut network, mut sources) = (Network { map: Some(drawing(graph)), ..Network::default() }, IndexVec::new());
    let (mut ids, mut joined) = (index_vec![None; derived.points.len()], FxHashSet::default());
    let (mut names, wanted) = (UniqueNames::default(), wanted_lines(&derived));
    let mut point = |network: &mut Network, source: PointId| {
        *ids[source].get_or_insert_with(|| {
            sources.push(Some(source));
            network.points.push(Point { name: derived.network.points[source].name.clone(), ..Point::default() })
        })
    };
    for way in corridors(&derived, &wanted) {
        let points: Vec<_> = way.iter().map(|&source| point(&mut network, source)).collect();
        for ends in points.windows(2).filter(|ends| joined.insert((ends[0].min(ends[1]), ends[0].max(ends[1])))) {
            network.lines.push(Line { from: ends[0], to: ends[1], section: Section::default() });
        }
        let corridor = corridor_through(&network, points);
        network.corridors.push(Corridor { name: names.take(&corridor.name), ..corridor });
    }
    if network.lines.is_empty() {
        derived
            .points
            .indices()
            .filter(|&id| derived.network.points[id].has_tracks())
            .for_each(|id| _ = point(&mut network, id));
    }
    graft(&mut network, &derived, &sources);
    network.signalling.aspects = options.assumptions.aspects.unwrap_or(network.signalling.aspects);
    network.signalling.headway = options.assumptions.headway;
    Ok(network)
}

/// On a map, all but the stubs, and the scraps of track that lead to no station.
fn wanted_lines(derived: &Derived) -> IndexVec<LineId, bool> {
    let network = &derived.network;
    let mut parts = UnionFind::new(network.points.len());
    network.lines.iter().for_each(|line| _ = parts.union(line.from.index(), line.to.index()));
    let served: FxHashSet<_> = network
        .points
        .indices()
        .filter(|&point| network.points[point].has_tracks())
        .map(|point| parts.find(point.index()))
        .collect();
    let is_stub = |id: LineId, line: &Line| {
        let mut moves = [line.from, line.to].into_iter().flat_map(|point| &network.points[point].moves);
        let is_short = line.section.tracks.iter().all(|track| f64::from(track.surveyed_length) < SHORTEST_STUB);
        let to_edge = [line.from, line.to].iter().any(|&point| derived.points[point].is_edge);
        is_short
            && to_edge
            && !moves.any(|way| !way.locks.is_empty() && way.ends.iter().any(|end| end.section == SectionId::Line(id)))
    };
    let is_wanted = |(id, line): (LineId, &Line)| {
        (served.is_empty() || served.contains(&parts.find(line.from.index()))) && !is_stub(id, line)
    };
    network.lines.iter_enumerated().map(is_wanted).collect()
}

/// A greedy path cover: from the longest line that is left, on in both directions by the straightest moves.
/// Each runs from left to right in the drawing.
fn corridors(derived: &Derived, wanted: &IndexVec<LineId, bool>) -> Vec<Vec<PointId>> {
    let (network, ways) = (&derived.network, Ways::of(derived));
    let mut order: Vec<_> = network.lines.indices().filter(|&line| wanted[line]).collect();
    let weight = |line: LineId| {
        u64::from(network.lines[line].section.length) * network.lines[line].section.tracks.len().min(2) as u64
    };
    order.sort_by_key(|&line| Reverse(weight(line)));
    let (mut covered, mut corridors) = (FxHashSet::default(), Vec::new());
    for first in order {
        if !covered.insert(first) {
            continue;
        }
        let mut way = vec![network.lines[first].from, network.lines[first].to];
        for _ in 0..2 {
            let mut line = first;
            while let Some(&end) = way.last() {
                let onward = ways.lines_beyond(line, end).into_iter().filter(|&(next, _)| wanted[next]);
                let fresh = onward.filter_map(|(next, turns)| {
                    Some((next, turns, network.lines[next].beyond(end).filter(|point| !way.contains(point))?))
                });
                let best =
                    fresh.min_by_key(|&(next, turns, _)| (covered.contains(&next), turns, Reverse(weight(next))));
                // A branch goes on over the main line as far as the first station.
                let Some((next, _, point)) =
                    best.filter(|(next, ..)| !covered.contains(next) || !network.points[end].has_tracks())
                else {
                    break;
                };
                covered.insert(next);
                way.push(point);
                line = next;
            }
            way.reverse();
        }
        let across = |end: Option<&PointId>| Some(derived.points[*end?].place?[0]);
        if across(way.first()) > across(way.last()) {
            way.reverse();
        }
        corridors.push(way);
    }
    corridors.sort_by_key(|way| Reverse(way.len()));
    corridors
}
