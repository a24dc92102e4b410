//! Where can one more train go?

use std::collections::BTreeMap;

use eframe::egui::{Button, Ui};

use super::{BackgroundStudy, WIDTH, axis_over, chart, side_by_side};
use crate::analysis::Survey;
use crate::analysis::paths::{Fit, Path, Wish, paths};
use crate::app::context::{Cx, Dialog, Flow};
use crate::app::dialogs::next_train_name;
use crate::app::state::Session;
use crate::app::widgets::{Field, list_row, subheading};
use crate::diagram::{Camera, Span, TimeDistance};
use crate::railway::{
    ClassId, Edit, Point, PointId, Scenario, Seconds, SectionId, Time, Window, format_duration, shortest_way,
};
use crate::solver::{Cancel, Settings};

/// It keeps names, since an edit behind it may change the ids.
pub struct PathStudy {
    class: String,
    ends: [String; 2],
    /// The points on the way at which the planner has said whether the train stops.
    chosen: BTreeMap<String, bool>,
    dwell: Seconds,
    leaves: [Time; 2],
    study: BackgroundStudy<Wish, Answer>,
    view: View,
}

struct Answer {
    survey: Survey,
    paths: Result<Vec<Path>, String>,
}

#[derive(Default)]
struct View {
    chosen: usize,
    camera: Option<Camera>,
}

fn work(survey: Survey, wish: Wish, cancel: Cancel) -> Answer {
    let settings = Settings { cancel, ..Settings::default() };
    Answer { paths: paths(&survey, &wish, &settings).map_err(|error| error.to_string()), survey }
}

impl PathStudy {
    /// None until there are a class and a line.
    pub fn new(session: &Session) -> Option<Self> {
        let (scenario, points) = (session.scenario(), session.viewpoint.axis.points());
        let earliest = Time((session.viewpoint.camera.time.at(0.1) / 900.0).round() as Seconds * 900);
        Some(Self {
            class: scenario.classes.first()?.name.clone(),
            ends: [points.first()?, points.last()?].map(|&(point, _)| scenario.network.points[point].name.clone()),
            chosen: BTreeMap::new(),
            dwell: 60,
            leaves: [earliest, earliest + 1800],
            study: BackgroundStudy::default(),
            view: View::default(),
        })
    }

    fn class(&self, scenario: &Scenario) -> Option<ClassId> {
        scenario.classes.position(|class| class.name == self.class)
    }

    /// The points between its ends at which the train fits, and whether it stops there. By
    /// default it does at a platform, and not in a loop.
    fn stations(&self, scenario: &Scenario) -> Vec<(PointId, bool)> {
        let (network, length) =
            (&scenario.network, self.class(scenario).map_or(0, |class| scenario.classes[class].length));
        let [from, to] = self.ends.each_ref().map(|name| network.point_named(name));
        let way = from.zip(to).and_then(|(from, to)| shortest_way(network, from, to)).unwrap_or_default();
        let station = |id: PointId| {
            let Point { name, section, .. } = &network.points[id];
            let fitting = section.tracks.iter().filter(|track| track.platform.unwrap_or(section.length) >= length);
            let has_platform = fitting.map(|track| track.platform.is_some()).max()?;
            Some((id, self.chosen.get(name).copied().unwrap_or(has_platform)))
        };
        way.into_iter().filter(|&point| ![from, to].contains(&Some(point))).filter_map(station).collect()
    }

    /// None if its class or one of its ends has been deleted.
    fn wish(&self, scenario: &Scenario) -> Option<Wish> {
        let [from, to] = self.ends.each_ref().map(|name| scenario.network.point_named(name));
        let between = self.stations(scenario).into_iter().filter_map(|(point, stops)| stops.then_some(point));
        Some(Wish {
            name: next_train_name(scenario),
            class: self.class(scenario)?,
            stops: [from?].into_iter().chain(between).chain([to?]).collect(),
            dwell: self.dwell,
            leaves: self.leaves,
        })
    }

    fn controls(&mut self, ui: &mut Ui, cx: &Cx<'_>) {
        let (scenario, points) = (cx.scenario(), &cx.scenario().network.points);
        ui.horizontal(|ui| {
            let classes = scenario.classes.iter().map(|class| class.name.clone());
            Field::bare(ui, "Class of the new train").width(120.0).choice(&mut self.class, classes, String::clone);
            for ((word, name), end) in [("from", "Origin"), ("to", "Destination")].into_iter().zip(&mut self.ends) {
                ui.weak(word);
                Field::bare(ui, name).width(130.0).choice(
                    end,
                    points.iter().map(|point| point.name.clone()),
                    String::clone,
                );
            }
            let [earliest, latest] = &mut self.leaves;
            let length = *latest - *earliest;
            ui.weak("leaving");
            if Field::bare(ui, "Earliest departure").time(earliest) && earliest > latest {
                *latest = *earliest + length;
            }
            ui.weak("to");
            Field::bare(ui, "Latest departure").time_within(latest, Window { from: *earliest, to: Time::MAX });
            self.study.show_activity(ui, cx, "");
        });
        ui.horizontal_wrapped(|ui| {
            ui.weak("Stopping for");
            Field::bare(ui, "Dwell").duration(&mut self.dwell);
            for (point, mut stops) in self.stations(scenario) {
                if ui.checkbox(&mut stops, format!("at {}", points[point].name)).changed() {
                    self.chosen.insert(points[point].name.clone(), stops);
                }
            }
        });
    }
}

impl Dialog for PathStudy {
    fn title(&self) -> String {
        "One more train".into()
    }

    fn blocks(&self) -> bool {
        false
    }

    fn width(&self) -> f32 {
        WIDTH
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        self.controls(ui, cx);
        let Some(wish) = self.wish(cx.scenario()) else {
            ui.label("Choose a class, an origin and a destination.");
            return Flow::Stay;
        };
        if self.study.ask(ui.ctx(), cx, wish, work) {
            self.view = View::default();
        }
        let Some(Answer { survey, paths }) = self.study.answer(ui, cx) else { return Flow::Stay };
        match paths.as_deref() {
            Err(reason) => _ = ui.colored_label(cx.palette.conflict, reason),
            Ok([]) => _ = ui.label("No path is free, and no plan was found that makes room for one."),
            Ok(paths) => {
                side_by_side(
                    ui,
                    &mut self.view,
                    |ui, view| list(ui, paths, view),
                    |ui, view| draw(ui, cx, survey, paths, view),
                );
                let path = &paths[self.view.chosen];
                ui.horizontal(|ui| {
                    if ui.add_enabled(self.study.is_current(cx), Button::new("Add this train")).clicked() {
                        cx.act(Edit::AddTrain(path.train.clone()));
                    }
                    ui.label(format!("Leaving at {}: {}.", path.train.window().from, path.describe_fit()));
                });
            }
        }
        Flow::Stay
    }
}

fn list(ui: &mut Ui, paths: &[Path], view: &mut View) {
    let is_free = matches!(paths[0].fit, Fit::Free { .. });
    subheading(ui, if is_free { "Free paths, the quickest first" } else { "None is free. These cost least" });
    for (index, path) in paths.iter().enumerate() {
        let note = match path.fit {
            Fit::Free { .. } if path.lost == 0 => String::new(),
            Fit::Free { .. } => format!("{} slower", format_duration(path.lost)),
            Fit::Forced { delay, .. } => format!("costs {}", format_duration(delay)),
        };
        let journey = path.train.window();
        if list_row(ui, index == view.chosen, format!("{} to {}", journey.from, journey.to), note).clicked() {
            view.chosen = index;
        }
    }
}

fn draw(ui: &mut Ui, cx: &Cx<'_>, survey: &Survey, paths: &[Path], view: &mut View) {
    let network = &survey.scenario().network;
    let way: Vec<_> = paths[0].train.calls.iter().map(|call| SectionId::At(call.point)).collect();
    let axis = axis_over(cx, network, &way);
    let diagram = TimeDistance::new(survey, &axis, cx.palette);
    let time = paths.iter().fold(paths[0].stairway.window, |window, path| window.union(path.stairway.window));
    let opening = Camera { time: Span::from(time).padded(0.08), distance: axis.whole(network) };
    chart(ui, "Paths for one more train", &diagram, (&mut view.camera, opening), |scene, rect, camera| {
        diagram.draw(scene, rect, camera);
        diagram.draw_candidates(scene, &diagram.projection(rect, camera), paths, view.chosen);
    });
}
