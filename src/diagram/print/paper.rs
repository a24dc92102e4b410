//! Sizes of paper.

use std::fmt;
use std::str::FromStr;

use emath::Vec2;

/// A scene's points are those of a screen.
pub const POINTS_PER_INCH: f32 = 96.0;
pub const POINTS_PER_MILLIMETRE: f32 = POINTS_PER_INCH / 25.4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Paper {
    name: &'static str,
    /// The long side, then the short one.
    millimetres: [u16; 2],
    portrait: bool,
}

impl Paper {
    pub const SIZES: [Self; 7] = [
        Self::new("A4", [297, 210]),
        Self::new("A3", [420, 297]),
        Self::new("A2", [594, 420]),
        Self::new("A1", [841, 594]),
        Self::new("A0", [1189, 841]),
        Self::new("Letter", [279, 216]),
        Self::new("Tabloid", [432, 279]),
    ];

    const fn new(name: &'static str, millimetres: [u16; 2]) -> Self {
        Self { name, millimetres, portrait: false }
    }

    pub fn turned(self, portrait: bool) -> Self {
        Self { portrait, ..self }
    }

    pub(super) fn size(self) -> Vec2 {
        let size = (Vec2::from(self.millimetres.map(f32::from)) * POINTS_PER_MILLIMETRE).round();
        if self.portrait { size.yx() } else { size }
    }
}

impl Default for Paper {
    fn default() -> Self {
        Self::SIZES[0]
    }
}

impl fmt::Display for Paper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Paper {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::SIZES.into_iter().find(|paper| paper.name.eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("the paper sizes are {}", Self::SIZES.map(|paper| paper.name).join(", ")))
    }
}
