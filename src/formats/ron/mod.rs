//! Stairway's own scenario file. `docs/formats.md` is its reference.
//!
//! Reading parses the [`schema`] and resolves its names. Writing leaves out whatever reading
//! would infer, so each default is one function that both call.

mod drawing;
mod driving;
mod feed;
#[cfg(test)]
mod format_2_tests;
mod layout;
mod names;
mod read;
mod read_network;
mod read_plans;
mod read_trains;
mod regulation;
mod repeat;
mod schema;
#[cfg(test)]
mod tests;
mod value;
mod write;
mod write_network;
mod write_trains;
mod writer;

pub use read::{read, recognises};
pub use write::write;
