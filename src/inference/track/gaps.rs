//! What a source must lack, since the timetable could not run on it as it is.

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashSet;

use crate::inference::meets::traffic;
use crate::inference::notes::Notes;
use crate::railway::{
    Direction, Exit, Move, Network, Obstacle, Provenance, Scenario, Seconds, Section, SectionId, Track, TrackId,
};

/// Times are rounded to this, so trains that meet at a station may seem to overlap on the line.
const ROUNDING: Seconds = 60;

/// A lone track with no signal may be a sketch of a line, as one stroke. It is, if trains meet on it.
/// Its tracks and signals are then left to be inferred, and only its course and its speeds are kept.
pub fn open_sketches(scenario: &mut Scenario, notes: &mut Notes) {
    let (on_line, at_point) = traffic(scenario);
    let network = Arc::make_mut(&mut scenario.network);
    let is_bare = |section: &Section| matches!(&section.tracks[..], [only] if only.provenance == Provenance::Surveyed && only.surveyed_signals() == 0);
    let is_lone = |id: SectionId| is_bare(network.section(id)) || network.section(id).tracks.is_empty();
    let points = network.points.len();
    let (mut stretches, mut meets) = (UnionFind::new(points + network.lines.len()), Vec::new());
    for (id, line) in network.lines.iter_enumerated().filter(|(_, line)| is_bare(&line.section)) {
        meets.extend((!on_line[id].meets(ROUNDING).is_empty()).then_some(points + id.index()));
        for end in [line.from, line.to].into_iter().filter(|&end| is_lone(SectionId::At(end))) {
            stretches.union(end.index(), points + id.index());
            meets.extend(
                (network.points[end].has_tracks() && !at_point[end].meets(0).is_empty()).then_some(end.index()),
            );
        }
    }
    let sketched: FxHashSet<_> = meets.into_iter().map(|section| stretches.find(section)).collect();
    let sections: Vec<_> = network
        .sections()
        .enumerate()
        .filter(|&(number, _)| sketched.contains(&stretches.find(number)))
        .map(|(_, id)| id)
        .collect();
    let mut lines = Vec::new();
    for id in sections {
        for track in &mut network.section_mut(id).tracks {
            (track.provenance, track.direction, track.exits) =
                (Provenance::Inferred, Direction::Both, [Exit::default(); 2]);
            track.usable_length = None;
        }
        match id {
            SectionId::Line(_) => lines.push(network.section_name(id)),
            SectionId::At(point) => {
                let point = &mut network.points[point];
                (point.moves, point.crossings, point.switches, point.only_listed_moves) = Default::default();
                let length = point.section.length;
                point.section.tracks.iter_mut().for_each(|track| track.platform = Some(length));
            }
        }
    }
    notes.assume("Trains meet where the map has one track and no signal, so the tracks are inferred", &lines);
}

/// Once an inferred section has its tracks, each gets the moves of the placeholder, but not its surveyed length.
pub fn spread_moves(network: &mut Network) {
    for id in network.points.indices() {
        let tracks = |end: TrackId| {
            let section = network.section(end.section);
            let indices = if section.provenance() == Provenance::Inferred {
                0..section.tracks.len()
            } else {
                end.index..end.index + 1
            };
            indices.map(move |index| TrackId { index, ..end })
        };
        let copies = |way: &Move| -> Vec<Move> {
            let pairs = tracks(way.ends[0]).flat_map(|from| tracks(way.ends[1]).map(move |to| [from, to]));
            pairs.map(|ends| if ends == way.ends { way.clone() } else { Move::between(ends) }).collect()
        };
        if network.points[id].only_listed_moves {
            network.points[id].moves = network.points[id].moves.iter().flat_map(copies).collect();
        }
    }
    for id in network.sections() {
        let copies = network.section_mut(id).tracks.iter_mut().skip(1);
        copies.filter(|track| track.provenance == Provenance::Inferred).for_each(|track| track.surveyed_length = 0);
    }
}

/// Gives the surveyed tracks what the trains on them need, and says so: a direction, a platform, a length or a move.
pub fn admit_trains(scenario: &mut Scenario, notes: &mut Notes) {
    let mut added: [BTreeSet<String>; 4] = Default::default();
    let network = Arc::make_mut(&mut scenario.network);
    for train in &scenario.trains {
        let (class, mut stretches) = (&scenario.classes[train.class], train.stretches(network));
        if let Some((last, turn)) = stretches.last_mut().zip(train.forms) {
            last.reverses = train.reverses_into(&scenario.trains[turn.train]);
        }
        for (position, stretch) in stretches.iter().enumerate() {
            let (id, before) = (stretch.track, position.checked_sub(1).map(|before| stretches[before].track));
            if let Some(before) = before.filter(|&before| {
                stretch.joins(network, before, id.index).is_none() && network.points[stretch.entry].only_listed_moves
            }) {
                added[3].insert(format!("{} to {}", network.track_name(before), network.track_name(id)));
                network.points[stretch.entry].moves.push(Move::between([before, id]));
            }
            let name = network.track_name(id);
            if stretch.stops
                && network.track(id).platform.is_none()
                && network.track(id).provenance == Provenance::Surveyed
            {
                track_mut(network, id).platform = Some(class.length);
                added[1].insert(name.clone());
            }
            match stretch
                .obstacle(network, class, id.index)
                .filter(|_| !network.track(id).shape.is_empty() || network.track(id).provenance == Provenance::Surveyed)
            {
                Some(Obstacle::WrongDirection) => {
                    track_mut(network, id).direction = Direction::Both;
                    added[0].insert(name);
                }
                Some(Obstacle::TooShort { length, .. }) => {
                    let track = track_mut(network, id);
                    (track.platform, track.usable_length) =
                        (track.platform.map(|own| own.max(length)), track.usable_length.max(Some(length)));
                    added[2].insert(name);
                }
                Some(Obstacle::NoPlatform) | None => {}
            }
        }
    }
    let sentences = [
        "Tracks that trains also need against their usual direction",
        "Platforms that the map lacks",
        "Tracks and platforms that are taken to be as long as their trains",
        "Moves that the map lacks",
    ];
    for (sentence, names) in sentences.into_iter().zip(added) {
        notes.assume(sentence, &Vec::from_iter(names));
    }
}

fn track_mut(network: &mut Network, id: TrackId) -> &mut Track {
    &mut network.section_mut(id.section).tracks[id.index]
}
