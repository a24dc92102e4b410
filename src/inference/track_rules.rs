//! The tracks that each section has at least and at most, before any train is assigned to one.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use super::layout::Layout;
use super::options::{Assumptions, Tracks};
use super::platform_groups::PlatformGroups;
use super::single_track::single_lines;
use super::timetable::Timetable;
use super::track_assignment::{Assignment, Occupation, Rules};
use crate::railway::{Direction, Heading, LineId, PointId, Provenance, Scenario, Seconds, SectionId, Time};

/// No plain line takes trains closer than this, unless the timetable has them closer.
pub const HEADWAY: Seconds = 90;
/// Trains closer than this are on different tracks.
pub const CLOSEST: Seconds = 45;
pub const MOST_LINE_TRACKS: usize = 6;
const MOST_PLATFORMS: usize = 24;

const SINGLE: &[Direction] = &[Direction::Both];
const DOUBLE: &[Direction] = &[Direction::Down, Direction::Up];
const TRIPLE: &[Direction] = &[Direction::Down, Direction::Up, Direction::Both];
const QUADRUPLE: &[Direction] = &[Direction::Down, Direction::Up, Direction::Down, Direction::Up];

#[derive(Clone, Copy)]
struct LineTracks {
    base: &'static [Direction],
    /// The user or the source says so, and trains that need more are in conflict.
    is_fixed: bool,
}

pub struct TrackRules<'a> {
    timetable: &'a Timetable,
    layout: &'a Layout,
    chosen: Assumptions,
    lines: IndexVec<LineId, LineTracks>,
    /// Trains start, end or reverse there.
    turning: IndexVec<PointId, bool>,
    pub groups: PlatformGroups,
}

impl<'a> TrackRules<'a> {
    pub fn new(scenario: &Scenario, timetable: &'a Timetable, layout: &'a Layout, chosen: Assumptions) -> Self {
        let mut turning = index_vec![false; scenario.network.points.len()];
        for train in &scenario.trains {
            for (index, call) in train.calls.iter().enumerate() {
                let starts = index == 0 && call.departure >= Time(0);
                turning[call.point] |= starts || index + 1 == train.calls.len() || train.reverses_at(index);
            }
        }
        // Portions may come to their platform from opposite sides.
        scenario.couplings.iter().for_each(|coupling| turning[coupling.from] = true);
        let single = single_lines(
            scenario,
            &has_several_tracks(scenario, timetable, layout),
            &has_two_sides(scenario, timetable),
        );
        let tracks = |line: LineId| {
            let section = &scenario.network.lines[line].section;
            let (base, is_fixed) = match (chosen.tracks, layout.hops[line].known.and_then(|known| known.tracks)) {
                _ if section.provenance() == Provenance::Surveyed => {
                    (if section.tracks.len() == 1 { SINGLE } else { DOUBLE }, true)
                }
                (Some(Tracks::Single), _) | (None, Some(0 | 1)) => (SINGLE, true),
                (Some(Tracks::Double), _) | (None, Some(2)) => (DOUBLE, true),
                (Some(Tracks::Quadruple), _) => (QUADRUPLE, true),
                (None, Some(3)) => (TRIPLE, false),
                (None, Some(_)) => (QUADRUPLE, false),
                (None, None) => (if single[line] { SINGLE } else { DOUBLE }, false),
            };
            LineTracks { base, is_fixed }
        };
        let (lines, groups) = (single.indices().map(tracks).collect(), PlatformGroups::of(scenario, timetable, layout));
        Self { timetable, layout, chosen, lines, turning, groups }
    }

    pub fn is_single(&self, line: LineId) -> bool {
        self.lines[line].base == SINGLE
    }

    /// Assigns a section's trains to tracks. The occupations must be in the order of their entries.
    pub fn assign(&self, section: SectionId, occupations: &[Occupation<'a>]) -> Assignment<'a> {
        match section {
            SectionId::At(point) => {
                let groups = 0..self.groups.at(point).len();
                groups.map(|group| Assignment::of(occupations, group, self.at_point(point, group))).sum()
            }
            SectionId::Line(line) => {
                let rules = self.on_line(line, occupations);
                match Assignment::of(occupations, 0, rules) {
                    single if single.conflicts > 0 && rules.most == 1 && !self.lines[line].is_fixed => {
                        // Its least stays one track, so that tighter signals get the chance to save the second.
                        let double =
                            Assignment::of(occupations, 0, Rules { base: DOUBLE, most: MOST_LINE_TRACKS, ..rules });
                        Assignment { least: single.least, ..double }
                    }
                    assignment => assignment,
                }
            }
        }
    }

    fn at_point(&self, point: PointId, group: usize) -> Rules<'a> {
        let listed = &self.timetable.stations[self.layout.stations[point]].tracks;
        let is_halt = !self.turning[point] && self.groups.at(point)[group].iter().all(|&line| self.is_single(line));
        let base = match self.chosen.tracks {
            _ if !listed.is_empty() => &[],
            _ if is_halt => SINGLE,
            Some(Tracks::Quadruple) => QUADRUPLE,
            _ => DOUBLE,
        };
        let two_way = is_halt || self.turning[point] || !listed.is_empty();
        Rules { listed, base, most: MOST_PLATFORMS.max(listed.len()), two_way, names_are_pairs: false, headway: 0 }
    }

    fn on_line(&self, line: LineId, occupations: &[Occupation<'_>]) -> Rules<'a> {
        let LineTracks { base, is_fixed } = self.lines[line];
        let most = if is_fixed || base == SINGLE { base.len() } else { MOST_LINE_TRACKS };
        let gaps = occupations.iter().enumerate().filter_map(|(index, own)| {
            let earlier = occupations[..index].iter().rev().take(MOST_LINE_TRACKS);
            earlier
                .filter(|other| other.heading == own.heading)
                .map(|other| own.enter - other.enter)
                .find(|&gap| gap >= CLOSEST)
        });
        let headway = self.chosen.headway.unwrap_or_else(|| gaps.fold(HEADWAY, Seconds::min));
        Rules { listed: &[], base, most, two_way: false, names_are_pairs: self.timetable.lines_are_pairs, headway }
    }
}

/// For each line, whether the source counts or names more than one track on it.
fn has_several_tracks(scenario: &Scenario, timetable: &Timetable, layout: &Layout) -> IndexVec<LineId, bool> {
    let mut several: IndexVec<LineId, _> =
        layout.hops.iter().map(|hop| hop.known.and_then(|known| known.tracks) > Some(1)).collect();
    let mut names = FxHashMap::default();
    for (call, visit) in
        scenario.trains.iter().zip(&timetable.trips).flat_map(|(train, trip)| train.calls.iter().zip(&trip.visits))
    {
        if let Some((leg, name)) = call.leg.zip(visit.line.as_deref()) {
            let track = (name, timetable.lines_are_pairs.then_some(call.point));
            several[leg.line] |= *names.entry(leg.line).or_insert(track) != track;
        }
    }
    several
}

/// For each point, whether trains run through it both ways, and the source names no platform for both.
fn has_two_sides(scenario: &Scenario, timetable: &Timetable) -> IndexVec<PointId, bool> {
    let network = &*scenario.network;
    let mut headings = FxHashMap::<_, [bool; 2]>::default();
    for (train, trip) in scenario.trains.iter().zip(&timetable.trips) {
        for (call, visit) in train.calls.iter().zip(&trip.visits).take(train.calls.len() - 1) {
            // An editor gives each station a track for each direction, whatever the line has.
            let platform = visit.platform.as_deref().filter(|_| timetable.lines.is_empty());
            if let Some((leg, platform)) = call.leg.zip(platform) {
                let is_up = network.lines[leg.line].heading_to(call.point) == Heading::Up;
                headings.entry((call.point, platform)).or_default()[usize::from(is_up)] = true;
            }
        }
    }
    // Whether it has a platform for down trains only, one for up trains only, and one for both.
    let mut kinds: IndexVec<PointId, _> = index_vec![[false; 3]; network.points.len()];
    for ((point, _), [down, up]) in headings {
        kinds[point][if down && up { 2 } else { usize::from(up) }] = true;
    }
    kinds.into_iter().map(|kinds| kinds == [true, true, false]).collect()
}
