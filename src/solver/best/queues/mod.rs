//! A lower bound for long queues, from a price on each second of the busiest resources.
//!
//! Each train runs alone, and pays for its delay and for the seconds that it uses. Prices rise where trains overlap,
//! and fall where the resource is idle. Clause learning has to try a queue's orders; this counts its length.
//!
//! Invariant: at any prices, what the trains pay, less the price of all seconds, is a lower bound.
//! Cost: a round is linear in the seconds by which the trains could be put off.
//! Source: Lagrangian relaxation, as in Brännlund, Lindberg, Nõu and Nilsson (1998), with averaged subgradients.

mod journey;
mod passages;
mod tariff;

use crate::dispatch::Seconds;
use crate::solver::model::Model;
use crate::solver::task::Task;
use journey::Journey;
use passages::{Passage, passages_of, points_of};
use tariff::{SCALE, Tariff};

/// How many resources have prices. More give a higher bound in the end, but take longer to get there.
const PRICED: usize = 12;
/// The share of the latest round in the average load.
const LATEST_SHARE: f32 = 0.025;
/// A step, against the one that would close the gap if the bound rose evenly. It grows after a round that gains, and
/// shrinks after every `PATIENCE` in a row that do not.
const FIRST_STEP: f64 = 0.05;
const LONGEST_STEP: f64 = 2.0;
const GROWTH: f64 = 1.1;
const SHRINKAGE: f64 = 0.66;
const PATIENCE: u32 = 10;
/// Progress is judged after this many rounds at the earliest.
const LEAST_ROUNDS: usize = 48;

pub struct Queues<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    /// Of the trains that use a priced resource.
    journeys: Vec<Journey>,
    /// What the other trains cost at least.
    others: i64,
    /// A passage's resource is its position here.
    tariffs: Vec<Tariff>,
    /// The best bound after each round, in the prices' units.
    bounds: Vec<i64>,
    step: f64,
    failures: u32,
    table: Vec<i64>,
    work: u64,
}

impl<'a> Queues<'a> {
    /// From what each train costs at least.
    pub fn new(task: &'a Task<'a>, model: &'a Model, alone: &[i64]) -> Self {
        let trains = || (0..model.trains()).take_while(|_| !task.must_stop());
        let passages: Vec<_> = trains().map(|train| passages_of(model, train)).collect();
        let mut queues = vec![Vec::new(); model.resources];
        passages.iter().flatten().for_each(|passage| queues[passage.resource].push(*passage));
        let waits = queues.iter_mut().map(|queue| first_come_wait(queue)).zip(0..);
        let mut busiest: Vec<(Seconds, usize)> = waits.filter(|&(wait, _)| wait > 0).collect();
        busiest.sort_unstable_by(|a, b| b.cmp(a));
        busiest.truncate(PRICED);

        let priced = |passage: &Passage| {
            Some(Passage { resource: busiest.iter().position(|&(_, busy)| busy == passage.resource)?, ..*passage })
        };
        let (mut journeys, mut others) = (Vec::new(), alone.iter().sum());
        for (train, passages) in trains().zip(passages) {
            let passages: Vec<_> = passages.iter().filter_map(priced).collect();
            if !passages.is_empty() {
                journeys.push(Journey::new(points_of(model, train, &passages)));
                others -= alone[train];
            }
        }
        let tariffs = busiest.iter().map(|&(_, resource)| Tariff::new(queues[resource][0].earliest)).collect();
        let (bounds, table, work) = (Vec::new(), Vec::new(), 20 * model.ops.len() as u64);
        Self { task, model, journeys, others, tariffs, bounds, step: FIRST_STEP, failures: 0, table, work }
    }

    /// In the same units as the exact search's.
    pub fn work(&self) -> u64 {
        self.work
    }

    pub fn bound(&self) -> i64 {
        self.bounds.last().map_or(0, |best| (best + SCALE - 1) / SCALE)
    }

    /// Whether more rounds are unlikely to take a real part of the gap between two bounds.
    pub fn has_stalled(&self, lower: i64, upper: i64) -> bool {
        let [.., last] = self.bounds[..] else { return false };
        let gain = (last - self.bounds[self.bounds.len() / 2]) / SCALE;
        let hope = self.bound() + 4 * gain;
        self.journeys.is_empty() || (self.bounds.len() >= LEAST_ROUNDS && hope <= lower + (upper - lower) / 10)
    }

    /// Bounds the cost at the present prices, and moves them on. `upper` is the cost of a plan.
    pub fn round(&mut self, upper: i64) {
        let mut bound = self.others * SCALE - self.tariffs.iter().map(Tariff::total).sum::<i64>();
        for journey in &mut self.journeys {
            if self.task.must_stop() {
                return;
            }
            bound += journey.retime(self.model, &self.tariffs, &mut self.table);
            self.work += self.table.len() as u64 / 16 + 4 * journey.points.len().pow(2) as u64;
        }
        let best = self.bounds.last().copied().filter(|&best| best >= bound);
        if best.is_none() {
            self.tariffs.iter_mut().for_each(Tariff::keep_prices);
            (self.failures, self.step) = (0, LONGEST_STEP.min(self.step * GROWTH));
        } else {
            self.failures += 1;
            self.step *= if self.failures.is_multiple_of(PATIENCE) { SHRINKAGE } else { 1.0 };
        }
        self.bounds.push(best.unwrap_or(bound));
        self.average_loads();
        let imbalance: f32 = self.tariffs.iter().map(Tariff::imbalance).sum();
        let step = (self.step * (upper - self.bound()) as f64) as f32 / imbalance.max(1.0);
        for tariff in &mut self.tariffs {
            tariff.reprice(step);
            self.work += tariff.seconds() as u64 / 4;
        }
    }

    fn average_loads(&mut self) {
        let share = LATEST_SHARE.max(1.0 / self.bounds.len() as f32);
        self.tariffs.iter_mut().for_each(|tariff| tariff.fade(share));
        for (point, &start) in self.journeys.iter().flat_map(|journey| journey.points.iter().zip(&journey.starts)) {
            for passage in &point.passages {
                self.tariffs[passage.resource].load(start, passage.length, share);
            }
        }
    }
}

/// Sorts a queue by arrival. Returns how long its trains wait in all, if served in that order.
fn first_come_wait(queue: &mut [Passage]) -> Seconds {
    queue.sort_by_key(|passage| passage.earliest);
    let mut free = 0;
    let wait = |passage: &Passage| {
        let start = passage.earliest.max(free);
        free = start + passage.length;
        start - passage.earliest
    };
    queue.iter().map(wait).sum()
}
