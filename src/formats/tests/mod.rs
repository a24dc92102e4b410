//! Tests that hold for several formats at once.

mod damage;
mod files;
mod published;
mod round_trips;
