//! The shape of a printed timetable: stations down the side, and trains across the top.

use super::clock::Clock;
use super::collector::{Collector, Draft, name};
use super::distances;
use super::grid::Row;
use super::headings::{Marker, Role, is_blank, is_other_route};
use super::tables::{is_marker_row, label_column};
use crate::inference::{DAY, Error, Result, StationId, Visit};
use crate::railway::{Seconds, Time};

/// A column that leaves before this, after one that leaves late in the evening, belongs to the same day.
const END_OF_NIGHT: Time = Time(4 * 3600);
const LONGEST_EVENING_GAP: Seconds = 6 * 3600;

/// Reads one table, whose first row names the trains.
pub fn read(collector: &mut Collector, table: &[Row]) -> Result<()> {
    Table::new(collector, &table[0], &table[1..])?.read(collector)
}

/// The rows of one station.
struct StationRows<'a> {
    station: StationId,
    distance: Option<f64>,
    rows: Vec<(&'a Row, Option<Marker>)>,
}

/// The columns of one train: one, or a pair for arrivals and departures.
type TrainColumns = Vec<(usize, Option<Marker>)>;

struct Table<'a> {
    header: &'a Row,
    classes: Option<&'a Row>,
    forms: Option<&'a Row>,
    trains: Vec<TrainColumns>,
    stations: Vec<StationRows<'a>>,
}

impl<'a> Table<'a> {
    fn new(collector: &mut Collector, header: &'a Row, all: &'a [Row]) -> Result<Self> {
        let headed = |role| header.filled().find(|(_, cell)| Role::of(cell) == Some(role)).map(|(column, _)| column);
        let labels = headed(Role::Station).unwrap_or_else(|| label_column(all));
        let pairs = all.iter().take(3).find(|row| is_marker_row(row));
        let is_heading =
            |row: &Row| is_marker_row(row) || matches!(Role::of(row.cell(labels)), Some(Role::Station | Role::Train));
        let (headings, rows): (Vec<_>, Vec<_>) = all.iter().partition(|row| is_heading(row));
        let markers =
            (labels + 1..=labels + 2).find(|&column| rows.iter().any(|row| Marker::of(row.cell(column)).is_some()));
        let is_station = |row: &&Row| !matches!(Role::of(row.cell(labels)), Some(Role::Class | Role::Forms));
        let station_rows: Vec<_> = rows.iter().copied().filter(is_station).collect();
        let named_post = |row: &'a Row| row.filled().find(|(_, cell)| Role::of(cell) == Some(Role::Distance));
        let post = [header].into_iter().chain(headings).find_map(named_post).or_else(|| {
            let column = (0..=labels + 2)
                .find(|&column| column != labels && holds_distances(header, &station_rows, labels, column))?;
            let heading = header.cell(column);
            collector.timetable.notes.assume(
                "A column is read as distances",
                &[if heading.is_empty() { "it has no heading" } else { heading }],
            );
            Some((column, heading))
        });
        let read = |(column, heading)| distances::read(heading, station_rows.iter().copied(), column);
        let distances = post.map(read).transpose()?.unwrap_or_default();
        let is_left = |column: usize| {
            column > labels
                && ![post.map(|(column, _)| column), markers].contains(&Some(column))
                && Role::of(header.cell(column)) != Some(Role::Station)
        };

        let remarks: Vec<_> = (0..header.cells.len())
            .filter(|&column| is_left(column) && holds_words(header, &station_rows, column))
            .collect();
        let headings: Vec<_> = remarks.iter().map(|&column| header.cell(column)).collect();
        collector.timetable.notes.skip("Columns of remarks", &headings);
        let is_train = |column: usize| is_left(column) && !remarks.contains(&column);

        let trains = train_columns(header, pairs, is_train);
        let mut is_named = vec![false; trains.iter().flatten().map(|(column, _)| column + 1).max().unwrap_or(0)];
        trains.iter().flatten().for_each(|&(column, _)| is_named[column] = true);
        let mut table = Self { header, classes: None, forms: None, trains, stations: Vec::new() };
        for row in rows {
            let (label, marker) = Marker::split(row.cell(labels));
            let marker = marker.or(Marker::of(row.cell(markers)));
            let cells = || row.filled().filter(|&(column, cell)| is_train(column) && !is_blank(cell));
            let has_digits =
                cells().any(|(_, cell)| cell.starts_with(|first: char| first.is_ascii_digit() || "(-".contains(first)));
            match Role::of(label) {
                Some(Role::Class) => table.classes = Some(row),
                Some(Role::Forms) => table.forms = Some(row),
                _ if marker != Some(Marker::Platform) && !has_digits && cells().next().is_some() => {
                    collector.remarks.push(row.place())
                }
                _ => match cells().find(|&(column, _)| is_named.get(column) != Some(&true)) {
                    Some((column, _)) => {
                        return Err(
                            row.locate(column, Error::new(format!("{} names no train for this time", header.place())))
                        );
                    }
                    None => table.add_row(collector, row, label, marker, distances.get(&row.number).copied())?,
                },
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
        match (self.stations.last_mut(), station) {
            (Some(last), _) if station.is_none_or(|station| station == last.station) => {
                last.distance = last.distance.or(distance);
                last.rows.push((row, marker));
            }
            (_, Some(station)) => self.stations.push(StationRows { station, distance, rows: vec![(row, marker)] }),
            (_, None) if marker == Some(Marker::Platform) => collector.remarks.push(row.place()),
            (_, None) => return Err(Error::new("it names no station").within(row.place())),
        }
        Ok(())
    }

    fn read(&self, collector: &mut Collector) -> Result<()> {
        let is_time = |(_, marker): &&(_, Option<Marker>)| *marker != Some(Marker::Platform);
        let rows = self.stations.iter().flat_map(|station| &station.rows).filter(is_time);
        let columns = self.trains.iter().flatten().filter(|(_, marker)| *marker != Some(Marker::Platform));
        let clock = Clock::of(rows.flat_map(|(row, _)| columns.clone().map(|&(column, _)| row.cell(column))));
        // For each direction, the latest departure so far.
        let (mut latest, mut after_midnight) = ([Time::MIN; 2], Vec::new());
        for columns in &self.trains {
            let mut visits = self.visits(&clock, columns, false)?;
            let upwards = runs_upwards(&visits);
            if upwards {
                visits = self.visits(&clock, columns, true)?;
                visits.reverse();
            }
            let [name, class, forms] =
                [Some(self.header), self.classes, self.forms].map(|row| row.map_or("", |row| row.cell(columns[0].0)));
            if visits.is_empty() {
                collector.untimed.push(name.into());
                continue;
            }
            let key =
                collector.add(Draft { name, class, forms, date: clock.first_date, visits, ..Draft::default() })?;
            let (trip, latest) = (&mut collector.timetable.trips[key], &mut latest[usize::from(upwards)]);
            if !clock.has_dates()
                && (Time(0)..END_OF_NIGHT).contains(&trip.departure())
                && trip.departure() + DAY - *latest <= LONGEST_EVENING_GAP
            {
                trip.shift(DAY);
                after_midnight.push(name);
            }
            *latest = trip.departure().max(*latest);
        }
        collector
            .timetable
            .notes
            .assume("Trains that are listed after the evening's run at the end of the day", &after_midnight);
        Ok(())
    }

    /// From the top down, between the train's first time and its last.
    fn visits(&self, clock: &Clock<'_>, columns: &TrainColumns, upwards: bool) -> Result<Vec<(usize, Visit)>> {
        let on_route =
            |station: &&StationRows<'_>| !station.rows.iter().all(|(row, _)| is_other_route(row.cell(columns[0].0)));
        let visits = self.stations.iter().filter(on_route).map(|station| station.visit(clock, columns, upwards));
        let mut visits = visits.collect::<Result<Vec<_>>>()?;
        visits.truncate(visits.iter().rposition(|(_, visit)| visit.times.is_some()).map_or(0, |last| last + 1));
        Ok(visits.into_iter().skip_while(|(_, visit)| visit.times.is_none()).collect())
    }
}

/// With a row of `pairs`, a column with no name, or the same name again, belongs to the train on its left.
fn train_columns(header: &Row, pairs: Option<&Row>, is_train: impl Fn(usize) -> bool) -> Vec<TrainColumns> {
    let mut trains: Vec<TrainColumns> = Vec::new();
    for column in (0..header.cells.len().max(pairs.map_or(0, |row| row.cells.len()))).filter(|&column| is_train(column))
    {
        let (name, marker) = (header.cell(column), pairs.and_then(|row| Marker::of(row.cell(column))));
        match trains.last_mut() {
            Some(last) if marker.is_some() && ["", header.cell(last[0].0)].contains(&name) => {
                last.push((column, marker))
            }
            _ if name.is_empty() => {}
            _ => trains.push(vec![(column, marker)]),
        }
    }
    trains
}

/// Whether a column has words under a heading, and no digit that could be a time or a train's number.
fn holds_words(header: &Row, rows: &[&Row], column: usize) -> bool {
    let mut cells = rows.iter().map(|row| row.cell(column)).filter(|cell| !is_blank(cell)).peekable();
    let heading = header.cell(column);
    !heading.is_empty() && cells.peek().is_some() && cells.chain([heading]).all(|cell| !cell.contains(char::is_numeric))
}

/// Whether a column with no known heading has distance posts, though they may look like times.
fn holds_distances(header: &Row, rows: &[&Row], labels: usize, column: usize) -> bool {
    let cells = |column: usize| rows.iter().map(move |row| row.cell(column)).filter(|cell| !is_blank(cell));
    let heading = header.cell(column);
    if distances::as_posts(cells(column)).is_none() || heading.contains(char::is_numeric) {
        return false;
    }
    let span = |column: usize| {
        let times: Vec<_> = cells(column).filter_map(|cell| cell.replace(',', ".").parse::<Time>().ok()).collect();
        Some((*times.last()? - times[0]).abs()).map(|span| span.min((DAY - span).abs()))
    };
    let others = || (labels + 1..header.cells.len()).filter(|&other| other != column);
    let is_unlike_others = || {
        let longest = others().filter_map(span).max();
        others().any(|other| cells(other).any(|cell| cell.contains(':')))
            || span(column).zip(longest).is_some_and(|(own, longest)| own > 3 * longest + 3600)
    };
    column < labels
        || heading.is_empty()
        || distances::unit(heading).is_some()
        || cells(column).filter(|cell| !Clock::is_time(cell)).count() * 2 > cells(column).count()
        || is_unlike_others()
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

impl StationRows<'_> {
    /// With the line of its first time.
    fn visit(&self, clock: &Clock<'_>, columns: &TrainColumns, upwards: bool) -> Result<(usize, Visit)> {
        let mut visit = Visit { distance: self.distance, ..Visit::passing(self.station) };
        let mut times = Vec::new();
        let cells = self
            .rows
            .iter()
            .flat_map(|&(row, of_row)| columns.iter().map(move |&(column, own)| (row, column, own.or(of_row))));
        for (row, column, marker) in cells.filter(|(row, column, _)| !is_blank(row.cell(*column))) {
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
            times.push((row.line_of(column), marker, time));
        }
        if upwards {
            times.reverse();
        }
        times.sort_by_key(|&(_, marker, _)| marker != Some(Marker::Arrival));
        visit.times = times.first().zip(times.last()).map(|(first, last)| (first.2, last.2));
        visit.departure_only = matches!(times[..], [(_, None | Some(Marker::Departure), _)]);
        Ok((times.first().map_or(self.rows[0].0.line_of(columns[0].0), |first| first.0), visit))
    }
}
