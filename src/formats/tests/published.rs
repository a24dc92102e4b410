//! Other people's files, which the repository does not hold. They are looked for in `../shared/data`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::analysis::Survey;
use crate::formats::testing::{on, scenario, timetable};
use crate::formats::{Content, open, ron, timetable_csv};
use crate::railway::{Level, Scenario, Train};

fn data(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data").join(path)
}

fn day(file: &str, date: &str) -> Scenario {
    let Content::Scenario(scenario) = open(&data("timetables").join(file), &on(date)).unwrap().content else {
        panic!("{file}")
    };
    scenario
}

#[test]
#[ignore = "needs published timetables"]
fn each_day_has_its_trains() {
    let days = [
        ("caltrain.zip", "2023-09-25", 104),
        ("caltrain.zip", "2023-09-23", 32),
        ("caltrain.zip", "2023-11-24", 40),
        ("wkd.zip", "2023-05-08", 170),
        ("wkd.zip", "2023-05-13", 114),
        ("bart.zip", "2018-05-29", 1_113),
        ("bart.zip", "2018-05-27", 612),
        ("db-2019.zip", "2018-12-12", 840),
        ("RJTTF293.ZIP", "2019-05-19", 172),
        ("RJTTF001.ZIP", "2026-05-18", 6),
        ("RJTTF001.ZIP", "2026-08-09", 4),
    ];
    for (file, date, trains) in days {
        let imported = day(file, date);
        assert_eq!(imported.trains.len(), trains, "{file} on {date}");
        assert!(timetable(&scenario(timetable_csv(&imported, None))) == timetable(&imported), "{file} on {date}");
        assert!(ron::read(&ron::write(&imported)) == Ok(imported), "{file} on {date}");
    }
    let error = open(&data("timetables/caltrain.zip"), &on("2023-10-07")).unwrap_err().to_string();
    assert!(error.contains("no train runs on 2023-10-07; 2023-10-06 has 104"), "{error}");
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
