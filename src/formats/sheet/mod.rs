//! Timetables in spreadsheets: CSV, TSV and workbooks, in either of two shapes.
//!
//! One has a row for each call. The other is the printed timetable, with stations down the side
//! and trains across the top, or the other way round.

mod calls;
mod clock;
mod collector;
mod distances;
mod grid;
mod headings;
mod printed;
mod read;
mod speeds;
mod tables;
#[cfg(test)]
mod tests;
mod workbook;
#[cfg(test)]
mod workbook_tests;
mod write;

pub use speeds::speeds;
pub use write::{conflicts, delays, order_sheet, timetable};

use super::format::{Format, Reader, Writer};

pub const FORMAT: Format = Format {
    name: "spreadsheet",
    extensions: &["csv", "tsv", "txt", "xlsx", "xlsm"],
    code_page: None,
    readers: &[
        Reader::Text { recognises: |_| true, read: read::read_text },
        Reader::Bundle { recognises: |bundle| workbook::recognises(bundle), read: read::read_workbook },
    ],
    writers: &[Writer { name: "CSV", extension: "csv", write: |scenario, plan| Ok(timetable(scenario, plan).into()) }],
};
