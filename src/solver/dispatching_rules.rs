//! `keep-order`, `fcfs` and `fcfs-safe`: the rules that dispatchers use, each played out by the simulation.

use super::definition::Definition;
use super::simulation::{self, Policy};

fn simulated(name: &str, title: &'static str, description: &'static str, policy: Policy) -> Definition {
    Definition::new(name, title, description, move |task, model| simulation::run(task, &model, policy))
}

pub fn keep_order() -> Definition {
    simulated("keep-order", "Keep order", "Keeps the timetable's tracks and order, and only retimes", Policy::KeepOrder)
}

pub fn first_come() -> Definition {
    let description = "The train that has waited longest goes first; it can deadlock";
    simulated("fcfs", "First come, first served", description, Policy::FirstCome).rerouting()
}

pub fn first_come_safe() -> Definition {
    let description = "The same, but holds back a move that leads to a deadlock";
    simulated("fcfs-safe", "First come, first served (safe)", description, Policy::FirstComeSafe).rerouting()
}
