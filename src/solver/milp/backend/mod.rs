//! Hands a programme to microlp, or to HiGHS with the feature `highs`.

#[cfg_attr(feature = "highs", path = "highs.rs")]
#[cfg_attr(not(feature = "highs"), path = "microlp.rs")]
mod library;

use std::fmt::Display;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use super::programme::Programme;
use crate::solver::outcome::Ending;
use crate::solver::task::Task;

const POLL: Duration = Duration::from_millis(5);
/// Three years, since the libraries overflow on a limit that stands for none.
const LONGEST: Duration = Duration::from_secs(100_000_000);

pub struct Solved {
    pub values: Vec<f64>,
    pub optimal: bool,
}

/// The library runs on a thread of its own, so that a stop is answered before the library notices it.
pub fn solve(task: &Task<'_>, programme: Programme) -> Result<Solved, Ending> {
    // The rest of the time is for turning an unproven solution into a plan.
    let (limit, cancel) = (task.time_left().min(LONGEST).mul_f64(0.9), task.settings.cancel.clone());
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(library::run(&programme, limit, &cancel)).ok());
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(Err(Ending::GaveUp(_))) | Err(RecvTimeoutError::Timeout) if task.must_stop() => {
                return Err(Ending::Stopped);
            }
            Ok(result) => return result,
            Err(RecvTimeoutError::Disconnected) => return Err(not_solved("its solver failed")),
            Err(RecvTimeoutError::Timeout) => {}
        }
    }
}

fn not_solved(cause: impl Display) -> Ending {
    Ending::GaveUp(format!("The programme was not solved: {cause}."))
}
