//! Carrying a GTFS feed's ids over to the scenario, so that live messages can refer to it.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::trip::{StationId, Trip};
use crate::railway::{Feed, FeedTrip, Scenario};

#[derive(Debug, Default)]
pub struct FeedIds {
    pub time_zone: String,
    /// Each stop's id and station, in the order of their numbers, which start at 1.
    pub stops: Vec<(String, StationId)>,
    /// By a trip's key.
    pub trips: FxHashMap<usize, Arc<FeedTrip>>,
}

impl FeedIds {
    /// The scenario has a train for each trip, and a call for each of its visits.
    pub(super) fn attach(mut self, trips: &[Trip], scenario: &mut Scenario) {
        let mut served = BTreeSet::new();
        for (train, trip) in scenario.trains.iter_mut().zip(trips) {
            let listed = train.calls.iter().zip(&trip.visits).filter(|(_, visit)| visit.stop > 0);
            served.extend(listed.map(|(call, visit)| (call.point, visit.stop as usize - 1)));
            Arc::make_mut(train).trip = self.trips.remove(&trip.key);
        }
        let mut of_station = FxHashMap::<_, Vec<_>>::default();
        self.stops.iter().for_each(|(id, station)| of_station.entry(*station).or_default().push(id));
        let mut stops = BTreeMap::<_, Vec<String>>::new();
        for (point, (id, station)) in
            served.into_iter().filter_map(|(point, stop)| Some((point, self.stops.get(stop)?)))
        {
            let own = stops.entry(scenario.network.points[point].name.clone()).or_default();
            if !own.contains(id) {
                own.push(id.clone());
                own.extend(of_station[station].iter().filter(|&&other| other != id).map(|&other| other.clone()));
            }
        }
        scenario.feed = Some(Arc::new(Feed { time_zone: self.time_zone, stops }));
    }
}
