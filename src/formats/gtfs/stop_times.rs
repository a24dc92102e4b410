//! `stop_times.txt` and `frequencies.txt`: where and when each trip calls.

use rustc_hash::FxHashMap;

use super::feed::{Feed, Ids, Row, whole};
use super::stops::Stop;
use crate::formats::delimited::decimal;
use crate::formats::limits;
use crate::inference::{DAY, Error, Progress, Result, Visit};
use crate::railway::{Seconds, Time, Window};

const COLUMNS: [&str; 9] = [
    "trip_id",
    "stop_id",
    "stop_sequence",
    "arrival_time",
    "departure_time",
    "pickup_type",
    "drop_off_type",
    "shape_dist_traveled",
    // Stairway's own: the track by which the train comes.
    "line_track",
];

/// What the file says of one trip.
#[derive(Clone, Default)]
pub struct Calls {
    /// Whether its visits are to be read. Of other trips, only the span is.
    pub is_wanted: bool,
    /// Each with its `stop_sequence`.
    visits: Vec<(u32, Visit)>,
    /// From the least departure time that is written to the greatest.
    span: Option<Window>,
    /// The first, with its line.
    error: Option<Error>,
}

impl Calls {
    pub fn new(is_wanted: bool) -> Self {
        Self { is_wanted, ..Self::default() }
    }

    /// How many midnights the trip may run past. Some feeds start again at 00:00 within a trip.
    pub fn midnights(&self) -> Seconds {
        self.span.map_or(0, |span| (span.to.0 / DAY).max((span.length() > DAY / 2).into()))
    }

    /// Each `stop_sequence` with its stop's number, in order.
    pub fn pattern(&self) -> Vec<(u32, u32)> {
        let mut stops: Vec<_> = self.visits.iter().map(|(sequence, visit)| (*sequence, visit.stop)).collect();
        stops.sort_by_key(|&(sequence, _)| sequence);
        stops
    }

    /// In order, or else why they cannot be read.
    pub fn into_visits(mut self) -> Result<Vec<Visit>> {
        self.visits.sort_by_key(|(sequence, visit)| (*sequence, visit.times));
        self.error.map_or_else(|| Ok(self.visits.into_iter().map(|(_, visit)| visit).collect()), Err)
    }
}

/// Fills in `calls`, in which `trips` gives each trip's place. Returns the ids that it lacks.
pub fn read(
    feed: &mut Feed<'_, '_>,
    trips: &Ids<usize>,
    stops: &Ids<Stop>,
    calls: &mut [Calls],
    progress: &Progress,
) -> Result<Vec<String>> {
    let (mut rows, mut visits, mut unknown) = (0_usize, 0, Vec::<String>::new());
    feed.rows("stop_times.txt", COLUMNS, 5, |row| {
        let [id, _, _, arrival, departure, ..] = row.cells;
        rows += 1;
        if rows.is_multiple_of(1 << 15) {
            progress.report("Reading stop times", 0.1 + 0.3 * row.done)?;
        }
        let Some(calls) = trips.all.get(id).map(|&trip| &mut calls[trip]) else {
            unknown.extend(unknown.last().is_none_or(|last| last != id).then(|| id.into()));
            return Ok(());
        };
        if !calls.is_wanted {
            let span = time(if departure.is_empty() { arrival } else { departure })
                .ok()
                .map(|time| Window { from: time, to: time });
            calls.span = calls.span.into_iter().chain(span).reduce(Window::union);
        } else if calls.error.is_none() {
            match visit(&row, stops) {
                Ok(visit) => calls.visits.push(visit),
                Err(error) => calls.error = Some(error.on_line(row.line).within("stop_times.txt")),
            }
            visits += 1;
        }
        limits::at_most("calls", visits, limits::CALLS)
    })?;
    Ok(unknown)
}

fn visit(row: &Row<'_, 9>, stops: &Ids<Stop>) -> Result<(u32, Visit)> {
    let [_, stop, sequence, arrival, departure, pickup, drop_off, distance, line] = row.cells;
    // With no search for a like name, which would be slow in a feed with many such rows.
    let stop = stops.all.get(stop).ok_or_else(|| Error::unknown("stop_id", stop, []))?;
    let (arrival, departure) = (optional_time(arrival)?, optional_time(departure)?);
    // Where nobody may get on or off, and no time is spent, the train only passes.
    let is_closed = [pickup, drop_off].iter().all(|cell| cell.starts_with('1'));
    let stops = !is_closed || arrival.zip(departure).is_some_and(|(from, to)| from != to);
    let visit = Visit {
        stop: stop.number,
        platform: stop.platform.clone(),
        line: (!line.is_empty()).then(|| line.into()),
        distance: (!distance.is_empty()).then(|| decimal(distance)).transpose()?,
        ..Visit::timed(stop.station, arrival, departure, stops)
    };
    Ok((whole("stop_sequence", sequence)?, visit))
}

fn time(cell: &str) -> Result<Time> {
    cell.parse().map_err(Error::new)
}

fn optional_time(cell: &str) -> Result<Option<Time>> {
    (!cell.is_empty()).then(|| time(cell)).transpose()
}

/// The departures of each trip that repeats.
pub fn departures(feed: &mut Feed<'_, '_>) -> Result<FxHashMap<String, Vec<Time>>> {
    let (mut departures, mut total) = (FxHashMap::<String, Vec<Time>>::default(), 0);
    feed.optional_rows("frequencies.txt", ["trip_id", "start_time", "end_time", "headway_secs"], 4, |row| {
        let [trip, start, end, headway] = row.cells;
        let (start, end) = (time(start)?, time(end)?);
        let headway = limits::within("headway_secs", whole("headway_secs", headway)?, 1..=u32::MAX)?;
        if end < start {
            return Err(Error::new(format!(
                "it ends at {end}, before it starts at {start}; past midnight, write 24:10:00"
            )));
        }
        let own = departures.entry(trip.into()).or_default();
        let times = (start.0..end.0).step_by(headway as usize);
        let count = times.size_hint().0;
        total += count;
        limits::at_most("trains in one repeat", own.len() + count, limits::REPEATS)?;
        limits::at_most("repeated trips", total, limits::CALLS)?;
        own.extend(times.map(Time));
        Ok(())
    })?;
    Ok(departures)
}
