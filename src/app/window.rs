//! One frame: collect what the workers have done, draw, then do what was asked.

use std::path::PathBuf;

use eframe::egui::{CentralPanel, Context, Frame, Panel, Ui, ViewportCommand};

use super::action::{Action, Cx};
use super::dialogs::Dialogs;
use super::files::{Files, Loaded};
use super::panels::{self, Lists};
use super::preferences::Preferences;
use super::problem_desk::ProblemDesk;
use super::session::{Notice, Session};
use super::views::Views;
use super::{NAME, commands, theme, widgets};

/// The whole application.
pub struct Window {
    pub(super) ctx: Context,
    pub(super) session: Session,
    pub(super) views: Views,
    pub(super) dialogs: Dialogs,
    pub(super) files: Files,
    /// A bare dispatching problem, which covers the scenario while it is open.
    pub(super) problem: Option<ProblemDesk>,
    pub(super) lists: Lists,
    title: String,
}

impl Window {
    /// Unsaved work is kept in the recovery folder, if there is one.
    pub fn new(ctx: &Context, loaded: Loaded, preferences: Preferences, recovery: Option<PathBuf>) -> Self {
        theme::install(ctx);
        let mut window = Self {
            ctx: ctx.clone(),
            session: Session::empty(preferences),
            views: Views::default(),
            dialogs: Dialogs::default(),
            files: Files::new(recovery),
            problem: None,
            lists: Lists::default(),
            title: String::new(),
        };
        window.take_in(loaded);
        window.offer_recovery();
        window
    }

    /// Runs one frame.
    pub fn show(&mut self, ui: &mut Ui) {
        self.tend_files();
        self.tend_solver();
        let mut cx = Cx { session: &self.session, palette: theme::palette(ui.style()), actions: Vec::new() };
        if let Some(problem) = &mut self.problem {
            problem.show(ui, &mut cx);
        } else {
            if !self.dialogs.is_blocking() && !self.files.is_busy() {
                commands::shortcuts(ui, &mut cx);
            }
            Panel::top("toolbar").show(ui, |ui| panels::toolbar(ui, &mut cx));
            Panel::bottom("problems")
                .resizable(true)
                .default_size(94.0)
                .size_range(56.0..=360.0)
                .show(ui, |ui| panels::status(ui, &mut cx));
            if self.session.preferences.side_panels {
                Panel::left("lists")
                    .default_size(188.0)
                    .size_range(150.0..=400.0)
                    .show(ui, |ui| self.lists.show(ui, &mut cx));
                Panel::right("inspector").default_size(292.0).size_range(292.0..=520.0).show(ui, |ui| {
                    ui.take_available_space();
                    panels::tour(ui, &mut cx);
                    self.views.current_mut().side(ui, &mut cx);
                });
            }
            CentralPanel::default()
                .frame(Frame::NONE.fill(cx.palette.paper))
                .show(ui, |ui| self.views.show(ui, &mut cx));
        }
        self.dialogs.show(ui, &mut cx);
        self.files.show(ui, &mut cx);
        cx.actions.extend(widgets::take_complaint(ui).map(|complaint| Action::Notify(Notice::Trouble(complaint))));
        let actions = cx.actions;
        self.perform_all(actions);
        self.retitle();
    }

    fn retitle(&mut self) {
        let mark = if self.session.document.is_unsaved() { "• " } else { "" };
        let name = self.problem.as_ref().map_or_else(|| self.session.document.title(), |problem| problem.name.clone());
        let title = format!("{mark}{name} – {NAME}");
        if title != self.title {
            self.title.clone_from(&title);
            self.ctx.send_viewport_cmd(ViewportCommand::Title(title));
        }
    }
}

impl eframe::App for Window {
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
        self.files.close();
    }
}
