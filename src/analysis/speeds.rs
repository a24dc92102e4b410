//! What the speed curves of a forecast or a plan say: speeds along the way, energy and unplanned stops.

use super::Survey;
use crate::dynamics::{KM_H, State};
use crate::railway::{Motion, Movement, TrainId};

/// The most seconds between two samples of a moving train.
const LONGEST_GAP: f64 = 4.9;
/// Within a second of a sample, a state is left out unless that would put the speed wrong by this much, in m/s.
const TOLERANCE: f64 = 0.03;

/// A train's head at one time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sample {
    /// In seconds of the service day.
    pub time: f64,
    /// In metres from its origin.
    pub position: f64,
    pub km_h: f64,
}

impl Survey {
    /// A train's runs from stop to stop, each with the metres from the origin to its start. None unless trains are driven.
    pub fn movements(&self, train: TrainId) -> impl Iterator<Item = (f64, &Movement)> {
        let all = self.working_of(train).into_iter().flat_map(|working| &self.stairways()[working].movements);
        all.filter(move |own| own.train == train)
            .scan(0.0, |start, own| Some((std::mem::replace(start, *start + f64::from(own.length())), own)))
    }

    /// Wherever a train halts, starts or changes its acceleration, and every few seconds between.
    pub fn speeds(&self, train: TrainId) -> Vec<Sample> {
        let mut samples: Vec<Sample> = Vec::new();
        for (start, movement) in self.movements(train) {
            let curve = &movement.driven.curve;
            // A curve ends within a second of its arrival, and the next one starts on the second.
            let departure = samples.last().map_or(f64::MIN, |before| before.time).max(movement.departure.0 as f64);
            let mut kept: Vec<State> = Vec::new();
            for (index, &state) in curve.states().iter().enumerate() {
                let onward = curve.states().get(index + 1).filter(|_| state.speed > 0.0);
                if kept.last().zip(onward).is_some_and(|(&before, &next)| adds_little([before, state, next])) {
                    continue;
                }
                if let Some(&before) = kept.last().filter(|before| before.position < state.position) {
                    let steps = ((state.time - before.time) / LONGEST_GAP).ceil();
                    kept.extend(
                        (1..steps as u32).map(|step| {
                            curve.at_time(before.time + (state.time - before.time) * f64::from(step) / steps)
                        }),
                    );
                }
                kept.push(state);
            }
            let sample = |own: &State| Sample {
                time: departure + own.time,
                position: start + own.position,
                km_h: own.speed * KM_H,
            };
            samples.extend(kept.iter().map(sample));
        }
        samples
    }

    /// The traction energy of all trains in kWh, if they are driven.
    pub fn energy(&self) -> Option<f64> {
        Some(self.all_movements()?.map(Movement::energy).sum())
    }

    /// How often trains halt where their timetables do not have them, if they are driven.
    pub fn unplanned_stops(&self) -> Option<usize> {
        Some(self.all_movements()?.map(|own| own.unplanned_stops().count()).sum())
    }

    fn all_movements(&self) -> Option<impl Iterator<Item = &Movement>> {
        (self.scenario().motion == Motion::Driven).then(|| self.stairways().iter().flat_map(|own| &own.movements))
    }
}

fn adds_little([before, own, next]: [State; 3]) -> bool {
    let straight = before.speed + (next.speed - before.speed) * (own.time - before.time) / (next.time - before.time);
    own.time - before.time < 1.0 && (own.speed - straight).abs() < TOLERANCE
}
