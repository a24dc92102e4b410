//! Applying a GTFS Realtime message.

use std::fmt;
use std::path::Path;

use super::error::{Error, Result};
use super::scenario::Scenario;
use crate::formats::realtime::{Message, Summary};

/// What became of the trip updates of [a GTFS Realtime message](Scenario::apply_realtime). It prints as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Realtime {
    /// The message's time, in seconds from the service day's midnight.
    pub now_s: i64,
    /// The updates of timetabled trains, cancelled ones included.
    pub matched: usize,
    /// Those of them that cancel their train.
    pub cancelled: usize,
    /// The updates of trips that are not in the timetable, and say so.
    pub added: usize,
    /// The trip ids of all other updates.
    pub unmatched: Vec<String>,
    /// A sentence for each kind of thing that was left out.
    pub skipped: Vec<String>,
    sentence: String,
}

impl Realtime {
    pub(super) fn of(summary: Summary) -> Self {
        let (sentence, Summary { now, matched, cancelled, added, unmatched, skipped }) = (summary.to_string(), summary);
        Self { now_s: now.0, matched, cancelled, added, unmatched, skipped, sentence }
    }
}

impl fmt::Display for Realtime {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.sentence)
    }
}

impl Scenario {
    /// Sets "now", the delays and the cancellations from a GTFS Realtime message, in place of any earlier one's.
    ///
    /// Fails, and changes nothing, if the message is half-written, stale, or of another day or feed. To open the
    /// message's own day of a feed, use [`ImportOptions::realtime`](crate::ImportOptions::realtime).
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("updates.pb");
    /// let mut scenario = stairway::Scenario::open("stairway-basics")?;
    /// scenario.solve(&stairway::Options::default()).save(&path)?;
    /// assert_eq!(scenario.apply_realtime(&path)?.matched, 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn apply_realtime(&mut self, path: impl AsRef<Path>) -> Result<Realtime> {
        let message = Message::open(path.as_ref()).map_err(Error::read)?;
        message.apply(&mut self.0, None).map(Realtime::of).map_err(Error::read)
    }
}
