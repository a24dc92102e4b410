//! The order sheet: a plan as the short list of instructions that a controller would pass on.
//!
//! It leaves out what happens by itself, such as a wait at a signal behind the train ahead, and what is past.

mod instructions;
mod savings;
#[cfg(test)]
mod tests;

use super::Survey;
use super::comparison::Worth;
use crate::railway::{Level, Measure, NamedPlan, PointId, Scenario, Time, TrainId, format_duration};
use crate::solver::Settings;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instruction {
    /// When it takes effect.
    pub time: Time,
    pub point: PointId,
    pub train: TrainId,
    pub kind: InstructionKind,
    /// What to do, and why. Neither has a full stop.
    pub text: String,
    pub reason: String,
    pub worth: Worth,
    /// The number, in the inventory, of a block at which to mark it.
    pub resource: Option<usize>,
    alternative: Alternative,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InstructionKind {
    Hold,
    LetPass,
    ChangePlatform,
    ChangeLine,
    Measure(Measure),
}

/// What would be done instead, against which the saving is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Alternative {
    /// There is nothing else to do.
    None,
    /// The held train goes before this one, on a resource that that one takes at a time.
    GoFirst(TrainId, usize, Time),
    /// The train keeps off the resource that it takes at a time.
    KeepOff(usize, Time),
    /// It leaves without this feeder's passengers.
    BreakConnection(TrainId),
    Forbid(Measure),
}

impl InstructionKind {
    /// A word for programs to match on.
    pub fn word(self) -> &'static str {
        match self {
            Self::Hold => "hold",
            Self::LetPass => "let-pass",
            Self::ChangePlatform => "change-platform",
            Self::ChangeLine => "change-line",
            Self::Measure(measure) => measure.kind().word(),
        }
    }
}

impl Instruction {
    /// In weighted seconds, if it is known.
    pub fn saving(&self) -> Option<i64> {
        if let Worth::Saves(seconds) = self.worth { Some(seconds.max(0)) } else { None }
    }

    /// For a column headed "Saves".
    pub fn describe_saving(&self) -> String {
        match self.worth {
            Worth::Unmeasured => "not measured".into(),
            Worth::Needed => "needed".into(),
            Worth::Saves(..=0) => "nothing alone".into(),
            Worth::Saves(seconds @ ..120) => format_duration(seconds),
            Worth::Saves(seconds) => format_duration((seconds + 30) / 60 * 60),
        }
    }

    /// The minute in which it takes effect.
    pub fn minute(&self) -> Time {
        Time(self.time.0.div_euclid(60) * 60)
    }
}

/// In the order of their times. None if the plan does not fit the scenario. The settings' time limit
/// is for measuring the savings, and those that it leaves out stay unmeasured.
pub fn order_sheet(scenario: &Scenario, plan: &NamedPlan, settings: &Settings) -> Option<Vec<Instruction>> {
    let survey = Survey::of_schedule(scenario, &plan.schedule)?;
    let mut sheet = instructions::all(&survey, &Survey::forecast(scenario, Level::Block));
    // A cancellation is still to be passed on after the train was due out.
    for instruction in &mut sheet {
        if let (InstructionKind::Measure(measure), Some(now)) = (instruction.kind, scenario.now)
            && survey.run(measure.train).is_none()
        {
            instruction.time = instruction.time.max(now);
        }
    }
    sheet.retain(|instruction| Some(instruction.time) >= scenario.now);
    sheet.sort_by_key(|instruction| (instruction.time, instruction.train));
    savings::measure(&mut sheet, &survey, plan, settings);
    Some(sheet)
}

/// The positions of each point's instructions, for those who work there.
pub fn by_place(sheet: &[Instruction]) -> Vec<(PointId, Vec<usize>)> {
    let mut places = std::collections::BTreeMap::<_, Vec<_>>::new();
    sheet.iter().enumerate().for_each(|(index, instruction)| places.entry(instruction.point).or_default().push(index));
    places.into_iter().collect()
}
