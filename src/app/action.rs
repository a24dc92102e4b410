//! All that a panel or a view can ask for.

use super::dialogs::Dialog;
use super::files::FileAction;
use super::preferences::Preferences;
use super::session::{Issue, Notice, Selection, Session, Shown, SolveAction, Spot, Tool};
use crate::diagram::{Camera, Filter, Palette};
use crate::railway::{Edit, Scenario};

pub enum Action {
    /// One undo step. If it would strand trains, the planner is asked first.
    Edit(Edit),
    /// The same, once the planner has agreed.
    EditAnyway(Edit),
    /// Shows an edit while a gesture lasts, in place of the gesture's edit before.
    Preview(Edit),
    /// Ends the gesture as one undo step.
    Commit,
    /// Ends the gesture, and takes its edit back.
    Abandon,
    Undo,
    Redo,
    Select(Selection),
    /// Selects a problem, and zooms to it.
    Visit(Issue),
    /// Traces the selected train's delay, or stops doing so.
    Explain(bool),
    Show(Shown),
    /// Puts these plans in the comparison.
    Compare(Vec<String>),
    Look(Camera),
    Corridor(usize),
    Filter(Filter),
    Reveal(Spot),
    Use(Tool),
    /// Switches to the view with this title.
    View(&'static str),
    Solve(SolveAction),
    File(FileAction),
    CloseProblem,
    Open(Box<dyn Dialog>),
    Prefer(Preferences),
    Notify(Notice),
}

/// What everything that draws is given: the session to read, and somewhere to put its requests.
pub struct Cx<'a> {
    pub session: &'a Session,
    pub palette: &'static Palette,
    pub actions: Vec<Action>,
}

impl<'a> Cx<'a> {
    pub fn scenario(&self) -> &'a Scenario {
        self.session.scenario()
    }

    pub fn act(&mut self, action: impl Into<Action>) {
        self.actions.push(action.into());
    }

    /// A button, or an item of a menu, that asks for an action.
    pub fn button<A: Into<Action>>(
        &mut self,
        ui: &mut eframe::egui::Ui,
        label: impl Into<String>,
        action: impl FnOnce() -> A,
    ) {
        if ui.button(label.into()).clicked() {
            self.act(action());
        }
    }
}

impl Action {
    pub fn open(dialog: impl Dialog + 'static) -> Self {
        Self::Open(Box::new(dialog))
    }
}

macro_rules! actions_from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Action {
            fn from(source: $source) -> Self {
                Self::$variant(source)
            }
        }
    )*};
}

actions_from!(Edit => Edit, Selection => Select, Spot => Reveal, SolveAction => Solve, FileAction => File, Notice => Notify);
