//! A schedule as the start of a solve, with the connections broken that its times break.

use super::Lowered;
use super::course::Phase;
use crate::railway::{Scenario, Schedule, Seconds};

impl Lowered {
    /// As [`Self::events`], whose routes keep every connection.
    pub fn start_from(&self, scenario: &Scenario, schedule: &Schedule) -> Vec<Vec<(usize, Seconds)>> {
        let mut routes = self.events(scenario, schedule);
        // For each marker, the train that holds it from the start, and when that releases it.
        let mut released = vec![None; self.problem.resources.len()];
        for (index, (route, train)) in routes.iter().zip(&self.problem.trains).enumerate() {
            train.operations[0].uses.iter().for_each(|held| released[held.resource] = Some((index, 0)));
            for (&(op, _), &(_, end)) in route.iter().zip(&route[1..]) {
                for held in &train.operations[op].uses {
                    released[held.resource] = released[held.resource]
                        .map(|own| if own.0 == index { (index, end + held.release) } else { own });
                }
            }
        }
        for (index, ((route, train), course)) in
            routes.iter_mut().zip(&self.problem.trains).zip(&self.courses).enumerate()
        {
            for position in 1..route.len() {
                let ((before, _), (op, time)) = (route[position - 1], route[position]);
                let Phase::Gate { index: gate, kept: true } = course.marks[op].phase else { continue };
                let is_too_soon =
                    |resource: usize| released[resource].is_some_and(|(holder, end)| holder != index && end > time);
                let mut ways = train.operations[before].successors.iter().map(|&next| next as usize);
                let broken = ways.find(|&next| course.marks[next].phase == Phase::Gate { index: gate, kept: false });
                let is_broken = train.operations[op].uses.iter().any(|held| is_too_soon(held.resource));
                route[position].0 = broken.filter(|_| is_broken).unwrap_or(op);
            }
        }
        routes
    }
}
