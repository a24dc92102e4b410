//! Sizes that no real railway comes near. `docs/limits.md` lists the same figures.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::error::{Error, Result};
use crate::railway::Metres;

pub const TRAINS: usize = 200_000;
/// Of all trains together, passing points included.
pub const CALLS: usize = 10_000_000;
pub const TRACKS_IN_SECTION: usize = 200;
pub const BLOCKS_IN_TRACK: usize = 1_000;
pub const BLOCKS: usize = 5_000_000;
pub const MOVES_AT_POINT: usize = 100_000;
/// Of the railways in a map, however many its streets have.
pub const MAP_NODES: usize = 10_000_000;
pub const LINE_LENGTH: Metres = 5_000_000;
/// Of a train, a platform or a station.
pub const TRAIN_LENGTH: Metres = 20_000;
/// In km/h.
pub const SPEED: u32 = 1_000;
pub const WEIGHT: u32 = 100_000;

/// The value, unless it is out of range.
pub fn within<T: PartialOrd + Display>(what: &str, value: T, range: RangeInclusive<T>) -> Result<T> {
    if range.contains(&value) {
        return Ok(value);
    }
    Err(Error::new(format!("{what} is {value}, but must be from {} to {}", range.start(), range.end())))
}

/// Refuses more of something than Stairway reads.
pub fn at_most(what: &str, count: usize, limit: usize) -> Result<()> {
    if count > limit {
        Err(Error::new(format!("there are more than {limit} {what}, which is the limit")))
    } else {
        Ok(())
    }
}
