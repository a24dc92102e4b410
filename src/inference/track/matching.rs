//! Which site of the source each station of a timetable is: by position, then code, then name.

use index_vec::{IndexVec, index_vec};
use rstar::RTree;
use rstar::primitives::GeomWithData;
use rustc_hash::{FxHashMap, FxHashSet};

use super::cross_section::CrossSections;
use super::geometry::distance;
use super::graph::{Position, Site, SiteId, TrackGraph};
use super::names::{are_alike, key};
use super::station_tracks::FROM_TRACK;
use crate::inference::geography::distance_between;
use crate::inference::stations::in_use;
use crate::inference::timetable::{Station, Timetable};
use crate::inference::trip::StationId;
use crate::railway::Mode;

/// In metres: how far from a station its site may lie, if their names are alike, and if not.
const WITH_NAME: f64 = 1_500.0;
const WITHOUT_NAME: f64 = 250.0;
/// And how far a site with its code or name. One beyond is a namesake.
const WITH_CODE: f64 = 10_000.0;
/// How far a station with no site may lie from the track: to be on it without doubt, and to be listed.
const ON_TRACK: f64 = 60.0;
const NEAR_TRACK: f64 = 1_500.0;

/// How a station of the timetable was matched to the map.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub station: String,
    /// What the source calls the place. `None` if the station is not on it.
    pub place: Option<String>,
    /// Why the planner should look at it.
    pub doubt: Option<String>,
}

pub struct Matcher<'a> {
    graph: &'a TrackGraph,
    sections: &'a CrossSections<'a>,
    /// The source's, and those made for stations that it lacks.
    pub sites: IndexVec<SiteId, Site>,
    index: RTree<GeomWithData<Position, SiteId>>,
    by_alias: FxHashMap<String, Vec<SiteId>>,
}

#[derive(Clone, Default)]
pub struct Found {
    pub site: Option<SiteId>,
    pub doubt: Option<String>,
}

impl<'a> Matcher<'a> {
    pub fn new(graph: &'a TrackGraph, sections: &'a CrossSections<'a>) -> Self {
        let mut by_alias = FxHashMap::<_, Vec<_>>::default();
        for (id, site) in graph.sites.iter_enumerated() {
            let keys: FxHashSet<_> = site.aliases.iter().chain([&site.name]).map(|alias| key(alias)).collect();
            keys.into_iter().filter(|key| !key.is_empty()).for_each(|key| by_alias.entry(key).or_default().push(id));
        }
        let located =
            |(id, site): (SiteId, &Site)| Some(GeomWithData::new(site.location?.seen_from(graph.origin?), id));
        let index = RTree::bulk_load(graph.sites.iter_enumerated().filter_map(located).collect());
        Self { graph, sections, sites: graph.sites.clone(), index, by_alias }
    }

    /// Those that are in use. `source_names` are their names before any was told from a namesake.
    pub fn match_all(
        &mut self,
        timetable: &Timetable,
        source_names: &IndexVec<StationId, String>,
    ) -> IndexVec<StationId, Found> {
        let mut modes = index_vec![Mode::Rail; timetable.stations.len()];
        for trip in &timetable.trips {
            trip.visits.iter().for_each(|visit| modes[visit.station] = timetable.classes[trip.class].mode);
        }
        let mut found = index_vec![Found::default(); timetable.stations.len()];
        for id in in_use(timetable) {
            found[id] = self.by_identity(&timetable.stations[id], &source_names[id], modes[id]).unwrap_or_default();
        }
        // Only what no station claims by its name or code may go to another by its position alone.
        let claimed: FxHashSet<_> = found.iter().filter_map(|own| own.site).collect();
        for id in in_use(timetable) {
            if found[id].site.is_none() {
                found[id] = self.by_position(&timetable.stations[id], modes[id], &claimed);
            }
        }
        found
    }

    pub fn site_named(&self, name: &str) -> Option<SiteId> {
        let exact = self.graph.sites.position(|site| site.name == name);
        exact.or_else(|| self.by_alias.get(&key(name))?.first().copied())
    }

    fn position(&self, station: &Station) -> Option<Position> {
        Some(station.location.filter(|_| !station.is_misplaced)?.seen_from(self.graph.origin?))
    }

    /// Those of its own mode first, and of those the nearest. A train never calls at a metro's or a tram's.
    fn around(&self, at: Position, mode: Mode, reach: f64) -> Vec<(SiteId, f64)> {
        let near =
            self.index.locate_within_distance(at, reach * reach).map(|site| (site.data, distance(*site.geom(), at)));
        let mut near: Vec<_> = near.filter(|&(site, _)| mode != Mode::Rail || self.sites[site].mode == mode).collect();
        near.sort_by_key(|&(site, metres)| {
            (self.sites[site].mode != mode, self.sites[site].is_junction, metres as u32, site)
        });
        near
    }

    fn by_identity(&self, station: &Station, name: &str, mode: Mode) -> Option<Found> {
        let known_as = |alias: &str| self.by_alias.get(&key(alias)).map_or(&[][..], Vec::as_slice);
        let (coded, named) = (station.code.as_deref().map_or(&[][..], known_as), known_as(name));
        let near = self.position(station).map(|at| self.around(at, mode, WITH_NAME)).unwrap_or_default();
        let same = near.iter().find(|(site, _)| coded.contains(site) || named.contains(site));
        let alike = || {
            near.iter().find(|&&(site, metres)| metres <= 2.0 * WITHOUT_NAME && are_alike(name, &self.sites[site].name))
        };
        if let Some(&(site, _)) = same.or_else(alike) {
            return Some(Found { site: Some(site), doubt: None });
        }
        let apart = |site: SiteId| {
            Some(distance_between(station.location.filter(|_| !station.is_misplaced)?, self.sites[site].location?))
        };
        let is_possible = |&site: &SiteId| {
            apart(site).is_none_or(|metres| metres <= WITH_CODE)
                && (mode != Mode::Rail || self.sites[site].mode == mode)
        };
        let possible = |sites: &[SiteId]| {
            Some(sites.iter().copied().filter(is_possible).collect::<Vec<_>>()).filter(|own| !own.is_empty())
        };
        // A short number is anyone's code, so it needs a position to back it.
        let is_telling = station.code.as_ref().is_some_and(|code| code.len() > 4 || code.parse::<u32>().is_err());
        let sites = possible(coded).filter(|_| is_telling).or_else(|| possible(named))?;
        let doubt = match apart(sites[0]).filter(|&metres| metres > WITH_NAME) {
            Some(metres) => Some(format!("it lies {:.1} km from there", metres / 1000.0)),
            None => (sites.len() > 1).then(|| format!("{} places have its name", sites.len())),
        };
        Some(Found { site: Some(sites[0]), doubt })
    }

    fn by_position(&mut self, station: &Station, mode: Mode, claimed: &FxHashSet<SiteId>) -> Found {
        let Some(at) = self.position(station) else {
            return Found { site: None, doubt: Some("no place has its name or code".into()) };
        };
        let near = self.around(at, mode, WITHOUT_NAME);
        let free = near.iter().find(|(site, _)| !claimed.contains(site));
        // Some feeds have a station for each platform.
        if let Some(&(site, metres)) = free.or(near.first().filter(|(_, metres)| *metres <= 2.0 * ON_TRACK)) {
            let doubt = (!self.sites[site].name.is_empty())
                .then(|| format!("it has another name, and lies {metres:.0} m away"));
            return Found { site: Some(site), doubt };
        }
        match self.sections.nearest(at, mode, NEAR_TRACK) {
            Some((_, metres)) if metres <= FROM_TRACK => {
                let site = self.sites.push(Site { mode, location: station.location, ..Site::default() });
                self.index.insert(GeomWithData::new(at, site));
                let doubt = (metres > ON_TRACK)
                    .then(|| format!("the map has no station there, and the track is {metres:.0} m away"));
                Found { site: Some(site), doubt }
            }
            near => {
                Found { site: None, doubt: near.map(|(_, metres)| format!("the nearest track is {metres:.0} m away")) }
            }
        }
    }
}
