//! Shifting Bottleneck: sequence the costliest resource, fix that, and go on to the next.
//!
//! One loop serves every rule and scheme of re-optimisation, and the classical method too.

mod carlier;
mod jobs;
pub mod routing;
mod rules;
mod tails;

use super::best;
use super::method::{Reoptimise, Rule};
use super::model::Model;
use super::orders::{Checkpoint, Orders, VisitId};
use super::outcome::Ending;
use super::task::Task;
use jobs::{Jobs, Urgency};
use tails::Tails;

/// After backing up from this many dead ends, the plan is repaired instead.
const MAX_DEAD_ENDS: usize = 40;

/// How one resource is sequenced on its own.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Subproblem {
    ByRule(Rule),
    /// Exactly, for the least largest lateness.
    Classic,
}

pub fn run(task: &Task<'_>, model: &Model, subproblem: Subproblem, scheme: Reoptimise) -> Result<(), Ending> {
    let mut shop = Shop { task, orders: Orders::new(model)?, fixed: Vec::new() };
    let finished = shop.sequence_all(subproblem, scheme);
    conclude(task, model, &shop.orders, finished)
}

/// Offers the plan, after repairing it if the method did not get through.
fn conclude(task: &Task<'_>, model: &Model, orders: &Orders<'_>, finished: bool) -> Result<(), Ending> {
    let own = orders.graph.model.plan(orders.starts());
    if finished {
        task.offer(own);
        return Ok(());
    }
    task.go_on()?;
    let why = "It ran into dead ends that backing up did not get it out of";
    task.offer(best::complete(task, model, &own).ok_or_else(|| Ending::GaveUp(format!("{why}.")))?);
    task.note(format!("{why}, so the plan was repaired: trains that still clashed were put back in one by one."));
    Ok(())
}

/// A bottleneck, and the order that it was given.
#[derive(Clone)]
struct Fixed {
    resource: usize,
    urgency: Urgency,
    sequence: Vec<VisitId>,
    before: Checkpoint,
}

struct Shop<'a> {
    task: &'a Task<'a>,
    orders: Orders<'a>,
    fixed: Vec<Fixed>,
}

impl Shop<'_> {
    /// Returns whether no two trains clash any more. A resource on which none do needs no sequence.
    fn sequence_all(&mut self, subproblem: Subproblem, scheme: Reoptimise) -> bool {
        let mut dead_ends = 0;
        loop {
            let open: Vec<_> =
                (0..self.orders.graph.model.resources).filter(|&resource| self.orders.has_overlap(resource)).collect();
            if open.is_empty() {
                return true;
            }
            let Some((urgency, resource, sequence)) = self.bottleneck(&open, subproblem) else { return false };
            if !self.fix(resource, urgency, &sequence) {
                dead_ends += 1;
                if dead_ends > MAX_DEAD_ENDS || !self.back_up(resource, subproblem) {
                    return false;
                }
            } else if urgency.cost > 0 || subproblem == Subproblem::Classic {
                self.reoptimise(resource, subproblem, scheme);
            }
        }
    }

    /// The costliest of some resources, with its sequence. None if the time is up.
    fn bottleneck(&self, resources: &[usize], subproblem: Subproblem) -> Option<(Urgency, usize, Vec<VisitId>)> {
        let tails = Tails::of(self.task, &self.orders.graph, subproblem == Subproblem::Classic)?;
        let assess = |&resource: &usize| {
            let jobs = Jobs::new(&self.orders, &tails, self.orders.visitors(resource));
            let sequence = match subproblem {
                Subproblem::ByRule(rule) => rules::sequence(&jobs, rule, self.task.settings.look_ahead),
                Subproblem::Classic => carlier::sequence(self.task, &jobs),
            };
            let urgency = jobs.urgency(&jobs.ends(&sequence), &tails);
            (urgency, resource, sequence.into_iter().map(|job| jobs.all[job].visit).collect())
        };
        let assessed = resources.iter().take_while(|_| !self.task.must_stop()).map(assess);
        assessed
            .max_by_key(|&(urgency, resource, _)| (urgency, std::cmp::Reverse(resource)))
            .filter(|_| !self.task.must_stop())
    }

    /// Passes over each pick that would close a cycle. Returns false at a dead end.
    fn fix(&mut self, resource: usize, urgency: Urgency, sequence: &[VisitId]) -> bool {
        let before = self.orders.checkpoint();
        if self.orders.sequence(self.task, sequence).is_err() {
            self.orders.undo(before);
            return false;
        }
        self.fixed.push(Fixed { resource, urgency, sequence: self.orders.by_heads(resource), before });
        true
    }

    fn sequence_one(&mut self, resource: usize, subproblem: Subproblem) -> bool {
        self.bottleneck(&[resource], subproblem)
            .is_some_and(|(urgency, _, sequence)| self.fix(resource, urgency, &sequence))
    }

    /// Gives up the latest bottlenecks until this resource can be sequenced.
    fn back_up(&mut self, resource: usize, subproblem: Subproblem) -> bool {
        while let Some(last) = self.fixed.pop() {
            self.orders.undo(last.before);
            if self.sequence_one(resource, subproblem) {
                return true;
            }
        }
        false
    }

    fn reoptimise(&mut self, newest: usize, subproblem: Subproblem, scheme: Reoptimise) {
        let rounds = match scheme {
            Reoptimise::Never => 0,
            Reoptimise::Once | Reoptimise::Rejecting => 1,
            Reoptimise::Thrice => 3,
        };
        let subproblem = if (subproblem, scheme) == (Subproblem::ByRule(Rule::Asg), Reoptimise::Once) {
            Subproblem::ByRule(Rule::Atc)
        } else {
            subproblem
        };
        for round in 0..rounds {
            if round > 0 && self.orders.cost() == 0 {
                return;
            }
            let mut others: Vec<_> = self
                .fixed
                .iter()
                .filter(|fixed| round > 0 || fixed.resource != newest)
                .map(|fixed| (fixed.urgency, fixed.resource))
                .collect();
            others.sort_by(|a, b| b.cmp(a));
            for (_, resource) in others {
                self.sequence_again(resource, subproblem, scheme == Reoptimise::Rejecting);
            }
        }
    }

    fn sequence_again(&mut self, resource: usize, subproblem: Subproblem, reject_worse: bool) {
        let Some(position) =
            self.fixed.iter().position(|fixed| fixed.resource == resource).filter(|_| !self.task.must_stop())
        else {
            return;
        };
        let before = self.measure(subproblem);
        let later = self.fixed.split_off(position + 1);
        let Some(old) = self.fixed.pop() else { return };
        self.orders.undo(old.before);
        for kept in &later {
            self.fix(kept.resource, kept.urgency, &kept.sequence);
        }
        let (without, count) = (self.orders.checkpoint(), self.fixed.len());
        if !self.sequence_one(resource, subproblem) || (reject_worse && self.measure(subproblem) > before) {
            self.orders.undo(without);
            self.fixed.truncate(count);
            self.fix(resource, old.urgency, &old.sequence);
        }
    }

    /// What the method minimises, with the orders so far.
    fn measure(&self, subproblem: Subproblem) -> i64 {
        match subproblem {
            Subproblem::ByRule(_) => self.orders.cost(),
            Subproblem::Classic => tails::largest_lateness(&self.orders.graph),
        }
    }
}
