//! What a view, a panel or a dialog is given, and what it hands back.

mod action;

use eframe::egui::Ui;

use super::state::Session;
use crate::diagram::Palette;
use crate::railway::Scenario;
pub use action::Action;

/// The state to read, and a place to put actions. It reaches no other part of the window, and changes nothing.
pub struct Cx<'a> {
    pub session: &'a Session,
    pub palette: &'static Palette,
    actions: Vec<Action>,
}

impl<'a> Cx<'a> {
    /// Draws something, and returns the actions that it has asked for.
    pub fn run(session: &'a Session, palette: &'static Palette, draw: impl FnOnce(&mut Self)) -> Vec<Action> {
        let mut cx = Self { session, palette, actions: Vec::new() };
        draw(&mut cx);
        cx.actions
    }

    pub fn scenario(&self) -> &'a Scenario {
        self.session.scenario()
    }

    pub fn act(&mut self, action: impl Into<Action>) {
        self.actions.push(action.into());
    }

    pub fn act_all(&mut self, actions: impl IntoIterator<Item = Action>) {
        self.actions.extend(actions);
    }

    /// A button, or an item of a menu, that asks for an action.
    pub fn button<A: Into<Action>>(&mut self, ui: &mut Ui, label: impl Into<String>, action: impl FnOnce() -> A) {
        if ui.button(label.into()).clicked() {
            self.act(action());
        }
    }
}

/// A form or a question in a window of its own, which [`Action::Open`] opens.
pub trait Dialog {
    fn title(&self) -> String;

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow;

    /// One that keeps ids must block, or an edit behind it could leave them stale.
    fn blocks(&self) -> bool {
        true
    }

    fn width(&self) -> f32 {
        330.0
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Stay,
    Close,
}
