//! A railML file as a tree of elements, whose values are read with errors that name the line.

use std::fmt::Display;

use jiff::civil::Date;
use roxmltree::{Document, Node, ParsingOptions};
use rustc_hash::FxHashMap;

use crate::formats::{limits, xml};
use crate::inference::{DAY, Error, Progress, Result};
use crate::railway::{Seconds, Time};

/// A parsed file.
pub struct File<'a> {
    document: Document<'a>,
    /// The empty lines before the XML declaration, which exports have and XML forbids.
    skipped_lines: usize,
}

/// Namespaces differ from version to version and are often wrong, so names are compared without them.
#[derive(Clone, Copy)]
pub struct Element<'a> {
    node: Node<'a, 'a>,
    skipped_lines: usize,
}

impl<'a> File<'a> {
    pub fn parse(text: &'a str, progress: &Progress) -> Result<Self> {
        // The tree's parser recurses, so the depth and the size are checked on a stream first.
        let mut count = 0;
        xml::elements(text, |_| {
            count += 1;
            progress.check().and_then(|()| limits::at_most("XML elements", count, limits::RAILML_ELEMENTS))
        })?;
        let trimmed = text.trim_start();
        let skipped_lines = text[..text.len() - trimmed.len()].matches('\n').count();
        let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
        let document = Document::parse_with_options(trimmed, options).map_err(|error| {
            let cause = error.to_string().replace(&format!(" at {}", error.pos()), "");
            Error::new(format!("the XML is broken: {cause}")).on_line(error.pos().row as usize + skipped_lines)
        })?;
        Ok(Self { document, skipped_lines })
    }

    pub fn root(&self) -> Element<'_> {
        Element { node: self.document.root_element(), skipped_lines: self.skipped_lines }
    }

    /// The text of the processing instruction for this program, if there is one.
    pub fn instruction(&self, target: &str) -> Option<&str> {
        self.document.root().children().filter_map(|node| node.pi()).find(|own| own.target == target)?.value
    }
}

impl<'a> Element<'a> {
    pub fn name(self) -> &'a str {
        self.node.tag_name().name()
    }

    pub fn namespace(self) -> &'a str {
        self.node.tag_name().namespace().unwrap_or_default()
    }

    pub fn children(self) -> impl Iterator<Item = Self> + Clone {
        self.node.children().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// Itself, and all that lies in it, in the order of the file.
    pub fn descendants(self) -> impl Iterator<Item = Self> {
        self.node.descendants().filter(Node::is_element).map(move |node| Self { node, ..self })
    }

    /// The elements at the end of a path such as `tracks/track`.
    pub fn all(self, path: &str) -> Vec<Self> {
        path.split('/').fold(vec![self], |found, name| {
            found.into_iter().flat_map(Self::children).filter(|child| child.name() == name).collect()
        })
    }

    pub fn first(self, path: &str) -> Option<Self> {
        self.all(path).into_iter().next()
    }

    /// The elements at the end of a path, by their `id`.
    pub fn by_id(self, path: &str) -> FxHashMap<&'a str, Self> {
        self.all(path).into_iter().filter_map(|element| Some((element.text("id")?, element))).collect()
    }

    /// The text between its tags.
    pub fn content(self) -> Option<&'a str> {
        self.node.text().map(str::trim).filter(|text| !text.is_empty())
    }

    pub fn attributes(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.node.attributes().map(|attribute| (attribute.name(), attribute.value().trim()))
    }

    /// An attribute without the spaces around it. An empty one counts as missing.
    pub fn text(self, name: &str) -> Option<&'a str> {
        let own = self.node.attributes().find(|own| own.name() == name && own.namespace().is_none());
        own.map(|own| own.value().trim()).filter(|value| !value.is_empty())
    }

    /// The first of these attributes that it has.
    pub fn any_text(self, names: &[&str]) -> Option<&'a str> {
        names.iter().find_map(|name| self.text(name))
    }

    pub fn required(self, name: &str) -> Result<&'a str> {
        self.text(name).ok_or_else(|| self.lacks(name))
    }

    /// Whether an attribute has this value, in any case.
    pub fn is(self, name: &str, value: &str) -> bool {
        self.text(name).is_some_and(|own| own.eq_ignore_ascii_case(value))
    }

    pub fn flag(self, name: &str) -> Option<bool> {
        self.text(name).map(|own| own.eq_ignore_ascii_case("true") || own == "1")
    }

    /// The schema's `NaN` counts as missing.
    pub fn number(self, name: &str) -> Result<Option<f64>> {
        if self.is(name, "NaN") {
            return Ok(None);
        }
        self.parsed(name, "a number such as 1250.5", |text| text.parse().ok().filter(|own: &f64| own.is_finite()))
    }

    pub fn required_number(self, name: &str) -> Result<f64> {
        self.number(name)?.ok_or_else(|| self.lacks(name))
    }

    /// Any time or zone after it is passed over.
    pub fn date(self, name: &str) -> Result<Option<Date>> {
        self.parsed(name, "a date such as 2025-12-14", |text| text.get(..10)?.parse().ok())
    }

    /// A clock time, on the day that the attribute `day` counts from the service day.
    pub fn time(self, name: &str, day: &str) -> Result<Option<Time>> {
        let seconds = self.parsed(name, "a time such as 07:05:30", clock)?;
        let days = self.days(day)?;
        Ok(seconds.map(|seconds| Time(seconds + days)))
    }

    /// A number of days, in seconds. 0 if it is missing.
    pub fn days(self, name: &str) -> Result<Seconds> {
        let days = |text: &str| text.parse().ok().filter(|days: &Seconds| (-14..=14).contains(days));
        Ok(self.parsed(name, "a number of days from -14 to 14", days)?.unwrap_or(0) * DAY)
    }

    pub fn duration(self, name: &str) -> Result<Option<Seconds>> {
        self.parsed(name, "a duration such as PT1M30S, of at most 30 days", |text| {
            let span: jiff::Span = text.parse().ok()?;
            let seconds = span.total(jiff::SpanTotal::from(jiff::Unit::Second).days_are_24_hours()).ok()?;
            Some(seconds.round() as Seconds).filter(|seconds| (0..=Time::MAX.0).contains(seconds))
        })
    }

    pub fn parsed<T>(self, name: &str, wanted: &str, parse: impl Fn(&str) -> Option<T>) -> Result<Option<T>> {
        let wrong = |text| self.error(format!("{name}=\"{text}\" of <{}> is not {wanted}", self.name()));
        self.text(name).map(|text| parse(text).ok_or_else(|| wrong(text))).transpose()
    }

    /// What an attribute refers to, unless the attribute is missing.
    pub fn follow<T: Copy>(self, name: &str, kind: &str, known: &FxHashMap<&str, T>) -> Result<Option<T>> {
        let unknown = |id| self.error(format!("<{}> refers to the {kind} \"{id}\", which the file lacks", self.name()));
        self.text(name).map(|id| known.get(id).copied().ok_or_else(|| unknown(id))).transpose()
    }

    pub fn follow_required<T: Copy>(self, name: &str, kind: &str, known: &FxHashMap<&str, T>) -> Result<T> {
        self.follow(name, kind, known)?.ok_or_else(|| self.lacks(name))
    }

    /// Its children at a path, in the order of their `sequence` if all have one.
    pub fn in_sequence(self, path: &str) -> Result<Vec<Self>> {
        let numbered = self.all(path).into_iter().map(|own| Ok((own.number("sequence")?, own)));
        let mut numbered = numbered.collect::<Result<Vec<_>>>()?;
        if numbered.iter().all(|(number, _)| number.is_some()) {
            numbered.sort_by(|a, b| a.0.unwrap_or_default().total_cmp(&b.0.unwrap_or_default()));
        }
        Ok(numbered.into_iter().map(|(_, element)| element).collect())
    }

    fn lacks(self, name: &str) -> Error {
        self.error(format!("<{}> has no {name}", self.name()))
    }

    pub fn error(self, cause: impl Display) -> Error {
        self.blame(Error::new(cause))
    }

    /// Names its line in an error.
    pub fn blame(self, error: Error) -> Error {
        error.on_line(self.node.document().text_pos_at(self.node.range().start).row as usize + self.skipped_lines)
    }
}

/// Reads `07:05`, `07:05:30.5` and `07:05:30+01:00`. A timetable is in its railway's own time, so a zone is passed over.
fn clock(text: &str) -> Option<Seconds> {
    let mut parts = text.split(['Z', '+', '-']).next()?.split(':');
    let (hours, minutes): (u8, u8) = (parts.next()?.parse().ok()?, parts.next()?.parse().ok()?);
    let seconds: f64 = parts.next().map_or(Some(0.0), |seconds| seconds.parse().ok())?;
    let is_sound = hours < 48 && minutes < 60 && (0.0..60.0).contains(&seconds) && parts.next().is_none();
    is_sound.then(|| Seconds::from(hours) * 3600 + Seconds::from(minutes) * 60 + seconds.round() as Seconds)
}
