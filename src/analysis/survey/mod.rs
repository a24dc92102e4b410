//! The stairways of all trains, with their conflicts, kept current through edits.

pub(super) mod conflict;
mod conflict_size;
pub(super) mod deadlock;
pub(super) mod fault;
mod partial;

use std::sync::{Arc, OnceLock};

use index_vec::{IndexVec, index_vec};

use crate::railway::{
    Closed, Coupled, Effect, Inventory, Level, Measure, Present, Run, Scenario, Schedule, Seconds, Stairway, Step,
    Time, TrainId, Window, closures,
};
pub use conflict::Conflict;
use deadlock::Deadlocks;
pub use deadlock::{Deadlock, Halt, Wait};
pub use fault::Fault;

/// The forecast of a scenario, or one of its plans, laid out on the network.
#[derive(Clone, Debug)]
pub struct Survey {
    /// The snapshot that it describes, as a plan's measures amend it.
    scenario: Scenario,
    /// Those measures, if there are any, and the snapshot before them.
    amendment: Option<(Vec<Measure>, Scenario)>,
    level: Level,
    is_forecast: bool,
    inventory: Inventory,
    present: Present,
    workings: Vec<Vec<TrainId>>,
    working_of: IndexVec<TrainId, Option<usize>>,
    stairways: Vec<Stairway>,
    /// By resource.
    occupation: Vec<Occupation>,
    closed: Closed,
    coupled: Vec<Coupled>,
    conflicts: Vec<Conflict>,
    faults: Vec<Fault>,
    /// Worked out when they are first asked for.
    deadlocks: OnceLock<Deadlocks>,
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
        let present = Present::of(scenario, &inventory, level);
        let stairways = workings.iter().map(|working| present.forecast(scenario, &inventory, level, working)).collect();
        let mut survey = Self::new(scenario, level, inventory, present, workings, stairways);
        survey.faults = (survey.workings.iter().zip(&survey.stairways))
            .flat_map(|(working, own)| fault::of_timetable(scenario, working, own))
            .collect();
        survey.check_rules();
        survey
    }

    /// A plan's schedule, unless it does not fit the scenario's trains and tracks.
    pub fn of_schedule(booked: &Scenario, schedule: &Schedule) -> Option<Self> {
        let scenario = &*schedule.measures_fit(booked).then(|| schedule.amended(booked))?;
        let amendment = (!schedule.measures.is_empty()).then(|| (schedule.measures.clone(), booked.clone()));
        let (inventory, workings) = (Inventory::of(&scenario.network), scenario.workings());
        let present = Present::of(scenario, &inventory, schedule.level);
        let replay = |working: &Vec<_>| present.replay(scenario, &inventory, schedule, working);
        let stairways = workings.iter().map(replay).collect::<Option<_>>()?;
        let survey = Self::new(scenario, schedule.level, inventory, present, workings, stairways);
        let mut survey = Self { is_forecast: false, amendment, ..survey };
        survey.faults = (survey.workings.iter().zip(&survey.stairways))
            .flat_map(|(working, own)| fault::of_plan(scenario, working, own))
            .collect();
        survey.check_rules();
        Some(survey)
    }

    fn new(
        scenario: &Scenario,
        level: Level,
        inventory: Inventory,
        present: Present,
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
            amendment: None,
            level,
            is_forecast: true,
            inventory,
            present,
            workings,
            working_of,
            stairways,
            occupation,
            closed,
            coupled: scenario.coupled(),
            conflicts: Vec::new(),
            faults: Vec::new(),
            deadlocks: OnceLock::new(),
        };
        survey.conflicts = (0..survey.workings.len())
            .flat_map(|working| conflict::of_working(&survey, working, |other| other > working))
            .collect();
        survey.sort_conflicts();
        survey
    }

    /// Brings a forecast up to date, recomputing only the workings that differ.
    pub fn update(&mut self, scenario: &Scenario) {
        let Some(changed) = self.changed_workings(scenario).filter(|changed| self.keeps_present(scenario, changed))
        else {
            *self = Self::forecast(scenario, self.level);
            return;
        };
        let has_new_rules = (&self.scenario.pins, &self.scenario.connections, &self.scenario.disruptions)
            != (&scenario.pins, &scenario.connections, &scenario.disruptions);
        if has_new_rules || !changed.is_empty() || self.scenario.trains != scenario.trains {
            self.deadlocks.take();
        }
        self.scenario = scenario.clone();
        self.closed = closures(scenario, &self.inventory, self.level);
        self.coupled = scenario.coupled();
        for &working in &changed {
            self.replace(
                working,
                self.present.forecast(scenario, &self.inventory, self.level, &self.workings[working]),
            );
        }
        let is_changed = |working: usize| changed.binary_search(&working).is_ok();
        let touched = |train: TrainId| self.working_of[train].is_some_and(is_changed);
        self.conflicts.retain(|conflict| !conflict.trains().any(touched));
        self.faults.retain(|fault| !touched(fault.train));
        for &working in &changed {
            let found = conflict::of_working(self, working, |other| other > working || !is_changed(other));
            self.conflicts.extend(found);
            self.faults.extend(fault::of_timetable(scenario, &self.workings[working], &self.stairways[working]));
        }
        self.sort_conflicts();
        self.check_rules();
    }

    /// Whether the trains still stand towards each other now as they did.
    fn keeps_present(&self, new: &Scenario, changed: &[usize]) -> bool {
        let has_started = |&working: &usize| {
            let first = &new.trains[self.workings[working][0]];
            let start = self.stairways[working].window.from.min(first.origin().departure - new.platform_before);
            first.actual.is_some() || Some(start) <= new.now
        };
        let old = &self.scenario;
        let may_differ =
            (&old.disruptions, &old.pins) != (&new.disruptions, &new.pins) || changed.iter().any(has_started);
        new.now.is_none() || !may_differ || Present::of(new, &self.inventory, self.level) == self.present
    }

    /// In ascending order, or `None` if the change reaches them all.
    fn changed_workings(&self, new: &Scenario) -> Option<Vec<usize>> {
        let old = &self.scenario;
        let frame = |scenario: &Scenario| {
            (scenario.trains.len(), scenario.platform_before, scenario.platform_after, scenario.now)
        };
        if !Arc::ptr_eq(&old.network, &new.network)
            || (&old.classes, &old.couplings, &old.regulation) != (&new.classes, &new.couplings, &new.regulation)
            || frame(old) != frame(new)
            || old.motion != new.motion
        {
            return None;
        }
        let mut changed = Vec::new();
        for ((id, before), after) in
            old.trains.iter_enumerated().zip(&new.trains).filter(|((_, before), after)| !Arc::ptr_eq(before, after))
        {
            let links = |train: &crate::railway::Train| {
                (train.cancelled, train.forms.map(|turn| turn.train), train.origin().point, train.destination().point)
            };
            // A turn-round lapses once its trains have really run apart.
            if links(before) != links(after) || before.actual != after.actual {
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
                    Effect::Slow { window: None, .. } | Effect::SpeedRestriction { window: None, .. } => return None,
                    Effect::Slow { window, .. }
                    | Effect::SpeedRestriction { window, .. }
                    | Effect::Closure { window, .. } => {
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

    fn check_rules(&mut self) {
        self.faults.retain(|fault| !fault.kind.concerns_others());
        let found = fault::of_rules(self);
        self.faults.extend(found);
        self.faults.sort_by_key(|fault| (fault.train, fault.call));
    }

    /// The scenario that its runs and steps refer to. A plan's measures may have taken calls away from the trains.
    pub fn scenario(&self) -> &Scenario {
        &self.scenario
    }

    /// The scenario without a plan's measures.
    pub fn booked(&self) -> &Scenario {
        self.amendment.as_ref().map_or(&self.scenario, |(_, booked)| booked)
    }

    /// The number among the booked calls of a train's origin, which a short-turn can move.
    pub fn first_call(&self, train: TrainId) -> usize {
        let (origin, booked) = (self.scenario.trains[train].origin().point, &self.booked().trains[train]);
        booked.calls.iter().position(|call| call.point == origin).unwrap_or(0)
    }

    /// A train's lateness where it ends; none for one that is cancelled.
    pub fn delay(&self, train: TrainId) -> Seconds {
        self.run(train).map_or(0, |run| run.delay(&self.scenario.trains[train]))
    }

    pub fn measures(&self) -> &[Measure] {
        self.amendment.as_ref().map_or(&[], |(measures, _)| measures)
    }

    pub fn level(&self) -> Level {
        self.level
    }

    pub fn inventory(&self) -> &Inventory {
        &self.inventory
    }

    /// Whether it is of the forecast, and not of a plan.
    pub fn is_forecast(&self) -> bool {
        self.is_forecast
    }

    /// Whether two steps on one resource are those of coupled portions.
    pub fn are_coupled(&self, steps: [&Step; 2]) -> bool {
        self.coupled.iter().any(|coupled| coupled.covers(&self.scenario, steps))
    }

    fn present(&self) -> &Present {
        &self.present
    }

    /// The trains of each working.
    fn workings(&self) -> &[Vec<TrainId>] {
        &self.workings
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
            measures: self.measures().to_vec(),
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

    /// Those that the forecast's trains run into if no one steps in, in the order in which they form.
    pub fn deadlocks(&self) -> Vec<Deadlock> {
        self.deadlocks.get_or_init(|| deadlock::of_forecast(self)).cycles.clone()
    }

    /// The trains that never get through because of a deadlock, without being part of one.
    pub fn stuck(&self) -> &[TrainId] {
        &self.deadlocks.get_or_init(|| deadlock::of_forecast(self)).stuck
    }

    /// Whether trains could really run so: for a plan that comes from a file, not from a method.
    pub fn is_workable(&self) -> bool {
        self.conflicts.is_empty() && !self.faults.iter().any(|fault| fault.kind.rules_out_a_plan())
    }
}
