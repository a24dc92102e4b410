//! From times and distances to positions, and back.

use emath::{Pos2, Rect, Vec2, pos2};
use serde::{Deserialize, Serialize};

use crate::railway::{Time, Window};

/// A stretch of seconds, metres or rows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    pub from: f64,
    pub to: f64,
}

/// What is in view.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Camera {
    pub time: Span,
    pub distance: Span,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Orientation {
    #[default]
    TimeAcross,
    TimeDown,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Projection {
    /// The plot, without its axes.
    pub rect: Rect,
    pub camera: Camera,
    pub orientation: Orientation,
}

impl Span {
    pub fn new(a: f64, b: f64) -> Self {
        Self { from: a.min(b), to: a.max(b) }
    }

    pub fn around(centre: f64, length: f64) -> Self {
        Self::new(centre - length / 2.0, centre + length / 2.0)
    }

    pub fn length(self) -> f64 {
        self.to - self.from
    }

    pub fn centre(self) -> f64 {
        self.at(0.5)
    }

    pub fn at(self, share: f64) -> f64 {
        self.from + share * self.length()
    }

    /// It multiplies, so that a loop over many values divides only once.
    #[inline]
    pub fn share(self, value: f64) -> f64 {
        (value - self.from) * self.length().max(f64::EPSILON).recip()
    }

    pub fn contains(self, value: f64) -> bool {
        (self.from..=self.to).contains(&value)
    }

    pub fn meets(self, other: Self) -> bool {
        self.from <= other.to && other.from <= self.to
    }

    pub fn union(self, other: Self) -> Self {
        Self { from: self.from.min(other.from), to: self.to.max(other.to) }
    }

    /// With the ends that are given, unless that leaves nothing.
    pub fn cut(self, from: Option<Time>, to: Option<Time>) -> Option<Self> {
        let or = |time: Option<Time>, own| time.map_or(own, |time| time.0 as f64);
        Some(Self { from: or(from, self.from), to: or(to, self.to) }).filter(|span| span.length() > 0.0)
    }

    /// Longer by this share of its length at each end.
    pub fn padded(self, share: f64) -> Self {
        Self { from: self.at(-share), to: self.at(1.0 + share) }
    }

    pub fn shifted(self, by: f64) -> Self {
        Self { from: self.from + by, to: self.to + by }
    }

    /// Magnified about a value that stays in place, to a length within limits.
    pub fn zoomed(self, factor: f64, about: f64, lengths: Self) -> Self {
        let length = (self.length() / factor).clamp(lengths.from, lengths.to);
        let from = about - self.share(about) * length;
        Self { from, to: from + length }
    }

    /// Moved as little as needed to lie within limits, which it takes if it is longer.
    pub fn kept_within(self, limits: Self) -> Self {
        if self.length() >= limits.length() {
            return limits;
        }
        self.shifted((limits.from - self.from).max(0.0) + (limits.to - self.to).min(0.0))
    }

    pub fn window(self) -> Window {
        Window { from: Time(self.from.floor() as i64), to: Time(self.to.ceil() as i64) }
    }
}

impl From<Window> for Span {
    fn from(window: Window) -> Self {
        Self { from: window.from.0 as f64, to: window.to.0 as f64 }
    }
}

impl Projection {
    /// Swaps between (time, distance) and (x, y).
    #[inline]
    pub fn orient(&self, pair: Vec2) -> Vec2 {
        if self.orientation == Orientation::TimeAcross { pair } else { pair.yx() }
    }

    /// The plot's size along time, and along distance.
    pub fn size(&self) -> Vec2 {
        self.orient(self.rect.size())
    }

    pub fn seconds_per_point(&self) -> f64 {
        self.camera.time.length() / f64::from(self.size().x.max(1.0))
    }

    pub fn metres_per_point(&self) -> f64 {
        self.camera.distance.length() / f64::from(self.size().y.max(1.0))
    }

    #[inline]
    pub fn at(&self, time: Time, distance: f64) -> Pos2 {
        self.position(time.0 as f64, distance)
    }

    #[inline]
    pub fn position(&self, seconds: f64, distance: f64) -> Pos2 {
        let shares = pos2(self.camera.time.share(seconds) as f32, self.camera.distance.share(distance) as f32);
        self.rect.min + self.orient(shares.to_vec2()) * self.rect.size()
    }

    /// Cut off a little outside the plot, so that nothing is huge.
    #[inline]
    pub fn area(&self, window: Window, distance: Span) -> Rect {
        let whole = Rect::from_two_pos(self.at(window.from, distance.from), self.at(window.to, distance.to));
        let near = self.rect.expand(8.0);
        Rect::from_min_max(near.clamp(whole.min), near.clamp(whole.max))
    }

    /// A line across the plot at one time.
    pub fn at_time(&self, time: Time) -> [Pos2; 2] {
        [self.at(time, self.camera.distance.from), self.at(time, self.camera.distance.to)]
    }

    /// A line along the plot at one distance.
    pub fn at_distance(&self, distance: f64) -> [Pos2; 2] {
        [self.position(self.camera.time.from, distance), self.position(self.camera.time.to, distance)]
    }

    /// The seconds and the distance at a position.
    pub fn locate(&self, position: Pos2) -> (f64, f64) {
        let shares = self.orient((position - self.rect.min) / self.rect.size());
        (self.camera.time.at(shares.x.into()), self.camera.distance.at(shares.y.into()))
    }

    pub fn window(&self) -> Window {
        self.camera.time.window()
    }

    pub fn shows(&self, window: Window, distance: Span) -> bool {
        self.camera.time.meets(window.into()) && self.camera.distance.meets(distance)
    }
}
