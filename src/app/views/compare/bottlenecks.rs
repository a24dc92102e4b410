//! The bottlenecks of a Shifting Bottleneck plan, and the plan as each of them left it.

use std::sync::Arc;

use eframe::egui::{Button, ScrollArea, Ui};

use super::decisions::two_lines;
use super::figures::current_plan;
use crate::analysis::{Bottleneck, Survey};
use crate::app::context::Cx;
use crate::app::state::{Displayed, Focus, Selection, Session};
use crate::app::widgets::subheading;
use crate::diagram::{Callout, TimeDistance};
use crate::railway::{NamedPlan, Window, format_duration};

/// Those of the last of the compared plans that has any.
#[derive(Default)]
pub struct Bottlenecks {
    plan: Option<Arc<NamedPlan>>,
    all: Arc<[Bottleneck]>,
    /// While the planner steps through them: how many are settled, and how the trains ran then.
    step: Option<(usize, Survey)>,
    generation: u64,
}

impl Bottlenecks {
    pub fn follow(&mut self, session: &Session, compared: &[Displayed<'_>]) {
        let mut plans = compared.iter().rev().filter_map(current_plan);
        let generation = session.document.generation();
        if self.generation == generation
            && self.plan.as_ref().is_some_and(|own| plans.clone().any(|plan| Arc::ptr_eq(own, plan)))
        {
            return;
        }
        let found = plans.find_map(|plan| {
            let all = session.solving.solution_of(plan)?.bottlenecks.clone();
            (!all.is_empty()).then(|| Self { plan: Some(plan.clone()), all, step: None, generation })
        });
        *self = found.unwrap_or_default();
    }

    /// Numbers them in their plan's diagram. While stepping, it draws that step, and returns a line on it.
    pub fn mark<'a>(&'a self, displayed: &Displayed<'_>, diagram: &mut TimeDistance<'a>) -> Option<String> {
        self.plan.as_ref().filter(|plan| plan.name == displayed.name())?;
        diagram.callouts.extend(Callout::of_bottlenecks(&self.all, self.step.as_ref().map(|(settled, _)| *settled)));
        let (settled, survey) = self.step.as_ref()?;
        diagram.survey = survey;
        Some(format!("With {settled} of {} bottlenecks settled: {}", self.all.len(), survey.figures()))
    }

    pub fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let Some(plan) = &self.plan else { return };
        subheading(ui, format!("Bottlenecks of {}, as it settled them", plan.name));
        let (count, settled, mut wanted) = (self.all.len(), self.step.as_ref().map(|(settled, _)| *settled), None);
        ui.horizontal(|ui| {
            let steps = [
                ("From the start", Some(0).filter(|_| settled != Some(0))),
                ("Back", settled.unwrap_or(count).checked_sub(1)),
                ("Next", settled.map(|settled| settled + 1).filter(|&next| next <= count)),
            ];
            for (label, step) in steps {
                if ui.add_enabled(step.is_some(), Button::new(label)).clicked() {
                    wanted = step;
                }
            }
            if ui.add_enabled(settled.is_some(), Button::new("All")).clicked() {
                self.step = None;
            }
        });
        ScrollArea::vertical().id_salt("Bottlenecks").max_height(150.0).show(ui, |ui| {
            for (number, bottleneck) in (1..).zip(self.all.iter()) {
                let row = two_lines(
                    ui,
                    settled == Some(number),
                    &format!("{number}. {}", bottleneck.place),
                    &figures(bottleneck),
                );
                if wanted == Some(number) {
                    row.scroll_to_me(None);
                }
                if row.on_hover_text("Its cost is the weighted delay that came from the waits there.").clicked() {
                    wanted = Some(number);
                }
            }
        });
        if let Some(settled) = wanted {
            let schedule = Bottleneck::undo(&self.all[settled..], &plan.schedule);
            self.step = Survey::of_schedule(cx.scenario(), &schedule).map(|survey| (settled, survey));
            let Bottleneck { time, section, .. } = self.all[settled.saturating_sub(1)];
            cx.act(Selection::None);
            cx.act(Focus { window: Window { from: time, to: time }, sections: Vec::from_iter(section), zooms: false });
        }
    }
}

fn figures(&Bottleneck { time, cost, saving, .. }: &Bottleneck) -> String {
    let saving = match saving {
        None => String::new(),
        Some(0) => " · its order stands".into(),
        Some(saving) => format!(" · saves {}", format_duration(saving)),
    };
    format!("{time} · cost {}{saving}", format_duration(cost))
}
