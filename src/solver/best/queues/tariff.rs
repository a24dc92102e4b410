//! The price of each second of one resource.

use crate::dispatch::Seconds;

/// Prices are whole numbers of this fraction of a unit of cost, so that the bound has no rounding error.
pub const SCALE: i64 = 1024;
/// The most seconds that have a price. Later ones are free.
pub const LONGEST: Seconds = 200_000;
/// With `LONGEST` and `SCALE`, it keeps sums within 64 bits.
const HIGHEST_PRICE: f32 = 1e7;

#[derive(Clone, Copy, Default)]
struct Second {
    price: f32,
    /// The price at the best bound so far.
    kept: f32,
    /// How many trains have used it in recent rounds, on average.
    load: f32,
}

pub struct Tariff {
    from: Seconds,
    seconds: Vec<Second>,
    /// For each second, the price of it and of all later ones. The last is zero.
    remaining: Vec<i64>,
}

impl Tariff {
    /// No train takes the resource before `from`.
    pub fn new(from: Seconds) -> Self {
        Self { from, seconds: Vec::new(), remaining: vec![0] }
    }

    pub fn seconds(&self) -> usize {
        self.seconds.len()
    }

    /// For each second from a time on, the price of it and of all later ones. Where this ends, they are free.
    pub fn remaining(&self, time: Seconds) -> &[i64] {
        self.remaining.get((time - self.from) as usize..).unwrap_or_default()
    }

    pub fn total(&self) -> i64 {
        self.remaining[0]
    }

    pub fn price(&self, start: Seconds, length: Seconds) -> i64 {
        let [from, to] = [start, start + length].map(|time| self.remaining(time).first().copied().unwrap_or(0));
        from - to
    }

    /// Makes room in the average load for a new round, which is to be this share of it.
    pub fn fade(&mut self, share: f32) {
        self.seconds.iter_mut().for_each(|second| second.load *= 1.0 - share);
    }

    pub fn load(&mut self, start: Seconds, length: Seconds, share: f32) {
        let [from, to] = [start, start + length].map(|time| (time - self.from).min(LONGEST) as usize);
        self.seconds.resize(to.max(self.seconds.len()), Second::default());
        self.seconds[from..to].iter_mut().for_each(|second| second.load += share);
    }

    pub fn keep_prices(&mut self) {
        self.seconds.iter_mut().for_each(|second| second.kept = second.price);
    }

    /// The sum of the squares of the loads' distances from one, wherever a price can follow them.
    pub fn imbalance(&self) -> f32 {
        let movable = self.seconds.iter().filter(|second| second.kept > 0.0 || second.load > 1.0);
        movable.map(|second| (second.load - 1.0).powi(2)).sum()
    }

    /// Moves from the kept prices, by this much for each train too many.
    pub fn reprice(&mut self, step: f32) {
        self.remaining.resize(self.seconds.len() + 1, 0);
        let mut sum = 0;
        for (second, remaining) in self.seconds.iter_mut().zip(&mut self.remaining).rev() {
            second.price = (second.kept + step * (second.load - 1.0)).clamp(0.0, HIGHEST_PRICE);
            sum += (second.price * SCALE as f32) as i64;
            *remaining = sum;
        }
    }
}
