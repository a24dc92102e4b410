//! The questions that planners ask of a timetable, each in a window beside the diagram.
//!
//! An answer is worked out on another thread from a snapshot, which it keeps, and again after
//! each edit. So what a window shows always fits together, whatever is edited meanwhile.

mod capacity;
mod paths;
mod robustness;

use eframe::egui::{Context, Layout, Rect, ScrollArea, Ui, vec2};

use super::context::Cx;
use super::job::{Crash, Job};
use super::widgets::{CameraLimits, Canvas, paint};
use crate::analysis::Survey;
use crate::diagram::{Camera, DistanceAxis, Scene, TimeDistance};
use crate::railway::{Network, SectionId};
use crate::solver::Cancel;
pub use capacity::CapacityStudy;
pub use paths::PathStudy;
pub use robustness::RobustnessStudy;

const WIDTH: f32 = 820.0;
const HEIGHT: f32 = 360.0;
/// The width of the list beside the chart.
const LIST: f32 = 250.0;

/// Keeps an answer up with its question, and with the scenario.
struct BackgroundStudy<Question, Answer> {
    /// With the revision of the scenario.
    asked: Option<(u64, Question)>,
    work: Option<(Job<Answer>, Cancel)>,
    answer: Option<Result<Answer, Crash>>,
}

impl<Question, Answer> Default for BackgroundStudy<Question, Answer> {
    fn default() -> Self {
        Self { asked: None, work: None, answer: None }
    }
}

impl<Question: Clone + PartialEq + Send + 'static, Answer: Send + 'static> BackgroundStudy<Question, Answer> {
    /// Called each frame. Returns whether a new answer has come.
    fn ask(
        &mut self,
        ctx: &Context,
        cx: &Cx<'_>,
        question: Question,
        work: fn(Survey, Question, Cancel) -> Answer,
    ) -> bool {
        let (document, mut is_new) = (&cx.session.document, false);
        let asked = Some((document.revision(), question.clone()));
        if asked != self.asked && !document.is_in_gesture() {
            let (survey, cancel) = (cx.session.plans.forecast().clone(), Cancel::default());
            let flag = cancel.clone();
            self.stop();
            (self.asked, self.work) = (asked, Some((Job::spawn(ctx, move || work(survey, question, flag)), cancel)));
        } else if let Some(answer) = self.work.as_ref().and_then(|(job, _)| job.poll()) {
            (self.answer, self.work, is_new) = (Some(answer), None, true);
        }
        is_new
    }

    /// The latest answer, which may be to an earlier question.
    fn answer(&self, ui: &mut Ui, cx: &Cx<'_>) -> Option<&Answer> {
        self.answer
            .as_ref()?
            .as_ref()
            .inspect_err(|crash| _ = ui.colored_label(cx.palette.conflict, crash.to_string()))
            .ok()
    }

    fn is_current(&self, cx: &Cx<'_>) -> bool {
        self.work.is_none()
            && self.asked.as_ref().is_some_and(|(revision, _)| *revision == cx.session.document.revision())
    }

    /// Says so while the answer in view is not the current one.
    fn show_activity(&self, ui: &mut Ui, cx: &Cx<'_>, progress: &str) {
        if !self.is_current(cx) {
            ui.weak(format!("Working… {progress}"));
            ui.request_repaint_after_secs(0.2);
        }
    }
}

impl<Question, Answer> BackgroundStudy<Question, Answer> {
    fn stop(&self) {
        self.work.iter().for_each(|(_, cancel)| cancel.cancel());
    }
}

impl<Question, Answer> Drop for BackgroundStudy<Question, Answer> {
    fn drop(&mut self) {
        self.stop();
    }
}

/// A list on the left, and a chart in the rest.
fn side_by_side<State>(
    ui: &mut Ui,
    state: &mut State,
    list: impl FnOnce(&mut Ui, &mut State),
    chart: impl FnOnce(&mut Ui, &mut State),
) {
    ui.horizontal_top(|ui| {
        ui.allocate_ui_with_layout(vec2(LIST, HEIGHT), Layout::default(), |ui| {
            ScrollArea::vertical().auto_shrink(false).show(ui, |ui| list(ui, state));
        });
        ui.allocate_ui(vec2(ui.available_width(), HEIGHT), |ui| chart(ui, state));
    });
}

/// A diagram that pans and zooms. With no camera, it starts from `opening`.
fn chart(
    ui: &mut Ui,
    name: &str,
    diagram: &TimeDistance<'_>,
    (camera, opening): (&mut Option<Camera>, Camera),
    draw: impl FnOnce(&mut Scene, Rect, Camera),
) {
    let canvas = Canvas::new(ui, name);
    let limits = CameraLimits::over(diagram.axis.whole(&diagram.survey.scenario().network).union(opening.distance));
    let moved = canvas.navigate(&diagram.projection(canvas.rect, camera.unwrap_or(opening)), limits, true);
    let mut scene = Scene::new(canvas.rect, diagram.palette.paper);
    draw(&mut scene, canvas.rect, *camera.insert(moved));
    paint(ui.painter(), &scene);
    canvas.show_uncut_text(&scene);
}

/// That of the corridor with most of these sections, and of equals the one in the main window.
fn axis_over(cx: &Cx<'_>, network: &Network, sections: &[SectionId]) -> DistanceAxis {
    let covered = |corridor: &usize| {
        let has = |point| network.corridors[*corridor].points.contains(&point);
        let covers = |section: &&SectionId| match **section {
            SectionId::At(point) => has(point),
            SectionId::Line(line) => has(network.lines[line].from) && has(network.lines[line].to),
        };
        (sections.iter().filter(covers).count(), *corridor == cx.session.viewpoint.corridor)
    };
    DistanceAxis::new(network, (0..network.corridors.len()).max_by_key(covered).unwrap_or(0))
}
