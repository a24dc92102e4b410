//! `trips.txt` and `transfers.txt`: each trip's name and class, and what its vehicles do next.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::feed::{Feed, Ids, whole};
use super::routes::Route;
use super::services::Service;
use crate::formats::calendar::Day;
use crate::inference::{DAY_BEFORE_MARK, Notes, Result};
use crate::railway::Time;

/// With more classes than this, a feed's routes are single trains or lists of places, and no kinds of train.
const MANY_CLASSES: usize = 30;

/// A row of `trips.txt`.
pub struct Entry<'a> {
    pub id: String,
    short_name: String,
    pub block: String,
    pub route_id: String,
    pub direction: Option<u32>,
    pub route: &'a Route,
    pub service: (&'a String, &'a Service),
    /// Its departures, if it repeats.
    pub repeats: Option<&'a Vec<Time>>,
    /// The entries that `transfers.txt` says its vehicles work next.
    pub linked: Vec<usize>,
}

impl Entry<'_> {
    pub fn trains(&self) -> usize {
        self.repeats.map_or(1, Vec::len)
    }

    /// Whether Stairway wrote it only as the tail of an earlier day, which is no day to choose.
    pub fn is_tail(&self) -> bool {
        self.short_name.ends_with(DAY_BEFORE_MARK)
    }

    /// Whether it is a train, and runs on that day.
    pub fn runs(&self, day: Day) -> bool {
        self.route.mode().is_some() && self.service.1.runs(day)
    }
}

/// The trips, and each id's place among them. A trip that cannot be used is noted, and has no place.
pub fn read<'a>(
    feed: &mut Feed<'_, '_>,
    routes: &'a Ids<Route>,
    services: &'a FxHashMap<String, Service>,
    repeats: &'a FxHashMap<String, Vec<Time>>,
    notes: &mut Notes,
) -> Result<(Vec<Entry<'a>>, Ids<usize>)> {
    let (mut entries, mut ids) = (Vec::<Entry<'a>>::new(), Ids::new("trip_id"));
    let (mut undated, mut unrouted, mut repeated) = (Vec::new(), Vec::new(), Vec::new());
    feed.rows(
        "trips.txt",
        ["trip_id", "route_id", "service_id", "trip_short_name", "block_id", "direction_id"],
        3,
        |row| {
            let [id, route, service, short_name, block, direction] = row.cells.map(String::from);
            match (routes.all.get(&route), services.get_key_value(&service)) {
                _ if ids.all.contains_key(&id) => repeated.push(format!("{id} on line {}", row.line)),
                (None, _) => unrouted.push(id),
                (_, None) => undated.push(id),
                (Some(own), Some(service)) => {
                    ids.add(&id, entries.len())?;
                    entries.push(Entry {
                        repeats: repeats.get(&id),
                        id,
                        short_name,
                        block,
                        route: own,
                        route_id: route,
                        direction: whole("direction_id", &direction).ok(),
                        service,
                        linked: Vec::new(),
                    });
                }
            }
            Ok(())
        },
    )?;
    notes.skip("Trips whose route is not in routes.txt", &unrouted);
    notes.skip("Trips whose service is in no calendar", &undated);
    notes.skip("Rows of trips.txt that repeat a trip_id", &repeated);
    feed.optional_rows("transfers.txt", ["transfer_type", "from_trip_id", "to_trip_id"], 0, |row| {
        let [kind, from, to] = row.cells;
        // Type 4 lets passengers stay on board, and type 5 does not.
        if let (Ok(4 | 5), Some(&from), Some(&to)) = (whole("transfer_type", kind), ids.all.get(from), ids.all.get(to))
        {
            entries[from].linked.push(to);
        }
        Ok(())
    })?;
    Ok((entries, ids))
}

/// Names trains and classes, by what tells one day's trips apart.
pub struct Naming<'a> {
    short_names: FxHashMap<&'a str, usize>,
    routes_are_trains: bool,
    routes_are_classes: bool,
}

impl<'a> Naming<'a> {
    pub fn of(day: &[&'a Entry<'_>]) -> Self {
        let mut short_names = FxHashMap::default();
        day.iter().for_each(|entry| *short_names.entry(entry.short_name.as_str()).or_default() += 1);
        let classes = day.iter().map(|entry| &entry.route.class_name).collect::<BTreeSet<_>>().len();
        let few_trains_each = classes > MANY_CLASSES && classes * 6 > day.len();
        Self {
            short_names,
            routes_are_trains: few_trains_each && classes * 2 > day.len(),
            routes_are_classes: !few_trains_each,
        }
    }

    pub fn train(&self, entry: &Entry<'_>) -> String {
        let route = entry.route.names.name();
        match entry.short_name.as_str() {
            "" if self.routes_are_trains && route.contains(char::is_numeric) => route.into(),
            "" => entry.id.clone(),
            short if self.short_names.get(short) > Some(&1) => format!("{short} {}", entry.id),
            short => short.into(),
        }
    }

    /// The route, or else the letters of a name like `ICE 1672`, or else the route's type.
    pub fn class<'e>(&self, entry: &'e Entry<'_>) -> &'e str {
        if self.routes_are_classes {
            return &entry.route.class_name;
        }
        let route = Some(entry.route.names.name()).filter(|name| name.contains(char::is_numeric));
        let letters = |name: &'e str| {
            name.split(char::is_numeric).next().map(str::trim).filter(|kind| (1..=6).contains(&kind.chars().count()))
        };
        letters(&entry.short_name).or_else(|| letters(route?)).unwrap_or(entry.route.kind())
    }
}
