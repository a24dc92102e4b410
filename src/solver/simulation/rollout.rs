//! Plays a plan again from some time on, by `fcfs-safe` under other holds, and reads off its real cost.
//!
//! Invariant: a replay ends only where every train is through, or is just where the record has it with
//! no differing release still to come. So its starts splice into the record as a valid plan.
//! Cost: linear in the starts between the change and where its effects die out.

use std::ops::RangeInclusive;

use super::holds::Hold;
use super::record::{Record, Revision};
use super::traffic::Start;
use super::{Policy, Simulation};
use crate::dispatch::{Plan, Seconds};
use crate::solver::model::{Model, OpId};
use crate::solver::task::Task;

/// A replay is given up after this many tries for each start of the record: it is lost in backtracking.
const PATIENCE: u64 = 8;

pub struct Rollout<'a> {
    /// Its first `untouched` starts are the record's.
    simulation: Simulation<'a>,
    record: Record<'a>,
}

impl<'a> Rollout<'a> {
    /// From a valid plan on the model's routes.
    pub fn new(task: &'a Task<'a>, model: &'a Model, plan: &Plan) -> Option<Self> {
        let mut simulation = Simulation::new(task, model, Policy::FirstComeSafe);
        for event in &plan.events {
            simulation.traffic.start(model.find(event.train, event.operation)?, event.time);
        }
        simulation.untouched = plan.events.len();
        let record = Record::new(model, simulation.traffic.history());
        Some(Self { simulation, record })
    }

    /// From times alone, which need be no plan. So the first replay must be of all of them.
    pub fn of_times(task: &'a Task<'a>, model: &'a Model, times: impl Iterator<Item = (OpId, Seconds)>) -> Self {
        let mut starts: Vec<_> = times.map(|(op, time)| Start::at(op, time)).collect();
        starts.sort_by_key(|start| start.time);
        Self { simulation: Simulation::new(task, model, Policy::FirstComeSafe), record: Record::new(model, &starts) }
    }

    pub fn record(&self) -> &Record<'a> {
        &self.record
    }

    /// A measure of the effort so far that does not depend on the machine.
    pub fn work(&self) -> u64 {
        self.simulation.tries
    }

    /// Returns the revision that undoes it.
    pub fn apply(&mut self, revision: Revision) -> Revision {
        self.simulation.untouched = self.simulation.untouched.min(revision.replaces.start);
        self.record.apply(revision)
    }

    /// Whether a locked hold that deadlocks is answered by holding trains further back, which is slow.
    pub fn back_up_for_holds(&mut self, backs_up: bool) {
        self.simulation.backs_up_for_holds = backs_up;
    }

    pub fn set_holds(&mut self, holds: Vec<Hold>) {
        self.record.holds = holds;
    }

    /// The plan under these holds, which differ from the record's only during some time. None if there is none.
    pub fn replay(&mut self, holds: Vec<Hold>, during: RangeInclusive<Seconds>) -> Option<Revision> {
        self.go_to(*during.start());
        self.simulation.holds.set(holds);
        let limit = self.work() + PATIENCE * self.record.len() as u64;
        let (mut next_look, mut end) = (0, self.record.len());
        while let Some(now) = self.simulation.next_time() {
            let history = self.simulation.traffic.history();
            if self.work() >= next_look && history.last().is_some_and(|last| last.time < now) && now > *during.end() {
                if self.has_rejoined(now) {
                    end = self.record.starts.partition_point(|start| start.time < now);
                    break;
                }
                next_look = self.work() + 16 + self.record.model.trains() as u64 / 8;
            }
            if self.simulation.try_next().is_err() || self.work() > limit {
                return None;
            }
        }
        if self.simulation.next_time().is_none() && !self.simulation.traffic.is_through() {
            return None;
        }
        let replaces = self.simulation.untouched..end;
        let starts = self.simulation.traffic.history()[replaces.start..].to_vec();
        let cost = self.record.cost + self.record.cost_of(&starts)
            - self.record.cost_of(&self.record.starts[replaces.clone()]);
        Some(Revision { replaces, starts, holds: self.simulation.holds.all().cloned().collect(), cost })
    }

    /// Puts the simulation where the record is just before a time.
    fn go_to(&mut self, time: Seconds) {
        let (simulation, count) = (&mut self.simulation, self.record.starts.partition_point(|start| start.time < time));
        let kept = simulation.untouched.min(count);
        simulation.traffic.truncate(kept);
        self.record.starts[kept..count].iter().for_each(|start| simulation.traffic.start(start.op, start.time));
        simulation.tries += (count - kept) as u64 / 2;
        simulation.untouched = count;
        simulation.nogoods.keep_lasting();
        simulation.resume(time);
    }

    fn has_rejoined(&self, now: Seconds) -> bool {
        let (record, traffic) = (&self.record, &self.simulation.traffic);
        let is_recorded = |start: &Start| record.time(start.op) == Some(start.time);
        let mut recent =
            traffic.history().iter().rev().take_while(|start| start.time + record.model.longest_release >= now);
        let is_in_place = |train: usize| {
            traffic.last_start(train).is_none_or(|last| is_recorded(&traffic.history()[last]))
                && traffic.ways(train).iter().all(|&next| record.time(next).is_none_or(|time| time >= now))
        };
        recent.all(is_recorded) && (0..record.model.trains()).all(is_in_place)
    }
}
