//! A bar that says what the latest GTFS Realtime message brought, and whether its file is followed.

use std::time::Duration;

use eframe::egui::{Align, Label, Layout, Panel, RichText, Ui};

use crate::app::context::{Action, Cx};
use crate::app::files::{FileAction, Purpose};
use crate::app::state::Realtime;

/// Feeds are meant to be renewed every 30 s.
const OVERDUE: Duration = Duration::from_mins(2);

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>) {
    let Some(realtime) = &cx.session.realtime else { return };
    Panel::top("realtime").show(ui, |ui| {
        ui.horizontal(|ui| {
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                buttons(ui, cx, realtime);
                ui.with_layout(Layout::left_to_right(Align::Center), |ui| status(ui, realtime));
            });
        });
        if let Some(trouble) = trouble(realtime, cx.session.shown().is_plan()) {
            ui.colored_label(cx.palette.disruption, trouble);
        }
    });
}

fn buttons(ui: &mut Ui, cx: &mut Cx<'_>, realtime: &Realtime) {
    if ui.button("Hide").on_hover_text("Stop following, and hide this bar. What was applied stays.").clicked() {
        cx.act(Action::HideRealtime);
    }
    let mut follows = realtime.is_following();
    let hint = "Apply each new message in this file, and plan again with the least change";
    if ui.checkbox(&mut follows, "Follow").on_hover_text(hint).changed() {
        cx.act(if follows {
            FileAction::Chosen(Purpose::Follow, realtime.path.clone()).into()
        } else {
            Action::StopFollowing
        });
    }
}

fn status(ui: &mut Ui, realtime: &Realtime) {
    let name = realtime.path.file_name().unwrap_or_default().to_string_lossy();
    ui.label(RichText::new(name).color(ui.visuals().hyperlink_color))
        .on_hover_text(realtime.path.display().to_string());
    let Some((summary, _)) = &realtime.last else {
        ui.weak("No message has been applied yet.");
        return;
    };
    let changes = match realtime.changes {
        None => String::new(),
        Some(0) => " The plan keeps every order and track.".into(),
        Some(count) => format!(" Changes of order or track in the plan: {count}."),
    };
    let response = ui.add(Label::new(format!("{summary}{changes}")).truncate());
    if !summary.skipped.is_empty() {
        response.union(ui.weak("Left out…")).on_hover_text(summary.skipped.join("\n"));
    }
}

fn trouble(realtime: &Realtime, has_plan: bool) -> Option<String> {
    let age = realtime.last.as_ref().map(|(_, came)| came.elapsed());
    let kept = if has_plan { " The last good plan stays." } else { "" };
    let overdue = age.filter(|&age| realtime.is_following() && age > OVERDUE);
    let stale =
        || overdue.map(|age| format!("The message is stale: no new one has come for {} minutes.", age.as_secs() / 60));
    realtime.trouble.as_ref().map(|cause| format!("{}.{kept}", cause.trim_end_matches('.'))).or_else(stale)
}
