//! Longer runs and dwells, and speed restrictions, put on the stages that they hit.

use super::Context;
use super::course::{Course, Phase};
use super::itinerary::Stage;
use crate::railway::{Effect, Place, Seconds, SectionId, Time, TrainId, Window};

/// A disruption at a stage's place that names its train.
#[derive(Clone, Copy)]
pub struct Slowdown {
    stage: usize,
    disruption: usize,
    place: Place,
    loss: Loss,
    window: Option<Window>,
}

#[derive(Clone, Copy)]
enum Loss {
    Extra(Seconds),
    /// In km/h.
    Limit(u32),
}

impl Context<'_> {
    /// Returns the slowdowns that hit.
    pub(super) fn slow_down(self, stages: &mut [Stage]) -> Vec<Slowdown> {
        let (mut hits, timed): (Vec<_>, Vec<_>) =
            self.slowdowns(stages).into_iter().partition(|slowdown| slowdown.window.is_none());
        self.slow_down_by(stages, &hits);
        // One slowdown can push the train into another's window, so each hit calls for a new forecast.
        let mut forecast = None;
        for here in timed.chunk_by(|a, b| a.stage == b.stage) {
            let (course, times) =
                forecast.get_or_insert_with(|| self.forecast_course(self.commit_past(stages.to_vec())));
            let is_hit = |slowdown: &&Slowdown| {
                slowdown.window.is_some_and(|window| window.contains(slowdown.entry(course, times)))
            };
            let hit: Vec<_> = here.iter().filter(is_hit).collect();
            forecast.take_if(|_| !hit.is_empty());
            hit.iter().for_each(|slowdown| slowdown.apply(stages));
            hits.extend(hit);
        }
        hits
    }

    /// With the slowdowns that hit the same stages as they are booked, and with the speed of the wrong line.
    pub(super) fn slow_down_by(self, stages: &mut [Stage], hits: &[Slowdown]) {
        self.slow_wrong_lines(stages);
        hits.iter().for_each(|slowdown| slowdown.apply(stages));
    }

    /// Whether a disruption lengthens a run or a dwell of the working's forecast.
    pub(in crate::railway) fn is_slowed_by(self, working: &[TrainId], disruption: usize) -> bool {
        let mut stages = self.booked_stages(working);
        let hits = self.slow_down(&mut stages);
        hits.iter().filter(|hit| hit.disruption == disruption).any(|hit| {
            let stage = &stages[hit.stage];
            hit.place.section != stage.section() || hit.place.is_on(stage.stretch.track)
        })
    }

    /// Each disruption and train of a working that it hits whenever that comes to its place.
    pub(in crate::railway) fn trains_hit_throughout(self, working: &[TrainId]) -> Vec<(usize, TrainId)> {
        let mut stages = self.booked_stages(working);
        let (all, hits) = (self.slowdowns(&stages), self.slow_down(&mut stages));
        let is_hit = |own: &Slowdown| hits.iter().any(|hit| (hit.stage, hit.disruption) == (own.stage, own.disruption));
        let always_hits = |&(disruption, train): &(usize, TrainId)| {
            let Effect::Slow { place, .. } = self.scenario.disruptions[disruption].effect else { return false };
            let visits = (0..stages.len()).filter(|&stage| is_at(&stages[stage], place, |own| own == train));
            visits
                .into_iter()
                .all(|stage| all.iter().any(|own| (own.stage, own.disruption) == (stage, disruption) && is_hit(own)))
        };
        hits.iter().map(|hit| (hit.disruption, stages[hit.stage].train)).filter(always_hits).collect()
    }

    /// In the order of their stages.
    fn slowdowns(self, stages: &[Stage]) -> Vec<Slowdown> {
        let mut all = Vec::new();
        for (disruption, listed) in self.scenario.disruptions.iter().enumerate().filter(|(_, listed)| listed.active) {
            let (trains, place, loss, window) = match listed.effect {
                Effect::Slow { ref trains, place, extra, window } => (&trains[..], place, Loss::Extra(extra), window),
                Effect::SpeedRestriction { place, speed, window } => (&[][..], place, Loss::Limit(speed), window),
                _ => continue,
            };
            let named = |train| trains.is_empty() || trains.contains(&train);
            let stages = stages.iter().enumerate().filter(|(_, stage)| is_at(stage, place, named));
            all.extend(stages.map(|(stage, _)| Slowdown { stage, disruption, place, loss, window }));
        }
        all.sort_by_key(|slowdown| slowdown.stage);
        all
    }
}

/// Whether a stage is that of a named train at a place.
fn is_at(stage: &Stage, place: Place, is_named: impl Fn(TrainId) -> bool) -> bool {
    if stage.point.is_some_and(|point| place.section == SectionId::At(point)) {
        is_named(stage.train) || stage.stop.and_then(|stop| stop.forms).is_some_and(is_named)
    } else {
        place.section == stage.section() && is_named(stage.train)
    }
}

impl Slowdown {
    /// When a forecast comes to the place. A point with no tracks lies at the far end of its stage.
    fn entry(&self, course: &Course, times: &[Time]) -> Time {
        let is_at_far_end = self.place.section != course.stages[self.stage].section();
        let first = (self.stage, if is_at_far_end { Phase::Dwell } else { Phase::Enter });
        course.marks.iter().position(|mark| (mark.stage, mark.phase) >= first).map_or(Time::MAX, |op| times[op])
    }

    fn apply(&self, stages: &mut [Stage]) {
        let (stage, place) = (&mut stages[self.stage], self.place);
        let extra = match self.loss {
            Loss::Extra(extra) => extra,
            Loss::Limit(_) if stage.standing => return,
            Loss::Limit(speed) => return stage.restrictions.push((place, speed)),
        };
        let (section, at_point) = (stage.section(), matches!(place.section, SectionId::At(_)));
        match &mut stage.stop {
            Some(stop) if at_point && (stage.standing || place.block.is_none()) && place.track.is_none() => {
                stop.extra += extra
            }
            _ if place.section != section => stage.slowdowns.push((section.into(), extra)),
            _ => stage.slowdowns.push((place, extra)),
        }
    }
}
