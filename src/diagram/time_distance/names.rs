//! Trains' names along their paths, where they cross the fewest lines and no other label.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Vec2};

use crate::diagram::Label;
use crate::diagram::labels::{Placer, text_width};

/// The side of the squares in which lines are counted.
const CELL: f32 = 3.0;
/// How far apart along a path the places are that are tried.
const STRIDE: f32 = 16.0;
/// On a long path, they lie further apart, so that there are about this many.
const PLACES: usize = 16;

/// Where the plot has lines.
pub struct LineMap {
    area: Rect,
    columns: usize,
    cells: Vec<bool>,
}

impl LineMap {
    pub fn of<'a>(area: Rect, lines: impl Iterator<Item = &'a [Pos2]>) -> Self {
        let (columns, rows) = ((area.width() / CELL) as usize + 1, (area.height() / CELL) as usize + 1);
        let mut ink = Self { area, columns, cells: vec![false; columns * rows] };
        for line in lines {
            for point in points_along(line, CELL, area) {
                ink.cell(point).into_iter().for_each(|cell| ink.cells[cell] = true);
            }
        }
        ink
    }

    fn cell(&self, point: Pos2) -> Option<usize> {
        let offset = (point - self.area.min) / CELL;
        self.area.contains(point).then(|| offset.y as usize * self.columns + offset.x as usize)
    }

    /// How many of some spots across a text lie on a line.
    fn under(&self, foot: Pos2, along: Vec2, up: Vec2) -> usize {
        let spots =
            (-3..=3).flat_map(|step| [4.0, 7.0, 10.0].map(|height| foot + along * (step as f32 / 6.0) + up * height));
        spots.filter(|&spot| self.cell(spot).is_none_or(|cell| self.cells[cell])).count()
    }

    /// Of equally clear places, it takes the one nearest to where the train comes into view.
    pub fn name(&self, placer: &mut Placer, name: &str, colour: Color32, path: &[Vec<Pos2>]) -> Option<Label> {
        let (width, mut places) = (text_width(name, Label::SMALL), Vec::new());
        let span = (width / STRIDE).ceil().max(1.0) as usize;
        for part in path {
            let points: Vec<_> = points_along(part, STRIDE, self.area).collect();
            for stretch in points.windows(span + 1).step_by(points.len() / PLACES + 1) {
                let (from, to) = (stretch[0], stretch[span]);
                let (foot, way) = (from.lerp(to, 0.5), if to.x < from.x { from - to } else { to - from }.normalized());
                for (side, anchor) in [(1.0, Align2::CENTER_BOTTOM), (-1.0, Align2::CENTER_TOP)] {
                    let up = side * way.rot90();
                    places.push((self.under(foot, way * width, up), foot + up * 1.5, anchor, way.angle()));
                }
            }
        }
        places.sort_by_key(|&(crossed, ..)| crossed);
        let label = |&(_, at, anchor, angle): &(_, _, _, _)| {
            Label::new(name, at, anchor, colour).sized(Label::SMALL).turned(angle)
        };
        placer.place(places.iter().take(12).map(label))
    }
}

/// Points at even distances along a line, as far as they are in an area.
fn points_along(line: &[Pos2], stride: f32, area: Rect) -> impl Iterator<Item = Pos2> {
    let mut covered = 0.0;
    let along_segment = move |ends: &[Pos2]| {
        let (from, to, start) = (ends[0], ends[1], covered);
        let length = from.distance(to);
        covered += length;
        let steps = (start / stride).ceil() as u32..(covered / stride).ceil() as u32;
        let steps = if Rect::from_two_pos(from, to).intersects(area) { steps } else { 0..0 };
        steps.map(move |step| from.lerp(to, (step as f32 * stride - start) / length))
    };
    line.windows(2).flat_map(along_segment).filter(move |&point| area.contains(point))
}
