use super::*;
use crate::analysis::tests::measures::{BLOCKED, LINKED, line, out_and_back, train};
use crate::testing::{settings, solve};

/// Each line as its minute, text, reason and saving.
fn sheet(scenario: &Scenario) -> Vec<String> {
    let plan = solve(scenario, "best").named("best").unwrap();
    let describe =
        |own: &Instruction| format!("{} | {} | {} | {}", own.minute(), own.text, own.reason, own.describe_saving());
    order_sheet(scenario, &plan, &settings()).unwrap().iter().map(describe).collect()
}

#[test]
fn a_plan_that_keeps_the_timetable_needs_no_instructions() {
    assert_eq!(sheet(&line(&out_and_back(), "")), [""; 0]);
}

#[test]
fn a_hold_at_the_platform_names_the_closure_further_on() {
    let day = line(
        &train("Out", "ABCD", "08:00"),
        r#"disruptions: [Closure(at: "B - C/Down/3", from: "07:00", to: "09:00")]"#,
    );
    assert_eq!(
        sheet(&day),
        ["08:06 | Hold Out at B until 08:59 | B - C/Down/3 is closed from 07:00 to 09:00 | needed"]
    );
}

#[test]
fn a_turn_saves_the_wait_for_the_line_to_open() {
    let day = line(&out_and_back(), &format!("{LINKED}{BLOCKED}regulation: (allow: [(measure: ShortTurn)])"));
    // Waiting costs 108m20s and then 104m20s, against 40m for the turn.
    assert_eq!(
        sheet(&day),
        ["08:11 | Turn Out at C, to work Back at 08:31 | C - D is closed from 07:00 to 10:00 | 2h53m"]
    );
}

#[test]
fn a_change_of_platform_saves_the_wait_for_the_planned_one() {
    let day = line(&train("Out", "ABCD", "08:00"), r#"disruptions: [Closure(at: "D/1", from: "08:00", to: "08:30")]"#);
    assert_eq!(sheet(&day), ["08:15 | Platform Out at D 2, not 1 | D/1 is closed from 08:00 to 08:30 | 15m"]);
}

#[test]
fn a_late_train_lets_a_weightier_one_pass() {
    let trains =
        train("Slow", "ABCD", "08:00") + &train("Fast", "ABCD", "08:06").replace("calls:", "weight: 9, calls:");
    let day = line(&trains, r#"disruptions: [LateStart(train: "Slow", by: "5m")]"#);
    let lines = sheet(&day);
    assert!(
        lines.iter().any(|line| line.contains("Let Fast pass: hold Slow at A") && line.ends_with('m')),
        "{lines:#?}"
    );
}
