//! The views other than the diagram's gestures.

mod map;

use super::*;
use crate::railway::{SectionId, TrackId};

fn platform(planner: &Planner, station: &str, index: usize) -> TrackId {
    TrackId { section: SectionId::At(planner.scenario().network.point_named(station).unwrap()), index }
}

fn steps(planner: &Planner) -> usize {
    planner.scene().items().filter(|item| matches!(item.target, Some(Target::Step { .. }))).count()
}

/// The visit of a train to London Bridge, and how far down the next platform is drawn.
fn visit(planner: &Planner, name: &str) -> (Target, f32) {
    let section = platform(planner, "London Bridge", 0).section;
    let stretch = planner
        .train(name)
        .stretches(&planner.scenario().network)
        .iter()
        .position(|stretch| stretch.track.section == section)
        .unwrap();
    let row = |index| planner.spot(Target::Block(TrackId { section, index }, 0)).y;
    (Target::Visit { train: planner.id(name), stretch }, row(1) - row(0))
}

#[test]
fn stairways_are_shown_for_all_for_one_direction_for_the_selection_or_for_none() {
    let mut planner = Planner::at("london-bridge");
    let all = steps(&planner);
    planner.choose(&["Direction", "Up"]);
    assert!((all / 3..2 * all / 3).contains(&steps(&planner)));
    planner.choose(&["Direction", "Both ways", "Stairways", "The selection's"]);
    assert_eq!(steps(&planner), 0);
    planner.select("1H01");
    let survey = planner.session().plans.forecast();
    let own: Vec<_> = survey.steps_of(planner.id("1H01")).map(|step| step.number).collect();
    let shares_a_block = |target: &Option<Target>| matches!(*target, Some(Target::Step { working, step }) if own.contains(&survey.stairways()[working].steps[step].number));
    assert_eq!(planner.scene().items().map(|item| item.target).filter(shares_a_block).count(), steps(&planner));
    assert!(steps(&planner) > own.len());
    planner.choose(&["Stairways", "No stairways"]);
    assert_eq!(steps(&planner), 0);
}

#[test]
fn dragging_a_bar_to_another_platform_reroutes_the_train_and_keeps_its_times() {
    let mut planner = Planner::at("london-bridge");
    planner.click("Platforms view");
    let ((target, row), times) = (visit(&planner, "1H01"), planner.times("1H01"));
    let from = planner.spot(target);
    planner.pull(from, vec2(0.0, -row));
    assert!((planner.spot(target).y - from.y + row).abs() < 1.0, "the bar moves before the button comes up");
    planner.release();
    assert_eq!((planner.train("1H01").calls[4].track, planner.times("1H01")), (3, times));
    assert_eq!(planner.session().document.undo_name(), Some("Reroute 1H01"));
}

#[test]
fn a_platform_out_of_reach_is_greyed_out_with_the_reason_and_refuses_the_train() {
    let mut planner = Planner::at("london-bridge");
    planner.click("Platforms view");
    let (target, row) = visit(&planner, "1H01");
    planner.pull(planner.spot(target), vec2(0.0, -4.0 * row));
    let gives_reason = |shape: &Shape| matches!(shape, Shape::Text(label) if label.text.starts_with("1H01 cannot use London Bridge/1: "));
    assert!(planner.scene().items().any(|item| gives_reason(&item.shape)));
    planner.release();
    assert!(!planner.session().document.is_unsaved());
}

#[test]
fn a_right_click_on_a_platform_closes_it() {
    let mut planner = Planner::at("london-bridge");
    planner.click("Platforms view");
    let row = planner.spot(Target::Block(platform(&planner, "London Bridge", 4), 0));
    planner.click_at(row + vec2(70.0, 0.0), PointerButton::Secondary);
    planner.click("Close London Bridge/5 for 20 minutes");
    assert!(planner.sees("1H01 uses London Bridge/5 while it is closed"));
}

#[test]
fn a_click_on_a_track_in_the_layout_reroutes_the_selected_train_or_says_why_not() {
    let mut planner = Planner::at("london-bridge");
    planner.select("1H01");
    planner.click("Layout view");
    planner.click_at(planner.spot(Target::Block(platform(&planner, "Waterloo East", 1), 0)), PointerButton::Primary);
    assert_eq!(planner.warning(), "1H01 cannot use Waterloo East/B: it does not run in that direction.");
    planner.click_at(planner.spot(Target::Block(platform(&planner, "Waterloo East", 0), 0)), PointerButton::Primary);
    assert_eq!(planner.train("1H01").calls[1].track, 0);
}

#[test]
fn the_layout_plays_a_train_along_its_blocks() {
    let mut planner = Planner::at("stairway-basics");
    planner.click("Layout view");
    planner.fill("Time played", "00:00:10");
    let head = |planner: &Planner| {
        planner.scene().shapes_of(Target::Path(planner.id("First"))).next().map(|shape| shape.bounds().center().x)
    };
    let start = head(&planner);
    assert_eq!(planner.scene().shapes_of(Target::Path(planner.id("Second"))).count(), 0);
    planner.click("Play");
    planner.0.run_steps(80);
    assert!(start.is_some() && head(&planner) > start);
    assert_ne!(planner.scene().shapes_of(Target::Path(planner.id("Second"))).count(), 0);
}

#[test]
fn a_time_typed_in_the_timetable_moves_those_after_it_and_a_bad_one_is_refused() {
    let mut planner = Planner::at("single-track");
    planner.click("Timetable view");
    planner.fill("Departure of 2E01 at Dunmere", "0732");
    assert!(planner.times("2E01").ends_with("07:28 07:32 07:41"));
    planner.fill("Departure of 2E01 at Dunmere", "soon");
    assert!(planner.warning().contains("\"soon\" is not a time"));
    assert!(planner.times("2E01").ends_with("07:28 07:32 07:41"));
    planner.choose(&["Direction", "Towards Ashby"]);
    assert!(planner.sees("Arrival of 2A02 at Ashby") && !planner.sees("Column of 2E01"));
}

#[test]
fn an_idle_window_asks_for_no_frame_in_any_view() {
    let mut planner = Planner::at("london-bridge");
    for (title, _) in crate::app::views::ALL {
        planner.click(&format!("{title} view"));
        planner.0.run_steps(30);
        assert!(!planner.0.ctx.has_requested_repaint(), "{title}");
    }
}

#[test]
fn every_dialog_opens_with_named_controls_and_closes_with_escape() {
    let mut planner = Planner::at("london-bridge");
    let dialogs = [
        ["Edit", "New train…"],
        ["Edit", "Classes…"],
        ["Edit", "Link turn-rounds…"],
        ["Network", "Add a line…"],
        ["Network", "Corridors…"],
        ["Network", "Signalling…"],
        ["Plan", "Solver settings…"],
        ["+ Disruption", "Longer run or dwell…"],
        ["Help", "Keys and gestures"],
        ["Help", "About Stairway"],
    ];
    for path in dialogs {
        planner.choose(&path);
        assert!(planner.0.state().dialogs.is_blocking(), "{path:?}");
        planner.key(Key::Escape);
        assert!(!planner.0.state().dialogs.is_blocking(), "{path:?}");
    }
    planner.click("View");
    planner.key(Key::Escape);
    assert!(!planner.sees("Zoom in"), "Esc closes a menu too");
}

#[test]
fn two_clicks_on_the_map_pick_a_corridor() {
    let folder = tempfile::tempdir().unwrap();
    let mut scenario = crate::formats::bundled::find("single-track").unwrap().load().unwrap();
    let network = std::sync::Arc::make_mut(&mut scenario.network);
    // The second point has no coordinates, so it goes between its neighbours.
    for (index, point) in network.points.iter_mut().enumerate().filter(|&(index, _)| index != 1) {
        point.location =
            Some(crate::railway::Location { latitude: 50.0 + 0.02 * index as f64, longitude: 0.1 * index as f64 });
    }
    let path = folder.path().join("located.ron");
    crate::formats::save(&scenario, &path).unwrap();
    let mut planner = Planner::at(path);
    planner.choose(&["Layout view", "Kind of layout", "Map"]);
    let at = |planner: &Planner, point: usize| {
        planner.scene().shapes_of(Target::Point(point.into())).next().unwrap().bounds().center()
    };
    assert!(at(&planner, 1).distance(at(&planner, 0).lerp(at(&planner, 2), 0.5)) < 1.0);
    for end in [3, 1] {
        planner.click_at(at(&planner, end), PointerButton::Primary);
    }
    let corridor = &planner.scenario().network.corridors[planner.session().viewpoint.corridor];
    assert_eq!((corridor.name.as_str(), planner.0.state().views.title()), ("Dunmere to Birchfold", "Diagram"));
}
