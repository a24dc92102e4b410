//! The forecast, and the result of each solve.

use std::cell::{OnceCell, RefCell};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Document;
use crate::analysis::{Cure, Deadlock, Figures, Report, Survey, cures};
use crate::railway::{Level, NamedPlan, Routes, Scenario, Schedule};
use crate::solver::{Method, Status};

/// With more conflicts or more trains than these, deadlocks are only searched for once a drag has ended.
const MOST_CONFLICTS_IN_A_DRAG: usize = 40;
const MOST_SEARCHED_IN_A_DRAG: usize = 500;
/// With more trains than this, the figures wait as well.
const MOST_TRAINS_IN_A_DRAG: usize = 3000;

/// Which plan the views draw.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum PlanChoice {
    #[default]
    Forecast,
    Named(String),
}

pub struct Plans {
    forecast: Survey,
    forecast_deadlocks: OnceCell<Vec<Deadlock>>,
    forecast_figures: OnceCell<Option<Figures>>,
    idle_disruptions: OnceCell<Vec<(usize, String)>>,
    /// By conflict, as far as they have been asked for.
    forecast_cures: RefCell<FxHashMap<usize, Arc<[Cure]>>>,
    generation: u64,
    /// The plans that the scenario keeps, in its order.
    kept: Vec<ListedPlan>,
    /// What it does not keep: failures, and plans that are still being improved. They hide kept ones of their name.
    drafts: Vec<ListedPlan>,
    pub shown: PlanChoice,
    pub compared: Vec<String>,
}

/// An entry in the list of plans: a plan, or a solve that found none.
pub struct ListedPlan {
    pub name: String,
    pub outcome: Outcome,
    /// The snapshot to which it belongs.
    scenario: Scenario,
    generation: u64,
    /// Laid out when it is first drawn. `None` if it does not fit the scenario.
    survey: OnceCell<Option<Arc<Survey>>>,
    figures: OnceCell<Figures>,
    driving: OnceCell<Option<(f64, usize)>>,
}

pub enum Outcome {
    Plan(Arc<NamedPlan>),
    Failure(Box<Report>),
}

/// What there is to draw of the forecast or of a listed plan.
#[derive(Clone, Copy)]
pub struct Displayed<'a> {
    /// `None` for the forecast.
    pub listed: Option<&'a ListedPlan>,
    pub survey: &'a Survey,
    pub deadlocks: &'a [Deadlock],
    pub halted: Option<&'a Schedule>,
    /// It is a live plan, and the solver has yet to catch up with the last edit.
    pub is_behind: bool,
    forecast_figures: &'a OnceCell<Option<Figures>>,
}

impl ListedPlan {
    pub const LIVE: &str = "Live plan";

    pub fn new(name: String, outcome: Outcome, scenario: Scenario, generation: u64) -> Self {
        Self {
            name,
            outcome,
            scenario,
            generation,
            survey: OnceCell::new(),
            figures: OnceCell::new(),
            driving: OnceCell::new(),
        }
    }

    pub fn plan(&self) -> Option<&Arc<NamedPlan>> {
        if let Outcome::Plan(plan) = &self.outcome { Some(plan) } else { None }
    }

    /// For a plan that comes laid out.
    pub fn with_survey(self, survey: Survey) -> Self {
        Self { survey: OnceCell::from(Some(Arc::new(survey))), ..self }
    }

    pub fn survey(&self) -> Option<&Survey> {
        self.shared_survey().map(Arc::as_ref)
    }

    pub fn shared_survey(&self) -> Option<&Arc<Survey>> {
        self.survey.get_or_init(|| Survey::of_schedule(&self.scenario, &self.plan()?.schedule).map(Arc::new)).as_ref()
    }

    pub fn method(&self) -> Option<Method> {
        match &self.outcome {
            Outcome::Plan(plan) => plan.method.parse().ok(),
            Outcome::Failure(report) => Some(report.method),
        }
    }

    pub fn routes(&self) -> Routes {
        match &self.outcome {
            Outcome::Plan(plan) => plan.routes,
            Outcome::Failure(report) => report.routes,
        }
    }

    pub fn notes(&self) -> &[String] {
        match &self.outcome {
            Outcome::Plan(plan) => &plan.notes,
            Outcome::Failure(report) => &report.notes,
        }
    }

    pub fn is_outdated(&self) -> bool {
        self.plan().is_some_and(|plan| plan.outdated)
    }

    /// Only for a plan that is current.
    pub fn figures(&self) -> Option<Figures> {
        let schedule = &self.plan().filter(|plan| !plan.outdated)?.schedule;
        Some(*self.figures.get_or_init(|| Figures::of_schedule(&self.scenario, schedule)))
    }

    /// The energy in kWh and the unplanned stops of a driven plan that is current.
    pub fn driving(&self) -> Option<(f64, usize)> {
        let survey = self.survey().filter(|_| !self.is_outdated())?;
        *self.driving.get_or_init(|| survey.energy().zip(survey.unplanned_stops()))
    }

    /// A word for what is wrong with it.
    pub fn trouble(&self) -> Option<&'static str> {
        match &self.outcome {
            Outcome::Plan(plan) => plan.outdated.then_some("outdated"),
            Outcome::Failure(report) if report.status == Status::Deadlock => Some("deadlock"),
            Outcome::Failure(report) if report.status == Status::Infeasible => Some("infeasible"),
            Outcome::Failure(_) => Some("no plan"),
        }
    }

    /// Its figures, or else its trouble.
    pub fn summary(&self) -> String {
        self.figures().map_or_else(|| self.trouble().unwrap_or_default().into(), |figures| figures.to_string())
    }

    /// Takes on a later snapshot of the same generation, in which things may have other names.
    fn rebase(&mut self, scenario: &Scenario) {
        if !Arc::ptr_eq(&self.scenario.network, &scenario.network) || self.scenario.trains != scenario.trains {
            self.survey.take();
        }
        self.scenario = scenario.clone();
    }

    /// Whether every id in it means the same in another snapshot.
    fn has_shape_of(&self, other: &Scenario) -> bool {
        let own = &self.scenario;
        let alike = |(a, b): (&Arc<_>, &Arc<crate::railway::Train>)| {
            Arc::ptr_eq(a, b) || (a.calls.len(), a.cancelled) == (b.calls.len(), b.cancelled)
        };
        Arc::ptr_eq(&own.network, &other.network)
            && own.trains.len() == other.trains.len()
            && own.trains.iter().zip(&other.trains).all(alike)
    }
}

impl Displayed<'_> {
    pub fn name(&self) -> &str {
        self.listed.map_or("Forecast", |listed| &listed.name)
    }

    pub fn summary(&self) -> String {
        let of_forecast = || {
            self.forecast_figures
                .get_or_init(|| Some(self.survey.figures()))
                .map_or("…".into(), |figures| figures.to_string())
        };
        self.listed.map_or_else(of_forecast, ListedPlan::summary)
    }

    /// A failure has no runs of its own, so the forecast stands in for it.
    pub fn is_plan(&self) -> bool {
        self.listed.is_some_and(|listed| listed.survey().is_some())
    }
}

impl Plans {
    pub fn new(document: &Document) -> Self {
        let mut plans = Self {
            forecast: Survey::forecast(document.scenario(), Level::Block),
            forecast_deadlocks: OnceCell::new(),
            forecast_figures: OnceCell::new(),
            idle_disruptions: OnceCell::new(),
            forecast_cures: RefCell::default(),
            generation: document.generation(),
            kept: Vec::new(),
            drafts: Vec::new(),
            shown: PlanChoice::Forecast,
            compared: Vec::new(),
        };
        plans.follow(document);
        let current = plans.kept.iter().filter(|listed| !listed.is_outdated());
        plans.compared = current.map(|listed| listed.name.clone()).take(4).collect();
        plans
    }

    pub fn follow(&mut self, document: &Document) {
        let (scenario, generation) = (document.scenario(), document.generation());
        self.forecast.update(scenario);
        self.forecast_cures.get_mut().clear();
        self.settle();
        let is_new = std::mem::replace(&mut self.generation, generation) != generation;

        let mut old = std::mem::take(&mut self.kept);
        for plan in &scenario.plans {
            let same = old.iter().position(|listed| !is_new && listed.plan().is_some_and(|own| Arc::ptr_eq(own, plan)));
            let fresh =
                || ListedPlan::new(plan.name.clone(), Outcome::Plan(plan.clone()), scenario.clone(), generation);
            self.kept.push(same.map_or_else(fresh, |index| old.swap_remove(index)));
        }
        self.prune(scenario);
        let current = self.kept.iter_mut().chain(&mut self.drafts).filter(|listed| listed.generation == generation);
        current.for_each(|listed| listed.rebase(scenario));
        if self.shown_entry().is_none_or(|listed| is_new && listed.is_outdated()) {
            self.shown = PlanChoice::Forecast;
        }
        let is_large = self.forecast.conflicts().len() > MOST_CONFLICTS_IN_A_DRAG
            || scenario.trains.len() > MOST_SEARCHED_IN_A_DRAG;
        if document.is_in_gesture() {
            self.idle_disruptions = OnceCell::from(Vec::new());
        }
        if document.is_in_gesture() && is_large {
            self.forecast_deadlocks = OnceCell::from(Vec::new());
        }
        if document.is_in_gesture() && scenario.trains.len() > MOST_TRAINS_IN_A_DRAG {
            self.forecast_figures = OnceCell::from(None);
        }
    }

    /// Drops the drafts of earlier snapshots. A live plan stays until the next, marked as behind.
    pub fn prune(&mut self, scenario: &Scenario) {
        let can_catch_up = |draft: &ListedPlan| draft.name == ListedPlan::LIVE && draft.has_shape_of(scenario);
        self.drafts.retain(|draft| draft.generation == self.generation || can_catch_up(draft));
    }

    /// Forgets what a drag has put off, so that it is worked out on next use.
    pub fn settle(&mut self) {
        self.forecast_figures.take();
        self.idle_disruptions.take();
        self.forecast_deadlocks.take();
    }

    pub fn set_draft(&mut self, draft: ListedPlan) {
        self.drop_draft(&draft.name);
        self.drafts.push(draft);
    }

    pub fn drop_draft(&mut self, name: &str) {
        self.drafts.retain(|draft| draft.name != name);
    }

    pub fn forecast(&self) -> &Survey {
        &self.forecast
    }

    /// Those of one of the forecast's conflicts, the cheapest first. Working them out takes a few forecasts.
    pub fn cures(&self, conflict: usize) -> Arc<[Cure]> {
        let work_out =
            || self.forecast.conflicts().get(conflict).map(|own| cures(&self.forecast, own)).unwrap_or_default();
        self.forecast_cures.borrow_mut().entry(conflict).or_insert_with(|| work_out().into()).clone()
    }

    /// If a disruption touches no train, the sentence that says so.
    pub fn idle_note(&self, disruption: usize) -> Option<&str> {
        let idle = self.idle_disruptions.get_or_init(|| self.forecast.scenario().idle_disruptions());
        idle.iter().find(|(index, _)| *index == disruption).map(|(_, note)| note.as_str())
    }

    pub fn knows_cures(&self, conflict: usize) -> bool {
        self.forecast_cures.borrow().contains_key(&conflict)
    }

    pub fn all(&self) -> impl Iterator<Item = &ListedPlan> {
        self.kept.iter().filter(|kept| self.drafts.iter().all(|draft| draft.name != kept.name)).chain(&self.drafts)
    }

    pub fn named(&self, name: &str) -> Option<&ListedPlan> {
        self.all().find(|listed| listed.name == name)
    }

    fn shown_entry(&self) -> Option<&ListedPlan> {
        if let PlanChoice::Named(name) = &self.shown { self.named(name) } else { None }
    }

    pub fn shown(&self) -> Displayed<'_> {
        self.displayed(self.shown_entry())
    }

    pub fn compared(&self) -> Vec<Displayed<'_>> {
        self.compared.iter().filter_map(|name| self.named(name)).map(|listed| self.displayed(Some(listed))).collect()
    }

    fn displayed<'a>(&'a self, listed: Option<&'a ListedPlan>) -> Displayed<'a> {
        let is_behind = listed.is_some_and(|listed| listed.generation != self.generation);
        let displayed = Displayed {
            listed,
            survey: &self.forecast,
            deadlocks: &[],
            halted: None,
            is_behind,
            forecast_figures: &self.forecast_figures,
        };
        match (listed.map(|listed| &listed.outcome), listed.and_then(ListedPlan::survey)) {
            (_, Some(survey)) => Displayed { survey, ..displayed },
            (Some(Outcome::Failure(report)), _) if !is_behind => {
                Displayed { deadlocks: &report.deadlocks, halted: report.halted.as_ref(), ..displayed }
            }
            _ => {
                Displayed { deadlocks: self.forecast_deadlocks.get_or_init(|| self.forecast.deadlocks()), ..displayed }
            }
        }
    }
}
