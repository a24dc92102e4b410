//! `best`: a plan at once, better ones until it is stopped, and a proof where one is in reach.
//!
//! [`first_plan`] inserts the trains one by one, [`annealing`] improves the plan by large neighbourhood
//! search, and a [`prover`] raises the lower bound with [`exact`] and [`queues`].
//!
//! Invariant: the threads share one incumbent, whose cost only falls and whose bound only rises.
//! Cost: the first plan is about linear in the operations; the rest takes the time that it is given.
//! Source: our own.

mod annealing;
mod exact;
mod first_plan;
mod incumbent;
mod insertion;
mod judged;
mod lcg;
mod prover;
mod queues;
mod retimer;
mod stages;
#[cfg(test)]
mod tests;
mod timeline;
mod worker;

use fastrand::Rng;

use super::cost_to_go::CostToGo;
use super::definition::Definition;
use super::model::Model;
use super::outcome::Ending;
use super::task::Task;
use crate::dispatch::{Event, Plan};
use exact::AnyPlan;
use incumbent::Incumbent;
use insertion::Inserter;
pub use judged::Judged;
use prover::Prover;
pub use retimer::Retimer;
use timeline::Timeline;
use worker::Worker;

/// However low the work limit, a first plan is tried for this often.
const LEAST_ATTEMPTS: u64 = 1000;
/// Inserting an operation takes about as long as this much of the exact search's work.
const WORK_PER_INSERTED: u64 = 50;
/// The most of its time that a thread on its own gives to proofs.
const LONE_PROVING: f64 = 0.7;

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
    start(task, model, &mut inserter, incumbent)?;
    let alone: &Vec<_> = &(0..model.trains()).map(|train| cost_to_go.unavoidable(model, train)).collect();
    incumbent.prove(alone.iter().sum());

    // Every second thread proves for as long as that looks promising. A thread on its own does both.
    let threads = task.settings.threads;
    let prover = |number, most| (Prover::new(task, incumbent, alone, (number, (threads / 2).max(1))), most);
    let mut first = Worker::new(task, incumbent, cost_to_go, inserter);
    std::thread::scope(|scope| {
        for thread in 1..threads {
            let inserter = Inserter::new(model, cost_to_go, rng.fork());
            let prover = (thread % 2 == 1).then(|| prover(thread / 2, 1.0));
            scope.spawn(move || Worker::new(task, incumbent, cost_to_go, inserter).run(prover));
        }
        first.run((threads <= 1).then(|| prover(0, LONE_PROVING)));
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
    start(&silent, model, &mut inserter, incumbent)?;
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
fn start(task: &Task<'_>, model: &Model, inserter: &mut Inserter<'_>, incumbent: &Incumbent<'_>) -> Result<(), Ending> {
    let offer = |timeline: Option<Timeline<'_>>| timeline.map(|timeline| incumbent.offer(&timeline)).is_some();
    let earlier = &task.settings.start;
    let resumed = !earlier.is_empty() && offer(first_plan::resume(task, model, inserter, earlier));
    if resumed && task.settings.keeps_to_start {
        return Ok(());
    }
    let mut order = first_plan::natural_order(model);
    let mut exact = None;
    let mut attempts = if resumed { 1 } else { 8 };
    while !offer(first_plan::build(task, model, inserter, &mut order, attempts)) && !resumed {
        task.go_on()?;
        if exact::is_in_range(model) {
            let exact = exact.get_or_insert_with(|| AnyPlan::new(task, model, prover::MOST_BYTES));
            if let Some(paths) = exact.search(attempts.saturating_mul(model.ops.len() as u64 * WORK_PER_INSERTED))? {
                incumbent.offer_paths(paths);
                break;
            }
        }
        if task.settings.work_limit.is_some_and(|limit| attempts > limit.max(LEAST_ATTEMPTS)) {
            return Err(Ending::GaveUp("The work limit came before it had a plan.".into()));
        }
        attempts = attempts.saturating_mul(2);
    }
    Ok(())
}
