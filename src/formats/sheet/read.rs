//! The trips of one or more sheets, as a timetable.

use super::collector::Collector;
use super::grid::{self, Row};
use super::{calls, printed};
use crate::formats::source::Bundle;
use crate::inference::{Error, Result, Timetable};

pub fn read_text(text: &str) -> Result<Timetable> {
    let mut collector = Collector::default();
    if add_sheet(&mut collector, &grid::of_text(text)?)? { collector.finish() } else { Err(no_timetable()) }
}

pub fn read_workbook(bundle: Bundle<'_>) -> Result<Timetable> {
    let (mut collector, mut others) = (Collector::default(), Vec::new());
    for (name, rows) in grid::of_workbook(bundle)? {
        let found = add_sheet(&mut collector, &rows).map_err(|error| error.within(format_args!("sheet \"{name}\"")))?;
        others.extend((!found && !rows.is_empty()).then_some(name));
    }
    collector.timetable.notes.skip("Sheets with no timetable", &others);
    if collector.timetable.trips.is_empty() { Err(no_timetable()) } else { collector.finish() }
}

fn no_timetable() -> Error {
    Error::new(
        "it holds no timetable. A spreadsheet needs the columns train, station, arrival and departure, or else \
         stations down the side and trains across the top. Stairway also reads GTFS, CIF, DISPLIB and its own files",
    )
}

/// Returns whether the sheet has a timetable.
fn add_sheet(collector: &mut Collector, rows: &[Row]) -> Result<bool> {
    let before = collector.timetable.trips.len();
    match calls::header(rows) {
        Some(header) => calls::read(collector, &rows[header], &rows[header + 1..])?,
        None => printed::read(collector, rows)?,
    }
    Ok(collector.timetable.trips.len() > before)
}
