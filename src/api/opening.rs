//! Opening a file of any format.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::clock::seconds;
use super::error::{Error, Result};
use super::problem::Problem;
use super::realtime::Realtime;
use super::scenario::Scenario;
use crate::formats::realtime::Message;
use crate::formats::{self, Assumptions, Tracks};
use crate::railway::{Aspects, link_turn_rounds, propose_turn_rounds};
use crate::solver::Cancel;

/// What to take from a timetable (GTFS, CIF, a spreadsheet or another editor's file), and what to assume under it.
/// What is left out is inferred.
///
/// ```
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("timetable.csv");
/// # stairway::Scenario::open("single-track")?.save(&path)?;
/// let mut options = stairway::ImportOptions::default();
/// options.tracks = Some(2);
/// let opened = options.open(&path)?;
/// assert!(!opened.assumed.is_empty());
/// assert!(opened.content.into_scenario()?.check().is_clear());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// The service day, such as `"2023-09-25"`. By default, the first with the most trains.
    pub date: Option<String>,
    /// Which of the timetables in another editor's file, by name or by number from 1, such as `"Sunday"`.
    /// By default, the first with the most trains.
    pub timetable: Option<String>,
    /// The code page of a text with no byte-order mark, by its WHATWG label, such as `"shift_jis"`.
    /// By default, UTF-8 or else the one that fits best.
    pub encoding: Option<String>,
    /// Only these GTFS routes, CIF operators, Netzgrafik lines or classes.
    pub routes: Vec<String>,
    /// Only the railway through these stations, two or more.
    pub between: Vec<String>,
    /// Run the trains on the network of this scenario file, instead of inferring one.
    pub onto: Option<PathBuf>,
    /// Lay the trains on the track in this file: OpenStreetMap or railML. What lies beyond it is inferred.
    pub map: Option<PathBuf>,
    /// Corrects how stations are matched to the map: each station with the name of its place there,
    /// or with `None` to keep it off the map.
    pub matches: Vec<(String, Option<String>)>,
    /// The tracks of every line: 1, 2 or 4.
    pub tracks: Option<u8>,
    /// The distance between signals: at least 50 m.
    pub block_length_m: Option<u32>,
    /// The signals' aspects: 2, 3 or 4.
    pub aspects: Option<u8>,
    /// The planning headway of every line.
    pub headway: Option<Duration>,
    /// The length of every train.
    pub train_length_m: Option<u32>,
    /// In a file of any kind, links arrivals to departures at each terminus where they wait no longer than this.
    pub turn_rounds: Option<Duration>,
    /// In a file of any kind, has trains [accelerate and brake](Scenario::set_driven).
    pub drive: bool,
    /// A GTFS Realtime message to [apply](Scenario::apply_realtime). Its day is the default of `date`.
    pub realtime: Option<PathBuf>,
    /// A flag by which another thread can end the import, which then fails with [`crate::ErrorKind::Cancelled`].
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("timetable.csv");
    /// # stairway::Scenario::open("single-track")?.save(&path)?;
    /// let (mut options, flag) = (stairway::ImportOptions::default(), stairway::Cancel::default());
    /// options.cancel = Some(flag.clone());
    /// let opened = options.open_with_progress(&path, move |_, done| if done > 0.4 { flag.cancel() });
    /// assert_eq!(opened.unwrap_err().kind(), stairway::ErrorKind::Cancelled);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub cancel: Option<Cancel>,
}

/// What [a file](ImportOptions::open) holds, and what its reader had to assume or leave out.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Opened {
    /// What was read.
    pub content: Content,
    /// A sentence for each thing that the file does not say.
    pub assumed: Vec<String>,
    /// A sentence for each kind of thing that was left out.
    pub skipped: Vec<String>,
    /// What came of the options' GTFS Realtime message.
    pub realtime: Option<Realtime>,
    /// With [a map](ImportOptions::map), the stations on it or near it. The doubtful come first.
    pub matches: Vec<StationMatch>,
}

/// How a timetable's station was matched to a map. [`ImportOptions::matches`] corrects it.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StationMatch {
    /// The timetable's name for it.
    pub station: String,
    /// The map's name for it. `None` if it is not matched.
    pub place: Option<String>,
    /// Why it should be looked at, if it should.
    pub doubt: Option<String>,
}

/// The kinds of thing that can be [opened](ImportOptions::open), checked, solved and drawn.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[expect(clippy::large_enum_variant, reason = "there is one for each file, and a box would be in every caller's way")]
pub enum Content {
    /// A railway and its trains.
    Scenario(Scenario),
    /// A dispatching problem with no railway behind it.
    Problem(Problem),
}

impl Content {
    /// Fails if there is no railway.
    pub fn into_scenario(self) -> Result<Scenario> {
        match self {
            Self::Scenario(scenario) => Ok(scenario),
            Self::Problem(problem) => {
                Err(Error::read(format!("{}: this needs a railway, and a DISPLIB problem has none", problem.name)))
            }
        }
    }
}

impl Scenario {
    /// The extensions that [`save`](Self::save) takes, each of which names a format.
    ///
    /// ```
    /// assert!(stairway::Scenario::extensions().any(|extension| extension == "oud2"));
    /// ```
    pub fn extensions() -> impl Iterator<Item = &'static str> {
        formats::writers().map(|writer| writer.extension)
    }

    /// Reads a scenario file or a timetable of any format, or else the bundled scenario of that name.
    /// [`ImportOptions::open`] gives a choice of what to import.
    ///
    /// ```
    /// let scenario = stairway::Scenario::open("london-bridge")?;
    /// assert_eq!(scenario.trains().count(), 27);
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        ImportOptions::default().open(path)?.content.into_scenario()
    }

    /// As [`open`](Self::open), for one service day of a GTFS or CIF file, such as `"2023-09-25"`.
    pub fn open_day(path: impl AsRef<Path>, date: &str) -> Result<Self> {
        ImportOptions { date: Some(date.into()), ..ImportOptions::default() }.open(path)?.content.into_scenario()
    }
}

impl ImportOptions {
    /// Reads a file or folder of any format, which it tells by the content, or else the bundled scenario of that name.
    ///
    /// Fails with the place and the cause if the file is damaged, or if an option does not fit it.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Opened> {
        self.open_with_progress(path, |_, _| {})
    }

    /// As [`open`](Self::open), and tells a function the current step's name and the share that is done.
    pub fn open_with_progress(
        &self,
        path: impl AsRef<Path>,
        on_progress: impl Fn(&str, f32) + Send + Sync + 'static,
    ) -> Result<Opened> {
        let path = path.as_ref();
        let flag = self.cancel.clone().unwrap_or_default();
        let progress = formats::Progress::to(on_progress).cancelled_by(move || flag.is_cancelled());
        let options = formats::ImportOptions { progress, ..self.for_readers()? };
        let mut opened = formats::open(path, &options).map_err(Error::of_import)?;
        self.finish(&mut opened, |_| Ok::<_, Error>(()))?;
        let content = match opened.content {
            formats::Content::Scenario(scenario) => Content::Scenario(Scenario(scenario)),
            formats::Content::Problem(problem) => {
                Content::Problem(Problem::new(problem, path.file_name().unwrap_or_default().to_string_lossy().into()))
            }
            formats::Content::Solution(_) => {
                let advice = "verify it with `stairway check PROBLEM SOLUTION`";
                return Err(Error::read(format!("{}: it is a DISPLIB solution; {advice}", path.display())));
            }
        };
        let matches = opened.choices.matches.stations.into_iter();
        let matches =
            matches.map(|formats::Match { station, place, doubt }| StationMatch { station, place, doubt }).collect();
        Ok(Opened {
            content,
            assumed: opened.assumed,
            skipped: opened.skipped,
            realtime: opened.realtime.map(Realtime::of),
            matches,
        })
    }

    /// The window reads its file itself, so that it can read it again with other options.
    pub(crate) fn for_readers(&self) -> Result<formats::ImportOptions> {
        if self.map.is_some() && self.onto.is_some() {
            return Err(Error::invalid("trains run on a map or on another scenario's network, but not on both"));
        }
        let date = |date: &String| {
            date.parse().map_err(|_| Error::invalid(format!("\"{date}\" is not a date; write it like 2023-09-25")))
        };
        Ok(formats::ImportOptions {
            date: self.date.as_ref().map(date).transpose()?,
            timetable: self.timetable.clone(),
            encoding: self
                .encoding
                .as_deref()
                .map(str::parse)
                .transpose()
                .map_err(|error: formats::Error| Error::invalid(error.to_string()))?,
            routes: self.routes.clone(),
            corridor: self.between.clone(),
            onto: self.onto.as_ref().map(Scenario::open).transpose()?.map(|scenario| scenario.0.network),
            map: self.map.as_ref().map(formats::MapFile::new),
            matches: self.matches.clone(),
            realtime: self.realtime.as_deref().map(Message::open).transpose().map_err(Error::read)?.map(Arc::new),
            assumptions: self.assumptions()?,
            ..formats::ImportOptions::default()
        })
    }

    /// Applies what follows the reading to a scenario, and then the caller's own changes.
    pub(crate) fn finish<E: From<Error>>(
        &self,
        opened: &mut formats::Opened,
        change: impl FnOnce(&mut Scenario) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let formats::Content::Scenario(read) = &mut opened.content else { return Ok(()) };
        if let Some(longest) = self.turn_rounds {
            let links = propose_turn_rounds(read, seconds(longest)?);
            link_turn_rounds(read, &links);
            opened.assumed.push(format!("Turn-rounds proposed at termini: {}.", links.len()));
        }
        let mut scenario = Scenario(read.clone());
        if self.drive && !scenario.is_driven() {
            scenario.set_driven(true)?;
        }
        change(&mut scenario)?;
        *read = scenario.0;
        Ok(())
    }

    fn assumptions(&self) -> Result<Assumptions> {
        let tracks = |count| match count {
            1 => Ok(Tracks::Single),
            2 => Ok(Tracks::Double),
            4 => Ok(Tracks::Quadruple),
            _ => Err(Error::invalid("a line has 1, 2 or 4 tracks")),
        };
        let aspects = |count: u8| {
            let found = Aspects::ALL.into_iter().find(|aspects| aspects.count() == usize::from(count));
            found.ok_or_else(|| Error::invalid("signals have 2, 3 or 4 aspects"))
        };
        if self.block_length_m.is_some_and(|length| length < 50) {
            return Err(Error::invalid("a block is at least 50 m long"));
        }
        Ok(Assumptions {
            tracks: self.tracks.map(tracks).transpose()?,
            block_length: self.block_length_m,
            aspects: self.aspects.map(aspects).transpose()?,
            headway: self.headway.map(seconds).transpose()?,
            train_length: self.train_length_m,
        })
    }
}
