//! The ids of a feed's stops and trips, as live messages will give them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::feed::Ids;
use super::stop_times::Calls;
use super::stops::Stop;
use super::trips::Entry;
use crate::inference::FeedIds;
use crate::railway::{FeedTrip, Seconds, Time, TripKind};

pub struct Listing {
    pub ids: FeedIds,
    /// For each entry of `trips.txt`. Trips that call alike share theirs.
    patterns: Vec<Arc<[(u32, String)]>>,
}

impl Listing {
    pub fn new(time_zone: String, stops: &Ids<Stop>, calls: &[Calls]) -> Self {
        let mut all: Vec<_> = stops.all.iter().collect();
        all.sort_unstable_by_key(|(_, stop)| stop.number);
        let stops: Vec<_> = all.into_iter().map(|(id, stop)| (id.clone(), stop.station)).collect();
        let named = |pattern: &Vec<(u32, u32)>| {
            pattern.iter().map(|&(sequence, stop)| (sequence, stops[stop as usize - 1].0.clone())).collect()
        };
        let mut known = FxHashMap::default();
        let patterns =
            calls.iter().map(|own| Arc::clone(known.entry(own.pattern()).or_insert_with_key(named))).collect();
        Self { ids: FeedIds { time_zone, stops, trips: FxHashMap::default() }, patterns }
    }

    /// Notes that the timetable's trip with this key is a departure of the entry in this place.
    pub fn add(&mut self, key: usize, place: usize, entry: &Entry<'_>, start: Time, days_before: Seconds) {
        let trip = FeedTrip {
            id: entry.id.clone(),
            route: entry.route_id.clone(),
            direction: entry.direction,
            start,
            days_before: days_before as u8,
            kind: if entry.repeats.is_some() { TripKind::Repeating } else { TripKind::Timetabled },
            stops: self.patterns[place].clone(),
        };
        self.ids.trips.insert(key, Arc::new(trip));
    }
}
