//! `best`: a plan at once, better ones until it is stopped, and a proof where one is in reach.
//!
//! [`first_plan`] inserts the trains one by one, [`annealing`] improves the plan by large neighbourhood
//! search, and [`groups`] raises the lower bound by solving groups of trains with [`exact`].
//!
//! Invariant: the threads share one incumbent, whose cost only falls and whose bound only rises.
//! Cost: the first plan is about linear in the operations; the rest takes the time that it is given.
//! Source: our own.

mod annealing;
mod exact;
mod first_plan;
mod groups;
mod incumbent;
mod insertion;
mod judged;
mod prover;
mod retimer;
mod timeline;
mod worker;

use fastrand::Rng;

use super::cost_to_go::CostToGo;
use super::definition::Definition;
use super::model::Model;
use super::outcome::Ending;
use super::task::Task;
use crate::dispatch::{Event, Plan};
use incumbent::Incumbent;
use insertion::Inserter;
pub use judged::Judged;
use prover::Prover;
pub use retimer::Retimer;
use timeline::Timeline;
use worker::Worker;

/// However low the work limit, a first plan is tried for this often.
const LEAST_ATTEMPTS: u64 = 1000;

pub const NAME: &str = "best";

pub fn definition() -> Definition {
    Definition::new(NAME, "Best", "Chooses routes, orders and times together, and improves until stopped", run)
        .rerouting()
}

fn run(task: &Task<'_>, model: Model) -> Result<(), Ending> {
    let model = &model.clear_of_fixed_holds();
    let (cost_to_go, incumbent) = (&CostToGo::of(model), &Incumbent::new(task, model));
    let mut rng = Rng::with_seed(task.settings.seed);
    let mut inserter = Inserter::new(model, cost_to_go, rng.fork());
    let mut prover = Prover::new(task, model, incumbent);
    start(task, model, &mut inserter, &mut prover, incumbent)?;
    prover.bound_by_trains_alone();

    let mut first = Worker::new(task, incumbent, cost_to_go, inserter);
    std::thread::scope(|scope| {
        let mut prover = Some(prover);
        for _ in 1..task.settings.threads {
            let (inserter, prover) = (Inserter::new(model, cost_to_go, rng.fork()), prover.take());
            scope.spawn(move || Worker::new(task, incumbent, cost_to_go, inserter).run(prover));
        }
        first.run(prover);
    });
    first.finish();
    Ok(())
}

/// The first plan alone, for methods that need routes to start from.
pub fn first_plan(task: &Task<'_>) -> Result<Plan, Ending> {
    let silent = task.silent();
    let model = &Model::new(task.problem).clear_of_fixed_holds();
    let (cost_to_go, incumbent) = (&CostToGo::of(model), &Incumbent::new(&silent, model));
    let mut inserter = Inserter::new(model, cost_to_go, Rng::with_seed(task.settings.seed));
    start(&silent, model, &mut inserter, &mut Prover::new(&silent, model, incumbent), incumbent)?;
    Ok(incumbent.plan())
}

/// Turns another method's draft, in which trains still clash, into a plan. Trains that fit keep
/// their routes and orders, and the others are put back in one by one.
pub fn complete(task: &Task<'_>, model: &Model, draft: &Plan) -> Option<Plan> {
    const ATTEMPTS: u64 = 50;
    let cost_to_go = CostToGo::of(model);
    let mut inserter = Inserter::new(model, &cost_to_go, Rng::with_seed(task.settings.seed));
    let starts = |events: Vec<Event>| events.iter().map(|event| (event.operation, event.time)).collect();
    let draft: Vec<_> = draft.by_train(model.trains()).into_iter().map(starts).collect();
    let timeline = first_plan::resume(task, model, &mut inserter, &draft)
        .or_else(|| first_plan::build(task, model, &mut inserter, &mut first_plan::natural_order(model), ATTEMPTS))?;
    Some(model.plan(timeline.paths().into_iter().flatten()))
}

/// Takes turns at building a plan and at proving that there is none, each for longer and longer.
fn start(
    task: &Task<'_>,
    model: &Model,
    inserter: &mut Inserter<'_>,
    prover: &mut Prover<'_>,
    incumbent: &Incumbent<'_>,
) -> Result<(), Ending> {
    let offer = |timeline: Option<Timeline<'_>>| timeline.map(|timeline| incumbent.offer(&timeline)).is_some();
    let earlier = &task.settings.start;
    let resumed = !earlier.is_empty() && offer(first_plan::resume(task, model, inserter, earlier));
    if resumed && task.settings.keeps_to_start {
        return Ok(());
    }
    let mut order = first_plan::natural_order(model);
    let mut attempts = if resumed { 1 } else { 8 };
    while !offer(first_plan::build(task, model, inserter, &mut order, attempts)) && !resumed {
        task.go_on()?;
        if prover.find_any_plan(attempts * model.ops.len() as u64 * 8).ok_or(Ending::Infeasible)? {
            break;
        }
        if task.settings.work_limit.is_some_and(|limit| attempts > limit.max(LEAST_ATTEMPTS)) {
            return Err(Ending::GaveUp("The work limit came before it had a plan.".into()));
        }
        attempts = attempts.saturating_mul(2);
    }
    Ok(())
}
