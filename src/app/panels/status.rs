//! The problems of what is shown, and its figures. The panel keeps its height, so the view above never jumps.

use eframe::egui::{Label, RichText, ScrollArea, Sides, Ui};

use crate::app::context::{Action, Cx};
use crate::app::state::{Displayed, Issue, ListedPlan};
use crate::app::widgets::{counted, list_row, notice};

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>) {
    let displayed = cx.session.shown();
    ui.take_available_space();
    ui.add_space(3.0);
    let figures = if displayed.is_behind { "solving again…".into() } else { displayed.summary() };
    let headline = |ui: &mut Ui| {
        ui.label(headline(cx, &displayed));
        notice(ui, cx);
    };
    Sides::new().shrink_left().truncate().show(ui, headline, |ui| ui.label(format!("{}: {figures}", displayed.name())));
    // Why there is no plan matters more than what is wrong with the forecast.
    let notes = displayed.listed.filter(|listed| listed.plan().is_none()).map_or(&[][..], ListedPlan::notes);
    for note in notes.iter().rev().take(1) {
        ui.add(Label::new(RichText::new(note).color(cx.palette.conflict)).truncate());
    }
    ui.spacing_mut().item_spacing.y = 0.0;
    let count = displayed.issue_counts().iter().sum();
    ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show_rows(
        ui,
        ui.spacing().interact_size.y,
        count,
        |ui, rows| {
            displayed.issues().skip(rows.start).take(rows.len()).for_each(|issue| row(ui, cx, &displayed, issue));
        },
    );
}

fn headline(cx: &Cx<'_>, displayed: &Displayed<'_>) -> RichText {
    let [deadlocks, conflicts, faults] = displayed.issue_counts();
    let kinds = [(conflicts, "conflict"), (deadlocks, "deadlock"), (faults, "fault")];
    let parts: Vec<_> =
        kinds.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect();
    if parts.is_empty() {
        return RichText::new("No conflicts").color(cx.palette.series(1));
    }
    RichText::new(format!("Problems: {}", parts.join(", "))).color(cx.palette.conflict)
}

fn row(ui: &mut Ui, cx: &mut Cx<'_>, displayed: &Displayed<'_>, issue: Issue) {
    let kind = match issue {
        Issue::Deadlock(_) => RichText::new("deadlock").color(cx.palette.deadlock),
        Issue::Conflict(index) => RichText::new(displayed.survey.conflicts()[index].kind.name()).weak(),
        Issue::Fault(index) => RichText::new(displayed.survey.faults()[index].kind.name().replace('-', " ")).weak(),
    };
    let time = displayed
        .focus(issue)
        .map(|spot| crate::railway::Time(spot.window.from.0.div_euclid(60) * 60))
        .unwrap_or_default();
    let text = format!("{time}   {}", displayed.describe(issue).unwrap_or_default());
    if list_row(ui, cx.session.selection.issue() == Some(issue), text, kind).clicked() {
        cx.act(Action::Visit(issue));
    }
}
