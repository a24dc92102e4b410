//! Which stations are neighbours: a greedy spanner of the timetable's hops.
//!
//! Some hops are lines, and the rest are those of trains that run past stations. From the shortest
//! hop to the longest, a hop becomes a line unless the lines so far offer a way whose length and
//! running time are believable.
//!
//! Invariant: every hop taken so far is a line, or has a way over lines. Cost: one shortest-path
//! search for each hop whose ends are already connected. Source: the greedy spanner of Althöfer,
//! Das, Dobkin, Joseph and Soares (1993), with a test of running times beside that of stretch.

use std::collections::BTreeMap;

use index_vec::index_vec;
use petgraph::algo::astar;
use petgraph::graph::UnGraph;
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Result;
use super::hops::{Basis, Hop, Pair, hops, pair};
use super::progress::Progress;
use super::timetable::Timetable;
use super::trip::StationId;
use crate::railway::{Metres, Seconds};

/// What a stop costs at most, in braking, dwelling and starting.
const STOP_PENALTY: Seconds = 150;
/// How many times faster than the other trains, even without their stops, a train may be.
const FASTER: f64 = 1.6;

pub struct Topology {
    hops: BTreeMap<Pair, Hop>,
    /// A node for each station, and an edge with its length for each line.
    lines: UnGraph<(), u64>,
    /// For each hop that is not a line, the stations passed, from its first end to its second.
    passed: FxHashMap<Pair, Vec<StationId>>,
}

impl Topology {
    pub fn of(timetable: &Timetable, progress: &Progress) -> Result<Self> {
        let hops = hops(timetable);
        let mut order: Vec<_> = hops.iter().map(|(&ends, &hop)| (ends, hop)).collect();
        // A hop that a train shows to be a skip comes after its parts, even if their lengths are guesses.
        order.sort_by_key(|(_, hop)| (hop.known.is_none(), hop.skips, hop.length));

        let mut is_timed_passing = index_vec![false; timetable.stations.len()];
        for visit in timetable.trips.iter().flat_map(|trip| &trip.visits) {
            is_timed_passing[visit.station] |= !visit.stops;
        }
        let (mut lines, mut connected) = (UnGraph::default(), UnionFind::new(timetable.stations.len()));
        timetable.stations.iter().for_each(|_| _ = lines.add_node(()));
        let mut topology = Self { hops, lines, passed: FxHashMap::default() };
        for ([a, b], hop) in order {
            progress.check()?;
            let reach = u64::from(hop.length) * if hop.basis == Basis::RunningTime { 6 } else { 2 };
            // A source that lists passing trains at a point would have listed this one too.
            let unlisted =
                |way: &[StationId]| hop.skips > 0 || !way[1..way.len() - 1].iter().any(|&at| is_timed_passing[at]);
            // A search between two parts that are not yet joined would go through the whole of one.
            let is_line = connected.union(a.index(), b.index()) || hop.known.is_some();
            let way = if is_line { None } else { topology.shortest_way(a, b) };
            let believable = |(length, way): &(u64, Vec<StationId>)| {
                // A source that lists its lines has no others.
                !timetable.lines.is_empty() || (*length <= reach && unlisted(way) && topology.explains(way, hop))
            };
            match way.filter(believable) {
                Some((_, way)) => _ = topology.passed.insert([a, b], way[1..way.len() - 1].to_vec()),
                None => _ = topology.lines.add_edge(a.raw().into(), b.raw().into(), hop.length.into()),
            }
        }
        Ok(topology)
    }

    /// That of trips which list every point that they pass, some of them over lines of surveyed lengths.
    pub fn with_surveyed(&self, timetable: &Timetable, lengths: &FxHashMap<Pair, Metres>) -> Self {
        let legs = timetable.trips.iter().flat_map(|trip| trip.visits.windows(2));
        let known = timetable.lines.iter().map(|line| pair(line.from, line.to));
        let used: FxHashSet<_> = legs.map(|leg| pair(leg[0].station, leg[1].station)).chain(known).collect();
        let (mut hops, mut lines) = (hops(timetable), UnGraph::default());
        timetable.stations.iter().for_each(|_| _ = lines.add_node(()));
        hops.retain(|ends, _| used.contains(ends));
        for (ends, hop) in &mut hops {
            let surveyed = lengths.get(ends).map(|&length| Hop { length, basis: Basis::Given, known: None, ..*hop });
            *hop = surveyed.or(self.hops.get(ends).copied()).unwrap_or(*hop);
            lines.add_edge(ends[0].raw().into(), ends[1].raw().into(), hop.length.into());
        }
        Self { hops, lines, passed: FxHashMap::default() }
    }

    /// The hop between two stations that some train lists in a row.
    pub fn hop(&self, a: StationId, b: StationId) -> Hop {
        self.hops[&pair(a, b)]
    }

    /// The stations that a train passes on a hop, in order.
    pub fn between(&self, from: StationId, to: StationId) -> Vec<StationId> {
        let mut passed = self.passed.get(&pair(from, to)).cloned().unwrap_or_default();
        if from > to {
            passed.reverse();
        }
        passed
    }

    /// Whether a train on the hop could really be running by this way.
    fn explains(&self, way: &[StationId], hop: Hop) -> bool {
        let lines: Vec<_> = way.windows(2).map(|ends| self.hop(ends[0], ends[1])).collect();
        let stopping: Seconds = lines.iter().filter_map(|line| line.time).sum();
        let non_stop = (stopping - STOP_PENALTY * (lines.len() as Seconds - 1)).max(stopping / 3);
        // Published times are rounded to the minute.
        let fast_enough = hop.time.is_none_or(|time| non_stop as f64 <= FASTER * time.max(60) as f64);

        let detour = lines.iter().map(|line| f64::from(line.length)).sum::<f64>() / f64::from(hop.length);
        let basis = lines.iter().map(|line| line.basis).fold(hop.basis, Basis::max);
        match (basis, hop.skips, lines.len()) {
            (Basis::RunningTime, 0, _) => hop.time.is_none_or(|time| stopping < 2 * time),
            (Basis::RunningTime, ..) => fast_enough,
            (Basis::Given, ..) if (detour - 1.0).abs() < 0.002 => true,
            (Basis::Given, ..) if hop.has_track => false,
            // With no train to show the way, this may well be the third side of a triangle.
            (_, 0, 2) => fast_enough && detour <= 1.05,
            (_, 0, _) => fast_enough && detour <= 1.3,
            _ => fast_enough && detour <= 1.7,
        }
    }

    /// The length and the stations, with both ends.
    pub fn shortest_way(&self, from: StationId, to: StationId) -> Option<(u64, Vec<StationId>)> {
        let goal = to.raw().into();
        let (length, way) = astar(&self.lines, from.raw().into(), |node| node == goal, |line| *line.weight(), |_| 0)?;
        Some((length, way.into_iter().map(|node| node.index().into()).collect()))
    }
}
