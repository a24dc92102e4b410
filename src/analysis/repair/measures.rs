//! Solves first without measures and then with them, so that allowing one does not make the plan worse.
//!
//! The first step's problem is a restriction of the whole, so its plan stands unless the second finds a cheaper one.

use std::sync::atomic::{AtomicI64, Ordering};

use crate::dispatch::{Plan, Problem, Restricted};
use crate::solver::{self, Method, Outcome, Progress, SectionLevel, Settings, Starts, Status};

/// `best` improves until it is stopped, so the first step gets one part in so many of its time.
const FIRST_SHARE: u32 = 3;

pub struct Steps<'a> {
    pub whole: &'a Problem,
    pub plain: &'a Restricted,
    /// The same trains at section level: without measures, and with them.
    pub sections: [&'a dyn SectionLevel; 2],
    pub method: Method,
    pub on_progress: &'a (dyn Fn(Progress<'_>) + Sync),
}

impl Steps<'_> {
    pub fn solve(&self, settings: &Settings) -> Outcome {
        let first = self.without_measures(settings);
        if !self.method.reroutes() {
            let note = format!("{} does not choose measures, so it takes only those that a train needs.", self.method);
            return Outcome { notes: first.notes.iter().cloned().chain([note]).collect(), ..first };
        }
        let shown = AtomicI64::new(first.plan.as_ref().map_or(i64::MAX, |(_, objective)| *objective));
        let stream = |progress: Progress<'_>| {
            let objective = progress.objective.unwrap_or(i64::MAX);
            let before = shown.fetch_min(objective, Ordering::Relaxed);
            (self.on_progress)(Progress {
                plan: progress.plan.filter(|_| objective < before || first.plan.is_none()),
                objective: Some(objective.min(before)).filter(|&least| least < i64::MAX),
                elapsed: first.elapsed + progress.elapsed,
                ..progress
            });
        };
        // An earlier plan with measures is worth more as a start than a new one without.
        let keeps_start =
            self.plain.narrow(&settings.start).iter().zip(&settings.start).any(|(a, b)| a.len() < b.len());
        let resumes = self.method == Method::Best && !keeps_start;
        let start = first.plan.as_ref().filter(|_| resumes).map(|(plan, _)| starts(plan, self.whole));
        let settings = Settings {
            time_limit: settings.time_limit.saturating_sub(first.elapsed),
            start: start.unwrap_or_else(|| settings.start.clone()),
            ..settings.clone()
        };
        let second = solver::solve_with_sections(self.whole, Some(self.sections[1]), self.method, &settings, &stream);
        better(first, second)
    }

    /// In the terms of the whole problem, for which it proves nothing.
    fn without_measures(&self, settings: &Settings) -> Outcome {
        let (plain, share) = (self.plain, if self.method == Method::Best { FIRST_SHARE } else { 1 });
        let settings = Settings {
            time_limit: settings.time_limit / share,
            start: plain.narrow(&settings.start),
            ..settings.clone()
        };
        let stream = |progress: Progress<'_>| {
            if let Some(plan) = progress.plan {
                (self.on_progress)(Progress { plan: Some(&plain.widen(plan)), lower_bound: None, ..progress });
            }
        };
        let sections = Narrowed { sections: self.sections[0], plain };
        let mut outcome = solver::solve_with_sections(&plain.problem, Some(&sections), self.method, &settings, &stream);
        let befores = outcome.bottlenecks.iter_mut().map(|bottleneck| &mut bottleneck.before);
        for plan in outcome.plan.iter_mut().map(|(plan, _)| plan).chain(&mut outcome.halted).chain(befores) {
            *plan = plain.widen(plan);
        }
        for wait in outcome.deadlocks.iter_mut().flatten() {
            wait.operation = plain.original(wait.train, wait.operation);
        }
        let status = match outcome.status {
            Status::Optimal => Status::Feasible,
            Status::Infeasible => Status::Unknown,
            status => status,
        };
        Outcome { status, lower_bound: None, ..outcome }
    }
}

/// In a tie, the first: no measure is taken for nothing.
fn better(first: Outcome, second: Outcome) -> Outcome {
    let objective = |outcome: &Outcome| outcome.plan.as_ref().map(|(_, objective)| *objective);
    let (elapsed, lower_bound) = (first.elapsed + second.elapsed, second.lower_bound);
    let first_plan = first.first_plan.or(second.first_plan.map(|time| first.elapsed + time));
    let keeps_first = match (objective(&first), objective(&second)) {
        (Some(own), other) => other.is_none_or(|other| own <= other),
        (None, _) => first.status == Status::Deadlock && second.status == Status::Unknown,
    };
    let kept = if keeps_first { first } else { second };
    let is_proved = objective(&kept).is_some_and(|objective| lower_bound >= Some(objective));
    Outcome { status: if is_proved { Status::Optimal } else { kept.status }, lower_bound, elapsed, first_plan, ..kept }
}

fn starts(plan: &Plan, problem: &Problem) -> Starts {
    let by_train = plan.by_train(problem.trains.len()).into_iter();
    by_train.map(|events| events.iter().map(|event| (event.operation, event.time)).collect()).collect()
}

struct Narrowed<'a> {
    sections: &'a dyn SectionLevel,
    plain: &'a Restricted,
}

impl SectionLevel for Narrowed<'_> {
    fn problem(&self) -> Option<&Problem> {
        self.sections.problem()
    }

    fn at_block_level(&self, plan: &Plan) -> Starts {
        self.plain.narrow(&self.sections.at_block_level(plan))
    }
}
