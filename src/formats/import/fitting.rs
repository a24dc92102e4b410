//! The tracks and signals under which a published timetable runs.
//!
//! Blocking times do not depend on which of several like tracks a train takes. So the real
//! lowering works them out on one stand-in track, and the trains are then shared out. A section
//! gets tighter signalling only where that saves a track.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::lanes::{Lane, Rules, Sharing, Stay};
use super::signals::GRADES;
use super::single_track::single_lines;
use super::timetable::Timetable;
use super::topology::median;
use crate::formats::error::Result;
use crate::formats::{Assumptions, ImportOptions, Tracks, limits};
use crate::railway::{
    Direction, Inventory, Level, LineId, PointId, Resource, Scenario, Seconds, SectionId, Stairway, Step, Track, Window,
};

/// No plain line takes trains closer than this, unless the timetable has them closer.
pub const HEADWAY: Seconds = 90;
/// Trains closer than this are on different tracks.
const CLOSEST: Seconds = 45;
const MOST_LINE_TRACKS: usize = 6;
const MOST_PLATFORMS: usize = 24;

const SINGLE: &[Direction] = &[Direction::Both];
const DOUBLE: &[Direction] = &[Direction::Down, Direction::Up];
const QUADRUPLE: &[Direction] = &[Direction::Down, Direction::Up, Direction::Down, Direction::Up];

/// Replaces the skeleton's stand-in tracks, and puts each train on its own. Returns the names of the
/// sections in which trains overlap all the same.
pub fn fit(scenario: &mut Scenario, timetable: &Timetable, options: &ImportOptions) -> Result<Vec<String>> {
    let fitter = Fitter::new(scenario, timetable, options.assumptions);
    let sections: Vec<_> = scenario.network.sections().collect();
    let network = Arc::make_mut(&mut scenario.network);
    network.signalling.aspects = fitter.chosen.aspects.unwrap_or(network.signalling.aspects);

    // For each section: the grade on trial, and the least cost so far with the grade that gave it.
    let mut trial = vec![0; sections.len()];
    let mut best = vec![((usize::MAX, 0), 0); sections.len()];
    let mut tried = Vec::new();
    let mut stays = Vec::new();
    for round in 0..GRADES.len() {
        options.progress.report("Fitting tracks and signals", 0.5 + 0.1 * round as f32);
        stays = fitter.stays(scenario, &trial)?;
        tried.clone_from(&trial);
        for (number, &section) in sections.iter().enumerate().filter(|&(number, _)| tried[number] == round) {
            let (sharing, least) = fitter.share(section, &stays[number]);
            best[number] = best[number].min(((sharing.clashes, sharing.lanes.len()), round));
            trial[number] += usize::from(sharing.clashes > 0 || sharing.lanes.len() > least);
        }
        if trial == tried {
            break;
        }
    }
    let grades: Vec<_> = best.iter().map(|&(_, grade)| grade).collect();
    if grades != tried {
        stays = fitter.stays(scenario, &grades)?;
    }
    sections.iter().zip(&stays).try_for_each(|(&section, stays)| fitter.lay(scenario, section, stays))?;
    let crowded = sections.into_iter().zip(best).filter(|(_, ((clashes, _), _))| *clashes > 0);
    Ok(crowded.map(|(section, _)| scenario.network.section_name(section)).collect())
}

struct Fitter<'a> {
    timetable: &'a Timetable,
    chosen: Assumptions,
    single: IndexVec<LineId, bool>,
    usual_run: IndexVec<LineId, Seconds>,
    /// Trains start, end or reverse there.
    turning: IndexVec<PointId, bool>,
    /// The tracks that each point has at least.
    base: IndexVec<PointId, &'static [Direction]>,
}

impl<'a> Fitter<'a> {
    fn new(scenario: &Scenario, timetable: &'a Timetable, chosen: Assumptions) -> Self {
        let network = &*scenario.network;
        let mut runs: IndexVec<LineId, _> = index_vec![Vec::new(); network.lines.len()];
        let mut turning = index_vec![false; network.points.len()];
        for train in &scenario.trains {
            for (index, call) in train.calls.iter().enumerate() {
                turning[call.point] |= index == 0 || index + 1 == train.calls.len() || train.reverses_at(index);
                if let Some(leg) = call.leg {
                    runs[leg.line].push((call.arrival - train.calls[index - 1].departure) as f64);
                }
            }
        }
        let single = match chosen.tracks {
            Some(tracks) => index_vec![tracks == Tracks::Single; network.lines.len()],
            None => single_lines(scenario),
        };
        let mut base = index_vec![SINGLE; network.points.len()];
        for (line, &single) in network.lines.iter().zip(&single) {
            for end in [line.from, line.to].into_iter().filter(|&end| !single || turning[end]) {
                base[end] = if chosen.tracks == Some(Tracks::Quadruple) { QUADRUPLE } else { DOUBLE };
            }
        }
        let usual_run = runs.into_iter().map(|runs| median(runs).unwrap_or_default() as Seconds).collect();
        Self { timetable, chosen, single, usual_run, turning, base }
    }

    /// Signals each section by its grade, and returns its stays in the order of their entries.
    fn stays(&self, scenario: &mut Scenario, grades: &[usize]) -> Result<Vec<Vec<Stay<'a>>>> {
        let network = Arc::make_mut(&mut scenario.network);
        for (section, &grade) in network.sections().zip(grades) {
            let run = if let SectionId::Line(line) = section { Some(self.usual_run[line]) } else { None };
            GRADES[grade].apply(network.section_mut(section), run, self.chosen);
        }
        limits::at_most("blocks", network.block_count(), limits::BLOCKS / MOST_LINE_TRACKS)?;
        let inventory = Inventory::of(network);
        let mut stays: Vec<Vec<Stay<'a>>> = vec![Vec::new(); grades.len()];
        for (working, trains) in scenario.workings().iter().enumerate() {
            for step in Stairway::forecast(scenario, &inventory, Level::Block, trains).steps {
                let Resource::Block(track, block) = step.resource else { continue };
                let (here, call) = (&mut stays[inventory.section_number(track.section)], step.call as usize);
                if here.last().is_none_or(|stay| (stay.train, stay.call) != (step.train, call)) {
                    let unused = Window { from: step.enter, to: step.enter };
                    here.push(Stay {
                        train: step.train,
                        call,
                        working,
                        heading: step.heading,
                        enter: step.enter,
                        blocks: smallvec::smallvec![unused; scenario.network.track(track).blocks()],
                        named: self.named(scenario, &step, track.section),
                    });
                }
                if let Some(stay) = here.last_mut() {
                    (stay.enter, stay.blocks[block]) = (stay.enter.min(step.enter), step.blocked);
                }
            }
        }
        stays.iter_mut().for_each(|here| here.sort_by_key(|stay| stay.enter));
        Ok(stays)
    }

    /// The track that the source gives. For a turn-round, either train's platform counts.
    fn named(&self, scenario: &Scenario, step: &Step, section: SectionId) -> Option<&'a str> {
        let (trips, call) = (&self.timetable.trips, step.call as usize);
        let visits = &trips[step.train.index()].visits;
        if let SectionId::Line(_) = section {
            return visits[call].line.as_deref();
        }
        let turn = scenario.trains[step.train].forms.filter(|_| call + 1 == visits.len());
        visits[call].platform.as_deref().or_else(|| trips[turn?.train.index()].visits[0].platform.as_deref())
    }

    /// With the number of tracks that the section would have with no trains to keep apart.
    fn share(&self, section: SectionId, stays: &[Stay<'a>]) -> (Sharing<'a>, usize) {
        let mut rules = self.rules(section, stays);
        let mut sharing = Sharing::of(stays, rules);
        let least = sharing.lanes.iter().filter(|lane| lane.name.is_some()).count().max(rules.base.len());
        if rules.most == 1 && sharing.clashes > 0 && self.chosen.tracks.is_none() {
            (rules.base, rules.most) = (DOUBLE, MOST_LINE_TRACKS);
            sharing = Sharing::of(stays, rules);
        }
        (sharing, least)
    }

    fn rules(&self, section: SectionId, stays: &[Stay<'_>]) -> Rules {
        match section {
            SectionId::At(point) => {
                let (base, two_way) = (self.base[point], self.turning[point]);
                Rules { base, most: MOST_PLATFORMS, two_way, names_are_pairs: false, headway: 0 }
            }
            SectionId::Line(line) => {
                let (base, most) = match self.chosen.tracks {
                    _ if self.single[line] => (SINGLE, 1),
                    Some(Tracks::Quadruple) => (QUADRUPLE, 4),
                    Some(_) => (DOUBLE, 2),
                    None => (DOUBLE, MOST_LINE_TRACKS),
                };
                let gaps = stays.iter().enumerate().filter_map(|(index, stay)| {
                    let mut earlier = stays[..index]
                        .iter()
                        .rev()
                        .take(MOST_LINE_TRACKS)
                        .filter(|other| other.heading == stay.heading);
                    earlier.find_map(|other| Some(stay.enter - other.enter).filter(|&gap| gap >= CLOSEST))
                });
                let headway = self.chosen.headway.unwrap_or_else(|| gaps.fold(HEADWAY, Seconds::min));
                Rules { base, most, two_way: false, names_are_pairs: self.timetable.lines_are_pairs, headway }
            }
        }
    }

    fn lay(&self, scenario: &mut Scenario, id: SectionId, stays: &[Stay<'a>]) -> Result<()> {
        let network = Arc::make_mut(&mut scenario.network);
        let Some(stand_in) = network.section(id).tracks.first().cloned() else { return Ok(()) };
        let Sharing { lanes, .. } = self.share(id, stays).0;
        limits::at_most("tracks in one section", lanes.len(), limits::TRACKS_IN_SECTION)
            .map_err(|error| error.within(network.section_name(id)))?;
        let section = network.section_mut(id);
        let track = |(lane, name): (&Lane<'_>, String)| {
            let two_way = matches!(id, SectionId::At(point) if self.turning[point] || self.base[point] == SINGLE);
            Track { name, direction: if two_way { Direction::Both } else { lane.direction }, ..stand_in.clone() }
        };
        section.tracks = lanes.iter().zip(track_names(id, &lanes, self.timetable.lines_are_pairs)).map(track).collect();
        if let SectionId::Line(_) = id {
            section.signalling.headway = self.chosen.headway.or_else(|| needed_headway(&lanes, stays));
        }
        for (track, lane) in lanes.iter().enumerate() {
            for stay in lane.stays.iter().map(|&stay| &stays[stay]) {
                let call = &mut Arc::make_mut(&mut scenario.trains[stay.train]).calls[stay.call];
                match (id, &mut call.leg) {
                    (SectionId::Line(_), Some(leg)) => leg.track = track,
                    _ => call.track = track,
                }
            }
        }
        Ok(())
    }
}

/// A planning headway, where the signals alone would let trains run closer than the timetable does.
fn needed_headway(lanes: &[Lane<'_>], stays: &[Stay<'_>]) -> Option<Seconds> {
    let headway = lanes.iter().filter_map(|lane| lane.closest(stays)).fold(HEADWAY, Seconds::min).max(CLOSEST);
    let by_signals = |stay: &Stay<'_>| stay.blocks.iter().map(|block| block.length()).max().unwrap_or(0);
    stays.iter().any(|stay| by_signals(stay) < headway).then_some(headway)
}

/// The source's names, and else numbers at a station and directions on a line.
fn track_names(section: SectionId, lanes: &[Lane<'_>], names_are_pairs: bool) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for lane in lanes {
        let direction = match lane.direction {
            Direction::Down => "Down",
            Direction::Up => "Up",
            Direction::Both => "Single",
        };
        let numbered = |number: usize| match (section, lane.name, number) {
            (SectionId::Line(_), Some(name), 1) if names_are_pairs => format!("{direction} {name}"),
            (_, Some(name), 1) => name.into(),
            (SectionId::At(_), ..) => number.to_string(),
            (_, _, 1) => direction.into(),
            _ => format!("{direction} {number}"),
        };
        let free = (1..).map(numbered).find(|name| !names.contains(name));
        names.extend(free);
    }
    names
}
