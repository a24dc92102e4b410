//! The six rules that pick the next job on one resource.
//!
//! Invariant: a job is picked only after those that the graph forces before it.
//! Cost: quadratic in the jobs.
//! Source: Khosravi (2013); the apparent tardiness cost is as in Pinedo and Singer (1999).

use super::jobs::{Job, Jobs};
use super::variants::Rule;
use crate::dispatch::Seconds;

/// The jobs that are not yet in the sequence.
pub struct Queue<'a> {
    jobs: &'a [Job],
    left: Vec<usize>,
    /// For each job, how many of those left must go before it.
    waits_for: Vec<usize>,
    look_ahead: f64,
}

pub fn sequence(jobs: &Jobs, rule: Rule, look_ahead: f64) -> Vec<usize> {
    let (mut queue, mut sequence) = (Queue::new(jobs, look_ahead), Vec::new());
    let mut free = jobs.all.iter().map(|job| job.ready).min().unwrap_or(0);
    while let Some(job) = queue.take(rule, free, |_| true) {
        free = jobs.all[job].end(free);
        sequence.push(job);
    }
    sequence
}

impl<'a> Queue<'a> {
    pub fn new(jobs: &'a Jobs, look_ahead: f64) -> Self {
        let mut waits_for = vec![0; jobs.all.len()];
        for &follower in jobs.all.iter().flat_map(|job| &job.followers) {
            waits_for[follower] += 1;
        }
        Self { jobs: &jobs.all, left: (0..jobs.all.len()).collect(), waits_for, look_ahead }
    }

    /// The rule's pick among the `allowed` jobs, for a resource that comes free at a time.
    pub fn take(&mut self, rule: Rule, free: Seconds, allowed: impl Fn(usize) -> bool) -> Option<usize> {
        let mut candidates: Vec<_> = self.left.iter().copied().filter(|&job| allowed(job)).collect();
        // Above zero only if the forced orders contradict each other, which fixing them will show.
        let fewest = candidates.iter().map(|&job| self.waits_for[job]).min()?;
        candidates.retain(|&job| self.waits_for[job] == fewest);

        let start = |job: usize| self.jobs[job].ready.max(free);
        let first_start = candidates.iter().map(|&job| start(job)).min()?;
        let first_end = candidates.iter().map(|&job| start(job) + self.jobs[job].hold).min()?;
        candidates.retain(|&job| {
            let ready = self.jobs[job].ready;
            ready <= first_start
                || match rule {
                    Rule::Atc => true,
                    Rule::Sch => false,
                    Rule::Asg | Rule::AsgAtc => ready < first_end,
                    Rule::Asg2 | Rule::AsgAtc2 => 2 * ready < first_end + first_start,
                }
        });
        let by_due_date = |&job: &usize| (self.jobs[job].due, self.jobs[job].ready, job);
        let picked = match rule {
            Rule::Atc | Rule::AsgAtc | Rule::AsgAtc2 if candidates.len() > 1 => {
                let scale = self.look_ahead * self.left.iter().map(|&job| self.jobs[job].running).sum::<f64>()
                    / self.left.len() as f64;
                let costs = candidates.iter().map(|job| (log_tardiness_cost(&self.jobs[*job], free, scale), job));
                *costs.max_by(|a, b| a.0.total_cmp(&b.0).then_with(|| by_due_date(b.1).cmp(&by_due_date(a.1))))?.1
            }
            _ => candidates.into_iter().min_by_key(by_due_date)?,
        };
        self.left.retain(|&job| job != picked);
        for &follower in &self.jobs[picked].followers {
            self.waits_for[follower] -= 1;
        }
        Some(picked)
    }
}

/// The logarithm of the apparent tardiness cost, which itself would underflow late in the day.
fn log_tardiness_cost(job: &Job, free: Seconds, scale: f64) -> f64 {
    /// A term this far below the largest adds nothing.
    const NEGLIGIBLE: f64 = 20.0;
    let exponent = |due: Seconds| (due - job.hold + job.ready - free).max(0) as f64 / scale;
    let least = exponent(job.due);
    let terms = job
        .dues
        .iter()
        .map(|&(_, weight, due)| (weight, exponent(due) - least))
        .filter(|&(_, excess)| excess < NEGLIGIBLE);
    (terms.map(|(weight, excess)| weight * (-excess).exp()).sum::<f64>() / job.running).ln() - least
}
