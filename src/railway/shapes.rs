//! Keeping the drawing of surveyed track true to the network as that is edited.

use crate::railway::{Exit, Line, Metres, PointId, Provenance, Shape, Track, Xy};

/// The part of a shape between two shares of its length.
fn part(shape: &[Xy], [from, to]: [f64; 2]) -> Shape {
    let step =
        |ends: &[Xy]| (ends[1].metres()[0] - ends[0].metres()[0]).hypot(ends[1].metres()[1] - ends[0].metres()[1]);
    let length: f64 = shape.windows(2).map(step).sum();
    let (mut kept, mut covered) = (Vec::new(), 0.0);
    for ends in shape.windows(2).filter(|ends| ends[0] != ends[1]) {
        let [enters, leaves] = [from, to].map(|share| ((share * length - covered) / step(ends)).clamp(0.0, 1.0));
        let [a, b] = [ends[0].metres(), ends[1].metres()];
        let at = |share: f64| Xy::from_metres([0, 1].map(|axis| a[axis] + (b[axis] - a[axis]) * share));
        kept.extend([enters, leaves].into_iter().filter(|_| enters < leaves).map(at));
        covered += step(ends);
    }
    kept.dedup();
    kept.into()
}

impl Track {
    /// Keeps the shape of these metres of its line, which then count from the first of them.
    pub(super) fn cut_shape(&mut self, from: Metres, to: Metres) {
        let [start, end] = self.shape_extent;
        let kept = self.shape_extent.map(|at| at.clamp(from, to));
        self.shape = part(
            &self.shape,
            kept.map(|at| (f64::from(at) - f64::from(start)) / f64::from(end.saturating_sub(start).max(1))),
        );
        self.shape_extent = if self.shape.is_empty() { [0; 2] } else { kept.map(|at| at - from) };
    }

    /// For one that a planner adds, which may be a copy of a surveyed one.
    pub(super) fn forget_survey(&mut self) {
        (self.provenance, self.speed_provenance, self.surveyed_length, self.inner_signals) = Default::default();
        (self.shape, self.shape_extent) = Default::default();
        self.forget_surveyed_signals();
    }

    fn forget_surveyed_signals(&mut self) {
        self.signals.iter_mut().for_each(|signal| signal.provenance = Provenance::Inferred);
        self.exits.iter_mut().filter(|exit| **exit != Exit::Unsignalled).for_each(|exit| *exit = Exit::default());
    }
}

/// For a line that has been stretched over another, which it met at a point: each track goes on along the other's
/// that starts nearest. Returns, for each of the other's tracks, the one that now runs along it.
pub(super) fn run_on(line: &mut Line, extends_down: bool, other: &Line, point: PointId) -> Vec<Option<usize>> {
    let (length, mut heirs) = (line.section.length, vec![None; other.section.tracks.len()]);
    let (own_length, leads_away) = (length.saturating_sub(other.section.length), other.from == point);
    for (index, track) in line.section.tracks.iter_mut().enumerate() {
        let mut shape = track.shape.to_vec();
        if !extends_down {
            shape.reverse();
        }
        let Some(end) = shape.last().map(|at| at.metres()) else { continue };
        let gap = |&(_, own): &(usize, &Track)| {
            let start = if leads_away { own.shape.first() } else { own.shape.last() };
            start.map_or(f64::MAX, |at| (at.metres()[0] - end[0]).hypot(at.metres()[1] - end[1]))
        };
        let free = other.section.tracks.iter().enumerate().filter(|&(number, _)| heirs[number].is_none());
        let next = free.min_by(|a, b| gap(a).total_cmp(&gap(b)));
        // The extent is counted here from the line's far end, as it was before the stretch.
        let unstretched =
            track.shape_extent.map(|at| (u64::from(at) * u64::from(own_length) / u64::from(length.max(1))) as Metres);
        let mut extent =
            if extends_down { unstretched } else { [own_length - unstretched[1], own_length - unstretched[0]] };
        if let Some((number, next)) = next {
            heirs[number] = Some(index);
            track.surveyed_length += next.surveyed_length;
            track.inner_signals = track.inner_signals.saturating_add(next.inner_signals);
            if !next.shape.is_empty() {
                if leads_away {
                    shape.extend(next.shape.iter())
                } else {
                    shape.extend(next.shape.iter().rev())
                }
                extent[1] = own_length
                    + if leads_away { next.shape_extent[1] } else { other.section.length - next.shape_extent[0] };
            }
        }
        if !extends_down {
            shape.reverse();
            extent = [length - extent[1], length - extent[0]];
        }
        (track.shape, track.shape_extent) = (shape.into(), extent);
        // The stretch has moved them.
        track.forget_surveyed_signals();
    }
    heirs
}
