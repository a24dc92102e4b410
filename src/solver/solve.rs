//! Runs one method on one problem.

use super::best;
use super::method::Method;
use super::model::Model;
use super::outcome::{Ending, Outcome, Progress};
use super::task::{SectionLevel, Settings, Task};
use crate::dispatch::{Event, Problem};

/// Runs a method. Every plan that comes out, or goes to `on_progress`, has passed the checker.
pub fn solve(
    problem: &Problem,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    solve_with_sections(problem, None, method, settings, on_progress)
}

/// As [`solve`], for a problem whose trains can also be had at section level.
pub fn solve_with_sections(
    problem: &Problem,
    section_level: Option<&dyn SectionLevel>,
    method: Method,
    settings: &Settings,
    on_progress: &(dyn Fn(Progress<'_>) + Sync),
) -> Outcome {
    let task = Task::new(problem, settings, on_progress).with_section_level(section_level);
    let ending = run(&task, method);
    task.finish(ending.err())
}

fn run(task: &Task<'_>, method: Method) -> Result<(), Ending> {
    task.go_on()?;
    let definition = method.definition();
    let is_free = definition.reroutes && !task.settings.keep_routes;
    let model = if is_free { Model::new(task.problem) } else { with_fixed_routes(task)? };
    task.go_on()?;
    (definition.run)(task, model)
}

/// On the routes handed over, or else the planned ones, or else those of a first plan.
fn with_fixed_routes(task: &Task<'_>) -> Result<Model, Ending> {
    let problem = task.problem;
    if problem.has_timetable() || !problem.has_route_choices() {
        return Ok(Model::on_routes_of(problem, &task.settings.start));
    }
    task.note("The problem has no planned routes, so these are those of the first plan that best builds.");
    task.withhold_proofs();
    let route = |events: Vec<Event>| events.iter().map(|event| event.operation).collect();
    let routes: Vec<_> = best::first_plan(task)?.by_train(problem.trains.len()).into_iter().map(route).collect();
    Ok(Model::on_routes(problem, &routes))
}
