//! The panels around the view.

mod inspector;
mod lists;
mod status;
mod toolbar;
mod tour;

pub use inspector::{inspector, way_out_buttons};

use eframe::egui::{Panel, Ui};

use super::context::Cx;

/// What the panels remember between frames.
#[derive(Default)]
pub struct Panels {
    lists: lists::Lists,
}

impl Panels {
    /// Leaves the middle of the window free. `side` fills the panel on the right.
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, side: impl FnOnce(&mut Ui, &mut Cx<'_>)) {
        Panel::top("toolbar").show(ui, |ui| toolbar::show(ui, cx));
        let problems = Panel::bottom("problems").resizable(true).default_size(94.0).size_range(56.0..=360.0);
        problems.show(ui, |ui| status::show(ui, cx));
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
