//! What the user may choose about an import.

use std::sync::Arc;

use jiff::civil::Date;

use super::encoding::Encoding;
use super::feed_message::Message;
use super::map_file::MapFile;
use crate::inference::{Assumptions, Correction, Options, Progress};
use crate::railway::Network;

/// Applies to timetables that come without a network.
#[derive(Clone, Debug, Default)]
pub struct ImportOptions {
    /// The service day. By default, the first with the most trains.
    pub date: Option<Date>,
    /// Which of a file's timetables, by name or by number from 1. By default, the first with the most trains.
    pub timetable: Option<String>,
    /// The code page of a text that has no byte-order mark. By default, UTF-8 or else the one that fits best.
    pub encoding: Option<Encoding>,
    /// Only trains of these routes, or of these operators in CIF. Empty for all.
    pub routes: Vec<String>,
    /// Only the railway through these stations, two or more. Empty for all of it.
    pub corridor: Vec<String>,
    /// Run the trains on this network, instead of inferring one.
    pub onto: Option<Arc<Network>>,
    /// Lay the trains on this track, as far as it goes. It applies to a scenario file too.
    pub map: Option<MapFile>,
    /// Corrections to how stations are matched to the map.
    pub matches: Vec<Correction>,
    /// A live message, which is applied to a file of any kind. Its day is the default of `date`.
    pub realtime: Option<Arc<Message>>,
    /// The planner will be asked for corrections, so stations that have no position need not match yet.
    pub awaits_matches: bool,
    /// What to take for the infrastructure.
    pub assumptions: Assumptions,
    /// Is told how far the work has come, and can cancel it.
    pub progress: Progress,
}

impl ImportOptions {
    pub(super) fn for_inference(&self) -> Options<'_> {
        let Self { routes, corridor, onto, map, matches, assumptions, progress, .. } = self;
        let map = map.as_ref().and_then(MapFile::graph);
        Options {
            routes,
            corridor,
            onto: onto.as_ref(),
            map,
            matches,
            awaits_matches: self.awaits_matches,
            assumptions: *assumptions,
            progress,
        }
    }
}
