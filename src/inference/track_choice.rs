//! Tracks for a timetable on a network that is given or surveyed.
//!
//! Working by working, each takes its cheapest route, where an overlap with the blocking times of
//! the others costs most. Those that are left in conflict then try again, among all the others.
//!
//! Invariant: a working changes its route only for one with fewer conflicts. Cost: a few forecasts
//! for each working. Source: Viterbi's algorithm for one route, and rip-up and reroute for all.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::error::Result;
use super::notes::Notes;
use super::portions::Portions;
use super::progress::Progress;
use super::routing::default_tracks;
use super::trip::Trip;
use crate::railway::{
    Inventory, Level, Network, Obstacle, Provenance, Resource, Scenario, SectionId, Stairway, Step, Stretch, Time,
    Track, TrackId, Train, TrainId, Window,
};

/// What a route pays, in seconds or as good as: for each train in its way, and for each switch.
const CONFLICT: f64 = 1_000.0;
const SWITCH: f64 = 1.0;
const NOT_USUAL: f64 = 10.0;
/// For a surveyed track that does not suit, which is more likely the map's fault than the timetable's.
const TOO_SHORT: f64 = 300.0;
const WRONG_LINE: f64 = 300.0;
const WRONG_LINE_METRE: f64 = 0.5;
const NO_PLATFORM: f64 = 1_500.0;
/// For a track on which the train could not keep its time. That is a fault, and so worse than a conflict.
const TOO_SLOW: f64 = 2e4;
/// For any other track that does not suit, for leaving the one that the source names, and for a move that is not there.
const UNSUITABLE: f64 = 1e5;
const NOT_NAMED: f64 = 1e6;
const NO_MOVE: f64 = 1e7;
const NOT_FIXED: f64 = 1e9;
const ROUNDS: usize = 3;

/// Those in which tracks are chosen.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sections {
    All,
    Surveyed,
}

/// Puts the trains on the tracks that the source names, or else on free ones.
/// Returns the sections in which trains still conflict, once for each conflict.
pub fn choose_tracks(
    scenario: &mut Scenario,
    trips: &[Trip],
    notes: &mut Notes,
    portions: &Portions,
    sections: Sections,
    progress: &Progress,
) -> Result<Vec<SectionId>> {
    let network = Arc::clone(&scenario.network);
    let (held, shared, unknown) = Default::default();
    let inventory = Inventory::of(&network);
    let mut chooser = Chooser { network: &network, inventory, trips, portions, sections, held, shared, unknown };
    let mut workings = scenario.workings();
    let is_open = |&train: &TrainId| scenario.trains[train].stretches(&network).iter().any(|own| chooser.is_open(own));
    workings.retain(|working| working.iter().any(is_open));
    // On real track, the fast trains have the through lines, and the slow ones give way.
    let rank = |train: &Train| if sections == Sections::Surveyed { speed_band(&network, train) } else { 0 };
    workings.sort_by_cached_key(|working| {
        (-rank(&scenario.trains[working[0]]), scenario.trains[working[0]].origin().departure)
    });
    let mut holds = Vec::new();
    for working in &workings {
        progress.check()?;
        chooser.start(scenario, working);
        let steps = chooser.route(scenario, working);
        chooser.share(scenario, working);
        chooser.hold(working[0], &steps, true);
        holds.push(steps);
    }
    for _ in 0..ROUNDS {
        for (working, steps) in workings.iter().zip(&mut holds) {
            progress.check()?;
            chooser.improve(scenario, working, steps);
        }
    }
    let left = workings.iter().zip(&holds).flat_map(|(working, steps)| chooser.conflicts(working[0], steps));
    let left = left.map(|(_, section)| section).collect();
    let mut unknown: Vec<_> = chooser.unknown.into_iter().collect();
    unknown.sort();
    notes.skip("Platforms and tracks that the network lacks", &unknown);
    Ok(left)
}

/// The one surveyed track whose name ends in this number, as `Spor 4` does in 4.
fn by_number(tracks: &[Track], number: &str) -> Option<usize> {
    let has_number = |track: &Track| {
        let word = track.name.strip_suffix(number).filter(|&word| word != "x");
        track.provenance == Provenance::Surveyed
            && word.is_some_and(|word| !word.ends_with(|letter: char| letter.is_ascii_digit()))
    };
    let mut found = (0..tracks.len()).filter(|&index| has_number(&tracks[index]));
    found.next().filter(|_| found.next().is_none())
}

/// Its mean speed, in steps of 10 m/s.
fn speed_band(network: &Network, train: &Train) -> i64 {
    let metres: i64 = train
        .calls
        .iter()
        .filter_map(|call| call.leg)
        .map(|leg| i64::from(network.lines[leg.line].section.length))
        .sum();
    metres / train.window().length().max(1) / 10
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
        .or_else(|| tracks.iter().position(is_pair))
        .or_else(|| by_number(tracks, name));
    if found.is_none() {
        unknown.insert(format!("{}/{name}", network.section_name(section)));
    }
    found
}

struct Chooser<'a> {
    network: &'a Network,
    inventory: Inventory,
    trips: &'a [Trip],
    portions: &'a Portions,
    sections: Sections,
    /// By resource: the end of each blocking time and its working's first train, and its start.
    held: FxHashMap<usize, BTreeMap<(Time, TrainId), Time>>,
    /// The track that coupled portions have been given, by their common number.
    shared: FxHashMap<usize, usize>,
    unknown: FxHashSet<String>,
}

/// One section of a working's way. A turn-round's platform is the arriving train's.
struct Stage {
    train: TrainId,
    stretch: Stretch,
    /// The track that it has to use, and the one that the source names.
    fixed: Option<usize>,
    named: Option<usize>,
    /// The blocking times on its present track, each with its share of the section.
    blocks: Vec<([f64; 2], Window)>,
}

impl Chooser<'_> {
    fn is_open(&self, stretch: &Stretch) -> bool {
        self.sections == Sections::All
            || self.network.section(stretch.track.section).provenance() == Provenance::Surveyed
    }

    fn shared_number(&self, train: TrainId, stretch: &Stretch) -> Option<usize> {
        self.portions.shared_track((train, stretch.call), matches!(stretch.track.section, SectionId::Line(_)))
    }

    /// Puts the trains on their usual tracks, whatever else runs.
    fn start(&self, scenario: &mut Scenario, working: &[TrainId]) {
        for &id in working {
            let stretches = scenario.trains[id].stretches(self.network);
            let given: Vec<_> = stretches.iter().map(|own| (!self.is_open(own)).then_some(own.track.index)).collect();
            let usual = default_tracks(self.network, scenario.class_of(id), &scenario.trains[id], &given);
            let train = Arc::make_mut(&mut scenario.trains[id]);
            stretches.iter().zip(usual).for_each(|(stretch, track)| train.set_track(stretch, track));
        }
    }

    fn share(&mut self, scenario: &Scenario, working: &[TrainId]) {
        for &id in working {
            for stretch in scenario.trains[id].stretches(self.network) {
                self.shared.extend(self.shared_number(id, &stretch).map(|number| (number, stretch.track.index)));
            }
        }
    }

    fn hold(&mut self, working: TrainId, steps: &[Step], is_held: bool) {
        for step in steps {
            let (times, key) = (self.held.entry(step.number).or_default(), (step.blocked.to, working));
            _ = if is_held { times.insert(key, step.blocked.from) } else { times.remove(&key) };
        }
    }

    /// The other workings that hold a resource within a window.
    fn in_the_way(&self, resource: Resource, window: Window, own: TrainId) -> impl Iterator<Item = TrainId> {
        /// Blocking times that end later than so many others start after the window too.
        const LOOKED_AT: usize = 6;
        let times = self.held.get(&self.inventory.number(resource)).into_iter();
        let later = times.flat_map(move |times| times.range((window.from + 1, TrainId::new(0))..).take(LOOKED_AT));
        later.filter(move |&(&(_, other), &start)| other != own && start < window.to).map(|(&(_, other), _)| other)
    }

    fn conflicts(&self, working: TrainId, steps: &[Step]) -> BTreeSet<(TrainId, SectionId)> {
        let is_shared = |step: &&Step| self.portions.shared_track((step.train, step.call as usize), true).is_some();
        let of_step = |step: &Step| {
            self.in_the_way(step.resource, step.blocked, working)
                .map(|other| (other, step.resource.section()))
                .collect::<Vec<_>>()
        };
        steps.iter().filter(|step| !is_shared(step)).flat_map(of_step).collect()
    }

    fn improve(&mut self, scenario: &mut Scenario, working: &[TrainId], steps: &mut Vec<Step>) {
        let conflicts = self.conflicts(working[0], steps).len();
        if conflicts == 0 {
            return;
        }
        let before: Vec<_> = working.iter().map(|&train| Arc::clone(&scenario.trains[train])).collect();
        let new = self.route(scenario, working);
        if self.conflicts(working[0], &new).len() < conflicts {
            self.hold(working[0], steps, false);
            self.hold(working[0], &new, true);
            *steps = new;
        } else {
            working.iter().zip(before).for_each(|(&train, old)| scenario.trains[train] = old);
        }
    }

    /// Takes the blocking times on the present tracks for those on the others, and returns the true ones.
    fn route(&mut self, scenario: &mut Scenario, working: &[TrainId]) -> Vec<Step> {
        let mut steps = Stairway::forecast(scenario, &self.inventory, Level::Block, working).steps;
        for _ in 0..2 {
            let stages = self.stages(scenario, working, &steps);
            let route = self.cheapest(scenario, working[0], &stages);
            if stages.iter().zip(&route).all(|(stage, &track)| stage.stretch.track.index == track) {
                break;
            }
            for (stage, track) in stages.iter().zip(route) {
                Arc::make_mut(&mut scenario.trains[stage.train]).set_track(&stage.stretch, track);
            }
            steps = Stairway::forecast(scenario, &self.inventory, Level::Block, working).steps;
        }
        for turn in working.windows(2) {
            Arc::make_mut(&mut scenario.trains[turn[1]]).calls[0].track = scenario.trains[turn[0]].destination().track;
        }
        steps.retain(|step| {
            self.sections == Sections::All
                || step.resource.track().is_none_or(|own| self.network.track(own).provenance == Provenance::Surveyed)
        });
        steps
    }

    fn stages(&mut self, scenario: &Scenario, working: &[TrainId], steps: &[Step]) -> Vec<Stage> {
        let mut blocks = FxHashMap::<_, Vec<_>>::default();
        for step in steps {
            if let Resource::Block(track, block) = step.resource {
                let extent = self.network.section(track.section).block_extent(track.index, block);
                blocks.entry((step.train, step.call as usize, track.section)).or_default().push((extent, step.blocked));
            }
        }
        let mut stages: Vec<Stage> = Vec::new();
        for &train in working {
            for stretch in scenario.trains[train].stretches(self.network) {
                let (is_open, trip) = (self.is_open(&stretch), &self.trips[train.index()]);
                let named = is_open.then(|| named_track(self.network, trip, &stretch, &mut self.unknown)).flatten();
                let shared = self.shared_number(train, &stretch).and_then(|number| self.shared.get(&number).copied());
                let fixed = shared.or((!is_open).then_some(stretch.track.index));
                if let Some(arrival) = stages.last_mut().filter(|_| stretch.call == 0) {
                    arrival.stretch.reverses = scenario.trains[arrival.train].reverses_into(&scenario.trains[train]);
                    (arrival.fixed, arrival.named) = (arrival.fixed.or(fixed), arrival.named.or(named));
                } else {
                    let blocks = blocks.remove(&(train, stretch.call, stretch.track.section)).unwrap_or_default();
                    stages.push(Stage { train, stretch, fixed, named, blocks });
                }
            }
        }
        stages
    }

    fn cheapest(&self, scenario: &Scenario, working: TrainId, stages: &[Stage]) -> Vec<usize> {
        // For each stage and track: the least cost up to it, and the track before.
        let mut best: Vec<Vec<(f64, usize)>> = Vec::with_capacity(stages.len());
        let least = |costs: &mut dyn Iterator<Item = (f64, usize)>| {
            costs.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default()
        };
        for (position, stage) in stages.iter().enumerate() {
            let reach = |track: usize| {
                let row = best.last().into_iter().flatten().enumerate();
                let mut over = row.map(|(from, (cost, _))| {
                    (cost + self.move_cost(working, [&stages[position - 1], stage], [from, track]), from)
                });
                let (cost, from) = least(&mut over);
                (cost + self.track_cost(scenario, working, stage, track), from)
            };
            let row = (0..self.network.section(stage.stretch.track.section).tracks.len()).map(reach).collect();
            best.push(row);
        }
        let (_, mut track) =
            least(&mut best.last().into_iter().flatten().enumerate().map(|(track, &(cost, _))| (cost, track)));
        let mut route = vec![0; stages.len()];
        for (chosen, row) in route.iter_mut().zip(&best).rev() {
            (*chosen, track) = (track, row[track].1);
        }
        route
    }

    /// Its crossings are held from the claim of the track beyond until the track before is clear.
    fn move_cost(&self, working: TrainId, [before, stage]: [&Stage; 2], [from, to]: [usize; 2]) -> f64 {
        let Some(locks) = stage.stretch.joins(self.network, before.stretch.on(from), to) else { return NO_MOVE };
        let claimed = stage.blocks.iter().map(|(_, window)| window.from).min();
        let window =
            claimed.zip(before.blocks.iter().map(|(_, window)| window.to).max()).map(|(from, to)| Window { from, to });
        let others = window.into_iter().flat_map(|window| {
            locks
                .iter()
                .flat_map(move |&lock| self.in_the_way(Resource::Crossing(stage.stretch.entry, lock), window, working))
        });
        CONFLICT * others.collect::<BTreeSet<_>>().len() as f64 + SWITCH * locks.len() as f64
    }

    fn track_cost(&self, scenario: &Scenario, working: TrainId, stage: &Stage, index: usize) -> f64 {
        let (stretch, class, id) = (&stage.stretch, scenario.class_of(stage.train), stage.stretch.on(index));
        if let Some(fixed) = stage.fixed {
            return if fixed == index { 0.0 } else { NOT_FIXED };
        }
        let (track, section) = (self.network.track(id), self.network.section(id.section));
        let price = |is_due: bool, cost: f64| if is_due { cost } else { 0.0 };
        let obstacle = Stretch { track: id, ..*stretch }.obstacle(self.network, class, index);
        let unsuitable = match (track.provenance, obstacle) {
            (Provenance::Inferred, _) => {
                price(stretch.obstacle(self.network, class, index).is_some(), UNSUITABLE)
                    + price(id != stretch.track, NOT_USUAL)
            }
            (_, Some(Obstacle::WrongDirection)) => {
                WRONG_LINE + WRONG_LINE_METRE * self.network.running_length(id.section)
            }
            (_, other) => {
                price(other.is_some(), TOO_SHORT) + price(stretch.stops && track.platform.is_none(), NO_PLATFORM)
            }
        };
        let of_block = |block: usize| {
            let [from, to] = section.block_extent(index, block);
            let windows =
                stage.blocks.iter().filter(|([start, end], _)| *start < to && from < *end).map(|&(_, window)| window);
            windows
                .reduce(Window::union)
                .into_iter()
                .flat_map(move |window| self.in_the_way(Resource::Block(id, block), window, working))
        };
        let others: BTreeSet<_> = (0..track.blocks()).flat_map(of_block).collect();
        let is_named = stage.named.is_none_or(|named| named == index);
        unsuitable + price(!is_named, NOT_NAMED) + CONFLICT * others.len() as f64 + self.slowness(scenario, stage, id)
    }

    /// The seconds that a surveyed track loses against the fastest beside it, and more if the train has no time for that.
    fn slowness(&self, scenario: &Scenario, stage: &Stage, id: TrackId) -> f64 {
        let (train, class) = (&scenario.trains[stage.train], scenario.class_of(stage.train));
        if self.network.track(id).provenance == Provenance::Inferred || stage.stretch.call == 0 {
            return 0.0;
        }
        let quickest = |section: SectionId| {
            let tracks = (0..self.network.section(section).tracks.len()).map(|index| TrackId { section, index });
            tracks.map(|track| class.time_on(self.network, track)).fold(f64::INFINITY, f64::min)
        };
        let (from, to) = (&train.calls[stage.stretch.call - 1], &train.calls[stage.stretch.call]);
        let sections = to.leg.map(|leg| leg.track_id()).into_iter().chain(to.track_id(self.network));
        let spare = (to.arrival - from.departure) as f64 - sections.map(|track| quickest(track.section)).sum::<f64>();
        let lost = class.time_on(self.network, id) - quickest(id.section);
        lost + if lost > spare.max(0.0) + 1.0 { TOO_SLOW } else { 0.0 }
    }
}
