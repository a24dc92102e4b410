//! Which stations are neighbours.
//!
//! A timetable lists hops from one call to the next. Some are lines, and the rest are those of
//! trains that run past stations. Going from the shortest hop to the longest, a hop is a line
//! unless the lines found so far already offer a believable way.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::timetable::{StationId, Timetable, distance_between};
use crate::formats::limits;
use crate::railway::{Metres, Seconds};

/// What a stop costs at most, in braking, dwelling and starting.
const STOP_PENALTY: Seconds = 150;
/// How many times faster than the other trains, even without their stops, a train may be.
const FASTER: f64 = 1.6;
/// In m/s, where nothing gives a distance.
const USUAL_SPEED: f64 = 20.0;

/// Two stations, in ascending order.
pub type Pair = [StationId; 2];

pub fn pair(a: StationId, b: StationId) -> Pair {
    [a.min(b), a.max(b)]
}

/// Where a length comes from, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    Given,
    Coordinates,
    RunningTime,
}

#[derive(Clone, Copy, Debug)]
pub struct Hop {
    pub length: Metres,
    pub basis: Basis,
    /// The shortest running time, if any train is timed at both ends.
    time: Option<Seconds>,
    /// The most stations that any train lists between its ends.
    skips: usize,
    /// Some train names its track on it, so the source takes it for a line.
    has_track: bool,
}

pub struct Topology {
    hops: BTreeMap<Pair, Hop>,
    neighbours: IndexVec<StationId, Vec<(StationId, Metres)>>,
    /// For each hop that is not a line, the stations passed, from its first end to its second.
    passed: FxHashMap<Pair, Vec<StationId>>,
}

impl Topology {
    pub fn of(timetable: &Timetable) -> Self {
        let mut hops = measure(timetable);
        for (ends, length) in along_one_line(timetable, &hops).unwrap_or_default() {
            hops.entry(ends).or_insert(Hop { length, basis: Basis::Given, time: None, skips: 0, has_track: false });
        }
        count_skips(timetable, &mut hops);
        for leg in timetable.trips.iter().flat_map(|trip| trip.visits.windows(2)).filter(|leg| leg[1].line.is_some()) {
            hops.entry(pair(leg[0].station, leg[1].station)).and_modify(|hop| hop.has_track = true);
        }
        let mut order: Vec<_> = hops.iter().map(|(&ends, &hop)| (ends, hop)).collect();
        // A hop that a train shows to be a skip comes after its parts, even if their lengths are guesses.
        order.sort_by_key(|(_, hop)| (hop.skips, hop.length));

        let mut is_timed_passing = index_vec![false; timetable.stations.len()];
        for visit in timetable.trips.iter().flat_map(|trip| &trip.visits) {
            is_timed_passing[visit.station] |= !visit.stops;
        }
        let neighbours = index_vec![Vec::new(); timetable.stations.len()];
        let mut topology = Self { hops, neighbours, passed: FxHashMap::default() };
        for ([a, b], hop) in order {
            let reach = u64::from(hop.length) * if hop.basis == Basis::RunningTime { 6 } else { 2 };
            // A source that lists passing trains at a point would have listed this one too.
            let unlisted =
                |way: &[StationId]| hop.skips > 0 || !way[1..way.len() - 1].iter().any(|&at| is_timed_passing[at]);
            match topology.shortest_way(a, b, reach).filter(|way| unlisted(way) && topology.explains(way, hop)) {
                Some(way) => drop(topology.passed.insert([a, b], way[1..way.len() - 1].to_vec())),
                None => {
                    topology.neighbours[a].push((b, hop.length));
                    topology.neighbours[b].push((a, hop.length));
                }
            }
        }
        topology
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

    /// With both ends. The search gives up at a distance, so that it stays local in a large network.
    pub fn shortest_way(&self, from: StationId, to: StationId, reach: u64) -> Option<Vec<StationId>> {
        let mut before = FxHashMap::default();
        let mut queue = BinaryHeap::from([(Reverse(0), from, None)]);
        while let Some((Reverse(distance), station, previous)) = queue.pop() {
            if before.contains_key(&station) {
                continue;
            }
            before.insert(station, previous);
            if station == to {
                let mut way: Vec<_> = std::iter::successors(Some(to), |station| before[station]).collect();
                way.reverse();
                return Some(way);
            }
            let onward = self.neighbours[station].iter().map(|&(next, length)| (distance + u64::from(length), next));
            queue.extend(
                onward.filter(|(total, _)| *total <= reach).map(|(total, next)| (Reverse(total), next, Some(station))),
            );
        }
        None
    }
}

fn measure(timetable: &Timetable) -> BTreeMap<Pair, Hop> {
    let mut seen: FxHashMap<Pair, (Option<f64>, Option<Seconds>)> = FxHashMap::default();
    for leg in timetable.trips.iter().flat_map(|trip| trip.visits.windows(2)) {
        let (length, time) = seen.entry(pair(leg[0].station, leg[1].station)).or_default();
        let given = leg[0].distance.zip(leg[1].distance).map(|(from, to)| (to - from).abs());
        let run = leg[0].times.zip(leg[1].times).map(|((_, departure), (arrival, _))| arrival - departure);
        *length = length.or(given.filter(|&metres| metres >= 0.5));
        *time = time.iter().copied().chain(run).min();
    }
    let measured = |&[a, b]: &Pair, given: Option<f64>| {
        let ends = timetable.stations[a].location.zip(timetable.stations[b].location);
        let direct = ends.map(|(a, b)| distance_between(a, b)).filter(|&metres| metres >= 50.0);
        given.map(|metres| (metres, Basis::Given)).or(direct.map(|metres| (metres, Basis::Coordinates)))
    };
    let speed =
        |(ends, &(given, time)): (&Pair, &(_, Option<Seconds>))| Some(measured(ends, given)?.0 / time?.max(30) as f64);
    let speed = median(seen.iter().filter_map(speed).collect()).unwrap_or(USUAL_SPEED);
    let hop = |(ends, &(given, time)): (&Pair, &(_, Option<Seconds>))| {
        let (metres, basis) =
            measured(ends, given).unwrap_or((speed * time.unwrap_or(120).max(30) as f64, Basis::RunningTime));
        (
            *ends,
            Hop {
                length: (metres.round() as Metres).clamp(1, limits::LINE_LENGTH),
                basis,
                time,
                skips: 0,
                has_track: false,
            },
        )
    };
    seen.iter().map(hop).collect()
}

/// The neighbours by their distance posts, which no train need list in a row if each skips some.
/// None unless the posts are those of one line: a branch would end between the first and the last.
fn along_one_line(timetable: &Timetable, hops: &BTreeMap<Pair, Hop>) -> Option<Vec<(Pair, Metres)>> {
    let posts = timetable.posts()?;
    let (mut lead_on, mut lead_back) = (BTreeSet::new(), BTreeSet::new());
    for &[a, b] in hops.keys() {
        let (near, far) = if posts.get(&a)? < posts.get(&b)? { (a, b) } else { (b, a) };
        lead_on.insert(near);
        lead_back.insert(far);
    }
    let mut stations: Vec<_> = posts.into_iter().collect();
    stations.sort_by(|a, b| a.1.total_cmp(&b.1));
    let line = |two: &[(StationId, f64)]| {
        let length = (two[1].1 - two[0].1).round() as Metres;
        let is_line =
            lead_on.contains(&two[0].0) && lead_back.contains(&two[1].0) && (1..=limits::LINE_LENGTH).contains(&length);
        is_line.then_some((pair(two[0].0, two[1].0), length))
    };
    stations.windows(2).map(line).collect()
}

pub fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

fn count_skips(timetable: &Timetable, hops: &mut BTreeMap<Pair, Hop>) {
    let patterns: BTreeSet<Vec<_>> =
        timetable.trips.iter().map(|trip| trip.visits.iter().map(|visit| visit.station).collect()).collect();
    for pattern in patterns {
        let mut positions: FxHashMap<StationId, Vec<usize>> = FxHashMap::default();
        for (position, &station) in pattern.iter().enumerate() {
            positions.entry(station).or_default().push(position);
        }
        for (&station, here) in &positions {
            for ([_, other], hop) in hops.range_mut([station, station]..).take_while(|(ends, _)| ends[0] == station) {
                // The nearest two visits count: a train on a ring shows nothing by going all round.
                let gaps = positions.get(other).into_iter().flatten().map(|&there| {
                    let after = here.partition_point(|&own| own < there);
                    here[after.saturating_sub(1)..].iter().take(2).map(|own| own.abs_diff(there)).min()
                });
                hop.skips = hop.skips.max(gaps.flatten().min().map_or(0, |gap| gap - 1));
            }
        }
    }
}
