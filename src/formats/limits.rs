//! What no real timetable comes near. `docs/limits.md` lists the same figures.

use std::fmt::Display;
use std::ops::RangeInclusive;

use super::error::{Error, Result};
use crate::railway::Metres;

/// The size of a file, and of each file in an archive once it is unpacked.
pub const BYTES: u64 = 2 << 30;
/// How many times its packed size a file may unpack to, once it is past `ALWAYS_UNPACKED`.
pub const PACKING_RATIO: u64 = 200;
pub const ALWAYS_UNPACKED: u64 = 32 << 20;
/// Brackets within brackets.
pub const NESTING: usize = 64;
/// The trains that one repeating service may make.
pub const REPEATS: usize = 10_000;
pub const TRAINS: usize = 200_000;
/// Of all trains together, passing points included.
pub const CALLS: usize = 10_000_000;
/// Of a spreadsheet, empty ones included.
pub const CELLS: usize = 50_000_000;
pub const TRACKS_IN_SECTION: usize = 200;
pub const BLOCKS_IN_TRACK: usize = 1_000;
pub const BLOCKS: usize = 5_000_000;
pub const MOVES_AT_POINT: usize = 100_000;
pub const LINE_LENGTH: Metres = 5_000_000;
/// Of a train, a platform or a station.
pub const TRAIN_LENGTH: Metres = 20_000;
/// In km/h.
pub const SPEED: u32 = 1_000;
pub const WEIGHT: u32 = 100_000;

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
