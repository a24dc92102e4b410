//! The room that text takes, and keeping labels off each other.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Rot2, Vec2, vec2};

#[derive(Clone, Debug, PartialEq)]
pub struct Label {
    pub text: String,
    pub at: Pos2,
    /// The part of the text that lies at `at`, and about which it turns.
    pub anchor: Align2,
    /// Clockwise, in radians.
    pub angle: f32,
    pub size: f32,
    pub colour: Color32,
}

impl Label {
    pub const SIZE: f32 = 12.0;
    pub const SMALL: f32 = 11.0;

    pub fn new(text: impl Into<String>, at: Pos2, anchor: Align2, colour: Color32) -> Self {
        Self { text: text.into(), at, anchor, angle: 0.0, size: Self::SIZE, colour }
    }

    /// Labels beside a position, on each side in turn.
    pub fn around(text: &str, at: Pos2, gap: f32, colour: Color32) -> [Self; 4] {
        [Align2::LEFT_BOTTOM, Align2::LEFT_TOP, Align2::RIGHT_BOTTOM, Align2::RIGHT_TOP]
            .map(|anchor| Self::new(text, at - gap * anchor.to_sign(), anchor, colour).sized(Self::SMALL))
    }

    pub fn sized(self, size: f32) -> Self {
        Self { size, ..self }
    }

    pub fn turned(self, angle: f32) -> Self {
        Self { angle, ..self }
    }

    /// Ends it with an ellipsis if it is wider than this.
    pub fn within(mut self, width: f32) -> Self {
        if text_width(&self.text, self.size) > width {
            while text_width(&self.text, self.size) + self.size > width && self.text.pop().is_some() {}
            self.text.push('…');
        }
        self
    }

    pub fn extent(&self) -> Vec2 {
        vec2(text_width(&self.text, self.size), self.size * 1.15)
    }

    pub fn corners(&self) -> [Pos2; 4] {
        let (upright, turn) = (self.anchor.anchor_size(Pos2::ZERO, self.extent()), Rot2::from_angle(self.angle));
        [upright.left_top(), upright.right_top(), upright.right_bottom(), upright.left_bottom()]
            .map(|corner| self.at + turn * corner.to_vec2())
    }

    /// Two rectangles overlap unless a side of one separates them.
    pub fn overlaps(&self, other: &Self) -> bool {
        let (own, others) = (self.corners(), other.corners());
        let separates = |axis: Vec2| {
            let along = |corners: [Pos2; 4]| corners.map(|corner| corner.to_vec2().dot(axis));
            let before = |a: [f32; 4], b: [f32; 4]| a.iter().all(|a| b.iter().all(|b| a <= b));
            before(along(own), along(others)) || before(along(others), along(own))
        };
        ![self.angle, other.angle].map(Vec2::angled).into_iter().any(|axis| separates(axis) || separates(axis.rot90()))
    }
}

/// A slightly generous estimate. It asks no font, so that the screen and a picture agree.
pub fn text_width(text: &str, size: f32) -> f32 {
    let ems = |c: char| match c {
        ' ' | '.' | ',' | ':' | '\'' | 'i' | 'j' | 'l' | 'I' => 0.27,
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 0.4,
        'm' | 'w' | 'M' | 'W' | '…' => 0.9,
        '\u{2E80}'.. => 1.0,
        _ if c.is_uppercase() => 0.67,
        _ => 0.58,
    };
    size * text.chars().map(ems).sum::<f32>()
}

/// The labels placed so far in some area.
pub struct Placer {
    area: Rect,
    placed: Vec<(Rect, Label)>,
}

impl Placer {
    pub fn new(area: Rect) -> Self {
        Self { area, placed: Vec::new() }
    }

    /// Takes the first of the candidates that lies in the area and on no other label.
    pub fn place(&mut self, candidates: impl IntoIterator<Item = Label>) -> Option<Label> {
        let (bounds, label) = candidates.into_iter().map(|label| (Rect::from_points(&label.corners()), label)).find(
            |(bounds, label)| {
                self.area.contains_rect(*bounds)
                    && !self.placed.iter().any(|(taken, other)| taken.intersects(*bounds) && other.overlaps(label))
            },
        )?;
        self.placed.push((bounds, label.clone()));
        Some(label)
    }
}
