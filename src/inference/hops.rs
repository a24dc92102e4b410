//! Hops: the pairs of stations that some train lists in a row, with their lengths and times.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::geography::distance_between;
use super::limits;
use super::statistics::median;
use super::timetable::{KnownLine, Station, Timetable};
use super::trip::StationId;
use crate::railway::{Metres, Seconds};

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
    pub time: Option<Seconds>,
    /// The most stations that any train lists between its ends.
    pub skips: usize,
    /// Some train names its track on it, so the source takes it for a line.
    pub has_track: bool,
    /// The source lists it as a line.
    pub known: Option<KnownLine>,
}

/// Every hop of the timetable.
pub fn hops(timetable: &Timetable) -> BTreeMap<Pair, Hop> {
    let mut hops = measure(timetable);
    for (ends, length) in along_one_line(timetable, &hops).unwrap_or_default() {
        hops.entry(ends).or_insert(Hop {
            length,
            basis: Basis::Given,
            time: None,
            skips: 0,
            has_track: false,
            known: None,
        });
    }
    for &line in &timetable.lines {
        hops.entry(pair(line.from, line.to)).and_modify(|hop| hop.known = hop.known.or(Some(line)));
    }
    count_skips(timetable, &mut hops);
    for leg in timetable.trips.iter().flat_map(|trip| trip.visits.windows(2)).filter(|leg| leg[1].line.is_some()) {
        hops.entry(pair(leg[0].station, leg[1].station)).and_modify(|hop| hop.has_track = true);
    }
    hops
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
    for line in &timetable.lines {
        let (length, _) = seen.entry(pair(line.from, line.to)).or_default();
        *length = line.posts.map(|[from, to]| (to - from).abs()).filter(|&metres| metres >= 0.5).or(*length);
    }
    let measured = |&[a, b]: &Pair, given: Option<f64>| {
        let sound = |station: &Station| station.location.filter(|_| !station.is_misplaced);
        let ends = sound(&timetable.stations[a]).zip(sound(&timetable.stations[b]));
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
                known: None,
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
