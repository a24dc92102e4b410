//! Polylines in the plane, and a spatial index of them.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use super::graph::Position;
use crate::railway::{Shape, Xy};

/// In metres: how far a stored shape may lie from the source's.
const TOLERANCE: f64 = 0.3;

pub fn distance(a: Position, b: Position) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn dot(a: Position, b: Position) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// Positive if `b` points to the left of `a`.
pub fn cross(a: Position, b: Position) -> f64 {
    a[0] * b[1] - a[1] * b[0]
}

/// The direction from one place to another: of length one, or zero if they are the same.
pub fn towards(from: Position, to: Position) -> Position {
    let length = distance(from, to).max(1e-9);
    [(to[0] - from[0]) / length, (to[1] - from[1]) / length]
}

pub fn mean(positions: impl IntoIterator<Item = Position>) -> Option<Position> {
    let (sum, count) =
        positions.into_iter().fold(([0.0; 2], 0.0), |([x, y], count), at| ([x + at[0], y + at[1]], count + 1.0));
    (count > 0.0).then(|| sum.map(|sum| sum / count))
}

/// Vertices, each with its metres along the track. Those need not be distances in the drawing.
#[derive(Clone, Debug, Default)]
pub struct Polyline(pub Vec<(f64, Position)>);

impl Polyline {
    /// Its metres are those of the drawing.
    pub fn measured(shape: &[Position]) -> Self {
        let mut metres = 0.0;
        let vertex = |(index, &at): (usize, &Position)| {
            metres += distance(shape[index.saturating_sub(1)], at);
            (metres, at)
        };
        Self(shape.iter().enumerate().map(vertex).collect())
    }

    /// Spreads a track's length over its shape.
    pub fn new(shape: &[Position], length: f64) -> Self {
        let mut line = Self::measured(shape);
        let scale = length / line.length().max(1e-9);
        line.0.iter_mut().for_each(|(metres, _)| *metres *= scale);
        line
    }

    pub fn length(&self) -> f64 {
        self.0.last().map_or(0.0, |&(metres, _)| metres)
    }

    /// `None` if it has no vertex.
    pub fn position(&self, metres: f64) -> Option<Position> {
        let next = self.0.partition_point(|&(own, _)| own < metres).min(self.0.len().checked_sub(1)?);
        let ((start, from), (end, to)) = (self.0[next.saturating_sub(1)], self.0[next]);
        let share = ((metres - start) / (end - start).max(1e-9)).clamp(0.0, 1.0);
        Some([0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * share))
    }

    /// The direction in which its metres rise.
    pub fn tangent(&self, metres: f64) -> Position {
        const SIGHT: f64 = 10.0;
        let ends = self.position(metres - SIGHT).zip(self.position(metres + SIGHT));
        ends.map_or([0.0; 2], |(from, to)| towards(from, to))
    }

    /// The metres, within an extent, of the place that is nearest to another.
    pub fn nearest(&self, to: Position, [low, high]: [f64; 2]) -> f64 {
        let of_segment = |pair: &[(f64, Position)]| {
            let (share, foot) = nearest_on(pair[0].1, pair[1].1, to);
            (distance(foot, to), pair[0].0 + (pair[1].0 - pair[0].0) * share)
        };
        let within = self.0.windows(2).filter(|pair| pair[1].0 >= low && pair[0].0 <= high);
        within.map(of_segment).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(low, |(_, metres)| metres)
    }

    /// From the first of two positions to the second, whichever is the greater.
    pub fn between(&self, [from, to]: [f64; 2]) -> Vec<Position> {
        let (low, high) = (from.min(to), from.max(to));
        let inner = self.0[self.0.partition_point(|&(own, _)| own <= low)..].iter().take_while(|&&(own, _)| own < high);
        let mut shape: Vec<_> =
            self.position(low).into_iter().chain(inner.map(|&(_, at)| at)).chain(self.position(high)).collect();
        if from > to {
            shape.reverse();
        }
        shape
    }
}

/// Without the vertices that do not show: the algorithm of Douglas and Peucker (1973).
pub fn simplified(shape: &[Position]) -> Shape {
    let Some(last) = shape.len().checked_sub(1) else { return Shape::default() };
    let (mut kept, mut open) = (vec![0, last], vec![(0, last)]);
    while let Some((from, to)) = open.pop() {
        let offset = |index: usize| distance(nearest_on(shape[from], shape[to], shape[index]).1, shape[index]);
        let furthest = (from + 1..to).map(|index| (offset(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
        if let Some((_, index)) = furthest.filter(|&(offset, _)| offset > TOLERANCE) {
            kept.push(index);
            open.extend([(from, index), (index, to)]);
        }
    }
    kept.sort_unstable();
    kept.into_iter().map(|index| Xy::from_metres(shape[index])).collect()
}

/// The place on a segment that is nearest to another, and its share of the segment.
fn nearest_on(from: Position, to: Position, at: Position) -> (f64, Position) {
    let along = [to[0] - from[0], to[1] - from[1]];
    let share = (dot([at[0] - from[0], at[1] - from[1]], along) / dot(along, along).max(1e-9)).clamp(0.0, 1.0);
    (share, [from[0] + along[0] * share, from[1] + along[1] * share])
}

/// The place on a track that is nearest to some other place.
#[derive(Clone, Copy, Debug)]
pub struct Nearest<T> {
    pub track: T,
    pub metres: f64,
    pub distance: f64,
}

/// A segment, with its track and the metres of its ends.
type Segment<T> = GeomWithData<Line<Position>, (T, [f64; 2])>;

/// An R*-tree of the segments of tracks.
pub struct TrackIndex<T>(RTree<Segment<T>>);

impl<T: Copy + Ord> TrackIndex<T> {
    pub fn of<'a>(tracks: impl Iterator<Item = (T, &'a Polyline)>) -> Self {
        let segments = tracks.flat_map(|(track, line)| {
            let pairs = line.0.windows(2).filter(|pair| distance(pair[0].1, pair[1].1) > 0.0);
            pairs.map(move |pair| GeomWithData::new(Line::new(pair[0].1, pair[1].1), (track, [pair[0].0, pair[1].0])))
        });
        Self(RTree::bulk_load(segments.collect()))
    }

    /// Each track within reach once, the nearest first.
    pub fn near(&self, at: Position, reach: f64) -> Vec<Nearest<T>> {
        let nearest = |segment: &Segment<T>| {
            let ((track, [start, end]), line) = (segment.data, segment.geom());
            let (share, foot) = nearest_on(line.from, line.to, at);
            Nearest { track, metres: start + (end - start) * share, distance: distance(foot, at) }
        };
        let mut found: Vec<_> = self.0.locate_within_distance(at, reach * reach).map(nearest).collect();
        found.sort_by(|a, b| a.track.cmp(&b.track).then(a.distance.total_cmp(&b.distance)));
        found.dedup_by_key(|own| own.track);
        found.sort_by(|a, b| a.distance.total_cmp(&b.distance));
        found
    }
}
