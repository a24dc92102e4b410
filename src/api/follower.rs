//! Following a file of GTFS Realtime messages, with a new plan after each.

use std::path::PathBuf;
use std::time::Duration;

use super::error::{Error, Result};
use super::opening::Content;
use super::options::Options;
use super::realtime::Realtime;
use super::scenario::Scenario;
use super::solution::Solution;
use crate::analysis::{Request, changes, replan};
use crate::formats::realtime::{Message, Watcher};

/// Follows a file that another program keeps replacing with GTFS Realtime messages. After each, it plans again from
/// the last plan, and changes that as little as it can.
///
/// ```
/// # use stairway::{Follower, Options, Scenario};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("updates.pb");
/// let scenario = Scenario::open("stairway-basics")?;
/// # scenario.save(&path)?;
/// let mut follower = Follower::new(scenario, &path);
/// let news = loop {
///     match follower.poll(&Options::default()) {
///         Some(news) => break news?,
///         None => std::thread::sleep(Follower::INTERVAL),
///     }
/// };
/// assert_eq!((news.realtime.matched, news.changes), (2, None));
/// assert!(follower.solution().is_some());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Follower {
    watcher: Watcher,
    scenario: Scenario,
    solution: Option<Solution>,
}

/// What a [`Follower`] has made of a new message.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Replanned {
    /// What the message said.
    pub realtime: Realtime,
    /// How many tracks and orders differ from the plan before, if there was one.
    pub changes: Option<usize>,
}

impl Follower {
    /// How long to wait between two polls.
    pub const INTERVAL: Duration = Watcher::INTERVAL;

    /// It reads nothing until it is polled.
    pub fn new(scenario: Scenario, path: impl Into<PathBuf>) -> Self {
        Self { watcher: Watcher::new(path), scenario, solution: None }
    }

    /// `None` unless the file is new, and has stayed as it is since the poll before.
    ///
    /// Fails if the message is half-written, stale or foreign, or if there is no plan. The last good plan then stays.
    pub fn poll(&mut self, options: &Options) -> Option<Result<Replanned>> {
        let message = self.watcher.poll()?;
        Some(message.map_err(Error::read).and_then(|message| self.take(&message, options)))
    }

    /// The last good plan.
    pub fn solution(&self) -> Option<&Solution> {
        self.solution.as_ref()
    }

    fn take(&mut self, message: &Message, options: &Options) -> Result<Replanned> {
        let (mut scenario, last) =
            (self.scenario.clone(), self.solution.as_ref().and_then(|own| own.report.schedule.as_ref()));
        let realtime = message.apply(&mut scenario.0, last).map(Realtime::of).map_err(Error::read)?;
        let report = replan(&scenario.0, &Request { start: last.cloned(), ..options.request() }, &|_| {});
        let Some(plan) = &report.schedule else {
            return Err(Error::no_plan(format!(
                "{}: there is no plan after it. {}",
                message.name,
                report.notes.join(" ")
            )));
        };
        let changes = last.map(|last| changes(&scenario.0, last, plan));
        self.solution = Some(Solution { content: Content::Scenario(scenario.clone()), report });
        self.scenario = scenario;
        Ok(Replanned { realtime, changes })
    }
}
