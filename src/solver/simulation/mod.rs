//! A discrete-event simulation of the rules that dispatchers use: `keep-order`, `fcfs` and `fcfs-safe`.
//!
//! The rules do not look ahead. Where they miss a deadline, or `fcfs-safe` runs into a deadlock, the
//! simulation records a nogood and backtracks to the move that did it.
//!
//! Invariant: the history is the start of a valid plan.
//! Cost: O(n log t) for n operations of t trains. Backtracking is exponential at worst, and rare.

mod deadlocks;
mod nogoods;
mod traffic;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::model::{Model, OpId};
use super::outcome::{Ending, Wait};
use super::task::Task;
use crate::dispatch::{Plan, Seconds};
pub use deadlocks::first_come_deadlocks;
use nogoods::Nogoods;
use traffic::{Obstacle, Traffic};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// Each resource goes to the trains in the timetable's order. Routes must be fixed.
    KeepOrder,
    FirstCome,
    FirstComeSafe,
}

pub fn run(task: &Task<'_>, model: &Model, policy: Policy) -> Result<(), Ending> {
    let plan = match policy {
        // Making way for a closure can undo a deadlock too, so only a run without look-ahead
        // shows whether any is needed.
        Policy::FirstComeSafe => play(task, model, Policy::FirstCome).or_else(|_| play(task, model, policy)),
        _ => play(task, model, policy),
    };
    task.offer(plan?);
    Ok(())
}

fn play(task: &Task<'_>, model: &Model, policy: Policy) -> Result<Plan, Ending> {
    let mut simulation = Simulation::new(task, model, policy);
    simulation.resume(0);
    let mut tries = 0_u32;
    while let Some((train, now)) = simulation.next_to_try() {
        simulation.try_to_move(train, now)?;
        tries = tries.wrapping_add(1);
        if tries.is_multiple_of(256) && task.must_stop() {
            return Err(Ending::Stopped);
        }
    }
    if (0..model.trains()).all(|train| simulation.traffic.ways(train).is_empty()) {
        Ok(simulation.traffic.plan())
    } else {
        Err(simulation.deadlock())
    }
}

struct Simulation<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    policy: Policy,
    traffic: Traffic<'a>,
    nogoods: Nogoods,
    /// When to try which train; within a second, those that have waited longest come first.
    agenda: BinaryHeap<Reverse<(Seconds, Seconds, usize)>>,
    next_try: Vec<Option<Seconds>>,
    /// For each train, what kept it from each of its ways when it was last tried.
    obstacles: Vec<SmallVec<[Obstacle; 2]>>,
    /// For each train, those to try again when it moves.
    watchers: Vec<Vec<usize>>,
}

impl<'a> Simulation<'a> {
    fn new(task: &'a Task<'a>, model: &'a Model, policy: Policy) -> Self {
        Self {
            task,
            model,
            policy,
            traffic: Traffic::new(model, policy == Policy::KeepOrder),
            nogoods: Nogoods::default(),
            agenda: BinaryHeap::new(),
            next_try: vec![None; model.trains()],
            obstacles: vec![SmallVec::new(); model.trains()],
            watchers: vec![Vec::new(); model.trains()],
        }
    }

    fn next_to_try(&mut self) -> Option<(usize, Seconds)> {
        loop {
            let Reverse((now, _, train)) = self.agenda.pop()?;
            if self.next_try[train].take_if(|time| *time == now).is_some() {
                return Some((train, now));
            }
        }
    }

    fn resume(&mut self, now: Seconds) {
        self.agenda.clear();
        self.next_try.fill(None);
        self.watchers.iter_mut().for_each(Vec::clear);
        self.obstacles.iter_mut().for_each(SmallVec::clear);
        for train in 0..self.model.trains() {
            self.wake(train, now);
        }
    }

    fn wake(&mut self, train: usize, not_before: Seconds) {
        let Some(ready) = self.traffic.ready(train) else { return };
        let time = ready.max(not_before);
        if self.next_try[train].is_none_or(|pending| time < pending) {
            let urgent = self.model.has_deadline(self.traffic.ways(train)[0]);
            self.next_try[train] = Some(time);
            self.agenda.push(Reverse((time, if urgent { Seconds::MIN } else { ready }, train)));
        }
    }

    /// Takes the first way that is free, or arranges to try again when one may be.
    fn try_to_move(&mut self, train: usize, now: Seconds) -> Result<(), Ending> {
        let (mut obstacles, mut retry, mut open) = (SmallVec::new(), None, false);
        for op in self.traffic.ways(train) {
            let deadline = self.model.ops[op].latest.second();
            if now > deadline {
                continue;
            }
            open = true;
            let known = obstacles.len();
            obstacles.extend(self.traffic.obstacle(op));
            if obstacles.len() == known {
                self.nogoods.hold_back(&self.traffic, op, &mut obstacles);
            }
            let free_at = (obstacles.len() == known).then(|| self.traffic.free_at(op));
            if free_at.is_some_and(|time| time <= now) {
                self.advance(op, now);
                return Ok(());
            }
            let overdue = self.model.has_deadline(op).then_some(deadline + 1);
            retry = [retry, free_at, overdue].into_iter().flatten().min();
        }
        if !open {
            return self.make_way_for(train);
        }
        for obstacle in &obstacles {
            self.watchers[obstacle.train].push(train);
        }
        self.obstacles[train] = obstacles;
        match retry {
            Some(time) => self.wake(train, time),
            None if self.policy == Policy::FirstComeSafe => return self.escape_deadlock(train),
            None => {}
        }
        Ok(())
    }

    fn advance(&mut self, op: OpId, now: Seconds) {
        let train = self.model.ops[op].train;
        self.traffic.start(op, now);
        self.obstacles[train].clear();
        while let Some(watcher) = self.watchers[train].pop() {
            self.wake(watcher, now);
        }
        self.wake(train, now);
    }

    /// A train has missed a deadline: the one that was in its way must let it go first.
    fn make_way_for(&mut self, train: usize) -> Result<(), Ending> {
        let missed = self.traffic.ways(train)[0];
        let culprit =
            self.traffic.last_taking(missed).filter(|&(_, op, resource)| self.nogoods.give_way(op, resource, missed));
        let Some((start, ..)) = culprit else {
            return Err(Ending::GaveUp(format!(
                "This rule cannot keep the fixed times of {}.",
                self.task.problem.trains[train].name
            )));
        };
        let now = self.traffic.rewind(start);
        self.resume(now);
        Ok(())
    }

    /// If none of the trains that this one waits for will move again, undoes the last of their moves.
    fn escape_deadlock(&mut self, train: usize) -> Result<(), Ending> {
        let mut trains = vec![train];
        let mut searched = 0;
        while let Some(&next) = trains.get(searched) {
            if self.next_try[next].is_some() {
                return Ok(());
            }
            for obstacle in &self.obstacles[next] {
                if !trains.contains(&obstacle.train) {
                    trains.push(obstacle.train);
                }
            }
            searched += 1;
        }
        let last = trains.iter().filter_map(|&train| self.traffic.last_start(train)).max();
        let Some(start) = last.filter(|&start| !self.traffic.was_forced(start)) else { return Err(self.deadlock()) };
        self.nogoods.avoid(trains.iter().map(|&train| (train, self.traffic.position(train))).collect());
        let now = self.traffic.rewind(start);
        self.resume(now);
        Ok(())
    }

    /// The first train that holds something for which this one waits, and what that is.
    fn awaited(&self, train: usize) -> Option<(usize, usize)> {
        self.obstacles[train].iter().find_map(|obstacle| Some((obstacle.train, obstacle.resource?)))
    }

    fn operation_of(&self, train: usize) -> usize {
        self.traffic.position(train).map_or(0, |op| self.model.ops[op].number)
    }

    /// For a cycle of trains, each with the resource that it waits for.
    fn waits(&self, cycle: &[(usize, usize)]) -> Vec<Wait> {
        let wait = |(index, &(train, waits_for)): (usize, &(usize, usize))| Wait {
            train,
            operation: self.operation_of(train),
            since: self.traffic.ready(train).unwrap_or(0),
            holds: cycle[(index + cycle.len() - 1) % cycle.len()].1,
            waits_for,
        };
        cycle.iter().enumerate().map(wait).collect()
    }

    fn deadlock(&self) -> Ending {
        let mut walk_of = vec![None; self.model.trains()];
        let mut cycles: Vec<Vec<Wait>> = Vec::new();
        for start in 0..self.model.trains() {
            let (mut path, mut at) = (Vec::new(), start);
            while walk_of[at].is_none()
                && let Some((holder, resource)) = self.awaited(at)
            {
                walk_of[at] = Some(start);
                path.push((at, resource));
                at = holder;
            }
            let Some(first) = path.iter().position(|&(train, _)| train == at) else { continue };
            cycles.push(self.waits(&path[first..]));
        }
        if cycles.is_empty() {
            return Ending::GaveUp("This rule finds no way for all the trains to get through.".into());
        }
        let halted = |&train: &usize| {
            !self.obstacles[train].is_empty() && cycles.iter().flatten().all(|wait| wait.train != train)
        };
        let stuck = (0..self.model.trains()).filter(halted).collect();
        Ending::Deadlock { cycles, stuck, halted: Some(self.traffic.plan()) }
    }
}
