//! `stop_times.txt` and `frequencies.txt`: where and when each trip calls.

use rustc_hash::FxHashMap;

use super::feed::{Feed, Ids, whole};
use super::stops::Stop;
use crate::formats::delimited::decimal;
use crate::formats::limits;
use crate::inference::{Error, Progress, Result, Timetable, Visit, distance_between, median};
use crate::railway::Time;

/// The visits of the wanted trips. `trips` gives each wanted one's place in the result.
pub fn read(
    feed: &mut Feed<'_>,
    trips: &Ids<Option<usize>>,
    stops: &Ids<Stop>,
    progress: &Progress,
) -> Result<Vec<Vec<Visit>>> {
    let mut visits = vec![Vec::new(); trips.all.values().flatten().count()];
    let (mut rows, mut calls) = (0_usize, 0);
    let columns = [
        "trip_id",
        "stop_id",
        "stop_sequence",
        "arrival_time",
        "departure_time",
        "pickup_type",
        "drop_off_type",
        "shape_dist_traveled",
    ];
    feed.rows("stop_times.txt", columns, 5, |row| {
        let [trip, stop, sequence, arrival, departure, pickup, drop_off, distance] = row.cells;
        rows += 1;
        if rows.is_multiple_of(1 << 15) {
            progress.report("Reading stop times", 0.1 + 0.3 * row.done)?;
        }
        let Some(trip) = *trips.get(trip)? else { return Ok(()) };
        let (stop, arrival, departure) = (stops.get(stop)?, optional_time(arrival)?, optional_time(departure)?);
        let visit = Visit {
            times: arrival.or(departure).zip(departure.or(arrival)),
            // Where nobody may get on or off, and no time is spent, the train only passes.
            stops: (pickup, drop_off) != ("1", "1") || arrival.zip(departure).is_some_and(|(from, to)| from != to),
            platform: stop.platform.clone(),
            distance: (!distance.is_empty()).then(|| decimal(distance)).transpose()?,
            ..Visit::passing(stop.station)
        };
        visits[trip].push((whole("stop_sequence", sequence)?, visit));
        calls += 1;
        limits::at_most("calls", calls, limits::CALLS)
    })?;
    let in_order = |mut visits: Vec<(u32, Visit)>| {
        visits.sort_by_key(|(sequence, visit)| (*sequence, visit.times));
        visits.into_iter().map(|(_, visit)| visit).collect()
    };
    Ok(visits.into_iter().map(in_order).collect())
}

fn time(cell: &str) -> Result<Time> {
    cell.parse().map_err(Error::new)
}

fn optional_time(cell: &str) -> Result<Option<Time>> {
    (!cell.is_empty()).then(|| time(cell)).transpose()
}

/// The departures of each trip that repeats.
pub fn departures(feed: &mut Feed<'_>) -> Result<FxHashMap<String, Vec<Time>>> {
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

/// A feed does not say in which unit its distances are, so each trip's is told from the map.
/// Distances that fit no unit are dropped.
pub fn distances_to_metres(timetable: &mut Timetable) {
    const METRES_IN: [f64; 4] = [1.0, 1_000.0, 1_609.344, 0.3048];
    for trip in &mut timetable.trips {
        let place = |visit: &Visit| timetable.stations[visit.station].location;
        let scale = |leg: &[Visit]| {
            Some(distance_between(place(&leg[0])?, place(&leg[1])?) / (leg[1].distance? - leg[0].distance?))
        };
        let scale = median(trip.visits.windows(2).filter_map(scale).filter(|scale| scale.is_finite()).collect());
        // A railway is a little longer than the straight line.
        let unit = METRES_IN.into_iter().find(|unit| scale.is_some_and(|scale| (0.9..1.45).contains(&(unit / scale))));
        for visit in &mut trip.visits {
            visit.distance = visit.distance.zip(unit).map(|(distance, unit)| distance * unit);
        }
    }
}
