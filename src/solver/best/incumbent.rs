//! The best plan and bound so far, which the threads share.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::timeline::{Path, Score, Timeline};
use crate::dispatch::Plan;
use crate::solver::model::Model;
use crate::solver::task::Task;

/// Checking and showing a plan may take up this share of the time, as one in so many.
const PUBLISHING_SHARE: u32 = 30;

pub struct Incumbent<'a> {
    task: &'a Task<'a>,
    pub model: &'a Model,
    best: Mutex<Best>,
    cost: AtomicI64,
    bound: AtomicI64,
}

struct Best {
    score: Score,
    paths: Vec<Path>,
    published: bool,
    quiet_until: Duration,
}

impl<'a> Incumbent<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model) -> Self {
        let best = Best {
            score: Score { cost: i64::MAX, changes: 0 },
            paths: Vec::new(),
            published: true,
            quiet_until: Duration::ZERO,
        };
        Self { task, model, best: Mutex::new(best), cost: AtomicI64::new(i64::MAX), bound: AtomicI64::new(0) }
    }

    pub fn cost(&self) -> i64 {
        self.cost.load(Relaxed)
    }

    pub fn bound(&self) -> i64 {
        self.bound.load(Relaxed)
    }

    pub fn is_optimal(&self) -> bool {
        self.bound() >= self.cost()
    }

    pub fn prove(&self, bound: i64) {
        self.bound.fetch_max(bound, Relaxed);
        self.task.prove(bound);
    }

    /// Keeps a whole plan if it is the best so far.
    pub fn offer(&self, timeline: &Timeline<'_>) {
        if timeline.score.cost > self.cost() {
            return;
        }
        let mut best = self.best();
        if timeline.score < best.score {
            (best.score, best.paths, best.published) = (timeline.score, timeline.paths(), false);
            self.cost.store(timeline.score.cost, Relaxed);
            drop(best);
            self.publish_if_due();
        }
    }

    pub fn timeline(&self) -> Timeline<'a> {
        Timeline::of(self.model, &self.best().paths)
    }

    pub fn plan(&self) -> Plan {
        self.model.plan(self.best().paths.iter().flatten().copied())
    }

    pub fn publish_if_due(&self) {
        let due = self.task.elapsed() >= self.best().quiet_until;
        if due {
            self.publish();
        }
    }

    /// Hands the best plan to the task, which checks and streams it.
    pub fn publish(&self) {
        let mut best = self.best();
        if !std::mem::replace(&mut best.published, true) {
            let began = self.task.elapsed();
            self.task.offer(self.model.plan(best.paths.iter().flatten().copied()));
            best.quiet_until = began + (self.task.elapsed() - began) * PUBLISHING_SHARE;
        }
    }

    fn best(&self) -> MutexGuard<'_, Best> {
        self.best.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
