//! Why a plan cannot be driven, and what to ask of a method so that its next can be.

use crate::dispatch::Problem;
use crate::railway::Seconds;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Undrivable {
    #[error("{0}.")]
    Stall(String),
    /// A train really lets go of a resource too late for a closure or a pinned train.
    #[error("Once {name} has to accelerate and brake, it no longer gets clear in time for a closure or a pin.")]
    Release { name: String, train: usize, resource: usize, needed: Seconds },
    /// A train really takes too long to get to an event that is pinned.
    #[error("Once {name} has to accelerate and brake, it no longer keeps its pinned time.")]
    Duration { name: String, train: usize, operation: usize, needed: Seconds },
    #[error("The trains' speed curves do not settle, which is a fault in Stairway.")]
    Unsettled,
}

impl Undrivable {
    /// Adds the time that was lacking to a copy of the problem. Its plans are still plans of the problem itself.
    /// Returns false if no time would help.
    pub fn add_margin(&self, problem: &mut Problem) -> bool {
        let lengthen = |seconds: &mut Seconds, needed: Seconds| *seconds = needed.max(*seconds + 1);
        match *self {
            Self::Release { train, resource, needed, .. } => {
                let operations = &mut problem.trains[train].operations;
                let holds = |op: &crate::dispatch::Operation| op.uses.iter().any(|held| held.resource == resource);
                for op in 0..operations.len() {
                    if operations[op].successors.iter().any(|&next| !holds(&operations[next as usize])) {
                        let own = operations[op].uses.iter_mut().filter(|held| held.resource == resource);
                        own.for_each(|held| lengthen(&mut held.release, needed));
                    }
                }
            }
            Self::Duration { train, operation, needed, .. } => {
                lengthen(&mut problem.trains[train].operations[operation].min_duration, needed);
            }
            Self::Stall(_) | Self::Unsettled => return false,
        }
        true
    }
}
