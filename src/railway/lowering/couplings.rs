//! Coupled portions. Each holds its blocks against all other trains, but not against its partner.
//!
//! Their waits for each other are in [`precedence`](super::precedence).

use std::ops::RangeInclusive;

use super::Context;
use super::course::{Course, Extent};
use super::exemptions::Exemption;
use super::itinerary::Stage;
use crate::railway::{Coupled, Scenario, Step, TrainId};

impl Coupled {
    /// Whether two steps are those of the two portions, on their common way.
    pub fn covers(&self, scenario: &Scenario, [a, b]: [&Step; 2]) -> bool {
        // A hold may begin just before the common way, or end just after it.
        let is_own = |(train, calls): &(TrainId, RangeInclusive<usize>), step: &Step| {
            let (holder, call) = (&scenario.trains[step.train], step.call as usize);
            let forms_it = holder.forms.is_some_and(|turn| turn.train == *train) && call + 2 >= holder.calls.len();
            (step.train == *train && (calls.start().saturating_sub(1)..=calls.end() + 1).contains(&call))
                || (forms_it && *calls.start() == 0)
        };
        let [first, second] = &self.portions;
        self.sections.contains(&a.resource.section())
            && ((is_own(first, a) && is_own(second, b)) || (is_own(first, b) && is_own(second, a)))
    }

    /// The stages of a working in which one of the portions is coupled.
    fn stages_in(&self, side: usize, stages: &[Stage]) -> Option<RangeInclusive<usize>> {
        let (train, calls) = &self.portions[side];
        let is_own = |stage: &Stage| {
            let call = if stage.train == *train { stage.stretch.call } else { 0 };
            stage.trains().any(|own| own == *train)
                && calls.contains(&call)
                && (call > *calls.start() || !stage.is_line())
        };
        Some(stages.iter().position(is_own)?..=stages.iter().rposition(is_own)?)
    }
}

/// Keeps a working to one route wherever it is coupled, since its partner could not follow another.
pub fn mark(coupled: &[Coupled], stages: &mut [Stage]) {
    for (own, side) in coupled.iter().flat_map(|own| [(own, 0), (own, 1)]) {
        if let Some(range) = own.stages_in(side, stages) {
            stages[range].iter_mut().for_each(|stage| stage.is_coupled = true);
        }
    }
}

impl Context<'_> {
    pub(super) fn coupling_exemptions(self, coupled: &[Coupled], courses: &[Course]) -> Vec<Exemption> {
        let mut course_of = index_vec::index_vec![None; self.scenario.trains.len()];
        for (index, course) in courses.iter().enumerate().filter(|_| !coupled.is_empty()) {
            course.stages.iter().flat_map(Stage::trains).for_each(|train| course_of[train] = Some(index));
        }
        let mut exemptions = Vec::new();
        for own in coupled {
            let find = |side: usize| {
                let index = course_of[own.portions[side].0]?;
                Some((index, own.stages_in(side, &courses[index].stages)?))
            };
            let Some(sides) = find(0).zip(find(1)).map(<[_; 2]>::from) else { continue };
            let resources = self.inventory.resources().iter().enumerate();
            for (resource, _) in resources.filter(|(_, resource)| own.sections.contains(&resource.section())) {
                let holds = sides.each_ref().map(|(index, stages)| {
                    let extent = Extent::Between(*stages.start(), *stages.end());
                    (*index, courses[*index].holding(resource, extent))
                });
                exemptions.push(Exemption { resource, holds });
            }
        }
        exemptions
    }
}
