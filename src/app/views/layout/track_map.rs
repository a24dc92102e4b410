//! The map of a network that was made from real track. It and the diagram each go to what is selected in the other.

use std::sync::Arc;

use eframe::egui::{Pos2, Rect, Ui};

use super::Stage;
use super::reroute::Barred;
use crate::app::context::Cx;
use crate::app::state::{Focus, Issue, Selection, Session};
use crate::app::views::context_menu::ContextMenu;
use crate::app::views::pointing::Painted;
use crate::app::widgets::paint;
use crate::diagram::{Camera, Geometry, Map, MapChart, Page, Palette, Projection, Scene, Span, Target, TrackMapChart};
use crate::railway::{Effect, Metres, Network, Place, Scenario, SectionId, Step, Time, TrainId, Window};

/// The least metres across in view on going to a conflict.
const CLOSE_UP: f64 = 400.0;

#[derive(Default)]
pub struct TrackMapView {
    geometry: Option<Geometry>,
    /// The network that the geometry is of.
    network: Arc<Network>,
    /// `None` shows all that is surveyed.
    pub camera: Option<Camera>,
    /// The selection that the map last went to, or that was made on it.
    seen: Selection,
    /// The planner has just clicked on the map, so a new selection is in view already.
    was_clicked: bool,
    barred: Barred,
}

fn centred(camera: Camera, [x, y]: [f64; 2]) -> Camera {
    Camera { time: Span::around(x, camera.time.length()), distance: Span::around(y, camera.distance.length()) }
}

fn shows(camera: Camera, [x, y]: [f64; 2]) -> bool {
    camera.time.padded(-0.04).contains(x) && camera.distance.padded(-0.04).contains(y)
}

impl TrackMapView {
    /// Says whether the scenario has such a map.
    pub fn follow(&mut self, scenario: &Scenario) -> bool {
        if !Arc::ptr_eq(&self.network, &scenario.network) {
            (self.geometry, self.network) = (Geometry::of(scenario), scenario.network.clone());
        }
        self.geometry.is_some()
    }

    fn chart<'a>(&'a self, session: &'a Session, palette: &'a Palette, time: Time) -> Option<TrackMapChart<'a>> {
        let corridor = self.network.corridors.get(session.viewpoint.corridor).map_or(&[][..], |own| &own.points);
        let chart = TrackMapChart::new(self.geometry.as_ref()?, session.shown().survey, palette, time);
        Some(TrackMapChart { corridor, trains: session.selection.trains(), ..chart })
    }

    fn view(&self, rect: Rect) -> Option<Camera> {
        Some(Map::to_scale(self.camera.unwrap_or(self.geometry.as_ref()?.surveyed()), rect))
    }

    /// Goes to a selection that is new. Returns the time to show, if that has to change.
    pub fn reveal(&mut self, cx: &mut Cx<'_>, rect: Rect, time: Time) -> Option<Time> {
        let (session, was_clicked) = (cx.session, std::mem::take(&mut self.was_clicked));
        if self.seen == session.selection {
            return None;
        }
        self.seen = session.selection.clone();
        let (focus, camera) = match session.selection {
            Selection::Issue(issue) => self.find_issue(cx, issue)?,
            Selection::Section(section) => self.find_place(section.into(), time),
            Selection::Disruption(index) => match session.scenario().disruptions[index].effect {
                Effect::Slow { place, window, .. } | Effect::Closure { place, window } => {
                    self.find_place(place, window.filter(|own| !own.contains(time)).map_or(time, |own| own.from))
                }
                _ => return None,
            },
            _ => self.find_train(cx, session.selection.train()?, rect, time)?,
        };
        let time = focus.window.from;
        if was_clicked {
            cx.act(focus);
        } else {
            self.camera = camera.or(self.camera);
        }
        Some(time)
    }

    fn find_place(&self, place: Place, time: Time) -> (Focus, Option<Camera>) {
        let focus = Focus { window: Window { from: time, to: time }, sections: vec![place.section], zooms: false };
        (focus, self.geometry.as_ref().and_then(|geometry| geometry.around(&self.network, place)))
    }

    /// A conflict is shown with both its trains, as it starts.
    fn find_issue(&self, cx: &Cx<'_>, issue: Issue) -> Option<(Focus, Option<Camera>)> {
        let (shown, geometry) = (cx.session.shown(), self.geometry.as_ref()?);
        let focus = shown.focus(issue)?;
        let Issue::Conflict(index) = issue else {
            let camera = geometry.around(&self.network, focus.sections[0].into());
            return Some((focus, camera));
        };
        let (conflict, chart) =
            (&shown.survey.conflicts()[index], self.chart(cx.session, cx.palette, focus.window.from)?);
        let place = geometry.place_of(&self.network, conflict.overlaps[0].step.resource);
        let heads = conflict.trains().filter_map(|train| chart.head_of(train));
        Some((focus, Geometry::around_places(heads.chain(place), CLOSE_UP)))
    }

    /// The view stays if the train comes through it, and goes to that time. Otherwise it goes to where the train is, or
    /// else to the middle of its run on surveyed track.
    fn find_train(&self, cx: &Cx<'_>, train: TrainId, rect: Rect, time: Time) -> Option<(Focus, Option<Camera>)> {
        let (survey, geometry, view) = (cx.session.shown().survey, self.geometry.as_ref()?, self.view(rect)?);
        let head = |time: Time| self.chart(cx.session, cx.palette, time)?.head_of(train);
        let steps: Vec<_> = survey.steps_of(train).filter(|step| step.enter < step.leave).collect();
        let midway = |is_wanted: &dyn Fn(&Step) -> bool| {
            let wanted: Vec<_> = steps.iter().filter(|step| is_wanted(step)).collect();
            let stop = wanted.iter().find(|step| step.reach < step.leave).map(|step| step.reach);
            stop.or(wanted.get(wanted.len() / 2).map(|step| step.enter + (step.leave - step.enter) / 2))
        };
        let is_in_view =
            |step: &Step| geometry.place_of(&self.network, step.resource).is_some_and(|at| shows(view, at));
        let is_surveyed =
            |step: &Step| step.resource.track().is_some_and(|own| !self.network.track(own).shape.is_empty());
        let time = match head(time) {
            Some(at) if shows(view, at) => time,
            now => midway(&is_in_view).or(now.map(|_| time)).or(midway(&is_surveyed)).or(midway(&|_| true))?,
        };
        let here = steps.iter().rfind(|step| step.enter <= time).map(|step| step.resource.section());
        let surveyed = steps.iter().filter(|step| is_surveyed(step)).map(|step| step.resource.section());
        let sections = here.into_iter().chain(surveyed).collect();
        let focus = Focus { window: Window { from: time, to: time }, sections, zooms: false };
        Some((focus, head(time).filter(|&at| !shows(view, at)).map(|at| centred(view, at))))
    }

    /// Without a menu, a corridor is being picked, and clicks do nothing else.
    pub fn show(
        &mut self,
        ui: &Ui,
        cx: &mut Cx<'_>,
        stage: &Stage<'_>,
        menu: Option<&mut ContextMenu>,
    ) -> Option<Scene> {
        let (session, canvas) = (cx.session, stage.canvas);
        let (before, whole) = (self.view(canvas.rect)?, Map::to_scale(self.geometry.as_ref()?.whole(), canvas.rect));
        let camera = canvas.navigate_map(&MapChart::projection(canvas.rect, before), whole);
        if camera != before {
            self.camera = Some(camera);
        }
        self.barred.follow(cx);
        let chart = TrackMapChart {
            picked: stage.picked,
            barred: &self.barred.tracks,
            section: session.selection.section(),
            conflict: if let Some(Issue::Conflict(index)) = session.selection.issue() { Some(index) } else { None },
            ..self.chart(session, cx.palette, stage.time)?
        };
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);
        if let Some(menu) = menu {
            let projection = &MapChart::projection(canvas.rect, camera);
            if let Some(at) = canvas.secondary_click() {
                menu.metres = self.metres_at(scene.pick(at), projection, at);
            }
            self.barred.point(ui, cx, &Painted { canvas, scene: &scene, projection, displayed: session.shown() }, menu);
            // An item of the menu may add a closure, which is then selected.
            self.was_clicked = canvas.response.clicked() || canvas.response.secondary_clicked() || menu.is_open;
        }
        Some(scene)
    }

    /// The place on a line's track that is under the pointer.
    fn metres_at(&self, target: Option<Target>, projection: &Projection, at: Pos2) -> Option<Metres> {
        let (Target::Block(track, _) | Target::Track(track)) = target? else { return None };
        let metres = self.geometry.as_ref()?.metres_at(&self.network, track, projection.locate(at).into());
        metres.filter(|_| matches!(track.section, SectionId::Line(_)))
    }

    pub fn picture(&self, session: &Session, page: &Page, time: Time) -> Option<Scene> {
        let chart = self.chart(session, page.palette, time)?;
        Some(page.compose(|scene, rect| chart.draw(scene, rect, self.camera.unwrap_or(chart.geometry.surveyed()))))
    }
}
