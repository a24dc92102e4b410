//! How well a timetable holds up: many days of small random delays, each dispatched by a method.

mod draws;
mod tally;
#[cfg(test)]
mod tests;

use std::cmp::Reverse;
use std::fmt;
use std::sync::atomic::{AtomicUsize, Ordering};

use index_vec::IndexVec;
use rayon::prelude::*;

use super::Request;
use crate::railway::{Blocked, Inventory, Scenario, Seconds, SectionId, TrainId, lower};
use crate::solver::{self, Method, Settings};
pub use draws::{Risk, Risks};
pub use tally::Record;
use tally::Tally;

/// How many standard errors hold 95 % of a normal distribution.
const CONFIDENCE: f64 = 1.96;

#[derive(Clone, Debug)]
pub struct Study {
    pub days: usize,
    pub risks: Risks,
    /// Its seed draws the days, its threads share them, and its time limit is for each one.
    pub request: Request,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Robustness {
    /// For each day, the share of trains that were punctual. None if the method found no plan.
    pub days: Vec<Option<f64>>,
    /// Each train that runs, the one that others waited longest for first.
    pub trains: Vec<(TrainId, Record)>,
    /// How long trains waited for each section, the longest first.
    pub places: Vec<(SectionId, Seconds)>,
    /// For each train, a band at each of its calls.
    pub bands: IndexVec<TrainId, Vec<Band>>,
    /// Why days had no plan.
    pub notes: Vec<String>,
}

/// How late a train arrives and leaves on half of the days at most, and on nine in ten.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Band {
    pub median: [Seconds; 2],
    pub ninetieth: [Seconds; 2],
}

/// A mean over days, give or take its 95 % confidence interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Estimate {
    pub mean: f64,
    pub margin: f64,
}

impl Default for Study {
    fn default() -> Self {
        Self { days: 200, risks: Risks::default(), request: Request { method: Method::FcfsSafe, ..Request::default() } }
    }
}

impl Study {
    /// `on_day` is told how many days are done. When cancelled, it returns those.
    pub fn run(&self, scenario: &Scenario, on_day: &(dyn Fn(usize) + Sync)) -> Result<Robustness, Blocked> {
        let Request { method, level, routes, ref settings, .. } = self.request;
        // A timetable is robust if it needs no measures.
        let scenario = &scenario.without_measures();
        let (lowered, inventory) = (lower(scenario, level, routes)?, Inventory::of(&scenario.network));
        let (done, day_settings) = (AtomicUsize::new(0), Settings { threads: 1, ..settings.clone() });
        let empty = || Tally::new(scenario, &lowered, &inventory);
        let start = || (empty(), lowered.problem.clone());
        let days = (0..self.days).par_bridge().filter(|_| !settings.cancel.is_cancelled());
        let tallies = days.fold(start, |(mut tally, mut problem), day| {
            let delays = self.risks.draw(scenario, settings.seed, day);
            lowered.add_delays(&mut problem, |train, call| delays[train][call]);
            let outcome = solver::solve(&problem, method, &day_settings, &|_| {});
            match outcome.plan {
                _ if settings.cancel.is_cancelled() => return (tally, problem),
                Some((plan, _)) => tally.add_day(day, &problem, &plan),
                None => {
                    tally.days.push((day, None));
                    tally.notes.push(format!("On some days, {method} ends with the status {}.", outcome.status));
                    tally.notes.extend(outcome.notes);
                }
            }
            on_day(done.fetch_add(1, Ordering::Relaxed) + 1);
            (tally, problem)
        });
        let tally = settings.in_thread_pool(|| tallies.map(|(tally, _)| tally).reduce(empty, Tally::merge));
        Ok(Robustness::of(scenario, tally))
    }
}

impl Robustness {
    fn of(scenario: &Scenario, mut tally: Tally<'_>) -> Self {
        let mut trains: Vec<_> = scenario.running().map(|id| (id, tally.trains[id])).collect();
        trains.sort_by_key(|(_, record)| Reverse(record.waiting_caused));
        let mut places: Vec<_> = tally.places.into_iter().collect();
        places.sort_by_key(|&(place, waiting)| (Reverse(waiting), place));
        tally.days.sort_unstable();
        tally.notes.sort();
        tally.notes.dedup();
        let share = |punctual: usize| if trains.is_empty() { 1.0 } else { punctual as f64 / trains.len() as f64 };
        let days = tally.days.iter().map(|(_, punctual)| punctual.map(share)).collect();
        Self {
            days,
            trains,
            places,
            bands: tally.lateness.iter().map(|days| bands(days)).collect(),
            notes: tally.notes,
        }
    }

    /// The days on which the method found a plan.
    pub fn planned_days(&self) -> usize {
        self.days.iter().flatten().count()
    }

    /// On a day with no plan, no train is punctual. The trains of one day share their luck, so
    /// the interval counts days, not trains.
    pub fn punctuality(&self) -> Estimate {
        Estimate::of(&self.days.iter().map(|day| day.unwrap_or(0.0)).collect::<Vec<_>>())
    }

    /// How much more punctual it is than another timetable, day by day on the same draws.
    pub fn gain_over(&self, other: &Self) -> Estimate {
        let gains = self.days.iter().zip(&other.days).map(|(own, other)| own.unwrap_or(0.0) - other.unwrap_or(0.0));
        Estimate::of(&gains.collect::<Vec<_>>())
    }

    /// The other timetable's figures and the gain over it, in words.
    pub fn compare_with(&self, other: &Self) -> String {
        let Estimate { mean, margin } = self.gain_over(other);
        format!(
            "The other timetable: {other}\nOn the same draws, this one gains {:+.1} ± {:.1} points.",
            100.0 * mean,
            100.0 * margin
        )
    }

    /// In seconds for each train and day.
    pub fn mean_delay(&self) -> f64 {
        self.mean(|record| record.delay)
    }

    /// The part of the mean delay that trains would not have had alone.
    pub fn mean_knock_on(&self) -> f64 {
        self.mean(|record| record.knock_on)
    }

    /// A sum over the days, as a mean for one.
    pub fn daily(&self, sum: Seconds) -> f64 {
        sum as f64 / self.planned_days().max(1) as f64
    }

    fn mean(&self, of: impl Fn(&Record) -> Seconds) -> f64 {
        self.daily(self.trains.iter().map(|(_, record)| of(record)).sum()) / self.trains.len().max(1) as f64
    }
}

impl fmt::Display for Robustness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Estimate { mean, margin }, days) = (self.punctuality(), self.days.len());
        write!(f, "{:.1} ± {:.1} % punctual over {days} days. ", 100.0 * mean, 100.0 * margin)?;
        write!(f, "The mean delay is {:.0} s, of which {:.0} s is knock-on.", self.mean_delay(), self.mean_knock_on())?;
        match days - self.planned_days() {
            0 => Ok(()),
            failed => write!(f, " Days with no plan, on which no train counts as punctual: {failed}."),
        }
    }
}

impl Estimate {
    fn of(samples: &[f64]) -> Self {
        let count = samples.len().max(1) as f64;
        let mean = samples.iter().sum::<f64>() / count;
        let variance = samples.iter().map(|sample| (sample - mean).powi(2)).sum::<f64>() / (count - 1.0);
        // One day says nothing of the spread.
        Self { mean, margin: if samples.len() < 2 { 1.0 } else { CONFIDENCE * (variance / count).sqrt() } }
    }
}

fn bands(days: &[Vec<[i32; 2]>]) -> Vec<Band> {
    let band = |call: usize| {
        let sorted = [0, 1].map(|event| {
            let mut lateness: Vec<_> = days.iter().map(|day| day[call][event]).collect();
            lateness.sort_unstable();
            lateness
        });
        let within = |percent: usize| {
            sorted.each_ref().map(|lateness| lateness[(lateness.len() * percent).div_ceil(100) - 1].into())
        };
        Band { median: within(50), ninetieth: within(90) }
    };
    (0..days.first().map_or(0, Vec::len)).map(band).collect()
}
