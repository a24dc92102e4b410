//! What a driver is told, beyond the speed limits.

use super::{KM_H, Metres};

/// Positions and seconds count from the last stop. All are whole numbers, so that a file keeps them exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Advice {
    /// The head keeps to a speed between two positions.
    Slow { from: Metres, to: Metres, speed: Speed },
    /// The train halts, and leaves no sooner than this.
    Halt { at: Metres, until: i64 },
    /// It is a fact that the train left here at this time, whatever its curve says.
    Passed { at: Metres, time: i64 },
}

/// In metres an hour, and above zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Speed(u32);

impl Speed {
    /// Rounded down, so that the train is never early.
    pub fn at_most(metres_a_second: f64) -> Self {
        Self(((metres_a_second * 3600.0) as u32).max(1))
    }

    pub fn from_km_h(km_h: f64) -> Self {
        Self(((km_h * 1000.0).round() as u32).max(1))
    }

    pub fn km_h(self) -> f64 {
        f64::from(self.0) / 1000.0
    }

    pub fn metres_a_second(self) -> f64 {
        self.km_h() / KM_H
    }
}

impl Advice {
    /// Where it starts and ends.
    pub fn extent(self) -> [Metres; 2] {
        match self {
            Self::Slow { from, to, .. } => [from, to],
            Self::Halt { at, .. } | Self::Passed { at, .. } => [at; 2],
        }
    }

    /// The highest speed that it allows there.
    pub(super) fn ceiling(self) -> f64 {
        match self {
            Self::Slow { speed, .. } => speed.metres_a_second(),
            Self::Halt { .. } => 0.0,
            Self::Passed { .. } => f64::INFINITY,
        }
    }
}
