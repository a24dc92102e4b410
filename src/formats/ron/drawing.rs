//! What a file keeps of the map or the railML that its network was made from.
//!
//! A place is whole decimetres to the right and upwards. A shape lists its first place, and then each step.

use serde::Deserialize;

use super::layout::{Record, list, quoted};
use crate::formats::limits;
use crate::inference::{Error, Result, location};
use crate::railway::{self, MapEnd, MapTrack, MapWay, TrackMap, Xy};

/// More than any projection of the globe needs.
const FURTHEST: i64 = 1_000_000_000;

#[derive(Default, Deserialize)]
#[serde(try_from = "Vec<i32>")]
pub struct Shape(pub railway::Shape);

#[derive(Deserialize)]
#[serde(try_from = "RawMap")]
pub struct Map(pub TrackMap);

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct RawMap {
    credit: Option<String>,
    origin: Option<(f64, f64)>,
    #[serde(default)]
    schematic: bool,
    #[serde(default)]
    tracks: Vec<Track>,
    #[serde(default)]
    ways: Vec<Way>,
    #[serde(default)]
    platforms: Vec<Shape>,
    #[serde(default)]
    buffer_stops: Vec<(i32, i32)>,
    #[serde(default)]
    signals: Vec<(String, i32, i32)>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Track {
    #[serde(default)]
    name: String,
    length: f64,
    #[serde(default)]
    siding: bool,
    shape: Shape,
}

/// Each end is a track's position in the list, and 0 for its start or 1.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Way {
    from: (usize, usize),
    to: (usize, usize),
    #[serde(default)]
    diverges: bool,
    #[serde(default)]
    crossed: bool,
    speed: Option<u32>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Switch {
    name: String,
    at: Option<(i32, i32)>,
    #[serde(default)]
    diamond: bool,
}

impl TryFrom<Vec<i32>> for Shape {
    type Error = &'static str;

    fn try_from(numbers: Vec<i32>) -> Result<Self, Self::Error> {
        let (steps, []) = numbers.as_chunks::<2>() else { return Err("a shape has two numbers for each place") };
        let mut at = [0_i64; 2];
        let place = |step: &[i32; 2]| {
            at = [0, 1].map(|axis| at[axis] + i64::from(step[axis]));
            at.iter().all(|own| own.abs() <= FURTHEST).then(|| Xy(at.map(|own| own as i32)))
        };
        steps.iter().map(place).collect::<Option<_>>().map(Self).ok_or("a shape must stay within 100,000 km")
    }
}

impl TryFrom<RawMap> for Map {
    type Error = Error;

    fn try_from(raw: RawMap) -> Result<Self> {
        let track = |Track { name, length, siding, shape }| {
            let length = limits::within("the length of a map's track", length, 0.0..=f64::from(u32::MAX))?;
            Ok(MapTrack { name, length, is_siding: siding, shape: shape.0 })
        };
        let count = raw.tracks.len();
        let end = |(track, side): (usize, usize)| {
            let wrong = || Error::new(format!("({track}, {side}) is no end of the map's {count} tracks"));
            (track < count && side < 2).then_some(MapEnd { track, side }).ok_or_else(wrong)
        };
        let way = |own: Way| {
            Ok(MapWay {
                ends: [end(own.from)?, end(own.to)?],
                diverges: own.diverges,
                is_crossed: own.crossed,
                speed_limit: own.speed,
            })
        };
        Ok(Self(TrackMap {
            credit: raw.credit,
            origin: raw.origin.map(|(latitude, longitude)| location(latitude, longitude)).transpose()?,
            is_schematic: raw.schematic,
            tracks: raw.tracks.into_iter().map(track).collect::<Result<_>>()?,
            ways: raw.ways.into_iter().map(way).collect::<Result<_>>()?,
            platforms: raw.platforms.into_iter().map(|shape| shape.0).collect(),
            buffer_stops: raw.buffer_stops.into_iter().map(|at| Xy(at.into())).collect(),
            signal_names: raw.signals.into_iter().map(|(name, x, y)| (name, Xy([x, y]))).collect(),
        }))
    }
}

impl Switch {
    pub fn read(&self) -> railway::Switch {
        railway::Switch { name: self.name.clone(), at: self.at.map(|at| Xy(at.into())), is_diamond: self.diamond }
    }
}

fn place(Xy([x, y]): Xy) -> String {
    format!("({x}, {y})")
}

fn steps(shape: &[Xy]) -> String {
    let before = [Xy::default()].into_iter().chain(shape.iter().copied());
    list(
        shape
            .iter()
            .zip(before)
            .flat_map(|(to, from)| [0, 1].map(|axis| i64::from(to.0[axis]) - i64::from(from.0[axis]))),
    )
}

/// `None` if it is empty.
pub fn shape(shape: &[Xy]) -> Option<String> {
    (!shape.is_empty()).then(|| steps(shape))
}

pub fn switch(switch: &railway::Switch) -> Record {
    Record::with("name", &switch.name).value("at", switch.at.map(place)).flag("diamond", switch.is_diamond)
}

pub fn map(map: &TrackMap) -> Record {
    let track = |track: &MapTrack| {
        Record::default()
            .text("name", Some(track.name.as_str()).filter(|name| !name.is_empty()))
            .value("length", Some(format!("{:?}", track.length)))
            .flag("siding", track.is_siding)
            .value("shape", Some(steps(&track.shape)))
    };
    let way = |way: &MapWay| {
        let [from, to] = way.ends.map(|end| Some(format!("({}, {})", end.track, end.side)));
        let record = Record::default().value("from", from).value("to", to);
        record.flag("diverges", way.diverges).flag("crossed", way.is_crossed).value("speed", way.speed_limit)
    };
    Record::default()
        .text("credit", map.credit.as_deref())
        .value("origin", map.origin.map(|at| format!("({:?}, {:?})", at.latitude, at.longitude)))
        .flag("schematic", map.is_schematic)
        .rows("tracks", map.tracks.iter().map(track))
        .rows("ways", map.ways.iter().map(way))
        .rows("platforms", map.platforms.iter().map(|shape| steps(shape)))
        .rows("buffer_stops", map.buffer_stops.iter().copied().map(place))
        .rows("signals", map.signal_names.iter().map(|(name, Xy([x, y]))| format!("({}, {x}, {y})", quoted(name))))
}
