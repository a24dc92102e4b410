//! What is open, and all that the panels and views share about it. It knows none of them.

mod document;
mod issues;
mod plans;
mod preferences;
mod problem;
mod realtime;
mod selection;
mod solve;
mod solving;
mod source;
mod viewpoint;

use std::sync::Arc;

use crate::analysis::{Cure, Loss, delay_chain};
use crate::diagram::{Palette, TimeDistance};
use crate::railway::{Class, Edit, NamedPlan, Scenario};
pub use document::Document;
pub use issues::{Issue, Listing, Order};
pub use plans::{Displayed, ListedPlan, Outcome, PlanChoice, Plans};
pub use preferences::Preferences;
pub use problem::OpenProblem;
pub use realtime::Realtime;
pub use selection::Selection;
pub use solve::Sample;
pub use solving::{SolveAction, SolveOptions, Solving};
pub use source::{Import, Loaded, Source};
pub use viewpoint::{Focus, Viewpoint};

pub struct Session {
    pub document: Document,
    pub plans: Plans,
    pub solving: Solving,
    pub viewpoint: Viewpoint,
    pub selection: Selection,
    /// Whether the selected train's delay is traced.
    pub explains: bool,
    pub listing: Listing,
    /// The list of problems takes no room until there has been one, or the planner has asked for it.
    pub needs_problem_list: bool,
    pub cure: Option<CurePreview>,
    pub tool: Tool,
    pub notice: Option<Notice>,
    /// Where the scenario came from, if it was a bare timetable.
    pub import: Option<Import>,
    pub realtime: Option<Realtime>,
    /// A bare dispatching problem, which covers the scenario while it is open.
    pub problem: Option<OpenProblem>,
    pub preferences: Preferences,
}

/// The cure that the pointer is on, and a view in which its conflict can be seen.
pub struct CurePreview {
    /// The index of its conflict in the forecast.
    pub conflict: usize,
    pub cure: Box<Cure>,
    pub viewpoint: Viewpoint,
}

/// What a click or a drag on the diagram does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Tool {
    #[default]
    Select,
    Train,
    Closure,
    Slow,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Notice {
    Done(String),
    Warning(String),
}

impl Session {
    pub fn new(document: Document, preferences: Preferences) -> Self {
        Self {
            plans: Plans::new(&document),
            solving: Solving::default(),
            viewpoint: Viewpoint::new(document.scenario()),
            selection: Selection::None,
            explains: false,
            listing: Listing::default(),
            needs_problem_list: false,
            cure: None,
            tool: Tool::Select,
            notice: None,
            import: None,
            realtime: None,
            problem: None,
            document,
            preferences,
        }
    }

    pub fn empty(preferences: Preferences) -> Self {
        let classes = index_vec::index_vec![Class::new("Passenger")];
        Self::new(Document::new(Scenario { classes, ..Scenario::default() }, None), preferences)
    }

    pub fn scenario(&self) -> &Scenario {
        self.document.scenario()
    }

    pub fn shown(&self) -> Displayed<'_> {
        self.plans.shown()
    }

    pub fn lists_problems(&self) -> bool {
        self.preferences.problem_list && self.needs_problem_list
    }

    /// Makes room for the first problem, but not during a drag, which would lose its place.
    pub fn notice_problems(&mut self) {
        if !self.needs_problem_list && !self.document.is_in_gesture() {
            let shown = self.shown();
            self.needs_problem_list = shown.issue_counts() != [0; 3] || (shown.listed.is_some() && !shown.is_plan());
        }
    }

    /// The plan in view, unless an edit has left it behind.
    pub fn current_plan(&self) -> Option<&Arc<NamedPlan>> {
        let displayed = self.shown();
        displayed.listed?.plan().filter(|plan| !plan.outdated && !displayed.is_behind)
    }

    /// Why the selected train is late, if the planner has asked.
    pub fn causes(&self) -> Vec<Loss> {
        let train = self.selection.train().filter(|_| self.explains);
        train.map(|train| delay_chain(self.shown().survey, train)).unwrap_or_default()
    }

    /// The diagram of a plan or of the forecast, as the planner has set it up.
    pub fn diagram<'a>(&'a self, displayed: Displayed<'a>, palette: &'a Palette) -> TimeDistance<'a> {
        TimeDistance {
            orientation: self.preferences.orientation,
            stairways: self.preferences.stairways,
            filter: self.viewpoint.filter.clone(),
            deadlocks: displayed.deadlocks,
            halted: displayed.halted,
            selected: self.selection.trains(),
            selected_disruption: self.selection.disruption(),
            ahead: displayed.is_behind.then(|| self.plans.forecast()),
            ..TimeDistance::new(displayed.survey, &self.viewpoint.axis, palette)
        }
    }

    /// Previews a cure of one of the forecast's conflicts, or none. Says whether that is a change.
    pub fn preview_cure(&mut self, wanted: Option<(usize, Box<Cure>)>) -> bool {
        let changes = self.cure.as_ref().map(|own| (own.conflict, &own.cure.edit))
            != wanted.as_ref().map(|(conflict, cure)| (*conflict, &cure.edit));
        if changes {
            self.cure = wanted.map(|(conflict, cure)| {
                let mut viewpoint = self.viewpoint.clone();
                if let Some(focus) = self.shown().focus(Issue::Conflict(conflict)) {
                    viewpoint.reveal(&self.scenario().network, Focus { zooms: false, ..focus });
                }
                CurePreview { conflict, cure, viewpoint }
            });
        }
        changes
    }

    pub fn select(&mut self, selection: Selection) {
        self.selection = selection.kept_in(self.scenario(), self.scenario());
    }

    pub fn show(&mut self, shown: PlanChoice) {
        self.plans.shown = shown;
        self.selection.forget_issue();
    }

    /// Makes an edit's result the scenario, and selects what it has added.
    pub fn record(&mut self, edit: &Edit, edited: Scenario) {
        let (added, had_lines) = (Selection::added(self.scenario(), &edited), !self.viewpoint.axis.points().is_empty());
        let had_trains = !self.scenario().trains.is_empty();
        let is_random = edited.disruptions.len() > self.scenario().disruptions.len() + 1;
        let old = self.scenario().disruptions.clone();
        self.change(|document| document.record(edit, edited));
        self.selection = added.unwrap_or(std::mem::take(&mut self.selection));
        if matches!(edit, Edit::Adopt(_)) && !self.plans.forecast().conflicts().is_empty() {
            let reason = "A timetable has no times for signals between points, so the plan's waits there are spread over the runs.";
            self.notice = Some(Notice::Warning(reason.into()));
        }
        let is_new = |&index: &usize| !old.contains(&self.scenario().disruptions[index]);
        let notes: Option<Vec<_>> =
            (0..self.scenario().disruptions.len()).filter(is_new).map(|index| self.plans.idle_note(index)).collect();
        // A box drawn over several sections has done its job if one of them is hit.
        if let Some(note) = notes.as_ref().and_then(|notes| notes.first()) {
            self.notice = Some(Notice::Warning((*note).into()));
        }
        if is_random {
            self.viewpoint.make_room_for_delays(self.plans.forecast());
        }
        if !had_lines || (!had_trains && !self.scenario().trains.is_empty()) {
            self.viewpoint.take_in(self.document.scenario());
        }
    }

    /// Where a drag goes too far for an edit, the last one that could be made stays.
    pub fn preview(&mut self, edit: &Edit) {
        self.change(|document| document.preview(edit));
    }

    /// Changes the document, and brings everything that depends on it up to date.
    pub fn change(&mut self, change: impl FnOnce(&mut Document)) {
        let (before, revision) = (self.scenario().clone(), self.document.revision());
        change(&mut self.document);
        if self.document.revision() != revision {
            self.plans.follow(&self.document);
            self.viewpoint.follow(&before.network, &self.document.scenario().network);
            self.selection.forget_issue();
            self.selection = std::mem::take(&mut self.selection).kept_in(&before, self.document.scenario());
            (self.notice, self.cure) = (None, None);
        }
    }
}
