//! Conflicts, deadlocks and the causes of a delay on the time-distance diagram.

use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::TimeDistance;
use crate::analysis::{Conflict, Halt, Loss};
use crate::diagram::labels::Placer;
use crate::diagram::symbols::{conflict_mark, deadlock_mark};
use crate::diagram::{Label, Pen, Projection, Scene, Shape, Target};
use crate::railway::{Resource, Run, SectionId, Time, TrackId, TrainId, format_duration};

/// With more conflicts than this in view, their marks shrink and their overlaps are left out.
const MOST_CONFLICTS: usize = 300;

fn square(centre: Pos2, radius: f32) -> Rect {
    Rect::from_center_size(centre, Vec2::splat(2.0 * radius))
}

impl TimeDistance<'_> {
    pub(super) fn draw_problems(&self, scene: &mut Scene, projection: &Projection, placer: &mut Placer) {
        if self.halted.is_none() {
            let window = projection.window();
            let in_view = |(_, conflict): &(usize, &Conflict)| conflict.window.overlap(window).is_some();
            let conflicts: Vec<_> = self.survey.conflicts().iter().enumerate().filter(in_view).collect();
            let is_crowded = conflicts.len() > MOST_CONFLICTS;
            let marks: Vec<_> = conflicts
                .iter()
                .filter_map(|&(index, conflict)| {
                    Some((index, self.draw_overlaps(scene, projection, placer, conflict, is_crowded)?))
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
                placer.reserve(square(at, radius));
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
        placer: &mut Placer,
        conflict: &Conflict,
        is_crowded: bool,
    ) -> Option<Pos2> {
        let (colour, mut mark) = (self.palette.conflict, None);
        let spans = conflict.overlaps.iter().filter_map(|overlap| {
            let resource = overlap.step.resource;
            let span = self.axis.resource(&self.scenario().network, resource)?;
            Some(self.axis.at_both_ends(resource.section(), span).map(|span| (overlap.window, span)))
        });
        for (window, span) in spans.flatten().filter(|&(window, span)| projection.shows(window, span)) {
            let rect = projection.area(window, span);
            mark.get_or_insert(rect.center());
            if is_crowded {
                break;
            }
            placer.reserve(rect);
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
                let (from, to) = (at + 8.0 * (way + way.rot90()), awaited - 8.0 * (way - way.rot90()));
                scene.arrow(from, to, Pen::solid(1.6, self.palette.deadlock));
                placer.reserve_line(from, to, 6.0);
            }
            deadlock_mark(scene, Target::Deadlock(index), at, self.palette);
            placer.reserve(square(at, 9.0));
            let [own, other] = [halt, &halts[next]].map(|halt| &self.scenario().trains[halt.train].name);
            placer.defer(Label::around(&format!("{own} waits for {other}"), at, 13.0, self.palette.deadlock));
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
            placer.reserve(square(at, 8.0));
            scene.add(Shape::dot(at, 8.5, self.palette.ink, Pen::solid(1.0, self.palette.paper)));
            scene.add(
                Label::new((index + 1).to_string(), at, Align2::CENTER_CENTER, self.palette.paper).sized(Label::SMALL),
            );
            placer.defer(Label::around(&format!("+{}", format_duration(loss.seconds)), at, 8.0, self.palette.ink));
        }
    }
}
