//! The schematic, on which a plan is played. With a train selected, a click on a track reroutes it.

use eframe::egui::{Slider, Ui};

use super::context_menu::ContextMenu;
use super::platforms::barred_tracks;
use super::pointing::Painted;
use super::{View, placeholder};
use crate::app::context::{Action, Cx};
use crate::app::dialogs::NewStation;
use crate::app::state::Session;
use crate::app::widgets::{CameraLimits, Canvas, Field, paint};
use crate::diagram::{Camera, LayoutChart, Page, Scene, Schematic, Span, Target};
use crate::railway::{Edit, Scenario, Time, TrackId, TrainEdit, TrainId, Window};

const SPEEDS: [u32; 5] = [1, 10, 30, 60, 300];
/// The most columns and tracks in view at first. A larger network is panned.
const MOST_COLUMNS: f64 = 14.0;
const MOST_TRACKS: f64 = 48.0;

pub struct Layout {
    seconds: Option<f64>,
    is_playing: bool,
    /// Seconds played in one.
    speed: u32,
    /// Whether the whole network is in view, whatever its size.
    fits: bool,
    /// With the whole of the schematic that it belongs to.
    camera: Option<(Camera, Camera)>,
    menu: ContextMenu,
}

impl Default for Layout {
    fn default() -> Self {
        Self { seconds: None, is_playing: false, speed: 30, fits: false, camera: None, menu: ContextMenu::default() }
    }
}

/// From the first blocking time to the last.
fn day(session: &Session) -> Span {
    let windows = session.shown().survey.stairways().iter().map(|stairway| stairway.window);
    windows.reduce(Window::union).map_or(session.viewpoint.camera.time, Span::from)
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

impl Layout {
    /// At first, a little way into what the diagram shows.
    fn time(&self, session: &Session) -> f64 {
        let day = day(session);
        self.seconds.unwrap_or(session.viewpoint.camera.time.at(0.3)).clamp(day.from, day.to)
    }

    fn camera(&self, whole: Camera) -> Camera {
        if self.fits {
            return whole;
        }
        // The corridor starts at column 0, along lane 0.
        let time = Span::new(-1.0, MOST_COLUMNS).kept_within(whole.time);
        let start = Camera { time, distance: Span::around(0.0, MOST_TRACKS).kept_within(whole.distance) };
        self.camera.filter(|&(_, own)| own == whole).map_or(start, |(camera, _)| camera)
    }
}

impl View for Layout {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let (day, mut seconds) = (day(cx.session), self.time(cx.session));
        if ui
            .add(eframe::egui::Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size([48.0, 0.0].into()))
            .clicked()
        {
            self.is_playing = !self.is_playing;
            seconds = if seconds >= day.to { day.from } else { seconds };
        }
        if self.is_playing {
            seconds += f64::from(ui.input(|input| input.stable_dt.min(0.25))) * f64::from(self.speed);
            self.is_playing = seconds < day.to;
            ui.request_repaint();
        }
        Field::bare(ui, "Speed").width(58.0).choice(&mut self.speed, SPEEDS, |speed| format!("× {speed}"));
        ui.toggle_value(&mut self.fits, "Fit").on_hover_text("Show the whole network");
        ui.spacing_mut().slider_width = (ui.available_size_before_wrap().x - 84.0).max(80.0);
        ui.add(Slider::new(&mut seconds, day.from..=day.to).show_value(false).smart_aim(false))
            .accessible_name("Time slider");
        let mut time = Time(seconds as i64);
        self.seconds =
            Some(if Field::bare(ui, "Time played").width(70.0).time(&mut time) { time.0 as f64 } else { seconds });
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let (session, scenario, displayed) = (cx.session, cx.scenario(), cx.session.shown());
        if scenario.network.points.is_empty() {
            placeholder(ui, "A railway starts with a station", |ui| {
                cx.button(ui, "Add a station…", || Action::open(NewStation::new(session)));
            });
            return None;
        }
        let (canvas, schematic) =
            (Canvas::new(ui, "Track layout"), Schematic::new(&scenario.network, session.viewpoint.corridor));
        let (whole, time, train) = (schematic.whole(), Time(self.time(session) as i64), session.selection.train());
        let camera = canvas.navigate(
            &LayoutChart::projection(canvas.rect, self.camera(whole)),
            CameraLimits { whole, closest: [1.5, 12.0] },
            true,
        );
        self.fits &= camera == whole;
        if !self.fits {
            self.camera = Some((camera, whole));
        }
        self.menu.fixed_time = Some(time);
        let reasons = train.map(|train| barred(scenario, train)).unwrap_or_default();
        let barred: Vec<_> = reasons.iter().map(|&(track, _)| track).collect();
        let chart = LayoutChart {
            survey: displayed.survey,
            schematic: &schematic,
            palette: cx.palette,
            time,
            train,
            barred: &barred,
            section: session.selection.section(),
        };
        let mut scene = Scene::new(canvas.rect, cx.palette.paper);
        chart.draw(&mut scene, canvas.rect, camera);
        paint(ui.painter(), &scene);

        let painted = Painted {
            canvas: &canvas,
            scene: &scene,
            projection: &LayoutChart::projection(canvas.rect, camera),
            displayed,
        };
        let track_at = |target| if let Some(Target::Block(track, _)) = target { Some(track) } else { None };
        let hovered = track_at(canvas.hovered(&scene));
        if let Some((train, track)) =
            train.zip(hovered).filter(|&(train, track)| reroute(scenario, train, track).is_some())
        {
            let reason = reasons.iter().find(|(own, _)| *own == track).map(|(_, reason)| reason.clone());
            canvas.response.clone().on_hover_text_at_pointer(
                reason.unwrap_or_else(|| format!("Click to send {} this way", scenario.trains[train].name)),
            );
        }
        let clicked = track_at(canvas.click().and_then(|at| scene.pick(at)));
        match train.zip(clicked).and_then(|(train, track)| reroute(scenario, train, track)) {
            Some(edit) => cx.act(edit),
            None => painted.point(ui, cx, &mut self.menu),
        }
        Some(scene)
    }

    fn picture(&self, session: &Session, page: Page, _: Span) -> Option<Scene> {
        let (displayed, time) = (session.shown(), Time(self.time(session) as i64));
        let schematic = Schematic::new(&session.scenario().network, session.viewpoint.corridor);
        let chart = LayoutChart {
            survey: displayed.survey,
            schematic: &schematic,
            palette: Page::PALETTE,
            time,
            train: None,
            barred: &[],
            section: None,
        };
        let page = Page { subtitle: format!("{} at {time}", displayed.name()), ..page };
        Some(page.compose(|scene, rect| chart.draw(scene, rect, self.camera(schematic.whole()))))
    }
}
