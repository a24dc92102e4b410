//! The shape with a row for each call.

use rustc_hash::FxHashMap;

use super::clock::Clock;
use super::collector::{Collector, Draft, distance, name};
use super::grid::Row;
use super::headings::{Role, is_blank};
use crate::formats::delimited::decimal;
use crate::inference::{Error, Result, Visit, location};
use crate::railway::Time;

/// How far down a sheet its header may be.
const TITLE_ROWS: usize = 30;
const TIMES: [Role; 3] = [Role::Arrival, Role::Departure, Role::Pass];

/// The row that heads a column of times, and one of trains or stations.
pub fn header(rows: &[Row]) -> Option<usize> {
    rows.iter().take(TITLE_ROWS).position(|row| {
        let has =
            |roles: &[Role]| row.filled().any(|(_, cell)| Role::of(cell).is_some_and(|role| roles.contains(&role)));
        let is_printed_call = row.filled().any(|(_, cell)| cell.parse::<Time>().is_ok());
        has(&TIMES) && has(&[Role::Train, Role::Station]) && !is_printed_call
    })
}

struct Columns {
    roles: Vec<Option<Role>>,
}

impl Columns {
    fn of(header: &Row) -> Result<Self> {
        let columns = Self { roles: header.cells.iter().map(|cell| Role::of(cell)).collect() };
        for (column, role) in columns.roles.iter().enumerate() {
            // A class may go by several names, none of which changes the timetable.
            if let Some(first) = role
                .filter(|&role| role != Role::Class)
                .and_then(|role| columns.find(role))
                .filter(|&first| first < column)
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
            Some((_, missing)) => Err(Error::new(format!("no column is headed \"{missing}\"")).on_line(header.line)),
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
    let columns = Columns::of(header)?;
    let unused: Vec<_> =
        header.filled().filter(|&(column, _)| columns.roles[column].is_none()).map(|(_, cell)| cell).collect();
    collector.timetable.notes.skip("Columns that are not read", &unused);
    let clock = Clock::of(rows.iter().flat_map(|row| TIMES.map(|role| columns.cell(row, role))));
    collector.timetable.date = collector.timetable.date.or(clock.first_date);

    let (mut trains, mut numbers, mut current) = (Vec::<(&str, Vec<&Row>)>::new(), FxHashMap::default(), None);
    for row in rows.iter().filter(|row| row.cells != header.cells) {
        if row.filled().any(|(column, _)| column >= header.cells.len()) {
            let cause = "the row has more cells than the header; a cell with a comma in it needs quotation marks";
            return Err(Error::new(cause).on_line(row.line));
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
                collector.remarks.push(format!("line {}", row.line));
            }
            (_, "") => return Err(Error::new("the row has a time, but no station").on_line(row.line)),
            (None, _) => return Err(Error::new("the row names no train").on_line(row.line)),
            (Some(train), _) => trains[train].1.push(row),
        }
    }
    for (name, rows) in trains.into_iter().filter(|(_, rows)| !rows.is_empty()) {
        let draft = draft(collector, &columns, &clock, name, rows)?;
        collector.add(draft)?;
    }
    Ok(())
}

fn draft<'a>(
    collector: &mut Collector,
    columns: &Columns,
    clock: &Clock<'_>,
    name: &'a str,
    rows: Vec<&'a Row>,
) -> Result<Draft<'a>> {
    let any = |role| rows.iter().map(|row| columns.cell(row, role)).find(|cell| !cell.is_empty()).unwrap_or_default();
    let (mut visits, mut place) = (Vec::new(), f64::MIN);
    for row in &rows {
        place = columns.parse(row, Role::Sequence, decimal)?.unwrap_or(place);
        visits.push((place, (row.line, visit(collector, columns, clock, row)?)));
    }
    visits.sort_by(|a, b| a.0.total_cmp(&b.0));
    let visits = visits.into_iter().map(|(_, visit)| visit).collect();
    Ok(Draft { name, class: any(Role::Class), forms: any(Role::Forms), visits })
}

fn visit(collector: &mut Collector, columns: &Columns, clock: &Clock<'_>, row: &Row) -> Result<Visit> {
    let station = collector.station(columns.cell(row, Role::Station));
    let (latitude, longitude) =
        (columns.parse(row, Role::Latitude, decimal)?, columns.parse(row, Role::Longitude, decimal)?);
    if let Some((latitude, longitude)) = latitude.zip(longitude) {
        collector.timetable.stations[station].location =
            Some(location(latitude, longitude).map_err(|error| error.on_line(row.line))?);
    }
    // Working timetables write "pass" where the arrival would be.
    let passes = Role::of(columns.cell(row, Role::Arrival)) == Some(Role::Pass);
    let time = |role| columns.parse(row, role, |cell| clock.read(cell));
    let (arrival, departure, pass) =
        (if passes { None } else { time(Role::Arrival)? }, time(Role::Departure)?, time(Role::Pass)?);
    if pass.is_some() && arrival.or(departure).is_some() {
        return Err(Error::new("the train both passes and stops").on_line(row.line));
    }
    let post = [Role::Kilometres, Role::Miles].into_iter().find_map(|role| Some((columns.find(role)?, role)));
    Ok(Visit {
        station,
        times: arrival.or(departure).or(pass).zip(departure.or(arrival).or(pass)),
        stops: !passes && arrival.or(departure).is_some(),
        platform: name(columns.cell(row, Role::Platform)),
        line: name(columns.cell(row, Role::Line)),
        distance: distance(row, post)?,
    })
}
