use crate::formats::open_bytes;
use crate::formats::testing::{NETZGRAFIK, on, refusal, resaved, scenario, timetable, turn_rounds};
use crate::railway::Colour;

const TRAINS: [&str; 4] = [
    "IC 5 Aach 07:40:30: Aach 07:40:30, (B 07:55), C 09:05",
    "IC 5 Aach 09:40:30: Aach 09:40:30, (B 09:55), C 11:05",
    "IC 5 C 07:55: C 07:55, (B 09:05), Aach 09:19:30",
    "IC 5 C 09:55: C 09:55, (B 11:05), Aach 11:19:30",
];

#[test]
fn a_line_runs_both_ways_in_its_hours() {
    let scenario = scenario(NETZGRAFIK);
    assert_eq!(timetable(&scenario), TRAINS);
    assert_eq!(turn_rounds(&scenario), ["IC 5 Aach 07:40:30>IC 5 C 09:55", "IC 5 C 07:55>IC 5 Aach 09:40:30"]);
    assert_eq!((scenario.classes[0].colour, scenario.classes[0].reversing), (Some(Colour([16, 32, 48])), 480));
    assert_eq!(scenario.network.points[0].section.tracks.len(), 3);
}

#[test]
fn a_line_may_run_one_way_or_all_day_or_in_the_other_hour() {
    assert_eq!(timetable(&scenario(NETZGRAFIK.replace("round_trip", "one_way"))), TRAINS[..2]);
    assert!(
        timetable(&scenario(NETZGRAFIK.replace("\"offset\": 0", "\"offset\": 60")))[0]
            .starts_with("IC 5 Aach 06:40:30")
    );
    let all_day = scenario(NETZGRAFIK.replace(r#"{"from": 360, "to": 600}"#, ""));
    assert_eq!(all_day.trains.iter().filter(|train| train.origin().departure.0 >= 0).count(), 24);
}

#[test]
fn it_reads_the_same_however_it_is_saved() {
    for file in resaved(NETZGRAFIK) {
        assert_eq!(timetable(&scenario(file)), TRAINS);
    }
}

#[test]
fn a_broken_file_names_the_place_and_the_cause() {
    let cases = [
        (NETZGRAFIK.replace("\"targetNodeId\": 3", "\"targetNodeId\": 4"), "trainrunSection 2: there is no node 4"),
        (NETZGRAFIK.replace("120", "0"), "trainrun \"5\": its interval in minutes is 0"),
        (NETZGRAFIK.replace("\"name\": \"5\", ", ""), "missing field `name` at line 12"),
    ];
    for (file, error) in cases {
        assert!(refusal(&file).contains(error), "{}", refusal(&file));
    }
    let sunday = open_bytes("test", NETZGRAFIK.as_bytes(), &on("2026-01-04")).unwrap_err();
    assert_eq!(sunday.to_string(), "test: no train runs on a Sunday");
}
