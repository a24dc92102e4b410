//! The times at which one train pays least, for its delay and for the seconds that it uses.

use std::ops::Range;

use super::passages::Point;
use super::tariff::{LONGEST, SCALE, Tariff};
use crate::dispatch::Seconds;
use crate::solver::model::Model;

pub struct Journey {
    pub points: Vec<Point>,
    /// When it passes each.
    pub starts: Vec<Seconds>,
}

impl Journey {
    pub fn new(points: Vec<Point>) -> Self {
        Self { starts: points.iter().map(|point| point.earliest).collect(), points }
    }

    /// Finds the cheapest starts, and returns what they cost. For each point, `table` is left with a row: the least
    /// that passing it by each second costs.
    pub fn retime(&mut self, model: &Model, tariffs: &[Tariff], table: &mut Vec<i64>) -> i64 {
        let paid = |(point, &start): (&Point, &Seconds)| {
            let prices = point.passages.iter().map(|passage| tariffs[passage.resource].price(start, passage.length));
            point.cost(model, start) * SCALE + prices.sum::<i64>()
        };
        let known: i64 = self.points.iter().zip(&self.starts).map(paid).sum();
        let (mut rows, mut left) = (Vec::<Range<usize>>::new(), known);
        table.clear();
        for (position, point) in self.points.iter().enumerate() {
            let row = table.len()..table.len() + 1 + longest_delay(model, &self.points[position..], left) as usize;
            left -= point.cost(model, point.earliest) * SCALE;
            let last = table.last().copied().unwrap_or(0);
            if let Some(before) = rows.last() {
                let spare = point.earliest - self.points[position - 1].earliest - point.after;
                let from = (before.start + spare as usize).min(before.end);
                table.extend_from_within(from..(from + row.len()).min(before.end));
            }
            table.resize(row.end, last);
            charge(model, tariffs, point, &mut table[row.clone()]);
            rows.push(row);
        }
        let Some(&least) = table.last().filter(|&&least| least < known) else { return known };
        let mut latest = Seconds::MAX;
        for ((point, row), start) in self.points.iter().zip(rows).zip(&mut self.starts).rev() {
            let cells = &table[row];
            let best = cells[((latest - point.earliest) as usize).min(cells.len() - 1)];
            *start = point.earliest + cells.partition_point(|&cell| cell > best) as Seconds;
            latest = *start - point.after;
        }
        least
    }
}

/// The most that the first of some points can be put off, before their delay alone costs as much as `limit`.
/// More than `LONGEST` never gains, since the seconds are free by then.
fn longest_delay(model: &Model, points: &[Point], limit: i64) -> Seconds {
    let cost_with = |delay: Seconds| {
        let mut start = points[0].earliest + delay - points[0].after;
        let cost = |point: &Point| {
            start = point.earliest.max(start + point.after);
            point.cost(model, start)
        };
        points.iter().map(cost).sum::<i64>().saturating_mul(SCALE)
    };
    let (mut low, mut high) = (0, LONGEST);
    while low < high {
        let middle = (low + high + 1) / 2;
        if cost_with(middle) < limit { low = middle } else { high = middle - 1 }
    }
    low
}

/// Adds what a point costs at each second from its earliest, and then lets the train have passed it sooner.
fn charge(model: &Model, tariffs: &[Tariff], point: &Point, cells: &mut [i64]) {
    match point.paying[..] {
        [] => {}
        [op] => {
            for cost in model.costs(op) {
                let first = cost.threshold.max(point.earliest);
                let mut value = cost.at(first) * SCALE;
                for cell in cells.iter_mut().skip((first - point.earliest) as usize) {
                    *cell += value;
                    value += cost.coeff * SCALE;
                }
            }
        }
        _ => cells.iter_mut().zip(point.earliest..).for_each(|(cell, start)| *cell += point.cost(model, start) * SCALE),
    }
    for passage in &point.passages {
        let [from, to] = [0, passage.length].map(|after| tariffs[passage.resource].remaining(point.earliest + after));
        cells.iter_mut().zip(from).for_each(|(cell, price)| *cell += price);
        cells.iter_mut().zip(to).for_each(|(cell, price)| *cell -= price);
    }
    let mut least = i64::MAX;
    for cell in cells {
        least = least.min(*cell);
        *cell = least;
    }
}
