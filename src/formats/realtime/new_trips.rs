//! Trains for the trips that a message adds to the timetable.

use std::sync::Arc;

use super::ids::Stops;
use super::stop_updates::in_order;
use crate::formats::feed_message::clock::{Clock, timestamp};
use crate::formats::feed_message::schema::{StopEvent, StopStatus, TripUpdate};
use crate::inference::DAY;
use crate::railway::{FeedTrip, Reported, Scenario, Service, Time, Train, TripKind, Waypoint};

/// Over the stops that it lists, timed as they are first reported. None if it has no two known stops, or no way.
pub fn added(scenario: &Scenario, stops: &Stops<'_>, clock: &Clock, update: &TripUpdate) -> Option<Train> {
    let time = |event: Option<StopEvent>| clock.time(timestamp(event?.time?)?);
    let served = in_order(&update.stops).into_iter().filter(|stop| stop.status() != StopStatus::Skipped);
    let mut listed: Vec<_> = served.filter(|stop| !stops.points(stop.stop()).is_empty()).collect();
    listed.drain(..listed.iter().position(|stop| time(stop.departure).or(time(stop.arrival)).is_some())?);
    listed.dedup_by_key(|stop| stops.points(stop.stop()));
    let model = likest(
        scenario,
        update.trip.route(),
        &listed.iter().map(|stop| stops.points(stop.stop())).collect::<Vec<_>>(),
    )?;
    let waypoints = listed.iter().map(|stop| {
        let points = stops.points(stop.stop());
        let own = points.iter().find(|&&point| model.calls.iter().any(|call| call.point == point));
        let (arrival, departure) = (time(stop.arrival), time(stop.departure));
        Waypoint { point: *own.unwrap_or(&points[0]), arrival: arrival.or(departure), departure: departure.or(arrival) }
    });
    let dwell = model.calls[1..].iter().find_map(|call| call.min_dwell).unwrap_or(0);
    let service = Service { name: String::new(), class: model.class, stops: waypoints.collect(), dwell };
    let mut train = service.train(scenario).ok().filter(|train| train.window().length() < DAY)?;
    let numbered = (1..).zip(&listed).map(|(position, stop)| (stop.sequence.unwrap_or(position), stop.stop().into()));
    train.trip = Some(Arc::new(FeedTrip {
        id: update.trip.id().trim().into(),
        route: update.trip.route().into(),
        direction: update.trip.direction,
        start: update.trip.start_time().parse().unwrap_or(train.origin().departure.max(Time(0))),
        days_before: 0,
        kind: TripKind::Added,
        stops: numbered.collect(),
    }));
    Some(train)
}

/// The train of the same route, or else of any, that calls at the most of some stops.
fn likest<'a>(scenario: &'a Scenario, route: &str, stops: &[&[crate::railway::PointId]]) -> Option<&'a Train> {
    let rank = |train: &&Arc<Train>| {
        let shared = train.calls.iter().filter(|call| stops.iter().any(|points| points.contains(&call.point)));
        (train.trip.as_ref().is_some_and(|trip| trip.route == route), shared.count())
    };
    scenario.trains.iter().max_by_key(rank).map(|train| &**train)
}

/// A timetabled train again, at another time and under another id.
pub fn duplicated(original: &Train, update: &TripUpdate) -> Option<Train> {
    let (copy, trip) = (update.copy.as_ref()?, original.trip.as_deref()?);
    let start: Time = copy.start_time().parse().ok().filter(|start| (Time(0)..Time(2 * DAY)).contains(start))?;
    let own = FeedTrip { id: copy.id().trim().into(), start, kind: TripKind::Added, ..trip.clone() };
    let mut train = Train { cancelled: false, forms: None, actual: None, ..original.clone() };
    (train.trip, train.reported) =
        (Some(Arc::new(own)), Reported { skipped: train.reported.skipped, ..Reported::default() });
    train.shift(start - trip.start);
    Some(train).filter(|train| train.origin().departure > Time::MIN && train.destination().arrival < Time::MAX)
}
