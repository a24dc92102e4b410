//! A local repair against the oracle, and against laying out and costing the whole plan afresh.

use fastrand::Rng;

use crate::analysis::{Request, Survey, repair_locally};
use crate::railway::{Edit, Level, NamedPlan, Pin, Routes, Scenario, lower};
use crate::solver::Settings;
use crate::testing::{bundled, oracle, request, solve_with};

fn objective_afresh(scenario: &Scenario, plan: &NamedPlan) -> i64 {
    let lowered = lower(scenario, Level::Block, Routes::Free).unwrap();
    let trains = lowered.problem.trains.iter().zip(lowered.start_from(scenario, &plan.schedule));
    let starts =
        trains.flat_map(|(train, events)| events.into_iter().map(|(op, start)| (&train.operations[op], start)));
    starts.flat_map(|(op, start)| op.costs.iter().map(move |cost| cost.at(start))).sum()
}

#[test]
fn one_drag_after_another_gives_valid_plans_that_leave_most_trains_alone() {
    let request = request("best", Routes::Free);
    let request = Request { settings: Settings { work_limit: Some(0), ..request.settings }, ..request };
    let (rng, mut local, mut with_knock_on) = (&mut Rng::with_seed(1), 0, 0);
    for name in ["london-bridge-peak", "main-line"] {
        let mut booked = bundled(name);
        let mut plan = solve_with(&booked, &request).named("plan").unwrap();
        let mut survey = Survey::of_schedule(&booked, &plan.schedule).unwrap();
        for _ in 0..16 {
            let train = rng.choice(booked.running().collect::<Vec<_>>()).unwrap();
            let Ok(moved) = booked.edited(&Edit::Shift { trains: vec![train], by: rng.i64(-150..150) }) else {
                continue;
            };
            let mut held = moved.scenario.clone();
            held.pins.push(Pin::Train(train));
            let Some(repaired) = repair_locally(&plan, &survey, &held, &request) else { continue };

            oracle::check(&held, &repaired.schedule, &[], oracle::ROUNDING).unwrap();
            let afresh = Survey::of_schedule(&held, &repaired.schedule).unwrap();
            assert!(afresh.is_workable());
            assert_eq!((afresh.schedule(), afresh.faults()), (repaired.survey.schedule(), repaired.survey.faults()));
            let changed =
                plan.schedule.runs.iter().zip(&repaired.schedule.runs).filter(|(old, new)| old != new).count();
            assert!(changed * 2 < held.trains.len(), "{changed} trains changed");
            (local, with_knock_on) = (local + 1, with_knock_on + usize::from(changed > 1));

            (plan.schedule, plan.objective, survey) = (repaired.schedule, repaired.objective, repaired.survey);
            assert_eq!(plan.objective, objective_afresh(&held, &plan));
            booked = moved.scenario;
        }
    }
    assert!(local >= 8 && with_knock_on >= 3, "{local} local repairs, {with_knock_on} with knock-on");
}
