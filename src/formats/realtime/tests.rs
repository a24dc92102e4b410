//! Every message here is invented, but for those of the last test.

use std::fs;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;
use prost::Message as _;

use super::{Message, Summary, Watcher, write};
use crate::analysis::{Request, Survey, changes, replan};
use crate::formats::feed_message::clock::Clock;
use crate::formats::feed_message::schema::{
    Entity, FeedMessage, Header, StopEvent, StopStatus, StopUpdate, Trip, TripProperties, TripStatus, TripUpdate,
};
use crate::formats::testing::{feed_with, on, opened, timetable};
use crate::formats::{Content, ImportOptions, open, open_bytes, ron};
use crate::railway::{Edit, Level, NetworkEdit, Routes, Scenario, Schedule, TrainEdit};
use crate::solver::Settings;
use crate::testing::{self, bundled, time};

const AGENCY: (&str, &str) = ("agency.txt", "agency_name,agency_timezone\nInvented Rail,Europe/Zurich\n");

/// `down` leaves Ashby at 07:00 for Birch and Cole (07:30), and forms `up`: Cole 07:40, Birch 08:00-08:01, Ashby 08:11.
fn monday() -> Scenario {
    opened(feed_with(&[AGENCY]), &on("2025-01-06")).0
}

/// On that Monday in Zürich, whose midnight is 1,736,118,000 s from 1970.
fn instant(clock: &str) -> i64 {
    1_736_118_000 + time(clock).0
}

fn at(clock: &str) -> Option<StopEvent> {
    Some(StopEvent { time: Some(instant(clock)), delay: None })
}

fn late(delay: i32) -> Option<StopEvent> {
    Some(StopEvent { time: None, delay: Some(delay) })
}

fn stop(id: &str, arrival: Option<StopEvent>, departure: Option<StopEvent>) -> StopUpdate {
    StopUpdate { stop: Some(id.into()), arrival, departure, ..StopUpdate::default() }
}

fn update(id: &str, status: TripStatus, stops: Vec<StopUpdate>) -> TripUpdate {
    TripUpdate {
        trip: Trip { id: Some(id.into()), status: Some(status.into()), ..Trip::default() },
        stops,
        ..TripUpdate::default()
    }
}

fn running(id: &str, stops: Vec<StopUpdate>) -> TripUpdate {
    update(id, TripStatus::Scheduled, stops)
}

fn encoded(now: i64, updates: Vec<TripUpdate>) -> Vec<u8> {
    let entity = |update| Entity { id: b"1".into(), is_deleted: None, trip_update: Some(update) };
    let header = Header { version: "2.0".into(), incrementality: None, timestamp: Some(now) };
    FeedMessage { header: Some(header), entities: updates.into_iter().map(entity).collect() }.encode_to_vec()
}

fn message(now: &str, updates: Vec<TripUpdate>) -> Message {
    Message::of_bytes("live.pb", &encoded(instant(now), updates)).unwrap()
}

fn applied(now: &str, updates: Vec<TripUpdate>) -> (Scenario, Summary) {
    let mut scenario = monday();
    let summary = message(now, updates).apply(&mut scenario, None).unwrap();
    assert_eq!(ron::read(&ron::write(&scenario)).as_ref(), Ok(&scenario));
    (scenario, summary)
}

/// A train's times at its stops, in a plan that has passed the oracle.
fn planned(scenario: &Scenario, name: &str) -> String {
    let (report, train) = (testing::solve(scenario, "best"), &scenario.trains[scenario.train_named(name).unwrap()]);
    let run = testing::run_of(scenario, &report, name);
    let stops = train.moments().filter(|moment| train.calls[moment.call].stops());
    stops.map(|moment| moment.in_run(run).to_string()).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_past_is_fact_the_next_time_is_a_least_one_and_later_ones_are_the_solver_s() {
    let stops = vec![stop("C", None, at("07:43")), stop("B", at("08:10"), at("08:30")), stop("A1", at("09:00"), None)];
    let (scenario, summary) = applied("07:50", vec![running("up", stops)]);
    assert_eq!(
        (scenario.now, summary.to_string().as_str()),
        (Some(time("07:50")), "At 07:50, 1 of 1 trip updates match.")
    );
    // A least stop of 60 s, and the last 10 minutes less 5 %.
    assert_eq!(planned(&scenario, "up"), "07:43 08:10 08:11 08:20:30");
}

#[test]
fn a_delay_holds_for_later_stops_whether_it_comes_by_number_by_id_or_for_the_whole_trip() {
    let numbered = StopUpdate { sequence: Some(1), departure: late(300), ..StopUpdate::default() };
    let misnumbered = StopUpdate { sequence: Some(2), ..stop("C", None, late(300)) };
    let whole = TripUpdate { delay: Some(300), ..running("up", Vec::new()) };
    let stops = [numbered, misnumbered, stop("C", late(300), None)];
    for update in stops.map(|stop| running("up", vec![stop])).into_iter().chain([whole]) {
        assert_eq!(planned(&applied("08:08", vec![update]).0, "up"), "07:45 08:05 08:06 08:16");
    }
}

#[test]
fn a_time_that_is_far_early_beside_the_next_is_left_out() {
    let stops = vec![stop("C", None, at("07:15")), stop("B", at("08:02"), None)];
    let (scenario, summary) = applied("07:20", vec![running("up", stops)]);
    assert_eq!(summary.skipped, ["Reported times that cannot be believed: 1."]);
    assert!(planned(&scenario, "up").starts_with("07:42 08:02 "));
}

#[test]
fn a_train_that_has_not_left_waits_at_its_origin_and_so_does_the_next_one_of_its_unit() {
    let (scenario, _) = applied("07:42", vec![running("down", vec![stop("C", late(3000), None)])]);
    assert!(planned(&scenario, "down").starts_with("07:50 "));
    assert!(planned(&scenario, "up").starts_with("08:24 "), "{}", planned(&scenario, "up"));
}

#[test]
fn cancellations_skipped_stops_and_added_trips_last_until_a_later_message_says_otherwise() {
    let skipped = StopUpdate { status: Some(StopStatus::Skipped.into()), ..stop("B", None, None) };
    let extra = update("extra", TripStatus::Added, vec![stop("A", None, at("10:00")), stop("C", at("10:40"), None)]);
    let properties =
        TripProperties { id: Some("relief".into()), start_date: None, start_time: Some("11:00:00".into()) };
    let copy = TripUpdate { copy: Some(properties), ..update("fast", TripStatus::Duplicated, Vec::new()) };
    let others = [update("fast", TripStatus::Cancelled, Vec::new()), extra.clone(), copy, running("ghost", Vec::new())];
    let (mut scenario, summary) = applied("06:00", [running("up", vec![skipped])].into_iter().chain(others).collect());
    assert_eq!(summary.to_string(), "At 06:00, 2 of 5 trip updates match; 1 is cancelled; 2 are added.");
    assert_eq!(summary.skipped, ["Trip updates that match no train: ghost."]);
    let trains = timetable(&scenario);
    assert_eq!(trains[1], "up: Cole 07:40, (Birch 08:00), Ashby 08:11");
    assert!(trains[2].starts_with("extra: Ashby 10:00, (Birch") && trains[2].ends_with("Cole 10:40"), "{trains:?}");
    assert!(trains.len() == 4 && trains[3].starts_with("relief: Ashby 11:00"), "{trains:?}");

    message("06:01", vec![running("up", Vec::new()), extra]).apply(&mut scenario, None).unwrap();
    assert_eq!((&timetable(&scenario)[..3], &timetable(&scenario)[3..]), (&timetable(&monday())[..], &trains[2..3]));

    // A feed drops a cancelled trip once it is due, and that brings no train back.
    message("08:50", vec![update("fast", TripStatus::Cancelled, Vec::new())]).apply(&mut scenario, None).unwrap();
    message("09:05", Vec::new()).apply(&mut scenario, None).unwrap();
    assert!(scenario.trains[scenario.train_named("fast").unwrap()].cancelled);
}

#[test]
fn trips_are_told_apart_by_their_day_and_their_start_and_found_by_their_route() {
    let frequencies = ("frequencies.txt", "trip_id,start_time,end_time,headway_secs\nfast,09:00:00,12:00:00,3600\n");
    let dates = ("calendar_dates.txt", "service_id,date,exception_type\nsat,20250105,1\nsat,20250106,1\n");
    let scenario = opened(feed_with(&[AGENCY, frequencies, dates]), &on("2025-01-06")).0;
    let cancelled = |id: &str, start: &str, date: &str| {
        let mut own = update(id, TripStatus::Cancelled, Vec::new());
        (own.trip.start_time, own.trip.start_date, own.trip.route) =
            (Some(start.into()), Some(date.into()), Some("L".into()));
        let mut scenario = scenario.clone();
        message("00:01", vec![own]).apply(&mut scenario, None).ok()?;
        scenario.trains.iter().find(|train| train.cancelled).map(|train| train.name.clone())
    };
    assert_eq!(cancelled("fast", "10:00:00", "").unwrap(), "fast 10:00");
    assert_eq!(cancelled("", "07:40:00", "20250106").unwrap(), "up");
    assert_eq!(cancelled("late", "", "20250106").unwrap(), "late");
    assert_eq!(
        [cancelled("late", "", "20250105"), cancelled("late", "", "")].map(Option::unwrap),
        ["late (day before)"; 2]
    );
    assert_eq!(cancelled("up", "", "20250107"), None);
}

#[test]
fn the_message_s_own_day_is_opened_and_ids_outlast_new_names() {
    // Still Monday in Greenwich.
    let realtime = Some(Arc::new(message("24:30", vec![running("up", Vec::new())])));
    let (mut scenario, read) = opened(feed_with(&[AGENCY]), &ImportOptions { realtime, ..ImportOptions::default() });
    assert_eq!(
        (scenario.date.unwrap().to_string().as_str(), read.realtime.unwrap().now),
        ("2025-01-07", time("00:30"))
    );
    let (up, cole) = (scenario.train_named("up").unwrap(), scenario.trains[0].destination().point);
    for edit in
        [Edit::Train(up, TrainEdit::Rename("2A".into())), Edit::Network(NetworkEdit::RenamePoint(cole, "Coal".into()))]
    {
        scenario = scenario.edited(&edit).unwrap().scenario;
    }
    message("31:45", vec![running("up", vec![stop("C", None, at("31:44"))])]).apply(&mut scenario, None).unwrap();
    assert!(planned(&scenario, "2A").starts_with("07:44 "));
}

#[test]
fn on_the_day_that_the_clocks_change_times_count_from_twelve_hours_before_noon() {
    let clock = Clock::new("2025-03-30".parse().unwrap(), "Europe/Zurich").unwrap();
    assert_eq!(clock.time("2025-03-30T07:00+02:00".parse().unwrap()), Some(time("07:00")));
}

#[test]
fn a_half_written_stale_or_foreign_message_is_named_and_changes_nothing() {
    let up = || vec![running("up", vec![stop("C", None, late(60))])];
    let (good, (scenario, _)) = (encoded(instant("07:50"), up()), applied("07:45", up()));
    let positions = Entity { id: b"1".into(), ..Entity::default() };
    let positions = [
        encoded(instant("07:50"), Vec::new()),
        FeedMessage { header: None, entities: vec![positions] }.encode_to_vec(),
    ];
    let cases = [
        (Vec::new(), "is empty, and may be half-written"),
        (good[..good.len() - 3].into(), "is half-written or damaged: it breaks off after 0 whole entities"),
        (encoded(instant("07:44"), up()), "is stale: it was made at 07:44, and now is already 07:45"),
        (
            encoded(instant("-16:00"), up()),
            "is stale: it was made at 2025-01-05 08:00:00, and the timetable is that of 2025-01-06",
        ),
        (encoded(instant("56:00"), up()), "is of a later day"),
        (
            encoded(instant("07:50"), vec![running("17", Vec::new())]),
            "is foreign to this timetable, which has none of its trips",
        ),
        (encoded(instant("07:50"), vec![running("up", vec![stop("9", None, late(9))])]), "which has none of its stops"),
        (encoded(0, up()), "its header has no time"),
        (positions.concat(), "has no trip updates"),
        (b"{\"header\": {}}".into(), "as text or JSON"),
        (feed_with(&[]), "is no GTFS Realtime message"),
    ];
    for (bytes, cause) in cases {
        let mut own = scenario.clone();
        let error =
            Message::of_bytes("live.pb", &bytes).and_then(|read| read.apply(&mut own, None)).unwrap_err().to_string();
        assert!(error.starts_with("live.pb: ") && error.contains(cause) && own == scenario, "{error}");
    }
    let error = open_bytes("live.pb", &good, &ImportOptions::default()).unwrap_err().to_string();
    assert!(error.contains("--realtime"), "{error}");
}

#[test]
fn a_watcher_reads_each_message_once_and_only_after_its_writer_has_finished() {
    let folder = tempfile::tempdir().unwrap();
    let (path, many) =
        (folder.path().join("live.pb"), |count| encoded(instant("07:00"), vec![running("up", Vec::new()); count]));
    let mut watcher = Watcher::new(&path);
    let mut look = |bytes: Option<&[u8]>| {
        bytes.iter().for_each(|bytes| fs::write(&path, bytes).unwrap());
        watcher.poll().map(|read| read.map(|message| message.updates.len()).map_err(|error| error.to_string()))
    };
    assert!(look(None).is_none() && look(None).unwrap().is_err() && look(None).is_none());
    assert_eq!(
        [look(Some(&many(9)[..40])), look(Some(&many(9))), look(None), look(None)],
        [None, None, Some(Ok(9)), None]
    );
    assert_eq!([look(Some(&many(9))), look(None), look(None)], [None, None, None]);
    assert!(look(Some(&many(2))).is_none() && look(None).unwrap().unwrap_err().contains("may be half-written"));
    assert_eq!([look(Some(&many(3))), look(None)], [None, Some(Ok(3))]);
}

#[test]
fn a_written_plan_reads_back_with_its_times_and_cancellations() {
    let updates =
        vec![running("down", vec![stop("A1", None, late(900))]), update("fast", TripStatus::Cancelled, Vec::new())];
    let (scenario, _) = applied("07:20", updates);
    let plan = testing::solve(&scenario, "best").schedule.unwrap();
    let (mut again, written) =
        (monday(), Message::of_bytes("plan.pb", &write::write(&scenario, Some(&plan)).unwrap()).unwrap());
    assert_eq!(
        written.apply(&mut again, None).unwrap().to_string(),
        "At 07:20, 3 of 3 trip updates match; 1 is cancelled."
    );
    assert_eq!(
        ["down", "up"].map(|train| planned(&again, train)),
        ["down", "up"].map(|train| planned(&scenario, train))
    );
    let first = &written.updates[0].stops[0];
    assert_eq!((first.stop(), first.sequence()), ("A1", 1));
    assert_eq!(first.departure, Some(StopEvent { delay: Some(900), time: Some(instant("07:15")) }));
}

/// The scenario's own timetable as a message, with each train off its times by up to `most`, and each time by a little more.
fn rough(scenario: &Scenario, plan: Option<&Schedule>, now: i64, most: i64, random: &mut Rng) -> Message {
    let mut own =
        Message::of_bytes("rough.pb", &write::write(&Scenario { now: None, ..scenario.clone() }, plan).unwrap())
            .unwrap();
    own.time = jiff::Timestamp::from_second(1_578_268_800 + now).unwrap();
    own.updates.retain(|_| most < 60 || random.u8(..6) > 0);
    for update in &mut own.updates {
        let shift = random.i64(-most / 5..=most);
        update.stops.retain(|_| most < 60 || random.u8(..4) > 0);
        for event in update.stops.iter_mut().flat_map(|stop| [&mut stop.arrival, &mut stop.departure]).flatten() {
            event.time = event.time.map(|time| time + shift + random.i64(-most / 8..=most / 8));
        }
    }
    own
}

/// For a long run, set `STAIRWAY_MESSAGES` to the number of days.
#[test]
fn no_times_however_rough_leave_a_day_without_a_plan() {
    let days = std::env::var("STAIRWAY_MESSAGES").map_or(12, |count| count.parse().unwrap());
    let settings = Settings { work_limit: Some(20), ..testing::settings() };
    for seed in 0..days {
        let (random, name) = (&mut Rng::with_seed(seed), ["single-track", "london-bridge"][seed as usize % 2]);
        let (timetabled, mut plan) = (bundled(name), None);
        let mut scenario = timetabled.clone();
        let mut now = scenario.trains[random.usize(..scenario.trains.len())].origin().departure.0;
        for _ in 0..3 {
            now += random.i64(30..400);
            rough(&timetabled, None, now, 900, random).apply(&mut scenario, plan.as_ref()).unwrap();
            let request = Request { start: plan, settings: settings.clone(), ..testing::request("best", Routes::Free) };
            let report = replan(&scenario, &request, &|_| {});
            let schedule = report.schedule.unwrap_or_else(|| panic!("seed {seed}: {:?}", report.notes));
            let checked = testing::oracle::check(&scenario, &schedule, &report.notes, testing::oracle::ROUNDING);
            checked.unwrap_or_else(|rule| panic!("seed {seed}: {rule}"));
            plan = Some(schedule);
        }
    }
}

#[test]
fn while_trains_keep_to_the_plan_within_seconds_it_keeps_its_orders_and_tracks() {
    let (mut scenario, random) = (bundled("london-bridge"), &mut Rng::with_seed(1));
    for train in ["1H01", "2D01", "2R02", "1W02"] {
        testing::start_late(&mut scenario, train, 400);
    }
    // No search from scratch would come to this plan.
    let first = testing::solve(&scenario, "fcfs-safe").schedule.unwrap();
    let mut plan = first.clone();
    for now in ["10:20", "10:21", "10:22"] {
        rough(&scenario, Some(&first), time(now).0, 5, random).apply(&mut scenario, Some(&plan)).unwrap();
        let request = Request { start: Some(plan.clone()), ..testing::request("best", Routes::Free) };
        let next = replan(&scenario, &request, &|_| {}).schedule.unwrap();
        assert_eq!(changes(&scenario, &plan, &next), 0, "at {now}");
        plan = next;
    }
    assert!(changes(&scenario, &Survey::forecast(&bundled("london-bridge"), Level::Block).schedule(), &plan) > 0);
}

#[test]
fn a_plan_changes_where_that_saves_enough() {
    let timetabled = bundled("single-track");
    let (mut scenario, plan) = (timetabled.clone(), testing::solve(&timetabled, "best").schedule.unwrap());
    let first = scenario.trains[0].origin().departure.0;
    let mut news = rough(&timetabled, Some(&plan), first - 60, 0, &mut Rng::with_seed(0));
    news.updates[0] = TripUpdate { delay: Some(2400), stops: Vec::new(), ..news.updates[0].clone() };
    news.apply(&mut scenario, Some(&plan)).unwrap();
    let report =
        replan(&scenario, &Request { start: Some(plan.clone()), ..testing::request("best", Routes::Free) }, &|_| {});
    assert!(changes(&scenario, &plan, report.schedule.as_ref().unwrap()) > 0);
    assert!(report.objective.unwrap() < testing::solve(&scenario, "keep-order").objective.unwrap_or(i64::MAX));
}

/// For a long run, set `STAIRWAY_DAMAGED_FILES` to the number of messages.
#[test]
fn a_damaged_message_is_refused_or_leaves_a_sound_scenario() {
    let skipped = StopUpdate { status: Some(StopStatus::Skipped.into()), sequence: Some(2), ..StopUpdate::default() };
    let updates = vec![
        running(
            "down",
            vec![stop("A1", None, at("07:02")), stop("B", late(200), late(260)), stop("C", at("07:41"), None)],
        ),
        TripUpdate { delay: Some(300), ..running("up", vec![skipped]) },
        update("extra", TripStatus::Added, vec![stop("A", None, at("07:10")), stop("C", at("07:50"), None)]),
        update("fast", TripStatus::Cancelled, Vec::new()),
    ];
    let (clean, base, mut read) = (encoded(instant("07:20"), updates), monday(), 0);
    let count = std::env::var("STAIRWAY_DAMAGED_FILES").map_or(400, |count| count.parse().unwrap());
    for seed in 0..count {
        let (random, mut bytes, mut scenario) = (&mut Rng::with_seed(seed), clean.clone(), base.clone());
        for _ in 0..random.usize(1..=3) {
            let at = random.usize(..bytes.len());
            match random.u8(..8) {
                0 => bytes.truncate(at + 1),
                1 => bytes.insert(at, random.u8(..)),
                2 => bytes[at] = random.u8(..),
                _ => bytes[at] ^= 1 << random.u8(..7),
            }
        }
        if Message::of_bytes("damaged", &bytes).and_then(|own| own.apply(&mut scenario, None)).is_ok() {
            read += 1;
            assert!(testing::solve(&scenario, "best").objective.is_some(), "seed {seed}");
            assert_eq!(ron::read(&ron::write(&scenario)).as_ref(), Ok(&scenario), "seed {seed}");
            write::write(&scenario, None).unwrap();
        }
    }
    assert!((count / 10..count).contains(&read), "{read} were read");
}

#[test]
#[ignore = "needs published messages"]
fn published_messages_match_their_feeds_and_get_a_plan() {
    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/realtime");
    let cases = [
        ("../timetables/caltrain.zip", "ct-trip-updates.pb", "At 17:05:34, 19 of 19 trip updates match."),
        ("bart-rt.zip", "bart-trip-updates.pb", "At 10:45:21, 65 of 91 trip updates match; 8 are added."),
        (
            "wmata_static.zip",
            "wmata_20240103T131500.pb",
            "At 13:14:55, 145 of 152 trip updates match; 4 are cancelled.",
        ),
    ];
    for (feed, file, expected) in cases {
        let realtime = Some(Arc::new(Message::open(&data.join(file)).unwrap()));
        let read = open(&data.join(feed), &ImportOptions { realtime, ..ImportOptions::default() }).unwrap();
        let Content::Scenario(scenario) = read.content else { panic!("{feed}") };
        assert_eq!(read.realtime.unwrap().to_string(), expected);
        let settings = Settings { work_limit: Some(0), ..testing::settings() };
        let report = testing::solve_with(&scenario, &Request { settings, ..testing::request("best", Routes::Free) });
        assert!(report.objective.is_some(), "{file}: {:?}", report.notes);
    }
}
