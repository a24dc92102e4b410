//! `calendar.txt` and `calendar_dates.txt`: the days of each service.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::feed::{Feed, whole};
use crate::formats::calendar::{Calendar, DateSpelling, Day, Period, day_of};
use crate::inference::{Error, Result};

#[derive(Debug, Default)]
pub struct Service {
    regular: Option<Period>,
    /// Whether it is added or removed.
    exceptions: BTreeMap<Day, bool>,
}

impl Service {
    fn usually_runs(&self, day: Day) -> bool {
        self.regular.is_some_and(|period| period.includes(day))
    }

    pub fn runs(&self, day: Day) -> bool {
        self.exceptions.get(&day).copied().unwrap_or_else(|| self.usually_runs(day))
    }

    pub fn count(&self, calendar: &mut Calendar, trains: i64) {
        self.regular.iter().for_each(|&period| calendar.add(period, trains));
        for (&day, &runs) in self.exceptions.iter().filter(|&(&day, &runs)| runs != self.usually_runs(day)) {
            calendar.add(Period::only(day), if runs { trains } else { -trains });
        }
    }
}

pub fn read(feed: &mut Feed<'_, '_>) -> Result<FxHashMap<String, Service>> {
    if !feed.has("calendar.txt") && !feed.has("calendar_dates.txt") {
        return Err(Error::new("the GTFS feed has neither calendar.txt nor calendar_dates.txt"));
    }
    let spelling = date_spelling(feed)?;
    let day = |cell: &str| spelling.read(cell).map(day_of);
    let mut services: FxHashMap<String, Service> = FxHashMap::default();
    let columns = [
        "service_id",
        "start_date",
        "end_date",
        "monday",
        "tuesday",
        "wednesday",
        "thursday",
        "friday",
        "saturday",
        "sunday",
    ];
    feed.optional_rows("calendar.txt", columns, columns.len(), |row| {
        let [id, first, last, days @ ..] = row.cells;
        let mut period = Period { first: day(first)?, last: day(last)?, weekdays: [false; 7] };
        for ((runs, cell), column) in period.weekdays.iter_mut().zip(days).zip(&columns[3..]) {
            *runs = either(column, cell, [1, 0])?;
        }
        match services.entry(id.into()).or_default().regular.replace(period) {
            Some(other) if other != period => Err(Error::new(format!("the service_id \"{id}\" is used twice"))),
            _ => Ok(()),
        }
    })?;
    feed.optional_rows("calendar_dates.txt", ["service_id", "date", "exception_type"], 3, |row| {
        let [id, date, kind] = row.cells;
        services.entry(id.into()).or_default().exceptions.insert(day(date)?, either("exception_type", kind, [1, 2])?);
        Ok(())
    })?;
    Ok(services)
}

fn either(column: &str, cell: &str, [yes, no]: [u32; 2]) -> Result<bool> {
    match whole(column, cell)? {
        value if value == yes || value == no => Ok(value == yes),
        value => Err(Error::new(format!("{column} is {value}, but must be {yes} or {no}"))),
    }
}

/// How the feed writes its dates.
fn date_spelling(feed: &mut Feed<'_, '_>) -> Result<DateSpelling> {
    let mut spelling = DateSpelling::default();
    for file in ["calendar.txt", "calendar_dates.txt"] {
        feed.optional_rows(file, ["service_id", "start_date", "end_date", "date"], 1, |row| {
            row.cells[1..].iter().for_each(|cell| spelling.learn(cell));
            Ok(())
        })?;
    }
    Ok(spelling)
}
