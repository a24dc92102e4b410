//! Turn-rounds for a timetable that gives none.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::{
    Direction, Inventory, Level, Scenario, Seconds, SectionId, Stairway, Step, Train, TrainId, TurnRound, Window,
};

/// Links each departure to the latest arrival before it that can work it, within `longest`.
///
/// The arriving train must be of the same class, have time to change ends, and be able to stay at
/// its platform without being in another train's way. Existing links are kept.
pub fn propose_turn_rounds(scenario: &Scenario, longest: Seconds) -> Vec<(TrainId, TurnRound)> {
    let trains = &scenario.trains;
    let formed: FxHashSet<_> = trains.iter().filter_map(|train| train.forms).map(|turn| turn.train).collect();
    let mut waiting: BTreeMap<_, Vec<TrainId>> = BTreeMap::new();
    for id in scenario.running().filter(|&id| trains[id].forms.is_none()) {
        waiting.entry(trains[id].destination().point).or_default().push(id);
    }
    waiting.values_mut().for_each(|arrivals| arrivals.sort_by_key(|&id| trains[id].destination().arrival));
    let mut departures: Vec<_> = scenario.running().filter(|id| !formed.contains(id)).collect();
    departures.sort_by_key(|&id| trains[id].origin().departure);

    let (mut platforms, mut links) = (Platforms::of(scenario), Vec::new());
    for onward in departures {
        let Some(arrivals) = waiting.get_mut(&trains[onward].origin().point) else { continue };
        let leaves = trains[onward].origin().departure;
        let wait = |id: TrainId| leaves - trains[id].destination().arrival;
        let recent = arrivals.partition_point(|&id| wait(id) > longest)..arrivals.partition_point(|&id| wait(id) > 0);
        let works = |&position: &usize| {
            let id = arrivals[position];
            wait(id) >= scenario.class_of(id).reversing
                && can_form(scenario, &trains[id], &trains[onward])
                && platforms.keep(id, onward)
        };
        if let Some(position) = recent.rev().find(works) {
            let id = arrivals.remove(position);
            links.push((id, TurnRound { train: onward, minimum: scenario.class_of(id).reversing }));
        }
    }
    links
}

/// Makes the links, each formed train starting from the platform of the train that forms it.
pub fn link_turn_rounds(scenario: &mut Scenario, links: &[(TrainId, TurnRound)]) {
    for &(id, turn) in links {
        let platform = scenario.trains[id].destination().track;
        Arc::make_mut(&mut scenario.trains[id]).forms = Some(turn);
        Arc::make_mut(&mut scenario.trains[turn.train]).calls[0].track = platform;
    }
}

/// Whether the onward train can leave from the track on which the other arrives.
fn can_form(scenario: &Scenario, arriving: &Train, onward: &Train) -> bool {
    let network = &*scenario.network;
    let (Some(platform), Some(leg)) = (arriving.destination().track_id(network), onward.calls[1].leg) else {
        return false;
    };
    arriving.class == onward.class
        && (!arriving.reverses_into(onward) || network.track(platform).direction == Direction::Both)
        && network.points[onward.origin().point].joins(platform, leg.track_id()).is_some()
}

/// Who blocks what, as links are made.
struct Platforms<'a> {
    scenario: &'a Scenario,
    inventory: Inventory,
    /// By resource.
    held: Vec<Vec<(TrainId, Window)>>,
}

impl<'a> Platforms<'a> {
    fn of(scenario: &'a Scenario) -> Self {
        let inventory = Inventory::of(&scenario.network);
        let mut held = vec![Vec::new(); inventory.resources().len()];
        for working in scenario.workings() {
            for step in Stairway::forecast(scenario, &inventory, Level::Block, &working).steps {
                held[step.number].push((step.train, step.blocked));
            }
        }
        Self { scenario, inventory, held }
    }

    /// Keeps the arrival's platform, and the way out of it, if nobody else needs them meanwhile.
    fn keep(&mut self, arriving: TrainId, onward: TrainId) -> bool {
        let mut trial = Scenario {
            network: Arc::clone(&self.scenario.network),
            classes: self.scenario.classes.clone(),
            trains: [arriving, onward].iter().map(|&id| Arc::clone(&self.scenario.trains[id])).collect(),
            ..Scenario::default()
        };
        let (first, second) = (TrainId::new(0), TrainId::new(1));
        link_turn_rounds(&mut trial, &[(first, TurnRound { train: second, minimum: 0 })]);
        let last = trial.trains[first].calls.len() - 1;
        let mut steps = Stairway::forecast(&trial, &self.inventory, Level::Block, &[first, second]).steps;
        steps.retain(|step| {
            let here = step.resource.section() == SectionId::At(trial.trains[second].origin().point);
            here && (step.train, step.call as usize) >= (first, last) && (step.train, step.call) <= (second, 1)
        });
        let in_the_way = |step: &Step| {
            let mut others = self.held[step.number].iter().filter(|(train, _)| ![arriving, onward].contains(train));
            others.any(|(_, window)| window.overlap(step.blocked).is_some())
        };
        if steps.iter().any(in_the_way) {
            return false;
        }
        for step in steps {
            self.held[step.number].push((arriving, step.blocked));
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three trains reach B, which has one platform, and two leave it.
    const SHUTTLE: &str = r#"(version: 1,
        points: [(name: "A", tracks: [(name: "1")]), (name: "B", tracks: [(name: "1")])],
        lines: [(from: "A", to: "B", length: 5000)],
        trains: [
            (name: "Early", calls: [(at: "A", dep: "07:00"), (at: "B", arr: "07:05")]),
            (name: "In", calls: [(at: "A", dep: "07:10"), (at: "B", arr: "07:15")]),
            (name: "Out", calls: [(at: "B", dep: "07:25"), (at: "A", arr: "07:30")]),
            (name: "Tight", calls: [(at: "A", dep: "07:33"), (at: "B", arr: "07:38")]),
            (name: "Late", calls: [(at: "B", dep: "07:41"), (at: "A", arr: "07:46")]),
        ])"#;

    #[test]
    fn only_a_train_with_time_and_a_free_platform_forms_another() {
        let scenario = crate::formats::ron::read(SHUTTLE).unwrap();
        let links = propose_turn_rounds(&scenario, 3600);
        let name = |id: TrainId| scenario.trains[id].name.as_str();
        // "Tight" has 3 of the 4 minutes that it needs, and "Early" would stand in the way of "In".
        assert_eq!(links.iter().map(|(id, turn)| (name(*id), name(turn.train))).collect::<Vec<_>>(), [("In", "Out")]);
    }
}
