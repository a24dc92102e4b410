//! Where one more train can go.

use std::time::Duration;

use crate::analysis::Survey;
use crate::analysis::paths::{Fit, Path, Wish, paths};
use crate::api::clock::{seconds, time};
use crate::api::error::{Error, Result};
use crate::api::options::Options;
use crate::api::scenario::Scenario;
use crate::api::timetable::{Call, booked};
use crate::railway::{Edit, Network, Train};

/// Finds where one more train can go.
///
/// ```
/// use stairway::{Options, Scenario, study::PathStudy};
///
/// let mut line = Scenario::double_track(&[("Ash", 0.0), ("Birch", 6.0)])?;
/// line.add_train("Stopper", &[("Ash", "07:00"), ("Birch", "07:06")])?;
/// let paths = PathStudy::new(&["Ash", "Birch"], "07:00").run(&line, &Options::default())?;
/// paths[0].add_to(&mut line)?;
/// assert!(line.trains().count() == 2 && line.check().is_clear());
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PathStudy {
    /// Where the train stops, from its origin to its destination.
    pub stops: Vec<String>,
    /// Its earliest departure.
    pub from: String,
    /// Its latest departure. By default, an hour later.
    pub to: Option<String>,
    /// By default, the scenario's first.
    pub class: Option<String>,
    /// The least time at each stop on the way: a minute by default.
    pub dwell: Duration,
    /// `Extra` by default.
    pub name: String,
}

/// One answer of a [`PathStudy`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TrainPath {
    /// When it leaves, in seconds from the service day's midnight.
    pub departure_s: i64,
    /// When it arrives.
    pub arrival_s: i64,
    /// The time that it loses to other trains on the way.
    pub lost_s: i64,
    /// For a free path, how much later it could leave. `None` if others must make room for it.
    pub room_s: Option<i64>,
    /// How many others it delays.
    pub trains_delayed: usize,
    /// By how much in all.
    pub delay_to_others_s: i64,
    /// How it fits, in words.
    pub message: String,
    /// Its times and tracks.
    pub calls: Vec<Call>,
    train: Train,
}

impl PathStudy {
    /// For a train with these stops that leaves no earlier than a time.
    pub fn new(stops: &[impl AsRef<str>], from: &str) -> Self {
        let stops = stops.iter().map(|stop| stop.as_ref().into()).collect();
        Self { stops, from: from.into(), to: None, class: None, dwell: Duration::from_mins(1), name: "Extra".into() }
    }

    /// The free paths, the best first. If there are none, those for which `best` makes room at the least cost.
    ///
    /// Fails on an unknown name, and if the train could not run even alone.
    pub fn run(&self, scenario: &Scenario, options: &Options) -> Result<Vec<TrainPath>> {
        let class = match &self.class {
            Some(name) => scenario.class(name)?,
            None if scenario.0.classes.is_empty() => return Err(Error::refused("the scenario has no class of train")),
            None => 0.into(),
        };
        let from = time(&self.from)?;
        let wish = Wish {
            name: self.name.clone(),
            class,
            stops: self.stops.iter().map(|name| scenario.point(name)).collect::<Result<_>>()?,
            dwell: seconds(self.dwell)?,
            leaves: [from, self.to.as_deref().map_or(Ok(from + 3600), time)?],
        };
        let survey = Survey::forecast(&scenario.0, options.level.unwrap_or_default());
        let found = paths(&survey, &wish, &options.settings).map_err(Error::refused)?;
        Ok(found.into_iter().map(|path| TrainPath::of(&scenario.0.network, path)).collect())
    }
}

impl TrainPath {
    fn of(network: &Network, path: Path) -> Self {
        let (room_s, trains_delayed, delay_to_others_s) = match path.fit {
            Fit::Free { room } => (Some(room), 0, 0),
            Fit::Forced { trains, delay } => (None, trains, delay),
        };
        Self {
            departure_s: path.train.window().from.0,
            arrival_s: path.train.window().to.0,
            lost_s: path.lost,
            room_s,
            trains_delayed,
            delay_to_others_s,
            message: path.describe_fit(),
            calls: booked(network, &path.train),
            train: path.train,
        }
    }

    /// Adds the train to the scenario in which it was found. Fails if that has other tracks or classes by now.
    pub fn add_to(&self, scenario: &mut Scenario) -> Result<()> {
        let network = &scenario.0.network;
        let exists = |call: &crate::railway::Call| {
            let on_line = |leg: crate::railway::Leg| {
                network.lines.get(leg.line).is_some_and(|line| leg.track < line.section.tracks.len())
            };
            let at_point =
                network.points.get(call.point).is_some_and(|point| call.track < point.section.tracks.len().max(1));
            at_point && call.leg.is_none_or(on_line)
        };
        let fits = self.train.class < scenario.0.classes.len_idx()
            && self.train.calls.iter().all(exists)
            && booked(network, &self.train) == self.calls;
        if !fits {
            return Err(Error::refused("the path was found on another network"));
        }
        scenario.edit(&Edit::AddTrain(self.train.clone()))
    }
}
