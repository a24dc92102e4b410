//! The stairways of all trains, with their conflicts, kept current through edits.

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use super::{Conflict, Deadlock, Fault, conflict, deadlock, fault};
use crate::railway::{
    Closed, Effect, Inventory, Level, Run, Scenario, Schedule, Seconds, Stairway, Step, Time, TrainId, Window, closures,
};

/// The forecast of a scenario, or one of its plans, laid out on the network.
#[derive(Clone, Debug)]
pub struct Survey {
    /// The snapshot that it describes.
    scenario: Scenario,
    level: Level,
    inventory: Inventory,
    workings: Vec<Vec<TrainId>>,
    working_of: IndexVec<TrainId, Option<usize>>,
    stairways: Vec<Stairway>,
    /// By resource.
    occupation: Vec<Occupation>,
    closed: Closed,
    conflicts: Vec<Conflict>,
    faults: Vec<Fault>,
}

#[derive(Clone, Debug, Default)]
struct Occupation {
    /// In the order of their starts.
    holds: Vec<Hold>,
    /// No hold is longer, which bounds the search for those that cover a time.
    longest: Seconds,
}

/// Refers to a step of a working's stairway.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Hold {
    from: Time,
    working: u32,
    step: u32,
}

impl Hold {
    pub fn working(self) -> usize {
        self.working as usize
    }

    fn all_of(working: usize, stairway: &Stairway) -> impl Iterator<Item = (Self, &Step)> {
        (0..)
            .zip(&stairway.steps)
            .map(move |(index, step)| (Self { from: step.blocked.from, working: working as u32, step: index }, step))
    }
}

impl Survey {
    /// Each train's timetable under the disruptions, as if it ran alone.
    pub fn forecast(scenario: &Scenario, level: Level) -> Self {
        let (inventory, workings) = (Inventory::of(&scenario.network), scenario.workings());
        let stairways =
            workings.iter().map(|working| Stairway::forecast(scenario, &inventory, level, working)).collect();
        let mut survey = Self::new(scenario, level, inventory, workings, stairways);
        survey.faults = scenario.running().flat_map(|train| fault::of_train(scenario, train)).collect();
        survey.check_connections();
        survey
    }

    /// A plan's schedule, unless it does not fit the scenario's trains and tracks.
    pub fn of_schedule(scenario: &Scenario, schedule: &Schedule) -> Option<Self> {
        let (inventory, workings) = (Inventory::of(&scenario.network), scenario.workings());
        let stairways = workings
            .iter()
            .map(|working| Stairway::replay(scenario, &inventory, schedule, working))
            .collect::<Option<_>>()?;
        let mut survey = Self::new(scenario, schedule.level, inventory, workings, stairways);
        survey.check_connections();
        Some(survey)
    }

    fn new(
        scenario: &Scenario,
        level: Level,
        inventory: Inventory,
        workings: Vec<Vec<TrainId>>,
        stairways: Vec<Stairway>,
    ) -> Self {
        let mut working_of = index_vec![None; scenario.trains.len()];
        let mut occupation = vec![Occupation::default(); inventory.resources().len()];
        for (index, (working, stairway)) in workings.iter().zip(&stairways).enumerate() {
            for &train in working {
                working_of[train] = Some(index);
            }
            for (hold, step) in Hold::all_of(index, stairway) {
                let own = &mut occupation[step.number];
                own.holds.push(hold);
                own.longest = own.longest.max(step.blocked.length());
            }
        }
        occupation.iter_mut().for_each(|own| own.holds.sort_unstable());
        let closed = closures(scenario, &inventory, level);
        let mut survey = Self {
            scenario: scenario.clone(),
            level,
            inventory,
            workings,
            working_of,
            stairways,
            occupation,
            closed,
            conflicts: Vec::new(),
            faults: Vec::new(),
        };
        survey.conflicts = (0..survey.workings.len())
            .flat_map(|working| conflict::of_working(&survey, working, |other| other > working))
            .collect();
        survey.sort_conflicts();
        survey
    }

    /// Brings a forecast up to date, recomputing only the workings that differ.
    pub fn update(&mut self, scenario: &Scenario) {
        let Some(changed) = self.changed_workings(scenario) else {
            *self = Self::forecast(scenario, self.level);
            return;
        };
        self.scenario = scenario.clone();
        self.closed = closures(scenario, &self.inventory, self.level);
        for &working in &changed {
            self.replace(working, Stairway::forecast(scenario, &self.inventory, self.level, &self.workings[working]));
        }
        let is_changed = |working: usize| changed.binary_search(&working).is_ok();
        let touched = |train: TrainId| self.working_of[train].is_some_and(is_changed);
        self.conflicts.retain(|conflict| !conflict.trains().any(touched));
        self.faults.retain(|fault| !touched(fault.train));
        for &working in &changed {
            let found = conflict::of_working(self, working, |other| other > working || !is_changed(other));
            self.conflicts.extend(found);
            self.faults.extend(self.workings[working].iter().flat_map(|&train| fault::of_train(scenario, train)));
        }
        self.sort_conflicts();
        self.check_connections();
    }

    /// In ascending order, or `None` if the change reaches them all.
    fn changed_workings(&self, new: &Scenario) -> Option<Vec<usize>> {
        let old = &self.scenario;
        let frame = |scenario: &Scenario| {
            (scenario.trains.len(), scenario.platform_before, scenario.platform_after, scenario.now)
        };
        if !Arc::ptr_eq(&old.network, &new.network) || old.classes != new.classes || frame(old) != frame(new) {
            return None;
        }
        let mut changed = Vec::new();
        for ((id, before), after) in
            old.trains.iter_enumerated().zip(&new.trains).filter(|((_, before), after)| !Arc::ptr_eq(before, after))
        {
            let links = |train: &crate::railway::Train| {
                (train.cancelled, train.forms.map(|turn| turn.train), train.origin().point, train.destination().point)
            };
            if links(before) != links(after) {
                return None;
            }
            changed.extend(self.working_of[id]);
        }
        if old.disruptions != new.disruptions {
            let only_in = |a: &'_ Scenario, b: &'_ Scenario| {
                let count =
                    |scenario: &Scenario, effect: &Effect| scenario.effects().filter(|other| *other == effect).count();
                a.effects().filter(|effect| count(a, effect) > count(b, effect)).cloned().collect::<Vec<_>>()
            };
            for effect in only_in(old, new).into_iter().chain(only_in(new, old)) {
                match effect {
                    Effect::LateStart { train, .. } => changed.extend(self.working_of[train]),
                    Effect::Slow { trains, .. } if !trains.is_empty() => {
                        changed.extend(trains.iter().filter_map(|&train| self.working_of[train]))
                    }
                    Effect::Slow { window: None, .. } => return None,
                    Effect::Slow { window, .. } | Effect::Closure { window, .. } => {
                        let window = window.unwrap_or(Window::ALWAYS);
                        changed.extend(
                            (0..self.stairways.len())
                                .filter(|&working| self.stairways[working].window.overlap(window).is_some()),
                        );
                    }
                }
            }
        }
        changed.sort_unstable();
        changed.dedup();
        (changed.len() <= 16.max(self.workings.len() / 3)).then_some(changed)
    }

    fn replace(&mut self, working: usize, stairway: Stairway) {
        for (hold, step) in Hold::all_of(working, &self.stairways[working]) {
            let holds = &mut self.occupation[step.number].holds;
            if let Ok(position) = holds.binary_search(&hold) {
                holds.remove(position);
            }
        }
        for (hold, step) in Hold::all_of(working, &stairway) {
            let own = &mut self.occupation[step.number];
            own.holds.insert(own.holds.partition_point(|other| *other < hold), hold);
            own.longest = own.longest.max(step.blocked.length());
        }
        self.stairways[working] = stairway;
    }

    fn sort_conflicts(&mut self) {
        self.conflicts.sort_by_key(|conflict| {
            (conflict.window.from, conflict.train, conflict.other, conflict.overlaps[0].step.number)
        });
    }

    fn check_connections(&mut self) {
        self.faults.retain(|fault| !fault.kind.concerns_others());
        let found = fault::between_trains(self);
        self.faults.extend(found);
        self.faults.sort_by_key(|fault| (fault.train, fault.call));
    }

    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn inventory(&self) -> &Inventory {
        &self.inventory
    }

    /// One for each working.
    pub fn stairways(&self) -> &[Stairway] {
        &self.stairways
    }

    /// The index of a train's stairway; none for a cancelled train.
    pub fn working_of(&self, train: TrainId) -> Option<usize> {
        *self.working_of.get(train)?
    }

    pub fn steps_of(&self, train: TrainId) -> impl Iterator<Item = &Step> {
        let steps = self.working_of(train).map(|working| &self.stairways[working].steps);
        steps.into_iter().flatten().filter(move |step| step.train == train)
    }

    pub fn run(&self, train: TrainId) -> Option<&Run> {
        self.stairways[self.working_of(train)?].runs.iter().find(|(id, _)| *id == train).map(|(_, run)| run)
    }

    pub fn schedule(&self) -> Schedule {
        Schedule {
            level: self.level,
            runs: self.scenario.trains.indices().map(|train| self.run(train).cloned()).collect(),
        }
    }

    pub fn step(&self, hold: Hold) -> &Step {
        &self.stairways[hold.working()].steps[hold.step as usize]
    }

    /// The holds whose blocking times overlap a window, on the resource with this number, in order.
    pub fn holds(&self, resource: usize, window: Window) -> impl Iterator<Item = Hold> {
        let Occupation { holds, longest } = &self.occupation[resource];
        let first = holds.partition_point(|hold| hold.from < window.from - *longest);
        let started = holds[first..].iter().copied().take_while(move |hold| hold.from < window.to);
        started.filter(move |&hold| self.step(hold).blocked.to > window.from)
    }

    pub fn closed(&self) -> &Closed {
        &self.closed
    }

    /// In the order of their starts.
    pub fn conflicts(&self) -> &[Conflict] {
        &self.conflicts
    }

    pub fn faults(&self) -> &[Fault] {
        &self.faults
    }

    /// The cycles in the order of the claims. They are searched for on each call.
    pub fn deadlocks(&self) -> Vec<Deadlock> {
        deadlock::in_claims(self)
    }

    /// Whether trains could really run so: for a plan that comes from a file, not from a method.
    pub fn is_workable(&self) -> bool {
        self.conflicts.is_empty() && self.stairways.iter().all(|stairway| stairway.feasible)
    }
}
