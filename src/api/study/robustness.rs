//! How well a timetable holds up under small random delays.

use std::fmt;
use std::time::Duration;

use crate::analysis::Request;
use crate::analysis::robustness::{self, Risk, Risks, Study};
use crate::api::clock::{duration, seconds};
use crate::api::error::{Error, Result};
use crate::api::options::Options;
use crate::api::scenario::Scenario;

/// Simulates many days of small random delays, each dispatched by a method: `fcfs-safe` by default.
///
/// ```
/// use stairway::{Options, Scenario, study::RobustnessStudy};
///
/// let mut study = RobustnessStudy::default();
/// study.days = 20;
/// let robustness = study.run(&Scenario::open("london-bridge")?, &Options::default(), |_| {})?;
/// assert!(robustness.punctuality.mean > 0.5);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct RobustnessStudy {
    /// How many days to draw.
    pub days: usize,
    /// The share of trains that start late, from 0 to 1, and their mean delay.
    pub late_starts: (f64, Duration),
    /// The share of stops that take longer, and by how much on average.
    pub long_dwells: (f64, Duration),
}

/// The answer of a [`RobustnessStudy`]. It prints as a summary.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Robustness {
    /// How many days were simulated.
    pub days: usize,
    /// On these, the method found no plan, and no train counts as punctual.
    pub days_without_plan: usize,
    /// The share of trains that were punctual.
    pub punctuality: Estimate,
    /// For each train and day.
    pub mean_delay_s: f64,
    /// The part of the mean delay that trains would not have had alone.
    pub mean_knock_on_s: f64,
    /// The one that others waited longest for comes first.
    pub trains: Vec<TrainRecord>,
    /// Each section, and the seconds a day that trains waited for it, the longest first.
    pub places: Vec<(String, f64)>,
    /// Why days had no plan.
    pub notes: Vec<String>,
    result: robustness::Robustness,
}

/// A mean over days, in a [`Robustness`].
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The mean.
    pub mean: f64,
    /// Half the width of its 95 % confidence interval.
    pub margin: f64,
}

/// One train's mean day, in a [`Robustness`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct TrainRecord {
    /// Its name.
    pub train: String,
    /// The share of days on which it was punctual.
    pub punctuality: f64,
    /// At its destination.
    pub mean_delay_s: f64,
    /// The part of that which it would not have had alone.
    pub mean_knock_on_s: f64,
    /// How long other trains waited for it.
    pub waiting_caused_s: f64,
}

impl Default for RobustnessStudy {
    fn default() -> Self {
        let Study { days, risks, .. } = Study::default();
        let [late_starts, long_dwells] = [risks.start, risks.dwell].map(|risk| (risk.chance, duration(risk.mean)));
        Self { days, late_starts, long_dwells }
    }
}

fn risk((chance, mean): (f64, Duration)) -> Result<Risk> {
    if !(0.0..=1.0).contains(&chance) {
        return Err(Error::invalid("a share must be from 0 to 1"));
    }
    Ok(Risk { chance, mean: seconds(mean)? })
}

impl RobustnessStudy {
    /// `on_day` is told how many days are done. The options' seed draws the days; a cancel leaves out the rest.
    ///
    /// Fails as [`Infeasible`](crate::ErrorKind::Infeasible) if some train has no way through on any day.
    pub fn run(&self, scenario: &Scenario, options: &Options, on_day: impl Fn(usize) + Sync) -> Result<Robustness> {
        let study = Study {
            days: self.days,
            risks: Risks { start: risk(self.late_starts)?, dwell: risk(self.long_dwells)? },
            request: Request { method: options.method.unwrap_or(Study::default().request.method), ..options.request() },
        };
        Ok(Robustness::of(scenario, study.run(&scenario.0, &on_day).map_err(Error::infeasible)?))
    }
}

impl Robustness {
    fn of(Scenario(scenario): &Scenario, result: robustness::Robustness) -> Self {
        let trains = result.trains.iter().map(|(train, record)| TrainRecord {
            train: scenario.trains[*train].name.clone(),
            punctuality: record.punctual_days as f64 / result.days.len().max(1) as f64,
            mean_delay_s: result.daily(record.delay),
            mean_knock_on_s: result.daily(record.knock_on),
            waiting_caused_s: result.daily(record.waiting_caused),
        });
        let places =
            result.places.iter().map(|&(place, waiting)| (scenario.network.section_name(place), result.daily(waiting)));
        Self {
            days: result.days.len(),
            days_without_plan: result.days.len() - result.planned_days(),
            punctuality: estimate(result.punctuality()),
            mean_delay_s: result.mean_delay(),
            mean_knock_on_s: result.mean_knock_on(),
            trains: trains.collect(),
            places: places.collect(),
            notes: result.notes.clone(),
            result,
        }
    }

    /// How much more punctual it is than another timetable, day by day on the same draws.
    pub fn gain_over(&self, other: &Self) -> Estimate {
        estimate(self.result.gain_over(&other.result))
    }

    /// The other timetable's figures and the gain over it, in words.
    pub fn compare_with(&self, other: &Self) -> String {
        self.result.compare_with(&other.result)
    }
}

fn estimate(robustness::Estimate { mean, margin }: robustness::Estimate) -> Estimate {
    Estimate { mean, margin }
}

impl fmt::Display for Robustness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.result.fmt(f)
    }
}
