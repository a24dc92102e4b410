//! What is typed is taken as it is meant, or refused with the reason.

use super::*;
use crate::app::state::Selection;
use crate::railway::SectionId;

#[test]
fn an_arrival_typed_after_midnight_is_on_the_next_day() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("Second");
    planner.fill("Departure at A", "23:59:30");
    planner.fill("Arrival at B", "00:06");
    assert_eq!(planner.times("Second"), "23:59:30 24:06");
}

#[test]
fn a_time_that_would_pass_its_neighbour_is_refused_and_nothing_moves() {
    let mut planner = Planner::at("single-track");
    let before = planner.times("2E01");
    planner.click("Timetable view");
    planner.fill("Arrival of 2E01 at Birchfold", "06:50");
    assert!(planner.warning().ends_with("06:50 is not after 07:02, when 2E01 leaves Ashby."), "{}", planner.warning());
    planner.choose(&["Other times", "A new time moves no other"]);
    planner.fill("Arrival of 2E01 at Birchfold", "07:20");
    assert!(planner.warning().ends_with("07:20 is not before 07:15, when 2E01 leaves Birchfold."));
    assert_eq!(planner.times("2E01"), before);
}

#[test]
fn a_closure_runs_over_midnight_and_says_that_it_touches_no_train() {
    let mut planner = Planner::at("single-track");
    planner.choose(&["+ Disruption", "Closure…"]);
    planner.type_in("From", "23:50-00:20");
    planner.key(Key::Enter);
    assert!(!planner.0.state().dialogs.is_blocking());
    assert!(planner.warning().contains("touches no train") && planner.warning().ends_with("from 23:50 to 24:20."));
}

#[test]
fn enter_on_a_refused_field_keeps_the_dialog_open() {
    let mut planner = Planner::at("stairway-basics");
    planner.choose(&["+ Disruption", "Closure…"]);
    planner.type_in("Until", "soon");
    planner.key(Key::Enter);
    assert!(planner.0.state().dialogs.is_blocking() && planner.scenario().disruptions.is_empty());
}

#[test]
fn escape_closes_a_study() {
    let mut planner = Planner::at("stairway-basics");
    planner.choose(&["Plan", "Capacity…"]);
    assert!(planner.sees("Start of the period"));
    planner.key(Key::Escape);
    assert!(!planner.sees("Start of the period"));
}

#[test]
fn buttons_stay_where_they_are_when_settings_appear() {
    let mut planner = Planner::at("single-track");
    let places = |planner: &Planner| ["Solve", "Live", "Compare"].map(|label| planner.node(label).rect());
    let before = places(&planner);
    planner.choose(&["Method", "Shifting Bottleneck (published)"]);
    assert_eq!(places(&planner), before);
    planner.choose(&["+ Disruption", "Closure…"]);
    let before = planner.node("Add").rect();
    planner.click("Throughout");
    assert_eq!(planner.node("Add").rect(), before);
}

#[test]
fn the_palette_finds_a_train_a_station_and_a_command_with_its_shortcut() {
    let mut planner = Planner::at("single-track");
    let search = |planner: &mut Planner, text: &str| {
        planner.key_with(Modifiers::COMMAND, Key::K);
        planner.0.event(Event::Text(text.into()));
        planner.settle();
    };
    search(&mut planner, "dunmere");
    planner.key(Key::Enter);
    let point = planner.scenario().network.point_named("Dunmere").unwrap();
    assert_eq!(planner.session().selection, Selection::Section(SectionId::At(point)));
    search(&mut planner, "2e03");
    planner.key(Key::Enter);
    assert_eq!(planner.session().selection, Selection::from(planner.id("2E03")));
    search(&mut planner, "dupl");
    assert!(planner.sees("Ctrl+D"));
    planner.key(Key::Enter);
    assert_eq!(planner.session().document.undo_name().map(|name| name.contains("2E03")), Some(true));
}

#[test]
fn a_closure_typed_after_midnight_finds_the_train_that_runs_then() {
    let mut planner = Planner::at("single-track");
    planner.select("2E01");
    planner.fill("Departure at Ashby", "24:01");
    planner.choose(&["+ Disruption", "Closure…"]);
    planner.type_in("From", "00:01-00:59");
    planner.key(Key::Enter);
    assert!(planner.scenario().disruptions[1].effect.describe(planner.scenario()).ends_with("from 24:01 to 24:59"));
    assert_eq!(planner.warning(), "");
}
