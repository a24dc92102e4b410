//! A plan's survey after a change to a few workings, without laying out the others again.

use super::{Survey, conflict, fault};
use crate::railway::{Pin, Scenario, Schedule, Seconds, Stairway, TrainId, Window};

impl Survey {
    /// The workings whose timetables or pins differ in a later snapshot. None if anything else does.
    pub fn edited_workings(&self, new: &Scenario) -> Option<Vec<usize>> {
        let old = &self.scenario;
        if (&old.disruptions, &old.connections) != (&new.disruptions, &new.connections) {
            return None;
        }
        let mut edited = self.changed_workings(new).filter(|_| new.workings() == self.workings)?;
        let is_new = |pin: &&Pin| old.pins.contains(pin) != new.pins.contains(pin);
        let pinned = old.pins.iter().chain(&new.pins).filter(is_new).flat_map(|pin| pin.trains());
        edited.extend(pinned.filter_map(|train| self.working_of(train)));
        Some(edited)
    }

    pub fn trains_of(&self, working: usize) -> &[TrainId] {
        &self.workings[working]
    }

    /// One working as a schedule for a later snapshot runs it.
    pub fn replay(&self, new: &Scenario, schedule: &Schedule, working: usize) -> Option<Stairway> {
        self.present.replay(new, &self.inventory, schedule, &self.workings[working])
    }

    /// The workings that hold one of a stairway's resources with it, or less than some time before or after it.
    /// They come once for each such hold.
    pub fn workings_near(&self, stairway: &Stairway, [before, after]: [Seconds; 2]) -> impl Iterator<Item = usize> {
        stairway.steps.iter().flat_map(move |step| {
            let window = Window { from: step.blocked.from - before, to: step.blocked.to + after };
            self.holds(step.number, window).map(|hold| hold.working())
        })
    }

    /// Of a later snapshot, in which some workings run otherwise.
    pub fn with_stairways(&self, new: &Scenario, stairways: Vec<(usize, Stairway)>) -> Self {
        let mut survey = Self { scenario: new.clone(), coupled: new.coupled(), ..self.clone() };
        let replaced: Vec<_> = stairways.iter().map(|&(working, _)| working).collect();
        survey.deadlocks.take();
        stairways.into_iter().for_each(|(working, stairway)| survey.replace(working, stairway));
        let is_replaced = |train: TrainId| self.working_of(train).is_some_and(|working| replaced.contains(&working));
        survey.conflicts.retain(|conflict| !conflict.trains().any(is_replaced));
        survey.faults.retain(|fault| !is_replaced(fault.train));
        for &working in &replaced {
            let found = conflict::of_working(&survey, working, |other| other > working || !replaced.contains(&other));
            survey.conflicts.extend(found);
            survey.faults.extend(fault::of_plan(new, &self.workings[working], &survey.stairways[working]));
        }
        survey.sort_conflicts();
        survey.check_rules();
        survey
    }
}
