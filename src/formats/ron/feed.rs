//! The file's GTFS ids, and what the last live message said.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;
use serde::Deserialize;

use super::layout::{Record, list, quoted, unless};
use super::read::Lookup;
use super::value::{Clock, Duration, Name};
use super::writer::Writer;
use crate::inference::Result;
use crate::railway::{self, Expected, FeedTrip, Reported, Scenario, SkippedStop, Train, TripKind};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Feed {
    #[serde(default)]
    time_zone: String,
    #[serde(default)]
    stops: Vec<Stop>,
    /// Trips that call alike share one list of each `stop_sequence` and `stop_id`.
    #[serde(default)]
    patterns: Vec<Vec<(u32, String)>>,
    #[serde(default)]
    trips: Vec<Trip>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stop {
    at: Name,
    ids: Vec<String>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Trip {
    train: Name,
    id: Option<String>,
    #[serde(default)]
    route: String,
    direction: Option<u32>,
    start: Option<Clock>,
    #[serde(default)]
    days_before: u8,
    kind: Option<Kind>,
    /// From 1.
    pattern: usize,
}

#[derive(Clone, Copy, Deserialize)]
enum Kind {
    Repeating,
    Added,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Report {
    train: Name,
    #[serde(default)]
    cancelled: bool,
    #[serde(default)]
    expected: Vec<ExpectedTime>,
    #[serde(default)]
    skipped: Vec<Skip>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct ExpectedTime {
    at: Name,
    visit: Option<usize>,
    arr: Option<Clock>,
    dep: Option<Clock>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Skip {
    at: Name,
    visit: Option<usize>,
    dwell: Duration,
    min_dwell: Duration,
}

impl Lookup<'_> {
    pub fn add_feed(&self, scenario: &mut Scenario, feed: &Feed) -> Result<()> {
        let mut stops = BTreeMap::new();
        for Stop { at, ids } in &feed.stops {
            stops.insert(scenario.network.points[self.points.get(at)?].name.clone(), ids.clone());
        }
        scenario.feed = Some(Arc::new(railway::Feed { time_zone: feed.time_zone.clone(), stops }));
        let patterns: Vec<Arc<[_]>> = feed.patterns.iter().map(|stops| stops[..].into()).collect();
        for entry in &feed.trips {
            let train = Arc::make_mut(&mut scenario.trains[self.trains.get(&entry.train)?]);
            let Some(stops) = entry.pattern.checked_sub(1).and_then(|pattern| patterns.get(pattern)) else {
                return self.source.refuse(&entry.train, format!("there is no pattern {}", entry.pattern));
            };
            train.trip = Some(Arc::new(FeedTrip {
                id: entry.id.clone().unwrap_or_else(|| train.name.clone()),
                route: entry.route.clone(),
                direction: entry.direction,
                start: entry.start.map_or(train.origin().departure, |start| start.0),
                days_before: entry.days_before,
                kind: match entry.kind {
                    None => TripKind::Timetabled,
                    Some(Kind::Repeating) => TripKind::Repeating,
                    Some(Kind::Added) => TripKind::Added,
                },
                stops: stops.clone(),
            }));
        }
        Ok(())
    }

    pub fn add_report(&self, scenario: &mut Scenario, entry: &Report) -> Result<()> {
        let train = Arc::make_mut(&mut scenario.trains[self.trains.get(&entry.train)?]);
        let call = |at: &Name, visit: Option<usize>| {
            let point = self.points.get(at)?;
            let mut visits = (0..train.calls.len()).filter(|&call| train.calls[call].point == point);
            let found = visit.unwrap_or(1).checked_sub(1).and_then(|earlier| visits.nth(earlier));
            found.map_or_else(|| self.source.refuse(at, format!("{} has no such call at {at}", entry.train)), Ok)
        };
        let mut reported = Reported { cancelled: entry.cancelled, ..Reported::default() };
        for ExpectedTime { at, visit, arr, dep } in &entry.expected {
            let call = call(at, *visit)?;
            let times = [(false, arr), (true, dep)]
                .map(|(is_departure, time)| Some(Expected { call, is_departure, time: (*time)?.0 }));
            reported.expected.extend(times.into_iter().flatten());
        }
        for Skip { at, visit, dwell, min_dwell } in &entry.skipped {
            reported.skipped.push(SkippedStop { call: call(at, *visit)?, dwell: dwell.0, min_dwell: min_dwell.0 });
        }
        train.reported = reported;
        Ok(())
    }
}

impl Writer<'_> {
    pub fn feed(&self) -> Record {
        let Some(feed) = &self.scenario.feed else { return Record::default() };
        let stops = self.scenario.network.points.iter().filter_map(|point| {
            let ids = feed.stops.get(&point.name)?.iter().map(|id| quoted(id));
            Some(Record::with("at", &point.name).value("ids", Some(list(ids))))
        });
        let (mut numbers, mut patterns, mut trips) = (FxHashMap::default(), Vec::new(), Vec::new());
        for (train, trip) in self.scenario.trains.iter().filter_map(|train| Some((train, train.trip.as_ref()?))) {
            let pattern = *numbers.entry(&trip.stops).or_insert_with(|| {
                patterns.push(list(trip.stops.iter().map(|(sequence, id)| format!("({sequence}, {})", quoted(id)))));
                patterns.len()
            });
            let record = Record::with("train", &train.name)
                .text("id", unless(trip.id.as_str(), &train.name))
                .text("route", unless(trip.route.as_str(), ""))
                .value("direction", trip.direction)
                .time("start", unless(trip.start, train.origin().departure))
                .value("days_before", unless(trip.days_before, 0))
                .value("kind", unless(trip.kind, TripKind::Timetabled).map(|kind| format!("{kind:?}")));
            trips.push(record.value("pattern", Some(pattern)));
        }
        Record::with("time_zone", &feed.time_zone).rows("stops", stops).rows("patterns", patterns).rows("trips", trips)
    }

    pub fn report(&self, train: &Train) -> Option<Record> {
        let Reported { cancelled, expected, skipped } = &train.reported;
        let at = |call: usize| {
            let point = train.calls.get(call)?.point;
            let visit = train.calls[..=call].iter().filter(|earlier| earlier.point == point).count();
            Some(Record::with("at", self.point_name(point)).value("visit", unless(visit, 1)))
        };
        let time = |own: &Expected| Some(at(own.call)?.time(if own.is_departure { "dep" } else { "arr" }, own.time));
        let skip =
            |own: &SkippedStop| Some(at(own.call)?.duration("dwell", own.dwell).duration("min_dwell", own.min_dwell));
        (train.reported != Reported::default()).then(|| {
            Record::with("train", &train.name)
                .flag("cancelled", *cancelled)
                .value("expected", unless(list(expected.iter().filter_map(time)), "[]".into()))
                .value("skipped", unless(list(skipped.iter().filter_map(skip)), "[]".into()))
        })
    }
}
