//! What is remembered from one run to the next.

use std::path::{Path, PathBuf};

use eframe::egui::ThemePreference;
use serde::{Deserialize, Serialize};

use crate::diagram::{Orientation, Stairways};
use crate::railway::Seconds;

const MOST_RECENT: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    pub orientation: Orientation,
    pub stairways: Stairways,
    pub theme: ThemePreference,
    /// What a drag snaps to, and what an arrow key moves by.
    pub grid: Seconds,
    /// Otherwise a path is typed.
    pub system_dialogs: bool,
    pub side_panels: bool,
    /// Otherwise the problems are only counted.
    pub problem_list: bool,
    pub tour: bool,
    /// The latest first.
    pub recent: Vec<PathBuf>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            orientation: Orientation::default(),
            stairways: Stairways::default(),
            theme: ThemePreference::System,
            grid: 30,
            system_dialogs: true,
            side_panels: true,
            problem_list: true,
            tour: true,
            recent: Vec::new(),
        }
    }
}

impl Preferences {
    pub const GRIDS: [Seconds; 5] = [1, 6, 15, 30, 60];

    pub fn remember(&mut self, path: &Path) {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.into());
        self.recent.retain(|other| *other != path);
        self.recent.insert(0, path);
        self.recent.truncate(MOST_RECENT);
    }

    pub fn snap(&self, seconds: f64) -> Seconds {
        let grid = self.grid.max(1);
        (seconds / grid as f64).round() as Seconds * grid
    }
}
