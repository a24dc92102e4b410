//! The network as a schematic or as a map, on which a plan is played and a corridor is picked.

mod corridor;
mod map;
mod reroute;
mod track_map;
mod tracks;

use eframe::egui::{Button, Slider, Ui};

use super::context_menu::ContextMenu;
use super::{View, placeholder};
use crate::app::context::{Action, Cx};
use crate::app::dialogs::NewStation;
use crate::app::state::Session;
use crate::app::widgets::{Canvas, Field};
use crate::diagram::{Legend, Page, Scene, Span};
use crate::railway::{PointId, Time, Window};
use corridor::CorridorPicker;
use map::MapView;
use track_map::TrackMapView;
use tracks::Tracks;

const SPEEDS: [u32; 5] = [1, 10, 30, 60, 300];
/// A network with more points than this opens as a map, if it has one.
const MOST_POINTS_AS_TRACKS: usize = 40;

pub struct Layout {
    seconds: Option<f64>,
    is_playing: bool,
    /// Seconds played in one.
    speed: u32,
    /// `None` until the view is first shown.
    shows_map: Option<bool>,
    tracks: Tracks,
    map: MapView,
    /// In place of the map of stations, for a network that was made from real track.
    track_map: TrackMapView,
    /// Whether clicks on tracks pick a corridor. On the map of stations they always do.
    picks: bool,
    picker: CorridorPicker,
    menu: ContextMenu,
}

/// What both charts are drawn on and with.
struct Stage<'a> {
    canvas: &'a Canvas,
    time: Time,
    picked: &'a [PointId],
}

impl Default for Layout {
    fn default() -> Self {
        let (tracks, map, track_map, picker, menu) = Default::default();
        Self {
            seconds: None,
            is_playing: false,
            speed: 30,
            shows_map: None,
            tracks,
            map,
            track_map,
            picks: false,
            picker,
            menu,
        }
    }
}

/// From the first blocking time to the last.
fn day(session: &Session) -> Span {
    let windows = session.shown().survey.stairways().iter().map(|stairway| stairway.window);
    windows.reduce(Window::union).map_or(session.viewpoint.camera.time, Span::from)
}

/// What the view draws.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Chart {
    Tracks,
    Stations,
    TrackMap,
}

impl Layout {
    fn chart(&self, session: &Session) -> Chart {
        match (self.shows_map, &session.scenario().network.map) {
            (Some(true), Some(_)) => Chart::TrackMap,
            (Some(true), None) => Chart::Stations,
            _ => Chart::Tracks,
        }
    }

    /// At first, a little way into what the diagram shows.
    fn time(&self, session: &Session) -> f64 {
        let day = day(session);
        self.seconds.unwrap_or(session.viewpoint.camera.time.at(0.3)).clamp(day.from, day.to)
    }

    fn player(&mut self, ui: &mut Ui, session: &Session) {
        let (day, mut seconds) = (day(session), self.time(session));
        if ui.add(Button::new(if self.is_playing { "Pause" } else { "Play" }).min_size([48.0, 0.0].into())).clicked() {
            self.is_playing = !self.is_playing;
            seconds = if seconds >= day.to { day.from } else { seconds };
        }
        if self.is_playing {
            seconds += f64::from(ui.input(|input| input.stable_dt.min(0.25))) * f64::from(self.speed);
            self.is_playing = seconds < day.to;
            ui.request_repaint();
        }
        Field::bare(ui, "Speed").width(58.0).choice(&mut self.speed, SPEEDS, |speed| format!("× {speed}"));
        let mut time = Time(seconds as i64);
        if Field::bare(ui, "Time played").width(70.0).time_within(&mut time, day.window()) {
            seconds = time.0 as f64;
        }
        ui.spacing_mut().slider_width = (ui.available_width() - 8.0).max(60.0);
        ui.add(Slider::new(&mut seconds, day.from..=day.to).show_value(false).smart_aim(false))
            .accessible_name("Time slider");
        self.seconds = Some(seconds);
    }
}

impl View for Layout {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let is_surveyed = self.track_map.follow(cx.scenario());
        let has_map = is_surveyed || self.map.follow(cx.scenario());
        let is_large = cx.scenario().network.points.len() > MOST_POINTS_AS_TRACKS;
        let mut shows_map = has_map && self.shows_map.unwrap_or(is_surveyed || is_large);
        let name = |&is_map: &bool| if is_map { "Map" } else { "Tracks" }.into();
        let bar = |&is_map: &bool| (is_map && !has_map).then(|| "The stations have no coordinates.".into());
        Field::bare(ui, "Kind of layout").width(74.0).limited_choice(&mut shows_map, [false, true], name, bar);
        self.shows_map = Some(shows_map);
        let chart = self.chart(cx.session);
        let (fits, whole) = match chart {
            Chart::Tracks => (self.tracks.fits, "Show the whole network"),
            Chart::Stations => (self.map.camera.is_none(), "Show the whole network"),
            Chart::TrackMap => (self.track_map.camera.is_none(), "Show all that is surveyed"),
        };
        if ui.add(Button::new("Fit").selected(fits)).on_hover_text(whole).clicked() {
            (self.tracks.fits, self.map.camera, self.track_map.camera) = (!self.tracks.fits && !shows_map, None, None);
        }
        let pick = Button::new("Pick a corridor").selected(self.picks || chart == Chart::Stations);
        if ui.add(pick).on_hover_text("Click its two ends").clicked() {
            (self.picks, self.picker) = (!self.picks && chart != Chart::Stations, CorridorPicker::default());
        }
    }

    fn goes_to_problems(&self, session: &Session) -> bool {
        self.chart(session) == Chart::TrackMap
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let session = cx.session;
        if cx.scenario().network.points.is_empty() {
            placeholder(ui, "A railway starts with a station", |ui| {
                cx.button(ui, "Add a station…", || Action::open(NewStation::new(session)));
            });
            return None;
        }
        eframe::egui::Panel::bottom("player").show(ui, |ui| ui.horizontal(|ui| self.player(ui, session)));
        let (canvas, chart) = (Canvas::new(ui, "Track layout"), self.chart(session));
        let mut time = Time(self.time(session) as i64);
        if chart == Chart::TrackMap
            && let Some(shown) = self.track_map.reveal(cx, canvas.rect, time).filter(|&shown| shown != time)
        {
            (time, self.seconds, self.is_playing) = (shown, Some(shown.0 as f64), false);
        }
        let stage = Stage { canvas: &canvas, time, picked: self.picker.way(&cx.scenario().network) };
        self.menu.fixed_time = Some(time);
        let scene = match chart {
            Chart::Tracks => self.tracks.show(ui, cx, &stage, (!self.picks).then_some(&mut self.menu)),
            Chart::Stations => self.map.show(ui, cx, &stage, &mut self.menu)?,
            Chart::TrackMap => self.track_map.show(ui, cx, &stage, (!self.picks).then_some(&mut self.menu))?,
        };
        if (chart == Chart::Stations || self.picks) && self.picker.follow(ui, cx, &canvas, &scene) {
            (self.picks, self.picker) = (false, CorridorPicker::default());
        }
        Some(scene)
    }

    fn picture(&self, session: &Session, mut page: Page, _: Span) -> Option<Scene> {
        let (displayed, time) = (session.shown(), Time(self.time(session) as i64));
        page.facts.retain(|&(heading, _)| heading == "Date");
        let legend = Legend { marks: Vec::new(), ..Legend::of(&[displayed.survey], false, page.palette) };
        let page = page.about([("Plan", displayed.name().into()), ("Time", time.to_string())], legend);
        match self.chart(session) {
            Chart::Tracks => Some(self.tracks.picture(session, &page, time)),
            Chart::Stations => self.map.picture(session, &page, time),
            Chart::TrackMap => self.track_map.picture(session, &page, time),
        }
    }
}
