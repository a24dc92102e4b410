//! What comes of a solve.

use std::path::Path;
use std::time::Duration;

use super::clock::duration;
use super::driving::Speed;
use super::error::{Error, Result};
use super::findings::{Wait, cycle};
use super::opening::Content;
use super::options::Options;
use super::order_sheet::OrderSheet;
use super::regulating::Measure;
use super::scenario::{Scenario, no_longer_fits};
use super::timetable::{Call, as_run};
use crate::analysis::{Deadlock, Report, Survey, delay_chain, track_changes};
use crate::formats::{self, displib};
use crate::railway::{Routes, Schedule};
use crate::solver::{Method, Status};

/// How a solve ended, with its plan if it has one. Every plan has passed the independent checker.
///
/// What needs a plan fails as [`NoPlan`](crate::ErrorKind::NoPlan) without one. What needs a railway
/// also does so for the solution of a [`Problem`](crate::Problem).
///
/// ```
/// let scenario = stairway::Scenario::open("stairway-basics")?;
/// let solution = scenario.solve(&stairway::Options::default());
/// let (booked, planned) = (scenario.calls("Second")?, solution.calls("Second")?);
/// assert_eq!(planned[1].arrival_s - booked[1].arrival_s, 65);
/// assert!(solution.explain("Second")?[0].contains("for First to clear"));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Solution {
    pub(super) content: Content,
    pub(super) report: Report,
}

/// A place whose order a Shifting Bottleneck method settled. See [`Solution::bottlenecks`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Bottleneck {
    /// The name of a block, a crossing or a track.
    pub place: String,
    /// When trains compete for it, in seconds from the service day's midnight.
    pub time_s: i64,
    /// The weighted seconds of delay that were put down to it when it was picked.
    pub cost: i64,
    /// By how much settling it lowered the objective, for a method that has a whole plan at each step.
    pub saving: Option<i64>,
}

impl Solution {
    /// The method that ran.
    pub fn method(&self) -> Method {
        self.report.method
    }

    /// The other method that completed or repaired the plan, if one had to.
    pub fn finished_by(&self) -> Option<Method> {
        self.report.finished_by?.parse().ok()
    }

    /// Whether the method was free to change tracks.
    pub fn routes(&self) -> Routes {
        self.report.routes
    }

    /// Whether there is a plan, and whether anything is proved.
    pub fn status(&self) -> Status {
        self.report.status
    }

    /// The plan's cost, in weighted seconds of delay.
    pub fn objective(&self) -> Option<i64> {
        self.report.objective
    }

    /// A cost that no plan is below, from a method that proves one.
    pub fn lower_bound(&self) -> Option<i64> {
        self.report.lower_bound
    }

    /// Each train's name and lateness at its destination. Empty without a plan.
    pub fn delays(&self) -> impl Iterator<Item = (&str, Duration)> {
        self.report.delays.iter().map(|(train, delay)| (train.as_str(), duration(*delay)))
    }

    /// The sum of the delays, unweighted.
    pub fn total_delay(&self) -> Option<Duration> {
        self.report.total_delay().map(duration)
    }

    /// The largest of the delays.
    pub fn max_delay(&self) -> Option<Duration> {
        self.report.max_delay().map(duration)
    }

    /// The total delay, less what each train would have alone on the railway.
    pub fn knock_on_delay(&self) -> Option<Duration> {
        self.report.knock_on.map(duration)
    }

    /// How many times a train leaves its planned track. An unbroken detour counts once.
    pub fn track_changes(&self) -> Option<usize> {
        self.schedule().ok().map(|(scenario, schedule)| track_changes(&scenario.0, schedule))
    }

    /// How long trains stand away from a platform or loop, summed.
    pub fn open_line_wait(&self) -> Option<Duration> {
        self.survey().ok().map(|survey| duration(survey.open_line_wait()))
    }

    /// A train's times and tracks in the plan. Empty for one that is cancelled.
    pub fn calls(&self, train: &str) -> Result<Vec<Call>> {
        let (scenario, schedule) = self.schedule()?;
        let id = scenario.train(train)?;
        let amended = schedule.amended(&scenario.0);
        Ok(schedule.run(id).map(|run| as_run(&amended.network, &amended.trains[id], run)).unwrap_or_default())
    }

    /// The measures that the plan takes, of those that the scenario [allows](Scenario::allow), by train.
    pub fn measures(&self) -> Vec<Measure> {
        let Ok((scenario, schedule)) = self.schedule() else { return Vec::new() };
        schedule.measures.iter().map(|&measure| Measure::of(&scenario.0, measure)).collect()
    }

    /// The plan as instructions. The options' time limit is for measuring what each saves.
    pub fn order_sheet(&self, options: &Options) -> Result<OrderSheet> {
        let plan = self.report.named(self.report.method.to_string());
        OrderSheet::of(self.schedule()?.0, &plan.ok_or_else(no_plan)?, options)
    }

    /// Why a train is late, in sentences: its largest loss, then that of the train which caused it, and so on.
    pub fn explain(&self, train: &str) -> Result<Vec<String>> {
        let (scenario, _) = self.schedule()?;
        let survey = self.survey()?;
        let chain = delay_chain(&survey, scenario.train(train)?);
        Ok(chain.iter().map(|loss| loss.describe(survey.scenario())).collect())
    }

    /// For a Shifting Bottleneck method, its bottlenecks in the order in which it settled them.
    pub fn bottlenecks(&self) -> impl Iterator<Item = Bottleneck> {
        self.report.bottlenecks.iter().map(|own| Bottleneck {
            place: own.place.clone(),
            time_s: own.time.0,
            cost: own.cost,
            saving: own.saving,
        })
    }

    /// Who waits for whom, in words, if the method ran into deadlocks.
    pub fn deadlocks(&self) -> impl Iterator<Item = String> {
        self.report.deadlocks.iter().map(Deadlock::describe)
    }

    /// The same deadlocks as data.
    pub fn deadlock_cycles(&self) -> impl Iterator<Item = Vec<Wait>> {
        self.report.deadlocks.iter().map(cycle)
    }

    /// The trains that are held up behind a deadlock, without being part of it.
    pub fn stuck(&self) -> impl Iterator<Item = &str> {
        self.report.stuck.iter().map(String::as_str)
    }

    /// What the user should know, such as a forced reroute, or why there is no plan.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.report.notes.iter().map(String::as_str)
    }

    /// How long the method took to find its first plan.
    pub fn first_plan_time(&self) -> Option<Duration> {
        self.report.first_plan
    }

    /// How long the method ran.
    pub fn solve_time(&self) -> Duration {
        self.report.elapsed
    }

    /// Writes the scenario with the plan (`.ron`), or the plan as a timetable (`.csv`, `.zip`, `.railml`).
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let (scenario, _) = self.schedule()?;
        let plan = self.report.named(self.report.method.to_string()).ok_or_else(no_plan)?;
        formats::save_with_plan(&scenario.0, plan, path.as_ref()).map_err(Error::write)
    }

    /// Writes each train's delay as CSV.
    pub fn save_delays(&self, path: impl AsRef<Path>) -> Result<()> {
        let (scenario, schedule) = self.schedule()?;
        formats::write_atomically(path.as_ref(), formats::delays_csv(&scenario.0, schedule).as_bytes())
            .map_err(Error::write)
    }

    /// Writes the plan as a DISPLIB solution, to the problem that [`Scenario::to_problem`] gives with the same options.
    pub fn save_displib(&self, path: impl AsRef<Path>) -> Result<()> {
        let (plan, objective) = self.report.plan.as_ref().zip(self.report.objective).ok_or_else(no_plan)?;
        formats::write_atomically(path.as_ref(), displib::write_solution(plan, objective).as_bytes())
            .map_err(Error::write)
    }

    /// The traction energy of all trains in kWh, if they are [driven](Scenario::set_driven).
    pub fn energy_kwh(&self) -> Option<f64> {
        self.driven_survey().ok()?.energy()
    }

    /// How often [driven](Scenario::set_driven) trains halt where their timetables do not have them.
    pub fn unplanned_stops(&self) -> Option<usize> {
        self.driven_survey().ok()?.unplanned_stops()
    }

    /// A driven train's speed curve: at least every 5 s while it moves, and wherever it halts or starts.
    pub fn speeds(&self, train: &str) -> Result<Vec<Speed>> {
        let train = self.schedule()?.0.train(train)?;
        Ok(self.driven_survey()?.speeds(train).into_iter().map(Speed::from).collect())
    }

    /// Writes the [speeds](Self::speeds) of all trains as CSV.
    pub fn save_speeds(&self, path: impl AsRef<Path>) -> Result<()> {
        formats::write_atomically(path.as_ref(), formats::speeds_csv(&self.driven_survey()?).as_bytes())
            .map_err(Error::write)
    }

    fn driven_survey(&self) -> Result<Survey> {
        if self.schedule()?.0.is_driven() {
            self.survey()
        } else {
            Err(Error::invalid("the trains run at fixed speeds, so they have no speed curves"))
        }
    }

    fn schedule(&self) -> Result<(&Scenario, &Schedule)> {
        let Content::Scenario(scenario) = &self.content else {
            return Err(Error::no_plan("a DISPLIB problem has no railway, so its plan is no timetable"));
        };
        Ok((scenario, self.report.schedule.as_ref().ok_or_else(no_plan)?))
    }

    fn survey(&self) -> Result<Survey> {
        let (scenario, schedule) = self.schedule()?;
        Survey::of_schedule(&scenario.0, schedule).ok_or_else(|| no_longer_fits(&self.report.method.to_string()))
    }
}

fn no_plan() -> Error {
    Error::no_plan("the method found no plan")
}
