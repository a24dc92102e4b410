//! The room that text takes, and keeping labels off each other.

use ecolor::Color32;
use emath::{Align2, Pos2, Rect, Rot2, Vec2, vec2};
use rustc_hash::FxHashMap;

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
    /// The whole text, if `text` is only its start.
    pub uncut: Option<String>,
}

impl Label {
    pub const SIZE: f32 = 12.0;
    pub const SMALL: f32 = 11.0;

    pub fn new(text: impl Into<String>, at: Pos2, anchor: Align2, colour: Color32) -> Self {
        Self { text: text.into(), at, anchor, angle: 0.0, size: Self::SIZE, colour, uncut: None }
    }

    /// Candidates beside a position: on each side in turn, and then further out.
    pub fn around(text: &str, at: Pos2, gap: f32, colour: Color32) -> impl Iterator<Item = Self> {
        let sides = [Align2::LEFT_BOTTOM, Align2::LEFT_TOP, Align2::RIGHT_BOTTOM, Align2::RIGHT_TOP];
        let beside = move |further: f32, anchor: Align2| {
            Self::new(text, at - vec2(gap, gap + further) * anchor.to_sign(), anchor, colour).sized(Self::SMALL)
        };
        [0.0, 14.0].into_iter().flat_map(move |further| sides.map(|anchor| beside(further, anchor)))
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
            self.uncut = Some(self.text.clone());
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

    #[cfg(test)]
    pub fn overlaps(&self, other: &Self) -> bool {
        overlap(&self.corners(), &other.corners())
    }
}

/// A slightly generous estimate. It asks no font, so that the screen and a picture agree.
pub fn text_width(text: &str, size: f32) -> f32 {
    let ems = |c: char| match c {
        ' ' | '.' | ',' | ':' | '\'' | 'i' | 'j' | 'l' | 'I' => 0.27,
        'f' | 'r' | 't' | '-' | '/' | '(' | ')' => 0.4,
        'm' | 'w' | 'M' | 'W' | '…' => 0.9,
        '\u{2E80}'.. => 1.0,
        '\u{370}'.. => 0.68,
        _ if c.is_uppercase() => 0.67,
        _ => 0.58,
    };
    size * text.chars().map(ems).sum::<f32>()
}

/// Breaks a text between words into lines of about this width. A longer word stays whole.
pub fn wrap(text: &str, size: f32, width: f32) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_inclusive([' ', '-', '/']) {
        match lines.last_mut() {
            Some(line) if text_width(line, size) + text_width(word.trim_end(), size) <= width => line.push_str(word),
            _ => lines.push(word.into()),
        }
    }
    lines.iter().map(|line| line.trim_end().into()).collect()
}

/// A rectangle at any angle.
type Corners = [Pos2; 4];

fn corners_of(rect: Rect) -> Corners {
    [rect.left_top(), rect.right_top(), rect.right_bottom(), rect.left_bottom()]
}

/// Two rectangles overlap unless a side of one separates them.
fn overlap(a: &Corners, b: &Corners) -> bool {
    let separates = |axis: Vec2| {
        let [a, b] = [a, b].map(|corners| corners.map(|corner| corner.to_vec2().dot(axis)));
        let before = |a: [f32; 4], b: [f32; 4]| a.iter().all(|a| b.iter().all(|b| a <= b));
        before(a, b) || before(b, a)
    };
    ![a[1] - a[0], a[3] - a[0], b[1] - b[0], b[3] - b[0]].into_iter().any(separates)
}

/// The room that labels and marks have taken in some area.
pub struct Placer {
    area: Rect,
    /// By the squares that they reach into.
    taken: FxHashMap<[i32; 2], Vec<Corners>>,
    /// The candidates of each caption that waits for all marks to be drawn.
    deferred: Vec<Vec<Label>>,
}

impl Placer {
    const SQUARE: f32 = 64.0;

    pub fn new(area: Rect) -> Self {
        Self { area, taken: FxHashMap::default(), deferred: Vec::new() }
    }

    fn squares(bounds: Rect) -> impl Iterator<Item = [i32; 2]> {
        let [min, max] = [bounds.min, bounds.max].map(|corner| (corner.to_vec2() / Self::SQUARE).floor());
        (min.x as i32..=max.x as i32).flat_map(move |x| (min.y as i32..=max.y as i32).map(move |y| [x, y]))
    }

    fn take(&mut self, corners: Corners) {
        for square in Self::squares(Rect::from_points(&corners).intersect(self.area)) {
            self.taken.entry(square).or_default().push(corners);
        }
    }

    /// Keeps labels off a mark.
    pub fn reserve(&mut self, rect: Rect) {
        self.take(corners_of(rect));
    }

    pub fn has_room(&self, rect: Rect) -> bool {
        self.is_free(&corners_of(rect))
    }

    /// Keeps labels off a straight line.
    pub fn reserve_line(&mut self, from: Pos2, to: Pos2, width: f32) {
        let side = (to - from).normalized().rot90() * width / 2.0;
        if from != to {
            self.take([from + side, to + side, to - side, from - side]);
        }
    }

    fn is_free(&self, corners: &Corners) -> bool {
        let bounds = Rect::from_points(corners);
        let mut near = Self::squares(bounds).filter_map(|square| self.taken.get(&square)).flatten();
        self.area.contains_rect(bounds)
            && !near.any(|taken| Rect::from_points(taken).intersects(bounds) && overlap(taken, corners))
    }

    /// Takes the first of the candidates that lies in the area, and on no label or mark.
    pub fn place(&mut self, candidates: impl IntoIterator<Item = Label>) -> Option<Label> {
        let label = candidates.into_iter().find(|label| self.is_free(&label.corners()))?;
        self.take(label.corners());
        Some(label)
    }

    /// Keeps a caption's candidates for [`Self::place_deferred`].
    pub fn defer(&mut self, candidates: impl IntoIterator<Item = Label>) {
        self.deferred.push(candidates.into_iter().collect());
    }

    pub fn place_deferred(&mut self) -> Vec<Label> {
        std::mem::take(&mut self.deferred).into_iter().filter_map(|candidates| self.place(candidates)).collect()
    }
}
