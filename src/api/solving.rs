//! Solving a scenario, and what comes of it.

use std::path::Path;
use std::time::Duration;

use super::error::{Error, Result};
use super::{Scenario, scenario};
use crate::analysis::{Deadlock, Report, Request, repair};
use crate::diagram::Sheet;
use crate::formats;
use crate::railway::{self, Level, Routes};
use crate::solver::{Cancel, Method, Status};

/// How to solve. By default: `best`, at block level, with free routes, for 5 s on all cores.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options(Request);

impl Options {
    /// The method, which also parses from its name.
    pub fn method(mut self, method: Method) -> Self {
        self.0.method = method;
        self
    }

    /// How finely trains are kept apart.
    pub fn level(mut self, level: Level) -> Self {
        self.0.level = level;
        self
    }

    /// Whether trains may change tracks, with a method that can reroute.
    pub fn routes(mut self, routes: Routes) -> Self {
        self.0.routes = routes;
        self
    }

    /// Wall time.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.0.settings.time_limit = limit;
        self
    }

    /// Also stops `best` after this many moves. On one thread, it then repeats exactly.
    pub fn work_limit(mut self, moves: u64) -> Self {
        self.0.settings.work_limit = Some(moves);
        self
    }

    /// How many threads `best` uses: at least one.
    pub fn threads(mut self, threads: usize) -> Self {
        self.0.settings.threads = threads.max(1);
        self
    }

    /// Fixes the random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.0.settings.seed = seed;
        self
    }

    /// A flag by which another thread can end the solve, with its best plan so far.
    pub fn cancel(mut self, flag: Cancel) -> Self {
        self.0.settings.cancel = flag;
        self
    }

    /// Has `best` start from an earlier solution, so that it is quick and changes little.
    pub fn start_from(mut self, earlier: &Solution) -> Self {
        self.0.start.clone_from(&earlier.report.schedule);
        self
    }
}

/// How a solve ended, with its plan if it has one. Every plan has passed the independent checker.
#[derive(Clone, Debug)]
pub struct Solution {
    scenario: railway::Scenario,
    report: Report,
}

impl Scenario {
    /// Repairs the plan by retiming, reordering and rerouting.
    ///
    /// ```
    /// use stairway::{Method, Options, Scenario, Status};
    ///
    /// let scenario = Scenario::open("single-track")?;
    /// assert_eq!(scenario.solve(&Options::default().method(Method::Fcfs)).status(), Status::Deadlock);
    /// let repaired = scenario.solve(&Options::default().method("sb-atc".parse()?));
    /// assert_eq!(repaired.status(), Status::Feasible);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn solve(&self, options: &Options) -> Solution {
        Solution { scenario: self.0.clone(), report: repair(&self.0, &options.0, &|_| {}) }
    }
}

impl Solution {
    /// Whether there is a plan, and whether anything is proved.
    pub fn status(&self) -> Status {
        self.report.status
    }

    /// The plan's cost, in weighted seconds of delay.
    pub fn objective(&self) -> Option<i64> {
        self.report.objective
    }

    /// A cost that no plan is below, from a method that proves one.
    pub fn lower_bound(&self) -> Option<i64> {
        self.report.lower_bound
    }

    /// Each train's name and lateness at its destination. Empty without a plan.
    pub fn delays(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.report.delays.iter().map(|(train, delay)| (train.as_str(), Duration::from_secs(delay.unsigned_abs())))
    }

    /// Who waits for whom, in words, if the method ran into deadlocks.
    pub fn deadlocks(&self) -> impl Iterator<Item = String> {
        self.report.deadlocks.iter().map(Deadlock::describe)
    }

    /// What the user should know, such as a forced reroute, or why there is no plan.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.report.notes.iter().map(String::as_str)
    }

    /// How long the method took to find its first plan.
    pub fn first_plan_time(&self) -> Option<Duration> {
        self.report.first_plan
    }

    /// How long the method ran.
    pub fn solve_time(&self) -> Duration {
        self.report.elapsed
    }

    /// Writes the scenario with the plan (`.ron`), or the plan as a timetable (`.csv`, `.zip`).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let plan =
            self.report.named(self.report.method.to_string()).ok_or_else(|| Error::new("there is no plan to save"))?;
        formats::save_with_plan(&self.scenario, plan, path.as_ref()).map_err(Error::new)
    }

    /// Draws the plan, or the deadlock, as `.svg`, `.pdf` or `.png`.
    pub fn draw(&self, path: impl AsRef<Path>) -> Result<()> {
        scenario::draw(Sheet::of_report(&self.scenario, &self.report), path.as_ref())
    }
}
