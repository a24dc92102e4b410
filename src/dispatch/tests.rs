//! The checker refuses each kind of broken plan.

use smallvec::smallvec;

use super::check::{Rule, Violation};
use super::*;

/// Two trains that face each other on r0 and r1, for 5 s each. The first is due out at 8 s.
fn facing(release: Seconds) -> Problem {
    let train = |resources: [usize; 2]| {
        let on = |resource, next| Operation {
            min_duration: 5,
            uses: smallvec![Use { resource, release }],
            successors: smallvec![next],
            ..Operation::default()
        };
        Train { name: String::new(), operations: vec![on(resources[0], 1), on(resources[1], 2), Operation::default()] }
    };
    let mut problem = Problem {
        trains: vec![train([0, 1]), train([1, 0])],
        resources: vec!["r0".into(), "r1".into()],
        sections: Vec::new(),
    };
    problem.trains[0].operations[2].costs.push(DelayCost { threshold: 8, coeff: 3, increment: 100 });
    problem
}

const IN_TURN: [(Seconds, usize, usize); 6] = [(0, 0, 0), (5, 0, 1), (10, 0, 2), (10, 1, 0), (15, 1, 1), (20, 1, 2)];

fn verdict(problem: &Problem, events: &[(Seconds, usize, usize)]) -> Result<i64, Violation> {
    check(
        problem,
        &Plan { events: events.iter().map(|&(time, train, operation)| Event { time, train, operation }).collect() },
    )
}

fn broken_rule(problem: &Problem, events: &[(Seconds, usize, usize)]) -> Rule {
    match verdict(problem, events) {
        Err(Violation::Event { rule, .. }) => rule,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_valid_plan_costs_its_step_and_its_delay() {
    assert_eq!(verdict(&facing(0), &IN_TURN), Ok(106));
}

#[test]
fn trains_cannot_swap_places_within_a_second() {
    let swap = [(0, 0, 0), (0, 1, 0), (5, 0, 1), (5, 1, 1), (10, 0, 2), (10, 1, 2)];
    assert_eq!(broken_rule(&facing(0), &swap), Rule::Held { resource: "r1".into(), train: 1 });
}

#[test]
fn a_release_time_outlasts_the_operation() {
    assert_eq!(broken_rule(&facing(1), &IN_TURN), Rule::NotReleased { resource: "r1".into(), train: 0, until: 11 });
}

#[test]
fn a_train_keeps_its_route_its_durations_and_its_windows() {
    let mut problem = facing(0);
    assert_eq!(broken_rule(&problem, &[(0, 0, 0), (4, 0, 1)]), Rule::TooSoon);
    assert_eq!(broken_rule(&problem, &[(0, 0, 0), (5, 0, 2)]), Rule::OffRoute);
    assert_eq!(broken_rule(&problem, &[(0, 0, 1)]), Rule::OffRoute);
    assert_eq!(broken_rule(&problem, &[(0, 2, 0)]), Rule::Unknown);
    assert_eq!(broken_rule(&problem, &[(1, 0, 0), (0, 1, 0)]), Rule::OutOfOrder);
    assert_eq!(verdict(&problem, &IN_TURN[..5]), Err(Violation::Unfinished(1)));
    problem.trains[1].operations[0].start_ub = Some(9);
    assert_eq!(broken_rule(&problem, &IN_TURN), Rule::OutsideWindow);
    problem.trains[0].operations[0].start_lb = 1;
    assert_eq!(broken_rule(&problem, &IN_TURN[..1]), Rule::OutsideWindow);
}
