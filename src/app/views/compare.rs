//! Two to four plans side by side, or laid over each other, with what they decide differently.

use std::cmp::Reverse;
use std::sync::Arc;

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Checkbox, Color32, PopupCloseBehavior, RichText, ScrollArea, Ui};

use super::diagram::navigate;
use super::pointing::Painted;
use super::{View, placeholder};
use crate::analysis::{Decision, Figures, decisions};
use crate::app::context::{Action, Cx};
use crate::app::state::{Displayed, Focus, ListedPlan, PlanChoice, Selection, Session, SolveAction, SolveOptions};
use crate::app::widgets::{Canvas, delay_bars, paint, subheading, swatch};
use crate::diagram::{Camera, Comparison, Legend, Page, Palette, Pane, Scene, Span, Symbol, TimeDistance};
use crate::railway::{NamedPlan, Routes, Seconds, TrainId, Window, format_duration};
use crate::solver::Method;

const MOST_PLANS: usize = 4;
const MOST_BARS: usize = 8;
const MOST_DECISIONS: usize = 200;

#[derive(Default)]
pub struct Compare {
    is_overlaid: bool,
    /// What the first plan and each other one decide differently, and the plans that this is for.
    differences: Vec<Vec<Decision>>,
    differences_of: Vec<Arc<NamedPlan>>,
}

fn heading(displayed: &Displayed<'_>) -> String {
    let method = displayed.listed.and_then(ListedPlan::method).filter(|method| method.to_string() == displayed.name());
    method.map_or_else(|| displayed.name().into(), |method| format!("{} ({method})", method.title()))
}

fn routes(displayed: &Displayed<'_>) -> &'static str {
    if displayed.listed.is_some_and(|listed| listed.routes() == Routes::Free) {
        "could reroute"
    } else {
        "routes fixed"
    }
}

fn colour(palette: &Palette, plan: usize) -> Color32 {
    TimeDistance::overlay_pen(palette, plan, 1.0).colour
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
    fn comparison<'a>(&self, session: &'a Session, compared: &[Displayed<'a>], palette: &'a Palette) -> Comparison<'a> {
        let pane = |displayed: &Displayed<'a>| Pane {
            name: heading(displayed),
            figures: if displayed.is_plan() || displayed.halted.is_some() {
                format!("{} · {}", displayed.summary(), routes(displayed))
            } else {
                format!("{}, so this is the forecast", displayed.summary())
            },
            diagram: session.diagram(*displayed, palette),
        };
        let plans: Vec<_> = compared.iter().filter(|displayed| displayed.is_plan()).collect();
        match plans.split_first().filter(|_| self.is_overlaid && plans.len() == compared.len()) {
            Some((first, others)) => {
                let names: Vec<_> = others.iter().map(|displayed| displayed.name()).collect();
                let diagram = TimeDistance {
                    overlays: others.iter().map(|displayed| displayed.survey).collect(),
                    ..session.diagram(**first, palette)
                };
                Comparison::new(vec![Pane {
                    figures: format!("Dashed where they differ from it: {}", names.join(", ")),
                    diagram,
                    ..pane(first)
                }])
            }
            None => Comparison::new(compared.iter().map(pane).collect()),
        }
    }

    fn show_differences(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, plans: &[(usize, Displayed<'_>)]) {
        let current: Vec<_> = plans.iter().filter_map(|(_, displayed)| displayed.listed?.plan().cloned()).collect();
        if current.len() != self.differences_of.len()
            || current.iter().zip(&self.differences_of).any(|(a, b)| !Arc::ptr_eq(a, b))
        {
            self.differences =
                plans.iter().skip(1).map(|(_, displayed)| decisions(plans[0].1.survey, displayed.survey)).collect();
            self.differences_of = current;
        }
        for ((_, displayed), differences) in plans.iter().skip(1).zip(&self.differences) {
            subheading(ui, format!("{} against {}", displayed.name(), plans[0].1.name()));
            if differences.is_empty() {
                ui.weak("The same orders and tracks.");
            }
            for decision in differences.iter().take(MOST_DECISIONS) {
                let row = eframe::egui::Button::selectable(false, decision.describe(cx.scenario())).wrap();
                if ui.add(row).clicked() {
                    cx.act(decision.trains().collect::<Selection>());
                    cx.act(Focus {
                        window: Window { from: decision.time, to: decision.time },
                        sections: vec![decision.section],
                        zooms: true,
                    });
                }
            }
            if differences.len() > MOST_DECISIONS {
                ui.weak(format!("And {} more.", differences.len() - MOST_DECISIONS));
            }
        }
    }
}

fn show_figures(ui: &mut Ui, cx: &mut Cx<'_>, compared: &[Displayed<'_>]) {
    let unavoidable = cx.session.plans.forecast().figures().total_delay;
    for (index, displayed) in compared.iter().enumerate() {
        ui.horizontal(|ui| {
            swatch(ui, colour(cx.palette, index));
            ui.strong(displayed.name());
            ui.weak(routes(displayed));
        });
        let is_trouble = displayed.listed.is_some_and(|listed| listed.trouble().is_some());
        ui.label(RichText::new(displayed.summary()).color(if is_trouble {
            cx.palette.conflict
        } else {
            cx.palette.ink
        }));
        if let Some(Figures { total_delay, worst: Some((worst, _)), .. }) =
            displayed.listed.and_then(ListedPlan::figures)
        {
            let knock_on = format_duration(total_delay - unavoidable);
            ui.weak(format!("knock-on {knock_on} · worst {}", format_duration(worst)))
                .on_hover_text("Knock-on delay is what the trains lose to each other and to closures.");
        }
        for deadlock in displayed.deadlocks.iter().take(2).filter(|_| displayed.halted.is_some()) {
            ui.small(deadlock.describe());
        }
    }
    if compared.iter().any(|displayed| routes(displayed) != routes(&compared[0])) {
        ui.colored_label(cx.palette.disruption, "Only some of these could reroute.");
        let compared: Vec<_> = compared.iter().filter_map(|displayed| displayed.listed?.method()).collect();
        if ui.button("Solve again on equal terms").clicked() {
            cx.act(SolveAction::Options(SolveOptions { compared, ..cx.session.solving.options.clone() }));
            cx.act(SolveAction::Compare);
        }
    }
}

fn show_delays(ui: &mut Ui, cx: &mut Cx<'_>, plans: &[(usize, Displayed<'_>)]) {
    let scenario = cx.scenario();
    let delays = |id: TrainId| {
        plans
            .iter()
            .map(|(_, displayed)| displayed.survey.run(id).map_or(0, |run| run.delay(&scenario.trains[id])))
            .collect()
    };
    let mut late: Vec<(TrainId, Vec<Seconds>)> = scenario.running().map(|id| (id, delays(id))).collect();
    late.retain(|(_, delays)| delays.iter().any(|&delay| delay > 0));
    if late.is_empty() {
        return;
    }
    subheading(
        ui,
        if late.len() > MOST_BARS {
            format!("Delay by train: {MOST_BARS} of {}", late.len())
        } else {
            "Delay by train".into()
        },
    );
    // Those on which the plans differ most come first.
    late.sort_by_key(|(_, delays)| {
        Reverse(delays.iter().max().zip(delays.iter().min()).map(|(most, least)| (most - least, *most)))
    });
    let rows: Vec<_> =
        late.iter().take(MOST_BARS).map(|(id, delays)| (scenario.trains[*id].name.clone(), delays.clone())).collect();
    let series: Vec<_> =
        plans.iter().map(|(index, displayed)| (displayed.name(), colour(cx.palette, *index))).collect();
    if let Some(row) = delay_bars(ui, &rows, &series) {
        cx.act(Selection::from(late[row].0));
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
        if compared.is_empty() {
            let methods: Vec<_> = session.solving.options.compared.iter().map(Method::to_string).collect();
            let text = if session.solving.is_idle() { "No plans to compare yet" } else { "Solving…" };
            placeholder(ui, text, |ui| {
                cx.button(ui, format!("Solve with {}", methods.join(" and ")), || SolveAction::Compare);
            });
            return None;
        }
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
        let is_current = |(_, displayed): &(usize, Displayed<'_>)| {
            displayed.is_plan() && !displayed.is_behind && displayed.listed.is_some_and(|listed| !listed.is_outdated())
        };
        let plans: Vec<_> = compared.iter().copied().enumerate().filter(is_current).collect();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.heading("Comparison");
            show_figures(ui, cx, &compared);
            show_delays(ui, cx, &plans);
            self.show_differences(ui, cx, &plans);
        });
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        let (compared, palette) = (session.plans.compared(), page.palette);
        let mut legend = compared.iter().map(|&own| session.diagram(own, palette).legend()).reduce(Legend::union)?;
        if self.is_overlaid && compared.iter().all(Displayed::is_plan) {
            let line = |(index, own): (usize, &Displayed<'_>)| {
                (format!("{}: {}", own.name(), own.summary()), TimeDistance::overlay_pen(palette, index, 2.0))
            };
            legend.lines = compared.iter().enumerate().map(line).collect();
            legend.marks.retain(|&(_, symbol)| symbol != Symbol::Step);
        }
        let corridor = session.scenario().network.corridors.get(session.viewpoint.corridor)?.name.clone();
        let (comparison, camera) =
            (self.comparison(session, &compared, palette), Camera { time, ..session.viewpoint.camera });
        Some(page.about([("Corridor", corridor)], legend).compose(|scene, rect| comparison.draw(scene, rect, camera)))
    }
}
