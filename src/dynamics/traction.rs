//! The forces on a train.

pub const GRAVITY: f64 = 9.80665;

#[derive(Clone, Debug, PartialEq)]
pub struct Traction {
    pub mass: f64,
    /// The mass, with what its rotating parts add.
    pub inertia: f64,
    pub length: f64,
    pub top_speed: f64,
    /// A constant deceleration, above zero.
    pub braking: f64,
    pub effort: Effort,
    /// Davis's formula: a constant, and the factors of the speed and of its square.
    pub resistance: [f64; 3],
}

/// The most force at the wheels.
#[derive(Clone, Debug, PartialEq)]
pub enum Effort {
    /// At ascending speeds, and level beyond its ends.
    Table(Vec<(f64, f64)>),
    /// Enough for this acceleration on the level, as far as this power in watts allows.
    Rated { acceleration: f64, power: f64 },
}

impl Traction {
    pub fn resistance_at(&self, speed: f64) -> f64 {
        let [constant, linear, square] = self.resistance;
        constant + speed * (linear + speed * square)
    }

    fn effort_at(&self, speed: f64) -> f64 {
        match &self.effort {
            Effort::Rated { acceleration, power } => {
                (self.inertia * acceleration + self.resistance_at(speed)).min(power / speed.max(f64::EPSILON))
            }
            Effort::Table(table) => interpolate(table, speed),
        }
    }

    /// What a rise of so many ‰ adds to the resistance.
    pub fn climbing(&self, per_mille: f64) -> f64 {
        self.mass * GRAVITY * per_mille / 1000.0
    }

    /// At full power.
    pub fn acceleration(&self, speed: f64, per_mille: f64) -> f64 {
        (self.effort_at(speed) - self.resistance_at(speed) - self.climbing(per_mille)) / self.inertia
    }
}

/// In a table of ascending keys, which is level beyond its ends.
pub fn interpolate(table: &[(f64, f64)], key: f64) -> f64 {
    let next = table.partition_point(|&(own, _)| own <= key);
    match (next.checked_sub(1).map(|before| table[before]), table.get(next)) {
        (Some((from, low)), Some((to, high))) => low + (high - low) * (key - from) / (to - from),
        (Some((_, value)), None) | (None, Some(&(_, value))) => value,
        (None, None) => 0.0,
    }
}
