//! How well does this timetable hold up?

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use eframe::egui::Ui;

use super::{BackgroundStudy, WIDTH, chart, side_by_side};
use crate::analysis::robustness::{Risk, Risks, Robustness, Study};
use crate::analysis::{Request, Survey};
use crate::app::context::{Cx, Dialog, Flow};
use crate::app::state::{Selection, Session};
use crate::app::widgets::{Field, list_row, method_picker, subheading};
use crate::diagram::{Camera, DistanceAxis, Span, Stairways, TimeDistance};
use crate::formats::{self, Content, ImportOptions};
use crate::railway::{Level, Routes, Scenario};
use crate::solver::{Cancel, Method, Settings};

/// How many trains and places are listed.
const LISTED: usize = 6;
/// The most seconds in view at first. With more, the bands are too thin to see.
const OPENING: f64 = 4800.0;

pub struct RobustnessStudy {
    question: Question,
    study: BackgroundStudy<Question, Result<Answer, String>>,
    camera: Option<Camera>,
}

#[derive(Clone, PartialEq)]
struct Question {
    days: u32,
    method: Method,
    level: Level,
    routes: Routes,
    risks: Risks,
    against: Option<Baseline>,
    done: Counter,
}

/// The other timetable of a comparison.
#[derive(Clone, PartialEq)]
enum Baseline {
    /// This one, as it was before the latest edits.
    Kept(Box<Scenario>),
    File(String),
}

/// The days that have been dispatched. It is no part of what is asked.
#[derive(Clone, Default)]
struct Counter(Arc<AtomicUsize>);

impl PartialEq for Counter {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

struct Answer {
    survey: Survey,
    own: Robustness,
    baseline: Option<Robustness>,
}

impl RobustnessStudy {
    pub fn new(session: &Session) -> Self {
        let (Study { days, risks, request }, options) = (Study::default(), &session.solving.options);
        let question = Question {
            days: days as u32,
            method: request.method,
            level: options.level,
            routes: options.routes,
            risks,
            against: None,
            done: Counter::default(),
        };
        Self { question, study: BackgroundStudy::default(), camera: None }
    }

    fn controls(&mut self, ui: &mut Ui, cx: &Cx<'_>) {
        let question = &mut self.question;
        ui.horizontal(|ui| {
            ui.weak("Days");
            Field::bare(ui, "Days").width(44.0).number(&mut question.days, 2..=100_000);
            risk_fields(ui, "Late starts", &mut question.risks.start);
            risk_fields(ui, "Long dwells", &mut question.risks.dwell);
            method_picker(ui, &mut question.method);
        });
        ui.horizontal(|ui| {
            ui.weak("Compare with");
            let mut file =
                if let Some(Baseline::File(file)) = &question.against { file.clone() } else { String::new() };
            if Field::bare(ui, "Other timetable").width(240.0).hint("a file, or a bundled scenario").text(&mut file) {
                question.against = (!file.is_empty()).then_some(Baseline::File(file));
            }
            let hint = "Keeps the timetable as it is, to compare your next edits with";
            if ui.button("Keep as baseline").on_hover_text(hint).clicked() {
                question.against = Some(Baseline::Kept(cx.scenario().clone().into()));
            }
            self.study.show_activity(ui, cx, &format!("day {}", question.done.0.load(Ordering::Relaxed)));
        });
    }
}

fn risk_fields(ui: &mut Ui, name: &str, risk: &mut Risk) {
    let mut percent = (100.0 * risk.chance).round() as u32;
    ui.weak(name);
    if Field::bare(ui, format!("{name}, in per cent")).width(30.0).number(&mut percent, 0..=100) {
        risk.chance = f64::from(percent) / 100.0;
    }
    ui.weak("% by");
    Field::bare(ui, format!("{name}, on average")).width(48.0).duration(&mut risk.mean);
}

fn work(survey: Survey, question: Question, cancel: Cancel) -> Result<Answer, String> {
    let Question { days, method, level, routes, risks, against, done } = question;
    let request = Request { method, level, routes, settings: Settings { cancel, ..Settings::default() }, start: None };
    let study = Study { days: days as usize, risks, request };
    let run = |scenario: &Scenario| {
        study.run(scenario, &|day| done.0.store(day, Ordering::Relaxed)).map_err(|blocked| blocked.to_string())
    };
    let baseline = against.map(Baseline::scenario).transpose()?;
    Ok(Answer { own: run(survey.scenario())?, baseline: baseline.as_ref().map(run).transpose()?, survey })
}

impl Baseline {
    fn scenario(self) -> Result<Scenario, String> {
        match self {
            Self::Kept(scenario) => Ok(*scenario),
            Self::File(file) => {
                match formats::open(file.as_ref(), &ImportOptions::default()).map(|opened| opened.content) {
                    Ok(Content::Scenario(scenario)) => Ok(scenario),
                    Ok(_) => Err(format!("{file} has no timetable to compare with.")),
                    Err(error) => Err(error.to_string()),
                }
            }
        }
    }
}

impl Dialog for RobustnessStudy {
    fn title(&self) -> String {
        "Robustness".into()
    }

    fn blocks(&self) -> bool {
        false
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        self.controls(ui, cx);
        self.study.ask(ui.ctx(), cx, self.question.clone(), work);
        match self.study.answer(ui, cx) {
            Some(Ok(answer)) => answer.show(ui, cx, &mut self.camera),
            Some(Err(reason)) => _ = ui.colored_label(cx.palette.conflict, reason),
            None => {}
        }
        Flow::Stay
    }
}

impl Answer {
    fn show(&self, ui: &mut Ui, cx: &mut Cx<'_>, camera: &mut Option<Camera>) {
        let list = |ui: &mut Ui, cx: &mut Cx<'_>| self.causes(ui, cx);
        side_by_side(ui, cx, list, |ui, cx| {
            let network = &self.survey.scenario().network;
            let axis = DistanceAxis::new(network, cx.session.viewpoint.corridor);
            let diagram =
                TimeDistance { stairways: Stairways::None, ..TimeDistance::new(&self.survey, &axis, cx.palette) };
            let time = cx.session.viewpoint.camera.time;
            let opening =
                Camera { time: Span::new(time.from, time.to.min(time.from + OPENING)), distance: axis.whole(network) };
            chart(ui, "Delay bands", &diagram, (camera, opening), |scene, rect, camera| {
                diagram.draw(scene, rect, camera);
                diagram.draw_bands(scene, &diagram.projection(rect, camera), &self.own);
            });
        });
        ui.weak("On half of the days a train stays within its inner band, and on nine in ten within its outer one.");
        ui.label(self.own.to_string());
        if let Some(baseline) = &self.baseline {
            ui.label(self.own.compare_with(baseline));
        }
        self.own.notes.iter().for_each(|note| _ = ui.label(note));
    }

    fn causes(&self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (scenario, daily) = (self.survey.scenario(), |waiting| format!("{:.0} s a day", self.own.daily(waiting)));
        subheading(ui, "Trains that others wait for");
        for (train, record) in self.own.trains.iter().filter(|(_, record)| record.waiting_caused > 0).take(LISTED) {
            let name = &scenario.trains[*train].name;
            let is_clicked = list_row(ui, false, name, daily(record.waiting_caused)).clicked();
            if let Some(train) = cx.scenario().train_named(name).filter(|_| is_clicked) {
                cx.act(Selection::Trains(vec![train]));
            }
        }
        subheading(ui, "Places that they wait for");
        for &(place, waiting) in self.own.places.iter().take(LISTED) {
            list_row(ui, false, scenario.network.section_name(place), daily(waiting));
        }
    }
}
