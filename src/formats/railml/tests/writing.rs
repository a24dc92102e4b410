//! What is written, with Stairway's own copy and without.

use super::super::own_copy::TARGET;
use super::super::write::write;
use super::{LOOP_2, TIMETABLE, counts, graph};
use crate::formats::ImportOptions;
use crate::formats::testing::{
    SAMPLE, lengths, lines, opened, platforms, problems, says, scenario, timetable, turn_rounds, written,
};
use crate::railway::Scenario;
use crate::testing::{bundled, solve};

/// As another program would pass it on.
pub fn without_copy(file: &[u8]) -> String {
    String::from_utf8_lossy(file).split(&format!("<?{TARGET}")).next().unwrap().into()
}

#[test]
fn a_scenario_reads_back_whole_but_for_its_plans() {
    for original in [
        scenario(SAMPLE),
        scenario(LOOP_2),
        bundled("london-bridge"),
        Scenario { name: "?> <\u{ffff}\u{1}".into(), ..scenario(TIMETABLE) },
    ] {
        assert_eq!(scenario(written(&original, "railml")), Scenario { plans: Vec::new(), ..original });
    }
}

#[test]
fn the_standard_elements_alone_hold_the_network_and_the_timetable() {
    for original in [bundled("london-bridge"), bundled("single-track"), scenario(TIMETABLE)] {
        let again = scenario(without_copy(&written(&original, "railml")));
        let facts = |own: &Scenario| {
            let tracks = own.network.tracks().map(|id| own.network.track(id));
            let tracks: Vec<_> = tracks
                .map(|own| (own.name.clone(), own.direction, own.speed_limit, own.platform, own.blocks()))
                .collect();
            let trains: Vec<_> = own
                .trains
                .iter()
                .map(|train| (platforms(own, &train.name), train.calls.iter().map(|call| call.leg).collect::<Vec<_>>()))
                .collect();
            (timetable(own), lines(own), lengths(own), turn_rounds(own), own.date, tracks, trains)
        };
        assert_eq!(facts(&again), facts(&original));
    }
}

#[test]
fn surveyed_track_is_written_with_its_switches_and_signals() {
    let original = scenario(LOOP_2);
    let text = without_copy(&written(&original, "railml"));
    assert_eq!(counts(&graph(&text)), (7_000, 3, 6));
    let again = scenario(&text);
    assert_eq!((timetable(&again), lines(&again)), (timetable(&original), lines(&original)));
    assert_eq!(platforms(&again, "2B"), platforms(&original, "2B"));
}

#[test]
fn a_change_by_another_program_overrules_the_copy() {
    let file = String::from_utf8(written(&scenario(TIMETABLE), "railml")).unwrap();
    let (changed, opened) =
        opened(file.replace("arrival=\"07:50:00\"", "arrival=\"07:55:00\""), &ImportOptions::default());
    assert!(timetable(&changed)[1].ends_with("Ashby 07:55") && says(&opened, "has changed since Stairway wrote it"));
    assert_eq!(scenario(file.replace('\n', "\r\n").replace("/>", " />")), scenario(&file));
}

#[test]
fn a_plan_is_written_as_the_timetable_beside_the_published_times() {
    let original = bundled("stairway-basics");
    let plan = solve(&original, "fcfs").schedule.unwrap();
    let file = write(&original, Some(&plan)).unwrap();
    let (again, arrival) = (scenario(&file), |train: usize| plan.run(train.into()).unwrap().arrival());
    assert!(!problems(&original).is_empty() && problems(&again).is_empty());
    let text = without_copy(&file);
    assert_eq!([again, scenario(&text)].map(|own| own.trains[1].destination().arrival), [arrival(1); 2]);
    assert_eq!(timetable(&scenario(text.replace("\"scheduled\"", "\"actual\""))), timetable(&original));
}
