use std::sync::Arc;

use proptest::prelude::*;

use super::*;
use crate::analysis::{Request, Survey, repair};
use crate::formats::{bundled, ron};
use crate::railway::{Direction, Effect, Level, Line, Point, Section, SectionId, Track, TrackId, TurnRound, Window};
use crate::solver::Method;

fn example(name: &str) -> Scenario {
    bundled::find(name).unwrap().load().unwrap()
}

fn apply(scenario: &Scenario, edit: Edit) -> Scenario {
    scenario.edited(&edit).unwrap().scenario
}

fn id(scenario: &Scenario, name: &str) -> TrainId {
    scenario.train_named(name).unwrap()
}

fn times(train: &Train) -> Vec<String> {
    train.moments().map(|moment| moment.timetabled(train).to_string()).collect()
}

fn with_plan(scenario: &Scenario) -> Scenario {
    let report = repair(scenario, &Request { method: Method::FcfsSafe, ..Request::default() }, &|_| {});
    apply(scenario, Edit::KeepPlan(Arc::new(report.named("safe").unwrap())))
}

fn station(name: &str) -> Point {
    let tracks = ["1", "2"].map(|name| Track { platform: Some(250), ..Track::new(name, Direction::Both) });
    Point {
        name: name.into(),
        section: Section { length: 300, tracks: tracks.into(), ..Section::default() },
        ..Point::default()
    }
}

#[test]
fn a_time_moves_with_those_after_it_alone_or_with_those_before() {
    let scenario = example("single-track");
    let retimed = |by, reach| {
        let edit = TrainEdit::Retime { moment: Moment::departure(1), by, reach };
        times(&apply(&scenario, Edit::Train(0.into(), edit)).trains[0])[..4].join(" ")
    };
    assert_eq!(retimed(60, Reach::Onward), "07:02 07:13 07:16 07:22:30");
    assert_eq!(retimed(60, Reach::Alone), "07:02 07:13 07:16 07:21:30");
    assert_eq!(retimed(-60, Reach::Backward), "07:01 07:12 07:14 07:21:30");
    // It stops at its neighbours.
    assert_eq!(retimed(-600, Reach::Onward), "07:02 07:13 07:13 07:19:30");
    assert_eq!(retimed(3600, Reach::Alone), "07:02 07:13 07:21:29 07:21:30");
}

#[test]
fn deleting_a_train_renumbers_all_that_refers_to_the_others() {
    let mut scenario = with_plan(&example("single-track"));
    let (first, late) = (id(&scenario, "2E01"), id(&scenario, "2A02"));
    let slow = Effect::Slow { trains: vec![first], place: SectionId::At(1.into()).into(), extra: 60, window: None };
    scenario = apply(&scenario, Edit::disrupt(slow));
    scenario.pins = vec![Pin::Train(first), Pin::Train(late)];
    let run = scenario.plans[0].schedule.run(late).cloned();

    let after = apply(&scenario, Edit::RemoveTrains(vec![first]));
    let late = id(&after, "2A02");
    assert_eq!(after.effects().collect::<Vec<_>>(), [&Effect::LateStart { train: late, by: 480 }]);
    assert_eq!(after.pins, [Pin::Train(late)]);
    assert_eq!(after.plans[0].schedule.run(late).cloned(), run);
}

#[test]
fn only_edits_that_can_matter_outdate_a_plan() {
    let scenario = with_plan(&example("single-track"));
    assert!(!apply(&scenario, Edit::Train(0.into(), TrainEdit::Rename("Early".into()))).plans[0].outdated);
    assert!(apply(&scenario, Edit::Shift { trains: vec![0.into()], by: 1 }).plans[0].outdated);
}

#[test]
fn another_platform_keeps_the_dwell_and_a_connected_route() {
    let scenario = example("london-bridge");
    let train = id(&scenario, "1H01");
    let stretches = scenario.trains[train].stretches(&scenario.network);
    let dwells = |scenario: &Scenario| {
        scenario.trains[train]
            .calls
            .iter()
            .map(|call| (call.departure - call.arrival, call.min_dwell))
            .collect::<Vec<_>>()
    };
    // Waterloo East's platform A is on the slow lines, and 1H01 is planned on the fast ones.
    let after = apply(&scenario, Edit::Train(train, TrainEdit::Reroute { stretch: 2, track: 0 }));
    assert_eq!(
        after.network.track_name(after.trains[train].stretches(&after.network)[1].track),
        "Charing Cross - Waterloo East/Down Slow"
    );
    assert_eq!(dwells(&after), dwells(&scenario));
    assert_eq!(Survey::forecast(&after, Level::Block).faults(), []);

    let refusal = route_over(&scenario, train, 1, 1).unwrap_err().to_string();
    assert_eq!(
        refusal,
        format!(
            "1H01 cannot use {}: it does not run in that direction.",
            scenario.network.track_name(stretches[1].on(1))
        )
    );
}

#[test]
fn a_new_stop_costs_its_dwell_and_the_braking_and_starting() {
    let scenario = example("single-track");
    let stop =
        |scenario: &Scenario, min_dwell| apply(scenario, Edit::Train(0.into(), TrainEdit::Stop { call: 2, min_dwell }));
    let minimums = |scenario: &Scenario| [2, 3].map(|call| scenario.trains[0].calls[call].leg.unwrap().min_run);
    let (passing, [to, from]) = (stop(&scenario, None), minimums(&scenario));
    assert_eq!(minimums(&passing), [to - 20, from - 30]);
    assert_eq!(passing.trains[0].window().to.to_string(), "07:38:30");
    let stopping = stop(&passing, Some(90));
    assert_eq!((minimums(&stopping), stopping.trains[0].window().to.to_string()), ([to, from], "07:40".into()));
}

#[test]
fn a_new_train_takes_what_the_speed_limit_and_its_class_allow() {
    let scenario = example("stairway-basics");
    let stop = |point: usize, arrival| Waypoint { point: point.into(), arrival, departure: None };
    let service = |arrival| Service {
        name: "New".into(),
        class: 0.into(),
        stops: vec![stop(0, Some(Time(600))), stop(1, arrival)],
        dwell: 60,
    };
    // 5 km at 20 m/s, 30 s to start and 20 s to stop, and then 5 % of the run for recovery.
    let train = service(Some(Time(601))).train(&scenario).unwrap();
    assert_eq!((train.calls[1].leg.unwrap().min_run, train.window().length()), (300, 316));
    assert_eq!(service(Some(Time(1200))).train(&scenario).unwrap().window().to, Time(1200));
    let backwards = Service { stops: vec![stop(1, None), stop(0, None)], ..service(None) };
    assert_eq!(
        backwards.train(&scenario).unwrap_err().to_string(),
        "No track at A - B can take a Train train that way."
    );
}

#[test]
fn copies_count_on_from_the_last_number_in_the_name() {
    let taken = |name: &str| ["2A09", "2A10", "Night", "IC 7 b"].contains(&name);
    assert_eq!(
        ["2A09", "Night", "IC 7 b", "Free"].map(|name| unused_name(name, taken)),
        ["2A11", "Night 2", "IC 8 b", "Free"]
    );
}

#[test]
fn a_train_turned_short_forms_its_return_there() {
    let scenario = example("single-track");
    let (out, back) = (id(&scenario, "2E01"), id(&scenario, "2A04"));
    let linked = apply(&scenario, Edit::Train(out, TrainEdit::Forms(Some(TurnRound { train: back, minimum: 300 }))));
    let short = apply(&linked, Edit::Train(out, TrainEdit::EndAt(3)));
    assert_eq!(short.network.points[short.trains[back].origin().point].name, "Dunmere");
    assert_eq!(short.trains[back].origin().track, short.trains[out].destination().track);
    assert!(short.workings().contains(&vec![out, back]));
}

#[test]
fn an_edit_of_the_network_names_the_trains_that_it_strands() {
    let scenario = example("single-track");
    let stranded = |edit| scenario.edited(&Edit::Network(edit)).unwrap().stranded;
    let single = TrackId { section: SectionId::Line(0.into()), index: 0 };
    let one_way = stranded(NetworkEdit::SetTrack(
        single,
        Track { direction: Direction::Down, ..scenario.network.track(single).clone() },
    ));
    assert_eq!(one_way, ["2A02", "2A04", "2A06", "2A08"].map(|train| Stranded { train: train.into(), deleted: false }));
    assert_eq!(stranded(NetworkEdit::RemoveLine(0.into())).iter().filter(|train| train.deleted).count(), 8);
    assert_eq!(stranded(NetworkEdit::RemoveTrack(TrackId { section: SectionId::At(1.into()), index: 1 })), []);
}

#[test]
fn inserting_a_station_and_removing_it_leaves_the_timetable_as_it_was() {
    let scenario = example("single-track");
    let longer = apply(
        &scenario,
        Edit::Network(NetworkEdit::InsertPoint { point: station("Midway"), line: 0.into(), at: 3000 }),
    );
    assert_eq!(times(&longer.trains[0])[..3], ["07:02", "07:04:44", "07:13"]);
    assert_eq!(longer.network.corridors[0].points.len(), 6);
    let back = apply(&longer, Edit::Network(NetworkEdit::RemovePoint(longer.network.points.last_idx())));
    assert_eq!((back.trains, &back.network.corridors), (scenario.trains.clone(), &scenario.network.corridors));
}

#[test]
fn an_adopted_plan_is_the_timetable_and_absorbs_its_delays() {
    let scenario = with_plan(&example("single-track"));
    let (plan, late) = (scenario.plans[0].clone(), id(&scenario, "2A02"));
    let adopted = apply(&scenario, Edit::Adopt(plan.clone()));
    assert_eq!(adopted.effects().count(), 0);
    assert_eq!(adopted.trains[late].window().to, plan.schedule.run(late).unwrap().arrival());
    assert_eq!(Survey::forecast(&adopted, Level::Block).figures().total_delay, 0);
}

#[test]
fn an_actual_time_delays_all_that_follows_it() {
    let scenario = example("single-track");
    let now = "07:20".parse().unwrap();
    let scenario = apply(&scenario, Edit::Now(Some((now, Survey::forecast(&scenario, Level::Block).schedule()))));
    let run = scenario.trains[0].actual.clone().unwrap();
    let record = |time: &str| {
        scenario.edited(&Edit::Train(
            0.into(),
            TrainEdit::Actual { run: run.clone(), moment: Moment::departure(1), time: time.parse().unwrap() },
        ))
    };
    let forecast = Survey::forecast(&record("07:19").unwrap().scenario, Level::Block);
    let passages = &forecast.run(0.into()).unwrap().passages;
    assert_eq!([passages[1].arrival, passages[1].departure].map(|time| time.to_string()), ["07:13", "07:19"]);
    assert!(passages[2].arrival > run.passages[2].arrival + 200);
    assert!(record("07:21").is_err());
}

/// An edit of whatever the numbers pick out of a scenario.
fn some_edit(scenario: &Scenario, [kind, a, b, c]: [usize; 4]) -> Option<Edit> {
    let network = &*scenario.network;
    let train = TrainId::from(a.checked_rem(scenario.trains.len())?);
    let (own, other) = (&scenario.trains[train], TrainId::from(c % scenario.trains.len()));
    let (call, stretches) = (b % own.calls.len(), own.stretches(network));
    let (stretch, point) = (b % stretches.len(), own.calls[call].point);
    let track = stretches[stretch].on(c % network.section(stretches[stretch].track.section).tracks.len());
    let (line, of_train) = ((b % network.lines.len()).into(), |edit| Edit::Train(train, edit));
    let pin = |pin| Edit::Pins(ListEdit::Add(vec![pin]));
    Some(match kind % 22 {
        0 => Edit::RemoveTrains(vec![train]),
        1 => Edit::Repeat { trains: vec![train], every: 600, copies: 1 },
        2 => of_train(TrainEdit::Retime { moment: Moment::arrival(call), by: c as Seconds - 500, reach: Reach::Alone }),
        3 => of_train(TrainEdit::Stop { call, min_dwell: c.is_multiple_of(2).then_some(30) }),
        4 => of_train(TrainEdit::Reroute { stretch, track: track.index }),
        5 => of_train(TrainEdit::EndAt(call)),
        6 => of_train(TrainEdit::StartAt(call)),
        7 => Edit::LinkTurnRounds { longest: 3600 },
        8 => Edit::Network(NetworkEdit::RemovePoint(point)),
        9 => Edit::Network(NetworkEdit::RemoveLine(line)),
        10 => Edit::Network(NetworkEdit::RemoveTrack(track)),
        11 => Edit::Network(NetworkEdit::InsertPoint { point: station(&format!("New {a}")), line, at: c as u32 }),
        12 => Edit::Network(NetworkEdit::AddTrack(SectionId::At(point), Track::new(format!("T{a}"), Direction::Both))),
        13 => Edit::Network(NetworkEdit::Length(track.section, 1 + 10 * c as u32)),
        14 => Edit::Network(NetworkEdit::AddLine(Line {
            from: point,
            to: (c % network.points.len()).into(),
            section: network.lines[line].section.clone(),
        })),
        15 => pin(Pin::Time { train, call, time: own.calls[call].departure }),
        16 => pin(Pin::Track { train, track }),
        17 => Edit::disrupt(Effect::Closure {
            place: crate::railway::Place { block: Some(network.track(track).blocks() - 1), ..track.into() },
            window: Some(Window { from: Time(0), to: Time(60) }),
        }),
        18 => Edit::Connections(ListEdit::Add(vec![Connection {
            feeder: train,
            onward: other,
            point,
            transfer: 60,
            cost: 600,
        }])),
        19 => Edit::Now(Some((own.calls[call].arrival, Survey::forecast(scenario, Level::Block).schedule()))),
        20 => of_train(TrainEdit::Cancel(true)),
        _ => Edit::Network(NetworkEdit::SetTrack(track, Track { signals: Vec::new(), ..network.track(track).clone() })),
    })
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 150, failure_persistence: None, rng_seed: proptest::test_runner::RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn after_any_edits_the_scenario_is_surveyed_saved_and_read_again(is_small: bool, picks in prop::collection::vec([0..1000usize, 0..1000usize, 0..1000usize, 0..1000usize], 1..10)) {
        let mut scenario = with_plan(&example(if is_small { "single-track" } else { "london-bridge" }));
        let mut survey = Survey::forecast(&scenario, Level::Block);
        for pick in picks {
            let Some(edit) = some_edit(&scenario, pick) else { break };
            let Ok(edited) = scenario.edited(&edit) else { continue };
            let step = edit.name(&scenario);
            scenario = edited.scenario;
            survey.update(&scenario);
            prop_assert_eq!(survey.conflicts(), Survey::forecast(&scenario, Level::Block).conflicts().to_vec(), "{}", step);
            Survey::of_schedule(&scenario, &scenario.plans[0].schedule);
            let read = ron::read(&ron::write(&scenario));
            prop_assert!(read.is_ok(), "{}: {:?}", step, read.err());
            let read = read.unwrap();
            for (read, own) in read.trains.iter().zip(&scenario.trains) {
                prop_assert_eq!(read, own, "{}", step);
            }
            prop_assert_eq!((&read.pins, &read.disruptions, &read.connections), (&scenario.pins, &scenario.disruptions, &scenario.connections), "{}", step);
        }
    }
}
