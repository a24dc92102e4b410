//! Finding the printed tables in a sheet, and which way round each one is.

use super::clock::Clock;
use super::grid::Row;
use super::headings::{Marker, Role, is_blank};
use crate::inference::{Error, Result};
use crate::railway::Time;

/// How far down a sheet a heading may be, and still make all above it a title.
const TITLE_ROWS: usize = 30;

/// Each table, from its header on. A second one, often for the other direction, starts as the first does.
pub fn find(rows: &[Row]) -> Result<Vec<&[Row]>> {
    let Some(first) = header(rows)? else { return Ok(Vec::new()) };
    let labels = label_column(&rows[first + 1..]);
    let starts_table = |row: &Row| {
        let is_name = |cell| !is_clock_time(cell) && !is_blank(cell) && Marker::of(cell).is_none();
        let alike = row.cell(labels) == rows[first].cell(labels) && row.filled().all(|(_, cell)| is_name(cell));
        (alike || names_table(row)) && row.filled().any(|(column, _)| column > labels) && !is_marker_row(row)
    };
    // A header may take several rows.
    let is_headed = |before: &Row| before.number == rows[first].number || names_table(before);
    Ok(rows[first..].chunk_by(|before, row| !starts_table(row) || is_headed(before)).collect())
}

/// Whether it starts with a heading such as `Station` or `Train`.
fn names_table(row: &Row) -> bool {
    row.filled().take(2).any(|(_, cell)| matches!(Role::of(cell), Some(Role::Station | Role::Train)))
}

/// Whether it only says which columns are arrivals and which departures.
pub fn is_marker_row(row: &Row) -> bool {
    let mut markers =
        row.filled().map(|(_, cell)| cell).filter(|&cell| Marker::of(cell).is_some() || Role::of(cell).is_none());
    // Stations may well be called A and D.
    markers.clone().count() > 1 && markers.all(|cell| Marker::of(cell).is_some() && !matches!(cell, "A" | "D"))
}

/// Not bare digits, which may be a train's number.
fn is_clock_time(cell: &str) -> bool {
    cell.contains([':', '.', ',', 'h', '時']) && Clock::is_time(cell)
}

/// The first row of the first table, if the sheet has one.
fn header(rows: &[Row]) -> Result<Option<usize>> {
    let has_words = |row: &Row| row.filled().any(|(_, cell)| cell.chars().any(char::is_alphabetic));
    let has = |row: &Row, time: fn(&str) -> bool| !names_table(row) && row.filled().skip(1).any(|(_, cell)| time(cell));
    let first_timed = |from: usize| {
        let bare = |row: &Row| has_words(row) && has(row, |cell| cell.parse::<Time>().is_ok());
        let found = rows[from..].iter().position(|row| has(row, is_clock_time));
        found.or_else(|| rows[from..].iter().position(bare)).map(|found| from + found)
    };
    // A title may hold something like a time, such as a date.
    let heading = rows.iter().take(TITLE_ROWS).position(|row| names_table(row) && row.filled().count() > 1);
    let is_title = |timed: usize, heading: usize| timed < heading && !has(&rows[timed + 1], is_clock_time);
    let timed = match (first_timed(0), heading) {
        (Some(timed), Some(heading)) if is_title(timed, heading) => first_timed(heading),
        (timed, _) => timed,
    };
    let Some(timed) = timed else { return Ok(None) };
    let (above, labels) = (&rows[..timed], label_column(&rows[timed..]));
    let reaches_trains = |row: &Row| {
        let describes =
            row.filled().next().is_some_and(|(_, cell)| matches!(Role::of(cell), Some(Role::Class | Role::Platform)));
        row.filled().any(|(column, cell)| column > labels && Role::of(cell) != Some(Role::Distance))
            && !describes
            && !is_marker_row(row)
    };
    let header = above
        .iter()
        .position(|row| names_table(row) && reaches_trains(row))
        .or_else(|| above.iter().rposition(reaches_trains));
    let unnamed =
        || Error::new("no row above these times names the trains, or heads columns as train, station and departure");
    header.map(Some).ok_or_else(|| unnamed().on_line(rows[timed].number))
}

/// The first column with words in it, or else with anything.
pub fn label_column(rows: &[Row]) -> usize {
    let is_word = |cell: &str| {
        cell.chars().any(char::is_alphabetic) && !is_blank(cell) && !cell.contains(':') && !Clock::is_time(cell)
    };
    let first = |wanted: &dyn Fn(&str) -> bool| {
        let rows = rows.iter().filter(|row| !is_marker_row(row)).take(3);
        rows.filter_map(|row| row.filled().find(|(_, cell)| wanted(cell) && Role::of(cell) != Some(Role::Distance)))
            .map(|(column, _)| column)
            .min()
    };
    first(&is_word).or_else(|| first(&|_| true)).unwrap_or(0)
}

/// The column of the trains' names, if the trains are the rows and the stations run across the top.
///
/// `Train` in the corner may head either the row or the column. Trains' names mostly have digits, and
/// stations' do not; where that settles nothing, it heads the column.
pub fn column_of_trains(table: &[Row]) -> Option<usize> {
    let (header, body) = (&table[0], table[1..].iter().filter(|row| !is_marker_row(row)));
    let headed = |role| header.filled().find(|(_, cell)| Role::of(cell) == Some(role)).map(|(column, _)| column);
    let names = headed(Role::Train).unwrap_or_else(|| label_column(&table[1..]));
    let has_markers = |row: &Row| {
        Marker::split(row.cell(names)).1.is_some() || (1..=2).any(|right| Marker::of(row.cell(names + right)).is_some())
    };
    if headed(Role::Station).or(headed(Role::Distance)).is_some() || body.clone().any(has_markers) {
        return None;
    }
    let numbered = |cells: Vec<&str>| {
        let names = || cells.iter().filter(|cell| !cell.is_empty() && Role::of(cell).is_none());
        names().filter(|cell| cell.contains(char::is_numeric)).count() as f64 / names().count().max(1) as f64
    };
    let across = || header.filled().filter(|&(column, _)| column > names).map(|(_, cell)| cell);
    let (top, side) = (numbered(across().collect()), numbered(body.map(|row| row.cell(names)).collect()));
    let are_trains = match headed(Role::Train) {
        Some(_) => side >= top && !across().all(|cell| cell.starts_with(char::is_numeric)),
        None => side == 1.0 && top == 0.0,
    };
    are_trains.then_some(names)
}
