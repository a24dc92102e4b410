//! Edits of the network, and what they do to the trains on it.

use std::sync::Arc;

use super::references::{self, Removed};
use super::{ListEdit, Refusal, Stranded, all_but, checked_name, refuse, topology};
use crate::railway::{
    Corridor, Effect, Gradient, Line, LineId, Metres, Move, Network, Overrides, Place, Point, PointId, Scenario,
    Section, SectionId, Shape, Signalling, Timer, Track, TrackId,
};

#[derive(Clone, Debug, PartialEq)]
pub enum NetworkEdit {
    /// With the line that leads down to it from a point that is there already.
    AddPoint {
        point: Point,
        beyond: Option<Box<(PointId, Section)>>,
    },
    /// Cuts a line in two, this far down it. Trains pass the new point.
    InsertPoint {
        point: Point,
        line: LineId,
        at: Metres,
    },
    /// Between two lines, it leaves them joined.
    RemovePoint(PointId),
    RenamePoint(PointId, String),
    AddLine(Line),
    RemoveLine(LineId),
    AddTrack(SectionId, Track),
    SetTrack(TrackId, Track),
    RemoveTrack(TrackId),
    Length(SectionId, Metres),
    Gradients(SectionId, Vec<Gradient>),
    /// The crossovers and flat crossings of a point.
    Moves {
        point: PointId,
        moves: Vec<Move>,
        crossings: Vec<String>,
    },
    Signalling(Signalling),
    Overrides(SectionId, Overrides),
    Corridors(ListEdit<Corridor>),
}

impl NetworkEdit {
    pub(super) fn name(&self, network: &Network) -> String {
        match self {
            Self::AddPoint { point, .. } | Self::InsertPoint { point, .. } => format!("Add {}", point.name),
            Self::RemovePoint(point) => format!("Remove {}", network.points[*point].name),
            Self::RenamePoint(point, _) => format!("Rename {}", network.points[*point].name),
            Self::AddLine(_) => "Add a line".into(),
            Self::RemoveLine(line) => format!("Remove {}", network.section_name(SectionId::Line(*line))),
            Self::AddTrack(section, _) => format!("Add a track to {}", network.section_name(*section)),
            Self::SetTrack(track, _) => format!("Change {}", network.track_name(*track)),
            Self::RemoveTrack(track) => format!("Remove {}", network.track_name(*track)),
            Self::Length(section, _) => format!("Change the length of {}", network.section_name(*section)),
            Self::Gradients(section, _) => format!("Change the gradients of {}", network.section_name(*section)),
            Self::Moves { point, .. } => format!("Change the moves at {}", network.points[*point].name),
            Self::Signalling(_) | Self::Overrides(..) => "Change the signalling".into(),
            Self::Corridors(edit) => edit.name("corridor", "corridors"),
        }
    }

    pub(super) fn apply(&self, scenario: &mut Scenario) -> Result<Vec<Stranded>, Refusal> {
        let before = scenario.clone();
        let mut stranded = self.change(scenario)?;
        if !matches!(self, Self::RenamePoint(..) | Self::Corridors(_) | Self::Signalling(_) | Self::Overrides(..)) {
            stranded.extend(self.refit_trains(scenario, &before));
            drop_lost_blocks(scenario);
            references::drop_broken_links(scenario);
            references::drop_unfit_runs(scenario);
        }
        Ok(stranded)
    }

    /// Returns the trains that it deletes.
    fn change(&self, scenario: &mut Scenario) -> Result<Vec<Stranded>, Refusal> {
        let network = Arc::make_mut(&mut scenario.network);
        match self {
            Self::AddPoint { point, beyond } => topology::add_point(network, point, beyond.as_deref())?,
            Self::InsertPoint { point, line, at } => topology::insert_point(scenario, point, *line, *at)?,
            Self::RemovePoint(point) => return Ok(topology::remove_point(scenario, *point)),
            Self::RenamePoint(point, name) => {
                let name = checked_name(name, all_but(&network.points, point.index()).map(|point| &point.name))?;
                let old = std::mem::replace(&mut network.points[*point].name, name.clone());
                if let Some(feed) = scenario.feed.as_mut().map(Arc::make_mut) {
                    let ids = feed.stops.remove(&old);
                    feed.stops.extend(ids.map(|ids| (name, ids)));
                }
            }
            Self::AddLine(line) => topology::add_line(network, line.clone())?,
            Self::RemoveLine(line) => return Ok(topology::remove_line(scenario, *line)),
            Self::AddTrack(section, track) => add_track(network, *section, track)?,
            Self::SetTrack(id, track) => {
                network.section_mut(id.section).tracks[id.index] = checked_track(network, *id, track)?;
            }
            Self::RemoveTrack(track) => remove_track(scenario, *track)?,
            Self::Length(_, 0) => return refuse("A section needs a length."),
            Self::Length(section, length) => topology::stretch(network.section_mut(*section), *length),
            Self::Gradients(section, gradients) => {
                let section = network.section_mut(*section);
                Gradient::check(gradients, section.length).or_else(refuse_for)?;
                section.gradients.clone_from(gradients);
            }
            Self::Moves { point, moves, crossings } => {
                for (index, name) in crossings.iter().enumerate() {
                    checked_name(name, all_but(crossings, index))?;
                }
                let own = &mut network.points[*point];
                let (before, new) = (std::mem::replace(&mut own.crossings, crossings.clone()), crossings);
                own.moves.clone_from(moves);
                own.switches.retain_mut(|switch| {
                    let index = before.iter().position(|name| *name == switch.name);
                    let now = index.and_then(|index| crossing_now(&before, new, index));
                    now.map(|index| switch.name.clone_from(&new[index])).is_some()
                });
                scenario.disruptions.retain_mut(|disruption| match &mut disruption.effect {
                    Effect::Closure { place: Place { section, crossing: Some(index), .. }, .. }
                        if *section == SectionId::At(*point) =>
                    {
                        crossing_now(&before, new, *index).map(|now| *index = now).is_some()
                    }
                    _ => true,
                });
            }
            Self::Signalling(signalling) => network.signalling = *signalling,
            Self::Overrides(section, overrides) => network.section_mut(*section).signalling = *overrides,
            Self::Corridors(edit) => {
                edit.apply(&mut network.corridors);
                for (index, corridor) in network.corridors.iter().enumerate() {
                    checked_name(&corridor.name, all_but(&network.corridors, index).map(|other| &other.name))?;
                }
            }
        }
        Ok(Vec::new())
    }

    /// Moves trains off tracks that no longer suit them, and returns those that had a way and now have none.
    fn refit_trains(&self, scenario: &mut Scenario, before: &Scenario) -> Vec<Stranded> {
        let alters_speeds = matches!(
            self,
            Self::SetTrack(..)
                | Self::Length(..)
                | Self::AddTrack(..)
                | Self::RemoveTrack(_)
                | Self::Gradients(..)
                | Self::Moves { .. }
        );
        let (old_timer, timer) = (Timer::of(before), Timer::of(scenario));
        let mut stranded = Vec::new();
        for (id, shared) in scenario.trains.iter_mut_enumerated() {
            let (mut train, class) = ((**shared).clone(), &scenario.classes[shared.class]);
            if train.reconnect(&scenario.network, class).is_err() {
                let old = before.train_named(&train.name).map(|old| (*before.trains[old]).clone());
                if old.is_some_and(|mut old| old.reconnect(&before.network, class).is_ok()) {
                    stranded.push(Stranded { train: train.name.clone(), deleted: false });
                }
            }
            if alters_speeds {
                let old = old_timer.technical_runs(&before.trains[id], class);
                train.adjust_minimums(&old, &timer.technical_runs(&train, class));
            }
            if train != **shared {
                *shared = Arc::new(train);
            }
        }
        stranded
    }
}

/// Where a crossing is in a changed list: under its name, or else in its place if it has only been renamed.
fn crossing_now(before: &[String], now: &[String], index: usize) -> Option<usize> {
    let is_renamed = before.len() == now.len() && !before.contains(&now[index]);
    now.iter().position(|name| *name == before[index]).or(is_renamed.then_some(index))
}

fn checked_track(network: &Network, id: TrackId, track: &Track) -> Result<Track, Refusal> {
    let section = network.section(id.section);
    let name = checked_name(&track.name, all_but(&section.tracks, id.index).map(|other| &other.name))?;
    let mut signals = track.signals.clone();
    signals.sort_by_key(|signal| signal.at);
    signals.dedup_by_key(|signal| signal.at);
    let room = if matches!(id.section, SectionId::Line(_)) { section.length } else { 0 };
    if signals.iter().any(|signal| !(1..room).contains(&signal.at)) {
        return refuse("Signals stand on a line, short of its ends.");
    }
    if track.speed_limit == 0 {
        return refuse("A speed limit must be above zero.");
    }
    track.restrictions.iter().try_for_each(|own| own.check(section.length)).or_else(refuse_for)?;
    // A limit that the planner has entered is no longer ours to raise.
    let is_speed_assumed =
        track.is_speed_assumed && section.tracks.get(id.index).is_none_or(|old| old.speed_limit == track.speed_limit);
    Ok(Track { name, signals, is_speed_assumed, ..track.clone() })
}

fn refuse_for(cause: String) -> Result<(), Refusal> {
    refuse(format!("That cannot be: {cause}."))
}

/// Where moves are listed, the new track gets those of the one beside it.
fn add_track(network: &mut Network, section: SectionId, track: &Track) -> Result<(), Refusal> {
    let id = TrackId { section, index: network.section(section).tracks.len() };
    let mut track = checked_track(network, id, track)?;
    track.forget_survey();
    let own = network.section_mut(section);
    own.tracks.push(track);
    if let (SectionId::At(point), 0) = (section, id.index) {
        own.length = if own.length == 0 { Section::DEFAULT_STATION_LENGTH } else { own.length };
        // Its lines no longer meet each other.
        network.points[point].moves.clear();
        network.points[point].only_listed_moves = false;
        return Ok(());
    }
    let beside = TrackId { index: id.index - 1, ..id };
    for point in &mut network.points {
        let copy = |way: &Move| Move {
            ends: way.ends.map(|end| if end == beside { id } else { end }),
            shape: Shape::default(),
            ..way.clone()
        };
        let copies: Vec<_> = point.moves.iter().filter(|way| way.ends.contains(&beside)).map(copy).collect();
        point.moves.extend(copies);
    }
    Ok(())
}

fn remove_track(scenario: &mut Scenario, track: TrackId) -> Result<(), Refusal> {
    if matches!(track.section, SectionId::Line(_)) && scenario.network.section(track.section).tracks.len() == 1 {
        return refuse("A line needs a track. Remove the line instead.");
    }
    Removed::Track(track).take_out(scenario);
    Ok(())
}

/// A disruption of a block that is gone falls on the last one that is left.
fn drop_lost_blocks(scenario: &mut Scenario) {
    for disruption in &mut scenario.disruptions {
        let Some((place, _)) = disruption.effect.extent_mut() else { continue };
        let tracks = scenario.network.section(place.section).tracks.iter().enumerate();
        let most = tracks
            .filter(|&(index, _)| place.track.is_none_or(|own| own == index))
            .map(|(_, track)| track.blocks())
            .max();
        place.block = place.block.zip(most).map(|(block, most)| block.min(most - 1));
    }
}
