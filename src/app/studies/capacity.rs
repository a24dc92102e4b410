//! How full is the line?

use eframe::egui::Ui;

use super::{BackgroundStudy, WIDTH, axis_over, chart, side_by_side};
use crate::analysis::Survey;
use crate::analysis::capacity::{Compression, Period, capacity, capacity_between};
use crate::app::context::{Cx, Dialog, Flow};
use crate::app::widgets::{Field, counted, list_row, subheading};
use crate::diagram::{Camera, TimeDistance};
use crate::railway::{Scenario, Seconds, Time, Window, format_duration};
use crate::solver::Cancel;

pub struct CapacityStudy {
    length: Seconds,
    from: Option<Time>,
    study: BackgroundStudy<(Period, usize), Answer>,
    view: View,
}

struct Answer {
    survey: Survey,
    /// The corridor from end to end.
    whole: Option<Compression>,
    sections: Vec<Compression>,
}

#[derive(Default)]
struct View {
    /// The name of the section in the chart. By default, it is the bottleneck.
    chosen: Option<String>,
    camera: Option<Camera>,
}

impl Default for CapacityStudy {
    fn default() -> Self {
        Self { length: 3600, from: None, study: BackgroundStudy::default(), view: View::default() }
    }
}

fn work(survey: Survey, (period, corridor): (Period, usize), _: Cancel) -> Answer {
    let points = survey.scenario().network.corridors.get(corridor).map(|corridor| &corridor.points[..]);
    let whole = match points {
        Some(&[first, _, .., last]) => capacity_between(&survey, [first, last], period),
        _ => None,
    };
    Answer { whole, sections: capacity(&survey, period), survey }
}

impl Dialog for CapacityStudy {
    fn title(&self) -> String {
        "Capacity".into()
    }

    fn blocks(&self) -> bool {
        false
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        ui.horizontal(|ui| {
            ui.weak("Compress");
            Field::bare(ui, "Period").duration_of_at_least(&mut self.length, 60);
            ui.weak("from");
            Field::bare(ui, "Start of the period")
                .width(110.0)
                .hint("the busiest time")
                .optional_time(&mut self.from, Time(0));
            self.study.show_activity(ui, cx, "");
        });

        let period = self
            .from
            .map_or(Period::Busiest(self.length), |from| Period::Fixed(Window { from, to: from + self.length }));
        if self.study.ask(ui.ctx(), cx, (period, cx.session.viewpoint.corridor), work) {
            self.view.camera = None;
        }
        if let Some(answer) = self.study.answer(ui, cx) {
            answer.show(ui, cx, &mut self.view);
        }
        Flow::Stay
    }
}

impl Answer {
    fn show(&self, ui: &mut Ui, cx: &Cx<'_>, view: &mut View) {
        let mut all = self.sections.iter().chain(&self.whole);
        let Some(shown) = all.find(|section| view.chosen.as_ref() == Some(&section.name)).or(self.sections.first())
        else {
            ui.label("No train runs in that period.");
            return;
        };
        let mut chosen = None;
        let list = |ui: &mut Ui, _: &mut View| {
            for (heading, sections) in
                [("The whole corridor", self.whole.as_slice()), ("Sections, the fullest first", &self.sections)]
            {
                if !sections.is_empty() {
                    subheading(ui, heading);
                }
                for section in sections {
                    if list_row(ui, section.name == shown.name, &section.name, percent(section)).clicked() {
                        chosen = Some(section.name.clone());
                    }
                }
            }
        };
        side_by_side(ui, view, list, |ui, view| {
            let axis = axis_over(cx, &self.survey.scenario().network, &shown.sections);
            let diagram = TimeDistance::new(&self.survey, &axis, cx.palette);
            let camera = (&mut view.camera, diagram.camera_on(shown));
            chart(ui, "Compressed diagram", &diagram, camera, |scene, rect, camera| {
                diagram.draw_compressed(scene, rect, camera, shown);
            });
        });
        ui.label(describe(self.survey.scenario(), shown));
        if chosen.is_some() {
            *view = View { chosen, camera: None };
        }
    }
}

fn percent(section: &Compression) -> String {
    format!("{:.1} %", 100.0 * section.occupancy())
}

fn describe(scenario: &Scenario, section: &Compression) -> String {
    let Window { from, to } = section.period;
    let mut text = format!(
        "From {from} to {to}, on the fullest part of {}, {} take {} for {}, which is {}.",
        section.name,
        counted(section.pieces.len(), "train"),
        section.critical.name(&scenario.network),
        format_duration(section.occupied),
        percent(section),
    );
    if let Some((headway, closest)) = section.minimum_headway().zip(section.successions.first()) {
        let [first, second] = closest.trains.map(|train| &scenario.trains[train].name);
        let (headway, buffer) = (format_duration(headway), format_duration(closest.buffer));
        text += &format!(
            "\nThe minimum headway is {headway}. The smallest buffer is {buffer}, from {first} to {second} at {}.",
            closest.time
        );
    }
    text
}
