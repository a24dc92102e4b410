//! What the days add up to.

use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

use crate::analysis::repair::each_alone;
use crate::dispatch::{Event, Plan, Problem};
use crate::railway::{Inventory, Lowered, Scenario, Schedule, Seconds, SectionId, TrainId};

/// The bands come from this many days, so that memory does not grow with the study.
const DAYS_IN_BANDS: usize = 200;

/// One train's sums over the days that had a plan.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Record {
    pub punctual_days: usize,
    pub delay: Seconds,
    /// The part of its delay that it would not have had alone on the railway.
    pub knock_on: Seconds,
    /// How long other trains waited for it.
    pub waiting_caused: Seconds,
}

/// Sums of whole numbers, so that the result does not depend on how threads share the days.
pub struct Tally<'a> {
    scenario: &'a Scenario,
    lowered: &'a Lowered,
    inventory: &'a Inventory,
    pub trains: IndexVec<TrainId, Record>,
    /// How long trains waited for each section.
    pub places: FxHashMap<SectionId, Seconds>,
    /// Each day's number, and how many trains were punctual if it had a plan.
    pub days: Vec<(usize, Option<usize>)>,
    /// For each train and day, its lateness in arriving at and leaving each call.
    pub lateness: IndexVec<TrainId, Vec<Vec<[i32; 2]>>>,
    pub notes: Vec<String>,
}

impl<'a> Tally<'a> {
    pub fn new(scenario: &'a Scenario, lowered: &'a Lowered, inventory: &'a Inventory) -> Self {
        let count = scenario.trains.len();
        Self {
            scenario,
            lowered,
            inventory,
            trains: index_vec![Record::default(); count],
            places: FxHashMap::default(),
            days: Vec::new(),
            lateness: index_vec![Vec::new(); count],
            notes: Vec::new(),
        }
    }

    pub fn add_day(&mut self, day: usize, problem: &Problem, plan: &Plan) {
        let (scenario, mut punctual) = (self.scenario, 0);
        let schedule = self.lowered.schedule(scenario, plan);
        let is_closure = |train| self.lowered.whereabouts(scenario, train, 0).is_none();
        let alone = self.lowered.schedule(scenario, &each_alone(problem, is_closure));
        for ((id, delay), (_, own)) in schedule.delays(scenario).zip(alone.delays(scenario)) {
            let is_punctual = usize::from(delay <= scenario.class_of(id).punctual_within());
            punctual += is_punctual;
            self.trains[id].add(Record {
                punctual_days: is_punctual,
                delay,
                knock_on: (delay - own).max(0),
                waiting_caused: 0,
            });
        }
        self.days.push((day, Some(punctual)));
        self.blame(problem, plan);
        if day < DAYS_IN_BANDS {
            self.keep_lateness(&schedule);
        }
    }

    fn keep_lateness(&mut self, schedule: &Schedule) {
        for (id, train) in self.scenario.trains.iter_enumerated() {
            let Some(run) = schedule.run(id) else { continue };
            let late = run.passages.iter().zip(&train.calls).map(|(passage, call)| {
                [passage.arrival - call.arrival, passage.departure - call.departure].map(|late| late.max(0) as i32)
            });
            let mut late: Vec<_> = late.collect();
            // A run's first and last times are those of its platforms.
            if let [origin, .., destination] = &mut late[..] {
                (origin[0], destination[1]) = (origin[1], destination[0]);
            }
            self.lateness[id].push(late);
        }
    }

    /// Puts each wait down to the train that was the last to free what the waiting one needed.
    fn blame(&mut self, problem: &Problem, plan: &Plan) {
        let mut current: Vec<Option<Event>> = vec![None; problem.trains.len()];
        let mut freed: Vec<Option<(Seconds, Event)>> = vec![None; problem.resources.len()];
        for &event in &plan.events {
            let operations = &problem.trains[event.train].operations;
            let op = &operations[event.operation];
            let Some(before) = current[event.train].replace(event) else { continue };
            let ready = op.start_lb.max(before.time + operations[before.operation].min_duration);
            let awaited = op.uses.iter().filter_map(|held| Some((freed[held.resource]?, held.resource)));
            let awaited = awaited.filter(|((time, holder), _)| holder.train != event.train && *time > ready);
            if let Some(((time, holder), resource)) = awaited.max_by_key(|((time, _), _)| *time) {
                if let Some((train, ..)) = self.lowered.whereabouts(self.scenario, holder.train, holder.operation) {
                    self.trains[train].waiting_caused += time - ready;
                }
                if let Some(resource) = self.lowered.original(resource) {
                    *self.places.entry(self.inventory.resources()[resource].section()).or_default() += time - ready;
                }
            }
            for held in &operations[before.operation].uses {
                freed[held.resource] = Some((event.time + held.release, before));
            }
        }
    }

    pub fn merge(mut self, other: Self) -> Self {
        self.trains.iter_mut().zip(other.trains).for_each(|(own, other)| own.add(other));
        self.lateness.iter_mut().zip(other.lateness).for_each(|(own, other)| own.extend(other));
        other.places.into_iter().for_each(|(place, waiting)| *self.places.entry(place).or_default() += waiting);
        self.days.extend(other.days);
        self.notes.extend(other.notes);
        self
    }
}

impl Record {
    fn add(&mut self, other: Self) {
        self.punctual_days += other.punctual_days;
        self.delay += other.delay;
        self.knock_on += other.knock_on;
        self.waiting_caused += other.waiting_caused;
    }
}
