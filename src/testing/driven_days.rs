//! The random days again, with stock, gradients and speed limits, and with driving switched on.

use std::sync::Arc;

use fastrand::Rng;

use super::operations::random_day;
use crate::railway::{
    Consist, Direction, Effect, Gradient, Motion, Place, Rating, Restriction, Scenario, Stock, StockKind, Window,
};

pub fn driven_day(seed: u64, trains: usize) -> Scenario {
    let (mut scenario, rng) = (random_day(seed, trains), &mut Rng::with_seed(!seed));
    scenario.motion = Motion::Driven;
    scenario.classes.iter_mut().for_each(|class| class.stock = stock(rng));
    let network = Arc::make_mut(&mut scenario.network);
    for id in network.sections() {
        let section = network.section_mut(id);
        let length = section.length;
        if length > 0 && rng.bool() {
            section.gradients = (0..3)
                .map(|part| Gradient { from: part * length / 3, per_mille: f64::from(rng.i8(-12..=12)) })
                .collect();
        }
        for track in section.tracks.iter_mut() {
            let (from, direction) =
                (rng.u32(..length), [Direction::Both, Direction::Down, Direction::Up][rng.usize(..3)]);
            let restriction = Restriction { from, to: rng.u32(from..=length), speed: rng.u32(20..80), direction };
            track.restrictions.extend((rng.u8(..4) == 0).then_some(restriction));
        }
    }
    for way in network.points.iter_mut().flat_map(|point| &mut point.moves) {
        way.speed_limit = (rng.u8(..3) == 0).then(|| rng.u32(25..60));
    }
    // The oracle finds the trains that a window hits from a forecast at fixed speeds.
    for disruption in &mut scenario.disruptions {
        if let Effect::Slow { window, .. } | Effect::SpeedRestriction { window, .. } = &mut disruption.effect {
            *window = window.and(Some(Window::ALWAYS)).filter(|_| rng.bool());
        }
    }
    if rng.u8(..4) == 0 {
        let places: Vec<_> = Place::all(&scenario.network)
            .filter(|place| place.crossing.is_none() && !scenario.network.section(place.section).tracks.is_empty())
            .collect();
        scenario.disrupt([Effect::SpeedRestriction {
            place: places[rng.usize(..places.len())],
            speed: rng.u32(10..60),
            window: None,
        }
        .into()]);
    }
    scenario
}

fn stock(rng: &mut Rng) -> Option<Stock> {
    let heavy = Consist {
        name: "Invented".into(),
        mass: 1600.0,
        rotating_mass: 1.04,
        effort: vec![(0.0, 400.0), (40.0, 360.0), (80.0, 230.0), (160.0, 110.0)],
        resistance: [20_000.0, 30.0, 3.0],
        braking: 0.25,
    };
    match rng.u8(..4) {
        0 => None,
        1 => Some(Stock::Generic(StockKind::ALL[rng.usize(..6)])),
        2 => Some(Stock::Simple(Rating {
            acceleration: 0.3 + rng.f64(),
            power: 4.0 + 14.0 * rng.f64(),
            braking: 0.3 + rng.f64(),
        })),
        _ => Some(Stock::Full(Arc::new(heavy))),
    }
}
