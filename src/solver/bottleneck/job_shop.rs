//! The Shifting Bottleneck loop: sequence the costliest resource, fix that, and go on to the next.
//!
//! Invariant: the fixed sequences leave the graph acyclic, and its heads are their earliest times.
//! Cost: each bottleneck takes a pass over the graph, and is quadratic in each resource's visits.
//! Source: Adams, Balas and Zawack (1988); Pinedo and Singer (1999); Khosravi (2013).

use super::jobs::{Jobs, Urgency};
use super::tails::{self, Tails};
use super::variants::{Reoptimise, Rule};
use super::{carlier, rules};
use crate::solver::best;
use crate::solver::model::{Model, Timestamp};
use crate::solver::orders::{Checkpoint, Orders, VisitId};
use crate::solver::outcome::{Bottleneck, Ending};
use crate::solver::task::Task;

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
    JobShop::new(task, Orders::new(model)?).run(model, subproblem, scheme)
}

/// A bottleneck, and the order that it was given.
#[derive(Clone)]
struct Fixed {
    resource: usize,
    urgency: Urgency,
    sequence: Vec<VisitId>,
    before: Checkpoint,
}

pub struct JobShop<'a> {
    task: &'a Task<'a>,
    orders: Orders<'a>,
    fixed: Vec<Fixed>,
}

impl<'a> JobShop<'a> {
    pub fn new(task: &'a Task<'a>, orders: Orders<'a>) -> Self {
        Self { task, orders, fixed: Vec::new() }
    }

    /// Offers the plan. After too many dead ends, `best` repairs it on the routes of `model`.
    pub fn run(mut self, model: &Model, subproblem: Subproblem, scheme: Reoptimise) -> Result<(), Ending> {
        let (task, finished) = (self.task, self.sequence_all(subproblem, scheme));
        let own = self.orders.graph.model.plan(self.orders.starts());
        if finished {
            task.offer(own);
        } else {
            task.go_on()?;
            let why = "It ran into dead ends that backing up did not get it out of";
            let repaired = best::complete(task, model, &own).ok_or_else(|| Ending::GaveUp(format!("{why}.")))?;
            task.offer_finished_by(repaired, best::NAME);
            task.note(format!(
                "{why}, so best repaired the plan: trains that still clashed were put back in one by one."
            ));
        }
        task.add_bottlenecks(self.into_bottlenecks());
        Ok(())
    }

    /// Winds the graph back through its bottlenecks, to see which trains each one moved.
    fn into_bottlenecks(mut self) -> Vec<Bottleneck> {
        let (model, mut bottlenecks) = (self.orders.graph.model, Vec::new());
        while let Some(Fixed { resource, urgency, before, .. }) = self.fixed.pop() {
            let moved = self.orders.trains_moved_since(before);
            self.orders.undo(before);
            let starts = moved.into_iter().flat_map(|train| model.ops_of(train));
            bottlenecks.push(Bottleneck {
                resource,
                time: self.orders.first_overlap(resource).map_or(0, Timestamp::second),
                cost: urgency.cost,
                saving: None,
                before: model.plan(starts.map(|op| (op, self.orders.graph.head(op)))),
            });
        }
        bottlenecks.reverse();
        bottlenecks
    }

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
