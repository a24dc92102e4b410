//! Driven plans against the oracle that steps through time. `STAIRWAY_DAYS=FIRST..END` runs other seeds.

use std::sync::Arc;

use super::random_days::{findings, seeds};
use crate::analysis::{Request, Survey, repair};
use crate::formats::ron;
use crate::railway::{Edit, Level, Pin, Routes, Scenario};
use crate::solver::Status;
use crate::testing::driven_days::driven_day;
use crate::testing::{method_names, oracle, request};

/// A unit starts its next train from a slower track than that train is booked on.
const RARE_DAYS: [u64; 2] = [661, 1776];

#[test]
fn driven_days_keep_every_rule() {
    let (methods, mut failures, mut plans, seeds) = (method_names().collect::<Vec<_>>(), Vec::new(), 0, seeds(0..300));
    let day = |seed: u64| driven_day(seed, [2, 3, 4, 5][seed as usize % 4]);
    for seed in seeds.clone().chain(RARE_DAYS) {
        let level = if seed % 7 == 0 { Level::Section } else { Level::Block };
        let routes = if seed % 3 == 0 { Routes::Fixed } else { Routes::Free };
        for method in ["best", &methods[seed as usize % methods.len()]].into_iter().filter(|&own| own != "milp") {
            let mut request = Request { level, ..request(method, routes) };
            request.settings.work_limit = Some(40);
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| check(&day(seed), &request)))
                .unwrap_or_else(|_| Err("it panics".into()))
            {
                Ok(has_plan) => plans += u64::from(has_plan),
                Err(complaint) => {
                    println!("seed {seed}, {method}, {level:?}, {routes:?}: {complaint}");
                    failures.push(seed);
                }
            }
        }
    }
    println!("{plans} plans");
    assert!(failures.is_empty(), "{} fail. The first:\n{}", failures.len(), ron::write(&day(failures[0])));
    assert!(plans >= (seeds.end - seeds.start) / 10 * 12);
}

/// Returns whether there was a plan.
fn check(scenario: &Scenario, request: &Request) -> Result<bool, String> {
    let report = repair(scenario, request, &|_| {});
    if let Some(note) = report.notes.iter().find(|note| note.contains("fault in Stairway")) {
        return Err(note.clone());
    }
    let Some(plan) = report.named("driven") else {
        let may_fail = !scenario.pins.is_empty()
            || scenario.now.is_some()
            || !report.notes.iter().any(|note| note.contains("closure"));
        return if may_fail || report.status != Status::Unknown {
            Ok(false)
        } else {
            Err(format!("no plan: {:?}", report.notes))
        };
    };
    let cost = oracle::check(scenario, &plan.schedule, &plan.notes, 1)?;
    if !(cost.objective..=cost.objective + cost.kept_connections).contains(&plan.objective)
        || plan.lower_bound > Some(plan.objective)
    {
        return Err(format!(
            "it reports {} over {:?}, but its plan costs {}",
            plan.objective, plan.lower_bound, cost.objective
        ));
    }
    let survey = Survey::of_schedule(scenario, &plan.schedule).ok_or("a plan does not fit its own scenario")?;
    if !survey.is_workable() {
        return Err(format!("the plan shows {:?}", findings(&survey)));
    }
    let forecast = Survey::forecast(scenario, request.level);
    let times = |survey: &Survey, train| survey.run(train).map(|run| (run.departure(), run.arrival()));
    if scenario.pins.iter().any(|&pin| matches!(pin, Pin::Train(own) if times(&forecast, own) != times(&survey, own))) {
        return Err("a pinned train does not run as forecast".into());
    }
    let (plan, mut kept) = (Arc::new(plan), scenario.clone());
    kept.plans.push(plan.clone());
    if ron::read(&ron::write(&kept)).map_err(|error| error.to_string())?.plans != kept.plans {
        return Err("the plan does not read back the same".into());
    }
    if request.level == Level::Block && !plan.notes.iter().any(|note| note.contains("could never get past")) {
        let adopted = scenario.edited(&Edit::Adopt(plan)).map_err(|refusal| refusal.to_string())?.scenario;
        let forecast = Survey::forecast(&adopted, Level::Block);
        // The adopted curves are the plan's, but their times may be rounded the other way.
        if let Some(conflict) = forecast.conflicts().iter().find(|conflict| conflict.size > 1) {
            return Err(format!("the adopted plan shows {}", conflict.describe(&adopted)));
        }
    }
    Ok(true)
}
