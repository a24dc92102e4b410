//! The days on which trains run, and the choice of one.

use std::ops::RangeInclusive;

use rustc_hash::FxHashMap;

use super::element::Element;
use crate::formats::calendar::{Calendar, Day, Period, day_of};
use crate::formats::options::ImportOptions;
use crate::formats::variants::choose_weekday;
use crate::inference::{Error, Result, Timetable};
use crate::railway::Seconds;

/// Trains are counted on this many days from the first, and on the day that the user asks for.
const DAYS_COUNTED: usize = 1_100;

type Days = RangeInclusive<Day>;

/// An `operatingPeriod`.
pub struct OperatingPeriod<'a> {
    /// From `Day::MIN` or to `Day::MAX` where the file gives no date.
    days: Days,
    /// A digit for each day from the first. It says all, so the rules count only without it.
    mask: Option<(Day, &'a [u8])>,
    rules: Vec<Rule>,
    holidays: Vec<Day>,
    /// Each `specialService`, and whether it adds its days.
    exceptions: Vec<(Days, bool)>,
    /// How much later than their times say its trains run.
    pub offset: Seconds,
}

/// An `operatingDay`.
struct Rule {
    days: Days,
    weekdays: [bool; 7],
    /// The weekdays that count instead, so many days after a holiday. The first that applies wins.
    deviances: Vec<(Day, [bool; 7])>,
}

/// The operating periods of a timetable.
pub struct Periods<'a> {
    pub all: Vec<OperatingPeriod<'a>>,
    pub ids: FxHashMap<&'a str, usize>,
}

fn days(element: Element<'_>) -> Result<Days> {
    let single = element.date("singleDate")?;
    let [first, last] = [element.date("startDate")?, element.date("endDate")?].map(|date| date.or(single).map(day_of));
    Ok(first.unwrap_or(Day::MIN)..=last.unwrap_or(Day::MAX))
}

fn weekdays(element: Element<'_>) -> Result<[bool; 7]> {
    let digits = |text: &str| <[u8; 7]>::try_from(text.as_bytes()).ok().filter(|digits| is_mask(digits));
    let digits = element.parsed("operatingCode", "seven digits from Monday, such as 1111100", digits)?;
    Ok(digits.map_or([true; 7], |digits| digits.map(|digit| digit == b'1')))
}

fn is_mask(digits: &[u8]) -> bool {
    digits.iter().all(|digit| matches!(digit, b'0' | b'1'))
}

impl Rule {
    fn read(element: Element<'_>) -> Result<Self> {
        let deviance = |own: Element<'_>| {
            let after = (own.days("holidayOffset")? / crate::railway::DAY) as Day;
            Ok((own.number("ranking")?.unwrap_or_default() as i64, (after, weekdays(own)?)))
        };
        let mut ranked = element.all("operatingDayDeviance").into_iter().map(deviance).collect::<Result<Vec<_>>>()?;
        ranked.sort_by_key(|&(rank, _)| rank);
        let deviances = ranked.into_iter().map(|(_, deviance)| deviance).collect();
        Ok(Self { days: days(element)?, weekdays: weekdays(element)?, deviances })
    }

    fn includes(&self, day: Day, holidays: &[Day]) -> bool {
        let deviance = self.deviances.iter().find(|(after, _)| holidays.binary_search(&(day - after)).is_ok());
        self.days.contains(&day) && deviance.map_or(self.weekdays, |&(_, own)| own)[day.rem_euclid(7) as usize]
    }
}

impl<'a> OperatingPeriod<'a> {
    fn read(element: Element<'a>, years: &FxHashMap<&str, Element<'a>>) -> Result<Self> {
        let only = years.values().next().copied().filter(|_| years.len() == 1);
        let year = element.follow("timetablePeriodRef", "timetablePeriod", years)?.or(only);
        let (own, whole) = (days(element)?, year.map_or(Ok(Day::MIN..=Day::MAX), days)?);
        element.parsed("bitMask", "a digit 0 or 1 for each day", |text| is_mask(text.as_bytes()).then_some(()))?;
        let mask = element.text("bitMask").map(str::as_bytes).and_then(|mask| {
            // By the standard it covers the timetable period, but some programs start it with the period's own dates.
            let fits = |days: &Days| i64::from(*days.end()) - i64::from(*days.start()) + 1 == mask.len() as i64;
            let starts = if fits(&own) && !fits(&whole) { [&own, &whole] } else { [&whole, &own] };
            Some((starts.into_iter().map(|days| *days.start()).find(|&start| start > Day::MIN)?, mask))
        });
        let holidays = year.map(|year| year.all("holidays/holiday")).unwrap_or_default();
        let holidays = holidays.into_iter().filter_map(|holiday| holiday.date("holidayDate").transpose());
        let mut holidays = holidays.map(|date| date.map(day_of)).collect::<Result<Vec<_>>>()?;
        holidays.sort_unstable();
        let exception = |own: Element<'_>| Ok((days(own)?, !own.is("type", "exclude")));
        Ok(Self {
            days: *own.start().max(whole.start())..=*own.end().min(whole.end()),
            mask,
            rules: element.all("operatingDay").into_iter().map(Rule::read).collect::<Result<_>>()?,
            holidays,
            exceptions: element.all("specialService").into_iter().map(exception).collect::<Result<_>>()?,
            offset: element.days("dayOffset")?,
        })
    }

    pub fn includes(&self, day: Day) -> bool {
        if let Some((first, mask)) = self.mask {
            return usize::try_from(day - first).is_ok_and(|position| mask.get(position) == Some(&b'1'));
        }
        if let Some((_, adds)) = self.exceptions.iter().rfind(|(days, _)| days.contains(&day)) {
            return *adds;
        }
        let by_rule = match self.rules[..] {
            [] => self.exceptions.iter().all(|(_, adds)| !adds),
            _ => self.rules.iter().any(|rule| rule.includes(day, &self.holidays)),
        };
        by_rule && self.days.contains(&day)
    }

    /// The earliest date that it names.
    fn start(&self) -> Option<Day> {
        let parts = self.rules.iter().map(|rule| &rule.days).chain(self.exceptions.iter().map(|(days, _)| days));
        let starts = parts.chain([&self.days]).map(|days| *days.start());
        starts.chain(self.mask.map(|(first, _)| first)).filter(|&day| day > Day::MIN).min()
    }
}

impl<'a> Periods<'a> {
    pub fn read(timetable: Element<'a>) -> Result<Self> {
        let years = timetable.by_id("timetablePeriods/timetablePeriod");
        let mut periods = Self { all: Vec::new(), ids: FxHashMap::default() };
        for element in timetable.all("operatingPeriods/operatingPeriod") {
            periods.ids.insert(element.required("id")?, periods.all.len());
            periods.all.push(OperatingPeriod::read(element, &years)?);
        }
        Ok(periods)
    }

    /// What has no period runs on every day, and everything runs if the timetable has no days.
    pub fn runs(&self, period: Option<usize>, day: Option<Day>) -> bool {
        period.zip(day).is_none_or(|(period, day)| self.all[period].includes(day))
    }

    /// Chooses a date, or else a day of the week, and notes the choices in the timetable. `None` if no train has a period.
    ///
    /// `trains` counts the trains that have each set of periods. One runs if any of its periods does.
    pub fn choose(
        &self,
        trains: &FxHashMap<Vec<Option<usize>>, usize>,
        timetable: &mut Timetable,
        options: &ImportOptions,
    ) -> Result<Option<Day>> {
        let used = || trains.keys().flatten().flatten().map(|&period| &self.all[period]);
        let count = |day: Day| {
            let running = trains.iter().filter(|(own, _)| own.iter().any(|&period| self.runs(period, Some(day))));
            running.map(|(_, count)| count).sum::<usize>()
        };
        if used().next().is_none() {
            return Ok(None);
        }
        let Some(first) = used().filter_map(OperatingPeriod::start).min() else {
            timetable.variants = choose_weekday(|day| count(day as Day), options)?;
            return Ok(Some(timetable.variants.chosen as Day));
        };
        let last = used().map(|period| *period.days.end()).max().unwrap_or(first);
        let counted: Vec<_> = (first..=last).take(DAYS_COUNTED).collect();
        let wished = options.date.map(day_of).filter(|day| !counted.contains(day) && (first..=last).contains(day));
        let mut calendar = Calendar::default();
        for day in counted.into_iter().chain(wished) {
            options.progress.check()?;
            calendar.add(Period::only(day), count(day) as i64);
        }
        if count(first) == 0 && calendar.choose(None).is_err() {
            return Err(Error::new("the operating periods have no day on which a train runs"));
        }
        let (date, days) = calendar.choose(options.date)?;
        (timetable.date, timetable.days) = (Some(date), days);
        Ok(Some(day_of(date)))
    }
}
