//! Choosing a method and its settings.

use std::mem::discriminant;
use std::time::Duration;

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{Button, ComboBox, FontId, Ui, vec2};

use super::Field;
use crate::app::context::Cx;
use crate::app::state::{SolveAction, SolveOptions};
use crate::app::theme;
use crate::railway::Routes;
use crate::solver::{Method, Reoptimise, Rule};

/// An option with a line below it that says what it does.
fn described(ui: &mut Ui, is_selected: bool, title: &str, description: &str) -> bool {
    let mut text = LayoutJob::default();
    text.append(title, 0.0, TextFormat::simple(FontId::proportional(13.0), ui.visuals().text_color()));
    text.append(
        &format!("\n{description}"),
        0.0,
        TextFormat::simple(FontId::proportional(11.5), ui.visuals().weak_text_color()),
    );
    ui.add(Button::selectable(is_selected, text).wrap_mode(eframe::egui::TextWrapMode::Extend))
        .accessible_name(title)
        .clicked()
}

/// The published Shifting Bottleneck is one method here, with its two settings beside it.
pub fn method_picker(ui: &mut Ui, method: &mut Method) {
    picker(ui, "Method", 200.0, method.title(), |ui| {
        for kind in Method::KINDS {
            let is_chosen = discriminant(&kind) == discriminant(method);
            if described(ui, is_chosen, kind.title(), kind.description()) && !is_chosen {
                *method = kind;
            }
        }
    });
    let Method::ShiftingBottleneck(rule, again) = method else { return };
    picker(ui, "Rule", 72.0, rule.name(), |ui| {
        *rule = Rule::ALL
            .into_iter()
            .filter(|own| described(ui, own == rule, own.name(), own.description()))
            .last()
            .unwrap_or(*rule);
    });
    picker(ui, "Re-optimisation", 80.0, again.name(), |ui| {
        *again = Reoptimise::ALL
            .into_iter()
            .filter(|own| described(ui, own == again, own.name(), own.description()))
            .last()
            .unwrap_or(*again);
    });
}

fn picker(ui: &mut Ui, name: &str, width: f32, chosen: &str, options: impl FnOnce(&mut Ui)) {
    let combo = ComboBox::from_id_salt(name).selected_text(chosen).width(width).height(460.0).truncate();
    ui.allocate_ui(vec2(width, 20.0), |ui| {
        combo.show_ui(ui, options).response.on_hover_text(format!("{name}: {chosen}")).accessible_name(name)
    });
}

/// Solves what is open, or stops the solve that is under way.
pub fn solve_button(ui: &mut Ui, cx: &mut Cx<'_>) {
    let is_solving = cx.session.solving.progress().is_some();
    let (label, action) = if is_solving { ("Stop", SolveAction::Stop) } else { ("Solve", SolveAction::Solve) };
    if ui.add(theme::primary(label, cx.palette).min_size([52.0, 0.0].into())).clicked() {
        cx.act(action);
    }
}

pub fn solve_settings(ui: &mut Ui, options: &mut SolveOptions) {
    let seconds = |text: &str| {
        let limit = text
            .trim_end_matches([' ', 's'])
            .parse()
            .ok()
            .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        limit
            .filter(|limit| !limit.is_zero() && limit.as_secs() <= 86_400)
            .ok_or("give it in seconds, such as 5 or 0.5")
    };
    let shown = format!("{} s", options.time_limit.as_secs_f64());
    Field::row(ui, "Time limit").parsed(&mut options.time_limit, shown, seconds);
    let routes = |routes: &Routes| if *routes == Routes::Free { "May change" } else { "Stay as planned" }.into();
    Field::row(ui, "Routes").choice(&mut options.routes, [Routes::Free, Routes::Fixed], routes);
}
