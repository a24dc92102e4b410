//! The plan checker. It replays the events, and shares no code with any method.

use super::{Event, Operation, Plan, Problem, Seconds};

/// The first rule that a plan breaks.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Violation {
    #[error("event {number} (train {}, operation {}, time {}): {rule}", event.train, event.operation, event.time)]
    Event { number: usize, event: Event, rule: Rule },
    #[error("train {0} does not reach its exit")]
    Unfinished(usize),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Rule {
    #[error("there is no such operation")]
    Unknown,
    #[error("it is earlier than the event before it")]
    OutOfOrder,
    #[error("it is outside the operation's start window")]
    OutsideWindow,
    #[error("it does not continue the train's route")]
    OffRoute,
    #[error("it cuts the operation before it short")]
    TooSoon,
    #[error("{resource} is held by train {train}")]
    Held { resource: String, train: usize },
    #[error("train {train} releases {resource} only at {until}")]
    NotReleased { resource: String, train: usize, until: Seconds },
}

/// The objective of a plan that keeps every rule of the problem.
pub fn check(problem: &Problem, plan: &Plan) -> Result<i64, Violation> {
    let mut replay = Replay {
        problem,
        clock: Seconds::MIN,
        position: vec![None; problem.trains.len()],
        tenure: vec![None; problem.resources.len()],
        objective: 0,
    };
    for (number, &event) in plan.events.iter().enumerate() {
        replay.advance(event).map_err(|rule| Violation::Event { number, event, rule })?;
    }
    let finished = |at: &Option<(&Operation, Seconds)>| at.is_some_and(|(op, _)| op.successors.is_empty());
    match replay.position.iter().position(|at| !finished(at)) {
        Some(train) => Err(Violation::Unfinished(train)),
        None => Ok(replay.objective),
    }
}

struct Replay<'a> {
    problem: &'a Problem,
    clock: Seconds,
    position: Vec<Option<(&'a Operation, Seconds)>>,
    tenure: Vec<Option<Tenure>>,
    objective: i64,
}

/// The train that took a resource last.
#[derive(Clone, Copy)]
struct Tenure {
    train: usize,
    holding: bool,
    until: Seconds,
}

impl Replay<'_> {
    fn advance(&mut self, Event { time, train, operation }: Event) -> Result<(), Rule> {
        let op = self.problem.trains.get(train).and_then(|t| t.operations.get(operation)).ok_or(Rule::Unknown)?;
        if time < self.clock {
            return Err(Rule::OutOfOrder);
        }
        self.clock = time;
        if time < op.start_lb || op.start_ub.is_some_and(|latest| time > latest) {
            return Err(Rule::OutsideWindow);
        }
        match self.position[train].replace((op, time)) {
            Some((left, since)) => self.leave(left, since, operation)?,
            None if operation != 0 => return Err(Rule::OffRoute),
            None => {}
        }
        for held in &op.uses {
            self.take(train, held.resource)?;
        }
        for cost in op.costs.iter().filter(|cost| time >= cost.threshold) {
            let late = cost.coeff.saturating_mul(time - cost.threshold);
            self.objective = self.objective.saturating_add(late).saturating_add(cost.increment);
        }
        Ok(())
    }

    fn leave(&mut self, left: &Operation, since: Seconds, next: usize) -> Result<(), Rule> {
        if !left.successors.iter().any(|&successor| successor as usize == next) {
            return Err(Rule::OffRoute);
        }
        if self.clock - since < left.min_duration {
            return Err(Rule::TooSoon);
        }
        for held in &left.uses {
            if let Some(tenure) = &mut self.tenure[held.resource] {
                tenure.holding = false;
                tenure.until = tenure.until.max(self.clock.saturating_add(held.release));
            }
        }
        Ok(())
    }

    fn take(&mut self, train: usize, resource: usize) -> Result<(), Rule> {
        let name = || self.problem.resources[resource].clone();
        let until = match self.tenure[resource] {
            Some(own) if own.train == train => own.until,
            Some(Tenure { train, holding: true, .. }) => return Err(Rule::Held { resource: name(), train }),
            Some(Tenure { train, until, .. }) if until > self.clock => {
                return Err(Rule::NotReleased { resource: name(), train, until });
            }
            _ => self.clock,
        };
        self.tenure[resource] = Some(Tenure { train, holding: true, until });
        Ok(())
    }
}
