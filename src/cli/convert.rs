//! `stairway convert`

use std::path::{Path, PathBuf};

use clap::Args;

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::terminal;
use crate::api::{Content, ErrorKind, Scenario};

#[derive(Args)]
pub struct Convert {
    /// .ron, .csv, .zip (GTFS), .pb (GTFS Realtime), .railml, .xml (railML), .oud, .oud2 (OuDia), .pyetgr (qETRC), .json (a DISPLIB problem) or .lp (its mixed-integer programme)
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
}

impl Target {
    pub fn of(path: &Path, content: &Content) -> Result<Self> {
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        match (extension.as_str(), content) {
            ("json" | "lp", _) => Ok(Self::Problem),
            (_, Content::Problem(_)) => {
                Err(format!("{}: a DISPLIB problem has no railway, so it is written as .json or .lp", path.display())
                    .into())
            }
            _ if Scenario::extensions().any(|known| known == extension) => Ok(Self::Railway),
            _ => {
                let known: String = Scenario::extensions().map(|known| format!(".{known}, ")).collect();
                Err(format!("{}: the name must end in {known}.json or .lp", path.display()).into())
            }
        }
    }
}

impl Convert {
    pub fn run(self) -> Result {
        let content = self.input.content()?;
        write(&content, self.lowering, &self.output, Target::of(&self.output, &content)?)
    }
}

pub fn write(content: &Content, lowering: Lowering, path: &Path, target: Target) -> Result {
    match (content, target) {
        (Content::Problem(problem), _) => problem.save(path)?,
        (Content::Scenario(scenario), Target::Railway) => scenario.save(path)?,
        (Content::Scenario(scenario), Target::Problem) => match scenario.to_problem(&lowering.options()) {
            Err(error) if error.kind() == ErrorKind::Infeasible => {
                terminal::warn(format_args!("infeasible: {error}"));
                return Ok(Answer::No);
            }
            problem => {
                let problem = problem?;
                problem.notes().for_each(terminal::warn);
                problem.save(path)?;
            }
        },
    }
    Ok(Answer::Yes)
}
