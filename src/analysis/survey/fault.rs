//! What is wrong with a train's own timetable, plan or route, and the stated rules that do not hold.

use super::Survey;
use crate::railway::{
    Call, Connection, Coupled, Lapse, Metres, Movement, Obstacle, Present, Scenario, Seconds, Stairway, Stretch,
    TrackId, TrainId, format_duration,
};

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
    /// It is shorter than the speed limits and the class's top speed allow, by this much.
    TooFast(Seconds),
    /// With the time to accelerate and brake, the train falls this much behind its timetable.
    TooTight(Seconds),
    /// It stalls this far after the call before.
    Stall(Metres),
    ShortStop(Seconds),
    Unsuitable(TrackId, Obstacle),
    /// No move joins the two tracks.
    NoMove(TrackId, TrackId),
    /// The train that it forms is timetabled to leave too soon.
    ShortTurnRound {
        onward: TrainId,
        by: Seconds,
    },
    /// The train that it forms is booked from another track than the one that the unit is on.
    OtherPlatform {
        onward: TrainId,
    },
    /// A turn-round, connection or pin that cannot hold, or a pin that a plan does not keep.
    Lapsed(Lapse),
    /// A plan has it earlier or faster than it can be, or at odds with the past.
    Impossible,
    /// Where the trains are now, it could never get past the other.
    PastDeadlock {
        other: TrainId,
    },
    /// The train leaves before the portion that is coupled to it is ready.
    LeavesPortion {
        portion: TrainId,
        by: Seconds,
    },
    /// The portion that is coupled to it is on another track.
    PartsFromPortion {
        portion: TrainId,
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
            Self::TooFast(_) | Self::TooTight(_) => "too-fast",
            Self::Stall(_) => "stall",
            Self::Lapsed(_) | Self::LeavesPortion { .. } | Self::PartsFromPortion { .. } => "broken-rule",
            Self::Impossible => "impossible-run",
            Self::PastDeadlock { .. } => "past-deadlock",
            Self::ShortStop(_) => "short-stop",
            Self::Unsuitable(..) | Self::NoMove(..) | Self::OtherPlatform { .. } => "route",
            Self::ShortTurnRound { .. } => "short-turn-round",
            Self::BrokenConnection { .. } => "broken-connection",
        }
    }

    pub(super) fn concerns_others(self) -> bool {
        matches!(
            self,
            Self::BrokenConnection { .. }
                | Self::LeavesPortion { .. }
                | Self::PartsFromPortion { .. }
                | Self::Lapsed(_)
                | Self::PastDeadlock { .. }
        )
    }

    /// Whether every method has to run the train otherwise than forecast.
    pub(super) fn changes_the_run(self) -> bool {
        matches!(
            self,
            Self::LeavesPortion { .. } | Self::Unsuitable(..) | Self::NoMove(..) | Self::OtherPlatform { .. }
        )
    }

    /// Whether no method would give a plan that has it. A plan may break a connection, at a cost.
    pub fn rules_out_a_plan(self) -> bool {
        match self {
            Self::BrokenConnection { .. } | Self::PastDeadlock { .. } | Self::PartsFromPortion { .. } => false,
            Self::Lapsed(lapse) => lapse.could_hold(),
            _ => true,
        }
    }
}

impl Fault {
    pub fn describe(&self, scenario: &Scenario) -> String {
        let (network, name) = (&scenario.network, |train: TrainId| &scenario.trains[train].name);
        let (train, point) =
            (name(self.train), &network.points[scenario.trains[self.train].calls[self.call].point].name);
        match self.kind {
            FaultKind::ShortRun(by) => format!("{train} has {} too little for the run to {point}", format_duration(by)),
            FaultKind::TooFast(by) => {
                format!("{train} is booked to reach {point} {} sooner than the speed limits allow", format_duration(by))
            }
            FaultKind::TooTight(by) => {
                format!(
                    "{train} is booked to reach {point} {} sooner than it can accelerate and brake",
                    format_duration(by)
                )
            }
            FaultKind::Stall(metres) => Movement::describe_stall(scenario, self.train, (self.call, metres)),
            FaultKind::OtherPlatform { onward } => {
                let track = |call: &Call| call.track_id(network).map(|track| network.track_name(track));
                let [arrives, leaves] = [scenario.trains[self.train].destination(), scenario.trains[onward].origin()]
                    .map(|call| track(call).unwrap_or_default());
                format!("{} cannot leave from {leaves}: {train} forms it, and arrives at {arrives}", name(onward))
            }
            FaultKind::LeavesPortion { portion, by } => {
                format!(
                    "{train} leaves {point} {} before {}, which is coupled to it, is ready",
                    format_duration(by),
                    name(portion)
                )
            }
            FaultKind::PartsFromPortion { portion } => {
                format!("{train} and {} are coupled, but on different tracks by {point}", name(portion))
            }
            FaultKind::Lapsed(lapse) => lapse.describe(scenario),
            FaultKind::Impossible if self.call == 0 => format!("{train} can no longer leave {point} as planned"),
            FaultKind::Impossible => format!("{train} can no longer run to {point} as planned"),
            FaultKind::PastDeadlock { other } => Present::describe_deadlock(scenario, &[self.train, other]),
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

/// In a working's booked times and tracks.
pub(super) fn of_timetable(scenario: &Scenario, working: &[TrainId], forecast: &Stairway) -> Vec<Fault> {
    let of_train = |(position, &id): (usize, &TrainId)| {
        let route = of_route(scenario, working, position, |_, stretch| stretch.track);
        of_times(scenario, id, position + 1 < working.len()).into_iter().chain(route)
    };
    let mut faults: Vec<_> = working.iter().enumerate().flat_map(of_train).collect();
    for own in &forecast.movements {
        let is_known = |fault: &Fault| {
            let is_short = matches!(fault.kind, FaultKind::ShortRun(_) | FaultKind::TooFast(_));
            is_short && fault.train == own.train && (own.calls[0] + 1..=own.calls[1]).contains(&fault.call)
        };
        let misses = if own.stall().is_some() || faults.iter().any(is_known) { &[] } else { &own.non_stop.misses[..] };
        let missed = |&(call, by): &(usize, Seconds)| Fault {
            train: own.train,
            call: own.calls[0] + call,
            kind: FaultKind::TooTight(by),
        };
        faults.extend(misses.iter().map(missed).chain(stall(own)));
    }
    faults
}

fn stall(movement: &Movement) -> Option<Fault> {
    movement.stall().map(|(call, metres)| Fault { train: movement.train, call, kind: FaultKind::Stall(metres) })
}

/// Those of one train of a working. A turn-round's platform is entered as the unit comes, and left as it goes on.
fn stretches(scenario: &Scenario, working: &[TrainId], position: usize) -> Vec<Stretch> {
    let (network, train) = (&*scenario.network, &scenario.trains[working[position]]);
    let mut stretches = train.stretches(network);
    if let Some(arrival) = position.checked_sub(1).map(|before| scenario.trains[working[before]].destination())
        && let Some((platform, leg)) = stretches.first_mut().filter(|own| own.call == 0).zip(arrival.leg)
    {
        (platform.heading, platform.track.index) = (network.lines[leg.line].heading_to(arrival.point), arrival.track);
    }
    if let Some((platform, &onward)) = stretches.last_mut().zip(working.get(position + 1)) {
        platform.reverses = train.reverses_into(&scenario.trains[onward]);
    }
    stretches
}

fn of_times(scenario: &Scenario, id: TrainId, turns_round: bool) -> Vec<Fault> {
    let (network, class, train) = (&*scenario.network, scenario.class_of(id), &scenario.trains[id]);
    let (mut faults, last) = (Vec::new(), train.calls.len() - 1);
    let mut report = |call, kind: Option<FaultKind>| faults.extend(kind.map(|kind| Fault { train: id, call, kind }));
    let short = |needed: Seconds, given: Seconds| Some(needed - given).filter(|&by| by > 0);
    for (index, call) in train.calls.iter().enumerate().skip(1) {
        let run = call.arrival - train.calls[index - 1].departure;
        // Times are whole seconds, so the two ends of a run may hide one between them.
        let too_fast = short(class.time_at_line_speed(network, call).floor() as Seconds, run).filter(|&by| by > 1);
        let short_run = call.leg.and_then(|leg| short(leg.min_run, run));
        report(index, short_run.map(FaultKind::ShortRun).or(too_fast.map(FaultKind::TooFast)));
        let dwell = train.least_dwell(index, class).filter(|_| index < last);
        report(index, dwell.and_then(|dwell| short(dwell, call.departure - call.arrival)).map(FaultKind::ShortStop));
    }
    if let Some(turn) = train.forms.filter(|_| turns_round) {
        let onward = &scenario.trains[turn.train];
        let by = short(turn.minimum, onward.origin().departure - train.destination().arrival);
        report(last, by.map(|by| FaultKind::ShortTurnRound { onward: turn.train, by }));
        let moves = onward.origin().track_id(network) != train.destination().track_id(network);
        report(last, moves.then_some(FaultKind::OtherPlatform { onward: turn.train }));
    }
    faults
}

/// In a working as a plan runs it. What it has entered or claimed by now is fact.
pub(super) fn of_plan(scenario: &Scenario, working: &[TrainId], stairway: &Stairway) -> Vec<Fault> {
    let impossible = stairway.impossible.map(|(train, call)| Fault { train, call, kind: FaultKind::Impossible });
    let mut faults: Vec<_> = impossible.into_iter().chain(stairway.movements.iter().filter_map(stall)).collect();
    let last_past = stairway.steps.iter().rfind(|step| step.is_past);
    let mut is_ahead = last_past.is_none();
    for (position, id) in working.iter().enumerate() {
        let mut found = of_route(scenario, working, position, |own, stretch| stairway.runs[own].1.track_in(stretch));
        if let Some(step) = last_past.filter(|step| step.train == *id) {
            found.retain(|fault| fault.call > step.call as usize + 1);
            is_ahead = true;
        } else if last_past.is_some() {
            // Its platform, and so its way out, may be that of a train that has already arrived.
            found.retain(|fault| is_ahead && fault.call > 1);
        }
        faults.extend(found);
    }
    faults
}

/// Of one train of a working. `on` gives the track of a stretch of the train in a position.
fn of_route(
    scenario: &Scenario,
    working: &[TrainId],
    position: usize,
    on: impl Fn(usize, &Stretch) -> TrackId,
) -> Vec<Fault> {
    let (network, train, stretches) = (&*scenario.network, working[position], stretches(scenario, working, position));
    // A unit that turns round at a point with no tracks goes straight from one line to the next.
    let inbound = position.checked_sub(1).filter(|_| stretches[0].call > 0);
    let mut before = inbound.and_then(|own| Some(on(own, scenario.trains[working[own]].stretches(network).last()?)));
    let mut faults = Vec::new();
    for stretch in &stretches {
        let track = on(position, stretch);
        let unsuitable = scenario.obstacle(train, stretch, scenario.trains[train].class, track.index);
        let unjoined = before.replace(track).filter(|&from| stretch.joins(network, from, track.index).is_none());
        let kinds = (unsuitable.map(|obstacle| FaultKind::Unsuitable(track, obstacle)).into_iter())
            .chain(unjoined.map(|from| FaultKind::NoMove(from, track)));
        faults.extend(kinds.map(|kind| Fault { train, call: stretch.call, kind }));
    }
    faults
}

/// In what the planner has stated between trains, and in how they stand now.
pub(super) fn of_rules(survey: &Survey) -> Vec<Fault> {
    let scenario = survey.scenario();
    let broken = |link: &Connection| {
        let (arrival, departure) = link.calls(scenario)?;
        let ready = survey.run(link.feeder)?.passages[arrival].arrival + link.transfer;
        let by = ready - survey.run(link.onward)?.passages[departure].departure;
        let kind = FaultKind::BrokenConnection { feeder: link.feeder, by };
        (by > 0).then_some(Fault { train: link.onward, call: departure, kind })
    };
    let leaves_portion = |[(portion, arrival), (train, call)]: [(TrainId, usize); 2]| {
        let left = Some(survey.run(train)?.passages[call].departure).filter(|&left| Some(left) > scenario.now)?;
        let by = survey.run(portion)?.passages[arrival].arrival + scenario.coupled_dwell((portion, arrival)) - left;
        (by > 0).then_some(Fault { train, call, kind: FaultKind::LeavesPortion { portion, by } })
    };
    let parts = |coupled: &Coupled| {
        let [(train, _), (portion, _)] = coupled.portions;
        let call = coupled.parts_at([survey.run(train)?, survey.run(portion)?])?;
        Some(Fault { train, call, kind: FaultKind::PartsFromPortion { portion } })
    };
    let portions = survey
        .coupled
        .iter()
        .flat_map(|own| own.waits(scenario).find_map(leaves_portion).into_iter().chain(parts(own)));
    let lapsed = |lapse: Lapse| {
        let (train, call) = lapse.rule.subject(scenario);
        Fault { train, call, kind: FaultKind::Lapsed(lapse) }
    };
    let mut lapses = scenario.lapses();
    let is_claimed = |train, track| {
        let mut steps = survey.working_of(train).into_iter().flat_map(|working| &survey.stairways()[working].steps);
        steps.any(|step| step.is_past && step.resource.track() == Some(track))
    };
    let mut unkept = scenario.unkept_pins(|train| survey.run(train), is_claimed, survey.is_forecast());
    unkept.retain(|own| lapses.iter().all(|known| known.rule != own.rule));
    lapses.extend(unkept);
    let deadlock =
        |trains: &[TrainId]| Fault { train: trains[0], call: 0, kind: FaultKind::PastDeadlock { other: trains[1] } };
    let deadlocks = survey.present().deadlocks().map(deadlock);
    scenario
        .connections
        .iter()
        .filter_map(broken)
        .chain(portions)
        .chain(lapses.into_iter().map(lapsed))
        .chain(deadlocks)
        .collect()
}
