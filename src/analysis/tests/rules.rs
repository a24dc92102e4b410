//! Places where two rules meet. Each answer is worked out beside it.
//!
//! Unless a test says otherwise, trains are 200 m long and run at 20 m/s, under two aspects. A block
//! is then taken 20 s before the head enters it, and is free 15 s after the head has left.

use std::sync::Arc;

use crate::analysis::{Deadlock, Request, Survey, repair};
use crate::formats::ron;
use crate::railway::{
    Edit, Effect, Level, Pin, Place, Routes, Scenario, SectionId, Severity, Window, random_disruption,
};
use crate::solver::Status;
use crate::testing::{bundled, request, run_of, scenario, solve, solve_with, time};

/// A to B is five blocks of 1,000 m, on one track.
fn plain_line(aspects: u8, trains: &[(&str, &str, &str, i64)], rest: &str) -> Scenario {
    let train = |&(name, way, departure, run): &(&str, &str, &str, i64)| {
        let (from, to, arrival) = (&way[..1], &way[1..], time(departure) + run);
        format!(
            r#"(name: "{name}", calls: [(at: "{from}", dep: "{departure}"), (at: "{to}", arr: "{arrival}", min_run: "{run}s")]),"#
        )
    };
    scenario(&format!(
        r#"(version: 2, signalling: (aspects: {aspects}), points: [(name: "A"), (name: "B")],
        lines: [(from: "A", to: "B", length: 5000, tracks: [(name: "S", blocks: 5)])], trains: [{}], {rest})"#,
        trains.iter().map(train).collect::<Vec<_>>().concat()
    ))
}

/// A single line from A over the loop L, of 400 m, to B. Each half is one block of 4,000 m.
fn with_a_loop(trains: &str, rest: &str) -> Scenario {
    scenario(&format!(
        r#"(version: 2, signalling: (aspects: 2),
        points: [(name: "A"), (name: "L", length: 400, tracks: [(name: "1", platform: 400), (name: "2", platform: 400)]), (name: "B")],
        lines: [(from: "A", to: "L", length: 4200, tracks: [(name: "S")]), (from: "L", to: "B", length: 4200, tracks: [(name: "S")])],
        classes: [(name: "Short"), (name: "Long", length: 600)], trains: [{trains}], {rest})"#
    ))
}

const IN_AND_OUT: &str = r#"
    (name: "In", calls: [(at: "A", dep: "10:00"), (at: "L", arr: "10:03:40", min_run: "220s", track: "1")]),
    (name: "Out", calls: [(at: "L", dep: "10:10", track: "1"), (at: "A", arr: "10:13:20", min_run: "200s")]),"#;

fn forecast(scenario: &Scenario) -> Survey {
    Survey::forecast(scenario, Level::Block)
}

fn faults(scenario: &Scenario) -> Vec<String> {
    forecast(scenario).faults().iter().map(|fault| fault.describe(scenario)).collect()
}

fn delays(scenario: &Scenario) -> Vec<i64> {
    solve(scenario, "best").delays.into_iter().map(|(_, delay)| delay).collect()
}

#[test]
fn a_fast_train_that_catches_a_slow_one_is_no_deadlock_and_must_follow_it_all_the_way() {
    let survey = forecast(&plain_line(2, &[("Slow", "AB", "10:00", 500), ("Fast", "AB", "10:02", 250)], ""));
    // Slow frees the last block at 500 + 20 + 5, and Fast takes it at 120 + 200 - 20.
    assert_eq!(survey.conflicts().iter().map(|conflict| conflict.size).collect::<Vec<_>>(), [225]);
    assert_eq!(survey.deadlocks(), []);
}

#[test]
fn a_conflict_on_a_single_line_lasts_until_the_other_train_is_off_it() {
    let survey = forecast(&plain_line(2, &[("Down", "AB", "10:00", 250), ("Up", "BA", "10:01", 250)], ""));
    assert_eq!(survey.conflicts()[0].size, 250 + 15 + 20 - 60);
}

#[test]
fn later_deadlocks_are_found_too_and_those_behind_are_listed_apart() {
    let trains = [("A1", "AB", "10:00", 250), ("B1", "BA", "10:00", 250), ("Behind", "AB", "10:30", 250)];
    let later = [("A2", "AB", "11:00", 250), ("B2", "BA", "11:00", 250)];
    let survey = forecast(&plain_line(2, &[&trains[..], &later].concat(), ""));
    let names = |deadlock: &Deadlock| deadlock.waits.iter().map(|wait| wait.train.clone()).collect();
    assert_eq!(survey.deadlocks().iter().map(names).collect::<Vec<Vec<_>>>(), [["A1", "B1"], ["A2", "B2"]]);
    assert_eq!(survey.stuck(), [2]);
}

#[test]
fn the_bundled_railways_show_a_deadlock_just_where_first_come_first_served_runs_into_one() {
    for (name, seed) in
        ["main-line", "london-bridge-peak", "single-track"].into_iter().flat_map(|name| [(name, 1), (name, 2)])
    {
        let mut scenario = bundled(name);
        scenario.disrupt(random_disruption(&scenario, Severity::General, seed));
        let (deadlocks, run) =
            (forecast(&scenario).deadlocks(), solve_with(&scenario, &request("fcfs", Routes::Fixed)));
        assert_eq!(deadlocks.is_empty(), run.status != Status::Deadlock, "{name}, seed {seed}");
        assert!(deadlocks.iter().flat_map(|deadlock| &deadlock.waits).all(|wait| wait.holds != wait.waits_for));
    }
}

#[test]
fn a_crossing_is_held_for_as_long_as_a_slow_tail_is_on_it() {
    let crossing = |run: i64, rest: &str| {
        scenario(&format!(
            r#"(version: 2, signalling: (aspects: 2), classes: [(name: "Short"), (name: "Long", length: 600)],
            points: [(name: "W"), (name: "E"), (name: "N"), (name: "S"), (name: "X", moves: [
                (from: ["W - X/Down"], to: ["X - E/Down"], locks: ["Diamond"]), (from: ["N - X/Down"], to: ["X - S/Down"], locks: ["Diamond"])])],
            lines: [(from: "W", to: "X", length: 2000), (from: "X", to: "E", length: 1000), (from: "N", to: "X", length: 2000), (from: "X", to: "S", length: 2000)],
            trains: [
                (name: "Long", class: "Long", weight: 9, calls: [(at: "W", dep: "00:00"), (at: "X", pass: "00:01:40", min_run: "100s"), (at: "E", arr: "{}", min_run: "{run}s")]),
                (name: "Other", calls: [(at: "N", dep: "00:01"), (at: "X", pass: "00:02:40", min_run: "100s"), (at: "S", arr: "00:04:20", min_run: "100s")]),
            ], {rest})"#,
            time("00:01:40") + run
        ))
    };
    // The head is on it at 100 s, and Other would be at 160 s. 600 m take 30 s, or 300 s at 2 m/s.
    assert_eq!(delays(&crossing(50, "")), [0, 0]);
    assert_eq!(delays(&crossing(500, "")), [0, 100 + 300 + 5 + 20 - 160]);
    assert_eq!(delays(&crossing(50, r#"disruptions: [Slow(at: "X - E", extra: "450s")]"#)), [450, 265]);
}

#[test]
fn a_train_runs_out_of_a_closure_but_its_unit_may_not_come_back() {
    let closed = |until: &str| {
        let closure = format!(r#"disruptions: [Closure(at: "A - L", from: "10:02"{until})]"#);
        with_a_loop(IN_AND_OUT, &format!(r#"turn_rounds: [(train: "In", forms: "Out")], now: "10:02", {closure}"#))
    };
    assert_eq!(delays(&closed(r#", to: "11:00""#)), [0, 3000 + 20]);
    let report = solve(&closed(""), "best");
    assert_eq!(report.status, Status::Infeasible);
    assert_eq!(report.notes, ["Out has no way through A - L: A - L/S is closed from 10:02 on."]);
}

#[test]
fn a_closure_with_no_end_names_the_trains_that_cannot_all_pass_before_it() {
    let trains = [("One", "AB", "10:00", 250), ("Two", "BA", "10:00", 250), ("Early", "AB", "09:00", 250)];
    let report = solve(&plain_line(2, &trains, r#"disruptions: [Closure(at: "A - B", from: "10:06")]"#), "best");
    assert_eq!(report.notes, ["One and Two cannot all get through, given that A - B is closed from 10:06 on."]);
}

#[test]
fn a_train_on_yellow_signals_drops_back() {
    // Second is 100 s behind, where three aspects need 135 s.
    let scenario =
        plain_line(3, &[("First", "AB", "10:00", 250), ("Second", "AB", "10:01:40", 250)], r#"now: "10:02""#);
    assert_eq!(delays(&scenario), [0, 35]);
}

#[test]
fn trains_that_share_a_block_now_leave_it_in_their_order() {
    let mut scenario =
        plain_line(2, &[("Slow", "AB", "10:00", 500), ("Fast", "AB", "10:00:10", 250)], r#"now: "10:00:20""#);
    Arc::make_mut(&mut scenario.trains[1]).weight = Some(100);
    assert_eq!(delays(&scenario), [0, 525 + 20 + 50 - 260]);
}

#[test]
fn trains_that_face_each_other_now_get_a_plan_that_says_so() {
    let scenario = plain_line(2, &[("Down", "AB", "10:00", 250), ("Up", "BA", "10:00:30", 250)], r#"now: "10:01""#);
    let sentence = "Where they are now, Up could never get past Down, so plans take it that they pass each other";
    assert_eq!(faults(&scenario), [sentence]);
    for method in ["best", "fcfs", "sb-atc"] {
        let report = solve(&scenario, method);
        assert!(report.objective.is_some() && report.notes.contains(&format!("{sentence}.")), "{method}: {report:?}");
    }
}

#[test]
fn trains_that_are_booked_into_one_platform_from_both_sides_now_take_two() {
    let trains = r#"
        (name: "Down", calls: [(at: "A", dep: "10:00"), (at: "L", pass: "10:03:40", track: "1"), (at: "B", arr: "10:07")]),
        (name: "Up", calls: [(at: "B", dep: "10:00"), (at: "L", pass: "10:03:40", track: "1"), (at: "A", arr: "10:07")])"#;
    let scenario = with_a_loop(trains, r#"now: "10:01""#);
    let report = solve_with(&scenario, &request("fcfs", Routes::Fixed));
    let [down, up] = ["Down", "Up"].map(|train| run_of(&scenario, &report, train).passages[1].track);
    assert!(down != up && report.notes.len() == 1 && report.notes[0].contains("is moved to L/2"), "{report:?}");
}

#[test]
fn any_snapshot_of_a_disrupted_forecast_has_a_plan() {
    for (name, seed) in
        ["london-bridge", "single-track"].into_iter().flat_map(|name| (0..4).map(move |seed| (name, seed)))
    {
        let mut scenario = bundled(name);
        scenario.disrupt(random_disruption(&scenario, Severity::General, seed));
        scenario.now = Some(scenario.trains[0].origin().departure + 900 + 600 * seed as i64);
        let mut request = request("best", Routes::Fixed);
        request.settings.work_limit = Some(0);
        assert!(repair(&scenario, &request, &|_| {}).objective.is_some(), "{name}, seed {seed}");
    }
}

#[test]
fn a_reversal_takes_its_time_whatever_is_booked() {
    for call in [r#"arr: "10:03:40", dep: "10:03:40""#, r#"pass: "10:03:40""#] {
        let calls = format!(
            r#"(at: "A", dep: "10:00"), (at: "L", {call}, min_run: "220s"), (at: "A", arr: "10:07", min_run: "200s")"#
        );
        let scenario = with_a_loop(&format!(r#"(name: "R", calls: [{calls}])"#), "");
        assert_eq!((faults(&scenario), delays(&scenario)), (vec!["R stops 4m too briefly at L".into()], vec![240]));
    }
}

#[test]
fn a_long_train_runs_through_any_track_but_meets_no_other_in_a_short_loop() {
    let long = |name: &str, [from, track, to]: [&str; 3]| {
        format!(
            r#"(name: "{name}", class: "Long", calls: [(at: "{from}", dep: "10:00"),
            (at: "L", pass: "10:03:40", min_run: "220s", track: "{track}"), (at: "{to}", arr: "10:07", min_run: "200s")]),"#
        )
    };
    let (down, up) = (long("Down", ["A", "1", "B"]), long("Up", ["B", "2", "A"]));
    assert_eq!(delays(&with_a_loop(&down, r#"disruptions: [Closure(at: "L/1")]"#)), [0]);
    for level in [Level::Block, Level::Section] {
        let report =
            solve_with(&with_a_loop(&(down.clone() + &up), ""), &Request { level, ..request("best", Routes::Free) });
        assert_eq!(report.objective, Some(420 + 30 + 5 + 20), "{level:?}");
    }
}

#[test]
fn a_rule_that_cannot_hold_is_a_fault_and_a_note() {
    let cases = [
        (
            r#"turn_rounds: [(train: "Out", forms: "In"), (train: "In", forms: "Out")]"#,
            "The turn-round of Out into In cannot hold: the turn-rounds would go round in a ring",
        ),
        (
            r#"connections: [(from: "Out", to: "In", at: "L", transfer: "1m", cost: "1m")]"#,
            "The connection from Out to In at L cannot hold: Out does not arrive there",
        ),
        (
            r#"pins: [Order(first: "Out", second: "In", at: "L")]"#,
            "The pin \"Out leaves L before In\" cannot hold: In does not leave from there",
        ),
        (
            r#"pins: [Track(train: "In", track: "L - B/S")]"#,
            "The pin \"In uses L - B/S\" cannot hold: In does not come that way",
        ),
        (
            r#"now: "10:05", pins: [Time(train: "In", at: "A", time: "10:01")]"#,
            "The pin \"In leaves A at 10:01\" cannot hold: by now, it has happened otherwise",
        ),
    ];
    for (rule, sentence) in cases {
        let scenario = with_a_loop(IN_AND_OUT, rule);
        assert_eq!(faults(&scenario), [sentence]);
        assert_eq!(repair(&scenario, &request("best", Routes::Free), &|_| {}).notes, [format!("{sentence}.")]);
    }
}

#[test]
fn a_turn_round_needs_one_platform_that_takes_both_trains() {
    let turning = |trains: String| with_a_loop(&trains, r#"turn_rounds: [(train: "In", forms: "Out")]"#);
    let elsewhere = turning(IN_AND_OUT.replace(r#""10:10", track: "1""#, r#""10:10", track: "2""#));
    assert_eq!(faults(&elsewhere), ["Out cannot leave from L/2: In forms it, and arrives at L/1"]);
    let longer = turning(IN_AND_OUT.replace(r#""Out","#, r#""Out", class: "Long","#));
    assert_eq!(solve(&longer, "best").status, Status::Infeasible);
}

#[test]
fn a_booked_run_above_the_line_speed_is_a_fault() {
    // 5 km at 120 km/h take 150 s.
    assert_eq!(faults(&plain_line(2, &[("T", "AB", "10:00", 150)], "")), [""; 0]);
    assert_eq!(
        faults(&plain_line(2, &[("T", "AB", "10:00", 120)], "")),
        ["T is booked to reach B 30s sooner than the speed limits allow"]
    );
}

#[test]
fn a_window_finds_the_day_on_which_trains_run_and_one_that_finds_none_says_so() {
    let mut scenario = plain_line(2, &[("Night", "AB", "24:05", 250)], "");
    let place = Place::from(SectionId::Line(0.into()));
    let closure = |from, to| Effect::Closure { place, window: Window::written(time(from), time(to)) };
    assert_eq!(scenario.on_service_day(closure("00:01", "00:20")), closure("24:01", "24:20"));
    assert_eq!(scenario.on_service_day(closure("00:25", "00:50")), closure("24:25", "24:50"));
    assert_eq!(scenario.on_service_day(closure("03:00", "04:00")), closure("03:00", "04:00"));
    scenario.disrupt([closure("23:50", "00:20"), closure("03:00", "04:00")].map(Into::into));
    let sentence =
        "This disruption touches no train, unless one runs later than forecast: A - B is closed from 03:00 to 04:00.";
    assert_eq!(scenario.idle_disruptions(), [(1, sentence.into())]);
}

#[test]
fn an_adopted_plan_keeps_its_waits_between_stations_and_saves_them() {
    let rest = r#"disruptions: [Closure(at: "A - B/S/4", from: "10:00", to: "10:20")]"#;
    let scenario = plain_line(3, &[("First", "AB", "10:00", 250), ("Second", "AB", "10:03", 250)], rest);
    let plan = solve(&scenario, "best").named("best").unwrap();
    let adopted = scenario.edited(&Edit::Adopt(Arc::new(plan.clone()))).unwrap().scenario;
    assert_eq!((forecast(&adopted).conflicts(), forecast(&adopted).schedule()), (&[][..], plan.schedule));
    assert_eq!(ron::read(&ron::write(&adopted)).unwrap(), adopted);
}

#[test]
fn a_plan_shows_nothing_until_the_scenario_changes_under_it() {
    let mut scenario = plain_line(2, &[("First", "AB", "10:00", 250), ("Second", "AB", "10:01", 250)], "");
    let plan = solve(&scenario, "best").schedule.unwrap();
    assert!(Survey::of_schedule(&scenario, &plan).unwrap().is_workable());
    crate::testing::start_late(&mut scenario, "First", 60);
    let survey = Survey::of_schedule(&scenario, &plan).unwrap();
    assert_eq!(survey.faults()[0].describe(&scenario), "First can no longer run to B as planned");
}

#[test]
fn coupled_portions_share_their_track_and_wait_for_each_other() {
    let trains = r#"
        (name: "Front", calls: [(at: "A", dep: "10:00"), (at: "L", arr: "10:03:40", dep: "10:06", min_run: "220s"), (at: "B", arr: "10:09:20", min_run: "200s")]),
        (name: "Rear", calls: [(at: "L", dep: "10:06"), (at: "B", arr: "10:09:20", min_run: "200s")])"#;
    assert_eq!(forecast(&with_a_loop(trains, "")).conflicts().len(), 1);
    let mut scenario = with_a_loop(trains, r#"couplings: [(train: "Rear", with: "Front", from: "L", to: "B")]"#);
    assert_eq!((forecast(&scenario).conflicts(), delays(&scenario)), (&[][..], vec![0, 0]));
    assert_eq!(ron::read(&ron::write(&scenario)).unwrap(), scenario);
    // Front reaches L at 10:13:40, and stops for a minute.
    crate::testing::start_late(&mut scenario, "Front", 600);
    assert_eq!(faults(&scenario), ["Rear leaves L 8m40s before Front, which is coupled to it, is ready"]);
    assert_eq!(delays(&scenario), [520, 520]);
}

#[test]
fn pins_that_contradict_each_other_are_named_at_once_among_many_trains() {
    let mut scenario = bundled("london-bridge-peak");
    let (first, point) = (scenario.trains.indices().next().unwrap(), scenario.trains[0].calls[1].point);
    scenario.pins =
        vec![Pin::Order { first, second: first + 1, point }, Pin::Order { first: first + 1, second: first, point }];
    for method in ["best", "fcfs"] {
        let report = solve(&scenario, method);
        assert!(
            report.status == Status::Infeasible && report.notes[0].starts_with("These pins cannot all hold"),
            "{report:?}"
        );
    }
}
