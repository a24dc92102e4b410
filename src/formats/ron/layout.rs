//! RON laid out for reading and for diffs: one point, track or call on each line.
//!
//! The `ron` crate reads these files, but cannot write them so. Its `PrettyConfig` breaks either all
//! lists or none, so a line for each call also means one for each signal and each block entry. It
//! escapes `King's Cross` and every Thai or Hindi vowel sign, or else writes line breaks raw.

use std::fmt::{self, Display};

use crate::railway::{Seconds, Time, format_duration};

/// A struct or an enum variant, whose fields are added one by one.
#[derive(Default)]
pub struct Record {
    variant: &'static str,
    fields: Vec<String>,
}

impl Record {
    pub fn variant(variant: &'static str) -> Self {
        Self { variant, fields: Vec::new() }
    }

    /// Starts with a field of text.
    pub fn with(key: &str, text: &str) -> Self {
        Self::default().text(key, text)
    }

    /// Leaves out a value of `None`, as the methods below do.
    pub fn value(mut self, key: &str, value: Option<impl Display>) -> Self {
        self.fields.extend(value.map(|value| format!("{key}: {value}")));
        self
    }

    pub fn text<'a>(self, key: &str, text: impl Into<Option<&'a str>>) -> Self {
        self.value(key, text.into().map(quoted))
    }

    pub fn time(self, key: &str, time: impl Into<Option<Time>>) -> Self {
        self.value(key, time.into().map(|time| format!("\"{time}\"")))
    }

    pub fn duration(self, key: &str, seconds: impl Into<Option<Seconds>>) -> Self {
        self.text(key, seconds.into().map(format_duration).as_deref())
    }

    /// Only if it is true.
    pub fn flag(self, key: &str, set: bool) -> Self {
        self.value(key, set.then_some(true))
    }

    /// Only if it has fields.
    pub fn record(self, key: &str, record: Self) -> Self {
        self.value(key, (!record.fields.is_empty()).then_some(record))
    }

    /// Only if there are any.
    pub fn rows(self, key: &str, items: impl IntoIterator<Item = impl Display>) -> Self {
        self.value(key, unless(rows(items), "[]".into()))
    }

    /// As a whole file, with each field on a line of its own.
    pub fn into_file(self) -> String {
        format!("(\n{})\n", indented(&self.fields))
    }
}

impl Display for Record {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}({})", self.variant, self.fields.join(", "))
    }
}

/// The value, unless it is the one that goes without saying.
pub fn unless<T: PartialEq>(value: T, default: T) -> Option<T> {
    (value != default).then_some(value)
}

/// A list on one line.
pub fn list(items: impl IntoIterator<Item = impl Display>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", "))
}

/// A list with a line for each item.
pub fn rows(items: impl IntoIterator<Item = impl Display>) -> String {
    match indented(items) {
        body if body.is_empty() => "[]".into(),
        body => format!("[\n{body}]"),
    }
}

fn indented(items: impl IntoIterator<Item = impl Display>) -> String {
    items.into_iter().map(|item| format!("    {},\n", item.to_string().replace('\n', "\n    "))).collect()
}

/// Escapes only what it must, so that `King's Cross` stays as it is.
pub fn quoted(text: &str) -> String {
    let mut quoted = String::with_capacity(text.len() + 2);
    quoted.push('"');
    for character in text.chars() {
        match character {
            '"' | '\\' | '\n' | '\r' | '\t' => quoted.extend(character.escape_default()),
            _ if character.is_control() => quoted.extend(character.escape_unicode()),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}
