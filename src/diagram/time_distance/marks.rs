//! Turn-rounds, connections, pins, handles and the line of "now" on the time-distance diagram.

use emath::{Pos2, Rect, vec2};

use super::TimeDistance;
use crate::diagram::labels::Placer;
use crate::diagram::symbols::pin_mark;
use crate::diagram::{Label, Pen, Projection, Scene, Shape, Target};
use crate::railway::{Moment, Pin, Time, TrainId, Window};

impl TimeDistance<'_> {
    /// Turn-rounds, as brackets beside their station, and connections, as arrows along it.
    pub(super) fn draw_links(&self, scene: &mut Scene, projection: &Projection, trains: &[TrainId]) {
        let scenario = self.scenario();
        let at = |train: TrainId, moment: Moment| self.position_of(train, moment, projection);
        for &id in trains.iter().filter(|_| self.halted.is_none()) {
            let (train, last) = (&scenario.trains[id], scenario.trains[id].calls.len() - 1);
            let Some(turn) = train.forms else { continue };
            let Some((from, to)) = at(id, Moment::arrival(last)).zip(at(turn.train, Moment::departure(0))) else {
                continue;
            };
            let came_from_below =
                self.axis.point(train.calls[last - 1].point) > self.axis.point(train.destination().point);
            let depth = (4.0 + 1.5 * train.destination().track as f32).min(from.distance(to) / 2.0);
            let out = projection.orient(vec2(0.0, if came_from_below { -depth } else { depth }));
            let along = projection.orient(vec2(depth / 2.0, 0.0));
            let pen = Pen::solid(1.0, self.colour(id).gamma_multiply(0.8));
            scene.add(Shape::line([from, from + out + along, to + out - along, to], pen));
        }
        for link in &scenario.connections {
            let Some((arrival, departure)) = link.calls(scenario) else { continue };
            let Some((from, to)) =
                at(link.feeder, Moment::arrival(arrival)).zip(at(link.onward, Moment::departure(departure)))
            else {
                continue;
            };
            let holds = f64::from(projection.orient(to - from).x) * projection.seconds_per_point() + 0.5
                >= link.transfer as f64;
            let pen = if holds {
                Pen::solid(1.0, self.palette.faint_ink)
            } else {
                Pen::dashed(1.2, self.palette.conflict, 3.0)
            };
            let aside = projection.orient(vec2(0.0, -6.0));
            if Rect::from_two_pos(from, to).intersects(projection.rect) && from != to {
                scene.arrow(from + aside, to + aside, pen);
            }
        }
    }

    pub(super) fn position_of(&self, train: TrainId, moment: Moment, projection: &Projection) -> Option<Pos2> {
        let distance = self.axis.moment(&self.scenario().network, &self.scenario().trains[train], moment)?;
        Some(projection.at(moment.in_run(self.survey_of(train).run(train)?), distance))
    }

    pub(super) fn draw_now(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let Some(now) = self.scenario().now else { return };
        let past = projection.area(Window { from: Time::MIN, to: now }, projection.camera.distance);
        scene.add(Shape::fill(past, self.palette.faint_ink.gamma_multiply(0.1)));
        let line = projection.at_time(now);
        scene.add_for(Target::Now, Shape::line(line, Pen::solid(2.0, self.palette.ink)));
        placer.defer(Label::around(&format!("Now {now}"), line[0], 4.0, self.palette.ink));
    }

    /// Squares where trains are pinned, and a handle on each time of a single selected train.
    pub(super) fn draw_handles(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let (scenario, mut last) = (self.scenario(), None::<Pos2>);
        let pinned = |pin: &Pin| match *pin {
            Pin::Train(train) => Some((train, Moment::departure(0))),
            Pin::Time { train, call, .. } => {
                Some((train, scenario.trains[train].moments().filter(|moment| moment.call == call).last()?))
            }
            Pin::Track { .. } | Pin::Order { .. } => None,
        };
        for at in scenario
            .pins
            .iter()
            .filter_map(pinned)
            .filter_map(|(train, moment)| self.position_of(train, moment, projection))
        {
            scene.add(pin_mark(at, self.palette));
        }
        // The calls of a train that starts short are not numbered as those that a drag would move.
        let (&[id], None) = (self.selected, self.halted) else { return };
        if self.survey_of(id).first_call(id) > 0 {
            return;
        }
        let (train, colour) = (&scenario.trains[id], self.palette.train(scenario, id));
        for moment in train.moments() {
            let Some(at) = self.position_of(id, moment, projection).filter(|&at| projection.rect.contains(at)) else {
                continue;
            };
            // Where they would crowd, the stops keep theirs.
            let stops = train.calls[moment.call].stops();
            if stops || last.is_none_or(|last| last.distance(at) > 14.0) {
                scene.add_for(
                    Target::Handle(id, moment),
                    Shape::dot(at, if stops { 4.0 } else { 3.0 }, self.palette.paper, Pen::solid(1.6, colour)),
                );
                placer.reserve(Rect::from_center_size(at, vec2(8.0, 8.0)));
                last = Some(at);
            }
        }
    }
}
