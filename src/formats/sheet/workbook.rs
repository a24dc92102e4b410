//! The sheets of an `.xlsx` workbook, as they look on the screen.
//!
//! `calamine` reads the values and the number formats. It does not tell which rows and columns are
//! hidden, so a second pass over each sheet's XML finds those, the merged cells and the formulas.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Cursor;
use std::ops::RangeInclusive;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx};

use super::grid::{Row, column_name};
use crate::formats::limits::{self, at_most};
use crate::formats::source::{Bundle, file_name};
use crate::formats::text::narrow;
use crate::formats::xml;
use crate::inference::{DAY, Error, Notes, Progress, Result};
use crate::railway::{Seconds, Time};

const WORKBOOK: &str = "xl/workbook.xml";
/// The columns that a sheet can have.
const COLUMNS: usize = 16_384;
/// A number of days above this is a date, and not a time.
const SERIAL_DATES: f64 = 1_000.0;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

pub struct Sheet {
    pub name: String,
    pub rows: Vec<Row>,
    /// The first formula whose result was not saved.
    pub unevaluated: Option<Error>,
}

pub fn recognises(bundle: &Bundle<'_>) -> bool {
    bundle.files().any(|(_, path)| path == WORKBOOK)
}

/// The sheets that are not hidden.
pub fn sheets(bundle: &mut Bundle<'_>, notes: &mut Notes, progress: &Progress) -> Result<Vec<Sheet>> {
    let mut workbook = Xlsx::new(Cursor::new(bundle.checked_archive()?)).map_err(damaged)?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == SheetType::WorkSheet).cloned();
    let (shown, hidden): (Vec<_>, Vec<_>) = worksheets.partition(|sheet| sheet.visible == SheetVisible::Visible);
    notes.skip("Hidden sheets", &hidden.into_iter().map(|sheet| sheet.name).collect::<Vec<_>>());
    let (files, mut sheets, mut cells) = (sheet_files(bundle)?, Vec::new(), 0);
    for name in shown.into_iter().map(|sheet| sheet.name) {
        let mut read = || {
            let layout = files.get(&name).map(|&file| Layout::of(&bundle.text(file)?)).transpose()?.unwrap_or_default();
            let mut rows = values(&mut workbook, &name, &mut cells, progress)?;
            layout.fill_merged(&mut rows, &mut cells)?;
            notes.skip(&format!("Hidden in sheet \"{name}\""), &layout.drop_hidden(&mut rows));
            Ok((rows, layout.unevaluated))
        };
        let (rows, unevaluated) = read().map_err(|error: Error| error.within(format_args!("sheet \"{name}\"")))?;
        sheets.push(Sheet { name, rows, unevaluated });
    }
    Ok(sheets)
}

fn damaged(error: calamine::XlsxError) -> Error {
    Error::new(format!("the workbook cannot be read: {error}"))
}

/// Each sheet's file in the bundle, by the sheet's name.
fn sheet_files(bundle: &mut Bundle<'_>) -> Result<BTreeMap<String, usize>> {
    let mut pairs = |path: &str, element: &str, [key, value]: [&str; 2]| {
        let (file, mut pairs) = (bundle.files().find(|(_, own)| *own == path).map(|(file, _)| file), BTreeMap::new());
        let text = file.map(|file| bundle.text(file)).transpose()?.unwrap_or_default();
        let read = xml::elements(&text, |own| {
            if own.name() == element {
                pairs.insert(own.attribute(key)?, own.attribute(value)?);
            }
            Ok(())
        });
        read.map(|()| pairs).map_err(|error| error.within(path))
    };
    let (ids, targets) = (
        pairs(WORKBOOK, "sheet", ["name", "id"])?,
        pairs("xl/_rels/workbook.xml.rels", "Relationship", ["id", "target"])?,
    );
    let file =
        |target: &String| bundle.files().find(|(_, path)| file_name(path) == file_name(target)).map(|(file, _)| file);
    Ok(ids.into_iter().filter_map(|(name, id)| Some((name, file(targets.get(&id)?)?))).collect())
}

/// Cells are streamed, since a stray one can make a sheet's extent vast. `cells` counts them.
fn values(workbook: &mut Workbook<'_>, sheet: &str, cells: &mut usize, progress: &Progress) -> Result<Vec<Row>> {
    let (mut reader, mut rows) = (workbook.worksheet_cells_reader(sheet).map_err(damaged)?, Vec::<Row>::new());
    while let Some((cell, style)) = reader.next_cell_with_style_id().map_err(damaged)? {
        let format = reader.styles().get(style).and_then(|style| style.number_format.as_ref());
        let text = shown(cell.get_value(), format.map_or("", |format| &format.format_code));
        let (line, column) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        if !text.is_empty() && rows.last().is_none_or(|row| row.number != line) {
            progress.check()?;
            rows.push(Row::new(line, Vec::new()));
        }
        if let Some(row) = rows.last_mut().filter(|_| !text.is_empty()) {
            set(row, column, text, cells)?;
        }
    }
    rows.sort_by_key(|row| row.number);
    Ok(rows)
}

fn set(row: &mut Row, column: usize, text: String, cells: &mut usize) -> Result<()> {
    *cells += (column + 1).saturating_sub(row.cells.len()).max(1);
    at_most("cells", *cells, limits::CELLS)?;
    row.cells.resize(row.cells.len().max(column + 1), String::new());
    row.cells[column] = text;
    Ok(())
}

fn shown(value: &DataRef<'_>, format: &str) -> String {
    match value {
        DataRef::Empty => String::new(),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => narrow(text.trim()).into(),
        DataRef::SharedString(text) => narrow(text.trim()).into(),
        DataRef::Int(number) => shown_number(*number as f64, format),
        DataRef::Float(number) => shown_number(*number, format),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(time) => shown_time(time, format),
        DataRef::Error(error) => error.to_string(),
    }
}

/// With the zeros that the format adds, so that 7.3 shown as `7.30` is a time. No digit is rounded away.
fn shown_number(number: f64, format: &str) -> String {
    let first = format.split(';').next().unwrap_or_default();
    let unquoted: String = first.split('"').step_by(2).collect::<String>().replace("\\.", "");
    let zeros = |part: &str| part.matches('0').count().min(15);
    let (whole, decimals) = unquoted.rsplit(']').next().unwrap_or_default().split_once('.').unwrap_or((&unquoted, ""));
    // Nine decimals hide the noise of a formula's arithmetic.
    let exact = format!("{number:.9}");
    let decimals =
        zeros(decimals).max(exact.trim_end_matches('0').split_once('.').map_or(0, |(_, digits)| digits.len()));
    let width = if whole.contains('[') { 0 } else { zeros(whole) } + decimals + usize::from(decimals > 0);
    format!("{number:0width$.decimals$}")
}

/// `07:05`, `2025-12-14 07:05` or `2025-12-14`.
fn shown_time(time: &ExcelDateTime, format: &str) -> String {
    let days = time.as_f64();
    let clock = |days: f64| Time((days * DAY as f64).round() as Seconds);
    if days.abs() < SERIAL_DATES {
        return clock(days).to_string();
    }
    // Past the year 9999, which no spreadsheet shows as a date.
    if !(0.0..2_958_466.0).contains(&days) {
        return days.to_string();
    }
    let (year, month, day, ..) = time.to_ymd_hms_milli();
    let date = format!("{year}-{month:02}-{day:02}");
    if days.fract() == 0.0 && !format.contains(['h', 'H']) { date } else { format!("{date} {}", clock(days.fract())) }
}

/// What a sheet's XML says beside the values. Lines count from 1, and columns from 0.
#[derive(Default)]
struct Layout {
    hidden_lines: BTreeSet<usize>,
    hidden_columns: Vec<RangeInclusive<usize>>,
    /// The line and the column of two opposite corners.
    merged: Vec<[(usize, usize); 2]>,
    unevaluated: Option<Error>,
}

impl Layout {
    fn of(text: &str) -> Result<Self> {
        let (mut layout, mut line, mut cell, mut formula) = (Self::default(), 0, None, None);
        xml::elements(text, |element| {
            let number = |name| element.attribute(name).map(|value| value.parse::<usize>().ok());
            let is_hidden = || element.attribute("hidden").map(|value| matches!(value.as_str(), "1" | "true"));
            match (element.parent, element.name()) {
                ("sheetData", "row") => {
                    line = number("r")?.unwrap_or(line + 1).min(u32::MAX as usize);
                    layout.hidden_lines.extend(is_hidden()?.then_some(line));
                }
                ("cols", "col") if is_hidden()? => {
                    let ends = number("min")?.zip(number("max")?);
                    layout.hidden_columns.extend(ends.map(|(min, max)| min.saturating_sub(1)..=max.saturating_sub(1)));
                    at_most("ranges of hidden columns", layout.hidden_columns.len(), COLUMNS)?;
                }
                ("row", "c") => {
                    layout.note_unevaluated(formula.take());
                    // A formula of text may well give an empty one.
                    cell = position(&element.attribute("r")?)
                        .filter(|_| element.attribute("t").is_ok_and(|kind| kind != "str"));
                }
                ("c", "f") => formula = cell,
                ("c", "v" | "is") if element.has_content => formula = None,
                ("mergeCells", "mergeCell") => {
                    let range = element.attribute("ref")?;
                    layout.merged.extend(
                        range.split_once(':').and_then(|(first, last)| Some([position(first)?, position(last)?])),
                    );
                }
                _ => {}
            }
            Ok(())
        })?;
        layout.note_unevaluated(formula);
        Ok(layout)
    }

    fn note_unevaluated(&mut self, formula: Option<(usize, usize)>) {
        let Some((line, column)) = formula.filter(|_| self.unevaluated.is_none()) else { return };
        if !self.hidden_lines.contains(&line) && !self.is_hidden(column) {
            let cause =
                "the formula has no stored value; open the workbook in a spreadsheet program, and save it again";
            self.unevaluated = Some(Row::new(line, Vec::new()).locate(column, Error::new(cause)));
        }
    }

    fn is_hidden(&self, column: usize) -> bool {
        self.hidden_columns.iter().any(|range| range.contains(&column))
    }

    /// A merged cell holds for all that it covers. A title, which is alone in its row, stays one cell.
    fn fill_merged(&self, rows: &mut [Row], cells: &mut usize) -> Result<()> {
        for &[(top, left), (bottom, right)] in &self.merged {
            let Ok(first) = rows.binary_search_by_key(&top, |row| row.number) else { continue };
            let text = rows[first].cell(left).to_owned();
            if text.is_empty() || rows[first].filled().nth(1).is_none() {
                continue;
            }
            for row in rows[first..].iter_mut().take_while(|row| row.number <= bottom) {
                // A long text counts for the memory that its copies take.
                (left..=right).try_for_each(|column| {
                    *cells += text.len() / size_of::<String>();
                    set(row, column, text.clone(), cells)
                })?;
            }
        }
        Ok(())
    }

    /// Returns the hidden rows and columns that had anything in them.
    fn drop_hidden(&self, rows: &mut Vec<Row>) -> Vec<String> {
        let mut places: Vec<_> =
            rows.extract_if(.., |row| self.hidden_lines.contains(&row.number)).map(|row| row.place()).collect();
        let width = rows.iter().map(|row| row.cells.len()).max().unwrap_or(0);
        for column in (0..width.min(COLUMNS)).filter(|&column| self.is_hidden(column)) {
            let emptied = rows.iter_mut().filter_map(|row| row.cells.get_mut(column)).map(std::mem::take);
            places.extend(
                (emptied.filter(|cell| !cell.is_empty()).count() > 0)
                    .then(|| format!("column {}", column_name(column))),
            );
        }
        rows.retain(|row| row.filled().next().is_some());
        places
    }
}

/// The line and the column of `C7`.
fn position(reference: &str) -> Option<(usize, usize)> {
    let (letters, digits) = reference.split_at(reference.find(|character: char| !character.is_ascii_uppercase())?);
    let column = letters.bytes().take(4).fold(0, |column, letter| column * 26 + usize::from(letter - b'A') + 1);
    Some((digits.parse().ok()?, column.checked_sub(1).filter(|&column| column < COLUMNS)?))
}
