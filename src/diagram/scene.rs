//! Shapes in points on a screen or a page, and what each stands for.

use ecolor::Color32;
use emath::{Pos2, Rect, Vec2, pos2, vec2};

use super::{Label, Projection};
use crate::railway::{Heading, Moment, PointId, SectionId, TrackId, TrainId};

/// How near the pointer must be to a line or a handle.
const REACH: f32 = 6.0;

#[derive(Clone, Debug, PartialEq)]
pub struct Scene {
    pub rect: Rect,
    pub background: Color32,
    /// From the bottom up.
    pub layers: Vec<Layer>,
    /// That of the last chart with axes.
    pub plot: Option<Projection>,
    /// What a reader of the picture would miss.
    pub warnings: Vec<String>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Layer {
    pub clip: Rect,
    pub items: Vec<Item>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    pub shape: Shape,
    pub target: Option<Target>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// Either colour may be transparent. The edge is a hairline.
    Box {
        rect: Rect,
        fill: Color32,
        edge: Color32,
    },
    Line {
        points: Vec<Pos2>,
        pen: Pen,
    },
    /// Convex.
    Polygon {
        points: Vec<Pos2>,
        fill: Color32,
        pen: Pen,
    },
    /// All that a line passes over as it is moved.
    Sweep {
        points: Vec<Pos2>,
        by: Vec2,
        fill: Color32,
    },
    Text(Box<Label>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub width: f32,
    pub colour: Color32,
    /// The lengths of a dash, a gap, a second dash and a second gap.
    pub dash: Option<[u8; 4]>,
}

/// What the pointer can pick. Indices are into the lists of the survey or the scenario drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Handle(TrainId, Moment),
    Deadlock(usize),
    Conflict(usize),
    Path(TrainId),
    /// A train at a station's track, in one of its stretches.
    Visit {
        train: TrainId,
        stretch: usize,
    },
    Now,
    Disruption(usize, Grip),
    /// One of the steps of a working's stairway.
    Step {
        working: usize,
        step: usize,
    },
    Block(TrackId, usize),
    /// One whose blocks are too short in the picture to be told apart.
    Track(TrackId),
    /// One of a track's signals, by its position among them.
    Signal(TrackId, usize),
    /// The signal at which trains of this heading leave a track.
    Exit(TrackId, Heading),
    /// A switch or a diamond, by its position among the point's crossings.
    Crossing(PointId, usize),
    Point(PointId),
    Section(SectionId),
    /// One of a bare problem's holds.
    Hold(usize),
}

/// The part of a disruption by which it is dragged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Grip {
    Whole,
    Start,
    End,
}

impl Target {
    /// Small things are picked before the large ones that they lie on.
    fn rank(self) -> u8 {
        match self {
            Self::Handle(..) => 0,
            Self::Deadlock(_) | Self::Conflict(_) => 1,
            Self::Path(_) | Self::Visit { .. } => 2,
            Self::Now | Self::Disruption(_, Grip::Start | Grip::End) => 3,
            Self::Disruption(..) => 4,
            Self::Signal(..) | Self::Exit(..) | Self::Crossing(..) => 5,
            Self::Step { .. } | Self::Block(..) | Self::Track(_) | Self::Hold(_) => 6,
            Self::Point(_) | Self::Section(_) => 7,
        }
    }
}

impl Pen {
    pub const NONE: Self = Self::solid(0.0, Color32::TRANSPARENT);

    pub const fn solid(width: f32, colour: Color32) -> Self {
        Self { width, colour, dash: None }
    }

    pub const fn dashed(width: f32, colour: Color32, dash: f32) -> Self {
        Self { width, colour, dash: Some([dash as u8; 4]) }
    }
}

impl Shape {
    pub fn fill(rect: Rect, fill: Color32) -> Self {
        Self::Box { rect, fill, edge: Color32::TRANSPARENT }
    }

    pub fn line(points: impl Into<Vec<Pos2>>, pen: Pen) -> Self {
        Self::Line { points: points.into(), pen }
    }

    /// A regular polygon that stands on a corner, or on a side if it has eight.
    pub fn regular(centre: Pos2, radius: f32, corners: u8, fill: Color32, pen: Pen) -> Self {
        let turn = std::f32::consts::TAU / f32::from(corners);
        let first = if corners == 8 { turn / 2.0 } else { -std::f32::consts::FRAC_PI_2 };
        let points = (0..corners).map(|corner| centre + radius * Vec2::angled(first + turn * f32::from(corner)));
        Self::Polygon { points: points.collect(), fill, pen }
    }

    pub fn dot(centre: Pos2, radius: f32, fill: Color32, pen: Pen) -> Self {
        Self::regular(centre, radius, 16, fill, pen)
    }

    pub fn bounds(&self) -> Rect {
        match self {
            Self::Box { rect, .. } => *rect,
            Self::Line { points, .. } | Self::Polygon { points, .. } => Rect::from_points(points),
            Self::Sweep { points, by, .. } => Rect::from_points(points).union(Rect::from_points(points).translate(*by)),
            Self::Text(label) => Rect::from_points(&label.corners()),
        }
    }

    /// How far a position is from it, if that is near enough to pick it.
    fn distance(&self, to: Pos2) -> Option<f32> {
        let (distance, reach) = match self {
            Self::Line { points, .. } => {
                (points.windows(2).map(|ends| segment_distance(ends[0], ends[1], to)).fold(f32::MAX, f32::min), REACH)
            }
            Self::Polygon { .. } => (self.bounds().center().distance(to), self.bounds().width() / 2.0 + 2.0),
            Self::Box { .. } | Self::Sweep { .. } | Self::Text(_) => (self.bounds().distance_to_pos(to), 1.0),
        };
        (distance <= reach).then_some(distance)
    }
}

fn segment_distance(from: Pos2, to: Pos2, point: Pos2) -> f32 {
    let along = (point - from).dot(to - from) / (to - from).length_sq().max(f32::EPSILON);
    from.lerp(to, along.clamp(0.0, 1.0)).distance(point)
}

impl From<Label> for Shape {
    fn from(label: Label) -> Self {
        Self::Text(Box::new(label))
    }
}

impl Scene {
    pub fn new(rect: Rect, background: Color32) -> Self {
        Self {
            rect,
            background,
            layers: vec![Layer { clip: rect, items: Vec::new() }],
            plot: None,
            warnings: Vec::new(),
        }
    }

    /// Clips all that is added from here on.
    pub fn clip(&mut self, clip: Rect) {
        self.layers.push(Layer { clip, items: Vec::new() });
    }

    pub fn add(&mut self, shape: impl Into<Shape>) {
        self.push(Item { shape: shape.into(), target: None });
    }

    pub fn add_for(&mut self, target: Target, shape: impl Into<Shape>) {
        self.push(Item { shape: shape.into(), target: Some(target) });
    }

    fn push(&mut self, item: Item) {
        if let Some(layer) = self.layers.last_mut() {
            layer.items.push(item);
        }
    }

    /// Puts a label on a patch of the background, so that it can be read over lines.
    pub fn caption(&mut self, label: Label) {
        let fill = self.background.gamma_multiply(0.85);
        self.add(Shape::Polygon { points: label.corners().into(), fill, pen: Pen::NONE });
        self.add(label);
    }

    /// Fills a rectangle with diagonal lines.
    pub fn hatch(&mut self, rect: Rect, spacing: f32, pen: Pen) {
        let rect = rect.intersect(self.layers.last().map_or(self.rect, |layer| layer.clip));
        if !rect.is_positive() {
            return;
        }
        let first = ((rect.left() + rect.top()) / spacing).ceil() as i32;
        let last = ((rect.right() + rect.bottom()) / spacing).floor() as i32;
        for sum in (first..=last).map(|line| line as f32 * spacing) {
            let ends = [(sum - rect.bottom()).max(rect.left()), (sum - rect.top()).min(rect.right())];
            self.add(Shape::line(ends.map(|x| pos2(x, sum - x)), pen));
        }
    }

    pub fn arrow(&mut self, from: Pos2, to: Pos2, pen: Pen) {
        let back = (from - to).normalized() * (5.0 + 2.0 * pen.width);
        let side = vec2(back.y, -back.x) * 0.45;
        self.add(Shape::line([from, to + back / 2.0], pen));
        self.add(Shape::Polygon {
            points: vec![to, to + back + side, to + back - side],
            fill: pen.colour,
            pen: Pen::NONE,
        });
    }

    pub fn items(&self) -> impl Iterator<Item = &Item> {
        self.layers.iter().flat_map(|layer| &layer.items)
    }

    pub fn labels(&self) -> impl Iterator<Item = &Label> {
        self.items().filter_map(|item| if let Shape::Text(label) = &item.shape { Some(&**label) } else { None })
    }

    /// The whole of a text that has been cut, if one is at this position.
    pub fn uncut_text_at(&self, at: Pos2) -> Option<&str> {
        self.labels()
            .find_map(|label| label.uncut.as_deref().filter(|_| Rect::from_points(&label.corners()).contains(at)))
    }

    #[cfg(test)]
    pub fn shapes_of(&self, target: Target) -> impl Iterator<Item = &Shape> {
        self.items().filter(move |item| item.target == Some(target)).map(|item| &item.shape)
    }

    /// The nearest target of the best rank. Of equals, the one on top.
    pub fn pick(&self, at: Pos2) -> Option<Target> {
        self.pick_among(at, |_| true)
    }

    /// Looks through the marks of problems, which lie on the very paths that one wants to move.
    pub fn pick_to_drag(&self, at: Pos2) -> Option<Target> {
        self.pick_among(at, |target| !matches!(target, Target::Conflict(_) | Target::Deadlock(_)))
    }

    /// The point whose mark or name is nearest, within a generous reach.
    pub fn pick_point(&self, at: Pos2) -> Option<PointId> {
        let near = self.items().filter_map(|item| match item.target {
            Some(Target::Point(point) | Target::Section(SectionId::At(point))) => {
                Some((point, item.shape.bounds().distance_to_pos(at)))
            }
            _ => None,
        });
        near.filter(|&(_, distance)| distance <= 2.0 * REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(point, _)| point)
    }

    fn pick_among(&self, at: Pos2, is_wanted: impl Fn(&Target) -> bool) -> Option<Target> {
        let items = self.layers.iter().filter(|layer| layer.clip.contains(at)).flat_map(|layer| &layer.items);
        let near = items.rev().filter_map(|item| Some((item.target.filter(&is_wanted)?, item.shape.distance(at)?)));
        near.min_by(|a, b| a.0.rank().cmp(&b.0.rank()).then(a.1.total_cmp(&b.1))).map(|(target, _)| target)
    }
}
