//! Each kind of disruption, on one train whose times are easy to follow.

use crate::analysis::Survey;
use crate::analysis::survey::conflict::ConflictKind;
use crate::railway::{Level, Scenario, Severity, random_disruption};
use crate::solver::Status;
use crate::testing::{bundled, method_names, run_of, scenario, solve, time};

/// Two runs of ten minutes, each with one to spare, and a stop of two that can be cut to one.
fn disrupted(disruptions: &str) -> Scenario {
    scenario(&format!(
        r#"(version: 1, signalling: (aspects: 2),
        points: [(name: "A"), (name: "B", tracks: [(name: "1", platform: 300), (name: "2", platform: 300)]), (name: "C")],
        lines: [(from: "A", to: "B", length: 9000, blocks: 3), (from: "B", to: "C", length: 9000, blocks: 3)],
        trains: [(name: "T", calls: [
            (at: "A", dep: "10:00"), (at: "B", arr: "10:10", dep: "10:12", min_run: "9m"), (at: "C", arr: "10:22", min_run: "9m"),
        ])], disruptions: [{disruptions}])"#
    ))
}

fn delay(disruptions: &str) -> i64 {
    solve(&disrupted(disruptions), "keep-order").objective.unwrap()
}

#[test]
fn only_a_late_train_uses_its_recovery_time() {
    assert_eq!(delay(r#"LateStart(train: "T", by: "3m")"#), 0);
    assert_eq!(delay(r#"LateStart(train: "T", by: "10m")"#), 7 * 60);
    assert_eq!(delay(r#"LateStart(train: "T", by: "10m", active: false)"#), 0);
}

#[test]
fn a_longer_run_or_dwell_hits_only_in_its_window() {
    assert_eq!(delay(r#"Slow(at: "B - C/Down/1", extra: "5m")"#), 4 * 60);
    assert_eq!(delay(r#"Slow(at: "B - C", extra: "5m")"#), 4 * 60);
    assert_eq!(delay(r#"Slow(at: "B - C/Up", extra: "5m")"#), 0);
    assert_eq!(delay(r#"Slow(at: "B", extra: "5m")"#), 3 * 60);
    let later = r#"Slow(at: "B - C", extra: "5m", from: "10:15", to: "10:30")"#;
    assert_eq!(delay(later), 0);
    assert_eq!(delay(&format!(r#"{later}, LateStart(train: "T", by: "10m")"#)), 12 * 60);
}

#[test]
fn every_method_waits_for_a_closure_to_end() {
    let scenario = disrupted(
        r#"Closure(at: "B - C/Down", from: "10:13", to: "10:20"), Closure(at: "B - C", from: "10:18", to: "10:30")"#,
    );
    assert_eq!(Survey::forecast(&scenario, Level::Block).conflicts()[0].kind, ConflictKind::Closure);
    for method in method_names() {
        // The route is set, and the signal seen, only once the track is open.
        assert_eq!(
            run_of(&scenario, &solve(&scenario, &method), "T").passages[1].departure,
            time("10:30:20"),
            "{method}"
        );
    }
}

#[test]
fn a_fixed_route_leaves_a_track_that_is_closed_throughout_and_says_so() {
    let scenario = disrupted(r#"Closure(at: "B/1")"#);
    let report = solve(&scenario, "sb-atc");
    assert_eq!(run_of(&scenario, &report, "T").passages[1].track, 1);
    assert_eq!(report.notes, ["T is moved to B/2, since B/1 is closed throughout."]);
}

#[test]
fn a_closure_that_leaves_no_way_names_the_train_and_itself() {
    let report = solve(&disrupted(r#"Closure(at: "B - C/Down/2")"#), "best");
    assert_eq!(report.status, Status::Infeasible);
    assert!(
        report.notes[0].starts_with("T has no way through B - C: B - C/Down/2 is closed throughout"),
        "{:?}",
        report.notes
    );
}

#[test]
fn a_random_disruption_keeps_to_its_class_and_its_seed() {
    let scenario = bundled("london-bridge");
    for (severity, trains) in Severity::ALL.into_iter().zip([1..=5, 6..=12, 13..=27]) {
        for seed in 0..20 {
            let drawn = random_disruption(&scenario, severity, seed);
            assert!(trains.contains(&drawn.len()));
            assert_eq!(drawn, random_disruption(&scenario, severity, seed));
        }
    }
}

/// The only way to B's track 1 is over the switch W1. Track 2 is reached over W2.
fn with_switches(closure: &str) -> Scenario {
    scenario(&format!(
        r#"(version: 2, points: [(name: "A"), (name: "B", tracks: [(name: "1", platform: 300), (name: "2", platform: 300)], moves: [
            (from: ["A - B/Down"], to: ["1"], locks: ["W1"]), (from: ["A - B/Down"], to: ["2"], locks: ["W2"])])],
        lines: [(from: "A", to: "B", length: 9000, blocks: 3)],
        trains: [(name: "T", calls: [(at: "A", dep: "10:00"), (at: "B", arr: "10:10")])], disruptions: [{closure}])"#
    ))
}

#[test]
fn a_closed_switch_is_a_conflict_that_plans_go_round_or_wait_for() {
    for window in ["", r#", from: "10:02""#, r#", from: "10:00", to: "11:00""#] {
        let scenario = with_switches(&format!(r#"Closure(at: "B/W1"{window})"#));
        let survey = Survey::forecast(&scenario, Level::Block);
        assert_eq!(survey.conflicts()[0].describe(&scenario), "T uses B/W1 while it is closed");
        let report = solve(&scenario, "best");
        assert_eq!((report.objective, run_of(&scenario, &report, "T").passages[1].track), (Some(0), 1));
    }
    let both = |window: &str| with_switches(&format!(r#"Closure(at: "B/W1"{window}), Closure(at: "B/W2"{window})"#));
    assert!(solve(&both(r#", from: "10:00", to: "11:00""#), "best").objective > Some(50 * 60));
    let report = solve(&both(""), "best");
    assert!(report.status == Status::Infeasible && format!("{report:?}").contains("B/W1 is closed; B/W2 is closed"));
}
