//! The order sheet of the plan in view, beside the diagram, on which its instructions are numbered.

use std::sync::Arc;
use std::time::Duration;

use eframe::egui::text::{LayoutJob, TextFormat};
use eframe::egui::{Button, FontId, ScrollArea, Ui, vec2};

use super::View;
use super::diagram::Diagram;
use crate::analysis::comparison::Worth;
use crate::analysis::order_sheet::{Instruction, by_place, order_sheet};
use crate::app::context::{Action, Cx};
use crate::app::dialogs::Measures;
use crate::app::files::Export;
use crate::app::job::Job;
use crate::app::state::{Focus, Notice, Selection, Session};
use crate::app::widgets::{Field, counted, solve_button, subheading};
use crate::diagram::{Callout, Page, Scene, Span};
use crate::railway::{NamedPlan, SectionId, Window};
use crate::solver::{Cancel, Settings};

/// How long the savings are measured for.
const MEASURING: Duration = Duration::from_secs(4);

#[derive(Default)]
pub struct Orders {
    diagram: Diagram,
    is_by_place: bool,
    /// The plan that the sheet is of, or is being made for.
    plan: Option<Arc<NamedPlan>>,
    sheet: Option<Arc<[Instruction]>>,
    job: Option<(Job<Option<Vec<Instruction>>>, Cancel)>,
    chosen: Option<usize>,
}

impl Orders {
    /// Makes the sheet of a new plan at once without its savings, and then again with them.
    fn follow(&mut self, ui: &Ui, cx: &mut Cx<'_>) {
        let plan = cx.session.current_plan().filter(|_| cx.session.solving.is_idle());
        if plan.map(Arc::as_ptr) != self.plan.as_ref().map(Arc::as_ptr) {
            self.job.take().into_iter().for_each(|(_, cancel)| cancel.cancel());
            (self.plan, self.sheet, self.chosen) = (plan.cloned(), None, None);
            self.start(ui, cx, Duration::ZERO);
        }
        let Some(result) = self.job.as_ref().and_then(|(job, _)| job.poll()) else { return };
        self.job = None;
        match result {
            Ok(sheet) => {
                if self.sheet.replace(sheet.unwrap_or_default().into()).is_none() {
                    self.start(ui, cx, MEASURING);
                }
            }
            Err(crash) => cx.act(Notice::Warning(crash.to_string())),
        }
    }

    fn start(&mut self, ui: &Ui, cx: &Cx<'_>, time_limit: Duration) {
        let (scenario, settings) = (cx.scenario().clone(), Settings { time_limit, ..Settings::default() });
        let cancel = settings.cancel.clone();
        let spawn = |plan: Arc<NamedPlan>| Job::spawn(ui.ctx(), move || order_sheet(&scenario, &plan, &settings));
        self.job = self.plan.clone().map(|plan| (spawn(plan), cancel));
    }

    fn line(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, index: usize, own: &Instruction) {
        let saving = match own.worth {
            Worth::Unmeasured => String::new(),
            Worth::Needed => " It is needed.".into(),
            Worth::Saves(_) => format!(" Saves {}.", own.describe_saving()),
        };
        let format = |size, colour| TextFormat::simple(FontId::proportional(size), colour);
        let mut text = LayoutJob::default();
        text.append(
            &format!("{}.  {}  {}", index + 1, own.minute(), own.text),
            0.0,
            format(13.0, ui.visuals().text_color()),
        );
        text.append(&format!("\n{}.{saving}", own.reason), 0.0, format(11.5, ui.visuals().weak_text_color()));
        let is_marked = self.chosen.map_or(cx.session.selection.train() == Some(own.train), |chosen| chosen == index);
        let button = Button::selectable(is_marked, text).wrap().min_size(vec2(ui.available_width(), 0.0));
        if ui.add(button).accessible_name(format!("Instruction: {}", own.text)).clicked() {
            self.chosen = Some(index);
            let window = Window { from: own.time, to: own.time };
            cx.act(Selection::from(own.train));
            cx.act(Focus { window, sections: vec![SectionId::At(own.point)], zooms: false });
        }
    }
}

impl View for Orders {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        super::diagram::display_controls(ui, cx);
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        self.follow(ui, cx);
        let sheet = self.sheet.as_deref().unwrap_or_default();
        self.diagram.callouts = Callout::of_instructions(sheet, self.chosen);
        self.diagram.show(ui, cx)
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        self.follow(ui, cx);
        ui.add_space(4.0);
        ui.heading("Order sheet");
        let Some((plan, sheet)) = self.plan.clone().zip(self.sheet.clone()) else {
            ui.label("A plan becomes the list that a controller would pass on. Solve, or show a plan.");
            ui.horizontal(|ui| {
                solve_button(ui, cx);
                cx.button(ui, "Measures and scoring…", || Action::open(Measures::default()));
            });
            return;
        };
        let progress = if self.job.is_some() { ". Measuring what each saves…" } else { "" };
        ui.weak(format!("{}: {}{progress}", plan.name, counted(sheet.len(), "instruction")));
        ui.horizontal(|ui| {
            let name = |&is_by_place: &bool| if is_by_place { "By place" } else { "By time" }.into();
            Field::bare(ui, "Order of the instructions").width(84.0).choice(&mut self.is_by_place, [false, true], name);
            let scenario = cx.scenario();
            cx.button(ui, "PDF…", || Export::order_sheet_pdf(scenario, &plan.name, &sheet));
            cx.button(ui, "CSV…", || Export::order_sheet_csv(scenario, &sheet));
        });
        // A click in the diagram picks a train, and so all of its instructions.
        self.chosen.take_if(|index| cx.session.selection.train() != Some(sheet[*index].train));
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            if !self.is_by_place {
                return sheet.iter().enumerate().for_each(|(index, own)| self.line(ui, cx, index, own));
            }
            for (point, indices) in by_place(&sheet) {
                subheading(ui, &cx.scenario().network.points[point].name);
                indices.into_iter().for_each(|index| self.line(ui, cx, index, &sheet[index]));
            }
        });
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        self.diagram.picture(session, page, time)
    }
}
