//! The fewest tracks, and then the most usual signals, under which a published timetable runs.
//!
//! Blocking times do not depend on which of several like tracks a train takes. So the real lowering
//! works them out on one placeholder track, and the trains are then assigned to tracks.
//!
//! Invariant: a section gets tighter signalling only where that saves a conflict or a track.
//! Cost: at most one forecast of all trains for each grade of signalling, and one or two more. Source: our own.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Result;
use super::limits;
use super::options::{Assumptions, Options};
use super::portions::Portions;
use super::progress::Progress;
use super::signals::GRADES;
use super::statistics::median;
use super::timetable::Timetable;
use super::track_assignment::{Assignment, Occupation, UsedTrack};
use super::track_names::track_names;
use super::track_rules::{CLOSEST, HEADWAY, MOST_LINE_TRACKS, TrackRules};
use crate::railway::{
    Inventory, Level, LineId, Network, Provenance, Resource, Scenario, Seconds, SectionId, Stairway, Step, Track,
    TrainId, Window,
};

/// Replaces the placeholder tracks, and puts each train on its own. Surveyed sections stay as they are.
/// Returns the names of the
/// sections in which trains overlap all the same.
pub fn fit(
    scenario: &mut Scenario,
    timetable: &Timetable,
    rules: &TrackRules<'_>,
    portions: &Portions,
    options: Options<'_>,
) -> Result<Vec<String>> {
    let Options { assumptions: chosen, progress, .. } = options;
    let fitter = Fitter { timetable, rules, portions, chosen, progress, usual_runs: usual_runs(scenario) };
    let sections: Vec<_> = scenario.network.sections().collect();
    let network = Arc::make_mut(&mut scenario.network);
    network.signalling.aspects = chosen.aspects.unwrap_or(network.signalling.aspects);

    let mut occupations = vec![Vec::new(); sections.len()];
    let mut trials = vec![Trial::default(); sections.len()];
    for round in 0..GRADES.len() {
        progress.report("Fitting tracks and signals", 0.5 + 0.1 * round as f32)?;
        fitter.signal(scenario, trials.iter().map(|trial| trial.grade), &mut occupations)?;
        let open =
            trials.par_iter_mut().zip(&sections).zip(&occupations).filter(|((trial, _), _)| trial.grade == round);
        open.for_each(|((trial, &section), occupations)| trial.judge(&rules.assign(section, occupations)));
    }
    let mut grades: Vec<_> = trials.iter().map(|trial| trial.best_grade).collect();
    let assignments = loop {
        fitter.signal(scenario, grades.iter().copied(), &mut occupations)?;
        let assignments: Vec<_> =
            sections.par_iter().zip(&occupations).map(|(&section, own)| rules.assign(section, own)).collect();
        if !restore_neighbours(&scenario.network, &trials, &assignments, &mut grades) {
            break assignments;
        }
    };
    // Lines come first, since a station's moves join their tracks.
    let mut crowded = Vec::new();
    for ((&section, occupations), assignment) in sections.iter().zip(&occupations).zip(assignments).rev() {
        crowded.extend((assignment.conflicts > 0).then(|| scenario.network.section_name(section)));
        fitter.lay(scenario, section, occupations, &assignment.tracks)?;
    }
    crowded.reverse();
    Ok(crowded)
}

/// The search for one section's grade.
#[derive(Clone, Default)]
struct Trial {
    /// The one to try next, or else the last that was tried.
    grade: usize,
    best_grade: usize,
    /// The conflicts and the tracks under the best grade.
    best: Option<(usize, usize)>,
}

impl Trial {
    fn judge(&mut self, assignment: &Assignment<'_>) {
        let cost = (assignment.conflicts, assignment.tracks.len());
        if self.best.is_none_or(|best| cost < best) {
            (self.best, self.best_grade) = (Some(cost), self.grade);
        }
        if cost > (0, assignment.least) {
            self.grade = (self.grade + 1).min(GRADES.len() - 1);
        }
    }
}

/// Blocking times reach into the sections around. So where a section has more conflicts than in its
/// best trial, those get back the grades that they had then. Returns whether any grade rose.
fn restore_neighbours(
    network: &Network,
    trials: &[Trial],
    assignments: &[Assignment<'_>],
    grades: &mut [usize],
) -> bool {
    const REACH: usize = 4;
    let wished = |(trial, now): (&Trial, &Assignment<'_>)| {
        if trial.best.is_some_and(|(conflicts, _)| now.conflicts > conflicts) { trial.best_grade } else { 0 }
    };
    let mut wished: Vec<_> = trials.iter().zip(assignments).map(wished).collect();
    for _ in 0..REACH {
        let before = wished.clone();
        for (own, line) in (network.points.len()..).zip(&network.lines) {
            for end in [line.from.index(), line.to.index()] {
                (wished[own], wished[end]) = (wished[own].max(before[end]), wished[end].max(before[own]));
            }
        }
    }
    let mut rose = false;
    for ((grade, wished), trial) in grades.iter_mut().zip(wished).zip(trials) {
        rose |= wished.min(trial.grade) > *grade;
        *grade = wished.min(trial.grade).max(*grade);
    }
    rose
}

fn usual_runs(scenario: &Scenario) -> IndexVec<LineId, Seconds> {
    let mut runs: IndexVec<LineId, _> = index_vec![Vec::new(); scenario.network.lines.len()];
    for calls in scenario.trains.iter().flat_map(|train| train.calls.windows(2)) {
        if let Some(leg) = calls[1].leg {
            runs[leg.line].push((calls[1].arrival - calls[0].departure) as f64);
        }
    }
    runs.into_iter().map(|runs| median(runs).unwrap_or_default() as Seconds).collect()
}

struct Fitter<'a, 'b> {
    timetable: &'a Timetable,
    rules: &'a TrackRules<'b>,
    portions: &'a Portions,
    chosen: Assumptions,
    progress: &'a Progress,
    usual_runs: IndexVec<LineId, Seconds>,
}

impl<'a> Fitter<'a, '_> {
    /// Signals each section by its grade, and brings its occupations up to date, in the order of their entries.
    fn signal(
        &self,
        scenario: &mut Scenario,
        grades: impl Iterator<Item = usize>,
        occupations: &mut [Vec<Occupation<'a>>],
    ) -> Result<()> {
        let workings = scenario.workings();
        let mut is_stale = vec![occupations.iter().all(Vec::is_empty); workings.len()];
        let network = Arc::make_mut(&mut scenario.network);
        for ((id, grade), here) in network.sections().zip(grades).zip(&*occupations) {
            let (before, run) = (
                network.section(id).clone(),
                if let SectionId::Line(line) = id { Some(self.usual_runs[line]) } else { None },
            );
            if before.provenance() == Provenance::Inferred {
                GRADES[grade].apply(network.section_mut(id), run, self.chosen);
            }
            if *network.section(id) != before {
                here.iter().for_each(|occupation| is_stale[occupation.working] = true);
            }
        }
        // Coupled portions have one occupation, so they are worked out again together.
        let working_of: FxHashMap<_, _> = (0..)
            .zip(&workings)
            .flat_map(|(number, trains)| trains.iter().map(move |&train| (train, number)))
            .collect();
        let mut joined = UnionFind::<usize>::new(workings.len());
        scenario
            .couplings
            .iter()
            .for_each(|own| _ = joined.union(working_of[&own.trains[0]], working_of[&own.trains[1]]));
        let stale: FxHashSet<_> =
            (0..workings.len()).filter(|&working| is_stale[working]).map(|working| joined.find(working)).collect();
        let is_stale: Vec<_> = (0..workings.len()).map(|working| stale.contains(&joined.find(working))).collect();
        limits::at_most("blocks", network.block_count(), limits::BLOCKS / MOST_LINE_TRACKS)?;
        let (inventory, scenario) = (Inventory::of(network), &*scenario);
        let workings: Vec<_> = workings.into_iter().enumerate().filter(|&(working, _)| is_stale[working]).collect();
        occupations.iter_mut().for_each(|here| here.retain(|occupation| !is_stale[occupation.working]));
        let mut shared = FxHashMap::default();
        // In batches, so that no occupation is held twice for long.
        for batch in workings.chunks(256) {
            let of_working = |(working, trains): &(usize, Vec<TrainId>)| {
                self.progress.check().map(|()| self.of_working(scenario, &inventory, *working, trains))
            };
            for (section, occupation) in
                batch.par_iter().map(of_working).collect::<Result<Vec<_>>>()?.into_iter().flatten()
            {
                let here = &mut occupations[inventory.section_number(section)];
                let track = self
                    .portions
                    .shared_track((occupation.train, occupation.call), matches!(section, SectionId::Line(_)));
                let first = track.map(|track| *shared.entry(track).or_insert(here.len()));
                match first.and_then(|first| here.get_mut(first)) {
                    Some(first) => first.absorb(&occupation),
                    None => here.push(occupation),
                }
            }
        }
        occupations
            .par_iter_mut()
            .for_each(|here| here.sort_by_key(|occupation| (occupation.enter, occupation.working)));
        Ok(())
    }

    fn of_working(
        &self,
        scenario: &Scenario,
        inventory: &Inventory,
        working: usize,
        trains: &[TrainId],
    ) -> Vec<(SectionId, Occupation<'a>)> {
        let mut all: Vec<(SectionId, Occupation<'a>)> = Vec::new();
        for step in Stairway::forecast(scenario, inventory, Level::Block, trains).steps {
            let Resource::Block(track, block) = step.resource else { continue };
            if scenario.network.track(track).provenance == Provenance::Surveyed {
                continue;
            }
            let place = (track.section, step.train, step.call as usize);
            // Blocks that are claimed together may come in any order, so its occupation need not be the last.
            let is_own = |(section, own): &(SectionId, Occupation<'_>)| (*section, own.train, own.call) == place;
            let known = all.iter().rev().take(8).position(is_own).map(|back| all.len() - 1 - back);
            let position = known.unwrap_or_else(|| {
                all.push((track.section, self.occupation(scenario, working, &step, track.section)));
                all.len() - 1
            });
            let own = &mut all[position].1;
            (own.enter, own.blocks[block]) = (own.enter.min(step.enter), step.blocked);
        }
        all
    }

    /// With no blocking times yet. For a turn-round, either train's platform counts.
    fn occupation(&self, scenario: &Scenario, working: usize, step: &Step, section: SectionId) -> Occupation<'a> {
        let &Step { train, heading, enter, .. } = step;
        let (trips, call) = (&self.timetable.trips, step.call as usize);
        let visits = &trips[train.index()].visits;
        let turn = scenario.trains[train].forms.filter(|_| call + 1 == visits.len());
        let both = [Some(&visits[call]), turn.map(|turn| &trips[turn.train.index()].visits[0])];
        let platform = |usual| {
            both.iter()
                .flatten()
                .filter(|visit| visit.platform_is_usual == usual)
                .find_map(|visit| visit.platform.as_deref())
        };
        let (group, named, usual) = match section {
            SectionId::At(_) => {
                (self.rules.groups.used_by(&scenario.trains[train], call), platform(false), platform(true))
            }
            SectionId::Line(_) => (0, visits[call].line.as_deref(), None),
        };
        let blocks = smallvec::smallvec![Window { from: enter, to: enter }; scenario.network.section(section).tracks[0].blocks()];
        Occupation { train, call, working, portions: Vec::new(), group, heading, enter, blocks, named, usual }
    }

    fn lay(
        &self,
        scenario: &mut Scenario,
        id: SectionId,
        occupations: &[Occupation<'_>],
        tracks: &[UsedTrack<'_>],
    ) -> Result<()> {
        let network = Arc::make_mut(&mut scenario.network);
        let Some(placeholder) = network.section(id).tracks.first().cloned() else { return Ok(()) };
        if placeholder.provenance == Provenance::Surveyed {
            if let SectionId::Line(line) = id {
                network.lines[line].section.signalling.headway = self.chosen.headway;
            }
            return Ok(());
        }
        limits::at_most("tracks in one section", tracks.len(), limits::TRACKS_IN_SECTION)
            .map_err(|error| error.within(network.section_name(id)))?;
        let named = tracks.iter().zip(track_names(id, tracks, self.timetable.lines_are_pairs));
        network.section_mut(id).tracks =
            named.map(|(track, name)| Track { name, direction: track.direction, ..placeholder.clone() }).collect();
        match id {
            SectionId::Line(line) => {
                network.lines[line].section.signalling.headway =
                    self.chosen.headway.or_else(|| needed_headway(tracks, occupations));
            }
            SectionId::At(point) => {
                let owners: Vec<_> = tracks.iter().map(|track| track.group).collect();
                network.points[point].moves = self.rules.groups.moves(network, point, &owners);
            }
        }
        for (number, track) in tracks.iter().enumerate() {
            let own = track.occupations.iter().map(|&index| &occupations[index]);
            for (train, call) in own.flat_map(|own| own.portions.iter().copied().chain([(own.train, own.call)])) {
                let call = &mut Arc::make_mut(&mut scenario.trains[train]).calls[call];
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
