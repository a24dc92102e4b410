//! The cells of a sheet as text, whatever file they came from.

use std::sync::Arc;

use super::write::without_guard;
use crate::formats::delimited::Rows;
use crate::formats::limits::{self, at_most};
use crate::formats::text::narrow;
use crate::inference::{Error, Progress, Result};

/// A row that is not blank, or a column of a table that has been transposed.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// A row's line, as an editor or a spreadsheet counts, or a column's number from 0.
    pub number: usize,
    pub cells: Vec<String>,
    /// For a column, the line of each cell.
    lines: Option<Arc<[usize]>>,
}

impl Row {
    pub fn new(line: usize, cells: Vec<String>) -> Self {
        Self { number: line, cells, lines: None }
    }

    /// Empty past the end of the row, or with no column.
    pub fn cell(&self, column: impl Into<Option<usize>>) -> &str {
        column.into().and_then(|column| self.cells.get(column)).map_or("", String::as_str)
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> + Clone {
        self.cells.iter().map(String::as_str).enumerate().filter(|(_, cell)| !cell.is_empty())
    }

    /// The line of the file that a cell is on.
    pub fn line_of(&self, column: usize) -> usize {
        self.lines.as_ref().and_then(|lines| lines.get(column).copied()).unwrap_or(self.number)
    }

    /// `line 7`, or `column C`.
    pub fn place(&self) -> String {
        if self.lines.is_some() {
            format!("column {}", column_name(self.number))
        } else {
            format!("line {}", self.number)
        }
    }

    /// Adds a cell's line and column in the file to an error.
    pub fn locate(&self, column: usize, error: Error) -> Error {
        let name = column_name(if self.lines.is_some() { self.number } else { column });
        error.within(format_args!("column {name}")).on_line(self.line_of(column))
    }
}

/// `A` to `Z`, then `AA`.
pub fn column_name(column: usize) -> String {
    let letter = char::from(b'A' + (column % 26) as u8);
    if column < 26 { letter.into() } else { format!("{}{letter}", column_name(column / 26 - 1)) }
}

/// The rows of CSV or TSV.
pub fn of_text(text: &str, progress: &Progress) -> Result<Vec<Row>> {
    let (mut rows, mut grid, mut cells) = (Rows::new(text), Vec::new(), 0);
    while rows.advance()? {
        progress.check()?;
        cells += rows.cells().count();
        at_most("cells", cells, limits::CELLS)?;
        grid.push(Row::new(rows.line(), rows.cells().map(|cell| narrow(without_guard(cell)).into()).collect()));
    }
    Ok(grid)
}

/// The columns that are not blank as rows, with column `first` ahead of the others.
pub fn transposed(rows: &[Row], first: usize) -> Result<Vec<Row>> {
    let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
    at_most("cells", width * rows.len(), limits::CELLS)?;
    let lines: Arc<[usize]> = rows.iter().map(|row| row.number).collect();
    let column = |number| Row {
        number,
        cells: rows.iter().map(|row| row.cell(number).into()).collect(),
        lines: Some(Arc::clone(&lines)),
    };
    let order = [first].into_iter().chain((0..width).filter(|&other| other != first));
    Ok(order.map(column).filter(|row| row.number == first || row.filled().next().is_some()).collect())
}
