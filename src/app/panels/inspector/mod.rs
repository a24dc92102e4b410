//! The details of whatever is selected, with the means to change it.

mod calls;
mod disruption;
mod issue;
mod measures;
mod moves;
mod overview;
mod section;
mod signals;
mod train;

use eframe::egui::{ScrollArea, Ui};

use crate::app::context::Cx;
use crate::app::state::Selection;

pub fn inspector(ui: &mut Ui, cx: &mut Cx<'_>) {
    let selection = &cx.session.selection;
    // Half-typed text and open folds belong to one selection.
    let key = (selection.train(), selection.disruption(), selection.section(), selection.issue());
    ui.add_space(4.0);
    ui.push_id(key, |ui| {
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| match selection {
            Selection::None => overview::show(ui, cx),
            Selection::Trains(trains) => match trains[..] {
                [only] => train::show(ui, cx, only),
                _ => train::show_several(ui, cx, trains),
            },
            Selection::Disruption(index) => disruption::show(ui, cx, *index),
            Selection::Section(section) => section::show(ui, cx, *section),
            Selection::Issue(issue) => issue::show(ui, cx, *issue),
        });
    });
}
