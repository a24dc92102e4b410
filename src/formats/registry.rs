//! The list of formats.

use super::content::Content;
use super::format::{Format, Reader, Writer};
use super::{cif, displib, gtfs, ron, sheet};

/// A file is read by the first that recognises it. The spreadsheet takes any text, so it is last.
pub const ALL: &[Format] = &[SCENARIO, displib::FORMAT, gtfs::FORMAT, cif::FORMAT, sheet::FORMAT];

/// Stairway's own scenario file.
pub const SCENARIO: Format = Format {
    name: "Stairway scenario",
    extensions: &["ron"],
    readers: &[Reader::Whole { recognises: ron::recognises, read: |text| ron::read(text).map(Content::Scenario) }],
    writers: &[Writer {
        name: "Stairway scenario",
        extension: "ron",
        write: |scenario, _| Ok(ron::write(scenario).into()),
    }],
};

/// The extensions that a file dialog should show, in both cases.
#[allow(dead_code)]
pub fn extensions() -> Vec<String> {
    let all = ALL.iter().flat_map(|format| format.extensions).chain(&["gz"]);
    all.flat_map(|extension| [extension.to_string(), extension.to_uppercase()]).collect()
}

/// Every kind of file that a scenario can be saved as.
pub fn writers() -> impl Iterator<Item = &'static Writer> {
    ALL.iter().flat_map(|format| format.writers)
}

// Until the window uses `SCENARIO` and `extensions`.
#[allow(non_upper_case_globals, missing_docs, dead_code)]
impl Format {
    pub const Ron: Self = SCENARIO;
    pub const EXTENSIONS: &[&str] =
        &["ron", "zip", "ZIP", "cif", "CIF", "mca", "MCA", "gz", "csv", "tsv", "txt", "xlsx", "json"];
}
