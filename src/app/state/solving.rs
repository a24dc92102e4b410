//! Which solve runs when, and what becomes of its result. One runs at a time.

use std::collections::VecDeque;
use std::sync::Arc;
use std::time::Duration;

use eframe::egui::Context;

use super::solve::{Sample, Solve, Subject};
use super::{ListedPlan, Notice, OpenProblem, Outcome, PlanChoice, Selection, Session};
use crate::analysis::{Bottleneck, Report, Request};
use crate::dispatch::Plan;
use crate::railway::{Disruption, Edit, Level, ListEdit, NamedPlan, Pin, Routes, Schedule};
use crate::solver::{Cancel, Method, Settings};

/// How long a live plan is improved while nothing moves.
const LIVE_LIMIT: Duration = Duration::from_secs(2);

pub enum SolveAction {
    Solve,
    /// Solves with each of the methods to compare, on equal terms.
    Compare,
    /// The same, with these in place of the scenario's disruptions.
    CompareUnder(Vec<Disruption>),
    /// Ends the solve with its best plan so far.
    Stop,
    Live(bool),
    Options(SolveOptions),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SolveOptions {
    pub method: Method,
    pub compared: Vec<Method>,
    pub level: Level,
    pub routes: Routes,
    pub time_limit: Duration,
}

#[derive(Default)]
pub struct Solving {
    pub options: SolveOptions,
    pub is_live: bool,
    /// How the latest solve's plan and bound have moved.
    samples: Vec<Sample>,
    sampled: String,
    solutions: Vec<Solution>,
    running: Option<Solve>,
    /// Each with the generation that it is meant for.
    waiting: VecDeque<(Request, u64)>,
    /// The generation of the last live solve, and whether that was in a gesture.
    live_state: Option<(u64, bool)>,
    /// The document's revisions before the latest comparison and after its last step, which one Undo spans.
    comparison: Option<[u64; 2]>,
}

/// A plan of this session as its problem's events, in an order that a schedule does not keep.
#[derive(Clone)]
pub struct Solution {
    of: Arc<NamedPlan>,
    pub plan: Arc<Plan>,
    pub objective: i64,
    pub bottlenecks: Arc<[Bottleneck]>,
    /// What the problem was lowered with.
    pub level: Level,
    pub routes: Routes,
}

impl Default for SolveOptions {
    fn default() -> Self {
        Self {
            method: Method::default(),
            compared: vec![Method::Fcfs, Method::Sb],
            level: Level::default(),
            routes: Routes::default(),
            time_limit: Settings::default().time_limit,
        }
    }
}

impl SolveOptions {
    /// Those on which the compared methods are on equal terms.
    pub fn fair_routes(&self) -> Routes {
        if self.routes == Routes::Free { Routes::fair_for(&self.compared) } else { Routes::Fixed }
    }

    pub fn request(&self, method: Method, routes: Routes) -> Request {
        let settings = Settings { time_limit: self.time_limit, cancel: Cancel::default(), ..Settings::default() };
        Request { method, level: self.level, routes, settings, start: None }
    }
}

impl Solving {
    /// The name of the solve under way, and the share of its time that has gone. A live one does not count.
    pub fn progress(&self) -> Option<(&str, f32)> {
        let running = self.running.as_ref().filter(|running| !running.is_live())?;
        Some((&running.name, running.progress()))
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// If the latest solve was for the plan of this name.
    pub fn samples_of(&self, name: &str) -> Option<&[Sample]> {
        (self.sampled == name).then_some(&self.samples)
    }

    fn start(&mut self, running: Solve) {
        (self.samples, self.sampled) = (Vec::new(), running.name.clone());
        self.running = Some(running);
    }

    /// If the plan was solved in this session.
    pub fn solution_of(&self, plan: &NamedPlan) -> Option<&Solution> {
        self.solutions
            .iter()
            .find(|solution| solution.of.method == plan.method && solution.of.schedule == plan.schedule)
    }

    pub fn is_idle(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }
}

impl Session {
    /// Returns whether a comparison has begun.
    pub fn solve(&mut self, action: SolveAction) -> bool {
        let (options, compares) =
            (self.solving.options.clone(), matches!(action, SolveAction::Compare | SolveAction::CompareUnder(_)));
        match action {
            SolveAction::Solve => self.enqueue(vec![Request {
                start: self.latest_schedule(),
                ..options.request(options.method, options.routes)
            }]),
            SolveAction::Compare => self.compare(None),
            SolveAction::CompareUnder(disruptions) => {
                let old = ListEdit::Remove((0..self.scenario().disruptions.len()).collect());
                let edits = [old, ListEdit::Add(disruptions)].map(Edit::Disruptions);
                self.compare(Some(Edit::Together("Compare".into(), edits.into())));
            }
            SolveAction::Stop => {
                self.solving.waiting.clear();
                self.solving.running.iter().for_each(Solve::stop);
            }
            SolveAction::Live(is_live) => {
                self.enqueue(Vec::new());
                self.solving.is_live = is_live;
            }
            SolveAction::Options(options) => (self.solving.options, self.solving.live_state) = (options, None),
        }
        compares
    }

    fn compare(&mut self, first: Option<Edit>) {
        let revision = self.document.revision();
        self.solving.comparison = Some([revision; 2]);
        if let Some(edit) = first {
            self.record_in_comparison(&edit);
            self.selection = Selection::None;
        }
        let (options, comparison) = (self.solving.options.clone(), self.solving.comparison);
        self.enqueue(options.compared.iter().map(|&method| options.request(method, options.fair_routes())).collect());
        self.solving.comparison = comparison;
        self.plans.compared = options.compared.iter().map(Method::to_string).collect();
    }

    /// Makes an edit. In a comparison, it joins the undo step of that comparison's edits just before it.
    fn record_in_comparison(&mut self, edit: &Edit) -> bool {
        let (revision, Ok(edited)) = (self.document.revision(), self.scenario().edited(edit)) else { return false };
        self.record(edit, edited.scenario);
        if let Some([before, after]) = &mut self.solving.comparison {
            *before = if *after == revision { *before } else { revision };
            *after = self.document.revision();
            self.document.join_steps_since(*before, "Compare");
        }
        true
    }

    /// A deadlock is no part of the document, so Undo alone would leave it in the list.
    fn forget_undone_comparison(&mut self) {
        let is_undone = |&mut [before, after]: &mut [u64; 2]| before != after && before == self.document.revision();
        if self.solving.comparison.take_if(is_undone).is_some() {
            self.enqueue(Vec::new());
            self.plans.compared.clone().iter().for_each(|name| self.plans.drop_draft(name));
        }
    }

    /// Covers the scenario with a bare problem, or uncovers it. A solve of what was open is abandoned.
    pub fn set_problem(&mut self, problem: Option<OpenProblem>) {
        self.enqueue(Vec::new());
        self.solving.samples.clear();
        self.problem = problem;
    }

    /// Takes the place of all solving so far, live solving included.
    fn enqueue(&mut self, requests: Vec<Request>) {
        self.abandon_solve();
        self.solving.comparison = None;
        self.plans.drop_draft(ListedPlan::LIVE);
        (self.solving.is_live, self.solving.live_state, self.notice) = (false, None, None);
        self.solving.waiting = requests.into_iter().map(|request| (request, self.document.generation())).collect();
    }

    fn abandon_solve(&mut self) {
        if let Some(running) = self.solving.running.take().filter(|running| !running.is_live()) {
            self.plans.drop_draft(&running.name);
        }
    }

    /// That of the plan in view, if it is current and was solved in this session.
    pub fn solution(&self) -> Option<&Solution> {
        self.solving.solution_of(self.current_plan()?)
    }

    /// What `best` starts from: the plan in view, or else its own last one.
    fn latest_schedule(&self) -> Option<Schedule> {
        let listed = self.shown().listed.or_else(|| self.plans.named(&Method::Best.to_string()));
        Some(listed?.plan()?.schedule.clone())
    }

    /// Takes in the results of the running solve, and starts the next one that is due.
    pub fn poll_solver(&mut self, ctx: &Context) {
        self.forget_undone_comparison();
        let generation = self.document.generation();
        if self.solving.running.as_ref().is_some_and(|running| !running.is_live() && running.generation != generation) {
            self.abandon_solve();
            self.notice = Some(Notice::Warning("The solve was stopped, since the scenario changed.".into()));
        }
        self.collect_results();
        self.solving.waiting.retain(|&(_, meant_for)| meant_for == generation);
        if self.solving.is_live {
            self.solve_live(ctx);
        } else if self.solving.running.is_none()
            && let Some((request, _)) = self.solving.waiting.pop_front()
        {
            let subject = match &self.problem {
                Some(open) => Subject::Problem(open.problem.clone()),
                None => Subject::Scenario(self.scenario().clone().into()),
            };
            self.solving.start(Solve::start(ctx, request.method.to_string(), request, subject, generation, None));
        }
        if self.solving.running.is_some() {
            ctx.request_repaint_after(Duration::from_millis(100));
        }
    }

    fn collect_results(&mut self) {
        let Some(running) = &mut self.solving.running else { return };
        let draft = running.collect(&mut self.solving.samples);
        self.present(draft);
        let Some(result) = self.solving.running.as_ref().and_then(Solve::poll) else { return };
        let Some(mut running) = self.solving.running.take() else { return };
        running.collect(&mut self.solving.samples);
        match result {
            Ok(report) => self.finish(&running, report),
            Err(crash) => {
                self.enqueue(Vec::new());
                self.notice = Some(Notice::Warning(crash.to_string()));
            }
        }
    }

    fn finish(&mut self, running: &Solve, report: Report) {
        self.solving.samples.push(Sample {
            elapsed: report.elapsed,
            objective: report.objective,
            lower_bound: report.lower_bound,
        });
        if let Some(open) = &mut self.problem {
            return open.add_report(report);
        }
        if running.is_live() && self.note_replanned(&report).is_break() {
            return;
        }
        let Some(plan) = report.named(&running.name).map(Arc::new) else {
            return self.present(running.listed(Outcome::Failure(Box::new(report))));
        };
        if running.is_live() || self.document.is_in_gesture() {
            return self.present(running.listed(Outcome::Plan(plan)));
        }
        let Request { level, routes, .. } = running.request;
        self.solving.solutions.retain(|solution| solution.of.name != plan.name);
        self.solving.solutions.extend(report.plan.map(|events| Solution {
            of: plan.clone(),
            plan: Arc::new(events),
            objective: plan.objective,
            bottlenecks: report.bottlenecks.into(),
            level,
            routes,
        }));
        if self.record_in_comparison(&Edit::KeepPlan(plan)) {
            self.plans.drop_draft(&running.name);
            self.show_result(&running.name);
        }
    }

    fn present(&mut self, draft: Option<ListedPlan>) {
        let Some(draft) = draft else { return };
        let name = draft.name.clone();
        self.plans.set_draft(draft);
        // It may be for a snapshot that an edit has left behind.
        self.plans.prune(self.document.scenario());
        self.show_result(&name);
    }

    fn show_result(&mut self, name: &str) {
        let compared = &mut self.plans.compared;
        if name != ListedPlan::LIVE && !compared.iter().any(|other| other == name) {
            compared.drain(..compared.len().saturating_sub(3));
            compared.push(name.into());
        }
        self.show(PlanChoice::Named(name.into()));
    }

    /// A live solve gives way to the next once it has had a plan to show. Trains in a drag are pinned.
    pub fn solve_live(&mut self, ctx: &Context) {
        let state = (self.document.generation(), self.document.is_in_gesture());
        if !self.solving.is_live
            || self.solving.live_state == Some(state)
            || self.solving.running.as_ref().is_some_and(|running| !running.has_shown_a_plan())
        {
            return;
        }
        let (options, mut scenario) = (&self.solving.options, self.scenario().clone());
        scenario.pins.extend(self.selection.trains().iter().filter(|_| state.1).map(|&train| Pin::Train(train)));
        let mut request = Request { start: self.latest_schedule(), ..options.request(options.method, options.routes) };
        if let Some(realtime) = self.realtime.as_ref().filter(|own| own.is_following()) {
            let live = self.plans.named(ListedPlan::LIVE).and_then(ListedPlan::plan);
            request.start = live.map(|plan| plan.schedule.clone()).or_else(|| realtime.followed.clone());
            request.settings.keeps_to_start = true;
        }
        // One core is left for drawing.
        request.settings.threads = (request.settings.threads - 1).max(1);
        // A large feed that is being followed can need longer.
        if !request.settings.keeps_to_start || state.1 {
            request.settings.time_limit = options.time_limit.min(LIVE_LIMIT);
        }
        let subject = Subject::Scenario(scenario.into());
        let basis =
            self.shown().listed.and_then(|listed| Some((listed.plan()?.clone(), listed.shared_survey()?.clone())));
        self.solving.start(Solve::start(ctx, ListedPlan::LIVE.into(), request, subject, state.0, basis));
        self.solving.live_state = Some(state);
    }
}
