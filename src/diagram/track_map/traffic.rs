//! What happens on the map: trains, the track that they hold, closures and conflicts.

use ecolor::Color32;
use emath::{Pos2, Rect, Vec2};
use rustc_hash::FxHashMap;

use super::Painter;
use super::polyline::Polyline;
use super::route::heads;
use crate::diagram::symbols::conflict_mark;
use crate::diagram::{Grip, Label, Pen, Shape, Span, Target};
use crate::railway::{Effect, Level, Resource, SectionId, Step, Window};

/// Conflicts that fall into a square of this many points share one mark.
const CLUSTER: f32 = 18.0;

impl Painter<'_> {
    /// Track that is claimed and not yet released is pale in its train's colour.
    pub(super) fn holds(&mut self) {
        let (survey, time, geometry) = (self.chart.survey, self.chart.time, self.geometry);
        for stairway in survey.stairways().iter().filter(|stairway| stairway.window.contains(time)) {
            let is_block =
                |step: &&Step| (survey.level() == Level::Section) == matches!(step.resource, Resource::Track(_));
            let held = stairway.steps.iter().filter(is_block).filter(|step| step.blocked.contains(time));
            let mut before = None;
            for (step, track) in held.filter_map(|step| Some((step, step.resource.track()?))) {
                let pen =
                    Pen::solid(self.width() + 1.6, self.tint(self.palette.train(survey.scenario(), step.train), 0.7));
                if let Some(placed) = geometry.tracks.get(&track) {
                    let shares = match step.resource {
                        Resource::Block(_, block) => {
                            self.network.section(track.section).block_extent(track.index, block)
                        }
                        _ => [0.0, 1.0],
                    };
                    self.stroke(None, &placed.line, placed.part(shares), placed.lane, pen);
                }
                if let Some(line) = before.replace(track).and_then(|from| geometry.joining(self.network, [from, track]))
                {
                    self.stroke(None, line, line.whole(), 0.0, pen);
                }
            }
        }
    }

    /// Those in force are bold, and those of other times faint.
    pub(super) fn closures(&mut self) {
        let (scenario, geometry) = (self.chart.survey.scenario(), self.geometry);
        for (index, disruption) in scenario.disruptions.iter().enumerate().filter(|(_, own)| own.active) {
            let Effect::Closure { place, window } = disruption.effect else { continue };
            let strength = if window.unwrap_or(Window::ALWAYS).contains(self.chart.time) { 1.0 } else { 0.45 };
            let (target, colour) =
                (Target::Disruption(index, Grip::Whole), self.tint(self.palette.disruption, strength));
            if let (Some(crossing), SectionId::At(point)) = (place.crossing, place.section) {
                let at = geometry.place_of(self.network, Resource::Crossing(point, crossing));
                at.into_iter().for_each(|at| self.cross(target, self.at(at), colour));
            }
            for &track in geometry.track_ids.iter().filter(|&&track| place.is_on(track)) {
                let (placed, last) = (&geometry.tracks[&track], self.network.track(track).blocks() - 1);
                let section = self.network.section(track.section);
                let part = placed
                    .part(place.block.map_or([0.0, 1.0], |block| section.block_extent(track.index, block.min(last))));
                self.stroke(None, &placed.line, part, placed.lane, Pen::dashed(7.0, colour, 2.0));
                if let Some((at, _)) = self.along(&placed.line, part.centre(), placed.lane) {
                    self.cross(target, at, colour);
                }
            }
        }
    }

    /// The mark of a closure.
    fn cross(&mut self, target: Target, at: Pos2, colour: Color32) {
        self.scene.add_for(target, Shape::dot(at, 7.0, self.palette.paper, Pen::solid(1.8, colour)));
        for arm in [Vec2::splat(3.2), Vec2::splat(3.2).rot90()] {
            self.scene.add(Shape::line([at - arm, at + arm], Pen::solid(1.8, colour)));
        }
        self.placer.reserve(Rect::from_center_size(at, Vec2::splat(16.0)));
    }

    /// Each is as long as it really is, with an arrowhead.
    pub(super) fn trains(&mut self) {
        let (survey, time) = (self.chart.survey, self.chart.time);
        let mut steps: Vec<_> = heads(survey, time).collect();
        steps.sort_by_key(|step| !self.chart.trains.contains(&step.train));
        for step in steps {
            let Some(train) = self.geometry.whereabouts(survey, step, time) else { continue };
            let (line, target): (&Polyline, _) = (&train.route.line, Target::Path(step.train));
            let colour = self.palette.train(survey.scenario(), step.train);
            let body =
                Span::new((train.head - f64::from(survey.scenario().class_of(step.train).length)).max(0.0), train.head);
            self.stroke(Some(target), line, body, train.lane, Pen::solid(self.width() + 4.0, colour));
            let Some((at, way)) = self.along(line, train.head, train.lane) else { continue };
            let is_selected = self.chart.trains.contains(&step.train);
            let way = way * if is_selected { 9.0 } else { 6.5 };
            let points = vec![at + way, at - way * 0.5 + way.rot90() * 0.85, at - way * 0.5 - way.rot90() * 0.85];
            let edge = if is_selected { self.palette.ink } else { self.palette.paper };
            self.scene.add_for(target, Shape::Polygon { points, fill: colour, pen: Pen::solid(1.0, edge) });
            self.placer.reserve(Rect::from_center_size(at, Vec2::splat(10.0)));
            let name = &survey.scenario().trains[step.train].name;
            self.placer.defer(Label::around(name, at, 7.0, colour));
        }
    }

    /// Every conflict of the day is marked where it starts. Of several in one place, the mark stands for the
    /// selected one, or else the one nearest in time, and is large while that lasts.
    pub(super) fn conflicts(&mut self) {
        let (conflicts, time) = (self.chart.survey.conflicts(), self.chart.time);
        let (mut squares, mut marks) = (FxHashMap::default(), Vec::<(usize, Pos2, usize)>::new());
        let rank = |index: usize| {
            let Window { from, to } = conflicts[index].window;
            (Some(index) != self.chart.conflict, (from - time).max(time - to).max(0))
        };
        for (index, conflict) in conflicts.iter().enumerate() {
            let at = self.geometry.place_of(self.network, conflict.overlaps[0].step.resource).map(|at| self.at(at));
            let Some(at) = at.filter(|&at| self.projection.rect.contains(at)) else { continue };
            let mark = *squares.entry([at.x, at.y].map(|own| (own / CLUSTER) as i32)).or_insert_with(|| {
                marks.push((index, at, 0));
                marks.len() - 1
            });
            let (shown, place, count) = marks[mark];
            marks[mark] = if rank(index) < rank(shown) { (index, at, count + 1) } else { (shown, place, count + 1) };
        }
        let marks: Vec<_> = marks.into_iter().map(|mark| (mark, rank(mark.0))).collect();
        for ((index, at, count), (is_other, distance)) in marks {
            let radius = if distance == 0 || !is_other { 9.0 } else { 5.5 };
            if !is_other {
                self.scene.add(Shape::dot(at, 13.0, Color32::TRANSPARENT, Pen::solid(1.5, self.palette.conflict)));
            }
            conflict_mark(self.scene, Target::Conflict(index), at, radius, self.palette);
            self.placer.reserve(Rect::from_center_size(at, Vec2::splat(2.0 * radius - 2.0)));
            let text = count.to_string();
            if let Some(label) =
                self.placer.place(Label::around(&text, at, radius, self.palette.conflict).filter(|_| count > 1).take(4))
            {
                self.scene.caption(label);
            }
        }
    }
}
