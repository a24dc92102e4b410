//! The problem's trains: the workings, then the closures, with the overlaps that each may have.

use std::collections::BTreeMap;

use super::Context;
use super::closures::Closure;
use super::course::Course;
use super::exemptions::{self, Exemption, Originals};
use super::present::Overlap;
use crate::dispatch::{self, Use};
use crate::railway::{Coupled, TrainId};

impl Context<'_> {
    /// The courses as trains of the problem, then those of the closures, with every exemption in force.
    pub(super) fn take_trains(
        self,
        courses: &mut [Course],
        closures: &[Closure],
        coupled: &[Coupled],
        names: &mut Vec<String>,
    ) -> (Vec<dispatch::Train>, Originals) {
        let positions: BTreeMap<_, _> = (courses.iter().enumerate())
            .filter_map(|(index, course)| course.past.as_ref().map(|_| (course.working(), index)))
            .collect();
        let both = |workings: [TrainId; 2]| Some([*positions.get(&workings[0])?, *positions.get(&workings[1])?]);
        let (first_marker, first_queue) = (self.inventory.resources().len(), names.len());
        for (workings, trains) in self.present.queues.iter().filter_map(|&pair| Some((pair, both(pair)?))) {
            let [leader, follower] = workings.map(|working| &self.scenario.trains[working].name);
            names.push(format!("the way of {follower} behind {leader}"));
            keep_order(courses, trains, Use { resource: names.len() - 1, release: 0 });
        }

        let (closure_trains, mut exemptions) = self.closure_trains(closures, courses, names);
        exemptions.extend(self.coupling_exemptions(coupled, courses));
        for Overlap { resource, holds } in &self.present.overlaps {
            let Some(trains) = both(holds.map(|(working, _)| working)) else { continue };
            let mut resources = Vec::from_iter(*resource);
            if resource.is_none() {
                let ahead = &courses[trains[0]].operations[courses[trains[0]].current()..];
                resources.extend(ahead.iter().flat_map(|op| &op.uses).map(|held| held.resource));
                // Connections and pinned orders still bind.
                resources.retain(|resource| !(first_marker..first_queue).contains(resource));
                resources.sort_unstable();
                resources.dedup();
            }
            let hold = |side: usize, resource| (trains[side], courses[trains[side]].holding(resource, holds[side].1));
            let exemption = |resource| Exemption { resource, holds: [hold(0, resource), hold(1, resource)] };
            exemptions.extend(resources.into_iter().map(exemption));
        }
        let own = courses.iter_mut().map(|course| course.take_train(self.scenario));
        let mut trains: Vec<_> = own.chain(closure_trains).collect();
        let originals = exemptions::apply(&mut trains, names, &exemptions);
        (trains, originals)
    }
}

/// The leader holds a marker while it is in its block, and the follower needs that to leave.
fn keep_order(courses: &mut [Course], [leader, follower]: [usize; 2], marker: Use) {
    let in_block = |course: &Course| {
        let head = course.marks[course.current()].head();
        let here = move |op: &usize| course.marks[*op].head() == head && course.marks[*op].is_on_network();
        (course.current()..course.operations.len()).filter(here).collect::<Vec<_>>()
    };
    for op in in_block(&courses[leader]) {
        courses[leader].operations[op].uses.push(marker);
    }
    let (waiting, course) = (in_block(&courses[follower]), &mut courses[follower]);
    let mut leaving: Vec<_> = waiting.iter().flat_map(|&op| course.operations[op].successors.clone()).collect();
    leaving.sort_unstable();
    leaving.dedup();
    for op in leaving.into_iter().map(|op| op as usize) {
        if !waiting.contains(&op) && course.marks[op].is_on_network() {
            course.operations[op].uses.push(marker);
        }
    }
}
