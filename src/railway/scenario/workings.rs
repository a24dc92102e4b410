//! Workings: the chains of trains that one unit runs, joined by turn-rounds.

use index_vec::{IndexVec, index_vec};

use super::lapse::Reason;
use crate::railway::{Scenario, Train, TrainId};

/// For each running train, its working and its position in that.
pub(super) type Positions = IndexVec<TrainId, Option<(usize, usize)>>;

impl Scenario {
    /// The running trains, in chains joined by the turn-rounds that can hold. Each is in exactly one.
    pub fn workings(&self) -> Vec<Vec<TrainId>> {
        let onward = self.onward_trains();
        let mut formed = index_vec![false; self.trains.len()];
        onward.iter().flatten().flatten().for_each(|&id| formed[id] = true);
        let chain = |start| std::iter::successors(Some(start), |&id: &TrainId| onward[id]?.ok()).collect();
        self.running().filter(|&id| !formed[id]).map(chain).collect()
    }

    pub(super) fn positions(&self, workings: &[Vec<TrainId>]) -> Positions {
        let mut positions = index_vec![None; self.trains.len()];
        for (number, working) in workings.iter().enumerate() {
            working.iter().enumerate().for_each(|(position, &id)| positions[id] = Some((number, position)));
        }
        positions
    }

    /// For each train with a turn-round, the train that it forms, or why it cannot.
    pub(super) fn onward_trains(&self) -> IndexVec<TrainId, Option<Result<TrainId, Reason>>> {
        let mut formed_by = index_vec![None; self.trains.len()];
        let link = |(id, train): (TrainId, &std::sync::Arc<Train>)| {
            let onward = train.forms?.train;
            Some(match self.turn_round_obstacle(id, onward).or(formed_by[onward].map(Reason::AlreadyFormed)) {
                Some(reason) => Err(reason),
                None => {
                    formed_by[onward] = Some(id);
                    Ok(onward)
                }
            })
        };
        let mut links: IndexVec<TrainId, _> = self.trains.iter_enumerated().map(link).collect();

        // What no chain reaches lies on a ring, which is cut before its earliest train.
        let (mut starts, mut rest): (Vec<_>, Vec<_>) = self.trains.indices().partition(|&id| formed_by[id].is_none());
        rest.sort_by_key(|&id| self.trains[id].origin().departure);
        starts.append(&mut rest);
        let mut reached = index_vec![false; self.trains.len()];
        for start in starts {
            if let Some(last) = formed_by[start].filter(|_| !reached[start]) {
                links[last] = Some(Err(Reason::Ring));
            }
            let mut next = Some(start);
            while let Some(id) = next.filter(|&id| !std::mem::replace(&mut reached[id], true)) {
                next = links[id].and_then(Result::ok);
            }
        }
        links
    }

    fn turn_round_obstacle(&self, id: TrainId, onward_id: TrainId) -> Option<Reason> {
        let (train, onward) = (&self.trains[id], &self.trains[onward_id]);
        let left = onward.actual.as_ref().map(|run| run.departure()).filter(|&left| Some(left) <= self.now);
        let left_first = left.zip(train.actual.as_ref()).is_some_and(|(left, run)| left < run.arrival());
        (self.cancelled_among([id, onward_id]))
            .or((onward.origin().point != train.destination().point).then_some(Reason::StartsElsewhere(onward_id)))
            .or(left_first.then_some(Reason::Past))
    }

    pub(super) fn cancelled_among(&self, trains: [TrainId; 2]) -> Option<Reason> {
        trains.into_iter().find(|&id| self.trains[id].cancelled).map(Reason::Cancelled)
    }
}
