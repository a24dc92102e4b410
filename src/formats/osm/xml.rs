//! One pass through OpenStreetMap's XML, as the API, Overpass and the editors write it.

use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::input::Stream;
use super::object::{Found, Id, Kind, Object, Pass};
use crate::formats::limits::{NESTING, at_most};
use crate::formats::xml::broken;
use crate::inference::{Error, Result, location};
use crate::railway::Location;

/// Whether a text that starts like this declares no other encoding.
pub fn is_utf8(start: &[u8]) -> bool {
    let first_line = String::from_utf8_lossy(start).split("?>").next().unwrap_or_default().to_lowercase();
    !first_line.starts_with("<?xml") || !first_line.contains("encoding") || first_line.contains("utf-8")
}

pub fn scan(stream: Stream<'_>, pass: Pass<'_>) -> Result<Found> {
    let mut scanner = Scanner { pass, found: Found::default(), open: None, depth: 0, is_in_remark: false };
    let (mut reader, mut buffer, mut line) = (Reader::from_reader(stream), Vec::new(), 1);
    loop {
        let event = reader.read_event_into(&mut buffer).map_err(|error| broken(error).on_line(line))?;
        if matches!(event, Event::Eof) {
            let cut_short = || Error::new("<osm> is never closed; is the file cut short?").on_line(line);
            return if scanner.depth == 0 { Ok(scanner.found) } else { Err(cut_short()) };
        }
        scanner.take(&event).map_err(|error| error.on_line(line))?;
        line += buffer.iter().filter(|&&byte| byte == b'\n').count();
        buffer.clear();
    }
}

struct Scanner<'a> {
    pass: Pass<'a>,
    found: Found,
    /// The object whose children are being read, unless it is of no use.
    open: Option<Object>,
    depth: usize,
    is_in_remark: bool,
}

impl Scanner<'_> {
    fn take(&mut self, event: &Event<'_>) -> Result<()> {
        match event {
            Event::Start(tag) => self.start(tag),
            Event::Empty(tag) => self.start(tag).and_then(|()| self.end()),
            Event::End(_) => self.end(),
            Event::Text(text) if self.is_in_remark => super::overpass::check_remark(text),
            Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                Err(Error::new("it declares XML entities, which are never expanded"))
            }
            _ => Ok(()),
        }
    }

    fn start(&mut self, tag: &BytesStart<'_>) -> Result<()> {
        self.depth += 1;
        let name = tag.local_name().into_inner();
        self.is_in_remark = name == "remark";
        match (self.depth, &mut self.open) {
            (2, open) => {
                let kind = Kind::named(name).filter(|&kind| self.pass.looks_at(kind));
                *open = kind.map(|kind| object(kind, tag)).transpose()?.flatten();
            }
            (3, Some(object)) => add_child(object, name, tag)?,
            _ => {}
        }
        at_most("elements within elements", self.depth, NESTING)
    }

    fn end(&mut self) -> Result<()> {
        (self.depth, self.is_in_remark) = (self.depth.saturating_sub(1), false);
        match self.open.take_if(|_| self.depth == 1) {
            Some(object) if self.pass.wants(object.kind, object.id, object.tags.pairs()) => self.found.add(object),
            _ => Ok(()),
        }
    }
}

/// `None` for one that an editor has deleted.
fn object(kind: Kind, tag: &BytesStart<'_>) -> Result<Option<Object>> {
    let [id, latitude, longitude, action, visible] = attributes(tag, ["id", "lat", "lon", "action", "visible"])?;
    if action == "delete" || visible == "false" {
        return Ok(None);
    }
    let locations = if kind == Kind::Node { vec![place(&latitude, &longitude)?] } else { Vec::new() };
    Ok(Some(Object { kind, id: number("id", &id)?, locations, ..Object::default() }))
}

fn add_child(object: &mut Object, name: &str, tag: &BytesStart<'_>) -> Result<()> {
    match (name, object.kind) {
        ("tag", _) => {
            let [key, value] = attributes(tag, ["k", "v"])?;
            object.tags.0.push((key.into(), value.into()));
        }
        ("nd", Kind::Way) => {
            let [node, latitude, longitude] = attributes(tag, ["ref", "lat", "lon"])?;
            object.members.push(number("ref", &node)?);
            object.locations.push(place(&latitude, &longitude)?);
        }
        ("member", Kind::Relation) => {
            let [kind, member] = attributes(tag, ["type", "ref"])?;
            object.members.extend((kind == "way").then(|| number::<Id>("ref", &member)).transpose()?);
        }
        _ => {}
    }
    Ok(())
}

/// Each is empty if it is missing.
fn attributes<'a, const N: usize>(tag: &'a BytesStart<'_>, names: [&str; N]) -> Result<[std::borrow::Cow<'a, str>; N]> {
    let mut values = std::array::from_fn(|_| "".into());
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(broken)?;
        if let Some(position) = names.iter().position(|&name| name == attribute.key.into_inner()) {
            values[position] = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?;
        }
    }
    Ok(values)
}

fn number<T: FromStr>(name: &str, text: &str) -> Result<T> {
    text.trim().parse().map_err(|_| Error::new(format!("`{name}` is \"{text}\", which is not a number")))
}

fn place(latitude: &str, longitude: &str) -> Result<Option<Location>> {
    let is_given = !latitude.is_empty() || !longitude.is_empty();
    is_given.then(|| location(number("lat", latitude)?, number("lon", longitude)?)).transpose()
}
