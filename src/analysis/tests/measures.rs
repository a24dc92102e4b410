//! Each measure and each good manner, on an invented line whose answers can be worked out by hand.

use std::sync::Arc;

use crate::analysis::{Report, Request, Survey, repair, track_changes};
use crate::formats::ron;
use crate::railway::{Edit, Level, Routes, Scenario, lower};
use crate::solver::Status;
use crate::testing::{bundled, request, run_of, scenario, solve, time};

/// Double track from A to D, with 6 km and 5 minutes from each station to the next.
pub fn line(trains: &str, rest: &str) -> Scenario {
    let halt = r#"tracks: [(name: "1", direction: Down, platform: 250), (name: "2", direction: Up, platform: 250)]"#;
    let terminus = r#"tracks: [(name: "1", platform: 250), (name: "2", platform: 250)]"#;
    scenario(&format!(
        r#"(version: 2,
        points: [(name: "A", {terminus}), (name: "B", {halt}), (name: "C", {halt}), (name: "D", {terminus})],
        lines: [(from: "A", to: "B", length: 6000, blocks: 3), (from: "B", to: "C", length: 6000, blocks: 3),
                (from: "C", to: "D", length: 6000, blocks: 3)],
        classes: [(name: "Local")], trains: [{trains}], {rest})"#
    ))
}

/// It calls everywhere for a minute, and has no recovery time.
pub fn train(name: &str, way: &str, leaves: &str) -> String {
    let call = |(index, point): (usize, char)| {
        let departure = time(leaves) + 360 * index as i64;
        let (arrival, run) = (departure - 60, r#"min_run: "5m""#);
        match index {
            0 => format!(r#"(at: "{point}", dep: "{departure}")"#),
            _ if index + 1 == way.len() => format!(r#"(at: "{point}", arr: "{arrival}", {run})"#),
            _ => format!(r#"(at: "{point}", arr: "{arrival}", dep: "{departure}", {run})"#),
        }
    };
    let calls: Vec<_> = way.chars().enumerate().map(call).collect();
    format!(r#"(name: "{name}", class: "Local", calls: [{}]),"#, calls.join(", "))
}

pub fn out_and_back() -> String {
    train("Out", "ABCD", "08:00") + &train("Back", "DCBA", "08:25")
}

pub const LINKED: &str = r#"turn_rounds: [(train: "Out", forms: "Back")],"#;
pub const BLOCKED: &str = r#"disruptions: [Closure(at: "C - D", from: "07:00", to: "10:00")],"#;

fn taken(scenario: &Scenario, report: &Report) -> Vec<String> {
    let schedule = report.schedule.as_ref().unwrap_or_else(|| panic!("no plan: {:?}", report.notes));
    assert!(Survey::of_schedule(scenario, schedule).unwrap().is_workable());
    schedule.measures.iter().map(|measure| measure.describe(scenario)).collect()
}

fn best(scenario: &Scenario) -> (Vec<String>, i64) {
    let report = solve(scenario, "best");
    let taken = taken(scenario, &report);
    assert_eq!(report.status, Status::Optimal);
    (taken, report.objective.unwrap())
}

#[test]
fn a_cancelled_train_takes_with_it_the_train_that_its_unit_cannot_reach() {
    let allow = r#"regulation: (allow: [(measure: Cancel, cost: "30m")])"#;
    let trains = out_and_back() + &train("Again", "AB", "09:00");
    let links = r#"turn_rounds: [(train: "Out", forms: "Back"), (train: "Back", forms: "Again")],"#;
    let (measures, objective) = best(&line(&trains, &format!("{links}{BLOCKED}{allow}")));
    assert_eq!((measures, objective), (vec!["Out is cancelled".into(), "Back is cancelled".into()], 3600));
}

#[test]
fn an_ordered_cancellation_needs_no_permit_and_takes_no_more_than_it_must() {
    let trains = out_and_back() + &train("Again", "AB", "09:00");
    let links = r#"turn_rounds: [(train: "Out", forms: "Back"), (train: "Back", forms: "Again")],"#;
    let rest =
        r#"disruptions: [LateStart(train: "Again", by: "2h")], regulation: (order: [(train: "Out", measure: Cancel)])"#;
    assert_eq!(best(&line(&trains, &format!("{links}{rest}"))).0, ["Out is cancelled", "Back is cancelled"]);
}

#[test]
fn a_connection_that_a_measure_takes_away_is_paid_for_and_is_no_fault() {
    let trains = train("Out", "AB", "08:00") + &train("On", "BC", "08:10");
    let link = r#"connections: [(from: "Out", to: "On", at: "B", transfer: "1m", cost: "5m")],"#;
    let day = line(&trains, &format!(r#"{link} regulation: (order: [(train: "Out", measure: Cancel)])"#));
    let report = solve(&day, "best");
    assert_eq!(report.objective, Some(45 * 60 + 300));
    assert!(Survey::of_schedule(&day, &report.schedule.unwrap()).unwrap().faults().is_empty());
}

#[test]
fn a_permit_for_a_class_and_a_ban_on_a_train_are_kept() {
    let forbid =
        r#"regulation: (allow: [(measure: Cancel, class: "Local")], forbid: [(train: "Back", measure: Cancel)])"#;
    assert_eq!(best(&line(&out_and_back(), &format!("{BLOCKED}{forbid}"))).0, ["Out is cancelled"]);
    // With one unit for both, neither can go.
    assert_eq!(best(&line(&out_and_back(), &format!("{LINKED}{BLOCKED}{forbid}"))).0, [""; 0]);
}

#[test]
fn a_unit_turns_before_the_blockage_into_its_return_working() {
    for links in [LINKED, ""] {
        let day = line(&out_and_back(), &format!("{links}{BLOCKED}regulation: (allow: [(measure: ShortTurn)])"));
        let report = solve(&day, "best");
        assert_eq!(taken(&day, &report), ["Out turns at C, and works Back from there"]);
        assert_eq!(report.objective, Some(2 * 1200));
        assert_eq!(run_of(&day, &report, "Out").arrival(), time("08:11"));
        assert_eq!(run_of(&day, &report, "Back").departure(), time("08:31"));
    }
}

#[test]
fn a_return_working_waits_for_the_unit_to_change_ends() {
    let rest = r#"disruptions: [Closure(at: "C - D"), LateStart(train: "Out", by: "20m")], regulation: (allow: [(measure: ShortTurn)])"#;
    for links in [LINKED, ""] {
        let day = line(&out_and_back(), &format!("{links}{rest}"));
        assert_eq!(run_of(&day, &solve(&day, "best"), "Back").departure(), time("08:35"));
    }
}

#[test]
fn a_train_that_stands_at_the_platform_now_can_still_turn() {
    let rest = r#"now: "08:11:30", regulation: (allow: [(measure: ShortTurn)])"#;
    assert_eq!(
        best(&line(&out_and_back(), &format!("{LINKED}{BLOCKED}{rest}"))).0,
        ["Out turns at C, and works Back from there"]
    );
}

#[test]
fn a_skipped_stop_wins_back_its_dwell_and_its_allowances() {
    let rest = |late| {
        format!(r#"disruptions: [LateStart(train: "Out", by: "{late}")], regulation: (allow: [(measure: SkipStop)])"#)
    };
    let out = train("Out", "ABCD", "08:00");
    // Each skip wins 60 + 20 + 30 s, and counts as 90 s.
    assert_eq!(
        best(&line(&out, &rest("10m"))),
        (vec!["Out does not stop at B".into(), "Out does not stop at C".into()], 560)
    );
    assert_eq!(best(&line(&out, &rest("1m"))), (Vec::new(), 60));
}

#[test]
fn a_slowdown_s_window_hits_the_trains_that_it_hit_as_booked() {
    let rest = r#"disruptions: [LateStart(train: "Out", by: "10m"), Slow(at: "C - D", extra: "5m", from: "08:19", to: "08:21")],
        regulation: (order: [(train: "Out", measure: SkipStop, at: "B")])"#;
    let day = line(&train("Out", "ABCD", "08:00"), rest);
    // As booked it gets there at 08:22. The skip brings it into the window, which does not count.
    let report = repair(&day, &request("best", Routes::Free), &|_| {});
    assert_eq!((taken(&day, &report).len(), report.objective), (1, Some(600 - 110 + 90)));
}

#[test]
fn the_wrong_line_is_slower_and_takes_one_direction_at_a_time() {
    let trains = train("Out", "ABCD", "08:00") + &train("Back", "DCBA", "08:00");
    let rest = r#"disruptions: [Closure(at: "B - C/Down")], regulation: (wrong_line_speed: 36, allow: [(measure: WrongLine)])"#;
    let day = line(&trains, rest);
    let report = solve(&day, "best");
    assert_eq!(taken(&day, &report), ["Out takes the wrong line from B to C"]);
    let [out, back] = ["Out", "Back"].map(|name| &run_of(&day, &report, name).passages);
    assert_eq!(out[2].entries[3] - out[2].entries[0], 570);
    assert!(out[1].departure > back[2].entries[3] || back[1].departure > out[2].entries[3]);
}

#[test]
fn the_wrong_line_reaches_from_crossover_to_crossover() {
    let mut day = line(
        &train("Out", "ABCD", "08:00"),
        r#"disruptions: [Closure(at: "B - C/Down")], regulation: (allow: [(measure: WrongLine)])"#,
    );
    let network = Arc::make_mut(&mut day.network);
    // B loses its crossovers: each of its tracks joins only its own line.
    let tracks: Vec<_> = network.tracks().collect();
    let named = |name: String| *tracks.iter().find(|&&track| network.track_name(track) == name).unwrap();
    let ends = ["A - B", "B - C"].map(|line| {
        [("Down", 1), ("Up", 2)].map(|(way, own)| [named(format!("{line}/{way}")), named(format!("B/{own}"))])
    });
    network.points[1].moves = ends.concat().into_iter().map(crate::railway::Move::between).collect();
    assert_eq!(best(&day).0, ["Out takes the wrong line from A to C"]);
}

#[test]
fn each_measure_gets_trains_past_a_platform_that_never_opens() {
    for (kind, word) in [("Cancel", "cancelled"), ("WrongLine", "wrong line through C")] {
        let rest = format!(r#"disruptions: [Closure(at: "C/2")], regulation: (allow: [(measure: {kind})])"#);
        let day = line(&out_and_back(), &rest);
        for method in ["best", "keep-order", "fcfs-safe", "sb", "sb-atc", "rsb-atc"] {
            let measures = taken(&day, &solve(&day, method));
            assert!(measures.len() == 1 && measures[0].contains(word), "{method}: {measures:?}");
        }
    }
    assert_eq!(
        solve(&line(&out_and_back(), r#"disruptions: [Closure(at: "C/2")]"#), "best").status,
        Status::Infeasible
    );
}

#[test]
fn an_order_that_comes_too_late_is_named() {
    let day = line(&out_and_back(), r#"now: "08:03", regulation: (order: [(train: "Out", measure: Cancel)])"#);
    assert_eq!(solve(&day, "best").notes, ["The order \"Out must be cancelled\" cannot hold: it has started."]);
}

#[test]
fn a_ban_alone_leaves_the_problem_as_it_is() {
    let problem = |rest| lower(&line(&out_and_back(), rest), Level::Block, Routes::Free).unwrap().problem;
    assert_eq!(
        problem(BLOCKED),
        problem(&format!(r#"{BLOCKED}regulation: (forbid: [(train: "Out", measure: Cancel)])"#))
    );
}

#[test]
fn a_saved_plan_that_strands_a_unit_is_outdated() {
    let day = line(&out_and_back(), &format!("{LINKED}{BLOCKED}regulation: (allow: [(measure: Cancel)])"));
    let plan = Arc::new(solve(&day, "best").named("best").unwrap());
    let text = ron::write(&day.edited(&Edit::KeepPlan(plan)).unwrap().scenario);
    assert!(!ron::read(&text).unwrap().plans[0].outdated);
    assert!(ron::read(&text.replace(r#"Cancel(train: "Back"),"#, "")).unwrap().plans[0].outdated);
}

#[test]
fn setting_now_on_a_plan_makes_its_past_measures_fact() {
    let day = line(&out_and_back(), &format!("{LINKED}{BLOCKED}regulation: (allow: [(measure: ShortTurn)])"));
    let later = day.edited(&Edit::Now(Some((time("08:20"), solve(&day, "best").schedule.unwrap())))).unwrap().scenario;
    assert_eq!(later.trains.iter().map(|train| train.calls.len()).collect::<Vec<_>>(), [3, 3]);
    assert_eq!(best(&later), (Vec::new(), 0));
}

#[test]
fn a_train_waits_for_a_closure_at_the_platform_before_it() {
    let day = line(
        &train("Out", "ABCD", "08:00"),
        r#"disruptions: [Closure(at: "B - C/Down/3", from: "07:00", to: "09:00")]"#,
    );
    let [early, held] = ["fcfs", "best"].map(|method| solve(&day, method));
    let wait = |report: &Report| Survey::of_schedule(&day, report.schedule.as_ref().unwrap()).unwrap().open_line_wait();
    assert_eq!((early.objective, wait(&early) > 3000, wait(&held)), (held.objective, true, 0));
    assert!(run_of(&day, &held, "Out").passages[1].departure > time("08:55"));
}

#[test]
fn on_the_main_line_a_tenth_of_the_delay_at_most_is_spent_on_the_open_line() {
    let mut day = bundled("main-line");
    // Where lateness at Redcastle counts too, trains do better to leave its two platforms to those behind.
    day.regulation.scoring = crate::railway::Scoring::Destination;
    let place = crate::formats::lookup::place(&day, "Pelford - Redcastle/Up/4").unwrap();
    let window = Some(crate::railway::Window { from: time("07:50"), to: time("09:00") });
    day.disrupt([crate::railway::Effect::Closure { place, window }.into()]);
    let report = solve(&day, "best");
    let wait = Survey::of_schedule(&day, report.schedule.as_ref().unwrap()).unwrap().open_line_wait();
    assert!(10 * wait <= report.total_delay().unwrap(), "{wait} of {:?}", report.total_delay());
}

#[test]
fn trains_of_one_service_keep_their_order_where_a_swap_gains_nothing() {
    let trains = train("First", "ABCD", "08:00") + &train("Second", "ABCD", "08:10");
    let day = line(&trains, r#"disruptions: [Closure(at: "A - B", from: "07:00", to: "09:00")]"#);
    let mut swapped = solve(&day, "best").schedule.unwrap();
    swapped.runs.raw.swap(0, 1);
    let report = repair(&day, &Request { start: Some(swapped), ..request("best", Routes::Free) }, &|_| {});
    let [first, second] = ["First", "Second"].map(|name| run_of(&day, &report, name).arrival());
    assert!(first < second);
}

#[test]
fn a_change_of_track_is_made_only_if_it_saves_more_than_it_costs() {
    let rest = |cost| {
        format!(
            r#"disruptions: [Closure(at: "D/1", from: "08:00", to: "08:19")], regulation: (track_change_cost: "{cost}")"#
        )
    };
    let changes = ["1m", "10m"].map(|cost| {
        let day = line(&train("Out", "ABCD", "08:00"), &rest(cost));
        let report = solve(&day, "best");
        (
            track_changes(&day, report.schedule.as_ref().unwrap()),
            report.objective.unwrap() - report.total_delay().unwrap(),
        )
    });
    assert_eq!(changes, [(1, 60), (0, 0)]);
}

#[test]
fn delay_can_count_at_every_stop() {
    let rest =
        |scoring| format!(r#"disruptions: [LateStart(train: "Out", by: "2m")], regulation: (scoring: {scoring})"#);
    assert_eq!(
        ["Marked", "EveryStop"].map(|scoring| best(&line(&train("Out", "ABCD", "08:00"), &rest(scoring))).1),
        [120, 360]
    );
}

#[test]
fn a_new_solve_keeps_the_measures_of_the_plan_that_it_starts_from() {
    let day =
        line(&out_and_back(), &format!("{BLOCKED}regulation: (allow: [(measure: ShortTurn), (measure: Cancel)])"));
    let first = solve(&day, "best");
    let mut again = Request { start: first.schedule.clone(), ..request("best", Routes::Free) };
    again.settings.work_limit = Some(0);
    assert_eq!(repair(&day, &again, &|_| {}).schedule, first.schedule);
}
