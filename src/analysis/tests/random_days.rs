//! Every method against the oracle, and `best` against exhaustive search, on days that mix every feature.
//!
//! `STAIRWAY_DAYS=FIRST..END` runs other seeds, and prints how many of each kind were checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::survey::deadlock;
use crate::analysis::{Report, Request, Survey, repair};
use crate::formats::ron;
use crate::railway::{Edit, Effect, Level, Routes, Scenario, Time};
use crate::solver::Status;
use crate::testing::operations::random_day;
use crate::testing::oracle::exhaustive::{Least, least_objective};
use crate::testing::{method_names, oracle, request};

/// Enough to prove most of these days optimal.
const WORK: u64 = 200;

type Checked = Result<(), String>;

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(complaint()) }
}

struct Trial<'a> {
    scenario: &'a Scenario,
    level: Level,
    routes: Routes,
    seen: &'a mut BTreeMap<&'static str, usize>,
}

/// Those that `STAIRWAY_DAYS` names, or else the usual ones.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(range) = std::env::var("STAIRWAY_DAYS") else { return usual };
    let [first, end] = <[&str; 2]>::from(range.split_once("..").unwrap()).map(|seed| seed.parse().unwrap());
    first..end
}

#[test]
fn random_days_keep_every_rule() {
    let std::ops::Range { start: first, end } = seeds(0..1500);
    let (methods, mut seen, mut failures) = (method_names().collect::<Vec<_>>(), BTreeMap::new(), Vec::new());
    for seed in first..end {
        let scenario = &random_day(seed, [2, 3, 2, 3, 5][seed as usize % 5]);
        let level = if seed % 7 < 2 { Level::Section } else { Level::Block };
        let routes = if seed % 3 == 0 { Routes::Fixed } else { Routes::Free };
        let others =
            [0, 1].map(|turn| methods[(2 * seed as usize + turn + seed as usize / 105) % methods.len()].as_str());
        let mut trial = Trial { scenario, level, routes, seen: &mut seen };
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| trial.run(others)));
        if let Err(complaint) = outcome.unwrap_or_else(|_| Err("it panics".into())) {
            println!("seed {seed}, {level:?}, {routes:?}: {complaint}");
            failures.push(seed);
        }
    }
    println!("{seen:?}");
    assert!(failures.is_empty(), "{} days fail. The first:\n{}", failures.len(), {
        ron::write(&random_day(failures[0], [2, 3, 2, 3, 5][failures[0] as usize % 5]))
    });
    let days = (end - first) as usize;
    assert!(days < 1000 || (seen["plans"] > days && seen["optima"] > days / 4 && seen["deadlocks"] > days / 50));
}

impl Trial<'_> {
    fn count(&mut self, kind: &'static str) {
        *self.seen.entry(kind).or_default() += 1;
    }

    fn run(&mut self, others: [&str; 2]) -> Checked {
        let best = self.solve("best", Some(WORK))?;
        let best = if best.status == Status::Unknown { self.solve("best", None)? } else { best };
        self.check_status(&best)?;
        self.check_against_exhaustive_search(&best)?;
        self.check_adoption(&best)?;
        self.check_deadlocks()?;
        for method in others.into_iter().filter(|&method| method != "best") {
            let report = self.solve(method, Some(WORK))?;
            let is_comparable = report.routes == best.routes;
            let figures = || format!("{method} has {:?}, and best {:?}", figures(&report), figures(&best));
            ensure(
                report.objective.is_none_or(|own| best.objective.is_some() && Some(own) >= best.lower_bound),
                figures,
            )?;
            ensure(!is_comparable || best.objective.is_none_or(|own| report.lower_bound <= Some(own)), figures)?;
            ensure(!is_comparable || report.status != Status::Infeasible || best.objective.is_none(), figures)?;
        }
        Ok(())
    }

    fn solve(&mut self, method: &str, work_limit: Option<u64>) -> Result<Report, String> {
        let mut request = Request { level: self.level, ..request(method, self.routes) };
        // The linear programmes of a few days would take minutes.
        request.settings.time_limit = std::time::Duration::from_secs(if method == "milp" { 1 } else { 60 });
        request.settings.work_limit = work_limit;
        let report = repair(self.scenario, &request, &|_| {});
        ensure(!report.notes.iter().any(|note| note.contains("checker refused")), || {
            format!("{method}: {:?}", report.notes)
        })?;
        let Some((schedule, objective)) = report.schedule.as_ref().zip(report.objective) else { return Ok(report) };
        let cost =
            oracle::check(self.scenario, schedule, &report.notes, 0).map_err(|rule| format!("{method}: {rule}"))?;
        let spare = if report.status == Status::Optimal { 0 } else { cost.kept_connections };
        ensure((cost.objective..=cost.objective + spare).contains(&objective), || {
            format!("{method} reports {objective}, but its plan costs {}", cost.objective)
        })?;
        let survey = Survey::of_schedule(self.scenario, schedule).ok_or("a plan does not fit its own scenario")?;
        ensure(survey.is_workable(), || format!("the plan of {method} shows {:?}", findings(&survey)))?;
        self.count("plans");
        self.scenario.coupled().iter().for_each(|_| self.count("couplings"));
        Ok(report)
    }

    fn check_status(&mut self, best: &Report) -> Checked {
        ensure(best.status != Status::Unknown, || format!("best gives up: {:?}", best.notes))?;
        if best.status != Status::Infeasible {
            return Ok(());
        }
        self.count("infeasible");
        let never_opens = |effect: &Effect| matches!(effect, Effect::Closure { window, .. } if window.is_none_or(|own| own.to == Time::MAX));
        let has_cause = |note: &String| {
            let is_stated = !self.scenario.couplings.is_empty()
                || !self.scenario.pins.is_empty()
                || self.scenario.effects().any(never_opens);
            note.contains("has no way through")
                || (is_stated && ["given that", " hold: ", "coupled portions"].iter().any(|words| note.contains(words)))
        };
        ensure(best.notes.first().is_some_and(has_cause), || format!("infeasible, with the cause {:?}", best.notes))
    }

    fn check_against_exhaustive_search(&mut self, best: &Report) -> Checked {
        let was_moved = (self.routes == Routes::Fixed || !self.scenario.couplings.is_empty())
            && best.notes.iter().any(|note| note.contains("is moved to"));
        if self.scenario.trains.len() > 3 || !oracle::is_exact_at(self.scenario, self.level) || was_moved {
            return Ok(());
        }
        let least = least_objective(self.scenario, self.level, self.routes);
        let falls_short = matches!(least, Least::Objective(objective) if Some(objective) < best.objective);
        let best =
            &if falls_short && best.status == Status::Feasible { self.solve("best", None)? } else { best.clone() };
        let complaint = || format!("exhaustive search has {least:?}, and best {:?} {:?}", figures(best), best.notes);
        match least {
            Least::Objective(objective) => {
                self.count("optima");
                ensure(best.objective == Some(objective) && best.lower_bound <= Some(objective), complaint)
            }
            // Where the past leaves no plan within the rules, the rules give way.
            Least::NoPlan => ensure(best.objective.is_none() || self.scenario.now.is_some(), complaint),
            Least::NotTried => Ok(()),
        }
    }

    fn check_adoption(&mut self, best: &Report) -> Checked {
        // No timetable can have trains pass through each other, as the past may force a plan to.
        let has_trains_pass = best.notes.iter().any(|note| note.contains("could never get past"));
        let Some(plan) = best.named("best").filter(|_| self.level == Level::Block && !has_trains_pass) else {
            return Ok(());
        };
        let adopted =
            self.scenario.edited(&Edit::Adopt(Arc::new(plan))).map_err(|refusal| refusal.to_string())?.scenario;
        let survey = Survey::forecast(&adopted, Level::Block);
        self.count("adoptions");
        ensure(survey.conflicts().is_empty(), || format!("the adopted plan shows {:?}", findings(&survey)))
    }

    fn check_deadlocks(&mut self) -> Checked {
        let survey = Survey::forecast(self.scenario, self.level);
        let (found, everyone) = (survey.deadlocks(), (0..survey.stairways().len()).collect());
        ensure(found == deadlock::among(&survey, everyone).cycles, || {
            "the deadlocks are not those of the whole day".into()
        })?;
        let run = repair(self.scenario, &Request { level: self.level, ..request("fcfs", Routes::Fixed) }, &|_| {});
        let is_also_run_into = |own: &crate::analysis::Deadlock| {
            run.deadlocks.iter().any(|other| own.waits.iter().all(|wait| other.waits.contains(wait)))
        };
        let agrees = match run.status {
            Status::Deadlock => found.first().is_some_and(is_also_run_into),
            _ => found.is_empty() || run.schedule.is_none(),
        };
        found.iter().for_each(|_| self.count("deadlocks"));
        ensure(agrees, || format!("the forecast has {found:?}, and fcfs {:?}", run.deadlocks))
    }
}

fn figures(report: &Report) -> (Status, Option<i64>, Option<i64>) {
    (report.status, report.objective, report.lower_bound)
}

pub fn findings(survey: &Survey) -> Vec<String> {
    let conflicts = survey.conflicts().iter().map(|conflict| conflict.describe(survey.scenario()));
    conflicts.chain(survey.faults().iter().map(|fault| fault.describe(survey.scenario()))).collect()
}
