//! The least running times that the track and a class allow, which a new or changed train is timed from.

use std::sync::Arc;

use super::{length_of, path_over};
use crate::dynamics::Dynamics;
use crate::railway::{Class, Metres, Motion, Network, Scenario, Seconds, Train};

/// Times trains on one network.
#[derive(Clone)]
pub struct Timer {
    pub network: Arc<Network>,
    pub motion: Motion,
}

impl Timer {
    pub fn of(scenario: &Scenario) -> Self {
        Self { network: scenario.network.clone(), motion: scenario.motion }
    }

    /// For the run to each call but the first.
    pub fn technical_runs(&self, train: &Train, class: &Class) -> Vec<Seconds> {
        let network = &*self.network;
        if self.motion == Motion::FixedSpeed {
            return train.calls.windows(2).map(|pair| class.technical_run(network, &pair[0], &pair[1])).collect();
        }
        let (stretches, mut runs) = (train.stretches(network), Vec::new());
        for [first, last] in train.non_stops() {
            let between = |call| stretches.partition_point(|stretch| stretch.call <= call);
            let (own, behind) = (&stretches[between(first)..between(last)], stretches[..between(first)].last());
            let path = path_over(network, behind.map(|stretch| stretch.track), own);
            let (curve, mut position, mut clock) = (Dynamics::new(class.traction(), path).run(&[]), Metres::MIN, 0);
            for leg in own.chunk_by(|a, b| a.call == b.call) {
                leg.iter().for_each(|own| position = position.saturating_add(length_of(network, own.track.section)));
                let time = curve.leaving(position).time.ceil() as Seconds;
                runs.push(time - std::mem::replace(&mut clock, time));
            }
        }
        runs
    }
}
