//! The schematic of tracks and signals. With a train selected, a click on a track reroutes it.

use eframe::egui::Ui;

use super::Stage;
use crate::app::context::Cx;
use crate::app::state::Session;
use crate::app::views::context_menu::ContextMenu;
use crate::app::views::platforms::barred_tracks;
use crate::app::views::pointing::Painted;
use crate::app::widgets::{CameraLimits, paint};
use crate::diagram::{Camera, LayoutChart, Page, Scene, Schematic, Span, Target};
use crate::railway::{Edit, Scenario, Time, TrackId, TrainEdit, TrainId};

/// The most columns and tracks in view at first. A larger network is panned.
const MOST_COLUMNS: f64 = 14.0;
const MOST_TRACKS: f64 = 48.0;

#[derive(Default)]
pub struct Tracks {
    /// Whether the whole network is in view, whatever its size.
    pub fits: bool,
    /// With the whole of the schematic that it belongs to.
    camera: Option<(Camera, Camera)>,
}

/// The tracks along a train's way that it cannot use, each with the reason.
fn barred(scenario: &Scenario, train: TrainId) -> Vec<(TrackId, String)> {
    let stretches = scenario.trains[train].stretches(&scenario.network);
    let of_stretch = |(position, stretch): (usize, crate::railway::Stretch)| {
        barred_tracks(scenario, train, position).into_iter().map(move |(track, reason)| (stretch.on(track), reason))
    };
    stretches.into_iter().enumerate().flat_map(of_stretch).collect()
}

/// The edit that puts a train on a track, if it passes that section on another.
fn reroute(scenario: &Scenario, train: TrainId, track: TrackId) -> Option<Edit> {
    let stretches = scenario.trains[train].stretches(&scenario.network);
    let stretch =
        stretches.iter().position(|stretch| stretch.track.section == track.section && stretch.track != track)?;
    Some(Edit::Train(train, TrainEdit::Reroute { stretch, track: track.index }))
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
        let reasons = train.map(|train| barred(scenario, train)).unwrap_or_default();
        let barred: Vec<_> = reasons.iter().map(|&(track, _)| track).collect();
        let (survey, section) = (displayed.survey, session.selection.section());
        let chart = LayoutChart {
            survey,
            schematic: &schematic,
            palette: cx.palette,
            time: stage.time,
            train,
            barred: &barred,
            section,
            picked: stage.picked,
        };
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);
        let Some(menu) = menu else { return scene };

        let track_at = |target| if let Some(Target::Block(track, _)) = target { Some(track) } else { None };
        let hovered = train.zip(track_at(canvas.hovered(&scene)));
        if let Some((train, track)) = hovered.filter(|&(train, track)| reroute(scenario, train, track).is_some()) {
            let reason = reasons.iter().find(|(own, _)| *own == track).map(|(_, reason)| reason.clone());
            let text = reason.unwrap_or_else(|| format!("Click to send {} this way", scenario.trains[train].name));
            canvas.response.clone().on_hover_text_at_pointer(text);
        }
        let (clicked, projection) =
            (track_at(canvas.click().and_then(|at| scene.pick(at))), &LayoutChart::projection(canvas.rect, camera));
        match train.zip(clicked).and_then(|(train, track)| reroute(scenario, train, track)) {
            Some(edit) => cx.act(edit),
            None => Painted { canvas, scene: &scene, projection, displayed }.point(ui, cx, menu),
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
