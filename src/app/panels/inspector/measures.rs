//! A train's measures: those that the plan in view takes, and those that the planner orders or forbids.

use eframe::egui::{Label, TextWrapMode, Ui};

use crate::app::context::Cx;
use crate::app::widgets::{sign_button, subheading};
use crate::railway::{Directive, Edit, MeasureKind, TrainId};

/// What the plan in view does with the train.
pub fn taken(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let survey = cx.session.shown().survey;
    for measure in survey.measures().iter().filter(|own| own.train == id || own.forms() == Some(id)) {
        ui.colored_label(cx.palette.disruption, format!("In this plan, {}.", measure.describe(survey.scenario())));
    }
}

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let scenario = cx.scenario();
    subheading(ui, "Measures");
    for directive in scenario.regulation.directives.iter().filter(|own| own.train == id) {
        let text = directive.describe(scenario);
        ui.horizontal(|ui| {
            if sign_button(ui, "×", &format!("Withdraw: {text}")) {
                let mut regulation = scenario.regulation.clone();
                regulation.directives.retain(|own| own != directive);
                cx.act(Edit::Regulate(regulation));
            }
            ui.add(Label::new(&text).truncate());
        });
    }
    ui.horizontal(|ui| {
        ui.menu_button("Order…", |ui| choices(ui, cx, id, true));
        ui.menu_button("Forbid…", |ui| choices(ui, cx, id, false));
    });
}

fn choices(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId, is_ordered: bool) {
    let (scenario, train) = (cx.scenario(), &cx.scenario().trains[id]);
    ui.style_mut().wrap_mode = Some(TextWrapMode::Extend);
    let direct = |kind, at| {
        let mut regulation = scenario.regulation.clone();
        regulation.direct(Directive { train: id, kind, at, is_ordered });
        Edit::Regulate(regulation)
    };
    let stops = (0..train.calls.len()).filter(|&call| train.is_plain_stop(call)).map(|call| train.calls[call].point);
    for &kind in MeasureKind::ALL {
        let anywhere = match (kind, is_ordered) {
            (MeasureKind::Cancel | MeasureKind::WrongLine, _) => {
                cx.button(ui, kind.title(), || direct(kind, None));
                continue;
            }
            (MeasureKind::ShortTurn, true) => "Before the closure",
            (_, true) => "At every stop",
            (_, false) => "Anywhere",
        };
        ui.menu_button(kind.title(), |ui| {
            cx.button(ui, anywhere, || direct(kind, None));
            for point in stops.clone() {
                cx.button(ui, format!("At {}", scenario.network.points[point].name), || direct(kind, Some(point)));
            }
        });
    }
}
