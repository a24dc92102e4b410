mod best;
mod bottleneck;
mod exactness;
mod sb;

use super::{Outcome, solve};
use crate::dispatch::Problem;
use crate::testing::settings;

fn run(problem: &Problem, method: &str) -> Outcome {
    solve(problem, method.parse().unwrap(), &settings(), &|_| {})
}

fn objective(outcome: &Outcome) -> Option<i64> {
    outcome.plan.as_ref().map(|(_, objective)| *objective)
}
