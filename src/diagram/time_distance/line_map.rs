//! Where a plot has lines, so that text can keep off them.

use emath::{Pos2, Rect};

/// A grid of small squares, each with whether a line runs through it.
pub struct LineMap {
    area: Rect,
    /// Squares to a point.
    scale: f32,
    columns: usize,
    squares: Vec<bool>,
}

impl LineMap {
    pub fn of<'a>(area: Rect, side: f32, lines: impl Iterator<Item = &'a [Pos2]>) -> Self {
        let (columns, rows) = ((area.width() / side) as usize + 2, (area.height() / side) as usize + 2);
        let mut map = Self { area, scale: 1.0 / side, columns, squares: vec![false; columns * rows] };
        for ends in lines.flat_map(|line| line.windows(2)) {
            map.squares_along(ends[0], ends[1]).for_each(|square| map.squares[square] = true);
        }
        map
    }

    /// The squares under the part of a segment that is in the area.
    fn squares_along(&self, from: Pos2, to: Pos2) -> impl Iterator<Item = usize> + use<> {
        let (way, mut shares) = (to - from, [0.0_f32, 1.0]);
        for axis in [0, 1] {
            let [a, b] = [self.area.min, self.area.max].map(|corner| (corner[axis] - from[axis]) / way[axis]);
            shares = [shares[0].max(a.min(b)), shares[1].min(a.max(b))];
        }
        let (start, way) =
            ((from + way * shares[0] - self.area.min) * self.scale, way * (shares[1] - shares[0]) * self.scale);
        // Steps shorter than a square leave no gap for another line to slip through.
        let steps = if shares[0] <= shares[1] { (way.x.abs() + way.y.abs()) as u32 + 1 } else { 0 };
        let (stride, columns, last) = (way / steps as f32, self.columns, self.squares.len() - 1);
        (0..steps).map(move |step| {
            let at = start + stride * step as f32;
            (at.y as u32 as usize * columns + at.x as u32 as usize).min(last)
        })
    }

    /// Whether no line runs through a rectangle. One that does must cross its edge. Two strokes along its middle catch
    /// a line that passes between the corners of two squares there.
    pub fn is_clear(&self, [a, b, c, d]: [Pos2; 4]) -> bool {
        let along = [0.0, 1.0, 0.35, 0.65].map(|share| [a.lerp(d, share), b.lerp(c, share)]);
        let mut strokes = along.into_iter().chain([[a, d], [b, c]]);
        !strokes.any(|[from, to]| self.squares_along(from, to).any(|square| self.squares[square]))
    }
}
