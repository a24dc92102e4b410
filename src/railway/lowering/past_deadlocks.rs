//! Trains that the past has put in each other's way for good.
//!
//! Reported positions are rough, and a forecast that is taken as fact ignores other trains, so such
//! states are common. Each is resolved by the first of these that works:
//!
//! 1. The trains take other tracks.
//! 2. They give up what they have claimed ahead, and take other tracks if they still have to.
//! 3. The last to have come passes the others, for as few sections as will do. Every plan says so.

use std::collections::BTreeSet;

use super::closures::Closure;
use super::course::{Course, Extent};
use super::deadlock_search::{Standing, Verdict};
use super::itinerary::Itinerary;
use super::present::Overlap;
use super::{Context, Present, Routes, couplings};
use crate::railway::{Coupled, TrainId};

/// How many moves all the searches may look at together. It is a count, so that results repeat.
const MOST_MOVES: u64 = 10_000_000;
/// How many stages ahead a train is followed. It then counts as gone, so a deadlock found is real.
const HORIZON: usize = 60;

impl Present {
    pub(super) fn resolve_deadlocks(&mut self, context: Context<'_>, closures: &[Closure], under_way: &[Itinerary]) {
        let coupled = context.scenario.coupled();
        let mut resolver = Resolver { context, closures, coupled, under_way, present: self, budget: MOST_MOVES };
        let mut courses: Vec<_> = (0..under_way.len()).map(|train| resolver.preferred_course(train)).collect();
        let (mut cleared, mut rerouted) = (BTreeSet::new(), Vec::<Vec<usize>>::new());
        while let Some(group) = resolver.find_deadlock(&courses, &mut cleared) {
            // Detours that were found apart may not work together.
            let linked = rerouted.iter().filter(|own| own.iter().any(|train| group.contains(train)));
            let changed: Vec<_> =
                linked.flatten().chain(&group).copied().collect::<BTreeSet<_>>().into_iter().collect();
            if resolver.reroute(&changed) {
                if rerouted.contains(&changed) {
                    // A pin or a closure bars the detour, and is then what makes the scenario infeasible.
                    cleared.insert(group);
                    continue;
                }
                rerouted.push(changed.clone());
            } else if resolver.give_up_claims(&changed) || resolver.let_pass(&group, &courses) {
                rerouted.retain(|own| !own.iter().any(|train| changed.contains(train)));
            } else {
                cleared.insert(group);
                continue;
            }
            changed.iter().for_each(|&train| courses[train] = resolver.preferred_course(train));
            cleared.retain(|own| !own.iter().any(|train| changed.contains(train)));
        }
    }
}

/// Trains are positions in `under_way`.
struct Resolver<'a> {
    context: Context<'a>,
    closures: &'a [Closure],
    coupled: Vec<Coupled>,
    under_way: &'a [Itinerary],
    present: &'a mut Present,
    budget: u64,
}

impl Resolver<'_> {
    fn context(&self) -> Context<'_> {
        Context { present: self.present, ..self.context }
    }

    fn itinerary(&self, train: usize) -> Itinerary {
        let mut itinerary = self.under_way[train].clone();
        self.present.give_up_claims(&mut itinerary);
        itinerary
    }

    /// The route that methods with fixed routes take, up to the horizon.
    fn preferred_course(&self, train: usize) -> Course {
        let (context, itinerary) = (self.context(), self.itinerary(train));
        let forecast = context.pinned_forecast(&itinerary);
        let routed = context.routed_course(itinerary.clone(), forecast.as_ref(), self.closures, Routes::Fixed);
        let routed = routed.map(|(course, _)| Itinerary { stages: course.stages, past: course.past });
        context.course(within_horizon(routed.unwrap_or(itinerary)))
    }

    fn free_course(&self, train: usize) -> Course {
        let mut itinerary = self.itinerary(train);
        couplings::mark(&self.coupled, &mut itinerary.stages);
        self.context().choose_tracks(&mut itinerary, &[], Routes::Free).ok();
        self.context().course(within_horizon(itinerary))
    }

    fn standing(&self, mut courses: Vec<Course>) -> Standing {
        let operations = courses.iter().map(Course::current).collect();
        let mut names = vec![String::new(); self.context.inventory.resources().len()];
        Standing { trains: self.context().take_trains(&mut courses, &[], &self.coupled, &mut names).0, operations }
    }

    fn search(&mut self, courses: Vec<Course>) -> Verdict {
        let all: Vec<_> = (0..courses.len()).collect();
        self.standing(courses).search(&all, &mut self.budget)
    }

    /// Trains in a deadlock, from which none can be left out.
    fn find_deadlock(&mut self, courses: &[Course], cleared: &mut BTreeSet<Vec<usize>>) -> Option<Vec<usize>> {
        let standing = self.standing(courses.to_vec());
        let mut is_deadlock = |group: &[usize]| matches!(standing.search(group, &mut self.budget), Verdict::Deadlock);
        let mut group = standing.suspects().into_iter().find(|group| {
            let is_new = !cleared.contains(group);
            is_new && (is_deadlock(group) || !cleared.insert(group.clone()))
        })?;
        let whole = group.clone();
        for train in whole.iter().rev() {
            let rest: Vec<_> = group.iter().copied().filter(|other| other != train).collect();
            if rest.len() > 1 && is_deadlock(&rest) {
                group = rest;
            }
        }
        if cleared.contains(&group) {
            cleared.insert(whole);
            return self.find_deadlock(courses, cleared);
        }
        Some(group)
    }

    /// Returns whether any had a claim.
    fn give_up_claims(&mut self, group: &[usize]) -> bool {
        let claims = group.iter().map(|&train| self.itinerary(train)).filter_map(|itinerary| {
            let past = itinerary.past.as_ref().filter(|past| past.claim > past.head)?;
            Some((itinerary.working(), past.head))
        });
        let claims: Vec<_> = claims.collect();
        self.present.claims.extend(claims.iter().copied());
        !claims.is_empty()
    }

    /// Returns whether other tracks get the trains out.
    fn reroute(&mut self, group: &[usize]) -> bool {
        let courses: Vec<_> = group.iter().map(|&train| self.free_course(train)).collect();
        let Verdict::Clear(moves) = self.search(courses.clone()) else { return false };
        for (member, course) in courses.iter().enumerate() {
            let marks = moves.iter().filter(|&&(own, _)| own == member).map(|&(_, op)| course.marks[op]);
            let tracks = marks.filter(|mark| mark.is_on_network()).map(|mark| (mark.stage, mark.track));
            self.present.detours.insert(course.working(), tracks.collect());
        }
        true
    }

    /// Returns whether that gets the trains out.
    fn let_pass(&mut self, group: &[usize], courses: &[Course]) -> bool {
        let head = |train: usize| courses[train].marks[courses[train].current()];
        let entered = |&train: &usize| {
            let first =
                courses[train].marks.iter().position(|mark| mark.is_on_network() && mark.stage == head(train).stage);
            first.zip(courses[train].past.as_ref()).map(|(op, past)| past.starts[op])
        };
        let mut order = group.to_vec();
        order.sort_by_key(|train| std::cmp::Reverse(entered(train)));
        let through = |train: usize, stage: usize| (courses[train].working(), Extent::Through(stage));
        let (last, known) = (order[0], self.present.overlaps.len());
        for stage in head(last).stage..courses[last].stages.len() {
            let passed = order[1..].iter().map(|&other| through(other, courses[other].stages.len() - 1));
            let overlap = |other| Overlap { resource: None, holds: [through(last, stage), other] };
            self.present.overlaps.extend(passed.map(overlap));
            if matches!(self.search(group.iter().map(|&train| courses[train].clone()).collect()), Verdict::Clear(_)) {
                let trains: Vec<TrainId> =
                    order.iter().map(|&train| courses[train].stages[head(train).stage].train).collect();
                self.present.deadlocks.push(trains);
                return true;
            }
            self.present.overlaps.truncate(known);
        }
        false
    }
}

fn within_horizon(mut itinerary: Itinerary) -> Itinerary {
    itinerary.stages.truncate(itinerary.past.as_ref().map_or(0, |past| past.head.stage) + HORIZON);
    itinerary
}
