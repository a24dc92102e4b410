//! One disruption.

use eframe::egui::Ui;

use crate::app::context::Cx;
use crate::app::widgets::{disruption_buttons, effect_fields, form};
use crate::railway::{Edit, ListEdit};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>, index: usize) {
    let (scenario, mut disruption) = (cx.scenario(), cx.scenario().disruptions[index].clone());
    ui.heading(disruption.effect.kind());
    ui.label(disruption.effect.describe(scenario));
    let usual = cx.session.viewpoint.camera.time.padded(-0.35).window();
    form(ui, "disruption", |ui| effect_fields(ui, scenario, &mut disruption.effect, usual));
    if disruption != scenario.disruptions[index] {
        if disruption.effect.window() != scenario.disruptions[index].effect.window() {
            disruption.effect = scenario.on_service_day(disruption.effect);
        }
        cx.act(Edit::Disruptions(ListEdit::Set(index, disruption)));
    }
    ui.horizontal(|ui| disruption_buttons(ui, cx, index));
    cx.session.plans.idle_note(index).into_iter().for_each(|note| _ = ui.colored_label(cx.palette.disruption, note));
}
