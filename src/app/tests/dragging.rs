//! The gestures of the diagram.

use super::*;
use crate::app::state::{Issue, Selection};
use crate::diagram::Grip;
use crate::railway::{Effect, Moment, Time, Window};

fn closures(planner: &Planner) -> Vec<String> {
    let closures = planner.scenario().effects().filter(|effect| matches!(effect, Effect::Closure { .. }));
    closures.map(|effect| effect.describe(planner.scenario())).collect()
}

#[test]
fn conflicts_and_stairways_keep_up_with_a_drag_and_the_view_keeps_still() {
    let mut planner = Planner::at("stairway-basics");
    let (before, first_step) = (planner.projection(), |planner: &Planner| {
        planner.scene().shapes_of(Target::Step { working: 1, step: 0 }).next().unwrap().bounds()
    });
    let (step, by) = (first_step(&planner), planner.along(120));
    assert!(planner.sees("Problems: 1 conflict"));
    planner.pull(planner.path("Second"), by);
    assert_eq!((planner.times("Second").as_str(), planner.conflicts()), ("00:04 00:08:10", 0));
    assert!((first_step(&planner).min - step.min - by).length() < 0.1);
    assert_eq!(planner.projection(), before);
    planner.release();
    assert!(planner.sees("No conflicts"));

    assert_eq!(planner.session().document.undo_name(), Some("Move Second"));
    planner.undo();
    assert_eq!((planner.times("Second").as_str(), planner.conflicts()), ("00:02 00:06:10", 1));
    assert!(!planner.session().document.is_unsaved());
    planner.key_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::Z);
    assert_eq!(planner.times("Second"), "00:04 00:08:10");
}

#[test]
fn a_drag_snaps_to_where_the_stairways_just_touch_unless_alt_is_held() {
    let mut planner = Planner::at("stairway-basics");
    planner.pull(planner.path("Second"), planner.along(67));
    assert_eq!((planner.train("Second").window().from, planner.conflicts()), (Time(185), 0));
    planner.hold(Modifiers::ALT);
    planner.settle();
    assert_eq!(planner.train("Second").window().from, Time(187));
}

#[test]
fn escape_takes_a_drag_back_and_leaves_no_undo_step() {
    let mut planner = Planner::at("stairway-basics");
    planner.pull(planner.path("Second"), planner.along(120));
    planner.key(Key::Escape);
    planner.release();
    assert_eq!((planner.times("Second").as_str(), planner.session().document.undo_name()), ("00:02 00:06:10", None));
}

#[test]
fn a_train_dragged_back_over_midnight_is_still_drawn_at_its_own_speed() {
    let mut planner = Planner::at("stairway-basics");
    let minimum = planner.train("First").calls[1].leg;
    planner.drag(planner.path("First"), planner.along(-90));
    assert_eq!((planner.times("First").as_str(), planner.train("First").calls[1].leg), ("-00:01:30 00:02:40", minimum));
    let drawn = planner.scene().shapes_of(Target::Path(planner.id("First"))).next().unwrap().bounds();
    assert!(
        drawn.min.distance(planner.place("-00:01:30", "A")) < 0.1
            && drawn.max.distance(planner.place("00:02:40", "B")) < 0.1
    );
}

#[test]
fn a_handle_moves_its_time_with_those_after_alone_or_with_those_before() {
    let cases = [
        (Modifiers::NONE, "07:02 07:13 07:19 07:25:30"),
        (Modifiers::SHIFT, "07:02 07:13 07:19 07:21:30"),
        (Modifiers::COMMAND, "07:06 07:17 07:19 07:21:30"),
    ];
    for (modifiers, expected) in cases {
        let mut planner = Planner::at("single-track");
        planner.select("2E01");
        planner.hold(modifiers);
        planner.drag(planner.spot(Target::Handle(planner.id("2E01"), Moment::departure(1))), planner.along(240));
        assert!(planner.times("2E01").starts_with(expected), "{}", planner.times("2E01"));
    }
}

#[test]
fn a_box_selects_trains_which_then_move_together() {
    let mut planner = Planner::at("stairway-basics");
    let (from, to) = (planner.place("-00:01", "A") + vec2(0.0, 200.0), planner.place("00:05", "A") + vec2(0.0, 240.0));
    planner.hold(Modifiers::SHIFT);
    planner.drag(from, to - from);
    planner.hold(Modifiers::NONE);
    planner.drag(planner.path("First"), planner.along(60));
    assert_eq!([planner.times("First"), planner.times("Second")], ["00:01 00:05:10", "00:03 00:07:10"]);
    assert_eq!(planner.session().document.undo_name(), Some("Move 2 trains"));
}

#[test]
fn dragging_works_with_time_running_down() {
    let mut planner = Planner::at("stairway-basics");
    planner.choose(&["View", "Time runs down"]);
    assert_eq!(planner.along(120).x, 0.0);
    planner.drag(planner.path("Second"), planner.along(120));
    assert_eq!(planner.times("Second"), "00:04 00:08:10");
}

#[test]
fn the_background_pans_and_the_wheel_zooms_about_the_pointer() {
    let mut planner = Planner::at("stairway-basics");
    let (before, at) = (planner.projection(), planner.place("00:08", "A") + vec2(0.0, 60.0));
    planner.drag(at, planner.along(-60));
    let panned = planner.projection();
    assert!((panned.camera.time.from - before.camera.time.from - 60.0).abs() < 0.1);
    planner.move_to(at);
    let (unit, phase) = (eframe::egui::MouseWheelUnit::Point, eframe::egui::TouchPhase::Move);
    planner.0.event(Event::MouseWheel {
        unit,
        delta: vec2(0.0, 200.0),
        phase,
        modifiers: Modifiers::NONE,
        source: eframe::egui::MouseWheelSource::Trackpad,
    });
    planner.0.run_steps(20);
    assert!(planner.projection().camera.time.length() < 0.7 * panned.camera.time.length());
    assert!((planner.projection().locate(at).0 - panned.locate(at).0).abs() < 0.1);
    assert!(!planner.session().document.is_unsaved());
}

#[test]
fn a_closure_is_drawn_as_a_box_then_dragged_stretched_and_switched_off() {
    let mut planner = Planner::at("single-track");
    let (from, to) =
        (planner.place("09:00", "Ashby") + vec2(0.0, 30.0), planner.place("09:20", "Birchfold") - vec2(0.0, 30.0));
    planner.key(Key::C);
    planner.drag(from, to - from);
    assert_eq!(closures(&planner), ["Ashby - Birchfold is closed from 09:00 to 09:20"]);
    planner.drag(planner.spot(Target::Disruption(1, Grip::Whole)), planner.along(-600));
    planner.drag(planner.spot(Target::Disruption(1, Grip::End)), planner.along(900));
    assert_eq!(closures(&planner), ["Ashby - Birchfold is closed from 08:50 to 09:25"]);
    assert!(planner.session().plans.forecast().conflicts().iter().any(|conflict| conflict.other.is_none()));
    planner.click("Switch: Ashby - Birchfold is closed from 08:50 to 09:25");
    assert!(planner.session().plans.forecast().conflicts().iter().all(|conflict| conflict.other.is_some()));
}

#[test]
fn a_late_start_is_dragged_longer() {
    let mut planner = Planner::at("single-track");
    planner.drag(planner.spot(Target::Disruption(0, Grip::End)), planner.along(300));
    assert_eq!(planner.scenario().disruptions[0].effect, Effect::LateStart { train: planner.id("2A02"), by: 13 * 60 });
}

#[test]
fn a_train_is_drawn_stop_by_stop_and_is_never_faster_than_it_can_be() {
    let mut planner = Planner::at("single-track");
    planner.key(Key::T);
    for (time, point) in [("09:00", "Ashby"), ("09:15", "Birchfold"), ("09:20", "Birchfold"), ("09:21", "Cole Halt")] {
        planner.click_at(planner.place(time, point), PointerButton::Primary);
    }
    planner.key(Key::Enter);
    // 6.7 km at 80 km/h, 300 m at 100, 50 s to start and stop, and 5 % of the run for recovery.
    assert_eq!(planner.times("2A09"), "09:00 09:15 09:20 09:26:22");
    assert_eq!(planner.session().selection, Selection::from(planner.id("2A09")));
}

#[test]
fn arrow_keys_nudge_the_selection_and_step_through_the_problems() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("Second");
    planner.key(Key::ArrowRight);
    assert_eq!(planner.times("Second"), "00:02:30 00:06:40");
    planner.key(Key::ArrowDown);
    assert_eq!(planner.session().selection, Selection::Issue(Issue::Conflict(0)));
}

#[test]
fn hovering_a_step_gives_its_six_parts() {
    let mut planner = Planner::at("stairway-basics");
    planner.move_to(planner.spot(Target::Step { working: 0, step: 0 }));
    planner.0.run_steps(20);
    for text in ["First on A - B/Down/1", "Set-up", "Sighting", "Approach", "Running", "Clearing", "Release", "1m25s"] {
        assert!(planner.sees(text), "{text}");
    }
}

#[test]
fn a_right_click_offers_what_can_be_done_with_a_train_a_block_or_a_conflict() {
    let mut planner = Planner::at("stairway-basics");
    planner.click_at(planner.spot(Target::Conflict(0)), PointerButton::Secondary);
    planner.click("Hold Second for 1m5s at A: 1m5s of delay");
    assert_eq!((planner.times("Second").as_str(), planner.conflicts()), ("00:03:05 00:07:15", 0));

    planner.click_at(planner.spot(Target::Step { working: 0, step: 4 }), PointerButton::Secondary);
    planner.click("Close A - B/Down/5 for 20 minutes");
    assert!(
        matches!(planner.scenario().disruptions[0].effect, Effect::Closure { window: Some(Window { from, to }), .. } if to - from == 1200)
    );

    planner.click_at(planner.path("First"), PointerButton::Secondary);
    planner.click("Duplicate");
    assert_eq!(planner.times("First 2"), "00:10 00:14:10");
}

#[test]
fn now_is_dragged_on_and_an_actual_time_is_entered() {
    let mut planner = Planner::at("single-track");
    planner.choose(&["Plan", "Set now…"]);
    planner.fill("Now", "07:05");
    planner.click("Set");
    planner.drag(planner.spot(Target::Now), planner.along(14 * 60));
    assert_eq!(planner.scenario().now, "07:19".parse().ok());
    planner.select("2E01");
    planner.click("Call at Birchfold");
    planner.fill("Actual departure", "07:18");
    let run = planner.session().plans.forecast().run(planner.id("2E01")).unwrap();
    assert_eq!(run.passages[1].departure.to_string(), "07:18");
}

#[test]
fn an_undone_drag_can_be_redone_until_the_next_edit() {
    let mut planner = Planner::at("stairway-basics");
    planner.drag(planner.path("Second"), planner.along(120));
    planner.undo();
    planner.key_with(Modifiers::COMMAND, Key::Y);
    assert_eq!(planner.times("Second"), "00:04 00:08:10");
    planner.undo();
    planner.key(Key::ArrowLeft);
    planner.key_with(Modifiers::COMMAND, Key::Y);
    assert_eq!(planner.times("Second"), "00:01:30 00:05:40");
}

#[test]
fn a_drag_leaves_a_ghost_with_its_shift_and_shades_the_free_slots() {
    let mut planner = Planner::at("stairway-basics");
    let before = planner.scene().shapes_of(Target::Path(planner.id("Second"))).next().unwrap().bounds();
    planner.pull(planner.path("Second"), planner.along(150));
    let shapes = || planner.scene().items().map(|item| &item.shape);
    assert!(
        shapes()
            .any(|shape| matches!(shape, Shape::Line { pen, .. } if pen.dash.is_some()) && shape.bounds() == before)
    );
    assert!(planner.scene().labels().any(|label| label.text == "+2m30s"));
    let starts =
        shapes().filter_map(|shape| if let Shape::Sweep { points, .. } = shape { Some(points[0]) } else { None });
    // The slot after the first train opens a minimum headway behind it.
    assert!(starts.last().unwrap().distance(planner.place("00:03:05", "A")) < 0.1);
    planner.release();
    assert!(!planner.scene().items().any(|item| matches!(item.shape, Shape::Sweep { .. })));
}

#[test]
fn the_hint_says_clear_only_when_no_conflict_remains() {
    let mut planner = Planner::at("stairway-basics");
    planner.pull(planner.path("Second"), planner.along(30));
    assert!(planner.sees("Conflict with First by 35s"));
    planner.move_to(planner.0.ctx.pointer_latest_pos().unwrap() + planner.along(36));
    assert!(planner.sees("Just clear of First"));
    planner.key(Key::Escape);
    planner.release();

    // A later arrival leaves the conflict at the start of the run as it is.
    let handle = planner.spot(Target::Handle(planner.id("Second"), Moment::arrival(1)));
    planner.pull(handle, planner.along(65));
    assert!(planner.conflicts() == 1 && planner.sees("Conflict with First") && !planner.sees("Just clear"));
}
