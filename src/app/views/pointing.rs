//! What hovering and clicking do, alike in every chart.

use eframe::egui::{CursorIcon, Grid, Ui};

use super::context_menu::ContextMenu;
use crate::app::context::Cx;
use crate::app::state::{Displayed, Issue, Selection};
use crate::app::widgets::{Canvas, counted, highlight};
use crate::diagram::{Grip, Projection, Scene, Target};
use crate::dynamics::KM_H;
use crate::railway::{
    Event, Exit, Movement, Network, Place, Provenance, Resource, SectionId, Step, TrainId, format_duration,
};

/// A chart as it has just been painted.
pub struct Painted<'a> {
    pub canvas: &'a Canvas,
    pub scene: &'a Scene,
    pub projection: &'a Projection,
    pub displayed: Displayed<'a>,
}

pub fn step_of<'a>(displayed: &Displayed<'a>, target: Target) -> Option<&'a Step> {
    let Target::Step { working, step } = target else { return None };
    displayed.survey.stairways().get(working)?.steps.get(step)
}

pub fn train_of(displayed: &Displayed<'_>, target: Target) -> Option<TrainId> {
    match target {
        Target::Path(train) | Target::Handle(train, _) | Target::Visit { train, .. } => Some(train),
        _ => step_of(displayed, target).map(|step| step.train),
    }
}

pub fn place_of(displayed: &Displayed<'_>, target: Target) -> Option<Place> {
    let resource = match target {
        Target::Block(track, block) => Resource::Block(track, block),
        Target::Track(track) | Target::Signal(track, _) | Target::Exit(track, _) => Resource::Track(track),
        Target::Crossing(point, index) => return Some(Place::crossing(point, index)),
        Target::Point(point) => return Some(SectionId::At(point).into()),
        Target::Section(section) => return Some(section.into()),
        _ => step_of(displayed, target)?.resource,
    };
    match resource {
        Resource::Block(track, block) if displayed.survey.scenario().network.track(track).blocks() > 1 => {
            Some(Place { block: Some(block), ..track.into() })
        }
        _ => resource.track().map(Place::from),
    }
}

impl Painted<'_> {
    /// Hovering explains, a click selects, and a right click opens the menu.
    pub fn point(&self, ui: &Ui, cx: &mut Cx<'_>, menu: &mut ContextMenu) {
        self.hover(ui, cx);
        if let Some(at) = self.canvas.click() {
            cx.act(self.selection(
                cx,
                self.scene.pick(at),
                ui.input(|input| input.modifiers.shift || input.modifiers.command),
            ));
        }
        menu.show(cx, self);
    }

    pub fn hover(&self, ui: &Ui, cx: &Cx<'_>) {
        let Some(target) = self.canvas.hovered(self.scene) else { return self.canvas.show_uncut_text(self.scene) };
        highlight(ui.painter(), self.scene, target, cx.palette.ink);
        ui.set_cursor_icon(match target {
            Target::Path(_) | Target::Visit { .. } | Target::Disruption(_, Grip::Whole) => CursorIcon::Grab,
            Target::Handle(..) | Target::Now | Target::Disruption(..) => CursorIcon::Move,
            Target::Step { .. } | Target::Section(_) => CursorIcon::Default,
            _ => CursorIcon::PointingHand,
        });
        self.canvas.response.clone().on_hover_ui_at_pointer(|ui| self.explain(ui, cx, target));
    }

    pub fn selection(&self, cx: &Cx<'_>, target: Option<Target>, extends: bool) -> Selection {
        let selected = &cx.session.selection;
        match target {
            Some(Target::Conflict(index)) => Selection::Issue(Issue::Conflict(index)),
            Some(Target::Deadlock(index)) => Selection::Issue(Issue::Deadlock(index)),
            Some(Target::Disruption(index, _)) => Selection::Disruption(index),
            // Stairways cover much of a busy diagram, and a click on them must still clear the selection.
            Some(Target::Step { .. }) | None if extends => selected.clone(),
            Some(Target::Step { .. }) | None => Selection::None,
            Some(target) => match (train_of(&self.displayed, target), place_of(&self.displayed, target)) {
                (Some(train), _) => selected.clicked(train, extends),
                (_, place) => place.map_or(Selection::None, |place| Selection::Section(place.section)),
            },
        }
    }

    fn explain(&self, ui: &mut Ui, cx: &Cx<'_>, target: Target) {
        let (displayed, scenario) = (&self.displayed, cx.scenario());
        let text = match target {
            Target::Path(train) | Target::Visit { train, .. } => return self.explain_train(ui, cx, train),
            Target::Step { .. } => {
                return step_of(displayed, target).into_iter().for_each(|step| explain_step(ui, cx, step));
            }
            Target::Handle(train, moment) => {
                let (train, verb) =
                    (&scenario.trains[train], if moment.event == Event::Arrival { "reaches" } else { "leaves" });
                let point = &scenario.network.points[train.calls[moment.call].point].name;
                Some(format!("{} {verb} {point} at {} by the timetable", train.name, moment.timetabled(train)))
            }
            Target::Conflict(index) => displayed.describe(Issue::Conflict(index)),
            Target::Deadlock(index) => displayed.describe(Issue::Deadlock(index)),
            Target::Disruption(index, _) => {
                scenario.disruptions.get(index).map(|disruption| disruption.effect.describe(scenario))
            }
            Target::Now => Some("What lies before this line has happened. Drag it to move on.".into()),
            Target::Point(point) => {
                let at = cx.session.viewpoint.axis.point(point).map(|metres| format!(", km {:.1}", metres / 1000.0));
                Some(format!("{}{}", scenario.network.points[point].name, at.unwrap_or_default()))
            }
            Target::Section(id @ SectionId::Line(_)) => {
                let (name, line) = (scenario.network.section_name(id), scenario.network.section(id));
                Some(format!(
                    "{name}: {}, {:.1} km",
                    counted(line.tracks.len(), "track"),
                    f64::from(line.length) / 1000.0
                ))
            }
            _ => place_of(displayed, target).map(|place| describe_place(&scenario.network, place, target)),
        };
        ui.label(text.unwrap_or_default());
    }

    fn explain_train(&self, ui: &mut Ui, cx: &Cx<'_>, id: TrainId) {
        let (scenario, train) = (cx.scenario(), &cx.scenario().trains[id]);
        let [from, to] = [train.origin(), train.destination()].map(|call| &scenario.network.points[call.point].name);
        ui.strong(format!("{} · {}", train.name, scenario.class_of(id).name));
        ui.label(format!("{} {from} to {to} {}", train.window().from, train.window().to));
        let time = self.canvas.response.hover_pos().map(|at| self.projection.locate(at).0);
        let speed = |(_, own): (f64, &Movement)| {
            let (since, curve) = (time? - own.departure.0 as f64, &own.driven.curve);
            let km_h = (0.0..curve.end().time).contains(&since).then(|| curve.at_time(since).speed * KM_H)?;
            Some(format!("{km_h:.0} km/h at {}", own.departure + since as i64))
        };
        self.displayed.survey.movements(id).find_map(speed).into_iter().for_each(|text| _ = ui.label(text));
        for measure in self.displayed.survey.measures().iter().filter(|own| own.train == id || own.forms() == Some(id))
        {
            ui.colored_label(cx.palette.disruption, measure.describe(scenario));
        }
        if let delay @ 1.. = self.displayed.survey.delay(id) {
            ui.colored_label(cx.palette.disruption, format!("{} late", format_duration(delay)));
        }
    }
}

/// On a network that was made from real track, it also says what was surveyed.
fn describe_place(network: &Network, place: Place, target: Target) -> String {
    let source = |provenance| if provenance == Provenance::Surveyed { "surveyed" } else { "inferred" };
    let signal = |is_marker, provenance, track| {
        let kind = if is_marker { "Block marker" } else { "Main signal" };
        format!("{kind}, {}, on {}", source(provenance), network.track_name(track))
    };
    match target {
        Target::Signal(track, index) => {
            let own = network.track(track).signals[index];
            format!("{} at {} m", signal(own.is_marker, own.provenance, track), own.at)
        }
        Target::Exit(track, heading) => match network.track(track).exits[heading as usize] {
            Exit::Signal(provenance) => signal(false, provenance, track),
            _ => signal(true, Provenance::Surveyed, track),
        },
        Target::Block(id, _) | Target::Track(id) if network.map.is_some() => {
            let (track, name) = (network.track(id), place.name(network));
            format!(
                "{name}, {}\n{} km/h, {}",
                source(track.provenance),
                track.speed_limit,
                source(track.speed_provenance)
            )
        }
        _ => place.name(network),
    }
}

fn explain_step(ui: &mut Ui, cx: &Cx<'_>, step: &Step) {
    let scenario = cx.scenario();
    ui.strong(format!("{} on {}", scenario.trains[step.train].name, step.resource.name(&scenario.network)));
    ui.label(format!("Blocked from {} to {}", step.blocked.from, step.blocked.to));
    Grid::new("parts").show(ui, |ui| {
        for (name, seconds) in step.parts(&scenario.network).into_iter().chain([("In all", step.blocked.length())]) {
            ui.weak(name);
            ui.label(format_duration(seconds));
            ui.end_row();
        }
    });
}
