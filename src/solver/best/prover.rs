//! Shares a thread's time between the two ways to a bound, for as long as either gains.

use super::exact::{self, Exact};
use super::incumbent::Incumbent;
use super::lcg::INFINITY;
use super::queues::Queues;
use crate::solver::task::Task;

/// The memory that all the exact searches of a solve may take together.
pub const MOST_BYTES: usize = 400 << 20;
/// The exact search has this much work to itself, which settles most problems. Then it takes turns with the prices.
const HEAD_START: u64 = 8_000_000;
/// Only after this much work is the exact search judged by its bound.
const TRIAL: u64 = 30_000_000;
/// The first height of each exact search in turn, against the most that a train loses. No one suits all problems.
const HEIGHTS: [f64; 4] = [0.25, 0.1, 0.5, 0.17];

pub struct Prover<'a> {
    task: &'a Task<'a>,
    incumbent: &'a Incumbent<'a>,
    /// What each train costs at least.
    alone: &'a [i64],
    /// Its number, and how many there are. Only the first prices the queues.
    place: (usize, usize),
    exact: Option<Exact<'a>>,
    is_exact_over: bool,
    queues: Option<Queues<'a>>,
    are_queues_over: bool,
}

impl<'a> Prover<'a> {
    pub fn new(task: &'a Task<'a>, incumbent: &'a Incumbent<'a>, alone: &'a [i64], place: (usize, usize)) -> Self {
        let is_exact_over = !exact::is_in_range(incumbent.model) || incumbent.cost() >= INFINITY / 4;
        let are_queues_over = is_exact_over || place.0 > 0;
        Self { task, incumbent, alone, place, exact: None, is_exact_over, queues: None, are_queues_over }
    }

    /// The share of a thread that it deserves, from 0 to 1. It falls steeply with the gap that is left.
    pub fn promise(&self) -> f64 {
        match &self.exact {
            _ if !self.are_queues_over => 1.0,
            _ if self.is_exact_over => 0.0,
            Some(exact) if exact.work() >= TRIAL => {
                let alone: i64 = self.alone.iter().sum();
                let closed = (exact.bound() - alone) as f64 / (self.incumbent.cost() - alone).max(1) as f64;
                (closed / 0.85).min(1.0).powi(6)
            }
            _ => 1.0,
        }
    }

    /// Works for the share of some work that it deserves.
    pub fn tighten(&mut self, work: u64) {
        let mut done = 0;
        while !self.task.must_stop() && !self.incumbent.is_optimal() {
            let left = ((work as f64 * self.promise()) as u64).saturating_sub(done);
            if left == 0 {
                break;
            }
            let [searched, priced] = [self.exact.as_ref().map(Exact::work), self.queues.as_ref().map(Queues::work)];
            let is_search_ahead = searched.unwrap_or(0) > HEAD_START + priced.unwrap_or(0) / 2;
            let prices = !self.are_queues_over && (self.is_exact_over || is_search_ahead);
            done += 1 + if prices { self.price() } else { self.search(left) };
        }
    }

    /// Returns the work.
    fn search(&mut self, work: u64) -> u64 {
        let height = HEIGHTS[self.place.0 % HEIGHTS.len()];
        let exact = self.exact.get_or_insert_with(|| Exact::new(self.task, self.incumbent, self.alone, height));
        let before = exact.work();
        exact.step(work);
        let done = exact.work() - before;
        if exact.bytes() > MOST_BYTES / self.place.1 {
            (self.exact, self.is_exact_over) = (None, true);
        }
        done
    }

    /// Returns the work.
    fn price(&mut self) -> u64 {
        let queues = self.queues.get_or_insert_with(|| Queues::new(self.task, self.incumbent.model, self.alone));
        let before = queues.work();
        queues.round(self.incumbent.cost());
        self.incumbent.prove(queues.bound());
        let done = queues.work() - before;
        if queues.has_stalled(self.incumbent.bound(), self.incumbent.cost()) {
            (self.queues, self.are_queues_over) = (None, true);
        }
        done
    }
}
