//! Clock times and durations, and the one parser for each.

use std::fmt;
use std::ops::{Add, AddAssign, Sub};
use std::str::FromStr;

pub use crate::dispatch::Seconds;

pub const DAY: Seconds = 24 * 3600;
/// The longest window that may be written over midnight in clock times.
const LONGEST_NIGHT: Seconds = 18 * 3600;
/// No time lies further from the service day's midnight, and no duration is longer.
const LIMIT: Seconds = 30 * DAY;

/// Whole seconds from the service day's midnight. It may be negative, or past 24:00.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub Seconds);

/// From one time up to, but not including, another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Window {
    pub from: Time,
    pub to: Time,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum TimeError {
    #[error("\"{0}\" is not a time; write it like 07:05 or 07:05:30")]
    NotATime(String),
    #[error("\"{0}\" is not a duration; write it with units, like 90s, 10m or 1h30m")]
    NotADuration(String),
    #[error("\"{0}\" is more than 30 days")]
    TooLarge(String),
}

impl Time {
    pub const MIN: Self = Self(-LIMIT);
    pub const MAX: Self = Self(LIMIT);
}

impl Window {
    pub const ALWAYS: Self = Self { from: Time::MIN, to: Time::MAX };

    /// The window that a person means by two clock times: `23:50` to `00:20` runs over midnight.
    /// Times that would make it nearly a whole day have more likely been swapped.
    pub fn written(from: Time, to: Time) -> Option<Self> {
        let is_clock_time = |time: Time| (0..DAY).contains(&time.0);
        let is_overnight = to < from && to + DAY - from <= LONGEST_NIGHT;
        let to = if is_overnight && is_clock_time(from) && is_clock_time(to) { to + DAY } else { to };
        (from < to).then_some(Self { from, to })
    }

    pub fn shifted(self, by: Seconds) -> Self {
        Self { from: self.from + by, to: self.to + by }
    }

    pub fn length(self) -> Seconds {
        self.to - self.from
    }

    pub fn contains(self, time: Time) -> bool {
        self.from <= time && time < self.to
    }

    /// The time that both cover. Windows that only touch have none.
    pub fn overlap(self, other: Self) -> Option<Self> {
        (self.from < other.to && other.from < self.to)
            .then(|| Self { from: self.from.max(other.from), to: self.to.min(other.to) })
    }

    /// The shortest window that covers both.
    pub fn union(self, other: Self) -> Self {
        Self { from: self.from.min(other.from), to: self.to.max(other.to) }
    }
}

impl Add<Seconds> for Time {
    type Output = Self;
    fn add(self, seconds: Seconds) -> Self {
        Self(self.0 + seconds)
    }
}

impl AddAssign<Seconds> for Time {
    fn add_assign(&mut self, seconds: Seconds) {
        self.0 += seconds;
    }
}

impl Sub<Seconds> for Time {
    type Output = Self;
    fn sub(self, seconds: Seconds) -> Self {
        Self(self.0 - seconds)
    }
}

impl Sub for Time {
    type Output = Seconds;
    fn sub(self, earlier: Self) -> Seconds {
        self.0 - earlier.0
    }
}

/// `07:05`, `07:05:30`, `25:10`, or `-00:10` for ten minutes before midnight.
impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (sign, seconds) = (if self.0 < 0 { "-" } else { "" }, self.0.abs());
        write!(f, "{sign}{:02}:{:02}", seconds / 3600, seconds / 60 % 60)?;
        if seconds % 60 != 0 {
            write!(f, ":{:02}", seconds % 60)?;
        }
        Ok(())
    }
}

/// Reads `7:05`, `07:05:30`, `07.05`, `7h05`, `0705`, `7:05 PM`, `07:05½`, `0705H`, `25:10` and `-0:10`.
impl FromStr for Time {
    type Err = TimeError;

    fn from_str(text: &str) -> Result<Self, TimeError> {
        let seconds =
            clock_seconds(&text.trim().to_ascii_lowercase()).ok_or_else(|| TimeError::NotATime(text.into()))?;
        if seconds.abs() > LIMIT {
            return Err(TimeError::TooLarge(text.into()));
        }
        Ok(Self(seconds))
    }
}

fn clock_seconds(text: &str) -> Option<Seconds> {
    let (sign, text) = text.strip_prefix(['-', '−']).map_or((1, text), |rest| (-1, rest));
    let (text, half_day) = [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)]
        .into_iter()
        .find_map(|(suffix, hours)| Some((text.strip_suffix(suffix)?.trim_end(), Some(hours))))
        .unwrap_or((text, None));
    // Britain's working timetables mark a half minute with H, but only after four bare digits.
    let halved = text
        .strip_suffix('½')
        .or_else(|| text.strip_suffix('h').filter(|rest| rest.len() == 4 && number(rest).is_some()));
    let text = halved.map_or(text, str::trim_end);

    let sixtieths = |part: &str| number(part).filter(|&value| part.len() == 2 && value < 60);
    let (mut hours, minutes, seconds) = match text.split([':', '.', 'h']).collect::<Vec<_>>()[..] {
        [bare] if matches!(bare.len(), 3 | 4) => {
            let (hours, minutes) = bare.split_at_checked(bare.len() - 2)?;
            (number(hours)?, sixtieths(minutes)?, 0)
        }
        [hours, minutes] => (number(hours)?, sixtieths(minutes)?, 0),
        [hours, minutes, seconds] if halved.is_none() => (number(hours)?, sixtieths(minutes)?, sixtieths(seconds)?),
        _ => return None,
    };
    if let Some(offset) = half_day {
        hours = (1..=12).contains(&hours).then_some(hours % 12 + offset)?;
    }
    Some(sign * (hours * 3600 + minutes * 60 + seconds + halved.map_or(0, |_| 30)))
}

fn number(digits: &str) -> Option<Seconds> {
    digits.bytes().all(|byte| byte.is_ascii_digit()).then(|| digits.parse::<u32>().ok().map(Seconds::from))?
}

/// Reads `90s`, `10m`, `10 min`, `1.5m` or `1h30m`. A bare number other than 0 is ambiguous.
pub fn parse_duration(text: &str) -> Result<Seconds, TimeError> {
    let invalid = || TimeError::NotADuration(text.into());
    let lower = text.trim().to_ascii_lowercase();
    if lower == "0" {
        return Ok(0);
    }
    let (mut rest, mut total) = (lower.as_str(), 0.0);
    loop {
        let (amount, tail) = rest.split_at(rest.find(|c: char| !c.is_ascii_digit() && c != '.').ok_or_else(invalid)?);
        let tail = tail.trim_start();
        let (unit, tail) = tail.split_at(tail.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(tail.len()));
        let scale = match unit {
            "s" | "sec" => 1.0,
            "m" | "min" => 60.0,
            "h" => 3600.0,
            _ => return Err(invalid()),
        };
        total += scale * amount.parse::<f64>().map_err(|_| invalid())?;
        rest = tail.trim_start();
        if total > LIMIT as f64 {
            return Err(TimeError::TooLarge(text.into()));
        }
        if rest.is_empty() {
            return Ok(total.round() as Seconds);
        }
    }
}

/// `45s`, `10m` or `1h2m30s`, which [`parse_duration`] reads back unless it is negative.
pub fn format_duration(seconds: Seconds) -> String {
    let size = seconds.abs();
    let parts = [(size / 3600, 'h'), (size / 60 % 60, 'm'), (size % 60, 's')];
    // `1h25s` would be taken for 1h25m at a glance.
    let is_shown = |&&(amount, unit): &&(Seconds, char)| amount > 0 || (unit == 'm' && size > 3600 && size % 60 > 0);
    let text: Vec<_> = parts.iter().filter(is_shown).map(|(amount, unit)| format!("{amount}{unit}")).collect();
    match seconds {
        0 => "0s".into(),
        ..0 => format!("-{}", text.concat()),
        _ => text.concat(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_read_as_people_write_them() {
        for text in ["7:05", "07:05:00", "07.05", "0705", "705", "7h05", "7:05 AM", " 7:05am "] {
            assert_eq!(text.parse(), Ok(Time(25_500)), "{text}");
        }
        let cases = [
            ("7:05 PM", 68_700),
            ("12:10 AM", 600),
            ("12:10 PM", 43_800),
            ("07:05½", 25_530),
            ("0705H", 25_530),
            ("25:10", 90_600),
            ("-0:10", -600),
        ];
        for (text, seconds) in cases {
            assert_eq!(text.parse(), Ok(Time(seconds)), "{text}");
        }
    }

    #[test]
    fn doubtful_times_are_refused() {
        for text in ["", "7", "7.5", "7:60", "13:00 PM", "7:05:3", "+7:05", "é05", "99999:00", "7:05:00½"] {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn what_is_written_reads_back() {
        for seconds in [0, 1, 59, 60, 3599, 3661, 90_000] {
            assert_eq!(parse_duration(&format_duration(seconds)), Ok(seconds));
            assert_eq!(Time(-seconds).to_string().parse(), Ok(Time(-seconds)));
        }
    }

    #[test]
    fn a_window_that_ends_before_it_starts_runs_over_midnight() {
        let written = |from: &str, to: &str| Window::written(from.parse().unwrap(), to.parse().unwrap());
        assert_eq!(written("23:50", "00:20"), written("23:50", "24:20"));
        assert_eq!(written("23:50", "00:20").map(Window::length), Some(1800));
        assert_eq!([written("08:40", "08:00"), written("25:00", "24:10"), written("00:10", "-00:10")], [None; 3]);
    }

    #[test]
    fn minutes_are_written_between_hours_and_seconds() {
        assert_eq!([3600, 3625, 3660, -3625].map(format_duration), ["1h", "1h0m25s", "1h1m", "-1h0m25s"]);
    }

    #[test]
    fn a_duration_needs_a_unit_and_a_sane_size() {
        assert_eq!(parse_duration("1.5 min"), Ok(90));
        for text in ["10", "", "m", "-5m", "5x", "1e9s", "9999h"] {
            assert!(parse_duration(text).is_err(), "{text}");
        }
    }
}
