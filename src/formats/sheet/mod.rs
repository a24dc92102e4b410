//! Timetables in spreadsheets: CSV, TSV and workbooks, in either of two shapes.
//!
//! One has a row for each call. The other is the printed timetable, with stations down the side
//! and trains across the top.

mod calls;
mod clock;
mod grid;
mod headings;
mod printed;
mod read;
#[cfg(test)]
mod tests;
mod write;

pub use grid::is_workbook;
pub use read::{read_text, read_workbook};
pub use write::{conflicts, delays, timetable};
