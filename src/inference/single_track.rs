//! Which lines the timetable shows to be single.
//!
//! That no trains meet on one line shows little: a regular service on double track always meets
//! in the same few places. So whole stretches are judged, from one junction or terminus to the next.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::railway::{Heading, LineId, PointId, Scenario, Seconds, Window};

/// How many meets must be missing from a branch, of those that chance would bring about.
const MISSING_MEETS: f64 = 3.0;

/// One meet says nothing of more lines than these.
const LINES_TO_A_LOOP: usize = 25;

/// When trains are in a section, heading down and heading up.
#[derive(Clone, Default)]
struct Traffic([Vec<Window>; 2]);

impl Traffic {
    fn add(&mut self, heading: Heading, window: Window) {
        self.0[usize::from(heading == Heading::Up)].push(window);
    }

    fn has_meet(&self) -> bool {
        let sides = self.0.iter().enumerate();
        let mut all: Vec<_> = sides
            .flat_map(|(side, windows)| windows.iter().map(move |window| (window.from, window.to, side)))
            .collect();
        all.sort_unstable();
        let mut until = [None; 2];
        all.into_iter().any(|(from, to, side)| {
            until[side] = until[side].max(Some(to));
            until[1 - side] > Some(from)
        })
    }

    /// If the same trains ran at random times, in a timetable of this length.
    fn chance_meets(&self, span: Seconds) -> f64 {
        let [down, up] = &self.0;
        let busy = |own: &[Window], other: &[Window]| {
            own.iter().map(|window| window.length() as f64).sum::<f64>() * other.len() as f64
        };
        (busy(down, up) + busy(up, down)) / span.max(1) as f64
    }
}

/// What speaks for a group of lines without meets being single.
#[derive(Clone, Default)]
struct Evidence {
    lines: usize,
    chance_meets: f64,
    dead_end: bool,
    /// The stations at which trains meet.
    loops: usize,
}

pub fn single_lines(scenario: &Scenario) -> IndexVec<LineId, bool> {
    let network = &*scenario.network;
    let mut on_line: IndexVec<LineId, _> = index_vec![Traffic::default(); network.lines.len()];
    let mut at_point: IndexVec<PointId, _> = index_vec![Traffic::default(); network.points.len()];
    let mut is_terminus: IndexVec<PointId, _> = index_vec![false; network.points.len()];
    for train in &scenario.trains {
        (is_terminus[train.origin().point], is_terminus[train.destination().point]) = (true, true);
        for (index, call) in train.calls.iter().enumerate() {
            let Some(leg) = call.leg else { continue };
            let heading = network.lines[leg.line].heading_to(call.point);
            on_line[leg.line].add(heading, Window { from: train.calls[index - 1].departure, to: call.arrival });
            if index + 1 < train.calls.len() {
                at_point[call.point].add(heading, Window { from: call.arrival, to: call.departure + 1 });
            }
        }
    }
    let mut lines_at: IndexVec<PointId, Vec<usize>> = index_vec![Vec::new(); network.points.len()];
    for (id, line) in network.lines.iter().enumerate() {
        lines_at[line.from].push(id);
        lines_at[line.to].push(id);
    }

    let mut groups = UnionFind::new(network.lines.len());
    for (point, lines) in lines_at.iter_enumerated() {
        if let ([a, b], false) = (&lines[..], is_terminus[point]) {
            groups.union(*a, *b);
        }
    }
    let mut has_meet = vec![false; network.lines.len()];
    for (line, traffic) in on_line.iter().enumerate() {
        has_meet[groups.find(line)] |= traffic.has_meet();
    }
    let clear: Vec<_> = (0..network.lines.len()).map(|line| !has_meet[groups.find(line)]).collect();
    for lines in lines_at.iter().filter(|lines| lines.iter().all(|&line| clear[line])) {
        lines.windows(2).for_each(|two| _ = groups.union(two[0], two[1]));
    }

    let span = scenario.trains.iter().map(|train| train.window()).reduce(Window::union).map_or(0, Window::length);
    let mut evidence = vec![Evidence::default(); network.lines.len()];
    for (line, traffic) in on_line.iter().enumerate() {
        evidence[groups.find(line)].lines += 1;
        evidence[groups.find(line)].chance_meets += traffic.chance_meets(span);
    }
    for (lines, traffic) in lines_at.iter().zip(&at_point).filter(|(lines, _)| lines.iter().all(|&line| clear[line])) {
        let Some(group) = lines.first().map(|&line| &mut evidence[groups.find(line)]) else { continue };
        group.dead_end |= lines.len() == 1;
        group.loops += usize::from(lines.len() > 1 && traffic.has_meet());
    }
    (0..network.lines.len()).map(|line| clear[line] && evidence[groups.find(line)].shows_single_track()).collect()
}

impl Evidence {
    fn shows_single_track(&self) -> bool {
        self.loops * LINES_TO_A_LOOP >= self.lines
            || (self.dead_end && self.lines > 1 && self.chance_meets >= MISSING_MEETS)
    }
}
