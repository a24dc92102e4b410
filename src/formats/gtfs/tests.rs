use std::collections::BTreeSet;

use super::write::write;
use crate::formats::testing::{
    FEED, FIVE_STOPS, feed_with, lengths, on, opened, problems, refusal, says, scenario, small_feed, timetable,
    turn_rounds, written,
};
use crate::formats::{ImportOptions, bundled, open, open_bytes, source};
use crate::railway::{Mode, Scenario};

const WEEKDAY: [&str; 3] = [
    "down: Ashby 07:00, Birch 07:10, Cole 07:30",
    "up: Cole 07:40, Birch 08:00-08:01, Ashby 08:11",
    "fast: Ashby 09:00, (Birch 09:07), Cole 09:21",
];

fn changed(file: &str, old: &str, new: &str) -> Vec<u8> {
    let text = FEED.iter().find(|(name, _)| *name == file).unwrap().1;
    assert!(text.contains(old));
    feed_with(&[(file, &text.replacen(old, new, 1))])
}

#[test]
fn a_feed_of_several_agencies_is_named_after_the_one_with_the_most_routes_and_credits_all() {
    let agencies = ("agency.txt", "agency_id,agency_name\ns,Small Rail\nb,Big Rail\n");
    let routes = ("routes.txt", "route_id,agency_id,route_type\nL,b,2\nX,b,2\nB,s,3\n");
    let scenario = scenario(feed_with(&[agencies, routes]));
    assert!(scenario.name == "Big Rail" && scenario.description.ends_with("Data: Big Rail, Small Rail"));
}

#[test]
fn the_first_busiest_day_is_read_with_its_platforms_and_turn_rounds() {
    let (scenario, opened) = opened(feed_with(&[]), &ImportOptions::default());
    assert_eq!(timetable(&scenario), WEEKDAY);
    assert_eq!((scenario.name.as_str(), scenario.date.unwrap().to_string()), ("Invented Rail", "2025-01-06".into()));
    assert_eq!((scenario.workings().len(), scenario.classes[1].long_distance), (2, true));
    assert_eq!(
        scenario.network.track_name(scenario.trains[1].destination().track_id(&scenario.network).unwrap()),
        "Ashby/1"
    );
    assert_eq!(opened.skipped, ["Routes that are not rail, metro or tram: Bus."]);
    assert_eq!(
        (opened.choices.days.len(), opened.choices.routes),
        (23, vec![("Express".into(), 1), ("Local".into(), 2)])
    );
    assert_eq!(problems(&scenario), [""; 0]);
}

#[test]
fn exceptions_swap_services() {
    let feed =
        feed_with(&[("calendar_dates.txt", "service_id,date,exception_type\nweek,20250106,2\nsat,20250106,1\n")]);
    assert_eq!(timetable(&opened(&feed, &on("2025-01-06")).0), ["late: Ashby 23:50, Birch 24:10"]);
    assert_eq!(scenario(&feed).date, on("2025-01-07").date);
}

#[test]
fn a_day_with_no_trains_names_days_that_have_some() {
    let error = open_bytes("feed.zip", &feed_with(&[]), &on("2025-01-12")).unwrap_err().to_string();
    assert_eq!(
        error,
        "feed.zip: no train runs on 2025-01-12; 2025-01-11 has 1, 2025-01-13 has 3, and 2025-01-06 has the most, 3"
    );
}

#[test]
fn frequencies_repeat_a_trip_up_to_but_not_at_their_end() {
    let header = "trip_id,start_time,end_time,headway_secs\n";
    let trains =
        timetable(&scenario(feed_with(&[("frequencies.txt", &format!("{header}fast,10:00:00,11:00:00,1800\n"))])));
    assert_eq!(
        trains[2..],
        ["fast 10:00: Ashby 10:00, (Birch 10:07), Cole 10:21", "fast 10:30: Ashby 10:30, (Birch 10:37), Cole 10:51"]
    );
    assert!(
        refusal(feed_with(&[("frequencies.txt", &format!("{header}fast,0:00:00,700:00:00,1\n"))]))
            .contains("more than 10000 trains")
    );
}

#[test]
fn distances_are_read_in_any_unit() {
    for distance in ["12000", "12", "7.456454"] {
        let times = format!(
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n\
             down,7:00:00,7:00:00,A,1,0\ndown,7:10:00,7:10:00,B,2,{distance}\n"
        );
        assert_eq!(scenario(feed_with(&[("stop_times.txt", &times)])).network.lines[0].section.length, 12_000);
    }
}

#[test]
fn a_feed_may_be_a_folder_or_lie_in_one_or_come_from_a_spreadsheet() {
    let folder = tempfile::tempdir().unwrap();
    FEED.iter().for_each(|(name, text)| std::fs::write(folder.path().join(name), text).unwrap());
    assert_eq!(open(folder.path(), &ImportOptions::default()).unwrap().choices.stations, ["Ashby", "Birch", "Cole"]);

    let resaved = FEED.map(|(name, text)| {
        let (header, rows) = text.split_once('\n').unwrap();
        let text = format!("\u{feff}Title\n\n{}\n{rows}", header.to_uppercase());
        (format!("feed/{name}"), text.replace(',', ";").replace('.', ",").replace('\n', "\r\n"))
    });
    let files: Vec<_> = resaved
        .iter()
        .map(|(name, text)| (name.as_str(), text.as_str()))
        .chain([("__MACOSX/._trips.txt", "")])
        .collect();
    assert_eq!(scenario(source::zip(&files).unwrap()), scenario(feed_with(&[])));
}

#[test]
fn a_broken_feed_names_the_place_and_the_cause() {
    let cases = [
        ("stops.txt", "C,Cole", "Z,Cole", "stop_times.txt, line 3: there is no stop_id \"C\""),
        ("stops.txt", "51.9", "519", "stops.txt, line 4: the latitude is 519"),
        ("stops.txt", "B,Birch", "B,\"Birch", "stops.txt, line 4: a quotation mark is opened and never closed"),
        ("trips.txt", "service_id", "services", "trips.txt: it has no column service_id"),
        (
            "calendar.txt",
            "20250131",
            "03/02/2025",
            "calendar.txt, line 2: \"03/02/2025\" may have the day or the month first",
        ),
    ];
    for (file, old, new, error) in cases {
        let refusal = refusal(changed(file, old, new));
        assert!(refusal.contains(error), "{refusal}");
    }
    let (_, opened) =
        opened(changed("stop_times.txt", "9:21:00,9:21:00", "8:21:00,8:21:00"), &ImportOptions::default());
    assert!(opened.skipped.contains(&"Trips that cannot be read: fast goes back in time, from 09:00 to 08:21.".into()));
}

#[test]
fn an_exported_feed_reads_back() {
    for original in [scenario(feed_with(&[])), bundled::find("london-bridge-peak").unwrap().load().unwrap()] {
        let again = scenario(write(&original, None).unwrap());
        let [mut before, mut after] = [&original, &again].map(timetable);
        before.sort();
        after.sort();
        assert_eq!((before, original.workings().len()), (after, again.workings().len()));
        let length = |scenario: &Scenario| scenario.network.lines.iter().map(|line| line.section.length).sum::<u32>();
        assert_eq!(length(&original), length(&again));
    }
    let unlocated = bundled::find("main-line").unwrap().load().unwrap();
    assert!(write(&unlocated, None).unwrap_err().to_string().contains("Northam has none"));
}

#[test]
fn one_bad_trip_is_skipped_by_name() {
    let cases = [
        ("stop_times.txt", "7:30:00,", "7:70:00,", "down (stop_times.txt, line 3: \"7:70:00\" is not a time"),
        ("stop_times.txt", ",C,9", ",Z,9", "down (stop_times.txt, line 3: there is no stop_id \"Z\")"),
        ("trips.txt", "L,week,down", "Z,week,down", "route is not in routes.txt: down."),
    ];
    for (file, old, new, note) in cases {
        let (scenario, opened) = opened(changed(file, old, new), &ImportOptions::default());
        assert!(scenario.trains.len() == 2 && says(&opened, note), "{:?}", opened.skipped);
    }
}

#[test]
fn dates_may_be_spelt_as_a_spreadsheet_does() {
    for [first, last] in [
        ["2025-01-06", "2025-01-31"],
        ["06/01/2025", "31/01/2025"],
        ["1/6/2025", "1/31/2025"],
        ["06.01.2025", "31.01.2025"],
    ] {
        let calendar = FEED[2].1.replace("20250106", first).replace("20250131", last);
        assert_eq!(scenario(feed_with(&[("calendar.txt", &calendar)])), scenario(feed_with(&[])));
    }
}

#[test]
fn linked_trips_come_before_blocks_and_files_in_other_folders_do_not_count() {
    let feed = feed_with(&[
        ("stop_times.txt", &format!("{}next,7:50:00,7:50:00,C,1\nnext,8:20:00,8:20:00,A,2\n", FEED[5].1)),
        ("trips.txt", &format!("{}L,week,next,\n", FEED[4].1)),
        ("transfers.txt", "from_stop_id,from_trip_id,to_trip_id,transfer_type\nC,down,up,1\nC,down,next,5\n"),
        ("old/frequencies.txt", "trip_id,start_time,end_time,headway_secs\nfast,5:00:00,6:00:00,600\n"),
        ("old/trips.txt", ""),
    ]);
    let scenario = scenario(feed);
    assert_eq!((turn_rounds(&scenario), scenario.trains.len()), (vec!["down>next".into()], 4));
}

#[test]
fn miles_on_a_winding_line_are_not_kilometres() {
    let times = "trip_id,arrival_time,departure_time,stop_id,stop_sequence,shape_dist_traveled\n\
                 down,7:00:00,7:00:00,A,1,0\ndown,7:10:00,7:10:00,B,2,10\n";
    let (scenario, opened) = opened(feed_with(&[("stop_times.txt", times)]), &ImportOptions::default());
    assert!(lengths(&scenario) == [16_093] && says(&opened, "taken for: miles."));
}

#[test]
fn a_repeated_short_name_gets_the_trip_id_and_a_route_is_found_by_any_name() {
    let trips = "route_id,service_id,trip_id,trip_short_name\nL,week,down,R\nL,week,up,12\nX,week,fast,R\n";
    let routes = "route_id,route_short_name,route_long_name,route_type\nL,Local,,2\nX,Express,Ashby - Cole,2\n";
    for route in ["X", "express", "Ashby - Cole"] {
        let options = ImportOptions { routes: vec![route.into()], ..ImportOptions::default() };
        let scenario = opened(feed_with(&[("trips.txt", trips), ("routes.txt", routes)]), &options).0;
        assert_eq!(timetable(&scenario), ["R fast: Ashby 09:00, Cole 09:21"]);
    }
}

#[test]
fn modes_are_classes_of_their_own_and_survive_an_export() {
    let feed = small_feed(
        "T,1,,0;R,1,,2;M,2,,401",
        FIVE_STOPS,
        &["R r A=7:00 B=7:10", "T t B=8:00 C=8:20", "M m D=9:00 E=9:10"],
    );
    let original = scenario(source::zip(&feed).unwrap());
    let classes = |scenario: &Scenario| -> Vec<_> {
        scenario.classes.iter().map(|class| (class.name.clone(), class.mode, class.length)).collect()
    };
    assert_eq!(
        classes(&original),
        [("1".into(), Mode::Rail, 200), ("1 (tram)".into(), Mode::Tram, 40), ("2".into(), Mode::Metro, 120)]
    );
    for extension in ["zip", "csv"] {
        assert_eq!(classes(&scenario(written(&original, extension))), classes(&original));
    }
}

#[test]
fn trains_of_earlier_days_run_on_from_their_last_stop_before_midnight() {
    let trips = ["R late A=23:30 B=23:50 C=24:10", "R wraps E=23:55 D=0:05", "R long A=12:00 C=30:00 E=50:00"];
    let original = opened(source::zip(&small_feed("R,R,,2", FIVE_STOPS, &trips)).unwrap(), &on("2026-01-10")).0;
    let earlier = [
        "long (day before): A -12:00, (B -03:00), C 06:00, E 26:00",
        "late (day before): B -00:10, C 00:10",
        "wraps (day before): E -00:05, D 00:05",
        "long (2 days before): C -18:00, E 02:00",
    ];
    assert_eq!(timetable(&original)[3..], earlier);
    let [again, trains] = [&scenario(written(&original, "zip")), &original].map(timetable).map(BTreeSet::from_iter);
    assert_eq!(again, trains);

    let sunday_nights = FEED.map(|(name, text)| (name, text.replace("sat,0,0,0,0,0,1,0", "sat,0,0,0,0,0,0,1")));
    let monday = opened(source::zip(&sunday_nights).unwrap(), &on("2025-01-13")).0;
    assert_eq!(timetable(&monday)[3], "late (day before): Ashby -00:10, Birch 00:10");
}
