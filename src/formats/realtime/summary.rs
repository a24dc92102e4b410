//! What became of a message's trip updates.

use std::fmt;

use crate::railway::Time;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Summary {
    pub now: Time,
    /// The updates of timetabled trains, cancelled ones included.
    pub matched: usize,
    pub cancelled: usize,
    pub added: usize,
    /// The ids of the others.
    pub unmatched: Vec<String>,
    /// A sentence for each kind of thing that was left out.
    pub skipped: Vec<String>,
}

impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { now, matched, cancelled, added, unmatched, .. } = self;
        write!(f, "At {now}, {matched} of {} trip updates match", matched + added + unmatched.len())?;
        for (count, what) in [(cancelled, "cancelled"), (added, "added")] {
            if *count > 0 {
                write!(f, "; {count} {} {what}", if *count == 1 { "is" } else { "are" })?;
            }
        }
        f.write_str(".")
    }
}
