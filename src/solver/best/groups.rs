//! A lower bound from disjoint groups of trains, each solved with no others about.
//!
//! Every train starts as a group of its own. A group that alone does better than in the incumbent is
//! merged with the one that is most in its way there, and solved again, the smallest first.
//!
//! Invariant: the groups' bounds sum to a lower bound, since any plan holds a plan for each group.
//! Cost: exponential in a group's size, but not in the number of groups.
//! Source: our own.

use rustc_hash::FxHashMap;

use super::exact::{Exact, Floor};
use super::incumbent::Incumbent;
use super::timeline::{Path, Timeline};
use crate::solver::model::{Model, Timestamp};
use crate::solver::task::Task;

/// The work of a group's first search. Each further one gets more.
const FIRST_EFFORT: u64 = 20_000;

#[derive(Default)]
struct Group {
    /// Empty once it has been merged into another.
    trains: Vec<usize>,
    bound: i64,
    /// The bounds of the two groups that it was made of.
    parts: Vec<Floor>,
    /// The cheapest plan that is known for it alone, with its cost.
    plan: Option<(i64, Vec<Path>)>,
    /// The work that its next search gets, or that made its bound its optimum.
    effort: u64,
}

impl Group {
    fn cost_in(&self, timeline: &Timeline<'_>) -> i64 {
        self.trains.iter().map(|&train| timeline.costs[train]).sum()
    }

    fn is_solved(&self) -> bool {
        self.plan.as_ref().is_some_and(|(cost, _)| *cost == self.bound)
    }
}

pub struct Groups<'a> {
    task: &'a Task<'a>,
    model: &'a Model,
    all: Vec<Group>,
    group_of: Vec<usize>,
}

impl<'a> Groups<'a> {
    /// From a lower bound on each train's cost.
    pub fn new(task: &'a Task<'a>, model: &'a Model, alone: &[i64]) -> Self {
        let group = |(train, &bound)| Group { trains: vec![train], bound, effort: FIRST_EFFORT, ..Group::default() };
        Self { task, model, all: alone.iter().enumerate().map(group).collect(), group_of: (0..alone.len()).collect() }
    }

    /// Raises the bound for about this much work. A group's plan that fits among the others improves the incumbent.
    pub fn tighten(&mut self, incumbent: &Incumbent<'_>, work: u64) {
        let (mut timeline, mut left) = (incumbent.timeline(), work);
        while left > 0 && !self.task.must_stop() && !incumbent.is_optimal() {
            let open = (0..self.all.len()).filter(|&index| self.all[index].bound < self.all[index].cost_in(&timeline));
            let Some(index) = open.min_by_key(|&index| (self.all[index].effort, self.all[index].trains.len())) else {
                break;
            };
            let share = self.all[index].cost_in(&timeline);
            let searched = if self.all[index].is_solved() { 0 } else { self.search(index, share) };
            left = left.saturating_sub(searched + self.all.len() as u64);
            incumbent.prove(self.all.iter().map(|group| group.bound).sum());

            let group = &self.all[index];
            let Some((_, paths)) = group.plan.as_ref().filter(|(cost, _)| *cost < share) else { continue };
            match self.most_in_the_way(index, paths, &timeline) {
                // Merging waits for the group's next turn, by when the groups around it may have been solved.
                Some(other) if searched == 0 => self.merge(index, other),
                Some(_) => {}
                None => {
                    let mut all = timeline.paths();
                    group.trains.iter().zip(paths).for_each(|(&train, path)| all[train].clone_from(path));
                    timeline = Timeline::of(self.model, &all);
                    incumbent.offer(&timeline);
                }
            }
        }
    }

    /// Looks for the group's optimum, which is at most `share`. Returns the work.
    fn search(&mut self, index: usize, share: i64) -> u64 {
        let (group, whole) = (&mut self.all[index], self.model);
        let model = whole.of_trains(&group.trains);
        let Ok(mut exact) = Exact::new(self.task, &model) else { return group.effort };
        exact.floors.clone_from(&group.parts);
        let upper = group.plan.as_ref().map_or(share, |(cost, _)| share.min(*cost));
        let (bound, found) = exact.bound_between(group.bound, upper, group.effort);
        if let Some((cost, paths)) = found {
            let in_whole = |(train, path): (usize, Path)| {
                let (from, to) = (*model.entry(train), *whole.entry(group.trains[train]));
                path.into_iter().map(|(op, start)| (op - from + to, start)).collect()
            };
            group.plan = Some((cost, paths.into_iter().enumerate().map(in_whole).collect()));
        }
        group.bound = bound;
        let is_done = bound >= share || group.is_solved();
        group.effort = if is_done { exact.work().max(FIRST_EFFORT) } else { group.effort.saturating_mul(3) };
        exact.work() + model.ops.len() as u64
    }

    /// The group whose runs in the incumbent overlap longest with some paths of another, for its size.
    fn most_in_the_way(&self, index: usize, paths: &[Path], timeline: &Timeline<'_>) -> Option<usize> {
        let (mut overlaps, mut visits) = (FxHashMap::<usize, i64>::default(), Vec::new());
        for path in paths {
            let route: Vec<_> = path.iter().map(|&(op, _)| op).collect();
            let start = |op| route.binary_search(&op).map_or(Timestamp::NEVER, |position| path[position].1);
            self.model.visits_along(&route, &mut visits);
            for visit in &visits {
                let (taken, released) = (start(visit.take), start(visit.free).after(visit.release));
                let started =
                    &timeline.queues[visit.resource][..timeline.started_by(visit.resource, released.before())];
                let stays = started.iter().rev().filter_map(|&id| timeline.stay(id));
                let others = stays.filter(|stay| self.group_of[stay.train as usize] != index);
                for stay in others
                    .take_while(|stay| timeline.freed(stay).second() + self.model.longest_release >= taken.second())
                    .filter(|stay| timeline.released(stay) > taken)
                {
                    let overlap =
                        timeline.released(stay).min(released).second() - timeline.taken(stay).max(taken).second();
                    let longest = overlaps.entry(self.group_of[stay.train as usize]).or_default();
                    *longest = (*longest).max(overlap + 1);
                }
            }
        }
        let worth = |&(other, overlap): &(usize, i64)| (100 * overlap / self.all[other].trains.len() as i64, other);
        overlaps.into_iter().max_by_key(worth).map(|(other, _)| other)
    }

    fn merge(&mut self, index: usize, other: usize) {
        let [own, other] = [index, other].map(|index| std::mem::take(&mut self.all[index]));
        other.trains.iter().for_each(|&train| self.group_of[train] = index);
        let (first, all) = (own.trains.len(), own.trains.len() + other.trains.len());
        self.all[index] = Group {
            parts: vec![Floor { trains: 0..first, cost: own.bound }, Floor { trains: first..all, cost: other.bound }],
            trains: [own.trains, other.trains].concat(),
            bound: own.bound + other.bound,
            plan: None,
            effort: own.effort.max(other.effort).saturating_mul(2),
        };
    }
}
