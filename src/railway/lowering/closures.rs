//! Closures, as trains that are fixed in time.

use std::collections::BTreeMap;

use smallvec::{SmallVec, smallvec};

use super::course::{Course, Extent};
use super::exemptions::Exemption;
use super::{Context, Level, Present};
use crate::dispatch::{Operation, Train, Use};
use crate::railway::{Effect, Inventory, Place, Resource, Scenario, Time, Window};

/// For each closed resource's number, its windows: in order, and merged where they meet.
pub type Closed = BTreeMap<usize, Vec<Window>>;

/// One of the scenario's closures.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Closure {
    /// Its position among the scenario's disruptions.
    pub disruption: usize,
    pub resources: Vec<usize>,
    pub window: Window,
}

impl Closure {
    pub fn is_endless(&self) -> bool {
        self.window.to == Time::MAX
    }
}

/// When each resource is closed.
pub fn closures(scenario: &Scenario, inventory: &Inventory, level: Level) -> Closed {
    let mut closed = Closed::new();
    for closure in (Context { scenario, inventory, level, present: &Present::default() }).closures() {
        closure.resources.iter().for_each(|&resource| closed.entry(resource).or_default().push(closure.window));
    }
    closed.values_mut().for_each(merge);
    closed
}

pub fn merge(windows: &mut Vec<Window>) {
    windows.sort_by_key(|window| window.from);
    windows.dedup_by(|next, kept| {
        let meets = next.from <= kept.to;
        if meets {
            *kept = kept.union(*next);
        }
        meets
    });
}

impl Context<'_> {
    pub(super) fn closures(self) -> Vec<Closure> {
        let mut closures = Vec::new();
        for (disruption, listed) in self.scenario.disruptions.iter().enumerate().filter(|(_, listed)| listed.active) {
            let Effect::Closure { place, window } = listed.effect else { continue };
            let covers = |(_, resource): &(usize, &Resource)| match (self.level, **resource) {
                (Level::Block, Resource::Block(track, block)) => place.covers(&self.scenario.network, track, block),
                (Level::Section, Resource::Track(track)) => place.is_on(track),
                (Level::Block, Resource::Crossing(point, index)) => place == Place::crossing(point, index),
                _ => false,
            };
            let resources = self.inventory.resources().iter().enumerate().filter(covers).map(|(number, _)| number);
            let window = window.unwrap_or(Window::ALWAYS);
            closures.extend((window.length() > 0).then(|| Closure {
                disruption,
                resources: resources.collect(),
                window,
            }));
        }
        closures
    }

    /// One train for each closed window, to follow the courses' own, and the holds that each must let be.
    pub(super) fn closure_trains(
        self,
        closures: &[Closure],
        courses: &[Course],
        names: &[String],
    ) -> (Vec<Train>, Vec<Exemption>) {
        let now = self.scenario.now.unwrap_or(Time::MIN);
        // By resource, and then by the workings that run out of the closure.
        let mut closed: BTreeMap<usize, BTreeMap<Vec<_>, Vec<Window>>> = BTreeMap::new();
        // Routes already avoid what is closed throughout.
        for closure in closures.iter().filter(|closure| closure.window != Window::ALWAYS && closure.window.to > now) {
            for &resource in &closure.resources {
                let inside = self.present.inside(closure).collect();
                closed.entry(resource).or_default().entry(inside).or_default().push(closure.window);
            }
        }
        let (mut trains, mut exemptions) = (Vec::new(), Vec::new());
        for (resource, groups) in closed {
            let first = courses.len() + trains.len();
            for (inside, mut windows) in groups {
                merge(&mut windows);
                let others = first..courses.len() + trains.len();
                for window in windows {
                    let own = (courses.len() + trains.len(), vec![1]);
                    let spared = courses.iter().enumerate().filter(|(_, course)| course.past.is_some());
                    let spared = spared.map(|(train, course)| {
                        let last = inside.iter().find(|(working, _)| *working == course.working());
                        let extent = last.map_or(Extent::Standing, |&(_, stage)| Extent::Through(stage));
                        (train, course.holding(resource, extent))
                    });
                    let holds = spared.chain(others.clone().map(|train| (train, vec![1])));
                    exemptions.extend(holds.map(|hold| Exemption { resource, holds: [hold, own.clone()] }));
                    let name = format!("the closure of {}", names[resource]);
                    trains.push(Train { name, operations: self.closure_operations(resource, window) });
                }
            }
        }
        (trains, exemptions)
    }

    fn closure_operations(self, resource: usize, window: Window) -> Vec<Operation> {
        // Trains take a resource this long after their blocking time starts, so closures do too.
        let lead = self.inventory.resources()[resource].lead(&self.scenario.network);
        let at = |time: Time, uses, successors| {
            let start = (time + lead).0;
            Operation { start_lb: start, start_ub: Some(start), uses, successors, ..Operation::default() }
        };
        let entry = Operation { start_lb: Time::MIN.0, successors: smallvec![1], ..Operation::default() };
        let uses = smallvec![Use { resource, release: 0 }];
        if window.to == Time::MAX {
            // An exit never ends.
            vec![entry, at(window.from, uses, SmallVec::new())]
        } else {
            vec![entry, at(window.from, uses, smallvec![2]), at(window.to, SmallVec::new(), SmallVec::new())]
        }
    }
}
