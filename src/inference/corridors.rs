//! Corridors that cover the network, along the ways that trains take: a greedy path cover.
//!
//! Invariant: each corridor adds a line that no earlier one has. Cost: the total length of the
//! distinct ways. Source: our own.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::hops::{Pair, pair};
use super::timetable::Timetable;
use super::trip::StationId;

/// Chains of neighbouring stations, the longest first, each heading down as far as it can.
pub fn corridors(timetable: &Timetable) -> Vec<Vec<StationId>> {
    let mut ways: Vec<_> = ways(timetable).into_iter().collect();
    ways.sort_by_key(|(way, trains)| Reverse((way.len(), *trains)));
    let mut neighbours: BTreeMap<StationId, Vec<StationId>> = BTreeMap::new();
    let mut lines = FxHashSet::default();
    for ends in ways.iter().flat_map(|(way, _)| way.windows(2)).filter(|ends| lines.insert(pair(ends[0], ends[1]))) {
        neighbours.entry(ends[0]).or_default().push(ends[1]);
        neighbours.entry(ends[1]).or_default().push(ends[0]);
    }
    let posts = timetable.posts();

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
        let with = |ends: &[StationId]| {
            tops.get(&pair(ends[0], ends[1])).map_or(0, |&top| if top == ends[0] { 1 } else { -1 })
        };
        let agreement: i32 = way.windows(2).map(with).sum();
        if agreement < 0 || (agreement == 0 && runs_up(timetable, &posts, way[0], way[way.len() - 1])) {
            way.reverse();
        }
        for ends in way.windows(2) {
            tops.entry(pair(ends[0], ends[1])).or_insert(ends[0]);
        }
        corridors.push(way);
    }
    corridors
}

/// Each train's way, cut wherever it comes back to a station, with the number of trains on it.
fn ways(timetable: &Timetable) -> BTreeMap<Vec<StationId>, usize> {
    let mut ways = BTreeMap::new();
    for trip in &timetable.trips {
        let (mut way, mut seen) = (vec![trip.visits[0].station], FxHashSet::from_iter([trip.visits[0].station]));
        for leg in trip.visits.windows(2) {
            let (from, to) = (leg[0].station, leg[1].station);
            if !seen.insert(to) {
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
    while let Some(&end) = way.last()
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
