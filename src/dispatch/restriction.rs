//! A problem with only some of its operations, whose plans are plans of the whole.

use super::{Event, Plan, Problem, Seconds, Train};

pub struct Restricted {
    pub problem: Problem,
    /// For each train, the number that each of its operations has in the whole problem.
    originals: Vec<Vec<usize>>,
}

impl Problem {
    /// With the operations that are kept, as far as they lie on a whole route. Each train must keep one.
    pub fn restricted(&self, keeps: impl Fn(usize, usize) -> bool) -> Restricted {
        let originals: Vec<_> =
            self.trains.iter().enumerate().map(|(index, train)| train.on_whole_routes(|op| keeps(index, op))).collect();
        let restrict = |(train, kept): (&Train, &Vec<usize>)| {
            let mut operations: Vec<_> = kept.iter().map(|&op| train.operations[op].clone()).collect();
            for op in &mut operations {
                op.successors = (op.successors.iter())
                    .filter_map(|&next| kept.binary_search(&(next as usize)).ok())
                    .map(|next| next as u32)
                    .collect();
            }
            Train { name: train.name.clone(), operations }
        };
        let trains = self.trains.iter().zip(&originals).map(restrict).collect();
        Restricted {
            problem: Self { trains, resources: self.resources.clone(), sections: self.sections.clone() },
            originals,
        }
    }
}

impl Train {
    fn on_whole_routes(&self, keeps: impl Fn(usize) -> bool) -> Vec<usize> {
        let count = self.operations.len();
        let (mut gets_out, mut reached) = (vec![false; count], vec![false; count]);
        for (index, op) in self.operations.iter().enumerate().rev() {
            gets_out[index] =
                keeps(index) && (index + 1 == count || op.successors.iter().any(|&next| gets_out[next as usize]));
        }
        reached[0] = true;
        for (index, op) in self.operations.iter().enumerate() {
            if reached[index] {
                op.successors.iter().for_each(|&next| reached[next as usize] = gets_out[next as usize]);
            }
        }
        (0..count).filter(|&op| reached[op]).collect()
    }
}

impl Restricted {
    /// An operation's number in the whole problem.
    pub fn original(&self, train: usize, operation: usize) -> usize {
        self.originals[train][operation]
    }

    /// The same plan, for the whole problem.
    pub fn widen(&self, plan: &Plan) -> Plan {
        let widen = |event: &Event| Event { operation: self.original(event.train, event.operation), ..*event };
        Plan { events: plan.events.iter().map(widen).collect() }
    }

    /// Each train's operations and starts in the whole problem, for as long as they are kept.
    pub fn narrow(&self, starts: &[Vec<(usize, Seconds)>]) -> Vec<Vec<(usize, Seconds)>> {
        let narrow = |(starts, kept): (&Vec<(usize, Seconds)>, &Vec<usize>)| {
            starts.iter().map_while(|&(op, time)| Some((kept.binary_search(&op).ok()?, time))).collect()
        };
        starts.iter().zip(&self.originals).map(narrow).collect()
    }
}
