//! Cases on which the rules and schemes differ. The expected values were worked out from the
//! methods' definitions by a separate, direct program.

use super::{objective, run};
use crate::solver::Status;
use crate::solver::graph::implied_pairs;
use crate::solver::model::{Model, Visit};
use crate::solver::orders::Orders;
use crate::testing::problems::job_shop;

fn order_of_jobs(jobs: &crate::dispatch::Problem, method: &str) -> Vec<usize> {
    let (plan, _) = run(jobs, method).plan.unwrap();
    plan.events.iter().filter(|event| event.operation == 1).map(|event| event.train).collect()
}

#[test]
fn each_rule_orders_one_machine_in_its_own_way() {
    let jobs =
        job_shop(&[(10, &[(0, 3)], 20, 2), (4, &[(0, 13)], 35, 3), (7, &[(0, 3)], 16, 1), (5, &[(0, 12)], 33, 1)]);
    let expected = [
        ("sb-atc", [0, 2, 1, 3]),
        ("sb-asg", [2, 0, 3, 1]),
        ("sb-sch", [1, 2, 0, 3]),
        ("sb-asg-atc", [2, 0, 1, 3]),
        ("sb-asg2", [3, 2, 0, 1]),
        ("sb-asg-atc2", [1, 0, 2, 3]),
    ];
    for (method, order) in expected {
        assert_eq!(order_of_jobs(&jobs, method), order, "{method}");
    }
}

#[test]
fn each_scheme_of_reoptimisation_ends_at_its_own_cost() {
    let jobs = job_shop(&[
        (0, &[(2, 22), (0, 28), (1, 19)], 96, 2),
        (0, &[(1, 58), (2, 49), (0, 7)], 136, 2),
        (0, &[(1, 47), (2, 57), (0, 59)], 180, 4),
        (0, &[(1, 10), (2, 8), (0, 11)], 46, 3),
    ]);
    for (method, cost) in [("sb-sch", 164), ("sb-sch-reopt", 209), ("sb-sch-reopt-rej", 132), ("sb-sch-reopt3", 153)] {
        assert_eq!(objective(&run(&jobs, method)), Some(cost), "{method}");
    }
}

#[test]
fn the_classical_method_keeps_the_largest_delay_small_whatever_the_weights() {
    // The long job first makes the other 9 s late; the heavy one first makes it 12 s late.
    let jobs = job_shop(&[(0, &[(0, 10)], 0, 1), (0, &[(0, 2)], 3, 50)]);
    assert_eq!(order_of_jobs(&jobs, "sb-classic"), [0, 1]);
    assert_eq!(order_of_jobs(&jobs, "sb-atc"), [1, 0]);
}

#[test]
fn earliest_arc_lets_the_earlier_go_first_whatever_it_costs() {
    let jobs = job_shop(&[(1, &[(0, 2)], 3, 50), (0, &[(0, 10)], 99, 1)]);
    assert_eq!(order_of_jobs(&jobs, "ea"), [1, 0]);
}

#[test]
fn the_routing_method_refuses_a_problem_without_sections() {
    let outcome = run(&job_shop(&[(0, &[(0, 1)], 0, 1)]), "rsb-atc");
    assert_eq!(outcome.status, Status::Unknown);
    assert!(outcome.notes[0].contains("sections"));
}

#[test]
fn one_order_implies_the_whole_run_whether_trains_follow_or_oppose() {
    let visits = |resources: &[(usize, usize)]| {
        resources
            .iter()
            .map(|&(resource, take)| Visit { resource, take, free: take + 1, ..Visit::default() })
            .collect::<Vec<_>>()
    };
    let run = |own: &[Visit], other: &[Visit], pair| {
        let mut pairs = implied_pairs([own, other], pair, |_, _| true).to_vec();
        pairs.sort_unstable();
        pairs
    };
    let down = visits(&[(0, 0), (1, 1), (2, 2)]);
    assert_eq!(run(&down, &down, (1, 1)), [(0, 0), (1, 1), (2, 2)]);
    assert_eq!(run(&down, &visits(&[(2, 0), (1, 1), (0, 2)]), (0, 2)), [(0, 2), (1, 1), (2, 0)]);
    // It ends where a train holds nothing in between, or takes another track.
    assert_eq!(run(&down, &visits(&[(0, 0), (1, 1), (2, 3)]), (0, 0)), [(0, 0), (1, 1)]);
    assert_eq!(run(&down, &visits(&[(0, 0), (3, 1), (2, 2)]), (0, 0)), [(0, 0)]);
}

#[test]
fn deciding_a_pair_decides_its_run_and_undo_forgets_it() {
    let lowered =
        crate::railway::lower(&crate::testing::bundled("stairway-basics"), Default::default(), Default::default())
            .unwrap();
    let model = Model::on_first_routes(&lowered.problem);
    let Ok(mut orders) = Orders::new(&model) else { panic!("the trains cannot run") };
    let start = orders.checkpoint();
    orders.decide((0, 0), (1, 0)).unwrap();
    assert!((0..5).all(|block| orders.is_before((0, block), (1, block))));
    assert_eq!(orders.cost(), 65);
    orders.undo(start);
    assert!(!orders.is_decided((0, 4), (1, 4)) && orders.cost() == 0);
}
