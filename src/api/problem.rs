//! The dispatching problem, as other people's tools know it.

use std::path::Path;
use std::sync::Arc;

use super::error::{Error, Result};
use super::options::Options;
use super::scenario::Scenario;
use crate::dispatch;
use crate::formats::{self, displib, lp};
use crate::railway::lower;

/// A [DISPLIB](https://displib.github.io) problem: trains and resources, with no railway behind them.
///
/// ```
/// use stairway::{Options, Scenario};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("solution.json");
/// let problem = Scenario::open("stairway-basics")?.to_problem(&Options::default())?;
/// problem.solve(&Options::default()).save_displib(&path)?;
/// assert_eq!(problem.verify(&path)?, Ok(65));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    pub(super) problem: Arc<dispatch::Problem>,
    /// A picture's title.
    pub(super) name: String,
    notes: Vec<String>,
}

impl Scenario {
    /// The problem that a solve with these options' level and routes works on.
    ///
    /// Fails as [`Infeasible`](crate::ErrorKind::Infeasible) if some train has no way through.
    pub fn to_problem(&self, options: &Options) -> Result<Problem> {
        let (level, routes) = (options.level.unwrap_or_default(), options.routes.unwrap_or_default());
        let lowered = lower(&self.0, level, routes).map_err(Error::infeasible)?;
        Ok(Problem { notes: lowered.notes, ..Problem::new(lowered.problem, self.0.name.clone()) })
    }
}

impl Problem {
    pub(super) fn new(problem: dispatch::Problem, name: String) -> Self {
        Self { problem: Arc::new(problem), name, notes: Vec::new() }
    }

    /// The reroutes that its scenario forced, in words.
    pub fn notes(&self) -> impl Iterator<Item = &str> {
        self.notes.iter().map(String::as_str)
    }

    /// Writes DISPLIB's `.json`, or the mixed-integer programme as `.lp`, by the extension.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        let text = match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "json" => displib::write_problem(&self.problem),
            "lp" => lp::write(&self.problem).map_err(Error::write)?,
            _ => return Err(Error::invalid(format!("{}: a problem is written as .json or .lp", path.display()))),
        };
        formats::write_atomically(path, text.as_bytes()).map_err(Error::write)
    }

    /// Checks a DISPLIB solution file: its objective if it is valid, or else the rule that it breaks.
    ///
    /// Fails if the file cannot be read as a solution.
    pub fn verify(&self, solution: impl AsRef<Path>) -> Result<std::result::Result<i64, String>> {
        let path = solution.as_ref();
        let opened = formats::open(path, &formats::ImportOptions::default()).map_err(Error::read)?;
        let formats::Content::Solution(solution) = opened.content else {
            return Err(Error::read(format!("{}: it is not a DISPLIB solution", path.display())));
        };
        Ok(match dispatch::check(&self.problem, &solution.plan) {
            Ok(cost) if cost != solution.objective => {
                Err(format!("it states the objective {}, but costs {cost}", solution.objective))
            }
            checked => checked.map_err(|violation| violation.to_string()),
        })
    }
}
