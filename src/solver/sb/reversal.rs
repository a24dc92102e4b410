//! What one decision of any plan saves: reverse it, and settle the rest again as `sb` would.
//!
//! Invariant: the plan's other orders and routes stand, unless the reversal makes them deadlock or
//! makes their waits grow, and another then costs less.
//! Cost: a few replays for each decision.

use smallvec::SmallVec;

use super::descent::{Descent, Effort};
use super::moves::{Move, Moves};
use crate::dispatch::{Problem, Seconds};
use crate::solver::model::{Model, OpId, Visit};
use crate::solver::simulation::{Hold, Record, Rollout};
use crate::solver::task::{Settings, Starts, Task};

const EFFORT: Effort = Effort { follow_ups: 4, losses: 0, backs_up: true };

/// A train's use of a resource at about some time, or its going before another there.
#[derive(Clone, Debug)]
pub struct Reversal {
    pub train: usize,
    /// The resource, and any others that stand for the same track.
    pub resources: Vec<usize>,
    pub time: Seconds,
    pub goes_before: Option<usize>,
}

/// By how much the objective rises with each reversal, or None if no plan is found with it. The list ends
/// early when the time is up. Trains at the end that `plan` leaves out are fixed in time.
pub fn savings(problem: &Problem, plan: &Starts, reversals: &[Reversal], settings: &Settings) -> Vec<Option<i64>> {
    let settings = Settings { work_limit: None, ..settings.clone() };
    let (task, model) = (Task::new(problem, &settings, &|_| {}), Model::new(problem));
    let Some(mut descent) = imitate(&task, &model, plan).filter(|_| !reversals.is_empty()) else { return Vec::new() };
    let (cost, holds, known) = (descent.record().cost, descent.record().holds.clone(), descent.moves());
    let saving = |reversal: &Reversal| {
        let reversed = reversal.resources.iter().find_map(|&resource| reversed(descent.record(), reversal, resource));
        let frees_route =
            |hold: &Hold| reversal.goes_before.is_none() && hold.train == reversal.train && hold.until.is_none();
        descent.rollout.set_holds(holds.iter().filter(|hold| !frees_route(hold)).cloned().collect());
        let lowest = reversed.and_then(|reversed| {
            descent.attempt(&reversed, EFFORT, &known, i64::MIN);
            descent.lowest
        });
        (!task.must_stop()).then_some(lowest.map(|lowest| lowest - cost))
    };
    reversals.iter().map_while(saving).collect()
}

fn reversed(
    record: &Record<'_>,
    &Reversal { train, time, goes_before, .. }: &Reversal,
    resource: usize,
) -> Option<Move> {
    let mut moves = Moves::new(record);
    let own = (train, moves.visit_near(train, resource, time)?);
    match goes_before {
        Some(other) => {
            let other = (other, moves.visit_near(other, resource, time)?);
            moves.letting_pass(own, other)
        }
        None => moves.rerouting(own),
    }
}

/// The plan as `fcfs-safe` plays it, under holds that keep its orders and routes.
fn imitate<'a>(task: &'a Task<'a>, model: &'a Model, plan: &Starts) -> Option<Descent<'a>> {
    let planned = plan.iter().enumerate().flat_map(|(train, starts)| {
        starts.iter().filter_map(move |&(number, time)| Some((model.find(train, number)?, time)))
    });
    let fixed = (plan.len()..model.trains())
        .flat_map(|train| model.ops_of(train))
        .map(|op| (op, model.ops[op].earliest.second()));
    let mut rollout = Rollout::of_times(task, model, left_shifted(model, planned.chain(fixed).collect()).into_iter());
    let revision = rollout.replay(holds_of(rollout.record()), 0..=Seconds::MAX)?;
    rollout.apply(revision);
    Some(Descent::new(task, rollout, u64::MAX))
}

/// Each start as early as the same orders allow. A plan that holds a train back hides which train it waits for.
fn left_shifted(model: &Model, mut starts: Vec<(OpId, Seconds)>) -> Vec<(OpId, Seconds)> {
    let mut by_time: Vec<_> = (0..starts.len()).collect();
    by_time.sort_by_key(|&index| starts[index].1);
    // For each resource: the train that took it last, and from when on it is free.
    let (mut last, mut tenure) = (vec![None; model.trains()], vec![(usize::MAX, Seconds::MIN); model.resources]);
    for index in by_time {
        let ((op, given), train) = (starts[index], model.ops[starts[index].0].train);
        let before: Option<(OpId, Seconds)> = last[train];
        let ready = before.map(|(before, start)| start + model.ops[before].duration);
        let others = model.uses(op).iter().map(|held| tenure[held.resource]).filter(|&(holder, _)| holder != train);
        let start =
            others.map(|(_, free)| free).chain(ready).fold(model.ops[op].earliest.second(), Seconds::max).min(given);
        for held in before.iter().flat_map(|&(before, _)| model.uses(before)) {
            tenure[held.resource] = (train, start + held.release);
        }
        model.uses(op).iter().for_each(|held| tenure[held.resource] = (train, Seconds::MAX));
        (starts[index].1, last[train]) = (start, Some((op, start)));
    }
    starts
}

fn holds_of(record: &Record<'_>) -> Vec<Hold> {
    let (model, mut moves, mut holds) = (record.model, Moves::new(record), Vec::new());
    let mut visits = Vec::new();
    for train in 0..model.trains() {
        visits.extend(record.visits(train).into_iter().enumerate().map(|(index, visit)| (visit, (train, index))));
    }
    visits.sort_by_key(|(visit, _)| (visit.resource, record.time(visit.take), record.time(visit.free)));
    // Times alone do not tell a broken connection from one that is kept: its marker is then taken too soon.
    let mut too_soon = Vec::new();
    let released = |visit: &Visit| record.time(visit.free).map_or(Seconds::MAX, |time| time + visit.release);
    for (&(ahead, first), &(behind, second)) in visits.iter().zip(visits.iter().skip(1)) {
        if ahead.resource != behind.resource
            || ahead.train == behind.train
            || released(&ahead) <= record.ready(behind.take)
        {
            continue;
        }
        if Some(released(&ahead)) > record.time(behind.take) {
            too_soon.push(behind.take);
        } else {
            holds
                .extend(moves.letting_pass(second, first).map(|order| order.hold).filter(|hold| !holds.contains(hold)));
        }
    }
    for train in 0..model.trains() {
        let forks = record
            .route(train)
            .map(|op| model.successors(op))
            .filter(|ways| !ways.iter().any(|way| too_soon.contains(way)));
        let mut barred: SmallVec<[OpId; 4]> =
            forks.flatten().copied().filter(|&op| record.time(op).is_none()).collect();
        barred.sort_unstable();
        holds.extend((!barred.is_empty()).then_some(Hold { train, barred, until: None, locked: false }));
    }
    holds
}
