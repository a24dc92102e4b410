//! What is written reads back with nothing changed that the format can hold.

use std::sync::Arc;

use fastrand::Rng;

use crate::dispatch::{Event, Operation, Plan, Use};
use crate::formats::railml::tests::without_copy;
use crate::formats::testing::{scenario, timetable, written};
use crate::formats::{Content, ImportOptions, displib, open_bytes, ron, timetable_csv};
use crate::inference::routing::default_corridors;
use crate::railway::{
    Call, Class, Direction, Effect, Gradient, Leg, Level, Line, Move, Network, Place, Point, Restriction, Routes,
    Scenario, Section, SectionId, Time, Track, TrackId, Train, lower,
};

const SEEDS: std::ops::Range<u64> = 0..200;

/// Unique by its number, and otherwise as awkward as a name can be.
fn name(random: &mut Rng, number: usize) -> String {
    const PARTS: [&str; 14] = ["=1+1", "<b>&\"", "'", ",", ";", " - ", "/", "\\", "ł", "\n", "-", "@", "07:05", "x"];
    let parts: String = (0..random.usize(..3)).map(|_| PARTS[random.usize(..PARTS.len())]).collect();
    format!("{}n{number}", parts.trim_start())
}

fn section(random: &mut Rng, is_line: bool) -> Section {
    let length = random.u32(300..9_000);
    let track = |number| {
        let mut track = Track::new(name(random, number), [Direction::Both, Direction::Down, Direction::Up][number % 3]);
        track.platform = (!is_line && random.bool()).then_some(length);
        track.signals = Track::even_signals(length - random.u32(..2) * 9, if is_line { random.usize(1..4) } else { 1 });
        let restriction = Restriction { from: 20, to: length, speed: 60, direction: track.direction };
        track.restrictions.extend(random.bool().then_some(restriction));
        track
    };
    let count = 1 + length as usize % 3;
    let gradients = (0..length % 3).map(|number| Gradient { from: 70 * number, per_mille: -0.1 }).collect();
    Section { length, gradients, tracks: (0..count).map(track).collect(), ..Section::default() }
}

/// A chain of stations, with some moves left out.
fn network(random: &mut Rng) -> Network {
    let mut network = Network::default();
    for number in 0..random.usize(2..6) {
        let to = network.points.push(Point {
            name: name(random, number),
            section: section(random, false),
            ..Point::default()
        });
        if number > 0 {
            let line = network.lines.push(Line { from: to - 1, to, section: section(random, true) });
            let tracks = |section| network.tracks().filter(|track| track.section == section).collect::<Vec<TrackId>>();
            let (lines, platforms) = (tracks(SectionId::Line(line)), tracks(SectionId::At(to)));
            let ends = lines.iter().flat_map(|&from| platforms.iter().map(move |&to| [from, to]));
            let moves = ends
                .map(|ends| Move {
                    locks: (0..random.usize(..2)).collect(),
                    speed_limit: random.bool().then_some(40),
                    ..Move::between(ends)
                })
                .skip(number % 2);
            (network.points[to].moves, network.points[to].crossings) = (moves.collect(), vec![name(random, 0)]);
        }
    }
    Network { corridors: default_corridors(&network), ..network }
}

/// From one end of the chain to the other, on any tracks.
fn train(random: &mut Rng, network: &Network, number: usize) -> Train {
    let mut points: Vec<_> = network.points.indices().collect();
    if random.bool() {
        points.reverse();
    }
    let (mut clock, mut calls) = (Time(random.i64(-600..90_000)), Vec::new());
    for (index, &point) in points.iter().enumerate() {
        let line = index.checked_sub(1).and_then(|before| network.line_between(points[before], point));
        let leg = line.map(|line| Leg {
            line,
            track: random.usize(..network.lines[line].section.tracks.len()),
            min_run: random.i64(1..200),
        });
        let is_end = index == 0 || index + 1 == points.len();
        let stops = is_end || random.bool();
        let arrival = clock + random.i64(200..900);
        clock = arrival + if stops && !is_end { random.i64(0..3) * 45 } else { 0 };
        let track = random.usize(..network.points[point].section.tracks.len());
        calls.push(Call {
            point,
            leg,
            track,
            arrival,
            departure: clock,
            min_dwell: stops.then_some(0),
            counted: random.bool(),
        });
    }
    Train::new(name(random, number), random.usize(..2).into(), calls)
}

fn random_scenario(seed: u64) -> Scenario {
    let random = &mut Rng::with_seed(seed);
    let network = network(random);
    let mut scenario = Scenario { name: name(random, 0), ..Scenario::default() };
    scenario.classes =
        (0..2).map(|number| Class { weight: random.u32(1..3), ..Class::new(name(random, number)) }).collect();
    for number in 0..random.usize(1..4) {
        let mut train = train(random, &network, 10 * number);
        for copy in 0..random.usize(1..4) {
            scenario.trains.push(Arc::new(train.clone()));
            train.shift(600);
            train.name = name(random, 10 * number + copy + 1);
        }
    }
    let places: Vec<_> = Place::all(&network).filter(|place| place.crossing.is_none()).collect();
    let place = places[random.usize(..places.len())];
    scenario
        .disruptions
        .push(Effect::Slow { trains: vec![0.into()], place, extra: random.i64(0..99), window: None }.into());
    Scenario { network: Arc::new(network), ..scenario }
}

fn content(text: &str) -> Content {
    open_bytes("test", text.as_bytes(), &ImportOptions::default()).unwrap().content
}

#[test]
fn scenario_files() {
    for original in SEEDS.map(random_scenario) {
        assert_eq!(scenario(ron::write(&original)), original);
    }
}

#[test]
fn csv_timetables() {
    for original in SEEDS.map(random_scenario) {
        let file = timetable_csv(&original, None);
        let again = scenario(&file);
        assert_eq!((timetable(&again), timetable_csv(&again, None)), (timetable(&original), file));
    }
}

#[test]
fn railml_files() {
    for original in SEEDS.map(random_scenario) {
        let file = written(&original, "railml");
        assert_eq!(scenario(&file), original);
        assert_eq!(timetable(&scenario(without_copy(&file))), timetable(&original));
    }
}

#[test]
fn displib_problems() {
    let problems: Vec<_> =
        SEEDS.filter_map(|seed| lower(&random_scenario(seed), Level::Block, Routes::Free).ok()).collect();
    assert!(problems.len() > 50);
    for original in problems.into_iter().map(|lowered| lowered.problem) {
        let file = displib::write_problem(&original);
        let Content::Problem(again) = content(&file) else { panic!("it is no problem") };
        assert_eq!(displib::write_problem(&again), file);
        // The numbers of the resources may change, but two never become one.
        let mut numbers = vec![None; again.resources.len()];
        for (before, after) in original.operations().zip(again.operations()) {
            let held = |op: &Operation| Operation {
                uses: op.uses.iter().map(|&held| Use { resource: 0, ..held }).collect(),
                planned: None,
                ..op.clone()
            };
            assert_eq!(held(before), held(after));
            assert!(
                before
                    .uses
                    .iter()
                    .zip(&after.uses)
                    .all(|(old, new)| *numbers[new.resource].get_or_insert(old.resource) == old.resource)
            );
        }
    }
}

#[test]
fn displib_solutions() {
    let plan =
        Plan { events: vec![Event { time: 5, train: 1, operation: 2 }, Event { time: 5, train: 0, operation: 0 }] };
    let Content::Solution(again) = content(&displib::write_solution(&plan, 7)) else { panic!("it is no solution") };
    assert_eq!((again.plan, again.objective), (plan, 7));
}
