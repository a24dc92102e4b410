//! The compared methods over many random disruptions: each one's spread, and who wins how often.

use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use eframe::egui::{
    Align, Align2, Context, FontId, Layout, Pos2, Rect, RichText, Sense, Stroke, StrokeKind, Ui, pos2, vec2,
};

use super::figures::colour;
use crate::analysis::comparison::{Draw, Spread, SpreadStudy};
use crate::app::context::Cx;
use crate::app::job::Job;
use crate::app::state::{Notice, Session, SolveAction, SolveOptions};
use crate::diagram::Palette;
use crate::railway::{Scenario, Seconds, Severity, format_duration};

pub const DISRUPTIONS: u64 = 100;
/// For each solve, so that a method that takes all the time it is given still gets through.
const TIME_LIMIT: Duration = Duration::from_secs(2);
const ROW: f32 = 38.0;
/// The room for the methods' names, and for the disruptions on which one had no plan.
const NAMES: f32 = 130.0;
const NO_PLAN: f32 = 80.0;

/// Dropping it cancels the study.
pub struct SpreadPanel {
    study: SpreadStudy,
    scenario: Scenario,
    /// The document's generation when the scenario was last seen to be the same, but for its late starts.
    generation: u64,
    job: Option<Job<Spread>>,
    draws: Receiver<Draw>,
    spread: Spread,
    /// The seed that the planner has opened.
    opened: Option<u64>,
}

impl SpreadPanel {
    pub fn start(ctx: &Context, session: &Session, severity: Severity) -> Self {
        let options = &session.solving.options;
        let mut request = options.request(options.method, options.fair_routes());
        request.settings.time_limit = options.time_limit.min(TIME_LIMIT);
        let study = SpreadStudy { methods: options.compared.clone(), severity, count: DISRUPTIONS, request };
        let (scenario, (sender, draws)) = (session.scenario().clone(), channel());
        let (own, snapshot, waker) = (study.clone(), scenario.clone(), ctx.clone());
        let job = Job::spawn(ctx, move || {
            own.run(&snapshot, &|draw| {
                sender.send(draw.clone()).ok();
                waker.request_repaint();
            })
        });
        let spread = Spread { methods: study.methods.clone(), draws: Vec::new() };
        Self { study, scenario, generation: session.document.generation(), job: Some(job), draws, spread, opened: None }
    }

    /// Whether it still describes the open scenario.
    pub fn is_of(&mut self, session: &Session) -> bool {
        let studied = |scenario: &Scenario| Scenario {
            disruptions: self.study.disruptions(scenario, 0),
            plans: Vec::new(),
            ..scenario.clone()
        };
        let generation = session.document.generation();
        std::mem::replace(&mut self.generation, generation) == generation
            || studied(session.scenario()) == studied(&self.scenario)
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> bool {
        if let Some(result) = self.job.as_ref().and_then(Job::poll) {
            self.job = None;
            cx.act_all(result.err().map(|crash| Notice::Warning(crash.to_string()).into()));
        }
        self.spread.draws.extend(self.draws.try_iter());
        let mut is_open = true;
        ui.add_space(4.0);
        ui.horizontal(|ui| {
            ui.strong("Knock-on delay over random disruptions:");
            for severity in Severity::ALL {
                if ui.selectable_label(self.study.severity == severity, severity.name()).clicked() {
                    *self = Self::start(ui.ctx(), cx.session, severity);
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                is_open = !ui.button("Close").accessible_name("Close the spread").clicked();
                ui.weak(match self.job {
                    Some(_) => format!("{} of {DISRUPTIONS} done", self.spread.draws.len()),
                    None => "Click a dot to open it".into(),
                });
            });
        });
        ui.label(RichText::new(self.spread.describe()).size(14.0));
        if let Some(seed) = self.plot(ui, cx.palette) {
            self.opened = Some(seed);
            let options = SolveOptions { compared: self.study.methods.clone(), ..cx.session.solving.options.clone() };
            cx.act(SolveAction::Options(options));
            cx.act(SolveAction::CompareUnder(self.study.disruptions(cx.scenario(), seed)));
        }
        is_open
    }

    /// A row of dots for each method, over the box of its quartiles. Returns the seed that was clicked.
    fn plot(&self, ui: &mut Ui, palette: &Palette) -> Option<u64> {
        let Spread { methods, draws } = &self.spread;
        let (rect, response) =
            ui.allocate_exact_size(vec2(ui.available_width(), ROW * methods.len() as f32 + 22.0), Sense::click());
        let most =
            draws.iter().flat_map(|draw| draw.results.iter().flatten()).map(|&(_, delay)| delay).fold(60, Seconds::max);
        let scale = Scale {
            rect: Rect::from_min_max(rect.min + vec2(NAMES, 0.0), rect.max - vec2(NO_PLAN + 16.0, 22.0)),
            most,
        };
        scale.draw(ui, palette);
        let painter = ui.painter();
        for (row, method) in methods.iter().enumerate() {
            let (middle, ink) = (scale.middle(row), colour(palette, row));
            let name = format!("{method}: wins {}", self.spread.wins(row));
            painter.text(pos2(rect.left(), middle), Align2::LEFT_CENTER, name, FontId::proportional(13.0), palette.ink);
            if let Some([_, lower, median, upper, _]) = self.spread.quartiles(row) {
                let band = Rect::from_x_y_ranges(scale.x(lower)..=scale.x(upper), middle - 15.0..=middle + 15.0);
                painter.rect(
                    band,
                    2.0,
                    ink.gamma_multiply(0.1),
                    Stroke::new(1.0, ink.gamma_multiply(0.5)),
                    StrokeKind::Inside,
                );
                painter.vline(scale.x(median), band.y_range(), Stroke::new(2.0, ink));
            }
            for draw in draws {
                painter.circle_filled(
                    scale.dot(draw, row),
                    2.6,
                    if draw.results[row].is_some() { ink } else { palette.conflict },
                );
            }
        }
        let distance = |draw: &Draw, to: Pos2| {
            (0..methods.len()).map(|row| scale.dot(draw, row).distance(to)).fold(f32::MAX, f32::min)
        };
        let hovered = response.hover_pos().and_then(|at| {
            draws
                .iter()
                .filter(|draw| distance(draw, at) < 12.0)
                .min_by(|a, b| distance(a, at).total_cmp(&distance(b, at)))
        });
        for draw in draws.iter().filter(|draw| Some(draw.seed) == self.opened).chain(hovered) {
            let (dots, stroke) =
                ((0..methods.len()).map(|row| scale.dot(draw, row)), Stroke::new(1.6, palette.deadlock));
            painter.line(dots.clone().collect(), stroke);
            dots.for_each(|dot| _ = painter.circle_stroke(dot, 5.5, stroke));
        }
        let response = response.accessible_name("Spread of the methods");
        let draw = hovered?;
        let result = |(method, result): (_, &Option<(i64, Seconds)>)| {
            format!("\n{method}: {}", result.map_or("no plan".into(), |(_, delay)| format_duration(delay)))
        };
        let results: String = methods.iter().zip(&draw.results).map(result).collect();
        let response =
            response.on_hover_text_at_pointer(format!("{}:{}{results}", self.study.severity.name(), draw.seed));
        response.clicked().then_some(draw.seed)
    }
}

impl Drop for SpreadPanel {
    fn drop(&mut self) {
        self.study.request.settings.cancel.cancel();
    }
}

/// Delay runs across the plot, from none to `most`.
struct Scale {
    rect: Rect,
    most: Seconds,
}

impl Scale {
    fn x(&self, delay: Seconds) -> f32 {
        self.rect.left() + self.rect.width() * delay as f32 / self.most as f32
    }

    fn middle(&self, row: usize) -> f32 {
        self.rect.top() + ROW * (row as f32 + 0.5)
    }

    /// Each seed has its own height in a row, so that equal results do not hide each other.
    fn dot(&self, draw: &Draw, row: usize) -> Pos2 {
        let scatter = |step: f32| (draw.seed as f32 * step).fract() - 0.5;
        let beyond = self.rect.right() + 16.0 + NO_PLAN * (0.5 + 0.7 * scatter(0.414));
        pos2(draw.results[row].map_or(beyond, |(_, delay)| self.x(delay)), self.middle(row) + 24.0 * scatter(0.618))
    }

    fn draw(&self, ui: &Ui, palette: &Palette) {
        let steps = [10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 18_000, 36_000];
        let step = steps.into_iter().find(|step| self.most / step <= 7).unwrap_or(self.most / 18_000 * 3600);
        let label = |x: f32, text: String| {
            ui.painter().text(
                pos2(x, self.rect.bottom() + 3.0),
                Align2::CENTER_TOP,
                text,
                FontId::proportional(11.5),
                palette.faint_ink,
            );
        };
        for delay in (0..=self.most).step_by(step as usize) {
            ui.painter().vline(self.x(delay), self.rect.y_range(), Stroke::new(1.0, palette.grid));
            label(self.x(delay), format_duration(delay));
        }
        label(self.rect.right() + 16.0 + NO_PLAN / 2.0, "no plan".into());
    }
}
