//! Other people's files, in `../shared`.

use super::{counts, graph, without_copy};
use crate::formats::testing::{scenario, written};
use crate::railway::Surveyed;

fn text(name: &str) -> String {
    let path = format!("{}/../shared/data/railml/{name}", env!("CARGO_MANIFEST_DIR"));
    std::fs::read_to_string(path).unwrap().trim_start_matches('\u{feff}').into()
}

#[test]
#[ignore = "needs ../shared"]
fn stations_have_the_track_switches_and_signals_that_their_files_list() {
    let expected = [
        ("eidsvoll.railml", (11_744, 11, 14)),
        ("weert.railml", (10_425, 33, 0)),
        ("arna.railml", (25_145, 18, 25)),
        ("example-2.4.xml", (6_900, 3, 14)),
        ("example-3.2.xml", (6_900, 3, 14)),
    ];
    for (name, expected) in expected {
        assert_eq!(counts(&graph(&text(name))), expected, "{name}");
        let original = scenario(text(name));
        let file = written(&original, "railml");
        assert_eq!(scenario(&file), original, "{name}");
        let network = &original.network;
        let inner: usize = network.tracks().map(|id| usize::from(network.track(id).inner_signals)).sum();
        let signals = Surveyed::of(network).unwrap().signals - inner;
        assert_eq!(counts(&graph(&without_copy(&file))), (expected.0, expected.1, signals), "{name}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn opentracks_timetable_has_all_its_trains_and_timing_points() {
    let scenario = scenario(text("opentrack-2.2-timetable.railml"));
    assert_eq!((scenario.trains.len(), scenario.network.points.len()), (50, 35));
    assert!(scenario.network.point_named("Zürich Stadelhofen").is_some());
}
