//! The stairways of the time-distance diagram.

use ecolor::Color32;
use rustc_hash::FxHashSet;
use smallvec::SmallVec;

use super::{Stairways, TimeDistance};
use crate::diagram::{Projection, Scene, Shape, Span, Target};
use crate::railway::{Resource, Seconds, SectionId, Step, TrainId};

/// With more steps than this in view, their edges would only darken the chart.
const MOST_EDGES: usize = 2500;
/// The strength of a step that has nothing to do with the selection. Without an edge, it cannot be seen.
const FAINT: f32 = 0.025;
/// A usual step is at least this many points long, or none is drawn. Print is finer than a screen.
const SHORTEST_STEP: f64 = 4.0;
const SHORTEST_PRINTED_STEP: f64 = 2.3;
/// However short the steps, they are drawn as if the usual one took this many seconds.
const LEAST_USUAL_STEP: Seconds = 104;

impl TimeDistance<'_> {
    /// Whether the corridor's usual step can be made out. It is the median of a sample that no panning changes.
    pub(super) fn are_steps_visible(&self, projection: &Projection) -> bool {
        const WORKINGS: usize = 40;
        const STEPS: usize = 200;
        let all = self.survey.stairways();
        let sample = all.iter().step_by(all.len() / WORKINGS + 1).flat_map(|own| own.steps.iter().take(STEPS));
        let is_drawn = |step: &&Step| matches!(step.resource, Resource::Block(track, _) if matches!(track.section, SectionId::Line(line) if self.axis.line(line).is_some()));
        let mut lengths: Vec<_> = sample.filter(is_drawn).map(|step| step.blocked.length()).collect();
        lengths.sort_unstable();
        let usual = lengths.get(lengths.len() / 2).map_or(LEAST_USUAL_STEP, |&own| own.max(LEAST_USUAL_STEP));
        let shortest = if self.palette.is_printed { SHORTEST_PRINTED_STEP } else { SHORTEST_STEP };
        usual as f64 >= shortest * projection.seconds_per_point()
    }

    pub(super) fn draw_stairways(&self, scene: &mut Scene, projection: &Projection, trains: &[TrainId]) {
        if self.stairways == Stairways::None {
            return;
        }
        let (network, tracer) = (&*self.scenario().network, self.tracer());
        let selected_steps = trains
            .iter()
            .filter(|&&train| self.is_selected(train))
            .flat_map(|&train| self.survey_of(train).steps_of(train));
        let shared: FxHashSet<usize> = selected_steps.map(|step| step.number).collect();
        let extent = |&resource: &Resource| {
            let is_drawn = tracer.is_block(resource) || matches!(resource, Resource::Crossing(..));
            let span = self.axis.resource(network, resource).filter(|_| is_drawn);
            let spans = span.into_iter().flat_map(|span| self.axis.at_both_ends(resource.section(), span));
            spans.filter(|span| span.meets(projection.camera.distance)).collect()
        };
        let extents: Vec<SmallVec<[Span; 1]>> = self.survey.inventory().resources().iter().map(extent).collect();
        let (window, mut boxes) = (projection.window(), Vec::with_capacity(32 * trains.len()));
        for &train in trains.iter().filter(|&&train| self.is_wanted(train)) {
            let (survey, is_selected) = (self.survey_of(train), self.is_selected(train));
            let (Some(working), colour) = (survey.working_of(train), self.palette.train(self.scenario(), train)) else {
                continue;
            };
            for (index, step) in survey.stairways()[working].steps.iter().enumerate() {
                let spans = &extents[step.number];
                if spans.is_empty() || step.train != train || step.blocked.overlap(window).is_none() {
                    continue;
                }
                let strength = match (is_selected, self.selected.is_empty(), self.stairways) {
                    (true, ..) => 0.3,
                    (_, false, _) if shared.contains(&step.number) => 0.14,
                    (_, true, Stairways::All) => 0.085,
                    (_, false, Stairways::All) => FAINT,
                    _ => continue,
                };
                // A station's tracks have their own names, so they follow the train, not the filter.
                if matches!(step.resource.section(), SectionId::At(_)) || self.passes_filter(step) {
                    let target = Target::Step { working, step: index };
                    boxes.extend(
                        spans.iter().map(|&span| (target, projection.area(step.blocked, span), colour, strength)),
                    );
                }
            }
        }
        let has_edges = boxes.len() <= MOST_EDGES;
        // Boxes of few trains, or that cover little of the plot, hardly pile up, so they can be stronger.
        let covered = boxes.iter().map(|(_, rect, ..)| rect.area()).sum::<f32>() / projection.rect.area();
        let boost = if self.selected.is_empty() {
            (0.3 / covered).max(12.0 / trains.len() as f32).clamp(1.0, 2.4)
        } else {
            1.0
        };
        for (target, rect, colour, strength) in
            boxes.into_iter().filter(|&(.., strength)| has_edges || strength > FAINT)
        {
            let strength = strength * boost;
            let edge =
                if has_edges || strength > 0.25 { colour.gamma_multiply(1.5 * strength) } else { Color32::TRANSPARENT };
            scene.add_for(target, Shape::Box { rect, fill: colour.gamma_multiply(strength), edge });
        }
    }
}
