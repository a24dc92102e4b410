//! The shape with a row for each call.

use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::collector::{Collector, Draft, name};
use super::distances::{self, Distances};
use super::grid::Row;
use super::headings::{Role, is_blank};
use crate::formats::delimited::decimal;
use crate::inference::{DAY, Error, Result, Visit, location, mode_name};
use crate::railway::{Mode, Time};

/// How far down a sheet its header may be.
const TITLE_ROWS: usize = 30;
const TIMES: [Role; 3] = [Role::Arrival, Role::Departure, Role::Pass];

/// The row that heads a column of times, and one of trains or stations.
pub fn header(rows: &[Row]) -> Option<usize> {
    rows.iter().take(TITLE_ROWS).position(|row| {
        let count = |role| row.filled().filter(|(_, cell)| Role::of(cell) == Some(role)).count();
        let (times, names) = (TIMES.map(count), [Role::Train, Role::Station].map(count));
        // A printed table may have a pair of columns under each train or station.
        let is_printed = row.filled().any(|(_, cell)| cell.parse::<Time>().is_ok())
            || (names.contains(&0) && times.iter().any(|&count| count > 1));
        times != [0; 3] && names != [0; 2] && !is_printed
    })
}

struct Columns {
    roles: Vec<Option<Role>>,
}

impl Columns {
    fn of(header: &Row, rows: &[Row]) -> Result<Self> {
        let columns = Self { roles: header.cells.iter().map(|cell| Role::of(cell)).collect() };
        for (column, role) in columns.roles.iter().enumerate() {
            // A class or a distance may go by several names, and a merged cell fills several columns.
            if let Some(first) = role
                .filter(|&role| role != Role::Class && role != Role::Distance)
                .and_then(|role| columns.find(role))
                .filter(|&first| first < column && rows.iter().any(|row| row.cell(first) != row.cell(column)))
            {
                let cause = format!(
                    "\"{}\" and \"{}\" mean the same; remove or rename one",
                    header.cell(first),
                    header.cell(column)
                );
                return Err(header.locate(column, Error::new(cause)));
            }
        }
        match [(Role::Train, "train"), (Role::Station, "station")]
            .into_iter()
            .find(|(role, _)| columns.find(*role).is_none())
        {
            Some((_, missing)) => Err(Error::new(format!("no column is headed \"{missing}\"")).on_line(header.number)),
            None => Ok(columns),
        }
    }

    fn find(&self, role: Role) -> Option<usize> {
        self.roles.iter().position(|own| *own == Some(role))
    }

    fn cell<'a>(&self, row: &'a Row, role: Role) -> &'a str {
        row.cell(self.find(role))
    }

    /// Reads a cell that is not blank.
    fn parse<T>(&self, row: &Row, role: Role, read: impl Fn(&str) -> Result<T>) -> Result<Option<T>> {
        let column = self.find(role).filter(|&column| !is_blank(row.cell(column)));
        column.map(|column| read(row.cell(column)).map_err(|error| row.locate(column, error))).transpose()
    }
}

pub fn read(collector: &mut Collector, header: &Row, rows: &[Row]) -> Result<()> {
    let mut columns = Columns::of(header, rows)?;

    let (mut trains, mut numbers, mut current) = (Vec::<(&str, Vec<&Row>)>::new(), FxHashMap::default(), None);
    for row in rows.iter().filter(|row| row.cells != header.cells) {
        if row.filled().any(|(column, _)| column >= header.cells.len()) {
            let cause = "the row has more cells than the header; a cell with a comma in it needs quotation marks";
            return Err(Error::new(cause).on_line(row.number));
        }
        // A blank name continues the train above, as a merged cell does.
        let train = columns.cell(row, Role::Train);
        if !train.is_empty() {
            current = Some(*numbers.entry(train).or_insert_with(|| {
                trains.push((train, Vec::new()));
                trains.len() - 1
            }));
        }
        match (current, columns.cell(row, Role::Station)) {
            (_, "") if TIMES.iter().all(|&role| columns.cell(row, role).is_empty()) => {
                collector.remarks.push(row.place());
            }
            (_, "") => return Err(Error::new("the row has a time, but no station").on_line(row.number)),
            (None, _) => return Err(Error::new("the row names no train").on_line(row.number)),
            (Some(train), _) => trains[train].1.push(row),
        }
    }
    trains.retain(|(_, rows)| !rows.is_empty());
    let clock = Clock::of(rows.iter().flat_map(|row| TIMES.map(|role| columns.cell(row, role))));
    if columns.find(Role::Distance).is_none()
        && let Some(column) =
            (0..columns.roles.len()).find(|&column| holds_distances(&columns, header, column, &trains, &clock))
    {
        collector.timetable.notes.assume("A column is read as distances", &[header.cell(column)]);
        columns.roles[column] = Some(Role::Distance);
    }
    let unused = header.filled().filter(|&(column, _)| columns.roles[column].is_none()).map(|(_, cell)| cell);
    collector.timetable.notes.skip("Columns that are not read", &unused.collect::<Vec<_>>());
    let read = |column| distances::read(header.cell(column), trains.iter().flat_map(|(_, rows)| rows).copied(), column);
    let distances = columns.find(Role::Distance).map(read).transpose()?.unwrap_or_default();
    for (name, rows) in trains {
        let draft = draft(collector, &columns, &clock, &distances, name, rows)?;
        collector.add(draft)?;
    }
    Ok(())
}

/// Whether a column with no known heading has a post for each call, at which trains have believable speeds.
fn holds_distances(
    columns: &Columns,
    header: &Row,
    column: usize,
    trains: &[(&str, Vec<&Row>)],
    clock: &Clock<'_>,
) -> bool {
    /// In m/s.
    const SPEEDS: std::ops::Range<f64> = 3.0..100.0;
    let unit = distances::unit(header.cell(column));
    let time = |row: &Row| TIMES.iter().find_map(|&role| clock.read(columns.cell(row, role)).ok());
    let speed = |rows: &[&Row]| {
        let posts = distances::as_posts(rows.iter().map(|row| row.cell(column)))?;
        let run = (time(rows[rows.len() - 1])? - time(rows[0])?).rem_euclid(DAY);
        Some((posts.last()? - posts[0]).abs() * unit.unwrap_or(1_000.0) / run as f64)
    };
    // Station codes may rise along the line too, but have no decimals and do not start at 0.
    let measures = || {
        trains
            .iter()
            .flat_map(|(_, rows)| rows)
            .any(|row| row.cell(column) == "0" || row.cell(column).contains(['.', ',']))
    };
    columns.roles[column].is_none()
        && trains.iter().all(|(_, rows)| speed(rows).is_some_and(|speed| SPEEDS.contains(&speed)))
        && (unit.is_some() || measures())
}

fn draft<'a>(
    collector: &mut Collector,
    columns: &Columns,
    clock: &Clock<'_>,
    distances: &Distances,
    name: &'a str,
    rows: Vec<&'a Row>,
) -> Result<Draft<'a>> {
    let any = |role| rows.iter().map(|row| columns.cell(row, role)).find(|cell| !cell.is_empty()).unwrap_or_default();
    let (mut visits, mut place) = (Vec::new(), f64::MIN);
    for row in &rows {
        place = columns.parse(row, Role::Sequence, decimal)?.unwrap_or(place);
        visits.push((
            place,
            (
                row.number,
                Visit { distance: distances.get(&row.number).copied(), ..visit(collector, columns, clock, row)? },
            ),
        ));
    }
    visits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let visits = visits.into_iter().map(|(_, visit)| visit).collect();
    let mode =
        [Mode::Metro, Mode::Tram].into_iter().find(|&mode| any(Role::Mode).eq_ignore_ascii_case(mode_name(mode)));
    Ok(Draft {
        name,
        class: any(Role::Class),
        mode: mode.unwrap_or_default(),
        forms: any(Role::Forms),
        date: clock.first_date,
        visits,
    })
}

fn visit(collector: &mut Collector, columns: &Columns, clock: &Clock<'_>, row: &Row) -> Result<Visit> {
    let station = collector.station(columns.cell(row, Role::Station));
    let (latitude, longitude) =
        (columns.parse(row, Role::Latitude, decimal)?, columns.parse(row, Role::Longitude, decimal)?);
    if let Some((latitude, longitude)) = latitude.zip(longitude) {
        collector.timetable.stations[station].location =
            Some(location(latitude, longitude).map_err(|error| error.on_line(row.number))?);
    }
    // Working timetables write "pass" where the arrival would be.
    let arrival = columns.cell(row, Role::Arrival);
    let passes = matches!(arrival, "レ" | "ﾚ") || (!arrival.is_empty() && Role::of(arrival) == Some(Role::Pass));
    let time = |role| columns.parse(row, role, |cell| clock.read(cell));
    let (arrival, departure, pass) =
        (if passes { None } else { time(Role::Arrival)? }, time(Role::Departure)?, time(Role::Pass)?);
    if pass.is_some() && arrival.or(departure).is_some() {
        return Err(Error::new("the train both passes and stops").on_line(row.number));
    }
    Ok(Visit {
        platform: name(columns.cell(row, Role::Platform)),
        line: name(columns.cell(row, Role::Line)),
        ..Visit::timed(station, arrival.or(pass), departure.or(pass), !passes && arrival.or(departure).is_some())
    })
}
