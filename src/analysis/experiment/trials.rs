//! Solves each instance with each method.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::sets::{Instance, Set};
use crate::analysis::{Request, repair};
use crate::railway::{Effect, Level, Routes, Scenario, Seconds, Severity};
use crate::solver::{Method, Settings, Status};

/// What to run. Whatever is left out is the set's own.
#[derive(Clone, Debug)]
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
        let done = AtomicUsize::new(0);
        let trial = |&(instance, method): &(&Instance, Method)| {
            let trial = Some(self.trial(instance, method)).filter(|_| !self.settings.cancel.is_cancelled())?;
            on_trial(done.fetch_add(1, Ordering::Relaxed) + 1, work.len());
            Some(trial)
        };
        // Solves differ widely in length, so each is a job of its own.
        self.settings.in_thread_pool(|| work.par_iter().with_max_len(1).filter_map(trial).collect())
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
            Effect::Closure { place, .. } | Effect::SpeedRestriction { place, .. } => {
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
