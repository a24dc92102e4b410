//! What helps with an edit before it is made: a drag's ghost and free slots, and a cure's new path.

use emath::{Pos2, vec2};

use super::TimeDistance;
use super::path::{Timing, Trace, Tracer, project};
use crate::analysis::Survey;
use crate::diagram::labels::Placer;
use crate::diagram::{DistanceAxis, Label, Pen, Projection, Scene, Shape};
use crate::railway::{Seconds, TrainId, format_duration};

/// Where the dragged trains were, and where they can go.
#[derive(Clone, Debug, Default)]
pub struct Guides {
    ghosts: Vec<Trace>,
    /// The least and the greatest shift of each free slot.
    pub slots: Vec<[Seconds; 2]>,
    /// How far the drag has gone.
    pub shift: Seconds,
    /// The seconds and the distance at which the drag took hold.
    held: (f64, f64),
}

impl Guides {
    pub fn new(survey: &Survey, axis: &DistanceAxis, trains: &[TrainId], held: (f64, f64)) -> Self {
        let scenario = survey.scenario();
        let tracer = Tracer { network: &scenario.network, axis, level: survey.level() };
        let traces = |&id: &TrainId| Some(tracer.trace(id, &scenario.trains[id], Timing::in_detail(survey, id)?));
        Self { ghosts: trains.iter().filter_map(traces).flatten().collect(), held, ..Self::default() }
    }

    /// `+2m30s`, or `-45s`.
    pub fn signed(shift: Seconds) -> String {
        format!("{}{}", if shift > 0 { "+" } else { "" }, format_duration(shift))
    }

    /// The ends of the arrow that measures the shift.
    fn measure(&self, projection: &Projection) -> Option<[Pos2; 2]> {
        let (time, distance) = self.held;
        (self.shift != 0).then(|| [time, time + self.shift as f64].map(|time| projection.position(time, distance)))
    }
}

impl TimeDistance<'_> {
    pub(super) fn draw_guides(&self, scene: &mut Scene, projection: &Projection) {
        let Some(guides) = self.guides else { return };
        for &[least, most] in &guides.slots {
            let by = ((most - least) as f64 / projection.seconds_per_point()).max(2.0) as f32;
            // A slot of a few seconds is no less welcome than a wide one.
            let fill = self.palette.free.gamma_multiply(if by < 5.0 { 0.75 } else { 0.26 });
            for ghost in &guides.ghosts {
                let points: Vec<_> =
                    ghost.iter().map(|&(time, distance)| projection.at(time + least, distance)).collect();
                let band = Shape::Sweep { points, by: projection.orient(vec2(by, 0.0)), fill };
                if band.bounds().intersects(projection.rect) {
                    scene.add(band);
                }
            }
        }
        for ghost in &guides.ghosts {
            scene.add(Shape::line(project(ghost, projection), Pen::dashed(2.0, self.palette.faint_ink, 5.0)));
        }
        if let Some([from, to]) = guides.measure(projection).filter(|[from, to]| from.distance(*to) > 8.0) {
            scene.arrow(from, to, Pen::solid(1.2, self.palette.ink));
        }
    }

    /// Writes the shift beside the ghost, on the side away from the train.
    pub(super) fn label_guides(&self, projection: &Projection, placer: &mut Placer) {
        let Some((guides, [from, to])) = self.guides.and_then(|own| Some((own, own.measure(projection)?))) else {
            return;
        };
        placer.reserve_line(from, to, 4.0);
        let text = Guides::signed(guides.shift);
        let mut sides: Vec<_> =
            Label::around(&text, from, 5.0, self.palette.ink).map(|label| label.sized(13.0)).collect();
        sides.sort_by_key(|label| (label.at - from).dot(to - from) > 0.0);
        placer.defer(sides);
    }

    /// The train's path and stairway as they would be.
    pub(super) fn draw_cure(&self, scene: &mut Scene, projection: &Projection) {
        let Some(cure) = self.cure else { return };
        let (ink, steps) = (self.palette.ink, &cure.stairway.steps);
        let own = steps.iter().filter(|step| step.train == cure.train);
        for rect in own.filter_map(|step| self.area(projection, step, step.blocked)) {
            scene.add(Shape::Box { rect, fill: self.palette.free.gamma_multiply(0.3), edge: self.palette.free });
        }
        for (id, run) in
            cure.stairway.runs.iter().filter(|(id, run)| *id == cure.train || Some(run) != self.survey.run(*id))
        {
            for points in self.parts(*id, Timing::of(run, &cure.stairway), projection) {
                scene.add(Shape::line(points, Pen::solid(2.5, ink)));
            }
        }
    }
}
