//! The file's plain values: names that know their line, times, durations and colours.

use std::fmt;
use std::ops::Deref;

use serde::Deserialize;
use serde::de::{Deserializer, Visitor};

use crate::inference::{Error, Result};
use crate::railway::{self, Seconds, Time, TimeError, parse_duration};

/// A string, and where in memory the parser found it. That gives its line, should it prove wrong.
#[derive(Clone, Debug)]
pub struct Name {
    text: String,
    /// None if it had escapes, so that the parser made a copy.
    address: Option<usize>,
}

/// The text of the whole file.
#[derive(Clone, Copy)]
pub struct Source<'a>(pub &'a str);

impl Source<'_> {
    /// Puts an error on the line of a name.
    pub fn blame(self, name: &Name, error: Error) -> Error {
        let offset = name.address.and_then(|address| address.checked_sub(self.0.as_ptr().addr()));
        let before = offset.or_else(|| self.0.find(&super::layout::quoted(name))).and_then(|end| self.0.get(..end));
        match before {
            Some(before) => error.on_line(before.matches('\n').count() + 1),
            None => error,
        }
    }

    pub fn locate<T>(self, name: &Name, result: Result<T>) -> Result<T> {
        result.map_err(|error| self.blame(name, error))
    }

    pub fn refuse<T>(self, name: &Name, cause: impl fmt::Display) -> Result<T> {
        Err(self.blame(name, Error::new(cause)))
    }
}

impl Name {
    /// Another name that stands for the same place in the file.
    pub fn renamed(&self, text: String) -> Self {
        Self { text, address: self.address }
    }
}

impl Deref for Name {
    type Target = str;
    fn deref(&self) -> &str {
        &self.text
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl<'de> Deserialize<'de> for Name {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_str(NameVisitor)
    }
}

struct NameVisitor;

impl<'de> Visitor<'de> for NameVisitor {
    type Value = Name;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a name in quotes")
    }

    fn visit_borrowed_str<E>(self, text: &'de str) -> Result<Name, E> {
        Ok(Name { text: text.into(), address: Some(text.as_ptr().addr()) })
    }

    fn visit_str<E>(self, text: &str) -> Result<Name, E> {
        Ok(Name { text: text.into(), address: None })
    }
}

/// Defines a value that is checked as it is parsed, so that the parser can say where it is wrong.
macro_rules! checked {
    ($name:ident($inner:ty) from $raw:ty, $check:expr) => {
        #[derive(Clone, Copy, Debug)]
        pub struct $name(pub $inner);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $check(&<$raw>::deserialize(deserializer)?).map(Self).map_err(serde::de::Error::custom)
            }
        }
    };
}

checked!(Clock(Time) from String, clock);
checked!(Duration(Seconds) from String, parse_duration);
checked!(Day(jiff::civil::Date) from String, day);
checked!(Colour(railway::Colour) from String, colour);
checked!(Aspects(railway::Aspects) from usize, aspects);
checked!(Speed(u32) from u32, speed);
checked!(Version(()) from u32, version);

fn clock(text: &str) -> Result<Time, TimeError> {
    text.parse()
}

fn day(text: &str) -> Result<jiff::civil::Date, String> {
    text.parse().map_err(|_| format!("\"{text}\" is not a date; write it like 2025-12-14"))
}

fn colour(text: &str) -> Result<railway::Colour, String> {
    let colour = text.strip_prefix('#').and_then(crate::formats::text::hex_colour);
    colour.ok_or_else(|| format!("\"{text}\" is not a colour; write it like #1f77b4"))
}

fn aspects(count: &usize) -> Result<railway::Aspects, String> {
    let aspects = railway::Aspects::ALL.into_iter().find(|aspects| aspects.count() == *count);
    aspects.ok_or_else(|| format!("signals have 2, 3 or 4 aspects, not {count}"))
}

fn speed(km_h: &u32) -> Result<u32, &'static str> {
    Some(*km_h).filter(|&km_h| km_h > 0).ok_or("a speed must be above zero")
}

fn version(version: &u32) -> Result<(), String> {
    if (1..=VERSION).contains(version) {
        return Ok(());
    }
    Err(format!("the file is of version {version}, and this Stairway reads version {VERSION}; a newer one may read it"))
}

/// The version of the format that is written, and the latest that is read.
pub const VERSION: u32 = 2;
