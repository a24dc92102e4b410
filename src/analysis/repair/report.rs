//! How a solve ended, in the railway's terms.

use std::time::Duration;

use super::alone::{beyond, each_alone, knock_on};
use crate::analysis::Deadlock;
use crate::dispatch::{Plan, Problem};
use crate::railway::{Inventory, Lowered, NamedPlan, Routes, Scenario, Schedule, Seconds, SectionId, Time};
use crate::solver::{self, Method, Outcome, Status};

#[derive(Clone, Debug)]
pub struct Report {
    pub method: Method,
    /// Whether the method could reroute.
    pub routes: Routes,
    pub status: Status,
    /// In weighted seconds.
    pub objective: Option<i64>,
    pub lower_bound: Option<i64>,
    /// The plan, as a solution to the problem that the request's level and routes give.
    pub plan: Option<Plan>,
    /// The same plan for the scenario's trains. A bare problem has none.
    pub schedule: Option<Schedule>,
    /// Each train's name and lateness at its destination.
    pub delays: Vec<(String, Seconds)>,
    /// The part of the delays that the trains would not have had alone on the railway.
    pub knock_on: Option<Seconds>,
    /// The name of the other method that completed or repaired the plan.
    pub finished_by: Option<&'static str>,
    /// In the order in which a Shifting Bottleneck method settled them.
    pub bottlenecks: Vec<Bottleneck>,
    pub deadlocks: Vec<Deadlock>,
    /// The trains that are held up behind a deadlock, without being part of it.
    pub stuck: Vec<String>,
    /// How far the trains got before a deadlock: a halted train's run stops short.
    pub halted: Option<Schedule>,
    pub first_plan: Option<Duration>,
    pub elapsed: Duration,
    pub notes: Vec<String>,
}

/// A place whose order a Shifting Bottleneck method settled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bottleneck {
    pub place: String,
    /// A bare problem has none.
    pub section: Option<SectionId>,
    /// Its number in the inventory.
    pub resource: Option<usize>,
    /// When trains compete for it.
    pub time: Time,
    /// The weighted delay that was put down to it when it was picked.
    pub cost: i64,
    /// By how much the objective fell, for a method that has a whole plan at each step.
    pub saving: Option<i64>,
    /// The runs, until then, of only those trains that settling it moved.
    before: Schedule,
}

impl Bottleneck {
    /// How the trains ran before a plan's last bottlenecks were settled.
    pub fn undo(last: &[Self], plan: &Schedule) -> Schedule {
        let mut schedule = plan.clone();
        for bottleneck in last.iter().rev() {
            for (run, before) in schedule.runs.iter_mut().zip(&bottleneck.before.runs).filter(|(_, run)| run.is_some())
            {
                run.clone_from(before);
            }
        }
        schedule
    }
}

impl Routes {
    /// What makes a comparison fair: routes are fixed if any of the methods cannot reroute.
    pub(crate) fn fair_for(methods: &[Method]) -> Self {
        if methods.iter().all(|method| method.reroutes()) { Self::Free } else { Self::Fixed }
    }
}

impl Report {
    pub(super) fn without_plan(method: Method, routes: Routes, status: Status, note: String) -> Self {
        Self {
            method,
            routes,
            status,
            objective: None,
            lower_bound: None,
            plan: None,
            schedule: None,
            delays: Vec::new(),
            knock_on: None,
            finished_by: None,
            bottlenecks: Vec::new(),
            deadlocks: Vec::new(),
            stuck: Vec::new(),
            halted: None,
            first_plan: None,
            elapsed: Duration::ZERO,
            notes: vec![note],
        }
    }

    pub(super) fn of_problem(method: Method, problem: &Problem, outcome: &Outcome) -> Self {
        let mut report = Self::new(method, problem, outcome);
        report.knock_on = report
            .plan
            .as_ref()
            .map(|plan| beyond(plan.delays(problem), each_alone(problem, |_| false).delays(problem)));
        report
    }

    pub(super) fn of_scenario(method: Method, scenario: &Scenario, lowered: &Lowered, outcome: &Outcome) -> Self {
        let mut report = Self::new(method, &lowered.problem, outcome);
        report.locate(scenario, lowered, outcome);
        report.locate_bottlenecks(scenario, lowered, outcome);
        report.knock_on = report.schedule.as_ref().map(|schedule| knock_on(scenario, lowered, schedule));
        report
    }

    fn new(method: Method, problem: &Problem, outcome: &Outcome) -> Self {
        let name = |train: usize| problem.trains[train].name.clone();
        let bottleneck = |settled: &solver::Bottleneck| Bottleneck {
            place: problem.resources[settled.resource].clone(),
            section: None,
            resource: None,
            time: Time(settled.time),
            cost: settled.cost,
            saving: settled.saving,
            before: Schedule::default(),
        };
        let plan = outcome.plan.as_ref().map(|(plan, _)| plan);
        Self {
            method,
            routes: Routes::fair_for(&[method]),
            status: outcome.status,
            objective: outcome.plan.as_ref().map(|(_, objective)| *objective),
            lower_bound: outcome.lower_bound,
            plan: plan.cloned(),
            schedule: None,
            delays: plan
                .map(|plan| (0..problem.trains.len()).map(name).zip(plan.delays(problem)).collect())
                .unwrap_or_default(),
            knock_on: None,
            finished_by: outcome.finished_by,
            bottlenecks: outcome.bottlenecks.iter().map(bottleneck).collect(),
            deadlocks: outcome.deadlocks.iter().map(|cycle| Deadlock::in_problem(problem, cycle)).collect(),
            stuck: outcome.stuck.iter().copied().map(name).collect(),
            halted: None,
            first_plan: outcome.first_plan,
            elapsed: outcome.elapsed,
            notes: outcome.notes.clone(),
        }
    }

    /// Adds what only the scenario knows: its own trains, and where they are.
    fn locate(&mut self, scenario: &Scenario, lowered: &Lowered, outcome: &Outcome) {
        self.notes.splice(..0, lowered.notes.iter().cloned());
        self.schedule = self.plan.as_ref().map(|plan| lowered.schedule(scenario, plan));
        self.halted = outcome.halted.as_ref().map(|plan| lowered.schedule(scenario, plan));
        let delays = self.schedule.iter().flat_map(|schedule| schedule.delays(scenario));
        self.delays = delays.map(|(train, delay)| (scenario.trains[train].name.clone(), delay)).collect();
        self.deadlocks =
            outcome.deadlocks.iter().map(|cycle| Deadlock::in_scenario(scenario, lowered, cycle)).collect();
        // A method keeps every pin that the past has left it.
        let overtaken = self
            .schedule
            .iter()
            .flat_map(|schedule| scenario.unkept_pins(|train| schedule.run(train), |_, _| true, false));
        let overtaken = overtaken.filter(|lapse| !lapse.could_hold());
        self.notes.extend(overtaken.map(|lapse| format!("{}.", lapse.describe(scenario))));
    }

    fn locate_bottlenecks(&mut self, scenario: &Scenario, lowered: &Lowered, outcome: &Outcome) {
        if self.bottlenecks.is_empty() {
            return;
        }
        let inventory = Inventory::of(&scenario.network);
        for (bottleneck, settled) in self.bottlenecks.iter_mut().zip(&outcome.bottlenecks) {
            bottleneck.resource = lowered.original(settled.resource);
            bottleneck.section = bottleneck.resource.map(|number| inventory.resources()[number].section());
            bottleneck.time = lowered.time(settled.time);
            bottleneck.before = lowered.schedule(scenario, &settled.before);
        }
    }

    pub fn total_delay(&self) -> Option<Seconds> {
        self.objective.map(|_| self.delays.iter().map(|(_, delay)| delay).sum())
    }

    pub fn max_delay(&self) -> Option<Seconds> {
        self.objective.map(|_| self.delays.iter().map(|(_, delay)| *delay).max().unwrap_or(0))
    }

    /// The plan, to keep in the scenario.
    pub fn named(&self, name: impl Into<String>) -> Option<NamedPlan> {
        Some(NamedPlan {
            name: name.into(),
            method: self.method.to_string(),
            routes: self.routes,
            objective: self.objective?,
            lower_bound: self.lower_bound,
            notes: self.notes.clone(),
            outdated: false,
            schedule: self.schedule.clone()?,
        })
    }
}
