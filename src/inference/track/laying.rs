//! A timetable on real track: its stations matched, its trips rewritten, and the surveyed sections grafted.

use std::collections::BTreeSet;

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use super::chains::Chains;
use super::cross_section::CrossSections;
use super::derivation::derive;
use super::derived::Derived;
use super::drawing::drawing;
use super::edges::Edges;
use super::graft::graft;
use super::graph::TrackGraph;
use super::matching::{Found, Match, Matcher};
use super::names::key;
use super::station_tracks::FROM_TRACK;
use super::trips::TripLayer;
use super::ways::Ways;
use crate::inference::error::{Error, Result};
use crate::inference::hops::{Basis, Hop, Pair, pair};
use crate::inference::layout::Layout;
use crate::inference::names::UniqueNames;
use crate::inference::notes::{Notes, some_of};
use crate::inference::options::{Correction, Options};
use crate::inference::stations::in_use;
use crate::inference::timetable::{Station, Timetable};
use crate::inference::trip::StationId;
use crate::railway::{
    Direction, Heading, Line, Metres, Mode, Move, Network, Point, PointId, Provenance, Section, SectionId, TrackId,
};

/// A timetable's stations, as they lie on a source.
pub struct Laying<'a> {
    graph: &'a TrackGraph,
    derived: Derived,
    points: IndexVec<StationId, Option<PointId>>,
    pub matches: Matches,
    /// Once it is grafted: the direction that each of the network's two-way tracks normally has.
    pub usual: Vec<(TrackId, Direction)>,
}

/// What the planner needs to check the matches, and to correct one.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Matches {
    /// Those on the source or near it, the doubtful first.
    pub stations: Vec<Match>,
    /// What a station can be matched to, in the order of the alphabet.
    pub places: Vec<String>,
}

impl<'a> Laying<'a> {
    /// Fails if a correction names no station or no place, or if no station is on the source.
    pub fn new(
        graph: &'a TrackGraph,
        timetable: &mut Timetable,
        source_names: &IndexVec<StationId, String>,
        options: Options<'_>,
    ) -> Result<Self> {
        // A feed may call a tram what a map calls light rail, but a train is a train in both.
        let has_trains_only = timetable.trips.iter().all(|trip| timetable.classes[trip.class].mode == Mode::Rail);
        let has_rail = graph.pieces.iter().any(|piece| piece.mode == Mode::Rail);
        timetable.notes.assumed.extend_from_slice(&graph.notes.assumed);
        timetable.notes.skipped.extend_from_slice(&graph.notes.skipped);
        let modes = [Mode::Rail, Mode::Metro, Mode::Tram];
        let chains = Chains::of(graph, if has_trains_only && has_rail { &modes[..1] } else { &modes });
        let sections = CrossSections::of(&chains);
        let mut matcher = Matcher::new(graph, &sections);
        let mut found = matcher.match_all(timetable, source_names);
        let corrections = corrected_stations(timetable, options.matches)?;
        for (&station, place) in &corrections {
            found[station] = Found { site: place.and_then(|place| matcher.site_named(place)), doubt: None };
        }
        let mut sites = matcher.sites;
        // A place goes by the timetable's name, and a junction at which trains are timed gets tracks.
        for (station, site) in found.iter_enumerated().rev().filter_map(|(id, own)| Some((id, own.site?))) {
            (sites[site].name, sites[site].is_junction) = (timetable.stations[station].name.clone(), false);
            let at = sites[site].location.zip(graph.origin).map(|(location, origin)| location.seen_from(origin));
            if let Some((spot, _)) = at.and_then(|at| sections.nearest(at, sites[site].mode, FROM_TRACK)) {
                sites[site].mode = chains.all[spot.chain].mode;
            }
        }
        let derived = derive(&chains, &sections, &sites, options.assumptions.block_length, options.progress)?;

        let of_site: FxHashMap<_, _> = derived
            .points
            .iter_enumerated()
            .flat_map(|(id, point)| point.sites.iter().map(move |&site| (site, id)))
            .collect();
        let place_name = |point: PointId| {
            let own = derived.points[point]
                .sites
                .first()
                .and_then(|&site| graph.sites.get(site))
                .filter(|site| !site.name.is_empty());
            own.map_or(&derived.network.points[point].name, |site| &site.name)
        };
        let by_name: FxHashMap<_, _> = derived.points.indices().map(|point| (key(place_name(point)), point)).collect();
        let places: BTreeSet<_> = derived
            .points
            .indices()
            .filter(|&id| derived.network.points[id].has_tracks() || derived.points[id].is_edge)
            .map(place_name)
            .collect();
        let mut points: IndexVec<StationId, _> = found.iter().map(|own| of_site.get(&own.site?).copied()).collect();
        let mut stations = Vec::new();
        for id in in_use(timetable) {
            let (station, mut doubt) = (&timetable.stations[id], found[id].doubt.clone());
            match corrections.get(&id) {
                Some(Some(place)) => {
                    let unknown =
                        || Error::unknown("place on the map", place, places.iter().map(|place| place.as_str()));
                    points[id] = Some(points[id].or(by_name.get(&key(place)).copied()).ok_or_else(unknown)?);
                }
                // The source's own ends and its one station have names, but are no sites.
                None if points[id].is_none() => {
                    points[id] = by_name
                        .get(&key(&station.name))
                        .copied()
                        .filter(|&point| derived.points[point].sites.is_empty());
                    let trackless = found[id].site.map(|_| "the map has no running line there".into());
                    doubt = trackless.or(doubt).filter(|_| points[id].is_none());
                }
                _ => {}
            }
            if points[id].is_some() || doubt.is_some() || corrections.contains_key(&id) {
                stations.push(Match {
                    station: station.name.clone(),
                    place: points[id].map(|point| place_name(point).clone()),
                    doubt,
                });
            }
        }
        stations.sort_by_key(|own| (own.doubt.is_none(), own.station.clone()));
        let matches = Matches { stations, places: places.into_iter().cloned().collect() };
        matches.note(in_use(timetable).count(), options.awaits_matches, &mut timetable.notes)?;
        Ok(Self { graph, derived, points, matches, usual: Vec::new() })
    }

    /// Lays each trip, which has been filled in with the stations that it passes. Returns the lengths of the surveyed lines.
    pub fn lay_trips(&mut self, timetable: &mut Timetable, options: Options<'_>) -> Result<FxHashMap<Pair, Metres>> {
        let ways = Ways::of(&self.derived);
        let mut layer =
            TripLayer::new(&self.derived, &ways, std::mem::take(&mut timetable.stations), self.points.clone());
        timetable.portions.iter_mut().for_each(|portion| portion.station = layer.canonical(portion.station));
        let mut too_short = Vec::new();
        timetable.trips.retain_mut(|trip| {
            trip.visits.iter_mut().for_each(|visit| visit.station = layer.canonical(visit.station));
            trip.normalise().map_err(|_| too_short.push(trip.name.clone())).is_ok()
        });
        timetable.notes.skip("Trains that stay within one station of the map", &too_short);
        // A train that runs through shows which edges lie opposite each other, so the longest come first.
        let mut trips: Vec<_> = timetable.trips.iter_mut().collect();
        trips.sort_by_key(|trip| std::cmp::Reverse(trip.visits.len()));
        let mut laid = 0;
        for trip in trips {
            options.progress.check()?;
            laid += usize::from(layer.lay(trip));
        }
        if timetable.trips.is_empty() {
            return Err(Error::new("no train runs between two places; are all its stations matched to one?"));
        }
        let misfits: BTreeSet<_> = layer.misfits.iter().map(|&[a, b]| pair(a, b)).collect();
        (timetable.stations, self.points) = (layer.stations, layer.points);
        let name = |&[a, b]: &Pair| format!("{} - {}", timetable.stations[a].name, timetable.stations[b].name);
        timetable
            .notes
            .assumed
            .push(format!("{laid} of the {} trains run over the map's track.", timetable.trips.len()));
        timetable.notes.assume(
            "The map has no way that fits the times, so the line is inferred",
            &misfits.iter().map(name).collect::<Vec<_>>(),
        );

        let used: FxHashSet<_> = timetable
            .trips
            .iter()
            .flat_map(|trip| trip.visits.windows(2))
            .map(|leg| pair(leg[0].station, leg[1].station))
            .collect();
        let points = &self.points;
        timetable
            .lines
            .retain(|line| used.contains(&pair(line.from, line.to)) || points[line.from].or(points[line.to]).is_none());
        let lines: FxHashMap<_, _> =
            self.derived.network.lines.iter().map(|line| ((line.from, line.to), line.section.length)).collect();
        let length = |ends: Pair| {
            let (a, b) = points[ends[0]].zip(points[ends[1]])?;
            Some((ends, *lines.get(&(a.min(b), a.max(b)))?))
        };
        Ok(used.into_iter().filter_map(length).collect())
    }

    /// A railway's own drawing is kept whole, so this adds the lines of it that no train uses.
    pub fn add_unused(&mut self, network: &mut Network, layout: &mut Layout, timetable: &mut Timetable) {
        let source = |(point, &station): (PointId, &StationId)| Some((self.points[station]?, point));
        let mut ids: FxHashMap<_, _> = layout.stations.iter_enumerated().filter_map(source).collect();
        let mut joined: FxHashSet<_> =
            network.lines.iter().map(|line| (line.from.min(line.to), line.from.max(line.to))).collect();
        let mut names = UniqueNames::default();
        network.points.iter().for_each(|point| _ = names.take(&point.name));
        for line in self.derived.network.lines.iter().filter(|_| !self.graph.is_extract) {
            let [from, to] = [line.from, line.to].map(|source| {
                *ids.entry(source).or_insert_with(|| {
                    let name = names.take(&self.derived.network.points[source].name);
                    self.points.push(Some(source));
                    layout.stations.push(timetable.stations.push(Station::named(&name)));
                    network.points.push(Point { name, ..Point::default() })
                })
            });
            if joined.insert((from.min(to), from.max(to))) {
                network.lines.push(Line { from, to, section: Section::default() });
                layout.hops.push(Hop {
                    length: line.section.length,
                    basis: Basis::Given,
                    time: None,
                    skips: 0,
                    has_track: false,
                    known: None,
                });
            }
        }
    }

    /// Replaces the placeholders of the source's sections, and joins the other lines' to them.
    pub fn graft(&mut self, network: &mut Network, layout: &Layout) {
        let sources: IndexVec<PointId, _> = layout.stations.iter().map(|&station| self.points[station]).collect();
        let grafted = graft(network, &self.derived, &sources);
        let usual = |(track, direction): (&TrackId, &Direction)| {
            let &(id, is_turned) = grafted.get(track)?;
            Some((id, direction.seen_heading(if is_turned { Heading::Up } else { Heading::Down })))
        };
        self.usual = self.derived.usual.iter().filter_map(usual).collect();
        network.map = Some(drawing(self.graph));
        let ways = Ways::of(&self.derived);
        let edges = Edges::new(&self.derived, &ways);
        for (id, source) in sources.iter_enumerated().filter_map(|(id, source)| Some((id, (*source)?))) {
            let lines = network.lines_at(id).map(SectionId::Line);
            let (surveyed, inferred): (Vec<_>, Vec<_>) =
                lines.partition(|&line| network.section(line).provenance() == Provenance::Surveyed);
            let leading_out = ways.starts(source).into_iter().filter(|&state| edges.leads_out(state));
            let mut ends: BTreeSet<_> = leading_out.filter_map(|state| Some(grafted.get(&state.track)?.0)).collect();
            if ends.is_empty() {
                let sections = if network.points[id].has_tracks() {
                    vec![SectionId::At(id)]
                } else {
                    [&surveyed[..], &inferred].concat()
                };
                ends.extend(sections.into_iter().flat_map(|section| {
                    (0..network.section(section).tracks.len()).map(move |index| TrackId { section, index })
                }));
            }
            for section in inferred {
                let others = ends.iter().filter(|end| end.section != section);
                network.points[id].moves.extend(others.map(|&end| Move::between([TrackId { section, index: 0 }, end])));
            }
        }
    }
}

fn corrected_stations<'a>(
    timetable: &Timetable,
    corrections: &'a [Correction],
) -> Result<FxHashMap<StationId, Option<&'a str>>> {
    let name = |station: StationId| timetable.stations[station].name.as_str();
    let of_correction = |(wanted, place): &'a Correction| {
        let exact = timetable.stations.indices().find(|&station| name(station) == wanted);
        let station = in_use(timetable).find(|&station| name(station) == wanted).or(exact);
        let station = station.or_else(|| in_use(timetable).find(|&station| key(name(station)) == key(wanted)));
        Ok((station.ok_or_else(|| Error::unknown("station", wanted, in_use(timetable).map(name)))?, place.as_deref()))
    };
    corrections.iter().map(of_correction).collect()
}

impl Matches {
    /// Fails if no station is matched, unless one may yet be.
    fn note(&self, stations: usize, awaits_matches: bool, notes: &mut Notes) -> Result<()> {
        let matched = self.stations.iter().filter(|own| own.place.is_some()).count();
        if matched == 0 && (self.stations.is_empty() || !awaits_matches) {
            let places = if self.places.is_empty() { "none".into() } else { some_of(&self.places) };
            return Err(Error::new(format!(
                "the map misses the timetable: none of its {stations} stations lies on the map's track, or has the name or code of a place there. The map's places are: {places}"
            )));
        }
        notes.assumed.push(format!("{matched} of the {stations} stations are on the map."));
        let doubts = |is_matched: bool| -> Vec<_> {
            let describe = |own: &Match| {
                let place =
                    own.place.as_ref().filter(|place| **place != own.station).map(|place| format!(" as {place}"));
                Some(format!("{}{} ({})", own.station, place.unwrap_or_default(), own.doubt.as_ref()?))
            };
            self.stations.iter().filter(|own| own.place.is_some() == is_matched).filter_map(describe).collect()
        };
        notes.assume("Stations that match the map badly", &doubts(true));
        notes.assume("Stations that are not matched, so that their lines are inferred", &doubts(false));
        Ok(())
    }
}
