//! Small dispatching problems, and their optimum by trying everything.

use fastrand::Rng;
use smallvec::smallvec;

use crate::dispatch::{DelayCost, Operation, Problem, Seconds, Train, Use};

/// A job that may wait between its machines: its release, its machines with their times, its due
/// date and its weight.
pub type Job<'a> = (Seconds, &'a [(usize, Seconds)], Seconds, i64);

pub fn job_shop(jobs: &[Job<'_>]) -> Problem {
    let train = |(number, &(release, steps, threshold, coeff)): (usize, &Job<'_>)| {
        let mut operations = vec![Operation { start_lb: release, ..Operation::default() }];
        for &(resource, min_duration) in steps {
            operations.push(Operation {
                min_duration,
                uses: smallvec![Use { resource, release: 0 }],
                ..Operation::default()
            });
            operations.push(Operation::default());
        }
        let exit = operations.len() - 1;
        (0..exit).for_each(|index| operations[index].successors.push(index as u32 + 1));
        operations[exit].costs.push(DelayCost { threshold, coeff, increment: 0 });
        Train { name: format!("job {number}"), operations }
    };
    Problem { trains: jobs.iter().enumerate().map(train).collect(), resources: resources(3), sections: Vec::new() }
}

fn resources(count: usize) -> Vec<String> {
    (0..count).map(|number| format!("r{number}")).collect()
}

/// Three trains, with choices of route, deadlines, step costs, and holds of no length.
pub fn random_problem(seed: u64) -> Problem {
    let rng = &mut Rng::with_seed(seed);
    let problem = Problem {
        trains: (0..3).map(|number| random_train(rng, number)).collect(),
        resources: resources(4),
        sections: Vec::new(),
    };
    problem.validate().unwrap();
    problem
}

fn random_train(rng: &mut Rng, number: usize) -> Train {
    let shapes: [&[&[u32]]; 4] = [
        &[&[1], &[2], &[3], &[]],
        &[&[1], &[2, 3], &[4], &[4], &[]],
        &[&[1, 2], &[3], &[3], &[4], &[]],
        &[&[1, 2], &[2], &[3], &[]],
    ];
    let shape = shapes[rng.u32(..4) as usize];
    let mut operations = Vec::new();
    for (index, &successors) in shape.iter().enumerate() {
        let is_exit = successors.is_empty();
        let holds = if is_exit {
            u8::from(rng.u8(..30) == 0)
        } else if index == 0 {
            u8::from(rng.u8(..3) == 0)
        } else {
            1 + u8::from(rng.u8(..5) == 0)
        };
        let cost = DelayCost { threshold: rng.i64(0..12), coeff: rng.i64(0..4), increment: rng.i64(0..3) * 5 };
        operations.push(Operation {
            min_duration: rng.i64(0..6),
            start_lb: if index > 0 && rng.u8(..4) == 0 { rng.i64(0..12) } else { 0 },
            start_ub: if index == 0 { Some(0) } else { (rng.u8(..12) == 0).then(|| rng.i64(5..20)) },
            uses: (0..holds).map(|_| Use { resource: rng.u32(..4) as usize, release: rng.i64(-4..4).max(0) }).collect(),
            successors: successors.into(),
            costs: (is_exit || rng.u8(..6) == 0).then_some(cost).into_iter().collect(),
            planned: None,
        });
    }
    Train { name: format!("train {number}"), operations }
}

/// Tries every order of events, each as early as it can be. None if there is no plan.
pub fn optimum(problem: &Problem) -> Option<i64> {
    let mut best = None;
    extend(problem, &mut vec![Vec::new(); problem.trains.len()], 0, 0, &mut best);
    best
}

fn extend(problem: &Problem, routes: &mut [Vec<(usize, Seconds)>], clock: Seconds, cost: i64, best: &mut Option<i64>) {
    if best.is_some_and(|best| cost >= best) {
        return;
    }
    let mut finished = true;
    for (train, own) in problem.trains.iter().enumerate() {
        let last = routes[train].last().map(|&(op, start)| (&own.operations[op], start));
        for &next in last.map_or(&[0][..], |(op, _)| &op.successors) {
            finished = false;
            let op = &own.operations[next as usize];
            let Some(free) = free_at(problem, routes, train, op) else { continue };
            let start = free.max(op.start_lb).max(last.map_or(0, |(op, start)| start + op.min_duration));
            // An event that could have been before the last one is tried there instead.
            if start >= clock && op.start_ub.is_none_or(|latest| start <= latest) {
                routes[train].push((next as usize, start));
                extend(problem, routes, start, cost + op.costs.iter().map(|term| term.at(start)).sum::<i64>(), best);
                routes[train].pop();
            }
        }
    }
    if finished {
        *best = Some(cost);
    }
}

/// When the other trains have released all that an operation needs. None while one holds any.
fn free_at(problem: &Problem, routes: &[Vec<(usize, Seconds)>], train: usize, wanted: &Operation) -> Option<Seconds> {
    let mut free = 0;
    for (other, route) in routes.iter().enumerate().filter(|&(other, _)| other != train) {
        for (position, &(op, _)) in route.iter().enumerate() {
            for held in problem.trains[other].operations[op]
                .uses
                .iter()
                .filter(|held| wanted.uses.iter().any(|own| own.resource == held.resource))
            {
                free = free.max(route.get(position + 1)?.1 + held.release);
            }
        }
    }
    Some(free)
}
