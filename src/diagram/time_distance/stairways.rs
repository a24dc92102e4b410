//! The stairways of the time-distance diagram.

use ecolor::Color32;
use rustc_hash::FxHashSet;

use super::{Stairways, TimeDistance};
use crate::diagram::{Projection, Scene, Shape, Span, Target};
use crate::railway::{Resource, SectionId, TrainId};

/// With more steps than this in view, their edges would only darken the chart.
const MOST_EDGES: usize = 2500;
/// The strength of a step that has nothing to do with the selection. Without an edge, it cannot be seen.
const FAINT: f32 = 0.025;

impl TimeDistance<'_> {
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
            self.axis.resource(network, resource).filter(|span| is_drawn && span.meets(projection.camera.distance))
        };
        let extents: Vec<Option<Span>> = self.survey.inventory().resources().iter().map(extent).collect();
        let (window, mut boxes) = (projection.window(), Vec::with_capacity(32 * trains.len()));
        for &train in trains.iter().filter(|&&train| self.is_wanted(train)) {
            let (survey, is_selected) = (self.survey_of(train), self.is_selected(train));
            let (Some(working), colour) = (survey.working_of(train), self.palette.train(self.scenario(), train)) else {
                continue;
            };
            for (index, step) in survey.stairways()[working].steps.iter().enumerate() {
                let Some(span) =
                    extents[step.number].filter(|_| step.train == train && step.blocked.overlap(window).is_some())
                else {
                    continue;
                };
                let strength = match (is_selected, self.selected.is_empty(), self.stairways) {
                    (true, ..) => 0.3,
                    (_, false, _) if shared.contains(&step.number) => 0.14,
                    (_, true, Stairways::All) => 0.085,
                    (_, false, Stairways::All) => FAINT,
                    _ => continue,
                };
                // A station's tracks have their own names, so they follow the train, not the filter.
                if matches!(step.resource.section(), SectionId::At(_)) || self.passes_filter(step) {
                    boxes.push((
                        Target::Step { working, step: index },
                        projection.area(step.blocked, span),
                        colour,
                        strength,
                    ));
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
