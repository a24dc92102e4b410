//! The simple ways to clear one conflict of the forecast, each with what it costs.

use super::{Conflict, Survey};
use crate::railway::{
    Edit, Moment, Reach, Scenario, Seconds, Stairway, Step, TrainEdit, TrainId, Window, format_duration,
};

/// A hold can move the overlap along instead of clearing it, so it is lengthened this often at most.
const TRIES: usize = 4;

#[derive(Clone, Debug, PartialEq)]
pub struct Cure {
    pub train: TrainId,
    pub description: String,
    /// The same in a few words.
    pub label: String,
    pub edit: Edit,
    /// That of the train's working after the edit.
    pub stairway: Stairway,
    /// How much later the train then reaches its destination.
    pub delay: Seconds,
    /// How many trains it then conflicts with that it did not before.
    pub new_conflicts: usize,
}

/// For each of the conflict's trains: holding it at a stop, and each other track that clears it. Cheapest first.
pub fn cures(survey: &Survey, conflict: &Conflict) -> Vec<Cure> {
    let mut found = Vec::new();
    for train in conflict.trains() {
        let (own, other) = (train == conflict.train, conflict.trains().find(|&other| other != train));
        let steps = conflict.overlaps.iter().filter_map(|overlap| if own { Some(overlap.step) } else { overlap.other });
        let Some(step) = steps.min_by_key(|step| step.enter) else { continue };
        let party = Party { survey, conflict, train, other, step };
        found.extend(party.hold());
        found.extend(party.reroutes());
    }
    found.sort_by_key(|cure| (cure.new_conflicts > 0, cure.delay));
    found
}

/// One of the trains in a conflict.
struct Party<'a> {
    survey: &'a Survey,
    conflict: &'a Conflict,
    train: TrainId,
    other: Option<TrainId>,
    /// The first of its steps that overlap.
    step: Step,
}

/// A step that runs into another train, or into a closure.
struct Clash {
    step: Step,
    with: Option<TrainId>,
    against: Window,
}

impl Party<'_> {
    fn scenario(&self) -> &Scenario {
        self.survey.scenario()
    }

    /// At the last stop from which that works.
    fn hold(&self) -> Option<Cure> {
        let (train, run) = (&self.scenario().trains[self.train], self.survey.run(self.train)?);
        let is_ahead = |call: usize| self.scenario().now.is_none_or(|now| run.passages[call].departure > now);
        let stops =
            (0..(self.step.call as usize).max(1)).rev().filter(|&call| train.calls[call].stops() && is_ahead(call));
        stops.into_iter().find_map(|call| {
            // On the way, the timetable must first catch up with a train that is already late.
            let lateness = if call == 0 { 0 } else { run.passages[call].departure - train.calls[call].departure };
            let mut wait = self.conflict.delay_to_clear(self.train);
            for _ in 0..TRIES {
                let retime =
                    TrainEdit::Retime { moment: Moment::departure(call), by: lateness + wait, reach: Reach::Onward };
                let point = &self.scenario().network.points[train.calls[call].point].name;
                let description = format!("Hold {} for {} at {point}", train.name, format_duration(wait));
                match self.attempt(retime, description, format!("Hold {}", train.name))? {
                    Ok(cure) => return Some(cure),
                    Err(lacking) => wait += lacking,
                }
            }
            None
        })
    }

    fn reroutes(&self) -> Vec<Cure> {
        let (network, train) = (&*self.scenario().network, &self.scenario().trains[self.train]);
        let stretches = train.stretches(network);
        let in_conflict = |stretch: &crate::railway::Stretch| {
            stretch.call == self.step.call as usize
                && self.step.resource.track().is_none_or(|track| track == stretch.track)
        };
        let Some(stretch) = stretches.iter().position(in_conflict) else { return Vec::new() };
        let planned = stretches[stretch].track;
        let others = (0..network.section(planned.section).tracks.len()).filter(|&track| track != planned.index);
        let attempt = |track| {
            let description = format!("Send {} over {}", train.name, network.track_name(stretches[stretch].on(track)));
            let label = format!("{} via {}", train.name, network.section(planned.section).tracks[track].name);
            self.attempt(TrainEdit::Reroute { stretch, track }, description, label)?.ok()
        };
        others.filter_map(attempt).collect()
    }

    /// If the conflict is still there after the edit, the error is how much later the train must be.
    fn attempt(&self, edit: TrainEdit, description: String, label: String) -> Option<Result<Cure, Seconds>> {
        let (survey, edit) = (self.survey, Edit::Train(self.train, edit));
        let present = &survey.stairways()[survey.working_of(self.train)?];
        let working: Vec<_> = present.runs.iter().map(|(train, _)| *train).collect();
        let edited = Scenario { plans: Vec::new(), ..self.scenario().clone() }.edited(&edit).ok()?.scenario;
        let stairway = Stairway::forecast(&edited, survey.inventory(), survey.level(), &working);
        let (before, after) = (self.clashes(present), self.clashes(&stairway));
        let remaining = after.iter().filter(|clash| clash.with == self.other);
        if let Some(lacking) = remaining.map(|clash| clash.against.to - clash.step.blocked.from).max() {
            return Some(Err(lacking));
        }
        let mut new: Vec<_> =
            after.iter().map(|clash| clash.with).filter(|&with| before.iter().all(|old| old.with != with)).collect();
        new.sort_unstable();
        new.dedup();
        let (_, run) = stairway.runs.iter().find(|(train, _)| *train == self.train)?;
        let delay = (run.arrival() - survey.run(self.train)?.arrival()).max(0);
        Some(Ok(Cure { train: self.train, description, label, edit, stairway, delay, new_conflicts: new.len() }))
    }

    fn clashes(&self, stairway: &Stairway) -> Vec<Clash> {
        let (survey, working) = (self.survey, self.survey.working_of(self.train));
        let mut clashes = Vec::new();
        for &step in &stairway.steps {
            let others = survey.holds(step.number, step.blocked).filter(|hold| Some(hold.working()) != working);
            clashes.extend(
                others
                    .map(|hold| survey.step(hold))
                    .filter(|other| !survey.are_coupled([&step, other]))
                    .map(|other| Clash { step, with: Some(other.train), against: other.blocked }),
            );
            let closed = survey
                .closed()
                .get(&step.number)
                .into_iter()
                .flatten()
                .filter(|closed| closed.overlap(step.blocked).is_some());
            clashes.extend(closed.map(|&against| Clash { step, with: None, against }));
        }
        clashes
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::bundled;
    use crate::railway::{Direction, Level, NetworkEdit, SectionId, Track};

    #[test]
    fn each_cure_clears_the_conflict_at_the_cost_that_it_states() {
        let relief = Track { speed_limit: 72, ..Track::new("Relief", Direction::Both) };
        let scenario = bundled::find("stairway-basics").unwrap().load().unwrap();
        let scenario =
            scenario.edited(&Edit::Network(NetworkEdit::AddTrack(SectionId::Line(0.into()), relief))).unwrap().scenario;
        let survey = Survey::forecast(&scenario, Level::Block);
        let found = cures(&survey, &survey.conflicts()[0]);
        let listed: Vec<_> = found.iter().map(|cure| (cure.description.as_str(), cure.delay)).collect();
        let expected = [
            ("Send First over A - B/Relief", 0),
            ("Send Second over A - B/Relief", 0),
            ("Hold Second for 1m5s at A", 65),
            ("Hold First for 5m5s at A", 305),
        ];
        assert_eq!(listed, expected);
        for cure in found {
            assert_eq!(Survey::forecast(&scenario.edited(&cure.edit).unwrap().scenario, Level::Block).conflicts(), []);
        }
    }
}
