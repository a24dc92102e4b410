//! Seeded disruptions in the thesis's three classes.

use std::ops::RangeInclusive;

use fastrand::Rng;

use super::{Disruption, Effect, Scenario, Seconds, TrainId, Window};

/// The thesis counts the trains hit out of the 27 of London Bridge's half hour.
const CYCLE_TRAINS: usize = 27;
const CYCLE: Seconds = 1800;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Minor,
    General,
    Major,
}

impl Severity {
    pub const ALL: [Self; 3] = [Self::Minor, Self::General, Self::Major];

    pub fn name(self) -> &'static str {
        match self {
            Self::Minor => "minor",
            Self::General => "general",
            Self::Major => "major",
        }
    }

    fn minutes(self) -> RangeInclusive<Seconds> {
        match self {
            Self::Minor => 3..=15,
            Self::General => 15..=30,
            Self::Major => 31..=60,
        }
    }

    fn trains(self) -> RangeInclusive<u32> {
        match self {
            Self::Minor => 1..=5,
            Self::General => 6..=12,
            Self::Major => 13..=27,
        }
    }
}

/// Late starts for some of the trains that run in one half hour. The same seed gives the same ones.
pub fn random_disruption(scenario: &Scenario, severity: Severity, seed: u64) -> Vec<Disruption> {
    let mut rng = Rng::with_seed(seed);
    let waiting = |&id: &TrainId| scenario.now.is_none_or(|now| scenario.trains[id].origin().departure > now);
    let mut trains: Vec<_> = scenario.running().filter(waiting).collect();
    let departures = || trains.iter().map(|&id| scenario.trains[id].origin().departure);
    let (Some(first), Some(last)) = (departures().min(), departures().max()) else { return Vec::new() };
    let picked = scenario.trains[trains[rng.u32(..trains.len() as u32) as usize]].origin().departure;
    let from = picked.min(last - CYCLE + 1).max(first);
    let half_hour = Window { from, to: from + CYCLE };
    trains.retain(|&id| {
        half_hour.contains(scenario.trains[id].origin().departure) || scenario.trains[id].window().contains(from)
    });

    let hit = (rng.u32(severity.trains()) as usize * trains.len()).div_ceil(CYCLE_TRAINS);
    trains.sort_by_cached_key(|_| rng.u32(..));
    trains.truncate(hit);
    trains.sort_unstable();
    trains.into_iter().map(|train| Effect::LateStart { train, by: 60 * rng.i64(severity.minutes()) }.into()).collect()
}
