//! Times as spreadsheets write them: as a clock shows them, with a date, or as fractions of a day.

use jiff::civil::{Date, date};

use crate::formats::calendar::{DateSpelling, day_of};
use crate::inference::{DAY, Error, Result};
use crate::railway::{Seconds, Time, TimeError};

/// A number of days above this is a spreadsheet's date, and not a time.
const SERIAL_DATES: f64 = 1_000.0;
/// A number of days above this is not a time either. It is more likely hours and minutes.
const DAYS_IN_A_TIME: f64 = 3.0;

/// Reads the times of one sheet. What a cell means can depend on the others.
#[derive(Debug, Default)]
pub struct Clock<'a> {
    /// Some number has too many decimals to be hours and minutes.
    fractions: bool,
    /// Some time, such as 7.05, can only be hours and minutes.
    dotted: bool,
    first_serial: Option<Seconds>,
    pub first_date: Option<Date>,
    spelling: DateSpelling,
    /// The first date in an order of day and month that cannot be told.
    unclear_date: Option<&'a str>,
}

impl<'a> Clock<'a> {
    pub fn of(cells: impl Iterator<Item = &'a str> + Clone) -> Self {
        let mut clock = Self::default();
        cells.clone().filter_map(split_date).for_each(|(day, _)| clock.spelling.learn(day));
        for cell in cells {
            if let Some((number, decimals)) = number(cell) {
                clock.fractions |= decimals > 2;
                clock.dotted |= decimals == 2 && number >= 1.0;
                let serial = (number > SERIAL_DATES && decimals > 2).then_some(number as Seconds);
                clock.first_serial = clock.first_serial.into_iter().chain(serial).min();
            } else if let Some((day, _)) = split_date(cell) {
                let real = clock.spelling.read(day).ok().filter(|day| day.year() > 1904);
                clock.first_date = clock.first_date.into_iter().chain(real).min();
                clock.unclear_date = clock.unclear_date.or(clock.spelling.read(day).is_err().then_some(day));
            }
        }
        clock
    }

    /// Whether the times say which day they are on.
    pub fn has_dates(&self) -> bool {
        self.first_date.is_some() || self.first_serial.is_some()
    }

    /// Whether a cell is a time in some sheet.
    pub fn is_time(cell: &'a str) -> bool {
        Self { dotted: true, ..Self::of([cell].into_iter()) }.read(cell).is_ok()
    }

    pub fn read(&self, cell: &str) -> Result<Time> {
        let time = match (number(cell), split_date(cell)) {
            (Some((days, _)), _) if self.fractions && !is_padded(cell) => self.fraction(cell, days)?,
            (Some((days, 1 | 2)), _) if days < 1.0 && !self.dotted && !cell.starts_with("00") => {
                return Err(Error::new(format!(
                    "\"{cell}\" may be a time or a fraction of a day; write it like 07:05"
                )));
            }
            (_, Some((day, time))) => on_the_clock(time)? + DAY * self.days(day)?,
            _ => on_the_clock(cell)?,
        };
        if time > Time::MAX { Err(Error::new(TimeError::TooLarge(cell.into()))) } else { Ok(time) }
    }

    fn fraction(&self, cell: &str, days: f64) -> Result<Time> {
        let days = match self.first_serial {
            Some(first) if days >= first as f64 => days - first as f64,
            _ if days < DAYS_IN_A_TIME => days,
            _ => return Err(Error::new(format!("\"{cell}\" is not a fraction of a day, as other times here are"))),
        };
        Ok(Time((days.min(SERIAL_DATES) * DAY as f64).round() as Seconds))
    }

    fn days(&self, day: &str) -> Result<Seconds> {
        let Ok(own) = self.spelling.read(day) else {
            let unclear =
                || Error::new(format!("\"{day}\" may have the day or the month first; write it like 2025-12-14"));
            return (self.unclear_date == Some(day) && self.first_date.is_none()).then_some(0).ok_or_else(unclear);
        };
        // Spreadsheets show a bare time as one on their own first day.
        let first = match own.year() {
            ..=1900 => date(1899, 12, 31),
            1901..=1904 => date(1904, 1, 1),
            _ => self.first_date.unwrap_or(own),
        };
        Ok((day_of(own) - day_of(first)).max(0).into())
    }
}

fn on_the_clock(cell: &str) -> Result<Time> {
    let whole_seconds = cell.strip_suffix(".000").filter(|rest| rest.contains(':')).unwrap_or(cell);
    let text = whole_seconds.replace(',', ".").replace(['\u{a0}', '\u{202f}'], " ");
    let text = text.trim_end_matches(['分', '秒']).replace(['時', '时', '分'], ":");
    text.parse().map_err(|error| match error {
        TimeError::NotATime(_) => Error::new(TimeError::NotATime(cell.into())),
        other => Error::new(other),
    })
}

/// A number with a zero in front, such as `00.25`, was typed as a time. No program writes a fraction so.
fn is_padded(cell: &str) -> bool {
    matches!(cell.as_bytes(), [b'0', b'0'..=b'9', ..])
}

/// A plain number, and how many decimals it has.
fn number(cell: &str) -> Option<(f64, usize)> {
    let (whole, decimals) = cell.split_once(['.', ',']).unwrap_or((cell, ""));
    let digits = !whole.is_empty() && whole.bytes().chain(decimals.bytes()).all(|byte| byte.is_ascii_digit());
    Some((digits.then(|| cell.replace(',', ".").parse().ok())??, decimals.len()))
}

/// The date and the time of `2025-12-14 07:05` or `14/12/2025 07:05`.
fn split_date(cell: &str) -> Option<(&str, &str)> {
    cell.split_once([' ', 'T'])
        .filter(|(day, time)| day.len() >= 6 && day.matches(['-', '/', '.']).count() == 2 && time.contains(':'))
}
