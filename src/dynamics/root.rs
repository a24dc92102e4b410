//! Finds the least slowing that makes a train late enough.

/// A train may be this much later than it has to be.
const TOLERANCE: f64 = 0.04;
const MOST_TRIALS: usize = 30;

/// A value between two at which the rising `excess` is zero or just above, by the Illinois method.
/// None if it is below zero even at the second.
pub fn just_enough([low, high]: [f64; 2], mut excess: impl FnMut(f64) -> f64) -> Option<f64> {
    // It aims at the middle of what will do.
    let mut miss = |value| (value, excess(value) - TOLERANCE / 2.0);
    let mut high = Some(miss(high)).filter(|high| high.1 >= -TOLERANCE / 2.0)?;
    let mut low = miss(low);
    if low.1 >= -TOLERANCE / 2.0 || high.1 <= TOLERANCE / 2.0 {
        return Some(if low.1 >= -TOLERANCE / 2.0 { low.0 } else { high.0 });
    }
    let mut was_high = None;
    for _ in 0..MOST_TRIALS {
        let trial = miss(low.0 + (high.0 - low.0) * low.1 / (low.1 - high.1));
        if trial.1.abs() <= TOLERANCE / 2.0 {
            return Some(trial.0);
        }
        let is_high = trial.1 > 0.0;
        let (moved, kept) = if is_high { (&mut high, &mut low) } else { (&mut low, &mut high) };
        *moved = trial;
        if was_high.replace(is_high) == Some(is_high) {
            kept.1 /= 2.0;
        }
        if high.0 - low.0 < 1e-6 * high.0 {
            break;
        }
    }
    Some(high.0)
}
