//! Checking a scenario, one of its plans, or a problem.

use std::path::Path;

use super::error::{Error, Result};
use super::problem::Problem;
use super::scenario::{Scenario, no_longer_fits};
use crate::analysis::{self, Deadlock, Survey};
use crate::formats;
use crate::inference::DAY_BEFORE_MARK;
use crate::railway::{self, Level, Train};
use crate::solver::{Clash, clashes};

/// What is wrong with a plan, or with the forecast: each train's timetable under the disruptions, as if it ran alone.
///
/// ```
/// let findings = stairway::Scenario::open("stairway-basics")?.check();
/// assert_eq!((findings.trains, findings.conflicts[0].size_s), (2, Some(65)));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Findings {
    /// In the order of their starts.
    pub conflicts: Vec<Conflict>,
    /// Each says in words who waits for whom.
    pub deadlocks: Vec<String>,
    /// The same deadlocks as data.
    pub deadlock_cycles: Vec<Vec<Wait>>,
    /// The trains that are held up for good behind a deadlock, without being part of one.
    pub stuck: Vec<String>,
    /// Times that are too short, impossible routes, and stated rules that do not hold, in words.
    pub faults: Vec<String>,
    /// The same faults as data.
    pub fault_details: Vec<Fault>,
    /// How many of the service day's own trains run.
    pub trains: usize,
    /// How many more left before its midnight.
    pub trains_from_day_before: usize,
    /// How many stations and junctions there are.
    pub timing_points: usize,
    /// How many blocks there are, or resources in a [`Problem`].
    pub blocks: usize,
    /// How many platforms there are.
    pub platforms: usize,
    /// How much of the network came from a map or railML. `None` if it was made without.
    pub surveyed: Option<Surveyed>,
    csv: Option<String>,
}

/// What a network has from a map or railML. See [`Findings`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Surveyed {
    /// Main signals.
    pub signals: usize,
    /// Without diamonds. A slip counts once.
    pub switches: usize,
    /// The length of all its tracks.
    pub track_m: u64,
}

/// Two trains' blocking times overlap, or a train uses a closed track. See [`Findings`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// `following`, `opposing`, `crossing` or `closure`; in a [`Problem`], `overlap`.
    pub kind: &'static str,
    /// One or two names.
    pub trains: Vec<String>,
    /// The names of the blocks and crossings.
    pub blocks: Vec<String>,
    /// Its start, in seconds from the service day's midnight.
    pub from_s: i64,
    /// Its end.
    pub to_s: i64,
    /// The delay that clears it. A [`Problem`]'s conflicts have none.
    pub size_s: Option<i64>,
    /// All of it in a sentence.
    pub message: String,
}

/// One train's part in a deadlock: it waits for what the next of its cycle holds. See [`Findings`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Wait {
    /// Its name.
    pub train: String,
    /// The block that the train before it in the cycle needs.
    pub holds: String,
    /// The block that it needs.
    pub waits_for: String,
}

/// Something that a train cannot do as it is booked. See [`Findings`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// A word for programs to match on, as in the JSON of `stairway check`.
    pub kind: &'static str,
    /// The train's name.
    pub train: String,
    /// All of it in a sentence.
    pub message: String,
}

/// An import marks them, since one may also have started after midnight.
fn is_from_day_before(train: &Train) -> bool {
    train.origin().departure.0 < 0 || train.name.ends_with(DAY_BEFORE_MARK)
}

pub(super) fn cycle(deadlock: &Deadlock) -> Vec<Wait> {
    let wait = |wait: &analysis::Wait| Wait {
        train: wait.train.clone(),
        holds: wait.holds.clone(),
        waits_for: wait.waits_for.clone(),
    };
    deadlock.waits.iter().map(wait).collect()
}

impl Findings {
    /// Whether nothing is wrong.
    pub fn is_clear(&self) -> bool {
        self.conflicts.is_empty() && self.deadlocks.is_empty() && self.faults.is_empty()
    }

    /// Writes a scenario's conflicts as CSV. Fails for those of a [`Problem`].
    pub fn save_csv(&self, path: impl AsRef<Path>) -> Result<()> {
        let csv = self.csv.as_ref().ok_or_else(|| Error::invalid("only a railway's conflicts are written as CSV"))?;
        formats::write_atomically(path.as_ref(), csv.as_bytes()).map_err(Error::write)
    }

    fn of(survey: &Survey) -> Self {
        let (scenario, deadlocks) = (survey.scenario(), survey.deadlocks());
        let conflict = |conflict: &analysis::Conflict| Conflict {
            kind: conflict.kind.name(),
            trains: conflict.trains().map(|train| scenario.trains[train].name.clone()).collect(),
            blocks: conflict.resource_names(scenario),
            from_s: conflict.window.from.0,
            to_s: conflict.window.to.0,
            size_s: Some(conflict.size),
            message: conflict.describe(scenario),
        };
        let fault = |fault: &analysis::Fault| Fault {
            kind: fault.kind.name(),
            train: scenario.trains[fault.train].name.clone(),
            message: fault.describe(scenario),
        };
        let from_day_before = scenario.running().filter(|&train| is_from_day_before(&scenario.trains[train])).count();
        let fault_details: Vec<_> = survey.faults().iter().map(fault).collect();
        Self {
            conflicts: survey.conflicts().iter().map(conflict).collect(),
            deadlocks: deadlocks.iter().map(Deadlock::describe).collect(),
            deadlock_cycles: deadlocks.iter().map(cycle).collect(),
            stuck: survey.stuck().iter().map(|&train| scenario.trains[train].name.clone()).collect(),
            faults: fault_details.iter().map(|fault| fault.message.clone()).collect(),
            fault_details,
            trains: scenario.running().count() - from_day_before,
            trains_from_day_before: from_day_before,
            timing_points: scenario.network.points.len(),
            blocks: scenario.network.block_count(),
            platforms: scenario.network.platform_count(),
            surveyed: railway::Surveyed::of(&scenario.network)
                .map(|railway::Surveyed { signals, switches, track }| Surveyed { signals, switches, track_m: track }),
            csv: Some(formats::conflicts_csv(survey)),
        }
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
        self.check_at(Level::Block)
    }

    /// Finds the conflicts of the forecast, at either level.
    pub fn check_at(&self, level: Level) -> Findings {
        Findings::of(&Survey::forecast(&self.0, level))
    }

    /// Finds the conflicts of one of its [plans](Self::plans), at that plan's level. There are none
    /// until the scenario changes under the plan.
    ///
    /// Fails if there is no such plan, or if its trains and tracks are no longer the scenario's.
    pub fn check_plan(&self, name: &str) -> Result<Findings> {
        let survey = Survey::of_schedule(&self.0, &self.plan(name)?.schedule).ok_or_else(|| no_longer_fits(name))?;
        Ok(Findings::of(&survey))
    }
}

impl Problem {
    /// Finds the conflicts with each train alone on its first route, as early as it can run.
    pub fn check(&self) -> Findings {
        let problem = &self.problem;
        let conflict = |Clash { from, to, resource, trains }| {
            let ([first, second], resource) =
                (trains.map(|train| problem.trains[train].name.clone()), problem.resources[resource].clone());
            Conflict {
                kind: "overlap",
                message: format!("{first} and {second} both hold {resource} from {from} s to {to} s"),
                trains: vec![first, second],
                blocks: vec![resource],
                from_s: from,
                to_s: to,
                size_s: None,
            }
        };
        Findings {
            conflicts: clashes(problem).into_iter().map(conflict).collect(),
            trains: problem.trains.len(),
            blocks: problem.resources.len(),
            ..Findings::default()
        }
    }
}
