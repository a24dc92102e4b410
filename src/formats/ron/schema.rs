//! The file as it is written, before any name is looked up.

use serde::Deserialize;

use super::drawing::{Map, Shape, Switch};
use super::driving::{Advice, Stock};
use super::regulation;
use super::value::{Aspects, Clock, Colour, Day, Duration, Name, Version};
use crate::railway::Metres;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Scenario {
    #[serde(rename = "version")]
    _version: Version,
    #[serde(default)]
    pub name: String,
    #[serde(default)]
    pub description: String,
    pub date: Option<Day>,
    #[serde(default)]
    pub signalling: Signalling,
    pub platform_before: Option<Duration>,
    pub platform_after: Option<Duration>,
    #[serde(default)]
    pub drive: bool,
    #[serde(default)]
    pub points: Vec<Point>,
    #[serde(default)]
    pub lines: Vec<Line>,
    pub corridors: Option<Vec<Corridor>>,
    #[serde(default)]
    pub classes: Vec<Class>,
    #[serde(default)]
    pub trains: Vec<Train>,
    #[serde(default)]
    pub turn_rounds: Vec<TurnRound>,
    #[serde(default)]
    pub connections: Vec<Connection>,
    #[serde(default)]
    pub couplings: Vec<Coupling>,
    #[serde(default)]
    pub disruptions: Vec<Disruption>,
    #[serde(default)]
    pub pins: Vec<Pin>,
    #[serde(default)]
    pub regulation: regulation::Entry,
    pub now: Option<Clock>,
    #[serde(default)]
    pub actual: Vec<Run>,
    pub feed: Option<super::feed::Feed>,
    #[serde(default)]
    pub reported: Vec<super::feed::Report>,
    #[serde(default)]
    pub plans: Vec<Plan>,
    pub map: Option<Map>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Signalling {
    pub aspects: Option<Aspects>,
    pub setup: Option<Duration>,
    pub sighting: Option<Duration>,
    pub release: Option<Duration>,
    pub headway: Option<Duration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Point {
    pub name: Name,
    /// Latitude and longitude.
    pub location: Option<(f64, f64)>,
    pub length: Option<Metres>,
    pub speed: Option<u32>,
    #[serde(default)]
    pub signalling: Signalling,
    #[serde(default)]
    pub tracks: Vec<Track>,
    /// From each position on, in ‰.
    #[serde(default)]
    pub gradients: Vec<(Metres, f64)>,
    pub crossings: Option<Vec<Name>>,
    #[serde(default)]
    pub moves: Vec<Moves>,
    #[serde(default)]
    pub only_listed_moves: bool,
    #[serde(default)]
    pub switches: Vec<Switch>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Line {
    pub from: Name,
    pub to: Name,
    pub length: Metres,
    pub speed: Option<u32>,
    pub blocks: Option<usize>,
    #[serde(default)]
    pub signalling: Signalling,
    pub tracks: Option<Vec<Track>>,
    /// From each position on, in ‰.
    #[serde(default)]
    pub gradients: Vec<(Metres, f64)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Track {
    pub name: Name,
    #[serde(default)]
    pub direction: Direction,
    pub speed: Option<u32>,
    pub platform: Option<Metres>,
    pub blocks: Option<usize>,
    pub signals: Option<Vec<Metres>>,
    pub holding: Option<bool>,
    #[serde(default)]
    pub assumed_speed: bool,
    #[serde(default)]
    pub restrictions: Vec<Restriction>,
    /// The usable one, at a point.
    pub length: Option<Metres>,
    /// Each of these four lists some of the signals, by their positions.
    #[serde(default)]
    pub down_only: Vec<Metres>,
    #[serde(default)]
    pub up_only: Vec<Metres>,
    #[serde(default)]
    pub markers: Vec<Metres>,
    #[serde(default)]
    pub surveyed_signals: Vec<Metres>,
    /// Heading down, and heading up.
    #[serde(default)]
    pub exits: [Exit; 2],
    #[serde(default)]
    pub surveyed: Vec<Surveyed>,
    #[serde(default)]
    pub surveyed_length: Metres,
    #[serde(default)]
    pub inner_signals: u16,
    #[serde(default)]
    pub shape: Shape,
    #[serde(default)]
    pub shape_extent: [Metres; 2],
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum Exit {
    #[default]
    Signal,
    Surveyed,
    Marker,
    Unsignalled,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
pub enum Surveyed {
    Track,
    Speed,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Restriction {
    pub from: Metres,
    pub to: Metres,
    pub speed: u32,
    #[serde(default)]
    pub direction: Direction,
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum Direction {
    Down,
    Up,
    #[default]
    Both,
}

/// Each track of `from` joins each track of `to`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Moves {
    pub from: Vec<Name>,
    pub to: Vec<Name>,
    #[serde(default)]
    pub locks: Vec<Name>,
    pub speed: Option<u32>,
    #[serde(default)]
    pub shape: Shape,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Corridor {
    pub name: Name,
    pub points: Vec<Name>,
    #[serde(default)]
    pub start: i32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    pub name: Name,
    pub length: Option<Metres>,
    pub top_speed: Option<u32>,
    pub starting: Option<Duration>,
    pub stopping: Option<Duration>,
    pub reversing: Option<Duration>,
    pub colour: Option<Colour>,
    pub weight: Option<u32>,
    #[serde(default)]
    pub long_distance: bool,
    #[serde(default)]
    pub mode: Mode,
    pub stock: Option<Stock>,
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum Mode {
    #[default]
    Rail,
    Metro,
    Tram,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Train {
    pub name: Name,
    pub class: Option<Name>,
    pub weight: Option<u32>,
    #[serde(default)]
    pub cancelled: bool,
    pub repeat: Option<Repeat>,
    pub calls: Vec<Call>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Repeat {
    pub every: Duration,
    pub times: Option<usize>,
    pub until: Option<Clock>,
    pub step: Option<u32>,
    /// The names of the trains after the first.
    pub then: Option<Vec<Name>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Call {
    pub at: Name,
    pub arr: Option<Clock>,
    pub dep: Option<Clock>,
    pub pass: Option<Clock>,
    pub line: Option<Name>,
    pub track: Option<Name>,
    pub min_run: Option<Duration>,
    pub min_dwell: Option<Duration>,
    #[serde(default)]
    pub counted: bool,
    pub waits: Option<Vec<Duration>>,
    pub advice: Option<Vec<Advice>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TurnRound {
    pub train: Name,
    pub forms: Name,
    pub minimum: Option<Duration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Connection {
    pub from: Name,
    pub to: Name,
    pub at: Name,
    pub transfer: Duration,
    pub cost: Duration,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Coupling {
    pub train: Name,
    pub with: Name,
    pub from: Name,
    pub to: Option<Name>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Disruption {
    LateStart {
        train: Name,
        by: Duration,
        active: Option<bool>,
    },
    Slow {
        at: Name,
        extra: Duration,
        #[serde(default)]
        trains: Vec<Name>,
        from: Option<Clock>,
        to: Option<Clock>,
        active: Option<bool>,
    },
    SpeedRestriction {
        at: Name,
        speed: u32,
        from: Option<Clock>,
        to: Option<Clock>,
        active: Option<bool>,
    },
    Closure {
        at: Name,
        from: Option<Clock>,
        to: Option<Clock>,
        active: Option<bool>,
    },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Pin {
    Train { train: Name },
    Time { train: Name, at: Name, visit: Option<usize>, time: Clock },
    Track { train: Name, track: Name },
    Order { first: Name, second: Name, at: Name },
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Plan {
    pub name: Name,
    pub method: String,
    #[serde(default)]
    pub level: Level,
    #[serde(default)]
    pub routes: Routes,
    pub objective: i64,
    pub lower_bound: Option<i64>,
    #[serde(default)]
    pub outdated: bool,
    #[serde(default)]
    pub notes: Vec<String>,
    #[serde(default)]
    pub measures: Vec<regulation::MeasureEntry>,
    #[serde(default)]
    pub runs: Vec<Run>,
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum Level {
    #[default]
    Block,
    Section,
}

#[derive(Clone, Copy, Default, Deserialize)]
pub enum Routes {
    #[default]
    Free,
    Fixed,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Run {
    pub train: Name,
    pub calls: Vec<Passage>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Passage {
    pub at: Name,
    pub arr: Option<Clock>,
    pub dep: Option<Clock>,
    pub pass: Option<Clock>,
    pub line: Option<Name>,
    pub track: Option<Name>,
    pub entries: Option<Vec<Clock>>,
    #[serde(default)]
    pub advice: Vec<Advice>,
}
