//! A plan: when each operation on each train's route starts.

use super::{Problem, Seconds};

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
    /// Each train's lateness at the last of its operations at which lateness costs.
    pub fn delays(&self, problem: &Problem) -> Vec<Seconds> {
        let mut delays = vec![0; problem.trains.len()];
        for event in &self.events {
            let costs = problem.trains[event.train].operations[event.operation].costs.iter();
            if let Some(due) = costs.filter(|cost| cost.coeff > 0).map(|cost| cost.threshold).min() {
                delays[event.train] = (event.time - due).max(0);
            }
        }
        delays
    }

    /// Each train's events, in order.
    pub fn by_train(&self, trains: usize) -> Vec<Vec<Event>> {
        let mut routes = vec![Vec::new(); trains];
        for &event in &self.events {
            routes[event.train].push(event);
        }
        routes
    }
}
