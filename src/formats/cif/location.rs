//! The three kinds of location record, each of which has its fields in other columns.

use super::record::Record;
use crate::inference::Result;
use crate::railway::{Seconds, Time};

/// A train at a timing point. Empty texts are not given.
#[derive(Default)]
pub struct Location<'a> {
    pub arrival: Option<Time>,
    pub departure: Option<Time>,
    pub pass: Option<Time>,
    pub platform: &'a str,
    /// The line by which it leaves.
    pub line: &'a str,
    /// The line by which it comes.
    pub path: &'a str,
    /// The engineering, pathing and performance allowances in the run from here to the next.
    pub allowance: Seconds,
}

impl<'a> Location<'a> {
    /// An `LO` record.
    pub fn origin(record: Record<'a>) -> Result<Self> {
        Ok(Self {
            departure: record.time(11)?,
            platform: record.field(20..=22),
            line: record.field(23..=25),
            allowance: record.allowance(26)? + record.allowance(28)? + record.allowance(42)?,
            ..Self::default()
        })
    }

    /// An `LI` record.
    pub fn intermediate(record: Record<'a>) -> Result<Self> {
        Ok(Self {
            arrival: record.time(11)?,
            departure: record.time(16)?,
            pass: record.time(21)?,
            platform: record.field(34..=36),
            line: record.field(37..=39),
            path: record.field(40..=42),
            allowance: record.allowance(55)? + record.allowance(57)? + record.allowance(59)?,
        })
    }

    /// An `LT` record.
    pub fn terminus(record: Record<'a>) -> Result<Self> {
        Ok(Self {
            arrival: record.time(11)?,
            platform: record.field(20..=22),
            path: record.field(23..=25),
            ..Self::default()
        })
    }
}
