//! Lets two particular holds of a resource overlap, while each still excludes all others.
//!
//! The problem has only exclusive resources. So the resource is split into one copy for each
//! exempt hold, and every other operation takes all the copies. Two exempt holds that must still
//! exclude each other share one more resource. The cost is quadratic in a resource's exempt holds.

use std::collections::BTreeMap;

use smallvec::SmallVec;

use crate::dispatch::{Train, Use};

pub struct Exemption {
    pub resource: usize,
    /// Two of the problem's trains, each with the operations in which it is exempt.
    pub holds: [(usize, Vec<usize>); 2],
}

pub type Originals = BTreeMap<usize, usize>;

/// The resources that stand for one.
struct Split {
    copies: Vec<usize>,
    /// What an exempt operation of a train takes instead.
    exempt: BTreeMap<(usize, usize), Vec<usize>>,
}

/// Returns the resource that each new one is a copy of.
pub fn apply(trains: &mut [Train], names: &mut Vec<String>, exemptions: &[Exemption]) -> Originals {
    // By resource, and then by train and operation: the exemptions that cover it.
    let mut covered: BTreeMap<usize, BTreeMap<(usize, usize), Vec<usize>>> = BTreeMap::new();
    let overlaps = |(_, exemption): &(usize, &Exemption)| exemption.holds.iter().all(|(_, ops)| !ops.is_empty());
    for (number, Exemption { resource, holds }) in exemptions.iter().enumerate().filter(overlaps) {
        for (train, op) in holds.iter().flat_map(|(train, ops)| ops.iter().map(|&op| (*train, op))) {
            covered.entry(*resource).or_default().entry((train, op)).or_default().push(number);
        }
    }
    if covered.is_empty() {
        return Originals::new();
    }
    let splits: BTreeMap<_, _> =
        covered.iter().map(|(&resource, covered)| (resource, split(resource, covered, names))).collect();
    for (index, train) in trains.iter_mut().enumerate() {
        for (number, op) in train.operations.iter_mut().enumerate() {
            let mut uses = SmallVec::new();
            for &held in &op.uses {
                let split = splits.get(&held.resource);
                let instead = split.map(|split| split.exempt.get(&(index, number)).unwrap_or(&split.copies));
                let resources = instead.map_or(std::slice::from_ref(&held.resource), Vec::as_slice);
                uses.extend(resources.iter().map(|&resource| Use { resource, ..held }));
            }
            op.uses = uses;
        }
    }
    splits.iter().flat_map(|(&resource, split)| split.copies[1..].iter().map(move |&copy| (copy, resource))).collect()
}

fn split(resource: usize, covered: &BTreeMap<(usize, usize), Vec<usize>>, names: &mut Vec<String>) -> Split {
    let mut holds: Vec<_> = covered.iter().map(|(&(train, _), exemptions)| (train, exemptions)).collect();
    holds.sort_unstable();
    holds.dedup();
    let mut copies_made = 1;
    let mut copy = || {
        copies_made += 1;
        names.push(format!("{} ({copies_made})", names[resource]));
        names.len() - 1
    };
    let copies: Vec<_> = std::iter::once(resource).chain(holds[1..].iter().map(|_| copy())).collect();
    let mut own: Vec<_> = copies.iter().map(|&copy| vec![copy]).collect();
    for (first, (train, exemptions)) in holds.iter().enumerate() {
        for (second, (other, others)) in holds.iter().enumerate().skip(first + 1) {
            if train != other && !exemptions.iter().any(|exemption| others.contains(exemption)) {
                let shared = copy();
                own[first].push(shared);
                own[second].push(shared);
            }
        }
    }
    let of_operation = |(&(train, op), exemptions): (&(usize, usize), &Vec<usize>)| {
        Some(((train, op), own[holds.binary_search(&(train, exemptions)).ok()?].clone()))
    };
    Split { exempt: covered.iter().filter_map(of_operation).collect(), copies }
}
