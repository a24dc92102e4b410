//! One solve on a worker thread, of a scenario or of a bare problem.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, channel};
use std::time::{Duration, Instant};

use eframe::egui::Context;

use super::{ListedPlan, Outcome};
use crate::analysis::{
    Improvement, LocalRepair, Report, Request, Survey, repair, repair_locally, replan, solve_problem,
};
use crate::app::job::{Crash, Job};
use crate::dispatch::Problem;
use crate::railway::{NamedPlan, Routes, Scenario, Schedule};
use crate::solver::Settings;

/// Laying out a plan takes time in step with its trains, so large ones are repainted less often.
const REPAINT_PER_TRAIN: Duration = Duration::from_micros(600);

/// The snapshot that is solved.
#[derive(Clone)]
pub enum Subject {
    Scenario(Box<Scenario>),
    Problem(Arc<Problem>),
}

/// A plan for an earlier snapshot, laid out. A solve first repairs only the part of it that the edits since reach.
pub type Basis = (Arc<NamedPlan>, Arc<Survey>);

/// The objective and the lower bound at one moment of a solve.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    pub elapsed: Duration,
    pub objective: Option<i64>,
    pub lower_bound: Option<i64>,
}

/// Dropping it cancels the solver.
pub struct Solve {
    pub name: String,
    pub request: Request,
    /// That of the document when the solve began.
    pub generation: u64,
    subject: Subject,
    job: Job<Report>,
    improvements: Receiver<Improvement>,
    local: Receiver<LocalRepair>,
    /// That of the local repair. The whole solve's plans are shown only once they cost less.
    local_objective: Option<i64>,
    began: Instant,
    /// A plan that has not been shown yet, with its objective.
    unshown: Option<(Schedule, i64)>,
    shown_at: Option<Instant>,
}

impl Subject {
    fn solve(&self, request: &Request, on_improvement: &(dyn Fn(Improvement) + Sync)) -> Report {
        match self {
            Self::Scenario(scenario) if request.settings.keeps_to_start => replan(scenario, request, on_improvement),
            Self::Scenario(scenario) => repair(scenario, request, on_improvement),
            Self::Problem(problem) => {
                let settings = Settings { keep_routes: request.routes == Routes::Fixed, ..request.settings.clone() };
                solve_problem(problem, request.method, &settings, &|step| {
                    let (objective, lower_bound, elapsed) = (step.objective, step.lower_bound, step.elapsed);
                    on_improvement(Improvement { schedule: None, objective, lower_bound, elapsed });
                })
            }
        }
    }
}

impl Solve {
    pub fn start(
        ctx: &Context,
        name: String,
        request: Request,
        subject: Subject,
        generation: u64,
        basis: Option<Basis>,
    ) -> Self {
        let ((sender, improvements), (local_sender, local)) = (channel(), channel());
        let (snapshot, mut order, waker) = (subject.clone(), request.clone(), ctx.clone());
        let job = Job::spawn(ctx, move || {
            if let (Some((plan, survey)), Subject::Scenario(scenario)) = (basis, &snapshot)
                && let Some(repaired) = repair_locally(&plan, &survey, scenario, &order)
            {
                order.start = Some(repaired.schedule.clone());
                local_sender.send(repaired).ok();
                waker.request_repaint();
            }
            snapshot.solve(&order, &|improvement| {
                sender.send(improvement).ok();
                waker.request_repaint();
            })
        });
        let began = Instant::now();
        Self {
            name,
            request,
            generation,
            subject,
            job,
            improvements,
            local,
            local_objective: None,
            began,
            unshown: None,
            shown_at: None,
        }
    }

    pub fn is_live(&self) -> bool {
        self.name == ListedPlan::LIVE
    }

    pub fn has_shown_a_plan(&self) -> bool {
        self.shown_at.is_some()
    }

    /// The share of the time limit that has gone.
    pub fn progress(&self) -> f32 {
        self.began.elapsed().div_duration_f32(self.request.settings.time_limit)
    }

    /// The solver ends soon, and reports its best plan so far.
    pub fn stop(&self) {
        self.request.settings.cancel.cancel();
    }

    pub fn poll(&self) -> Option<Result<Report, Crash>> {
        self.job.poll()
    }

    /// An outcome as an entry in the scenario's list of plans. A bare problem has no such list.
    pub fn listed(&self, outcome: Outcome) -> Option<ListedPlan> {
        Some(ListedPlan::new(self.name.clone(), outcome, self.scenario()?.clone(), self.generation))
    }

    fn scenario(&self) -> Option<&Scenario> {
        if let Subject::Scenario(scenario) = &self.subject { Some(scenario) } else { None }
    }

    /// Takes in what the solver has sent, and returns its best plan if that is due to be shown.
    pub fn collect(&mut self, samples: &mut Vec<Sample>) -> Option<ListedPlan> {
        if let Ok(LocalRepair { schedule, objective, survey }) = self.local.try_recv() {
            self.local_objective = Some(objective);
            return self.shown(schedule, objective, None).map(|listed| listed.with_survey(survey));
        }
        for Improvement { schedule, objective, lower_bound, elapsed } in self.improvements.try_iter() {
            samples.push(Sample { elapsed, objective, lower_bound });
            let gain = objective.filter(|&objective| self.local_objective.is_none_or(|local| objective < local));
            self.unshown = schedule.zip(gain).or(self.unshown.take());
        }
        let pause = REPAINT_PER_TRAIN * self.scenario()?.trains.len() as u32;
        let is_due = self.shown_at.is_none_or(|shown| shown.elapsed() >= pause);
        let (schedule, objective) = self.unshown.take_if(|_| is_due)?;
        self.shown(schedule, objective, samples.last().and_then(|sample| sample.lower_bound))
    }

    fn shown(&mut self, schedule: Schedule, objective: i64, lower_bound: Option<i64>) -> Option<ListedPlan> {
        self.shown_at = Some(Instant::now());
        self.listed(Outcome::Plan(Arc::new(NamedPlan {
            name: self.name.clone(),
            method: self.request.method.to_string(),
            routes: if self.request.method.reroutes() { self.request.routes } else { Routes::Fixed },
            objective,
            lower_bound,
            notes: Vec::new(),
            outdated: false,
            schedule,
        })))
    }
}

impl Drop for Solve {
    fn drop(&mut self) {
        self.request.settings.cancel.abandon();
    }
}
