//! The sequence with the least largest lateness on one resource, `1|r|L_max`.
//!
//! Invariant: a branch only tightens one job's window, and keeps every better sequence.
//! Cost: exponential at worst, and O(n log n) for each node.
//! Source: the branch and bound of Carlier (1982).

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::jobs::Jobs;
use crate::dispatch::Seconds;
use crate::solver::task::Task;

#[derive(Clone, Copy)]
struct Item {
    ready: Seconds,
    length: Seconds,
    due: Seconds,
}

pub fn sequence(task: &Task<'_>, jobs: &Jobs) -> Vec<usize> {
    solve(jobs.all.iter().map(|job| Item { ready: job.ready, length: job.hold, due: job.due }).collect(), || {
        task.must_stop()
    })
}

fn solve(original: Vec<Item>, must_stop: impl Fn() -> bool) -> Vec<usize> {
    let (mut least, mut best) = (Seconds::MAX, Vec::new());
    let mut open = vec![(Seconds::MIN, original.clone())];
    while let Some((bound, items)) = open.pop().filter(|_| best.is_empty() || !must_stop()) {
        if bound >= least {
            continue;
        }
        let order = schrage(&items);
        let lateness = latenesses(&original, &order).max().unwrap_or(0);
        if lateness < least {
            (least, best) = (lateness, order.clone());
        }
        let Some((culprit, block)) = critical_block(&items, &order) else { continue };
        // In any better sequence, the culprit goes before or after the whole block.
        let whole = merged(block.iter().map(|&job| items[job]));
        let own = items[culprit];
        for moved in [
            Item { due: own.due.min(whole.due - whole.length), ..own },
            Item { ready: own.ready.max(whole.ready + whole.length), ..own },
        ] {
            let least_of = |item: Item| item.ready + item.length - item.due;
            let mut child = items.clone();
            child[culprit] = moved;
            open.push((
                bound.max(least_of(whole)).max(least_of(moved)).max(least_of(merged([whole, moved].into_iter()))),
                child,
            ));
        }
    }
    best
}

/// Whenever the resource is free, the waiting item that is due first.
fn schrage(items: &[Item]) -> Vec<usize> {
    let mut coming: Vec<_> = (0..items.len()).collect();
    coming.sort_by_key(|&job| Reverse(items[job].ready));
    let (mut waiting, mut order, mut clock) = (BinaryHeap::new(), Vec::new(), Seconds::MIN);
    loop {
        if waiting.is_empty() {
            let Some(&next) = coming.last() else { return order };
            clock = clock.max(items[next].ready);
        }
        while let Some(job) = coming.pop_if(|job| items[*job].ready <= clock) {
            waiting.push(Reverse((items[job].due, items[job].ready, job)));
        }
        if let Some(Reverse((.., job))) = waiting.pop() {
            clock += items[job].length;
            order.push(job);
        }
    }
}

fn ends(items: &[Item], order: &[usize]) -> impl Iterator<Item = Seconds> {
    order.iter().scan(Seconds::MIN, |clock, &job| {
        *clock = items[job].ready.max(*clock) + items[job].length;
        Some(*clock)
    })
}

fn latenesses(items: &[Item], order: &[usize]) -> impl Iterator<Item = Seconds> {
    ends(items, order).zip(order).map(|(end, &job)| end - items[job].due)
}

/// In the unbroken run that ends with the latest item: the last one that is due later than that,
/// and those after it. Without one, the order is optimal.
fn critical_block<'a>(items: &[Item], order: &'a [usize]) -> Option<(usize, &'a [usize])> {
    let (last, _) = latenesses(items, order).enumerate().max_by_key(|&(_, lateness)| lateness)?;
    let ends: Vec<_> = ends(items, order).collect();
    let mut run = (0..last).rev().take_while(|&position| ends[position] >= items[order[position + 1]].ready);
    let culprit = run.find(|&position| items[order[position]].due > items[order[last]].due)?;
    Some((order[culprit], &order[culprit + 1..=last]))
}

fn merged(items: impl Iterator<Item = Item>) -> Item {
    let none = Item { ready: Seconds::MAX, length: 0, due: Seconds::MIN };
    items.fold(none, |all, item| Item {
        ready: all.ready.min(item.ready),
        length: all.length + item.length,
        due: all.due.max(item.due),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn least_by_enumeration(items: &[Item], order: &mut Vec<usize>) -> Seconds {
        let mut least = None;
        for job in 0..items.len() {
            if !order.contains(&job) {
                order.push(job);
                least = Some(least_by_enumeration(items, order).min(least.unwrap_or(Seconds::MAX)));
                order.pop();
            }
        }
        least.unwrap_or_else(|| latenesses(items, order).max().unwrap())
    }

    #[test]
    fn it_finds_the_least_largest_lateness_of_all_orders() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..300 {
            let items: Vec<_> =
                (0..6).map(|_| Item { ready: rng.i64(0..30), length: rng.i64(0..12), due: rng.i64(0..50) }).collect();
            let order = solve(items.clone(), || false);
            assert_eq!(latenesses(&items, &order).max(), Some(least_by_enumeration(&items, &mut Vec::new())));
        }
    }
}
