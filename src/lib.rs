//! Stairway finds and repairs conflicts in railway timetables.

mod analysis;
mod dispatch;
mod formats;
mod railway;
mod solver;
