//! `stops.txt`: stations and their platforms.

use index_vec::IndexVec;
use rustc_hash::FxHashMap;

use super::feed::{Feed, Ids};
use crate::formats::delimited::decimal;
use crate::inference::{Result, Station, StationId, distance_between, location};

/// In metres. Stops of one name within this are the platforms of one station.
const SAME_STATION: f64 = 400.0;

pub struct Stop {
    pub station: StationId,
    /// Unique in the feed, from 1.
    pub number: u32,
    pub platform: Option<Box<str>>,
}

struct Entry {
    id: String,
    parent: String,
    own: Station,
    platform: Option<Box<str>>,
}

pub fn read(feed: &mut Feed<'_, '_>, stations: &mut IndexVec<StationId, Station>) -> Result<Ids<Stop>> {
    let (mut entries, mut rows) = (Vec::new(), Ids::new("stop_id"));
    let columns = ["stop_id", "stop_name", "stop_lat", "stop_lon", "parent_station", "platform_code"];
    feed.rows("stops.txt", columns, 2, |row| {
        let [id, name, latitude, longitude, parent, platform] = row.cells;
        let place = match (latitude, longitude) {
            ("", "") => None,
            _ => Some(location(decimal(latitude)?, decimal(longitude)?)?),
        };
        // Feeds write zeros for a place that they do not know.
        let location = place.filter(|place| place.latitude != 0.0 || place.longitude != 0.0);
        let own =
            Station { code: Some(id.into()), location, ..Station::named(if name.is_empty() { id } else { name }) };
        rows.add(id, entries.len())?;
        entries.push(Entry {
            id: id.into(),
            parent: parent.into(),
            own,
            platform: (!platform.is_empty()).then(|| platform.into()),
        });
        Ok(())
    })?;

    let mut stops = Ids::new("stop_id");
    let mut by_name: FxHashMap<&str, Vec<StationId>> = FxHashMap::default();
    for (number, entry) in (1..).zip(&entries) {
        let own = &rows
            .all
            .get(&entry.parent)
            .filter(|_| !entry.parent.is_empty())
            .map_or(entry, |&parent| &entries[parent])
            .own;
        let near = |other: &Station| {
            own.location.zip(other.location).is_none_or(|(a, b)| distance_between(a, b) <= SAME_STATION)
        };
        let namesakes = by_name.entry(&own.name).or_default();
        let station = namesakes.iter().copied().find(|&other| near(&stations[other])).unwrap_or_else(|| {
            namesakes.push(stations.next_idx());
            stations.push(own.clone())
        });
        stops.add(&entry.id, Stop { station, number, platform: entry.platform.clone() })?;
    }
    Ok(stops)
}
