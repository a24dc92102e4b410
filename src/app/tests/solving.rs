//! The solver as a partner.

use super::*;
use crate::app::job::Job;
use crate::app::state::ListedPlan;
use crate::railway::{Pin, Routes};

fn delay(planner: &Planner, name: &str) -> Seconds {
    planner.session().shown().survey.run(planner.id(name)).unwrap().delay(planner.train(name))
}

#[test]
fn the_tour_leads_from_a_disruption_to_a_fair_comparison_in_three_clicks() {
    let mut planner = Planner::at("london-bridge");
    planner.choose(&["Help", "Take the tour"]);
    assert!(planner.sees("1 of 3"));
    planner.choose(&["+ Disruption", "Random general"]);
    assert!(planner.sees("2 of 3") && planner.conflicts() > 0);
    let camera = planner.session().viewpoint.camera;
    planner.click("Compare");
    planner.wait();
    let compared = planner.session().plans.compared();
    let plans: Vec<_> =
        compared.iter().map(|displayed| (displayed.name(), displayed.listed.unwrap().routes())).collect();
    assert_eq!(plans, [("fcfs", Routes::Free), ("sb", Routes::Free)]);
    assert!(planner.sees("3 of 3") && planner.sees("Delay by train"));
    assert_eq!(planner.session().viewpoint.camera, camera);
}

#[test]
fn compared_plans_share_their_selection_and_list_what_they_decide_differently() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("First");
    planner.choose(&["Delay…", "Add"]);
    planner.solve_with("Keep order");
    planner.solve_with("Shifting Bottleneck");
    planner.click("Compare view");
    assert!(planner.sees("delay 21m5s · 0 of 2 punctual") && planner.sees("delay 10m · 1 of 2 punctual"));
    planner.wait_until(|planner| planner.sees("sb is better: 11m5s less knock-on delay than keep-order"));
    assert!(planner.sees("Second goes before First at A - B, which saves 11m5s."));
    planner.click("Second goes before First at A - B");
    assert_eq!(planner.session().selection.trains().len(), 2);
    let second = |planner: &Planner| {
        planner
            .scene()
            .shapes_of(Target::Path(planner.id("Second")))
            .filter(|shape| matches!(shape, Shape::Line { .. }))
            .count()
    };
    planner.key(Key::Escape);
    planner.key(Key::F);
    planner.click("Overlay");
    assert!(
        second(&planner) >= 1
            && planner
                .scene()
                .items()
                .any(|item| matches!(&item.shape, Shape::Text(label) if label.text.starts_with("Dashed")))
    );
}

#[test]
fn a_comparison_names_the_decision_behind_a_deadlock_and_one_undo_takes_it_back() {
    let mut planner = Planner::at("single-track");
    planner.click("Compare");
    planner.wait_until(|planner| planner.sees("The cause: fcfs lets 2E01 into Dunmere - Eskwater ahead of 2A02"));
    assert_eq!(planner.session().document.undo_name(), Some("Compare"));
    planner.undo();
    assert_eq!((planner.session().plans.all().count(), planner.session().document.undo_name()), (0, None));
}

#[test]
fn trains_that_differ_are_shaded_as_the_planner_steps_through_the_bottlenecks() {
    let mut planner = Planner::at("main-line");
    planner.choose(&["+ Disruption", "Random general", "Compare"]);
    planner.wait_until(|planner| planner.sees("sb is better"));
    planner.key(Key::F);
    let [gain, loss] = crate::diagram::gain_and_loss(&crate::diagram::Palette::LIGHT);
    let [dark_gain, dark_loss] = crate::diagram::gain_and_loss(&crate::diagram::Palette::DARK);
    let shaded = |planner: &Planner| {
        let is_shade = |shape: &Shape| matches!(shape, Shape::Polygon { fill, .. } if [gain, loss, dark_gain, dark_loss].contains(fill));
        planner.scene().items().filter(|item| is_shade(&item.shape)).count()
    };
    assert!(shaded(&planner) > 0);
    planner.click("From the start");
    assert_eq!(shaded(&planner), 0);
    planner.click("Next");
    assert!(shaded(&planner) > 0);
    planner.undo();
    assert!(planner.scenario().plans.is_empty() && !planner.scenario().disruptions.is_empty());
}

#[test]
fn a_click_in_the_spread_opens_one_of_its_disruptions() {
    let mut planner = Planner::at("single-track");
    planner.choose(&[
        "Compare view",
        "Methods to run",
        "Shifting Bottleneck (sb)",
        "First come, first served (safe) (fcfs-safe)",
    ]);
    planner.key(Key::Escape);
    let own = planner.scenario().disruptions.clone();
    planner.click("Compare over 100 disruptions");
    planner.wait_until(|planner| planner.sees("Of 100 disruptions, fcfs wins 0"));
    // Most of these disruptions deadlock fcfs, and their dots are at the right end of its row.
    let plot = planner.node("Spread of the methods").rect();
    planner.click_at(plot.right_top() + eframe::egui::vec2(-40.0, 19.0), PointerButton::Primary);
    planner.wait_until(|planner| planner.sees("fcfs deadlocks"));
    assert!(planner.scenario().disruptions != own && planner.sees("Of 100 disruptions"));
    planner.undo();
    assert!(planner.scenario().disruptions == own && planner.scenario().plans.is_empty());
}

#[test]
fn fcfs_deadlocks_the_single_line_and_says_who_waits_for_whom_and_sb_does_not() {
    let mut planner = Planner::at("single-track");
    planner.solve_with("First come, first served");
    assert!(planner.sees("Problems: 1 deadlock") && planner.sees("and waits for"));
    assert_eq!(planner.scene().shapes_of(Target::Deadlock(0)).count(), 2);
    assert!(planner.scenario().plans.is_empty());
    planner.solve_with("Shifting Bottleneck");
    assert!(planner.sees("No conflicts"));
    assert_eq!(planner.scene().shapes_of(Target::Deadlock(0)).count(), 0);
}

#[test]
fn an_edit_outdates_the_plan_and_undo_makes_it_current_again() {
    let mut planner = Planner::at("stairway-basics");
    planner.solve_with("Best");
    assert_eq!((planner.session().shown().name(), delay(&planner, "Second")), ("best", 65));
    planner.select("First");
    planner.key(Key::ArrowLeft);
    assert_eq!((planner.session().shown().name(), planner.scenario().plans[0].outdated), ("Forecast", true));
    planner.undo();
    assert!(!planner.scenario().plans[0].outdated);
}

#[test]
fn a_solve_that_an_edit_overtakes_is_never_shown() {
    let mut planner = Planner::at("london-bridge");
    planner.choose(&["+ Disruption", "Random major", "Plan", "Solver settings…"]);
    planner.fill("Time limit", "3600");
    planner.choose(&["Done", "Solve"]);
    planner.wait_until(|planner| planner.session().shown().name() == "best");
    planner.choose(&["+ Disruption", "Random minor"]);
    planner.wait();
    assert_eq!(planner.session().shown().name(), "Forecast");
    assert!(planner.session().plans.all().all(ListedPlan::is_outdated));
}

#[test]
fn stopping_a_solve_keeps_its_best_plan() {
    let mut planner = Planner::at("london-bridge");
    planner.choose(&["+ Disruption", "Random major", "Plan", "Solver settings…"]);
    planner.fill("Time limit", "3600");
    planner.choose(&["Done", "Solve"]);
    planner.wait_until(|planner| planner.session().shown().name() == "best");
    planner.key_with(Modifiers::COMMAND, Key::Period);
    planner.wait();
    assert_eq!((planner.scenario().plans.len(), planner.conflicts()), (1, 0));
}

#[test]
fn in_live_mode_the_dragged_train_is_pinned_and_the_other_moves_aside() {
    let mut planner = Planner::at("stairway-basics");
    planner.click("Live");
    planner.wait();
    assert_eq!([delay(&planner, "First"), delay(&planner, "Second")], [0, 65]);
    planner.pull(planner.path("Second"), planner.along(-60));
    planner.wait();
    // Second now leaves at 60 s, so First must follow it by 185 s.
    assert_eq!([delay(&planner, "First"), delay(&planner, "Second")], [245, 0]);
    planner.release();
    planner.wait();
    assert_eq!([delay(&planner, "First"), delay(&planner, "Second")], [0, 125]);
    assert_eq!((planner.session().shown().name(), planner.scenario().pins.len()), (ListedPlan::LIVE, 0));
    planner.key(Key::Escape);
    planner.click("Keep this plan");
    assert_eq!(planner.scenario().plans[0].name, "Plan 1");
}

#[test]
fn the_solver_keeps_to_a_pin_and_names_pins_that_cannot_all_hold() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("Second");
    planner.key(Key::P);
    assert_eq!(planner.scenario().pins, [Pin::Train(planner.id("Second"))]);
    planner.solve_with("Best");
    assert_eq!([delay(&planner, "First"), delay(&planner, "Second")], [305, 0]);
    planner.click("Show Forecast");
    planner.select("First");
    planner.choose(&["Call at A", "Pin 00:00"]);
    planner.solve_with("Best");
    assert!(planner.sees("These pins cannot all hold: Second runs as forecast; First leaves A at 00:00."));
}

#[test]
fn an_order_is_pinned_between_two_selected_trains() {
    let mut planner = Planner::at("single-track");
    planner.select("2E01");
    planner.hold(Modifiers::SHIFT);
    planner.select("2E03");
    planner.hold(Modifiers::NONE);
    planner.choose(&["2E03 before 2E01 at…", "Ashby"]);
    planner.choose(&["Plan", "Solver settings…"]);
    planner.fill("Time limit", "3600");
    planner.choose(&["Done", "Solve"]);
    planner.wait_until(|planner| planner.session().shown().is_plan());
    let leaves = |name| planner.session().shown().survey.run(planner.id(name)).unwrap().departure();
    assert!(leaves("2E03") < leaves("2E01"));
}

#[test]
fn the_worst_delay_is_explained_and_the_plan_adopted_in_one_step() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("First");
    planner.choose(&["Delay…", "Add"]);
    planner.solve_with("Keep order");
    planner.key(Key::Escape);
    planner.click_containing("Explain the worst: Second");
    assert!(
        planner.sees("1. Second waits 11m5s for First to clear") && planner.sees("2. First starts 10m late from A.")
    );

    planner.choose(&["Plan", "Adopt as the timetable"]);
    assert_eq!(
        (planner.times("First").as_str(), planner.scenario().effects().count(), planner.conflicts()),
        ("00:10 00:14:10", 0, 0)
    );
    planner.undo();
    assert_eq!((planner.times("First").as_str(), planner.scenario().effects().count()), ("00:00 00:04:10", 1));
}

#[test]
fn work_that_panics_costs_a_message() {
    let job = Job::<()>::spawn(&eframe::egui::Context::default(), || panic!("index out of bounds"));
    let crash = std::iter::repeat_with(|| job.poll()).flatten().next().unwrap().unwrap_err();
    assert_eq!(crash.to_string(), "Stairway ran into a fault of its own (index out of bounds). Your work is unharmed.");
}

#[test]
fn the_view_makes_room_for_the_trains_that_a_random_disruption_delays() {
    let mut planner = Planner::at("london-bridge");
    planner.choose(&["+ Disruption", "Random major"]);
    let (forecast, in_view) = (planner.session().plans.forecast(), planner.session().viewpoint.camera.time.window());
    assert!(forecast.stairways().iter().all(|stairway| in_view.contains(stairway.window.to)));
}
