//! Choosing one of the timetables in a file that has no dates.

use jiff::civil::Weekday;

use super::options::ImportOptions;
use crate::inference::{Error, Result, UniqueNames, Variants, folded};

/// The one that the user names or numbers, or else the first with the most trains.
pub fn choose(mut all: Vec<(String, usize)>, wished: Option<&str>) -> Result<Variants> {
    let mut names = UniqueNames::default();
    all.iter_mut().for_each(|(name, _)| *name = names.take(name));
    let chosen = match wished {
        None => all.iter().enumerate().rev().max_by_key(|(_, (_, trains))| *trains).map_or(0, |(position, _)| position),
        Some(wished) => {
            let named = all.iter().position(|(name, _)| name == wished);
            let alike = || all.iter().position(|(name, _)| folded(name) == folded(wished));
            let numbered = || wished.parse::<usize>().ok()?.checked_sub(1).filter(|&position| position < all.len());
            named.or_else(alike).or_else(numbered).ok_or_else(|| {
                let names: Vec<_> = all.iter().map(|(name, _)| name.as_str()).collect();
                Error::new(format!("there is no timetable \"{wished}\"; the file has {}", names.join(", ")))
            })?
        }
    };
    Ok(Variants { all, chosen })
}

/// As [`choose`], among the days of the week from Monday. A chosen date stands for its day.
pub fn choose_weekday(trains: impl Fn(usize) -> usize, options: &ImportOptions) -> Result<Variants> {
    let name = |day: Weekday| format!("{day:?}");
    let all = Weekday::Monday.cycle_forward().take(7).enumerate().map(|(number, day)| (name(day), trains(number)));
    let wished = options.timetable.clone().or(options.date.map(|date| name(date.weekday())));
    let week = choose(all.collect(), wished.as_deref())?;
    match &week.all[week.chosen] {
        (day, 0) if wished.is_some() => Err(Error::new(format!("no train runs on a {day}"))),
        _ => Ok(week),
    }
}
