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
    fits_timeline: bool,
    published: bool,
    quiet_until: Duration,
}

impl<'a> Incumbent<'a> {
    pub fn new(task: &'a Task<'a>, model: &'a Model) -> Self {
        let best = Best {
            score: Score { cost: i64::MAX, changes: 0 },
            paths: Vec::new(),
            fits_timeline: false,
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
        if self.bound.fetch_max(bound, Relaxed) <= bound {
            self.task.prove(bound);
        }
    }

    /// Keeps a whole plan if it is the best so far.
    pub fn offer(&self, timeline: &Timeline<'_>) {
        self.keep(timeline.score, true, || timeline.paths());
    }

    /// As [`Self::offer`], for a plan that did not come from a timeline.
    pub fn offer_paths(&self, paths: Vec<Path>) {
        let mut timeline = Timeline::of(self.model, &paths);
        let score = timeline.score;
        if timeline.settle_all().is_ok() {
            self.offer(&timeline);
        }
        if score.cost < self.cost() {
            self.keep(score, false, || paths);
        }
    }

    fn keep(&self, score: Score, fits_timeline: bool, paths: impl FnOnce() -> Vec<Path>) {
        if score.cost > self.cost() {
            return;
        }
        let mut best = self.best();
        if score < best.score {
            (best.score, best.paths, best.fits_timeline, best.published) = (score, paths(), fits_timeline, false);
            self.cost.store(score.cost, Relaxed);
            drop(best);
            self.publish_if_due();
        }
    }

    pub fn paths(&self) -> Vec<Path> {
        self.best().paths.clone()
    }

    /// None for a plan that needs a release to be no longer than the problem demands, where a timeline pads it.
    pub fn timeline(&self) -> Option<Timeline<'a>> {
        let best = self.best();
        best.fits_timeline.then(|| Timeline::of(self.model, &best.paths))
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
