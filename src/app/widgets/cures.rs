//! The buttons that preview a conflict's cures, and apply them.

use eframe::egui::{Button, Ui};

use super::counted;
use crate::analysis::Cure;
use crate::app::context::{Action, Cx};
use crate::railway::format_duration;

/// `Hold 1H03 for 35s at Deptford: 35s of delay, and 1 new conflict`.
pub fn describe_cure(cure: &Cure) -> String {
    let delay = if cure.delay == 0 { "no delay".into() } else { format!("{} of delay", format_duration(cure.delay)) };
    let knock_on = (cure.new_conflicts > 0).then(|| format!(", and {}", counted(cure.new_conflicts, "new conflict")));
    format!("{}: {delay}{}", cure.description, knock_on.unwrap_or_default())
}

fn respond(cx: &mut Cx<'_>, response: &eframe::egui::Response, conflict: usize, cure: &Cure) {
    if response.clicked() {
        cx.act(cure.edit.clone());
    } else if response.hovered() || response.has_focus() {
        cx.act(Action::PreviewCure(conflict, cure.clone().into()));
    }
}

/// A short button, as wide as the room that is left.
pub fn cure_button(ui: &mut Ui, cx: &mut Cx<'_>, conflict: usize, cure: &Cure) {
    let mut cost = if cure.delay == 0 { "no delay".into() } else { format!("+{}", format_duration(cure.delay)) };
    cost.extend((cure.new_conflicts > 0).then(|| format!(", {} new", cure.new_conflicts)));
    let colour = if cure.new_conflicts > 0 { cx.palette.disruption } else { cx.palette.series(1) };
    let button = Button::new(&cure.label).right_text(eframe::egui::RichText::new(cost).color(colour)).truncate();
    let response = ui.add(button.min_size([ui.available_width(), 0.0].into()));
    respond(cx, &response.accessible_name(format!("Cure: {}", describe_cure(cure))), conflict, cure);
}

/// A button for each cure of one of the forecast's conflicts, in full words.
pub fn cure_buttons(ui: &mut Ui, cx: &mut Cx<'_>, conflict: usize) {
    for cure in cx.session.plans.cures(conflict).iter() {
        respond(cx, &ui.button(describe_cure(cure)), conflict, cure);
    }
}
