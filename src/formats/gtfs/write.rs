//! A timetable or a plan as a feed.

use std::collections::BTreeSet;
use std::sync::Arc;

use jiff::Span;
use jiff::civil::{Date, date};
use rustc_hash::FxHashMap;

use super::routes::route_type;
use crate::formats::as_run::{distances, trains_as_run};
use crate::formats::delimited::write as table;
use crate::formats::source::zip;
use crate::formats::text::hex_digits;
use crate::inference::{DAY, Error, Result};
use crate::railway::{Feed, FeedTrip, Network, Point, PointId, Scenario, Schedule, Seconds, Time, Train, TrainId};

/// The day of a scenario that has none and starts before midnight, which needs a day before.
pub const ANY_DAY: Date = date(2020, 1, 6);
const ANY_ZONE: &str = "Etc/UTC";

/// The bytes of a zip archive. Every point at which a train stops must have a location.
pub fn write(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    let (network, trains) = (&*scenario.network, trains_as_run(scenario, plan).collect::<Vec<_>>());
    for (_, train) in &trains {
        if let Some(call) =
            train.calls.iter().find(|call| call.stops() && network.points[call.point].location.is_none())
        {
            let name = &network.points[call.point].name;
            return Err(Error::new(format!(
                "GTFS needs the latitude and longitude of every stop, and {name} has none"
            )));
        }
    }
    let files = [
        ("agency.txt", agency(scenario)),
        ("calendar.txt", calendar(scenario, &trains)),
        ("routes.txt", routes(scenario)),
        ("stops.txt", stops(network, &trains)),
        ("trips.txt", trips(scenario, &trains)),
        ("stop_times.txt", stop_times(network, &trains)),
    ];
    zip(&files)
}

/// A scenario may know neither a web site nor a time zone, and the format demands both.
fn agency(scenario: &Scenario) -> String {
    let name = if scenario.name.is_empty() { "Railway" } else { &scenario.name };
    let zone = scenario.feed.as_ref().map(|feed| feed.time_zone.as_str()).filter(|zone| !zone.is_empty());
    let row = ["1", name, "https://example.org", zone.unwrap_or(ANY_ZONE)];
    table(["agency_id", "agency_name", "agency_url", "agency_timezone"], [row.map(String::from)])
}

/// GTFS has no times before 00:00, so a train that leaves before then belongs to an earlier day's service.
fn days_before(train: &Train) -> Seconds {
    (-train.origin().departure.0.div_euclid(DAY)).max(0)
}

fn service_id(days_before: Seconds) -> String {
    if days_before == 0 { "day".into() } else { format!("day-{days_before}") }
}

/// The scenario's day, or every day if it has none.
fn calendar(scenario: &Scenario, trains: &[(TrainId, Train)]) -> String {
    let services: BTreeSet<_> = trains.iter().map(|(_, train)| days_before(train)).chain([0]).collect();
    let day = scenario.date.or((services.len() > 1).then_some(ANY_DAY));
    let row = |days: Seconds| {
        let day = day.map(|day| day.saturating_sub(Span::new().days(days)).strftime("%Y%m%d").to_string());
        let (first, last) = day.as_deref().map_or(("20200101", "20991231"), |day| (day, day));
        [&service_id(days), "1", "1", "1", "1", "1", "1", "1", first, last].map(String::from)
    };
    let header = [
        "service_id",
        "monday",
        "tuesday",
        "wednesday",
        "thursday",
        "friday",
        "saturday",
        "sunday",
        "start_date",
        "end_date",
    ];
    table(header, services.iter().copied().map(row))
}

fn routes(scenario: &Scenario) -> String {
    let rows = scenario.classes.iter_enumerated().map(|(id, class)| {
        let colour = class.colour.map(hex_digits);
        [
            id.index().to_string(),
            "1".into(),
            class.name.clone(),
            route_type(class).to_string(),
            colour.unwrap_or_default(),
        ]
    });
    table(["route_id", "agency_id", "route_short_name", "route_type", "route_color"], rows)
}

/// A call's stop: a platform of the station, or the station's only place if it has no tracks.
fn stop_id(point: PointId, track: usize) -> String {
    format!("{}-{track}", point.index())
}

fn stops(network: &Network, trains: &[(TrainId, Train)]) -> String {
    let calls = trains.iter().flat_map(|(_, train)| &train.calls);
    let used: BTreeSet<_> = calls.flat_map(|call| [(call.point, None), (call.point, Some(call.track))]).collect();
    let rows = used.into_iter().filter_map(|(id, track)| {
        let (point, station) = (&network.points[id], id.index().to_string());
        let (latitude, longitude) = (point.location?.latitude.to_string(), point.location?.longitude.to_string());
        let Some(track) = track else {
            return Some([station, point.name.clone(), latitude, longitude, "1".into(), String::new(), String::new()]);
        };
        let platform = point.section.tracks.get(track).map(|track| track.name.clone()).unwrap_or_default();
        Some([stop_id(id, track), point.name.clone(), latitude, longitude, "0".into(), station, platform])
    });
    table(["stop_id", "stop_name", "stop_lat", "stop_lon", "location_type", "parent_station", "platform_code"], rows)
}

fn trips(scenario: &Scenario, trains: &[(TrainId, Train)]) -> String {
    let days: FxHashMap<_, _> = trains.iter().map(|(id, train)| (*id, days_before(train))).collect();
    let mut rows = Vec::new();
    for (number, working) in scenario.workings().into_iter().enumerate() {
        let block = if working.len() > 1 { number.to_string() } else { String::new() };
        rows.extend(working.into_iter().map(|id| {
            let train = &scenario.trains[id];
            [
                train.class.index().to_string(),
                service_id(days[&id]),
                id.index().to_string(),
                train.name.clone(),
                block.clone(),
            ]
        }));
    }
    table(["route_id", "service_id", "trip_id", "trip_short_name", "block_id"], rows)
}

/// `07:05:00`, or `25:10:00` after midnight.
pub fn clock_text(Time(seconds): Time) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

/// The ids that [`write`] gives a scenario's stops, and each of its trains.
pub fn exported_ids(scenario: &Scenario) -> (Feed, Vec<FeedTrip>) {
    let network = &scenario.network;
    let ids = |(id, point): (PointId, &Point)| {
        let platforms = (0..point.section.tracks.len().max(1)).map(|track| stop_id(id, track));
        (point.name.clone(), platforms.chain([id.index().to_string()]).collect())
    };
    let trip = |(id, train): (TrainId, &Arc<Train>)| {
        let listed = train.calls.iter().filter(|call| call.stops() || network.points[call.point].location.is_some());
        FeedTrip {
            id: id.index().to_string(),
            route: train.class.index().to_string(),
            start: train.origin().departure + days_before(train) * DAY,
            days_before: days_before(train) as u8,
            stops: (0..).zip(listed.map(|call| stop_id(call.point, call.track))).collect(),
            ..FeedTrip::default()
        }
    };
    let feed = Feed { time_zone: ANY_ZONE.into(), stops: network.points.iter_enumerated().map(ids).collect() };
    (feed, scenario.trains.iter_enumerated().map(trip).collect())
}

/// A passing point is a stop at which nobody may get on or off. Other programs pass over `line_track`, a column of our own.
fn stop_times(network: &Network, trains: &[(TrainId, Train)]) -> String {
    let mut rows = Vec::new();
    for (id, train) in trains {
        let is_listed = |call: usize| network.points[train.calls[call].point].location.is_some();
        let calls = train.calls.iter().zip(distances(network, train)).enumerate();
        for (sequence, (index, (call, metres))) in calls.filter(|&(index, _)| is_listed(index)).enumerate() {
            let line = call.leg.filter(|_| is_listed(index - 1)).map(|leg| network.track(leg.track_id()).name.clone());
            let closed = u8::from(!call.stops()).to_string();
            rows.push([
                id.index().to_string(),
                clock_text(call.arrival + days_before(train) * DAY),
                clock_text(call.departure + days_before(train) * DAY),
                stop_id(call.point, call.track),
                sequence.to_string(),
                closed.clone(),
                closed,
                metres.to_string(),
                line.unwrap_or_default(),
            ]);
        }
    }
    let header = [
        "trip_id",
        "arrival_time",
        "departure_time",
        "stop_id",
        "stop_sequence",
        "pickup_type",
        "drop_off_type",
        "shape_dist_traveled",
        "line_track",
    ];
    table(header, rows)
}
