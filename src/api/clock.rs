//! Times and durations as planners write them. A time is in seconds from the service day's midnight.
//!
//! ```
//! use stairway::clock;
//!
//! assert_eq!(clock::format_time(clock::parse_time("7:05 PM")?), "19:05");
//! assert_eq!(clock::parse_duration("1m30s")?.as_secs(), 90);
//! assert_eq!(clock::format_duration(-90), "-1m30s");
//! # Ok::<(), stairway::Error>(())
//! ```

use std::time::Duration;

use super::error::{Error, Result};
use crate::railway::{self, Seconds, Time};

/// Reads `7:05`, `07:05:30`, `0705`, `7:05 PM`, `25:10` or `-0:10`. Fails beyond 30 days.
pub fn parse_time(text: &str) -> Result<i64> {
    time(text).map(|time| time.0)
}

/// `07:05`, `07:05:30`, `25:10`, or `-00:10` for ten minutes before midnight.
pub fn format_time(seconds: i64) -> String {
    Time(seconds).to_string()
}

/// Reads `90s`, `10 min`, `1.5m` or `1h30m`. Fails without a unit, and beyond 30 days.
pub fn parse_duration(text: &str) -> Result<Duration> {
    railway::parse_duration(text).map(duration).map_err(Error::invalid)
}

/// `45s`, `10m` or `1h2m30s`.
pub fn format_duration(seconds: i64) -> String {
    railway::format_duration(seconds)
}

pub(super) fn time(text: &str) -> Result<Time> {
    text.parse().map_err(Error::invalid)
}

pub(super) fn seconds(duration: Duration) -> Result<Seconds> {
    let seconds = Seconds::try_from(duration.as_secs()).ok().filter(|&seconds| seconds <= Time::MAX.0);
    seconds.ok_or_else(|| Error::invalid("a duration cannot be more than 30 days"))
}

pub(super) fn duration(seconds: Seconds) -> Duration {
    Duration::from_secs(seconds.unsigned_abs())
}
