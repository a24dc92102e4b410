//! From the starts of a course's operations to runs, and back.

use super::Context;
use super::course::{Course, Mark, Phase};
use super::itinerary::Stage;
use crate::dispatch::Operation;
use crate::railway::{Measure, Passage, Run, Scenario, Schedule, SectionId, Time, TrainId};

impl Course {
    /// The run of each train of the working, given the operations on its route with their starts.
    pub fn runs(&self, scenario: &Scenario, starts: impl Iterator<Item = (usize, Time)>) -> Vec<(TrainId, Run)> {
        let mut runs: Vec<(TrainId, Run)> = Vec::new();
        // The mark before, and the call at which the train at hand started.
        let (mut before, mut first) = (None::<Mark>, 0);
        for (op, time) in starts.filter(|&(op, _)| self.marks[op].phase != Phase::Before) {
            let Some(mark) = self.mark_after(before, op) else { continue };
            let stage = &self.stages[mark.stage];
            let train = &scenario.trains[stage.train];
            if runs.last().is_none_or(|(id, _)| *id != stage.train) {
                first = stage.stretch.call - usize::from(stage.is_line());
                let mut origin = Passage {
                    point: train.calls[first].point,
                    line_track: 0,
                    track: 0,
                    entries: Vec::new(),
                    advice: Vec::new(),
                    arrival: time,
                    departure: time,
                };
                if let Some(turn) = runs.last_mut().and_then(|(_, run)| run.passages.last_mut()) {
                    turn.departure = time;
                    (origin.track, origin.arrival) = (turn.track, turn.arrival);
                }
                runs.push((stage.train, Run { passages: vec![origin] }));
            }
            let Some((_, Run { passages })) = runs.last_mut() else { continue };
            let call = stage.stretch.call - first;
            if passages.len() == call {
                let left = &mut passages[call - 1];
                left.departure = time;
                if before.is_some_and(|before| self.stages[before.stage].stop.is_none()) {
                    left.arrival = time;
                }
                passages.push(Passage {
                    point: train.calls[first + call].point,
                    line_track: mark.track,
                    track: 0,
                    entries: Vec::new(),
                    advice: Vec::new(),
                    arrival: time,
                    departure: time,
                });
            }
            let passage = &mut passages[call];
            if !stage.is_line() && mark.phase != Phase::After {
                passage.track = mark.track;
            }
            match mark.phase {
                Phase::Enter | Phase::Run if before.is_none_or(|before| before.phase != Phase::Enter) => {
                    passage.entries.push(time)
                }
                Phase::Dwell => passage.arrival = time,
                Phase::After => passage.departure = time,
                _ => {}
            }
            before = Some(mark);
        }
        runs
    }

    /// An operation's mark on a route. The exit is wherever the mark before it is, and nowhere if there is none.
    fn mark_after(&self, before: Option<Mark>, op: usize) -> Option<Mark> {
        match self.marks[op] {
            Mark { phase: Phase::After, .. } => before.map(|before| Mark { phase: Phase::After, ..before }),
            mark => Some(mark),
        }
    }

    /// When an operation starts in the runs given, if they say.
    pub fn recorded_start<'a>(&self, op: usize, run: impl Fn(&Stage) -> Option<&'a Run>) -> Option<Time> {
        let stage = &self.stages[self.marks[op].stage];
        start_in(stage, self.marks[op], run(stage)?.passages.get(stage.stretch.call)?)
    }

    /// The operations that a schedule's runs and measures go through, with their starts, as far as they fit.
    /// A schedule of another level gives the route, and only rough times.
    pub fn route_of(&self, operations: &[Operation], scenario: &Scenario, schedule: &Schedule) -> Vec<(usize, Time)> {
        let passages: Vec<_> =
            self.stages.iter().map(|stage| schedule.passage(scenario, stage.train, stage.stretch.call)).collect();
        let on_route = |(stage, track): (usize, usize)| {
            passages[stage].is_some_and(|passage| track_in(&self.stages[stage], passage) == track)
        };
        // Two operations can differ only in the middle of their claims, so look for a whole route.
        // For each operation: how far one gets from it, and with how many of the schedule's measures.
        let mut reach = vec![(0, 0); operations.len()];
        let best_after = |op: usize, reach: &[(usize, usize)]| {
            operations[op].successors.iter().map(|&next| next as usize).rev().max_by_key(|&next| reach[next])
        };
        for (op, mark) in self.marks.iter().enumerate().rev() {
            let measures = self.measures.get(&op).map_or(&[][..], Vec::as_slice);
            let fits = !mark.is_on_network()
                || (on_route((mark.stage, mark.track)) && on_route((mark.claim.0.stage, mark.claim.1)));
            if fits && measures.iter().all(|&measure| takes(schedule, measure)) {
                let (furthest, taken) = best_after(op, &reach).map_or((op, 0), |next| reach[next].max((op, 0)));
                reach[op] = (furthest, taken + measures.len());
            }
        }
        let onward = |&op: &usize| best_after(op, &reach).filter(|_| reach[op].0 > op);
        let (mut clock, mut before) = (Time::MIN, None);
        let timed = |op| {
            before = self.mark_after(before, op);
            let start = before.and_then(|mark| start_in(&self.stages[mark.stage], mark, passages[mark.stage]?));
            clock = start.unwrap_or(clock).max(clock);
            (op, clock)
        };
        std::iter::successors(Some(0), onward).map(timed).collect()
    }
}

/// A working that ends short need not know which train takes its unit.
fn takes(schedule: &Schedule, measure: Measure) -> bool {
    let is_alike = |own: &Measure| (own.train, own.at, own.kind()) == (measure.train, measure.at, measure.kind());
    schedule.measures.iter().any(|own| is_alike(own) && (measure.forms().is_none() || *own == measure))
}

fn start_in(stage: &Stage, mark: Mark, passage: &Passage) -> Option<Time> {
    match mark.phase {
        Phase::Before => Some(Time::MIN),
        Phase::Enter | Phase::Run if stage.is_line() => passage.entries.get(mark.block).copied(),
        Phase::Enter | Phase::Run => passage.entries.last().copied(),
        Phase::Dwell | Phase::Turn => Some(passage.arrival),
        Phase::Gate { .. } | Phase::After => Some(passage.departure),
    }
}

fn track_in(stage: &Stage, passage: &Passage) -> usize {
    if stage.is_line() { passage.line_track } else { passage.track }
}

impl Context<'_> {
    /// The track that a run uses in a stage, if the run fits the train and the network there.
    pub(super) fn recorded_track(self, stage: &Stage, run: &Run) -> Option<usize> {
        let (network, train) = (&self.scenario.network, &self.scenario.trains[stage.train]);
        let call = &train.calls[stage.stretch.call];
        let passage = run
            .passages
            .get(stage.stretch.call)
            .filter(|passage| passage.point == call.point && run.passages.len() == train.calls.len())?;
        let track =
            Some(track_in(stage, passage)).filter(|&track| track < network.section(stage.section()).tracks.len())?;
        let own = network.section(SectionId::At(call.point)).tracks.len().min(1);
        // A run by blocks also says when the head enters each section.
        let blocks = [self.blocks(stage.stretch.on(track)), network.track(stage.stretch.on(track)).blocks()];
        (!stage.is_line() || blocks.iter().any(|blocks| passage.entries.len() == blocks + own)).then_some(track)
    }
}
