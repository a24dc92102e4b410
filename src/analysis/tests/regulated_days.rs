//! Plans with measures against the oracle, against plans without them, and against exhaustive search.
//!
//! `STAIRWAY_DAYS=FIRST..END` runs other seeds, and prints how many of each kind were checked.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::analysis::order_sheet::order_sheet;
use crate::analysis::{Report, Request, Survey, repair};
use crate::formats::ron;
use crate::railway::{Edit, Effect, Level, MeasureKind, Routes, Scenario, SectionId, lower};
use crate::solver::Status;
use crate::testing::oracle::exhaustive::{Least, least_with_measures};
use crate::testing::regulation::random_regulated_day;
use crate::testing::{method_names, oracle, request};

/// Without its allowances, a leg's blocks no longer take whole seconds. This covers that for a day's weighted trains.
const SKIP_ROUNDING: i64 = 30;

/// A unit that reverses inside a closure, twice, and a skipped stop behind a closed crossing.
const RARE_DAYS: [u64; 3] = [745, 1462, 1392];

type Checked = Result<(), String>;

fn ensure(holds: bool, complaint: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(complaint()) }
}

struct Trial<'a> {
    scenario: &'a Scenario,
    level: Level,
    routes: Routes,
    seen: &'a mut BTreeMap<String, usize>,
}

fn day(seed: u64) -> Scenario {
    random_regulated_day(seed, [2, 2, 2, 3, 4][seed as usize % 5])
}

#[test]
fn random_days_with_measures_keep_every_rule() {
    let range = std::env::var("STAIRWAY_DAYS").unwrap_or_else(|_| "0..600".into());
    let [first, end] = <[&str; 2]>::from(range.split_once("..").unwrap()).map(|seed| seed.parse::<u64>().unwrap());
    let methods: Vec<_> = method_names().filter(|name| name != "milp").collect();
    let (mut seen, mut failures) = (BTreeMap::new(), Vec::new());
    for seed in (first..end).chain(RARE_DAYS) {
        let scenario = &day(seed);
        let level =
            if seed % 7 < 2 && oracle::is_exact_at(scenario, Level::Section) { Level::Section } else { Level::Block };
        let routes = if seed % 3 == 0 { Routes::Fixed } else { Routes::Free };
        let mut trial = Trial { scenario, level, routes, seen: &mut seen };
        let other = methods[seed as usize % methods.len()].as_str();
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| trial.run(other)));
        if let Err(complaint) = outcome.unwrap_or_else(|_| Err("it panics".into())) {
            println!("seed {seed}, {level:?}, {routes:?}: {complaint}");
            failures.push(seed);
        }
    }
    println!("{seen:?}");
    assert!(failures.is_empty(), "{} days fail. The first:\n{}", failures.len(), ron::write(&day(failures[0])));
    let is_common = |kind: &str| seen.get(kind).is_some_and(|&count| count as u64 > (end - first) / 200);
    let kinds = ["cancel", "short-turn", "return working", "skip-stop", "wrong-line", "optima"];
    assert!(end - first < 600 || kinds.into_iter().all(is_common));
}

impl Trial<'_> {
    fn count(&mut self, kind: impl ToString) {
        *self.seen.entry(kind.to_string()).or_default() += 1;
    }

    fn run(&mut self, other: &str) -> Checked {
        let best = self.solve("best")?;
        let other = self.solve(other)?;
        ensure(other.objective.is_none() || other.objective >= best.lower_bound, || {
            "a plan is below the bound".into()
        })?;
        ensure(other.objective.is_none() || best.objective.is_some(), || format!("best has none: {:?}", best.notes))?;
        for report in [&best, &other] {
            self.check_never_worse(report)?;
        }
        self.check_against_exhaustive_search(&best)?;
        self.check_keeping(&best)
    }

    fn request(&self, method: &str) -> Request {
        let mut request = Request { level: self.level, ..request(method, self.routes) };
        request.settings.work_limit = Some(200);
        request
    }

    fn solve(&mut self, method: &str) -> Result<Report, String> {
        let report = repair(self.scenario, &self.request(method), &|_| {});
        let Some((schedule, objective)) = report.schedule.as_ref().zip(report.objective) else { return Ok(report) };
        let taken = || schedule.measures.iter().map(|own| own.describe(self.scenario)).collect::<Vec<_>>();
        let skips = schedule.measures.iter().any(|own| own.kind() == MeasureKind::SkipStop);
        let cost = oracle::check(self.scenario, schedule, &report.notes, if skips { oracle::ROUNDING } else { 0 })
            .map_err(|rule| format!("{method}, with {:?}: {rule}", taken()))?;
        // A train that leaves before its feeder's measure is decided also pays for not waiting.
        let spare: i64 = self.scenario.connections.iter().map(|link| link.cost).sum();
        ensure((cost.objective..=cost.objective + spare).contains(&objective), || {
            format!("{method} reports {objective}, but its plan with {:?} costs {}", taken(), cost.objective)
        })?;
        let survey = Survey::of_schedule(self.scenario, schedule).ok_or("a plan does not fit its own scenario")?;
        ensure(survey.is_workable(), || {
            let conflicts = survey.conflicts().iter().map(|own| own.describe(survey.scenario()));
            let found: Vec<_> =
                conflicts.chain(survey.faults().iter().map(|own| own.describe(survey.scenario()))).collect();
            format!("the plan of {method} with {:?} shows {found:?}", taken())
        })?;
        self.count("plans");
        for measure in &schedule.measures {
            self.count(measure.kind());
            measure.forms().into_iter().for_each(|_| self.count("return working"));
        }
        Ok(report)
    }

    fn check_never_worse(&self, report: &Report) -> Checked {
        let mut plain = self.scenario.clone();
        plain.regulation.permits.clear();
        let without = repair(&plain, &self.request(&report.method.to_string()), &|_| {});
        // An order that is given is priced as it is allowed, and a heuristic's ties may fall either way.
        let is_comparable = !plain.regulation.has_measures() && report.status == Status::Optimal;
        let holds = |plain: i64| report.objective.is_some_and(|own| own <= plain || !is_comparable);
        // What the past has done against a track's direction is a measure only once that is allowed.
        let has_past_measure =
            report.schedule.iter().flat_map(|own| &own.measures).any(|own| own.kind() == MeasureKind::WrongLine)
                && plain.now.is_some();
        ensure(has_past_measure || without.objective.is_none_or(holds), || {
            format!(
                "{} has {:?}, but {:?} with nothing allowed: {:?}",
                report.method, report.objective, without.objective, report.notes
            )
        })
    }

    fn check_against_exhaustive_search(&mut self, best: &Report) -> Checked {
        let day = self.scenario;
        let slows_a_point =
            |effect: &Effect| matches!(effect, Effect::Slow { place, .. } if matches!(place.section, SectionId::At(_)));
        let is_plain = day.now.is_none()
            && day.pins.len() + day.couplings.len() + day.connections.len() == 0
            && day.regulation.directives.iter().all(|own| !own.is_ordered)
            && !day.effects().any(slows_a_point)
            && !best.notes.iter().any(|note| note.contains("is moved to"));
        if !is_plain || day.trains.len() > 3 {
            return Ok(());
        }
        let Least::Objective(least) = least_with_measures(day, self.level, self.routes) else { return Ok(()) };
        self.count("optima");
        let may_skip = day.regulation.permits.iter().any(|permit| permit.kind == MeasureKind::SkipStop);
        let reached =
            if best.status == Status::Optimal { best.objective } else { best.objective.and(best.lower_bound) };
        ensure(reached.is_some_and(|own| own <= least + if may_skip { SKIP_ROUNDING } else { 0 }), || {
            format!("exhaustive search has {least}, and best {:?} {:?} {:?}", best.status, best.objective, best.notes)
        })
    }

    /// A plan is saved, started from, passed on and adopted with its measures.
    fn check_keeping(&self, best: &Report) -> Checked {
        let Some(plan) = best.named("best").map(Arc::new) else { return Ok(()) };
        let kept = self.scenario.edited(&Edit::KeepPlan(plan.clone())).unwrap().scenario;
        let read = ron::read(&ron::write(&kept)).map_err(|error| error.to_string())?;
        ensure(read.plans == kept.plans, || "the saved plan reads back as another".into())?;

        let lowered = lower(self.scenario, self.level, self.routes).unwrap();
        let events = lowered.events(self.scenario, &plan.schedule);
        let is_whole = |(route, train): (&Vec<(usize, i64)>, &crate::dispatch::Train)| {
            route.last().unwrap().0 + 1 == train.operations.len()
        };
        ensure(events.iter().zip(&lowered.problem.trains).all(is_whole), || {
            "the plan has no route in its problem".into()
        })?;

        let sheet = order_sheet(self.scenario, &plan, &self.request("best").settings).ok_or("it has no order sheet")?;
        ensure(self.scenario.now.is_some() || sheet.len() >= plan.schedule.measures.len(), || {
            "a measure is not passed on".into()
        })?;

        if self.level == Level::Section || best.notes.iter().any(|note| note.contains("could never get past")) {
            return Ok(());
        }
        let adopted = self.scenario.edited(&Edit::Adopt(plan)).map_err(|refusal| refusal.to_string())?.scenario;
        ron::read(&ron::write(&adopted)).map_err(|error| format!("the adopted plan does not open: {error}"))?;
        let conflicts = Survey::forecast(&adopted, Level::Block)
            .conflicts()
            .iter()
            .map(|own| own.describe(&adopted))
            .collect::<Vec<_>>();
        ensure(conflicts.is_empty(), || format!("the adopted plan shows {conflicts:?}"))
    }
}
