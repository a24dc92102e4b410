//! A plan's measures on the time-distance diagram: ghosts of what does not run, turns, skipped stops and wrong lines.

use emath::{Pos2, Rect, Vec2, vec2};

use super::TimeDistance;
use super::path::{Timing, project};
use crate::diagram::labels::Placer;
use crate::diagram::symbols::{ghost_pen, skip_mark, turn_mark, wrong_line_pen};
use crate::diagram::{Label, Pen, Projection, Scene, Shape, Target};
use crate::railway::{Measure, MeasureAction, Moment, PointId, Train, TrainId};

/// With more measures than this in view, only those of the selected trains are labelled.
const MOST_LABELS: usize = 24;

impl TimeDistance<'_> {
    /// What lies under the paths.
    pub(super) fn draw_ghosts(&self, scene: &mut Scene, projection: &Projection) {
        for measure in self.survey.measures() {
            let Measure { train, at, action } = *measure;
            match action {
                MeasureAction::Cancel => self.draw_ghost(scene, projection, train, |_| {}),
                MeasureAction::ShortTurn { forms } => {
                    self.draw_lost_part(scene, projection, train, at, Train::start_at);
                    forms
                        .into_iter()
                        .for_each(|onward| self.draw_lost_part(scene, projection, onward, at, Train::end_at));
                }
                MeasureAction::WrongLine { .. } => {
                    for points in self.wrong_line_parts(train, projection) {
                        scene.add(Shape::line(points, wrong_line_pen(self.palette)));
                    }
                }
                MeasureAction::SkipStop => {}
            }
        }
    }

    fn draw_lost_part(
        &self,
        scene: &mut Scene,
        projection: &Projection,
        id: TrainId,
        at: PointId,
        cut: fn(&mut Train, usize),
    ) {
        let train = &self.survey.booked().trains[id];
        if let Some(call) = train.only_call_at(at).filter(|&call| train.is_plain_stop(call)) {
            self.draw_ghost(scene, projection, id, |train| cut(train, call));
        }
    }

    fn draw_ghost(&self, scene: &mut Scene, projection: &Projection, id: TrainId, cut: impl FnOnce(&mut Train)) {
        let mut train = Train::clone(&self.survey.booked().trains[id]);
        cut(&mut train);
        for trace in self.tracer().trace(id, &train, Timing::Timetable) {
            let pen = ghost_pen(self.colour(id), self.is_selected(id));
            let points = Some(project(&trace, projection)).filter(|points| points.len() > 1);
            points.into_iter().for_each(|points| scene.add_for(Target::Path(id), Shape::line(points, pen)));
        }
    }

    /// The legs that a train runs against their tracks' direction, and a short stroke for a station's track.
    fn wrong_line_parts(&self, id: TrainId, projection: &Projection) -> Vec<Vec<Pos2>> {
        let (scenario, Some(run)) = (self.survey.scenario(), self.survey.run(id)) else { return Vec::new() };
        let (network, train) = (&*scenario.network, &scenario.trains[id]);
        let mut stretches = train.stretches(network);
        stretches.retain(|own| own.call > 0 && !network.track(run.track_in(own)).direction.allows(own.heading));
        let part = |stretch: &crate::railway::Stretch| {
            let [from, to] = self.axis.run_to(network, train, stretch.call)?;
            let (before, here) = (&run.passages[stretch.call - 1], &run.passages[stretch.call]);
            let [left, reached] =
                [(before.departure, from), (here.arrival, to)].map(|(time, at)| projection.at(time, at));
            if stretch.entry != here.point {
                return Some(vec![left, reached]);
            }
            let way = 7.0 * (reached - left).normalized();
            Some(vec![
                reached - way,
                reached,
                projection.at(here.departure, to),
                projection.at(here.departure, to) + way,
            ])
        };
        let mut parts: Vec<_> = stretches.iter().filter_map(part).collect();
        parts.iter_mut().for_each(Vec::dedup);
        parts
    }

    /// What lies on the paths.
    pub(super) fn mark_measures(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let spots = self.survey.measures().iter().filter_map(|own| Some((own, self.spot_of(own, projection)?)));
        let spots: Vec<_> = spots.collect();
        let in_view = spots.iter().filter(|(_, at)| projection.rect.contains(*at)).count();
        for (measure, at) in spots {
            let (colour, name) = (self.colour(measure.train), |id: TrainId| &self.scenario().trains[id].name);
            let text = match measure.action {
                MeasureAction::Cancel => format!("{} cancelled", name(measure.train)),
                MeasureAction::ShortTurn { forms } => {
                    forms.into_iter().for_each(|onward| self.draw_turn(scene, projection, measure.train, at, onward));
                    scene.add(turn_mark(at, colour, self.palette));
                    placer.reserve(Rect::from_center_size(at, Vec2::splat(8.0)));
                    forms.map_or("Ends here".into(), |onward| format!("Turns as {}", name(onward)))
                }
                MeasureAction::SkipStop => {
                    skip_mark(at, colour, self.palette).into_iter().for_each(|shape| scene.add(shape));
                    placer.reserve(Rect::from_center_size(at, Vec2::splat(10.0)));
                    continue;
                }
                MeasureAction::WrongLine { .. } => "Wrong line".into(),
            };
            if projection.rect.contains(at) && (in_view <= MOST_LABELS || self.is_selected(measure.train)) {
                let labels = Label::around(&text, at, 5.0, colour.lerp_to_gamma(self.palette.ink, 0.25));
                placer.defer(labels.map(|label| label.sized(if self.palette.is_printed { 8.0 } else { Label::SMALL })));
            }
        }
    }

    fn spot_of(&self, measure: &Measure, projection: &Projection) -> Option<Pos2> {
        let (id, train) = (measure.train, &self.survey.scenario().trains[measure.train]);
        let middle =
            |points: &[Pos2]| Some(points[(points.len().checked_sub(1)?) / 2].lerp(points[points.len() / 2], 0.5));
        match measure.action {
            MeasureAction::Cancel => {
                let traces = self.tracer().trace(id, train, Timing::Timetable);
                middle(&project(traces.first()?, projection))
            }
            MeasureAction::WrongLine { .. } => middle(self.wrong_line_parts(id, projection).first()?),
            _ => self.position_of(id, Moment::arrival(train.only_call_at(measure.at)?), projection),
        }
    }

    /// The unit's wait for its return working, on the side of the closure.
    fn draw_turn(&self, scene: &mut Scene, projection: &Projection, id: TrainId, from: Pos2, onward: TrainId) {
        let Some(to) = self.position_of(onward, Moment::departure(0), projection) else { return };
        let [.., before, end] = &self.survey.scenario().trains[id].calls[..] else { return };
        let depth = 9.0_f32.min(from.distance(to) / 2.0);
        let is_below = self.axis.point(before.point) > self.axis.point(end.point);
        let (out, along) = (vec2(0.0, if is_below { -depth } else { depth }), vec2(depth / 2.0, 0.0));
        let [out, along] = [out, along].map(|step| projection.orient(step));
        scene.add(Shape::line([from, from + out + along, to + out - along, to], Pen::solid(2.0, self.colour(id))));
    }
}
