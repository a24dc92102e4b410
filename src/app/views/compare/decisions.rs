//! The verdict on the compared plans, and the decisions in which they differ.

use std::sync::Arc;
use std::time::Duration;

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{Button, Context, FontId, Frame, Margin, RichText, Sense, Ui, vec2};

use super::figures::current_plan;
use crate::analysis::comparison::{Decision, Side, Verdict, rivals};
use crate::app::context::{Action, Cx};
use crate::app::job::{Crash, Job};
use crate::app::state::{Displayed, Focus, Outcome, Selection, Session, SolveAction};
use crate::app::widgets::subheading;
use crate::diagram::{Callout, Camera, Span, gain_and_loss};
use crate::railway::{NamedPlan, Scenario, Seconds, Window};
use crate::solver::{Cancel, Settings};

/// How long the decisions are measured for.
const MEASURING: Duration = Duration::from_secs(2);
const FIRST_DECISIONS: usize = 4;
const MOST_DECISIONS: usize = 200;

/// Keeps a verdict up with the plans that are compared. It is worked out on another thread.
#[derive(Default)]
pub struct Judgement {
    /// The two that it is on, each with its plan unless it failed, and the document's generation.
    of: Vec<(String, Option<Arc<NamedPlan>>)>,
    generation: u64,
    work: Option<(Job<Verdict>, Cancel)>,
    verdict: Option<Result<Verdict, Crash>>,
    /// The decision that is marked in the diagram.
    chosen: usize,
    lists_all: bool,
}

fn side(displayed: &Displayed<'_>) -> Option<Side> {
    match &displayed.listed?.outcome {
        Outcome::Plan(_) => current_plan(displayed).map(|plan| Side::of_plan(plan)),
        Outcome::Failure(report) => Some(Side::of_report(report)),
    }
}

impl Judgement {
    pub fn follow(&mut self, ctx: &Context, session: &Session, compared: &[Displayed<'_>]) {
        let pair = rivals(compared.iter().map(|own| current_plan(own).map(|plan| plan.objective)));
        let pair: Vec<_> =
            pair.filter(|_| session.solving.is_idle()).into_iter().flatten().map(|index| &compared[index]).collect();
        let of: Vec<_> = pair.iter().map(|own| (own.name().to_owned(), current_plan(own).cloned())).collect();
        // Equal pointers make the comparison of two plans quick.
        if (&of, session.document.generation()) != (&self.of, self.generation) {
            let (scenario, cancel) = (session.scenario().clone(), Cancel::default());
            let settings = Settings { time_limit: MEASURING, cancel: cancel.clone(), ..Settings::for_one_thread() };
            let sides = <[Side; 2]>::try_from(pair.into_iter().filter_map(side).collect::<Vec<_>>()).ok();
            let work = sides
                .map(|sides| (Job::spawn(ctx, move || Verdict::of(&scenario, sides.each_ref(), &settings)), cancel));
            *self = Self {
                of,
                generation: session.document.generation(),
                work,
                verdict: None,
                chosen: 0,
                lists_all: false,
            };
        } else if let Some(verdict) = self.work.as_ref().and_then(|(job, _)| job.poll()) {
            (self.verdict, self.work) = (Some(verdict), None);
        }
    }

    pub fn verdict(&self) -> Option<&Verdict> {
        self.verdict.as_ref()?.as_ref().ok()
    }

    fn position(&self, displayed: &Displayed<'_>) -> Option<usize> {
        self.of.iter().position(|(name, _)| name == displayed.name())
    }

    pub fn is_better(&self, displayed: &Displayed<'_>) -> bool {
        self.verdict().and_then(|verdict| verdict.better).is_some_and(|side| self.position(displayed) == Some(side))
    }

    pub fn knock_on(&self, displayed: &Displayed<'_>) -> Option<Seconds> {
        self.verdict()?.knock_on[self.position(displayed)?]
    }

    /// The chosen decision, in the plan that takes it.
    pub fn callout(&self, displayed: &Displayed<'_>, scenario: &Scenario) -> Option<Callout> {
        let verdict = self.verdict().filter(|verdict| self.position(displayed) == Some(verdict.better.unwrap_or(1)))?;
        Some(Callout::of_decision(verdict.decisions.get(self.chosen)?, scenario))
    }

    /// The band above the diagrams.
    pub fn show_verdict(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, compared: &[Displayed<'_>]) {
        Frame::NONE.fill(cx.palette.paper).inner_margin(Margin::symmetric(12, 6)).show(ui, |ui| {
            ui.take_available_width();
            ui.set_min_height(44.0);
            match &self.verdict {
                Some(Ok(verdict)) => {
                    ui.horizontal_wrapped(|ui| {
                        ui.label(RichText::new(&verdict.headline).size(16.0).strong());
                        if let Some(focus) = overview(verdict).filter(|_| ui.button("Show me").clicked()) {
                            self.chosen = 0;
                            let camera =
                                Camera { time: Span::from(focus.window).padded(0.1), ..cx.session.viewpoint.camera };
                            cx.act_all([Selection::None.into(), Action::Look(camera), focus.into()]);
                        }
                    });
                    if !verdict.reason.is_empty() {
                        ui.label(RichText::new(&verdict.reason).size(14.0));
                    }
                    if verdict.differs.is_some() {
                        show_key(ui, cx);
                    }
                }
                Some(Err(crash)) => drop(ui.colored_label(cx.palette.conflict, crash.to_string())),
                None if self.work.is_some() || !cx.session.solving.is_idle() => drop(ui.weak("Comparing…")),
                None => {
                    ui.weak(if compared.len() < 2 {
                        "A verdict needs two plans."
                    } else {
                        "The scenario has changed since these plans."
                    });
                    cx.button(ui, "Compare afresh", || SolveAction::Compare);
                }
            }
        });
    }

    pub fn show_decisions(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(Ok(verdict)) = &self.verdict else { return };
        if verdict.decisions.is_empty() {
            return;
        }
        subheading(ui, format!("What {} does differently", self.of[verdict.better.unwrap_or(1)].0));
        let count = if self.lists_all { MOST_DECISIONS } else { FIRST_DECISIONS };
        for (index, decision) in verdict.decisions.iter().enumerate().take(count) {
            let (text, worth) = (decision.describe(cx.scenario()), decision.describe_worth(cx.scenario()));
            let below = [decision.time.to_string()].into_iter().chain(worth).collect::<Vec<_>>().join(" · ");
            let row = two_lines(ui, self.chosen == index, &text, &below);
            if row.on_hover_text("Measured by reversing this one decision, and settling the rest again.").clicked() {
                self.chosen = index;
                go_to(cx, decision);
            }
        }
        match verdict.decisions.len().saturating_sub(count) {
            0 => {}
            more if self.lists_all => drop(ui.weak(format!("And {more} more."))),
            more => self.lists_all = ui.button(format!("Show {more} more")).clicked(),
        }
    }
}

impl Drop for Judgement {
    fn drop(&mut self) {
        self.work.iter().for_each(|(_, cancel)| cancel.cancel());
    }
}

/// The time in which the plans differ, on the corridor of the decision that matters most.
fn overview(verdict: &Verdict) -> Option<Focus> {
    /// More than this either side of the decision could not be read.
    const REACH: Seconds = 5400;
    let first = verdict.decisions.first()?;
    let around = |reach: Seconds| Window { from: first.time - reach, to: first.time + reach };
    let window = verdict.differs.and_then(|differs| differs.overlap(around(REACH))).unwrap_or(around(REACH / 4));
    Some(Focus { window, sections: vec![first.section], zooms: false })
}

fn go_to(cx: &mut Cx<'_>, decision: &Decision) {
    cx.act(decision.trains().collect::<Selection>());
    cx.act(Focus {
        window: Window { from: decision.time, to: decision.time },
        sections: vec![decision.section],
        zooms: true,
    });
}

/// A row of a list, with its figures on a second line.
pub fn two_lines(ui: &mut Ui, is_selected: bool, text: &str, below: &str) -> eframe::egui::Response {
    let mut job = LayoutJob::default();
    job.append(text, 0.0, TextFormat::simple(FontId::proportional(13.0), ui.visuals().text_color()));
    job.append(
        &format!("\n{below}"),
        0.0,
        TextFormat::simple(FontId::proportional(12.0), ui.visuals().weak_text_color()),
    );
    ui.add(Button::selectable(is_selected, job).wrap().min_size(vec2(ui.available_width(), 0.0))).accessible_name(text)
}

fn show_key(ui: &mut Ui, cx: &Cx<'_>) {
    ui.horizontal_wrapped(|ui| {
        for (fill, meaning) in gain_and_loss(cx.palette).into_iter().zip(["time gained", "time lost"]) {
            let (rect, _) = ui.allocate_exact_size(vec2(16.0, 10.0), Sense::hover());
            ui.painter().rect_filled(rect, 0.0, fill);
            ui.weak(meaning);
        }
        ui.weak("against the other plan (dashed). Faint trains run alike. Knock-on is the delay that trains cause each other.");
    });
}
