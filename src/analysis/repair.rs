//! Runs a method on a scenario, and reports in the railway's terms.

use std::time::{Duration, Instant};

use super::{Deadlock, Halt, Wait};
use crate::dispatch::{Plan, Problem};
use crate::railway::{Blocked, Level, Lowered, NamedPlan, Routes, Scenario, Schedule, Seconds, lower_while};
use crate::solver::{self, Method, Outcome, Progress, Reoptimise, Rule, Settings, Status};

#[derive(Clone, Debug, Default)]
pub struct Request {
    pub method: Method,
    pub level: Level,
    /// A method that cannot reroute keeps the planned routes whatever this says.
    pub routes: Routes,
    pub settings: Settings,
    /// An earlier plan for `best` to start from. It need not fit the scenario any more.
    pub start: Option<Schedule>,
}

/// Sent from the solver's threads when the plan or the bound gets better.
#[derive(Clone, Debug)]
pub struct Improvement {
    /// Only when it is new. It has passed the checker.
    pub schedule: Option<Schedule>,
    pub objective: Option<i64>,
    pub lower_bound: Option<i64>,
    pub elapsed: Duration,
}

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
    pub deadlocks: Vec<Deadlock>,
    /// The trains that are held up behind a deadlock, without being part of it.
    pub stuck: Vec<String>,
    /// How far the trains got before a deadlock: a halted train's run stops short.
    pub halted: Option<Schedule>,
    pub first_plan: Option<Duration>,
    pub elapsed: Duration,
    pub notes: Vec<String>,
}

impl Routes {
    /// What makes a comparison fair: routes are fixed if any of the methods cannot reroute.
    pub(crate) fn fair_for(methods: &[Method]) -> Self {
        if methods.iter().all(|method| method.reroutes()) { Self::Free } else { Self::Fixed }
    }
}

/// Why a scenario did not become a problem.
#[derive(Debug, thiserror::Error)]
enum Unlowered {
    #[error("{0}.")]
    Blocked(#[from] Blocked),
    #[error("{0}")]
    Stopped(&'static str),
}

fn lower(scenario: &Scenario, level: Level, routes: Routes, remaining: &Settings) -> Result<Lowered, Unlowered> {
    let began = Instant::now();
    let go_on = || remaining.reason_to_stop(began.elapsed()).map_or(Ok(()), |why| Err(Unlowered::Stopped(why)));
    lower_while(scenario, level, routes, go_on)
}

/// The time limit covers the lowering too.
pub fn repair(scenario: &Scenario, request: &Request, on_improvement: &(dyn Fn(Improvement) + Sync)) -> Report {
    let began = Instant::now();
    let routes = if request.method.reroutes() { request.routes } else { Routes::Fixed };
    let remaining = || Settings {
        time_limit: request.settings.time_limit.saturating_sub(began.elapsed()),
        ..request.settings.clone()
    };
    let lowered = match lower(scenario, request.level, request.routes, &remaining()) {
        Ok(lowered) => lowered,
        Err(why) => {
            let status = if matches!(why, Unlowered::Blocked(_)) { Status::Infeasible } else { Status::Unknown };
            return Report::without_plan(request.method, routes, status, why.to_string());
        }
    };
    let stream = |progress: Progress<'_>| {
        let schedule = progress.plan.map(|plan| lowered.schedule(scenario, plan));
        on_improvement(Improvement {
            schedule,
            objective: progress.objective,
            lower_bound: progress.lower_bound,
            elapsed: progress.elapsed,
        });
    };
    let outcome =
        if matches!(request.method, Method::Routing | Method::RoutingReoptimised) && request.level == Level::Block {
            route_by_sections(scenario, request, &lowered, &remaining, &stream)
        } else {
            let start = request.start.as_ref().map(|schedule| lowered.events(scenario, schedule)).unwrap_or_default();
            solver::solve(&lowered.problem, request.method, &Settings { start, ..remaining() }, &stream)
        };
    let mut report = Report { routes, ..Report::new(request.method, &lowered.problem, &outcome) };
    report.locate(scenario, &lowered, &outcome);
    if report.status == Status::Infeasible {
        report.notes.extend(pins_at_fault(scenario, request, &remaining));
    }
    report
}

/// Runs a method on a bare dispatching problem.
pub fn solve_problem(
    problem: &Problem,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Report {
    Report::new(method, problem, &solver::solve(problem, method, settings, on_progress))
}

/// Finds routes at section level, and hands them on to `sb-atc-reopt` at block level.
fn route_by_sections(
    scenario: &Scenario,
    request: &Request,
    blocks: &Lowered,
    remaining: &dyn Fn() -> Settings,
    stream: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let began = Instant::now();
    let (mut start, mut notes) = (Vec::new(), Vec::new());
    // Whole sections are coarser than blocks, and would move trains that are in nobody's way.
    let troubled = !solver::clashes(&blocks.problem).is_empty();
    if let Some(Ok(sections)) = troubled.then(|| lower(scenario, Level::Section, request.routes, &remaining())) {
        let settings = Settings { time_limit: remaining().time_limit / 2, ..remaining() };
        let routed = solver::solve(&sections.problem, request.method, &settings, &|_| {});
        notes = routed.notes;
        match routed.plan {
            Some((plan, _)) => {
                start = blocks.events(scenario, &sections.schedule(scenario, &plan));
                notes.push(
                    "The routes were found at section level, and sb-atc-reopt ordered the blocks on them.".into(),
                );
            }
            None => notes.push("No routes were found at section level, so sb-atc-reopt kept the planned ones.".into()),
        }
    }
    let order_blocks = |start| {
        let method = Method::ShiftingBottleneck(Rule::Atc, Reoptimise::Once);
        (began.elapsed(), solver::solve(&blocks.problem, method, &Settings { start, ..remaining() }, stream))
    };
    let is_rerouted = !start.is_empty();
    let (mut before, mut outcome) = order_blocks(start);
    // Such as two trains that must connect, and were given one platform.
    if is_rerouted && outcome.plan.is_none() && remaining().reason_to_stop(Duration::ZERO).is_none() {
        notes = vec!["The routes found at section level gave no plan, so sb-atc-reopt kept the planned ones.".into()];
        (before, outcome) = order_blocks(Vec::new());
    }
    outcome.notes.splice(..0, notes);
    Outcome { first_plan: outcome.first_plan.map(|time| time + before), elapsed: outcome.elapsed + before, ..outcome }
}

/// Drops each pin that the proof of infeasibility does not need, and names the rest.
fn pins_at_fault(scenario: &Scenario, request: &Request, remaining: &dyn Fn() -> Settings) -> Option<String> {
    let mut needed = scenario.clone();
    for index in (0..scenario.pins.len()).rev() {
        let mut without = needed.clone();
        without.pins.remove(index);
        let settings =
            Settings { work_limit: Some(0), time_limit: remaining().time_limit / (index as u32 + 1), ..remaining() };
        let is_infeasible = match lower(&without, request.level, request.routes, &settings) {
            Ok(lowered) => {
                solver::solve(&lowered.problem, Method::Best, &settings, &|_| {}).status == Status::Infeasible
            }
            Err(Unlowered::Blocked(_)) => true,
            Err(Unlowered::Stopped(_)) => break,
        };
        if is_infeasible {
            needed = without;
        }
    }
    let pins: Vec<_> = needed.pins.iter().map(|pin| pin.describe(scenario)).collect();
    match pins.len() {
        0 => None,
        1 => Some(format!("This pin cannot hold: {}.", pins[0])),
        _ => Some(format!("These pins cannot all hold: {}.", pins.join("; "))),
    }
}

impl Report {
    fn without_plan(method: Method, routes: Routes, status: Status, note: String) -> Self {
        Self {
            method,
            routes,
            status,
            objective: None,
            lower_bound: None,
            plan: None,
            schedule: None,
            delays: Vec::new(),
            deadlocks: Vec::new(),
            stuck: Vec::new(),
            halted: None,
            first_plan: None,
            elapsed: Duration::ZERO,
            notes: vec![note],
        }
    }

    fn new(method: Method, problem: &Problem, outcome: &Outcome) -> Self {
        let name = |train: usize| problem.trains[train].name.clone();
        let wait = |wait: &solver::Wait| Wait {
            train: name(wait.train),
            holds: problem.resources[wait.holds].clone(),
            waits_for: problem.resources[wait.waits_for].clone(),
            halt: None,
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
            deadlocks: outcome
                .deadlocks
                .iter()
                .map(|cycle| Deadlock { waits: cycle.iter().map(wait).collect() })
                .collect(),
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
        for (wait, source) in
            self.deadlocks.iter_mut().flat_map(|deadlock| &mut deadlock.waits).zip(outcome.deadlocks.iter().flatten())
        {
            if let Some((train, call, resource)) = lowered.whereabouts(scenario, source.train, source.operation) {
                wait.train.clone_from(&scenario.trains[train].name);
                wait.halt = Some(Halt { train, resource, call, since: lowered.time(source.since) });
            }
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
