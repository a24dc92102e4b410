//! `stairway convert`

use std::borrow::Cow;
use std::path::{Path, PathBuf};

use clap::Args;

use super::input::{Input, Lowering, Subject};
use super::{Answer, Result, terminal};
use crate::formats::{self, displib, lp};
use crate::railway::lower;

#[derive(Args)]
pub struct Convert {
    /// .ron, .csv, .zip (GTFS), .json (a DISPLIB problem) or .lp (its mixed-integer programme)
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
}

/// What an output's extension asks for.
#[derive(Clone, Copy)]
pub enum Target {
    Railway,
    Problem,
    Programme,
}

impl Target {
    pub fn of(path: &Path, subject: &Subject) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (extension.as_str(), subject) {
            ("json", _) => Ok(Self::Problem),
            ("lp", _) => Ok(Self::Programme),
            (_, Subject::Problem(_)) => {
                Err(format!("{}: a DISPLIB problem has no railway, so it is written as .json or .lp", path.display())
                    .into())
            }
            ("ron" | "csv" | "zip", _) => Ok(Self::Railway),
            _ => Err(format!("{}: the name must end in .ron, .csv, .zip, .json or .lp", path.display()).into()),
        }
    }
}

impl Convert {
    pub fn run(self) -> Result {
        let subject = self.input.subject()?;
        write(&subject, self.lowering, &self.output, Target::of(&self.output, &subject)?)
    }
}

pub fn write(subject: &Subject, lowering: Lowering, path: &Path, target: Target) -> Result {
    let problem = match (subject, target) {
        (Subject::Scenario(scenario), Target::Railway) => {
            return Ok(formats::save(scenario, path).map(|()| Answer::Yes)?);
        }
        (Subject::Scenario(scenario), _) => {
            match lower(scenario, lowering.level().unwrap_or_default(), lowering.routes().unwrap_or_default()) {
                Ok(lowered) => {
                    lowered.notes.iter().for_each(terminal::warn);
                    Cow::Owned(lowered.problem)
                }
                Err(blocked) => {
                    terminal::warn(format_args!("infeasible: {blocked}"));
                    return Ok(Answer::No);
                }
            }
        }
        (Subject::Problem(problem), _) => Cow::Borrowed(problem),
    };
    let text =
        if matches!(target, Target::Programme) { lp::write(&problem)? } else { displib::write_problem(&problem) };
    formats::write_atomically(path, text.as_bytes())?;
    Ok(Answer::Yes)
}
