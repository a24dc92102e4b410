//! A working's operations, and the one place in which its times are worked forward.

use std::collections::BTreeMap;

use super::itinerary::Stage;
use super::past::Past;
use crate::dispatch::{self, Operation};
use crate::railway::{Measure, Movement, Scenario, Seconds, Time, TrainId};

#[derive(Clone, Debug)]
pub struct Course {
    /// Along the way. With measures they fork, so only the marks say which stage follows which.
    pub stages: Vec<Stage>,
    pub past: Option<Past>,
    /// In the scenario's time. The first and the last are the entry and the exit.
    pub operations: Vec<Operation>,
    /// What each operation stands for.
    pub marks: Vec<Mark>,
    /// The measures that an operation decides. Wrong-line working shows in the tracks.
    pub measures: BTreeMap<usize, Vec<Measure>>,
    /// Its speed curves, once it has one route and has been driven.
    pub movements: Vec<Movement>,
}

#[derive(Clone, Copy, Debug)]
pub struct Mark {
    /// Where the head is: the stage, its track, and the block's position in the order met.
    pub stage: usize,
    pub track: usize,
    pub block: usize,
    pub phase: Phase,
    /// The furthest block claimed, and its track.
    pub claim: (Position, usize),
}

/// A block on a working's way: its stage, and how many blocks of that come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Position {
    pub stage: usize,
    pub block: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Phase {
    /// Not yet on the network.
    Before,
    /// The instant of entering a block: for a headway, a crossing, or a tail whose clearing depends on the track.
    Enter,
    Run,
    /// Starts with the arrival.
    Dwell,
    /// After the least stop, where a measure may end the train: it stands on, as whichever train it then is.
    Turn,
    /// The instant of finding that another train has been; `kept` is false if it does not wait.
    Gate {
        index: u16,
        kept: bool,
    },
    /// Off the network again.
    After,
}

/// For how long a working's hold is exempt.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Until the head leaves the block that it is in now.
    Standing,
    /// For the whole of each hold that it takes before the head leaves this stage.
    Through(usize),
    /// For the whole of each hold that it has in these stages, from the first to the last.
    Between(usize, usize),
}

impl Mark {
    pub fn head(self) -> Position {
        Position { stage: self.stage, block: self.block }
    }

    pub fn is_on_network(self) -> bool {
        !matches!(self.phase, Phase::Before | Phase::After)
    }
}

impl Course {
    /// The first train, by which the working is known.
    pub fn working(&self) -> TrainId {
        self.stages[0].train
    }

    /// The start of each operation, for the working alone and by its quickest route. `start` gets
    /// an operation and the earliest that the timetable and those before it allow, and has the last word.
    pub fn work_forward(&self, mut start: impl FnMut(usize, Time) -> Time) -> Vec<Time> {
        let mut times = vec![Time(Seconds::MAX); self.operations.len()];
        times[0] = Time::MIN;
        for (index, op) in self.operations.iter().enumerate() {
            times[index] = start(index, times[index].max(Time(op.start_lb)));
            for &next in &op.successors {
                times[next as usize] = times[next as usize].min(times[index] + op.min_duration);
            }
        }
        times
    }

    /// The earliest start of each operation, given the past.
    pub fn earliest(&self, now: Option<Time>) -> Vec<Time> {
        self.work_forward(|op, earliest| self.given_the_past(op, earliest, now))
    }

    /// When an operation has started by now, or else the earliest that it still can.
    pub fn given_the_past(&self, op: usize, earliest: Time, now: Option<Time>) -> Time {
        let started = self.past.as_ref().and_then(|past| past.starts.get(op).copied());
        started.unwrap_or(now.filter(|_| op > 0).map_or(earliest, |now| earliest.max(now)))
    }

    /// The operation that is under way now: the entry, if the working has not started.
    pub fn current(&self) -> usize {
        self.past.as_ref().map_or(0, |past| past.starts.len() - 1)
    }

    /// The operations in which the working holds a resource, within an extent.
    pub fn holding(&self, resource: usize, extent: Extent) -> Vec<usize> {
        let mut continues = vec![false; self.operations.len()];
        let mut holding = Vec::new();
        for (index, (op, mark)) in self.operations.iter().zip(&self.marks).enumerate() {
            let is_within = match extent {
                Extent::Standing => self.past.as_ref().is_some_and(|past| mark.head() <= past.head),
                Extent::Between(first, last) => (first..=last).contains(&mark.stage) || continues[index],
                Extent::Through(last) => mark.stage <= last || index <= self.current() || continues[index],
            };
            if is_within && op.uses.iter().any(|held| held.resource == resource) {
                holding.push(index);
                op.successors.iter().for_each(|&next| continues[next as usize] = true);
            }
        }
        if let Extent::Between(..) = extent {
            for (index, op) in self.operations.iter().enumerate().rev() {
                let leads_in = op.successors.iter().any(|&next| holding.contains(&(next as usize)));
                if leads_in && op.uses.iter().any(|held| held.resource == resource) && !holding.contains(&index) {
                    holding.push(index);
                }
            }
        }
        holding
    }

    /// Hands the operations over, as a train of the problem.
    pub fn take_train(&mut self, scenario: &Scenario) -> dispatch::Train {
        let names: Vec<_> = self
            .stages
            .chunk_by(|a, b| a.train == b.train)
            .map(|own| scenario.trains[own[0].train].name.as_str())
            .collect();
        dispatch::Train { name: names.join(" + "), operations: std::mem::take(&mut self.operations) }
    }
}
