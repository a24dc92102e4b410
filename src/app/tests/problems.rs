//! The list of problems, and their cures.

use super::*;
use crate::app::state::Issue;

#[test]
fn a_cure_is_previewed_on_hover_and_applied_with_a_click() {
    let (mut planner, cure) = (Planner::at("stairway-basics"), "Cure: Hold Second for 1m5s at A: 1m5s of delay");
    let starts_late = |planner: &Planner| {
        let start = planner.place("00:03:05", "A");
        planner
            .scene()
            .items()
            .any(|item| matches!(&item.shape, Shape::Line { points, .. } if points[0].distance(start) < 0.1))
    };
    assert!(!starts_late(&planner) && planner.sees("Cure: Hold First for 5m5s"));
    planner.move_to(planner.node(cure).rect().center());
    assert!(starts_late(&planner) && !planner.session().document.is_unsaved());
    planner.0.run_steps(30);
    assert!(!planner.0.ctx.has_requested_repaint());
    planner.click(cure);
    assert_eq!((planner.times("Second").as_str(), planner.conflicts()), ("00:03:05 00:07:15", 0));
}

#[test]
fn the_list_opens_with_the_first_problem_and_then_stays() {
    let mut planner = Planner::at("london-bridge");
    assert!(planner.sees("Show list"));
    planner.choose(&["+ Disruption", "Random major"]);
    assert!(planner.sees("Hide list") && planner.sees("Problem: "));
    planner.undo();
    assert!(planner.sees("Hide list") && planner.sees("No conflicts"));
}

#[test]
fn the_keys_step_through_the_problems_as_they_are_filtered_and_sorted() {
    let mut planner = Planner::at("london-bridge");
    planner.choose(&["+ Disruption", "Random major", "Order of the problems", "By size"]);
    assert!(planner.0.query_all_by_label_contains("Problem: ").count() >= 6);
    planner.fill("Filter the problems", "following");
    let conflicts = planner.session().plans.forecast().conflicts().iter();
    let mut expected: Vec<_> = conflicts.filter(|own| own.kind.name() == "following").map(|own| own.size).collect();
    expected.sort_unstable_by(|a, b| b.cmp(a));
    for size in &expected[..3] {
        planner.key(Key::ArrowDown);
        let Some(Issue::Conflict(index)) = planner.session().selection.issue() else { panic!("none is selected") };
        assert_eq!(planner.session().plans.forecast().conflicts()[index].size, *size);
    }
}

#[test]
fn a_plan_has_no_conflict_until_the_scenario_changes_under_it() {
    let mut planner = Planner::at("stairway-basics");
    planner.solve_with("Best");
    assert!(planner.sees("No conflicts"));
    planner.choose(&["+ Disruption", "Closure…"]);
    planner.fill("From", "00:06:50-00:10");
    planner.choose(&["Add", "Show best"]);
    // By the timetable, the second train would have left the line by then.
    assert!(planner.session().plans.forecast().conflicts().iter().all(|conflict| conflict.other.is_some()));
    assert!(planner.sees("Problems: 1 conflict") && planner.sees("while it is closed"));
}
