//! Tracks that run from one point to the next with no switches, as timetabling programs write them.

use rustc_hash::FxHashMap;

use super::element::Element;
use super::track::{Context, HEADINGS, Track};
use crate::formats::limits;
use crate::inference::routing::{corridor_through, default_corridors};
use crate::inference::track::graph::{Site, SiteId};
use crate::inference::{KnownLine, Result, StationId, UniqueNames};
use crate::railway::{
    self, Corridor, Direction, Gradient, Heading, Line, Metres, Network, Point, PointId, Provenance, Restriction,
    Section, SectionId, Signal,
};

/// Parts the tracks that only link points from those that have or meet switches.
pub fn partition<'a>(
    tracks: Vec<Track<'a>>,
    context: &Context<'_>,
    has_trains: bool,
) -> Result<(Vec<Track<'a>>, Vec<Track<'a>>)> {
    let has_switches = tracks.iter().any(|track| track.switches().next().is_some());
    let (mut coarse, mut detailed) = (Vec::new(), Vec::new());
    for track in tracks {
        let has = |name| track.ends.iter().any(|end| end.first(name).is_some());
        let is_plain = !has("connection") && track.switches().next().is_none();
        let links_points = track.marks(context.ocps)?.len() > 1;
        let is_coarse = has("macroscopicNode") || (has_trains && !has_switches && track.signals(context)?.is_empty());
        if is_plain && links_points && is_coarse { coarse.push(track) } else { detailed.push(track) }
    }
    Ok((coarse, detailed))
}

fn point_of(site: SiteId) -> PointId {
    PointId::new(site.index())
}

/// It has a point for each of the file's, in their order. A track that starts and ends at one point is its own.
pub fn network(tracks: &[Track<'_>], infrastructures: &[Element<'_>], context: &Context<'_>) -> Result<Network> {
    let (mut network, mut lines) = (Network::default(), FxHashMap::default());
    let point = |site: &Site| Point { name: site.name.clone(), location: site.location, ..Point::default() };
    network.points = context.ocps.sites.iter().map(point).collect();
    for track in tracks {
        let mut marks = track.marks(context.ocps)?;
        marks.dedup_by_key(|&mut (_, site)| site);
        if let [(_, site)] = marks[..] {
            let section = &mut network.points[point_of(site)].section;
            section.length = section.length.max((track.length.round() as Metres).clamp(1, limits::TRAIN_LENGTH));
            let platforms = track.platforms(context.ocps)?.into_iter().map(|own| own.extent[1] - own.extent[0]);
            let platform = platforms.map(|length| (length.round() as Metres).min(limits::TRAIN_LENGTH)).max();
            add_track(section, track, [0.0, track.length], context)?;
            section.tracks.last_mut().into_iter().for_each(|own| (own.platform, own.signals) = (platform, Vec::new()));
        }
        for pair in marks.windows(2) {
            let ([from, to], extent) = ([pair[0].1, pair[1].1].map(point_of), [pair[0].0, pair[1].0]);
            let id = *lines.entry((from.min(to), from.max(to))).or_insert_with(|| {
                let length = ((extent[1] - extent[0]).round() as Metres).max(1);
                network.lines.push(Line { from, to, section: Section { length, ..Section::default() } })
            });
            let extent = if network.lines[id].from == from { extent } else { [extent[1], extent[0]] };
            add_track(network.section_mut(SectionId::Line(id)), track, extent, context)?;
        }
    }
    limits::at_most("blocks", network.block_count(), limits::BLOCKS)?;
    network.corridors = corridors(&network, tracks, infrastructures, context)?;
    Ok(network)
}

/// Adds a part of a track to a section. The extent falls if the track runs against the section.
fn add_track(section: &mut Section, track: &Track<'_>, [from, to]: [f64; 2], context: &Context<'_>) -> Result<()> {
    let (length, is_reversed) = (section.length, to < from);
    let metres = |at: f64| ((at - from) / (to - from) * f64::from(length)).round().clamp(0.0, length.into()) as Metres;
    let direction =
        |heading: Heading| if (heading == Heading::Down) == is_reversed { Direction::Up } else { Direction::Down };
    let mut names = UniqueNames::default();
    section.tracks.iter().for_each(|other| drop(names.take(&other.name)));
    let runs = HEADINGS
        .into_iter()
        .filter(|&heading| track.direction().is_some_and(|own| own != Direction::Both && own.allows(heading)));
    let name = if track.name.is_empty() { "1" } else { track.name };
    let mut own = railway::Track::new(names.take(name), runs.map(direction).next().unwrap_or_default());
    for signal in track.signals(context)?.into_iter().filter(|signal| (1..length).contains(&metres(signal.at))) {
        own.signals.push(Signal {
            faces: direction(signal.faces),
            provenance: Provenance::Surveyed,
            ..Signal::at(metres(signal.at))
        });
    }
    own.signals.sort_by_key(|signal| signal.at);
    own.signals.dedup_by(|next, kept| {
        kept.faces = if next.at == kept.at && next.faces != kept.faces { Direction::Both } else { kept.faces };
        next.at == kept.at
    });
    for (heading, end) in HEADINGS.into_iter().zip([track.length, 0.0]) {
        let changes = track.speed_changes(heading, context)?;
        let next = changes.iter().skip(1).map(|&(at, _)| at).chain([end]);
        own.restrictions.extend(changes.iter().zip(next).filter_map(|(&(start, speed), end)| {
            let [a, b] = [start, end].map(metres);
            (a != b).then_some(Restriction {
                from: a.min(b),
                to: a.max(b),
                speed: speed?,
                direction: direction(heading),
            })
        }));
    }
    if let Some(highest) = own.restrictions.iter().map(|own| own.speed).max() {
        (own.speed_limit, own.speed_provenance) = (highest, Provenance::Surveyed);
        own.restrictions.retain(|own| own.speed < highest);
    }
    if section.gradients.is_empty() && !is_reversed {
        let changes = track.gradient_changes()?.into_iter().rev();
        let gradient = |(at, rise): (f64, Option<f64>)| Gradient { from: metres(at), per_mille: rise.unwrap_or(0.0) };
        section.gradients = changes.map(gradient).filter(|gradient| gradient.from < length).collect();
        section.gradients.dedup_by_key(|gradient| gradient.from);
        section.gradients.reverse();
    }
    limits::at_most("blocks in one track", own.blocks(), limits::BLOCKS_IN_TRACK)
        .and(limits::at_most("tracks in one section", section.tracks.len() + 1, limits::TRACKS_IN_SECTION))
        .map_err(|error| track.element.blame(error))?;
    section.tracks.push(own);
    Ok(())
}

/// One for each `line` whose tracks follow on from each other.
fn corridors(
    network: &Network,
    tracks: &[Track<'_>],
    infrastructures: &[Element<'_>],
    context: &Context<'_>,
) -> Result<Vec<Corridor>> {
    let by_id: FxHashMap<_, _> = tracks.iter().filter_map(|track| Some((track.element.text("id")?, track))).collect();
    let (mut corridors, mut names) = (Vec::new(), UniqueNames::default());
    for line in infrastructures.iter().flat_map(|own| own.all("trackGroups/line")) {
        let mut points: Vec<PointId> = Vec::new();
        for track in line.in_sequence("trackRef")?.into_iter().filter_map(|own| by_id.get(own.text("ref")?)) {
            let mut own: Vec<_> = track.marks(context.ocps)?.into_iter().map(|(_, site)| point_of(site)).collect();
            own.dedup();
            if points.len() == 2 && !own.contains(&points[1]) {
                points.reverse();
            }
            if own.first() != points.last() && !points.is_empty() {
                own.reverse();
            }
            let is_parallel =
                own.get(1).is_none_or(|next| points.iter().rev().take(own.len()).any(|point| point == next));
            if !is_parallel && points.last().is_none_or(|last| *last == own[0]) {
                points.extend(own.into_iter().skip(points.len().min(1)));
            }
        }
        if points.len() > 1 {
            let corridor = corridor_through(network, points);
            corridors.push(Corridor { name: names.take(line.text("name").unwrap_or(&corridor.name)), ..corridor });
        }
    }
    Ok(if corridors.is_empty() { default_corridors(network) } else { corridors })
}

/// What inference can take from such a network.
pub fn known_lines(network: &Network) -> Vec<KnownLine> {
    let known = |line: &Line| {
        let surveyed = line.section.tracks.iter().filter(|track| track.speed_provenance == Provenance::Surveyed);
        // One track that may stand for a whole line says nothing of their number.
        let tracks = Some(line.section.tracks.len()).filter(|&count| count > 1);
        let [from, to] = [line.from, line.to].map(|point| StationId::new(point.index()));
        let (posts, speed) = (Some([0.0, line.section.length.into()]), surveyed.map(|track| track.speed_limit).max());
        KnownLine { from, to, posts, tracks, speed }
    };
    network.lines.iter().map(known).collect()
}
