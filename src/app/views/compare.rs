//! Two to four plans side by side, or laid over each other, with what they decide differently.

use std::cmp::Reverse;
use std::sync::Arc;

use eframe::egui::containers::menu::{MenuButton, MenuConfig};
use eframe::egui::{Checkbox, Color32, PopupCloseBehavior, RichText, ScrollArea, Ui};

use super::diagram::steer;
use super::pointing::Painted;
use super::{View, placeholder};
use crate::analysis::{Decision, Figures, decisions};
use crate::app::action::{Action, Cx};
use crate::app::session::{Outlook, Selection, Session, Shown, Sight, SolveAction, SolveOptions, Spot};
use crate::app::widgets::{Canvas, delay_bars, paint, subheading, swatch};
use crate::diagram::{Camera, Comparison, Page, Palette, Pane, Scene, Span, Symbol, TimeDistance};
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

fn heading(sight: &Sight<'_>) -> String {
    let method = sight.outlook.and_then(Outlook::method).filter(|method| method.to_string() == sight.name());
    method.map_or_else(|| sight.name().into(), |method| format!("{} ({method})", method.title()))
}

fn routes(sight: &Sight<'_>) -> &'static str {
    if sight.outlook.is_some_and(|outlook| outlook.routes() == Routes::Free) { "could reroute" } else { "routes fixed" }
}

fn colour(palette: &Palette, plan: usize) -> Color32 {
    TimeDistance::rival_pen(palette, plan, 1.0).colour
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
    fn comparison<'a>(&self, session: &'a Session, sights: &[Sight<'a>], palette: &'a Palette) -> Comparison<'a> {
        let pane = |sight: &Sight<'a>| Pane {
            name: heading(sight),
            figures: if sight.is_plan() || sight.halted.is_some() {
                format!("{} · {}", sight.summary(), routes(sight))
            } else {
                format!("{}, so this is the forecast", sight.summary())
            },
            diagram: session.diagram(*sight, palette),
        };
        let plans: Vec<_> = sights.iter().filter(|sight| sight.is_plan()).collect();
        match plans.split_first().filter(|_| self.is_overlaid && plans.len() == sights.len()) {
            Some((first, others)) => {
                let names: Vec<_> = others.iter().map(|sight| sight.name()).collect();
                let diagram = TimeDistance {
                    rivals: others.iter().map(|sight| sight.survey).collect(),
                    ..session.diagram(**first, palette)
                };
                Comparison::new(vec![Pane {
                    figures: format!("Dashed where they differ from it: {}", names.join(", ")),
                    diagram,
                    ..pane(first)
                }])
            }
            None => Comparison::new(sights.iter().map(pane).collect()),
        }
    }

    fn show_differences(&mut self, ui: &mut Ui, cx: &mut Cx<'_>, plans: &[(usize, Sight<'_>)]) {
        let current: Vec<_> = plans.iter().filter_map(|(_, sight)| sight.outlook?.plan().cloned()).collect();
        if current.len() != self.differences_of.len()
            || current.iter().zip(&self.differences_of).any(|(a, b)| !Arc::ptr_eq(a, b))
        {
            self.differences =
                plans.iter().skip(1).map(|(_, sight)| decisions(plans[0].1.survey, sight.survey)).collect();
            self.differences_of = current;
        }
        for ((_, sight), differences) in plans.iter().skip(1).zip(&self.differences) {
            subheading(ui, format!("{} against {}", sight.name(), plans[0].1.name()));
            if differences.is_empty() {
                ui.weak("The same orders and tracks.");
            }
            for decision in differences.iter().take(MOST_DECISIONS) {
                let row = eframe::egui::Button::selectable(false, decision.describe(cx.scenario())).wrap();
                if ui.add(row).clicked() {
                    cx.act(decision.trains().collect::<Selection>());
                    cx.act(Spot {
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

fn show_figures(ui: &mut Ui, cx: &mut Cx<'_>, sights: &[Sight<'_>]) {
    let unavoidable = cx.session.outlooks.forecast().figures().total_delay;
    for (index, sight) in sights.iter().enumerate() {
        ui.horizontal(|ui| {
            swatch(ui, colour(cx.palette, index));
            ui.strong(sight.name());
            ui.weak(routes(sight));
        });
        let is_trouble = sight.outlook.is_some_and(|outlook| outlook.trouble().is_some());
        ui.label(RichText::new(sight.summary()).color(if is_trouble { cx.palette.conflict } else { cx.palette.ink }));
        if let Some(Figures { total_delay, worst: Some((worst, _)), .. }) = sight.outlook.and_then(Outlook::figures) {
            let knock_on = format_duration(total_delay - unavoidable);
            ui.weak(format!("knock-on {knock_on} · worst {}", format_duration(worst)))
                .on_hover_text("Knock-on delay is what the trains lose to each other and to closures.");
        }
        for deadlock in sight.deadlocks.iter().take(2).filter(|_| sight.halted.is_some()) {
            ui.small(deadlock.describe());
        }
    }
    if sights.iter().any(|sight| routes(sight) != routes(&sights[0])) {
        ui.colored_label(cx.palette.disruption, "Only some of these could reroute.");
        let compared: Vec<_> = sights.iter().filter_map(|sight| sight.outlook?.method()).collect();
        if ui.button("Solve again on equal terms").clicked() {
            cx.act(SolveAction::Options(SolveOptions { compared, ..cx.session.solving.options.clone() }));
            cx.act(SolveAction::Compare);
        }
    }
}

fn show_delays(ui: &mut Ui, cx: &mut Cx<'_>, plans: &[(usize, Sight<'_>)]) {
    let scenario = cx.scenario();
    let delays = |id: TrainId| {
        plans.iter().map(|(_, sight)| sight.survey.run(id).map_or(0, |run| run.delay(&scenario.trains[id]))).collect()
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
    let series: Vec<_> = plans.iter().map(|(index, sight)| (sight.name(), colour(cx.palette, *index))).collect();
    if let Some(row) = delay_bars(ui, &rows, &series) {
        cx.act(Selection::from(late[row].0));
    }
}

impl View for Compare {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (outlooks, options) = (&cx.session.outlooks, &cx.session.solving.options);
        let ticked: Vec<_> = outlooks.compared().iter().map(|sight| sight.name().to_owned()).collect();
        let plans = outlooks.all().map(|outlook| (outlook.name.clone(), outlook.name.clone()));
        cx.actions.extend(tick_list(ui, "Plans to show", &ticked, plans).map(Action::Compare));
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
        let (session, sights) = (cx.session, cx.session.outlooks.compared());
        if sights.is_empty() {
            let methods: Vec<_> = session.solving.options.compared.iter().map(Method::to_string).collect();
            let text = if session.solving.is_idle() { "No plans to compare yet" } else { "Solving…" };
            placeholder(ui, text, |ui| {
                cx.button(ui, format!("Solve with {}", methods.join(" and ")), || SolveAction::Compare);
            });
            return None;
        }
        let (canvas, comparison) = (Canvas::new(ui, "Comparison"), self.comparison(session, &sights, cx.palette));
        let projections = comparison.projections(canvas.rect, session.viewpoint.camera);
        let pointer = ui.input(|input| input.pointer.latest_pos()).unwrap_or_default();
        let distance = |pane: &usize| projections[*pane].rect.distance_sq_to_pos(pointer);
        let pane = (0..projections.len()).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
        let camera = steer(cx, &canvas, &projections[pane], true);
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        comparison.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);

        let painted = Painted { canvas: &canvas, scene: &scene, projection: &projections[pane], sight: sights[pane] };
        painted.hover(ui, cx);
        if let Some(at) = canvas.click() {
            cx.act(Action::Show(Shown::Named(sights[pane].name().into())));
            cx.act(painted.selection(cx, scene.pick(at), ui.input(|input| input.modifiers.shift)));
        }
        Some(scene)
    }

    fn side(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let sights = cx.session.outlooks.compared();
        let is_current = |(_, sight): &(usize, Sight<'_>)| {
            sight.is_plan() && !sight.is_behind && sight.outlook.is_some_and(|outlook| !outlook.is_outdated())
        };
        let plans: Vec<_> = sights.iter().copied().enumerate().filter(is_current).collect();
        ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
            ui.heading("Comparison");
            show_figures(ui, cx, &sights);
            show_delays(ui, cx, &plans);
            self.show_differences(ui, cx, &plans);
        });
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        let sights = Some(session.outlooks.compared()).filter(|sights| !sights.is_empty())?;
        let legend = if self.is_overlaid && sights.iter().all(Sight::is_plan) {
            let line = |(index, sight): (usize, &Sight<'_>)| {
                (
                    format!("{}: {}", sight.name(), sight.summary()),
                    Symbol::Line(TimeDistance::rival_pen(Page::PALETTE, index, 2.0)),
                )
            };
            sights.iter().enumerate().map(line).collect()
        } else {
            Page::legend_for(
                &sights.iter().map(|sight| sight.survey).collect::<Vec<_>>(),
                sights.iter().any(|sight| !sight.deadlocks.is_empty()),
            )
        };
        let page = Page {
            subtitle: session.scenario().network.corridors.get(session.viewpoint.corridor)?.name.clone(),
            legend,
            ..page
        };
        let comparison = self.comparison(session, &sights, Page::PALETTE);
        Some(page.compose(|scene, rect| comparison.draw(scene, rect, Camera { time, ..session.viewpoint.camera })))
    }
}
