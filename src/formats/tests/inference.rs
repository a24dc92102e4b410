use std::sync::Arc;

use crate::formats::testing::{opened, problems, scenario, timetable};
use crate::formats::{Assumptions, ImportOptions, Tracks, bundled, open_bytes, timetable_csv};
use crate::railway::{Aspects, PointId, Scenario, Seconds, SectionId, Time, Train};

const HEADER: &str = "train,class,station,latitude,longitude,arrival,departure\n";

/// Trains that repeat. Each call is a station's letter, and the minutes of its arrival and departure.
/// The stations lie 5.56 km apart on a meridian, but for X, which lies east of B.
fn service(class: &str, every: Seconds, count: Seconds, calls: &[(char, Seconds, Seconds)]) -> String {
    let row = |number: Seconds, &(station, arrival, departure): &(char, Seconds, Seconds)| {
        let place = if station == 'X' { (51.95, 0.05) } else { (52.0 - 0.05 * f64::from(station as u8 - b'A'), 0.0) };
        let [arrival, departure] = [arrival, departure].map(|minute| Time(7 * 3600 + number * every + minute * 60));
        format!("{class}{number},{class},{station},{},{},{arrival},{departure}\n", place.0, place.1)
    };
    (0..count).flat_map(|number| calls.iter().map(move |call| row(number, call))).collect()
}

fn file(services: &[String]) -> String {
    HEADER.to_owned() + &services.concat()
}

/// Such as `A-B:2`: each line, with its number of tracks.
fn lines(scenario: &Scenario) -> String {
    let name = |point: PointId| &scenario.network.points[point].name;
    let lines = scenario
        .network
        .lines
        .iter()
        .map(|line| format!("{}-{}:{}", name(line.from), name(line.to), line.section.tracks.len()));
    lines.collect::<Vec<_>>().join(" ")
}

fn stopping() -> String {
    service("Local", 3600, 3, &[('A', 0, 0), ('B', 6, 7), ('C', 13, 14), ('D', 20, 20)])
}

#[test]
fn a_line_is_single_only_if_trains_meet_at_its_loops() {
    let at_loop = scenario(file(&[
        stopping(),
        service("Up", 3600, 3, &[('D', 7, 7), ('C', 13, 14), ('B', 20, 21), ('A', 27, 27)]),
    ]));
    let tracks: Vec<_> = at_loop.network.points.iter().map(|point| point.section.tracks.len()).collect();
    assert_eq!((lines(&at_loop).as_str(), tracks), ("A-B:1 B-C:1 C-D:1", vec![2, 1, 2, 2]));
    assert_eq!(problems(&at_loop), [""; 0]);

    let on_line = scenario(file(&[
        stopping(),
        service("Up", 3600, 3, &[('D', 0, 0), ('C', 6, 7), ('B', 13, 14), ('A', 20, 20)]),
    ]));
    assert_eq!(lines(&on_line), "A-B:2 B-C:2 C-D:2");
    assert_eq!(lines(&scenario(file(&[stopping()]))), "A-B:2 B-C:2 C-D:2");
}

#[test]
fn a_few_trains_that_happen_not_to_meet_show_no_single_track() {
    let down = |every, count| service("Down", every, count, &[('A', 0, 0), ('B', 6, 7), ('C', 13, 14), ('D', 20, 20)]);
    let up = |every, count| service("Up", every, count, &[('D', 21, 21), ('C', 27, 28), ('B', 34, 35), ('A', 41, 41)]);
    assert_eq!(lines(&scenario(file(&[down(2700, 12), up(2700, 12)]))), "A-B:1 B-C:1 C-D:1");

    let elsewhere = service("Other", 3600, 12, &[('F', 0, 0), ('G', 6, 6)]);
    assert_eq!(lines(&scenario(file(&[down(2700, 3), up(2700, 3), elsewhere]))), "A-B:2 B-C:2 C-D:2 F-G:2");
}

#[test]
fn an_overtake_gets_its_track_unless_the_planner_says_otherwise() {
    let file = file(&[stopping(), service("Fast", 3600, 3, &[('A', 5, 5), ('D', 14, 14)])]);
    let inferred = scenario(&file);
    assert_eq!((lines(&inferred).as_str(), problems(&inferred)), ("A-B:2 B-C:3 C-D:2", vec![]));
    assert_eq!(timetable(&inferred)[3], "Fast0: A 07:05, (B 07:08), (C 07:11), D 07:14");

    let assumptions = Assumptions {
        tracks: Some(Tracks::Double),
        block_length: Some(1_000),
        aspects: Some(Aspects::Four),
        headway: Some(150),
        train_length: Some(400),
    };
    let (chosen, _) = opened(&file, &ImportOptions { assumptions, ..ImportOptions::default() });
    let (line, signalling) =
        (&chosen.network.lines[1].section, chosen.network.signalling_of(SectionId::Line(1.into())));
    assert_eq!(
        (line.tracks.len(), line.tracks[0].blocks(), signalling.aspects, signalling.headway),
        (2, 6, Aspects::Four, Some(150))
    );
    assert!(chosen.classes[0].length == 400 && !problems(&chosen).is_empty());
}

#[test]
fn the_third_side_of_a_triangle_is_a_line_of_its_own() {
    let branches = [
        service("East", 3600, 1, &[('B', 30, 30), ('X', 34, 34)]),
        service("Chord", 3600, 1, &[('A', 40, 40), ('X', 46, 46)]),
    ];
    let scenario = scenario(file(&[stopping(), branches.concat()]));
    assert_eq!((scenario.network.lines.len(), timetable(&scenario)[4].as_str()), (5, "Chord0: A 07:40, X 07:46"));
}

#[test]
fn a_ring_stays_a_ring_without_any_distances() {
    let rows: String =
        "ABCDA".chars().zip(0..).map(|(station, stop)| format!("Circle,{station},07:{:02}\n", 2 * stop)).collect();
    assert_eq!(scenario(format!("train,station,time\n{rows}")).network.lines.len(), 4);
}

#[test]
fn a_dense_timetable_runs_but_a_closer_train_does_not() {
    for (every, too_close) in [(120, 89), (60, 59)] {
        let mut dense = scenario(file(&[service("Metro", every, 8, &[('A', 0, 0), ('B', 3, 3), ('C', 6, 6)])]));
        assert_eq!((lines(&dense).as_str(), problems(&dense)), ("A-B:2 B-C:2", vec![]));
        let mut follower = Train { name: "Follower".into(), ..Train::clone(&dense.trains[7]) };
        follower.shift(too_close);
        dense.trains.push(Arc::new(follower));
        assert!(!problems(&dense).is_empty(), "{every}");
    }
}

#[test]
fn routes_and_a_corridor_can_be_chosen() {
    let file = file(&[stopping(), service("Fast", 3600, 1, &[('A', 30, 30), ('D', 39, 39)])]);
    let corridor = ImportOptions { corridor: vec!["b".into(), "D".into()], ..ImportOptions::default() };
    assert_eq!(
        timetable(&opened(&file, &corridor).0)[2..],
        ["Local2: B 09:07, C 09:13-09:14, D 09:20", "Fast0: B 07:33, (C 07:36), D 07:39"]
    );
    let route = |name: &str| ImportOptions { routes: vec![name.into()], ..ImportOptions::default() };
    assert_eq!(timetable(&opened(&file, &route("fast")).0), ["Fast0: A 07:30, D 07:39"]);
    assert!(
        open_bytes("test", file.as_bytes(), &route("Locl"))
            .unwrap_err()
            .to_string()
            .ends_with("did you mean \"Local\"?")
    );
}

#[test]
fn a_timetable_goes_back_onto_its_own_network() {
    let original = bundled::find("london-bridge-peak").unwrap().load().unwrap();
    let onto = ImportOptions { onto: Some(Arc::clone(&original.network)), ..ImportOptions::default() };
    let file = timetable_csv(&original, None);
    let (again, opened) = opened(&file, &onto);
    assert_eq!((timetable_csv(&again, None), opened.skipped), (file, vec![]));
}

#[test]
fn on_a_given_network_trains_find_free_tracks_and_leave_out_unknown_stations() {
    let network = bundled::find("main-line").unwrap().load().unwrap().network;
    let file = "train,station,arrival,departure\n\
                Slow,PELFORD,,07:00\nSlow,Redcastle,07:12,07:25\nSlow,Stowe,07:35,\nSlow,Thornbury,07:45,\n\
                Fast,Pelford,,07:10\nFast,Thornby,07:30,\nLost,Here,,07:00\nLost,There,07:10,\n";
    let assumptions = Assumptions { train_length: Some(100), ..Assumptions::default() };
    let (scenario, opened) =
        opened(file, &ImportOptions { onto: Some(network), assumptions, ..ImportOptions::default() });
    assert_eq!((scenario.trains[1].calls.len(), problems(&scenario)), (4, vec![]));
    assert!(
        opened.skipped[0].contains("Thornbury (is it Thornby?)") && opened.skipped[1].ends_with(": Lost."),
        "{:?}",
        opened.skipped
    );
}

#[test]
fn distance_posts_line_up_stations_that_no_train_serves_in_a_row() {
    let odd = "train,station,km,time\n1,A,0,07:00\n1,C,10,07:10\n1,E,20,07:20\n";
    let even = "2,A,0,08:00\n2,B,4,08:04\n2,D,16,08:16\n";
    assert_eq!(lines(&scenario(format!("{odd}{even}2,E,20,08:20\n"))), "A-B:2 B-C:2 C-D:2 D-E:2");
    assert_eq!(lines(&scenario(format!("{odd}{even}"))), "D-B:2 B-A:2 A-C:2 C-E:2", "a branch does not come back");
}
