//! One day of the week, as a timetable.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::document::{Call, Document, Train, Way};
use crate::formats::options::ImportOptions;
use crate::formats::variants::choose_weekday;
use crate::inference::{DAY, Error, KnownLine, Result, Route, Station, StationId, Timetable, Trip, Visit};
use crate::railway::{Mode, Time};

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let document = Document::parse(text, &options.progress)?;
    let mut timetable = Timetable::named(&document.name);
    timetable.variants = choose_weekday(|day| document.trains.iter().filter(|train| train.days[day]).count(), options)?;
    timetable.turn_rounds_are_planned = true;
    let (day, network) = (timetable.variants.chosen, Network::of(&document, &mut timetable)?);
    let (mut keys, mut unreadable, mut moved, mut overnight) =
        (FxHashMap::default(), Vec::new(), Vec::new(), Vec::new());
    for train in &document.trains {
        // The file has no classes. Planners tell trains apart by their letters and colours.
        let letters = train.name.split(char::is_numeric).next().unwrap_or_default().trim_matches([' ', '-', '_']);
        let class_name = if letters.is_empty() || letters == train.name { "Train" } else { letters };
        let class = timetable.class(class_name, Mode::Rail, train.colour, |_| {});
        let name = if train.name.is_empty() { format!("Train on line {}", train.line) } else { train.name.clone() };
        let mut trip = Trip::new(name, Route::new([class_name]), class, network.visits(train)?);
        trip.trim();
        if train.days[(day + 6) % 7] && trip.normalise().is_ok() && trip.arrival().0 > DAY {
            overnight.push(trip.days_before(1));
        }
        if train.days[day] {
            let changes_track =
                |Call { tracks: [from, to], .. }: &Call| !from.is_empty() && !to.is_empty() && from != to;
            moved.extend(train.calls.iter().any(changes_track).then_some(&train.name));
            keys.extend(timetable.add_if_sound(trip, &mut unreadable)?.map(|key| (train.id.as_str(), key)));
        }
    }
    keys.remove("");
    for transition in document.transitions.iter().filter(|transition| transition.days[day]) {
        if let Some((&first, &next)) = keys.get(&*transition.first).zip(keys.get(&*transition.next)) {
            timetable.trips[first].forms = Some(next);
        }
    }
    let start = timetable.trips.iter().map(Trip::departure).min().unwrap_or(Time::MAX);
    overnight.into_iter().filter(|trip| trip.arrival() > start).try_for_each(|trip| timetable.add(trip).map(drop))?;
    let others: Vec<_> = document.trains.iter().filter(|train| !train.days[day]).map(|train| &train.name).collect();
    let notes = &mut timetable.notes;
    notes.skip(&format!("Trains that do not run on a {}", timetable.variants.all[day].0), &others);
    notes.skip("Trains that cannot be read", &unreadable);
    notes.skip("Changes of track during a stop", &moved);
    notes.skip_count("Shunting moves", document.shunting_moves);
    notes.skipped.push("Comments, vehicles, fonts and line styles.".into());
    Ok(timetable)
}

/// A station's id is its position in the file.
struct Network<'a> {
    document: &'a Document,
    by_id: FxHashMap<&'a str, StationId>,
    /// For two neighbours in the order of travel: their route, and whether its km fall.
    routes: FxHashMap<(StationId, StationId), (u32, bool)>,
}

impl<'a> Network<'a> {
    fn of(document: &'a Document, timetable: &mut Timetable) -> Result<Self> {
        let (mut by_id, mut on_route) = (FxHashMap::default(), BTreeMap::<_, Vec<_>>::new());
        for station in &document.stations {
            let name = if station.name.is_empty() {
                format!("Station {}", timetable.stations.len() + 1)
            } else {
                station.name.clone()
            };
            let id = timetable.stations.push(Station::named(name));
            timetable.stations[id].list_tracks(station.tracks.iter().map(String::as_str))?;
            by_id.insert(station.id.as_str(), id);
            station.km[0].iter().for_each(|(&route, &km)| on_route.entry(route).or_default().push((km, id)));
        }
        let mut routes = FxHashMap::default();
        let is_linear = document.trains.iter().any(|train| train.way != Way::ByIds);
        for (route, mut stations) in on_route {
            if !is_linear {
                stations.sort_by(|a, b| a.0.total_cmp(&b.0));
            }
            for two in stations.windows(2) {
                let ((from_km, from), (to_km, to)) = (two[0], two[1]);
                let start = &document.stations[from.index()];
                let posts = Some([start.km[1].get(&route).copied().unwrap_or(from_km), to_km].map(|km| km * 1_000.0));
                let tracks = Some(start.line_tracks.get(&route).map_or(1, |&tracks| tracks as usize));
                let speed = start.speed.get(&route).map(|&speed| speed as u32).filter(|&speed| speed > 0);
                timetable.lines.push(KnownLine { from, to, posts, tracks, speed });
                routes.extend([((from, to), (route, false)), ((to, from), (route, true))]);
            }
        }
        Ok(Self { document, by_id, routes })
    }

    fn visits(&self, train: &Train) -> Result<Vec<Visit>> {
        let count = self.document.stations.len();
        if train.way != Way::ByIds && train.calls.len() != count {
            let cause =
                format!("train {} has {} <t> elements, and there are {count} stations", train.name, train.calls.len());
            return Err(Error::new(cause).on_line(train.line));
        }
        let station = |(position, call): (usize, &Call)| match (train.way, self.by_id.get(&*call.station_id)) {
            (Way::ByIds, None) => {
                Err(Error::new(format!("no station has the fpl-id \"{}\"", call.station_id)).on_line(call.line))
            }
            (Way::ByIds, Some(&station)) => Ok(station),
            _ => Ok(StationId::new(position)),
        };
        let stations: Vec<_> = train.calls.iter().enumerate().map(station).collect::<Result<_>>()?;
        let mut calls: Vec<_> = stations.into_iter().zip(&train.calls).collect();
        if train.way == Way::AgainstList {
            calls.reverse();
        }
        let visit = |(index, &(station, call)): (usize, &(StationId, &Call))| {
            let leg = calls
                .get(index.saturating_sub(1)..index.max(1) + 1)
                .and_then(|leg| self.routes.get(&(leg[0].0, leg[1].0)));
            let usual = leg.and_then(|&(route, falls)| {
                self.document.stations[station.index()].usual_tracks[usize::from(falls)].get(&route)
            });
            let own = call.tracks.iter().find(|track| !track.is_empty());
            // A departure alone is the time of passing.
            let timed = Visit::timed(station, call.arrival, call.departure, call.arrival.is_some());
            Visit {
                platform: own.or(usual).map(|track| track.as_str().into()),
                platform_is_usual: own.is_none(),
                ..timed
            }
        };
        Ok(calls.iter().enumerate().map(visit).collect())
    }
}
