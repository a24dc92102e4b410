//! Finding a scenario's points and trains by a feed's ids.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::formats::feed_message::clock::Clock;
use crate::formats::feed_message::schema::Trip;
use crate::formats::gtfs;
use crate::inference::DAY;
use crate::railway::{Feed, FeedTrip, PointId, Scenario, Time, Train, TrainId, TripKind};

/// A scenario that came from no feed has the ids that its GTFS export gives it.
pub fn with_feed(scenario: &Scenario) -> (Scenario, Arc<Feed>) {
    if let Some(feed) = &scenario.feed {
        return (scenario.clone(), feed.clone());
    }
    let (mut own, (feed, trips)) = (scenario.clone(), gtfs::exported_ids(scenario));
    own.trains.iter_mut().zip(trips).for_each(|(train, trip)| Arc::make_mut(train).trip = Some(Arc::new(trip)));
    (own, Arc::new(feed))
}

pub struct Stops<'a>(FxHashMap<&'a str, Vec<PointId>>);

impl<'a> Stops<'a> {
    pub fn of(scenario: &Scenario, feed: &'a Feed) -> Self {
        let mut stops = FxHashMap::<_, Vec<_>>::default();
        for (point, own) in scenario.network.points.iter_enumerated() {
            let ids = feed.stops.get(&own.name).into_iter().flatten();
            ids.for_each(|id| stops.entry(id.as_str()).or_default().push(point));
        }
        Self(stops)
    }

    /// There are several where a metro and a railway share a stop.
    pub fn points(&self, id: &str) -> &[PointId] {
        self.0.get(id).map_or(&[], Vec::as_slice)
    }

    /// For each stop of a trip, the train's call there, if it runs that far.
    pub fn calls(&self, trip: &FeedTrip, train: &Train) -> Vec<Option<usize>> {
        // The train may be only a part of the trip, which on a ring passes its other points earlier too.
        let first = trip.stops.iter().position(|(_, id)| self.points(id).contains(&train.origin().point));
        let mut reached = 0;
        let call = |(position, (_, id)): (usize, &(u32, String))| {
            let points = Some(self.points(id)).filter(|_| position >= first.unwrap_or(0))?;
            reached += train.calls[reached..].iter().position(|call| points.contains(&call.point))?;
            Some(reached)
        };
        trip.stops.iter().enumerate().map(call).collect()
    }
}

pub struct Trips<'a> {
    by_id: FxHashMap<&'a str, Vec<(TrainId, &'a FeedTrip)>>,
    by_start: FxHashMap<(&'a str, Time), Vec<(TrainId, &'a FeedTrip)>>,
    scenario: &'a Scenario,
    clock: &'a Clock,
}

impl<'a> Trips<'a> {
    pub fn of(scenario: &'a Scenario, clock: &'a Clock) -> Self {
        let mut trips = Self { by_id: FxHashMap::default(), by_start: FxHashMap::default(), scenario, clock };
        for (id, trip) in scenario.trains.iter_enumerated().filter_map(|(id, own)| Some((id, own.trip.as_deref()?))) {
            trips.by_id.entry(&trip.id).or_default().push((id, trip));
            trips.by_start.entry((&trip.route, trip.start)).or_default().push((id, trip));
        }
        trips
    }

    /// The train that is meant, among those that are `wanted`. With no date or start, it is the one nearest to now.
    pub fn find(&self, trip: &Trip, now: Time, wanted: impl Fn(TrainId, &FeedTrip) -> bool) -> Option<TrainId> {
        let start = trip.start_time().parse::<Time>().ok();
        let candidates = match trip.id().trim() {
            "" => self.by_start.get(&(trip.route(), start?)),
            id => self.by_id.get(id),
        };
        let rank = |&(id, own): &(TrainId, &FeedTrip)| {
            let is_other_way = trip.direction.zip(own.direction).is_some_and(|(a, b)| a != b);
            let date = self.fit_of_date(trip.start_date(), own)?;
            let off_start = start.filter(|_| own.kind == TripKind::Repeating).map(|start| (start - own.start).abs());
            let window = self.scenario.trains[id].window();
            let off_now = (window.from - now).max(now - window.to).max(0);
            (wanted(id, own) && !(trip.id().is_empty() && is_other_way)).then_some((date, off_start, off_now, id))
        };
        candidates?.iter().filter_map(rank).min().map(|(.., id)| id)
    }

    /// 0 for a trip's service day, and 1 for the calendar's day on which it starts, which some feeds give instead.
    fn fit_of_date(&self, date: &str, trip: &FeedTrip) -> Option<usize> {
        let own = -i64::from(trip.days_before);
        if date.is_empty() || self.scenario.date.is_none() {
            return Some(0);
        }
        [own, own + trip.start.0 / DAY].iter().position(|&day| self.clock.day(day) == date.replace('-', ""))
    }
}
