//! The network as a map, from its stations' coordinates.

use std::cmp::Reverse;
use std::collections::VecDeque;

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2, vec2};
use index_vec::{IndexVec, index_vec};

use super::labels::Placer;
use super::symbols::conflict_mark;
use super::{Camera, Label, Orientation, Palette, Pen, Projection, Scene, Shape, Span, Target};
use crate::analysis::Survey;
use crate::railway::{LineId, Location, Network, PointId, Scenario, SectionId, Time, TrainId, Window};

const METRES_PER_DEGREE: f64 = 111_195.0;
/// How often each point without coordinates is moved to the middle of its neighbours.
const SMOOTHINGS: usize = 50;
const MOST_DOTS: usize = 350;
/// The room that is kept clear around a name, so that the lines can still be followed.
const AIR: Vec2 = vec2(9.0, 7.0);

/// Where each point lies, and how busy each part is.
#[derive(Clone, Debug, PartialEq)]
pub struct Map {
    /// Metres east and south. `None` for a point that no line joins to one with coordinates.
    positions: IndexVec<PointId, Option<[f64; 2]>>,
    ranked: Vec<PointId>,
    /// Each line's trains, as a share of the busiest line's.
    traffic: IndexVec<LineId, f32>,
}

impl Map {
    /// `None` unless two points have different coordinates.
    pub fn new(scenario: &Scenario) -> Option<Self> {
        let network = &*scenario.network;
        let known: Vec<_> = network.points.iter().filter_map(|point| point.location).collect();
        let first = *known.first().filter(|first| known.iter().any(|other| other != *first))?;
        // An equirectangular projection is true enough over one railway.
        let squeeze = (known.iter().map(|own| own.latitude).sum::<f64>() / known.len() as f64).to_radians().cos();
        let project = |own: Location| {
            let east = (own.longitude - first.longitude + 180.0).rem_euclid(360.0) - 180.0;
            [east * squeeze, first.latitude - own.latitude].map(|degrees| degrees * METRES_PER_DEGREE)
        };
        let mut positions = network.points.iter().map(|point| point.location.map(project)).collect();
        place_the_rest(network, &mut positions);

        let mut trains = index_vec![0.0_f32; network.lines.len()];
        for leg in scenario.trains.iter().flat_map(|train| &train.calls).filter_map(|call| call.leg) {
            trains[leg.line] += 1.0;
        }
        let ranked = ranked_points(scenario);
        let most = trains.iter().copied().fold(1.0, f32::max);
        Some(Self { positions, ranked, traffic: trains.into_iter().map(|count| count / most).collect() })
    }

    /// East takes the place of time, and south that of distance. Both have one scale in this room.
    pub fn whole(&self, rect: Rect) -> Camera {
        let span = |axis: usize| {
            let all = self.positions.iter().flatten().map(|position| Span::around(position[axis], 100.0));
            all.reduce(Span::union).unwrap_or(Span::new(0.0, 1.0)).padded(0.06)
        };
        Self::to_scale(Camera { time: span(0), distance: span(1) }, rect)
    }

    /// The least camera of the room's shape that shows all that another does.
    pub fn to_scale(camera: Camera, rect: Rect) -> Camera {
        let (width, height) = (f64::from(rect.width().max(1.0)), f64::from(rect.height().max(1.0)));
        let scale = (camera.time.length() / width).max(camera.distance.length() / height);
        Camera {
            time: Span::around(camera.time.centre(), scale * width),
            distance: Span::around(camera.distance.centre(), scale * height),
        }
    }
}

/// Those that matter most come first: where many trains start, end or call.
pub(super) fn ranked_points(scenario: &Scenario) -> Vec<PointId> {
    let mut weights = index_vec![0_usize; scenario.network.points.len()];
    for train in &scenario.trains {
        train.calls.iter().for_each(|call| weights[call.point] += usize::from(call.stops()));
        [train.origin(), train.destination()].iter().for_each(|call| weights[call.point] += 5);
    }
    let mut ranked: Vec<PointId> = weights.indices().collect();
    ranked.sort_by_key(|&point| Reverse(weights[point]));
    ranked
}

/// Spreads the points that have no coordinates between those that have, along their lines.
pub(super) fn place_the_rest(network: &Network, positions: &mut IndexVec<PointId, Option<[f64; 2]>>) {
    let mut neighbours: IndexVec<PointId, Vec<PointId>> = index_vec![Vec::new(); network.points.len()];
    for line in &network.lines {
        neighbours[line.from].push(line.to);
        neighbours[line.to].push(line.from);
    }
    let (mut queue, mut free): (VecDeque<_>, _) =
        (positions.indices().filter(|&id| positions[id].is_some()).collect(), Vec::new());
    while let Some(point) = queue.pop_front() {
        for &next in &neighbours[point] {
            if positions[next].is_none() {
                positions[next] = positions[point];
                queue.push_back(next);
                free.push(next);
            }
        }
    }
    for &point in free.iter().cycle().take(free.len() * SMOOTHINGS) {
        let mean = |axis: usize| {
            let around = neighbours[point].iter().filter_map(|&next| positions[next]);
            around.map(|position| position[axis]).sum::<f64>() / neighbours[point].len() as f64
        };
        positions[point] = Some([mean(0), mean(1)]);
    }
}

pub struct MapChart<'a> {
    pub map: &'a Map,
    pub survey: &'a Survey,
    pub palette: &'a Palette,
    /// The trains and conflicts of this moment are marked.
    pub time: Time,
    /// The points of the corridor in view.
    pub corridor: &'a [PointId],
    /// The points of a corridor that is being picked.
    pub picked: &'a [PointId],
    pub selected: &'a [TrainId],
}

impl MapChart<'_> {
    pub fn projection(rect: Rect, camera: Camera) -> Projection {
        Projection { rect, camera, orientation: Orientation::TimeAcross }
    }

    pub fn draw(&self, scene: &mut Scene, rect: Rect, camera: Camera) {
        let (network, palette, projection) =
            (&self.survey.scenario().network, self.palette, Self::projection(rect, camera));
        let at = |point: PointId| self.map.positions[point].map(|[east, south]| projection.position(east, south));
        scene.clip(rect);
        for (points, colour) in [(self.corridor, palette.series(0)), (self.picked, palette.free)] {
            let line: Vec<_> = points.iter().filter_map(|&point| at(point)).collect();
            for ends in line.windows(2) {
                scene.add(Shape::line(ends, Pen::solid(8.0, palette.paper.lerp_to_gamma(colour, 0.45))));
            }
        }
        for (id, line) in network.lines.iter_enumerated() {
            let Some(ends) = at(line.from).zip(at(line.to)).map(<[Pos2; 2]>::from) else { continue };
            if Rect::from_points(&ends).intersects(rect) {
                let busy = self.map.traffic[id].sqrt();
                let pen = Pen::solid(0.8 + 1.8 * busy, palette.faint_ink.gamma_multiply(0.55 + 0.45 * busy));
                scene.add(Shape::line(ends, pen));
            }
        }
        let mut placer = Placer::new(rect);
        draw_scale(scene, &mut placer, &projection, palette);
        let ends =
            [self.picked, self.corridor].into_iter().flat_map(|points| points.first().into_iter().chain(points.last()));
        let mut is_drawn = index_vec![false; network.points.len()];
        let points = ends.chain(&self.map.ranked).filter(|&&point| !std::mem::replace(&mut is_drawn[point], true));
        let points: Vec<_> =
            points.filter_map(|&point| Some((point, at(point).filter(|&at| rect.contains(at))?))).collect();
        let names = self.draw_stations(scene, &mut placer, &points);
        self.draw_traffic(scene, &at);
        names.into_iter().for_each(|label| scene.caption(label));
    }

    /// The stations that have room for a name get a ring, and the rest a dot. Returns the names.
    fn draw_stations(&self, scene: &mut Scene, placer: &mut Placer, points: &[(PointId, Pos2)]) -> Vec<Label> {
        let (palette, mut spacing, mut names) = (self.palette, Placer::new(scene.rect.expand(20.0)), Vec::new());
        let square = |at: Pos2, side: f32| Rect::from_center_size(at, Vec2::splat(side));
        // From afar, dots would hide the lines. They can still be picked.
        let dot = if points.len() > MOST_DOTS { Color32::TRANSPARENT } else { palette.faint_ink };
        let mut rings = Vec::new();
        for &(point, at) in points {
            let name = &self.survey.scenario().network.points[point].name;
            let sides = [Align2::LEFT_CENTER, Align2::RIGHT_CENTER, Align2::CENTER_BOTTOM, Align2::CENTER_TOP];
            let label =
                |anchor: Align2| Label::new(name, at - 6.0 * anchor.to_sign(), anchor, palette.ink).sized(Label::SMALL);
            let has_room = spacing.has_room(square(at, 7.0));
            let airy = sides
                .into_iter()
                .filter(|_| has_room)
                .map(label)
                .filter(|own| spacing.has_room(Rect::from_points(&own.corners())));
            match placer.place(airy) {
                Some(label) => {
                    spacing.reserve(Rect::from_points(&label.corners()).union(square(at, 7.0)).expand2(AIR));
                    rings.push((point, at));
                    names.push(label);
                }
                None => scene.add_for(Target::Point(point), Shape::fill(square(at, 3.0), dot)),
            }
        }
        for (point, at) in rings {
            scene
                .add_for(Target::Point(point), Shape::regular(at, 3.5, 8, palette.paper, Pen::solid(1.3, palette.ink)));
        }
        names
    }

    /// Each train that is running, as an arrowhead, and each conflict that is under way.
    fn draw_traffic(&self, scene: &mut Scene, at: &impl Fn(PointId) -> Option<Pos2>) {
        let (scenario, time) = (self.survey.scenario(), self.time);
        let running = self.survey.stairways().iter().filter(|stairway| stairway.window.contains(time));
        for (id, run) in running.flat_map(|stairway| &stairway.runs) {
            let is_now = |pair: &&[crate::railway::Passage]| {
                Window { from: pair[0].departure, to: pair[1].departure }.contains(time)
            };
            let Some([last, next]) = run.passages.windows(2).find(is_now) else { continue };
            let Some((from, to)) = at(last.point).zip(at(next.point)) else { continue };
            let head = from
                .lerp(to, ((time - last.departure) as f32 / (next.arrival - last.departure).max(1) as f32).min(1.0));
            let way = (to - from).normalized() * if self.selected.contains(id) { 9.0 } else { 4.5 };
            let points = vec![head + way, head - way * 0.7 + way.rot90() * 0.8, head - way * 0.7 - way.rot90() * 0.8];
            let (fill, pen) = (self.palette.train(scenario, *id), Pen::solid(0.6, self.palette.paper));
            scene.add_for(Target::Path(*id), Shape::Polygon { points, fill, pen });
        }
        for (index, conflict) in self.survey.conflicts().iter().enumerate().filter(|(_, own)| own.window.contains(time))
        {
            let [a, b] = match conflict.overlaps[0].step.resource.section() {
                SectionId::At(point) => [point; 2],
                SectionId::Line(line) => [scenario.network.lines[line].from, scenario.network.lines[line].to],
            };
            if let Some((a, b)) = at(a).zip(at(b)) {
                conflict_mark(scene, Target::Conflict(index), a.lerp(b, 0.5), 7.0, self.palette);
            }
        }
    }
}

/// A bar of a round length.
pub(super) fn draw_scale(scene: &mut Scene, placer: &mut Placer, projection: &Projection, palette: &Palette) {
    let lengths = (1..8).flat_map(|power| [1.0, 2.0, 5.0].map(|factor| factor * 10_f64.powi(power)));
    let Some(metres) = lengths.into_iter().find(|metres| metres / projection.metres_per_point() >= 50.0) else {
        return;
    };
    let (from, tick) = (projection.rect.left_bottom() + vec2(12.0, -10.0), vec2(0.0, -4.0));
    let to = from + vec2((metres / projection.metres_per_point()) as f32, 0.0);
    scene.add(Shape::line([from + tick, from, to, to + tick], Pen::solid(1.0, palette.ink)));
    let label = Label::new(
        if metres < 1000.0 { format!("{metres} m") } else { format!("{} km", metres / 1000.0) },
        from.lerp(to, 0.5) + tick / 2.0,
        Align2::CENTER_BOTTOM,
        palette.ink,
    );
    placer.place([label.sized(Label::SMALL)]).into_iter().for_each(|label| scene.add(label));
}
