//! A conflict with its ways out, a deadlock or a fault.

use std::sync::Arc;

use eframe::egui::{Button, Id, Ui};

use crate::analysis::{Conflict, WayOut, ways_out};
use crate::app::context::Cx;
use crate::app::state::{Displayed, Issue, Selection, SolveAction};
use crate::app::widgets::{counted, subheading};
use crate::railway::{TrainId, format_duration};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, issue: Issue) {
    let displayed = cx.session.shown();
    let Some(description) = displayed.describe(issue) else { return };
    let (title, trains): (_, Vec<TrainId>) = match issue {
        Issue::Conflict(index) => ("Conflict", displayed.survey.conflicts()[index].trains().collect()),
        Issue::Deadlock(index) => {
            ("Deadlock", displayed.deadlocks[index].waits.iter().filter_map(|wait| Some(wait.halt?.train)).collect())
        }
        Issue::Fault(index) => ("Fault", vec![displayed.survey.faults()[index].train]),
    };
    ui.heading(title);
    ui.label(description);
    ui.horizontal_wrapped(|ui| {
        for &train in &trains {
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
    subheading(ui, "Ways out");
    if !displayed.is_plan() {
        // Working them out takes a few forecasts, so it is done once.
        let (slot, key) = (Id::unique("ways out"), (cx.session.document.revision(), index, conflict.clone()));
        let known = ui
            .data(|data| data.get_temp::<(_, Arc<[WayOut]>)>(slot))
            .filter(|(own, _): &((u64, usize, Conflict), _)| *own == key);
        let ways = known.map_or_else(|| ways_out(displayed.survey, conflict).into(), |(_, ways)| ways);
        way_out_buttons(ui, cx, &ways);
        ui.data_mut(|data| data.insert_temp(slot, (key, ways)));
    }
    cx.button(ui, "Solve all conflicts", || SolveAction::Solve);
}

pub fn way_out_buttons(ui: &mut Ui, cx: &mut Cx<'_>, ways: &[WayOut]) {
    for way in ways {
        let delay = if way.delay == 0 { "no delay".into() } else { format!("{} of delay", format_duration(way.delay)) };
        let knock_on = if way.new_conflicts == 0 {
            String::new()
        } else {
            format!(", and {}", counted(way.new_conflicts, "new conflict"))
        };
        if ui.add(Button::new(format!("{}: {delay}{knock_on}", way.description))).clicked() {
            cx.act(way.edit.clone());
        }
    }
}
