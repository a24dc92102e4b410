//! Solves each instance with each method.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::sets::{Instance, Set};
use crate::analysis::{Request, repair};
use crate::railway::{Effect, Level, Routes, Scenario, Seconds, Severity};
use crate::solver::{Method, Settings, Status};

/// What to run. Whatever is left out is the set's own.
pub struct Experiment {
    pub sets: Vec<Set>,
    pub methods: Vec<Method>,
    pub level: Option<Level>,
    pub routes: Option<Routes>,
    /// Its seed draws the instances, and its threads each take one solve at a time.
    pub settings: Settings,
}

/// One method on one instance.
#[derive(Clone, Debug)]
pub struct Trial {
    pub set: Set,
    pub instance: String,
    pub severity: Option<Severity>,
    pub method: Method,
    pub routes: Routes,
    pub status: Status,
    pub objective: Option<i64>,
    pub lower_bound: Option<i64>,
    pub trains: usize,
    pub total_delay: Option<Seconds>,
    /// The part of it that falls on trains that were not disrupted.
    pub knock_on: Option<Seconds>,
    /// The other method that completed or repaired the plan.
    pub finished_by: Option<&'static str>,
    pub time: Duration,
    pub notes: Vec<String>,
}

impl Experiment {
    /// `on_trial` gets how many trials are done, and how many there are. A cancel leaves out the rest.
    pub fn run(&self, scenario: &Scenario, on_trial: &(dyn Fn(usize, usize) + Sync)) -> Vec<Trial> {
        let instances: Vec<_> = self.sets.iter().flat_map(|set| set.instances(scenario, self.settings.seed)).collect();
        let work: Vec<_> = instances
            .iter()
            .flat_map(|instance| self.methods_for(instance.set).into_iter().map(move |method| (instance, method)))
            .collect();
        let (next, done) = (AtomicUsize::new(0), AtomicUsize::new(0));
        let worker = || {
            let indices =
                std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&index| index < work.len());
            let trials = indices.map(|index| (index, self.trial(work[index].0, work[index].1)));
            let whole = trials.take_while(|_| !self.settings.cancel.is_cancelled());
            whole.inspect(|_| on_trial(done.fetch_add(1, Ordering::Relaxed) + 1, work.len())).collect::<Vec<_>>()
        };
        let mut trials: Vec<_> = std::thread::scope(|scope| {
            let workers: Vec<_> = (0..self.settings.threads).map(|_| scope.spawn(worker)).collect();
            workers
                .into_iter()
                .flat_map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
                .collect()
        });
        trials.sort_by_key(|&(index, _)| index);
        trials.into_iter().map(|(_, trial)| trial).collect()
    }

    fn methods_for(&self, set: Set) -> Vec<Method> {
        if self.methods.is_empty() { set.usual_methods() } else { self.methods.clone() }
    }

    fn trial(&self, instance: &Instance, method: Method) -> Trial {
        let scenario = &instance.scenario;
        let request = Request {
            method,
            level: self.level.unwrap_or(instance.set.level()),
            routes: self.routes.unwrap_or_else(|| Routes::fair_for(&self.methods_for(instance.set))),
            settings: Settings { threads: 1, ..self.settings.clone() },
            start: None,
        };
        let report = repair(scenario, &request, &|_| {});
        let disrupts = |effect: &Effect, id| match effect {
            Effect::LateStart { train, .. } => *train == id,
            Effect::Slow { trains, .. } => trains.contains(&id),
            Effect::Closure { place, .. } => {
                scenario.trains[id].stretches(&scenario.network).iter().any(|stretch| place.is_on(stretch.track))
            }
        };
        let spared = |&(train, _): &(_, Seconds)| !scenario.effects().any(|effect| disrupts(effect, train));
        Trial {
            set: instance.set,
            instance: instance.name.clone(),
            severity: instance.severity,
            method,
            routes: report.routes,
            status: report.status,
            objective: report.objective,
            lower_bound: report.lower_bound,
            trains: scenario.running().count(),
            total_delay: report.total_delay(),
            knock_on: report
                .schedule
                .as_ref()
                .map(|schedule| schedule.delays(scenario).filter(spared).map(|(_, delay)| delay).sum()),
            finished_by: report.finished_by,
            time: report.elapsed,
            notes: report.notes,
        }
    }
}
