//! The map of a surveyed network: its real tracks, switches, signals and platforms, and the trains on them.

mod equipment;
mod geometry;
mod key;
mod names;
mod polyline;
mod route;
mod tracks;
mod traffic;

use emath::{Pos2, Rect, Vec2, vec2};

use super::labels::Placer;
use super::{Camera, Map, MapChart, Palette, Pen, Projection, Scene, Shape, Span, Target};
use crate::analysis::Survey;
use crate::railway::{Network, PointId, SectionId, Time, TrackId, TrainId};
pub use geometry::Geometry;
use polyline::{Polyline, Position};

/// The distance between inferred tracks that are drawn side by side, in points.
const LANE: f32 = 3.5;

pub struct TrackMapChart<'a> {
    pub geometry: &'a Geometry,
    pub survey: &'a Survey,
    pub palette: &'a Palette,
    /// The trains, their blocks and the closures of this moment are marked.
    pub time: Time,
    /// The points of the corridor in view.
    pub corridor: &'a [PointId],
    /// The points of a corridor that is being picked.
    pub picked: &'a [PointId],
    /// Their routes are marked.
    pub trains: &'a [TrainId],
    /// The tracks that the selected train cannot use.
    pub barred: &'a [TrackId],
    pub section: Option<SectionId>,
    pub conflict: Option<usize>,
}

/// The chart, with where it is drawn.
struct Painter<'a> {
    chart: &'a TrackMapChart<'a>,
    geometry: &'a Geometry,
    network: &'a Network,
    palette: &'a Palette,
    projection: Projection,
    scene: &'a mut Scene,
    /// The room that marks and labels have taken, and that which tracks have.
    placer: Placer,
    strokes: Placer,
    /// How many points lie between two neighbouring tracks. It decides how much detail there is room for.
    spacing: f32,
}

impl<'a> TrackMapChart<'a> {
    /// With nothing selected.
    pub fn new(geometry: &'a Geometry, survey: &'a Survey, palette: &'a Palette, time: Time) -> Self {
        let (corridor, picked, trains, barred) = Default::default();
        Self { geometry, survey, palette, time, corridor, picked, trains, barred, section: None, conflict: None }
    }

    /// Shows at least what the camera does.
    pub fn draw(&self, scene: &mut Scene, rect: Rect, camera: Camera) {
        /// Between neighbouring tracks, in the metres of a map and of a schematic.
        const SPACINGS: [f64; 2] = [4.5, 20.0];
        let projection = MapChart::projection(rect, Map::to_scale(camera, rect));
        let spacing = SPACINGS[usize::from(self.geometry.source.is_schematic)] / projection.metres_per_point();
        scene.clip(rect);
        let mut painter = Painter {
            chart: self,
            geometry: self.geometry,
            network: &self.survey.scenario().network,
            palette: self.palette,
            projection,
            scene,
            placer: Placer::new(rect),
            strokes: Placer::new(rect),
            spacing: spacing as f32,
        };
        painter.highlights();
        painter.platforms();
        painter.tracks();
        painter.holds();
        painter.closures();
        let key = painter.reserve_key();
        painter.switches();
        painter.signals();
        let stations = painter.stations();
        painter.trains();
        painter.conflicts();
        painter.names(&stations);
        painter.key(key);
    }

    /// Where a train's head is, if it is running and that has a place in the drawing.
    pub fn head_of(&self, train: TrainId) -> Option<Position> {
        let step = route::heads(self.survey, self.time).find(|step| step.train == train)?;
        self.geometry.whereabouts(self.survey, step, self.time).map(|own| own.route.line.at(own.head))
    }
}

impl Painter<'_> {
    fn at(&self, [x, y]: Position) -> Pos2 {
        self.projection.position(x, y)
    }

    /// The place so far along a line, in a lane, and the way that the line runs there. `None` out of view.
    fn along(&self, line: &Polyline, along: f64, lane: f32) -> Option<(Pos2, Vec2)> {
        let (at, [x, y]) = (line.at(along), line.way(along));
        let way = if line.length() > 0.0 { vec2(x as f32, y as f32) } else { Vec2::X };
        Some((self.at(at) + way.rot90() * lane * LANE, way)).filter(|&(at, _)| self.projection.rect.contains(at))
    }

    /// Draws what is in view of a part of a line. Names keep off one that can be picked.
    fn stroke(&mut self, target: Option<Target>, line: &Polyline, part: Span, lane: f32, pen: Pen) {
        for mut points in line.visible(part, &self.projection) {
            let offset = (points[points.len() - 1] - points[0]).normalized().rot90() * lane * LANE;
            points.iter_mut().for_each(|point| *point += offset);
            match target {
                Some(target) => {
                    points.windows(2).for_each(|ends| self.strokes.reserve_line(ends[0], ends[1], 4.0));
                    self.scene.add_for(target, Shape::line(points, pen));
                }
                None => self.scene.add(Shape::line(points, pen)),
            }
        }
    }

    /// The width of a track's line.
    fn width(&self) -> f32 {
        (0.3 * self.spacing).clamp(1.1, 2.2)
    }
}
