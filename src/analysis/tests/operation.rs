//! Turn-rounds, connections, lengths, weights, pins and "now". Each answer is worked out beside it.

use std::sync::Arc;

use crate::analysis::Survey;
use crate::analysis::survey::fault::FaultKind;
use crate::railway::{Level, Routes, Scenario, Severity, random_disruption};
use crate::solver::Status;
use crate::testing::{bundled, method_names, request, run_of, scenario, solve, solve_with, start_late, time};

/// Double track from A to C, with runs of ten minutes and none to spare.
fn line(trains: &[(&str, &str, &str)], rest: &str) -> Scenario {
    let train = |&(name, way, departure): &(&str, &str, &str)| {
        let (points, start): (Vec<_>, _) = (way.chars().collect(), time(departure));
        let call = |(index, point): (usize, &char)| {
            let at = start + 600 * index as i64;
            match index {
                0 => format!(r#"(at: "{point}", dep: "{at}"),"#),
                _ if index + 1 == points.len() => format!(r#"(at: "{point}", arr: "{at}", min_run: "10m"),"#),
                _ => format!(r#"(at: "{point}", arr: "{at}", dep: "{at}", min_run: "10m"),"#),
            }
        };
        format!(r#"(name: "{name}", calls: [{}]),"#, points.iter().enumerate().map(call).collect::<String>())
    };
    scenario(&format!(
        r#"(version: 1, signalling: (aspects: 2),
        points: [(name: "A"), (name: "B", tracks: [(name: "1", platform: 250), (name: "2", platform: 400)]), (name: "C")],
        lines: [(from: "A", to: "B", length: 6000, blocks: 6), (from: "B", to: "C", length: 6000, blocks: 6)],
        trains: [{}], {rest})"#,
        trains.iter().map(train).collect::<Vec<_>>().concat()
    ))
}

fn faults(scenario: &Scenario) -> Vec<FaultKind> {
    Survey::forecast(scenario, Level::Block).faults().iter().map(|fault| fault.kind).collect()
}

#[test]
fn lateness_carries_over_a_turn_round_with_every_method() {
    let mut scenario = line(
        &[("In", "AB", "10:00"), ("Out", "BA", "10:20")],
        r#"turn_rounds: [(train: "In", forms: "Out", minimum: "6m")]"#,
    );
    start_late(&mut scenario, "In", 600);
    for method in method_names() {
        // It arrives at 10:20, and can leave at 10:26.
        assert_eq!(solve(&scenario, &method).delays, [("In".into(), 600), ("Out".into(), 360)], "{method}");
    }
}

#[test]
fn a_turning_train_keeps_its_platform() {
    let trains = [("In", "AB", "10:00"), ("Out", "BA", "10:30"), ("Through", "ABC", "10:10")];
    assert_eq!(Survey::forecast(&line(&trains, ""), Level::Block).conflicts(), []);
    let scenario = line(&trains, r#"turn_rounds: [(train: "In", forms: "Out", minimum: "6m")]"#);
    assert_eq!(Survey::forecast(&scenario, Level::Block).conflicts()[0].resource_names(&scenario), ["B/1"]);
    assert_eq!(solve(&scenario, "best").objective, Some(0));
}

#[test]
fn a_connection_is_kept_only_while_waiting_costs_less_than_breaking_it() {
    let link = r#"connections: [(from: "Feeder", to: "Onward", at: "B", transfer: "3m", cost: "5m")]"#;
    // With the feeder 4 minutes late the wait is 2, and with 10 it would be 8.
    for (late, wait, cost) in [(240, 120, 240 + 120), (600, 0, 600 + 300)] {
        let mut scenario = line(&[("Feeder", "AB", "10:00"), ("Onward", "BC", "10:15")], link);
        start_late(&mut scenario, "Feeder", late);
        assert_eq!(faults(&scenario), [FaultKind::BrokenConnection { feeder: 0.into(), by: late - 120 }]);
        for method in ["best", "milp"] {
            let report = solve_with(&scenario, &request(method, Routes::Fixed));
            assert_eq!((report.delays[1].1, report.objective), (wait, Some(cost)), "{method}");
            assert_eq!(
                Survey::of_schedule(&scenario, &report.schedule.unwrap()).unwrap().faults().is_empty(),
                wait > 0
            );
        }
        for method in method_names() {
            let objective = solve(&scenario, &method).objective.unwrap();
            assert!(
                [late + late - 120, late + 300].contains(&objective),
                "{method} neither waits nor pays: {objective}"
            );
        }
    }
}

#[test]
fn a_train_never_stops_where_it_does_not_fit() {
    let mut scenario = line(&[("Long", "ABC", "10:00")], "");
    scenario.classes[0].length = 300;
    assert!(matches!(faults(&scenario)[..], [FaultKind::Unsuitable(..)]));
    for method in method_names() {
        assert_eq!(run_of(&scenario, &solve(&scenario, &method), "Long").passages[1].track, 1, "{method}");
    }
    scenario.classes[0].length = 401;
    assert_eq!(solve(&scenario, "best").status, Status::Infeasible);
}

#[test]
fn delay_counts_by_weight_at_each_chosen_stop() {
    let mut scenario = line(&[("T", "ABC", "10:00")], r#"disruptions: [LateStart(train: "T", by: "100s")]"#);
    let train = Arc::make_mut(&mut scenario.trains[0]);
    (train.weight, train.calls[1].counted) = (Some(3), true);
    let report = solve(&scenario, "best");
    assert_eq!((report.objective, report.total_delay()), (Some(2 * 3 * 100), Some(100)));
}

#[test]
fn each_kind_of_pin_is_kept() {
    let pinned = |pin: &str| {
        let scenario = line(&[("First", "ABC", "10:00"), ("Second", "ABC", "10:01")], &format!("pins: [{pin}]"));
        let report = solve(&scenario, "best");
        ["First", "Second"].map(|train| run_of(&scenario, &report, train).clone())
    };
    assert!(pinned("")[1].departure() > time("10:01"));
    assert_eq!(pinned(r#"Train(train: "Second")"#)[1].arrival(), time("10:21"));
    assert_eq!(pinned(r#"Time(train: "First", at: "B", time: "10:40")"#)[0].passages[1].departure, time("10:40"));
    assert_eq!(pinned(r#"Track(train: "First", track: "B/2")"#)[0].passages[1].track, 1);
    for point in [0, 1] {
        let [first, second] =
            pinned(&format!(r#"Order(first: "Second", second: "First", at: "{}")"#, ["A", "B"][point]));
        assert!(second.passages[point].departure < first.passages[point].departure);
    }
}

#[test]
fn pins_that_cannot_all_hold_are_named_and_the_others_are_not() {
    let pins = r#"pins: [Train(train: "First"), Train(train: "Third"), Train(train: "Second")]"#;
    let report =
        solve(&line(&[("First", "ABC", "10:00"), ("Second", "ABC", "10:01"), ("Third", "ABC", "11:00")], pins), "best");
    assert_eq!(report.status, Status::Infeasible);
    assert_eq!(report.notes, ["These pins cannot all hold: First runs as forecast; Second runs as forecast."]);
}

#[test]
fn a_closure_waits_for_the_train_that_is_on_it_now() {
    let rest = r#"now: "10:05", disruptions: [Closure(at: "A - B/Down/3", from: "10:00", to: "10:30")]"#;
    let scenario = line(&[("On it", "ABC", "10:00"), ("Behind", "ABC", "10:04")], rest);
    for method in method_names() {
        let report = solve(&scenario, &method);
        assert_eq!(report.delays[0].1, 0, "{method}");
        let behind = run_of(&scenario, &report, "Behind");
        assert_eq!((behind.departure(), behind.passages[1].entries[2]), (time("10:04"), time("10:30:20")), "{method}");
    }
}

#[test]
fn the_past_stays_as_now_moves_on_through_new_disruptions() {
    let mut scenario = bundled("london-bridge");
    for (seed, now) in (0..).zip(["10:06", "10:13:20", "10:21", "10:33"].map(time)) {
        let before = solve(&scenario, "best").schedule.unwrap();
        scenario.now = Some(now);
        for (train, run) in scenario.trains.iter_mut().zip(&before.runs) {
            Arc::make_mut(train).actual.clone_from(run);
        }
        scenario.disrupt(random_disruption(&scenario, Severity::General, seed));
        for method in ["best", "fcfs-safe", "sb-atc-reopt", "rsb-atc"] {
            let after = solve(&scenario, method).schedule.unwrap_or_else(|| panic!("{method} has no plan at {now}"));
            for (old, new) in before
                .runs
                .iter()
                .zip(&after.runs)
                .flat_map(|(old, new)| old.as_ref().unwrap().passages.iter().zip(&new.as_ref().unwrap().passages))
            {
                let past = |passage: &crate::railway::Passage| {
                    passage.entries.iter().copied().filter(|&entry| entry <= now).collect::<Vec<_>>()
                };
                assert!(
                    past(new).starts_with(&past(old)) && past(new)[past(old).len()..].iter().all(|&entry| entry == now),
                    "{method} at {now}"
                );
                assert!(past(old).is_empty() || old.line_track == new.line_track, "{method} at {now}");
            }
        }
    }
}

#[test]
fn a_train_that_has_not_left_by_now_cannot_leave_earlier() {
    let mut scenario = line(&[("T", "ABC", "10:00")], r#"disruptions: [LateStart(train: "T", by: "20m")]"#);
    let expected_late = run_of(&scenario, &solve(&scenario, "best"), "T").clone();
    Arc::make_mut(&mut scenario.trains[0]).actual = Some(expected_late);
    (scenario.now, scenario.disruptions) = (Some(time("10:10")), Vec::new());
    assert_eq!(run_of(&scenario, &solve(&scenario, "best"), "T").departure(), time("10:10"));
}
