//! HiGHS, with the feature `highs`.

use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, constraint, variable};

use super::{Solved, not_solved};
use crate::solver::milp::programme::Programme;
use crate::solver::outcome::Ending;
use crate::solver::task::Cancel;

/// HiGHS cannot be interrupted through `good_lp`, so after a cancel it runs on to its limit.
pub fn run(programme: &Programme, limit: Duration, _: &Cancel) -> Result<Solved, Ending> {
    let seconds = limit.as_secs_f64();
    let mut problem = ProblemVariables::new();
    let mut objective = Expression::default();
    let mut variables = Vec::new();
    for own in &programme.variables {
        let definition = variable().min(own.lower as f64).max(own.upper as f64);
        let added = problem.add(if own.integer { definition.integer() } else { definition });
        objective.add_mul(own.cost as f64, added);
        variables.push(added);
    }
    let mut model =
        problem.minimise(objective).using(good_lp::highs).set_option("mip_rel_gap", 0.0).with_time_limit(seconds);
    for row in &programme.rows {
        let sum: Expression = row.terms.iter().map(|&(var, factor)| variables[var] * factor as f64).sum();
        model.add_constraint(if row.equal {
            constraint::eq(sum, row.bound as f64)
        } else {
            constraint::geq(sum, row.bound as f64)
        });
    }
    let solution = model.solve().map_err(|error| match error {
        ResolutionError::Infeasible => Ending::Infeasible,
        error => not_solved(error),
    })?;
    Ok(Solved {
        values: variables.iter().map(|&var| solution.value(var)).collect(),
        optimal: matches!(solution.status(), SolutionStatus::Optimal),
    })
}
