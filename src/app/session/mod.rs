//! The open scenario, and all that the panels and views share about it.

mod document;
mod outlook;
mod selection;
mod solving;
mod viewpoint;

use std::sync::Arc;

use super::files::Import;
use super::preferences::Preferences;
use crate::analysis::{Loss, delay_chain};
use crate::diagram::{Palette, TimeDistance};
use crate::railway::{Class, Edit, NamedPlan, Scenario};
pub use document::Document;
pub use outlook::{Outcome, Outlook, Outlooks, Shown, Sight};
pub use selection::{Issue, Selection};
pub use solving::{Sample, SolveAction, SolveOptions, Solving};
pub use viewpoint::{Spot, Viewpoint};

pub struct Session {
    pub document: Document,
    pub outlooks: Outlooks,
    pub solving: Solving,
    pub viewpoint: Viewpoint,
    pub selection: Selection,
    /// Whether the selected train's delay is traced.
    pub explains: bool,
    pub tool: Tool,
    pub notice: Option<Notice>,
    /// Where the scenario came from, if it was a bare timetable.
    pub import: Option<Import>,
    pub preferences: Preferences,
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
    Trouble(String),
}

impl Session {
    pub fn new(document: Document, preferences: Preferences) -> Self {
        Self {
            outlooks: Outlooks::new(&document),
            solving: Solving::default(),
            viewpoint: Viewpoint::new(document.scenario()),
            selection: Selection::None,
            explains: false,
            tool: Tool::Select,
            notice: None,
            import: None,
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

    pub fn shown(&self) -> Sight<'_> {
        self.outlooks.shown()
    }

    /// The plan in view, unless an edit has left it behind.
    pub fn current_plan(&self) -> Option<&Arc<NamedPlan>> {
        let sight = self.shown();
        sight.outlook?.plan().filter(|plan| !plan.outdated && !sight.is_behind)
    }

    /// Why the selected train is late, if the planner has asked.
    pub fn causes(&self) -> Vec<Loss> {
        let train = self.selection.train().filter(|_| self.explains);
        train.map(|train| delay_chain(self.shown().survey, train)).unwrap_or_default()
    }

    /// The diagram of a plan or of the forecast, as the planner has set it up.
    pub fn diagram<'a>(&'a self, sight: Sight<'a>, palette: &'a Palette) -> TimeDistance<'a> {
        TimeDistance {
            orientation: self.preferences.orientation,
            stairways: self.preferences.stairways,
            filter: self.viewpoint.filter.clone(),
            deadlocks: sight.deadlocks,
            halted: sight.halted,
            selected: self.selection.trains(),
            selected_disruption: self.selection.disruption(),
            ahead: sight.is_behind.then(|| self.outlooks.forecast()),
            ..TimeDistance::new(sight.survey, &self.viewpoint.axis, palette)
        }
    }

    pub fn select(&mut self, selection: Selection) {
        self.selection = selection.kept_in(self.scenario(), self.scenario());
    }

    pub fn show(&mut self, shown: Shown) {
        self.outlooks.shown = shown;
        self.selection.forget_issue();
    }

    /// Makes an edit's result the scenario, and selects what it has added.
    pub fn record(&mut self, edit: &Edit, edited: Scenario) {
        let (added, had_lines) = (Selection::added(self.scenario(), &edited), !self.viewpoint.axis.points().is_empty());
        let had_trains = !self.scenario().trains.is_empty();
        let is_random = edited.disruptions.len() > self.scenario().disruptions.len() + 1;
        self.change(|document| document.record(edit, edited));
        self.selection = added.unwrap_or(std::mem::take(&mut self.selection));
        if matches!(edit, Edit::Adopt(_)) && !self.outlooks.forecast().conflicts().is_empty() {
            let reason = "A timetable has no times for signals between points, so the plan's waits there are spread over the runs.";
            self.notice = Some(Notice::Trouble(reason.into()));
        }
        if is_random {
            self.viewpoint.make_room_for_delays(self.outlooks.forecast());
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
            self.outlooks.follow(&self.document);
            self.viewpoint.follow(&before.network, &self.document.scenario().network);
            self.selection.forget_issue();
            self.selection = std::mem::take(&mut self.selection).kept_in(&before, self.document.scenario());
            self.notice = None;
        }
    }
}
