//! A conflict with its cures, a deadlock or a fault.

use eframe::egui::Ui;

use crate::analysis::Conflict;
use crate::app::context::Cx;
use crate::app::state::{Displayed, Issue, Selection, SolveAction};
use crate::app::widgets::{cure_buttons, subheading};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, issue: Issue) {
    let displayed = cx.session.shown();
    let Some(description) = displayed.describe(issue) else { return };
    let title = match issue {
        Issue::Conflict(_) => "Conflict",
        Issue::Deadlock(_) => "Deadlock",
        Issue::Fault(_) => "Fault",
    };
    ui.heading(title);
    ui.label(description);
    ui.horizontal_wrapped(|ui| {
        for train in displayed.trains(issue) {
            cx.button(ui, format!("Select {}", cx.scenario().trains[train].name), || Selection::from(train));
        }
    });
    match issue {
        Issue::Conflict(index) => show_conflict(ui, cx, &displayed, index, &displayed.survey.conflicts()[index]),
        Issue::Deadlock(_) if displayed.halted.is_some() => {
            ui.weak("None of these trains can move again. A method that looks ahead holds one of them back in time.");
        }
        Issue::Deadlock(_) => {
            ui.weak(
                "The forecast has these trains pass each other where they cannot, so no waiting makes its order work.",
            );
            cx.button(ui, "Solve all conflicts", || SolveAction::Solve);
        }
        Issue::Fault(_) => {}
    }
}

fn show_conflict(ui: &mut Ui, cx: &mut Cx<'_>, displayed: &Displayed<'_>, index: usize, conflict: &Conflict) {
    ui.weak(format!(
        "From {} to {}, on {}.",
        conflict.window.from,
        conflict.window.to,
        conflict.resource_names(cx.scenario()).join(", ")
    ));
    if displayed.is_plan() {
        ui.label("The scenario has changed since this plan was made.");
    } else if !cx.session.document.is_in_gesture() {
        subheading(ui, "Cures");
        cure_buttons(ui, cx, index);
    }
    cx.button(ui, "Solve all conflicts", || SolveAction::Solve);
}
