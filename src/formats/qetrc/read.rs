//! A file's lines, and the parts of its trains that run on them.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use super::schema::{Call, File, Line, Train};
use crate::formats::options::ImportOptions;
use crate::formats::text::hex_colour;
use crate::inference::{DAY, Error, KnownLine, Result, Route, Station, StationId, Timetable, Trip, Visit};
use crate::railway::{Mode, Time};

/// A train that calls elsewhere, and misses more stations of the line than these, has left the line.
const MISSED_STATIONS: usize = 3;

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let file: File =
        serde_json::from_str(text).map_err(|error| Error::new(format!("it is not a qETRC file: {error}")))?;
    let mut timetable = Timetable::named(&file.line.name);
    timetable.turn_rounds_are_planned = true;
    let lines = Lines::of(&file, &mut timetable)?;
    // For each train's name, the keys of its first and its last part.
    let (mut keys, mut unreadable) = (FxHashMap::default(), Vec::new());
    let (mut elsewhere, mut beyond, mut divided) = (Vec::new(), BTreeSet::new(), Vec::new());
    for train in &file.trains {
        options.progress.check()?;
        let name = train.names.iter().find(|name| !name.is_empty()).map_or("Train", String::as_str);
        let class = if train.class.is_empty() { "Train" } else { &train.class };
        let colours = &file.config.default_colors;
        let colour = [train.style.colour.as_ref(), colours.get(class), colours.get("default")];
        let colour = colour.into_iter().flatten().find_map(|colour| hex_colour(colour.trim_start_matches('#')));
        let parts = lines.parts(train, &mut beyond);
        elsewhere.extend(parts.is_empty().then_some(name));
        divided.extend((parts.len() > 1).then_some(name));
        for visits in parts {
            let trip = Trip::new(name, Route::new([class]), timetable.class(class, Mode::Rail, colour, |_| {}), visits);
            if let Some(key) = timetable.add_if_sound(trip, &mut unreadable)? {
                keys.entry(name).or_insert([key; 2])[1] = key;
            }
        }
    }
    for duties in file.circuits.iter().flat_map(|circuit| circuit.order.windows(2)) {
        if let Some((&[_, arriving], &[onward, _])) = keys.get(&*duties[0].train).zip(keys.get(&*duties[1].train)) {
            timetable.trips[arriving].forms = Some(onward);
        }
    }
    let (notes, all_lines) = (&mut timetable.notes, || file.lines.iter().chain([&file.line]));
    notes.assume("Trains that leave the line and come back run as two or more", &divided);
    notes.skip("Trains that cannot be read", &unreadable);
    notes.skip("Trains that do not run between two of the file's stations", &elsewhere);
    notes.skip("Calls at stations beyond the file's lines", &Vec::from_iter(beyond));
    notes.skip_count("Tables of standard running times", all_lines().map(|line| line.rulers.len()).sum());
    notes.skip_count(
        "Maintenance windows",
        all_lines().map(|line| line.forbid.nodes.len() + line.forbid2.nodes.len()).sum(),
    );
    timetable.add_days_before()?;
    Ok(timetable)
}

/// The stations of a file's lines.
struct Lines<'a> {
    by_name: FxHashMap<&'a str, StationId>,
    /// The same, by their names without a yard.
    by_station: FxHashMap<&'a str, StationId>,
    /// Each station's lines, with its position on each.
    places: FxHashMap<StationId, Vec<(usize, usize)>>,
    connected: UnionFind<usize>,
}

impl<'a> Lines<'a> {
    fn of(file: &'a File, timetable: &mut Timetable) -> Result<Self> {
        let (mut by_name, mut by_station, mut places) =
            (FxHashMap::default(), FxHashMap::default(), FxHashMap::<_, Vec<_>>::default());
        for (number, Line { stations, .. }) in [&file.line].into_iter().chain(&file.lines).enumerate() {
            // Older files do not mark single track at all.
            let marks_tracks = stations.iter().any(|station| station.follows_single_track);
            let mut before = None;
            for (position, station) in stations.iter().filter(|station| station.direction != Some(0)).enumerate() {
                let (name, post) = (station.name.trim(), station.km * 1_000.0);
                let id = *by_name.entry(name).or_insert_with(|| timetable.stations.push(Station::named(name)));
                by_station.entry(without_yard(name)).or_insert(id);
                places.entry(id).or_default().push((number, position));
                timetable.stations[id].list_tracks(station.tracks.iter().map(String::as_str))?;
                if let Some((from, from_post)) = before.replace((id, post)).filter(|&(from, _)| from != id) {
                    let tracks = marks_tracks.then_some(if station.follows_single_track { 1 } else { 2 });
                    timetable.lines.push(KnownLine {
                        posts: Some([from_post, post]),
                        tracks,
                        ..KnownLine::new(from, id)
                    });
                }
            }
        }
        let mut connected = UnionFind::new(timetable.stations.len());
        timetable.lines.iter().for_each(|line| _ = connected.union(line.from.index(), line.to.index()));
        Ok(Self { by_name, by_station, places, connected })
    }

    /// Each unbroken run on the lines, at its times of day. Adds the other stations to `beyond`.
    fn parts<'t>(&self, train: &'t Train, beyond: &mut BTreeSet<&'t str>) -> Vec<Vec<Visit>> {
        let (mut parts, mut was_elsewhere) = (Vec::<Vec<Visit>>::new(), false);
        for call in &train.timetable {
            let name = call.station.trim();
            let Some(&station) = self.by_name.get(name).or_else(|| self.by_station.get(without_yard(name))) else {
                was_elsewhere = true;
                beyond.insert(name);
                continue;
            };
            match parts.last_mut() {
                Some(part) if self.leads_on(part[part.len() - 1].station, station, was_elsewhere) => {
                    part.push(visit(station, call))
                }
                _ => parts.push(vec![visit(station, call)]),
            }
            was_elsewhere = false;
        }
        parts.retain(|part| part.iter().any(|visit| visit.station != part[0].station));
        parts
    }

    fn leads_on(&self, from: StationId, to: StationId, by_other_stations: bool) -> bool {
        let is_near = |&(line, position): &(usize, usize)| {
            self.places[&to]
                .iter()
                .any(|&(other, there)| other == line && (1..=MISSED_STATIONS + 1).contains(&position.abs_diff(there)))
        };
        if by_other_stations {
            self.places[&from].iter().any(is_near)
        } else {
            self.connected.equiv(from.index(), to.index())
        }
    }
}

fn without_yard(name: &str) -> &str {
    name.split("::").next().unwrap_or(name)
}

fn visit(station: StationId, call: &Call) -> Visit {
    let [arrival, departure] = [call.arrival.0, call.departure.0].map(|time| Some(Time(time?.0.rem_euclid(DAY))));
    let platform = (!call.track.is_empty()).then(|| call.track.as_str().into());
    Visit { platform, ..Visit::timed(station, arrival, departure, arrival != departure || call.business == Some(true)) }
}
