use std::sync::Arc;

use super::{read, write};
use crate::analysis::{Request, repair};
use crate::formats::bundled;
use crate::formats::testing::{SAMPLE, problems, refusal, timetable};
use crate::railway::{
    Aspects, Colour, Effect, Level, Line, Network, Pin, Point, Routes, Scenario, Section, Time, TrainId, Window,
};
use crate::solver::Method;

fn time(text: &str) -> Time {
    text.parse().unwrap()
}

#[test]
fn the_frozen_sample_has_its_network() {
    let scenario = read(SAMPLE).unwrap();
    let network = &*scenario.network;
    let signalling = network.signalling;
    assert_eq!(
        (signalling.aspects, signalling.lead(), signalling.release, signalling.headway),
        (Aspects::Two, 20, 4, Some(60))
    );
    let [quay, fork, mill, pier] = &network.points.raw[..] else { panic!("four points") };
    let speeds: Vec<_> = quay.section.tracks.iter().map(|track| track.speed_limit).collect();
    assert_eq!((speeds, quay.section.length, quay.location.unwrap().longitude), (vec![40, 30], 250, -1.25));
    assert_eq!(
        (&fork.moves[1].locks[..], mill.moves.len(), &mill.crossings[..]),
        (&[1][..], 2, &["Points".to_owned()][..])
    );
    assert_eq!(
        (mill.section.signalling.aspects, mill.section.tracks[0].holding, pier.has_tracks()),
        (Some(Aspects::Three), Some(false), false)
    );
    let signals: Vec<_> = network
        .lines
        .iter()
        .map(|line| line.section.tracks[0].signals.iter().map(|own| own.at).collect::<Vec<_>>())
        .collect();
    assert_eq!(signals, [&[1000, 2000][..], &[400], &[1000]]);
    assert_eq!(network.corridors[0].points.len(), 3);
}

#[test]
fn the_frozen_sample_has_its_trains() {
    let scenario = read(SAMPLE).unwrap();
    let expected = [
        "2M08: King's Quay 23:00, (Fork 23:06), Mill 23:08",
        "2M10: King's Quay 23:30, (Fork 23:36), Mill 23:38",
        "Shuttle: Mill 23:15, (Fork 23:17), King's Quay 23:23",
        "Shuttle 2: Mill 24:15, (Fork 24:17), King's Quay 24:23",
    ];
    assert_eq!(timetable(&scenario), expected);
    let [first, _, shuttle, _, _, relief] = &scenario.trains.raw[..] else { panic!("six trains") };
    let runs: Vec<_> = first.calls.iter().filter_map(|call| call.leg).map(|leg| leg.min_run).collect();
    assert_eq!((runs, first.destination().track), (vec![270, 90], 1), "it stops at the track with a platform");
    assert_eq!(
        (shuttle.weight, shuttle.destination().track, shuttle.destination().leg.unwrap().min_run),
        (Some(2), 1, 342)
    );
    let stop = relief.calls[1];
    assert_eq!((relief.cancelled, stop.arrival, stop.min_dwell, stop.counted), (true, time("01:55"), Some(45), true));
    assert_eq!((scenario.classes[0].colour, scenario.classes[1].weight), (Some(Colour([0x1f, 0x77, 0xb4])), 3));
    assert_eq!(first.forms.map(|turn| (turn.train.index(), turn.minimum)), Some((2, 300)));
    assert_eq!(first.actual.as_ref().unwrap().passages[1].entries, ["23:01", "23:03", "23:05"].map(time));
}

#[test]
fn the_frozen_sample_has_its_operation() {
    let scenario = read(SAMPLE).unwrap();
    assert_eq!((scenario.platform_before, scenario.platform_after, scenario.now), (60, 30, Some(time("23:05"))));
    assert_eq!((scenario.connections[0].transfer, scenario.connections[0].cost), (120, 600));
    let effects: Vec<_> = scenario.effects().map(|effect| effect.describe(&scenario)).collect();
    assert_eq!([&effects[0], &effects[2]], ["2M10 starts 1m30s late", "Mill/Goods is closed throughout"]);
    let open_ended = Some(Window { from: time("22:00"), to: Time::MAX });
    assert!(matches!(scenario.disruptions[2].effect, Effect::Closure { window, .. } if window == open_ended));
    assert_eq!(
        (scenario.pins.len(), scenario.pins[1]),
        (4, Pin::Time { train: 1.into(), call: 0, time: time("23:32") })
    );
    let plan = &scenario.plans[0];
    assert_eq!(
        (plan.schedule.level, plan.routes, plan.lower_bound, plan.outdated),
        (Level::Section, Routes::Fixed, Some(30), true)
    );
    assert_eq!(plan.schedule.run(TrainId::new(1)).unwrap().passages[1].line_track, 2);
    assert_eq!(read(&write(&scenario)), Ok(scenario));
}

#[test]
fn bundled_scenarios_read_back_as_written() {
    for example in bundled::ALL {
        let scenario = example.load().unwrap();
        assert_eq!(read(&write(&scenario)), Ok(scenario), "{}", example.name);
    }
}

#[test]
fn the_peak_and_the_main_line_run_without_a_problem() {
    let load = |name| bundled::find(name).unwrap().load().unwrap();
    let (peak, main_line) = (load("london-bridge-peak"), load("main-line"));
    assert_eq!([problems(&peak), problems(&main_line)], [[""; 0]; 2]);
    assert_eq!(peak.network, load("london-bridge").network);
    assert!(peak.workings().len() < peak.trains.len() && !main_line.connections.is_empty());
}

#[test]
fn a_repeating_service_is_saved_once() {
    let text = write(&read(SAMPLE).unwrap());
    for repeat in
        [r#"(every: "30m", times: 2, step: 2)"#, r#"(every: "1h", times: 2)"#, r#"(every: "2h", then: ["Relief"])"#]
    {
        assert!(text.contains(repeat), "{repeat} is not in {text}");
    }
}

#[test]
fn a_saved_plan_is_current_until_the_file_is_edited() {
    let mut scenario = bundled::find("main-line").unwrap().load().unwrap();
    scenario.disruptions.push(Effect::LateStart { train: 0.into(), by: 600 }.into());
    for level in [Level::Block, Level::Section] {
        let report = repair(&scenario, &Request { method: Method::FcfsSafe, level, ..Request::default() }, &|_| {});
        scenario.plans.push(Arc::new(report.named(format!("{level:?}")).unwrap()));
    }
    let text = write(&scenario);
    assert_eq!(read(&text), Ok(scenario));
    assert!(read(&text.replace(r#"by: "10m""#, r#"by: "50m""#)).unwrap().plans.iter().all(|plan| plan.outdated));
}

#[test]
fn empty_and_half_built_scenarios_reopen() {
    // The third point has the name that the line has.
    let points = ["A", "B", "A - B"].map(|name| Point { name: name.into(), ..Point::default() }).into_iter().collect();
    let lines = [Line { from: 0.into(), to: 1.into(), section: Section { length: 1, ..Section::default() } }]
        .into_iter()
        .collect();
    let network = Network { points, lines, ..Network::default() };
    let disruptions =
        network.sections().map(|section| Effect::Closure { place: section.into(), window: None }.into()).collect();
    for scenario in [Scenario::default(), Scenario { network: Arc::new(network), disruptions, ..Scenario::default() }] {
        assert_eq!(read(&write(&scenario)), Ok(scenario));
    }
}

#[test]
fn errors_name_the_line_and_the_cause() {
    let cases = [
        (r#"(at: "Pier", arr"#, r#"(at: "Peir", arr"#, r#"there is no timing point "Peir"; did you mean "Pier"?"#),
        ("top_speed: 100", "top_sped: 100", r#"there is no field "top_sped"; did you mean "top_speed"?"#),
        ("LateStart(", "LateStrat(", r#"did you mean "LateStart"?"#),
        ("version: 1", "version: 3", "the file is of version 3"),
        (r#"pass: "23:17""#, r#"pass: "23:77""#, r#""23:77" is not a time"#),
        (r#"arr: "23:23""#, r#"arr: "00:23""#, "00:23 at King's Quay is earlier than 23:17"),
        (r#"by: "1m30s""#, r#"by: "90""#, "is not a duration"),
        (r#"line: "Up""#, r#"line: "Fast""#, r#"the section has "Down", "Up""#),
        ("length: 3000", "length: 4000000000", "must be from 1 to 5000000"),
        ("signals: [400]", "signals: [400, 1000]", "signals must ascend"),
        ("times: 2, step", "times: 99999999, step", "must be from 1 to 10000"),
        (r#"["Relief"]"#, r#"["2M10"]"#, r#"there is already a train "2M10""#),
        (r#"locks: ["Diamond"]"#, r#"locks: ["Diamnod"]"#, r#"did you mean "Diamond"?"#),
        (r#""Mill/Main"], locks"#, r#""Fork - Pier/Out"], locks"#, "does not reach Mill"),
        (r#"(at: "Mill/Goods")"#, r#"(at: "Mill\"Goods")"#, r#"did you mean "Mill/Goods"?"#),
        ("visit: 1", "visit: 2", "has no such call"),
    ];
    for (good, bad, cause) in cases {
        let line = SAMPLE[..SAMPLE.find(good).unwrap()].lines().count();
        let error = refusal(SAMPLE.replacen(good, bad, 1));
        assert!(error.starts_with(&format!("test, line {line}: ")) && error.contains(cause), "{bad}: {error}");
    }
}
