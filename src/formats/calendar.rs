//! How many trains run on each day, and the choice of one.

use std::collections::BTreeMap;

use jiff::civil::{Date, date};
use jiff::{SignedDuration, Span};

use crate::inference::{Error, Result};

/// Open-ended calendars would otherwise offer thousands of years to choose from.
const DAYS_OFFERED: usize = 1_100;
const A_MONDAY: Date = date(2001, 1, 1);

/// Days counted from a Monday.
pub type Day = i32;

pub fn day_of(date: Date) -> Day {
    (date.duration_since(A_MONDAY).as_secs() / SignedDuration::from_hours(24).as_secs()) as Day
}

fn date_of(day: Day) -> Date {
    A_MONDAY.saturating_add(Span::new().days(day))
}

/// Certain days of the week, from a first day to a last.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Period {
    pub first: Day,
    pub last: Day,
    /// From Monday.
    pub weekdays: [bool; 7],
}

impl Period {
    pub fn only(day: Day) -> Self {
        Self { first: day, last: day, weekdays: [true; 7] }
    }

    pub fn includes(self, day: Day) -> bool {
        (self.first..=self.last).contains(&day) && self.weekdays[day.rem_euclid(7) as usize]
    }
}

/// Holds, for each day, how many more trains it has than the day a week before. So a period
/// costs the same however long it is.
#[derive(Default)]
pub struct Calendar {
    changes: BTreeMap<Day, i64>,
}

impl Calendar {
    pub fn add(&mut self, period: Period, trains: i64) {
        for day in (period.first..=period.last).take(7).filter(|&day| period.includes(day)) {
            *self.changes.entry(day).or_default() += trains;
            *self.changes.entry(day + ((period.last - day) / 7 + 1) * 7).or_default() -= trains;
        }
    }

    fn days(&self) -> impl Iterator<Item = (Day, usize)> {
        let (first, last) = (self.changes.keys().next(), self.changes.keys().next_back());
        let mut week = [0; 7];
        (first.copied().unwrap_or(0)..last.copied().unwrap_or(0)).filter_map(move |day| {
            let trains = &mut week[day.rem_euclid(7) as usize];
            *trains += self.changes.get(&day).unwrap_or(&0);
            (*trains > 0).then_some((day, *trains as usize))
        })
    }

    /// The wished day, or else the first with the most trains; and the days to choose from.
    pub fn choose(&self, wished: Option<Date>) -> Result<(Date, Vec<(Date, usize)>)> {
        let Some((busiest, most)) = self.days().max_by_key(|&(day, trains)| (trains, -day)) else {
            return Err(Error::new("no train runs on any day; only rail, metro and tram services are read"));
        };
        let chosen = wished.map_or(busiest, day_of);
        let (before, after) =
            (self.days().take_while(|&(day, _)| day < chosen), self.days().find(|&(day, _)| day >= chosen));
        if after.is_none_or(|(day, _)| day != chosen) {
            let near =
                before.last().into_iter().chain(after).map(|(day, trains)| format!("{} has {trains}, ", date_of(day)));
            let (wished, near, busiest) = (date_of(chosen), near.collect::<String>(), date_of(busiest));
            return Err(Error::new(format!("no train runs on {wished}; {near}and {busiest} has the most, {most}")));
        }
        let offered = self.days().skip(before.count().saturating_sub(DAYS_OFFERED / 2)).take(DAYS_OFFERED);
        Ok((date_of(chosen), offered.map(|(day, trains)| (date_of(day), trains)).collect()))
    }
}

/// Reads dates as a spreadsheet may have rewritten them. Whether `01/02/2025` has the day first is
/// told from the other dates of its file.
#[derive(Clone, Copy, Debug, Default)]
pub struct DateSpelling {
    day_first: bool,
    month_first: bool,
}

impl DateSpelling {
    /// Takes note of a date that can be read in only one order.
    pub fn learn(&mut self, cell: &str) {
        if let Some([first, second, 1_000..=9_999]) = parts(cell) {
            self.day_first |= first > 12 || cell.contains('.');
            self.month_first |= second > 12;
        }
    }

    /// Reads `20251214`, `2025-12-14`, `2025/12/14`, `14.12.2025`, `14/12/2025` and `12/14/2025`.
    pub fn read(self, cell: &str) -> Result<Date> {
        let date = |year: i16, month: i16, day: i16| Date::new(year, month.try_into().ok()?, day.try_into().ok()?).ok();
        let date = match parts(cell) {
            Some([year @ 1_000..=9_999, month, day]) => date(year, month, day),
            Some([first, second, year @ 1_000..=9_999]) => match (self.day_first, self.month_first) {
                (true, false) => date(year, second, first),
                (false, true) => date(year, first, second),
                _ if first == second => date(year, first, second),
                _ => {
                    return Err(Error::new(format!(
                        "\"{cell}\" may have the day or the month first; write it like 2025-12-14"
                    )));
                }
            },
            _ => cell.trim_end_matches(".0").parse().ok(),
        };
        date.ok_or_else(|| Error::new(format!("\"{cell}\" is not a date; write it like 2025-12-14")))
    }
}

fn parts(cell: &str) -> Option<[i16; 3]> {
    let mut parts = cell.split(['-', '/', '.']).map(|part| part.parse().ok());
    Some([parts.next()??, parts.next()??, parts.next()??]).filter(|_| parts.next().is_none())
}
