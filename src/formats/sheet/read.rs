//! The trips of one or more sheets, as a timetable.

use super::collector::Collector;
use super::grid::{self, Row};
use super::workbook::{self, Sheet};
use super::{calls, printed, tables};
use crate::formats::options::ImportOptions;
use crate::formats::source::Bundle;
use crate::inference::{Error, Result, Timetable};

pub fn read_text(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let mut collector = Collector::new(&options.progress);
    if add_sheet(&mut collector, &grid::of_text(text, &options.progress)?)? {
        collector.finish()
    } else {
        Err(no_timetable())
    }
}

pub fn read_workbook(bundle: &mut Bundle<'_>, options: &ImportOptions) -> Result<Timetable> {
    let (mut collector, mut others, mut suspect) = (Collector::new(&options.progress), Vec::new(), None);
    for Sheet { name, rows, unevaluated } in
        workbook::sheets(bundle, &mut collector.timetable.notes, &options.progress)?
    {
        let located = |error: Error| error.within(format_args!("sheet \"{name}\""));
        match (add_sheet(&mut collector, &rows), unevaluated) {
            (Ok(true), None) => {}
            (Ok(false), unevaluated) => {
                suspect = suspect.or(unevaluated.map(located));
                others.extend((!rows.is_empty()).then_some(name));
            }
            (Err(error), _) if error.is_cancelled() => return Err(error),
            (_, Some(error)) | (Err(error), None) => return Err(located(error)),
        }
    }
    collector.timetable.notes.skip("Sheets with no timetable", &others);
    if collector.timetable.trips.is_empty() { Err(suspect.unwrap_or_else(no_timetable)) } else { collector.finish() }
}

/// Returns whether the sheet has a timetable.
fn add_sheet(collector: &mut Collector, rows: &[Row]) -> Result<bool> {
    let before = collector.timetable.trips.len();
    if let Some(header) = calls::header(rows) {
        calls::read(collector, &rows[header], &rows[header + 1..])?;
    } else {
        for table in tables::find(rows)? {
            match tables::column_of_trains(table) {
                Some(names) => printed::read(collector, &grid::transposed(table, names)?)?,
                None => printed::read(collector, table)?,
            }
        }
    }
    Ok(collector.timetable.trips.len() > before)
}

fn no_timetable() -> Error {
    Error::new(
        "it holds no timetable. A spreadsheet needs the columns train, station, arrival and departure, or else a table \
         of stations against trains",
    )
    .of_no_format()
}
