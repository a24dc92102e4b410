//! What the benchmarks reach for. It is no part of the API.

use std::error::Error;
use std::sync::Arc;

#[cfg(feature = "gui")]
pub use crate::app::Probe;
use crate::railway::{Severity, random_disruption};
use crate::{Scenario, railway};

/// The timetable on a number of days in a row, with the general disruption of a seed.
pub fn disrupted(file: &str, days: i64, seed: u64) -> Result<Scenario, Box<dyn Error>> {
    let mut scenario = Scenario::open(file)?;
    run_on_more_days(&mut scenario.0, days);
    scenario.0.disrupt(random_disruption(&scenario.0, Severity::General, seed));
    Ok(scenario)
}

pub(crate) fn run_on_more_days(scenario: &mut railway::Scenario, days: i64) {
    let trains = scenario.trains.clone();
    for day in 1..days {
        let first = scenario.trains.len();
        for train in &trains {
            let mut copy = (**train).clone();
            copy.name = format!("{} +{day}", copy.name);
            copy.shift(day * 24 * 3600);
            copy.forms.iter_mut().for_each(|turn| turn.train += first);
            scenario.trains.push(Arc::new(copy));
        }
    }
}
