//! The list of formats.

use super::content::Content;
use super::format::{Format, Reader, Writer};
use super::ron;

/// A file is read by the first that recognises it. DISPLIB takes any JSON, and the spreadsheet any text.
pub const ALL: &[Format] = &[
    SCENARIO,
    super::osm::FORMAT,
    super::railml::UNCHANGED,
    super::railml::FORMAT,
    super::qetrc::FORMAT,
    super::netzgrafik::FORMAT,
    super::displib::FORMAT,
    super::oudia::FORMAT,
    super::fpledit::FORMAT,
    super::gtfs::FORMAT,
    super::realtime::FORMAT,
    super::cif::FORMAT,
    super::sheet::FORMAT,
];

/// Stairway's own scenario file.
pub const SCENARIO: Format = Format {
    name: "Stairway scenario",
    extensions: &["ron"],
    code_page: None,
    readers: &[Reader::Whole { recognises: ron::recognises, read: |text| ron::read(text).map(Content::Scenario) }],
    writers: &[Writer {
        name: "Stairway scenario",
        extension: "ron",
        write: |scenario, _| Ok(ron::write(scenario).into()),
    }],
};

pub(super) fn readers() -> impl Iterator<Item = (Format, Reader)> {
    ALL.iter().flat_map(|&format| format.readers.iter().map(move |&reader| (format, reader)))
}

/// The first reader that recognises a text.
pub(super) fn for_text(text: &str) -> Option<(Format, Reader)> {
    readers().find(|(_, reader)| match reader {
        Reader::Whole { recognises, .. } | Reader::Text { recognises, .. } | Reader::Map { recognises, .. } => {
            recognises(text)
        }
        Reader::Bundle { .. } => false,
    })
}

/// The extensions that a file dialog should show, in both cases.
pub fn extensions() -> Vec<String> {
    let all = ALL.iter().flat_map(|format| format.extensions).chain(&["gz"]);
    all.flat_map(|extension| [extension.to_string(), extension.to_uppercase()]).collect()
}

/// Every kind of file that a scenario can be saved as.
pub fn writers() -> impl Iterator<Item = &'static Writer> {
    ALL.iter().flat_map(|format| format.writers)
}
