//! The elements of a file, with their attributes parsed.

use std::collections::BTreeMap;

use crate::formats::delimited::decimal;
use crate::formats::text::hex_colour;
use crate::formats::xml::{self, Element};
use crate::inference::{Error, Progress, Result};
use crate::railway::{Colour, Time};

/// The colours that older files give by name.
const COLOURS: [(&str, [u8; 3]); 12] = [
    ("schwarz", [0, 0, 0]),
    ("grau", [128, 128, 128]),
    ("weiß", [255, 255, 255]),
    ("rot", [255, 0, 0]),
    ("orange", [255, 165, 0]),
    ("gelb", [255, 255, 0]),
    ("blau", [0, 0, 255]),
    ("hellblau", [0, 191, 255]),
    ("grün", [0, 160, 0]),
    ("dunkelgrün", [0, 100, 0]),
    ("braun", [139, 69, 19]),
    ("magenta", [255, 0, 255]),
];

/// A value for each route. A linear file has only route 0.
pub type ByRoute<T> = BTreeMap<u32, T>;
/// From Monday.
pub type Days = [bool; 7];

#[derive(Default)]
pub struct Document {
    pub name: String,
    pub stations: Vec<Station>,
    pub trains: Vec<Train>,
    pub transitions: Vec<Transition>,
    pub shunting_moves: usize,
}

pub struct Station {
    pub name: String,
    pub id: String,
    /// Towards the station before and the one after, which differ where the posts jump.
    pub km: [ByRoute<f64>; 2],
    /// Of the line to the next station.
    pub line_tracks: ByRoute<f64>,
    pub speed: ByRoute<f64>,
    /// The usual track with rising km, and with falling km.
    pub usual_tracks: [ByRoute<String>; 2],
    pub tracks: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Way {
    WithList,
    AgainstList,
    ByIds,
}

pub struct Train {
    pub name: String,
    pub id: String,
    pub way: Way,
    pub colour: Option<Colour>,
    pub days: Days,
    pub calls: Vec<Call>,
    pub line: usize,
}

pub struct Call {
    pub station_id: String,
    pub arrival: Option<Time>,
    pub departure: Option<Time>,
    /// Those on which it arrives and leaves.
    pub tracks: [String; 2],
    pub line: usize,
}

/// A turn-round, between two trains' ids.
pub struct Transition {
    pub first: String,
    pub next: String,
    pub days: Days,
}

impl Document {
    pub fn parse(text: &str, progress: &Progress) -> Result<Self> {
        let mut document = Self::default();
        xml::elements(text, |element| progress.check().and_then(|()| document.add(element)))?;
        Ok(document)
    }

    fn add(&mut self, element: &Element<'_>) -> Result<()> {
        let text = |name| element.attribute(name);
        match (element.parent.to_ascii_lowercase().as_str(), element.name().to_ascii_lowercase().as_str()) {
            ("", _) => self.name = text("name")?,
            ("stations", "sta") => self.stations.push(station(element)?),
            ("sta", "track") => self
                .stations
                .last_mut()
                .into_iter()
                .try_for_each(|station| text("name").map(|name| station.tracks.push(name)))?,
            ("trains", kind @ ("ti" | "ta" | "tr")) => self.trains.push(Train {
                name: text("name")?,
                id: text("id")?,
                way: match kind {
                    "ti" => Way::WithList,
                    "ta" => Way::AgainstList,
                    _ => Way::ByIds,
                },
                colour: colour(&text("cl")?),
                days: days(&text("d")?)?,
                calls: Vec::new(),
                line: element.line,
            }),
            ("ti" | "ta" | "tr", "t") => self
                .trains
                .last_mut()
                .into_iter()
                .try_for_each(|train| call(element).map(|call| train.calls.push(call)))?,
            ("t", "shmove" | "shunt") => self.shunting_moves += 1,
            ("transitions", "tra") => self.transitions.push(Transition {
                first: text("first")?,
                next: text("next")?,
                days: days(&text("df")?)?,
            }),
            _ => {}
        }
        Ok(())
    }
}

fn station(element: &Element<'_>) -> Result<Station> {
    let numbers = |name| by_route(&element.attribute(name)?, decimal).map_err(|error| error.within(name));
    let texts = |name| by_route(&element.attribute(name)?, |text| Ok(text.to_owned()));
    let km = |side| numbers(side).and_then(|own| if own.is_empty() { numbers("km") } else { Ok(own) });
    let (name, km) = (element.attribute("name")?, [km("kml")?, km("kmr")?]);
    if km[0].is_empty() {
        return Err(Error::new(format!("the station \"{name}\" has no km")));
    }
    Ok(Station {
        name,
        id: element.attribute("fpl-id")?,
        km,
        line_tracks: numbers("tr")?,
        // This is free text for the printed timetable, such as "40/60".
        speed: numbers("fpl-vmax").unwrap_or_default(),
        usual_tracks: [texts("dTi")?, texts("dTa")?],
        tracks: Vec::new(),
    })
}

fn call(element: &Element<'_>) -> Result<Call> {
    let time = |name| {
        let text = element.attribute(name)?;
        (!text.is_empty()).then(|| text.parse().map_err(Error::new)).transpose()
    };
    let tracks = [element.attribute("at")?, element.attribute("dt")?];
    Ok(Call {
        station_id: element.attribute("fpl-id")?,
        arrival: time("a")?,
        departure: time("d")?,
        tracks,
        line: element.line,
    })
}

/// Reads `0:12.5;3:0.0`, or a plain value.
fn by_route<T>(text: &str, read: impl Fn(&str) -> Result<T>) -> Result<ByRoute<T>> {
    let parts = text.split(';').map(|part| {
        part.split_once(':').and_then(|(route, value)| Some((route.parse().ok()?, value))).unwrap_or((0, part))
    });
    parts.filter(|(_, value)| !value.is_empty()).map(|(route, value)| Ok((route, read(value)?))).collect()
}

fn days(text: &str) -> Result<Days> {
    match <[u8; 7]>::try_from(text.as_bytes()) {
        Ok(digits) if digits.iter().all(|digit| b"01".contains(digit)) => Ok(digits.map(|digit| digit == b'1')),
        _ if text.is_empty() => Ok([true; 7]),
        _ => Err(Error::new(format!("\"{text}\" is not days of the week like 1111100"))),
    }
}

/// Reads `#FF0000`, `c(255,0,0)` or `rot`.
fn colour(text: &str) -> Option<Colour> {
    let listed = || {
        let parts = text.strip_prefix("c(")?.strip_suffix(')')?.split(',').map(|part| part.trim().parse::<u8>().ok());
        parts.collect::<Option<Vec<_>>>()?.try_into().ok()
    };
    let named = || COLOURS.iter().find(|(name, _)| *name == text.to_lowercase()).map(|&(_, colour)| colour);
    hex_colour(text.trim_start_matches('#')).or_else(|| listed().or_else(named).map(Colour))
}
