//! Shifting Bottleneck on whole sections, which settles tracks and order together.
//!
//! Invariant: until its section is settled, a train keeps the track nearest to its planned route.
//! Cost: the graph is built anew for each section, and again for each one that is re-optimised.
//! Source: Khosravi (2013).

use rustc_hash::FxHashMap;

use super::job_shop::{JobShop, Subproblem};
use super::jobs::{Jobs, Urgency};
use super::rules::Queue;
use super::tails::Tails;
use super::variants::{Reoptimise, Rule};
use crate::dispatch::{Plan, Seconds};
use crate::solver::model::{Model, OpId};
use crate::solver::orders::{Orders, VisitId};
use crate::solver::outcome::{Bottleneck, Ending};
use crate::solver::task::Task;

/// A train's way through a section, whatever its track: the train, the section, and the
/// timetabled entry.
type Passage = (usize, usize, Seconds);

/// A section's passages in order, each with its track.
#[derive(Clone)]
struct Settled {
    section: usize,
    urgency: Urgency,
    sequence: Vec<(Passage, usize)>,
}

impl Settled {
    fn bottleneck(&self) -> Option<Bottleneck> {
        let &((_, _, time), resource) = self.sequence.first()?;
        Some(Bottleneck { resource, time, cost: self.urgency.cost, saving: None, before: Plan::default() })
    }
}

/// Two ways to settle a section: with the tracks that the rule gives, and with the present ones.
type Proposal = [Settled; 2];

pub fn run(task: &Task<'_>, model: &Model, reoptimise: bool) -> Result<(), Ending> {
    let router = Router { task, model, sections: &task.problem.sections };
    let mut settled = Vec::new();
    let mut proposals = router.propose(&settled, None).unwrap_or_default().1;
    while let Some(proposal) = proposals.iter().max_by_key(|proposal| proposal[0].urgency) {
        let Some(next) = router.adopt(&mut settled, proposal) else { break };
        proposals = next;
        if reoptimise && settled.last().is_some_and(|newest| newest.urgency.cost > 0) {
            let mut others: Vec<_> =
                settled[..settled.len() - 1].iter().map(|other| (other.urgency, other.section)).collect();
            others.sort_by(|a, b| b.cmp(a));
            for (_, section) in others {
                proposals = router.settle_again(&mut settled, section).unwrap_or(proposals);
            }
        }
    }
    task.add_bottlenecks(settled.iter().filter_map(Settled::bottleneck).collect());
    // What is left, such as connections or a section at a dead end, is sequenced track by track.
    let finish = |orders: Orders<'_>, _: &Choices| {
        Some(JobShop::new(task, orders).run(model, Subproblem::ByRule(Rule::Atc), Reoptimise::Never))
    };
    router
        .with_orders(&settled, false, finish)
        .or_else(|| router.with_orders(&[], false, finish))
        .unwrap_or(Err(Ending::Stopped))
}

/// The tracks that each passage could take, given those settled in other sections.
type Choices = FxHashMap<Passage, Vec<usize>>;

struct Router<'a> {
    task: &'a Task<'a>,
    /// With all routes.
    model: &'a Model,
    sections: &'a [usize],
}

impl Router<'_> {
    /// Adds the form of a proposal that seems to cost less, and gives the proposals after it.
    fn adopt(&self, settled: &mut Vec<Settled>, proposal: &Proposal) -> Option<Vec<Proposal>> {
        let forms = &proposal[usize::from(proposal[0].sequence == proposal[1].sequence)..];
        let outcomes = forms
            .iter()
            .rev()
            .filter_map(|form| Some((form, self.propose(&[settled, std::slice::from_ref(form)].concat(), None)?)));
        let estimate = |(cost, next): &(i64, Vec<Proposal>)| {
            cost + next.iter().map(|proposal| proposal[0].urgency.cost).max().unwrap_or(0)
        };
        let (form, (_, next)) = outcomes.min_by_key(|(_, outcome)| estimate(outcome))?;
        settled.push(form.clone());
        Some(next)
    }

    fn settle_again(&self, settled: &mut Vec<Settled>, section: usize) -> Option<Vec<Proposal>> {
        let mut others = settled.clone();
        others.retain(|other| other.section != section);
        let proposal = self.propose(&others, Some(section))?.1.pop()?;
        let proposals = self.adopt(&mut others, &proposal)?;
        *settled = others;
        Some(proposals)
    }

    /// The cost so far, and a proposal for each section in which trains clash, or only for one.
    /// None at a dead end.
    fn propose(&self, settled: &[Settled], only: Option<usize>) -> Option<(i64, Vec<Proposal>)> {
        self.with_orders(settled, true, |orders, choices| {
            let tails = Tails::of(self.task, &orders.graph, false)?;
            let mut open: Vec<_> = (0..self.sections.len())
                .filter(|&track| orders.has_overlap(track))
                .map(|track| self.sections[track])
                .collect();
            open.dedup();
            let open = only.map_or(open, |section| vec![section]);
            let proposals = open.into_iter().take_while(|_| !self.task.must_stop());
            let forms = |section| [Some(choices), None].map(|choices| self.settle(&orders, &tails, section, choices));
            Some((orders.cost(), proposals.map(forms).collect()))
        })
    }

    /// Gives the track that comes free first to the most urgent train that may use it. A train
    /// that could start just as early on its present track stays there.
    fn settle(&self, orders: &Orders<'_>, tails: &Tails, section: usize, choices: Option<&Choices>) -> Settled {
        let tracks = || (0..self.sections.len()).filter(|&track| self.sections[track] == section);
        let visits: Vec<_> = tracks().flat_map(|track| orders.visitors(track)).copied().collect();
        let passage = |job: usize| self.passage_of(orders, visits[job]);
        let present = |job: usize| orders.visit(visits[job]).resource;
        let options: Vec<_> = (0..visits.len()).map(|job| choices.and_then(|all| all.get(&passage(job)))).collect();
        let allowed =
            |job: usize, track: usize| options[job].map_or(track == present(job), |tracks| tracks.contains(&track));

        let mut jobs = Jobs::new(orders, tails, &visits);
        for (job, own) in jobs.all.iter_mut().enumerate() {
            let bound = |job: usize| options[job].is_none_or(|tracks| tracks.len() == 1);
            own.followers.retain(|&follower| bound(job) && bound(follower));
        }
        let mut queue = Queue::new(&jobs, self.task.settings.look_ahead);
        let mut free: Vec<_> = tracks().map(|track| (0, track)).collect();
        let (mut sequence, mut ends) = (Vec::new(), vec![0; visits.len()]);
        while let Some(&(time, first)) = free.iter().min() {
            let Some(job) = queue.take(Rule::Atc, time, |job| allowed(job, first)) else {
                free.retain(|&(_, track)| track != first);
                continue;
            };
            let start = time.max(jobs.all[job].ready);
            let stays = free.iter().any(|&(time, track)| track == present(job) && time <= start);
            let track = if stays { present(job) } else { first };
            ends[job] = jobs.all[job].end(start);
            free.iter_mut().filter(|(_, other)| *other == track).for_each(|(time, _)| *time = ends[job]);
            sequence.push((passage(job), track));
        }
        Settled { section, urgency: jobs.urgency(&ends, tails), sequence }
    }

    fn passage_of(&self, orders: &Orders<'_>, id: VisitId) -> Passage {
        let visit = orders.visit(id);
        (visit.train, self.sections[visit.resource], orders.graph.model.planned_start(visit.take))
    }

    /// Builds the graph of the settled sections. With `tentative`, other tracks may still change.
    fn with_orders<T>(
        &self,
        settled: &[Settled],
        tentative: bool,
        work: impl FnOnce(Orders<'_>, &Choices) -> Option<T>,
    ) -> Option<T> {
        let tracks: FxHashMap<_, _> = settled.iter().flat_map(|section| section.sequence.iter().copied()).collect();
        let mut choices = Choices::default();
        let routes = (0..self.model.trains())
            .map(|train| self.route(train, &tracks, &mut choices))
            .collect::<Option<Vec<_>>>()?;
        let model = Model::on_routes(self.task.problem, &routes);
        let mut orders = Orders::new(&model).ok()?;
        let mut visits = FxHashMap::default();
        for id in (0..self.sections.len()).flat_map(|track| orders.visitors(track)).copied().collect::<Vec<_>>() {
            let passage = self.passage_of(&orders, id);
            visits.insert((passage, orders.visit(id).resource), id);
            if tentative && choices.get(&passage).is_some_and(|tracks| tracks.len() > 1) {
                orders.set_movable(id);
            }
        }
        for section in settled {
            let mut by_track = section.sequence.clone();
            by_track.sort_by_key(|&(_, track)| track);
            for on_track in by_track.chunk_by(|a, b| a.1 == b.1) {
                orders
                    .sequence(
                        self.task,
                        &on_track.iter().filter_map(|key| visits.get(key).copied()).collect::<Vec<_>>(),
                    )
                    .ok()?;
            }
        }
        work(orders, &choices)
    }

    /// The route over the settled tracks with the fewest detours. Adds the train's other choices.
    fn route(&self, train: usize, settled: &FxHashMap<Passage, usize>, choices: &mut Choices) -> Option<Vec<usize>> {
        let (model, ops) = (self.model, self.model.ops_of(train));
        let place = |op: OpId| {
            let track =
                model.uses(op).first().map(|held| held.resource).filter(|&track| track < self.sections.len())?;
            Some(((train, self.sections[track], model.planned_start(op)), track))
        };
        // For each operation from which the exit can be reached: the fewest detours, and the way on.
        let mut onward: Vec<Option<(usize, OpId)>> = vec![None; ops.len()];
        for op in ops.clone().rev().filter(|&op| {
            place(op).is_none_or(|(passage, track)| settled.get(&passage).is_none_or(|&given| given == track))
        }) {
            let ways = model.successors(op).iter().filter_map(|&next| Some((onward[next - ops.start]?.0, next)));
            let best = if op + 1 == ops.end { Some((0, op)) } else { ways.min() };
            onward[op - ops.start] = best.map(|(detours, next)| {
                (detours + usize::from(model.ops[op].planned.is_some_and(|planned| planned.detour)), next)
            });
        }
        let mut reached = vec![false; ops.len()];
        reached[0] = onward[0].map(|_| true)?;
        for op in ops.clone().filter(|op| onward[op - ops.start].is_some()) {
            if reached[op - ops.start] {
                model.successors(op).iter().for_each(|next| reached[next - ops.start] = true);
                let Some((passage, track)) = place(op) else { continue };
                let tracks = choices.entry(passage).or_default();
                tracks.extend((!tracks.contains(&track)).then_some(track));
            }
        }
        let route = std::iter::successors(Some(ops.start), |&op| {
            onward[op - ops.start].map(|(_, next)| next).filter(|&next| next != op)
        });
        Some(route.map(|op| model.ops[op].number).collect())
    }
}
