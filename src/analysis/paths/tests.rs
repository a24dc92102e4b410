use super::*;
use crate::formats::{bundled, ron};
use crate::railway::{Edit, Level};

/// One block, and three trains that run as a new one would.
fn line(every: &str) -> Scenario {
    let text = format!(
        r#"(version: 1, signalling: (aspects: 2), points: [(name: "A"), (name: "B")],
            lines: [(from: "A", to: "B", length: 950, speed: 72)],
            classes: [(name: "Train", length: 0, starting: "0s", stopping: "0s")],
            trains: [(name: "T", repeat: (every: "{every}", times: 3),
                calls: [(at: "A", dep: "07:00"), (at: "B", arr: "07:00:51")])])"#
    );
    ron::read(&text).unwrap()
}

fn find(scenario: &Scenario, stops: &[&str], leaves: [&str; 2]) -> Vec<Path> {
    let stops = stops.iter().map(|name| scenario.network.point_named(name).unwrap()).collect();
    let wish = Wish {
        name: "Extra".into(),
        class: 0.into(),
        stops,
        dwell: 60,
        leaves: leaves.map(|time| time.parse().unwrap()),
    };
    paths(&Survey::forecast(scenario, Level::Block), &wish, &Settings::default()).unwrap()
}

fn summary(paths: &[Path]) -> Vec<(String, Fit)> {
    paths.iter().map(|path| (path.train.origin().departure.to_string(), path.fit)).collect()
}

#[test]
fn paths_lie_one_headway_from_their_neighbours() {
    // The run takes 48 s, or 51 s with recovery time, so the headway is 20 + 51 + 5 = 76 s.
    let free = Fit::Free { room: 300 - 2 * 76 };
    assert_eq!(
        summary(&find(&line("5m"), &["A", "B"], ["07:00", "07:10"])),
        [("07:01:16".into(), free), ("07:06:16".into(), free)]
    );
}

#[test]
fn with_no_gap_a_path_is_costed() {
    // The next train, due out at 07:01:40, leaves 76 s after the new one, and recovers 3 s. The
    // one after that, 100 s later, follows the late one at 73 s, and recovers 3 s too.
    let second = (90 + 76) - 100;
    let third = (second + 73) - 100;
    let found = find(&line("100s"), &["A", "B"], ["07:01:30", "07:01:30"]);
    assert_eq!(summary(&found), [("07:01:30".into(), Fit::Forced { trains: 2, delay: (second - 3) + (third - 3) })]);
}

#[test]
fn a_path_on_a_single_line_waits_at_a_loop() {
    let text = r#"(version: 1, signalling: (aspects: 2),
        points: [(name: "A"), (name: "Loop", tracks: [(name: "1"), (name: "2")]), (name: "B")],
        lines: [(from: "A", to: "Loop", length: 6000, tracks: [(name: "Single")]),
                (from: "Loop", to: "B", length: 6000, tracks: [(name: "Single")])],
        trains: [(name: "Up", calls: [(at: "B", dep: "07:02"), (at: "Loop", arr: "07:12", dep: "07:13"), (at: "A", arr: "07:20")])])"#;
    let [path] = &find(&ron::read(text).unwrap(), &["A", "Loop", "B"], ["07:00", "07:00"])[..] else {
        panic!("one path")
    };
    let stop = path.train.calls[1];
    assert!(matches!(path.fit, Fit::Free { .. }) && path.lost > 0 && stop.track == 1, "{path:?}");
    assert!((Time(7 * 3600 + 12 * 60)..Time(7 * 3600 + 13 * 60)).contains(&stop.departure), "{}", stop.departure);
}

#[test]
fn every_free_path_on_london_bridge_can_be_added_without_a_problem() {
    let scenario = bundled::find("london-bridge").unwrap().load().unwrap();
    for stops in [&["Cannon Street", "London Bridge", "New Cross"][..], &["Deptford", "London Bridge", "Charing Cross"]]
    {
        let found = find(&scenario, stops, ["10:00", "10:45"]);
        assert!(!found.is_empty() && found.is_sorted_by_key(|path| path.lost));
        for path in found {
            let survey =
                Survey::forecast(&scenario.edited(&Edit::AddTrain(path.train)).unwrap().scenario, Level::Block);
            assert!(
                matches!(path.fit, Fit::Free { .. }) && survey.conflicts().is_empty() && survey.faults().is_empty()
            );
        }
    }
}

#[test]
fn a_train_too_long_for_the_platforms_keeps_to_yards_and_loops() {
    let mut scenario = bundled::find("main-line").unwrap().load().unwrap();
    scenario.classes[0] = scenario.classes[2].clone();
    let found = find(&scenario, &["Northam", "Pelford", "Westhaven"], ["13:00", "13:00"]);
    let stops =
        found[0].train.calls.iter().filter(|call| call.stops()).filter_map(|call| call.track_id(&scenario.network));
    let tracks: Vec<_> = stops.map(|track| scenario.network.track_name(track)).collect();
    assert_eq!(tracks, ["Northam/Yard", "Pelford/Down Loop", "Westhaven/Yard"]);
}
