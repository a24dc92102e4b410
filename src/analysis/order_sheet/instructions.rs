//! Reads the instructions off a plan, each with its reason.

use super::{Alternative, Instruction, InstructionKind};
use crate::analysis::cause::Cause;
use crate::analysis::comparison::Worth;
use crate::analysis::{Loss, Survey, losses};
use crate::railway::{
    Effect, Measure, MeasureAction, PointId, Resource, Scenario, Seconds, SectionId, Step, Stretch, Time, TrainId,
    Window, format_duration,
};

/// The signals see to a shorter wait, unless it changes the order of trains.
const SHORTEST_HOLD: Seconds = 60;

struct Reader<'a> {
    plan: &'a Survey,
    forecast: &'a Survey,
    /// As the plan's measures amend it.
    scenario: &'a Scenario,
}

pub(super) fn all(plan: &Survey, forecast: &Survey) -> Vec<Instruction> {
    let reader = Reader { plan, forecast, scenario: plan.scenario() };
    let mut sheet: Vec<_> = plan.measures().iter().filter_map(|&measure| reader.measure(measure)).collect();
    for train in plan.scenario().running() {
        sheet.extend(losses(plan, train).iter().filter_map(|loss| reader.hold(loss)));
        sheet.extend(reader.track_changes(train));
    }
    sheet
}

/// To the nearest minute.
fn minute(time: Time) -> Time {
    Time((time.0 + 30).div_euclid(60) * 60)
}

impl Reader<'_> {
    fn name(&self, train: TrainId) -> &str {
        &self.scenario.trains[train].name
    }

    fn place(&self, point: PointId) -> &str {
        &self.scenario.network.points[point].name
    }

    fn instruction(kind: InstructionKind, train: TrainId, point: PointId, time: Time) -> Instruction {
        let (text, reason) = Default::default();
        let (worth, alternative) = (Worth::Unmeasured, Alternative::None);
        Instruction { time, point, train, kind, text, reason, worth, resource: None, alternative }
    }

    /// When the timetable has a train come onto a step.
    fn booked(&self, step: &Step) -> Time {
        let (calls, call) = (&self.scenario.trains[step.train].calls, step.call as usize);
        match step.resource.section() {
            SectionId::At(point) if point == calls[call].point => calls[call].arrival,
            _ => calls[call.saturating_sub(1)].departure,
        }
    }

    fn hold(&self, loss: &Loss) -> Option<Instruction> {
        let (id, call) = (loss.train, self.scenario.trains[loss.train].calls[loss.moment.call]);
        let working = &self.plan.stairways()[self.plan.working_of(id)?].steps;
        let stands = working.iter().rfind(|step| step.leave == loss.time && step.resource.track().is_some());
        let departure = self.plan.run(id)?.passages[loss.moment.call].departure;
        let is_at_point = loss.time == departure && loss.moment.call + 1 < self.scenario.trains[id].calls.len();
        let (mut passing, mut alternative) = (None, Alternative::None);
        let reason = match loss.cause {
            Cause::Closure(resource) => self.closure(resource.section(), loss.cleared - 1)?,
            Cause::Awaited(other)
                if self.scenario.connections.iter().any(|own| (own.feeder, own.onward) == (other, id)) =>
            {
                alternative = Alternative::BreakConnection(other);
                format!("Passengers change from {}", self.name(other))
            }
            Cause::Awaited(other) => format!("It is pinned that {} goes first", self.name(other)),
            Cause::Train(other, resource) => {
                let ahead = self
                    .plan
                    .steps_of(other)
                    .filter(|own| own.resource == resource && own.claim < loss.cleared)
                    .last()?;
                let own = working.iter().find(|own| own.resource == resource && own.claim == loss.cleared)?;
                passing = (self.booked(ahead) > self.booked(own)).then_some(other);
                alternative = Alternative::GoFirst(other, ahead.number, ahead.enter);
                format!("{} has {} until {}", self.name(other), self.track_name(resource), minute(loss.cleared))
            }
            _ => return None,
        };
        if passing.is_none() && (!is_at_point || loss.seconds < SHORTEST_HOLD) {
            return None;
        }
        let held =
            format!("{} {} {}", self.name(id), if is_at_point { "at" } else { "outside" }, self.place(call.point));
        let (kind, text) = match passing {
            Some(other) => (
                InstructionKind::LetPass,
                format!("Let {} pass: hold {held} until {}", self.name(other), minute(loss.time)),
            ),
            None => (InstructionKind::Hold, format!("Hold {held} until {}", minute(loss.time))),
        };
        let since = (loss.time - loss.seconds).max(self.scenario.now.unwrap_or(Time::MIN)).min(loss.time);
        let resource = stands.or(self.plan.steps_of(id).next()).map(|step| step.number);
        Some(Instruction { text, reason, alternative, resource, ..Self::instruction(kind, id, call.point, since) })
    }

    /// A controller speaks of tracks, not of blocks.
    fn track_name(&self, resource: Resource) -> String {
        let network = &self.scenario.network;
        resource.track().map_or_else(|| resource.name(network), |track| network.track_name(track))
    }

    /// The closure in a section that ends first after a time, in words.
    fn closure(&self, section: SectionId, time: Time) -> Option<String> {
        let ends = |effect: &Effect| match *effect {
            Effect::Closure { place, window } if place.section == section => {
                Some(window.unwrap_or(Window::ALWAYS).to).filter(|&end| end + 2 * SHORTEST_HOLD > time)
            }
            _ => None,
        };
        let closures = self.scenario.effects().filter_map(|effect| Some((ends(effect)?, effect)));
        closures.min_by_key(|&(end, _)| end).map(|(_, effect)| effect.describe(self.scenario))
    }

    /// One for each unbroken detour, but for wrong-line working, which is a measure.
    fn track_changes(&self, id: TrainId) -> Vec<Instruction> {
        let (network, Some(run)) = (&*self.scenario.network, self.plan.run(id)) else { return Vec::new() };
        let mut stretches = self.scenario.trains[id].stretches(network);
        // The train that forms it has brought it to its platform.
        let is_formed = self.plan.working_of(id).is_some_and(|working| self.plan.stairways()[working].runs[0].0 != id);
        stretches.retain(|stretch| stretch.call > 0 || !is_formed);
        let is_off = |stretch: &Stretch| {
            run.track_in(stretch) != stretch.track
                && network.track(run.track_in(stretch)).direction.allows(stretch.heading)
        };
        let detours = stretches.chunk_by(|a, b| is_off(a) == is_off(b)).filter(|detour| is_off(&detour[0]));
        detours.filter_map(|detour| self.track_change(id, detour)).collect()
    }

    fn track_change(&self, id: TrainId, detour: &[Stretch]) -> Option<Instruction> {
        let (network, run) = (&*self.scenario.network, self.plan.run(id)?);
        let step = |stretch: &Stretch| {
            let is_here = |step: &&Step| {
                step.call as usize == stretch.call && step.resource.track() == Some(run.track_in(stretch))
            };
            self.plan.steps_of(id).find(is_here)
        };
        // Passengers have to be told of another platform, so that names the instruction.
        let named = detour.iter().find(|stretch| stretch.stops).unwrap_or(&detour[0]);
        let (first, track) = (step(&detour[0])?, run.track_in(named));
        let (train, planned) = (self.name(id), &network.track(named.track).name);
        let (kind, mut text) = match track.section {
            SectionId::At(point) if named.stops => (
                InstructionKind::ChangePlatform,
                format!("Platform {train} at {} {}, not {planned}", self.place(point), network.track(track).name),
            ),
            _ => (
                InstructionKind::ChangeLine,
                format!("Route {train} over {}, not {planned}", network.track_name(track)),
            ),
        };
        let others =
            detour.iter().filter(|&stretch| stretch != named).map(|stretch| network.track_name(run.track_in(stretch)));
        let others: Vec<_> = others.collect();
        if !others.is_empty() {
            text += &format!(", and by {}", others.join(", "));
        }
        let found = detour.iter().find_map(|stretch| self.occupier(stretch, step(stretch)?));
        let in_the_way = || {
            let mut conflicts = self.forecast.conflicts().iter().filter(|own| own.trains().any(|train| train == id));
            conflicts.find_map(|own| own.trains().find(|&other| other != id))
        };
        let reason = found.unwrap_or_else(|| {
            in_the_way().map_or("It keeps clear of other trains".into(), |other| {
                format!("It keeps clear of {}", self.name(other))
            })
        });
        Some(Instruction {
            text,
            reason,
            resource: Some(first.number),
            alternative: Alternative::KeepOff(first.number, first.enter),
            ..Self::instruction(kind, id, named.entry, first.claim)
        })
    }

    /// What has a stretch's planned track while the train is beside it.
    fn occupier(&self, stretch: &Stretch, beside: &Step) -> Option<String> {
        let (inventory, network) = (self.plan.inventory(), &self.scenario.network);
        let on_plan = inventory.resources().iter().enumerate().filter(|(_, own)| own.track() == Some(stretch.track));
        on_plan.into_iter().find_map(|(number, _)| {
            let mut closed = self.plan.closed().get(&number).into_iter().flatten();
            if closed.any(|window| window.overlap(beside.blocked).is_some()) {
                return self.closure(stretch.track.section, beside.blocked.from);
            }
            let mut holds = self.plan.holds(number, beside.blocked).map(|hold| self.plan.step(hold));
            let other = holds.find(|step| step.train != beside.train)?;
            Some(format!("{} has {}", self.name(other.train), network.track_name(stretch.track)))
        })
    }

    fn measure(&self, measure: Measure) -> Option<Instruction> {
        let (Measure { train: id, at, action }, train) = (measure, &self.scenario.trains[measure.train]);
        let (name, place) = (self.name(id), self.place(at));
        let call = train.calls.iter().position(|call| call.point == at).unwrap_or(0);
        let passage = self.plan.run(id).map(|run| &run.passages[call]);
        let (time, text) = match action {
            MeasureAction::Cancel => (train.origin().departure, format!("Cancel {name} from {place}")),
            MeasureAction::ShortTurn { forms: None } => (passage?.arrival, format!("End {name} at {place}")),
            MeasureAction::ShortTurn { forms: Some(onward) } => {
                let leaves = minute(self.plan.run(onward)?.departure());
                (passage?.arrival, format!("Turn {name} at {place}, to work {} at {leaves}", self.name(onward)))
            }
            MeasureAction::SkipStop => (passage?.arrival, format!("Run {name} through {place} without stopping")),
            MeasureAction::WrongLine { to } if to == at => {
                (passage?.arrival, format!("Send {name} wrong line through {place}"))
            }
            MeasureAction::WrongLine { to } => {
                (passage?.departure, format!("Send {name} wrong line from {place} to {}", self.place(to)))
            }
        };
        let step = self.plan.steps_of(id).filter(|step| step.call as usize == call).last();
        let late = passage.map_or(0, |passage| passage.arrival - train.calls[call].arrival);
        Some(Instruction {
            text,
            reason: self.reason_for(measure, late),
            resource: step.or(self.forecast.steps_of(id).next()).map(|step| step.number),
            alternative: Alternative::Forbid(measure),
            ..Self::instruction(InstructionKind::Measure(measure), id, at, time)
        })
    }

    fn reason_for(&self, measure: Measure, late: Seconds) -> String {
        let (id, booked) = (measure.train, self.plan.booked());
        let blockage = |train: TrainId| {
            let mut conflicts = self.forecast.conflicts().iter();
            let own = conflicts.find(|own| own.train == train && own.other.is_none())?;
            self.closure(own.overlaps.first()?.step.resource.section(), own.window.from)
        };
        let lost_unit = || {
            let inbound =
                booked.running().find(|&own| booked.trains[own].forms.is_some_and(|turn| turn.train == id))?;
            let arrives = &self.scenario.trains[inbound];
            let is_lost = arrives.cancelled || arrives.destination().point != measure.at;
            (is_lost && measure.action == MeasureAction::Cancel)
                .then(|| format!("{} does not bring its unit", self.name(inbound)))
        };
        let lateness = || {
            let late = if late > 0 { late } else { self.forecast.delay(id) };
            (late >= SHORTEST_HOLD).then(|| format!("It is {} late", format_duration(minute(Time(late)).0)))
        };
        match measure.action {
            _ if booked.regulation.directive_at(id, measure.kind(), measure.at) == Some(true) => {
                Some("The planner has ordered it".into())
            }
            MeasureAction::SkipStop => lateness(),
            _ => lost_unit().or_else(|| blockage(id)).or_else(|| blockage(measure.forms()?)).or_else(lateness),
        }
        .unwrap_or_else(|| "It makes room for other trains".into())
    }
}
