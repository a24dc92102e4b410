//! Where each point and line goes in a schematic of the whole network.
//!
//! Points stand in columns, a line apart. The chosen corridor runs along lane 0, and each branch
//! takes the nearest free lane beside the point that it leaves.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use super::{Camera, Span};
use crate::railway::{LineId, Network, PointId, SectionId, TrackId};

/// Half the width of a station, and the room for crossovers beside it, in columns.
const STATION: f64 = 0.15;
const THROAT: f64 = 0.15;
/// Room is sought for this much of a branch at once.
const LONGEST_BRANCH: usize = 16;

/// The column and the lane of each point that has its place.
type Cells = IndexVec<PointId, Option<(i32, i32)>>;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Schematic {
    /// A column and a lane.
    cells: IndexVec<PointId, (i32, i32)>,
    /// The height of a lane, in tracks.
    lane: f64,
}

/// A track, from its section's `from` end to its `to` end, in columns and tracks.
pub type Ends = [(f64, f64); 2];

impl Schematic {
    pub fn new(network: &Network, corridor: usize) -> Self {
        let mut cells: Cells = index_vec![None; network.points.len()];
        let mut taken = FxHashSet::default();
        let mut queue = VecDeque::new();
        for (column, &point) in (0..).zip(network.corridors.get(corridor).map_or(&[][..], |corridor| &corridor.points))
        {
            taken.insert(*cells[point].get_or_insert((column, 0)));
            queue.push_back(point);
        }
        while let Some(point) = queue.pop_front().or_else(|| cells.position(Option::is_none)) {
            let below = taken.iter().map(|&(_, lane)| lane + 1).max().unwrap_or(0);
            let (column, lane) = *cells[point].get_or_insert((0, below));
            taken.insert((column, lane));
            for line in network.lines_at(point) {
                let Some(next) = network.lines[line].beyond(point).filter(|&next| cells[next].is_none()) else {
                    continue;
                };
                let way = side(network, &cells, point, line);
                let column = column + way;
                let first = if joins_upper_tracks(network, point, line) { -1 } else { 1 };
                let mut lanes = (0..).flat_map(|away| [lane + first * away, lane - first * away]);
                // A column at each end stays clear, or two branches that end side by side would read as one line.
                let room = branch_length(network, &cells, line, next) + 1;
                let is_clear = |&own: &i32| {
                    let behind = if own == lane { 0 } else { -1 };
                    (behind..room).all(|step| !taken.contains(&(column + way * step, own)))
                };
                let free = (column, lanes.find(is_clear).unwrap_or(lane));
                taken.insert(free);
                cells[next] = Some(free);
                // Finishing a branch before the next keeps it in one lane.
                queue.push_front(next);
            }
        }
        let most = network.sections().map(|section| network.section(section).tracks.len()).max().unwrap_or(1);
        Self { cells: cells.into_iter().flatten().collect(), lane: most as f64 + 2.0 }
    }

    /// Columns take the place of time, and tracks that of distance.
    pub fn whole(&self) -> Camera {
        let span = |value: fn(&(i32, i32)) -> i32| {
            Span::new(
                self.cells.iter().map(value).min().unwrap_or(0).into(),
                self.cells.iter().map(value).max().unwrap_or(0).into(),
            )
        };
        let (columns, lanes) = (span(|cell| cell.0), span(|cell| cell.1));
        Camera {
            time: Span::around(columns.centre(), columns.length().max(3.0) * 1.06 + 1.0),
            distance: Span::around(lanes.centre() * self.lane, ((lanes.length() + 1.0) * self.lane + 2.0).max(22.0)),
        }
    }

    pub fn centre(&self, point: PointId) -> (f64, f64) {
        (self.cells[point].0.into(), f64::from(self.cells[point].1) * self.lane)
    }

    pub fn track(&self, network: &Network, track: TrackId) -> Ends {
        let offset = track.index as f64 - (network.section(track.section).tracks.len() as f64 - 1.0) / 2.0;
        match track.section {
            SectionId::At(point) => {
                let (x, y) = self.centre(point);
                [(x - STATION, y + offset), (x + STATION, y + offset)]
            }
            SectionId::Line(line) => {
                let ends = [network.lines[line].from, network.lines[line].to];
                let [from, to] = ends.map(|end| self.centre(end));
                let clear = ends.map(|end| {
                    (to.0 - from.0).signum() * if network.points[end].has_tracks() { STATION + THROAT } else { THROAT }
                });
                // A line between two lanes lies in the outer one, and its throat does the climbing.
                let y = if from.1.abs() > to.1.abs() { from.1 } else { to.1 };
                [(from.0 + clear[0], y + offset), (to.0 - clear[1], y + offset)]
            }
        }
    }
}

/// How many points that have no place yet follow a line, up to the next fork.
fn branch_length(network: &Network, cells: &Cells, line: LineId, first: PointId) -> i32 {
    let onward = |&(line, point): &(LineId, PointId)| {
        let mut others = network.lines_at(point).filter(|&other| other != line);
        let next = others.next().filter(|_| others.next().is_none())?;
        Some((next, network.lines[next].beyond(point).filter(|&beyond| cells[beyond].is_none() && beyond != first)?))
    };
    std::iter::successors(Some((line, first)), onward).take(LONGEST_BRANCH).count() as i32
}

/// Which way a line leaves a point: 1 for right. Lines that leave it in the same heading share a side.
fn side(network: &Network, cells: &Cells, point: PointId, line: LineId) -> i32 {
    let downward = |line: LineId| if network.lines[line].from == point { 1 } else { -1 };
    let down_is = network.lines_at(point).find_map(|other| {
        let way = (cells[network.lines[other].beyond(point)?]?.0 - cells[point]?.0).signum();
        (way != 0).then_some(way * downward(other))
    });
    down_is.unwrap_or(1) * downward(line)
}

/// Whether a line's listed moves lead mostly to tracks that are drawn at the top of their section.
fn joins_upper_tracks(network: &Network, point: PointId, line: LineId) -> bool {
    let is_own = |end: &TrackId| end.section == SectionId::Line(line);
    let joined = network.points[point]
        .moves
        .iter()
        .filter(|way| way.ends.iter().any(is_own))
        .flat_map(|way| way.ends)
        .filter(|end| !is_own(end));
    joined.map(|end| (end.index as f64 + 0.5) / network.section(end.section).tracks.len() as f64 - 0.5).sum::<f64>()
        < 0.0
}
