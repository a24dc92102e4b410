//! What the time-distance diagram marks on top of its paths.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::labels::Placer;
use super::{Grip, Label, Palette, Pen, Projection, Scene, Shape, Span, Target, TimeDistance};
use crate::analysis::{Conflict, Halt, Loss};
use crate::railway::{
    Effect, Moment, Pin, Place, Resource, Run, Seconds, SectionId, Time, TrackId, TrainId, Window, format_duration,
};

/// With more conflicts than this in view, their marks shrink and their overlaps are left out.
const MOST_CONFLICTS: usize = 300;
/// How many late starts are stacked before they lie on each other again.
const TIERS: usize = 5;

/// A diamond with an exclamation mark.
pub(super) fn conflict_mark(scene: &mut Scene, target: Target, at: Pos2, radius: f32, palette: &Palette) {
    scene.add_for(target, Shape::regular(at, radius, 4, palette.conflict, Pen::solid(1.2, palette.paper)));
    if radius > 6.0 {
        let pen = Pen::solid(1.6, palette.paper);
        scene.add(Shape::line([at - vec2(0.0, 4.0), at + vec2(0.0, 1.0)], pen));
        scene.add(Shape::line([at + vec2(0.0, 2.4), at + vec2(0.0, 4.0)], pen));
    }
}

/// An octagon with a bar, like a stop sign.
pub(super) fn deadlock_mark(scene: &mut Scene, target: Target, at: Pos2, palette: &Palette) {
    scene.add_for(target, Shape::regular(at, 8.0, 8, palette.deadlock, Pen::solid(1.2, palette.paper)));
    scene.add(Shape::line([at - vec2(4.0, 0.0), at + vec2(4.0, 0.0)], Pen::solid(2.2, palette.paper)));
}

pub(super) fn pin_mark(at: Pos2, palette: &Palette) -> Shape {
    Shape::fill(Rect::from_center_size(at, Vec2::splat(9.0)), palette.ink)
}

pub(super) fn closure_box(scene: &mut Scene, index: usize, rect: Rect, colour: Color32) {
    let (fill, edge) = (colour.gamma_multiply(0.1), colour);
    scene.add_for(Target::Disruption(index, Grip::Whole), Shape::Box { rect, fill, edge });
    scene.hatch(rect, 9.0, Pen::solid(1.0, colour.gamma_multiply(0.6)));
}

/// Labels beside a position, on each side in turn.
fn around(text: &str, at: Pos2, gap: f32, colour: Color32) -> [Label; 4] {
    [Align2::LEFT_BOTTOM, Align2::LEFT_TOP, Align2::RIGHT_BOTTOM, Align2::RIGHT_TOP]
        .map(|anchor| Label::new(text, at - gap * anchor.to_sign(), anchor, colour).sized(Label::SMALL))
}

impl TimeDistance<'_> {
    /// Puts a label on a patch of paper, so that it can be read over lines.
    fn caption(&self, scene: &mut Scene, placer: &mut Placer, candidates: impl IntoIterator<Item = Label>) {
        if let Some(label) = placer.place(candidates) {
            scene.add(Shape::fill(
                Rect::from_points(&label.corners()).expand2(vec2(1.0, 0.0)),
                self.palette.paper.gamma_multiply(0.85),
            ));
            scene.add(label);
        }
    }

    pub(super) fn draw_disruptions(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        for (index, disruption) in self.scenario().disruptions.iter().enumerate() {
            let is_selected = self.selected_disruption == Some(index);
            if !disruption.active && !is_selected {
                continue;
            }
            let colour = if disruption.active { self.palette.disruption } else { self.palette.faint_ink };
            let pen = Pen::solid(if is_selected { 3.0 } else { 1.2 }, colour);
            let mut mark = Mark { diagram: self, scene, projection, placer, index, pen };
            match &disruption.effect {
                Effect::LateStart { train, by } => mark.late_start(*train, *by),
                Effect::Slow { trains, place, extra, window } => mark.slow(trains, *place, *extra, *window),
                Effect::Closure { place, window } => mark.closure(*place, *window),
            }
        }
    }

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
            let pen = Pen::solid(1.0, self.palette.train(scenario, id).gamma_multiply(0.8));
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

    fn position_of(&self, train: TrainId, moment: Moment, projection: &Projection) -> Option<Pos2> {
        let distance = self.axis.point(self.scenario().trains[train].calls[moment.call].point)?;
        Some(projection.at(moment.in_run(self.survey_of(train).run(train)?), distance))
    }

    pub(super) fn draw_now(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let Some(now) = self.scenario().now else { return };
        let past = projection.area(Window { from: Time::MIN, to: now }, projection.camera.distance);
        scene.add(Shape::fill(past, self.palette.faint_ink.gamma_multiply(0.1)));
        let line = projection.at_time(now);
        scene.add_for(Target::Now, Shape::line(line, Pen::solid(2.0, self.palette.ink)));
        self.caption(scene, placer, around(&format!("Now {now}"), line[0], 4.0, self.palette.ink));
    }

    pub(super) fn draw_problems(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        if self.halted.is_none() {
            let window = projection.window();
            let in_view = |(_, conflict): &(usize, &Conflict)| conflict.window.overlap(window).is_some();
            let conflicts: Vec<_> = self.survey.conflicts().iter().enumerate().filter(in_view).collect();
            let is_crowded = conflicts.len() > MOST_CONFLICTS;
            let marks: Vec<_> = conflicts
                .iter()
                .filter_map(|&(index, conflict)| {
                    Some((index, self.draw_overlaps(scene, projection, conflict, is_crowded)?))
                })
                .collect();
            for (index, at) in marks {
                let radius = if self.selected_conflict == Some(index) {
                    11.0
                } else if is_crowded {
                    3.5
                } else {
                    8.0
                };
                conflict_mark(scene, Target::Conflict(index), at, radius, self.palette);
            }
        }
        for (index, deadlock) in self.deadlocks.iter().enumerate() {
            let halts: Vec<_> = deadlock.waits.iter().filter_map(|wait| wait.halt).collect();
            self.draw_deadlock(scene, projection, placer, index, &halts);
        }
    }

    /// Returns where the conflict's mark goes: on the first overlap that is in view.
    fn draw_overlaps(
        &self,
        scene: &mut Scene,
        projection: &Projection,
        conflict: &Conflict,
        is_crowded: bool,
    ) -> Option<Pos2> {
        let (colour, mut mark) = (self.palette.conflict, None);
        for overlap in &conflict.overlaps {
            let span = self.axis.resource(&self.scenario().network, overlap.step.resource);
            let Some(span) = span.filter(|&span| projection.shows(overlap.window, span)) else { continue };
            let rect = projection.area(overlap.window, span);
            mark.get_or_insert(rect.center());
            if is_crowded {
                break;
            }
            scene.add(Shape::Box { rect, fill: colour.gamma_multiply(0.4), edge: colour });
        }
        mark
    }

    fn draw_deadlock(
        &self,
        scene: &mut Scene,
        projection: &Projection,
        placer: &mut Placer,
        index: usize,
        halts: &[Halt],
    ) {
        let Some(complete) = halts.iter().map(|halt| halt.since).max() else { return };
        let mut marks: Vec<Option<Pos2>> = Vec::new();
        for halt in halts {
            let resource = halt.resource.and_then(|number| self.survey.inventory().resources().get(number).copied());
            let distance = self.tracer().standing_at(&self.scenario().trains[halt.train], halt.call, resource);
            marks.push(distance.map(|distance| {
                // Trains that face each other stand at one spot, so their marks move along to make room for arrows.
                let mut at = projection.at(complete, distance);
                while marks.iter().flatten().any(|other| other.distance(at) < 44.0) {
                    at += projection.orient(vec2(12.0, 0.0));
                }
                scene.add(Shape::line(
                    [projection.at(halt.since, distance), at],
                    Pen::solid(2.5, self.palette.deadlock),
                ));
                at
            }));
        }
        for (position, (halt, at)) in halts.iter().zip(&marks).enumerate() {
            let (Some(at), next) = (*at, (position + 1) % halts.len()) else { continue };
            if let Some(awaited) = marks[next].filter(|&awaited| awaited != at) {
                let way = (awaited - at).normalized();
                scene.arrow(
                    at + 8.0 * (way + way.rot90()),
                    awaited - 8.0 * (way - way.rot90()),
                    Pen::solid(1.6, self.palette.deadlock),
                );
            }
            deadlock_mark(scene, Target::Deadlock(index), at, self.palette);
            let [own, other] = [halt, &halts[next]].map(|halt| &self.scenario().trains[halt.train].name);
            self.caption(scene, placer, around(&format!("{own} waits for {other}"), at, 13.0, self.palette.deadlock));
        }
    }

    /// When and where a run that stops short comes to a stand: a time, a call and a block.
    pub(super) fn halt_of(&self, id: TrainId, run: &Run) -> Option<(Time, usize, Option<Resource>)> {
        let mut halts = self.deadlocks.iter().flat_map(|deadlock| &deadlock.waits).filter_map(|wait| wait.halt);
        if let Some(halt) = halts.find(|halt| halt.train == id && halt.call < run.passages.len()) {
            let resource = halt.resource.and_then(|number| self.survey.inventory().resources().get(number).copied());
            return Some((halt.since, halt.call, resource));
        }
        let (network, train) = (&self.scenario().network, &self.scenario().trains[id]);
        let (call, passage) = (run.passages.len() - 1, run.passages.last()?);
        let time = passage.entries.last().map_or(passage.arrival, |&entry| entry.max(passage.arrival));
        let on_line = train.calls[call].leg.and_then(|leg| {
            let track = TrackId { section: SectionId::Line(leg.line), index: passage.line_track };
            let (blocks, position) = (network.track(track).blocks(), passage.entries.len().checked_sub(1)?);
            let is_down = network.lines[leg.line].to == passage.point;
            (position < blocks).then(|| Resource::Block(track, if is_down { position } else { blocks - 1 - position }))
        });
        let has_arrived =
            call + 1 == train.calls.len() && passage.entries.last().is_some_and(|&entry| entry < passage.arrival);
        // The run says when it entered its last block, and the forecast how long that takes.
        let last = self.survey.steps_of(id).find(|step| step.call as usize == call && Some(step.resource) == on_line);
        (!has_arrived).then_some((time + last.map_or(0, |step| step.reach - step.enter), call, on_line))
    }

    /// Numbers the losses behind a delay, with an arrow from each cause to its effect.
    pub(super) fn draw_causes(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        let spot = |loss: &Loss| {
            let steps = self
                .survey
                .steps_of(loss.train)
                .filter(|step| step.leave == loss.time && step.resource.track().is_some());
            let (call, resource) =
                steps.last().map_or((loss.moment.call, None), |step| (step.call as usize, Some(step.resource)));
            Some(
                projection
                    .at(loss.time, self.tracer().standing_at(&self.scenario().trains[loss.train], call, resource)?),
            )
        };
        let spots: Vec<_> =
            self.causes.iter().enumerate().filter_map(|(index, loss)| Some((index, loss, spot(loss)?))).collect();
        for pair in spots.windows(2).filter(|pair| pair[0].2.distance(pair[1].2) > 26.0) {
            let (effect, cause) = (pair[0].2, pair[1].2);
            let way = 10.0 * (effect - cause).normalized();
            scene.arrow(cause + way, effect - way, Pen::solid(1.4, self.palette.ink));
        }
        for &(index, loss, at) in spots.iter().rev() {
            scene.add(Shape::dot(at, 8.5, self.palette.ink, Pen::solid(1.0, self.palette.paper)));
            scene.add(
                Label::new((index + 1).to_string(), at, Align2::CENTER_CENTER, self.palette.paper).sized(Label::SMALL),
            );
            self.caption(
                scene,
                placer,
                around(&format!("+{}", format_duration(loss.seconds)), at, 8.0, self.palette.ink),
            );
        }
    }

    /// Squares where trains are pinned, and a handle on each time of a single selected train.
    pub(super) fn draw_handles(&self, scene: &mut Scene, projection: &Projection) {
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
        let (&[id], None) = (self.selected, self.halted) else { return };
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
                last = Some(at);
            }
        }
    }
}

/// One disruption, being drawn.
struct Mark<'a> {
    diagram: &'a TimeDistance<'a>,
    scene: &'a mut Scene,
    projection: &'a Projection,
    placer: &'a mut Placer,
    index: usize,
    pen: Pen,
}

impl Mark<'_> {
    fn span(&self, place: Place) -> Option<Span> {
        self.diagram.axis.place(&self.diagram.scenario().network, place)
    }

    fn late_start(&mut self, train: TrainId, by: Seconds) {
        let origin = self.diagram.scenario().trains[train].origin();
        let window = Window { from: origin.departure, to: origin.departure + by };
        let in_view = |&distance: &f64| self.projection.shows(window, Span::around(distance, 0.0));
        let Some(distance) = self.diagram.axis.point(origin.point).filter(in_view) else { return };
        // Late starts from one station overlap in time, so they are stacked on the side that the train leaves by.
        let scenario = self.diagram.scenario();
        let from_here = |effect: &&Effect| matches!(effect, Effect::LateStart { train, .. } if scenario.trains[*train].origin().point == origin.point);
        let tier =
            scenario.disruptions[..self.index].iter().map(|disruption| &disruption.effect).filter(from_here).count()
                % TIERS;
        let onward =
            if self.diagram.axis.point(scenario.trains[train].calls[1].point) < Some(distance) { -1.0 } else { 1.0 };
        let aside = self.projection.orient(vec2(0.0, onward * 4.0 * (tier as f32 - 2.0)));
        let [from, to] = [window.from, window.to].map(|time| self.projection.at(time, distance));
        self.scene
            .add_for(Target::Disruption(self.index, Grip::End), Shape::line([from + aside, to + aside, to], self.pen));
        self.scene.add(Shape::dot(from + aside, 2.0, self.pen.colour, Pen::NONE));
        if self.diagram.selected_disruption == Some(self.index) || self.diagram.is_selected(train) {
            let label = around(&format!("+{}", format_duration(by)), from + aside, 3.0, self.pen.colour);
            self.diagram.caption(self.scene, self.placer, label);
        }
    }

    fn slow(&mut self, trains: &[TrainId], place: Place, extra: Seconds, window: Option<Window>) {
        let passing = |&train: &TrainId| {
            let here =
                self.diagram.survey_of(train).steps_of(train).filter(|step| step.resource.section() == place.section);
            here.map(|step| Window { from: step.enter, to: step.leave }).reduce(Window::union)
        };
        let windows: Vec<_> = if window.is_some() || trains.is_empty() {
            vec![window.unwrap_or(Window::ALWAYS)]
        } else {
            trains.iter().filter_map(passing).collect()
        };
        let Some(span) = self.span(place) else { return };
        for shown in windows.into_iter().filter(|&shown| self.projection.shows(shown, span)) {
            let (rect, colour) = (self.projection.area(shown, span), self.pen.colour);
            self.scene.add_for(
                Target::Disruption(self.index, Grip::Whole),
                Shape::Box { rect, fill: colour.gamma_multiply(0.16), edge: colour },
            );
            self.finish(window, span, rect, &format!("+{}", format_duration(extra)));
        }
    }

    fn closure(&mut self, place: Place, window: Option<Window>) {
        let shown = window.unwrap_or(Window::ALWAYS);
        let Some(span) = self.span(place).filter(|&span| self.projection.shows(shown, span)) else { return };
        let (rect, network) = (self.projection.area(shown, span), &self.diagram.scenario().network);
        closure_box(self.scene, self.index, rect, self.pen.colour);
        let track =
            place.track.map(|index| format!("Track {} closed", network.section(place.section).tracks[index].name));
        self.finish(window, span, rect, track.as_deref().unwrap_or("Closed"));
    }

    /// Adds the edges by which a window is resized, and a label.
    fn finish(&mut self, window: Option<Window>, span: Span, rect: Rect, text: &str) {
        for (grip, time) in window.into_iter().flat_map(|window| [(Grip::Start, window.from), (Grip::End, window.to)]) {
            let edge = [span.from, span.to].map(|distance| self.projection.at(time, distance));
            self.scene.add_for(Target::Disruption(self.index, grip), Shape::line(edge, self.pen));
        }
        let corner = rect.intersect(self.projection.rect).left_top();
        self.diagram.caption(self.scene, self.placer, around(text, corner, 2.0, self.pen.colour));
    }
}
