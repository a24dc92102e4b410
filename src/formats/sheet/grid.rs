//! The cells of a sheet as text, whatever file they came from.

use std::io::Cursor;

use calamine::{DataRef, Reader, Xlsx};

use super::write::without_guard;
use crate::formats::delimited::Rows;
use crate::formats::limits::{self, at_most};
use crate::formats::source::Bundle;
use crate::inference::{Error, Result};

/// A row that is not blank.
#[derive(Clone, Debug)]
pub struct Row {
    /// As an editor or a spreadsheet counts.
    pub line: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty past the end of the row, or with no column.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", String::as_str)
    }

    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    pub fn locate(&self, column: usize, error: Error) -> Error {
        error.within(format_args!("column {}", column_name(column))).on_line(self.line)
    }
}

/// `A` to `Z`, then `AA`.
fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    if column < 26 { letter.into() } else { format!("{}{letter}", column_name(column / 26 - 1)) }
}

pub fn of_text(text: &str) -> Result<Vec<Row>> {
    let (mut rows, mut grid, mut cells) = (Rows::new(text), Vec::new(), 0);
    while rows.advance()? {
        cells += rows.cells().count();
        at_most("cells", cells, limits::CELLS)?;
        grid.push(Row { line: rows.line(), cells: rows.cells().map(|cell| without_guard(cell).into()).collect() });
    }
    Ok(grid)
}

pub fn is_workbook(bundle: &Bundle<'_>) -> bool {
    bundle.files().any(|(_, path)| path == "xl/workbook.xml")
}

/// Each sheet, with its name. Cells are streamed, since a stray one can make a sheet's extent vast.
pub fn of_workbook(mut bundle: Bundle<'_>) -> Result<Vec<(String, Vec<Row>)>> {
    let bytes = bundle.checked_archive()?;
    let damaged = |error| Error::new(format!("the workbook cannot be read: {error}"));
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let (mut sheets, mut cells) = (Vec::new(), 0);
    for name in worksheets.map(|sheet| sheet.name.clone()).collect::<Vec<_>>() {
        let (mut reader, mut grid) = (workbook.worksheet_cells_reader(&name).map_err(damaged)?, Vec::<Row>::new());
        while let Some(cell) = reader.next_cell().map_err(damaged)? {
            let (line, column, text) =
                (cell.get_position().0 as usize + 1, cell.get_position().1 as usize, text_of(cell.get_value()));
            if !text.is_empty() && grid.last().is_none_or(|row| row.line != line) {
                grid.push(Row { line, cells: Vec::new() });
            }
            let Some(row) = grid.last_mut().filter(|_| !text.is_empty()) else { continue };
            cells += (column + 1).saturating_sub(row.cells.len());
            at_most("cells", cells, limits::CELLS)?;
            row.cells.resize(row.cells.len().max(column + 1), String::new());
            row.cells[column] = text;
        }
        sheets.push((name, grid));
    }
    Ok(sheets)
}

fn text_of(value: &DataRef<'_>) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text.trim().into(),
        DataRef::SharedString(text) => text.trim().into(),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(value) => value.to_string(),
        // In days, with the many decimals that mark a spreadsheet's own time.
        DataRef::DateTime(time) => format!("{:.8}", time.as_f64()),
        DataRef::Error(error) => error.to_string(),
    }
}
