//! How a working's stages follow each other once measures give it a choice of ways.
//!
//! The stages then form a directed acyclic graph, in topological order. Those that are committed by
//! "now" come first and keep their numbers. With no forks, each stage leads to the next in the list.

use smallvec::{SmallVec, smallvec};

use super::itinerary::Stage;
use super::precedence::Gate;
use crate::dispatch::Use;
use crate::railway::Measure;

#[derive(Clone, Debug, Default)]
pub struct Forks {
    /// One for each stage, or none at all.
    pub stages: Vec<Fork>,
    pub starts: Vec<Start>,
    /// So many stages lead on to the next one's first track whether or not a move joins them: the past did.
    pub given: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Fork {
    /// The stage of the booked working that it is, or that it stands in for.
    pub booked: usize,
    /// A stage in the section from which it is entered.
    pub before: usize,
    pub onward: SmallVec<[usize; 2]>,
    /// Copies of the stage, to which a train that has stopped here changes without moving.
    pub turns: Vec<usize>,
    pub is_turn: bool,
    /// The working may leave the network after it.
    pub ends: bool,
    /// What entering it decides.
    pub choice: Choice,
    /// The markers of events at the stages that can follow.
    pub awaited: Vec<Use>,
}

/// Measures that are taken together, and what they add to the objective.
#[derive(Clone, Debug, Default)]
pub struct Choice {
    pub measures: Vec<Measure>,
    pub cost: i64,
}

/// A way onto the network.
#[derive(Clone, Debug, Default)]
pub struct Start {
    /// None if the whole working is cancelled.
    pub stages: SmallVec<[usize; 2]>,
    pub gates: Vec<Gate>,
    pub choice: Choice,
    /// The marker of another working's unit, which it needs.
    pub unit: Option<usize>,
}

impl Choice {
    pub fn add(&mut self, measure: Measure, cost: i64) {
        self.measures.push(measure);
        self.cost += cost;
    }
}

impl Forks {
    pub const NONE: &Self = &Self { stages: Vec::new(), starts: Vec::new(), given: 0 };

    pub fn onward(&self, stage: usize, count: usize) -> SmallVec<[usize; 2]> {
        match self.stages.get(stage) {
            Some(fork) => fork.onward.clone(),
            None if stage + 1 < count => smallvec![stage + 1],
            None => SmallVec::new(),
        }
    }

    pub fn before(&self, stage: usize) -> usize {
        self.stages.get(stage).map_or_else(|| stage - 1, |fork| fork.before)
    }

    pub fn turns(&self, stage: usize) -> &[usize] {
        self.stages.get(stage).map_or(&[], |fork| &fork.turns)
    }

    pub fn cost(&self, stage: usize) -> i64 {
        self.stages.get(stage).map_or(0, |fork| fork.choice.cost)
    }

    /// Lets each marker be held for as long as its event can still come.
    pub fn spread_markers(&mut self, stages: &[Stage]) {
        for stage in (0..self.stages.len()).rev() {
            let fork = &self.stages[stage];
            self.stages[stage].awaited = self.markers_from(stages, fork.onward.iter().chain(&fork.turns));
        }
    }

    /// The markers of the events at some stages, and after them.
    pub fn markers_from<'a>(&self, stages: &[Stage], firsts: impl Iterator<Item = &'a usize>) -> Vec<Use> {
        let from = |&first: &usize| {
            stages[first].until_arrival.iter().chain(&stages[first].until_departure).chain(&self.stages[first].awaited)
        };
        let mut markers: Vec<_> = firsts.flat_map(from).copied().collect();
        markers.sort_unstable_by_key(|marker| marker.resource);
        markers.dedup();
        markers
    }
}
