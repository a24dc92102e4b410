//! `ea`: decides the pair of visits with the smallest heads, the earlier first, until all are decided.
//!
//! Invariant: the graph has no cycle. A pair that closes one either way ends the method in a deadlock.
//! Cost: quadratic in the visits of a resource.
//! Source: Khosravi (2013).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::definition::Definition;
use super::model::Model;
use super::orders::{Orders, VisitId};
use super::outcome::Ending;
use super::task::Task;

pub fn definition() -> Definition {
    let description = "Settles pairs of trains from the earliest on, the earlier one first";
    Definition::new("ea", "Earliest arc", description, |task, model| run(task, &model))
}

fn run(task: &Task<'_>, model: &Model) -> Result<(), Ending> {
    let mut orders = Orders::new(model)?;
    // Heads only rise, so a visit whose head has gone stale is put back.
    let all = (0..model.resources).flat_map(|resource| orders.visitors(resource));
    let mut agenda: BinaryHeap<_> = all.map(|&id| Reverse((orders.head(id), id))).collect();
    while let Some(Reverse((head, first))) = agenda.pop() {
        task.go_on()?;
        if head == orders.head(first) {
            let others = orders.visitors(orders.visit(first).resource).iter().copied();
            let undecided = others.filter(|&other| !orders.is_decided(first, other));
            let Some(second) = undecided.min_by_key(|&other| orders.head(other)) else { continue };
            if orders.decide(first, second).is_err() {
                return Err(dead_end(&mut orders, first, second));
            }
        }
        agenda.push(Reverse((orders.head(first), first)));
    }
    task.offer(model.plan(orders.starts()));
    Ok(())
}

fn dead_end(orders: &mut Orders<'_>, first: VisitId, second: VisitId) -> Ending {
    match orders.deadlock(first, second) {
        Some(cycle) => Ending::Deadlock { cycles: vec![cycle], stuck: Vec::new(), halted: None },
        None => Ending::GaveUp("Its earlier choices leave no way to keep the fixed times.".into()),
    }
}
