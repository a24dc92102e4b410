//! Which corridor is in view, and how much of it. Only the planner moves this: no drag of a train, and no solve.

use std::sync::Arc;

use crate::analysis::Survey;
use crate::diagram::{Camera, DistanceAxis, Filter, Span};
use crate::railway::{Network, Run, Scenario, Seconds, SectionId, Train, Window};

/// On opening, the view has room for about this many departures, within these lengths in seconds.
const OPENING_TRAINS: usize = 40;
const OPENING: Span = Span { from: 3600.0, to: 7200.0 };
/// The most seconds in view on zooming to a problem.
const CLOSE_UP: f64 = 30.0 * 60.0;

#[derive(Clone)]
pub struct Viewpoint {
    pub corridor: usize,
    pub axis: DistanceAxis,
    pub camera: Camera,
    pub filter: Filter,
}

/// Something to bring into view.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Focus {
    pub window: Window,
    /// The corridor changes if another has more of these.
    pub sections: Vec<SectionId>,
    pub zooms: bool,
}

impl Focus {
    pub fn of_train(train: &Train, run: Option<&Run>) -> Self {
        let window = run.map_or(train.window(), |run| Window { from: run.departure(), to: run.arrival() });
        Self { window, sections: train.calls.iter().map(|call| SectionId::At(call.point)).collect(), zooms: false }
    }
}

impl Viewpoint {
    pub fn new(scenario: &Scenario) -> Self {
        let (network, corridor) = (&*scenario.network, DistanceAxis::busiest(scenario));
        let axis = DistanceAxis::new(network, corridor);
        Self {
            corridor,
            camera: Camera { time: opening(scenario), distance: axis.whole(network) },
            axis,
            filter: Filter::default(),
        }
    }

    /// For a scenario that has just got its first line or train.
    pub fn take_in(&mut self, scenario: &Scenario) {
        let day = DistanceAxis::whole_day(scenario);
        self.set_corridor(&scenario.network, self.corridor);
        if !self.camera.time.contains(day.from + 300.0) {
            self.camera.time = Span::new(day.from, day.from + self.camera.time.length());
        }
    }

    /// A view of the whole timetable grows to hold its late trains. A closer one stays as it is.
    pub fn make_room_for_delays(&mut self, forecast: &Survey) {
        let (day, time) = (DistanceAxis::whole_day(forecast.scenario()), self.camera.time);
        if time.union(day) == time {
            self.camera.time = time.union(DistanceAxis::whole_day_as_run(forecast));
        }
    }

    pub fn set_corridor(&mut self, network: &Network, corridor: usize) {
        self.corridor = corridor.min(network.corridors.len().saturating_sub(1));
        self.axis = DistanceAxis::new(network, self.corridor);
        self.camera.distance = self.axis.whole(network);
        self.filter.track = None;
    }

    pub fn follow(&mut self, old: &Arc<Network>, new: &Arc<Network>) {
        if Arc::ptr_eq(old, new) {
            return;
        }
        let (whole, distance) = (self.axis.whole(old), self.camera.distance);
        self.set_corridor(new, self.corridor);
        if self.camera.distance == whole {
            self.camera.distance = distance;
        }
    }

    pub fn reveal(&mut self, network: &Network, spot: Focus) {
        let covered = |axis: &DistanceAxis| {
            spot.sections.iter().filter(|&&section| axis.section(network, section).is_some()).count()
        };
        let choices = (0..network.corridors.len())
            .rev()
            .map(|corridor| (covered(&DistanceAxis::new(network, corridor)), corridor));
        if let Some((_, corridor)) =
            choices.max_by_key(|&(count, _)| count).filter(|&(count, _)| count > covered(&self.axis))
        {
            self.set_corridor(network, corridor);
        }
        let (Camera { time, distance }, wanted) = (&mut self.camera, Span::from(spot.window));
        if spot.zooms {
            *time = Span::around(wanted.centre(), time.length().min(CLOSE_UP));
        } else if !time.contains(wanted.from) || !time.contains(wanted.to) {
            *time = Span::around(wanted.centre(), time.length().max(wanted.length() * 1.2));
        }
        let places = spot.sections.iter().filter_map(|&section| self.axis.section(network, section));
        let Some(place) = places.reduce(Span::union) else { return };
        if !distance.meets(place) {
            *distance = Span::around(place.centre(), distance.length()).kept_within(self.axis.whole(network));
        }
    }
}

/// All of a short timetable, or else the start of its busiest hour.
fn opening(scenario: &Scenario) -> Span {
    let day = DistanceAxis::whole_day(scenario);
    let mut departures: Vec<_> = scenario.running().map(|train| scenario.trains[train].origin().departure).collect();
    if day.length() <= 2.0 * OPENING.to && departures.len() <= OPENING_TRAINS {
        // Late trains need some room.
        return Span::new(day.from, day.at(1.12));
    }
    departures.sort_unstable();
    let in_an_hour = |first: usize| departures.partition_point(|&other| other < departures[first] + 3600) - first;
    let Some(first) = (0..departures.len()).rev().max_by_key(|&first| in_an_hour(first)) else { return day };
    let length = (3600.0 * OPENING_TRAINS as f64 / in_an_hour(first) as f64).clamp(OPENING.from, OPENING.to);
    // Long-distance trains need hours to show their shape.
    let running: Seconds = scenario.running().map(|train| scenario.trains[train].window().length()).sum();
    let length = length.max(1.2 * running as f64 / departures.len() as f64);
    Span::around(departures[first].0 as f64 + length * 0.45, length).kept_within(day)
}
