//! From the starts of a course's operations to runs, and back.

use super::Context;
use super::course::{Course, Phase};
use super::itinerary::Stage;
use crate::dispatch::Operation;
use crate::railway::{Passage, Run, Scenario, Schedule, SectionId, Time, TrainId};

impl Course {
    /// The run of each train of the working, given the operations on its route with their starts.
    pub fn runs(&self, scenario: &Scenario, starts: impl Iterator<Item = (usize, Time)>) -> Vec<(TrainId, Run)> {
        let mut runs: Vec<(TrainId, Run)> = Vec::new();
        let mut phase_before = Phase::Before;
        for (op, time) in starts.filter(|&(op, _)| self.marks[op].phase != Phase::Before) {
            let mark = self.marks[op];
            let stage = &self.stages[mark.stage];
            let train = &scenario.trains[stage.train];
            if runs.last().is_none_or(|(id, _)| *id != stage.train) {
                let mut origin = Passage {
                    point: train.origin().point,
                    line_track: 0,
                    track: 0,
                    entries: Vec::new(),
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
            let call = stage.stretch.call;
            if passages.len() == call {
                let left = &mut passages[call - 1];
                left.departure = time;
                if mark.stage.checked_sub(1).is_some_and(|before| self.stages[before].stop.is_none()) {
                    left.arrival = time;
                }
                passages.push(Passage {
                    point: train.calls[call].point,
                    line_track: mark.track,
                    track: 0,
                    entries: Vec::new(),
                    arrival: time,
                    departure: time,
                });
            }
            let passage = &mut passages[call];
            if !stage.is_line() && mark.phase != Phase::After {
                passage.track = mark.track;
            }
            match mark.phase {
                Phase::Enter | Phase::Run if phase_before != Phase::Enter => passage.entries.push(time),
                Phase::Dwell => passage.arrival = time,
                Phase::After => passage.departure = time,
                _ => {}
            }
            phase_before = mark.phase;
        }
        runs
    }

    /// When an operation starts in the runs given, if they say.
    pub fn recorded_start<'a>(&self, op: usize, run: impl Fn(&Stage) -> Option<&'a Run>) -> Option<Time> {
        let mark = self.marks[op];
        let stage = &self.stages[mark.stage];
        let passage = run(stage)?.passages.get(stage.stretch.call)?;
        match mark.phase {
            Phase::Before => Some(Time::MIN),
            Phase::Enter | Phase::Run if stage.is_line() => passage.entries.get(mark.block).copied(),
            Phase::Enter | Phase::Run => passage.entries.last().copied(),
            Phase::Dwell => Some(passage.arrival),
            Phase::Gate { .. } | Phase::After => Some(passage.departure),
        }
    }

    /// The operations that a schedule's runs go through, with their starts, as far as they fit.
    /// A schedule of another level gives the route, and only rough times.
    pub fn route_of(&self, operations: &[Operation], scenario: &Scenario, schedule: &Schedule) -> Vec<(usize, Time)> {
        let run = |stage: &Stage| schedule.run(stage.train).filter(|run| run.follows(&scenario.trains[stage.train]));
        let on_route = |(stage, track): (usize, usize)| {
            run(&self.stages[stage]).is_some_and(|run| track_in(&self.stages[stage], run) == track)
        };
        // Two operations can differ only in the middle of their claims, so look for a whole route.
        let mut reach = vec![0; operations.len()];
        for (op, mark) in self.marks.iter().enumerate().rev() {
            if matches!(mark.phase, Phase::Before | Phase::After)
                || (on_route((mark.stage, mark.track)) && on_route((mark.claim.0.stage, mark.claim.1)))
            {
                reach[op] = operations[op].successors.iter().map(|&next| reach[next as usize]).fold(op, usize::max);
            }
        }
        let onward = |&op: &usize| {
            operations[op]
                .successors
                .iter()
                .map(|&next| next as usize)
                .find(|&next| reach[next] == reach[op] && reach[op] > op)
        };
        let mut clock = Time::MIN;
        let timed = |op| {
            clock = self.recorded_start(op, run).unwrap_or(clock).max(clock);
            (op, clock)
        };
        std::iter::successors(Some(0), onward).map(timed).collect()
    }
}

fn track_in(stage: &Stage, run: &Run) -> usize {
    let passage = &run.passages[stage.stretch.call];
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
            Some(track_in(stage, run)).filter(|&track| track < network.section(stage.section()).tracks.len())?;
        let own = network.section(SectionId::At(call.point)).tracks.len().min(1);
        // A run by blocks also says when the head enters each section.
        let blocks = [self.blocks(stage.stretch.on(track)), network.track(stage.stretch.on(track)).blocks()];
        (!stage.is_line() || blocks.iter().any(|blocks| passage.entries.len() == blocks + own)).then_some(track)
    }
}
