//! What the benchmarks reach for. It is no part of the API.

use std::error::Error;
use std::hint::black_box;
use std::sync::Arc;
use std::time::{Duration, Instant};

use crate::analysis::{Request, repair};
#[cfg(feature = "gui")]
pub use crate::app::Probe;
use crate::dispatch::check;
use crate::dynamics::{Dynamics, Limit, Path};
use crate::railway::{Class, Level, Routes, Severity, Stock, StockKind, lower, random_disruption};
use crate::solver::{self, Method, Settings};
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

/// How long the fastest run of a freight train takes to work out, over 100 km with 400 gradients and 50 speed limits.
pub fn time_long_run() -> Duration {
    let class =
        Class { length: 600, top_speed: 100, stock: Some(Stock::Generic(StockKind::Freight)), ..Class::new("") };
    let gradients = (0..400).map(|own| (250 * own, 10.0 * f64::from(own).sin())).collect();
    let limits =
        (0..50).map(|own| Limit { from: 2000 * own, to: 2000 * (own + 1), speed: 22.0 + 8.0 * f64::from(own).cos() });
    let (path, began) = (Path { length: 100_000, limits: limits.collect(), gradients }, Instant::now());
    black_box(Dynamics::new(class.traction(), path).run(&[]));
    began.elapsed()
}

/// How long it takes to drive the first plan of `best`.
pub fn time_driving(scenario: &Scenario) -> Result<Duration, Box<dyn Error>> {
    let (lowered, settings) = (
        lower(&scenario.0, Level::Block, Routes::Free)?,
        Settings { work_limit: Some(0), ..Settings::for_one_thread() },
    );
    let (plan, _) = solver::solve(&lowered.problem, Method::Best, &settings, &|_| {}).plan.ok_or("there is no plan")?;
    let began = Instant::now();
    black_box(lowered.drive(&scenario.0, &lowered.wait_at_platforms(&plan))?);
    Ok(began.elapsed())
}

/// The objective of the best plan at fixed speed, of that plan once it is driven, and of `best` under driving.
pub fn driving_gain(scenario: &Scenario) -> Result<[i64; 3], Box<dyn Error>> {
    let (lowered, settings) = (
        lower(&scenario.0, Level::Block, Routes::Free)?,
        Settings { work_limit: Some(5000), ..Settings::for_one_thread() },
    );
    let (plan, fixed) =
        solver::solve(&lowered.problem, Method::Best, &settings, &|_| {}).plan.ok_or("there is no plan")?;
    let driven = check(&lowered.problem, &lowered.drive(&scenario.0, &lowered.wait_at_platforms(&plan))?.plan)?;
    let judged = repair(&scenario.0, &Request { settings, ..Request::default() }, &|_| {}).objective;
    Ok([fixed, driven, judged.ok_or("there is no driven plan")?])
}
