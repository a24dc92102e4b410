//! Driven plans and forecasts, on cases whose answers can be worked out by hand.

use crate::analysis::{Report, SpeedProfile, Survey, repair};
use crate::formats::bundled;
use crate::railway::{
    Edit, Level, MeasureKind, Motion, Permit, Routes, Scenario, SectionId, Service, Step, TrainEdit, Waypoint,
};
use crate::solver::Status;
use crate::testing::{self, method_names, run_of, solve, time};

/// 10 km at 20 m/s with signals every km, under two aspects, and with 0.5 m/s² either way: 540 s from rest to rest.
fn line(more_line: &str, more: &str) -> Scenario {
    testing::scenario(&format!(
        r#"(version: 2, drive: true, signalling: (aspects: 2, setup: "0s", sighting: "0s", release: "0s"),
            points: [(name: "A"), (name: "B")],
            lines: [(from: "A", to: "B", length: 10000, {more_line} tracks: [(name: "Down", speed: 72, blocks: 10)])],
            classes: [(name: "Unit", length: 100, stock: Simple(acceleration: 0.5, power: 100, braking: 0.5))],
            trains: [(name: "T", calls: [(at: "A", dep: "08:00"), (at: "B", arr: "08:09", min_run: "500s")])],
            {more})"#
    ))
}

fn faults(scenario: &Scenario) -> Vec<String> {
    Survey::forecast(scenario, Level::Block).faults().iter().map(|fault| fault.describe(scenario)).collect()
}

fn survey(scenario: &Scenario, report: &Report) -> Survey {
    Survey::of_schedule(scenario, report.schedule.as_ref().unwrap()).unwrap()
}

#[test]
fn every_method_meets_a_signal_at_speed_as_it_clears() {
    // The train would pass the signal at 5 km at 08:04:30. It is pinned, so it cannot wait at its origin.
    let more = r#"disruptions: [Closure(at: "A - B/Down/6", from: "07:00", to: "08:06:10")], pins: [Time(train: "T", at: "A", time: "08:00")]"#;
    let scenario = line("", more);
    for method in method_names() {
        let report = solve(&scenario, &method);
        let survey = survey(&scenario, &report);
        let [at_signal, _] = SpeedProfile::of(&survey, 0.into()).unwrap().at(5000.0);
        assert_eq!((report.objective, survey.unplanned_stops()), (Some(100), Some(0)), "{method}");
        assert_eq!((at_signal.time, at_signal.km_h.round()), (time("08:06:10"), 72.0), "{method}");
    }
}

#[test]
fn a_long_wait_is_spent_before_the_train_starts() {
    let scenario = line("", r#"disruptions: [Closure(at: "A - B/Down/6", from: "07:00", to: "08:34:30")]"#);
    let report = solve(&scenario, "fcfs");
    assert_eq!((report.objective, run_of(&scenario, &report, "T").departure()), (Some(1800), time("08:30")));
    assert_eq!(survey(&scenario, &report).open_line_wait(), 0);
}

#[test]
fn a_train_that_stands_at_a_signal_now_has_to_restart() {
    let mut scenario = line("", r#"disruptions: [Closure(at: "A - B/Down/6", from: "07:00", to: "08:34:30")]"#);
    scenario.now = Some(time("08:04:15"));
    let report = solve(&scenario, "best");
    assert_eq!((report.objective, report.lower_bound, report.status), (Some(1820), Some(1800), Status::Feasible));
    assert_eq!(survey(&scenario, &report).unplanned_stops(), Some(1));
}

#[test]
fn the_rear_clears_later_when_a_train_starts_from_rest() {
    let scenario = line("", "");
    let forecast = Survey::forecast(&scenario, Level::Block);
    // 400 m take 40 s, and the next 700 m, until the rear is out of the first block, 35 s.
    assert_eq!(forecast.steps_of(0.into()).next().unwrap().blocked.to, time("08:01:15"));
}

#[test]
fn a_speed_restriction_costs_its_braking_and_its_acceleration_too() {
    let mut scenario = line("", r#"disruptions: [SpeedRestriction(at: "A - B/Down/4", speed: 36)]"#);
    assert_eq!(solve(&scenario, "best").objective, Some(55 + 2 * 5));
    scenario.motion = Motion::FixedSpeed;
    assert_eq!(solve(&scenario, "best").objective, Some(50 - 28));
}

#[test]
fn a_delay_brings_a_train_into_the_hours_of_a_speed_restriction() {
    let more = r#"disruptions: [Closure(at: "A - B/Down/1", from: "07:00", to: "08:30"), SpeedRestriction(at: "A - B/Down/4", speed: 36, from: "08:20", to: "09:00")]"#;
    let report =
        crate::analysis::repair(&line("", more), &testing::request("fcfs", crate::railway::Routes::Free), &|_| {});
    assert_eq!(report.objective, Some(1800 + 65));
}

#[test]
fn a_train_that_would_not_get_clear_of_a_closure_in_time_waits_for_its_end() {
    // At fixed speed it is out of the eighth block 5 s before that closes. From rest at its signal, it is not.
    let more = r#"disruptions: [Closure(at: "A - B/Down/6", from: "07:00", to: "08:34:30"), Closure(at: "A - B/Down/8", from: "08:37:10", to: "09:00")]"#;
    let mut scenario = line("", more);
    scenario.now = Some(time("08:04:15"));
    for method in ["fcfs", "best"] {
        let report = solve(&scenario, method);
        assert!(run_of(&scenario, &report, "T").arrival() > time("09:00"), "{method}");
        assert_eq!(report.status, Status::Feasible);
    }
}

#[test]
fn a_booked_time_that_the_train_cannot_make_is_a_fault_only_when_it_is_driven() {
    let mut scenario = line("", "");
    assert!(faults(&scenario).is_empty());
    std::sync::Arc::make_mut(&mut scenario.trains[0]).calls[1].arrival = time("08:08:30");
    assert_eq!(faults(&scenario), ["T is booked to reach B 30s sooner than it can accelerate and brake"]);
    scenario.motion = Motion::FixedSpeed;
    assert!(faults(&scenario).is_empty());
}

#[test]
fn a_stall_names_its_train_and_place_and_leaves_no_plan() {
    let scenario = line("gradients: [(3000, 108.09)],", "");
    let stall = "T stalls 3399 m after A on the way to B: it has too little power for the gradient";
    assert_eq!(faults(&scenario), [stall]);
    assert_eq!(solve(&scenario, "best").notes, [format!("{stall}.")]);
}

#[test]
fn impossible_stock_is_refused_with_its_class_and_line() {
    let text = crate::formats::ron::write(&line("", "")).replace("power: 100.0", "power: 0.0");
    let error = crate::formats::ron::read(&text).unwrap_err().to_string();
    assert!(error.starts_with("line ") && error.contains("in the stock of Unit, the power is 0"), "{error}");
}

#[test]
fn a_new_train_and_an_added_stop_are_timed_from_the_stock() {
    let scenario = line("", "");
    let point = crate::railway::Point { name: "M".into(), ..Default::default() };
    let insert = Edit::Network(crate::railway::NetworkEdit::InsertPoint { point, line: 0.into(), at: 5000 });
    let scenario = scenario.edited(&insert).unwrap().scenario;
    let stop = |point: usize| Waypoint { point: point.into(), arrival: None, departure: Some(time("09:00")) };
    let train = Service { name: "New".into(), class: 0.into(), stops: vec![stop(0), stop(1)], dwell: 0 }
        .train(&scenario)
        .unwrap();
    let least =
        |train: &crate::railway::Train| train.calls.iter().filter_map(|call| Some(call.leg?.min_run)).sum::<i64>();
    assert_eq!(least(&train), 540);
    let stops = Edit::Together(
        String::new(),
        vec![Edit::AddTrain(train), Edit::Train(1.into(), TrainEdit::Stop { call: 1, min_dwell: Some(0) })],
    );
    assert_eq!(least(&scenario.edited(&stops).unwrap().scenario.trains[1]), 540 + 40);
}

#[test]
fn an_assumed_speed_limit_is_raised_to_what_the_timetable_needs() {
    let text = crate::formats::ron::write(&line("", "")).replace("drive: true,", "").replace("08:09", "08:08:30");
    let driven = |text: &str| testing::scenario(text).edited(&Edit::Motion(Motion::Driven)).unwrap().scenario;
    assert_eq!(faults(&driven(&text)).len(), 1);
    let assumed = driven(&text.replace("speed: 72", "speed: 72, assumed_speed: true"));
    assert_eq!((faults(&assumed).len(), assumed.network.lines[0].section.tracks[0].speed_limit), (0, 80));
}

#[test]
fn driving_adds_no_fault_or_conflict_to_a_bundled_railway() {
    for example in bundled::ALL {
        let mut scenario = example.load().unwrap();
        scenario.disruptions.clear();
        assert!(scenario.classes.iter().all(|class| class.stock.is_some()), "{}", example.name);
        let before = Survey::forecast(&scenario, Level::Block).conflicts().len();
        let scenario = scenario.edited(&Edit::Motion(Motion::Driven)).unwrap().scenario;
        let forecast = Survey::forecast(&scenario, Level::Block);
        let conflicts: Vec<_> = forecast.conflicts().iter().map(|own| own.describe(&scenario)).collect();
        assert_eq!((conflicts.len(), faults(&scenario)), (before, Vec::new()), "{}: {conflicts:?}", example.name);
        for method in ["fcfs", "best"].into_iter().filter(|_| before == 0) {
            let report = solve(&scenario, method);
            assert_eq!(report.schedule, Some(forecast.schedule()), "{} by {method}", example.name);
        }
    }
}

#[test]
fn behind_a_closure_no_train_stutters_from_signal_to_signal() {
    let mut scenario = Scenario { motion: Motion::Driven, ..testing::bundled("main-line") };
    let place = crate::formats::lookup::place(&scenario, "Pelford - Redcastle/Down/5").unwrap();
    scenario.disrupt([crate::railway::Effect::Closure {
        place,
        window: crate::railway::Window::written(time("08:00"), time("08:40")),
    }
    .into()]);
    for method in ["fcfs", "best"] {
        let survey = survey(&scenario, &solve(&scenario, method));
        let waits = |step: &&Step| matches!(step.resource.section(), SectionId::Line(_)) && step.leave > step.reach;
        assert!(scenario.running().all(|train| survey.steps_of(train).filter(waits).count() <= 1), "{method}");
        assert!(survey.figures().total_delay > 3600 && (method == "fcfs" || survey.open_line_wait() == 0), "{method}");
    }
}

#[test]
fn a_plan_that_skips_two_stops_in_a_row_can_be_run() {
    let mut scenario = testing::bundled("london-bridge-peak").edited(&Edit::Motion(Motion::Driven)).unwrap().scenario;
    scenario.regulation.permits.push(Permit { kind: MeasureKind::SkipStop, class: None, cost: 90 });
    testing::start_late(&mut scenario, "2L08", 27 * 60);
    let mut request = testing::request("best", Routes::Free);
    request.settings.work_limit = Some(20);
    let (report, late) = (repair(&scenario, &request, &|_| {}), scenario.train_named("2L08").unwrap());
    assert_eq!(report.schedule.as_ref().unwrap().measures.iter().filter(|own| own.train == late).count(), 2);
    assert!(survey(&scenario, &report).is_workable());
}
