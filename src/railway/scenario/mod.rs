//! Everything that a planner describes.

mod coupling;
mod disruption;
mod feed;
mod lapse;
mod level;
mod measure;
mod regulation;
mod route;
mod run;
mod stock;
mod train;
mod workings;

use std::sync::Arc;

use index_vec::IndexVec;
use jiff::civil::Date;

use super::{Network, PointId, Seconds, Time, TrackId};
pub use coupling::{Coupled, Coupling};
pub use disruption::{Disruption, Effect};
pub use feed::{Expected, Feed, FeedTrip, Reported, SkippedStop, TripKind};
pub use lapse::{Lapse, Stated};
pub use level::{Level, Routes};
pub use measure::{Measure, MeasureAction, MeasureKind, UnknownMeasure};
pub use regulation::{Directive, Permit, Regulation, Scoring};
pub use route::{Obstacle, Stretch, nearest_route, nearest_route_by};
pub use run::{Passage, Run, Schedule};
pub use stock::{Consist, Motion, Rating, Stock, StockKind};
pub use train::{Call, Class, ClassId, Colour, Leg, Mode, Train, TrainId, TurnRound};

/// Cloning is cheap, since the large parts are shared: undo and the solvers keep snapshots.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Scenario {
    pub name: String,
    pub description: String,
    /// The service day, where the source gave one.
    pub date: Option<Date>,
    pub network: Arc<Network>,
    pub classes: IndexVec<ClassId, Class>,
    pub trains: IndexVec<TrainId, Arc<Train>>,
    /// How long a train holds its platform before its run, unless a turn-round brings it.
    pub platform_before: Seconds,
    /// How long a train holds its platform after its run, unless it forms another.
    pub platform_after: Seconds,
    pub motion: Motion,
    pub disruptions: Vec<Disruption>,
    pub connections: Vec<Connection>,
    pub couplings: Vec<Coupling>,
    pub pins: Vec<Pin>,
    pub regulation: Regulation,
    /// Up to this time, each train's `actual` run is fact, and only the rest is planned.
    pub now: Option<Time>,
    /// The ids by which live messages refer to its points.
    pub feed: Option<Arc<Feed>>,
    pub plans: Vec<Arc<NamedPlan>>,
}

/// Passengers change from one train to another. Both stop at the point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Connection {
    pub feeder: TrainId,
    pub onward: TrainId,
    pub point: PointId,
    pub transfer: Seconds,
    /// What leaving without them costs, in weighted seconds of delay.
    pub cost: Seconds,
}

/// Something that no method may change.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pin {
    /// The train runs exactly as forecast.
    Train(TrainId),
    /// The train leaves a call at this time, or arrives if the call is its destination.
    Time { train: TrainId, call: usize, time: Time },
    /// The train uses this track whenever it is in that section.
    Track { train: TrainId, track: TrackId },
    /// One train leaves the point before the other does.
    Order { first: TrainId, second: TrainId, point: PointId },
}

/// A plan kept in the scenario.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedPlan {
    pub name: String,
    pub method: String,
    /// Whether the method was free to reroute.
    pub routes: Routes,
    pub objective: i64,
    pub lower_bound: Option<i64>,
    pub notes: Vec<String>,
    /// The scenario has changed since the plan was made, so its runs may no longer fit the trains.
    pub outdated: bool,
    pub schedule: Schedule,
}

impl Scenario {
    pub fn train_named(&self, name: &str) -> Option<TrainId> {
        self.trains.position(|train| train.name == name)
    }

    pub fn class_of(&self, train: TrainId) -> &Class {
        &self.classes[self.trains[train].class]
    }

    pub fn weight_of(&self, train: TrainId) -> u32 {
        self.trains[train].weight.unwrap_or(self.class_of(train).weight)
    }

    /// The trains that are not cancelled.
    pub fn running(&self) -> impl Iterator<Item = TrainId> {
        self.trains.iter_enumerated().filter(|(_, train)| !train.cancelled).map(|(id, _)| id)
    }

    /// Adds disruptions, which outdates the plans.
    pub fn disrupt(&mut self, disruptions: impl IntoIterator<Item = Disruption>) {
        self.disruptions.extend(disruptions);
        self.outdate_plans();
    }

    pub fn outdate_plans(&mut self) {
        for plan in self.plans.iter_mut().filter(|plan| !plan.outdated) {
            Arc::make_mut(plan).outdated = true;
        }
    }

    /// The effects of the disruptions that are switched on.
    pub fn effects(&self) -> impl Iterator<Item = &Effect> {
        self.disruptions.iter().filter(|disruption| disruption.active).map(|disruption| &disruption.effect)
    }
}

impl Connection {
    /// The feeder's call and the onward train's, if both trains run and stop at the point.
    pub fn calls(&self, scenario: &Scenario) -> Option<(usize, usize)> {
        let (feeder, onward) = (&scenario.trains[self.feeder], &scenario.trains[self.onward]);
        let here = |call: &Call| call.point == self.point && call.stops();
        let arrival = 1 + feeder.calls[1..].iter().position(here)?;
        let departure = onward.calls[..onward.calls.len() - 1].iter().rposition(here)?;
        (!feeder.cancelled && !onward.cancelled).then_some((arrival, departure))
    }
}

impl Pin {
    /// The two trains of an order, or else the one train twice.
    pub fn trains(self) -> [TrainId; 2] {
        match self {
            Self::Train(train) | Self::Time { train, .. } | Self::Track { train, .. } => [train; 2],
            Self::Order { first, second, .. } => [first, second],
        }
    }

    pub fn describe(self, scenario: &Scenario) -> String {
        let name = |train: TrainId| &scenario.trains[train].name;
        let place = |point: PointId| &scenario.network.points[point].name;
        match self {
            Self::Train(train) => format!("{} runs as forecast", name(train)),
            Self::Time { train, call, time } => {
                let calls = &scenario.trains[train].calls;
                let verb = if call + 1 == calls.len() { "reaches" } else { "leaves" };
                format!("{} {verb} {} at {time}", name(train), place(calls[call].point))
            }
            Self::Track { train, track } => format!("{} uses {}", name(train), scenario.network.track_name(track)),
            Self::Order { first, second, point } => {
                format!("{} leaves {} before {}", name(first), place(point), name(second))
            }
        }
    }
}
