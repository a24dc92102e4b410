//! A line of the drawing, measured along itself, and the parts of it that are on the screen.

use emath::{Pos2, Rect};

use crate::diagram::{Camera, Projection, Span};
use crate::inference::track::MapIndex;
pub use crate::inference::track::geometry::distance;
use crate::inference::track::geometry::{self, towards};
use crate::railway::Xy;

/// Metres to the right and downwards.
pub type Position = [f64; 2];

/// A bend nearer than this to the last one is not drawn, in points.
const FINEST: f32 = 1.5;

/// It has at least one position. On a schematic, distances along it are those of the track, and not of the drawing.
#[derive(Clone, Debug)]
pub struct Polyline {
    line: geometry::Polyline,
    pub bounds: Camera,
}

pub fn position(at: Xy) -> Position {
    let [right, up] = at.metres();
    [right, -up]
}

pub fn union(a: Camera, b: Camera) -> Camera {
    Camera { time: a.time.union(b.time), distance: a.distance.union(b.distance) }
}

fn between(from: Position, to: Position, share: f64) -> Position {
    [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share)
}

impl Polyline {
    pub fn point(at: Position) -> Self {
        let bounds = Camera { time: Span::new(at[0], at[0]), distance: Span::new(at[1], at[1]) };
        Self { line: geometry::Polyline(vec![(0.0, at)]), bounds }
    }

    /// `None` for an empty shape.
    pub fn of(shape: &[Xy], index: &MapIndex) -> Option<Self> {
        let mut line = Self::point(position(*shape.first()?));
        index.measure(shape).0.into_iter().skip(1).for_each(|(along, [right, up])| line.push(along, [right, -up]));
        Some(line)
    }

    pub fn straight(from: Position, to: Position) -> Self {
        let mut line = Self::point(from);
        line.reach(to);
        line
    }

    fn push(&mut self, along: f64, at: Position) {
        if at != self.ends()[1] {
            self.line.0.push((along, at));
            self.bounds =
                union(self.bounds, Camera { time: Span::new(at[0], at[0]), distance: Span::new(at[1], at[1]) });
        }
    }

    /// Goes straight on to a position.
    pub fn reach(&mut self, at: Position) {
        self.push(self.length() + distance(self.ends()[1], at), at);
    }

    /// Goes on along another line, or against it. Returns the part that this makes.
    pub fn append(&mut self, other: &Self, is_reversed: bool) -> Span {
        self.reach(other.ends()[usize::from(is_reversed)]);
        let (start, bends) = (self.length(), other.line.0.iter());
        if is_reversed {
            bends.rev().for_each(|&(along, at)| self.push(start + other.length() - along, at));
        } else {
            bends.for_each(|&(along, at)| self.push(start + along, at));
        }
        Span::new(start, self.length())
    }

    pub fn length(&self) -> f64 {
        self.line.length()
    }

    /// How far it reaches across the drawing.
    pub fn size(&self) -> f64 {
        self.bounds.time.length().hypot(self.bounds.distance.length())
    }

    pub fn ends(&self) -> [Position; 2] {
        [self.line.0[0].1, self.line.0[self.line.0.len() - 1].1]
    }

    pub fn at(&self, along: f64) -> Position {
        self.line.position(along).unwrap_or_default()
    }

    /// The way in which it runs just before a place, or else just after. Zero if it has no length.
    pub fn way(&self, along: f64) -> [f64; 2] {
        towards(self.at(along - 1.0), self.at(along.max(1.0)))
    }

    /// How far along it the place nearest to a position is.
    pub fn nearest(&self, to: Position) -> f64 {
        self.line.nearest(to, [0.0, self.length()])
    }

    /// The runs of the part between two distances that are in view. Nothing is far outside it, since a dashed line
    /// costs by its length.
    pub fn visible(&self, part: Span, projection: &Projection) -> Vec<Vec<Pos2>> {
        let view =
            Camera { time: projection.camera.time.padded(0.02), distance: projection.camera.distance.padded(0.02) };
        let mut runs: Vec<Vec<Pos2>> = Vec::new();
        if !view.time.meets(self.bounds.time) || !view.distance.meets(self.bounds.distance) {
            return runs;
        }
        let first = self.line.0.partition_point(|&(own, _)| own <= part.from);
        let inner = self.line.0[first..].iter().take_while(|&&(own, _)| own < part.to).map(|&(_, at)| at);
        let (mut from, mut is_open) = (self.at(part.from), false);
        for to in inner.chain([self.at(part.to)]) {
            let clipped = clip(from, to, view);
            if let Some([enters, leaves]) = clipped {
                let [a, b] =
                    [enters, leaves].map(|share| between(from, to, share)).map(|[x, y]| projection.position(x, y));
                match runs.last_mut().filter(|_| is_open) {
                    Some(run) => {
                        run.truncate(
                            run.len()
                                - usize::from(Rect::from_points(&run[run.len() - 2..]).size().max_elem() < FINEST),
                        );
                        run.push(b);
                    }
                    None => runs.push(vec![a, b]),
                }
            }
            (from, is_open) = (to, clipped.is_some_and(|[_, leaves]| leaves == 1.0));
        }
        runs
    }

    pub fn whole(&self) -> Span {
        Span::new(0.0, self.length())
    }
}

/// The shares of a segment at which it enters and leaves the view, by Liang and Barsky's method.
fn clip(from: Position, to: Position, view: Camera) -> Option<[f64; 2]> {
    let [mut enters, mut leaves] = [0.0_f64, 1.0_f64];
    for (axis, span) in [view.time, view.distance].into_iter().enumerate() {
        let step = to[axis] - from[axis];
        if step != 0.0 {
            let inside = Span::new((span.from - from[axis]) / step, (span.to - from[axis]) / step);
            [enters, leaves] = [enters.max(inside.from), leaves.min(inside.to)];
        } else if !span.contains(from[axis]) {
            return None;
        }
    }
    (enters <= leaves).then_some([enters, leaves])
}
