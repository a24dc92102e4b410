//! Every method against the enumerated optimum of small problems.

use super::{objective, run};
use crate::dispatch::Problem;
use crate::solver::{Method, Status};
use crate::testing::method_names;
use crate::testing::problems::{optimum, random_problem};

const PROBLEMS: u64 = 400;

#[test]
fn milp_finds_and_proves_the_optimum_or_that_there_is_none() {
    let mut infeasible = 0;
    for seed in 0..PROBLEMS {
        let (problem, optimum) = (random_problem(seed), optimum(&random_problem(seed)));
        let outcome = run(&problem, "milp");
        let expected = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!((outcome.status, objective(&outcome)), (expected, optimum), "seed {seed}: {:?}", outcome.notes);
        infeasible += u64::from(optimum.is_none());
    }
    assert!((10..PROBLEMS / 2).contains(&infeasible), "{infeasible} problems have no plan");
}

#[test]
fn best_finds_and_proves_the_optimum_or_that_there_is_none() {
    /// In these, a train can free a resource by a way round, and take it again.
    const WAYS_ROUND: [u64; 2] = [851, 1629];
    /// In these, a train ends on a resource by a deadline, so that others can never have it afterwards.
    const HELD_FOR_EVER: [u64; 2] = [1097, 3207];
    for seed in (0..PROBLEMS).chain(WAYS_ROUND).chain(HELD_FOR_EVER) {
        let (problem, optimum) = (random_problem(seed), optimum(&random_problem(seed)));
        let outcome = run(&problem, "best");
        let expected = if optimum.is_some() { Status::Optimal } else { Status::Infeasible };
        assert_eq!(
            (outcome.status, objective(&outcome), outcome.lower_bound),
            (expected, optimum, optimum),
            "seed {seed}"
        );
    }
}

#[test]
fn no_method_beats_the_optimum_or_claims_a_false_proof() {
    for seed in 0..PROBLEMS / 2 {
        let (problem, optimum) = (random_problem(seed), optimum(&random_problem(seed)));
        for method in method_names() {
            let outcome = run(&problem, &method);
            match outcome.status {
                Status::Optimal => assert_eq!(objective(&outcome), optimum, "{method}, seed {seed}"),
                Status::Feasible => {
                    assert!(optimum.is_some() && objective(&outcome) >= optimum, "{method}, seed {seed}")
                }
                Status::Infeasible => assert_eq!(optimum, None, "{method}, seed {seed}"),
                Status::Deadlock => {
                    assert!(outcome.deadlocks.iter().all(|cycle| cycle.len() > 1), "{method}, seed {seed}")
                }
                Status::Unknown => assert!(!outcome.notes.is_empty(), "{method} fails without a word on seed {seed}"),
            }
        }
    }
}

#[test]
fn every_name_reads_back_and_a_misspelt_one_gets_a_hint() {
    assert!(Method::all().count() >= 34, "a released method is gone");
    for method in Method::all() {
        assert_eq!(method.to_string().parse(), Ok(method));
    }
    assert!("sb-act".parse::<Method>().unwrap_err().to_string().ends_with("did you mean \"sb-atc\"?"));
}

#[test]
fn milp_owns_up_to_the_plans_that_best_completed_for_it() {
    let outcomes: Vec<_> = (0..PROBLEMS / 4).map(|seed| run(&random_problem(seed), "milp")).collect();
    let (helped, own): (Vec<_>, Vec<_>) = outcomes.iter().partition(|outcome| outcome.finished_by == Some("best"));
    assert!(!helped.is_empty() && !own.is_empty());
    assert!(helped.iter().all(|outcome| outcome.notes.iter().any(|note| note.contains("finished by best"))));
}

/// Six trains are too many to enumerate, but enough for cores of cores.
#[test]
fn best_proves_the_same_optimum_as_milp_on_six_trains() {
    let mut solvable = 0;
    for seed in 0..PROBLEMS / 4 {
        let problem = two_problems_in_a_row(seed);
        let (exact, best) = (run(&problem, "milp"), run(&problem, "best"));
        assert_eq!((best.status, best.lower_bound), (exact.status, objective(&exact)), "seed {seed}");
        solvable += usize::from(exact.status == Status::Optimal);
    }
    assert!(solvable > 20, "{solvable} have a plan");
}

fn two_problems_in_a_row(seed: u64) -> Problem {
    let (mut problem, mut later) = (random_problem(2 * seed), random_problem(2 * seed + 1));
    for op in later.trains.iter_mut().flat_map(|train| &mut train.operations) {
        (op.start_lb, op.start_ub) = (op.start_lb + 8, None);
        op.costs.iter_mut().for_each(|cost| cost.threshold += 8);
    }
    problem.trains.append(&mut later.trains);
    problem
}
