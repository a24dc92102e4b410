//! Hands a programme to microlp, or to HiGHS with the feature `highs`.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, ResolutionError, Solution, SolverModel, constraint, variable};

use super::programme::Programme;
use crate::solver::outcome::Ending;
use crate::solver::task::Task;

const POLL: Duration = Duration::from_millis(5);

pub struct Solved {
    pub values: Vec<f64>,
    pub optimal: bool,
}

/// Neither back end can be interrupted, so it runs on a thread of its own. After a cancel, that
/// thread is left to reach its time limit.
pub fn solve(task: &Task<'_>, programme: Programme) -> Result<Solved, Ending> {
    // The rest of the time is for turning an unproven solution into a plan.
    let seconds = task.settings.time_limit.saturating_sub(task.elapsed()).as_secs_f64().min(1e8) * 0.9;
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(run(&programme, seconds)).ok());
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(Ok(solved)) => return Ok(solved),
            Ok(Err(ResolutionError::Infeasible)) => return Err(Ending::Infeasible),
            Ok(Err(error)) => return Err(Ending::GaveUp(format!("The programme was not solved: {error}."))),
            Err(RecvTimeoutError::Disconnected) => return Err(Ending::GaveUp("The programme's solver failed.".into())),
            Err(RecvTimeoutError::Timeout) if task.must_stop() => return Err(Ending::Stopped),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

fn run(programme: &Programme, seconds: f64) -> Result<Solved, ResolutionError> {
    let mut problem = ProblemVariables::new();
    let mut objective = Expression::default();
    let mut variables = Vec::new();
    for own in &programme.variables {
        let definition = variable().min(own.lower as f64).max(own.upper as f64);
        let added = problem.add(if own.integer { definition.integer() } else { definition });
        objective.add_mul(own.cost as f64, added);
        variables.push(added);
    }
    #[cfg(feature = "highs")]
    let mut model =
        problem.minimise(objective).using(good_lp::highs).set_option("mip_rel_gap", 0.0).with_time_limit(seconds);
    #[cfg(not(feature = "highs"))]
    let mut model = problem.minimise(objective).using(good_lp::microlp).with_time_limit(seconds);
    for row in &programme.rows {
        let sum: Expression = row.terms.iter().map(|&(var, factor)| variables[var] * factor as f64).sum();
        model.add_constraint(if row.equal {
            constraint::eq(sum, row.bound as f64)
        } else {
            constraint::geq(sum, row.bound as f64)
        });
    }
    let solution = model.solve()?;
    Ok(Solved {
        values: variables.iter().map(|&var| solution.value(var)).collect(),
        optimal: matches!(solution.status(), SolutionStatus::Optimal),
    })
}
