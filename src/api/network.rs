//! Building and changing the network.

use super::error::{Error, Result};
use super::scenario::Scenario;
use crate::railway::{Direction, Edit, Line, Metres, NetworkEdit, Point, Section, SectionId, Track, TrackId};

const BLOCK_KM: f64 = 1.5;
const PLATFORM: Metres = 250;

impl Scenario {
    /// A double-track line through stations, each with its name and its kilometre, in order.
    ///
    /// Each station has two platforms, and signals of three aspects stand about 1.5 km apart.
    ///
    /// ```
    /// let mut line = stairway::Scenario::double_track(&[("Ash", 0.0), ("Birch", 6.0), ("Cole", 15.0)])?;
    /// line.add_train("Stopper", &[("Ash", "07:00"), ("Birch", "07:06"), ("Cole", "07:14")])?;
    /// line.add_train("Express", &[("Ash", "07:03"), ("Cole", "07:12")])?;
    /// assert!(!line.check().is_clear());
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn double_track(stations: &[(&str, f64)]) -> Result<Self> {
        let quoted = |name: &str| ron::to_string(name).map_err(Error::invalid);
        let (mut points, mut lines) = (String::new(), String::new());
        for (name, _) in stations {
            let tracks = format!("[(name: \"1\", platform: {PLATFORM}), (name: \"2\", platform: {PLATFORM})]");
            points += &format!("(name: {}, tracks: {tracks}),", quoted(name)?);
        }
        for (&(from, start), &(to, end)) in stations.iter().zip(stations.iter().skip(1)) {
            let (length, blocks) = length_and_blocks(from, to, end - start)?;
            lines += &format!("(from: {}, to: {}, length: {length}, blocks: {blocks}),", quoted(from)?, quoted(to)?);
        }
        Self::from_ron(&format!("(version: 1, points: [{points}], lines: [{lines}])"))
    }

    /// Adds a station whose platforms, of 250 m, are numbered from 1. With none, it is a junction or a halt.
    pub fn add_station(&mut self, name: &str, platforms: u8) -> Result<()> {
        let track = |number: u8| Track { platform: Some(PLATFORM), ..Track::new(number.to_string(), Direction::Both) };
        let tracks = (1..=platforms).map(track).collect();
        let section = Section { length: Section::DEFAULT_STATION_LENGTH, tracks, ..Section::default() };
        let point = Point { name: name.into(), section, ..Point::default() };
        self.change(NetworkEdit::AddPoint { point, beyond: None })
    }

    /// Joins two points by one track, `Single`, or by two, `Down` and `Up`, with signals about 1.5 km apart.
    pub fn add_line(&mut self, from: &str, to: &str, km: f64, tracks: u8) -> Result<()> {
        let (length, blocks) = length_and_blocks(from, to, km)?;
        let track =
            |name, direction| Track { signals: Track::even_signals(length, blocks), ..Track::new(name, direction) };
        let tracks = match tracks {
            1 => vec![track("Single", Direction::Both)],
            2 => vec![track("Down", Direction::Down), track("Up", Direction::Up)],
            _ => return Err(Error::invalid("a new line has one track or two; add more with add_track")),
        };
        let section = Section { length, tracks, ..Section::default() };
        self.change(NetworkEdit::AddLine(Line { from: self.point(from)?, to: self.point(to)?, section }))
    }

    /// Lays a track like another, such as `"Ash - Birch/Down"` or `"Ash/1"`, beside it.
    ///
    /// ```
    /// let mut line = stairway::Scenario::double_track(&[("Ash", 0.0), ("Birch", 6.0)])?;
    /// line.add_track("Down Slow", "Ash - Birch/Down")?;
    /// line.set_speed_limit("Ash - Birch/Down Slow", 80)?;
    /// line.remove_track("Birch/2")?;
    /// assert!(line.places().all(|place| place != "Birch/2"));
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn add_track(&mut self, name: &str, like: &str) -> Result<()> {
        let like = self.track(like)?;
        self.change(NetworkEdit::AddTrack(
            like.section,
            Track { name: name.into(), ..self.0.network.track(like).clone() },
        ))
    }

    /// Lifts a track. Its trains move to the one beside it.
    pub fn remove_track(&mut self, track: &str) -> Result<()> {
        self.change(NetworkEdit::RemoveTrack(self.track(track)?))
    }

    /// Sets a track's speed limit, in km/h.
    pub fn set_speed_limit(&mut self, track: &str, km_h: u32) -> Result<()> {
        let id = self.track(track)?;
        self.change(NetworkEdit::SetTrack(id, Track { speed_limit: km_h, ..self.0.network.track(id).clone() }))
    }

    /// Cuts a track between two points into this many equal blocks.
    pub fn set_blocks(&mut self, track: &str, blocks: u16) -> Result<()> {
        let id = self.track(track)?;
        if blocks == 0 || matches!(id.section, SectionId::At(_)) {
            return Err(Error::invalid("a track between two points has one block or more, and one at a point has one"));
        }
        let signals = Track::even_signals(self.0.network.section(id.section).length, blocks.into());
        self.change(NetworkEdit::SetTrack(id, Track { signals, ..self.0.network.track(id).clone() }))
    }

    pub(super) fn track(&self, name: &str) -> Result<TrackId> {
        let place = self.place(name)?;
        let index = place.track.filter(|_| place.block.is_none());
        let index =
            index.ok_or_else(|| Error::unknown(format!("\"{name}\" is no track; name one like \"A - B/Down\"")))?;
        Ok(TrackId { section: place.section, index })
    }

    fn change(&mut self, edit: NetworkEdit) -> Result<()> {
        self.edit(&Edit::Network(edit))
    }
}

fn length_and_blocks(from: &str, to: &str, km: f64) -> Result<(Metres, usize)> {
    if !(0.1..=1000.0).contains(&km) {
        return Err(Error::invalid(format!("{to} must lie 0.1 to 1,000 km beyond {from}")));
    }
    Ok(((km * 1000.0).round() as Metres, (km / BLOCK_KM).ceil() as usize))
}
