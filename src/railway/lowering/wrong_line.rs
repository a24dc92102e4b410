//! Wrong-line working: the tracks of the other direction, from the last crossover before a closure
//! to the first one after it.
//!
//! Two trains that met head-on there could never get out, so every plan lets one direction through at a time.

use std::collections::BTreeMap;

use super::Context;
use super::fork_routing::Tracks;
use super::itinerary::{Itinerary, Stage};
use super::offers::closed_tracks;
use crate::railway::MeasureKind;

pub struct WrongLine {
    pub tracks: Tracks,
    /// The train may use no others here.
    pub is_ordered: bool,
}

impl Context<'_> {
    /// Whether a train on a track of a stage is working wrong line.
    pub(super) fn is_wrong_line(self, stage: &Stage, track: usize) -> bool {
        !stage.standing && self.scenario.wrong_line_limit(stage.train, &stage.stretch, track).is_some()
    }

    /// By booked stage. `right` gives the tracks that a stage may use anyway.
    pub(super) fn wrong_lines(self, booked: &Itinerary, right: impl Fn(usize) -> Tracks) -> BTreeMap<usize, WrongLine> {
        let (scenario, stages, open) = (self.scenario, &booked.stages, booked.committed()..booked.stages.len());
        let wrong =
            |stage: usize| if open.contains(&stage) { self.wrong_tracks(&stages[stage]) } else { Tracks::new() };
        let any_join = |before: usize, from: Tracks, to: Tracks| {
            from.iter().any(|&from| to.iter().any(|&to| self.joins(&stages[before], from, &stages[before + 1], to)))
        };
        let mut found = BTreeMap::new();
        for closed in open.clone().filter(|&stage| !wrong(stage).is_empty()) {
            let own = &stages[closed];
            let is_needed = |track| track == own.stretch.track.index || own.tracks[0] == track;
            if !closed_tracks(scenario, own.section(), own.timetable).any(is_needed) {
                continue;
            }
            let (mut first, mut last) = (closed, closed);
            while first > 0 && !any_join(first - 1, right(first - 1), wrong(first)) && !wrong(first - 1).is_empty() {
                first -= 1;
            }
            while !wrong(last + 1).is_empty() && !any_join(last, wrong(last), right(last + 1)) {
                last += 1;
            }
            let is_ordered = (first..=last).any(|stage| {
                let (train, entry) = (stages[stage].train, stages[stage].stretch.entry);
                scenario.regulation.directive_at(train, MeasureKind::WrongLine, entry) == Some(true)
            });
            for stage in first..=last {
                found.entry(stage).or_insert(WrongLine { tracks: wrong(stage), is_ordered: false }).is_ordered |=
                    is_ordered && stage == closed;
            }
        }
        found
    }

    /// Those of the other direction that would otherwise suit. No train turns round on one.
    fn wrong_tracks(self, stage: &Stage) -> Tracks {
        let (scenario, stretch) = (self.scenario, stage.stretch);
        let is_forbidden =
            scenario.regulation.directive_at(stage.train, MeasureKind::WrongLine, stretch.entry) == Some(false);
        let turns = stretch.reverses || stage.stop.is_some_and(|stop| stop.forms.is_some());
        if is_forbidden || (turns && !stage.is_line()) {
            return Tracks::new();
        }
        let suits = |&track: &usize| {
            let obstacle = || {
                stretch.either_way(scenario, track).obstacle(&scenario.network, scenario.class_of(stage.train), track)
            };
            self.is_wrong_line(stage, track) && obstacle().is_none()
        };
        (0..scenario.network.section(stage.section()).tracks.len()).filter(suits).collect()
    }

    /// Puts the speed limit on each wrong line.
    pub(super) fn slow_wrong_lines(self, stages: &mut [Stage]) {
        let scenario = self.scenario;
        for stage in stages.iter_mut().filter(|stage| scenario.regulation.has_measures() && !stage.standing) {
            for index in 0..scenario.network.section(stage.section()).tracks.len() {
                let limit = scenario.wrong_line_limit(stage.train, &stage.stretch, index);
                stage.restrictions.extend(limit.map(|km_h| (stage.stretch.on(index).into(), km_h)));
            }
        }
    }
}
