//! Solves with the least times that trains could keep, and then drives the plan.
//!
//! No driven train beats those times, so a driven plan is a plan of the same problem, and its bound still holds.

use std::borrow::Cow;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::Improvement;
use crate::dispatch::{Plan, check};
use crate::railway::{DrivenPlan, Lowered, Scenario, Schedule, Undrivable, format_duration};
use crate::solver::{Judged, Method, Outcome, Progress, Settings, Status};

/// How often a method tries again, when a driven train would miss a closure or a pin.
const MOST_ATTEMPTS: usize = 12;

pub type Solve<'a> = &'a dyn Fn(&Lowered, &Settings, &(dyn Fn(Progress<'_>) + Sync)) -> Outcome;

pub struct Driving<'a> {
    scenario: &'a Scenario,
    lowered: &'a Lowered,
    on_improvement: &'a (dyn Fn(Improvement) + Sync),
    began: Instant,
    found: Mutex<Found>,
}

#[derive(Default)]
struct Found {
    best: Option<Candidate>,
    first_plan: Option<Duration>,
    lower_bound: Option<i64>,
    /// How long driving one plan has last taken.
    effort: Duration,
}

struct Candidate {
    cost: i64,
    undriven: Plan,
    driven: DrivenPlan,
}

impl<'a> Driving<'a> {
    pub fn new(scenario: &'a Scenario, lowered: &'a Lowered, on_improvement: &'a (dyn Fn(Improvement) + Sync)) -> Self {
        Self { scenario, lowered, on_improvement, began: Instant::now(), found: Mutex::default() }
    }

    /// The outcome has the driven plan and its objective.
    pub fn solve(&self, method: Method, settings: &Settings, solve: Solve<'_>) -> (Outcome, Option<Schedule>) {
        let is_best = method == Method::Best;
        let remaining = |share: u32| {
            let time_limit = settings.time_limit.saturating_sub(self.began.elapsed() + self.found().effort) / share;
            Settings { time_limit, ..settings.clone() }
        };
        // Which plans are streamed depends on the clock, and a run with a work limit has to repeat.
        let judges_stream = is_best && settings.work_limit.is_none();
        let (mut lowered, mut attempts) = (Cow::Borrowed(self.lowered), 0);
        let (mut outcome, last) = loop {
            let stream = |progress: Progress<'_>| {
                self.prove(progress.lower_bound.filter(|_| attempts == 0));
                progress.plan.filter(|_| judges_stream).inspect(|plan| _ = self.offer(plan));
            };
            // `best` keeps half of its time for judging by the driven cost.
            let mut outcome = solve(&lowered, &remaining(1 + u32::from(is_best)), &stream);
            if is_best && outcome.plan.is_none() && outcome.status == Status::Unknown {
                outcome = solve(&lowered, &remaining(1), &stream);
            }
            self.prove(outcome.lower_bound.filter(|_| attempts == 0));
            attempts += 1;
            match outcome.plan.as_ref().map(|(plan, _)| self.offer(plan)) {
                Some(Err(why))
                    if attempts < MOST_ATTEMPTS
                        && !settings.cancel.is_cancelled()
                        && why.add_margin(&mut lowered.to_mut().problem) => {}
                last => break (outcome, last),
            }
        };
        if attempts > 1 && outcome.status == Status::Infeasible {
            outcome.status = Status::Unknown;
            outcome.notes.push(
                "There is a plan only for trains that stop and start for free: driven ones miss a closure or a pin."
                    .into(),
            );
        }
        match last {
            Some(Ok(cost)) if is_best => outcome.notes.extend(self.improve(cost, &remaining(1))),
            Some(Err(why)) if self.found().best.is_none() => {
                outcome.status = Status::Unknown;
                outcome.notes.push(why.to_string());
            }
            _ => {}
        }
        self.finish(outcome)
    }

    /// Returns a note if it beats the driven cost of the plan that is best at fixed speed.
    fn improve(&self, at_fixed_speed: i64, settings: &Settings) -> Option<String> {
        let (start, cost) = self.found().best.as_ref().map(|best| (best.undriven.clone(), best.cost))?;
        let judged = Judged {
            problem: &self.lowered.problem,
            settings,
            bound: { self.found().lower_bound.unwrap_or(0) },
            judge: &|plan| self.drive(plan).ok().map(|candidate| candidate.cost),
            on_better: &|plan| _ = self.offer(plan),
        };
        judged.improve(&start, cost);
        let gain = at_fixed_speed - self.found().best.as_ref()?.cost;
        (gain > 0).then(|| {
            format!("This plan costs {} less than driving the one that is best at fixed speed.", format_duration(gain))
        })
    }

    fn drive(&self, plan: &Plan) -> Result<Candidate, Undrivable> {
        let began = Instant::now();
        let driven = self.lowered.drive(self.scenario, &self.lowered.wait_at_platforms(plan))?;
        let checked = check(&self.lowered.problem, &driven.plan);
        debug_assert!(checked.is_ok(), "driving made an invalid plan: {checked:?}");
        self.found().effort = began.elapsed();
        Ok(Candidate { cost: checked.map_err(|_| Undrivable::Unsettled)?, undriven: plan.clone(), driven })
    }

    /// Keeps a plan if, driven, it costs no more than the one before.
    fn offer(&self, plan: &Plan) -> Result<i64, Undrivable> {
        if let Some(best) = self.found().best.as_ref().filter(|best| best.undriven == *plan) {
            return Ok(best.cost);
        }
        let candidate = self.drive(plan)?;
        let (cost, mut found, elapsed) = (candidate.cost, self.found(), self.began.elapsed());
        if found.best.as_ref().is_none_or(|best| cost <= best.cost) {
            let schedule = Some(self.lowered.driven_schedule(self.scenario, &candidate.driven));
            (self.on_improvement)(Improvement {
                schedule,
                objective: Some(cost),
                lower_bound: found.lower_bound,
                elapsed,
            });
            found.first_plan.get_or_insert(elapsed);
            found.best = Some(candidate);
        }
        Ok(cost)
    }

    fn prove(&self, lower_bound: Option<i64>) {
        let mut found = self.found();
        if lower_bound > found.lower_bound {
            found.lower_bound = lower_bound;
            let objective = found.best.as_ref().map(|best| best.cost);
            (self.on_improvement)(Improvement {
                schedule: None,
                objective,
                lower_bound,
                elapsed: self.began.elapsed(),
            });
        }
    }

    fn finish(&self, outcome: Outcome) -> (Outcome, Option<Schedule>) {
        let Found { best, first_plan, lower_bound, .. } = std::mem::take(&mut *self.found());
        let schedule = best.as_ref().map(|best| self.lowered.driven_schedule(self.scenario, &best.driven));
        let status = match &best {
            Some(best) if lower_bound >= Some(best.cost) => Status::Optimal,
            Some(_) => Status::Feasible,
            None => outcome.status,
        };
        let (plan, lower_bound) =
            (best.map(|best| (best.driven.plan, best.cost)), lower_bound.filter(|_| status != Status::Infeasible));
        (Outcome { status, plan, lower_bound, first_plan, elapsed: self.began.elapsed(), ..outcome }, schedule)
    }

    fn found(&self) -> MutexGuard<'_, Found> {
        self.found.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
