//! Forms and questions in windows of their own.

mod classes;
mod import;
mod measures;
mod network;
mod operation;
mod picture;
mod questions;
mod start;
mod trains;

use eframe::egui::{Align, Align2, Id, Key, Layout, Modal, Modifiers, Popup, Ui, Window};

use super::context::{Action, Cx, Dialog, Flow};
use super::theme;
use super::widgets::has_input_error;
use crate::railway::{Edit, Refusal};
pub use classes::Classes;
pub use import::ImportSettings;
pub use measures::Measures;
pub use network::{Corridors, NewLine, NewStation, Signals, corridor_along};
pub use operation::{NewConnection, NewDisruption, Now, SolverSettings, TurnRounds};
pub use picture::Picture;
pub use questions::{Recover, Strands, TypePath, Unsaved};
pub use start::Start;
pub use trains::{NewTrain, Repeat, next_train_name};

/// Those that are open, the latest last.
#[derive(Default)]
pub struct Dialogs {
    open: Vec<Box<dyn Dialog>>,
    /// Whether a field had the keyboard in the last frame. Esc takes that away before this frame sees it.
    had_focus: bool,
}

impl Dialogs {
    /// It takes the place of one with the same title.
    pub fn open(&mut self, dialog: Box<dyn Dialog>) {
        self.open.retain(|other| other.title() != dialog.title());
        self.open.push(dialog);
    }

    pub fn report(&mut self, title: &'static str, text: String) {
        self.open(Box::new(questions::Failure { title, text }));
    }

    pub fn close_all(&mut self) {
        self.open.clear();
    }

    pub fn is_blocking(&self) -> bool {
        self.open.iter().any(|dialog| dialog.blocks())
    }

    /// Esc closes the latest dialog that does not block, unless it was meant for a field, a list or a drag.
    pub fn close_on_escape(&mut self, ui: &Ui, cx: &Cx<'_>) {
        let is_wanted = Popup::is_any_open(ui.ctx()) || cx.session.document.is_in_gesture() || self.had_focus;
        let is_free = !self.open.is_empty() && !self.is_blocking() && !is_wanted;
        if is_free && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Escape)) {
            self.open.pop();
        }
    }

    pub fn show(&mut self, ui: &Ui, cx: &mut Cx<'_>) {
        self.open.retain_mut(|dialog| {
            let show = if dialog.blocks() { show_modal } else { show_window };
            show(ui, cx, &mut **dialog) == Flow::Stay
        });
        self.had_focus = ui.text_edit_focused();
    }
}

/// Esc closes it, unless it was meant for a field or a list. A click beside it does not.
fn show_modal(ui: &Ui, cx: &mut Cx<'_>, dialog: &mut dyn Dialog) -> Flow {
    let (title, is_busy) = (dialog.title(), Popup::is_any_open(ui.ctx()));
    // It hangs from its top, so that nothing in it moves when it grows.
    let (id, drop) = (Id::unique(&title), (0.11 * ui.content_rect().height()).round());
    let area = Modal::default_area(id).anchor(Align2::CENTER_TOP, [0.0, drop]).fade_in(false);
    let modal = Modal::new(id).area(area).frame(eframe::egui::Frame::window(ui.style())).show(ui.ctx(), |ui| {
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

/// Whether Enter was pressed for the dialog on top, and not for a control that has the keyboard.
fn is_entered(ui: &Ui) -> bool {
    let is_free = ui.memory(|memory| memory.top_modal_layer() == Some(ui.layer_id()) && memory.focused().is_none());
    is_free && !Popup::is_any_open(ui.ctx()) && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Enter))
}

/// A row of buttons at the foot of a dialog. The main one comes first, and Enter presses it. Returns the one pressed.
pub fn buttons<'a>(ui: &mut Ui, cx: &Cx<'_>, labels: &[&'a str]) -> Option<&'a str> {
    ui.add_space(8.0);
    let row = |ui: &mut Ui| {
        let pressed = |&(index, label): &(usize, &&str)| {
            if index == 0 { ui.add(theme::primary(label, cx.palette)) } else { ui.button(*label) }.clicked()
        };
        labels.iter().enumerate().filter(pressed).last().map(|(_, label)| *label)
    };
    let size = [ui.available_width(), ui.spacing().interact_size.y].into();
    let pressed = ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), row).inner;
    // A field that has just been refused still holds its old value, which is not what was meant.
    pressed.or_else(|| labels.first().copied().filter(|_| is_entered(ui))).filter(|_| !has_input_error(ui))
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
