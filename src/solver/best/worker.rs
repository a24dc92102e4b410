//! One thread's rounds of annealing, each longer than the one before.

use std::time::Duration;

use super::annealing::Annealer;
use super::incumbent::Incumbent;
use super::insertion::Inserter;
use super::prover::Prover;
use super::timeline::Timeline;
use crate::solver::cost_to_go::CostToGo;
use crate::solver::task::Task;

/// The moves for each train in the first round, which accepts nothing worse, and in the longest.
const FIRST_ROUND: u64 = 4;
const LONGEST_ROUND: u64 = 1500;
const GROWTH: u64 = 3;
/// A round's first temperature, against the typical excess, and its last against its first.
const HEAT: f64 = 0.8;
const COOLING: f64 = 0.03;
/// A move takes about as long as this much of a prover's work for each of a train's operations.
const WORK_PER_MOVE: u64 = 80;
/// Enough to settle a tiny problem outright.
const LEAST_WORK: u64 = 200_000;
/// After a stop, how long undoing needless changes may still take.
const TIDYING: Duration = Duration::from_millis(40);

pub struct Worker<'a> {
    task: &'a Task<'a>,
    incumbent: &'a Incumbent<'a>,
    annealer: Annealer<'a>,
    moves: u64,
}

impl<'a> Worker<'a> {
    pub fn new(
        task: &'a Task<'a>,
        incumbent: &'a Incumbent<'a>,
        cost_to_go: &'a CostToGo,
        inserter: Inserter<'a>,
    ) -> Self {
        let empty = Timeline::new(incumbent.model);
        Self { task, incumbent, annealer: Annealer::new(empty, inserter, cost_to_go), moves: 0 }
    }

    fn is_done(&self) -> bool {
        self.incumbent.is_optimal()
            || self.task.must_stop()
            || self.task.settings.work_limit.is_some_and(|limit| self.moves >= limit)
    }

    /// A prover gets up to a share of each round.
    pub fn run(&mut self, mut prover: Option<(Prover<'_>, f64)>) {
        let model = self.incumbent.model;
        let mut length = FIRST_ROUND * model.trains() as u64;
        let mut heat = 0.0;
        while !self.is_done() {
            let proving = prover.as_ref().filter(|_| heat > 0.0).map_or(0.0, |(prover, most)| prover.promise() * most);
            let moves = (length as f64 * (1.0 - proving)) as u64;
            self.anneal(moves, heat);
            if moves > 0 {
                self.tidy(&|worker| worker.is_done());
            }
            if let Some((prover, most)) = prover.as_mut().filter(|_| !self.is_done()) {
                let work = length * WORK_PER_MOVE * (model.ops.len() / model.trains()) as u64;
                prover.tighten(LEAST_WORK.max((work as f64 * *most) as u64));
                self.moves += length - moves;
            }
            length = (length * GROWTH).min(LONGEST_ROUND * model.trains() as u64);
            // No one heat suits all problems, so each round draws its own.
            heat = HEAT * (2.0 * self.annealer.inserter.rng.f64() - 1.0).exp();
        }
    }

    /// Cools from the best plan on, over a number of moves or what is left before the limit.
    fn anneal(&mut self, length: u64, heat: f64) {
        let Some(timeline) = self.incumbent.timeline() else { return self.moves += length };
        self.annealer.timeline = timeline;
        let settings = self.task.settings;
        let length = settings.work_limit.map_or(length, |limit| length.min(limit - self.moves));
        let hottest = heat * self.annealer.typical_excess();
        let began = self.task.elapsed();
        let left = settings.time_limit.saturating_sub(began).as_secs_f64();
        for step in 0..length {
            if self.is_done() {
                return;
            }
            let by_time =
                if settings.work_limit.is_some() { 0.0 } else { (self.task.elapsed() - began).as_secs_f64() / left };
            let progress = by_time.max(step as f64 / length as f64);
            self.annealer.step(hottest * COOLING.powf(progress));
            self.incumbent.offer(&self.annealer.timeline);
            self.moves += 1;
            if step.is_multiple_of(64) {
                self.incumbent.publish_if_due();
            }
        }
    }

    /// Undoes the best plan's changes of track and order that gain nothing.
    fn tidy(&mut self, must_stop: &dyn Fn(&Self) -> bool) {
        /// It ends after this many passes in a row that undo nothing.
        const PATIENCE: u32 = 6;
        if !self.incumbent.model.has_timetable || must_stop(self) {
            return;
        }
        let Some(timeline) = self.incumbent.timeline() else { return };
        self.annealer.timeline = timeline;
        let mut idle = 0;
        while idle < PATIENCE && !must_stop(self) {
            let before = self.annealer.timeline.score;
            for train in 0..self.incumbent.model.trains() {
                if self.annealer.timeline.is_changed(train) && !must_stop(self) {
                    self.annealer.tidy(train, idle % 2 == 0);
                }
            }
            idle = if self.annealer.timeline.score < before { 0 } else { idle + 1 };
        }
        self.incumbent.offer(&self.annealer.timeline);
    }

    pub fn finish(&mut self) {
        let settings = self.task.settings;
        if settings.cancel.is_abandoned() {
            return;
        }
        let end = self.task.elapsed() + TIDYING.min(settings.time_limit / 10);
        if settings.work_limit != Some(0) {
            self.tidy(&|worker| worker.task.must_stop() && worker.task.elapsed() >= end);
        }
        self.incumbent.publish();
    }
}
