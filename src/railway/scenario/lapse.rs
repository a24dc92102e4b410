//! The turn-rounds, connections, couplings and pins that a plan cannot be asked to keep, and why.
//!
//! The lowering leaves these out. Each is a fault of the scenario, and a note on every plan.

use super::workings::Positions;
use crate::railway::{Call, Connection, Coupling, Pin, PointId, Run, Scenario, Seconds, SectionId, TrackId, TrainId};

/// A rule that a planner has stated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stated {
    /// That of the arriving train.
    TurnRound(TrainId, TrainId),
    Connection(Connection),
    Coupling(Coupling),
    Pin(Pin),
}

/// A stated rule that does not hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lapse {
    pub rule: Stated,
    pub(super) reason: Reason,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Cancelled(TrainId),
    StartsElsewhere(TrainId),
    /// By this train.
    AlreadyFormed(TrainId),
    Ring,
    DoesNotArrive(TrainId),
    DoesNotLeave(TrainId),
    DoesNotStop(TrainId),
    DoesNotPass(TrainId),
    OtherWays,
    /// A unit cannot wait for itself.
    SameUnit,
    /// Things have already happened otherwise.
    Past,
    /// The runs at hand do otherwise.
    NotKept,
    /// The train cannot be there so soon.
    TooEarly,
}

impl Stated {
    /// The train under which it is listed, and the call that it concerns.
    pub fn subject(self, scenario: &Scenario) -> (TrainId, usize) {
        let at = |train: TrainId, point| {
            (train, scenario.trains[train].calls.iter().position(|call| call.point == point).unwrap_or(0))
        };
        match self {
            Self::TurnRound(train, _) => (train, scenario.trains[train].calls.len() - 1),
            Self::Coupling(coupling) => at(coupling.trains[0], coupling.from),
            Self::Connection(link) => at(link.onward, link.point),
            Self::Pin(Pin::Train(train) | Pin::Track { train, .. }) => (train, 0),
            Self::Pin(Pin::Time { train, call, .. }) => (train, call),
            Self::Pin(Pin::Order { second, point, .. }) => at(second, point),
        }
    }

    fn trains(self) -> [TrainId; 2] {
        match self {
            Self::TurnRound(train, onward) => [train, onward],
            Self::Coupling(coupling) => coupling.trains,
            Self::Connection(link) => [link.feeder, link.onward],
            Self::Pin(pin) => pin.trains(),
        }
    }
}

impl Lapse {
    /// Whether only the runs at hand break the rule.
    pub fn could_hold(self) -> bool {
        self.reason == Reason::NotKept
    }

    pub fn describe(&self, scenario: &Scenario) -> String {
        let name = |train: TrainId| &scenario.trains[train].name;
        let place = |point: PointId| &scenario.network.points[point].name;
        let rule = match self.rule {
            Stated::TurnRound(train, onward) => format!("The turn-round of {} into {}", name(train), name(onward)),
            Stated::Connection(Connection { feeder, onward, point, .. }) => {
                format!("The connection from {} to {} at {}", name(feeder), name(onward), place(point))
            }
            Stated::Coupling(Coupling { trains: [first, second], from, .. }) => {
                format!("The coupling of {} and {} at {}", name(first), name(second), place(from))
            }
            Stated::Pin(pin) => format!("The pin \"{}\"", pin.describe(scenario)),
        };
        let reason = match self.reason {
            Reason::Cancelled(train) => format!("{} is cancelled", name(train)),
            Reason::StartsElsewhere(train) => {
                format!("{} starts elsewhere, at {}", name(train), place(scenario.trains[train].origin().point))
            }
            Reason::AlreadyFormed(train) => format!("{} already forms that train", name(train)),
            Reason::Ring => "the turn-rounds would go round in a ring".into(),
            Reason::DoesNotArrive(train) => format!("{} does not arrive there", name(train)),
            Reason::DoesNotLeave(train) => format!("{} does not leave from there", name(train)),
            Reason::DoesNotStop(train) => format!("{} does not stop there", name(train)),
            Reason::DoesNotPass(train) => format!("{} does not come that way", name(train)),
            Reason::OtherWays => "they take different ways".into(),
            Reason::SameUnit => "one unit works both trains, and cannot wait for itself".into(),
            Reason::Past => "by now, it has happened otherwise".into(),
            Reason::TooEarly => "the train cannot be there so soon".into(),
            Reason::NotKept => return format!("{rule} is not kept"),
        };
        format!("{rule} cannot hold: {reason}")
    }
}

impl Scenario {
    /// The rules that cannot hold, however the trains run.
    pub(crate) fn lapses(&self) -> Vec<Lapse> {
        let links = self.onward_trains();
        let turn_round = |(id, link): (TrainId, &Option<Result<TrainId, Reason>>)| {
            Some(Lapse { rule: Stated::TurnRound(id, self.trains[id].forms?.train), reason: (*link)?.err()? })
        };
        let mut lapses: Vec<_> = links.iter_enumerated().filter_map(turn_round).collect();
        if !self.connections.is_empty() || !self.pins.is_empty() {
            let workings = self.workings();
            let positions = self.positions(&workings);
            let connections = self.connections.iter().filter_map(|&link| {
                let reason = self.connection_obstacle(link, &workings, &positions)?;
                Some(Lapse { rule: Stated::Connection(link), reason })
            });
            let pin = |&pin: &Pin| Some(Lapse { rule: Stated::Pin(pin), reason: self.pin_obstacle(pin, &positions)? });
            lapses.extend(connections.chain(self.pins.iter().filter_map(pin)));
        }
        let couplings = self.couplings.iter().zip(self.resolved_couplings());
        lapses.extend(
            couplings.filter_map(|(&own, found)| Some(Lapse { rule: Stated::Coupling(own), reason: found.err()? })),
        );
        // A rule between two trains of which neither runs asks for nothing.
        lapses.retain(|lapse| {
            let [first, second] = lapse.rule.trains();
            first == second || !self.trains[first].cancelled || !self.trains[second].cancelled
        });
        lapses
    }

    fn connection_obstacle(
        &self,
        link: Connection,
        workings: &[Vec<TrainId>],
        positions: &Positions,
    ) -> Option<Reason> {
        let Some((arrival, departure)) = link.calls(self) else {
            let (feeder, onward) = (&self.trains[link.feeder].calls, &self.trains[link.onward].calls);
            let lack = |train, calls: &[Call], absent| {
                let mut here = calls.iter().filter(|call| call.point == link.point).peekable();
                let reason = if here.peek().is_some() { Reason::DoesNotStop(train) } else { absent };
                here.all(|call| !call.stops()).then_some(reason)
            };
            return (self.cancelled_among([link.feeder, link.onward]))
                .or_else(|| lack(link.feeder, &feeder[1..], Reason::DoesNotArrive(link.feeder)))
                .or_else(|| lack(link.onward, &onward[..onward.len() - 1], Reason::DoesNotLeave(link.onward)));
        };
        let ((working, first), (other, second)) = positions[link.feeder].zip(positions[link.onward])?;
        let always_holds = || {
            (first, arrival) <= (second, departure)
                && self.least_time(&workings[working][first..=second], arrival, departure) >= link.transfer
        };
        (working == other && !always_holds()).then_some(Reason::SameUnit)
    }

    /// From the first train's arrival at a call to the last one's departure from another.
    fn least_time(&self, trains: &[TrainId], arrival: usize, departure: usize) -> Seconds {
        let of_train = |(position, &id): (usize, &TrainId)| {
            let (train, is_last) = (&self.trains[id], position + 1 == trains.len());
            let first = if position == 0 { arrival } else { 0 };
            let last = if is_last { departure } else { train.calls.len() - 1 };
            let runs = train.calls[first + 1..=last].iter().filter_map(|call| Some(call.leg?.min_run));
            let stops = (first.max(1)..=last.min(train.calls.len() - 2))
                .filter_map(|call| train.least_dwell(call, self.class_of(id)));
            runs.chain(stops).chain(train.forms.filter(|_| !is_last).map(|turn| turn.minimum)).sum::<Seconds>()
        };
        trains.iter().enumerate().map(of_train).sum()
    }

    fn pin_obstacle(&self, pin: Pin, positions: &Positions) -> Option<Reason> {
        self.cancelled_among(pin.trains()).or_else(|| match pin {
            Pin::Train(_) | Pin::Time { .. } => None,
            Pin::Track { train, track } => {
                let passes = |call: &Call| {
                    track.section == SectionId::At(call.point)
                        || call.leg.is_some_and(|leg| track.section == SectionId::Line(leg.line))
                };
                (!self.trains[train].calls.iter().any(passes)).then_some(Reason::DoesNotPass(train))
            }
            Pin::Order { first, second, point } => {
                let stays = [first, second].into_iter().find(|&id| self.trains[id].call_leaving(point).is_none());
                let ((working, before), (other, after)) = positions[first].zip(positions[second])?;
                stays.map(Reason::DoesNotLeave).or((working == other && before >= after).then_some(Reason::SameUnit))
            }
        })
    }

    /// The pins that runs do not keep. A forecast ignores pins, so of its runs only those pins are
    /// listed that no plan could keep either. `is_claimed` says whether a train has claimed a track by now.
    pub(crate) fn unkept_pins<'a>(
        &self,
        run: impl Fn(TrainId) -> Option<&'a Run>,
        is_claimed: impl Fn(TrainId, TrackId) -> bool,
        is_forecast: bool,
    ) -> Vec<Lapse> {
        let is_past = |time| Some(time) <= self.now;
        let unkept = |pin: Pin| match pin {
            Pin::Train(_) => None,
            Pin::Time { train, call, time } => {
                let (passages, is_last) = (&run(train)?.passages, call + 1 == self.trains[train].calls.len());
                let actual = if is_last { passages[call].arrival } else { passages[call].departure };
                (actual != time).then_some(match () {
                    () if is_past(actual) || is_past(time + 1) => Reason::Past,
                    () if is_forecast && actual > time => Reason::TooEarly,
                    () => Reason::NotKept,
                })
            }
            Pin::Track { train, track } => {
                let (run, stretches) = (run(train)?, self.trains[train].stretches(&self.network));
                let off =
                    stretches.iter().find(|own| own.track.section == track.section && run.track_in(own) != track)?;
                Some(if is_claimed(train, run.track_in(off)) { Reason::Past } else { Reason::NotKept })
            }
            Pin::Order { first, second, point } => {
                let left = |id: TrainId| Some(run(id)?.passages[self.trains[id].call_leaving(point)?].departure);
                let (first, second) = (left(first)?, left(second)?);
                (second < first).then_some(if is_past(second) { Reason::Past } else { Reason::NotKept })
            }
        };
        let lapses = self.pins.iter().filter_map(|&pin| Some(Lapse { rule: Stated::Pin(pin), reason: unkept(pin)? }));
        lapses.filter(|lapse| !is_forecast || lapse.reason != Reason::NotKept).collect()
    }
}
