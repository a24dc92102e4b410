//! Longer runs and dwells, put on the stages that they hit.

use super::Context;
use super::course::{Course, Phase};
use super::itinerary::Stage;
use crate::railway::{Effect, Place, Seconds, SectionId, Time, TrainId, Window};

/// A disruption at a stage's place that names its train.
struct Slowdown {
    stage: usize,
    disruption: usize,
    place: Place,
    extra: Seconds,
    window: Option<Window>,
}

impl Context<'_> {
    /// Returns the disruptions that hit the planned tracks.
    pub(super) fn slow_down(self, stages: &mut [Stage]) -> Vec<usize> {
        let (always, timed): (Vec<_>, Vec<_>) =
            self.slowdowns(stages).into_iter().partition(|slowdown| slowdown.window.is_none());
        let mut hits: Vec<_> = always.iter().filter_map(|slowdown| slowdown.apply(stages)).collect();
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
            hits.extend(hit.into_iter().filter_map(|slowdown| slowdown.apply(stages)));
        }
        hits
    }

    /// Whether a disruption lengthens a run or a dwell of the working's forecast.
    pub(in crate::railway) fn is_slowed_by(self, working: &[TrainId], disruption: usize) -> bool {
        self.slow_down(&mut self.booked_stages(working)).contains(&disruption)
    }

    /// In the order of their stages.
    fn slowdowns(self, stages: &[Stage]) -> Vec<Slowdown> {
        let mut all = Vec::new();
        for (disruption, listed) in self.scenario.disruptions.iter().enumerate().filter(|(_, listed)| listed.active) {
            let Effect::Slow { ref trains, place, extra, window } = listed.effect else { continue };
            let named = |train| trains.is_empty() || trains.contains(&train);
            let hits = |(_, stage): &(usize, &Stage)| {
                if stage.point.is_some_and(|point| place.section == SectionId::At(point)) {
                    named(stage.train) || stage.stop.and_then(|stop| stop.forms).is_some_and(named)
                } else {
                    place.section == stage.section() && named(stage.train)
                }
            };
            let stages = stages.iter().enumerate().filter(hits);
            all.extend(stages.map(|(stage, _)| Slowdown { stage, disruption, place, extra, window }));
        }
        all.sort_by_key(|slowdown| slowdown.stage);
        all
    }
}

impl Slowdown {
    /// When a forecast comes to the place. A point with no tracks lies at the far end of its stage.
    fn entry(&self, course: &Course, times: &[Time]) -> Time {
        let is_at_far_end = self.place.section != course.stages[self.stage].section();
        let first = (self.stage, if is_at_far_end { Phase::Dwell } else { Phase::Enter });
        course.marks.iter().position(|mark| (mark.stage, mark.phase) >= first).map_or(Time::MAX, |op| times[op])
    }

    /// Returns its disruption if the planned track is hit.
    fn apply(&self, stages: &mut [Stage]) -> Option<usize> {
        let (stage, place, extra) = (&mut stages[self.stage], self.place, self.extra);
        let (section, at_point) = (stage.section(), matches!(place.section, SectionId::At(_)));
        match &mut stage.stop {
            Some(stop) if at_point && (stage.standing || place.block.is_none()) && place.track.is_none() => {
                stop.extra += extra
            }
            _ if place.section != section => stage.slowdowns.push((section.into(), extra)),
            _ => stage.slowdowns.push((place, extra)),
        }
        (place.section != section || place.is_on(stage.stretch.track)).then_some(self.disruption)
    }
}
