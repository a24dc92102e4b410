//! The tracks that a method may choose from in each stage.

use smallvec::smallvec;

use super::itinerary::Stage;
use super::{Closed, Context, Level, Routes};
use crate::railway::{Pin, Resource, TrackId, Window, nearest_route};

/// A train has no way through, whatever the other trains do.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{train} has no way through {section}: {causes}")]
pub struct Blocked {
    train: String,
    section: String,
    causes: String,
}

impl Context<'_> {
    /// The first `committed` stages keep their track.
    pub(super) fn choose_tracks(
        self,
        stages: &mut [Stage],
        committed: usize,
        closed: &Closed,
        routes: Routes,
        notes: &mut Vec<String>,
    ) -> Result<(), Blocked> {
        let (scenario, network) = (self.scenario, &*self.scenario.network);
        let usable = |position: usize, track: usize| {
            let stage: &Stage = &stages[position];
            if position < committed { track == stage.tracks[0] } else { self.bar(stage, track, closed).is_none() }
        };
        let stretches: Vec<_> = stages.iter().map(|stage| stage.stretch).collect();
        let route =
            nearest_route(network, &stretches, usable).map_err(|position| self.blocked(&stages[position], closed))?;

        let mut noted = None;
        for (stage, &track) in stages.iter().zip(&route).skip(committed) {
            if track != stage.stretch.track.index && noted.replace(stage.train) != Some(stage.train) {
                let own = stages.iter().skip(committed).filter(|other| other.train == stage.train);
                let cause = own.filter_map(|other| self.bar(other, other.stretch.track.index, closed)).next();
                let cause = cause.unwrap_or_else(|| "its planned tracks do not join".into());
                notes.push(format!(
                    "{} is moved to {}, since {cause}.",
                    scenario.trains[stage.train].name,
                    network.track_name(stage.stretch.on(track))
                ));
            }
        }

        let mut choices: Vec<smallvec::SmallVec<_>> = route.iter().map(|&track| smallvec![track]).collect();
        if routes == Routes::Free {
            for (position, stage) in
                stages.iter().enumerate().filter(|(_, stage)| !scenario.pins.contains(&Pin::Train(stage.train)))
            {
                let tracks = 0..network.section(stage.section()).tracks.len();
                choices[position].extend(tracks.filter(|&track| track != route[position] && usable(position, track)));
            }
            // Leave only tracks that lie on a whole route, so that no choice is a dead end.
            let joins = |position: usize, from: usize, to: usize| {
                stretches[position].joins(network, stretches[position - 1].on(from), to).is_some()
            };
            for position in 1..choices.len() {
                let before = choices[position - 1].clone();
                choices[position].retain(|to| before.iter().any(|&from| joins(position, from, *to)));
            }
            for position in (1..choices.len()).rev() {
                let after = choices[position].clone();
                choices[position - 1].retain(|from| after.iter().any(|&to| joins(position, *from, to)));
            }
        }
        for (stage, tracks) in stages.iter_mut().zip(choices) {
            stage.tracks = tracks;
        }
        Ok(())
    }

    /// For a forecast: a train that is really on another track returns to its own where it can.
    pub(super) fn rejoin_planned_route(self, stages: &mut [Stage], committed: usize) {
        if stages.iter().all(|stage| stage.tracks[0] == stage.stretch.track.index) {
            return;
        }
        // With no way through, the forecast stays on the planned tracks.
        self.choose_tracks(stages, committed, &Closed::new(), Routes::Fixed, &mut Vec::new()).ok();
    }

    /// Why a stage may not use a track.
    fn bar(self, stage: &Stage, index: usize, closed: &Closed) -> Option<String> {
        let (scenario, network, track) = (self.scenario, &*self.scenario.network, stage.stretch.on(index));
        if let Some(obstacle) = stage.stretch.obstacle(network, scenario.class_of(stage.train), index) {
            return Some(format!("{} does not suit: {obstacle}", network.track_name(track)));
        }
        let always = |&resource: &Resource| {
            closed.get(&self.inventory.number(resource)).is_some_and(|windows| windows[..] == [Window::ALWAYS])
        };
        if let Some(resource) = self.resources_of(track).find(always) {
            return Some(format!("{} is closed throughout", resource.name(network)));
        }
        let elsewhere = |pin: &&Pin| matches!(**pin, Pin::Track { train, track: pinned } if pinned.section == track.section && pinned != track && self.stands_for(stage, train));
        scenario.pins.iter().find(elsewhere).map(|pin| format!("it is pinned that {}", pin.describe(scenario)))
    }

    /// A turn-round's platform is a stage of both trains.
    fn stands_for(self, stage: &Stage, train: crate::railway::TrainId) -> bool {
        let own = &self.scenario.trains[stage.train];
        let turns = !stage.is_line() && stage.stretch.call + 1 == own.calls.len();
        stage.train == train || (turns && own.forms.is_some_and(|turn| turn.train == train))
    }

    fn resources_of(self, track: TrackId) -> impl Iterator<Item = Resource> {
        (0..self.blocks(track)).map(move |block| {
            if self.level == Level::Block { Resource::Block(track, block) } else { Resource::Track(track) }
        })
    }

    fn blocked(self, stage: &Stage, closed: &Closed) -> Blocked {
        let network = &self.scenario.network;
        let cause = |index| {
            self.bar(stage, index, closed)
                .unwrap_or_else(|| format!("no open track leads to {}", network.track_name(stage.stretch.on(index))))
        };
        let causes: Vec<_> = (0..network.section(stage.section()).tracks.len()).map(cause).collect();
        Blocked {
            train: self.scenario.trains[stage.train].name.clone(),
            section: network.section_name(stage.section()),
            causes: causes.join("; "),
        }
    }
}
