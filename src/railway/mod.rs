//! The railway as a planner describes it, and its lowering to the dispatching problem.

mod amendment;
mod credits;
mod edit;
mod idle_disruptions;
mod inventory;
mod lowering;
mod network;
mod place;
mod profile;
mod random_disruption;
mod running;
mod scenario;
mod shapes;
mod signal;
mod surveyed;
mod time;
mod track_map;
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
    Aspects, Corridor, Direction, Heading, Line, LineId, Location, Metres, Move, Network, Overrides, Point, PointId,
    Section, SectionId, Signalling, Track, TrackId,
};
pub use place::Place;
pub use profile::{Gradient, Restriction};
pub use random_disruption::{Severity, random_disruption};
pub use running::{Timer, length_of};
pub use scenario::{
    Call, Class, ClassId, Colour, Connection, Consist, Coupled, Coupling, Directive, Disruption, Effect, Expected,
    Feed, FeedTrip, Lapse, Leg, Level, Measure, MeasureAction, MeasureKind, Mode, Motion, NamedPlan, Obstacle, Passage,
    Permit, Pin, Rating, Regulation, Reported, Routes, Run, Scenario, Schedule, Scoring, SkippedStop, Stated, Stock,
    StockKind, Stretch, Train, TrainId, TripKind, TurnRound, UnknownMeasure, nearest_route, nearest_route_by,
};
pub use signal::{Exit, Signal};
pub use surveyed::Surveyed;
pub use time::{DAY, Seconds, Time, TimeError, Window, format_duration, parse_duration};
pub use track_map::{MapEnd, MapTrack, MapWay, Provenance, Shape, Switch, TrackMap, Xy};
pub use turn_rounds::{link_turn_rounds, propose_turn_rounds};
