//! Runs a method on a scenario, and reports in the railway's terms.

mod alone;
mod driving;
mod last_plan;
mod measures;
mod report;
mod services;

use std::sync::OnceLock;
use std::time::{Duration, Instant};

use super::infeasibility;
use crate::dispatch::{Plan, Problem, check};
use crate::railway::{Blocked, Level, Lowered, Motion, Routes, Scenario, Schedule, lower_while};
use crate::solver::{self, Method, Outcome, Progress, SectionLevel, Settings, Starts, Status};
pub use alone::{each_alone, knock_on};
pub use report::{Bottleneck, Report};

/// The other methods are defined to run each train as early as they can.
const HOLDS_AT_PLATFORMS: [Method; 3] = [Method::Best, Method::Sb, Method::Milp];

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
    let mut lowered = match lower(scenario, request.level, request.routes, &remaining()) {
        Ok(lowered) => lowered,
        Err(why) => {
            let status = if matches!(why, Unlowered::Blocked(_)) { Status::Infeasible } else { Status::Unknown };
            return Report::without_plan(request.method, routes, status, why.to_string());
        }
    };
    let mut start = request.start.as_ref().map(|schedule| lowered.start_from(scenario, schedule)).unwrap_or_default();
    if request.settings.keeps_to_start {
        last_plan::aim_at(&mut lowered.problem, &mut start);
    }
    let cause = || infeasibility::cause(scenario, request.level, request.routes, &remaining());
    if infeasibility::pins_clash(scenario, &lowered, &remaining()) {
        return Report::without_plan(request.method, routes, Status::Infeasible, cause());
    }
    let polished = |plan: &Plan, objective: Option<i64>| {
        let held = HOLDS_AT_PLATFORMS.contains(&request.method).then(|| lowered.wait_at_platforms(plan));
        let is_sound = |held: &Plan| held == plan || check(&lowered.problem, held).ok() == objective;
        debug_assert!(held.iter().all(is_sound), "moving the waits has changed a plan's cost, or broken it");
        held.filter(is_sound).unwrap_or_else(|| plan.clone())
    };
    let stream = |progress: Progress<'_>| {
        let schedule = progress.plan.map(|plan| lowered.schedule(scenario, &polished(plan, progress.objective)));
        on_improvement(Improvement {
            schedule,
            objective: progress.objective,
            lower_bound: progress.lower_bound,
            elapsed: progress.elapsed,
        });
    };
    let settings = Settings { start, ..remaining() };
    let solve = |lowered: &Lowered, settings: &Settings, stream: &(dyn Fn(Progress<'_>) + Sync)| {
        let search = |settings: &Settings| solve_lowered(scenario, lowered, request, settings, stream);
        if request.method == Method::Best && !settings.keeps_to_start {
            services::in_order(scenario, lowered, settings, search)
        } else {
            search(settings)
        }
    };
    let (outcome, driven) = if scenario.motion == Motion::Driven {
        driving::Driving::new(scenario, &lowered, on_improvement).solve(request.method, &settings, &solve)
    } else {
        let mut outcome = solve(&lowered, &settings, &stream);
        outcome.plan.iter_mut().for_each(|(plan, objective)| *plan = polished(plan, Some(*objective)));
        (outcome, None)
    };
    let mut report = Report { routes, ..Report::of_scenario(request.method, scenario, &lowered, &outcome) };
    report.schedule = driven.or(report.schedule);
    if report.status == Status::Infeasible {
        report.notes.insert(0, cause());
    }
    report
}

fn solve_lowered(
    scenario: &Scenario,
    lowered: &Lowered,
    request: &Request,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let (began, method) = (Instant::now(), request.method);
    let lower_sections = |scenario: &Scenario| {
        let remaining =
            Settings { time_limit: settings.time_limit.saturating_sub(began.elapsed()), ..settings.clone() };
        lower(scenario, Level::Section, request.routes, &remaining).ok()
    };
    let sections =
        Sections { scenario, blocks: lowered, lower: &|| lower_sections(scenario), lowered: OnceLock::new() };
    let Some(plain) = &lowered.with_fewest_measures(scenario) else {
        return solver::solve_with_sections(&lowered.problem, Some(&sections), method, settings, on_progress);
    };
    let lower = &|| lower_sections(&scenario.without_measures());
    let sections: [&dyn SectionLevel; 2] = [&Sections { lower, lowered: OnceLock::new(), ..sections }, &sections];
    measures::Steps { whole: &lowered.problem, plain, sections, method, on_progress }.solve(settings)
}

/// Runs a method on a bare dispatching problem.
pub fn solve_problem(
    problem: &Problem,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Report {
    let mut report = Report::of_problem(method, problem, &solver::solve(problem, method, settings, on_progress));
    if report.status == Status::Infeasible {
        let remaining = Settings { time_limit: settings.time_limit.saturating_sub(report.elapsed), ..settings.clone() };
        report.notes.insert(0, infeasibility::cause_in_problem(problem, &remaining));
    }
    report
}

/// Lowers the scenario a second time, if a method asks for its sections.
struct Sections<'a> {
    scenario: &'a Scenario,
    blocks: &'a Lowered,
    lower: &'a (dyn Fn() -> Option<Lowered> + Sync),
    lowered: OnceLock<Option<Lowered>>,
}

impl Sections<'_> {
    fn lowered(&self) -> Option<&Lowered> {
        self.lowered.get_or_init(self.lower).as_ref()
    }
}

impl SectionLevel for Sections<'_> {
    fn problem(&self) -> Option<&Problem> {
        self.lowered().map(|lowered| &lowered.problem)
    }

    fn at_block_level(&self, plan: &Plan) -> Starts {
        let schedule = self.lowered().map(|lowered| lowered.schedule(self.scenario, plan));
        schedule.map(|schedule| self.blocks.events(self.scenario, &schedule)).unwrap_or_default()
    }
}
