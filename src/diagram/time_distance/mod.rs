//! The time-distance diagram: paths and stairways over a corridor.

mod differences;
mod disruptions;
mod guides;
mod legend;
mod line_map;
mod marks;
mod measures;
mod minutes;
mod names;
pub(super) mod path;
mod problems;
mod stairways;
mod studies;

use ecolor::Color32;
use emath::{Pos2, Rect};
use serde::{Deserialize, Serialize};

use super::axes::{Axes, Row, Tracks};
use super::labels::Placer;
use super::{Camera, DistanceAxis, Orientation, Palette, Pen, Projection, Scene, Shape, Target};
use crate::analysis::{Cure, Deadlock, Loss, Survey};
use crate::railway::{ClassId, Heading, LineId, PointId, Run, Scenario, Schedule, SectionId, Step, TrainId, Window};
pub use differences::{Callout, gain_and_loss};
pub use guides::Guides;
use path::{Timing, Tracer, project};

/// With more seconds than this in a point, the waits at signals of a train that is on time are too small to see.
const COARSEST_WAITS: f64 = 12.0;
/// With more paths than this in view, names would only hide them, and waits at signals cannot be made out.
const MOST_NAMES: usize = 120;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stairways {
    #[default]
    All,
    /// Those of the selected trains, and the steps of others on the same blocks.
    Selection,
    None,
}

/// Parallel tracks share the distance axis, so this sets some of them apart.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Filter {
    pub heading: Option<Heading>,
    /// The name of a track on the lines.
    pub track: Option<String>,
}

#[derive(Clone)]
pub struct TimeDistance<'a> {
    pub survey: &'a Survey,
    pub axis: &'a DistanceAxis,
    pub palette: &'a Palette,
    pub orientation: Orientation,
    pub names_stations: bool,
    /// With more trains in view, only a sample of them is drawn. With a quarter as many, no stairways are.
    pub most_paths: usize,
    pub stairways: Stairways,
    pub filter: Filter,
    pub deadlocks: &'a [Deadlock],
    /// How far the trains got before a deadlock. It is drawn instead of the survey's runs.
    pub halted: Option<&'a Schedule>,
    /// In ascending order.
    pub selected: &'a [TrainId],
    pub selected_disruption: Option<usize>,
    pub selected_conflict: Option<usize>,
    /// A later survey, from which the selected trains and the disruptions are drawn while the plan catches up.
    pub ahead: Option<&'a Survey>,
    /// Other plans laid over this one. Each plan then has one colour.
    pub overlays: Vec<&'a Survey>,
    /// The plan that this one is compared with. Trains that run alike in both fade, and the others stand out.
    pub rival: Option<&'a Survey>,
    pub callouts: Vec<Callout>,
    /// Why the selected train is late.
    pub causes: &'a [Loss],
    /// Those of a drag that is under way.
    pub guides: Option<&'a Guides>,
    /// The cure that the pointer is on.
    pub cure: Option<&'a Cure>,
    /// On paper, the classes that run on the corridor, the most frequent first.
    pub classes: Vec<ClassId>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Omitted {
    Nothing,
    Stairways,
    /// And all stairways.
    Trains {
        one_in: usize,
    },
}

/// A train's path as it is drawn.
struct Drawn {
    train: TrainId,
    parts: Vec<Vec<Pos2>>,
}

impl<'a> TimeDistance<'a> {
    pub fn new(survey: &'a Survey, axis: &'a DistanceAxis, palette: &'a Palette) -> Self {
        Self {
            survey,
            axis,
            palette,
            orientation: Orientation::default(),
            names_stations: true,
            most_paths: usize::MAX,
            stairways: Stairways::default(),
            filter: Filter::default(),
            deadlocks: &[],
            halted: None,
            selected: &[],
            selected_disruption: None,
            selected_conflict: None,
            ahead: None,
            overlays: Vec::new(),
            rival: None,
            callouts: Vec::new(),
            causes: &[],
            guides: None,
            cure: None,
            classes: if palette.is_printed { legend::classes_on(survey.scenario(), axis) } else { Vec::new() },
        }
    }

    /// As the plan's measures amend it.
    fn scenario(&self) -> &'a Scenario {
        self.ahead.filter(|_| self.survey.measures().is_empty()).unwrap_or(self.survey).scenario()
    }

    /// As the planner has it.
    fn booked(&self) -> &'a Scenario {
        self.ahead.unwrap_or(self.survey).booked()
    }

    fn tracer(&self) -> Tracer<'a> {
        Tracer { network: &self.scenario().network, axis: self.axis, level: self.survey.level() }
    }

    fn is_selected(&self, train: TrainId) -> bool {
        self.selected.binary_search(&train).is_ok()
    }

    fn survey_of(&self, train: TrainId) -> &'a Survey {
        let has_same_calls =
            |ahead: &&Survey| ahead.scenario().trains[train].calls.len() == self.scenario().trains[train].calls.len();
        self.ahead.filter(|_| self.is_selected(train)).filter(has_same_calls).unwrap_or(self.survey)
    }

    fn axes(&self) -> Axes<'a> {
        let row = |&(id, at): &(PointId, f64)| {
            let point = &self.scenario().network.points[id];
            let major = point.section.tracks.iter().any(|track| track.platform.is_some());
            Row {
                at,
                name: if self.names_stations { point.name.clone() } else { String::new() },
                major,
                importance: point.section.tracks.len() + 2 * usize::from(major),
                target: Some(Target::Point(id)),
            }
        };
        let tracks = |(line, span): (LineId, _)| Tracks {
            span,
            count: self.scenario().network.lines[line].section.tracks.len(),
            target: Target::Section(SectionId::Line(line)),
        };
        Axes {
            rows: self.axis.points().iter().map(row).collect(),
            tracks: self.axis.lines().map(tracks).collect(),
            orientation: self.orientation,
            palette: self.palette,
            names_all: self.palette.is_printed,
        }
    }

    pub fn projection(&self, rect: Rect, camera: Camera) -> Projection {
        self.axes().projection(rect, camera)
    }

    /// Returns what it has left out for want of room.
    pub fn draw(&self, scene: &mut Scene, rect: Rect, camera: Camera) -> Omitted {
        let projection = &self.projection(rect, camera);
        self.axes().draw(scene, rect, projection);
        self.draw_guides(scene, projection);
        let mut trains = self.trains_in(self.survey, projection.window());
        let (mut placer, omitted) = (Placer::new(projection.rect), self.omitted(projection, trains.len()));
        match omitted {
            Omitted::Trains { one_in } => {
                let samples_selection = self.selected.len() > self.most_paths;
                trains.retain(|&train| {
                    train.index().is_multiple_of(one_in) || (self.is_selected(train) && !samples_selection)
                });
            }
            Omitted::Nothing if self.halted.is_none() && self.overlays.is_empty() && self.rival.is_none() => {
                self.draw_stairways(scene, projection, &trains)
            }
            _ => {}
        }
        if !matches!(omitted, Omitted::Trains { .. }) && self.rival.is_none() {
            self.draw_timetabled(scene, projection);
        }
        self.draw_ghosts(scene, projection);
        self.draw_differences(scene, projection, &trains);
        self.draw_links(scene, projection, &trains);
        let paths = self.draw_paths(scene, projection, &trains);
        self.draw_overlays(scene, projection);
        self.mark_measures(scene, projection, &mut placer);
        self.draw_callouts(scene, projection, &mut placer);
        self.label_differences(projection, &paths, &mut placer);
        self.draw_disruptions(scene, projection, &mut placer);
        self.draw_now(scene, projection, &mut placer);
        self.draw_problems(scene, projection, &mut placer);
        self.draw_cure(scene, projection);
        self.draw_handles(scene, projection, &mut placer);
        self.draw_causes(scene, projection, &mut placer);
        self.label_guides(projection, &mut placer);
        placer.place_deferred().into_iter().for_each(|label| scene.caption(label));
        self.draw_names(scene, projection, &paths, &mut placer);
        omitted
    }

    fn omitted(&self, projection: &Projection, trains: usize) -> Omitted {
        let is_coarse = trains > self.most_paths / 4 || !self.are_steps_visible(projection);
        match trains.div_ceil(self.most_paths) {
            one_in @ 2.. => Omitted::Trains { one_in },
            _ if is_coarse && self.stairways != Stairways::None => Omitted::Stairways,
            _ => Omitted::Nothing,
        }
    }

    /// The selected ones come last, so that they are drawn on top.
    fn trains_in(&self, survey: &Survey, window: Window) -> Vec<TrainId> {
        let in_view = survey
            .stairways()
            .iter()
            .filter(|stairway| self.halted.is_some() || stairway.window.overlap(window).is_some());
        let mut trains: Vec<_> = in_view.flat_map(|stairway| &stairway.runs).map(|(train, _)| *train).collect();
        trains.retain(|&train| !self.is_selected(train) && self.axis.carries(&self.scenario().trains[train]));
        let stairway =
            |train: TrainId| Some(&self.survey_of(train).stairways()[self.survey_of(train).working_of(train)?]);
        trains.extend(self.selected.iter().filter(|&&train| {
            stairway(train).is_some_and(|own| self.halted.is_some() || own.window.overlap(window).is_some())
        }));
        trains
    }

    fn passes_filter(&self, step: &Step) -> bool {
        let named = |name: &String| {
            step.resource.track().is_some_and(|track| self.scenario().network.track(track).name == *name)
        };
        self.filter.heading.is_none_or(|heading| heading == step.heading)
            && self.filter.track.as_ref().is_none_or(named)
    }

    /// Whether some of the train's way along the corridor passes the filter.
    fn is_wanted(&self, train: TrainId) -> bool {
        let on_corridor =
            |step: &Step| matches!(step.resource.section(), SectionId::Line(line) if self.axis.line(line).is_some());
        self.filter == Filter::default()
            || self.survey_of(train).steps_of(train).any(|step| on_corridor(step) && self.passes_filter(step))
    }

    fn parts(&self, train: TrainId, timing: Timing<'_>, projection: &Projection) -> Vec<Vec<Pos2>> {
        self.parts_of(self.scenario(), train, timing, projection)
    }

    fn parts_of(
        &self,
        scenario: &Scenario,
        train: TrainId,
        timing: Timing<'_>,
        projection: &Projection,
    ) -> Vec<Vec<Pos2>> {
        let traces =
            self.tracer().trace(train, &scenario.trains[train], timing.at_scale(projection.seconds_per_point()));
        let in_view = |points: &Vec<Pos2>| points.len() > 1 && Rect::from_points(points).intersects(projection.rect);
        traces.iter().map(|trace| project(trace, projection)).filter(in_view).collect()
    }

    fn parts_in(&self, survey: &Survey, train: TrainId, projection: &Projection, in_detail: bool) -> Vec<Vec<Pos2>> {
        let timing = if in_detail { Timing::in_detail(survey, train) } else { survey.run(train).map(Timing::Run) };
        timing.map(|timing| self.parts_of(survey.scenario(), train, timing, projection)).unwrap_or_default()
    }

    /// The timetable of each train that does not keep to it.
    fn draw_timetabled(&self, scene: &mut Scene, projection: &Projection) {
        let window = projection.window();
        for (id, train) in self
            .scenario()
            .trains
            .iter_enumerated()
            .filter(|(_, train)| train.window().overlap(window).is_some() && self.axis.carries(train))
        {
            let is_late = |run: &Run| {
                run.departure() != train.origin().departure
                    || run
                        .passages
                        .iter()
                        .zip(&train.calls)
                        .skip(1)
                        .any(|(passage, call)| passage.arrival != call.arrival)
            };
            let is_selected = self.is_selected(id);
            let differs = self.halted.is_some() || self.survey_of(id).run(id).map_or(is_selected, is_late);
            if differs && (is_selected || self.is_wanted(id)) {
                let colour = self.colour(id).gamma_multiply(if is_selected { 0.8 } else { 0.35 });
                for points in self.parts(id, Timing::Timetable, projection) {
                    scene.add(Shape::line(points, Pen::dashed(1.0, colour, 3.0)));
                }
            }
        }
    }

    fn colour(&self, train: TrainId) -> Color32 {
        match self.rival {
            Some(_) if !self.differs(train) && !self.is_selected(train) => self.faded(),
            _ if !self.overlays.is_empty() => Self::overlay_pen(self.palette, 0, 1.0).colour,
            Some(_) => self.palette.ink,
            None => self.palette.train(self.scenario(), train),
        }
    }

    fn usual_width(&self, trains: usize) -> f32 {
        match (self.palette.is_printed, trains > MOST_NAMES) {
            (true, true) => 0.8,
            (true, false) => 1.1,
            (false, true) => 1.0,
            (false, false) => 1.6,
        }
    }

    fn draw_paths(&self, scene: &mut Scene, projection: &Projection, trains: &[TrainId]) -> Vec<Drawn> {
        let (mut paths, usual) = (Vec::new(), self.usual_width(trains.len()));
        let is_late = |id: TrainId| self.survey.run(id).is_some_and(|run| run.delay(&self.scenario().trains[id]) > 0);
        let is_close = projection.seconds_per_point() <= COARSEST_WAITS;
        let shows_waits = |id| {
            self.is_selected(id)
                || self.differs(id)
                || ((trains.len() <= MOST_NAMES || self.palette.is_printed) && (is_close || is_late(id)))
        };
        for &train in trains {
            let parts = match self.halted {
                Some(halted) => self.halted_parts(train, halted, projection),
                None => self.parts_in(self.survey_of(train), train, projection, shows_waits(train)),
            };
            let (is_selected, colour) = (self.is_selected(train), self.colour(train));
            let is_cause = self.causes.iter().any(|loss| loss.cause.train() == Some(train));
            let is_wanted = is_selected || is_cause || self.is_wanted(train);
            let is_alike = self.rival.is_some() && !self.differs(train) && !is_selected;
            let pen = match (is_selected, is_cause, is_wanted) {
                (.., true) if is_alike => Pen::solid(1.0, colour),
                (false, false, true)
                    if !self.palette.has_colours() && self.overlays.is_empty() && self.rival.is_none() =>
                {
                    self.line_style(self.scenario().trains[train].class)
                }
                (true, ..) => Pen::solid(3.0, colour),
                (_, true, _) => Pen::solid(2.4, colour),
                (.., true) => {
                    Pen::solid(usual, colour.gamma_multiply(if self.selected.is_empty() { 1.0 } else { 0.7 }))
                }
                (.., false) => Pen::solid(1.0, colour.gamma_multiply(0.18)),
            };
            parts.iter().for_each(|points| scene.add_for(Target::Path(train), Shape::line(points.clone(), pen)));
            paths.extend((is_wanted && !is_alike && !parts.is_empty()).then_some(Drawn { train, parts }));
        }
        paths
    }

    /// A train that never finishes runs as far as it gets, and then stands.
    fn halted_parts(&self, id: TrainId, halted: &Schedule, projection: &Projection) -> Vec<Vec<Pos2>> {
        let (train, Some(run)) = (&self.scenario().trains[id], halted.run(id)) else { return Vec::new() };
        let Some((time, call, resource)) = self.halt_of(id, run) else {
            return self.parts(id, Timing::Run(run), projection);
        };
        let behind = Run { passages: run.passages[..call].to_vec() };
        let mut traces = self.tracer().trace(id, train, Timing::Run(&behind));
        if let Some(distance) = self.tracer().standing_at(train, call, resource) {
            let left =
                behind.passages.last().and_then(|passage| Some((passage.departure, self.axis.point(passage.point)?)));
            traces.push(
                left.into_iter().chain([(time, distance), (projection.window().to.max(time), distance)]).collect(),
            );
        }
        traces.iter().map(|trace| project(trace, projection)).filter(|points| points.len() > 1).collect()
    }

    fn draw_overlays(&self, scene: &mut Scene, projection: &Projection) {
        for (index, overlay) in self.overlays.iter().enumerate() {
            for train in self
                .trains_in(overlay, projection.window())
                .into_iter()
                .filter(|&train| overlay.run(train) != self.survey.run(train))
            {
                let width = if self.is_selected(train) { 3.0 } else { 1.6 };
                for points in self.parts_in(overlay, train, projection, true) {
                    scene.add_for(
                        Target::Path(train),
                        Shape::line(points, Self::overlay_pen(self.palette, index + 1, width)),
                    );
                }
            }
        }
    }

    /// Plans that are laid over each other differ in their dashes as well as their colour, which is no class's.
    pub fn overlay_pen(palette: &Palette, plan: usize, width: f32) -> Pen {
        Pen {
            width,
            colour: [
                palette.faint_ink.lerp_to_gamma(palette.paper, 0.3),
                palette.ink,
                palette.disruption,
                palette.deadlock,
            ][plan % 4],
            dash: [None, Some([9; 4]), Some([5; 4]), Some([2; 4])][plan % 4],
        }
    }
}
