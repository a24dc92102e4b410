//! What the comparison says of each plan alone.

use std::cmp::Reverse;
use std::sync::Arc;

use eframe::egui::{Color32, Ui};

use crate::app::context::Cx;
use crate::app::state::{Displayed, ListedPlan, Selection, SolveAction, SolveOptions};
use crate::app::widgets::{counted, delay_bars, subheading, swatch};
use crate::diagram::{Palette, TimeDistance};
use crate::railway::{NamedPlan, Routes, Seconds, TrainId};

const MOST_BARS: usize = 8;

/// Unless an edit has left it behind.
pub fn current_plan<'a>(displayed: &Displayed<'a>) -> Option<&'a Arc<NamedPlan>> {
    displayed.listed?.plan().filter(|plan| !plan.outdated && !displayed.is_behind && displayed.is_plan())
}

pub fn heading(displayed: &Displayed<'_>) -> String {
    let method = displayed.listed.and_then(ListedPlan::method).filter(|method| method.to_string() == displayed.name());
    method.map_or_else(|| displayed.name().into(), |method| format!("{} ({method})", method.title()))
}

pub fn routes(displayed: &Displayed<'_>) -> &'static str {
    if displayed.listed.is_some_and(|listed| listed.routes() == Routes::Free) {
        "could reroute"
    } else {
        "routes fixed"
    }
}

pub fn colour(palette: &Palette, plan: usize) -> Color32 {
    TimeDistance::overlay_pen(palette, plan, 1.0).colour
}

/// Each plan's figures and notes, and a warning if the plans are not on equal terms.
pub fn show_remarks(ui: &mut Ui, cx: &mut Cx<'_>, compared: &[Displayed<'_>]) {
    ui.heading("Comparison");
    for (index, own) in compared.iter().enumerate() {
        let is_trouble = own.listed.is_some_and(|listed| listed.trouble().is_some());
        ui.horizontal_wrapped(|ui| {
            swatch(ui, colour(cx.palette, index));
            ui.strong(own.name());
            ui.colored_label(if is_trouble { cx.palette.conflict } else { cx.palette.ink }, own.summary());
        });
        if let Some((energy, stops)) = own.listed.and_then(ListedPlan::driving) {
            ui.small(format!("Traction energy {energy:.0} kWh · {}", counted(stops, "unplanned stop")));
        }
        for deadlock in own.deadlocks.iter().take(2).filter(|_| own.halted.is_some()) {
            ui.small(deadlock.describe());
        }
        for note in own.listed.map_or(&[][..], ListedPlan::notes).iter().rev().take(2) {
            ui.small(note);
        }
    }
    if compared.iter().any(|own| routes(own) != routes(&compared[0])) {
        ui.colored_label(cx.palette.disruption, "Only some of these could reroute.");
        let compared: Vec<_> = compared.iter().filter_map(|own| own.listed?.method()).collect();
        if ui.button("Solve again on equal terms").clicked() {
            cx.act(SolveAction::Options(SolveOptions { compared, ..cx.session.solving.options.clone() }));
            cx.act(SolveAction::Compare);
        }
    }
}

pub fn show_delays(ui: &mut Ui, cx: &mut Cx<'_>, plans: &[(usize, Displayed<'_>)]) {
    let scenario = cx.scenario();
    let delays = |id: TrainId| plans.iter().map(|(_, displayed)| displayed.survey.delay(id)).collect();
    let mut late: Vec<(TrainId, Vec<Seconds>)> = scenario.running().map(|id| (id, delays(id))).collect();
    late.retain(|(_, delays)| delays.iter().any(|&delay| delay > 0));
    if late.is_empty() {
        return;
    }
    subheading(
        ui,
        if late.len() > MOST_BARS {
            format!("Delay by train: {MOST_BARS} of {}", late.len())
        } else {
            "Delay by train".into()
        },
    );
    // Those on which the plans differ most come first.
    late.sort_by_key(|(_, delays)| {
        Reverse(delays.iter().max().zip(delays.iter().min()).map(|(most, least)| (most - least, *most)))
    });
    let rows: Vec<_> =
        late.iter().take(MOST_BARS).map(|(id, delays)| (scenario.trains[*id].name.clone(), delays.clone())).collect();
    let series: Vec<_> =
        plans.iter().map(|(index, displayed)| (displayed.name(), colour(cx.palette, *index))).collect();
    if let Some(row) = delay_bars(ui, &rows, &series) {
        cx.act(Selection::from(late[row].0));
    }
}
