//! Trains as graphs of operations that hold resources.

use smallvec::SmallVec;

/// A moment or a length of time in a problem.
pub type Seconds = i64;

/// The largest time or duration that a problem may state: about three years.
const MAX_SECONDS: Seconds = 100_000_000;
/// The largest cost of one second of delay. With `MAX_SECONDS`, it keeps sums within 64 bits.
const MAX_RATE: i64 = 100_000;

/// What every method solves.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Problem {
    pub trains: Vec<Train>,
    /// The name of each resource.
    pub resources: Vec<String>,
    /// For each resource, the section whose parallel track it is. Empty except at section level.
    pub sections: Vec<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Train {
    pub name: String,
    /// In topological order, from the one entry to the one exit.
    pub operations: Vec<Operation>,
}

/// Lasts until the train's next operation starts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Operation {
    pub min_duration: Seconds,
    pub start_lb: Seconds,
    pub start_ub: Option<Seconds>,
    pub uses: SmallVec<[Use; 3]>,
    /// Several are a choice of route. Where there is a timetable, the nearest to it comes first.
    pub successors: SmallVec<[u32; 4]>,
    pub costs: Vec<DelayCost>,
    /// Guides methods, but binds no plan, so DISPLIB files lose nothing by leaving it out.
    pub planned: Option<Planned>,
}

/// An operation's hold on a resource, which outlasts it by `release`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub resource: usize,
    pub release: Seconds,
}

/// Starting at `threshold` or later costs `increment`, and `coeff` for each second past it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct DelayCost {
    pub threshold: Seconds,
    pub coeff: i64,
    pub increment: i64,
}

/// What the undisturbed timetable says of an operation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Planned {
    pub start: Seconds,
    /// The least time in which the head runs through its block, without disruptions.
    pub running: Seconds,
    /// The operation is off the timetable's route.
    pub detour: bool,
}

/// Why a problem breaks the model's own rules.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("train {train}, operation {operation}: {cause}")]
pub struct Malformed {
    pub train: usize,
    pub operation: usize,
    pub cause: String,
}

impl DelayCost {
    pub fn at(self, start: Seconds) -> i64 {
        if start < self.threshold {
            return 0;
        }
        self.increment + self.coeff * (start - self.threshold)
    }
}

impl Problem {
    /// Whether a timetable lies behind the problem, so that it has planned routes and orders.
    pub fn has_timetable(&self) -> bool {
        self.operations().any(|op| op.planned.is_some())
    }

    pub fn has_route_choices(&self) -> bool {
        self.operations().any(|op| op.successors.len() > 1)
    }

    pub fn operations(&self) -> impl Iterator<Item = &Operation> {
        self.trains.iter().flat_map(|train| &train.operations)
    }

    /// Checks what the methods rely on. A problem from a file must pass before it is solved.
    pub fn validate(&self) -> Result<(), Malformed> {
        for (index, train) in self.trains.iter().enumerate() {
            train.validate().map_err(|(operation, cause)| Malformed { train: index, operation, cause })?;
        }
        Ok(())
    }
}

impl Train {
    /// The operations met by always taking the first successor.
    pub fn first_route(&self) -> Vec<usize> {
        std::iter::successors(Some(0), |&op| self.operations[op].successors.first().map(|&next| next as usize))
            .collect()
    }

    fn validate(&self) -> Result<(), (usize, String)> {
        let count = self.operations.len();
        if count == 0 {
            return Err((0, "the train has no operations".into()));
        }
        let mut reached = vec![false; count];
        reached[0] = true;
        let mut total = 0;
        for (index, op) in self.operations.iter().enumerate() {
            let fault = |cause: String| Err((index, cause));
            if !reached[index] {
                return fault("nothing leads to it, but only the first operation may be an entry".into());
            }
            if op.successors.is_empty() && index + 1 < count {
                return fault("it has no successor, but only the last operation may be an exit".into());
            }
            for &next in &op.successors {
                if next as usize <= index || next as usize >= count {
                    return fault(format!("its successor {next} is not a later operation of the train"));
                }
                reached[next as usize] = true;
            }
            op.validate_numbers().or_else(fault)?;
            total += op.min_duration;
            if total > 10 * MAX_SECONDS {
                return fault("the train's durations add up to more than 30 years".into());
            }
        }
        Ok(())
    }
}

impl Operation {
    fn validate_numbers(&self) -> Result<(), String> {
        let within = |name: &str, value: i64, most: i64| {
            if (0..=most).contains(&value) {
                Ok(())
            } else {
                Err(format!("{name} is {value}, but must be from 0 to {most}"))
            }
        };
        within("min_duration", self.min_duration, MAX_SECONDS)?;
        within("start_lb", self.start_lb, MAX_SECONDS)?;
        within("start_ub", self.start_ub.unwrap_or(0), i64::MAX)?;
        for held in &self.uses {
            within("release_time", held.release, MAX_SECONDS)?;
        }
        for cost in &self.costs {
            within("threshold", cost.threshold, MAX_SECONDS)?;
            within("coeff", cost.coeff, MAX_RATE)?;
            within("increment", cost.increment, 10 * MAX_SECONDS)?;
        }
        Ok(())
    }
}
