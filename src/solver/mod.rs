//! The methods that solve a dispatching problem. Nothing here knows of railways beyond it.

mod best;
mod bottleneck;
mod clashes;
mod earliest_arc;
mod graph;
mod method;
mod milp;
mod model;
mod orders;
mod outcome;
mod simulation;
mod task;
#[cfg(test)]
mod tests;

pub use clashes::{Clash, clashes};
pub use method::{Method, Reoptimise, Rule, UnknownMethod};
pub use milp::{Variable, whole_programme};
pub use outcome::{Outcome, Progress, Status, Wait};
pub use task::{Cancel, Settings};

use crate::dispatch::{Problem, Train};
use bottleneck::Subproblem;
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
    task.finish(ending.err())
}

fn run(task: &Task<'_>, method: Method) -> Result<(), Ending> {
    task.go_on()?;
    let model = if method.reroutes() && !task.settings.keep_routes {
        Model::new(task.problem)
    } else {
        with_fixed_routes(task)?
    };
    task.go_on()?;
    match method {
        Method::Best => best::run(task, model),
        Method::KeepOrder => simulation::run(task, &model, Policy::KeepOrder),
        Method::Fcfs => simulation::run(task, &model, Policy::FirstCome),
        Method::FcfsSafe => simulation::run(task, &model, Policy::FirstComeSafe),
        Method::EarliestArc => earliest_arc::run(task, &model),
        Method::ShiftingBottleneck(rule, scheme) => bottleneck::run(task, &model, Subproblem::ByRule(rule), scheme),
        Method::Classic => bottleneck::run(task, &model, Subproblem::Classic, Reoptimise::Rejecting),
        Method::Routing => bottleneck::routing::run(task, &model, false),
        Method::RoutingReoptimised => bottleneck::routing::run(task, &model, true),
        Method::Milp => milp::run(task, &model),
    }
}

/// On the routes handed over, or else the planned ones, or else those of a first plan.
fn with_fixed_routes(task: &Task<'_>) -> Result<Model, Ending> {
    let (problem, handed_over) = (task.problem, &task.settings.start);
    let mut routes: Vec<_> = problem.trains.iter().map(Train::first_route).collect();
    if problem.has_route_choices() && !problem.has_timetable() {
        task.note("The problem has no planned routes, so these are those of the first plan that best builds.");
        task.withhold_proofs();
        let events = best::first_plan(task)?.by_train(routes.len());
        routes = events.iter().map(|events| events.iter().map(|event| event.operation).collect()).collect();
    }
    for (route, events) in
        routes.iter_mut().zip(handed_over).filter(|(route, events)| events.last().map(|(op, _)| op) == route.last())
    {
        *route = events.iter().map(|&(op, _)| op).collect();
    }
    Ok(Model::on_routes(problem, &routes))
}
