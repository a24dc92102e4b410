//! The trains, the disruptions, the pins and the plans.

use eframe::egui::{Label, RichText, ScrollArea, Sides, TextEdit, Ui};

use crate::app::context::{Action, Cx};
use crate::app::state::{Focus, PlanChoice, Selection};
use crate::app::widgets::{Field, list_row, sign_button, subheading, swatch};
use crate::railway::{Disruption, Edit, Effect, ListEdit, Scenario, SectionId, TrainId, Window, format_duration};

const ROW: f32 = 20.0;
const HEADING: f32 = 28.0;

/// Shows the row of a list that has this index.
type Row = fn(&mut Ui, &mut Cx<'_>, usize);

#[derive(Default)]
pub struct Lists {
    search: String,
    /// Those that match, and the revision and the search for which they do.
    trains: Vec<TrainId>,
    trains_of: Option<(u64, String)>,
}

/// A heading over rows, of which only those in view are made.
fn list(ui: &mut Ui, title: &str, count: usize, height: f32, mut row: impl FnMut(&mut Ui, usize)) {
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().id_salt(title).auto_shrink(false).min_scrolled_height(0.0).max_height(height);
        area.show_rows(ui, ROW, count, |ui, rows| {
            rows.for_each(|index| drop(ui.push_id(index, |ui| ui.horizontal(|ui| row(ui, index)))));
        });
    });
}

fn minutes(seconds: i64) -> String {
    format_duration(if seconds < 60 { seconds } else { (seconds + 30) / 60 * 60 })
}

impl Lists {
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (scenario, plans) = (cx.scenario(), &cx.session.plans);
        let most = (ui.available_height() / 4.5 / ROW).floor() * ROW;
        let counts = [scenario.disruptions.len(), scenario.pins.len(), plans.all().count() + 1];
        let heights = counts.map(|count| (count as f32 * ROW).min(most));
        // The list keeps its order during a drag.
        let wanted = Some((cx.session.document.revision(), self.search.clone()));
        if self.trains_of != wanted && !cx.session.document.is_in_gesture() {
            (self.trains, self.trains_of) = (self.matching(scenario), wanted);
        }
        let trains = &self.trains;
        subheading(ui, format!("Trains ({})", trains.len()));
        ui.add(TextEdit::singleline(&mut self.search).hint_text("Search").desired_width(f32::INFINITY))
            .accessible_name("Search trains");
        let below: f32 = heights.iter().filter(|&&height| height > 0.0).map(|height| height + HEADING + 4.0).sum();
        list(ui, "trains", trains.len(), ui.available_height() - below - 4.0, |ui, index| {
            train_row(ui, cx, trains[index]);
        });

        let rows: [(&str, Row); 3] = [("Disruptions", disruption_row), ("Pins", pin_row), ("Plans", plan_row)];
        for (((title, row), count), height) in
            rows.into_iter().zip(counts).zip(heights).filter(|&((_, count), _)| count > 0)
        {
            subheading(ui, if count as f32 * ROW > height { format!("{title} ({count})") } else { title.into() });
            list(ui, title, count, height, |ui, index| row(ui, cx, index));
        }
    }

    /// By name, class, origin or destination, in the order of their departures.
    fn matching(&self, scenario: &Scenario) -> Vec<TrainId> {
        let wanted = self.search.trim().to_lowercase();
        let matches = |&id: &TrainId| {
            let (train, points) = (&scenario.trains[id], &scenario.network.points);
            let words = || {
                [
                    &train.name,
                    &scenario.class_of(id).name,
                    &points[train.origin().point].name,
                    &points[train.destination().point].name,
                ]
            };
            wanted.is_empty() || words().iter().any(|word| word.to_lowercase().contains(&wanted))
        };
        let mut trains: Vec<_> = scenario.trains.indices().filter(matches).collect();
        trains.sort_by_cached_key(|&id| scenario.trains[id].origin().departure);
        trains
    }
}

fn train_row(ui: &mut Ui, cx: &mut Cx<'_>, id: TrainId) {
    let (session, train) = (cx.session, &cx.scenario().trains[id]);
    let run = Some(session.shown())
        .filter(|displayed| displayed.halted.is_none())
        .and_then(|displayed| displayed.survey.run(id));
    let survey = session.shown().survey;
    let note = match run.map_or(0, |_| survey.delay(id)) {
        0 => RichText::new(crate::railway::Time(train.origin().departure.0.div_euclid(60) * 60).to_string()).weak(),
        delay => RichText::new(format!("+{}", minutes(delay))).color(cx.palette.disruption),
    };
    let name = if train.cancelled || survey.scenario().trains.get(id).is_some_and(|own| own.cancelled) {
        RichText::new(&train.name).strikethrough().weak()
    } else {
        RichText::new(&train.name)
    };
    swatch(ui, cx.palette.train(cx.scenario(), id));
    if list_row(ui, session.selection.trains().contains(&id), name, note).clicked() {
        cx.act(session.selection.clicked(id, ui.input(|input| input.modifiers.shift || input.modifiers.command)));
        cx.act(Focus::of_train(train, run));
    }
}

fn disruption_row(ui: &mut Ui, cx: &mut Cx<'_>, index: usize) {
    let (scenario, disruption) = (cx.scenario(), &cx.scenario().disruptions[index]);
    let (text, mut active) = (disruption.effect.describe(scenario), disruption.active);
    ui.spacing_mut().item_spacing.x = 0.0;
    if Field::bare(ui, format!("Switch: {text}")).check(&mut active) {
        cx.act(Edit::Disruptions(ListEdit::Set(index, Disruption { active, ..disruption.clone() })));
    }
    let note =
        RichText::new(cx.session.plans.idle_note(index).map_or("", |_| "no effect")).color(cx.palette.disruption);
    if list_row(ui, cx.session.selection.disruption() == Some(index), &text, note).clicked() {
        let (window, section) = match disruption.effect {
            Effect::LateStart { train, by } => {
                let origin = scenario.trains[train].origin();
                (Some(Window { from: origin.departure, to: origin.departure + by }), SectionId::At(origin.point))
            }
            Effect::Slow { place, window, .. }
            | Effect::SpeedRestriction { place, window, .. }
            | Effect::Closure { place, window } => (window, place.section),
        };
        let in_view = cx.session.viewpoint.camera.time.padded(-0.1).window();
        cx.act(Selection::Disruption(index));
        cx.act(Focus { window: window.unwrap_or(in_view), sections: vec![section], zooms: false });
    }
}

fn pin_row(ui: &mut Ui, cx: &mut Cx<'_>, index: usize) {
    let text = cx.scenario().pins[index].describe(cx.scenario());
    let (_, removes) = Sides::new().shrink_left().show(
        ui,
        |ui| ui.add(Label::new(&text).truncate()),
        |ui| sign_button(ui, "×", &format!("Unpin: {text}")),
    );
    if removes {
        cx.act(Edit::Pins(ListEdit::Remove(vec![index])));
    }
}

/// The forecast comes first.
fn plan_row(ui: &mut Ui, cx: &mut Cx<'_>, index: usize) {
    let plans = &cx.session.plans;
    let listed = index.checked_sub(1).and_then(|index| plans.all().nth(index));
    let note = match listed.map(|listed| (listed.trouble(), listed.figures())) {
        Some((Some(trouble), _)) => RichText::new(trouble).color(cx.palette.conflict),
        Some((_, Some(figures))) => RichText::new(minutes(figures.total_delay)).weak(),
        _ => RichText::new(""),
    };
    let name = listed.map_or("Forecast", |listed| &listed.name);
    let is_shown = plans.shown().listed.map(|shown| &shown.name) == listed.map(|own| &own.name);
    if list_row(ui, is_shown, name, note).accessible_name(format!("Show {name}")).clicked() {
        cx.act(Action::Show(listed.map_or(PlanChoice::Forecast, |listed| PlanChoice::Named(listed.name.clone()))));
        // With nothing selected, the inspector tells of the plan.
        if is_shown || cx.session.selection.train().is_none() {
            cx.act(Selection::None);
        }
    }
}
