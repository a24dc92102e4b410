//! The menus, and the few controls that lead from a disruption to a comparison.

use eframe::egui::{Button, MenuBar, ProgressBar, TextWrapMode, Ui};

use crate::app::commands::{self, Item};
use crate::app::context::{Action, Cx};
use crate::app::state::SolveAction;
use crate::app::widgets::{Field, method_picker, solve_button};
use crate::railway::{Edit, Motion};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>) {
    let style = ui.style().clone();
    ui.add_space(2.0);
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().button_padding.x = 4.0;
        ui.spacing_mut().item_spacing.x = 2.0;
        commands::MENUS.iter().for_each(|(title, items)| menu(ui, cx, title, items));
        ui.set_style(style);
        ui.separator();
        history(ui, cx);
        ui.separator();
        corridor(ui, cx);
        menu(ui, cx, "+ Disruption", commands::DISRUPT);
        ui.separator();
        solver(ui, cx);
    });
    ui.add_space(1.0);
}

fn menu(ui: &mut Ui, cx: &mut Cx<'_>, title: &str, items: &[Item]) {
    ui.menu_button(title, |ui| {
        ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
        commands::items(ui, cx, items);
    });
}

fn history(ui: &mut Ui, cx: &mut Cx<'_>) {
    let document = &cx.session.document;
    for (verb, step, action) in
        [("Undo", document.undo_name(), Action::Undo), ("Redo", document.redo_name(), Action::Redo)]
    {
        let name = format!("{verb}: {}", step.unwrap_or("nothing"));
        if ui.add_enabled(step.is_some(), Button::new(verb)).on_hover_text(&name).accessible_name(name).clicked() {
            cx.act(action);
        }
    }
}

fn corridor(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (corridors, mut chosen) = (&cx.scenario().network.corridors, cx.session.viewpoint.corridor);
    let name = |&index: &usize| corridors.get(index).map_or("No corridor".into(), |corridor| corridor.name.clone());
    let width = (ui.available_width() - 760.0).clamp(70.0, 210.0);
    if Field::bare(ui, "Corridor").width(width).choice(&mut chosen, 0..corridors.len(), name) {
        cx.act(Action::Corridor(chosen));
    }
}

/// The method comes last, so that its settings move no button when they appear.
fn solver(ui: &mut Ui, cx: &mut Cx<'_>) {
    let solving = &cx.session.solving;
    let (mut options, mut is_live) = (solving.options.clone(), solving.is_live);
    let methods: Vec<_> = options.compared.iter().map(ToString::to_string).collect();
    let compare = ui.add_enabled(!methods.is_empty(), Button::new("Compare"));
    if compare.on_hover_text(format!("Solve with {} on equal terms, side by side", methods.join(" and "))).clicked() {
        cx.act(SolveAction::Compare);
    }
    ui.separator();
    let mut is_driven = cx.scenario().motion == Motion::Driven;
    if ui.checkbox(&mut is_driven, "Drive").on_hover_text("Trains accelerate and brake").changed() {
        cx.act(Edit::Motion(if is_driven { Motion::Driven } else { Motion::FixedSpeed }));
    }
    if ui.checkbox(&mut is_live, "Live").on_hover_text("Solve again as you edit and drag").changed() {
        cx.act(SolveAction::Live(is_live));
    }
    solve_button(ui, cx);
    method_picker(ui, &mut options.method);
    if options != solving.options {
        cx.act(SolveAction::Options(options));
    }
    if let Some((name, done)) = solving.progress() {
        ui.add(ProgressBar::new(done).desired_width(ui.available_width().min(140.0)).text(name));
    }
}
