//! Forms and questions in windows of their own.

mod classes;
mod import;
mod network;
mod operation;
mod picture;
mod questions;
mod trains;

use eframe::egui::{Align, Id, Key, Layout, Modal, Ui, Window};

use super::context::{Action, Cx, Dialog, Flow};
use super::theme;
use super::widgets::has_input_error;
use crate::railway::{Edit, Refusal};
pub use classes::Classes;
pub use import::ImportSettings;
pub use network::{Corridors, NewLine, NewStation, Signals};
pub use operation::{NewConnection, NewDisruption, Now, SolverSettings, TurnRounds};
pub use picture::Picture;
pub use questions::{Recover, Strands, TypePath, Unsaved};
pub use trains::{NewTrain, Repeat, next_train_name};

/// Those that are open, the latest last.
#[derive(Default)]
pub struct Dialogs(Vec<Box<dyn Dialog>>);

impl Dialogs {
    /// It takes the place of one with the same title.
    pub fn open(&mut self, dialog: Box<dyn Dialog>) {
        self.0.retain(|other| other.title() != dialog.title());
        self.0.push(dialog);
    }

    pub fn report(&mut self, title: &'static str, text: String) {
        self.open(Box::new(questions::Failure { title, text }));
    }

    pub fn close_all(&mut self) {
        self.0.clear();
    }

    pub fn is_blocking(&self) -> bool {
        self.0.iter().any(|dialog| dialog.blocks())
    }

    pub fn show(&mut self, ui: &Ui, cx: &mut Cx<'_>) {
        self.0.retain_mut(|dialog| if dialog.blocks() { show_modal(ui, cx, &mut **dialog) } else { show_window(ui, cx, &mut **dialog) } == Flow::Stay);
    }
}

/// Esc closes it, unless it was meant for a field or a list. A click beside it does not.
fn show_modal(ui: &Ui, cx: &mut Cx<'_>, dialog: &mut dyn Dialog) -> Flow {
    let (title, is_busy) = (dialog.title(), eframe::egui::Popup::is_any_open(ui.ctx()));
    let modal = Modal::new(Id::unique(&title)).frame(eframe::egui::Frame::window(ui.style())).show(ui.ctx(), |ui| {
        ui.set_width(dialog.width());
        ui.heading(&title);
        ui.add_space(4.0);
        let flow = dialog.show(ui, cx);
        if let Some(crate::app::state::Notice::Warning(text)) = &cx.session.notice {
            ui.colored_label(cx.palette.conflict, text);
        }
        flow
    });
    if modal.is_top_modal && !is_busy && ui.input(|input| input.key_pressed(Key::Escape)) {
        Flow::Close
    } else {
        modal.inner
    }
}

fn show_window(ui: &Ui, cx: &mut Cx<'_>, dialog: &mut dyn Dialog) -> Flow {
    let mut is_open = true;
    let window = Window::new(dialog.title()).open(&mut is_open).collapsible(false).default_width(dialog.width());
    let shown = window
        .default_pos(ui.content_rect().center_top() + [-dialog.width() / 2.0, 70.0].into())
        .show(ui.ctx(), |ui| dialog.show(ui, cx));
    shown.and_then(|shown| shown.inner).filter(|_| is_open).unwrap_or(Flow::Close)
}

/// A row of buttons at the foot of a dialog, the main one first. Returns the one pressed.
pub fn buttons<'a>(ui: &mut Ui, cx: &Cx<'_>, labels: &[&'a str]) -> Option<&'a str> {
    ui.add_space(8.0);
    let row = |ui: &mut Ui| {
        let pressed = |&(index, label): &(usize, &&str)| {
            if index == 0 { ui.add(theme::primary(label, cx.palette)) } else { ui.button(*label) }.clicked()
        };
        labels.iter().enumerate().filter(pressed).last().map(|(_, label)| *label)
    };
    let size = [ui.available_width(), ui.spacing().interact_size.y].into();
    // A field that has just been refused still holds its old value, which is not what was meant.
    ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), row).inner.filter(|_| !has_input_error(ui))
}

/// The foot of a form that makes one edit. If that is refused, the form stays and says why.
pub fn submit(ui: &mut Ui, cx: &mut Cx<'_>, verb: &str, edit: impl FnOnce() -> Result<Edit, Refusal>) -> Flow {
    match buttons(ui, cx, &[verb, "Cancel"]) {
        Some(pressed) if pressed == verb => attempt(cx, edit()),
        Some(_) => Flow::Close,
        None => Flow::Stay,
    }
}

fn attempt(cx: &mut Cx<'_>, edit: Result<Edit, Refusal>) -> Flow {
    let (action, flow): (Action, _) = match edit.and_then(|edit| cx.scenario().edited(&edit).map(|_| edit)) {
        Ok(edit) => (edit.into(), Flow::Close),
        Err(refusal) => (crate::app::state::Notice::Warning(refusal.to_string()).into(), Flow::Stay),
    };
    cx.act(action);
    flow
}

/// The foot of a dialog whose changes take effect at once.
pub fn done(ui: &mut Ui, cx: &Cx<'_>) -> Flow {
    buttons(ui, cx, &["Done"]).map_or(Flow::Stay, |_| Flow::Close)
}
