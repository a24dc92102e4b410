//! The schematic of tracks and signals. With a train selected, a click on a track reroutes it.

use eframe::egui::Ui;

use super::Stage;
use super::reroute::Barred;
use crate::app::context::Cx;
use crate::app::state::Session;
use crate::app::views::context_menu::ContextMenu;
use crate::app::views::pointing::Painted;
use crate::app::widgets::{CameraLimits, paint};
use crate::diagram::{Camera, LayoutChart, Page, Scene, Schematic, Span};
use crate::railway::Time;

/// The most columns and tracks in view at first. A larger network is panned.
const MOST_COLUMNS: f64 = 14.0;
const MOST_TRACKS: f64 = 48.0;

#[derive(Default)]
pub struct Tracks {
    /// Whether the whole network is in view, whatever its size.
    pub fits: bool,
    /// With the whole of the schematic that it belongs to.
    camera: Option<(Camera, Camera)>,
    barred: Barred,
}

impl Tracks {
    fn camera(&self, whole: Camera) -> Camera {
        if self.fits {
            return whole;
        }
        // The corridor starts at column 0, along lane 0.
        let time = Span::new(-1.0, MOST_COLUMNS).kept_within(whole.time);
        let start = Camera { time, distance: Span::around(0.0, MOST_TRACKS).kept_within(whole.distance) };
        self.camera.filter(|&(_, own)| own == whole).map_or(start, |(camera, _)| camera)
    }

    pub fn show(&mut self, ui: &Ui, cx: &mut Cx<'_>, stage: &Stage<'_>, menu: Option<&mut ContextMenu>) -> Scene {
        let (session, scenario, displayed, canvas) = (cx.session, cx.scenario(), cx.session.shown(), stage.canvas);
        let schematic = Schematic::new(&scenario.network, session.viewpoint.corridor);
        let (whole, train) = (schematic.whole(), session.selection.train());
        let before = LayoutChart::projection(canvas.rect, self.camera(whole));
        let camera = canvas.navigate(&before, CameraLimits { whole, closest: [1.5, 12.0] }, true);
        self.fits &= camera == whole;
        if !self.fits {
            self.camera = Some((camera, whole));
        }
        self.barred.follow(cx);
        let (survey, section) = (displayed.survey, session.selection.section());
        let chart = LayoutChart {
            survey,
            schematic: &schematic,
            palette: cx.palette,
            time: stage.time,
            train,
            barred: &self.barred.tracks,
            section,
            picked: stage.picked,
        };
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);
        if let Some(menu) = menu {
            let projection = &LayoutChart::projection(canvas.rect, camera);
            self.barred.point(ui, cx, &Painted { canvas, scene: &scene, projection, displayed }, menu);
        }
        scene
    }

    pub fn picture(&self, session: &Session, page: &Page, time: Time) -> Scene {
        let (survey, palette) = (session.shown().survey, page.palette);
        let schematic = &Schematic::new(&session.scenario().network, session.viewpoint.corridor);
        let chart =
            LayoutChart { survey, schematic, palette, time, train: None, barred: &[], section: None, picked: &[] };
        page.compose(|scene, rect| chart.draw(scene, rect, self.camera(schematic.whole())))
    }
}
