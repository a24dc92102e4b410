//! Why a train is late: where it loses time, and the chain of trains behind that.

use super::survey::Hold;
use super::{Conflict, Survey};
use crate::railway::{
    Effect, Event, Expected, Moment, Pin, Resource, Scenario, Seconds, SectionId, Step, Time, TrainId, Window,
    format_duration,
};

/// Time that a train loses between one of its timetabled times and the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub train: TrainId,
    /// The time that is later for it.
    pub moment: Moment,
    /// When it gets going again.
    pub time: Time,
    /// When what it waits for is clear. That is later for a train that is held back from the open line.
    pub cleared: Time,
    pub seconds: Seconds,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    LateStart,
    /// A live message says so.
    Reported,
    /// An index into the scenario's disruptions.
    Slow(usize),
    Closure(Resource),
    /// The other train held the resource.
    Train(TrainId, Resource),
    /// The other train forms this one.
    TurnRound(TrainId),
    /// It waits for the other train's passengers, or since their order is pinned.
    Awaited(TrainId),
    /// A slower track, too tight a timetable, a pinned time or an actual time.
    Own,
}

impl Cause {
    pub fn train(self) -> Option<TrainId> {
        match self {
            Self::Train(train, _) | Self::TurnRound(train) | Self::Awaited(train) => Some(train),
            _ => None,
        }
    }
}

impl Loss {
    pub fn describe(&self, scenario: &Scenario) -> String {
        let (network, name) = (&scenario.network, |train: TrainId| &scenario.trains[train].name);
        let (train, lost) = (name(self.train), format_duration(self.seconds));
        let point = &network.points[scenario.trains[self.train].calls[self.moment.call].point].name;
        match self.cause {
            Cause::Reported => format!("{train} is reported to lose {lost} by {point}."),
            Cause::LateStart => format!("{train} starts {lost} late from {point}."),
            Cause::Slow(index) => {
                format!(
                    "{train} loses {lost} to a disruption: {}.",
                    scenario.disruptions[index].effect.describe(scenario)
                )
            }
            Cause::Closure(resource) => format!("{train} waits {lost} for {} to open.", resource.name(network)),
            Cause::Train(other, resource) => {
                format!("{train} waits {lost} for {} to clear {}.", name(other), resource.name(network))
            }
            Cause::TurnRound(other) => format!("{train} waits {lost} at {point} to be formed by {}.", name(other)),
            Cause::Awaited(other) => format!("{train} is held {lost} at {point} for {}.", name(other)),
            Cause::Own => format!("{train} loses {lost} by {point}, with nothing in its way."),
        }
    }
}

/// The train's largest loss, then the largest earlier loss of the train that caused it, and so on.
/// It ends at a disruption, or at a train that was on time.
pub fn delay_chain(survey: &Survey, train: TrainId) -> Vec<Loss> {
    let largest = |train, until: Time| {
        losses(survey, train).into_iter().filter(|loss| loss.time <= until).max_by_key(|loss| loss.seconds)
    };
    let mut chain: Vec<Loss> = Vec::new();
    let mut next = largest(train, Time::MAX);
    while let Some(loss) = next.filter(|loss| !chain.contains(loss)) {
        chain.push(loss);
        next = loss.cause.train().and_then(|other| largest(other, loss.cleared));
    }
    chain
}

/// What cost a train its own path, where a chain ends at one that waits for a punctual train: its
/// conflict in the forecast, with a closure if there is one.
pub fn displacement<'a>(forecast: &'a Survey, chain: &[Loss]) -> Option<&'a Conflict> {
    let last = chain.last().filter(|loss| matches!(loss.cause, Cause::Train(..) | Cause::Own))?;
    let own = forecast.conflicts().iter().filter(|conflict| conflict.trains().any(|train| train == last.train));
    own.min_by_key(|conflict| conflict.other.is_some())
}

/// Every place at which a train's lateness grows, in order.
pub fn losses(survey: &Survey, id: TrainId) -> Vec<Loss> {
    let (train, Some(run)) = (&survey.scenario().trains[id], survey.run(id)) else { return Vec::new() };
    let (mut losses, mut late, mut since) = (Vec::new(), 0, Time::MIN);
    for moment in train.moments() {
        let (time, timetabled) = (moment.in_run(run), moment.timetabled(train));
        let mut unexplained = time - timetabled - late;
        let stint = Stint { survey, train: id, moment, window: Window { from: since + 1, to: time + 1 } };
        for (cause, most) in stint.disruptions().into_iter().filter(|&(_, most)| most > 0) {
            let seconds = unexplained.min(most);
            let time = time - (unexplained - seconds);
            losses.extend((seconds > 0).then_some(Loss { train: id, moment, time, cleared: time, seconds, cause }));
            unexplained -= seconds.max(0);
        }
        if unexplained > 0 {
            let found = stint.awaited(time).map(|cause| (cause, time)).or_else(|| stint.obstacle());
            let (cause, cleared) = found.or_else(|| stint.obstacle_ahead()).unwrap_or((Cause::Own, time));
            losses.push(Loss { train: id, moment, time: time.min(cleared), cleared, seconds: unexplained, cause });
        }
        (late, since) = (time - timetabled, time);
    }
    losses
}

/// A train's way from one of its times to the next.
struct Stint<'a> {
    survey: &'a Survey,
    train: TrainId,
    moment: Moment,
    window: Window,
}

impl Stint<'_> {
    /// The disruptions that hit it, each with the most that it can explain.
    fn disruptions(&self) -> Vec<(Cause, Seconds)> {
        let scenario = self.survey.scenario();
        let (train, call) = (&scenario.trains[self.train], &scenario.trains[self.train].calls[self.moment.call]);
        let runs = self.moment.event == Event::Arrival || !call.stops();
        let here = |section| match section {
            SectionId::Line(line) => runs && call.leg.is_some_and(|leg| leg.line == line),
            SectionId::At(point) => point == call.point && (!runs || !train.dwells_at(self.moment.call)),
        };
        let hit = |(index, effect): (usize, &Effect)| match effect {
            Effect::LateStart { train, by } if *train == self.train && self.moment.call == 0 => {
                Some((Cause::LateStart, *by))
            }
            Effect::Slow { trains, place, extra, window }
                if here(place.section)
                    && (trains.is_empty() || trains.contains(&self.train))
                    && window.is_none_or(|window| {
                        window.from < self.window.to && self.moment.timetabled(train) < window.to + *extra
                    }) =>
            {
                Some((Cause::Slow(index), *extra))
            }
            Effect::SpeedRestriction { place, speed, window }
                if here(place.section) && window.is_none_or(|window| window.overlap(self.window).is_some()) =>
            {
                // The whole train has to get through, which is more than the time that it loses.
                let metres =
                    scenario.network.running_length(place.section) + f64::from(scenario.class_of(self.train).length);
                Some((Cause::Slow(index), (metres * 3.6 / f64::from(*speed)) as Seconds))
            }
            _ => None,
        };
        let active = scenario.disruptions.iter().enumerate().filter(|(_, disruption)| disruption.active);
        let is_expected = |own: &Expected| own.call >= self.moment.call && self.window.to <= own.time + 1;
        let is_past = train.trip.is_some() && train.actual.is_some() && Some(self.window.to - 1) <= scenario.now;
        let reported =
            (is_past || train.reported.expected.iter().any(is_expected)).then_some((Cause::Reported, Seconds::MAX));
        active.filter_map(|(index, disruption)| hit((index, &disruption.effect))).chain(reported).collect()
    }

    /// The train for which it waits until it leaves, by a rule of the operation.
    fn awaited(&self, leaves: Time) -> Option<Cause> {
        let (survey, scenario) = (self.survey, self.survey.scenario());
        let point = scenario.trains[self.train].calls[self.moment.call].point;
        let forms = |id: TrainId| {
            let turn = scenario.trains[id].forms.filter(|turn| turn.train == self.train && self.moment.call == 0)?;
            (survey.run(id)?.arrival() + turn.minimum == leaves).then_some(Cause::TurnRound(id))
        };
        let feeds = scenario.connections.iter().filter(|link| link.onward == self.train).find_map(|link| {
            let (arrival, departure) = link.calls(scenario)?;
            let ready = survey.run(link.feeder)?.passages[arrival].arrival + link.transfer;
            (departure == self.moment.call && ready == leaves).then_some(Cause::Awaited(link.feeder))
        });
        let precedes = |pin: &Pin| match *pin {
            Pin::Order { first, second, point: at } if second == self.train && at == point => {
                let left = survey.run(first)?.passages[scenario.trains[first].call_leaving(point)?].departure;
                (left == leaves).then_some(Cause::Awaited(first))
            }
            _ => None,
        };
        scenario.running().find_map(forms).or(feeds).or_else(|| scenario.pins.iter().find_map(precedes))
    }

    fn steps(&self) -> &[Step] {
        self.survey.working_of(self.train).map_or(&[], |working| &self.survey.stairways()[working].steps)
    }

    /// What ends just as a step's blocking time starts, and when that lets it be claimed.
    fn ahead(&self, step: &Step) -> Option<(Cause, Time)> {
        let (survey, just_before) = (self.survey, Window { from: step.blocked.from - 1, to: step.blocked.from });
        let is_other = |hold: &Hold| Some(hold.working()) != survey.working_of(self.train);
        let holder = survey.holds(step.number, just_before).find(is_other);
        let mut closed = survey.closed().get(&step.number).into_iter().flatten();
        let reopens = closed.any(|closed| closed.to == step.blocked.from).then_some(Cause::Closure(step.resource));
        Some((holder.map(|hold| Cause::Train(survey.step(hold).train, step.resource)).or(reopens)?, step.claim))
    }

    /// What is in its way, after the longest wait.
    fn obstacle(&self) -> Option<(Cause, Time)> {
        let steps = self.steps();
        let waited =
            |until: Time| steps.iter().filter(|step| step.leave == until).map(|step| step.leave - step.reach).max();
        let claimed = steps.iter().filter(|step| step.train == self.train && self.window.contains(step.claim));
        claimed.filter_map(|step| self.ahead(step)).max_by_key(|&(_, claim)| waited(claim))
    }

    /// For a train that stands and then runs on freely: the first thing that it only just follows.
    fn obstacle_ahead(&self) -> Option<(Cause, Time)> {
        let (steps, left) = (self.steps(), self.window.to - 1);
        let stands = |step: &Step| step.leave == left && step.reach < left;
        let is_held = self.moment.event == Event::Departure && (self.moment.call == 0 || steps.iter().any(stands));
        let later = || steps.iter().filter(|step| step.train == self.train && step.enter >= left);
        let next_stand = later().find(|step| step.reach < step.leave).map_or(Time::MAX, |step| step.leave);
        later().filter(|step| is_held && step.claim <= next_stand).find_map(|step| self.ahead(step))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::{Request, repair};
    use crate::formats::bundled;
    use crate::railway::{Edit, Level, Place};
    use crate::solver::Method;

    fn chain_of_second(effect: Effect) -> Vec<String> {
        let scenario =
            bundled::find("stairway-basics").unwrap().load().unwrap().edited(&Edit::disrupt(effect)).unwrap().scenario;
        let plan = repair(&scenario, &Request { method: Method::KeepOrder, ..Request::default() }, &|_| {});
        let survey = Survey::of_schedule(&scenario, &plan.schedule.unwrap()).unwrap();
        delay_chain(&survey, 1.into()).iter().map(|loss| loss.describe(&scenario)).collect()
    }

    #[test]
    fn a_follower_s_delay_is_traced_to_the_leader_s_late_start() {
        // It is 120 s behind, and needs 185 s.
        let chain = chain_of_second(Effect::LateStart { train: 0.into(), by: 300 });
        assert_eq!(chain, ["Second waits 6m5s for First to clear A - B/Down/3.", "First starts 5m late from A."]);
    }

    #[test]
    fn a_wait_behind_a_train_that_waited_for_a_closure_ends_at_the_closure() {
        let place = Place { block: Some(0), ..SectionId::Line(0.into()).into() };
        let chain =
            chain_of_second(Effect::Closure { place, window: Some(Window { from: Time(-100), to: Time(580) }) });
        assert_eq!(chain[1..], ["First waits 10m for A - B/Down/1 to open."]);
    }

    #[test]
    fn a_train_that_gives_way_to_a_punctual_one_is_traced_to_the_closure_in_its_own_path() {
        let place = Place { block: Some(0), ..SectionId::Line(0.into()).into() };
        let closure = Effect::Closure { place, window: Some(Window { from: Time(-100), to: Time(60) }) };
        let mut scenario = bundled::find("stairway-basics").unwrap().load().unwrap();
        scenario.disrupt([closure.into()]);
        scenario.pins.push(Pin::Train(1.into()));
        let plan = repair(&scenario, &Request::default(), &|_| {}).schedule.unwrap();
        let chain = delay_chain(&Survey::of_schedule(&scenario, &plan).unwrap(), 0.into());
        assert_eq!(chain.iter().map(|loss| loss.cause.train()).collect::<Vec<_>>(), [Some(1.into())]);
        let forecast = Survey::forecast(&scenario, Level::Block);
        assert_eq!(displacement(&forecast, &chain).map(|conflict| conflict.kind.name()), Some("closure"));
    }
}
