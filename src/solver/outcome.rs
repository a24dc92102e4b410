//! What a method reports, while it runs and when it ends.

use std::fmt;
use std::time::Duration;

use crate::dispatch::{Plan, Seconds};

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// There is a plan, and a proof that none is better.
    Optimal,
    /// There is a plan.
    Feasible,
    /// The method ran into a deadlock. Another may find a plan.
    Deadlock,
    /// There is a proof that no plan exists.
    Infeasible,
    /// The method ran out of time, or gave up.
    Unknown,
}

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    /// With its objective.
    pub plan: Option<(Plan, i64)>,
    pub lower_bound: Option<i64>,
    /// The name of the other method that completed or repaired the plan.
    pub finished_by: Option<&'static str>,
    /// In the order in which a Shifting Bottleneck method settled them.
    pub bottlenecks: Vec<Bottleneck>,
    pub deadlocks: Vec<Vec<Wait>>,
    /// The trains that are held up behind a deadlock, without being part of it.
    pub stuck: Vec<usize>,
    /// The events up to a deadlock. It is no plan, and is for showing where the trains halt.
    pub halted: Option<Plan>,
    pub first_plan: Option<Duration>,
    pub elapsed: Duration,
    pub notes: Vec<String>,
}

/// A place whose order a Shifting Bottleneck method settled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bottleneck {
    pub resource: usize,
    /// When trains compete for it.
    pub time: Seconds,
    /// The weighted delay that was put down to it when it was picked.
    pub cost: i64,
    /// By how much the objective fell, for a method that has a whole plan at each step.
    pub saving: Option<i64>,
    /// The events, until then, of only those trains that settling it moved.
    pub before: Plan,
}

/// One train's part in a deadlock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wait {
    pub train: usize,
    /// The operation that it cannot leave, and when it could have.
    pub operation: usize,
    pub since: Seconds,
    pub holds: usize,
    pub waits_for: usize,
}

/// Sent when the plan or the bound gets better.
#[derive(Clone, Copy, Debug)]
pub struct Progress<'a> {
    /// Only when it is new.
    pub plan: Option<&'a Plan>,
    pub objective: Option<i64>,
    pub lower_bound: Option<i64>,
    pub elapsed: Duration,
}

/// Why a method ended without a plan.
pub(super) enum Ending {
    /// Its time ran out, or it was cancelled.
    Stopped,
    Deadlock {
        cycles: Vec<Vec<Wait>>,
        stuck: Vec<usize>,
        halted: Option<Plan>,
    },
    Infeasible,
    GaveUp(String),
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Deadlock => "deadlock",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        })
    }
}
