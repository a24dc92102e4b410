//! Tracks for a timetable on a given network: a greedy choice, working by working.
//!
//! Invariant: a train keeps the tracks that it was given, and later ones avoid its blocking times
//! wherever a free, connected route exists. Cost: two forecasts for each train. Source: our own.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Result;
use super::portions::Portions;
use super::progress::Progress;
use super::routing::default_tracks;
use super::timetable::Timetable;
use super::trip::Trip;
use crate::railway::{
    Inventory, Level, Network, Resource, Scenario, SectionId, Stairway, Step, Stretch, Time, Track, TrainId, Window,
    nearest_route,
};

/// Puts the trains, earliest first, on the tracks that the source names, or else on free ones.
pub fn choose_tracks(
    scenario: &mut Scenario,
    timetable: &mut Timetable,
    portions: &Portions,
    progress: &Progress,
) -> Result<()> {
    let network = Arc::clone(&scenario.network);
    let mut chooser = Chooser { inventory: Inventory::of(&network), network: &network, held: FxHashMap::default() };
    let (mut unknown, mut shared) = (FxHashSet::default(), FxHashMap::default());
    let mut workings = scenario.workings();
    workings.sort_by_key(|working| scenario.trains[working[0]].origin().departure);
    for working in workings {
        progress.check()?;
        let mut platform = None;
        for (position, &id) in working.iter().enumerate() {
            let stretches = scenario.trains[id].stretches(&network);
            let trip = &timetable.trips[id.index()];
            let mut given: Vec<_> =
                stretches.iter().map(|stretch| named_track(&network, trip, stretch, &mut unknown)).collect();
            let shared_track = |stretch: &Stretch| {
                portions.shared_track((id, stretch.call), matches!(stretch.track.section, SectionId::Line(_)))
            };
            for (given, stretch) in given.iter_mut().zip(&stretches) {
                *given = shared_track(stretch).and_then(|track| shared.get(&track).copied()).or(*given);
            }
            given[0] = platform.filter(|_| stretches[0].call == 0).or(given[0]);
            chooser.route(scenario, &working[position..working.len().min(position + 2)], &given);
            let routed = scenario.trains[id].stretches(&network);
            shared.extend(routed.iter().filter_map(|stretch| Some((shared_track(stretch)?, stretch.track.index))));
            platform = Some(scenario.trains[id].destination().track);
        }
        for step in Stairway::forecast(scenario, &chooser.inventory, Level::Block, &working).steps {
            chooser.held.entry(step.number).or_default().insert(step.blocked.to, step.blocked.from);
        }
    }
    let mut unknown: Vec<_> = unknown.into_iter().collect();
    unknown.sort();
    timetable.notes.skip("Platforms and tracks that the network lacks", &unknown);
    Ok(())
}

fn named_track(network: &Network, trip: &Trip, stretch: &Stretch, unknown: &mut FxHashSet<String>) -> Option<usize> {
    let (visit, section) = (&trip.visits[stretch.call], stretch.track.section);
    let name = if let SectionId::Line(_) = section {
        visit.line.as_deref()
    } else {
        visit.platform.as_deref().filter(|_| !visit.platform_is_usual)
    }?;
    let tracks = &network.section(section).tracks;
    let is_pair = |track: &Track| {
        let code = track.name.strip_prefix("Down ").or_else(|| track.name.strip_prefix("Up "));
        code.is_some_and(|code| code.eq_ignore_ascii_case(name)) && track.direction.allows(stretch.heading)
    };
    let found = tracks
        .iter()
        .position(|track| track.name.eq_ignore_ascii_case(name))
        .or_else(|| tracks.iter().position(is_pair));
    if found.is_none() {
        unknown.insert(format!("{}/{name}", network.section_name(section)));
    }
    found
}

struct Chooser<'a> {
    network: &'a Network,
    inventory: Inventory,
    /// By resource: the end and the start of each blocking time so far.
    held: FxHashMap<usize, BTreeMap<Time, Time>>,
}

impl Chooser<'_> {
    /// Routes the first of `trains`. The second, if any, is the train that it forms.
    fn route(&self, scenario: &mut Scenario, trains: &[TrainId], given: &[Option<usize>]) {
        let (id, class) = (trains[0], scenario.class_of(trains[0]).clone());
        let set = |scenario: &mut Scenario, tracks: Vec<usize>| {
            let train = Arc::make_mut(&mut scenario.trains[id]);
            train
                .stretches(self.network)
                .iter()
                .zip(tracks)
                .for_each(|(stretch, track)| train.set_track(stretch, track));
        };
        let usual = default_tracks(self.network, &class, &scenario.trains[id], given);
        set(scenario, usual);

        let steps = Stairway::forecast(scenario, &self.inventory, Level::Block, trains).steps;
        let mut stretches = scenario.trains[id].stretches(self.network);
        if let ([_, onward], Some(last)) = (trains, stretches.last_mut().filter(|last| last.stops)) {
            last.reverses = scenario.trains[*onward].calls[1].point == scenario.trains[id].calls[last.call - 1].point;
        }
        let suits = |position: usize, track: usize| {
            given[position]
                .map_or_else(|| stretches[position].obstacle(self.network, &class, track).is_none(), |own| own == track)
        };
        // Where no track is free, or none that connects, the train takes any and has a conflict.
        let mut any = vec![false; stretches.len()];
        loop {
            let free = |position: usize, track| any[position] || self.is_free(&steps, id, &stretches[position], track);
            match nearest_route(self.network, &stretches, |position, track| {
                suits(position, track) && free(position, track)
            }) {
                Ok(tracks) => return set(scenario, tracks),
                Err(blocked) => match (0..=blocked).rfind(|&position| !any[position]) {
                    Some(position) => any[position] = true,
                    None => return,
                },
            }
        }
    }

    /// Takes the blocking times on the usual track for those on the other.
    fn is_free(&self, steps: &[Step], train: TrainId, stretch: &Stretch, index: usize) -> bool {
        let track = stretch.on(index);
        let last = self.network.track(track).blocks() - 1;
        steps.iter().filter(|step| step.train == train && step.call as usize == stretch.call).all(|step| {
            let Resource::Block(own, block) = step.resource else { return true };
            let held = self.held.get(&self.inventory.number(Resource::Block(track, block.min(last))));
            let Window { from, to } = step.blocked;
            own.section != track.section
                || held.and_then(|held| held.range(from + 1..).next()).is_none_or(|(_, &start)| start >= to)
        })
    }
}
