//! The conflicts of a bare problem, which has no railway to survey.

use super::model::Model;
use crate::dispatch::{Problem, Seconds};

/// Two trains hold one resource at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clash {
    pub from: Seconds,
    pub to: Seconds,
    pub resource: usize,
    pub trains: [usize; 2],
}

/// With each train alone on its first route, as early as it can run. In the order of their starts.
pub fn clashes(problem: &Problem) -> Vec<Clash> {
    let model = Model::on_first_routes(problem);
    let second = |op: usize| model.ops[op].earliest.second();
    let mut holds: Vec<_> = model
        .visits()
        .iter()
        .flatten()
        .map(|visit| (visit.resource, second(visit.take), second(visit.free) + visit.release, visit.train))
        .collect();
    holds.sort_unstable();
    let mut clashes = Vec::new();
    for (position, &(resource, _, end, first)) in holds.iter().enumerate() {
        let overlapping = holds[position + 1..].iter().take_while(|later| later.0 == resource && later.1 < end);
        clashes.extend(overlapping.filter(|later| later.3 != first).map(|&(_, from, to, train)| Clash {
            from,
            to: to.min(end),
            resource,
            trains: [first, train],
        }));
    }
    clashes.sort_unstable();
    clashes
}
