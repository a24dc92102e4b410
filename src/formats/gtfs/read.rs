//! One day of a feed, as a timetable.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::feed::Feed;
use super::listing::Listing;
use super::stop_times::{self, Calls};
use super::trips::{self, Entry, Naming};
use super::{distances, routes, services, stops};
use crate::formats::calendar::{Calendar, Day, day_of};
use crate::formats::feed_message::clock::day_at;
use crate::formats::limits;
use crate::formats::options::ImportOptions;
use crate::formats::source::Bundle;
use crate::inference::{DAY, Error, Result, Timetable, Trip, check_routes, some_of, wants_route};
use crate::railway::Seconds;

pub fn read(bundle: &mut Bundle<'_>, options: &ImportOptions) -> Result<Timetable> {
    let mut feed = Feed::new(bundle, &options.progress)?;
    let mut timetable = credited(&mut feed)?;
    timetable.notes.skip("Files outside the feed's folder", &feed.stray);
    let (routes, services, repeats) =
        (routes::read(&mut feed)?, services::read(&mut feed)?, stop_times::departures(&mut feed)?);
    let rail = routes.all.values().filter(|route| route.mode().is_some());
    check_routes(&options.routes, rail.flat_map(|route| route.names.names()))?;
    let (entries, ids) = trips::read(&mut feed, &routes, &services, &repeats, &mut timetable.notes)?;
    let time_zone = time_zone(&mut feed)?;
    let day = choose_day(&entries, &mut timetable, &time_zone, options)?;
    let stops = stops::read(&mut feed, &mut timetable.stations)?;

    let mut own: Vec<_> = entries.iter().map(|entry| Calls::new(entry.runs(day))).collect();
    let unknown = stop_times::read(&mut feed, &ids, &stops, &mut own, &options.progress)?;
    timetable.notes.skip("Stop times of no usable trip", &unknown);
    // Only its times show that a trip of another day runs into this one, so those take a second pass.
    let runs_on = |(entry, calls): (&Entry<'_>, &Calls)| {
        let midnights =
            calls.midnights() + entry.repeats.and_then(|times| times.iter().max()).map_or(0, |last| last.0 / DAY + 1);
        Calls::new(!calls.is_wanted && (1..=midnights as Day).any(|days| entry.runs(day - days)))
    };
    let mut earlier: Vec<_> = entries.iter().zip(&own).map(runs_on).collect();
    if earlier.iter().any(|calls| calls.is_wanted) {
        stop_times::read(&mut feed, &ids, &stops, &mut earlier, &options.progress)?;
    }
    let calls = own.into_iter().zip(earlier).map(|(own, earlier)| if own.is_wanted { own } else { earlier });
    let calls: Vec<_> = calls.collect();
    let mut listing = Listing::new(time_zone, &stops, &calls);
    let trips = trips_of(&entries, calls.into_iter(), day, &mut timetable)?;
    let longest = trips.iter().map(|(_, trip)| trip.arrival().0 / DAY).max().unwrap_or(0);
    for days in 0..=longest {
        add_day(&mut timetable, &mut listing, &entries, &trips, day, days)?;
    }
    distances::to_metres(&mut timetable);
    timetable.feed = Some(listing.ids);
    Ok(timetable)
}

/// An empty timetable with the name of the agency that has the most routes, and the credit for the data.
fn credited(feed: &mut Feed<'_, '_>) -> Result<Timetable> {
    let mut names = |file, column| {
        let mut names = Vec::new();
        feed.optional_rows(file, [column], 0, |row| {
            names.extend(row.cells.into_iter().filter(|name| !name.is_empty()).map(String::from));
            Ok(())
        })
        .map(|()| names)
    };
    let mut routes = FxHashMap::<_, usize>::default();
    names("routes.txt", "agency_id")?.into_iter().for_each(|agency| *routes.entry(agency).or_default() += 1);
    // A fault in a file that only gives credit costs no timetable.
    let mut credits = names("feed_info.txt", "feed_publisher_name").unwrap_or_default();
    credits.extend(names("attributions.txt", "organization_name").unwrap_or_default());
    let mut agencies = Vec::new();
    feed.optional_rows("agency.txt", ["agency_id", "agency_name"], 0, |row| {
        let [id, name] = row.cells;
        agencies.extend((!name.is_empty()).then(|| (Reverse(routes.get(id).copied()), name.to_owned())));
        Ok(())
    })?;
    agencies.sort_by_key(|&(routes, _)| routes);
    let agencies: Vec<_> = agencies.into_iter().map(|(_, name)| name).collect();
    let mut timetable = Timetable::named(agencies.first().cloned().unwrap_or_default());
    let (mut credits, mut seen) = (if credits.is_empty() { agencies } else { credits }, BTreeSet::new());
    credits.retain(|name| seen.insert(name.clone()));
    timetable.credit = (!credits.is_empty()).then(|| some_of(&credits));
    Ok(timetable)
}

/// All of a feed's agencies have the same one. Empty if it names none.
fn time_zone(feed: &mut Feed<'_, '_>) -> Result<String> {
    let mut zone = String::new();
    feed.optional_rows("agency.txt", ["agency_timezone"], 0, |row| {
        zone.extend(row.cells.into_iter().take(zone.is_empty().into()));
        Ok(())
    })?;
    Ok(zone)
}

fn choose_day(
    entries: &[Entry<'_>],
    timetable: &mut Timetable,
    time_zone: &str,
    options: &ImportOptions,
) -> Result<Day> {
    let mut trains = FxHashMap::default();
    for entry in entries.iter().filter(|entry| {
        entry.route.mode().is_some() && !entry.is_tail() && wants_route(&options.routes, entry.route.names.names())
    }) {
        trains.entry(entry.service.0).or_insert((entry.service.1, 0)).1 += entry.trains() as i64;
    }
    let mut calendar = Calendar::default();
    trains.into_values().for_each(|(service, trains)| service.count(&mut calendar, trains));
    let (date, days) = match options.realtime.as_ref().filter(|_| options.date.is_none()) {
        None => calendar.choose(options.date)?,
        Some(message) => calendar.choose(Some(day_at(message.time, time_zone)?)).map_err(|error| {
            Error::new(format!("{} is stale or foreign, since the feed does not cover its day: {error}", message.name))
        })?,
    };
    (timetable.date, timetable.days) = (Some(date), days);

    let day = day_of(date);
    let others = entries.iter().filter(|entry| entry.route.mode().is_none() && entry.service.1.runs(day));
    let others: BTreeSet<_> = others.map(|entry| entry.route.names.name()).collect();
    timetable.notes.skip("Routes that are not rail, metro or tram", &Vec::from_iter(others));
    limits::at_most("trains", entries.iter().filter(|entry| entry.runs(day)).map(Entry::trains).sum(), limits::TRAINS)?;
    Ok(day)
}

/// A trip for each departure of each wanted entry, with that entry's place, from the earliest.
fn trips_of(
    entries: &[Entry<'_>],
    calls: impl Iterator<Item = Calls>,
    day: Day,
    timetable: &mut Timetable,
) -> Result<Vec<(usize, Trip)>> {
    let naming = Naming::of(&entries.iter().filter(|entry| entry.runs(day)).collect::<Vec<_>>());
    let (mut templates, mut unreadable, mut first_error) = (Vec::new(), Vec::new(), None);
    for (place, (entry, calls)) in entries.iter().zip(calls).enumerate().filter(|(_, (_, calls))| calls.is_wanted) {
        let (name, class) = (naming.train(entry), entry.route.class(timetable, naming.class(entry)));
        let mut trip = match calls.into_visits() {
            Ok(visits) => Trip::new(name, entry.route.names.clone(), class, visits),
            Err(error) => {
                unreadable.push(format!("{name} ({error})"));
                first_error.get_or_insert(error);
                continue;
            }
        };
        match trip.normalise() {
            Ok(()) => templates.push((place, trip)),
            Err(error) => unreadable.push(format!("{} {}", trip.name, error.cause)),
        }
    }
    if let Some(error) = first_error.filter(|_| unreadable.len() > templates.len()) {
        return Err(error);
    }
    timetable.notes.skip("Trips that cannot be read", &unreadable);
    let calls = templates.iter().map(|(place, trip)| entries[*place].trains() * trip.visits.len());
    limits::at_most("calls", calls.sum(), limits::CALLS)?;

    templates.sort_by_key(|(place, trip)| {
        entries[*place].repeats.and_then(|times| times.first().copied()).unwrap_or(trip.departure())
    });
    let mut trips = Vec::with_capacity(templates.len());
    for (place, template) in templates {
        let Some(departures) = entries[place].repeats else {
            trips.push((place, template));
            continue;
        };
        for &departure in departures {
            let mut trip = Trip { name: format!("{} {departure}", template.name), ..template.clone() };
            trip.shift(departure - template.departure());
            trips.push((place, trip));
        }
    }
    Ok(trips)
}

/// Adds the trips that leave some days before the service day and run on it, and links their turn-rounds.
fn add_day(
    timetable: &mut Timetable,
    listing: &mut Listing,
    entries: &[Entry<'_>],
    trips: &[(usize, Trip)],
    day: Day,
    days_before: Seconds,
) -> Result<()> {
    let (mut keys, mut blocks) = (BTreeMap::new(), BTreeMap::<_, Vec<_>>::new());
    for (place, trip) in trips.iter().filter(|(place, _)| entries[*place].runs(day - days_before as Day)) {
        let key = match days_before {
            0 => timetable.add(trip.clone())?,
            _ if trip.arrival().0 > days_before * DAY => timetable.add(trip.days_before(days_before))?,
            _ => continue,
        };
        listing.add(key, *place, &entries[*place], trip.departure(), days_before);
        if entries[*place].repeats.is_none() {
            keys.insert(*place, key);
            blocks.entry(entries[*place].block.as_str()).or_default().push(key);
        }
    }
    // Linked trips come before blocks.
    let mut formed = FxHashSet::default();
    for (&place, &key) in &keys {
        let onward = entries[place].linked.iter().find_map(|next| keys.get(next).copied());
        timetable.trips[key].forms = onward;
        formed.extend(onward);
    }
    blocks.remove("");
    for turn in blocks.values().flat_map(|block| block.windows(2)).filter(|turn| !formed.contains(&turn[1])) {
        timetable.trips[turn[0]].forms.get_or_insert(turn[1]);
    }
    Ok(())
}
