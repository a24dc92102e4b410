//! Timetables in spreadsheets: CSV, TSV and workbooks, in either of two shapes.
//!
//! One has a row for each call. The other is the printed timetable, with stations down the side
//! and trains across the top.

mod calls;
mod clock;
mod collector;
mod grid;
mod headings;
mod printed;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use write::{conflicts, delays, timetable};

use super::format::{Format, Reader, Writer};

pub const FORMAT: Format = Format {
    name: "spreadsheet",
    extensions: &["csv", "tsv", "txt", "xlsx"],
    readers: &[
        Reader::Text { recognises: |_| true, read: |text, _| read::read_text(text) },
        Reader::Bundle {
            recognises: |bundle| grid::is_workbook(bundle),
            read: |bundle, _| read::read_workbook(bundle),
        },
    ],
    writers: &[Writer { name: "CSV", extension: "csv", write: |scenario, plan| Ok(timetable(scenario, plan).into()) }],
};
