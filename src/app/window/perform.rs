//! Doing what the panels and views have asked for.

use super::App;
use crate::app::commands::Finder;
use crate::app::context::Action;
use crate::app::dialogs::Strands;
use crate::app::state::{Document, Notice, Selection, Tool};
use crate::app::views::{COMPARE, DIAGRAM, Views};
use crate::railway::Edit;

impl App {
    pub(super) fn perform_all(&mut self, mut actions: Vec<Action>) {
        let mut cure = None;
        let is_preview = |action: &mut Action| matches!(action, Action::PreviewCure(..));
        for action in actions.extract_if(.., is_preview) {
            if let Action::PreviewCure(conflict, own) = action {
                cure = Some((conflict, own));
            }
        }
        // A preview is asked for in every frame, so only a change of it needs another.
        if self.session.preview_cure(cure) {
            self.ctx.request_repaint();
        }
        if actions.is_empty() {
            return;
        }
        let revision = self.session.document.revision();
        for action in actions {
            // Its ids are those of the scenario that was drawn, which an earlier action may have changed.
            let is_stale = matches!(action, Action::Edit(_)) && self.session.document.revision() != revision;
            if !is_stale {
                self.perform(action);
            }
        }
        self.session.poll_solver(&self.ctx);
        self.ctx.request_repaint();
    }

    pub(super) fn perform(&mut self, action: Action) {
        let session = &mut self.session;
        match action {
            Action::Edit(edit) => self.edit(edit, false),
            Action::EditAnyway(edit) => self.edit(edit, true),
            Action::Preview(edit) => session.preview(&edit),
            Action::Commit => {
                session.change(Document::commit);
                session.plans.settle();
            }
            Action::Abandon => session.change(Document::abandon),
            Action::Undo => session.change(Document::undo),
            Action::Redo => session.change(Document::redo),
            Action::Select(selection) => session.select(selection),
            Action::Visit(issue) => {
                session.select(Selection::Issue(issue));
                if let Some(spot) = session.shown().focus(issue) {
                    self.perform(Action::Reveal(spot));
                }
                if self.views.title() != COMPARE && !self.views.current().goes_to_problems(&self.session) {
                    self.views.switch_to(DIAGRAM);
                }
            }
            Action::ShowSolution(index) => session.problem.iter_mut().for_each(|open| open.show(index)),
            Action::CloseProblem => session.set_problem(None),
            Action::ListProblems(is_open) => {
                (session.preferences.problem_list, session.needs_problem_list) = (is_open, true);
            }
            Action::List(listing) => session.listing = listing,
            Action::PreviewCure(conflict, cure) => _ = session.preview_cure(Some((conflict, cure))),
            Action::Find => self.dialogs.open(Box::new(Finder::new(&self.session, &Views::titles()))),
            Action::StopFollowing => session.follow(None),
            Action::HideRealtime => session.realtime = None,
            Action::ClearNotice => session.notice = None,
            Action::Explain(explains) => session.explains = explains,
            Action::Show(shown) => session.show(shown),
            Action::Compare(plans) => session.plans.compared = plans,
            Action::Look(camera) => session.viewpoint.camera = camera,
            Action::Corridor(corridor) => {
                session.viewpoint.set_corridor(&session.document.scenario().network, corridor);
            }
            Action::Filter(filter) => session.viewpoint.filter = filter,
            Action::Reveal(spot) => session.viewpoint.reveal(&session.document.scenario().network, spot),
            Action::Use(tool) => {
                session.tool = tool;
                if tool != Tool::Select {
                    self.views.switch_to(DIAGRAM);
                }
            }
            Action::View(title) => self.views.switch_to(title),
            Action::Solve(action) => {
                if session.solve(action) {
                    self.views.switch_to(COMPARE);
                }
            }
            Action::File(action) => self.perform_on_files(action),
            Action::Open(dialog) => {
                session.notice = None;
                self.dialogs.open(dialog);
            }
            Action::Prefer(preferences) => {
                self.ctx.set_theme(preferences.theme);
                session.preferences = preferences;
            }
            Action::Notify(notice) => session.notice = Some(notice),
        }
    }

    fn edit(&mut self, edit: Edit, is_agreed: bool) {
        if self.session.document.is_in_gesture() {
            return;
        }
        match self.session.scenario().edited(&edit) {
            Ok(edited) if edited.stranded.is_empty() || is_agreed => self.session.record(&edit, edited.scenario),
            Ok(edited) => self.dialogs.open(Box::new(Strands { edit, stranded: edited.stranded })),
            Err(refusal) => self.session.notice = Some(Notice::Warning(refusal.to_string())),
        }
    }
}
