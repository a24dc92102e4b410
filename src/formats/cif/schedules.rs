//! Schedules and associations, and which of them holds on a day.

use std::collections::BTreeMap;

use super::places::Places;
use super::record::{Record, records};
use crate::formats::calendar::{Calendar, Day, Period};
use crate::formats::limits::at_most;
use crate::inference::{Progress, Result};

/// A real train has a few dozen at most, and comparing them is quadratic.
const VARIANTS: usize = 2_000;

/// Where several hold on a day, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Standing {
    Permanent,
    Overlay,
    ShortTerm,
    Cancellation,
}

/// The variants of one train or association, by what an update names them by.
pub struct Variants<T>(BTreeMap<(Standing, Day), (Period, T)>);

impl<T> Default for Variants<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

#[derive(Clone, Copy)]
pub struct Schedule<'a> {
    pub header: Record<'a>,
    pub operator: &'a str,
    /// From its header to the end of its file. Only the chosen day's calls are ever parsed.
    pub text: &'a str,
    pub file: usize,
}

/// All that the files say, with their updates applied.
#[derive(Default)]
pub struct Database<'a> {
    pub places: Places<'a>,
    /// By the train's unique identifier.
    pub trains: BTreeMap<&'a str, Variants<Schedule<'a>>>,
    /// By the two trains' identifiers, and the place.
    pub associations: BTreeMap<[&'a str; 3], Variants<Record<'a>>>,
}

impl<'a> Database<'a> {
    pub fn apply(&mut self, file: usize, text: &'a str, progress: &Progress) -> Result<()> {
        let mut all = records(text, 1).peekable();
        while let Some(record) = all.next() {
            match record.kind() {
                "TI" | "TA" | "TD" => self.places.apply(record),
                "BS" => {
                    progress.check()?;
                    let operator =
                        all.peek().filter(|next| next.kind() == "BX").map_or("", |extra| extra.field(12..=13));
                    let schedule = Schedule { header: record, operator, text: record.onwards(text), file };
                    self.trains.entry(record.field(4..=9)).or_default().apply(record, 10, schedule)?;
                }
                "AA" => {
                    let key = [record.field(4..=9), record.field(10..=15), record.field(38..=46)];
                    self.associations.entry(key).or_default().apply(record, 16, record)?;
                }
                "HD" | "BX" | "TN" | "LO" | "LI" | "CR" | "LN" | "LT" | "ZZ" => {}
                kind => return Err(record.error(format!("\"{kind}\" is not a kind of CIF record"))),
            }
        }
        Ok(())
    }
}

impl<T> Variants<T> {
    fn apply(&mut self, record: Record<'_>, period_column: usize, variant: T) -> Result<()> {
        let standing = match record.field(80..=80) {
            "P" => Standing::Permanent,
            "O" => Standing::Overlay,
            "N" => Standing::ShortTerm,
            "C" => Standing::Cancellation,
            other => return Err(record.error(format!("column 80 is \"{other}\", but must be P, O, N or C"))),
        };
        let key = (standing, record.day(period_column)?);
        match record.field(3..=3) {
            "N" | "R" => _ = self.0.insert(key, (record.period(period_column)?, variant)),
            "D" => _ = self.0.remove(&key),
            other => return Err(record.error(format!("column 3 is \"{other}\", but must be N, R or D"))),
        }
        at_most("schedules of one train", self.0.len(), VARIANTS).map_err(|error| error.on_line(record.line))
    }

    /// None if it is cancelled, or does not run.
    pub fn on(&self, day: Day) -> Option<&T> {
        let ((standing, _), (_, variant)) = self.0.iter().rfind(|(_, (period, _))| period.includes(day))?;
        (*standing != Standing::Cancellation).then_some(variant)
    }

    pub fn all(&self) -> impl Iterator<Item = &T> + Clone {
        self.0.values().map(|(_, variant)| variant)
    }

    /// Adds one train on each day whose variant is wanted.
    pub fn count(&self, calendar: &mut Calendar, wanted: impl Fn(&T) -> bool) {
        let mut changes: Vec<_> = self.0.values().flat_map(|(period, _)| [period.first, period.last + 1]).collect();
        changes.sort_unstable();
        changes.dedup();
        for span in changes.windows(2) {
            let mut period = Period { first: span[0], last: span[1] - 1, weekdays: [false; 7] };
            for day in (span[0]..span[1]).take(7) {
                period.weekdays[day.rem_euclid(7) as usize] = self.on(day).is_some_and(&wanted);
            }
            calendar.add(period, 1);
        }
    }
}

impl Schedule<'_> {
    /// The operating characteristic Q: the path is kept for a train that runs only as required.
    pub fn runs_as_required(&self) -> bool {
        self.header.field(61..=66).contains('Q')
    }

    /// The operating characteristic Y: it is one of several paths, to different yards, of which one is used.
    pub fn is_alternative(&self) -> bool {
        self.header.field(61..=66).contains('Y')
    }

    /// Not a bus or a ship, by its status or its category.
    pub fn is_train(&self) -> bool {
        !matches!(self.header.field(30..=30), "B" | "5" | "S" | "4")
            && !matches!(self.header.field(31..=32), "BR" | "BS" | "SS")
    }
}
