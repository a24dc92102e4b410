//! One of a file's timetables.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::tree::{self, Group, Value};
use crate::formats::options::ImportOptions;
use crate::formats::text::hex_colour;
use crate::formats::variants;
use crate::inference::{DAY, Error, KnownLine, Result, Route, Station, StationId, Timetable, Trip, Visit};
use crate::railway::{ClassId, Colour, Heading, Mode, Time};

const DIRECTIONS: [(&str, Heading); 2] = [("Kudari", Heading::Down), ("Nobori", Heading::Up)];
/// The operation by which a train is formed by another, or goes on to form one.
const LINK: &str = "5";

pub fn read(text: &str, options: &ImportOptions) -> Result<Timetable> {
    let file = tree::parse(text, &options.progress)?;
    let railway =
        file.groups("Rosen").next().ok_or_else(|| Error::new("it has no group Rosen, which holds the railway"))?;
    let diagrams: Vec<_> = railway.groups("Dia").collect();
    let all = diagrams.iter().map(|diagram| (diagram.text("DiaName"), trains(diagram).count())).collect();
    let mut timetable = Timetable::named(railway.text("Rosenmei"));
    (timetable.variants, timetable.turn_rounds_are_planned) =
        (variants::choose(all, options.timetable.as_deref())?, true);
    let chosen = timetable.variants.chosen;
    let diagram = diagrams.get(chosen).ok_or_else(|| Error::new("it has no group Dia, and so no trains"))?;
    let others = timetable.variants.all.iter().enumerate().filter(|&(other, _)| other != chosen);
    timetable.notes.skip("The file's other timetables", &others.map(|(_, (name, _))| name).collect::<Vec<_>>());

    let (entries, classes) = (entries(railway, &mut timetable)?, classes(railway, &mut timetable));
    let start = railway.value("KitenJikoku");
    let day_starts = time(start.text).map_err(|cause| start.error(cause))?.unwrap_or_default();
    let mut reader = Reader { timetable, entries, classes, day_starts, ..Reader::default() };
    for (train, heading) in trains(diagram) {
        options.progress.check()?;
        reader.add_train(train, heading)?;
    }
    reader.finish()
}

fn trains<'a, 'b>(diagram: &'a Group<'b>) -> impl Iterator<Item = (&'a Group<'b>, Heading)> {
    DIRECTIONS.into_iter().flat_map(move |(name, heading)| {
        diagram.groups(name).flat_map(|side| side.groups("Ressya")).map(move |train| (train, heading))
    })
}

/// One place in the file's list of stations.
struct Entry {
    station: StationId,
    tracks: Vec<Box<str>>,
    /// The list may break off beside it: a rule is drawn under it, or its station is listed again.
    may_end_branch: bool,
}

fn entries(railway: &Group<'_>, timetable: &mut Timetable) -> Result<Vec<Entry>> {
    let groups: Vec<_> = railway.groups("Eki").collect();
    let (mut entries, mut stations) = (Vec::new(), FxHashMap::default());
    for (position, &group) in groups.iter().enumerate() {
        let [branch, ring] = ["BrunchCoreEkiIndex", "LoopOriginEkiIndex"].map(|key| group.value(key));
        let is_set = |value: &Value<'_>| !["", "-1"].contains(&value.text);
        let core =
            [branch, ring].into_iter().find(is_set).map(|value| value.index(groups.len())).transpose()?.flatten();
        let name = groups[core.unwrap_or(position)].text("Ekimei");
        let name = if name.is_empty() { format!("Station {}", core.unwrap_or(position) + 1) } else { name };
        let (station, listings) =
            stations.entry(name).or_insert_with_key(|name| (timetable.stations.push(Station::named(name)), 0));
        *listings += 1;
        let tracks = group.groups("EkiTrack2Cont").flat_map(|tracks| tracks.groups("EkiTrack2")).enumerate();
        let name = |(index, track): (usize, &Group<'_>)| {
            Some(track.text("TrackName")).filter(|name| !name.is_empty()).unwrap_or((index + 1).to_string())
        };
        let tracks: Vec<Box<str>> = tracks.map(name).map(Box::from).collect();
        timetable.stations[*station].list_tracks(tracks.iter().map(|name| &**name))?;
        entries.push(Entry { station: *station, tracks, may_end_branch: group.value("Kyoukaisen").text == "1" });
    }
    let repeated: BTreeSet<_> =
        stations.into_values().filter(|&(_, listings)| listings > 1).map(|(station, _)| station).collect();
    entries.iter_mut().for_each(|entry| entry.may_end_branch |= repeated.contains(&entry.station));
    let names: Vec<_> = repeated.into_iter().map(|station| &timetable.stations[station].name).collect();
    timetable.notes.assume("Stations that are listed more than once are junctions", &names);
    Ok(entries)
}

fn classes(railway: &Group<'_>, timetable: &mut Timetable) -> Vec<ClassId> {
    let mut class =
        |name: &str, colour| timetable.class(if name.is_empty() { "Train" } else { name }, Mode::Rail, colour, |_| {});
    let colour = |group: &Group<'_>| {
        let Colour([blue, green, red]) = hex_colour(group.value("DiagramSenColor").text.get(2..)?)?;
        Some(Colour([red, green, blue]))
    };
    let classes: Vec<_> =
        railway.groups("Ressyasyubetsu").map(|group| class(&group.text("Syubetsumei"), colour(group))).collect();
    if classes.is_empty() { vec![class("", None)] } else { classes }
}

/// Reads `548` as 05:48, and `54830` as 05:48:30.
fn time(digits: &str) -> Result<Option<Time>, String> {
    let (minutes, seconds) =
        if digits.len() > 4 { digits.split_at_checked(digits.len() - 2).unwrap_or_default() } else { (digits, "00") };
    let seconds =
        seconds.parse::<u8>().ok().filter(|&seconds| seconds < 60 && minutes.bytes().all(|byte| byte.is_ascii_digit()));
    let time = minutes.parse::<Time>().ok().zip(seconds).map(|(time, seconds)| time + seconds.into());
    (!digits.is_empty())
        .then(|| time.ok_or_else(|| format!("\"{digits}\" is not a time like 548 or 54830")))
        .transpose()
}

#[derive(Default)]
struct Reader {
    timetable: Timetable,
    entries: Vec<Entry>,
    classes: Vec<ClassId>,
    /// A train that leaves before this runs at the end of the day.
    day_starts: Time,
    /// The pairs of entries between which some train runs, in the order of the list.
    run_over: BTreeSet<(usize, usize)>,
    /// The keys of the trips that go on to form another, and of those that are formed.
    forming: Vec<usize>,
    formed: Vec<usize>,
    /// The names of the trains that have operations with no counterpart here.
    shunted: Vec<String>,
    unreadable: Vec<String>,
}

impl Reader {
    fn add_train(&mut self, train: &Group<'_>, heading: Heading) -> Result<()> {
        let (fields, count) = (train.value("EkiJikoku"), self.entries.len());
        let (mut visits, mut positions) = (Vec::new(), Vec::new());
        for (index, field) in fields.text.split(',').map(str::trim).enumerate().filter(|(_, field)| !field.is_empty()) {
            if index >= count {
                return Err(fields.error(format!("it has more fields than the {count} stations")));
            }
            let position = if heading == Heading::Down { index } else { count - 1 - index };
            let entry = &self.entries[position];
            let located = |cause| fields.error(format!("at {}, {cause}", self.timetable.stations[entry.station].name));
            if let Some(visit) = visit(entry, field).map_err(located)? {
                visits.push(visit);
                positions.push(position);
            }
        }
        self.run_over.extend(positions.windows(2).map(|two| (two[0].min(two[1]), two[0].max(two[1]))));
        let class = self.classes[train.value("Syubetsu").index(self.classes.len())?.unwrap_or(0)];
        let mut trip = Trip::new("", Route::new([self.timetable.classes[class].name.as_str()]), class, visits);
        trip.trim();
        let names =
            [train.text("Ressyabangou"), format!("{} {}", train.text("Ressyamei"), train.text("Gousuu")).trim().into()];
        trip.name = names.into_iter().find(|name| !name.is_empty()).unwrap_or_else(|| {
            if trip.visits.is_empty() {
                format!("the train on line {}", train.line)
            } else {
                format!("{heading:?} {}", trip.departure())
            }
        });
        let Some(key) = self.timetable.add_if_sound(trip, &mut self.unreadable)? else { return Ok(()) };
        if self.timetable.trips[key].departure() < self.day_starts {
            self.timetable.trips[key].shift(DAY);
        }
        self.add_operations(train, key);
        Ok(())
    }

    /// `Operation7B` lists what is done before the train leaves its field 7, and `Operation7A` after it
    /// arrives. A longer key, with a full stop, concerns a portion.
    fn add_operations(&mut self, train: &Group<'_>, key: usize) {
        let mut is_shunted = false;
        for Value { key: name, text, .. } in
            train.values.iter().filter(|value| value.key.starts_with("Operation") && !value.key.contains('.'))
        {
            let kinds: Vec<_> = text.split(',').filter_map(|operation| operation.split('/').next()).collect();
            is_shunted |= kinds.iter().any(|kind| matches!(*kind, "0" | "1" | "2"));
            match (name.chars().next_back(), kinds.contains(&LINK)) {
                (Some('A'), true) => self.forming.push(key),
                (Some('B'), true) => self.formed.push(key),
                _ => {}
            }
        }
        self.shunted.extend(is_shunted.then(|| self.timetable.trips[key].name.clone()));
    }

    /// The file does not name the next train. It is the first to be formed on the same track.
    fn link_turn_rounds(&mut self) {
        let trips = &mut self.timetable.trips;
        let place = |visit: &Visit| (visit.station, visit.platform.clone());
        let mut waiting: BTreeMap<_, _> =
            self.formed.iter().map(|&key| ((place(&trips[key].visits[0]), trips[key].departure(), key), key)).collect();
        self.forming.sort_by_key(|&key| std::cmp::Reverse(trips[key].arrival()));
        let mut unlinked = Vec::new();
        for &key in &self.forming {
            let Some(end) = trips[key].visits.last().map(place) else { continue };
            let next =
                waiting.range((end.clone(), trips[key].arrival(), 0)..).next().filter(|((start, ..), _)| *start == end);
            trips[key].forms = next.map(|(start, _)| start.clone()).and_then(|start| waiting.remove(&start));
            unlinked.extend(trips[key].forms.is_none().then(|| trips[key].name.clone()));
        }
        self.timetable.notes.skip("Turn-rounds for which no train starts later on the same track", &unlinked);
    }

    fn finish(mut self) -> Result<Timetable> {
        self.link_turn_rounds();
        let plain =
            self.entries.windows(2).enumerate().filter(|(_, two)| two.iter().all(|entry| !entry.may_end_branch));
        self.run_over.extend(plain.map(|(position, _)| (position, position + 1)));
        let lines = self
            .run_over
            .iter()
            .map(|&(from, to)| KnownLine::new(self.entries[from].station, self.entries[to].station));
        self.timetable.lines = lines.filter(|line| line.from != line.to).collect();
        self.timetable.notes.skip("Trains that cannot be read", &self.unreadable);
        self.timetable.notes.skip("Shunting, coupling and uncoupling of", &self.shunted);
        self.timetable
            .notes
            .skipped
            .push("Comments, fonts, line styles, depot moves and rules for crossing checks.".into());
        self.timetable.add_days_before()?;
        Ok(self.timetable)
    }
}

/// Reads `1;548/549$2`: whether it stops (1), passes (2) or goes another way, its times and its track.
fn visit(entry: &Entry, field: &str) -> Result<Option<Visit>, String> {
    let (field, track) = field.split_once('$').unwrap_or((field, ""));
    let (kind, times) = field.split_once(';').unwrap_or((field, ""));
    let (arrival, departure) = times.split_once('/').unwrap_or(("", times));
    let stops = match kind {
        "1" | "2" => kind == "1",
        "" | "0" | "3" => return Ok(None),
        _ => return Err(format!("\"{kind}\" must be 1 for a stop, 2 for a pass or 3 for another route")),
    };
    let (arrival, departure) = (time(arrival)?, time(departure)?);
    let platform = track.parse().ok().and_then(|track: usize| entry.tracks.get(track)).cloned();
    if platform.is_none() && !track.is_empty() && !entry.tracks.is_empty() {
        return Err(format!("there is no track number {track}"));
    }
    let waits = arrival.zip(departure).is_some_and(|(arrival, departure)| arrival != departure);
    Ok(Some(Visit { platform, ..Visit::timed(entry.station, arrival, departure, stops || waits) }))
}
