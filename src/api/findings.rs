//! Checking a scenario.

use super::Scenario;
use crate::analysis::{self, Deadlock, Survey};
use crate::railway::Level;

/// What is wrong with the forecast: each train's timetable under the disruptions, as if it ran alone.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// In the order of their starts.
    pub conflicts: Vec<Conflict>,
    /// Each says in words who waits for whom.
    pub deadlocks: Vec<String>,
    /// Runs and stops that are too short, impossible routes and broken connections, in words.
    pub faults: Vec<String>,
}

/// Two trains' blocking times overlap, or a train uses a closed track.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// `following`, `opposing`, `crossing` or `closure`.
    pub kind: &'static str,
    /// One or two names.
    pub trains: Vec<String>,
    /// The names of the blocks and crossings.
    pub blocks: Vec<String>,
    /// Its start, in seconds from the service day's midnight.
    pub from_s: i64,
    /// Its end.
    pub to_s: i64,
}

impl Findings {
    /// Whether nothing is wrong.
    pub fn is_clear(&self) -> bool {
        self.conflicts.is_empty() && self.faults.is_empty()
    }
}

impl Scenario {
    /// Finds the conflicts of the forecast, at block level.
    ///
    /// ```
    /// let findings = stairway::Scenario::open("stairway-basics")?.check();
    /// assert_eq!(findings.conflicts[0].trains, ["First", "Second"]);
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn check(&self) -> Findings {
        let (scenario, survey) = (&self.0, Survey::forecast(&self.0, Level::Block));
        let conflict = |conflict: &analysis::Conflict| Conflict {
            kind: conflict.kind.name(),
            trains: conflict.trains().map(|train| scenario.trains[train].name.clone()).collect(),
            blocks: conflict.resource_names(scenario),
            from_s: conflict.window.from.0,
            to_s: conflict.window.to.0,
        };
        Findings {
            conflicts: survey.conflicts().iter().map(conflict).collect(),
            deadlocks: survey.deadlocks().iter().map(Deadlock::describe).collect(),
            faults: survey.faults().iter().map(|fault| fault.describe(scenario)).collect(),
        }
    }
}
