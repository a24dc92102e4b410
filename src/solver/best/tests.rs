//! Each way to a bound, by itself, against the enumerated optimum of small problems.

use std::time::Duration;

use fastrand::Rng;
use smallvec::smallvec;

use super::exact::{AnyPlan, Exact};
use super::incumbent::Incumbent;
use super::queues::Queues;
use super::stages::stages_of;
use crate::dispatch::{DelayCost, Operation, Problem, Train, Use, check};
use crate::solver::cost_to_go::CostToGo;
use crate::solver::model::Model;
use crate::solver::task::{Settings, Task};
use crate::testing::problems::{optimum, random_problem};

/// Trains that run either way along a line, over single tracks and through loops where one track has two blocks.
fn line(seed: u64, trains: usize, places: usize) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let is_loop: Vec<_> = (0..places).map(|_| rng.u8(..3) == 0).collect();
    let release = rng.i64(0..2) * 3;
    let train = |number: usize| {
        let mut operations = vec![Operation { start_lb: rng.i64(0..8), ..Operation::default() }];
        let (mut open, is_down) = (vec![0], rng.bool());
        for place in (0..places).map(|place| if is_down { place } else { places - 1 - place }) {
            let first = operations.len();
            for resource in 3 * place..3 * place + if is_loop[place] { 3 } else { 1 } {
                let uses = smallvec![Use { resource, release: release * rng.i64(0..3) }];
                operations.push(Operation { min_duration: rng.i64(0..9), uses, ..Operation::default() });
            }
            let entries = first as u32..first as u32 + 1 + u32::from(is_loop[place]);
            open.iter().for_each(|&op| operations[op].successors.extend(entries.clone()));
            open = vec![first];
            if is_loop[place] {
                operations[first + 1].successors.push(first as u32 + 2);
                open.push(first + 2);
            }
        }
        let exit = operations.len() as u32;
        open.iter().for_each(|&op| operations[op].successors.push(exit));
        let cost = DelayCost { threshold: rng.i64(5..25), coeff: rng.i64(1..4), increment: rng.i64(0..2) * 7 };
        operations.push(Operation { costs: vec![cost], ..Operation::default() });
        Train { name: format!("train {number}"), operations }
    };
    let resources = (0..3 * places).map(|number| format!("r{number}")).collect();
    Problem { trains: (0..trains).map(train).collect(), resources, sections: Vec::new() }
}

/// With step costs, release times, latest starts and swaps among them. `STAIRWAY_PROBLEMS` says how many.
fn problems() -> impl Iterator<Item = (u64, Problem)> {
    let count = std::env::var("STAIRWAY_PROBLEMS").map_or(300, |count| count.parse().unwrap());
    let problem = |seed| match seed % 10 {
        0 => line(seed, 4, 1),
        1 | 2 => line(seed, 3, 2),
        _ => random_problem(seed),
    };
    (0..count).map(move |seed| (seed, problem(seed)))
}

fn patient() -> Settings {
    Settings { time_limit: Duration::from_secs(600), ..Settings::for_one_thread() }
}

#[test]
fn the_exact_search_finds_and_proves_the_optimum_from_any_plan() {
    let (mut improved, mut infeasible, settings) = (0, 0, patient());
    for (seed, problem) in problems() {
        let (task, model) = (Task::new(&problem, &settings, &|_| {}), Model::new(&problem).clear_of_fixed_holds());
        let Ok(paths) = AnyPlan::new(&task, &model, usize::MAX).search(u64::MAX) else {
            assert_eq!(optimum(&problem), None, "seed {seed}");
            infeasible += 1;
            continue;
        };
        let (incumbent, alone) = (Incumbent::new(&task, &model), CostToGo::of_each_train(&model));
        incumbent.offer_paths(paths.unwrap());
        let (first, mut exact) = (incumbent.cost(), Exact::new(&task, &incumbent, &alone, 0.25 * (seed % 4) as f64));
        while !incumbent.is_optimal() {
            exact.step(100_000);
        }
        let found = [check(&problem, &incumbent.plan()).ok(), Some(incumbent.bound())];
        assert_eq!(found, [optimum(&problem); 2], "seed {seed}");
        improved += usize::from(incumbent.cost() < first);
    }
    assert!(improved > 50 && infeasible > 10, "{improved} improved, {infeasible} infeasible");
}

#[test]
fn no_prices_bound_above_the_optimum() {
    let (mut raised, settings) = (0, patient());
    for (seed, problem) in problems() {
        let Some(optimum) = optimum(&problem) else { continue };
        let (task, model) = (Task::new(&problem, &settings, &|_| {}), Model::new(&problem).clear_of_fixed_holds());
        let alone = CostToGo::of_each_train(&model);
        let mut queues = Queues::new(&task, &model, &alone);
        // The steps aim well above the optimum, so nothing but the bound's own soundness holds it down.
        (0..80).for_each(|_| queues.round(2 * optimum + 20));
        assert!(queues.bound() <= optimum, "seed {seed}");
        raised += usize::from(queues.bound() > alone.iter().sum());
    }
    assert!(raised > 40, "{raised} raised");
}

#[test]
fn prices_count_a_queue_that_is_too_long_to_search() {
    let train = |_| {
        let uses = smallvec![Use { resource: 0, release: 4 }];
        let passing = Operation { min_duration: 6, uses, successors: smallvec![1], ..Operation::default() };
        let costs = vec![DelayCost { threshold: 6, coeff: 1, increment: 0 }];
        Train { name: String::new(), operations: vec![passing, Operation { costs, ..Operation::default() }] }
    };
    let problem = Problem { trains: (0..20).map(train).collect(), resources: vec!["r".into()], sections: Vec::new() };
    let (settings, model, optimum) = (patient(), Model::new(&problem), (0..20).map(|ahead| 10 * ahead).sum());
    let task = Task::new(&problem, &settings, &|_| {});
    let mut queues = Queues::new(&task, &model, &[0; 20]);
    (0..1000).for_each(|_| queues.round(optimum));
    assert!((optimum * 8 / 10..=optimum).contains(&queues.bound()), "{} of {optimum}", queues.bound());
}

#[test]
fn a_route_with_fewer_operations_continues_over_the_stages_of_a_longer_one() {
    let mut problem = line(0, 1, 0);
    let op = |successors: &[u32]| Operation { min_duration: 1, successors: successors.into(), ..Operation::default() };
    problem.trains[0].operations = vec![op(&[1, 2]), op(&[4]), op(&[3]), op(&[4]), op(&[])];
    let steps = |stage: &Vec<super::stages::Step>| stage.iter().map(|step| (step.op, step.continues)).collect();
    let stages: Vec<Vec<_>> = stages_of(&Model::new(&problem), 0).iter().map(steps).collect();
    assert_eq!(stages, [vec![(0, false)], vec![(1, false), (2, false)], vec![(3, false), (1, true)], vec![(4, false)]]);
}
