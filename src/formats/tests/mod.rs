//! Tests that hold for several formats at once.

mod damage;
mod files;
mod inference;
mod maps;
mod published;
mod round_trips;
