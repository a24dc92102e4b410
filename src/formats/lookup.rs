//! Finding things by the names that users give, with the nearest name for a misspelt one.

use crate::inference::{Error, Result};
use crate::railway::{Place, PointId, Scenario, TrainId};

pub fn train(scenario: &Scenario, name: &str) -> Result<TrainId> {
    scenario
        .train_named(name)
        .ok_or_else(|| Error::unknown("train", name, scenario.trains.iter().map(|train| train.name.as_str())))
}

pub fn point(scenario: &Scenario, name: &str) -> Result<PointId> {
    let network = &scenario.network;
    network
        .point_named(name)
        .ok_or_else(|| Error::unknown("timing point", name, network.points.iter().map(|point| point.name.as_str())))
}

pub fn place(scenario: &Scenario, name: &str) -> Result<Place> {
    let network = &scenario.network;
    let places: Vec<_> = Place::all(network).map(|place| (place.name(network), place)).collect();
    let found = places.iter().find(|(known, _)| known == name).map(|&(_, place)| place);
    found.ok_or_else(|| Error::unknown("section, track or block", name, places.iter().map(|(known, _)| known.as_str())))
}
