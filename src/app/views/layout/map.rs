//! The map, for a network whose stations have coordinates.

use std::sync::Arc;

use eframe::egui::Ui;

use super::Stage;
use crate::app::context::Cx;
use crate::app::state::Session;
use crate::app::views::context_menu::ContextMenu;
use crate::app::views::pointing::Painted;
use crate::app::widgets::paint;
use crate::diagram::{Camera, Map, MapChart, Page, Palette, Scene};
use crate::railway::{Network, Scenario, Time};

#[derive(Default)]
pub struct MapView {
    map: Option<Map>,
    /// The network that the map is of.
    network: Arc<Network>,
    /// `None` shows everything.
    pub camera: Option<Camera>,
}

impl MapView {
    /// Says whether the scenario has a map.
    pub fn follow(&mut self, scenario: &Scenario) -> bool {
        if !Arc::ptr_eq(&self.network, &scenario.network) {
            (self.map, self.network) = (Map::new(scenario), scenario.network.clone());
        }
        self.map.is_some()
    }

    fn chart<'a>(&'a self, session: &'a Session, palette: &'a Palette, time: Time) -> Option<MapChart<'a>> {
        let corridor = self.network.corridors.get(session.viewpoint.corridor).map_or(&[][..], |own| &own.points);
        let (survey, selected) = (session.shown().survey, session.selection.trains());
        Some(MapChart { map: self.map.as_ref()?, survey, palette, time, corridor, picked: &[], selected })
    }

    pub fn show(&mut self, ui: &Ui, cx: &mut Cx<'_>, stage: &Stage<'_>, menu: &mut ContextMenu) -> Option<Scene> {
        let (canvas, chart) =
            (stage.canvas, MapChart { picked: stage.picked, ..self.chart(cx.session, cx.palette, stage.time)? });
        let whole = chart.map.whole(canvas.rect);
        let before = self.camera.map_or(whole, |camera| Map::to_scale(camera, canvas.rect));
        let camera = canvas.navigate_map(&MapChart::projection(canvas.rect, before), whole);
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);
        if camera != before {
            self.camera = Some(camera);
        }
        let painted = Painted {
            canvas,
            scene: &scene,
            projection: &MapChart::projection(canvas.rect, camera),
            displayed: cx.session.shown(),
        };
        // A click on a station picks a corridor, even where a train stands.
        if canvas.response.hover_pos().and_then(|at| scene.pick_point(at)).is_some() {
            menu.show(cx, &painted);
        } else {
            painted.point(ui, cx, menu);
        }
        Some(scene)
    }

    pub fn picture(&self, session: &Session, page: &Page, time: Time) -> Option<Scene> {
        let chart = self.chart(session, page.palette, time)?;
        let camera = |rect| self.camera.map_or(chart.map.whole(rect), |camera| Map::to_scale(camera, rect));
        Some(page.compose(|scene, rect| chart.draw(scene, rect, camera(rect))))
    }
}
