//! The example scenarios that are built into the program.

use super::ron;
use crate::inference::Result;
use crate::railway::{Scenario, Seconds};

/// One file of `scenarios/`.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(not(feature = "gui"), expect(dead_code, reason = "only the window offers them by more than name"))]
pub struct Example {
    /// What the command line calls it.
    pub name: &'static str,
    /// What a menu calls it.
    pub title: &'static str,
    /// One line on what it is good for.
    pub shows: &'static str,
    /// Trains and minutes that make it worth solving. None where it is so already.
    pub late_starts: &'static [(&'static str, Seconds)],
    text: &'static str,
}

macro_rules! example {
    ($name:literal, $title:literal, $shows:literal, $late_starts:expr) => {
        Example {
            name: $name,
            title: $title,
            shows: $shows,
            late_starts: &$late_starts,
            text: include_str!(concat!("../../scenarios/", $name, ".ron")),
        }
    };
}

/// In the order of a menu.
pub const ALL: &[Example] = &[
    example!(
        "london-bridge",
        "London Bridge",
        "Flat junctions and two termini, as in Khosravi's thesis",
        [("2D01", 4), ("1H03", 6)]
    ),
    example!(
        "london-bridge-peak",
        "London Bridge peak",
        "Two busy hours, in which turn-rounds pass delays on",
        [("1W02", 6)]
    ),
    example!(
        "main-line",
        "Main line with mixed traffic",
        "Expresses, stopping trains and freight, with loops and connections",
        [("2W01", 17), ("2W03", 16), ("6W01", 17)]
    ),
    example!(
        "single-track",
        "Single track with loops",
        "A late train that leads first come, first served into a deadlock",
        []
    ),
    example!("stairway-basics", "Stairway basics", "Two trains and one conflict, to learn how to read the diagram", []),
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

    /// Reads it, and adds its late starts.
    #[cfg(feature = "gui")]
    pub fn delayed(&self) -> Result<Scenario> {
        let mut scenario = self.load()?;
        for &(name, minutes) in self.late_starts {
            let late = |train| crate::railway::Effect::LateStart { train, by: 60 * minutes }.into();
            scenario.disruptions.extend(scenario.train_named(name).map(late));
        }
        Ok(scenario)
    }
}
