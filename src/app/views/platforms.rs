//! A station's tracks against time. Dragging a train across them reroutes it.

use eframe::egui::{Rect, Shape, Ui};

use super::context_menu::ContextMenu;
use super::drag::Drag;
use super::pointing::Painted;
use super::{View, placeholder};
use crate::app::context::{Action, Cx};
use crate::app::state::Session;
use crate::app::widgets::{CameraLimits, Canvas, Field, paint};
use crate::diagram::{Camera, Page, PlatformChart, Scene, Span};
use crate::railway::{Network, PointId, Scenario, SectionId, TrackId, TrainId, route_over};

#[derive(Default)]
pub struct Platforms {
    /// By name, which outlasts edits of the network.
    station: Option<String>,
    drag: Option<Drag>,
    menu: ContextMenu,
    /// Where the dragged bar was.
    ghost: Option<Rect>,
    pans: bool,
}

fn stations(network: &Network) -> impl DoubleEndedIterator<Item = PointId> {
    network.points.indices().filter(|&point| network.points[point].has_tracks())
}

/// The tracks that a train cannot use in one of its stretches, each with the reason.
pub(super) fn barred_tracks(scenario: &Scenario, train: TrainId, stretch: usize) -> Vec<(usize, String)> {
    let section = scenario.trains[train].stretches(&scenario.network)[stretch].track.section;
    let tracks = 0..scenario.network.section(section).tracks.len();
    tracks.filter_map(|track| Some((track, route_over(scenario, train, stretch, track).err()?.to_string()))).collect()
}

impl Platforms {
    /// At first, the station of the corridor at which most trains call.
    fn station(&self, session: &Session) -> Option<PointId> {
        let (scenario, network) = (session.scenario(), &session.scenario().network);
        let chosen = stations(network).find(|&point| self.station.as_ref() == Some(&network.points[point].name));
        chosen.or_else(|| {
            let mut calls = index_vec::index_vec![0; network.points.len()];
            scenario.trains.iter().flat_map(|train| &train.calls).for_each(|call| calls[call.point] += 1);
            stations(network)
                .rev()
                .max_by_key(|&point| -> (bool, usize) { (session.viewpoint.axis.point(point).is_some(), calls[point]) })
        })
    }
}

impl View for Platforms {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (network, Some(mut point)) = (&cx.scenario().network, self.station(cx.session)) else { return };
        Field::bare(ui, "Station")
            .width(170.0)
            .choice(&mut point, stations(network), |&point| network.points[point].name.clone());
        self.station = Some(network.points[point].name.clone());
        ui.weak("Drag a train to another track");
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let (session, mut displayed) = (cx.session, cx.session.shown());
        let Some(point) = self.station(cx.session) else {
            placeholder(ui, "No station has tracks of its own", |_| {});
            return None;
        };
        // The dragged train's bar must not wait for the solver.
        if displayed.is_behind {
            displayed.survey = session.plans.forecast();
        }
        let barred = self
            .drag
            .as_ref()
            .and_then(Drag::visit)
            .map(|(train, stretch)| barred_tracks(cx.scenario(), train, stretch))
            .unwrap_or_default();
        let chart = PlatformChart {
            survey: displayed.survey,
            point,
            palette: cx.palette,
            selected: session.selection.trains(),
            barred: &barred,
        };
        let canvas = Canvas::new(ui, "Platform chart");
        let before = chart.projection(canvas.rect, session.viewpoint.camera.time);
        let time = canvas.navigate(&before, CameraLimits::over(before.camera.distance), self.pans).time;
        if time != before.camera.time {
            cx.act(Action::Look(Camera { time, ..session.viewpoint.camera }));
        }
        let (mut scene, projection) = (Scene::new(canvas.rect, cx.palette.paper), chart.projection(canvas.rect, time));
        chart.draw(&mut scene, canvas.rect, time);
        paint(ui.painter(), &scene);

        self.pans &= canvas.response.dragged();
        if let Some(origin) = canvas.drag_origin() {
            let target = scene.pick_to_drag(origin);
            self.ghost = scene.items().find(|item| item.target == target).map(|item| item.shape.bounds());
            self.drag = target.and_then(|target| Drag::begin(cx, target, origin, &projection));
            self.pans = self.drag.is_none();
        }
        if let Some(rect) = self.ghost.filter(|_| self.drag.as_ref().and_then(Drag::visit).is_some()) {
            let outline = [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom(), rect.left_top()];
            ui.painter().extend(Shape::dashed_line(&outline, (1.5, cx.palette.faint_ink), 4.0, 3.0));
        }
        Drag::follow(&mut self.drag, ui, cx, &canvas, &projection);
        let row = canvas.secondary_click().map(|at| projection.locate(at).1.round() as usize);
        let row = row.filter(|&row| row < cx.scenario().network.points[point].section.tracks.len());
        self.menu.row = row.map(|index| TrackId { section: SectionId::At(point), index }.into());
        Painted { canvas: &canvas, scene: &scene, projection: &projection, displayed }.point(ui, cx, &mut self.menu);
        Some(scene)
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        let (displayed, point) = (session.shown(), self.station(session)?);
        let facts = [
            ("Platforms at", session.scenario().network.points[point].name.clone()),
            ("Plan", displayed.name().into()),
        ];
        let chart =
            PlatformChart { survey: displayed.survey, point, palette: page.palette, selected: &[], barred: &[] };
        Some(page.about(facts, chart.legend()).compose(|scene, rect| chart.draw(scene, rect, time)))
    }
}
