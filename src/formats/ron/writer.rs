//! The names by which a file refers to a scenario's points, trains and places.

use rustc_hash::FxHashMap;

use super::names::place_names;
use crate::railway::{Place, PointId, Scenario, TrainId};

pub struct Writer<'a> {
    pub scenario: &'a Scenario,
    places: FxHashMap<Place, String>,
}

impl<'a> Writer<'a> {
    pub fn new(scenario: &'a Scenario) -> Self {
        Self {
            scenario,
            places: place_names(&scenario.network).into_iter().map(|(name, place)| (place, name)).collect(),
        }
    }

    pub fn point_name(&self, point: PointId) -> &str {
        &self.scenario.network.points[point].name
    }

    pub fn train_name(&self, train: TrainId) -> &str {
        &self.scenario.trains[train].name
    }

    /// A block past the end of its track means the last, and is written as that.
    pub fn place(&self, place: Place) -> &str {
        let earlier = (0..place.block.unwrap_or(0)).rev().map(|block| Place { block: Some(block), ..place });
        let mut nearest = [place].into_iter().chain(earlier).chain([place.section.into()]);
        nearest.find_map(|place| self.places.get(&place)).map_or("", String::as_str)
    }
}
