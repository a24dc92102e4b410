//! Sizes that no real file comes near, beside those of a railway. `docs/limits.md` lists the same figures.

pub use crate::inference::limits::*;

/// The size of a file, and of each file in an archive once it is unpacked.
pub const BYTES: u64 = 2 << 30;
/// How many times its packed size a file may unpack to, once it is past `ALWAYS_UNPACKED`.
pub const PACKING_RATIO: u64 = 200;
pub const ALWAYS_UNPACKED: u64 = 32 << 20;
/// Brackets within brackets.
pub const NESTING: usize = 64;
/// The trains that one repeating service may make.
pub const REPEATS: usize = 10_000;
/// The pieces of driving advice between two stops.
pub const ADVICE: usize = 5_000;
/// Of a file of rolling stock or of a running path, and in one train of it.
pub const RAILTOOLKIT_BYTES: usize = 16 << 20;
pub const VEHICLES: usize = 1_000;
pub const EFFORT_POINTS: usize = 2_000;
/// Of a GTFS Realtime message: its size, that of one entity, its updates of stops, and the trips that it adds.
pub const MESSAGE_BYTES: u64 = 256 << 20;
pub const ENTITY_BYTES: usize = 1 << 20;
pub const STOP_UPDATES: usize = 5_000_000;
pub const ADDED_TRIPS: usize = 5_000;
/// Of a spreadsheet, empty ones included.
pub const CELLS: usize = 50_000_000;
/// Of a railML file, whose tree is held whole.
pub const RAILML_ELEMENTS: usize = 20_000_000;
/// Its tracks, once they are cut at their switches, and those that meet at one switch.
pub const RAILML_PIECES: usize = 500_000;
pub const RAILML_LEGS: usize = 64;
