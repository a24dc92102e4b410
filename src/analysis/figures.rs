//! A plan's or a forecast's delays, in a few numbers.

use std::fmt;

use crate::railway::{Run, Scenario, Seconds, TrainId, format_duration};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Figures {
    pub trains: usize,
    pub punctual: usize,
    pub total_delay: Seconds,
    /// The latest train, if any is late.
    pub worst: Option<(Seconds, TrainId)>,
}

impl Figures {
    pub fn of<'a>(scenario: &Scenario, runs: impl IntoIterator<Item = (TrainId, &'a Run)>) -> Self {
        runs.into_iter().fold(Self::default(), |sum, (train, run)| {
            let delay = run.delay(&scenario.trains[train]);
            Self {
                trains: sum.trains + 1,
                punctual: sum.punctual + usize::from(delay <= scenario.class_of(train).punctual_within()),
                total_delay: sum.total_delay + delay,
                worst: sum.worst.max((delay > 0).then_some((delay, train))),
            }
        })
    }
}

impl super::Survey {
    pub fn figures(&self) -> Figures {
        Figures::of(
            self.scenario(),
            self.stairways().iter().flat_map(|stairway| &stairway.runs).map(|(train, run)| (*train, run)),
        )
    }
}

impl fmt::Display for Figures {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "delay {} · {} of {} punctual", format_duration(self.total_delay), self.punctual, self.trains)
    }
}
