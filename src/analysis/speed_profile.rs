//! One train's speed against distance, with all that shapes it.

use super::Survey;
use crate::dynamics::{Curve, KM_H};
use crate::railway::{Effect, Heading, Movement, PointId, Time, TrainId, length_of};

/// Metres from the train's origin, and a value there.
pub type Series = Vec<[f64; 2]>;

pub struct SpeedProfile<'a> {
    movements: Vec<(f64, &'a Movement)>,
    /// When each is booked to start.
    departures: Vec<Time>,
    pub length: f64,
    /// Each timing point's position, and whether the train stops there.
    pub calls: Vec<(f64, PointId, bool)>,
    pub signals: Vec<f64>,
    /// Where temporary speed restrictions lie while it passes, and their speeds.
    pub restrictions: Vec<([f64; 2], u32)>,
}

/// A train at one place.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    pub time: Time,
    pub km_h: f64,
}

impl<'a> SpeedProfile<'a> {
    /// None unless the train runs, and is driven.
    pub fn of(survey: &'a Survey, id: TrainId) -> Option<Self> {
        let (scenario, movements): (_, Vec<_>) = (survey.scenario(), survey.movements(id).collect());
        let (network, train, run) = (&*scenario.network, &scenario.trains[id], survey.run(id)?);
        let length = movements.last().map(|(start, last)| start + f64::from(last.length()))?;
        let departures = movements.iter().map(|(_, own)| train.calls[own.calls[0]].departure).collect();
        let mut profile = Self {
            movements,
            departures,
            length,
            calls: vec![(0.0, train.origin().point, true)],
            signals: Vec::new(),
            restrictions: Vec::new(),
        };
        let mut start = 0.0;
        for leg in train.stretches(network).chunk_by(|a, b| a.call == b.call).filter(|leg| leg[0].call > 0) {
            for stretch in leg {
                let (track, metres) = (run.track_in(stretch), f64::from(length_of(network, stretch.track.section)));
                for block in 0..network.track(track).blocks() {
                    let [from, to] = network.section(track.section).block_extent(track.index, block);
                    let extent = if stretch.heading == Heading::Down { [from, to] } else { [1.0 - to, 1.0 - from] }
                        .map(|share| start + share * metres);
                    profile
                        .signals
                        .extend(network.track(track).stops_after(block, stretch.heading).then_some(extent[1]));
                    let entry = profile.at(start)[0].time;
                    let restriction = |effect: &Effect| match *effect {
                        Effect::SpeedRestriction { place, speed, window } if place.covers(network, track, block) => {
                            window.is_none_or(|window| window.contains(entry)).then_some((extent, speed))
                        }
                        _ => None,
                    };
                    profile.restrictions.extend(scenario.effects().filter_map(restriction));
                }
                start += metres;
            }
            let call = &train.calls[leg[0].call];
            profile.calls.push((start, call.point, call.stops()));
        }
        Some(profile)
    }

    /// In km/h, as it is driven and as it is booked.
    pub fn speeds(&self) -> [Series; 2] {
        CURVES.map(|curve| {
            self.movements
                .iter()
                .flat_map(|&(start, own)| speeds_of(curve(own)).map(move |[at, km_h]| [start + at, km_h]))
                .collect()
        })
    }

    /// In km/h, as steps. A lower limit lasts until the rear has passed it.
    pub fn limits(&self) -> Series {
        let mut series = Series::new();
        for &(start, Movement { dynamics, .. }) in &self.movements {
            for (end, limit) in dynamics.path.limit_steps(dynamics.traction.length, dynamics.traction.top_speed) {
                series.extend(
                    [series.last().map_or(0.0, |last| last[0]), start + f64::from(end)].map(|at| [at, limit * KM_H]),
                );
            }
        }
        series
    }

    /// In ‰, as steps.
    pub fn gradients(&self) -> Series {
        let mut series = vec![[0.0, 0.0]];
        for &(start, own) in &self.movements {
            for &(from, per_mille) in [(0, 0.0)].iter().chain(&own.dynamics.path.gradients) {
                series.extend([series[series.len() - 1][1], per_mille].map(|value| [start + f64::from(from), value]));
            }
        }
        series.push([self.length, series[series.len() - 1][1]]);
        series
    }

    /// When the head comes to a position, as it is driven and as it is booked.
    pub fn at(&self, position: f64) -> [Reading; 2] {
        let index = self.movements.partition_point(|&(start, _)| start < position).saturating_sub(1);
        let (start, own) = self.movements[index];
        [(CURVES[0], own.departure), (CURVES[1], self.departures[index])].map(|(curve, departure)| {
            let state = curve(own).reaching(position - start);
            Reading { time: departure + state.time.round() as i64, km_h: state.speed * KM_H }
        })
    }

    /// In kWh, as it is driven and as it is booked.
    pub fn energy(&self) -> [f64; 2] {
        [Movement::energy, Movement::booked_energy]
            .map(|energy| self.movements.iter().map(|(_, own)| energy(own)).sum())
    }

    /// Where it halts without being booked to, and for how many seconds.
    pub fn unplanned_stops(&self) -> impl Iterator<Item = (f64, f64)> {
        self.movements.iter().flat_map(|&(start, own)| {
            own.unplanned_stops().map(move |[from, to]| (start + from.position, to.time - from.time))
        })
    }
}

const CURVES: [fn(&Movement) -> &Curve; 2] = [|own| &own.driven.curve, |own| &own.non_stop.booked.curve];

/// Against distance, a constant acceleration is a parabola, so it takes a point for each metre a second.
fn speeds_of(curve: &Curve) -> impl Iterator<Item = [f64; 2]> {
    curve.states().windows(2).flat_map(move |pair| {
        let steps = (pair[1].speed - pair[0].speed).abs().ceil().max(1.0);
        (0..=steps as u32).map(move |step| {
            let state = curve.at_time(pair[0].time + (pair[1].time - pair[0].time) * f64::from(step) / steps);
            [state.position, state.speed * KM_H]
        })
    })
}
