//! The methods that solve a dispatching problem. Nothing here knows of railways beyond it.

mod method;
mod model;
mod outcome;
mod simulation;
mod task;

pub use method::{Method, Reoptimise, Rule, UnknownMethod};
pub use outcome::{Outcome, Progress, Status, Wait};
pub use task::{Cancel, Settings};

use crate::dispatch::Problem;
use model::Model;
use outcome::Ending;
use simulation::Policy;
use task::Task;

/// Runs a method. Every plan that comes out, or goes to `on_progress`, has passed the checker.
pub fn solve(
    problem: &Problem,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let task = Task::new(problem, settings, on_progress);
    let ending = run(&task, method);
    task.finish(ending)
}

fn run(task: &Task<'_>, method: Method) -> Ending {
    let model = if method.reroutes() { Model::new(task.problem) } else { Model::on_first_routes(task.problem) };
    match method {
        Method::KeepOrder => simulation::run(task, &model, Policy::KeepOrder),
        Method::Fcfs => simulation::run(task, &model, Policy::FirstCome),
        Method::FcfsSafe => simulation::run(task, &model, Policy::FirstComeSafe),
        _ => Ending::GaveUp(format!("{method} is not available.")),
    }
}
