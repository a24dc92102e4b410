//! The shape of a printed timetable: stations down the side, and trains across the top.

use super::clock::Clock;
use super::collector::{Collector, Draft, distance, name};
use super::grid::Row;
use super::headings::{Role, is_blank};
use crate::inference::{DAY, Error, Result, StationId, Visit};
use crate::railway::Time;

pub fn read(collector: &mut Collector, rows: &[Row]) -> Result<()> {
    let Some(first) = header(rows)? else { return Ok(()) };
    let labels = label_column(&rows[first + 1..]);
    // A second table, often for the other direction, starts as the first does.
    let starts_table = |row: &Row| {
        let is_name = |cell| !is_clock_time(cell) && !is_blank(cell) && Marker::of(cell).is_none();
        let alike = row.cell(labels) == rows[first].cell(labels) && row.filled().all(|(_, cell)| is_name(cell));
        alike || (row.filled().count() > 1 && names_table(row))
    };
    for table in rows[first..].chunk_by(|before, row| !starts_table(row) || before.line == rows[first].line) {
        Table::new(collector, &table[0], &table[1..])?.read(collector)?;
    }
    Ok(())
}

fn names_table(row: &Row) -> bool {
    row.filled().take(2).any(|(_, cell)| matches!(Role::of(cell), Some(Role::Station | Role::Train)))
}

/// Not bare digits, which may be a train's number.
fn is_clock_time(cell: &str) -> bool {
    cell.contains([':', '.', ',', 'h']) && Clock::is_time(cell)
}

/// The row of the trains' names, if the sheet has such a table.
fn header(rows: &[Row]) -> Result<Option<usize>> {
    let labelled =
        |row: &Row| row.filled().count() > 1 && row.filled().any(|(_, cell)| cell.chars().any(char::is_alphabetic));
    let has = |row: &Row, time: fn(&str) -> bool| {
        labelled(row) && !names_table(row) && row.filled().any(|(_, cell)| time(cell))
    };
    let timed = rows.iter().position(|row| has(row, is_clock_time));
    let Some(timed) = timed.or_else(|| rows.iter().position(|row| has(row, |cell| cell.parse::<Time>().is_ok())))
    else {
        return Ok(None);
    };
    let above = &rows[..timed];
    let reaches_trains = |row: &Row| {
        let describes =
            row.filled().next().is_some_and(|(_, cell)| matches!(Role::of(cell), Some(Role::Class | Role::Platform)));
        row.filled().any(|(column, _)| column > label_column(&rows[timed..])) && !describes
    };
    let header = above
        .iter()
        .position(|row| names_table(row) && reaches_trains(row))
        .or_else(|| above.iter().rposition(reaches_trains));
    let unnamed =
        || Error::new("no row above these times names the trains, or heads columns as train, station and departure");
    header.map(Some).ok_or_else(|| unnamed().on_line(rows[timed].line))
}

/// The first column with words in it.
fn label_column(rows: &[Row]) -> usize {
    let words =
        |row: &Row| row.filled().find(|(_, cell)| cell.chars().any(char::is_alphabetic)).map(|(column, _)| column);
    rows.iter().take(3).filter_map(words).min().unwrap_or(0)
}

/// What a row's times are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Marker {
    Arrival,
    Departure,
    Pass,
    Platform,
}

impl Marker {
    fn of(word: &str) -> Option<Self> {
        match (word.trim_matches(['(', ')', '.']).to_lowercase().as_str(), Role::of(word)) {
            ("a" | "an", _) | (_, Some(Role::Arrival)) => Some(Self::Arrival),
            ("d" | "ab", _) | (_, Some(Role::Departure)) => Some(Self::Departure),
            (_, Some(Role::Pass)) => Some(Self::Pass),
            (_, Some(Role::Platform)) => Some(Self::Platform),
            _ => None,
        }
    }

    /// Takes the marker off `Reading dep`, but not off `Station A` or `Khyber Pass`.
    fn split(label: &str) -> (&str, Option<Self>) {
        let (station, word) = label.rsplit_once(' ').unwrap_or(("", label));
        let plain = word.len() > 2
            && Self::of(word)
                .is_some_and(|marker| station.is_empty() || matches!(marker, Self::Arrival | Self::Departure));
        match Self::of(word).filter(|_| plain || (!station.is_empty() && word == word.to_lowercase())) {
            Some(marker) => (station.trim_end(), Some(marker)),
            None => (label, None),
        }
    }
}

/// The rows of one station.
struct Band<'a> {
    station: StationId,
    distance: Option<f64>,
    rows: Vec<(&'a Row, Option<Marker>)>,
}

struct Table<'a> {
    header: &'a Row,
    classes: Option<&'a Row>,
    trains: Vec<usize>,
    bands: Vec<Band<'a>>,
}

impl<'a> Table<'a> {
    fn new(collector: &mut Collector, header: &'a Row, rows: &'a [Row]) -> Result<Self> {
        let role = |(column, cell)| Some((column, Role::of(cell)?));
        let post = header.filled().filter_map(role).find(|(_, role)| role.metres().is_some());
        let labels =
            header.filled().filter_map(role).find(|(_, role)| *role == Role::Station).map(|(column, _)| column);
        let labels = labels.unwrap_or_else(|| label_column(rows));
        let holds_markers = |column: &usize| rows.iter().any(|row| Marker::of(row.cell(*column)).is_some());
        let markers = (labels + 1..=labels + 2).find(holds_markers);
        let is_train =
            |column: usize| column > labels && ![post.map(|(column, _)| column), markers].contains(&Some(column));

        let trains = header.filled().map(|(column, _)| column).filter(|&column| is_train(column)).collect();
        let mut table = Self { header, classes: None, trains, bands: Vec::new() };
        for row in rows {
            let (label, marker) = Marker::split(row.cell(labels));
            let marker = marker.or(Marker::of(row.cell(markers)));
            let cells = || row.filled().filter(|&(column, cell)| is_train(column) && !is_blank(cell));
            let has_digits =
                cells().any(|(_, cell)| cell.starts_with(|first: char| first.is_ascii_digit() || "(-".contains(first)));
            if Role::of(label) == Some(Role::Class) {
                table.classes = Some(row);
            } else if marker != Some(Marker::Platform) && !has_digits && cells().next().is_some() {
                collector.remarks.push(format!("line {}", row.line));
            } else if let Some((column, _)) = cells().find(|&(column, _)| header.cell(column).is_empty()) {
                return Err(
                    row.locate(column, Error::new(format!("line {} names no train for this column", header.line)))
                );
            } else {
                table.add_row(collector, row, label, marker, distance(row, post)?)?;
            }
        }
        Ok(table)
    }

    fn add_row(
        &mut self,
        collector: &mut Collector,
        row: &'a Row,
        label: &str,
        marker: Option<Marker>,
        distance: Option<f64>,
    ) -> Result<()> {
        let station = (!label.is_empty()).then(|| collector.station(label));
        match (self.bands.last_mut(), station) {
            (Some(band), _) if station.is_none_or(|station| station == band.station) => {
                band.distance = band.distance.or(distance);
                band.rows.push((row, marker));
            }
            (_, Some(station)) => self.bands.push(Band { station, distance, rows: vec![(row, marker)] }),
            (_, None) if marker == Some(Marker::Platform) => collector.remarks.push(format!("line {}", row.line)),
            (_, None) => return Err(Error::new("the row names no station").on_line(row.line)),
        }
        Ok(())
    }

    fn read(&self, collector: &mut Collector) -> Result<()> {
        let rows =
            self.bands.iter().flat_map(|band| &band.rows).filter(|(_, marker)| *marker != Some(Marker::Platform));
        let clock = Clock::of(
            rows.flat_map(|(row, _)| row.filled().filter(|(column, _)| self.trains.binary_search(column).is_ok()))
                .map(|(_, cell)| cell),
        );
        for &column in &self.trains {
            let mut visits = self.visits(&clock, column, false)?;
            if runs_upwards(&visits) {
                visits = self.visits(&clock, column, true)?;
                visits.reverse();
            }
            let (name, class) = (self.header.cell(column), self.classes.map_or("", |row| row.cell(column)));
            if visits.is_empty() {
                collector.timetable.notes.skip("A train with no times", &[name]);
            } else {
                collector.add(Draft { name, class, visits, ..Draft::default() })?;
            }
        }
        Ok(())
    }

    /// From the top down, between the train's first time and its last.
    fn visits(&self, clock: &Clock<'_>, column: usize, upwards: bool) -> Result<Vec<(usize, Visit)>> {
        let mut visits =
            self.bands.iter().map(|band| band.visit(clock, column, upwards)).collect::<Result<Vec<_>>>()?;
        visits.truncate(visits.iter().rposition(|(_, visit)| visit.times.is_some()).map_or(0, |last| last + 1));
        Ok(visits.into_iter().skip_while(|(_, visit)| visit.times.is_none()).collect())
    }
}

/// Whether the times mostly get earlier down the column, midnight or not.
fn runs_upwards(visits: &[(usize, Visit)]) -> bool {
    let times: Vec<_> = visits.iter().filter_map(|(_, visit)| visit.times).map(|(arrival, _)| arrival).collect();
    let step = |two: &[Time]| match two[1] - two[0] {
        step if two[0].max(two[1]).0 >= DAY => step.signum(),
        step if step.abs() > DAY / 2 => -step.signum(),
        step => step.signum(),
    };
    times.windows(2).map(step).sum::<i64>() < 0
}

impl Band<'_> {
    fn visit(&self, clock: &Clock<'_>, column: usize, upwards: bool) -> Result<(usize, Visit)> {
        let mut visit = Visit { distance: self.distance, ..Visit::passing(self.station) };
        let mut times = Vec::new();
        for &(row, marker) in self.rows.iter().filter(|(row, _)| !is_blank(row.cell(column))) {
            let cell = row.cell(column);
            if marker == Some(Marker::Platform) {
                visit.platform = name(cell);
                continue;
            }
            // Working timetables write a passing time as 07/05, or in brackets.
            let bracketed = cell.strip_prefix('(').and_then(|rest| rest.strip_suffix(')')).map(str::to_owned);
            let passing = bracketed.or_else(|| (cell.matches('/').count() == 1).then(|| cell.replace('/', ":")));
            visit.stops |= passing.is_none() && marker != Some(Marker::Pass);
            let time = clock.read(passing.as_deref().unwrap_or(cell)).map_err(|error| row.locate(column, error))?;
            times.push((row.line, marker, time));
        }
        if upwards {
            times.reverse();
        }
        times.sort_by_key(|&(_, marker, _)| marker != Some(Marker::Arrival));
        visit.times = times.first().zip(times.last()).map(|(first, last)| (first.2, last.2));
        Ok((times.first().map_or(self.rows[0].0.line, |first| first.0), visit))
    }
}
