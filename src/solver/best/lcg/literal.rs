//! Integer variables, and the bounds on them that clauses are made of.

use std::ops::{Neg, Not};

/// No variable's value is further from zero.
pub const INFINITY: i64 = 1 << 38;

/// An integer variable or its negative, so that an upper bound is a lower bound too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(u32);

/// That a variable is at least some value. A Boolean is a variable from 0 to 1.
///
/// Literals sort by variable, and then from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Literal(u64);

impl Var {
    const ZERO: Self = Self(0);

    pub(super) const fn numbered(number: usize) -> Self {
        Self(2 * number as u32)
    }

    /// The same for a variable and its negative.
    pub(super) const fn number(self) -> usize {
        self.0 as usize / 2
    }

    pub(super) const fn index(self) -> usize {
        self.0 as usize
    }

    pub fn at_least(self, value: i64) -> Literal {
        Literal::new(self, value.clamp(-INFINITY, INFINITY + 1))
    }

    pub fn at_most(self, value: i64) -> Literal {
        (-self).at_least(-value)
    }
}

impl Neg for Var {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl Literal {
    const VALUE_BITS: u32 = 40;
    const OFFSET: i64 = 1 << (Self::VALUE_BITS - 1);
    pub const TRUE: Self = Self::new(Var::ZERO, 0);
    pub const FALSE: Self = Self::new(Var(1), 1);

    const fn new(var: Var, value: i64) -> Self {
        Self((var.0 as u64) << Self::VALUE_BITS | (value + Self::OFFSET) as u64)
    }

    pub const fn var(self) -> Var {
        Var((self.0 >> Self::VALUE_BITS) as u32)
    }

    pub const fn value(self) -> i64 {
        (self.0 & ((1 << Self::VALUE_BITS) - 1)) as i64 - Self::OFFSET
    }
}

impl Not for Literal {
    type Output = Self;

    /// `x ≥ v` becomes `−x ≥ 1 − v`. Flipping the bits alone gives `−x ≥ −1 − v`.
    fn not(self) -> Self {
        Self((self.0 ^ ((2 << Self::VALUE_BITS) - 1)) + 2)
    }
}
