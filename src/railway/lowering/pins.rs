//! Pinned tracks, as bans on the others, and pinned times, as start windows.

use super::Context;
use super::course::{Course, Mark, Phase};
use super::itinerary::Itinerary;
use super::routing::Ban;
use crate::railway::{Pin, Time};

/// A course with one route, and the start of each operation.
pub type Forecast = (Course, Vec<Time>);

impl Context<'_> {
    /// The working's forecast, if one of its trains is pinned to that.
    pub(super) fn pinned_forecast(self, itinerary: &Itinerary) -> Option<Forecast> {
        let is_own =
            |pin: &Pin| matches!(*pin, Pin::Train(id) if itinerary.stages.iter().any(|stage| stage.train == id));
        self.scenario.pins.iter().any(is_own).then(|| self.forecast_course(itinerary.clone()))
    }

    /// The tracks that pins keep the working off, from where it is now.
    pub(super) fn pinned_tracks(self, itinerary: &Itinerary, forecast: Option<&Forecast>) -> Vec<Ban> {
        let mut bans = Vec::new();
        for &pin in &self.scenario.pins {
            for (position, stage) in itinerary.stages.iter().enumerate().skip(itinerary.committed()) {
                let pinned = match (pin, forecast) {
                    (Pin::Track { train, track }, _) if track.section == stage.section() => (train, track.index),
                    (Pin::Train(train), Some((forecast, _))) => (train, forecast.stages[position].tracks[0]),
                    _ => continue,
                };
                if stage.trains().any(|train| train == pinned.0) {
                    let cause = format!("it is pinned that {}", pin.describe(self.scenario));
                    let tracks = 0..self.scenario.network.section(stage.section()).tracks.len();
                    let ban = |track| Ban { stage: position, track, cause: cause.clone() };
                    bans.extend(tracks.filter(|&track| track != pinned.1).map(ban));
                }
            }
        }
        bans
    }

    /// A time that cannot be kept leaves an empty window, so the problem has no plan. A pin that
    /// the past has overtaken binds no more.
    pub(super) fn pin_times(self, course: &mut Course, forecast: Option<&Forecast>) {
        for &pin in &self.scenario.pins {
            for op in course.current() + 1..course.operations.len() {
                let Some(time) = self.pinned_start(pin, course, course.marks[op], forecast) else { continue };
                let op = &mut course.operations[op];
                op.start_lb = op.start_lb.max(time.0);
                op.start_ub = Some(op.start_ub.map_or(time.0, |latest| latest.min(time.0)));
            }
        }
    }

    fn pinned_start(self, pin: Pin, course: &Course, mark: Mark, forecast: Option<&Forecast>) -> Option<Time> {
        let stage = &course.stages[mark.stage];
        let enters = matches!(mark.phase, Phase::Enter | Phase::Run);
        match pin {
            Pin::Train(train) if train == stage.train && (enters || mark.phase == Phase::Dwell) => {
                let (forecast, times) = forecast?;
                let own = (mark.head(), if enters { Phase::Run } else { Phase::Dwell });
                forecast.marks.binary_search_by_key(&own, |mark| (mark.head(), mark.phase)).ok().map(|op| times[op])
            }
            Pin::Time { train, call, time } if train == stage.train && self.scenario.now <= Some(time) => {
                let is_event = if call + 1 == self.scenario.trains[train].calls.len() {
                    stage.stretch.call == call && mark.phase == Phase::Dwell
                } else {
                    stage.is_line() && stage.stretch.call == call + 1 && mark.block == 0 && enters
                };
                is_event.then_some(time)
            }
            _ => None,
        }
    }
}
