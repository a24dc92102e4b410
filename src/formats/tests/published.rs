//! Other people's files, which the repository does not hold. They are looked for in `../shared/data`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::Survey;
use crate::formats::testing::{on, opened, problems, scenario, timetable, written};
use crate::formats::{Content, ImportOptions, open, ron};
use crate::inference::DAY_BEFORE_MARK;
use crate::railway::{Level, Scenario, Train, TrainId};

pub fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path)
}

fn day(file: &str, date: &str) -> Scenario {
    let Content::Scenario(scenario) = open(&data("timetables").join(file), &on(date)).unwrap().content else {
        panic!("{file}")
    };
    scenario
}

fn own_trains(scenario: &Scenario) -> usize {
    scenario.trains.iter().filter(|train| !train.name.ends_with(DAY_BEFORE_MARK)).count()
}

/// Each train's times, mode and platforms, in the order of the alphabet.
fn fingerprint(scenario: &Scenario) -> BTreeSet<String> {
    let network = &scenario.network;
    let train = |(times, id): (String, TrainId)| {
        let stops =
            scenario.trains[id].calls.iter().filter(|call| call.stops()).filter_map(|call| call.track_id(network));
        format!(
            "{times} {:?} {:?}",
            scenario.class_of(id).mode,
            stops.map(|track| &network.track(track).name).collect::<Vec<_>>()
        )
    };
    timetable(scenario).into_iter().zip(scenario.running()).map(train).collect()
}

#[test]
#[ignore = "needs published timetables"]
fn a_working_timetable_runs_on_its_own_inferred_network() {
    let onto = ImportOptions { onto: Some(day("RJTTF293.ZIP", "2019-05-19").network), ..on("2019-05-19") };
    let scenario = opened(std::fs::read(data("timetables/RJTTF293.ZIP")).unwrap(), &onto).0;
    assert_eq!((own_trains(&scenario), problems(&scenario)), (172, vec![]));
}

#[test]
#[ignore = "needs published timetables"]
fn other_editors_files_have_their_stations_and_trains() {
    let files = [
        ("obama.oud", 29, 81),
        ("utsube.oud", 9, 150),
        ("sample2.oud2", 53, 23),
        ("qetrc-sample.pyetgr", 20, 14),
        ("xicheng.json", 17, 154),
        ("selketalbahn.fpl", 3, 12),
        ("network-crossing1.fpl", 3, 11),
        ("dortmund.fpl", 49, 196),
        ("Demo_OL_LZ.json", 9, 768),
        ("demo_standalone.json", 51, 984),
    ];
    for (file, stations, trains) in files {
        let imported = scenario(std::fs::read(data("editors").join(file)).unwrap());
        assert_eq!((imported.network.points.len(), own_trains(&imported)), (stations, trains), "{file}");
    }
}

/// Each day has its trains and no problem, and keeps both through an export and an import.
fn check_days(file: &str, days: &[(&str, usize)]) {
    for &(date, trains) in days {
        let imported = day(file, date);
        assert_eq!(own_trains(&imported), trains, "{file} on {date}");
        assert_eq!(problems(&imported), [""; 0], "{file} on {date}");
        // GTFS needs locations, which CIF has only for stations.
        for extension in if file.starts_with("RJ") { &["csv"][..] } else { &["csv", "zip"] } {
            let again = scenario(written(&imported, extension));
            let [before, after] = [&imported, &again].map(fingerprint);
            assert!(before == after, "{file} on {date}, as {extension}");
            assert_eq!(problems(&again), [""; 0], "{file} on {date}, as {extension}");
        }
        assert!(ron::read(&ron::write(&imported)) == Ok(imported), "{file} on {date}");
    }
}

#[test]
#[ignore = "needs published timetables"]
fn published_timetables_run_but_no_train_has_room_for_a_close_follower() {
    let days = [("caltrain.zip", "2023-09-25", 89), ("wkd.zip", "2023-05-08", 89), ("bart.zip", "2018-05-29", 59)];
    for (file, date, gap) in days {
        let mut scenario = day(file, date);
        let in_conflict = |scenario: &Scenario| -> BTreeSet<_> {
            Survey::forecast(scenario, Level::Block).conflicts().iter().flat_map(|conflict| conflict.trains()).collect()
        };
        assert!(in_conflict(&scenario).len() * 50 <= scenario.trains.len(), "{file}");
        for train in scenario.trains.clone() {
            let mut follower = Train::clone(&train);
            follower.shift(gap);
            scenario.trains.push(Arc::new(follower));
        }
        assert_eq!(in_conflict(&scenario).len(), scenario.trains.len(), "{file}");
    }
}

#[test]
#[ignore = "needs published timetables"]
fn caltrain() {
    check_days("caltrain.zip", &[("2023-09-25", 104), ("2023-09-23", 32), ("2023-11-24", 40)]);
    let error = open(&data("timetables/caltrain.zip"), &on("2023-10-07")).unwrap_err().to_string();
    assert!(error.contains("no train runs on 2023-10-07; 2023-10-06 has 104"), "{error}");
}

#[test]
#[ignore = "needs published timetables"]
fn wkd() {
    check_days("wkd.zip", &[("2023-05-08", 170), ("2023-05-13", 114)]);
}

#[test]
#[ignore = "needs published timetables"]
fn bart() {
    check_days("bart.zip", &[("2018-05-29", 1_113), ("2018-05-27", 612)]);
}

#[test]
#[ignore = "needs published timetables"]
fn germany() {
    check_days("db-2019.zip", &[("2018-12-12", 840)]);
}

#[test]
#[ignore = "needs published timetables"]
fn busan() {
    check_days("busan.zip", &[("2006-01-02", 1_354)]);
}

#[test]
#[ignore = "needs published timetables"]
fn via() {
    check_days("via.zip", &[("2021-08-06", 71)]);
}

#[test]
#[ignore = "needs published timetables"]
fn romania() {
    check_days("romania.zip", &[("2026-06-15", 1_771)]);
}

#[test]
#[ignore = "needs published timetables"]
fn british_sunday() {
    check_days("RJTTF293.ZIP", &[("2019-05-19", 172)]);
}

#[test]
#[ignore = "needs published timetables"]
fn british_sleepers() {
    let [monday, sunday] = ["2026-05-18", "2026-08-09"].map(|date| day("RJTTF001.ZIP", date));
    assert_eq!((own_trains(&monday), own_trains(&sunday)), (6, 4));
    assert_eq!(problems(&monday), [""; 0], "1B01 joins 1M16 at its second call at Edinburgh");
}
