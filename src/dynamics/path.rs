//! The track ahead of a train, from one stop to the next.

use super::Metres;

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    pub length: Metres,
    /// In any order. Where they overlap, the lowest counts.
    pub limits: Vec<Limit>,
    /// In ‰, each from its position on, in ascending order. It is level before the first.
    pub gradients: Vec<(Metres, f64)>,
}

/// It binds from when the head reaches its start until the rear has passed its end.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Limit {
    pub from: Metres,
    pub to: Metres,
    pub speed: f64,
}

/// A part of a path with one gradient, and one limit for the head.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Segment {
    pub end: Metres,
    pub limit: f64,
    pub per_mille: f64,
}

impl Limit {
    /// Where it binds the head of a train of this length.
    pub fn for_head(self, length: f64) -> Self {
        Self { to: self.to.saturating_add(length.round() as Metres), ..self }
    }
}

impl Path {
    pub fn gradient_at(&self, position: f64) -> f64 {
        let next = self.gradients.partition_point(|&(from, _)| f64::from(from) <= position);
        next.checked_sub(1).map_or(0.0, |own| self.gradients[own].1)
    }

    /// The limits as steps, each with its end: those that the head of a train of this length and speed must keep.
    pub fn limit_steps(&self, length: f64, top_speed: f64) -> Vec<(Metres, f64)> {
        let mut steps: Vec<_> = self.segments(length, top_speed).iter().rev().map(|own| (own.end, own.limit)).collect();
        steps.dedup_by_key(|(_, limit)| *limit);
        steps.reverse();
        steps
    }

    pub(super) fn segments(&self, length: f64, top_speed: f64) -> Vec<Segment> {
        // A limit at a single point would otherwise cover no segment of a train with no length.
        let limits = || self.limits.iter().map(|limit| limit.for_head(length.max(1.0)));
        let changes = limits().flat_map(|limit| [limit.from, limit.to]).chain(self.gradients.iter().map(|own| own.0));
        let mut ends: Vec<_> = changes.filter(|end| (1..self.length).contains(end)).chain([self.length]).collect();
        ends.sort_unstable();
        ends.dedup();
        let segment =
            |&end: &Metres| Segment { end, limit: top_speed, per_mille: self.gradient_at(f64::from(end) - 0.5) };
        let mut segments: Vec<_> = ends.iter().map(segment).collect();
        for Limit { from, to, speed } in limits() {
            let covered = ends.partition_point(|&end| end <= from)..ends.partition_point(|&end| end <= to);
            segments[covered].iter_mut().for_each(|segment| segment.limit = segment.limit.min(speed));
        }
        segments.dedup_by(|next, kept| {
            let is_alike = (next.limit, next.per_mille) == (kept.limit, kept.per_mille);
            if is_alike {
                kept.end = next.end;
            }
            is_alike
        });
        segments
    }
}
