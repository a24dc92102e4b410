//! A timetable or a plan as a file of OuDia or OuDiaSecond.

use std::fmt::Display;

use rustc_hash::FxHashSet;

use super::station_list::{Part, StationList};
use super::tree::ends_in_backslash;
use crate::formats::as_run::{clock, daily_trains};
use crate::formats::text::hex_digits;
use crate::inference::{Error, Result};
use crate::railway::{Class, Colour, Heading, Scenario, Schedule, Time, Train, TrainId};

/// Shift JIS, with no tracks or turn-rounds. Fails if a name cannot be written so.
pub fn oudia(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    let text = File::of(scenario, plan, false);
    let fails = |text: &str| encoding_rs::SHIFT_JIS.encode(text).2;
    match text.lines().find(|line| fails(line)).and_then(|line| line.split_once('=')) {
        Some((_, name)) => Err(Error::new(format!("OuDia's Shift JIS cannot hold \"{name}\"; save it as .oud2"))),
        None => {
            let escaped = |character: char| {
                [Some(character), (!character.is_ascii() && ends_in_backslash(character)).then_some('\\')]
            };
            Ok(encoding_rs::SHIFT_JIS.encode(&text.chars().flat_map(escaped).flatten().collect::<String>()).0.into())
        }
    }
}

/// UTF-8, with a byte-order mark.
pub fn oudia_second(scenario: &Scenario, plan: Option<&Schedule>) -> Result<Vec<u8>> {
    Ok(format!("\u{feff}{}", File::of(scenario, plan, true)).into())
}

struct File<'a> {
    scenario: &'a Scenario,
    list: StationList,
    is_second: bool,
    /// The trains that another forms.
    formed: FxHashSet<TrainId>,
    text: String,
}

impl<'a> File<'a> {
    fn of(scenario: &'a Scenario, plan: Option<&Schedule>, is_second: bool) -> String {
        let trains = daily_trains(scenario, plan);
        let formed = trains.iter().filter_map(|(_, train)| Some(train.forms?.train)).collect();
        let mut file =
            Self { scenario, list: StationList::of(&scenario.network), is_second, formed, text: String::new() };
        file.value("FileType", if is_second { "OuDiaSecond.1.13" } else { "OuDia.1.02" });
        file.group("Rosen", |file| {
            file.value("Rosenmei", &scenario.name);
            (0..file.list.entries.len()).for_each(|position| file.group("Eki", |file| file.station(position)));
            scenario.classes.iter().for_each(|class| file.group("Ressyasyubetsu", |file| file.class(class)));
            file.group("Dia", |file| file.diagram(&trains));
            let first = trains.iter().map(|(_, train)| train.origin().departure.0).min().unwrap_or(0);
            file.value("KitenJikoku", digits(Time(first - first.rem_euclid(3600))));
            file.value("DiagramDgrYZahyouKyoriDefault", 60);
            if is_second && !file.formed.is_empty() {
                file.value("EnableOperation", 2);
            }
            file.value("Comment", "");
        });
        file.group("DispProp", |_| {});
        file.value("FileTypeAppComment", concat!("Stairway ", env!("CARGO_PKG_VERSION")));
        file.text
    }

    fn value(&mut self, key: &str, value: impl Display) {
        let escaped = value.to_string().replace('\\', "\\\\").replace('\r', "").replace('\n', "\\n");
        self.text.extend([key, "=", &escaped, "\r\n"]);
    }

    fn group(&mut self, name: &str, body: impl FnOnce(&mut Self)) {
        self.text.extend([name, ".\r\n"]);
        body(self);
        self.text += ".\r\n";
    }

    fn station(&mut self, position: usize) {
        let (id, ends_chain) = self.list.entries[position];
        let point = &self.scenario.network.points[id];
        self.value("Ekimei", &point.name);
        self.value("Ekijikokukeisiki", "Jikokukeisiki_Hatsuchaku");
        self.value("Ekikibo", if point.section.tracks.len() > 2 { "Ekikibo_Syuyou" } else { "Ekikibo_Ippan" });
        if !self.is_second {
            if ends_chain && position + 1 < self.list.entries.len() {
                self.value("Kyoukaisen", 1);
            }
            return;
        }
        // OuDiaSecond gives every station tracks, so a junction gets one for each direction.
        let names: Vec<_> = if point.has_tracks() {
            point.section.tracks.iter().map(|track| track.name.as_str()).collect()
        } else {
            vec!["1", "2"]
        };
        self.value("DownMain", 0);
        self.value("UpMain", 1.min(names.len() - 1));
        if let Some(core) = self.core_of(position) {
            self.value("BrunchCoreEkiIndex", core);
        }
        self.group("EkiTrack2Cont", |file| {
            for name in names {
                file.group("EkiTrack2", |file| {
                    ["TrackName", "TrackRyakusyou"].into_iter().for_each(|key| file.value(key, name))
                });
            }
        });
    }

    /// For a station that is listed more than once: its entry on the main line, unless this is it.
    fn core_of(&self, position: usize) -> Option<usize> {
        let entries = &self.list.entries;
        let is_end = |&other: &usize| other == 0 || entries[other].1 || entries[other - 1].1;
        let namesakes = (0..entries.len()).filter(|&other| entries[other].0 == entries[position].0);
        namesakes.min_by_key(is_end).filter(|&core| core != position)
    }

    fn class(&mut self, class: &Class) {
        let Colour([red, green, blue]) = class.colour.unwrap_or(Colour([0; 3]));
        let colour = format!("00{}", hex_digits(Colour([blue, green, red])));
        self.value("Syubetsumei", &class.name);
        self.value("JikokuhyouMojiColor", &colour);
        self.value("JikokuhyouFontIndex", 0);
        self.value("DiagramSenColor", &colour);
        self.value("DiagramSenStyle", "SenStyle_Jissen");
        self.value("StopMarkDrawType", "EStopMarkDrawType_DrawOnStop");
    }

    fn diagram(&mut self, trains: &[(TrainId, Train)]) {
        self.value("DiaName", self.scenario.date.map_or("Stairway".into(), |date| date.to_string()));
        for (side, heading) in [("Kudari", Heading::Down), ("Nobori", Heading::Up)] {
            self.group(side, |file| {
                for (id, train) in trains {
                    for part in file.list.parts(train).iter().filter(|part| part.heading == heading) {
                        file.group("Ressya", |file| {
                            file.value("Houkou", side);
                            file.train(*id, train, part);
                        });
                    }
                }
            });
        }
    }

    fn train(&mut self, id: TrainId, train: &Train, part: &Part) {
        let last_entry = self.list.entries.len() - 1;
        let index = |position: usize| if part.heading == Heading::Down { position } else { last_entry - position };
        // For each field: the call, and whether the train arrives and whether it leaves there.
        let mut fields: Vec<Option<(usize, bool, bool)>> = vec![None; last_entry + 1];
        for &(call, [left, reached]) in &part.legs {
            fields[index(left)].get_or_insert((call - 1, false, true)).2 = true;
            fields[index(reached)] = Some((call, true, false));
        }
        let (first, last) = (
            fields.iter().position(Option::is_some).unwrap_or(0),
            fields.iter().rposition(Option::is_some).unwrap_or(0),
        );
        let field = |at: usize| match fields[at] {
            Some((call, arrives, leaves)) => self.field(train, call, [arrives, leaves], part.heading),
            None if at > first && !self.is_second => "3".into(),
            None => String::new(),
        };
        let times = (0..=last).map(field).collect::<Vec<_>>().join(",");
        self.value("Syubetsu", train.class.index());
        self.value("Ressyabangou", &train.name);
        self.value("EkiJikoku", times);
        let [starts, ends] = [(first, 0), (last, train.calls.len() - 1)]
            .map(|(at, call)| fields[at].is_some_and(|field| field.0 == call));
        if self.is_second && !self.formed.is_empty() {
            // Each end is either linked to another train (5), or a move from or to the depot (3).
            self.value(
                &format!("Operation{first}B"),
                if !starts || self.formed.contains(&id) { "5/$" } else { "3/$/" },
            );
            self.value(&format!("Operation{last}A"), if !ends || train.forms.is_some() { "5/$0" } else { "3/$" });
        }
    }

    fn field(&self, train: &Train, call: usize, [arrives, leaves]: [bool; 2], heading: Heading) -> String {
        let call = &train.calls[call];
        let arrival = if arrives && (call.stops() || !leaves) { digits(call.arrival) + "/" } else { String::new() };
        let departure = if leaves { digits(call.departure) } else { String::new() };
        let track =
            call.track_id(&self.scenario.network).map_or(usize::from(heading == Heading::Up), |track| track.index);
        let track = if self.is_second { format!("${track}") } else { String::new() };
        format!("{};{arrival}{departure}{track}", if call.stops() { 1 } else { 2 })
    }
}

/// `548` for 05:48, and `54830` for 05:48:30.
fn digits(time: Time) -> String {
    match clock(time) {
        [hours, minutes, 0] => format!("{hours}{minutes:02}"),
        [hours, minutes, seconds] => format!("{hours}{minutes:02}{seconds:02}"),
    }
}
