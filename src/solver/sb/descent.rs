//! Makes one move, and then the moves that follow from it, for as long as they lower the real cost.
//!
//! Invariant: the plan changes only for one that is cheaper than the target. A failed attempt is undone.
//! Cost: one replay for each move tried.

use rustc_hash::{FxHashMap, FxHashSet};

use super::moves::{Move, MoveKey, Moves};
use super::waits;
use crate::solver::model::OpId;
use crate::solver::simulation::{Hold, Record, Revision, Rollout};
use crate::solver::task::Task;

/// How far a move that gains nothing by itself is followed up.
#[derive(Clone, Copy)]
pub struct Effort {
    /// It ends after this many follow-ups in a row that gain nothing.
    pub follow_ups: usize,
    /// How many follow-ups in a row may themselves lose.
    pub losses: usize,
    /// Whether a move that deadlocks is rescued by holding trains further back.
    pub backs_up: bool,
}

pub struct Descent<'a> {
    task: &'a Task<'a>,
    pub rollout: Rollout<'a>,
    /// The operations that have costs.
    terms: Vec<OpId>,
    /// The work of finding moves, in the rollout's units.
    tracing: u64,
    tried: u64,
    /// The work after which it stops.
    pub budget: u64,
    /// The cost of the cheapest plan that the last attempt saw.
    pub lowest: Option<i64>,
}

impl<'a> Descent<'a> {
    pub fn new(task: &'a Task<'a>, rollout: Rollout<'a>, budget: u64) -> Self {
        let model = rollout.record().model;
        let terms = (0..model.never()).filter(|&op| !model.costs(op).is_empty()).collect();
        Self { task, rollout, terms, tracing: 0, tried: 0, budget, lowest: None }
    }

    pub fn record(&self) -> &Record<'a> {
        self.rollout.record()
    }

    pub fn work(&self) -> u64 {
        self.rollout.work() + self.tracing
    }

    pub fn is_over(&self) -> bool {
        self.work() > self.budget
            || self.task.settings.work_limit.is_some_and(|limit| self.tried >= limit)
            || self.task.must_stop()
    }

    /// The moves that could lower the plan's cost, the most promising first.
    pub fn moves(&mut self) -> Vec<Move> {
        /// Working out a wait's moves takes about as long as this many starts.
        const WORK_PER_WAIT: u64 = 10;
        let causes = waits::critical(self.record(), &self.terms);
        self.tracing += causes.work + WORK_PER_WAIT * causes.waits.len() as u64;
        Moves::new(self.record()).against(&causes)
    }

    /// Whether it got below `target`. Of the moves that are `known` now, none counts as a follow-up.
    pub fn attempt(&mut self, first: &Move, effort: Effort, known: &[Move], target: i64) -> bool {
        self.lowest = None;
        self.rollout.back_up_for_holds(effort.backs_up);
        let known = known.iter().map(|other| (other.key(), other.cost)).collect();
        let gained = self.make(first, effort, &known, target);
        if gained {
            self.release_holds();
        }
        gained
    }

    fn make(&mut self, first: &Move, effort: Effort, known: &FxHashMap<MoveKey, i64>, target: i64) -> bool {
        let revision = self.try_out(first).filter(|revision| revision.cost() < target || effort.follow_ups > 0);
        let Some(revision) = revision else { return false };
        let mut undo = vec![self.rollout.apply(revision)];
        if let Some(losses) = effort.losses.checked_sub(1).filter(|_| self.record().cost >= target) {
            let changed = self.moves().into_iter().filter(|next| known.get(&next.key()) != Some(&next.cost));
            for next in changed.take(effort.follow_ups) {
                if !self.is_over() && self.make(&next, Effort { losses, ..effort }, known, target) {
                    return true;
                }
            }
        }
        let mut tried = FxHashSet::default();
        while self.record().cost >= target {
            let Some(revision) = self.follow_up(effort.follow_ups, known, &mut tried) else {
                undo.into_iter().rev().for_each(|revision| drop(self.rollout.apply(revision)));
                return false;
            };
            undo.push(self.rollout.apply(revision));
        }
        true
    }

    /// The first gain among the moves against waits that have grown, the most grown first.
    fn follow_up(
        &mut self,
        count: usize,
        known: &FxHashMap<MoveKey, i64>,
        tried: &mut FxHashSet<MoveKey>,
    ) -> Option<Revision> {
        let growth = |next: &Move| next.cost - known.get(&next.key()).copied().unwrap_or(0);
        let mut moves = self.moves();
        moves.retain(|next| growth(next) > 0);
        moves.sort_by_cached_key(|next| -growth(next));
        for next in moves.iter().filter(|next| tried.insert(next.key())).take(count) {
            if self.is_over() {
                break;
            }
            if let Some(gain) = self.try_out(next).filter(|revision| revision.cost() < self.record().cost) {
                return Some(gain);
            }
        }
        None
    }

    fn try_out(&mut self, next: &Move) -> Option<Revision> {
        let (holds, during) = next.applied_to(self.record())?;
        self.tried += 1;
        let revision = self.rollout.replay(holds, during)?;
        self.lowest = Some(revision.cost().min(self.lowest.unwrap_or(i64::MAX)));
        Some(revision)
    }

    /// Unlocks the holds, and drops those that keep no train waiting: they would only get in the way later.
    fn release_holds(&mut self) {
        let record = self.record();
        let binds = |hold: &&Hold| {
            let taken = hold.barred.iter().find_map(|&op| Some((op, record.time(op)?)));
            taken.is_none_or(|(op, time)| time > record.ready(op))
        };
        let holds = record.holds.iter().filter(binds).map(|hold| Hold { locked: false, ..hold.clone() }).collect();
        self.rollout.set_holds(holds);
    }
}
