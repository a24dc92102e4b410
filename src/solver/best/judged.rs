//! Improves a plan on a cost that only the caller can work out, and of which the objective is a lower bound.
//!
//! The annealer proposes plans that may be a little worse by the objective. One is kept only if the judge finds it better.
//! Cost: one judgement for each new plan whose objective is below the best judged cost.

use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::annealing::Annealer;
use super::first_plan;
use super::insertion::Inserter;
use super::timeline::{Path, Score, Timeline};
use crate::dispatch::{Event, Plan, Problem};
use crate::solver::cost_to_go::CostToGo;
use crate::solver::model::Model;
use crate::solver::task::{Settings, Task};

/// It ends after this many moves for each train that gain nothing.
const PATIENCE: u64 = 60;

pub struct Judged<'a> {
    pub problem: &'a Problem,
    pub settings: &'a Settings,
    /// No plan costs less.
    pub bound: i64,
    /// None for a plan that will not do.
    pub judge: &'a (dyn Fn(&Plan) -> Option<i64> + Sync),
    pub on_better: &'a (dyn Fn(&Plan) + Sync),
}

impl Judged<'_> {
    /// Starts from a plan and its judged cost.
    pub fn improve(&self, plan: &Plan, cost: i64) {
        let task = &Task::new(self.problem, self.settings, &|_| {});
        if cost <= self.bound || task.must_stop() {
            return;
        }
        let model = &Model::new(self.problem).clear_of_fixed_holds();
        let (cost_to_go, mut rng) = (&CostToGo::of(model), Rng::with_seed(self.settings.seed));
        let starts = |events: Vec<Event>| events.iter().map(|event| (event.operation, event.time)).collect();
        let starts: Vec<_> = plan.by_train(model.trains()).into_iter().map(starts).collect();
        let Some(first) = first_plan::resume(task, model, &mut Inserter::new(model, cost_to_go, rng.fork()), &starts)
        else {
            return;
        };
        let best = &Mutex::new((Score { cost, ..first.score }, first.paths()));
        std::thread::scope(|scope| {
            for _ in 0..self.settings.threads {
                let inserter = Inserter::new(model, cost_to_go, rng.fork());
                scope
                    .spawn(move || self.descend(task, Annealer::new(Timeline::new(model), inserter, cost_to_go), best));
            }
        });
    }

    fn descend(&self, task: &Task<'_>, mut annealer: Annealer<'_>, best: &Mutex<(Score, Vec<Path>)>) {
        let (model, lock) = (annealer.timeline.model, || best.lock().unwrap_or_else(PoisonError::into_inner));
        let (mut seen, mut idle) = (FxHashSet::default(), 0);
        for _ in 0..self.settings.work_limit.unwrap_or(u64::MAX) {
            let (score, paths) = lock().clone();
            if task.must_stop() || score.cost <= self.bound || idle > PATIENCE * model.trains() as u64 {
                return;
            }
            annealer.timeline = Timeline::of(model, &paths);
            annealer.step((score.cost - annealer.timeline.score.cost) as f64 / 2.0);
            idle += 1;
            if annealer.timeline.score >= score || annealer.timeline.paths() == paths {
                continue;
            }
            let plan = model.plan(annealer.timeline.paths().into_iter().flatten());
            let events: Vec<_> = plan.events.iter().map(|event| (event.train, event.operation, event.time)).collect();
            let Some(cost) = seen.insert(FxBuildHasher.hash_one(events)).then(|| (self.judge)(&plan)).flatten() else {
                continue;
            };
            let (judged, mut best) = (Score { cost, ..annealer.timeline.score }, lock());
            if judged < best.0 {
                (*best, idle) = ((judged, annealer.timeline.paths()), 0);
                (self.on_better)(&plan);
            }
        }
    }
}
