//! The schematic of tracks, signals and junctions, with the blocks that are held at one moment.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, vec2};

use super::labels::Placer;
use super::{Camera, Label, Orientation, Palette, Pen, Projection, Scene, Schematic, Shape, Target};
use crate::analysis::Survey;
use crate::railway::{
    Direction, Heading, Level, Network, PointId, Resource, SectionId, Step, Time, TrackId, TrainId, Window,
};

pub struct LayoutChart<'a> {
    pub survey: &'a Survey,
    pub schematic: &'a Schematic,
    pub palette: &'a Palette,
    pub time: Time,
    /// Its route is marked.
    pub train: Option<TrainId>,
    /// The tracks that that train cannot use.
    pub barred: &'a [TrackId],
    pub section: Option<SectionId>,
    /// The points of a corridor that is being picked.
    pub picked: &'a [PointId],
}

/// The chart, with where it is drawn.
struct Painter<'a> {
    chart: &'a LayoutChart<'a>,
    network: &'a Network,
    projection: Projection,
}

impl LayoutChart<'_> {
    pub fn projection(rect: Rect, camera: Camera) -> Projection {
        Projection { rect, camera, orientation: Orientation::TimeAcross }
    }

    pub fn draw(&self, scene: &mut Scene, rect: Rect, camera: Camera) {
        let network = &*self.survey.scenario().network;
        let painter = Painter { chart: self, network, projection: Self::projection(rect, camera) };
        let in_view = |&track: &TrackId| Rect::from_points(&painter.ends(track)).expand(40.0).intersects(rect);
        let tracks: Vec<_> = network.tracks().filter(in_view).collect();
        let mut placer = Placer::new(rect);
        scene.clip(rect);
        painter.selection(scene);
        network.points.indices().for_each(|point| painter.throat(scene, point));
        tracks.iter().for_each(|&track| painter.track(scene, track));
        network.points.indices().for_each(|point| painter.name(scene, &mut placer, point));
        tracks.iter().for_each(|&track| painter.holds(scene, &mut placer, track));
        tracks.iter().for_each(|&track| painter.track_name(scene, &mut placer, track));
    }
}

impl Painter<'_> {
    fn ends(&self, track: TrackId) -> [Pos2; 2] {
        self.chart.schematic.track(self.network, track).map(|(x, y)| self.projection.position(x, y))
    }

    fn block(&self, track: TrackId, block: usize) -> [Pos2; 2] {
        let ([from, to], blocks) = (self.ends(track), self.network.track(track).blocks() as f32);
        [block, block + 1].map(|signal| from.lerp(to, signal as f32 / blocks))
    }

    fn tracks(&self, section: SectionId) -> impl Iterator<Item = TrackId> + use<> {
        (0..self.network.section(section).tracks.len()).map(move |index| TrackId { section, index })
    }

    fn bounds(&self, section: SectionId) -> Rect {
        let ends: Vec<_> = self.tracks(section).flat_map(|track| self.ends(track)).collect();
        match section {
            SectionId::At(point) if ends.is_empty() => {
                let (x, y) = self.chart.schematic.centre(point);
                let widest =
                    self.network.lines_at(point).map(|line| self.network.lines[line].section.tracks.len()).max();
                let reach = (widest.unwrap_or(1) as f64 - 1.0) / 2.0;
                Rect::from_two_pos(
                    self.projection.position(x - 0.1, y - reach),
                    self.projection.position(x + 0.1, y + reach),
                )
            }
            _ => Rect::from_points(&ends),
        }
    }

    /// The line between two tracks that meet at a point.
    fn join(&self, point: PointId, tracks: [TrackId; 2]) -> [Pos2; 2] {
        let (x, y) = self.chart.schematic.centre(point);
        let nearest = |track: TrackId, to: Pos2| {
            let [a, b] = self.ends(track);
            if (a.x - to.x).abs() <= (b.x - to.x).abs() { a } else { b }
        };
        let [line, other] =
            if matches!(tracks[0].section, SectionId::Line(_)) { tracks } else { [tracks[1], tracks[0]] };
        let start = nearest(line, self.projection.position(x, y));
        [start, nearest(other, start)]
    }

    fn selection(&self, scene: &mut Scene) {
        let (survey, palette) = (self.chart.survey, self.chart.palette);
        for section in self.network.sections() {
            let is_picked = match section {
                SectionId::At(point) => self.chart.picked.contains(&point),
                SectionId::Line(line) => [self.network.lines[line].from, self.network.lines[line].to]
                    .iter()
                    .all(|end| self.chart.picked.contains(end)),
            };
            let fill = if is_picked {
                palette.free.gamma_multiply(0.3)
            } else if self.chart.section == Some(section) {
                palette.series(0).gamma_multiply(0.14)
            } else {
                Color32::TRANSPARENT
            };
            scene.add_for(Target::Section(section), Shape::fill(self.bounds(section).expand2(vec2(3.0, 12.0)), fill));
        }
        let Some((id, run)) = self.chart.train.and_then(|id| Some((id, survey.run(id)?))) else { return };
        let pen = Pen::solid(9.0, palette.train(survey.scenario(), id).gamma_multiply(0.28));
        let mut before = None;
        for stretch in survey.scenario().trains[id].stretches(self.network) {
            let track = run.track_in(&stretch);
            scene.add(Shape::line(self.ends(track), pen));
            if let Some(from) = before.replace(track) {
                scene.add(Shape::line(self.join(stretch.entry, [from, track]), pen));
            }
        }
    }

    /// The listed moves. Where all tracks join, each is only linked to its nearest.
    fn throat(&self, scene: &mut Scene, id: PointId) {
        let (point, pen) =
            (&self.network.points[id], Pen::solid(1.0, self.chart.palette.faint_ink.gamma_multiply(0.75)));
        let lines: Vec<_> = self.network.lines_at(id).map(SectionId::Line).collect();
        let own = point.has_tracks().then_some(SectionId::At(id));
        let centre = self.bounds(SectionId::At(id)).center().x;
        let side = |section: SectionId| self.bounds(section).center().x < centre;
        let mut joins: Vec<[TrackId; 2]> = Vec::new();
        for (index, &line) in lines.iter().enumerate() {
            let others = own
                .into_iter()
                .chain(lines[index + 1..].iter().copied().filter(|&other| own.is_none() && side(other) != side(line)));
            for other in others {
                let listed =
                    point.moves.iter().map(|way| way.ends).filter(|ends| {
                        [line, other].iter().all(|&section| ends.iter().any(|end| end.section == section))
                    });
                let before = joins.len();
                joins.extend(listed);
                if joins.len() == before {
                    joins.extend(self.nearest_pairs(line, other).chain(self.nearest_pairs(other, line)));
                }
            }
        }
        joins.into_iter().for_each(|tracks| scene.add(Shape::line(self.join(id, tracks), pen)));
    }

    fn nearest_pairs(&self, from: SectionId, to: SectionId) -> impl Iterator<Item = [TrackId; 2]> {
        let share =
            |track: TrackId| (track.index as f32 + 0.5) / self.network.section(track.section).tracks.len() as f32;
        self.tracks(from).filter_map(move |track| {
            let apart = |other: &TrackId| (share(*other) - share(track)).abs();
            Some([track, self.tracks(to).min_by(|a, b| apart(a).total_cmp(&apart(b)))?])
        })
    }

    fn track(&self, scene: &mut Scene, id: TrackId) {
        let (track, palette, [from, to]) = (self.network.track(id), self.chart.palette, self.ends(id));
        let colour = if self.chart.barred.contains(&id) { palette.grid } else { palette.faint_ink };
        if track.platform.is_some() {
            let edge = Rect::from_two_pos(from.lerp(to, 0.1) + vec2(0.0, 4.0), from.lerp(to, 0.9) + vec2(0.0, 8.0));
            scene.add(Shape::fill(edge, palette.grid));
        }
        for block in 0..track.blocks() {
            let ends = self.block(id, block);
            scene.add_for(Target::Block(id, block), Shape::line(ends, Pen::solid(2.0, colour)));
            if block > 0 && ends[0].distance(ends[1]) > 5.0 {
                scene.add(Shape::line([ends[0] - vec2(0.0, 4.0), ends[0] + vec2(0.0, 4.0)], Pen::solid(1.0, colour)));
            }
        }
        if track.direction != Direction::Both && matches!(id.section, SectionId::Line(_)) {
            let [near, far] = self.block(id, 0);
            let way = 3.5 * (far - near).normalized() * if track.direction == Direction::Down { 1.0 } else { -1.0 };
            let tip = near.lerp(far, 0.5) + way / 2.0;
            scene.add(Shape::line([tip - way + way.rot90(), tip, tip - way - way.rot90()], Pen::solid(1.2, colour)));
        }
    }

    fn name(&self, scene: &mut Scene, placer: &mut Placer, id: PointId) {
        let (point, bounds, palette) = (&self.network.points[id], self.bounds(SectionId::At(id)), self.chart.palette);
        let colour = if point.has_tracks() { palette.ink } else { palette.faint_ink };
        let above =
            |gap: f32| Label::new(&point.name, bounds.center_top() - vec2(0.0, gap), Align2::CENTER_BOTTOM, colour);
        let below =
            |gap: f32| Label::new(&point.name, bounds.center_bottom() + vec2(0.0, gap), Align2::CENTER_TOP, colour);
        let height = |point: PointId| self.chart.schematic.centre(point).1;
        let branches_upward = self
            .network
            .lines_at(id)
            .filter_map(|line| self.network.lines[line].beyond(id))
            .any(|next| height(next) < height(id));
        // A long name at the edge of the view fits only to one side.
        let [right, left] = [Align2::LEFT_TOP, Align2::RIGHT_TOP].map(|anchor| Label { anchor, ..below(34.0) });
        let places = [above(20.0), below(18.0), above(36.0), below(34.0), right, left];
        let places = places.into_iter().skip(usize::from(branches_upward));
        if let Some(label) = placer.place(places) {
            scene.add(Shape::fill(Rect::from_points(&label.corners()), palette.paper.gamma_multiply(0.85)));
            scene.add_for(Target::Point(id), label);
        }
    }

    fn track_name(&self, scene: &mut Scene, placer: &mut Placer, id: TrackId) {
        let [from, to] = self.ends(id);
        let label = Label::new(
            &self.network.track(id).name,
            from.lerp(to, 0.5) - vec2(0.0, 3.0),
            Align2::CENTER_BOTTOM,
            self.chart.palette.faint_ink,
        )
        .sized(10.0);
        let fits = label.extent().x < from.distance(to) && 1.0 / self.projection.metres_per_point() > 19.0;
        if let Some(label) = placer.place(fits.then_some(label)) {
            scene.add(label);
        }
    }

    /// A block that is only reserved is pale, and one that two trains want is red.
    fn holds(&self, scene: &mut Scene, placer: &mut Placer, track: TrackId) {
        let LayoutChart { survey, palette, time, .. } = *self.chart;
        let blocks = if survey.level() == Level::Block { self.network.track(track).blocks() } else { 1 };
        for block in 0..blocks {
            let (resource, ends) = if survey.level() == Level::Block {
                (Resource::Block(track, block), self.block(track, block))
            } else {
                (Resource::Track(track), self.ends(track))
            };
            let number = survey.inventory().number(resource);
            let steps: Vec<_> =
                survey.holds(number, Window { from: time, to: time + 1 }).map(|hold| survey.step(hold)).collect();
            let is_closed =
                survey.closed().get(&number).is_some_and(|windows| windows.iter().any(|window| window.contains(time)));
            if is_closed {
                scene.add(Shape::line(ends, Pen::dashed(7.0, palette.disruption, 2.0)));
            }
            for step in &steps {
                let colour = if steps.len() > 1 || is_closed {
                    palette.conflict
                } else {
                    palette.train(survey.scenario(), step.train)
                };
                let is_occupied = (step.enter..step.leave).contains(&time);
                scene.add(Shape::line(
                    ends,
                    Pen::solid(5.0, if is_occupied { colour } else { colour.gamma_multiply(0.45) }),
                ));
                if is_occupied {
                    self.head(scene, placer, step, ends, colour);
                }
            }
        }
    }

    fn head(&self, scene: &mut Scene, placer: &mut Placer, step: &Step, ends: [Pos2; 2], colour: Color32) {
        let (time, train) = (self.chart.time, &self.chart.survey.scenario().trains[step.train]);
        // A station's tracks are drawn left to right, whichever way its lines run.
        let way_in = train.calls[(step.call as usize).max(1)].leg.map(|leg| self.ends(leg.track_id()));
        let is_mirrored =
            matches!(step.resource.section(), SectionId::At(_)) && way_in.is_some_and(|[from, to]| to.x < from.x);
        let [from, to] = if (step.heading == Heading::Down) != is_mirrored { ends } else { [ends[1], ends[0]] };
        let at = from.lerp(to, ((time - step.enter) as f32 / (step.reach - step.enter).max(1) as f32).min(1.0));
        let way = 7.0 * (to - from).normalized();
        let points = vec![at + way, at - way * 0.6 + way.rot90(), at - way * 0.6 - way.rot90()];
        scene.add_for(
            Target::Path(step.train),
            Shape::Polygon { points, fill: colour, pen: Pen::solid(1.0, self.chart.palette.paper) },
        );
        let sides = [(-6.0, Align2::CENTER_BOTTOM), (7.0, Align2::CENTER_TOP)];
        let labels = sides.map(|(gap, anchor)| {
            Label::new(&train.name, at + vec2(0.0, gap), anchor, self.chart.palette.ink).sized(Label::SMALL)
        });
        if let Some(label) = placer.place(labels) {
            scene.add(Shape::fill(Rect::from_points(&label.corners()), self.chart.palette.paper.gamma_multiply(0.85)));
            scene.add_for(Target::Path(step.train), label);
        }
    }
}
