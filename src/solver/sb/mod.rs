//! `sb`: our own Shifting Bottleneck, which judges each order by its real cost.
//!
//! It starts from the plan of `fcfs-safe`. [`waits`] traces the delay back to the waits that cause it,
//! [`search`] picks the place where they cost most within a rolling horizon, and [`descent`] tries the
//! other [`moves`] there: each is played out by `fcfs-safe` under the orders settled so far.
//!
//! Invariant: there is always a whole plan, and its cost only falls. So `sb` is never behind `fcfs-safe`.
//! Cost: quadratic in the operations up to a fixed budget of work, so that it ends by itself and repeats exactly.
//! Source: the loop is that of Adams, Balas and Zawack (1988); the subproblem is our own.

mod descent;
mod moves;
mod reversal;
mod search;
mod waits;

use super::definition::Definition;
use super::model::Model;
use super::outcome::Ending;
use super::simulation::{self, Policy, Rollout};
use super::task::Task;
use super::{dispatching_rules, earliest_arc};
use crate::dispatch::Plan;
pub use reversal::{Reversal, savings};
use search::Search;

pub fn definition() -> Definition {
    let description = "Finds the place where waiting costs most, settles its order, and goes on to the next";
    Definition::new("sb", "Shifting Bottleneck", description, |task, model| run(task, &model)).rerouting()
}

fn run(task: &Task<'_>, model: &Model) -> Result<(), Ending> {
    let (plan, other_method) = match simulation::plan(task, model, Policy::FirstComeSafe) {
        Ok(plan) => (plan, None),
        Err(ending) => plan_of_another_rule(task).ok_or(ending)?,
    };
    let offer = |plan| match other_method {
        Some(method) => task.offer_finished_by(plan, method),
        None => task.offer(plan),
    };
    let rollout = Rollout::new(task, model, &plan);
    offer(plan);
    if let Some(rollout) = rollout {
        task.add_bottlenecks(Search::new(task, rollout).run(offer));
    }
    Ok(())
}

/// For fixed times that first come, first served cannot keep.
fn plan_of_another_rule(task: &Task<'_>) -> Option<(Plan, Option<&'static str>)> {
    let rules = [("keep-order", dispatching_rules::keep_order()), ("ea", earliest_arc::definition())];
    rules.into_iter().find_map(|(name, rule)| {
        let silent = task.silent();
        (rule.run)(&silent, Model::on_routes_of(task.problem, &task.settings.start)).ok()?;
        let (plan, _) = silent.finish(None).plan?;
        task.note(format!("fcfs-safe found no plan to start from, so the first plan is that of {name}."));
        Some((plan, Some(name)))
    })
}
