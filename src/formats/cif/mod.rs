//! CIF, the Common Interface File in which Britain's timetable is published.
//!
//! Each line is a record of fixed columns. A train has a permanent schedule, which short-term
//! ones overlay or cancel on some days, and an update file adds, revises and deletes schedules.

mod files;
mod location;
mod places;
mod read;
mod record;
mod schedules;
#[cfg(test)]
mod tests;

use super::format::{Format, Reader};

pub const FORMAT: Format = Format {
    name: "CIF",
    extensions: &["cif", "mca", "cfa"],
    code_page: None,
    readers: &[
        Reader::Text { recognises: record::recognises, read: read::read },
        Reader::Bundle { recognises: files::recognises_bundle, read: read::read_bundle },
    ],
    writers: &[],
};
