//! What is wrong with a train's own timetable or route, and connections that do not hold.

use super::Survey;
use crate::railway::{Obstacle, Scenario, Seconds, TrackId, TrainId, format_duration};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub train: TrainId,
    pub call: usize,
    pub kind: FaultKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FaultKind {
    /// The run to the call is shorter than its minimum, by this much.
    ShortRun(Seconds),
    ShortStop(Seconds),
    Unsuitable(TrackId, Obstacle),
    /// No move joins the two tracks.
    NoMove(TrackId, TrackId),
    /// The train that it forms is timetabled to leave too soon.
    ShortTurnRound {
        onward: TrainId,
        by: Seconds,
    },
    /// The train leaves too soon for the feeder's passengers.
    BrokenConnection {
        feeder: TrainId,
        by: Seconds,
    },
}

impl FaultKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::ShortRun(_) => "short-run",
            Self::ShortStop(_) => "short-stop",
            Self::Unsuitable(..) | Self::NoMove(..) => "route",
            Self::ShortTurnRound { .. } => "short-turn-round",
            Self::BrokenConnection { .. } => "broken-connection",
        }
    }

    pub(super) fn concerns_others(self) -> bool {
        matches!(self, Self::BrokenConnection { .. })
    }
}

impl Fault {
    pub fn describe(&self, scenario: &Scenario) -> String {
        let (network, name) = (&scenario.network, |train: TrainId| &scenario.trains[train].name);
        let (train, point) =
            (name(self.train), &network.points[scenario.trains[self.train].calls[self.call].point].name);
        match self.kind {
            FaultKind::ShortRun(by) => format!("{train} has {} too little for the run to {point}", format_duration(by)),
            FaultKind::ShortStop(by) => format!("{train} stops {} too briefly at {point}", format_duration(by)),
            FaultKind::Unsuitable(track, obstacle) => {
                format!("{train} cannot use {}: {obstacle}", network.track_name(track))
            }
            FaultKind::NoMove(from, to) => {
                format!("{train} cannot get from {} to {}", network.track_name(from), network.track_name(to))
            }
            FaultKind::ShortTurnRound { onward, by } => {
                format!("{train} has {} too little to form {} at {point}", format_duration(by), name(onward))
            }
            FaultKind::BrokenConnection { feeder, by } => {
                format!(
                    "{train} leaves {point} {} too soon for the connection from {}",
                    format_duration(by),
                    name(feeder)
                )
            }
        }
    }
}

pub(super) fn of_train(scenario: &Scenario, id: TrainId) -> Vec<Fault> {
    let (network, train) = (&*scenario.network, &scenario.trains[id]);
    let (mut faults, last) = (Vec::new(), train.calls.len() - 1);
    let mut report = |call, kind: Option<FaultKind>| faults.extend(kind.map(|kind| Fault { train: id, call, kind }));
    let short = |needed: Seconds, given: Seconds| Some(needed - given).filter(|&by| by > 0);
    for (index, call) in train.calls.iter().enumerate().skip(1) {
        let run = call.arrival - train.calls[index - 1].departure;
        report(index, call.leg.and_then(|leg| short(leg.min_run, run)).map(FaultKind::ShortRun));
        report(
            index,
            call.min_dwell
                .filter(|_| index < last)
                .and_then(|dwell| short(dwell, call.departure - call.arrival))
                .map(FaultKind::ShortStop),
        );
    }
    if let Some(turn) = train.forms.filter(|turn| !scenario.trains[turn.train].cancelled) {
        let by = short(turn.minimum, scenario.trains[turn.train].origin().departure - train.destination().arrival);
        report(last, by.map(|by| FaultKind::ShortTurnRound { onward: turn.train, by }));
    }
    let mut before = None;
    for stretch in train.stretches(network) {
        let track = stretch.track;
        report(
            stretch.call,
            stretch
                .obstacle(network, scenario.class_of(id), track.index)
                .map(|obstacle| FaultKind::Unsuitable(track, obstacle)),
        );
        let unjoined = before.replace(track).filter(|&from| stretch.joins(network, from, track.index).is_none());
        report(stretch.call, unjoined.map(|from| FaultKind::NoMove(from, track)));
    }
    faults
}

pub(super) fn between_trains(survey: &Survey) -> Vec<Fault> {
    let scenario = survey.scenario();
    let broken = |link: &crate::railway::Connection| {
        let (arrival, departure) = link.calls(scenario)?;
        let ready = survey.run(link.feeder)?.passages[arrival].arrival + link.transfer;
        let by = ready - survey.run(link.onward)?.passages[departure].departure;
        (by > 0).then_some(Fault {
            train: link.onward,
            call: departure,
            kind: FaultKind::BrokenConnection { feeder: link.feeder, by },
        })
    };
    scenario.connections.iter().filter_map(broken).collect()
}
