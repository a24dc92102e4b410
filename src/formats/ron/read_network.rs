//! The network of a file, checked.

use rustc_hash::FxHashSet;

use super::drawing::Switch;
use super::names::{Names, track_named};
use super::schema;
use super::value::{Name, Source};
use crate::formats::limits::{self, at_most, within};
use crate::inference::routing::{Router, default_corridors};
use crate::inference::{Error, Result};
use crate::railway::{
    Corridor, Direction, Exit, Gradient, Line, Location, Metres, Move, Network, Overrides, Place, Point, PointId,
    Provenance, Restriction, Section, SectionId, Signal, Signalling, Track, TrackId,
};

pub fn network<'a>(source: Source<'a>, file: &schema::Scenario) -> Result<(Network, Names<'a, PointId>)> {
    let mut network = Network { signalling: signalling(&file.signalling), ..Network::default() };
    network.map = file.map.as_ref().map(|map| map.0.clone().into());
    let mut points = Names::new(source, "timing point");
    for entry in &file.points {
        points.add(&entry.name, network.points.push(point(source, entry)?))?;
    }
    let (mut joined, mut blocks) = (FxHashSet::default(), 0);
    for entry in &file.lines {
        let (from, to) = (points.get(&entry.from)?, points.get(&entry.to)?);
        if from == to {
            return source.refuse(&entry.to, "a line must join two different points");
        }
        if !joined.insert((from.min(to), from.max(to))) {
            return source
                .refuse(&entry.to, format!("a line already joins {} and {}; add tracks to it", entry.from, entry.to));
        }
        let section = line_section(source, entry)?;
        blocks += section.tracks.iter().map(Track::blocks).sum::<usize>();
        source.locate(&entry.from, at_most("blocks", blocks, limits::BLOCKS))?;
        network.lines.push(Line { from, to, section });
    }
    network.corridors = match &file.corridors {
        Some(entries) => corridors(source, entries, &network, &points)?,
        None => default_corridors(&network),
    };
    Ok((network, points))
}

fn signalling(entry: &schema::Signalling) -> Signalling {
    let (own, usual) = (overrides(entry), Signalling::default());
    Signalling {
        aspects: own.aspects.unwrap_or(usual.aspects),
        setup: own.setup.unwrap_or(usual.setup),
        sighting: own.sighting.unwrap_or(usual.sighting),
        release: own.release.unwrap_or(usual.release),
        headway: own.headway,
    }
}

fn overrides(entry: &schema::Signalling) -> Overrides {
    Overrides {
        aspects: entry.aspects.map(|aspects| aspects.0),
        setup: entry.setup.map(|time| time.0),
        sighting: entry.sighting.map(|time| time.0),
        release: entry.release.map(|time| time.0),
        headway: entry.headway.map(|time| time.0),
    }
}

pub fn default_point_length(has_tracks: bool) -> Metres {
    if has_tracks { Section::DEFAULT_STATION_LENGTH } else { 0 }
}

pub fn default_line_tracks() -> Vec<Track> {
    vec![Track::new("Down", Direction::Down), Track::new("Up", Direction::Up)]
}

fn point(source: Source<'_>, entry: &schema::Point) -> Result<Point> {
    if let Some(track) = entry.tracks.iter().find(|track| track.blocks.is_some() || track.signals.is_some()) {
        return source
            .refuse(&track.name, "a track at a timing point is one block, and takes no `blocks` or `signals`");
    }
    let location = entry.location.map(|(latitude, longitude)| {
        Ok(Location {
            latitude: within("the latitude", latitude, -90.0..=90.0)?,
            longitude: within("the longitude", longitude, -180.0..=180.0)?,
        })
    });
    let length = entry.length.unwrap_or(default_point_length(!entry.tracks.is_empty()));
    let length = source.locate(&entry.name, within("the length", length, 0..=limits::TRAIN_LENGTH))?;
    let tracks = tracks(source, &entry.tracks, Shared { length, speed: entry.speed, blocks: None })?;
    let gradients = source.locate(&entry.name, gradients(&entry.gradients, length))?;
    Ok(Point {
        name: entry.name.to_string(),
        location: source.locate(&entry.name, location.transpose())?,
        section: Section { length, tracks, signalling: overrides(&entry.signalling), gradients },
        only_listed_moves: entry.only_listed_moves,
        switches: entry.switches.iter().map(Switch::read).collect(),
        ..Point::default()
    })
}

fn line_section(source: Source<'_>, entry: &schema::Line) -> Result<Section> {
    let length = source.locate(&entry.from, within("the length", entry.length, 1..=limits::LINE_LENGTH))?;
    let shared = Shared { length, speed: entry.speed, blocks: entry.blocks };
    let tracks = match &entry.tracks {
        Some(entries) => tracks(source, entries, shared)?,
        None => {
            source.locate(&entry.from, default_line_tracks().into_iter().map(|track| shared.apply(track)).collect())?
        }
    };
    let gradients = source.locate(&entry.from, gradients(&entry.gradients, length))?;
    Ok(Section { length, tracks, signalling: overrides(&entry.signalling), gradients })
}

fn gradients(entries: &[(Metres, f64)], length: Metres) -> Result<Vec<Gradient>> {
    let gradients: Vec<_> = entries.iter().map(|&(from, per_mille)| Gradient { from, per_mille }).collect();
    Gradient::check(&gradients, length).map_err(Error::new)?;
    Ok(gradients)
}

/// What a section says for all of its tracks.
#[derive(Clone, Copy)]
struct Shared {
    length: Metres,
    speed: Option<u32>,
    blocks: Option<usize>,
}

impl Shared {
    fn apply(self, track: Track) -> Result<Track> {
        let speed_limit = within("the speed", self.speed.unwrap_or(track.speed_limit), 1..=limits::SPEED)?;
        let most = limits::BLOCKS_IN_TRACK.min(self.length.max(1) as usize);
        let blocks = within("the number of blocks", self.blocks.unwrap_or(1), 1..=most)?;
        Ok(Track { speed_limit, signals: Track::even_signals(self.length, blocks), ..track })
    }
}

fn tracks(source: Source<'_>, entries: &[schema::Track], shared: Shared) -> Result<Vec<Track>> {
    let mut names = Names::new(source, "track");
    let checked = |(index, entry): (usize, &schema::Track)| {
        names.add(&entry.name, ())?;
        source.locate(&entry.name, at_most("tracks in one section", index + 1, limits::TRACKS_IN_SECTION))?;
        source.locate(&entry.name, track(entry, shared))
    };
    entries.iter().enumerate().map(checked).collect()
}

fn direction(entry: schema::Direction) -> Direction {
    match entry {
        schema::Direction::Down => Direction::Down,
        schema::Direction::Up => Direction::Up,
        schema::Direction::Both => Direction::Both,
    }
}

fn restriction(entry: &schema::Restriction, length: Metres) -> Result<Restriction> {
    let speed = within("the speed", entry.speed, 1..=limits::SPEED)?;
    let restriction = Restriction { from: entry.from, to: entry.to, speed, direction: direction(entry.direction) };
    restriction.check(length).map_err(Error::new)?;
    Ok(restriction)
}

fn track(entry: &schema::Track, shared: Shared) -> Result<Track> {
    let direction = direction(entry.direction);
    let own = Shared { speed: entry.speed.or(shared.speed), blocks: entry.blocks.or(shared.blocks), ..shared };
    let mut track = own.apply(Track { holding: entry.holding, ..Track::new(&*entry.name, direction) })?;
    track.platform =
        entry.platform.map(|length| within("the platform", length, 0..=limits::TRAIN_LENGTH)).transpose()?;
    track.is_speed_assumed = entry.assumed_speed;
    track.restrictions = entry.restrictions.iter().map(|own| restriction(own, shared.length)).collect::<Result<_>>()?;
    if let Some(signals) = &entry.signals {
        if entry.blocks.is_some() {
            return Err(Error::new("give either `blocks` or `signals`, not both"));
        }
        at_most("blocks in one track", signals.len() + 1, limits::BLOCKS_IN_TRACK)?;
        if ![0].iter().chain(signals).chain([&shared.length]).is_sorted_by(|a, b| a < b) {
            return Err(Error::new(format!("signals must ascend, and lie between 0 and {} m", shared.length)));
        }
        track.signals = signals.iter().copied().map(Signal::at).collect();
    }
    describe_signals(&mut track, entry)?;
    track.usable_length =
        entry.length.map(|length| within("the length", length, 0..=limits::TRAIN_LENGTH)).transpose()?;
    track.surveyed_length = within("the surveyed length", entry.surveyed_length, 0..=limits::LINE_LENGTH)?;
    let [from, to] = entry.shape_extent;
    within("the start of the shape", from, 0..=within("the end of the shape", to, 0..=shared.length)?)?;
    (track.shape, track.shape_extent) = (entry.shape.0.clone(), entry.shape_extent);
    track.inner_signals = entry.inner_signals;
    track.provenance = provenance(entry.surveyed.contains(&schema::Surveyed::Track));
    track.speed_provenance = provenance(entry.surveyed.contains(&schema::Surveyed::Speed));
    Ok(track)
}

fn provenance(is_surveyed: bool) -> Provenance {
    if is_surveyed { Provenance::Surveyed } else { Provenance::Inferred }
}

/// Says which way the signals face and where they came from, and what stands at the exits.
fn describe_signals(track: &mut Track, entry: &schema::Track) -> Result<()> {
    let mut describe = |positions: &[Metres], change: fn(&mut Signal)| {
        positions.iter().try_for_each(|&at| {
            let found = track.signals.binary_search_by_key(&at, |signal| signal.at);
            change(&mut track.signals[found.map_err(|_| Error::new(format!("there is no signal at {at} m")))?]);
            Ok::<_, Error>(())
        })
    };
    describe(&entry.down_only, |signal| signal.faces = Direction::Down)?;
    describe(&entry.up_only, |signal| signal.faces = Direction::Up)?;
    describe(&entry.surveyed_signals, |signal| signal.provenance = Provenance::Surveyed)?;
    describe(&entry.markers, |signal| signal.is_marker = true)?;
    track.exits = entry.exits.map(|exit| match exit {
        schema::Exit::Signal => Exit::Signal(Provenance::Inferred),
        schema::Exit::Surveyed => Exit::Signal(Provenance::Surveyed),
        schema::Exit::Marker => Exit::Marker,
        schema::Exit::Unsignalled => Exit::Unsignalled,
    });
    Ok(())
}

fn corridors(
    source: Source<'_>,
    entries: &[schema::Corridor],
    network: &Network,
    names: &Names<'_, PointId>,
) -> Result<Vec<Corridor>> {
    let mut router = Router::new(network);
    let mut corridors = Vec::new();
    for entry in entries {
        let mut points: Vec<PointId> = Vec::new();
        for name in &entry.points {
            let point = names.get(name)?;
            let Some(&last) = points.last() else {
                points.push(point);
                continue;
            };
            match router.way(last, point) {
                Some(way) => points.extend(way.iter().map(|&(_, point)| point)),
                None => {
                    return source.refuse(name, format!("no line leads from {} to {name}", network.points[last].name));
                }
            }
            source.locate(name, at_most("points in a corridor", points.len(), limits::CALLS))?;
        }
        corridors.push(Corridor { name: entry.name.to_string(), points, start: entry.start.into() });
    }
    Ok(corridors)
}

/// Moves name the tracks of lines, so they are read once those are known.
pub fn add_moves(
    source: Source<'_>,
    network: &mut Network,
    places: &Names<'_, Place>,
    point: PointId,
    entry: &schema::Point,
) -> Result<()> {
    let (mut crossings, mut moves) = (Names::new(source, "crossing"), Vec::new());
    let mut seen = FxHashSet::default();
    let locked = entry.moves.iter().flat_map(|group| &group.locks).filter(|name| seen.insert(&***name));
    let names: Vec<&Name> = entry.crossings.as_ref().map_or_else(|| locked.collect(), |own| own.iter().collect());
    for (index, name) in names.iter().enumerate() {
        crossings.add(name, index)?;
    }
    for group in &entry.moves {
        let locks = group.locks.iter().map(|name| crossings.get(name)).collect::<Result<Vec<_>>>()?;
        let speed_limit = group.speed.map(|speed| within("the speed", speed, 1..=limits::SPEED)).transpose();
        let speed_limit = source.locate(&entry.name, speed_limit)?;
        let count = moves.len() + group.from.len() * group.to.len();
        source.locate(&entry.name, at_most("moves at one point", count, limits::MOVES_AT_POINT))?;
        for (from, to) in group.from.iter().flat_map(|from| group.to.iter().map(move |to| (from, to))) {
            let ends = [end(source, network, places, point, from)?, end(source, network, places, point, to)?];
            if ends[0].section == ends[1].section && matches!(ends[0].section, SectionId::At(_)) {
                return source.refuse(to, format!("\"{from}\" and \"{to}\" lie side by side, so no move joins them"));
            }
            moves.push(Move { locks: locks.clone(), speed_limit, shape: group.shape.0.clone(), ends });
        }
    }
    network.points[point].moves = moves;
    network.points[point].crossings = names.iter().map(|name| name.to_string()).collect();
    Ok(())
}

/// A track by its full name, or one of the point's own by its short one.
fn end(
    source: Source<'_>,
    network: &Network,
    places: &Names<'_, Place>,
    point: PointId,
    name: &Name,
) -> Result<TrackId> {
    let own = &network.points[point].section;
    if !name.contains('/') && !own.tracks.is_empty() {
        return Ok(TrackId { section: SectionId::At(point), index: track_named(source, own, name)? });
    }
    let track = places.track(name)?;
    let touches = match track.section {
        SectionId::At(at) => at == point,
        SectionId::Line(line) => network.lines[line].beyond(point).is_some(),
    };
    if touches {
        Ok(track)
    } else {
        source.refuse(name, format!("\"{name}\" does not reach {}", network.points[point].name))
    }
}
