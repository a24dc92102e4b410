//! The problems of what is shown, with their cures. Once open, the panel keeps its height, so the view stays put.

use std::time::{Duration, Instant};

use eframe::egui::{
    Align, Button, Label, Layout, Rect, RichText, Role, ScrollArea, Sense, TextEdit, TextWrapMode, Ui, UiBuilder,
    WidgetInfo, vec2,
};

use crate::app::commands::on_selection::next_issue;
use crate::app::context::{Action, Cx};
use crate::app::state::{Displayed, Issue, ListedPlan, Listing, Notice, Order};
use crate::app::widgets::{Field, counted, cure_button, describe_cure, in_full_on_hover};
use crate::railway::Time;

const ROW: f32 = 22.0;
/// The widths of the columns, but for the description, which takes the rest.
const TIME: f32 = 50.0;
const KIND: f32 = 120.0;
const CURE: f32 = 196.0;
const LEAST_DESCRIPTION: f32 = 440.0;
const MOST_CURES: usize = 3;
/// How long one frame may spend on working out cures. The rest follow in the next.
const CURE_BUDGET: Duration = Duration::from_millis(3);

#[derive(Default)]
pub struct Problems {
    issues: Vec<Issue>,
    /// What they were listed for: the revision, the plan, its counts of problems, and the listing.
    issues_of: Option<(u64, String, [usize; 3], Listing)>,
    /// The selected problem that has been scrolled to.
    followed: Option<Issue>,
}

impl Problems {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (session, displayed) = (cx.session, cx.session.shown());
        let wanted =
            (session.document.revision(), displayed.name().into(), displayed.issue_counts(), session.listing.clone());
        if self.issues_of.as_ref() != Some(&wanted) && session.lists_problems() {
            (self.issues, self.issues_of) = (displayed.list(&session.listing), Some(wanted));
        }
        ui.add_space(2.0);
        let size = vec2(ui.available_width(), ROW);
        ui.allocate_ui_with_layout(size, Layout::right_to_left(Align::Center), |ui| {
            controls(ui, cx);
            ui.style_mut().wrap_mode = Some(TextWrapMode::Truncate);
            ui.with_layout(Layout::left_to_right(Align::Center), |ui| summary(ui, cx, &displayed));
        });
        if session.lists_problems() {
            ui.take_available_space();
            self.show_rows(ui, cx, &displayed);
        }
    }

    fn show_rows(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, displayed: &Displayed<'_>) {
        // Why there is no plan matters more than what is wrong with the forecast.
        let notes = displayed.listed.filter(|listed| listed.plan().is_none()).map_or(&[][..], ListedPlan::notes);
        notes.last().into_iter().for_each(|note| _ = ui.colored_label(cx.palette.conflict, note));
        if self.issues.is_empty() && notes.is_empty() {
            let is_filtered = displayed.issue_counts() != [0; 3];
            ui.weak(if is_filtered {
                "No problem matches the filter."
            } else {
                "Conflicts, deadlocks and faults are listed here, each with its cures."
            });
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let (selected, began) = (cx.session.selection.issue(), Instant::now());
        let follows = std::mem::replace(&mut self.followed, selected) != selected;
        let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
        area.show_rows(ui, ROW, self.issues.len(), |ui, rows| {
            if let Some(position) = self.issues.iter().position(|&issue| follows && Some(issue) == selected) {
                let top = ui.cursor().min + vec2(0.0, (position as f32 - rows.start as f32) * ROW);
                ui.scroll_to_rect(Rect::from_min_size(top, vec2(1.0, ROW)), None);
            }
            for &issue in &self.issues[rows] {
                ui.push_id(issue, |ui| row(ui, cx, displayed, issue, began.elapsed() < CURE_BUDGET));
            }
        });
    }
}

fn summary(ui: &mut Ui, cx: &Cx<'_>, displayed: &Displayed<'_>) {
    let [deadlocks, conflicts, faults] = displayed.issue_counts();
    let kinds = [(conflicts, "conflict"), (deadlocks, "deadlock"), (faults, "fault")];
    let parts: Vec<_> =
        kinds.into_iter().filter(|&(count, _)| count > 0).map(|(count, noun)| counted(count, noun)).collect();
    match parts.is_empty() {
        true => ui.colored_label(cx.palette.series(1), "No conflicts"),
        false => ui.colored_label(cx.palette.conflict, format!("Problems: {}", parts.join(", "))),
    };
    ui.separator();
    let figures = if displayed.is_behind { "solving again…".into() } else { displayed.summary() };
    ui.label(format!("{}: {figures}", displayed.name()));
    if let Some(Notice::Done(text)) = &cx.session.notice {
        ui.separator();
        ui.weak(text);
    }
}

/// From right to left.
fn controls(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (session, mut listing) = (cx.session, cx.session.listing.clone());
    let is_open = session.lists_problems();
    let toggle = Button::new(if is_open { "Hide list" } else { "Show list" }).min_size(vec2(66.0, 0.0));
    if ui.add(toggle).on_hover_text("F8").clicked() {
        cx.act(Action::ListProblems(!is_open));
    }
    for (label, key, is_forward) in [("Next", "Down arrow", true), ("Previous", "Up arrow", false)] {
        if ui.add_enabled(session.shown().issue_counts() != [0; 3], Button::new(label)).on_hover_text(key).clicked() {
            cx.act_all(next_issue(session, is_forward));
        }
    }
    let orders = [Order::Time, Order::Size, Order::Kind, Order::Train];
    let name = |order: &Order| format!("By {}", format!("{order:?}").to_lowercase());
    Field::bare(ui, "Order of the problems").width(78.0).choice(&mut listing.order, orders, name);
    let filter = TextEdit::singleline(&mut listing.filter).hint_text("Filter: train, place, kind").desired_width(150.0);
    ui.add(filter).accessible_name("Filter the problems");
    if listing != session.listing {
        cx.act(Action::List(listing));
    }
}

fn cell(ui: &mut Ui, row: Rect, from: f32, width: f32) -> Ui {
    let rect = Rect::from_min_size(row.min + vec2(from, 0.0), vec2(width - 4.0, ROW));
    ui.new_child(UiBuilder::new().id_salt(from as u32).max_rect(rect).layout(Layout::left_to_right(Align::Center)))
}

fn row(ui: &mut Ui, cx: &mut Cx<'_>, displayed: &Displayed<'_>, issue: Issue, has_time: bool) {
    let (rect, _) = ui.allocate_exact_size(vec2(ui.available_width() - 10.0, ROW), Sense::hover());
    let columns = (((rect.width() - TIME - KIND - LEAST_DESCRIPTION) / CURE) as usize).clamp(1, MOST_CURES);
    let cured = if let Issue::Conflict(index) = issue { Some(index).filter(|_| !displayed.is_plan()) } else { None };
    let width = rect.width() - if cured.is_some() { columns as f32 * CURE } else { 0.0 };
    let (text, is_selected) =
        (displayed.describe(issue).unwrap_or_default(), cx.session.selection.issue() == Some(issue));
    let response =
        ui.interact(rect.with_max_x(rect.left() + width - 4.0), ui.make_persistent_id(issue), Sense::click());
    response.widget_info(|| WidgetInfo::labeled(Role::Button, true, format!("Problem: {text}")));
    if is_selected || response.hovered() {
        let fill = if is_selected { ui.visuals().selection.bg_fill } else { ui.visuals().widgets.hovered.weak_bg_fill };
        ui.painter().rect_filled(response.rect.shrink2(vec2(0.0, 1.0)), 4.0, fill);
    }
    let minute = displayed.time(issue).map(|time| Time(time.0.div_euclid(60) * 60).to_string());
    let colour = if matches!(issue, Issue::Deadlock(_)) { cx.palette.deadlock } else { cx.palette.faint_ink };
    cell(ui, rect, 4.0, TIME).label(minute.unwrap_or_default());
    cell(ui, rect, TIME, KIND).add(Label::new(RichText::new(displayed.kind(issue)).color(colour)).truncate());
    // A tooltip would hide the other cures, so the row itself spells out the one that the pointer is on.
    let previewed = cx.session.cure.as_ref().filter(|preview| Some(preview.conflict) == cured);
    let shown = previewed.map_or(RichText::new(&text), |preview| {
        RichText::new(describe_cure(&preview.cure)).color(cx.palette.series(0))
    });
    cell(ui, rect, TIME + KIND, width - TIME - KIND).add(Label::new(shown).truncate().show_tooltip_when_elided(false));
    if in_full_on_hover(response, &text, width - TIME - KIND - 4.0).clicked() {
        cx.act(Action::Visit(issue));
    }
    let Some(conflict) = cured.filter(|_| !cx.session.document.is_in_gesture()) else { return };
    if !has_time && !cx.session.plans.knows_cures(conflict) {
        return ui.request_repaint();
    }
    let cures = cx.session.plans.cures(conflict);
    for (column, cure) in cures.iter().take(columns).enumerate() {
        cure_button(&mut cell(ui, rect, width + column as f32 * CURE, CURE), cx, conflict, cure);
    }
    if cures.is_empty() {
        cell(ui, rect, width, CURE).weak("No one edit clears it: Solve");
    }
}
