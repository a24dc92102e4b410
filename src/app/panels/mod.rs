//! The panels around the view.

mod inspector;
mod lists;
mod problems;
mod realtime;
mod toolbar;
mod tour;
mod warning;

pub use inspector::inspector;
pub use warning::show as warning;

use eframe::egui::{Panel, Ui};

use super::context::Cx;

/// What the panels remember between frames.
#[derive(Default)]
pub struct Panels {
    lists: lists::Lists,
    problems: problems::Problems,
}

impl Panels {
    /// Leaves the middle of the window free. `side` fills the panel on the right.
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, side: impl FnOnce(&mut Ui, &mut Cx<'_>)) {
        Panel::top("toolbar").show(ui, |ui| toolbar::show(ui, cx));
        realtime::show(ui, cx);
        let problems = if cx.session.lists_problems() {
            let height = ui.available_height();
            Panel::bottom("problem list")
                .resizable(true)
                .default_size((0.275 * height).min(260.0))
                .size_range(72.0..=0.7 * height)
        } else {
            Panel::bottom("problem count").resizable(false)
        };
        problems.show(ui, |ui| self.problems.show(ui, cx));
        if cx.session.preferences.side_panels {
            Panel::left("lists").default_size(188.0).size_range(150.0..=400.0).show(ui, |ui| self.lists.show(ui, cx));
            Panel::right("inspector").default_size(292.0).size_range(292.0..=520.0).show(ui, |ui| {
                ui.take_available_space();
                tour::show(ui, cx);
                side(ui, cx);
            });
        }
    }
}
