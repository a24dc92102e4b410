//! All that a panel or a view can ask for.

use super::Dialog;
use crate::analysis::Cure;
use crate::app::files::{Export, FileAction, Purpose};
use crate::app::state::{Focus, Issue, Listing, Notice, PlanChoice, Preferences, Selection, SolveAction, Tool};
use crate::diagram::{Camera, Filter};
use crate::railway::Edit;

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
    /// Opens the list of problems, or folds it away.
    ListProblems(bool),
    /// Filters and sorts the problems.
    List(Listing),
    /// Shows what a cure of the conflict with this index would do, for this frame.
    PreviewCure(usize, Box<Cure>),
    /// Opens the command palette.
    Find,
    ClearNotice,
    StopFollowing,
    /// Also stops following.
    HideRealtime,
    /// Traces the selected train's delay, or stops doing so.
    Explain(bool),
    Show(PlanChoice),
    /// Puts these plans in the comparison.
    Compare(Vec<String>),
    Look(Camera),
    Corridor(usize),
    Filter(Filter),
    Reveal(Focus),
    Use(Tool),
    /// Switches to the view with this title.
    View(&'static str),
    Solve(SolveAction),
    File(FileAction),
    /// Shows the open problem's solution of this index, or else each train alone.
    ShowSolution(Option<usize>),
    CloseProblem,
    Open(Box<dyn Dialog>),
    Prefer(Preferences),
    Notify(Notice),
}

impl Action {
    pub fn open(dialog: impl Dialog + 'static) -> Self {
        Self::Open(Box::new(dialog))
    }
}

impl From<Export> for Action {
    fn from(export: Export) -> Self {
        FileAction::Choose(Purpose::Export(export)).into()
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

actions_from!(Edit => Edit, Selection => Select, Focus => Reveal, SolveAction => Solve, FileAction => File, Notice => Notify, Preferences => Prefer);
