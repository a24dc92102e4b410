//! Which lines the timetable shows to be single.
//!
//! That no trains meet on one line shows little: a regular service on double track always meets in
//! the same few places. So whole stretches are judged, from one junction or terminus to the next.
//! A stretch is single if its trains meet only at stations, or never meet and it leads to a dead
//! end. So is one whose trains run at irregular times and still meet on the same few lines, which
//! then have a passing loop.
//!
//! Invariant: a line on which trains meet is never single. Cost: a sort of each line's trains.
//! Source: our own; regularity is the mean resultant length of circular statistics.

use std::f64::consts::TAU;

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use super::meets::{Traffic, traffic};
use super::statistics::median;
use crate::railway::{LineId, Network, PointId, Scenario, Seconds, Time};

/// One meet at a station says nothing of more lines than these.
const LINES_TO_A_LOOP: usize = 25;
/// The trains each way that show a branch to be worked by turns.
const SHUTTLE_TRAINS: usize = 2;
/// Times are rounded to this, so trains that meet at a station may seem to overlap on the line.
const ROUNDING: Seconds = 60;
const TRAINS_TO_A_DOUBTFUL_MEET: usize = 8;
/// How unlikely it must be that irregular meets keep to a few lines by chance.
const SIGNIFICANCE: f64 = 0.001;
/// The intervals of clock-face timetables, in minutes.
const INTERVALS: [f64; 5] = [10.0, 15.0, 20.0, 30.0, 60.0];
/// Times whose mean resultant length on some interval is above this are regular.
const REGULAR: f64 = 0.6;

type LinesAt = IndexVec<PointId, Vec<LineId>>;

/// What the meets of one stretch show.
#[derive(Clone, Default)]
struct Stretch {
    /// On a line, and by more than the rounding of times.
    has_sure_meet: bool,
    /// On its lines.
    meets: usize,
    /// The trains in each direction.
    each_way: usize,
    /// Its lines, and those of them at whose ends each direction has platforms of its own.
    lines: usize,
    two_sided_lines: usize,
    /// Of all its lines, and of those with no meet.
    exposure: f64,
    clear_exposure: f64,
    /// Irregular meets on a line that has had one before.
    repeated_meets: usize,
}

/// `is_multiple` holds for a line that the source shows to have more than one track, and
/// `is_two_sided` for a station at which it gives each direction platforms of its own.
pub fn single_lines(
    scenario: &Scenario,
    is_multiple: &IndexVec<LineId, bool>,
    is_two_sided: &IndexVec<PointId, bool>,
) -> IndexVec<LineId, bool> {
    let network = &*scenario.network;
    let (on_line, at_point) = traffic(scenario);
    let mut lines_at: LinesAt = index_vec![Vec::new(); network.points.len()];
    for (id, line) in network.lines.iter_enumerated() {
        lines_at[line.from].push(id);
        lines_at[line.to].push(id);
    }
    let groups = stretches(scenario, &lines_at);
    let (mut stretches, mut line_has_meet) = (vec![Stretch::default(); network.lines.len()], is_multiple.clone());
    for (line, traffic) in on_line.iter_enumerated() {
        let (stretch, meets) = (&mut stretches[groups.find(line.index())], traffic.meets(0));
        line_has_meet[line] |= !meets.is_empty();
        stretch.has_sure_meet |= is_multiple[line] || !traffic.meets(ROUNDING).is_empty();
        stretch.meets += meets.len();
        stretch.each_way = stretch.each_way.max(traffic.each_way());
        stretch.lines += 1;
        stretch.two_sided_lines +=
            usize::from([network.lines[line].from, network.lines[line].to].iter().all(|&end| is_two_sided[end]));
        stretch.exposure += traffic.exposure();
        stretch.clear_exposure += if line_has_meet[line] { 0.0 } else { traffic.exposure() };
        stretch.repeated_meets += if is_regular(&meets) { 0 } else { meets.len() - 1 };
    }
    let stretch = |line: LineId| &stretches[groups.find(line.index())];
    let clear = network.lines.indices().map(|line| stretch(line).is_clear()).collect();
    let (with_loops, branches) =
        (with_loops(groups.clone(), &lines_at, &at_point, &clear), branches(network, &lines_at, &clear));
    let is_single = |line: LineId| {
        let own = stretch(line);
        let is_shuttle =
            branches[line] && on_line[line].each_way() >= SHUTTLE_TRAINS && 2 * own.two_sided_lines < own.lines;
        !line_has_meet[line] && (with_loops[line] || is_shuttle || own.meets_only_at_sidings())
    };
    network.lines.indices().map(is_single).collect()
}

/// Groups the lines, from one junction or terminus to the next.
fn stretches(scenario: &Scenario, lines_at: &LinesAt) -> UnionFind<usize> {
    let mut is_terminus: IndexVec<PointId, _> = index_vec![false; lines_at.len()];
    for train in &scenario.trains {
        // A train of the day before starts wherever it was at midnight.
        is_terminus[train.origin().point] |= train.origin().departure >= Time(0);
        is_terminus[train.destination().point] = true;
    }
    let mut groups = UnionFind::new(scenario.network.lines.len());
    for (lines, is_terminus) in lines_at.iter().zip(is_terminus) {
        if let ([a, b], false) = (&lines[..], is_terminus) {
            groups.union(a.index(), b.index());
        }
    }
    groups
}

/// The lines of those connected clear stretches at whose stations trains meet.
fn with_loops(
    mut groups: UnionFind<usize>,
    lines_at: &LinesAt,
    at_point: &IndexVec<PointId, Traffic>,
    clear: &IndexVec<LineId, bool>,
) -> IndexVec<LineId, bool> {
    let inner =
        || lines_at.iter().zip(at_point).filter(|(lines, _)| lines.len() > 1 && lines.iter().all(|&line| clear[line]));
    for two in inner().flat_map(|(lines, _)| lines.windows(2)) {
        groups.union(two[0].index(), two[1].index());
    }
    let (mut sizes, mut loops) = (vec![0; clear.len()], vec![0; clear.len()]);
    (0..clear.len()).for_each(|line| sizes[groups.find(line)] += 1);
    inner()
        .for_each(|(lines, traffic)| loops[groups.find(lines[0].index())] += usize::from(!traffic.meets(0).is_empty()));
    (0..clear.len()).map(|line| groups.find(line)).map(|group| loops[group] * LINES_TO_A_LOOP >= sizes[group]).collect()
}

/// The clear lines beyond which there are only clear lines and dead ends.
fn branches(network: &Network, lines_at: &LinesAt, clear: &IndexVec<LineId, bool>) -> IndexVec<LineId, bool> {
    let mut is_branch: IndexVec<LineId, _> = index_vec![false; clear.len()];
    let mut remaining: IndexVec<PointId, _> = lines_at.iter().map(Vec::len).collect();
    let mut ends: Vec<_> = remaining.indices().filter(|&point| remaining[point] == 1).collect();
    while let Some(end) = ends.pop() {
        let Some(&line) = lines_at[end].iter().find(|&&line| !is_branch[line] && clear[line]) else { continue };
        is_branch[line] = true;
        if let Some(inner) = network.lines[line].beyond(end) {
            remaining[inner] -= 1;
            ends.extend((remaining[inner] == 1).then_some(inner));
        }
    }
    is_branch
}

/// Whether ascending times keep to some fixed interval. Too few to tell count as regular.
fn is_regular(times: &[Time]) -> bool {
    let own = median(times.windows(2).map(|two| (two[1] - two[0]).max(1) as f64 / 60.0).collect());
    times.len() < 4
        || INTERVALS.into_iter().chain(own).any(|minutes| {
            let phases = times.iter().map(|time| (TAU * time.0 as f64 / (60.0 * minutes)).sin_cos());
            let (sines, cosines) = phases.fold((0.0, 0.0), |sums, (sine, cosine)| (sums.0 + sine, sums.1 + cosine));
            f64::hypot(sines, cosines) > REGULAR * times.len() as f64
        })
}

impl Stretch {
    /// Whether no trains meet on its lines, but for a few that may only seem to.
    fn is_clear(&self) -> bool {
        !self.has_sure_meet && self.meets * TRAINS_TO_A_DOUBTFUL_MEET <= self.each_way
    }

    fn meets_only_at_sidings(&self) -> bool {
        let clear = self.clear_exposure / self.exposure.max(1.0);
        clear >= 0.5 && (1.0 - clear).powf(self.repeated_meets as f64) < SIGNIFICANCE
    }
}
