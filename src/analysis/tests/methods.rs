//! What must hold of every method, on random railways.

use crate::analysis::{Request, Survey};
use crate::formats::bundled;
use crate::railway::{Level, Routes, Severity, random_disruption};
use crate::solver::{Method, Status};
use crate::testing::railways::random_railway;
use crate::testing::{method_names, request, solve, solve_with};

#[test]
fn every_plan_is_safe_and_none_beats_a_proof() {
    let mut plans = 0;
    for seed in 0..48 {
        let scenario = random_railway(seed, 4);
        let level = if seed % 4 == 0 { Level::Section } else { Level::Block };
        let routes = if seed % 3 == 0 { Routes::Free } else { Routes::Fixed };
        let run = |method: &str| solve_with(&scenario, &Request { level, ..request(method, routes) });
        let best = run("best");
        assert_ne!(best.status, Status::Unknown, "seed {seed}");
        for method in method_names().filter(|method| method != "milp" || routes == Routes::Fixed) {
            let report = run(&method);
            let Some(schedule) = &report.schedule else {
                let may_fail = ["keep-order", "fcfs", "ea"].contains(&method.as_str());
                assert!(may_fail || best.status == Status::Infeasible, "{method}, seed {seed}: {report:?}");
                continue;
            };
            assert!(Survey::of_schedule(&scenario, schedule).unwrap().is_workable(), "{method}, seed {seed}");
            assert!(best.lower_bound.is_some() && report.objective >= best.lower_bound, "{method}, seed {seed}");
            assert!(report.lower_bound <= best.objective, "{method}, seed {seed}");
            plans += 1;
        }
    }
    assert!(plans > 1000, "{plans} plans");
}

#[test]
fn the_safe_rule_gives_the_plain_ones_plan_wherever_that_finishes() {
    let mut deadlocks = 0;
    for seed in 0..200 {
        let scenario = random_railway(seed, 5);
        let (plain, safe) = (solve(&scenario, "fcfs"), solve(&scenario, "fcfs-safe"));
        if plain.status == Status::Deadlock {
            deadlocks += 1;
            assert_eq!(safe.status, Status::Feasible, "seed {seed}: {:?}", safe.notes);
        } else {
            assert_eq!(plain.plan, safe.plan, "seed {seed}");
        }
    }
    assert!((20..180).contains(&deadlocks), "{deadlocks} deadlocks");
}

#[test]
fn an_undisturbed_timetable_comes_back_unchanged_from_every_method() {
    for example in bundled::ALL.iter().filter(|example| example.name != "stairway-basics") {
        let mut scenario = example.load().unwrap();
        scenario.disruptions.clear();
        let timetable = Survey::forecast(&scenario, Level::Block);
        assert_eq!((timetable.conflicts(), timetable.faults()), (&[][..], &[][..]), "{}", example.name);
        for method in Method::all() {
            let report = solve(&scenario, &method.to_string());
            assert_eq!(report.objective, Some(0), "{method} on {}", example.name);
            assert!(report.schedule == Some(timetable.schedule()), "{method} changes {}", example.name);
        }
    }
}

#[test]
fn a_solve_with_no_time_or_a_cancel_says_which() {
    let scenario = crate::testing::bundled("london-bridge");
    let mut request = request("best", Routes::Free);
    request.settings.time_limit = std::time::Duration::ZERO;
    assert_eq!(solve_with(&scenario, &request).notes, ["The time limit came before it had a plan."]);
    request.settings.cancel.cancel();
    let report = solve_with(&scenario, &request);
    assert_eq!((report.status, report.notes), (Status::Unknown, vec!["It was stopped before it had a plan.".into()]));
}

#[test]
fn the_routing_method_has_a_plan_even_where_its_routes_defeat_a_connection() {
    for seed in 0..4 {
        let mut scenario = crate::testing::bundled("main-line");
        scenario.disrupt(random_disruption(&scenario, Severity::General, seed));
        assert_eq!(solve(&scenario, "rsb-atc").status, Status::Feasible, "seed {seed}");
    }
}
