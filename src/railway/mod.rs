//! The railway as a planner describes it, and its lowering to the dispatching problem.

mod amendment;
mod credits;
mod edit;
mod idle_disruptions;
mod inventory;
mod lowering;
mod network;
mod place;
mod random_disruption;
mod running;
mod scenario;
mod shapes;
mod surveyed;
mod time;
mod turn_rounds;

pub use edit::{
    Edit, Event, ListEdit, Moment, NetworkEdit, Reach, Reading, Refusal, Service, Situation, Stranded, TrainEdit,
    TrainReport, Waypoint, route_over, shortest_way, unused_name,
};
pub use inventory::{Inventory, Resource};
pub use lowering::{
    Blocked, Closed, DrivenPlan, Lowered, Movement, Present, Stairway, Step, Undrivable, closures, lower, lower_part,
    lower_while,
};
pub use network::{
    Aspects, Corridor, Direction, Exit, Gradient, Heading, Line, LineId, Location, MapEnd, MapTrack, MapWay, Metres,
    Move, Network, Overrides, Point, PointId, Provenance, Restriction, Section, SectionId, Shape, Signal, Signalling,
    Switch, Track, TrackId, TrackMap, Xy,
};
pub use place::Place;
pub use random_disruption::{Severity, random_disruption};
pub use running::{Timer, length_of};
pub use scenario::{
    Call, Class, ClassId, Colour, Connection, Consist, Coupled, Coupling, Directive, Disruption, Effect, Expected,
    Feed, FeedTrip, Lapse, Leg, Level, Measure, MeasureAction, MeasureKind, Mode, Motion, NamedPlan, Obstacle, Passage,
    Permit, Pin, Rating, Regulation, Reported, Routes, Run, Scenario, Schedule, Scoring, SkippedStop, Stated, Stock,
    StockKind, Stretch, Train, TrainId, TripKind, TurnRound, UnknownMeasure, nearest_route, nearest_route_by,
};
pub use surveyed::Surveyed;
pub use time::{DAY, Seconds, Time, TimeError, Window, format_duration, parse_duration};
pub use turn_rounds::{link_turn_rounds, propose_turn_rounds};
