//! The minutes of arrivals and departures, in the obtuse angle between a path and its station's rule.

use emath::{Align, Align2, Pos2, vec2};

use super::TimeDistance;
use super::line_map::LineMap;
use crate::diagram::labels::Placer;
use crate::diagram::{Label, Projection, Scene};
use crate::railway::{Event, Moment, TrainId};

/// With more seconds than this in a point, a reader could not tell which path some digits belong to.
const COARSEST: f64 = 24.0;

/// The corners of the digits themselves, which are lower than their line of text.
fn digits(label: &Label) -> [Pos2; 4] {
    let [a, b, c, d] = label.corners();
    [a + vec2(0.5, 1.6), b + vec2(-0.5, 1.6), c - vec2(0.5, 1.6), d + vec2(0.5, -1.6)]
}

impl TimeDistance<'_> {
    pub(super) fn draw_minutes(
        &self,
        scene: &mut Scene,
        projection: &Projection,
        placer: &mut Placer,
        lines: &LineMap,
        id: TrainId,
    ) {
        let (network, train) = (&self.scenario().network, &self.scenario().trains[id]);
        let has_room = projection.seconds_per_point() <= COARSEST && self.halted.is_none();
        let Some(run) = self.survey_of(id).run(id).filter(|_| has_room) else { return };
        let minute = |moment: Moment| moment.in_run(run).0.div_euclid(60);
        let (size, gap) = if self.palette.is_printed { (6.5, vec2(1.0, 0.3)) } else { (10.0, vec2(5.0, 3.0)) };
        for moment in train.moments().filter(|moment| train.calls[moment.call].stops()) {
            let arrives = moment.event == Event::Arrival;
            // As in a printed timetable, a stop within one minute shows only its departure.
            let departure = self.axis.run_to(network, train, moment.call + 1);
            if arrives && departure.is_some() && minute(moment) == minute(Moment::departure(moment.call)) {
                continue;
            }
            let Some([from, to]) = (if arrives { self.axis.run_to(network, train, moment.call) } else { departure })
            else {
                continue;
            };
            // Digits that reached over the next station's rule could be taken for that station's.
            if (to - from).abs() < f64::from(size) * projection.metres_per_point() {
                continue;
            }
            let onward = (to - from).signum() as f32;
            let (distance, side) = if arrives { (to, vec2(1.0, -onward)) } else { (from, vec2(-1.0, onward)) };
            let away = projection.orient(side);
            let anchor = Align2([away.x, away.y].map(|way| if way > 0.0 { Align::Min } else { Align::Max }));
            let at = projection.at(moment.in_run(run), distance) + projection.orient(side * gap);
            let label =
                Label::new(format!("{:02}", minute(moment).rem_euclid(60)), at, anchor, self.colour(id)).sized(size);
            let clear = Some(label).filter(|label| projection.rect.contains(at) && lines.is_clear(digits(label)));
            placer.place(clear).into_iter().for_each(|label| scene.add(label));
        }
    }
}
