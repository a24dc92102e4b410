//! The map of real track, on an invented loop.

use eframe::egui::{PointerButton, vec2};

use super::Planner;
use crate::app::state::{Issue, Selection};
use crate::diagram::{Grip, Target};
use crate::railway::{Effect, Exit, Heading, Provenance, SectionId, Surveyed, TrackId};

fn on_the_map() -> Planner {
    let mut planner = Planner::at(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/loop-2.4.railml"));
    planner.choose(&["Done", "Layout view"]);
    planner
}

/// The track that a train takes at Bürgen, or on the line to it.
fn track(planner: &Planner, train: &str, is_line: bool) -> TrackId {
    let call = planner.train(train).calls[1];
    if is_line { call.leg.unwrap().track_id() } else { call.track_id(&planner.scenario().network).unwrap() }
}

fn head(planner: &Planner, train: &str) -> f32 {
    planner.scene().shapes_of(Target::Path(planner.id(train))).last().unwrap().bounds().center().x
}

#[test]
fn trains_run_along_their_tracks_under_the_sources_credit() {
    let mut planner = on_the_map();
    let places = ["07:00:30", "07:02", "07:05", "07:09", "07:10:30"].map(|time| {
        planner.fill("Time played", time);
        [head(&planner, "1A"), -head(&planner, "2B")]
    });
    assert!(places.windows(2).all(|pair| pair[0][0] < pair[1][0] && pair[0][1] < pair[1][1]), "{places:?}");
    assert!(planner.scene().labels().any(|label| label.text == "Schematic, not to scale · Invented Rail"));

    let before = head(&planner, "1A");
    let empty = planner.scene().rect.center_bottom() - vec2(0.0, 60.0);
    planner.drag(empty, vec2(-40.0, 0.0));
    assert!((head(&planner, "1A") - before + 40.0).abs() < 2.0);
}

#[test]
fn a_click_on_a_track_reroutes_the_selected_train_and_the_conflict_shows_where_it_is() {
    let mut planner = on_the_map();
    planner.fill("Time played", "07:01");
    planner.select("1A");
    assert_eq!(planner.session().selection, planner.id("1A").into());
    let other = track(&planner, "2B", false);
    planner.click_at(planner.spot(Target::Block(other, 0)), PointerButton::Primary);
    assert_eq!(track(&planner, "1A", false), other);

    planner.click_at(planner.spot(Target::Conflict(0)), PointerButton::Primary);
    assert_eq!(planner.session().selection, Selection::Issue(Issue::Conflict(0)));
    let start = planner.session().shown().survey.conflicts()[0].window.from;
    assert_eq!(planner.node("Time played").value(), Some(start.to_string()));
    assert!(planner.session().viewpoint.camera.time.contains(start.0 as f64));
}

#[test]
fn track_alone_opens_on_its_map() {
    let planner = Planner::at(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/loop-3.2.railml"));
    assert!(planner.scene().items().any(|item| matches!(item.target, Some(Target::Crossing(..)))));
}

#[test]
fn the_map_goes_to_what_is_selected_in_the_diagram() {
    let mut planner = on_the_map();
    planner.fill("Time played", "07:11");
    planner.click("Diagram view");
    planner.select("2B");
    planner.click("Layout view");
    assert!(planner.scene().rect.x_range().contains(head(&planner, "2B")));
}

#[test]
fn a_right_click_closes_a_switch_or_a_track() {
    let mut planner = on_the_map();
    planner.fill("Time played", "07:01");
    let (network, point) = (planner.scenario().network.clone(), planner.train("1A").calls[1].point);
    let switch = network.points[point].crossings.iter().position(|name| name.ends_with("W1")).unwrap();
    planner.click_at(planner.spot(Target::Crossing(point, switch)), PointerButton::Secondary);
    planner.click_containing("W1 for 20 minutes");
    assert!(planner.conflicts() == 2 && planner.scene().shapes_of(Target::Disruption(0, Grip::Whole)).count() == 1);
    planner.undo();

    planner.click_at(planner.spot(Target::Block(track(&planner, "2B", false), 0)), PointerButton::Secondary);
    planner.click("Close Bürgen/2 throughout");
    assert!(matches!(planner.scenario().disruptions[0].effect, Effect::Closure { window: None, .. }));
}

#[test]
fn a_corrected_signal_or_limit_is_no_longer_surveyed() {
    let mut planner = on_the_map();
    let surveyed = |planner: &Planner| Surveyed::of(&planner.scenario().network).unwrap().signals;
    let (line, platform) = (track(&planner, "1A", true), track(&planner, "1A", false));
    planner.click_at(planner.spot(Target::Exit(platform, Heading::Down)), PointerButton::Secondary);
    planner.click("Remove this signal");
    assert_eq!((planner.scenario().network.track(platform).exits[0], surveyed(&planner)), (Exit::Unsignalled, 5));

    planner.click_at(planner.spot(Target::Signal(line, 0)), PointerButton::Primary);
    assert!(matches!(planner.session().selection, Selection::Section(SectionId::Line(_))));
    planner.click_containing("km/h");
    planner.fill("Signal 1 at (m)", "2000");
    planner.fill("Speed (km/h)", "140");
    let track = planner.scenario().network.track(line);
    assert_eq!((track.signals[0].at, track.speed_provenance, surveyed(&planner)), (2_000, Provenance::Inferred, 4));

    planner.click_at(planner.spot(Target::Block(line, 0)), PointerButton::Secondary);
    planner.click("Add a signal here, for trains to Bürgen");
    assert_eq!(planner.scenario().network.track(line).signals.len(), 2);
}
