//! A discrete-event simulation of the rules that dispatchers use: `keep-order`, `fcfs` and `fcfs-safe`.
//!
//! The rules do not look ahead. Where they miss a deadline, or `fcfs-safe` runs into a deadlock, the
//! simulation records a nogood and backtracks to the move that did it.
//!
//! Invariant: the history is the start of a valid plan.
//! Cost: O(n log t) for n operations of t trains. Backtracking is exponential at worst, and rare.

mod deadlocks;
mod holds;
mod nogoods;
mod record;
mod rollout;
mod traffic;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::model::{Model, OpId};
use super::outcome::{Ending, Wait};
use super::task::Task;
use crate::dispatch::{Plan, Seconds};
pub use deadlocks::first_come_deadlocks;
pub use holds::Hold;
use holds::Holds;
use nogoods::Nogoods;
pub use record::{Record, Revision};
pub use rollout::Rollout;
use traffic::{Obstacle, Traffic};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Policy {
    /// Each resource goes to the trains in the timetable's order. Routes must be fixed.
    KeepOrder,
    FirstCome,
    FirstComeSafe,
}

pub fn run(task: &Task<'_>, model: &Model, policy: Policy) -> Result<(), Ending> {
    task.offer(plan(task, model, policy)?);
    Ok(())
}

pub fn plan(task: &Task<'_>, model: &Model, policy: Policy) -> Result<Plan, Ending> {
    match policy {
        // Making way for a closure can undo a deadlock too, so only a run without look-ahead
        // shows whether any is needed.
        Policy::FirstComeSafe => play(task, model, Policy::FirstCome).or_else(|_| play(task, model, policy)),
        _ => play(task, model, policy),
    }
}

fn play(task: &Task<'_>, model: &Model, policy: Policy) -> Result<Plan, Ending> {
    let mut simulation = Simulation::new(task, model, policy);
    simulation.resume(0);
    while simulation.next_time().is_some() {
        simulation.try_next()?;
    }
    if simulation.traffic.is_through() { Ok(simulation.traffic.plan()) } else { Err(simulation.deadlock()) }
}

struct Simulation<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    policy: Policy,
    traffic: Traffic<'a>,
    nogoods: Nogoods,
    holds: Holds,
    /// When to try which train; within a second, those that have waited longest come first.
    agenda: BinaryHeap<Reverse<(Seconds, Seconds, usize)>>,
    next_try: Vec<Option<Seconds>>,
    /// For each train, what kept it from each of its ways when it was last tried.
    obstacles: Vec<SmallVec<[Obstacle; 2]>>,
    /// For each train, those to try again when it moves.
    watchers: Vec<Vec<usize>>,
    /// How often a train was tried, as a measure of effort that does not depend on the machine.
    tries: u64,
    /// No backtrack has undone any of this many first starts.
    untouched: usize,
    /// Whether to backtrack from a deadlock that a locked hold is part of, rather than give up.
    backs_up_for_holds: bool,
}

impl<'a> Simulation<'a> {
    fn new(task: &'a Task<'a>, model: &'a Model, policy: Policy) -> Self {
        Self {
            task,
            model,
            policy,
            traffic: Traffic::new(model, policy == Policy::KeepOrder),
            nogoods: Nogoods::default(),
            holds: Holds::new(model.trains()),
            agenda: BinaryHeap::new(),
            next_try: vec![None; model.trains()],
            obstacles: vec![SmallVec::new(); model.trains()],
            watchers: vec![Vec::new(); model.trains()],
            tries: 0,
            untouched: 0,
            backs_up_for_holds: false,
        }
    }

    /// None once no train will move again.
    fn next_time(&self) -> Option<Seconds> {
        self.agenda.peek().map(|&Reverse((time, ..))| time)
    }

    /// Takes the next entry off the agenda. None if a later one has replaced it.
    fn next_to_try(&mut self) -> Option<(usize, Seconds)> {
        let Reverse((now, _, train)) = self.agenda.pop()?;
        self.next_try[train].take_if(|time| *time == now).map(|_| (train, now))
    }

    fn try_next(&mut self) -> Result<(), Ending> {
        if let Some((train, now)) = self.next_to_try() {
            self.try_to_move(train, now)?;
        }
        self.tries += 1;
        if self.tries.is_multiple_of(256) { self.task.go_on() } else { Ok(()) }
    }

    /// Undoes a start and all after it, and goes on from a time.
    fn backtrack(&mut self, start: usize, now: Seconds) {
        self.traffic.truncate(start);
        self.untouched = self.untouched.min(start);
        self.resume(now);
    }

    fn resume(&mut self, now: Seconds) {
        self.tries += self.model.trains() as u64 / 2;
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
        for &op in self.traffic.ways(train) {
            let deadline = self.model.ops[op].latest.second();
            if now > deadline {
                continue;
            }
            open = true;
            let known = obstacles.len();
            obstacles.extend(self.traffic.obstacle(op));
            if obstacles.len() == known {
                obstacles.extend(self.holds.obstacle(&self.traffic, op));
            }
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
        self.backtrack(start, self.traffic.history()[start].time);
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
        if trains.iter().any(|&train| self.holds.is_holding(&self.traffic, train)) {
            if let Some(&held) = trains.iter().find(|&&train| self.holds.lift(&self.traffic, train)) {
                self.retry_from_ready(held);
                return Ok(());
            }
            if !self.backs_up_for_holds {
                return Err(Ending::Stopped);
            }
            self.nogoods.learn_for_now();
        }
        let last = trains.iter().filter_map(|&train| self.traffic.last_start(train)).max();
        let Some(start) = last.filter(|&start| !self.traffic.was_forced(start)) else { return Err(self.deadlock()) };
        self.nogoods.avoid(trains.iter().map(|&train| (train, self.traffic.position(train))).collect());
        self.backtrack(start, self.traffic.history()[start].time);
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

    /// Goes back to when a train was ready to move.
    fn retry_from_ready(&mut self, train: usize) {
        let ready = self.traffic.ready(train).unwrap_or(0);
        let earlier = self.traffic.history().partition_point(|start| start.time < ready);
        self.backtrack(self.traffic.last_start(train).map_or(earlier, |last| earlier.max(last + 1)), ready);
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
