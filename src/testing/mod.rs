//! What the tests of several layers share. All of its data is invented.

pub mod driven_days;
pub mod operations;
pub mod oracle;
pub mod problems;
pub mod railways;
pub mod regulation;

use std::time::Duration;

use crate::analysis::{Report, Request, repair};
use crate::formats::{bundled, ron};
use crate::railway::{Effect, Level, Routes, Run, Scenario, Seconds, Time};
use crate::solver::{Method, Settings};

pub fn scenario(text: &str) -> Scenario {
    ron::read(text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

pub fn bundled(name: &str) -> Scenario {
    bundled::find(name).unwrap().load().unwrap()
}

pub fn time(text: &str) -> Time {
    text.parse().unwrap()
}

pub fn start_late(scenario: &mut Scenario, train: &str, by: Seconds) {
    let train = scenario.train_named(train).unwrap();
    scenario.disrupt([Effect::LateStart { train, by }.into()]);
}

/// Limited by work, so that a result does not depend on the machine.
pub fn settings() -> Settings {
    Settings { time_limit: Duration::from_secs(120), work_limit: Some(600), threads: 1, ..Settings::default() }
}

pub fn request(method: &str, routes: Routes) -> Request {
    Request { method: method.parse().unwrap(), level: Level::Block, routes, settings: settings(), start: None }
}

/// Any plan is also held against blocking times worked out without the lowering.
pub fn solve_with(scenario: &Scenario, request: &Request) -> Report {
    let report = repair(scenario, request, &|_| {});
    if let Some(schedule) = &report.schedule {
        let checked = oracle::check(scenario, schedule, &report.notes, oracle::ROUNDING);
        checked.unwrap_or_else(|rule| panic!("{}: {rule}", request.method));
    }
    report
}

pub fn solve(scenario: &Scenario, method: &str) -> Report {
    solve_with(scenario, &request(method, Routes::Free))
}

pub fn run_of<'a>(scenario: &Scenario, report: &'a Report, train: &str) -> &'a Run {
    let schedule = report.schedule.as_ref().unwrap_or_else(|| panic!("no plan: {report:?}"));
    schedule.run(scenario.train_named(train).unwrap()).unwrap()
}

pub fn method_names() -> impl Iterator<Item = String> {
    Method::all().map(|method| method.to_string())
}
