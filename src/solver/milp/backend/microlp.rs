//! microlp, the default: a simplex and branch and bound in pure Rust.

use std::time::{Duration, Instant};

use microlp::{ComparisonOp, Error, OptimizationDirection, Problem};

use super::{Solved, not_solved};
use crate::solver::milp::programme::Programme;
use crate::solver::outcome::Ending;
use crate::solver::task::Cancel;

/// microlp has no interrupt, but it can resume. So it runs for this long between looks at the cancel.
const SLICE: Duration = Duration::from_millis(200);

pub fn run(programme: &Programme, limit: Duration, cancel: &Cancel) -> Result<Solved, Ending> {
    let began = Instant::now();
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut variables = Vec::new();
    for own in &programme.variables {
        variables.push(if own.integer {
            problem.add_binary_var(own.cost as f64)
        } else {
            problem.add_var(own.cost as f64, (own.lower as f64, own.upper as f64))
        });
    }
    for row in &programme.rows {
        let terms = row.terms.iter().map(|&(var, factor)| (variables[var], factor as f64));
        problem.add_constraint(terms, if row.equal { ComparisonOp::Eq } else { ComparisonOp::Ge }, row.bound as f64);
    }

    let ending = |error| if error == Error::Infeasible { Ending::Infeasible } else { not_solved(error) };
    problem.set_time_limit(SLICE.min(limit));
    let mut outcome = problem.solve().map_err(ending)?;
    while !outcome.is_optimal() && !cancel.is_cancelled() && began.elapsed() < limit {
        let mut options = outcome.last_resume_options();
        options.time_limit = Some(SLICE.min(limit.saturating_sub(began.elapsed())));
        outcome = outcome.resume_with(options).map_err(ending)?;
    }
    let solution = outcome.solution().ok_or_else(|| not_solved("its time ran out before it had a solution"))?;
    Ok(Solved { values: variables.iter().map(|&var| solution.var_value(var)).collect(), optimal: outcome.is_optimal() })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Even coefficients cannot sum to an odd number, which branch and bound takes 2^50 nodes to see.
    #[test]
    fn a_cancel_ends_a_search_that_would_never_end() {
        let mut programme = Programme::default();
        let terms: Vec<_> = (0..100).map(|_| (programme.binary('z'), 2)).collect();
        programme.equal(terms, 101);
        let cancel = Cancel::default();
        cancel.cancel();
        assert!(matches!(run(&programme, Duration::MAX, &cancel), Err(Ending::GaveUp(_))));
    }
}
