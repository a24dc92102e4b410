//! Corridors that cover the network, along the ways that trains take: a greedy path cover.
//!
//! Invariant: each corridor adds a line that no earlier one has. Cost: the total length of the
//! distinct ways. Source: our own.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hops::{Pair, pair};
use super::timetable::{Timetable, coded_heading};
use super::trip::StationId;
use crate::railway::Heading;

/// Chains of neighbouring stations, the longest first, each heading down as far as it can.
/// A ring has its first station at both ends.
pub fn corridors(timetable: &Timetable) -> Vec<Vec<StationId>> {
    let mut ways: Vec<_> = ways(timetable).into_iter().collect();
    ways.sort_by_key(|(way, trains)| Reverse((way.len(), *trains)));
    let mut neighbours: BTreeMap<StationId, Vec<StationId>> = BTreeMap::new();
    let mut lines = FxHashSet::default();
    for ends in ways.iter().flat_map(|(way, _)| way.windows(2)).filter(|ends| lines.insert(pair(ends[0], ends[1]))) {
        neighbours.entry(ends[0]).or_default().push(ends[1]);
        neighbours.entry(ends[1]).or_default().push(ends[0]);
    }
    let (posts, stated) = (timetable.posts(), stated_tops(timetable));

    // For each line that is covered, the end from which it runs down.
    let mut tops: FxHashMap<Pair, StationId> = FxHashMap::default();
    let mut corridors = Vec::new();
    for (mut way, _) in ways {
        if way.windows(2).all(|ends| tops.contains_key(&pair(ends[0], ends[1]))) {
            continue;
        }
        for _ in 0..2 {
            extend(&mut way, &neighbours, &tops);
            way.reverse();
        }
        let (first, last) = (way[0], way[way.len() - 1]);
        if way.len() > 2
            && [first, last].iter().all(|end| neighbours[end].len() == 2)
            && neighbours[&last].contains(&first)
        {
            way.push(first);
        }
        let agreement = |tops: &FxHashMap<Pair, StationId>| {
            let with =
                |ends: &[StationId]| tops.get(&pair(ends[0], ends[1])).map(|&top| if top == ends[0] { 1 } else { -1 });
            Some(way.windows(2).filter_map(with).sum::<i32>()).filter(|&sum| sum != 0)
        };
        if agreement(&stated)
            .or(agreement(&tops))
            .map_or_else(|| runs_up(timetable, &posts, first, last), |sum| sum < 0)
        {
            way.reverse();
        }
        for ends in way.windows(2) {
            tops.entry(pair(ends[0], ends[1])).or_insert(ends[0]);
        }
        corridors.push(way);
    }
    corridors
}

/// For each line whose direction the source states, the end from which it runs down.
fn stated_tops(timetable: &Timetable) -> FxHashMap<Pair, StationId> {
    let legs = timetable.trips.iter().filter(|_| timetable.lines_are_pairs).flat_map(|trip| trip.visits.windows(2));
    let coded = legs.filter_map(|leg| match coded_heading(leg[1].line.as_deref()?)? {
        Heading::Down => Some((leg[0].station, leg[1].station)),
        Heading::Up => Some((leg[1].station, leg[0].station)),
    });
    let known = timetable.lines.iter().rev().map(|line| (line.from, line.to));
    coded.chain(known).map(|(top, bottom)| (pair(top, bottom), top)).collect()
}

/// Each known line, and each train's way, cut wherever it comes back to a station, with the number of trains on it.
fn ways(timetable: &Timetable) -> BTreeMap<Vec<StationId>, usize> {
    let mut ways: BTreeMap<_, _> = timetable.lines.iter().map(|line| (vec![line.from, line.to], 0)).collect();
    for trip in &timetable.trips {
        let (mut way, mut seen) = (vec![trip.visits[0].station], FxHashSet::from_iter([trip.visits[0].station]));
        for leg in trip.visits.windows(2) {
            let (from, to) = (leg[0].station, leg[1].station);
            if to == way[0] && way.len() > 2 {
                way.push(to);
                *ways.entry(std::mem::take(&mut way)).or_default() += 1;
                seen = FxHashSet::from_iter([to]);
            } else if !seen.insert(to) {
                *ways.entry(std::mem::replace(&mut way, vec![from])).or_default() += 1;
                seen = FxHashSet::from_iter([from, to]);
            }
            way.push(to);
        }
        *ways.entry(way).or_default() += 1;
    }
    ways
}

/// Goes on past the end of a train's way, for as long as the railway neither forks nor is covered.
fn extend(
    way: &mut Vec<StationId>,
    neighbours: &BTreeMap<StationId, Vec<StationId>>,
    covered: &FxHashMap<Pair, StationId>,
) {
    while let Some(&end) = way.last().filter(|&&end| end != way[0])
        && let [a, b] = neighbours[&end][..]
        && let Some(next) =
            [a, b].into_iter().find(|next| !way.contains(next) && !covered.contains_key(&pair(end, *next)))
    {
        way.push(next);
    }
}

/// Down is with the distance posts, or else southwards, or else in the order of the file.
fn runs_up(
    timetable: &Timetable,
    posts: &Option<FxHashMap<StationId, f64>>,
    first: StationId,
    last: StationId,
) -> bool {
    let by_posts = posts.as_ref().and_then(|posts| Some(posts.get(&first)? > posts.get(&last)?));
    let latitude = |station: StationId| Some(timetable.stations[station].location?.latitude);
    by_posts.or_else(|| Some(latitude(first)? < latitude(last)?)).unwrap_or(first > last)
}
