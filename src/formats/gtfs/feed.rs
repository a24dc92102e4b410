//! The files of a feed, row by row.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use crate::formats::delimited::Rows;
use crate::formats::source::{Bundle, file_name};
use crate::inference::{Error, Progress, Result, folded};

/// How far down a file its header may be.
const TITLE_ROWS: usize = 20;
/// Any of them marks a feed, so that one which lacks the others is told so.
const MARKS: [&str; 3] = ["stop_times.txt", "trips.txt", "stops.txt"];

pub fn recognises(bundle: &Bundle<'_>) -> bool {
    bundle.files().any(|(_, path)| is_mark(path))
}

fn is_mark(path: &str) -> bool {
    MARKS.iter().any(|mark| file_name(path).eq_ignore_ascii_case(mark))
}

pub struct Feed<'a, 'b> {
    bundle: &'a mut Bundle<'b>,
    /// By name, in lower case.
    files: FxHashMap<String, usize>,
    progress: &'a Progress,
    /// The files outside the feed's own folder.
    pub stray: Vec<String>,
}

/// The cells of a row under the headings asked for.
pub struct Row<'a, const N: usize> {
    pub cells: [&'a str; N],
    pub line: usize,
    /// The share of the file that has been read.
    pub done: f32,
}

impl<'a, 'b> Feed<'a, 'b> {
    /// The feed is the folder with the most of a feed's files, and of those the one nearest the root.
    pub fn new(bundle: &'a mut Bundle<'b>, progress: &'a Progress) -> Result<Self> {
        let folder_of = |path: &str| path[..path.len() - file_name(path).len()].to_owned();
        let mut marks = BTreeMap::<_, usize>::new();
        for (_, path) in bundle.files().filter(|(_, path)| is_mark(path)) {
            *marks.entry(folder_of(path)).or_default() += 1;
        }
        let mut ranked: Vec<_> =
            marks.iter().map(|(folder, &count)| ((Reverse(count), folder.matches('/').count()), folder)).collect();
        ranked.sort();
        if let [(rank, first), (next, second), ..] = &ranked[..]
            && rank == next
        {
            return Err(Error::new(format!("it holds two feeds, in {first} and {second}; open one at a time")));
        }
        let (own, stray): (Vec<_>, Vec<_>) =
            bundle.files().partition(|(_, path)| ranked.first().is_some_and(|(_, folder)| **folder == folder_of(path)));
        let files = own.into_iter().map(|(number, path)| (file_name(path).to_lowercase(), number)).collect();
        let stray = stray.into_iter().map(|(_, path)| path.to_owned()).collect();
        Ok(Self { bundle, files, progress, stray })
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
        let text = self.bundle.text(number)?;
        read_rows(&text, columns, required, self.progress, each).map_err(|error| error.within(file))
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
    progress: &Progress,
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
        progress.check()?;
        let cells = positions.map(|position| position.map_or("", |position| rows.cell(position)));
        let result = if rows.cells().skip(width).any(|cell| !cell.is_empty()) {
            Err(Error::new("the row has more cells than the header; a cell with a comma in it needs quotation marks"))
        } else {
            each(Row { cells, line: rows.line(), done: rows.done() })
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
}
