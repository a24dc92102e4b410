//! Timetables, with and without infrastructure.

use super::{LOOP_2, LOOP_3, TIMETABLE};
use crate::formats::ImportOptions;
use crate::formats::testing::{lengths, on, opened, platforms, problems, says, scenario, timetable, turn_rounds};

#[test]
fn a_train_is_its_parts_in_sequence_at_their_scheduled_times() {
    let scenario = scenario(TIMETABLE);
    let expected = [
        "101: Ashby 07:00, Bürgen & Co 07:10-07:12, Cole 07:20",
        "102: Cole 07:30, Bürgen & Co 07:38:30-07:40, Ashby 07:50",
        "903: Ashby 23:50, (Bürgen & Co 24:05), Cole 31:05",
    ];
    assert_eq!(timetable(&scenario), expected);
    assert_eq!((lengths(&scenario), turn_rounds(&scenario)), (vec![12_500, 7_500], vec!["101>102".into()]));
    let (first, class) = (&scenario.trains[0], &scenario.classes[0]);
    assert_eq!((first.calls[1].leg.unwrap().min_run, scenario.trains[1].calls[1].min_dwell), (480, Some(90)));
    assert_eq!((class.name.as_str(), class.length, class.top_speed), ("RE", 150, 140));
    assert_eq!(platforms(&scenario, "101").split(' ').nth(1), Some("3"));
}

#[test]
fn operating_periods_choose_the_parts_that_run() {
    let (monday, all) = opened(TIMETABLE, &ImportOptions::default());
    let days: Vec<_> = all.choices.days.iter().map(|&(date, trains)| (date.day(), trains)).collect();
    assert_eq!((monday.date.unwrap().day(), days), (6, vec![(6, 3), (7, 3), (9, 1), (10, 1), (11, 1)]));
    assert_eq!(timetable(&opened(TIMETABLE, &on("2025-01-11")).0), ["101: Ashby 07:00, Bürgen & Co 07:10"]);
    assert!(opened(TIMETABLE, &on("2025-01-07")).0.train_named("903 (day before)").is_some());
}

#[test]
fn periods_without_dates_are_days_of_the_week() {
    let text = TIMETABLE.replace(r#" startDate="2025-01-06" endDate="2025-01-12""#, "");
    let text = text.replace(r#"<specialService type="include" singleDate="2025-01-11"/>"#, "");
    let text = text.replace(r#" bitMask="1100000"/>"#, r#"><operatingDay operatingCode="0100000"/></operatingPeriod>"#);
    let (scenario, opened) = opened(text, &ImportOptions::default());
    assert_eq!((scenario.date, opened.choices.timetables.chosen, scenario.trains.len()), (None, 1, 3));
}

#[test]
fn what_is_left_out_is_listed() {
    let text = TIMETABLE.replace("id=\"102\"", "id=\"102\" cancellation=\"true\"").replace(" arrival=\"07:20:00\"", "");
    let (scenario, opened) = opened(text, &ImportOptions::default());
    assert!(says(&opened, "Cancelled trains: 102.") && says(&opened, "after the last, of the trains: 101."));
    assert_eq!(scenario.trains.len(), 2);
}

#[test]
fn trains_run_on_the_tracks_of_their_own_file() {
    let scenario = scenario(LOOP_2);
    assert_eq!(timetable(&scenario)[0], "1A: Ashby 07:00, Bürgen 07:04-07:07, Cole 07:11");
    let track = |train: usize| {
        &scenario.network.track(scenario.trains[train].calls[1].track_id(&scenario.network).unwrap()).name
    };
    assert_eq!((track(0).as_str(), track(1).as_str()), ("1", "2"));
    assert_eq!(lengths(&scenario)[..2], [3_000; 2]);
    assert_eq!(problems(&scenario), [""; 0]);
}

#[test]
fn infrastructure_alone_is_a_network_with_no_trains() {
    let scenario = scenario(LOOP_3);
    let station = &scenario.network.points[scenario.network.point_named("Bürgen").unwrap()];
    assert!(scenario.trains.is_empty() && scenario.network.corridors[0].points.len() == 3);
    assert_eq!(station.section.tracks.iter().filter(|track| track.platform == Some(250)).count(), 2);
}
