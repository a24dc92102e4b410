//! Time in the solver, which also orders the events of one second.

use crate::dispatch::Seconds;

/// A second, and a place among that second's events.
///
/// Every precedence leads to a strictly later timestamp. So sorting by timestamp gives a valid order of
/// events, and two trains that would swap places form a cycle like any other deadlock.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timestamp(i64);

impl Timestamp {
    const TICK_BITS: u32 = 20;
    /// Earlier than any operation.
    pub const BEFORE: Self = Self(-1);
    /// No operation starts after this.
    pub const LATEST: Self = Self::at(1 << 40);
    pub const NEVER: Self = Self::at(1 << 41);

    pub const fn at(second: Seconds) -> Self {
        Self(second << Self::TICK_BITS)
    }

    pub const fn end_of(second: Seconds) -> Self {
        Self(Self::at(second + 1).0 - 1)
    }

    pub const fn second(self) -> Seconds {
        self.0 >> Self::TICK_BITS
    }

    pub const fn before(self) -> Self {
        Self(self.0 - 1)
    }

    /// The first timestamp that is both later than this one, and at least `wait` seconds on.
    pub const fn after(self, wait: Seconds) -> Self {
        if wait == 0 { Self(self.0 + 1) } else { Self::at(self.second() + wait) }
    }
}
