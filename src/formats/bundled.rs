//! The example scenarios that are built into the program.

use super::ron;
use crate::inference::Result;
use crate::railway::Scenario;

/// One file of `scenarios/`.
#[derive(Clone, Copy, Debug)]
pub struct Example {
    /// What the command line calls it.
    pub name: &'static str,
    /// What a menu calls it.
    pub title: &'static str,
    text: &'static str,
}

macro_rules! example {
    ($name:literal, $title:literal) => {
        Example { name: $name, title: $title, text: include_str!(concat!("../../scenarios/", $name, ".ron")) }
    };
}

/// In the order of a menu.
pub const ALL: &[Example] = &[
    example!("london-bridge", "London Bridge"),
    example!("london-bridge-peak", "London Bridge peak"),
    example!("main-line", "Main line with mixed traffic"),
    example!("single-track", "Single track with loops"),
    example!("stairway-basics", "Stairway basics"),
];

/// The example of that name.
pub fn find(name: &str) -> Option<&'static Example> {
    ALL.iter().find(|example| example.name == name)
}

impl Example {
    /// Reads it.
    pub fn load(&self) -> Result<Scenario> {
        ron::read(self.text).map_err(|error| error.within(self.name))
    }
}
