//! The public API, on which the command line stands. The layers below stay private and free to change.
//!
//! Things go in by name, and times as on a clock. They come out as plain data, in seconds.

pub mod clock;
mod comparison;
mod disrupting;
mod drawing;
mod driving;
mod error;
mod findings;
mod follower;
mod network;
mod opening;
mod options;
mod order_sheet;
mod problem;
mod realtime;
mod regulating;
mod scenario;
mod solution;
mod solving;
pub mod study;
mod timetable;
mod trains;

pub use crate::railway::{Level, MeasureKind, Routes, Scoring, UnknownMeasure};
pub use crate::solver::{Cancel, Method, Reoptimise, Rule, Status, UnknownMethod};
pub use comparison::{Comparison, Decision};
pub use disrupting::Disruption;
pub use drawing::Drawing;
pub use driving::{RunningTime, Speed, Stock};
pub use error::{Error, ErrorKind};
pub use findings::{Conflict, Fault, Findings, Surveyed, Wait};
pub use follower::{Follower, Replanned};
pub use opening::{Content, ImportOptions, Opened, StationMatch};
pub use options::Options;
pub use order_sheet::{Instruction, OrderSheet};
pub use problem::Problem;
pub use realtime::Realtime;
pub use regulating::Measure;
pub use scenario::Scenario;
pub use solution::{Bottleneck, Solution};
pub use solving::Progress;
pub use timetable::Call;
