//! Trains that wait for each other in a cycle.
//!
//! The forecast's deadlocks are those of first come, first served on fixed routes. That run differs
//! from the forecast only where trains meet, so only the workings in a conflict are run at first.
//! Any that their delays reach are added, until none is: the result is then that of the whole day.

use std::collections::BTreeSet;

use super::Survey;
use crate::dispatch::{Plan, Problem};
use crate::railway::{Lowered, Scenario, Step, Time, TrainId, Window, lower_part};
use crate::solver;

/// The deadlocks of one run.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Deadlocks {
    pub cycles: Vec<Deadlock>,
    pub stuck: Vec<TrainId>,
}

/// Each train waits for what the next one holds, and the last for the first.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Deadlock {
    pub waits: Vec<Wait>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wait {
    pub train: String,
    pub holds: String,
    pub waits_for: String,
    /// Where the train is halted. A bare dispatching problem has no such place.
    pub halt: Option<Halt>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Halt {
    pub train: TrainId,
    /// The number, in the inventory, of the block that the head is in.
    pub resource: Option<usize>,
    /// The call that it is at, or heading for.
    pub call: usize,
    pub since: Time,
}

impl Deadlock {
    pub fn describe(&self) -> String {
        let sentence = |wait: &Wait| format!("{} holds {} and waits for {}.", wait.train, wait.holds, wait.waits_for);
        self.waits.iter().map(sentence).collect::<Vec<_>>().join(" ")
    }

    /// A method's cycle, by the problem's own names.
    pub fn in_problem(problem: &Problem, cycle: &[solver::Wait]) -> Self {
        let wait = |wait: &solver::Wait| Wait {
            train: problem.trains[wait.train].name.clone(),
            holds: problem.resources[wait.holds].clone(),
            waits_for: problem.resources[wait.waits_for].clone(),
            halt: None,
        };
        Self { waits: cycle.iter().map(wait).collect() }
    }

    /// A method's cycle, with the scenario's trains and where they halt.
    pub fn in_scenario(scenario: &Scenario, lowered: &Lowered, cycle: &[solver::Wait]) -> Self {
        let mut deadlock = Self::in_problem(&lowered.problem, cycle);
        for (wait, source) in deadlock.waits.iter_mut().zip(cycle) {
            if let Some((train, call, resource)) = lowered.whereabouts(scenario, source.train, source.operation) {
                wait.train.clone_from(&scenario.trains[train].name);
                wait.halt = Some(Halt { train, resource, call, since: lowered.time(source.since) });
            }
        }
        deadlock
    }
}

pub(super) fn of_forecast(survey: &Survey) -> Deadlocks {
    among(survey, suspects(survey))
}

/// Starting from some of the workings.
pub fn among(survey: &Survey, mut members: BTreeSet<usize>) -> Deadlocks {
    let (scenario, workings) = (survey.scenario(), survey.workings());
    let mut round = 0;
    while !members.is_empty() {
        add_coupled(survey, &mut members);
        let part = members.iter().map(|&working| &workings[working][..]);
        let lowered = lower_part(scenario, survey.inventory(), survey.level(), survey.present(), part);
        let run = solver::first_come_deadlocks(&lowered.problem);
        let mut reached = BTreeSet::new();
        for plan in std::iter::once(&run.halted).chain(&run.resumed) {
            reached.extend(workings_in_the_way(survey, &lowered, plan).filter(|working| !members.contains(working)));
        }
        if reached.is_empty() {
            let cycles = run.cycles.iter().map(|cycle| Deadlock::in_scenario(scenario, &lowered, cycle)).collect();
            let stuck = run.stuck.iter().filter_map(|&(train, op)| Some(lowered.whereabouts(scenario, train, op)?.0));
            return Deadlocks { cycles, stuck: stuck.collect() };
        }
        // A delay that keeps spreading would take a round for each train, so look further each time.
        let span = reached.iter().map(|&working| survey.stairways()[working].window).reduce(Window::union);
        let span =
            span.filter(|_| round > 1).map(|span| Window { to: span.to + (span.length() << round.min(8)) / 4, ..span });
        let is_near =
            |&working: &usize| span.is_some_and(|span| survey.stairways()[working].window.overlap(span).is_some());
        members.extend((0..workings.len()).filter(is_near).chain(reached));
        round += 1;
    }
    Deadlocks::default()
}

/// Coupled portions wait for each other, so none is run without its partner.
fn add_coupled(survey: &Survey, members: &mut BTreeSet<usize>) {
    let mut known = 0;
    while std::mem::replace(&mut known, members.len()) < members.len() {
        for coupled in &survey.coupled {
            let workings = coupled.portions.iter().filter_map(|(train, _)| survey.working_of(*train));
            if workings.clone().any(|working| members.contains(&working)) {
                members.extend(workings);
            }
        }
    }
}

/// The workings that first come, first served may not run as forecast.
fn suspects(survey: &Survey) -> BTreeSet<usize> {
    let (scenario, stairways) = (survey.scenario(), survey.stairways());
    if !survey.is_forecast() {
        return BTreeSet::new();
    }
    // With no time at all between them, two trains can swap places without a conflict.
    let can_swap = |step: &Step| step.blocked.from == step.claim && step.blocked.to == step.leave;
    if stairways.iter().flat_map(|stairway| &stairway.steps).any(can_swap) {
        return (0..stairways.len()).collect();
    }
    let pinned = scenario.pins.iter().flat_map(|pin| pin.trains());
    let faulty = survey.faults().iter().filter(|fault| fault.kind.changes_the_run()).map(|fault| fault.train);
    let trains = survey.conflicts().iter().flat_map(super::Conflict::trains).chain(pinned).chain(faulty);
    let mut suspects: BTreeSet<_> = trains.filter_map(|train| survey.working_of(train)).collect();
    if let Some(now) = scenario.now {
        suspects.extend((0..stairways.len()).filter(|&working| stairways[working].window.contains(now)));
    }
    suspects
}

/// Those whose forecast holds a resource while a train of the plan does. A halted train holds on for ever.
fn workings_in_the_way<'a>(survey: &'a Survey, lowered: &'a Lowered, plan: &Plan) -> impl Iterator<Item = usize> + 'a {
    let (network, resources) = (&survey.scenario().network, survey.inventory().resources());
    let mut holds = Vec::new();
    for events in plan.by_train(lowered.problem.trains.len()) {
        for (position, event) in events.iter().enumerate() {
            let end = events.get(position + 1).map_or(Time::MAX, |next| lowered.time(next.time));
            let uses = lowered.problem.trains[event.train].operations[event.operation].uses.iter();
            for held in uses {
                let Some(number) = lowered.original(held.resource) else { continue };
                let window = Window { from: lowered.time(event.time), to: end + held.release };
                holds.push((number, window.shifted(-resources[number].lead(network))));
            }
        }
    }
    holds.into_iter().flat_map(|(resource, window)| survey.holds(resource, window)).map(|hold| hold.working())
}
