//! One pass through the JSON of the Overpass API, an element at a time.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::{DeserializeSeed, Error as _, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::input::Stream;
use super::object::{Found, Id, Kind, Object, Pass};
use crate::inference::{Error, Result, location};

#[derive(Deserialize)]
struct Element {
    #[serde(rename = "type")]
    kind: String,
    id: Id,
    lat: Option<f64>,
    lon: Option<f64>,
    #[serde(default)]
    nodes: Vec<Id>,
    /// From `out geom`. A node outside the query's box is null.
    #[serde(default)]
    geometry: Vec<Option<Place>>,
    #[serde(default)]
    members: Vec<Member>,
    #[serde(default)]
    tags: BTreeMap<String, String>,
}

#[derive(Deserialize)]
struct Place {
    lat: f64,
    lon: f64,
}

#[derive(Deserialize)]
struct Member {
    #[serde(rename = "type")]
    kind: String,
    #[serde(rename = "ref")]
    id: Id,
}

pub fn scan(stream: Stream<'_>, pass: Pass<'_>) -> Result<Found> {
    let mut scanner = Scanner { pass, found: Found::default() };
    let mut json = serde_json::Deserializer::from_reader(std::io::BufReader::new(stream));
    json.deserialize_map(&mut scanner).and_then(|()| json.end()).map_err(|error| {
        if error.is_eof() { Error::new(format!("the file is cut short: {error}")) } else { Error::new(error) }
    })?;
    Ok(scanner.found)
}

/// A query that runs out of time or memory gives a well-formed file with a part of the answer.
pub fn check_remark(remark: &str) -> Result<()> {
    if remark.contains("runtime error") {
        return Err(Error::new(format!("the Overpass query did not finish: {}", remark.trim())));
    }
    Ok(())
}

struct Scanner<'a> {
    pass: Pass<'a>,
    found: Found,
}

impl Scanner<'_> {
    fn take(&mut self, element: Element) -> Result<()> {
        let Element { kind, id, lat, lon, mut nodes, geometry, members, tags } = element;
        let tags = || tags.iter().map(|(key, value)| (key.as_str(), value.as_str()));
        let Some(kind) = Kind::named(&kind).filter(|&kind| self.pass.wants(kind, id, tags())) else { return Ok(()) };
        let places =
            if kind == Kind::Node { vec![lat.zip(lon).map(|(lat, lon)| Place { lat, lon })] } else { geometry };
        let checked = |place: Option<Place>| place.map(|place| location(place.lat, place.lon)).transpose();
        let locations = places.into_iter().map(checked).collect::<Result<_>>()?;
        nodes.extend(members.iter().filter(|member| member.kind == "way").map(|member| member.id));
        self.found.add(Object { kind, id, tags: tags().collect(), members: nodes, locations })
    }
}

impl<'de> Visitor<'de> for &mut Scanner<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with a list of `elements`")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            match key.as_str() {
                "elements" => map.next_value_seed(&mut *self)?,
                "remark" => check_remark(&map.next_value::<String>()?).map_err(A::Error::custom)?,
                _ => _ = map.next_value::<IgnoredAny>()?,
            }
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut elements: A) -> Result<(), A::Error> {
        while let Some(element) = elements.next_element()? {
            self.take(element).map_err(A::Error::custom)?;
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for &mut Scanner<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, elements: D) -> Result<(), D::Error> {
        elements.deserialize_seq(self)
    }
}
