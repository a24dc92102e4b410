//! The names along the distance axis. Where rows lie too close, their names move apart on leader lines.

use std::cmp::Reverse;
use std::f32::consts::FRAC_PI_2;

use emath::{Align2, Rect, Vec2};

use super::{Axes, Row, TRACKS_DEPTH, along, clock, in_margin};
use crate::diagram::labels::{Placer, text_width, wrap};
use crate::diagram::{Label, Orientation, Pen, Projection, Scene, Shape};

/// The height of a line of text, in ems.
const LEADING: f32 = 1.2;
/// How names along the top of the screen are turned. On paper they stand upright.
const SLANT: f32 = -0.6;
/// The sizes and numbers of columns that are tried on paper, the best first.
const SETTINGS: [(f32, usize); 8] = [(11.0, 1), (10.0, 1), (9.0, 1), (8.0, 1), (7.0, 1), (8.0, 2), (7.0, 2), (6.0, 2)];
/// The share of the axis that names may fill, so that they can stay near their rows.
const FULLEST: f32 = 0.92;

/// With no more rows than this, leader lines on the screen need little room.
const FEW: usize = 16;

/// How the names of some axes are set.
pub struct Names<'a> {
    axes: &'a Axes<'a>,
    size: f32,
    /// With two, the names take turns.
    columns: usize,
    /// A longer name is wrapped where all are named in full, and cut elsewhere.
    longest: f32,
    /// That of the widest name as it is set.
    width: f32,
}

impl<'a> Names<'a> {
    pub fn fit(axes: &'a Axes<'a>, rect: Rect) -> Self {
        let room = if axes.orientation == Orientation::TimeAcross { rect.size() } else { rect.size().yx() };
        let set = |(size, columns): (f32, usize)| {
            let longest = (room.x * 0.33).min(if axes.names_all { 200.0 } else { 170.0 }) / (columns as f32).sqrt();
            Self { axes, size, columns, longest, width: 0.0 }
        };
        let mut names = set((Label::SIZE, 1));
        if axes.names_all {
            let length = FULLEST * (room.y - 2.0 * clock::depth(axes.orientation)).max(1.0);
            let needed = |names: &Self| axes.rows.iter().map(|row| names.height(row)).sum::<f32>();
            names = SETTINGS.into_iter().map(set).find(|names| needed(names) <= length).unwrap_or_else(|| {
                let (size, columns) = SETTINGS[SETTINGS.len() - 1];
                set((size * length / needed(&set((size, columns))), columns))
            });
        }
        let widest = |row: &Row| match axes.names_all {
            true => names.lines(row).iter().map(|line| text_width(line, names.size)).fold(0.0, f32::max),
            false => text_width(&row.name, names.size).min(names.longest),
        };
        Self { width: axes.rows.iter().map(widest).fold(0.0, f32::max), ..names }
    }

    fn angle(&self) -> f32 {
        match self.axes.orientation {
            Orientation::TimeAcross => 0.0,
            Orientation::TimeDown if self.axes.names_all => -FRAC_PI_2,
            Orientation::TimeDown => SLANT,
        }
    }

    /// What a length of text takes outward from the plot, and along it.
    fn slope(&self) -> Vec2 {
        if self.angle() == SLANT { Vec2::angled(-SLANT).yx() } else { Vec2::X }
    }

    /// From the plot to the first column.
    fn start(&self) -> f32 {
        let tracks = if self.axes.tracks.is_empty() { 0.0 } else { TRACKS_DEPTH };
        tracks + if self.axes.names_all || self.axes.rows.len() > FEW { 24.0 } else { 12.0 }
    }

    fn kilometres_width(&self) -> f32 {
        let last = self.axes.rows.last().filter(|_| self.axes.has_kilometres());
        last.map_or(0.0, |row| text_width(&kilometres(row), self.size) + 3.0)
    }

    fn column_width(&self) -> f32 {
        self.kilometres_width() + self.width * self.slope().x + 6.0
    }

    /// All the room beside the plot.
    pub fn depth(&self) -> f32 {
        if self.width == 0.0 { TRACKS_DEPTH } else { self.start() + self.columns as f32 * self.column_width() }
    }

    /// How far a slanted name reaches past the end of the plot.
    pub fn overhang(&self) -> f32 {
        self.width * self.slope().y
    }

    fn lines(&self, row: &Row) -> Vec<String> {
        if self.axes.names_all { wrap(&row.name, self.size, self.longest) } else { vec![row.name.clone()] }
    }

    /// A name's share of the axis.
    fn height(&self, row: &Row) -> f32 {
        let lines = if self.axes.names_all { self.lines(row).len() } else { 1 };
        // In two columns a name lies between the leader lines of its neighbours.
        let turns = if self.columns == 1 || lines > 1 { 1.0 } else { 0.56 };
        // A name of several lines keeps apart from its neighbours.
        (lines as f32 + if lines > 1 { 0.4 } else { 0.0 }) * LEADING * self.size / self.slope().x * turns
    }

    fn label(&self, text: &str, row: &Row, projection: &Projection, out: f32, along: f32) -> Label {
        let palette = self.axes.palette;
        let anchor = if self.angle() == 0.0 { Align2::RIGHT_CENTER } else { Align2::LEFT_CENTER };
        let colour = if row.major { palette.ink } else { palette.faint_ink };
        let label =
            Label::new(text, in_margin(projection, out, along), anchor, colour).sized(self.size).turned(self.angle());
        if self.axes.names_all { label } else { label.within(self.longest) }
    }

    /// Returns which of the rows it has named.
    pub fn draw(self, scene: &mut Scene, rect: Rect, projection: &Projection, rows: &[&Row]) -> Vec<bool> {
        let length = projection.size().y;
        // A smaller size keeps names nearer to their rows.
        let fits = |names: &Self| {
            rows.iter().map(|row| names.height(row)).sum::<f32>() <= length * if names.size > 10.0 { 0.8 } else { 1.0 }
        };
        let smaller = [Label::SIZE, Label::SMALL, 10.0].map(|size| Self { size, ..self });
        if self.width == 0.0 {
            return vec![true; rows.len()];
        } else if self.axes.names_all {
            self.draw_all(scene, projection, rows);
        } else if let Some(names) = smaller.into_iter().find(fits) {
            names.draw_all(scene, projection, rows);
        } else {
            return self.draw_some(scene, rect, projection, rows);
        }
        vec![true; rows.len()]
    }

    fn draw_all(&self, scene: &mut Scene, projection: &Projection, rows: &[&Row]) {
        let palette = self.axes.palette;
        let wanted: Vec<_> = rows.iter().map(|row| (along(projection, row.at), self.height(row))).collect();
        for (index, (row, middle)) in rows.iter().zip(spread(&wanted, projection.size().y)).enumerate() {
            let (own, out) = (wanted[index].0, self.start() + (index % self.columns) as f32 * self.column_width());
            if (middle - own).abs() > 0.5 || self.axes.names_all {
                let edge = if self.axes.tracks.is_empty() { 1.0 } else { TRACKS_DEPTH - 3.0 };
                let bends = [(edge, own), (edge + 2.0, own), (self.start() - 4.0, middle), (out - 2.0, middle)];
                let leader = bends.map(|(out, along)| in_margin(projection, out, along));
                scene.add(Shape::line(leader, Pen::solid(0.6, palette.faint_ink.gamma_multiply(0.7))));
            }
            if self.axes.has_kilometres() {
                let label = self.label(&kilometres(row), row, projection, out, middle);
                scene.add(Label { colour: palette.faint_ink, ..label.sized(self.size * 0.85) });
            }
            let lines = self.lines(row);
            for (number, line) in lines.iter().enumerate() {
                let offset = (number as f32 - (lines.len() - 1) as f32 / 2.0) * LEADING * self.size;
                add(scene, row, self.label(line, row, projection, out + self.kilometres_width(), middle + offset));
            }
        }
        if self.size < SETTINGS[SETTINGS.len() - 1].0 {
            scene
                .warnings
                .push(format!("The names of {} stations are very small. Use larger paper, or turn it.", rows.len()));
        }
    }

    /// Names those that have room. The ends come first, since they say which way the chart runs.
    fn draw_some(&self, scene: &mut Scene, rect: Rect, projection: &Projection, rows: &[&Row]) -> Vec<bool> {
        let (mut placer, mut is_named) = (Placer::new(rect), vec![false; rows.len()]);
        let mut order: Vec<_> = (0..rows.len()).collect();
        order.sort_by_key(|&index| (index != 0 && index + 1 != rows.len(), Reverse(rows[index].importance)));
        for index in order {
            let row = rows[index];
            if let Some(label) =
                placer.place([self.label(&row.name, row, projection, self.start() - 6.0, along(projection, row.at))])
            {
                add(scene, row, label);
                is_named[index] = true;
            }
        }
        is_named
    }
}

fn kilometres(row: &Row) -> String {
    format!("{:.1}", row.at / 1000.0)
}

fn add(scene: &mut Scene, row: &Row, label: Label) {
    match row.target {
        Some(target) => scene.add_for(target, label),
        None => scene.add(label),
    }
}

/// The middles of items that want to be at ascending positions and have heights, such that none overlap, all lie
/// within a length, and the sum of their squared moves is least. This is isotonic regression, by pooling adjacent
/// violators, in linear time.
fn spread(items: &[(f32, f32)], length: f32) -> Vec<f32> {
    // With the heights before it taken out of each position, the items need only be in order.
    let (mut total, mut packed) = (0.0, Vec::new());
    let mut pools: Vec<(f32, usize)> = Vec::new();
    for &(wanted, height) in items {
        packed.push(total + height / 2.0);
        let (mut sum, mut count) = (wanted - total - height / 2.0, 1);
        while let Some(pool) = pools.pop_if(|&mut (own, members)| own / members as f32 > sum / count as f32) {
            (sum, count) = (sum + pool.0, count + pool.1);
        }
        pools.push((sum, count));
        total += height;
    }
    let shifts = pools.into_iter().flat_map(|(sum, count)| std::iter::repeat_n(sum / count as f32, count));
    shifts.zip(packed).map(|(shift, packed)| packed + shift.clamp(0.0, (length - total).max(0.0))).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn crowded_names_move_apart_evenly_and_stay_on_the_axis() {
        let items = [0.0, 1.0, 50.0, 52.0, 80.0].map(|at| (at, 10.0));
        assert_eq!(super::spread(&items, 100.0), [5.0, 15.0, 46.0, 56.0, 80.0]);
    }
}
