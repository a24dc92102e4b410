//! Closures, as trains that are fixed in time.

use std::collections::BTreeMap;

use smallvec::smallvec;

use super::course::Course;
use super::{Context, Level};
use crate::dispatch::{Operation, Train, Use};
use crate::railway::{Effect, Inventory, Resource, Scenario, Time, Window};

/// For each closed resource's number, its windows: in order, and merged where they meet.
pub type Closed = BTreeMap<usize, Vec<Window>>;

pub fn closures(scenario: &Scenario, inventory: &Inventory, level: Level) -> Closed {
    let network = &*scenario.network;
    let mut closed = Closed::new();
    for effect in scenario.effects() {
        let Effect::Closure { place, window } = *effect else { continue };
        for (number, &resource) in inventory.resources().iter().enumerate() {
            let covered = match (level, resource) {
                (Level::Block, Resource::Block(track, block)) => place.covers(network, track, block),
                (Level::Section, Resource::Track(track)) => place.is_on(track),
                _ => false,
            };
            if covered {
                closed.entry(number).or_default().push(window.unwrap_or(Window::ALWAYS));
            }
        }
    }
    for windows in closed.values_mut() {
        windows.sort_by_key(|window| window.from);
        windows.dedup_by(|next, kept| {
            let meets = next.from <= kept.to;
            if meets {
                *kept = kept.union(*next);
            }
            meets
        });
    }
    closed
}

impl Context<'_> {
    /// One train for each closed window. Routes already avoid what is closed throughout.
    pub(super) fn closure_trains(self, closed: &Closed, courses: &mut [Course], names: &mut Vec<String>) -> Vec<Train> {
        let now = self.scenario.now.unwrap_or(Time::MIN);
        let mut trains = Vec::new();
        for (&number, windows) in closed.iter().filter(|(_, windows)| windows[..] != [Window::ALWAYS]) {
            // Trains take a resource this long after their blocking time starts, so closures do too.
            let lead = self.lead(self.inventory.resources()[number]);
            let resource = self.spare_train_on(number, courses, names).unwrap_or(number);
            for window in windows.iter().filter(|window| window.to > now) {
                let (from, to) = ((window.from + lead).max(now).0, (window.to + lead).0);
                let uses = smallvec![Use { resource, release: 0 }];
                let operations = vec![
                    Operation { start_lb: Time::MIN.0, successors: smallvec![1], ..Operation::default() },
                    Operation {
                        start_lb: from,
                        start_ub: Some(from),
                        uses,
                        successors: smallvec![2],
                        ..Operation::default()
                    },
                    Operation { start_lb: to, start_ub: Some(to), ..Operation::default() },
                ];
                trains.push(Train { name: format!("the closure of {}", names[number]), operations });
            }
        }
        trains
    }

    /// A closure cannot evict a train that holds the resource now. It then closes a twin of the
    /// resource, which every train but that one needs as well.
    fn spare_train_on(self, resource: usize, courses: &mut [Course], names: &mut Vec<String>) -> Option<usize> {
        let now = self.scenario.now?;
        let holds_now = |op: &Operation| {
            op.start_ub.is_some_and(|start| start <= now.0) && op.uses.iter().any(|held| held.resource == resource)
        };
        let spared = courses.iter().position(|course| course.operations.iter().any(holds_now))?;
        let twin = names.len();
        names.push(format!("{} while closed", names[resource]));
        for (_, course) in courses.iter_mut().enumerate().filter(|&(index, _)| index != spared) {
            for op in &mut course.operations {
                let held = op.uses.iter().find(|held| held.resource == resource).copied();
                op.uses.extend(held.map(|held| Use { resource: twin, ..held }));
            }
        }
        Some(twin)
    }
}
