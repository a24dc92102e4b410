//! A timetable or a plan as a file of qETRC, with a line for each corridor.

use rustc_hash::FxHashSet;

use super::schema::{self, Circuit, Clock, Config, Duty, File, Line, Station, Style};
use crate::formats::as_run::daily_trains;
use crate::formats::text::hex_digits;
use crate::inference::{Error, Result};
use crate::railway::{Class, Corridor, Heading, Network, PointId, Scenario, Schedule, Train, TrainId};

pub fn write(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    let trains = daily_trains(scenario, plan);
    let written: FxHashSet<_> = trains.iter().map(|&(id, _)| id).collect();
    let workings = scenario.workings().into_iter().filter(|working| working.len() > 1 && written.contains(&working[0]));
    let mut lines = lines(&scenario.network).into_iter();
    let file = File {
        line: lines.next().unwrap_or_default(),
        lines: lines.collect(),
        trains: trains.iter().map(|(_, own)| train(scenario, own)).collect(),
        circuits: workings.map(|working| circuit(scenario, &working)).collect(),
        config: Config {
            default_colors: scenario
                .classes
                .iter()
                .filter_map(|class| Some((class.name.clone(), colour(class)?)))
                .collect(),
        },
        markdown: scenario.name.clone(),
    };
    serde_json::to_vec(&file).map_err(Error::new)
}

/// The corridors, and then each line that none of them has.
fn lines(network: &Network) -> Vec<Line> {
    let mut covered = FxHashSet::default();
    let mut lines = Vec::new();
    for Corridor { name, points, start } in &network.corridors {
        // A line cannot have a station twice, so a ring's last line is written by itself.
        let open =
            if points.len() > 2 && points.first() == points.last() { &points[..points.len() - 1] } else { points };
        covered.extend(open.windows(2).flat_map(|ends| [(ends[0], ends[1]), (ends[1], ends[0])]));
        lines.push(line(network, name, open, *start));
    }
    for own in network.lines.iter().filter(|line| !covered.contains(&(line.from, line.to))) {
        let name = format!("{} - {}", network.points[own.from].name, network.points[own.to].name);
        lines.push(line(network, &name, &[own.from, own.to], 0));
    }
    lines
}

fn line(network: &Network, name: &str, points: &[PointId], start: i64) -> Line {
    let mut post = start;
    let station = |(index, &id): (usize, &PointId)| {
        let before = index.checked_sub(1).and_then(|before| network.line_between(points[before], id));
        let (before, point) = (before.map(|line| &network.lines[line].section), &network.points[id]);
        post += before.map_or(0, |line| i64::from(line.length));
        Station {
            name: point.name.clone(),
            km: post as f64 / 1_000.0,
            rank: if point.section.tracks.len() > 2 { 2 } else { 4 },
            direction: Some(3),
            follows_single_track: before.is_some_and(|line| line.tracks.len() == 1),
            tracks: point.section.tracks.iter().map(|track| track.name.clone()).collect(),
        }
    };
    Line { name: name.into(), stations: points.iter().enumerate().map(station).collect(), ..Line::default() }
}

fn colour(class: &Class) -> Option<String> {
    Some(format!("#{}", hex_digits(class.colour?)))
}

fn train(scenario: &Scenario, train: &Train) -> schema::Train {
    let (network, class) = (&*scenario.network, &scenario.classes[train.class]);
    let name_when = |heading| {
        let runs_so = train
            .calls
            .iter()
            .any(|call| call.leg.is_some_and(|leg| network.lines[leg.line].heading_to(call.point) == heading));
        if runs_so { train.name.clone() } else { String::new() }
    };
    let calls = train.calls.iter().map(|call| schema::Call {
        station: network.points[call.point].name.clone(),
        arrival: Clock(Some(call.arrival)),
        departure: Clock(Some(call.departure)),
        business: Some(call.stops()),
        track: call.track_id(network).map(|track| network.track(track).name.clone()).unwrap_or_default(),
    });
    let [origin, destination] = ends(network, train);
    schema::Train {
        names: vec![train.name.clone(), name_when(Heading::Down), name_when(Heading::Up)],
        class: class.name.clone(),
        style: Style { colour: colour(class) },
        origin,
        destination,
        shown: Some(true),
        timetable: calls.collect(),
    }
}

fn ends(network: &Network, train: &Train) -> [String; 2] {
    [train.origin(), train.destination()].map(|call| network.points[call.point].name.clone())
}

fn circuit(scenario: &Scenario, working: &[TrainId]) -> Circuit {
    let duty = |&id: &TrainId| {
        let [start, end] = ends(&scenario.network, &scenario.trains[id]);
        Duty { train: scenario.trains[id].name.clone(), start, end, link: true }
    };
    Circuit { name: scenario.trains[working[0]].name.clone(), order: working.iter().map(duty).collect() }
}
