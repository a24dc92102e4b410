//! What `best` promises beyond a good plan, and how every method stops.

use std::sync::Mutex;
use std::time::Duration;

use super::objective;
use crate::analysis::experiment::Set;
use crate::dispatch::{Problem, check};
use crate::railway::{Level, Routes, lower};
use crate::solver::{Method, Settings, Status, solve};
use crate::testing::{bundled, settings};

fn disrupted(level: Level) -> Problem {
    let scenario = Set::LongerRuns.instances(&bundled("london-bridge"), 0).pop().unwrap().scenario;
    lower(&scenario, level, Routes::Free).unwrap().problem
}

#[test]
fn one_thread_a_seed_and_a_limit_on_work_repeat_exactly() {
    let problem = disrupted(Level::Block);
    let plan = || solve(&problem, Method::Best, &settings(), &|_| {}).plan.unwrap();
    assert_eq!(plan(), plan());
}

#[test]
fn it_streams_checked_plans_that_only_get_better() {
    let (problem, seen) = (disrupted(Level::Block), Mutex::new(Vec::new()));
    let outcome = solve(&problem, Method::Best, &Settings { threads: 2, ..settings() }, &|progress| {
        seen.lock().unwrap().extend(progress.plan.map(|plan| check(&problem, plan).unwrap()));
    });
    let seen = seen.into_inner().unwrap();
    assert!(seen.len() > 1 && seen.is_sorted_by(|a, b| a >= b), "{seen:?}");
    assert_eq!(seen.last().copied(), objective(&outcome));
}

#[test]
fn a_cancel_ends_it_with_its_best_so_far() {
    let settings = Settings { work_limit: None, time_limit: Duration::MAX, ..settings() };
    let outcome = solve(&disrupted(Level::Block), Method::Best, &settings, &|_| settings.cancel.cancel());
    assert_eq!(outcome.status, Status::Feasible);
}

#[test]
fn an_abandoned_solve_ends_with_no_plan_to_finish() {
    let settings = Settings { work_limit: None, time_limit: Duration::MAX, ..settings() };
    let outcome = solve(&disrupted(Level::Block), Method::Best, &settings, &|_| settings.cancel.abandon());
    assert_eq!((outcome.status, outcome.first_plan.is_some(), outcome.plan), (Status::Unknown, true, None));
}

#[test]
fn a_method_with_no_time_says_unknown() {
    let problem = disrupted(Level::Section);
    for method in Method::KINDS {
        let outcome = solve(&problem, method, &Settings { time_limit: Duration::ZERO, ..settings() }, &|_| {});
        assert_eq!((outcome.status, outcome.notes.is_empty()), (Status::Unknown, false), "{method}");
    }
}
