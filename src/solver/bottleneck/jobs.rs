//! The visits of one resource or section, as a scheduling problem of their own.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use super::tails::Tails;
use crate::dispatch::Seconds;
use crate::solver::model::Timestamp;
use crate::solver::orders::{Orders, VisitId};

pub struct Job {
    pub visit: VisitId,
    /// The head, `r`.
    pub ready: Seconds,
    /// The whole hold, `p`.
    pub hold: Seconds,
    /// The timetable, or trains further on, keep it from ending before this.
    pub earliest_end: Seconds,
    /// The undisturbed running time, which stands for `p` in the apparent tardiness cost.
    pub running: f64,
    /// For each sink that it can delay: that sink, its weight and the local due date.
    pub dues: Vec<(usize, f64, Seconds)>,
    /// The smallest local due date.
    pub due: Seconds,
    /// The jobs that the graph already forces to come after it.
    pub followers: Vec<usize>,
}

pub struct Jobs {
    pub all: Vec<Job>,
}

/// The largest is the bottleneck.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Urgency {
    pub cost: i64,
    due: Reverse<Seconds>,
}

impl Job {
    fn new(orders: &Orders<'_>, tails: &Tails, id: VisitId) -> Self {
        let (model, visit) = (orders.graph.model, orders.visit(id));
        let ops = &model.ops[visit.take..visit.free.min(model.ops_of(visit.train).end)];
        let hold = ops.iter().map(|op| op.duration).sum::<Seconds>() + visit.release;
        let running =
            ops.iter().rev().map(|op| op.planned.map_or(op.duration, |planned| planned.running)).find(|&time| time > 0);
        let dues: Vec<_> = tails
            .at(visit.take)
            .iter()
            .map(|tail| (tail.sink, tails.sinks[tail.sink].weight as f64, tail.latest + hold))
            .collect();
        Self {
            visit: id,
            ready: orders.head(id).second(),
            hold,
            earliest_end: orders.graph.head(visit.free).second() + visit.release,
            running: running.unwrap_or(0) as f64,
            due: dues.iter().map(|&(.., due)| due).min().unwrap_or(Timestamp::LATEST.second()),
            dues,
            followers: Vec::new(),
        }
    }

    /// If its resource comes free at a time.
    pub fn end(&self, free: Seconds) -> Seconds {
        (self.ready.max(free) + self.hold).max(self.earliest_end)
    }
}

impl Jobs {
    pub fn new(orders: &Orders<'_>, tails: &Tails, visits: &[VisitId]) -> Self {
        let mut all: Vec<_> = visits.iter().map(|&id| Job::new(orders, tails, id)).collect();
        // Standing at the origin takes no running time, and must not look infinitely urgent for that.
        let usual = (all.iter().map(|job| job.running).sum::<f64>()
            / all.iter().filter(|job| job.running > 0.0).count().max(1) as f64)
            .max(1.0);
        let (model, mut reached) = (orders.graph.model, FxHashMap::default());
        for job in &mut all {
            if job.running == 0.0 {
                job.running = usual;
            }
            let own = orders.visit(job.visit);
            reached.clear();
            reached.extend(tails.at(own.take).iter().map(|tail| (tails.sinks[tail.sink].train, tail.reaches)));
            let must_follow = |&other: &usize| {
                let visit = orders.visit(visits[other]);
                if visit.resource != own.resource || visits[other] == job.visit {
                    return false;
                }
                let too_late = orders.graph.head(visit.free).after(visit.release) > model.ops[own.take].latest;
                let closes_cycle = reached.get(&visit.train).is_some_and(|&op| op <= visit.free);
                orders.is_before(job.visit, visits[other]) || (visit.train != own.train && (too_late || closes_cycle))
            };
            job.followers = (0..visits.len()).filter(must_follow).collect();
        }
        Self { all }
    }

    /// When each job ends, if they go one after another in a sequence.
    pub fn ends(&self, sequence: &[usize]) -> Vec<Seconds> {
        let (mut ends, mut free) = (vec![0; self.all.len()], 0);
        for &job in sequence {
            free = self.all[job].end(free);
            ends[job] = free;
        }
        ends
    }

    /// `Σ w · max(0, C − d)`, taking for each sink the job that delays it most.
    pub fn urgency(&self, ends: &[Seconds], tails: &Tails) -> Urgency {
        let mut delays = FxHashMap::<usize, Seconds>::default();
        for (job, &end) in self.all.iter().zip(ends) {
            // A wait that the graph already has is no fault of this sequence.
            let end = if end > job.earliest_end { end } else { job.ready + job.hold };
            for &(sink, _, due) in job.dues.iter().filter(|&&(.., due)| end > due) {
                let delay = delays.entry(sink).or_default();
                *delay = (*delay).max(end - due);
            }
        }
        let cost = if tails.single_sink {
            delays.into_values().max().unwrap_or(0)
        } else {
            delays
                .into_iter()
                .map(|(sink, delay)| tails.sinks[sink].weight.saturating_mul(delay))
                .fold(0, i64::saturating_add)
        };
        Urgency { cost, due: Reverse(self.all.iter().map(|job| job.due).min().unwrap_or(0)) }
    }
}
