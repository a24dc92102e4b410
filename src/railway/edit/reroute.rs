//! Putting a train on other tracks, with its route still connected.

use super::{Refusal, refuse};
use crate::railway::{Class, Network, Scenario, Stretch, Timer, Train, TrainId, nearest_route};

/// The route nearest to the planned one that takes a track in one of the train's stretches.
pub fn route_over(scenario: &Scenario, train: TrainId, stretch: usize, track: usize) -> Result<Vec<usize>, Refusal> {
    let (network, class, train) = (&*scenario.network, scenario.class_of(train), &scenario.trains[train]);
    let stretches = train.stretches(network);
    let cannot = format!("{} cannot use {}", train.name, network.track_name(stretches[stretch].on(track)));
    if let Some(obstacle) = stretches[stretch].obstacle(network, class, track) {
        return refuse(format!("{cannot}: {obstacle}."));
    }
    let usable = |position: usize, index: usize| {
        // A fault elsewhere on the planned route is no reason to refuse this change.
        let suits = index == stretches[position].track.index || suits(network, class, &stretches[position], index);
        if position == stretch { index == track } else { suits }
    };
    nearest_route(network, &stretches, usable).or_else(|position| {
        let section = network.section_name(stretches[position].track.section);
        refuse(if position == stretch {
            format!("{cannot}: no move leads to it.")
        } else {
            format!("{cannot}: no move leads on from it to {section}.")
        })
    })
}

fn suits(network: &Network, class: &Class, stretch: &Stretch, track: usize) -> bool {
    stretch.obstacle(network, class, track).is_none()
}

pub(super) fn reroute(scenario: &mut Scenario, id: TrainId, stretch: usize, track: usize) -> Result<(), Refusal> {
    let route = route_over(scenario, id, stretch, track)?;
    let (timer, class) = (Timer::of(scenario), scenario.class_of(id).clone());
    scenario.train_mut(id).rework(&timer, [&class; 2], |train| train.take_route(&timer.network, &route));
    Ok(())
}

impl Train {
    pub(super) fn take_route(&mut self, network: &Network, route: &[usize]) {
        for (stretch, &track) in self.stretches(network).iter().zip(route) {
            self.set_track(stretch, track);
        }
    }

    /// Moves it to the nearest route that suits it. The error is the first stretch out of reach.
    pub(super) fn reconnect(&mut self, network: &Network, class: &Class) -> Result<(), Stretch> {
        let stretches = self.stretches(network);
        let route =
            nearest_route(network, &stretches, |position, track| suits(network, class, &stretches[position], track));
        self.take_route(network, &route.map_err(|position| stretches[position])?);
        Ok(())
    }
}
