//! What the headings of columns and rows mean.

use crate::inference::folded;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    Train,
    Class,
    Station,
    Arrival,
    Departure,
    Pass,
    Platform,
    Line,
    Kilometres,
    Miles,
    Latitude,
    Longitude,
    Sequence,
    Forms,
}

const HEADINGS: &[(Role, &[&str])] = &[
    (
        Role::Train,
        &[
            "train",
            "trains",
            "trainname",
            "trainnumber",
            "trainno",
            "trainid",
            "headcode",
            "service",
            "trip",
            "tripid",
            "zug",
        ],
    ),
    (Role::Class, &["class", "type", "category", "traintype", "trainclass", "route"]),
    (
        Role::Station,
        &[
            "station",
            "stations",
            "stationname",
            "stop",
            "stopname",
            "location",
            "point",
            "timingpoint",
            "place",
            "bahnhof",
            "gare",
        ],
    ),
    (Role::Arrival, &["arrival", "arr", "arrive", "arrives", "arrivaltime", "arrtime", "ankunft", "arrivée"]),
    (
        Role::Departure,
        &["departure", "dep", "depart", "departs", "departuretime", "deptime", "time", "abfahrt", "départ"],
    ),
    (Role::Pass, &["pass", "passes", "passing", "passtime", "passingtime"]),
    (Role::Platform, &["platform", "plat", "track", "gleis", "voie"]),
    (Role::Line, &["linetrack", "runningline"]),
    (
        Role::Kilometres,
        &["km", "kms", "kilometre", "kilometres", "kilometer", "kilometers", "distance", "distancekm", "positionkm"],
    ),
    (Role::Miles, &["miles", "mile", "mileage", "distancemiles"]),
    (Role::Latitude, &["latitude", "lat"]),
    (Role::Longitude, &["longitude", "lon", "lng"]),
    (Role::Sequence, &["sequence", "seq", "stopsequence"]),
    (Role::Forms, &["forms", "nexttrain"]),
];

impl Role {
    pub fn of(cell: &str) -> Option<Self> {
        let cell = folded(cell);
        HEADINGS.iter().find(|(_, names)| names.contains(&cell.as_str())).map(|(role, _)| *role)
    }

    /// For a distance, the metres in its unit.
    pub fn metres(self) -> Option<f64> {
        match self {
            Self::Kilometres => Some(1_000.0),
            Self::Miles => Some(1_609.344),
            _ => None,
        }
    }
}

/// A cell that says that a train has no time here, such as a dash or a bar.
pub fn is_blank(cell: &str) -> bool {
    cell.chars().all(|character| "-–—|¦│.…:~↓↑<> ".contains(character))
}
