use std::sync::Arc;

use crate::formats::testing::{FIVE_STOPS, lengths, lines, opened, problems, says, scenario, small_feed, timetable};
use crate::formats::{Assumptions, ImportOptions, Tracks, bundled, open_bytes, source, timetable_csv};
use crate::railway::{Aspects, Effect, Scenario, Seconds, SectionId, Time, Train};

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
fn a_branch_on_which_no_trains_meet_is_single() {
    let down = |count| service("Down", 10_800, count, &[('A', 0, 0), ('B', 6, 7), ('C', 13, 14), ('D', 20, 20)]);
    let up = |count| service("Up", 10_800, count, &[('D', 30, 30), ('C', 36, 37), ('B', 43, 44), ('A', 50, 50)]);
    assert_eq!(lines(&scenario(file(&[down(2), up(2)]))), "A-B:1 B-C:1 C-D:1");
    assert_eq!(lines(&scenario(file(&[down(1), up(1)]))), "A-B:2 B-C:2 C-D:2", "one train each way shows nothing");

    let trunk = [
        service("Out", 1_800, 9, &[('A', 10, 10), ('B', 16, 16)]),
        service("In", 1_800, 9, &[('B', 8, 8), ('A', 14, 14)]),
    ];
    assert_eq!(lines(&scenario(file(&[down(2), up(2), trunk.concat()]))), "A-B:2 B-C:1 C-D:1");
}

#[test]
fn irregular_trains_that_always_meet_on_one_line_show_a_siding_and_regular_ones_do_not() {
    let timetable = |starts: [Seconds; 7]| {
        let train = |name: String, stations: &str, start: Seconds| {
            let calls: Vec<_> =
                stations.chars().zip(0..).map(|(station, leg)| (station, start + 6 * leg, start + 6 * leg)).collect();
            service(&name, 0, 1, &calls)
        };
        file(
            &starts.map(|start| {
                train(format!("D{start}-"), "ABCDEF", start) + &train(format!("U{start}-"), "FEDCBA", start)
            }),
        )
    };
    assert_eq!(lines(&scenario(timetable([0, 47, 113, 156, 238, 282, 371]))), "A-B:1 B-C:1 C-D:2 D-E:1 E-F:1");
    assert_eq!(lines(&scenario(timetable([0, 60, 121, 180, 239, 300, 360]))), "A-B:2 B-C:2 C-D:2 D-E:2 E-F:2");
}

#[test]
fn a_wait_at_a_loop_may_hide_in_a_table_of_departures() {
    let scenario = scenario("Station,1,2\nA,07:00,07:14\nB,07:10,07:08\nC,07:16,07:02\n");
    assert_eq!((lines(&scenario).as_str(), problems(&scenario)), ("A-B:1 B-C:1", vec![]));
    assert_eq!(timetable(&scenario)[0], "1: A 07:00, B 07:07:30-07:10, C 07:16");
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
    let network = scenario(format!("train,station,time\n{rows}")).network;
    assert_eq!((network.lines.len(), network.corridors.len(), network.corridors[0].points.len()), (4, 1, 5));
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

fn late(mut scenario: Scenario, train: &str, by: Seconds) -> Vec<String> {
    scenario.disruptions.push(Effect::LateStart { train: scenario.train_named(train).unwrap(), by }.into());
    problems(&scenario)
}

#[test]
fn metro_lines_that_only_cross_share_no_platform() {
    let stops = "W,W,52,0.47;X,Cross,52,0.5;Y,Cross,52.0005,0.5;E,E,52,0.53;N,N,52.02,0.5;S,S,51.98,0.5";
    for (route_type, blue_stop, shares) in [(1, "Y", false), (1, "X", false), (2, "Y", false), (2, "X", true)] {
        let blue = format!("B blue N=7:10 {blue_stop}=7:15-7:16 S=7:21");
        let feed = small_feed(
            &format!("R,R,,{route_type};B,B,,{route_type}"),
            stops,
            &["R red W=7:00 X=7:05-7:06 E=7:11", &blue],
        );
        let scenario = scenario(source::zip(&feed).unwrap());
        assert_eq!(scenario.network.points.len(), 5);
        let cross = &scenario.network.points[scenario.network.point_named("Cross").unwrap()];
        assert_eq!((cross.section.tracks.len(), cross.moves.is_empty()), if shares { (2, true) } else { (4, false) });
        assert!(shares || late(scenario, "red", 600).is_empty());
    }
}

#[test]
fn a_train_is_not_routed_over_a_metro() {
    let feed = small_feed("M,M,,1;R,R,,2", FIVE_STOPS, &["M metro A=7:00 B=7:05 C=7:10", "R train A=7:10 C=7:19"]);
    let scenario = scenario(source::zip(&feed).unwrap());
    assert_eq!(timetable(&scenario), ["metro: A (metro) 07:00, B 07:05, C (metro) 07:10", "train: A 07:10, C 07:19"]);
    assert_eq!(late(scenario, "metro", 600), [""; 0]);
}

#[test]
fn a_misplaced_stop_is_named_and_its_lines_go_by_running_time() {
    for (right, name) in [("A,52.00,0.5", "A"), ("B,52.05,0.5", "B"), ("C,52.10,0.5", "C")] {
        let stops = FIVE_STOPS.replace(right, &format!("{name},0.004,-15.9"));
        let feed = small_feed("R,R,,2", &stops, &["R t A=7:00 B=7:05 C=7:10 D=7:15 E=7:20"]);
        let (scenario, opened) = opened(source::zip(&feed).unwrap(), &ImportOptions::default());
        assert!(
            lengths(&scenario) == [5_560; 4] && says(&opened, &format!("go by those: {name}.")),
            "{:?}",
            opened.assumed
        );
    }
}

#[test]
fn calls_that_share_a_minute_are_spread_within_it_and_the_line_is_fast_enough() {
    let stops = "A,A,52.000,0.5;B,B,52.003,0.5;C,C,52.006,0.5;D,D,52.009,0.5;E,E,52.02,0.5";
    let scenario =
        scenario(source::zip(&small_feed("R,R,,0", stops, &["R t A=7:00 B=7:01 C=7:01 D=7:01-7:02 E=7:04"])).unwrap());
    assert_eq!(timetable(&scenario), ["t: A 07:00, B 07:01, C 07:01:20, D 07:01:40-07:02, E 07:04"]);
    assert_eq!(problems(&scenario), [""; 0]);
}

#[test]
fn portions_with_the_same_times_run_coupled_on_one_track() {
    let trips = [
        "R first A=7:00 B=7:05 C=7:10-7:14 D=7:19 E=7:24",
        "R second X=7:04 C=7:12-7:14 D=7:19 E=7:24",
        "R third C=7:14 D=7:19 E=7:24",
    ];
    let feed = source::zip(&small_feed("R,R,,2", &format!("{FIVE_STOPS};X,X,52.05,0.6"), &trips)).unwrap();
    let inferred = scenario(&feed);
    assert_eq!((inferred.couplings.len(), problems(&inferred)), (3, vec![]));
    assert!(inferred.network.lines.iter().all(|line| line.section.tracks.len() == 2));
    let again = opened(&feed, &ImportOptions { onto: Some(inferred.network), ..ImportOptions::default() }).0;
    assert_eq!((again.couplings.len(), problems(&again)), (3, vec![]));
}

#[test]
fn trains_that_have_the_same_times_for_one_short_hop_are_not_coupled() {
    let trips = ["R slow A=7:00 B=7:05 C=7:10 D=7:16", "R fast A=7:01 B=7:05 C=7:10 D=7:14"];
    assert_eq!(scenario(source::zip(&small_feed("R,R,,2", FIVE_STOPS, &trips)).unwrap()).couplings, []);
}
