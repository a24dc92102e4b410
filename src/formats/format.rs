//! What a module says about its format, so that opening, saving and the file dialog can offer it.

use super::content::Content;
use super::encoding::Encoding;
use super::options::ImportOptions;
use super::source::Bundle;
use crate::inference::track::graph::TrackGraph;
use crate::inference::{Result, Timetable};
use crate::railway::{Scenario, Schedule};

/// A file format.
#[derive(Clone, Copy, Debug)]
pub struct Format {
    pub(super) name: &'static str,
    /// For a file dialog only, since a file is recognised by its content.
    pub(super) extensions: &'static [&'static str],
    /// What its texts are in when they are not Unicode, if that is always the same.
    pub(super) code_page: Option<Encoding>,
    pub(super) readers: &'static [Reader],
    pub(super) writers: &'static [Writer],
}

/// One way in which a format is stored.
#[derive(Clone, Copy, Debug)]
pub(super) enum Reader {
    /// A text that needs no inference.
    Whole { recognises: fn(&str) -> bool, read: fn(&str) -> Result<Content> },
    /// A timetable in a text, which has been unpacked and decoded.
    Text { recognises: fn(&str) -> bool, read: fn(&str, &ImportOptions) -> Result<Timetable> },
    /// Track in a text. It opens as a network, or a timetable is laid on it.
    Map { recognises: fn(&str) -> bool, read: fn(&str) -> Result<TrackGraph> },
    /// A timetable in a zip archive or a folder.
    Bundle { recognises: fn(&mut Bundle<'_>) -> bool, read: fn(&mut Bundle<'_>, &ImportOptions) -> Result<Timetable> },
}

/// One kind of file that a scenario can be saved as.
#[derive(Clone, Copy, Debug)]
pub struct Writer {
    /// What a menu calls it.
    pub name: &'static str,
    /// The extension that chooses it, without the dot.
    pub extension: &'static str,
    /// A timetable format writes the plan's times and tracks, if there is a plan.
    pub(super) write: fn(&Scenario, Option<&Schedule>) -> Result<Vec<u8>>,
}

impl Format {
    /// As a planner would call it.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// Whether it holds only a timetable or track, so that [`ImportOptions`] apply.
    pub fn is_timetable(self) -> bool {
        !self.readers.iter().any(|reader| matches!(reader, Reader::Whole { .. }))
    }
}

impl PartialEq for Format {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Format {}
