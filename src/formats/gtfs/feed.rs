//! The files of a feed, row by row.

use rustc_hash::FxHashMap;

use crate::formats::delimited::Rows;
use crate::formats::source::{Bundle, file_name};
use crate::inference::{Error, Result, folded};

/// How far down a file its header may be.
const TITLE_ROWS: usize = 20;
/// Any of them marks a feed, so that one which lacks the others is told so.
const MARKS: [&str; 3] = ["stop_times.txt", "trips.txt", "stops.txt"];

pub fn recognises(bundle: &Bundle<'_>) -> bool {
    bundle.files().any(|(_, path)| MARKS.iter().any(|mark| file_name(path).eq_ignore_ascii_case(mark)))
}

pub struct Feed<'a> {
    bundle: Bundle<'a>,
    /// By name, in lower case.
    files: FxHashMap<String, usize>,
    /// Of guessed code pages.
    pub notes: Vec<String>,
}

/// The cells of a row under the headings asked for.
pub struct Row<'a, const N: usize> {
    pub cells: [&'a str; N],
    /// The share of the file that has been read.
    pub done: f32,
}

impl<'a> Feed<'a> {
    pub fn new(bundle: Bundle<'a>) -> Result<Self> {
        let mut files = FxHashMap::default();
        for (number, path) in bundle.files() {
            let name = file_name(path).to_lowercase();
            if let Some(other) = files.insert(name.clone(), number).filter(|_| MARKS.contains(&name.as_str())) {
                return Err(Error::new(format!(
                    "it holds two feeds, with {} and {path}; open one at a time",
                    bundle.path(other)
                )));
            }
        }
        Ok(Self { bundle, files, notes: Vec::new() })
    }

    pub fn has(&self, file: &str) -> bool {
        self.files.contains_key(file)
    }

    /// Calls `each` for every row. The file must have the first `required` of the columns.
    pub fn rows<const N: usize>(
        &mut self,
        file: &str,
        columns: [&str; N],
        required: usize,
        each: impl FnMut(Row<'_, N>) -> Result<()>,
    ) -> Result<()> {
        let number = *self.files.get(file).ok_or_else(|| Error::new(format!("the GTFS feed has no {file}")))?;
        let text = self.bundle.text(number, &mut self.notes)?;
        read_rows(&text, columns, required, each).map_err(|error| error.within(file))
    }

    /// As [`Self::rows`], but a feed may lack the file.
    pub fn optional_rows<const N: usize>(
        &mut self,
        file: &str,
        columns: [&str; N],
        required: usize,
        each: impl FnMut(Row<'_, N>) -> Result<()>,
    ) -> Result<()> {
        if self.has(file) { self.rows(file, columns, required, each) } else { Ok(()) }
    }
}

fn read_rows<const N: usize>(
    text: &str,
    columns: [&str; N],
    required: usize,
    mut each: impl FnMut(Row<'_, N>) -> Result<()>,
) -> Result<()> {
    let mut rows = Rows::new(text);
    let (mut positions, mut width) = ([None; N], 0);
    for _ in 0..TITLE_ROWS {
        if positions.iter().any(Option::is_some) || !rows.advance()? {
            break;
        }
        let header: Vec<_> = rows.cells().map(folded).collect();
        positions = columns.map(|column| header.iter().position(|own| *own == folded(column)));
        width = header.len();
    }
    if let Some(missing) = positions[..required].iter().position(Option::is_none).filter(|_| width > 0) {
        return Err(Error::new(format!("it has no column {}", columns[missing])));
    }
    while rows.advance()? {
        let cells = positions.map(|position| position.map_or("", |position| rows.cell(position)));
        let result = if rows.cells().skip(width).any(|cell| !cell.is_empty()) {
            Err(Error::new("the row has more cells than the header; a cell with a comma in it needs quotation marks"))
        } else {
            each(Row { cells, done: rows.done() })
        };
        result.map_err(|error| error.on_line(rows.line()))?;
    }
    Ok(())
}

/// Reads a whole number, also as a spreadsheet may write it: `3.0`.
pub fn whole(column: &str, cell: &str) -> Result<u32> {
    let digits = cell
        .split_once(['.', ','])
        .filter(|(_, zeros)| matches!(*zeros, "0" | "00"))
        .map_or(cell, |(digits, _)| digits);
    digits.parse().map_err(|_| Error::new(format!("{column} is \"{cell}\", which is not a whole number")))
}

/// The things of one file, by their ids.
pub struct Ids<T> {
    column: &'static str,
    pub all: FxHashMap<String, T>,
}

impl<T> Ids<T> {
    pub fn new(column: &'static str) -> Self {
        Self { column, all: FxHashMap::default() }
    }

    pub fn add(&mut self, id: &str, thing: T) -> Result<()> {
        match self.all.insert(id.into(), thing) {
            Some(_) => Err(Error::new(format!("the {} \"{id}\" is used twice", self.column))),
            None => Ok(()),
        }
    }

    pub fn get(&self, id: &str) -> Result<&T> {
        self.all.get(id).ok_or_else(|| Error::unknown(self.column, id, self.all.keys().map(String::as_str)))
    }
}
