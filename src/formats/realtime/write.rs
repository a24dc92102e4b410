//! A plan or a timetable as trip updates.

use std::borrow::Cow;
use std::sync::Arc;

use prost::Message as _;

use super::ids::{Stops, with_feed};
use crate::formats::feed_message::clock::Clock;
use crate::formats::feed_message::schema::{
    Entity, FeedMessage, Header, StopEvent, StopStatus, StopUpdate, Trip, TripStatus, TripUpdate,
};
use crate::formats::gtfs::{ANY_DAY, clock_text};
use crate::inference::Result;
use crate::railway::{Feed, FeedTrip, Moment, Network, Run, Scenario, Schedule, Time, Train, TrainId, TripKind};

/// An update for each train that has not arrived by now. With no "now", the message's time is before the first train.
pub fn write(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    let (scenario, feed) = with_feed(scenario);
    let clock = Clock::new(scenario.date.unwrap_or(ANY_DAY), &feed.time_zone)?;
    let first = scenario.trains.iter().map(|train| train.origin().departure - scenario.platform_before - 1).min();
    let now = scenario.now.or(first.map(|first| first.max(Time(0)))).unwrap_or_default();
    let (stops, amended) =
        (Stops::of(&scenario, &feed), plan.map_or(Cow::Borrowed(&scenario), |plan| plan.amended(&scenario)));
    let entity = |(id, train): (TrainId, &Arc<Train>)| {
        let run = plan.and_then(|plan| plan.run(id)).or(train.actual.as_ref()).filter(|run| run.follows(train));
        let trip = train.trip.as_deref().cloned().unwrap_or_else(|| own_trip(&scenario.network, &feed, train));
        let runs = !train.cancelled && plan.is_none_or(|plan| plan.run(id).is_some());
        let has_arrived = run.map_or(train.destination().arrival, Run::arrival) < now;
        if has_arrived || (!runs && trip.kind == TripKind::Added) {
            return None;
        }
        let status = match trip.kind {
            _ if !runs => TripStatus::Cancelled,
            TripKind::Added => TripStatus::Added,
            TripKind::Timetabled | TripKind::Repeating => TripStatus::Scheduled,
        };
        let stops =
            if runs { stop_updates(&stops, &clock, &trip, [&scenario.trains[id], train], run) } else { Vec::new() };
        let update = TripUpdate { trip: describe(trip, status, &clock), stops, ..TripUpdate::default() };
        Some(Entity { id: train.name.clone().into(), is_deleted: None, trip_update: Some(update) })
    };
    let header = Header { version: "2.0".into(), incrementality: Some(0), timestamp: Some(clock.instant(now)) };
    let entities = amended.trains.iter_enumerated().filter_map(entity).collect();
    Ok(FeedMessage { header: Some(header), entities }.encode_to_vec())
}

/// A train that the planner has made is an added trip, under its name.
fn own_trip(network: &Network, feed: &Feed, train: &Train) -> FeedTrip {
    let served = train.calls.iter().filter(|call| call.stops());
    let ids = served.filter_map(|call| feed.stops.get(&network.points[call.point].name)?.first().cloned());
    let (start, stops) = (train.origin().departure.max(Time(0)), (1..).zip(ids).collect());
    FeedTrip { id: train.name.clone(), start, kind: TripKind::Added, stops, ..FeedTrip::default() }
}

fn describe(trip: FeedTrip, status: TripStatus, clock: &Clock) -> Trip {
    Trip {
        id: Some(trip.id),
        start_time: Some(clock_text(trip.start)),
        start_date: Some(clock.day(-i64::from(trip.days_before))),
        status: Some(status.into()),
        route: Some(trip.route).filter(|route| !route.is_empty()),
        direction: trip.direction,
    }
}

/// The train is given as it is booked, and as the plan's measures leave it.
fn stop_updates(
    stops: &Stops<'_>,
    clock: &Clock,
    trip: &FeedTrip,
    [booked, train]: [&Train; 2],
    run: Option<&Run>,
) -> Vec<StopUpdate> {
    let [booked_calls, calls] = [booked, train].map(|own| stops.calls(trip, own));
    let update = |position: usize| {
        let ((sequence, id), booked_call, call) = (&trip.stops[position], booked_calls[position], calls[position]);
        let was_stop = booked.calls[booked_call?].stops()
            || booked.reported.skipped.iter().any(|own| Some(own.call) == booked_call);
        let event = |moment: Moment| {
            let (booked, time) = (moment.timetabled(train), run.map(|run| moment.in_run(run)));
            // An added trip has no timetable in the feed to be late against.
            let delay =
                i32::try_from(time.unwrap_or(booked) - booked).ok().filter(|_| trip.kind == TripKind::Timetabled);
            StopEvent { delay, time: Some(clock.instant(time.unwrap_or(booked))) }
        };
        let mut update = StopUpdate { sequence: Some(*sequence), stop: Some(id.clone()), ..StopUpdate::default() };
        if let Some(call) = call.filter(|&call| train.calls[call].stops() || !was_stop) {
            update.arrival = Some(event(if call == 0 { Moment::departure(0) } else { Moment::arrival(call) }));
            update.departure =
                if call + 1 == train.calls.len() { update.arrival } else { Some(event(Moment::departure(call))) };
        } else {
            update.set_status(StopStatus::Skipped);
        }
        Some(update)
    };
    (0..trip.stops.len()).filter_map(update).collect()
}
