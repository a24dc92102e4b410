//! With nothing selected: the plan in view, or else the scenario.

use std::sync::Arc;

use eframe::egui::Ui;

use crate::app::commands::on_selection;
use crate::app::context::{Action, Cx};
use crate::app::dialogs::{Measures, NewStation, NewTrain};
use crate::app::state::{Focus, ListedPlan, Outcome, PlanChoice, Selection};
use crate::app::widgets::{Field, counted, form, gap_plot, list_row, subheading, swatch};
use crate::railway::{Edit, NamedPlan, Routes, SectionId, format_duration, unused_name};
use crate::solver::Status;

/// A longer one is folded away.
const LONGEST_DESCRIPTION: usize = 400;
const MOST_MEASURES: usize = 12;

pub fn show(ui: &mut Ui, cx: &mut Cx<'_>) {
    match cx.session.shown().listed {
        Some(listed) => show_listed(ui, cx, listed),
        None => show_scenario(ui, cx),
    }
    subheading(ui, "Colours");
    for (name, colour) in cx.palette.legend(cx.scenario()) {
        ui.horizontal(|ui| {
            swatch(ui, colour);
            ui.add(eframe::egui::Label::new(name).truncate());
        });
    }
}

fn show_scenario(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (session, scenario, network) = (cx.session, cx.scenario(), &cx.scenario().network);
    ui.heading(if scenario.name.is_empty() { "Untitled" } else { &scenario.name });
    let counts =
        [(scenario.trains.len(), "train"), (network.points.len(), "timing point"), (network.block_count(), "block")];
    ui.weak(counts.map(|(count, noun)| counted(count, noun)).join(" · "));
    scenario.date.iter().for_each(|date| drop(ui.weak(format!("Service day {date}"))));
    match scenario.description.len() {
        0 => {}
        1..=LONGEST_DESCRIPTION => drop(ui.label(&scenario.description)),
        _ => drop(ui.collapsing("About this scenario", |ui| ui.label(&scenario.description))),
    }
    ui.horizontal_wrapped(|ui| {
        cx.button(ui, "Add a station", || Action::open(NewStation::new(session)));
        if let Some(dialog) = NewTrain::new(session) {
            cx.button(ui, "Add a train", || Action::open(dialog));
        }
    });
    let (mut section, width) = (None, ui.available_width() - 12.0);
    let name = |section: &Option<SectionId>| {
        section.map_or("Edit a station or a line".into(), |section| network.section_name(section))
    };
    if !network.points.is_empty() {
        Field::bare(ui, "Edit a station or a line").width(width).choice(
            &mut section,
            network.sections().map(Some),
            name,
        );
    }
    cx.act_all(section.map(|section| Selection::Section(section).into()));
    ui.collapsing("Scenario settings", |ui| {
        form(ui, "scenario", |ui| {
            let (mut name, mut description) = (scenario.name.clone(), scenario.description.clone());
            if Field::row(ui, "Name").width(140.0).text(&mut name)
                | Field::row(ui, "Description").width(140.0).text(&mut description)
            {
                cx.act(Edit::Describe { name, description });
            }
            let (mut before, mut after) = (scenario.platform_before, scenario.platform_after);
            if Field::row(ui, "Platform before").width(140.0).duration(&mut before)
                | Field::row(ui, "Platform after").width(140.0).duration(&mut after)
            {
                cx.act(Edit::PlatformTimes { before, after });
            }
        });
    });
}

fn show_listed(ui: &mut Ui, cx: &mut Cx<'_>, listed: &ListedPlan) {
    ui.heading(&listed.name);
    if let Some(method) = listed.method() {
        ui.weak(format!("{}. {}.", method.title(), method.description()));
    }
    match &listed.outcome {
        Outcome::Plan(plan) => show_plan(ui, cx, listed, plan),
        Outcome::Failure(report) => {
            ui.colored_label(cx.palette.conflict, format!("No plan: {}", report.status));
            report.deadlocks.iter().take(5).for_each(|deadlock| drop(ui.label(deadlock.describe())));
            if report.status == Status::Infeasible {
                cx.button(ui, "Allow measures…", || Action::open(Measures::default()));
            }
            if !report.stuck.is_empty() {
                ui.weak(format!("Stuck behind it: {}", report.stuck.join(", ")));
            }
        }
    }
    let measures = listed.survey().map_or(&[][..], |survey| survey.measures());
    if !measures.is_empty() {
        subheading(ui, "Measures");
    }
    for measure in measures.iter().take(MOST_MEASURES) {
        if list_row(ui, false, measure.describe(cx.scenario()), "").clicked() {
            cx.act(Selection::from(measure.train));
        }
    }
    if measures.len() > MOST_MEASURES {
        ui.weak(format!("The Orders view has all {}.", measures.len()));
    }
    listed.notes().iter().take(20).for_each(|note| drop(ui.small(note)));
    if let Some(samples) = cx.session.solving.samples_of(&listed.name).filter(|samples| {
        samples.len() > 3 && samples.iter().any(|sample| sample.objective > Some(0)) && !listed.is_outdated()
    }) {
        subheading(ui, "Best plan, and lower bound");
        gap_plot(ui, samples, cx.palette, 60.0, " min");
    }
}

fn show_plan(ui: &mut Ui, cx: &mut Cx<'_>, listed: &ListedPlan, plan: &Arc<NamedPlan>) {
    let (session, scenario) = (cx.session, cx.scenario());
    if plan.outdated {
        let drawn =
            if listed.survey().is_some() { "" } else { " It no longer fits the trains, so the forecast is drawn." };
        ui.colored_label(
            cx.palette.conflict,
            format!("Outdated: the scenario has changed since this plan was made.{drawn}"),
        );
    }
    let kept = scenario.plans.iter().position(|kept| Arc::ptr_eq(kept, plan));
    form(ui, "plan", |ui| {
        let mut name = plan.name.clone();
        if let Some(index) = kept.filter(|_| Field::row(ui, "Name").text(&mut name)) {
            cx.act(Edit::RenamePlan(index, name));
        }
        for (label, value) in facts(listed, plan) {
            ui.weak(label);
            ui.add(eframe::egui::Label::new(value).wrap());
            ui.end_row();
        }
    });
    ui.horizontal_wrapped(|ui| {
        if let Some((delay, train)) = listed.figures().and_then(|figures| figures.worst)
            && ui
                .button(format!("Explain the worst: {} +{}", scenario.trains[train].name, format_duration(delay)))
                .clicked()
        {
            let spot = Focus::of_train(&scenario.trains[train], plan.schedule.run(train));
            cx.act_all([Selection::from(train).into(), Action::Explain(true), spot.into()]);
        }
        if let Some(adopt) = on_selection::adopt(session) {
            cx.button(ui, "Adopt as timetable", || adopt);
            if kept.is_none() && ui.button("Keep this plan").clicked() {
                let name = unused_name("Plan 1", |name| session.plans.named(name).is_some());
                cx.act(Edit::KeepPlan(Arc::new(NamedPlan { name: name.clone(), ..(**plan).clone() })));
                cx.act(Action::Show(PlanChoice::Named(name)));
            }
        }
        kept.into_iter().for_each(|index| cx.button(ui, "Delete plan", || Edit::RemovePlan(index)));
    });
}

fn facts(listed: &ListedPlan, plan: &NamedPlan) -> Vec<(&'static str, String)> {
    let mut facts = vec![("Weighted delay", format_duration(plan.objective))];
    facts.extend(plan.lower_bound.map(|bound| match plan.objective - bound {
        ..=0 => ("Known", "optimal".into()),
        gap => ("Known", format!("at most {} from the best possible", format_duration(gap))),
    }));
    facts.extend(listed.figures().map(|figures| ("Punctual", format!("{} of {}", figures.punctual, figures.trains))));
    facts.push(("Routes", if plan.routes == Routes::Free { "could change" } else { "as planned" }.into()));
    facts
}
