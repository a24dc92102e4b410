//! Running a method on a scenario or a problem.

use std::time::Duration;

use super::opening::Content;
use super::options::Options;
use super::problem::Problem;
use super::scenario::Scenario;
use super::solution::Solution;
use crate::analysis::{repair, solve_problem};
use crate::railway::Routes;
use crate::solver::Settings;

/// How far a solve has come. It is sent from the solver's threads when the plan or the bound gets better.
///
/// ```
/// # use stairway::{Options, Scenario};
/// Scenario::open("stairway-basics")?.solve_with_progress(&Options::default(), |progress| {
///     println!("{:?} after {:?}", progress.objective, progress.elapsed);
/// });
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// The cost of the best plan so far, in weighted seconds of delay.
    pub objective: Option<i64>,
    /// A cost that no plan is below.
    pub lower_bound: Option<i64>,
    /// Since the method began.
    pub elapsed: Duration,
}

impl Options {
    /// Has `best` start from an earlier solution, so that it is quick and changes little.
    pub fn start_from(mut self, earlier: &Solution) -> Self {
        self.start.clone_from(&earlier.report.schedule);
        self
    }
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
        self.solve_with_progress(options, |_| {})
    }

    /// As [`solve`](Self::solve), and tells a function of each better plan or bound.
    pub fn solve_with_progress(&self, options: &Options, on_progress: impl Fn(Progress) + Sync) -> Solution {
        let report = repair(&self.0, &options.request(), &|step| {
            on_progress(Progress { objective: step.objective, lower_bound: step.lower_bound, elapsed: step.elapsed });
        });
        Solution { content: Content::Scenario(self.clone()), report }
    }
}

impl Problem {
    /// Finds a plan. The options' level does not apply.
    pub fn solve(&self, options: &Options) -> Solution {
        self.solve_with_progress(options, |_| {})
    }

    /// As [`solve`](Self::solve), and tells a function of each better plan or bound.
    pub fn solve_with_progress(&self, options: &Options, on_progress: impl Fn(Progress) + Sync) -> Solution {
        let request = options.request();
        let settings = Settings { keep_routes: request.routes == Routes::Fixed, ..request.settings };
        let report = solve_problem(&self.problem, request.method, &settings, &|step| {
            on_progress(Progress { objective: step.objective, lower_bound: step.lower_bound, elapsed: step.elapsed });
        });
        Solution { content: Content::Problem(self.clone()), report }
    }
}
