//! Puts the surveyed sections and moves into a network that so far has only points and lines.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::derived::Derived;
use super::naming;
use crate::railway::{
    Gradient, Heading, LineId, Metres, Move, Network, Point, PointId, Section, SectionId, Track, TrackId,
};

/// Where each surveyed track is in the network, and whether it was turned round.
pub type Grafted = FxHashMap<TrackId, (TrackId, bool)>;

/// `sources` has the derived point that each of the network's stands for.
pub fn graft(network: &mut Network, derived: &Derived, sources: &IndexVec<PointId, Option<PointId>>) -> Grafted {
    let lines: FxHashMap<_, LineId> =
        derived.network.lines.iter_enumerated().map(|(id, line)| ((line.from, line.to), id)).collect();
    let mut grafted = Grafted::default();
    for (id, line) in network.lines.iter_mut_enumerated() {
        let Some((from, to)) = sources[line.from].zip(sources[line.to]) else { continue };
        let Some(&source) = lines.get(&(from.min(to), from.max(to))) else { continue };
        line.section = derived.network.lines[source].section.clone();
        let (length, is_turned) = (line.section.length, from > to);
        if is_turned {
            line.section.tracks.iter_mut().for_each(|track| turn_round(track, length));
            line.section.gradients = turned_gradients(&line.section);
        }
        let order = sort_tracks(&mut line.section, |track| track.direction as u8);
        naming::name_line_tracks(&mut line.section.tracks);
        let ids = |section, index| TrackId { section: SectionId::Line(section), index };
        grafted.extend(order.into_iter().enumerate().map(|(new, old)| (ids(source, old), (ids(id, new), is_turned))));
    }
    for (id, source) in sources.iter_enumerated().filter_map(|(id, source)| Some((id, (*source)?))) {
        graft_tracks(&mut network.points[id], derived, [source, id], &mut grafted);
        graft_moves(network, derived, [source, id], &grafted);
    }
    grafted
}

/// Returns the old index of each track.
fn sort_tracks<K: Ord>(section: &mut Section, key: impl Fn(&Track) -> K) -> Vec<usize> {
    let mut tracks: Vec<_> = std::mem::take(&mut section.tracks).into_iter().enumerate().collect();
    tracks.sort_by_key(|(_, track)| key(track));
    let order;
    (order, section.tracks) = tracks.into_iter().unzip();
    order
}

/// A track at a point runs down as the lines do that lead to it. One that none of them reaches is left out.
fn graft_tracks(point: &mut Point, derived: &Derived, [source, id]: [PointId; 2], grafted: &mut Grafted) {
    let own = &derived.network.points[source];
    let mut against = vec![None; own.section.tracks.len()];
    for (way, facts) in own.moves.iter().zip(&derived.points[source].moves).filter(|_| own.has_tracks()) {
        if let Some(&(_, is_turned)) = grafted.get(&way.ends[0]) {
            *against[way.ends[1].index].get_or_insert(0) +=
                if (facts.headings[0] != facts.headings[1]) != is_turned { 1 } else { -1 };
        }
    }
    let keeps_all = against.iter().all(Option::is_none);
    let mut kept: Vec<_> = (0..against.len()).filter(|&index| keeps_all || against[index].is_some()).collect();
    kept.sort_by_key(|&index| by_number(&own.section.tracks[index].name));
    point.section = Section { tracks: Vec::new(), ..own.section.clone() };
    for index in kept {
        let (mut track, is_turned) = (own.section.tracks[index].clone(), against[index] > Some(0));
        if is_turned {
            turn_round(&mut track, own.section.length);
            if index == 0 {
                point.section.gradients = turned_gradients(&own.section);
            }
        }
        let new = TrackId { section: SectionId::At(id), index: point.section.tracks.len() };
        grafted.insert(TrackId { section: SectionId::At(source), index }, (new, is_turned));
        point.section.tracks.push(track);
    }
    naming::name_station_tracks(&mut point.section.tracks);
    (point.location, point.only_listed_moves) = (own.location.or(point.location), true);
}

/// Track 10 comes after track 9, and those with no number last.
fn by_number(name: &str) -> (bool, u32, &str) {
    let digits = name.split(|letter: char| !letter.is_ascii_digit()).find(|digits| !digits.is_empty());
    (name.is_empty(), digits.and_then(|digits| digits.parse().ok()).unwrap_or(u32::MAX), name)
}

/// With the switches that they lock. The track of a throat counts with the first track that it leads to.
fn graft_moves(network: &mut Network, derived: &Derived, [source, id]: [PointId; 2], grafted: &Grafted) {
    let (own, mut locks, mut counted) = (&derived.network.points[source], FxHashMap::default(), FxHashSet::default());
    for (way, facts) in own.moves.iter().zip(&derived.points[source].moves) {
        let [Some(&(from, _)), Some(&(to, _))] = way.ends.map(|end| grafted.get(&end)) else { continue };
        let track = &mut network.section_mut(to.section).tracks[to.index];
        for (metres, signals) in
            facts.throat.iter().filter(|&&part| counted.insert(part)).map(|part| derived.throats[part])
        {
            track.surveyed_length += metres.round() as Metres;
            track.inner_signals = track.inner_signals.saturating_add(signals);
        }
        let point = &mut network.points[id];
        let lock = |&old: &usize| {
            *locks.entry(old).or_insert_with(|| {
                point.switches.push(own.switches[old].clone());
                point.switches.len() - 1
            })
        };
        let locks = way.locks.iter().map(lock).collect();
        point.moves.push(Move { ends: [from, to], locks, ..way.clone() });
    }
    let point = &mut network.points[id];
    for switch in point.switches.iter_mut().filter(|switch| !switch.name.is_empty()) {
        switch.name = format!("{} {}", if switch.is_diamond { "diamond" } else { "switch" }, switch.name);
    }
    for (is_diamond, kind) in [(false, "switch"), (true, "diamond")] {
        let names =
            point.switches.iter_mut().filter(|switch| switch.is_diamond == is_diamond).map(|switch| &mut switch.name);
        naming::fill_in(names, |number| format!("{kind} x{number}"));
    }
    point.crossings = point.switches.iter().map(|switch| switch.name.clone()).collect();
}

/// Makes down up.
fn turn_round(track: &mut Track, length: Metres) {
    track.direction = track.direction.seen_heading(Heading::Up);
    track.exits.reverse();
    track.signals.reverse();
    for signal in &mut track.signals {
        (signal.at, signal.faces) = (length - signal.at, signal.faces.seen_heading(Heading::Up));
    }
    for own in &mut track.restrictions {
        (own.from, own.to, own.direction) =
            (length - own.to, length - own.from, own.direction.seen_heading(Heading::Up));
    }
    track.restrictions.sort_by_key(|own| own.from);
    track.shape = track.shape.iter().rev().copied().collect();
    track.shape_extent = [length - track.shape_extent[1], length - track.shape_extent[0]];
}

fn turned_gradients(section: &Section) -> Vec<Gradient> {
    let ends = section.gradients.iter().skip(1).map(|next| next.from).chain([section.length]);
    let mut turned: Vec<_> = section
        .gradients
        .iter()
        .zip(ends)
        .map(|(own, end)| Gradient { from: section.length - end, per_mille: 0.0 - own.per_mille })
        .collect();
    turned.reverse();
    turned
}
