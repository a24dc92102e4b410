//! The file of track that a timetable is laid on.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use crate::inference::Result;
use crate::inference::track::graph::TrackGraph;

/// OpenStreetMap or railML. It is read once, however often a timetable is laid on it.
#[derive(Clone, Debug)]
pub struct MapFile {
    path: PathBuf,
    graph: Arc<OnceLock<TrackGraph>>,
}

impl MapFile {
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), graph: Arc::default() }
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Reads the file with this function, unless it has been read. Errors name it.
    pub(super) fn load(&self, read: impl FnOnce(&Path) -> Result<TrackGraph>) -> Result<()> {
        if self.graph.get().is_none() {
            let graph = read(&self.path).map_err(|error| error.within(self.path.display()))?;
            self.graph.get_or_init(|| graph.named_after(&self.path));
        }
        Ok(())
    }

    /// `None` until it is loaded.
    pub(super) fn graph(&self) -> Option<&TrackGraph> {
        self.graph.get()
    }
}
