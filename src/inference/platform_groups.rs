//! The parts of an interchange that share no track, such as two metro lines that only cross.
//!
//! Two lines at a point are in one group if some train runs from one to the other. So they are if
//! the source has trains of both at one stop, except in a metro, where a feed often has a single
//! stop for all levels.

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::timetable::Timetable;
use crate::railway::{LineId, Mode, Move, Network, PointId, Scenario, SectionId, TrackId, Train};

/// For each point, its lines in groups.
pub struct PlatformGroups(IndexVec<PointId, Vec<Vec<LineId>>>);

impl PlatformGroups {
    pub fn of(scenario: &Scenario, timetable: &Timetable, layout: &Layout) -> Self {
        let network = &*scenario.network;
        let end = |line: LineId, point: PointId| 2 * line.index() + usize::from(network.lines[line].to == point);
        let (mut ends, mut stops) = (UnionFind::new(2 * network.lines.len()), FxHashMap::default());
        // Where the source lists a main-line station's tracks, or its lines, nothing need be kept apart.
        let mut is_whole: IndexVec<PointId, _> = index_vec![!timetable.lines.is_empty(); layout.stations.len()];
        for (train, trip) in scenario.trains.iter().zip(&timetable.trips) {
            let mode = scenario.classes[train.class].mode;
            for (index, (call, visit)) in train.calls.iter().zip(&trip.visits).enumerate() {
                let own = end(line_at(train, index), call.point);
                let onward = train.calls.get(index + 1).or_else(|| scenario.trains[train.forms?.train].calls.get(1));
                if let Some(leg) = onward.and_then(|onward| onward.leg) {
                    ends.union(own, end(leg.line, call.point));
                }
                if mode != Mode::Metro {
                    ends.union(own, *stops.entry((call.point, visit.stop)).or_insert(own));
                }
                is_whole[call.point] |= mode == Mode::Rail && visit.platform.is_some();
            }
        }
        let mut groups: IndexVec<PointId, Vec<Vec<LineId>>> = index_vec![Vec::new(); network.points.len()];
        for (id, point) in network.lines.iter_enumerated().flat_map(|(id, line)| [(id, line.from), (id, line.to)]) {
            let joined = |group: &&mut Vec<LineId>| is_whole[point] || ends.equiv(end(group[0], point), end(id, point));
            match groups[point].iter_mut().find(joined) {
                Some(group) => group.push(id),
                None => groups[point].push(vec![id]),
            }
        }
        Self(groups)
    }

    pub fn at(&self, point: PointId) -> &[Vec<LineId>] {
        &self.0[point]
    }

    /// The group whose platforms a train uses at a call.
    pub fn used_by(&self, train: &Train, call: usize) -> usize {
        let groups = self.at(train.calls[call].point);
        groups.iter().position(|lines| groups.len() == 1 || lines.contains(&line_at(train, call))).unwrap_or(0)
    }

    /// The moves that join each line to its own group's platforms only. `owners` has each platform's group.
    pub fn moves(&self, network: &Network, point: PointId, owners: &[usize]) -> Vec<Move> {
        let mut moves = Vec::new();
        for (group, lines) in self.at(point).iter().enumerate().filter(|_| self.at(point).len() > 1) {
            for section in lines.iter().map(|&line| SectionId::Line(line)) {
                for index in 0..network.section(section).tracks.len() {
                    let platforms = (0..owners.len()).filter(|&platform| owners[platform] == group);
                    let platforms = platforms.map(|index| TrackId { section: SectionId::At(point), index });
                    moves.extend(platforms.map(|platform| Move::between([TrackId { section, index }, platform])));
                }
            }
        }
        moves
    }
}

/// The line by which a train comes to a call, or else leaves it.
fn line_at(train: &Train, call: usize) -> LineId {
    train.calls[call.max(1)].leg.map_or(LineId::new(0), |leg| leg.line)
}
