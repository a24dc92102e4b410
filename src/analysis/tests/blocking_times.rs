//! The manual's worked examples, to the second.

use crate::analysis::Survey;
use crate::analysis::survey::conflict::ConflictKind;
use crate::railway::{Level, Resource, Scenario, Seconds, Time, Window};
use crate::solver::Status;
use crate::testing::{run_of, scenario, solve};

/// Five blocks of 1,000 m, run at 20 m/s by two trains of 200 m, with a stop after the third.
fn five_blocks(signalling: &str, dwell: Option<Seconds>, behind: Seconds) -> Scenario {
    let middle =
        dwell.map_or(r#"pass: "00:02:30""#.into(), |dwell| format!(r#"arr: "00:02:30", dep: "{}""#, Time(150 + dwell)));
    scenario(&format!(
        r#"(version: 1, signalling: ({signalling}), points: [(name: "A"), (name: "M"), (name: "B")],
        lines: [(from: "A", to: "M", length: 3000, blocks: 3), (from: "M", to: "B", length: 2000, blocks: 2)],
        trains: [(name: "1", repeat: (every: "{behind}s", then: ["2"]), calls: [
            (at: "A", dep: "00:00"), (at: "M", {middle}, min_run: "150s"), (at: "B", arr: "{}", min_run: "100s"),
        ])])"#,
        Time(250 + dwell.unwrap_or(0))
    ))
}

fn forecast(scenario: &Scenario) -> Survey {
    Survey::forecast(scenario, Level::Block)
}

fn stairway(scenario: &Scenario) -> Vec<(Seconds, Seconds)> {
    let survey = forecast(scenario);
    let blocks = survey.steps_of(0.into()).filter(|step| matches!(step.resource, Resource::Block(..)));
    blocks.map(|step| (step.blocked.from.0, step.blocked.to.0)).collect()
}

#[test]
fn stairways_and_minimum_headways_are_as_worked_out() {
    let cases = [
        (2, None, [(-20, 65), (30, 115), (80, 165), (130, 215), (180, 265)], 85),
        (3, None, [(-20, 65), (-20, 115), (30, 165), (80, 215), (130, 265)], 135),
        (4, None, [(-20, 65), (-20, 115), (-20, 165), (30, 215), (80, 265)], 185),
        (4, Some(60), [(-20, 65), (-20, 115), (-20, 225), (190, 275), (190, 325)], 245),
    ];
    for (aspects, dwell, expected, headway) in cases {
        let behind = |seconds| five_blocks(&format!("aspects: {aspects}"), dwell, seconds);
        assert_eq!(stairway(&behind(headway)), expected);
        assert_eq!(forecast(&behind(headway)).conflicts(), [], "stairways that touch are no conflict");
        assert_eq!(forecast(&behind(headway - 1)).conflicts()[0].size, 1);
    }
}

#[test]
fn a_step_has_six_parts() {
    let scenario = five_blocks("aspects: 4", None, 185);
    let parts = forecast(&scenario).steps_of(0.into()).nth(3).unwrap().parts(&scenario.network);
    assert_eq!(parts.map(|(_, seconds)| seconds), [10, 10, 100, 50, 10, 5]);
}

#[test]
fn overlaps_on_adjoining_blocks_are_one_conflict_which_65_seconds_clear() {
    let scenario = five_blocks("aspects: 4", None, 120);
    let survey = forecast(&scenario);
    let [conflict] = survey.conflicts() else { panic!("{:?}", survey.conflicts()) };
    assert_eq!(conflict.overlaps.iter().map(|overlap| overlap.window.length()).collect::<Vec<_>>(), [15, 65, 65, 65]);
    assert_eq!((conflict.kind, conflict.delay_to_clear(1.into())), (ConflictKind::Following, 65));
    assert_eq!(survey.deadlocks(), []);
    let report = solve(&scenario, "best");
    assert_eq!((report.status, report.objective), (Status::Optimal, Some(65)));
}

#[test]
fn a_planning_headway_keeps_entries_apart() {
    let behind = |seconds| five_blocks(r#"aspects: 2, headway: "200s""#, None, seconds);
    assert_eq!(forecast(&behind(200)).conflicts(), []);
    assert!(!forecast(&behind(199)).conflicts().is_empty());
    assert_eq!(solve(&behind(120), "fcfs").objective, Some(80));
}

#[test]
fn a_long_train_holds_each_block_that_it_stands_in() {
    let mut scenario = five_blocks("aspects: 2", Some(60), 900);
    scenario.classes[0].length = 1500;
    // Its tail is 500 m into the second block until it leaves at 210 s.
    assert_eq!(stairway(&scenario)[..3], [(-20, 130), (30, 240), (80, 290)]);
}

#[test]
fn at_section_level_a_track_is_held_for_its_run_and_the_headway() {
    let scenario = five_blocks("aspects: 4", None, 900);
    let survey = Survey::forecast(&scenario, Level::Section);
    let holds: Vec<_> = survey.steps_of(0.into()).map(|step| step.blocked).collect();
    // Both come to the 185 s of the stairways.
    assert_eq!(holds, [Window { from: Time(0), to: Time(185) }, Window { from: Time(150), to: Time(335) }]);
}

/// A single line with a loop in its middle, under four aspects.
fn with_a_loop(holding: &str, trains: &str) -> Scenario {
    scenario(&format!(
        r#"(version: 1, signalling: (aspects: 4),
        points: [(name: "A"), (name: "L", length: 600, tracks: [(name: "Main"{holding}), (name: "Loop"{holding})]), (name: "B")],
        lines: [(from: "A", to: "L", length: 4000, tracks: [(name: "S", blocks: 4)]), (from: "L", to: "B", length: 4000, tracks: [(name: "S", blocks: 4)])],
        classes: [(name: "Freight"), (name: "Express", weight: 20)], trains: [{trains}])"#
    ))
}

#[test]
fn trains_that_do_not_stop_meet_at_a_loop_thanks_to_its_holding_signals() {
    let trains = r#"
        (name: "Down", class: "Freight", calls: [(at: "A", dep: "00:00"), (at: "L", pass: "00:04", track: "Main"), (at: "B", arr: "00:08")]),
        (name: "Up", class: "Freight", calls: [(at: "B", dep: "00:00"), (at: "L", pass: "00:04", track: "Loop"), (at: "A", arr: "00:08")])"#;
    for (holding, meet) in [("", true), (", holding: false", false)] {
        let scenario = with_a_loop(holding, trains);
        let report = solve(&scenario, "best");
        let [down, up] = ["Down", "Up"].map(|train| run_of(&scenario, &report, train));
        assert_eq!(down.departure() < up.arrival() && up.departure() < down.arrival(), meet);
        assert_eq!(report.max_delay().unwrap() < 60, meet);
    }
}

#[test]
fn a_train_overtakes_at_a_loop_though_neither_stops() {
    let scenario = with_a_loop(
        "",
        r#"
        (name: "Slow", class: "Freight", calls: [(at: "A", dep: "00:00"), (at: "L", pass: "00:04"), (at: "B", arr: "00:20")]),
        (name: "Fast", class: "Express", calls: [(at: "A", dep: "00:05"), (at: "L", pass: "00:07"), (at: "B", arr: "00:09")])"#,
    );
    let report = solve(&scenario, "best");
    let [slow, fast] = ["Slow", "Fast"].map(|train| run_of(&scenario, &report, train));
    assert!(slow.departure() < fast.departure() && fast.arrival() < slow.arrival());
    assert_ne!(slow.passages[1].track, fast.passages[1].track);
    assert_eq!(report.delays[1], ("Fast".into(), 0));
}

#[test]
fn first_come_first_served_deadlocks_on_a_single_line_and_looking_ahead_does_not() {
    let scenario = scenario(
        r#"(version: 1, signalling: (aspects: 2), points: [(name: "A"), (name: "B")],
        lines: [(from: "A", to: "B", length: 2000, tracks: [(name: "S", blocks: 2)])],
        trains: [
            (name: "Down", repeat: (every: "10m", then: ["Next"]), calls: [(at: "A", dep: "00:00"), (at: "B", arr: "00:01:40", min_run: "100s")]),
            (name: "Up", calls: [(at: "B", dep: "00:00"), (at: "A", arr: "00:01:40", min_run: "100s")]),
        ])"#,
    );
    let (report, survey) = (solve(&scenario, "fcfs"), forecast(&scenario));
    assert_eq!((report.status, &report.stuck[..]), (Status::Deadlock, &["Next".to_owned()][..]));
    assert_eq!(survey.conflicts()[0].kind, ConflictKind::Opposing);
    for deadlocks in [report.deadlocks, survey.deadlocks()] {
        let [deadlock] = &deadlocks[..] else { panic!("{deadlocks:?}") };
        assert!(deadlock.describe().contains("Down holds A - B/S/1 and waits for A - B/S/2."));
        assert!(deadlock.describe().contains("Up holds A - B/S/2 and waits for A - B/S/1."));
    }
    for method in ["fcfs-safe", "ea", "sb-atc", "milp", "best"] {
        // The second waits for the run, the clearing, the release, the set-up and the sighting.
        assert_eq!(solve(&scenario, method).objective, Some(100 + 10 + 5 + 20), "{method}");
    }
}
