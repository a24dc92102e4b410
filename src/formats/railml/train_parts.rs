//! A `trainPart`: the calls of a stretch over which nothing about a train changes.

use rustc_hash::FxHashMap;

use super::element::Element;
use super::periods::Periods;
use super::rolling_stock::{Consist, RollingStock};
use crate::inference::{Result, StationId, Visit};
use crate::railway::{Seconds, Time};

/// The kinds of time, from the most wanted.
const SCOPES: [&str; 7] = ["scheduled", "published", "calculated", "expected", "actual", "earliest", "latest"];

pub struct TrainPart<'a> {
    pub element: Element<'a>,
    pub period: Option<usize>,
    pub consist: Consist<'a>,
}

/// What the calls of a train part refer to.
pub struct Places<'a> {
    pub stations: FxHashMap<&'a str, StationId>,
    /// The name of each `track`, by its id.
    pub tracks: FxHashMap<&'a str, &'a str>,
}

impl<'a> TrainPart<'a> {
    pub fn read(element: Element<'a>, periods: &Periods<'_>, stock: &RollingStock<'a>) -> Result<Self> {
        let reference = element.first("operatingPeriodRef");
        let period = reference.map(|own| own.follow("ref", "operatingPeriod", &periods.ids)).transpose()?.flatten();
        Ok(Self { element, period, consist: stock.consist(element)? })
    }

    /// Its calls, with times of one kind: the most wanted that two of them have.
    pub fn visits(&self, places: &Places<'_>, periods: &Periods<'_>) -> Result<Vec<Visit>> {
        let calls = self.element.in_sequence("ocpsTT/ocpTT")?;
        let is_usable = |scope: &&str| calls.iter().filter_map(|&call| times(call, Some(scope))).nth(1).is_some();
        let (scope, offset) =
            (SCOPES.into_iter().find(is_usable), self.period.map_or(0, |period| periods.all[period].offset));
        let mut visits: Vec<Visit> = Vec::with_capacity(calls.len());
        for (position, &call) in calls.iter().enumerate() {
            let mut visit = visit(call, times(call, scope), offset, places)?;
            if let Some(before) = visits.last() {
                let left = visits.iter().rev().find_map(|own| own.times).map(|(_, departure)| departure);
                make_room_for_stop(&mut visit, left);
                add_section(&mut visit, before, calls[position - 1], places)?;
            } else {
                visit.distance = Some(0.0).filter(|_| call.first("sectionTT").is_some());
            }
            visits.push(visit);
        }
        Ok(visits)
    }
}

fn times<'a>(call: Element<'a>, scope: Option<&str>) -> Option<Element<'a>> {
    let has_time = |own: &Element<'_>| own.name() == "times" && own.any_text(&["arrival", "departure"]).is_some();
    call.children().filter(has_time).find(|own| scope.is_none_or(|scope| own.is("scope", scope)))
}

fn visit(call: Element<'_>, times: Option<Element<'_>>, offset: Seconds, places: &Places<'_>) -> Result<Visit> {
    let time = |name, day| times.map_or(Ok(None), |own| Ok(own.time(name, day)?.map(|time| time + offset)));
    let (arrival, departure): (Result<_>, Result<_>) =
        (time("arrival", "arrivalDay"), time("departure", "departureDay"));
    let (arrival, departure) = (arrival?, departure?);
    // A train that is said to pass, and leaves later than it comes, does stand there.
    let stands = arrival.zip(departure).is_some_and(|(arrival, departure)| arrival != departure);
    let stops = stands || call.text("ocpType").map_or(arrival.is_some(), |_| !call.is("ocpType", "pass"));
    let least = call.first("stopDescription/stopTimes").map(|own| own.duration("minimalTime")).transpose()?.flatten();
    let track = call.text("trackRef").and_then(|id| places.tracks.get(id).copied());
    Ok(Visit {
        platform: call.text("trackInfo").or(track).map(Into::into),
        min_dwell: least.filter(|_| stops),
        ..Visit::timed(call.follow_required("ocpRef", "ocp", &places.stations)?, arrival, departure, stops)
    })
}

/// A stop with only a departure starts its least time before, but takes no more than half of the run to it.
fn make_room_for_stop(visit: &mut Visit, left: Option<Time>) {
    if let (Some((arrival, departure)), Some(least), Some(left), true) =
        (&mut visit.times, visit.min_dwell, left, visit.departure_only)
    {
        *arrival = *departure + -least.min((*departure - left).max(0) / 2);
    }
}

/// Takes what the call before says of the run from it.
fn add_section(visit: &mut Visit, before: &Visit, call: Element<'_>, places: &Places<'_>) -> Result<()> {
    let Some(section) = call.first("sectionTT") else { return Ok(()) };
    let track = match section.all("trackRef")[..] {
        [only] => only.text("ref").and_then(|id| places.tracks.get(id).copied()),
        _ => None,
    };
    visit.line = section.text("trackInfo").or(track).map(Into::into);
    visit.distance = before.distance.zip(section.number("distance")?).map(|(before, length)| before + length.abs());
    let least = section.first("runTimes").map(|own| own.duration("minimalTime")).transpose()?.flatten();
    let run = before.times.zip(visit.times).map(|((_, departure), (arrival, _))| arrival - departure);
    visit.recovery =
        least.zip(run.filter(|&run| run > 0)).map(|(least, run)| (1.0 - least as f32 / run as f32).max(0.0));
    Ok(())
}
