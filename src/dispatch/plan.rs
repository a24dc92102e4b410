//! A plan: when each operation on each train's route starts.

use super::Seconds;

/// The order of the events counts within one second: a resource is freed before it is taken.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Plan {
    pub events: Vec<Event>,
}

/// A train starts an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Event {
    pub time: Seconds,
    pub train: usize,
    pub operation: usize,
}

impl Plan {
    /// Each train's events, in order.
    pub fn by_train(&self, trains: usize) -> Vec<Vec<Event>> {
        let mut routes = vec![Vec::new(); trains];
        for &event in &self.events {
            routes[event.train].push(event);
        }
        routes
    }
}
