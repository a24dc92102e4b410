//! Making a railway and its trains without touching a file.

use super::*;
use crate::railway::{Direction, SectionId};

fn edit_point(planner: &mut Planner, name: &str) {
    planner.click_at(
        planner.spot(Target::Point(planner.scenario().network.point_named(name).unwrap())),
        PointerButton::Primary,
    );
}

#[test]
fn a_single_line_with_two_loops_and_an_hourly_service_is_built_from_nothing() {
    let mut planner = Planner::at("stairway-basics");
    planner.key_with(Modifiers::COMMAND, Key::N);
    planner.click("Add a station…");
    for (name, button) in
        [("West", "Add, then another"), ("Mill", "Add, then another"), ("Ford", "Add, then another"), ("East", "Add")]
    {
        planner.fill("Station name", name);
        planner.click(button);
    }
    assert_eq!(planner.scenario().network.loops().raw, [true; 4]);
    for (name, leaves, is_back) in [("Out 1", "07:00", false), ("Back 1", "06:55", true)] {
        planner.key_with(Modifiers::COMMAND, Key::T);
        for (label, text) in [("Train name", name), ("Leaves at", leaves), ("Number of trains", "3")] {
            planner.fill(label, text);
        }
        planner.choose(if is_back { &["The other way", "Add"] } else { &["Add"] });
    }
    assert_eq!(
        (planner.scenario().trains.len(), planner.train("Back 3").window().from.to_string().as_str()),
        (6, "08:55")
    );
    assert!(planner.sees("No conflicts"), "they meet at Mill");
    assert!(planner.train("Back 1").window().overlap(planner.train("Out 1").window()).is_some());
}

#[test]
fn a_form_that_is_refused_stays_open_and_says_why() {
    let mut planner = Planner::at("single-track");
    planner.key_with(Modifiers::COMMAND, Key::T);
    planner.fill("Train name", "2E01");
    planner.click("Add");
    assert!(planner.sees("The name \"2E01\" is taken.") && planner.0.state().dialogs.is_blocking());
}

#[test]
fn an_edit_that_would_strand_trains_names_them_first() {
    let mut planner = Planner::at("single-track");
    let direction = |planner: &Planner| planner.scenario().network.lines[0].section.tracks[0].direction;
    edit_point(&mut planner, "Ashby");
    planner.choose(&["Line to Birchfold", "Single: both ways, 80 km/h"]);
    for (answer, expected) in [("Cancel", Direction::Both), ("Go ahead", Direction::Down)] {
        planner.choose(&["Track direction", "Down"]);
        assert!(planner.sees("2A02, 2A04, 2A06, 2A08") && direction(&planner) == Direction::Both);
        planner.click(answer);
        assert_eq!(direction(&planner), expected);
    }
}

#[test]
fn a_halt_gets_a_loop_and_loses_a_crossover() {
    let mut planner = Planner::at("single-track");
    let halt = planner.scenario().network.point_named("Cole Halt").unwrap();
    edit_point(&mut planner, "Cole Halt");
    planner.click("Add a loop");
    assert!(planner.scenario().network.loops()[halt]);
    planner.click("Crossovers and crossings");
    planner.click("Cole Halt - Dunmere/Single to Cole Halt/2");
    let network = &planner.scenario().network;
    let [line, loop_track] = [(SectionId::Line(2.into()), 0), (SectionId::At(halt), 1)]
        .map(|(section, index)| crate::railway::TrackId { section, index });
    assert_eq!(network.points[halt].joins(line, loop_track), None);
}

#[test]
fn the_inspector_edits_a_train_s_stops_weight_and_end() {
    let mut planner = Planner::at("single-track");
    planner.select("2E01");
    planner.fill("Weight", "3");
    planner.choose(&["Call at Cole Halt", "Stops", "Call at Dunmere", "Delay counts"]);
    assert_eq!(
        (planner.train("2E01").weight, planner.train("2E01").calls[2].stops(), planner.train("2E01").calls[3].counted),
        (Some(3), false, true)
    );
    planner.click("Turn short here");
    assert_eq!(planner.times("2E01"), "07:02 07:13 07:15 07:21:30 07:27:30");
    planner.click("Cancel train");
    assert!(planner.session().plans.forecast().run(planner.id("2E01")).is_none());
    planner.click("Delete train");
    assert_eq!(planner.scenario().train_named("2E01"), None);
}

#[test]
fn turn_rounds_are_linked_at_the_termini_and_a_broken_connection_is_a_problem() {
    let mut planner = Planner::at("single-track");
    planner.choose(&["Edit", "Link turn-rounds…", "Link"]);
    assert_eq!(planner.train("2E01").forms.map(|turn| turn.train), Some(planner.id("2A04")));
    planner.select("2A02");
    planner.choose(&["Add a connection…", "At", "Dunmere", "Onward train", "2E01 at 07:30", "Add"]);
    assert!(planner.session().plans.forecast().faults().iter().any(|fault| fault.kind.name() == "broken-connection"));
}

#[test]
fn a_class_too_long_for_its_platforms_is_a_problem() {
    let mut planner = Planner::at("single-track");
    planner.choose(&["Edit", "Classes…"]);
    planner.fill("Train length (m)", "130");
    planner.click("Done");
    let faults = planner.session().plans.forecast().faults();
    assert_eq!(
        faults[0].describe(planner.scenario()),
        "2E01 cannot use Cole Halt/1: it takes 120 m, and the train is 130 m long"
    );
}

#[test]
fn two_trains_at_one_time_are_coupled_and_parted_again() {
    let mut planner = Planner::at("stairway-basics");
    planner.select("Second");
    planner.fill("Departure at A", "00:00");
    planner.key_with(Modifiers::COMMAND, Key::A);
    planner.click("Couple from A to B");
    assert_eq!((planner.warning(), planner.conflicts()), ("", 0));
    planner.choose(&["First", "Remove the coupling: With Second from A to B"]);
    assert_eq!(planner.conflicts(), 1);
}
