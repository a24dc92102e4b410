//! Every deadlock that first come, first served runs into.
//!
//! A plain run halts at its first deadlocks, and the trains behind never get to theirs. So a second
//! run takes the trains of each deadlock off as it forms, and goes on.

use super::{Policy, Simulation};
use crate::dispatch::{Plan, Problem, Seconds};
use crate::solver::model::Model;
use crate::solver::outcome::{Ending, Wait};
use crate::solver::task::{Settings, Task};

pub struct Deadlocks {
    /// In the order in which they form.
    pub cycles: Vec<Vec<Wait>>,
    /// The trains that are held up for good behind one, each with its operation.
    pub stuck: Vec<(usize, usize)>,
    /// The events of the plain run, and of the second if there is one. Neither need be a plan.
    pub halted: Plan,
    pub resumed: Option<Plan>,
}

/// Runs `fcfs`, with no time limit: it goes back only to keep a fixed time, once for each.
pub fn first_come_deadlocks(problem: &Problem) -> Deadlocks {
    let (settings, model) = (Settings::default(), Model::new(problem));
    let task = Task::new(problem, &settings, &|_| {});
    let mut simulation = Simulation::new(&task, &model, Policy::FirstCome);
    simulation.run_through(false);
    let halted = simulation.traffic.plan();
    let Ending::Deadlock { stuck, cycles: first, .. } = simulation.deadlock() else {
        return Deadlocks { cycles: Vec::new(), stuck: Vec::new(), halted, resumed: None };
    };
    let held_up = stuck.into_iter().chain(first.iter().flatten().map(|wait| wait.train));
    let mut stuck: Vec<_> = held_up.map(|train| (train, simulation.operation_of(train))).collect();

    simulation.traffic.truncate(0);
    let cycles = simulation.run_through(true);
    // One that still halts waits for a closure, and not for a deadlock.
    let is_through = |train: usize| simulation.traffic.ways(train).is_empty();
    stuck.retain(|&(train, _)| is_through(train) && cycles.iter().flatten().all(|wait| wait.train != train));
    Deadlocks { cycles, stuck, halted, resumed: Some(simulation.traffic.plan()) }
}

impl Simulation<'_> {
    /// Returns the deadlocks whose trains were taken off.
    fn run_through(&mut self, takes_off: bool) -> Vec<Vec<Wait>> {
        // Each with the length of the history before it, since going back can undo one.
        let mut cycles: Vec<(usize, Vec<Wait>)> = Vec::new();
        self.resume(0);
        while self.next_time().is_some() {
            let Some((train, now)) = self.next_to_try() else { continue };
            if self.try_to_move(train, now).is_err() {
                // It cannot keep a fixed time. The others may still run into a deadlock.
                self.take_off(train, now);
            }
            cycles.retain(|(before, _)| *before < self.traffic.history().len());
            if let Some(cycle) = takes_off.then(|| self.cycle_through(train)).flatten() {
                let before = self.traffic.history().len();
                cycle.iter().for_each(|wait| self.take_off(wait.train, now));
                cycles.push((before, cycle));
            }
        }
        cycles.into_iter().map(|(_, cycle)| cycle).collect()
    }

    fn cycle_through(&self, train: usize) -> Option<Vec<Wait>> {
        let (mut path, mut at) = (Vec::new(), train);
        while path.iter().all(|&(waiting, _)| waiting != at) {
            let (holder, resource) = self.awaited(at).filter(|_| self.next_try[at].is_none())?;
            path.push((std::mem::replace(&mut at, holder), resource));
        }
        let first = (0..path.len()).min_by_key(|&index| path[index].0)?;
        path.rotate_left(first);
        (at == train).then(|| self.waits(&path))
    }

    fn take_off(&mut self, train: usize, now: Seconds) {
        self.advance(self.model.ops_of(train).end - 1, now);
        self.next_try[train] = None;
    }
}
