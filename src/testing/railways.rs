//! Small random railways, with single track, a flat junction, reversals and closures.

use fastrand::Rng;

use crate::railway::{Effect, Place, Scenario, Time, Window};

/// A line from A over B to the junction J, where it forks for C and D.
const WAYS: [&str; 8] = ["ABJC", "CJBA", "ABJD", "DJBA", "ABA", "CJBJD", "BJC", "DJB"];

pub fn random_railway(seed: u64, trains: usize) -> Scenario {
    let rng = &mut Rng::with_seed(seed);
    let points = ["A", "B", "C", "D"].map(|name| {
        let tracks: Vec<_> = (0..rng.u8(1..=3)).map(|track| format!("(name: \"{track}\", platform: 400)")).collect();
        format!("(name: \"{name}\", length: 400, tracks: [{}]),", tracks.join(", "))
    });
    let lines = [("A", "B"), ("B", "J"), ("J", "C"), ("J", "D")].map(|(from, to)| {
        let tracks = match rng.u8(..4) {
            0 => "(name: \"1\", direction: Down, blocks: 3), (name: \"2\", direction: Up, blocks: 2)",
            1 => "(name: \"1\", blocks: 2), (name: \"2\", speed: 60)",
            _ => "(name: \"1\", blocks: 3)",
        };
        let names = |line: &str| {
            ["1", "2"]
                .iter()
                .filter(|name| tracks.contains(&format!("\"{name}\"")))
                .map(|name| format!("\"{line}/{name}\""))
                .collect::<Vec<_>>()
                .join(", ")
        };
        let headway = if rng.u8(..5) == 0 { ", signalling: (headway: \"3m\")" } else { "" };
        (
            format!("(from: \"{from}\", to: \"{to}\", length: {}{headway}, tracks: [{tracks}]),", rng.u32(1000..4000)),
            names(&format!("{from} - {to}")),
        )
    });
    let moves = [2, 3].map(|branch| format!("(from: [{}], to: [{}], locks: [\"X\"]),", lines[1].1, lines[branch].1));
    let trains: Vec<_> = (0..trains).map(|number| train(rng, number)).collect();
    let mut scenario = super::scenario(&format!(
        "(version: 1, signalling: (aspects: {}), points: [{} (name: \"J\", moves: [{}])], lines: [{}],
          classes: [(name: \"Short\", length: 100), (name: \"Long\", length: 390, weight: 2)], trains: [{}])",
        rng.u8(2..=4),
        points.concat(),
        moves.concat(),
        lines.map(|(line, _)| line).concat(),
        trains.concat(),
    ));
    let places: Vec<_> = Place::all(&scenario.network).filter(|place| place.track.is_some()).collect();
    for _ in 0..rng.u8(..4) {
        let (place, train, from) = (
            places[rng.u32(..places.len() as u32) as usize],
            rng.usize(..scenario.trains.len()).into(),
            Time(rng.i64(-600..1200)),
        );
        let effect = match rng.u8(..8) {
            0 => Effect::Closure { place, window: None },
            1..4 => Effect::Closure { place, window: Some(Window { from, to: from + rng.i64(60..900) }) },
            4 | 5 => Effect::Slow { trains: Vec::new(), place, extra: rng.i64(30..300), window: None },
            _ => Effect::LateStart { train, by: rng.i64(60..900) },
        };
        scenario.disrupt([effect.into()]);
    }
    scenario
}

/// Some start before midnight.
fn train(rng: &mut Rng, number: usize) -> String {
    let way: Vec<_> = WAYS[rng.u32(..WAYS.len() as u32) as usize].chars().collect();
    let mut clock = Time(rng.i64(-600..900));
    let mut calls = format!("(at: \"{}\", dep: \"{clock}\"),", way[0]);
    for (index, point) in way.iter().enumerate().skip(1) {
        clock += rng.i64(90..240);
        let times = match way.get(index + 1) {
            None => format!("arr: \"{clock}\""),
            Some(next) if *next == way[index - 1] || (*point != 'J' && rng.bool()) => {
                clock += 90;
                format!("arr: \"{}\", dep: \"{clock}\"", clock - 90)
            }
            Some(_) => format!("pass: \"{clock}\""),
        };
        calls += &format!("(at: \"{point}\", {times}),");
    }
    format!("(name: \"T{number}\", class: \"{}\", calls: [{calls}]),", if rng.bool() { "Short" } else { "Long" })
}
