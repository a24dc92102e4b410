//! One frame: collect what the workers have done, draw, then do what was asked.

mod files;
mod perform;
#[cfg(feature = "bench")]
mod probe;
mod realtime;

use std::path::PathBuf;

use eframe::egui::{CentralPanel, Context, Frame, Ui, ViewportCommand};

use super::context::{Action, Cx};
use super::dialogs::Dialogs;
use super::files::Files;
use super::panels::{self, Panels};
use super::state::{Loaded, Notice, Preferences, Session};
use super::views::{ProblemView, Views};
use super::{commands, theme, widgets};
#[cfg(feature = "bench")]
pub use probe::Probe;

pub const NAME: &str = "Stairway";

/// The whole application.
pub struct App {
    ctx: Context,
    pub(super) session: Session,
    pub(super) views: Views,
    pub(super) dialogs: Dialogs,
    pub(super) files: Files,
    panels: Panels,
    problem_view: ProblemView,
    title: String,
}

impl App {
    /// Unsaved work is kept in the recovery folder, if there is one.
    pub fn new(ctx: &Context, loaded: Loaded, preferences: Preferences, recovery: Option<PathBuf>) -> Self {
        theme::install(ctx);
        ctx.set_theme(preferences.theme);
        let mut window = Self {
            ctx: ctx.clone(),
            session: Session::empty(preferences),
            views: Views::default(),
            dialogs: Dialogs::default(),
            files: Files::new(recovery),
            panels: Panels::default(),
            problem_view: ProblemView::default(),
            title: String::new(),
        };
        window.take_in(loaded);
        window.offer_recovery();
        window
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.poll_files();
        self.session.poll_realtime(&self.ctx);
        self.session.poll_solver(&self.ctx);
        self.session.notice_problems();
        let mut actions = self.draw(ui);
        actions.extend(self.files.show(ui).map(Action::from));
        actions.extend(widgets::take_input_error(ui).map(|error| Notice::Warning(error).into()));
        self.perform_all(actions);
        // Now, so that the solver works on a drag while this frame is painted.
        self.session.solve_live(&self.ctx);
        self.retitle();
    }

    fn draw(&mut self, ui: &mut Ui) -> Vec<Action> {
        Cx::run(&self.session, theme::palette(ui.style()), |cx| {
            if let Some(problem) = &cx.session.problem {
                self.problem_view.show(ui, cx, problem);
            } else {
                self.dialogs.close_on_escape(ui, cx);
                if !self.dialogs.is_blocking() && !self.files.is_busy() {
                    commands::shortcuts(ui, cx, &Views::titles());
                }
                self.panels.show(ui, cx, |ui, cx| self.views.current_mut().side(ui, cx));
                if !self.dialogs.is_blocking() {
                    panels::warning(ui, cx, ui.available_rect_before_wrap());
                }
                CentralPanel::default()
                    .frame(Frame::NONE.fill(cx.palette.paper))
                    .show(ui, |ui| self.views.show(ui, cx));
            }
            self.dialogs.show(ui, cx);
        })
    }

    fn retitle(&mut self) {
        let mark = if self.session.document.is_unsaved() { "• " } else { "" };
        let name =
            self.session.problem.as_ref().map_or_else(|| self.session.document.title(), |problem| problem.name.clone());
        let title = format!("{mark}{name} – {NAME}");
        if title != self.title {
            self.title.clone_from(&title);
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for App {
    /// Runs even while the window is hidden, when it may still be asked to close.
    fn logic(&mut self, _: &Context, _: &mut eframe::Frame) {
        self.guard_closing();
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, eframe::APP_KEY, &self.session.preferences);
    }

    fn on_exit(&mut self, _: Option<&eframe::glow::Context>) {
        self.files.close(&self.session.document);
    }
}
