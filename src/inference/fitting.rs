//! The fewest tracks, and then the most usual signals, under which a published timetable runs.
//!
//! Blocking times do not depend on which of several like tracks a train takes. So the real lowering
//! works them out on one placeholder track, and the trains are then assigned to tracks.
//!
//! Invariant: a section gets tighter signalling only where that saves a conflict or a track.
//! Cost: one forecast of all trains for each grade of signalling, and one more. Source: our own.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::error::Result;
use super::limits;
use super::options::{Assumptions, Options, Tracks};
use super::progress::Progress;
use super::signals::GRADES;
use super::single_track::single_lines;
use super::statistics::median;
use super::timetable::Timetable;
use super::track_assignment::{Assignment, Occupation, Rules, UsedTrack};
use super::track_names::track_names;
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

/// Replaces the placeholder tracks, and puts each train on its own. Returns the names of the
/// sections in which trains overlap all the same.
pub fn fit(scenario: &mut Scenario, timetable: &Timetable, options: Options<'_>) -> Result<Vec<String>> {
    let fitter = Fitter::new(scenario, timetable, options);
    let sections: Vec<_> = scenario.network.sections().collect();
    let network = Arc::make_mut(&mut scenario.network);
    network.signalling.aspects = fitter.chosen.aspects.unwrap_or(network.signalling.aspects);

    // For each section: the grade on trial, and the least cost so far with the grade that gave it.
    let mut trial = vec![0; sections.len()];
    let mut best = vec![((usize::MAX, 0), 0); sections.len()];
    let mut tried = Vec::new();
    let mut occupations = Vec::new();
    for round in 0..GRADES.len() {
        options.progress.report("Fitting tracks and signals", 0.5 + 0.1 * round as f32)?;
        occupations = fitter.occupations(scenario, &trial)?;
        tried.clone_from(&trial);
        for (number, &section) in sections.iter().enumerate().filter(|&(number, _)| tried[number] == round) {
            let (assignment, least) = fitter.assign(section, &occupations[number]);
            best[number] = best[number].min(((assignment.conflicts, assignment.tracks.len()), round));
            trial[number] += usize::from(assignment.conflicts > 0 || assignment.tracks.len() > least);
        }
        if trial == tried {
            break;
        }
    }
    let grades: Vec<_> = best.iter().map(|&(_, grade)| grade).collect();
    if grades != tried {
        occupations = fitter.occupations(scenario, &grades)?;
    }
    sections
        .iter()
        .zip(&occupations)
        .try_for_each(|(&section, occupations)| fitter.lay(scenario, section, occupations))?;
    let crowded = sections.into_iter().zip(best).filter(|(_, ((conflicts, _), _))| *conflicts > 0);
    Ok(crowded.map(|(section, _)| scenario.network.section_name(section)).collect())
}

struct Fitter<'a> {
    timetable: &'a Timetable,
    chosen: Assumptions,
    progress: &'a Progress,
    single: IndexVec<LineId, bool>,
    usual_run: IndexVec<LineId, Seconds>,
    /// Trains start, end or reverse there.
    turning: IndexVec<PointId, bool>,
    /// The tracks that each point has at least.
    base: IndexVec<PointId, &'static [Direction]>,
}

impl<'a> Fitter<'a> {
    fn new(scenario: &Scenario, timetable: &'a Timetable, options: Options<'a>) -> Self {
        let Options { assumptions: chosen, progress, .. } = options;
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
        Self { timetable, chosen, progress, single, usual_run, turning, base }
    }

    /// Signals each section by its grade, and returns its occupations in the order of their entries.
    fn occupations(&self, scenario: &mut Scenario, grades: &[usize]) -> Result<Vec<Vec<Occupation<'a>>>> {
        let network = Arc::make_mut(&mut scenario.network);
        for (section, &grade) in network.sections().zip(grades) {
            let run = if let SectionId::Line(line) = section { Some(self.usual_run[line]) } else { None };
            GRADES[grade].apply(network.section_mut(section), run, self.chosen);
        }
        limits::at_most("blocks", network.block_count(), limits::BLOCKS / MOST_LINE_TRACKS)?;
        let inventory = Inventory::of(network);
        let mut occupations: Vec<Vec<Occupation<'a>>> = vec![Vec::new(); grades.len()];
        for (working, trains) in scenario.workings().iter().enumerate() {
            self.progress.check()?;
            for step in Stairway::forecast(scenario, &inventory, Level::Block, trains).steps {
                let Resource::Block(track, block) = step.resource else { continue };
                let (here, call) = (&mut occupations[inventory.section_number(track.section)], step.call as usize);
                if here.last().is_none_or(|occupation| (occupation.train, occupation.call) != (step.train, call)) {
                    let unused = Window { from: step.enter, to: step.enter };
                    here.push(Occupation {
                        train: step.train,
                        call,
                        working,
                        heading: step.heading,
                        enter: step.enter,
                        blocks: smallvec::smallvec![unused; scenario.network.track(track).blocks()],
                        named: self.named(scenario, &step, track.section),
                    });
                }
                if let Some(occupation) = here.last_mut() {
                    (occupation.enter, occupation.blocks[block]) = (occupation.enter.min(step.enter), step.blocked);
                }
            }
        }
        occupations.iter_mut().for_each(|here| here.sort_by_key(|occupation| occupation.enter));
        Ok(occupations)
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
    fn assign(&self, section: SectionId, occupations: &[Occupation<'a>]) -> (Assignment<'a>, usize) {
        let mut rules = self.rules(section, occupations);
        let mut assignment = Assignment::of(occupations, rules);
        let least = assignment.tracks.iter().filter(|track| track.name.is_some()).count().max(rules.base.len());
        if rules.most == 1 && assignment.conflicts > 0 && self.chosen.tracks.is_none() {
            (rules.base, rules.most) = (DOUBLE, MOST_LINE_TRACKS);
            assignment = Assignment::of(occupations, rules);
        }
        (assignment, least)
    }

    fn rules(&self, section: SectionId, occupations: &[Occupation<'_>]) -> Rules {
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
                let gaps = occupations.iter().enumerate().filter_map(|(index, occupation)| {
                    let mut earlier = occupations[..index]
                        .iter()
                        .rev()
                        .take(MOST_LINE_TRACKS)
                        .filter(|other| other.heading == occupation.heading);
                    earlier.find_map(|other| Some(occupation.enter - other.enter).filter(|&gap| gap >= CLOSEST))
                });
                let headway = self.chosen.headway.unwrap_or_else(|| gaps.fold(HEADWAY, Seconds::min));
                Rules { base, most, two_way: false, names_are_pairs: self.timetable.lines_are_pairs, headway }
            }
        }
    }

    fn lay(&self, scenario: &mut Scenario, id: SectionId, occupations: &[Occupation<'a>]) -> Result<()> {
        let network = Arc::make_mut(&mut scenario.network);
        let Some(placeholder) = network.section(id).tracks.first().cloned() else { return Ok(()) };
        let Assignment { tracks, .. } = self.assign(id, occupations).0;
        limits::at_most("tracks in one section", tracks.len(), limits::TRACKS_IN_SECTION)
            .map_err(|error| error.within(network.section_name(id)))?;
        let section = network.section_mut(id);
        let track = |(track, name): (&UsedTrack<'_>, String)| {
            let two_way = matches!(id, SectionId::At(point) if self.turning[point] || self.base[point] == SINGLE);
            Track { name, direction: if two_way { Direction::Both } else { track.direction }, ..placeholder.clone() }
        };
        section.tracks =
            tracks.iter().zip(track_names(id, &tracks, self.timetable.lines_are_pairs)).map(track).collect();
        if let SectionId::Line(_) = id {
            section.signalling.headway = self.chosen.headway.or_else(|| needed_headway(&tracks, occupations));
        }
        for (number, track) in tracks.iter().enumerate() {
            for occupation in track.occupations.iter().map(|&occupation| &occupations[occupation]) {
                let call = &mut Arc::make_mut(&mut scenario.trains[occupation.train]).calls[occupation.call];
                match (id, &mut call.leg) {
                    (SectionId::Line(_), Some(leg)) => leg.track = number,
                    _ => call.track = number,
                }
            }
        }
        Ok(())
    }
}

/// A planning headway, where the signals alone would let trains run closer than the timetable does.
fn needed_headway(tracks: &[UsedTrack<'_>], occupations: &[Occupation<'_>]) -> Option<Seconds> {
    let headway = tracks.iter().filter_map(|track| track.closest(occupations)).fold(HEADWAY, Seconds::min).max(CLOSEST);
    let by_signals =
        |occupation: &Occupation<'_>| occupation.blocks.iter().map(|block| block.length()).max().unwrap_or(0);
    occupations.iter().any(|occupation| by_signals(occupation) < headway).then_some(headway)
}
