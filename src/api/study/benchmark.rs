//! Scores a method on DISPLIB problems, against the best that is known for each.

use std::path::{Path, PathBuf};

use crate::api::error::{Error, Result};
use crate::api::{Content, ImportOptions, Options, Solution, Status};
use crate::formats::records::{self, Record};

/// A folder of [DISPLIB](https://displib.github.io) problems, and a table of their records.
///
/// ```
/// use stairway::study::Benchmark;
/// use stairway::{Options, Scenario};
///
/// # let folder = tempfile::tempdir()?;
/// # let (folder, options) = (folder.path(), Options::default());
/// Scenario::open("stairway-basics")?.to_problem(&options)?.save(folder.join("basics.json"))?;
/// std::fs::write(folder.join("records.csv"), "name,best_known\nbasics,130")?;
/// for score in Benchmark::open(folder, folder.join("records.csv"))?.run(&options) {
///     assert_eq!(score?.gap(), Some(-0.5));
/// }
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Benchmark {
    /// With its problem's file, if the folder has that.
    records: Vec<(Record, Option<PathBuf>)>,
}

/// How one problem went.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Score {
    /// The problem's.
    pub name: String,
    /// Empty if the table gives none.
    pub tier: String,
    /// The objective of the best known plan.
    pub best_known: Option<i64>,
    /// The best known lower bound.
    pub best_bound: Option<i64>,
    /// What the method found.
    pub solution: Solution,
}

impl Benchmark {
    /// The table has the columns `name` and `best_known`, and may have `tier` and `best_bound`. A problem's file is
    /// `NAME.json` or `NAME.json.gz`.
    ///
    /// Fails if the table cannot be read, or if the folder has none of its problems.
    pub fn open(folder: impl AsRef<Path>, table: impl AsRef<Path>) -> Result<Self> {
        let (folder, table) = (folder.as_ref(), table.as_ref());
        let records = records::open(table).map_err(|error| Error::read(format!("{}: {error}", table.display())))?;
        let with_file = |record: Record| {
            let files = [".json", ".json.gz"].map(|ending| folder.join(record.name.clone() + ending));
            (record, files.into_iter().find(|file| file.is_file()))
        };
        let records: Vec<_> = records.into_iter().map(with_file).collect();
        if records.iter().all(|(_, file)| file.is_none()) {
            let (folder, table) = (folder.display(), table.display());
            return Err(Error::read(format!(
                "{folder}: there is no NAME.json or NAME.json.gz for any name in {table}"
            )));
        }
        Ok(Self { records })
    }

    /// Keeps the problems whose tier is one of some words, or whose name starts with one. Fails if a word fits none.
    pub fn only(mut self, words: &[impl AsRef<str>]) -> Result<Self> {
        let fits = |record: &Record, word: &str| record.tier == word || record.name.starts_with(word);
        let words = || words.iter().map(AsRef::as_ref);
        if let Some(word) = words().find(|word| !self.records.iter().any(|(record, _)| fits(record, word))) {
            return Err(Error::unknown(format!("no problem is of the tier \"{word}\", or has a name that starts so")));
        }
        self.records.retain(|(record, _)| words().any(|word| fits(record, word)));
        Ok(self)
    }

    /// The names of the problems that will be solved.
    pub fn problems(&self) -> impl Iterator<Item = &str> {
        self.records.iter().filter(|(_, file)| file.is_some()).map(|(record, _)| record.name.as_str())
    }

    /// The names in the table that have no file in the folder.
    pub fn missing(&self) -> impl Iterator<Item = &str> {
        self.records.iter().filter(|(_, file)| file.is_none()).map(|(record, _)| record.name.as_str())
    }

    /// Solves one problem for each item. An item is an error if its file is no DISPLIB problem.
    pub fn run<'a>(&'a self, options: &'a Options) -> impl Iterator<Item = Result<Score>> + 'a {
        let score = move |record: &Record, file: &Path| {
            let Content::Problem(problem) = ImportOptions::default().open(file)?.content else {
                return Err(Error::read(format!("{}: it is not a DISPLIB problem", file.display())));
            };
            let Record { name, tier, objective: best_known, bound: best_bound } = record.clone();
            Ok(Score { name, tier, best_known, best_bound, solution: problem.solve(options) })
        };
        self.records.iter().filter_map(move |(record, file)| Some(score(record, file.as_ref()?)))
    }
}

impl Score {
    /// By what share the objective is above the best known, or below it if negative. It is at most 1, which is also
    /// what having no plan scores.
    pub fn gap(&self) -> Option<f64> {
        let known = self.best_known?;
        let gap = |objective: i64| ((objective - known) as f64 / known.max(1) as f64).min(1.0);
        Some(self.solution.objective().map_or(1.0, gap))
    }

    /// What cannot be true together with the table, so that one of the two is wrong.
    pub fn contradiction(&self) -> Option<&'static str> {
        let is_above = |bound: Option<i64>, objective| bound.zip(objective).is_some_and(|(bound, plan)| bound > plan);
        if is_above(self.solution.lower_bound(), self.best_known) {
            Some("the bound is above the record")
        } else if is_above(self.best_bound, self.solution.objective()) {
            Some("the plan is below the known bound")
        } else {
            (self.solution.status() == Status::Infeasible && self.best_known.is_some()).then_some("a plan is known")
        }
    }
}
