//! SBB's Netzgrafik-Editor (`.json`), in which a clock-face timetable is drawn as a graph.
//!
//! A line is a chain of sections, each with its minutes past the hour in both directions.

mod lines;
mod read;
mod schema;
#[cfg(test)]
mod tests;

use super::format::{Format, Reader};

pub const FORMAT: Format = Format {
    name: "Netzgrafik-Editor",
    extensions: &["json"],
    code_page: None,
    readers: &[Reader::Text { recognises, read: read::read }],
    writers: &[],
};

fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('{')
        && ["\"betriebspunktName\"", "\"trainrunSections\""].iter().any(|key| text.contains(key))
}
