//! The names and positions of timing points, which schedules know only by their codes.

use rustc_hash::FxHashMap;

use super::record::{Record, records};
use crate::inference::Station;
use crate::railway::Location;

#[derive(Default)]
pub struct Places<'a> {
    descriptions: FxHashMap<&'a str, &'a str>,
    stations: FxHashMap<&'a str, NamedStation<'a>>,
}

/// A record of the master station names file.
struct NamedStation<'a> {
    name: &'a str,
    location: Option<Location>,
    is_subsidiary: bool,
}

impl<'a> Places<'a> {
    /// Inserts, amends or deletes a timing point.
    pub fn apply(&mut self, record: Record<'a>) {
        let (code, new_code) = (record.field(3..=9), record.field(73..=79));
        match record.kind() {
            "TD" => _ = self.descriptions.remove(code),
            "TA" if !new_code.is_empty() => _ = self.descriptions.insert(new_code, record.field(19..=44)),
            _ => _ = self.descriptions.insert(code, record.field(19..=44)),
        }
    }

    /// Reads a master station names file.
    pub fn add_stations(&mut self, text: &'a str) {
        for record in records(text, 1).filter(|record| record.kind() == "A" && !record.field(6..=30).is_empty()) {
            // In hundreds of metres, after a digit that only marks which of the two it is.
            let metres =
                |columns, mark| Some(100.0 * f64::from(record.field(columns).strip_prefix(mark)?.parse::<u16>().ok()?));
            let location =
                metres(53..=57, '1').zip(metres(59..=63, '6')).map(|(east, north)| from_national_grid(east, north));
            // A subsidiary point, such as a junction within the station, bears the station's name in this file.
            let is_subsidiary = record.field(36..=36) == "9";
            self.stations
                .insert(record.field(37..=43), NamedStation { name: record.field(6..=35), location, is_subsidiary });
        }
    }

    pub fn station(&self, code: &str) -> Station {
        let (station, description) =
            (self.stations.get(code), self.descriptions.get(code).filter(|name| !name.is_empty()));
        let name = match (station, description) {
            (Some(station), _) if !station.is_subsidiary => title_case(station.name),
            (Some(station), Some(description)) if title_case(description) != title_case(station.name) => {
                title_case(description)
            }
            (Some(station), _) => format!("{} ({code})", title_case(station.name)),
            (None, Some(description)) => title_case(description),
            (None, None) => code.into(),
        };
        Station {
            code: Some(code.into()),
            location: station.and_then(|station| station.location),
            ..Station::named(name)
        }
    }
}

fn title_case(capitals: &str) -> String {
    let mut within_word = false;
    let letter = |character: char| {
        let lower = std::mem::replace(&mut within_word, character.is_alphabetic() || character == '\'');
        if lower { character.to_ascii_lowercase() } else { character }
    };
    capitals.split_whitespace().collect::<Vec<_>>().join(" ").chars().map(letter).collect()
}

/// The inverse of the grid's transverse Mercator projection, to second order, which is within a
/// few hundred metres: about as near as the file's own figures.
fn from_national_grid(east: f64, north: f64) -> Location {
    /// The Airy ellipsoid's major semi-axis times the grid's scale, and its eccentricity squared.
    const RADIUS: f64 = 6_375_020.5;
    const ECCENTRICITY: f64 = 0.006_670_54;
    const ORIGIN: Location = Location { latitude: 49.0, longitude: -2.0 };
    let (east, north) = (east - 400_000.0, north + 100_000.0);
    let across = |latitude: f64| RADIUS / (1.0 - ECCENTRICITY * latitude.sin().powi(2)).sqrt();
    let along = |latitude: f64| across(latitude).powi(3) * (1.0 - ECCENTRICITY) / RADIUS.powi(2);
    let origin = ORIGIN.latitude.to_radians();
    let foot = origin + north / along(origin + north / RADIUS / 2.0);
    let latitude = foot - foot.tan() * east.powi(2) / (2.0 * along(foot) * across(foot));
    let longitude = ((east / across(foot)).sinh() / foot.cos()).atan();
    let rounded = |degrees: f64| (degrees * 1e4).round() / 1e4;
    Location { latitude: rounded(latitude.to_degrees()), longitude: rounded(ORIGIN.longitude + longitude.to_degrees()) }
}
