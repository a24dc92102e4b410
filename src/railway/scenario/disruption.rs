//! What goes wrong on the day.

use crate::railway::{Place, Scenario, Seconds, Time, TrainId, Window, format_duration};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disruption {
    pub effect: Effect,
    /// One that is switched off stays in the list, but does nothing.
    pub active: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The train leaves its origin late. Of several for one train, the longest counts.
    LateStart { train: TrainId, by: Seconds },
    /// A longer run, or a longer dwell for a train that stops at the place.
    Slow {
        /// Empty for all trains.
        trains: Vec<TrainId>,
        place: Place,
        extra: Seconds,
        /// Only trains whose forecast enters the section in this window are hit.
        window: Option<Window>,
    },
    /// A temporary speed restriction. It binds the trains that enter its section in the window, or throughout.
    SpeedRestriction {
        place: Place,
        /// In km/h.
        speed: u32,
        window: Option<Window>,
    },
    /// Closed for a window, or throughout.
    Closure { place: Place, window: Option<Window> },
}

impl From<Effect> for Disruption {
    fn from(effect: Effect) -> Self {
        Self { effect, active: true }
    }
}

impl Effect {
    pub fn kind(&self) -> &'static str {
        match self {
            Self::LateStart { .. } => "Late start",
            Self::Slow { .. } => "Longer run or dwell",
            Self::SpeedRestriction { .. } => "Speed restriction",
            Self::Closure { .. } => "Closure",
        }
    }

    /// Where and when it lies on the railway. A late start does not.
    pub fn extent(&self) -> Option<(Place, Option<Window>)> {
        match *self {
            Self::LateStart { .. } => None,
            Self::Slow { place, window, .. }
            | Self::SpeedRestriction { place, window, .. }
            | Self::Closure { place, window } => Some((place, window)),
        }
    }

    pub fn extent_mut(&mut self) -> Option<(&mut Place, &mut Option<Window>)> {
        match self {
            Self::LateStart { .. } => None,
            Self::Slow { place, window, .. }
            | Self::SpeedRestriction { place, window, .. }
            | Self::Closure { place, window } => Some((place, window)),
        }
    }

    pub fn window(&self) -> Option<Window> {
        self.extent()?.1
    }

    pub fn describe(&self, scenario: &Scenario) -> String {
        let during = |window: &Option<Window>| match (*window)? {
            Window::ALWAYS => None,
            Window { from: Time::MIN, to } => Some(format!(" until {to}")),
            Window { from, to: Time::MAX } => Some(format!(" from {from} on")),
            Window { from, to } => Some(format!(" from {from} to {to}")),
        };
        match self {
            Self::LateStart { train, by } => {
                format!("{} starts {} late", scenario.trains[*train].name, format_duration(*by))
            }
            Self::Slow { trains, place, extra, window } => {
                let who = match trains[..] {
                    [] => "All trains lose".into(),
                    [train] => format!("{} loses", scenario.trains[train].name),
                    _ => format!("{} trains lose", trains.len()),
                };
                format!(
                    "{who} {} at {}{}",
                    format_duration(*extra),
                    place.name(&scenario.network),
                    during(window).unwrap_or_default()
                )
            }
            Self::SpeedRestriction { place, speed, window } => {
                format!(
                    "{} is limited to {speed} km/h{}",
                    place.name(&scenario.network),
                    during(window).unwrap_or_default()
                )
            }
            Self::Closure { place, window } => {
                format!(
                    "{} is closed{}",
                    place.name(&scenario.network),
                    during(window).unwrap_or_else(|| " throughout".into())
                )
            }
        }
    }
}
