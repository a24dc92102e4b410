//! What varies along a section: its gradients, and the lower speed limits on its tracks.

use super::{Direction, Metres, Section};

/// In force from a position up to the next gradient. A section is level before its first.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Gradient {
    /// Measured as signals are.
    pub from: Metres,
    /// Rising, heading down.
    pub per_mille: f64,
}

/// A permanent speed limit, below its track's own. Where several overlap, the lowest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Restriction {
    /// Measured as signals are.
    pub from: Metres,
    pub to: Metres,
    /// In km/h.
    pub speed: u32,
    /// The trains that it binds.
    pub direction: Direction,
}

impl Gradient {
    /// Steeper than any rack railway.
    pub const STEEPEST: f64 = 500.0;

    /// Says what is wrong with the gradients of a section of this length.
    pub fn check(all: &[Self], length: Metres) -> Result<(), String> {
        if !all.iter().map(|gradient| gradient.from).chain([length]).is_sorted_by(|a, b| a < b) {
            return Err(format!("the gradients must start at ascending positions, short of {length} m"));
        }
        match all.iter().find(|gradient| !(-Self::STEEPEST..=Self::STEEPEST).contains(&gradient.per_mille)) {
            Some(Self { from, per_mille }) => {
                Err(format!("the gradient at {from} m is {per_mille} ‰, but may be at most {} ‰", Self::STEEPEST))
            }
            None => Ok(()),
        }
    }
}

impl Restriction {
    /// Says what is wrong with it, on a section of this length.
    pub fn check(self, length: Metres) -> Result<(), String> {
        let Self { from, to, speed, .. } = self;
        if from > to || to > length {
            return Err(format!("the restriction from {from} to {to} m must run forward, within {length} m"));
        }
        if speed == 0 { Err(format!("the restriction from {from} to {to} m needs a speed above zero")) } else { Ok(()) }
    }
}

impl Section {
    /// Moves the gradients and restrictions to new positions, once the length has changed.
    pub(in crate::railway) fn move_profiles(&mut self, moved: impl Fn(Metres) -> Metres) {
        self.gradients.iter_mut().for_each(|gradient| gradient.from = moved(gradient.from));
        self.gradients.retain(|gradient| gradient.from < self.length);
        // Of those that now start together, the last is the one in force.
        self.gradients.reverse();
        self.gradients.dedup_by_key(|gradient| gradient.from);
        self.gradients.reverse();
        for track in &mut self.tracks {
            track.restrictions.retain_mut(|own| {
                let had_length = own.from < own.to;
                (own.from, own.to) = (moved(own.from), moved(own.to));
                own.from < own.to || (!had_length && (1..self.length).contains(&own.from))
            });
        }
    }
}
