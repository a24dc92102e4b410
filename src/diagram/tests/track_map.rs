//! The drawing of real track, under edits and on paper.

use std::sync::Arc;

use crate::analysis::Survey;
use crate::diagram::{DrawnPlan, Geometry, Printout, Target};
use crate::formats::{Content, ImportOptions, open_bytes, ron};
use crate::railway::{Edit, Effect, Level, NetworkEdit, Place, Point, Scenario, SectionId, Surveyed, Track, TrackId};

fn invented_loop() -> Scenario {
    let opened =
        open_bytes("loop", include_bytes!("../../../tests/samples/loop-2.4.railml"), &ImportOptions::default());
    let Content::Scenario(scenario) = opened.unwrap().content else { panic!("it is no scenario") };
    scenario
}

#[test]
fn every_picture_has_the_maps_credit_whatever_the_description_says() {
    let plans = [DrawnPlan::of_forecast(Survey::forecast(
        &Scenario { description: String::new(), ..invented_loop() },
        Level::Block,
    ))];
    for track_map in [false, true] {
        let pages = Printout { track_map, ..Printout::default() }.pages(&plans).unwrap();
        assert_eq!(pages[0].labels().filter(|label| label.text.contains("Invented Rail")).count(), 1);
        let switches = pages[0].items().filter(|item| matches!(item.target, Some(Target::Crossing(..))));
        assert_eq!(switches.count() > 1, track_map);
    }
}

#[test]
fn a_printed_map_has_its_names_and_its_scale() {
    let mut scenario = invented_loop();
    let map = Arc::make_mut(&mut scenario.network).map.as_mut().unwrap();
    Arc::make_mut(map).is_schematic = false;
    scenario.name.clear();
    let plans = [DrawnPlan::of_forecast(Survey::forecast(&scenario, Level::Block))];
    let pages = Printout { track_map: true, ..Printout::default() }.pages(&plans).unwrap();
    let has = |end: &str| pages[0].labels().any(|label| label.text.ends_with(end));
    assert!(has("Bürgen") && has("0 m"));
}

/// The drawing is part of the scenario file, so whatever an edit leaves of it must be written and read again.
#[test]
fn edits_keep_the_drawing_true_to_the_network() {
    let edited = |scenario: &Scenario, edit| {
        let edited = scenario.edited(&Edit::Network(edit)).unwrap();
        assert!(edited.stranded.is_empty() && Geometry::of(&edited.scenario).is_some());
        assert_eq!(ron::read(&ron::write(&edited.scenario)).as_ref(), Ok(&edited.scenario));
        edited.scenario
    };
    let original = invented_loop();
    let (call, network) = (original.trains[0].calls[1], &original.network);
    let (track, station) = (call.leg.unwrap().track_id(), SectionId::At(call.point));
    let ends = |scenario: &Scenario, track| {
        let shape = &scenario.network.track(track).shape;
        [shape[0], shape[shape.len() - 1]]
    };

    let point = Point { name: "New".into(), ..Point::default() };
    let cut = edited(&original, NetworkEdit::InsertPoint { point, line: call.leg.unwrap().line, at: 1_000 });
    let lower = TrackId { section: SectionId::Line(cut.network.lines.last_idx()), index: 0 };
    let ([from, middle], [also, to]) = (ends(&cut, track), ends(&cut, lower));
    assert!([from, to] == ends(&original, track) && middle == also && middle != from && middle != to);
    let joined = edited(&cut, NetworkEdit::RemovePoint(cut.network.points.last_idx()));
    assert_eq!(ends(&joined, track), ends(&original, track));
    assert!(joined.network.track(track).shape_extent[1].abs_diff(network.track(track).shape_extent[1]) < 3);

    let shorter = edited(&original, NetworkEdit::Length(track.section, network.section(track.section).length / 2));
    assert!(shorter.network.track(track).shape_extent[1].abs_diff(network.track(track).shape_extent[1] / 2) < 2);
    let copy = Track { name: "9".into(), ..network.section(station).tracks[0].clone() };
    assert_eq!(Surveyed::of(&edited(&original, NetworkEdit::AddTrack(station, copy)).network), Surveyed::of(network));

    let mut closed = original.clone();
    closed.disrupt([Effect::Closure { place: Place::crossing(call.point, 0), window: None }.into()]);
    let (moves, mut crossings) =
        (network.points[call.point].moves.clone(), network.points[call.point].crossings.clone());
    crossings[0] = "Renamed".into();
    let renamed = edited(&closed, NetworkEdit::Moves { point: call.point, moves, crossings });
    assert_eq!(renamed.disruptions[0].effect.describe(&renamed), "Bürgen/Renamed is closed throughout");
    assert!(renamed.network.points[call.point].switches.iter().any(|switch| switch.name == "Renamed"));
}
