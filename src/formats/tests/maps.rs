//! Other people's maps, which the repository does not hold. They are looked for in `../shared/data`.

use std::collections::BTreeSet;

use super::published::data;
use crate::analysis::Survey;
use crate::formats::testing::{on, problems};
use crate::formats::{Content, ImportOptions, MapFile, open};
use crate::railway::{Level, Scenario, Surveyed};

fn read(file: &str, options: &ImportOptions) -> Scenario {
    let Content::Scenario(scenario) = open(&data(file), options).unwrap().content else { panic!("{file}") };
    scenario
}

fn laid(feed: &str, date: &str, map: &str) -> Scenario {
    read(&format!("timetables/{feed}"), &ImportOptions { map: Some(MapFile::new(data("maps").join(map))), ..on(date) })
}

/// The metres and the highest limit of the first train that stops at two stations and none between.
fn non_stop(scenario: &Scenario, ends: [&str; 2]) -> (u32, u32) {
    let (network, [from, to]) = (&scenario.network, ends.map(|name| scenario.network.point_named(name).unwrap()));
    let runs = scenario.trains.iter().filter_map(|train| {
        let first = train.calls.iter().position(|call| call.point == from)?;
        let last = first + 1 + train.calls[first + 1..].iter().position(|call| call.stops())?;
        (train.calls[last].point == to).then(|| &train.calls[first + 1..=last])
    });
    let legs = runs.take(1).flatten().filter_map(|call| call.leg);
    legs.fold((0, 0), |(metres, limit), leg| {
        (metres + network.lines[leg.line].section.length, limit.max(network.track(leg.track_id()).speed_limit))
    })
}

#[test]
#[ignore = "needs published maps"]
fn germany_runs_on_the_erfurt_map() {
    let scenario = laid("db-2019.zip", "2018-12-12", "vde8.2-rail.osm.pbf");
    let (metres, limit) = non_stop(&scenario, ["Erfurt Hbf", "Halle(Saale)Hbf"]);
    assert!(metres.abs_diff(91_900) < 400 && limit == 300, "{metres} m at {limit} km/h");
    let (metres, _) = non_stop(&scenario, ["Erfurt Hbf", "Weimar"]);
    assert!(metres.abs_diff(21_100) < 400, "{metres} m");
    let survey = Survey::forecast(&scenario, Level::Block);
    let in_conflict: BTreeSet<_> = survey.conflicts().iter().flat_map(|conflict| conflict.trains()).collect();
    assert!(in_conflict.len() <= 12 && survey.faults().is_empty(), "{:#?}", problems(&scenario));
}

#[test]
#[ignore = "needs published maps"]
fn wkd_runs_on_its_sketch() {
    let scenario = laid("wkd.zip", "2023-05-08", "wkd-shapes.osm");
    assert_eq!((scenario.trains.len(), problems(&scenario)), (170, Vec::new()));
}

#[test]
#[ignore = "needs published maps"]
fn a_terminus_has_its_numbered_tracks_and_each_a_way_out() {
    let network = read("maps/Helsinki.osm.pbf", &ImportOptions::default()).network;
    let station = &network.points[network.point_named("Helsinki").unwrap()];
    let reached: BTreeSet<_> = station.moves.iter().map(|own| own.ends[1].index).collect();
    assert_eq!((station.section.tracks.len(), reached.len()), (19, 19));
    assert!(station.section.tracks.iter().all(|track| track.platform.is_some()));
}

#[test]
#[ignore = "needs published maps"]
fn railml_stations_are_in_the_network_whole() {
    let files = [
        ("eidsvoll.railml", 11_744, 11, 14),
        ("weert.railml", 10_425, 33, 0),
        ("arna.railml", 25_145, 18, 25),
        ("example-2.4.xml", 6_900, 3, 14),
        ("example-3.2.xml", 6_900, 3, 14),
    ];
    for (file, metres, switches, signals) in files {
        let found = Surveyed::of(&read(&format!("railml/{file}"), &ImportOptions::default()).network).unwrap();
        assert!(found.track.abs_diff(metres) <= metres / 100, "{file}: {found:?}");
        assert_eq!((found.switches, found.signals), (switches, signals), "{file}");
    }
}
