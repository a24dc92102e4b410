//! Two to four plans side by side, or laid over each other, under a verdict on which is better and why.

mod bottlenecks;
mod decisions;
mod figures;
mod spread;

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Checkbox, Panel, PopupCloseBehavior, ScrollArea, Ui};

use super::diagram::navigate;
use super::pointing::Painted;
use super::{View, placeholder};
use crate::app::context::{Action, Cx};
use crate::app::state::{Displayed, PlanChoice, Preferences, Session, SolveAction, SolveOptions};
use crate::app::widgets::{Canvas, paint};
use crate::diagram::{Camera, Comparison, Page, Palette, Pane, Scene, Span, TimeDistance};
use crate::railway::{Severity, format_duration};
use crate::solver::Method;
use bottlenecks::Bottlenecks;
use decisions::Judgement;
use figures::{current_plan, heading, routes};
use spread::{DISRUPTIONS, SpreadPanel};

const MOST_PLANS: usize = 4;

#[derive(Default)]
pub struct Compare {
    is_overlaid: bool,
    judgement: Judgement,
    bottlenecks: Bottlenecks,
    spread: Option<SpreadPanel>,
}

/// Ticks items on and off, up to the most that can be compared.
fn tick_list<T: PartialEq + Clone>(
    ui: &mut Ui,
    title: &str,
    ticked: &[T],
    options: impl Iterator<Item = (T, String)>,
) -> Option<Vec<T>> {
    let mut changed = None;
    MenuButton::new(title).config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside)).ui(
        ui,
        |ui| {
            for (option, label) in options {
                let mut is_ticked = ticked.contains(&option);
                if ui
                    .add_enabled(is_ticked || ticked.len() < MOST_PLANS, Checkbox::new(&mut is_ticked, label))
                    .changed()
                {
                    changed = Some(
                        ticked
                            .iter()
                            .filter(|other| **other != option)
                            .cloned()
                            .chain(is_ticked.then(|| option.clone()))
                            .collect(),
                    );
                }
            }
        },
    );
    changed
}

impl Compare {
    fn pane<'a>(&'a self, session: &'a Session, own: Displayed<'a>, palette: &'a Palette) -> Pane<'a> {
        let mut diagram = session.diagram(own, palette);
        diagram.callouts.extend(self.judgement.callout(&own, session.scenario()));
        let step = self.bottlenecks.mark(&own, &mut diagram);
        let knock_on = self.judgement.knock_on(&own).map(|delay| format!("knock-on delay {}", format_duration(delay)));
        let figures = if own.is_plan() || own.halted.is_some() {
            format!("{} · {}", knock_on.unwrap_or_else(|| own.summary()), routes(&own))
        } else {
            format!("{}, so this is the forecast", own.summary())
        };
        let name = format!("{}{}", heading(&own), if self.judgement.is_better(&own) { ": better" } else { "" });
        Pane {
            name,
            figures: step.unwrap_or(figures),
            objective: current_plan(&own).map(|plan| plan.objective),
            diagram,
        }
    }

    fn comparison<'a>(
        &'a self,
        session: &'a Session,
        compared: &[Displayed<'a>],
        palette: &'a Palette,
    ) -> Comparison<'a> {
        let mut panes: Vec<_> = compared.iter().map(|&own| self.pane(session, own, palette)).collect();
        if self.is_overlaid && panes.len() > 1 && panes.iter().all(|pane| pane.objective.is_some()) {
            let others = panes.split_off(1);
            let names: Vec<_> = compared[1..].iter().map(Displayed::name).collect();
            panes[0].figures = format!("Dashed where they differ from it: {}", names.join(", "));
            let diagram = &mut panes[0].diagram;
            diagram.overlays = others.iter().map(|pane| pane.diagram.survey).collect();
            diagram.rival = (others.len() == 1).then(|| others[0].diagram.survey);
            diagram.callouts.extend(others.into_iter().flat_map(|pane| pane.diagram.callouts));
        }
        Comparison::new(panes)
    }

    fn show_spread(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        self.spread.take_if(|spread| !spread.is_of(cx.session));
        if let Some(spread) = &mut self.spread {
            let is_open = Panel::bottom("Spread").resizable(false).show(ui, |ui| spread.show(ui, cx)).inner;
            self.spread.take_if(|_| !is_open);
        }
    }
}

impl View for Compare {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (plans, options) = (&cx.session.plans, &cx.session.solving.options);
        let ticked: Vec<_> = plans.compared().iter().map(|displayed| displayed.name().to_owned()).collect();
        let plans = plans.all().map(|listed| (listed.name.clone(), listed.name.clone()));
        cx.act_all(tick_list(ui, "Plans to show", &ticked, plans).map(Action::Compare));
        // The toolbar's method stands for any other setting of Shifting Bottleneck.
        let mut methods = Method::KINDS.to_vec();
        for method in options.compared.iter().chain([&options.method]) {
            methods.extend((!methods.contains(method)).then_some(*method));
        }
        let methods = methods.into_iter().map(|method| (method, format!("{} ({method})", method.title())));
        if let Some(compared) = tick_list(ui, "Methods to run", &options.compared, methods) {
            cx.act(SolveAction::Options(SolveOptions { compared, ..options.clone() }));
        }
        ui.checkbox(&mut self.is_overlaid, "Overlay");
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let (session, compared) = (cx.session, cx.session.plans.compared());
        self.judgement.follow(ui.ctx(), session, &compared);
        self.bottlenecks.follow(session, &compared);
        self.show_spread(ui, cx);
        if compared.is_empty() {
            let methods: Vec<_> = session.solving.options.compared.iter().map(Method::to_string).collect();
            let text = if session.solving.is_idle() { "No plans to compare yet" } else { "Solving…" };
            placeholder(ui, text, |ui| {
                cx.button(ui, format!("Solve with {}", methods.join(" and ")), || SolveAction::Compare);
            });
            return None;
        }
        self.judgement.show_verdict(ui, cx, &compared);
        let (canvas, comparison) = (Canvas::new(ui, "Comparison"), self.comparison(session, &compared, cx.palette));
        let projections = comparison.projections(canvas.rect, session.viewpoint.camera);
        let pointer = ui.input(|input| input.pointer.latest_pos()).unwrap_or_default();
        let distance = |pane: &usize| projections[*pane].rect.distance_sq_to_pos(pointer);
        let pane = (0..projections.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let camera = navigate(cx, &canvas, &projections[pane], true);
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        comparison.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);

        let painted =
            Painted { canvas: &canvas, scene: &scene, projection: &projections[pane], displayed: compared[pane] };
        painted.hover(ui, cx);
        if let Some(at) = canvas.click() {
            cx.act(Action::Show(PlanChoice::Named(compared[pane].name().into())));
            cx.act(painted.selection(cx, scene.pick(at), ui.input(|input| input.modifiers.shift)));
        }
        Some(scene)
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let compared = cx.session.plans.compared();
        self.judgement.follow(ui.ctx(), cx.session, &compared);
        self.bottlenecks.follow(cx.session, &compared);
        let plans: Vec<_> =
            compared.iter().copied().enumerate().filter(|(_, own)| current_plan(own).is_some()).collect();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            figures::show_remarks(ui, cx, &compared);
            if ui.button(format!("Compare over {DISRUPTIONS} disruptions")).clicked() {
                self.spread = Some(SpreadPanel::start(ui.ctx(), cx.session, Severity::General));
                // Its plot takes the place of the list.
                cx.act(Preferences { problem_list: false, ..cx.session.preferences.clone() });
            }
            self.judgement.show_decisions(ui, cx);
            self.bottlenecks.show(ui, cx);
            figures::show_delays(ui, cx, &plans);
        });
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        let (compared, palette) = (Some(session.plans.compared()).filter(|all| !all.is_empty())?, page.palette);
        let comparison = self.comparison(session, &compared, palette);
        let mut legend = comparison.legend();
        if self.is_overlaid && compared.iter().all(|own| current_plan(own).is_some()) {
            let line = |(index, own): (usize, &Displayed<'_>)| {
                (format!("{}: {}", own.name(), own.summary()), TimeDistance::overlay_pen(palette, index, 2.0))
            };
            legend.lines = compared.iter().enumerate().map(line).collect();
        }
        let corridor = session.scenario().network.corridors.get(session.viewpoint.corridor)?.name.clone();
        let verdict = self.judgement.verdict().map(|verdict| ("Verdict", verdict.sentence()));
        let (page, camera) = (
            page.about([("Corridor", corridor)].into_iter().chain(verdict), legend),
            Camera { time, ..session.viewpoint.camera },
        );
        Some(page.compose(|scene, rect| comparison.draw(scene, rect, camera)))
    }
}
