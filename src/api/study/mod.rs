//! Studies of a timetable. Each is a question with defaults, whose `run` gives the answer.

mod benchmark;
mod capacity;
mod experiment;
mod paths;
mod robustness;
mod spread;

pub use benchmark::{Benchmark, Score};
pub use capacity::{Buffer, Capacity, CapacityStudy, SectionLoad};
pub use experiment::{Experiment, Trial, Trials};
pub use paths::{PathStudy, TrainPath};
pub use robustness::{Estimate, Robustness, RobustnessStudy, TrainRecord};
pub use spread::{MethodSpread, Spread, SpreadStudy};
