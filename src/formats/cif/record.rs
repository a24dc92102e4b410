//! One line of a CIF file, and its fields.

use std::ops::RangeInclusive;

use jiff::civil::Date;

use crate::formats::calendar::{Day, Period, day_of};
use crate::inference::{DAY, Error, Result};
use crate::railway::{Seconds, Time};

/// Years from this on are of the twentieth century, as the specification has it.
const PIVOT_YEAR: i16 = 60;

#[derive(Clone, Copy, Debug)]
pub struct Record<'a> {
    text: &'a str,
    pub line: usize,
}

/// Without comments and blank lines. `first_line` is the number of the text's first line.
pub fn records(text: &str, first_line: usize) -> impl Iterator<Item = Record<'_>> {
    let all = (first_line..).zip(text.lines()).map(|(line, text)| Record { text, line });
    all.filter(|record| !record.text.trim_matches([' ', '\t', '\u{1a}']).is_empty() && !record.text.starts_with('/'))
}

/// Whether the first record is one that a CIF file may start with.
pub fn recognises(text: &str) -> bool {
    let digits = |field: &str| field.len() == 6 && field.bytes().all(|byte| byte.is_ascii_digit());
    records(text, 1).next().is_some_and(|record| match record.kind() {
        "HD" => digits(record.field(23..=28)) || records(text, 1).nth(1).is_some_and(|next| recognises(next.text)),
        "TI" | "TA" => digits(record.field(12..=17)),
        "BS" => digits(record.field(10..=15)),
        "AA" => digits(record.field(16..=21)),
        "TD" => record.text.trim_end().len() <= 9 && record.text[2..].trim_end().chars().all(char::is_alphanumeric),
        _ => false,
    })
}

impl<'a> Record<'a> {
    pub fn kind(self) -> &'a str {
        self.field(1..=2)
    }

    /// Columns count from 1, as in the specification. Editors trim lines, so the end may be missing.
    pub fn field(self, columns: RangeInclusive<usize>) -> &'a str {
        let start_of = |column: usize| match self.text.as_bytes().get(..column) {
            Some(before) if before.is_ascii() => column,
            _ => self.text.char_indices().nth(column).map_or(self.text.len(), |(start, _)| start),
        };
        self.text[start_of(columns.start() - 1)..start_of(*columns.end())].trim()
    }

    /// From this record to the end of the text that it is a line of.
    pub fn onwards(self, text: &'a str) -> &'a str {
        &text[self.text.as_ptr().addr() - text.as_ptr().addr()..]
    }

    pub fn error(self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).on_line(self.line)
    }

    /// `hhmm`, and `H` for half a minute more.
    pub fn time(self, column: usize) -> Result<Option<Time>> {
        let field = self.field(column..=column + 4);
        let time = field.parse::<Time>().ok().filter(|time| field.len() >= 4 && (0..DAY).contains(&time.0));
        let invalid = || self.error(format!("\"{field}\" in column {column} is not a time like 0705 or 0705H"));
        (!field.is_empty()).then(|| time.ok_or_else(invalid)).transpose()
    }

    /// An allowance of two characters: whole minutes, and `H` for half a minute more.
    pub fn allowance(self, column: usize) -> Result<Seconds> {
        let field = self.field(column..=column + 1);
        let (minutes, half) = field.strip_suffix('H').map_or((field, 0), |minutes| (minutes, 30));
        let minutes = if minutes.is_empty() { Ok(0) } else { minutes.parse::<u8>() };
        let invalid = |_| self.error(format!("\"{field}\" in column {column} is not an allowance like 2 or 1H"));
        Ok(Seconds::from(minutes.map_err(invalid)?) * 60 + half)
    }

    /// `yymmdd`.
    pub fn day(self, column: usize) -> Result<Day> {
        let field = self.field(column..=column + 5);
        let date = || {
            let two = |at: usize| field.get(at..at + 2)?.parse::<u8>().ok().map(|number| number as i8);
            let year = i16::from(two(0)?);
            Date::new(year + if year < PIVOT_YEAR { 2000 } else { 1900 }, two(2)?, two(4)?).ok()
        };
        date()
            .map(day_of)
            .ok_or_else(|| self.error(format!("\"{field}\" in column {column} is not a date like 251214")))
    }

    /// Two dates, and seven digits for the days of the week.
    pub fn period(self, column: usize) -> Result<Period> {
        let days = self.field(column + 12..=column + 18);
        let digits =
            <[u8; 7]>::try_from(days.as_bytes()).ok().filter(|digits| digits.iter().all(|digit| b"01".contains(digit)));
        let digits = digits.ok_or_else(|| self.error(format!("\"{days}\" is not days of the week like 1111100")))?;
        // Some files write a schedule with no end so.
        let open_ended = matches!(self.field(column + 6..=column + 11), "999999" | "991231");
        let first = self.day(column)?;
        let last = if open_ended { first + 100 * 365 } else { self.day(column + 6)? };
        Ok(Period { first, last, weekdays: digits.map(|digit| digit == b'1') })
    }
}
