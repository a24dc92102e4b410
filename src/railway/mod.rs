//! The railway as a planner describes it, and its lowering to the dispatching problem.

mod disruption;
mod edit;
mod inventory;
mod lowering;
mod network;
mod random_disruption;
mod route;
mod run;
mod scenario;
mod stairway;
mod time;
mod train;
mod turn_rounds;

pub use disruption::{Disruption, Effect, Place};
pub use edit::{
    Edit, Event, ListEdit, Moment, NetworkEdit, Reach, Refusal, Service, Stranded, TrainEdit, Waypoint, route_over,
    shortest_way, unused_name,
};
pub use inventory::{Inventory, Resource};
pub use lowering::{Blocked, Closed, Level, Lowered, Routes, closures, lower, lower_while};
pub use network::{
    Aspects, Corridor, Direction, Heading, Line, LineId, Location, Metres, Move, Network, Overrides, Point, PointId,
    Section, SectionId, Signalling, Track, TrackId,
};
pub use random_disruption::{Severity, random_disruption};
pub use route::{Obstacle, Stretch, nearest_route};
pub use run::{Passage, Run, Schedule};
pub use scenario::{Connection, NamedPlan, Pin, Scenario};
pub use stairway::{Stairway, Step};
pub use time::{Seconds, Time, TimeError, Window, format_duration, parse_duration};
pub use train::{Call, Class, ClassId, Colour, Leg, Mode, Train, TrainId, TurnRound};
pub use turn_rounds::{link_turn_rounds, propose_turn_rounds};
