//! Between a message's instants and the times of a service day.

use jiff::civil::Date;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Span, Timestamp};

use crate::inference::{DAY, Error, Result};
use crate::railway::{Seconds, Time};

/// A count above this is in milliseconds, as some feeds write: in seconds, it would be the year 5138.
const MILLISECONDS: i64 = 100_000_000_000;

/// None for zero, which feeds write for a time that they do not know.
pub fn timestamp(count: i64) -> Option<Timestamp> {
    Timestamp::from_second(if count > MILLISECONDS { count / 1000 } else { count }).ok().filter(|_| count > 0)
}

fn zone(name: &str) -> Result<TimeZone> {
    match name {
        "" => Err(Error::new("the feed has no agency_timezone, without which a live message's times mean nothing")),
        "Etc/UTC" | "UTC" => Ok(TimeZone::UTC),
        _ => TimeZone::get(name).map_err(|_| Error::new(format!("the feed's time zone \"{name}\" is not known"))),
    }
}

/// The date that a calendar in a time zone shows.
pub fn day_at(instant: Timestamp, time_zone: &str) -> Result<Date> {
    Ok(zone(time_zone)?.to_datetime(instant).date())
}

pub struct Clock {
    pub date: Date,
    zone: TimeZone,
    /// Twelve hours before noon, from which GTFS counts. That is midnight, unless the clocks change.
    zero: Timestamp,
}

impl Clock {
    pub fn new(date: Date, time_zone: &str) -> Result<Self> {
        let zone = zone(time_zone)?;
        let noon = zone.to_timestamp(date.at(12, 0, 0, 0));
        let zero = noon.and_then(|noon| noon.checked_sub(SignedDuration::from_hours(12))).map_err(Error::new)?;
        Ok(Self { date, zone, zero })
    }

    /// None far from the service day.
    pub fn time(&self, instant: Timestamp) -> Option<Time> {
        Some(Time(instant.as_second() - self.zero.as_second()))
            .filter(|time| (Time::MIN + 2 * DAY..Time::MAX + -2 * DAY).contains(time))
    }

    /// In seconds since 1970.
    pub fn instant(&self, time: Time) -> i64 {
        self.zero.as_second() + time.0
    }

    /// An earlier or later day, as a message writes it.
    pub fn day(&self, later: Seconds) -> String {
        self.date.saturating_add(Span::new().days(later)).strftime("%Y%m%d").to_string()
    }

    /// As a local clock and calendar show it.
    pub fn describe(&self, instant: Timestamp) -> String {
        self.zone.to_datetime(instant).strftime("%Y-%m-%d %H:%M:%S").to_string()
    }
}
