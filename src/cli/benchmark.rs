//! `stairway benchmark`

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::Lowering;
use super::solving::{self, Solving};
use super::terminal;
use crate::api::study::{self, Score};
use crate::api::{Method, Status};

#[derive(Args)]
pub struct Benchmark {
    /// A folder of DISPLIB problems, each NAME.json or NAME.json.gz
    folder: PathBuf,
    /// A table with the columns name and best_known, and perhaps tier and best_bound [default: FOLDER/best-known.tsv]
    #[arg(long, value_name = "FILE")]
    records: Option<PathBuf>,
    /// Only the problems of these tiers, or whose names start so
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    only: Vec<String>,
    /// As for solve
    #[arg(long, value_name = "NAME", default_value_t)]
    method: Method,
    /// The folder for the plans, each a DISPLIB solution called NAME.solution.json
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    solving: Solving,
}

impl Benchmark {
    pub fn run(self) -> Result {
        let records = self.records.clone().unwrap_or_else(|| self.folder.join("best-known.tsv"));
        let mut benchmark = study::Benchmark::open(&self.folder, records)?;
        if !self.only.is_empty() {
            benchmark = benchmark.only(&self.only)?;
        }
        let missing: Vec<_> = benchmark.missing().collect();
        if !missing.is_empty() {
            terminal::warn(format_args!("The folder has no file for {}.", missing.join(", ")));
        }
        let scores = self.solve(&benchmark)?;
        if self.json {
            terminal::print(scores.iter().map(score_json).collect::<Value>())?;
        } else {
            terminal::print(format_args!("{}\n\n{}", problems_table(&scores), tiers_table(&scores)))?;
        }
        for (name, what) in scores.iter().filter_map(|score| Some((&score.name, score.contradiction()?))) {
            terminal::warn(format_args!("{name}: {what}, so either the table or Stairway is wrong."));
        }
        if solving::is_interrupted() {
            terminal::warn("It was interrupted, so the results are only of the solves that had ended.");
        }
        let is_sound = |score: &Score| score.solution.objective().is_some() && score.contradiction().is_none();
        Ok(Answer::from(!scores.is_empty() && scores.iter().all(is_sound) && !solving::is_interrupted()))
    }

    fn solve(&self, benchmark: &study::Benchmark) -> Result<Vec<Score>> {
        if let Some(folder) = &self.output {
            std::fs::create_dir_all(folder)
                .map_err(|error| format!("{}: the folder cannot be made: {error}", folder.display()))?;
        }
        let options = self.solving.options(Lowering::default()).method(self.method);
        let (bar, mut scores) = (terminal::progress(Some(benchmark.problems().count() as u64)), Vec::new());
        for score in bar.wrap_iter(benchmark.run(&options)).take_while(|_| !solving::is_interrupted()) {
            let score = score?;
            if let Some(folder) = self.output.as_ref().filter(|_| score.solution.objective().is_some()) {
                score.solution.save_displib(folder.join(format!("{}.solution.json", score.name)))?;
            }
            scores.push(score);
        }
        Ok(scores)
    }
}

fn percent(share: Option<f64>) -> String {
    share.map_or_else(|| "-".into(), |share| format!("{:.2} %", 100.0 * share))
}

fn is_proved(score: &Score) -> bool {
    score.solution.status() == Status::Optimal
}

fn is_record(score: &Score) -> bool {
    score.gap().is_some_and(|gap| gap < 0.0)
}

fn problems_table(scores: &[Score]) -> String {
    let number = |number: Option<i64>| number.map_or_else(|| "-".into(), |number| number.to_string());
    let row = |score: &Score| {
        let solution = &score.solution;
        let remark = score.contradiction().map(|what| format!("WRONG: {what}"));
        let remark = remark.or_else(|| is_record(score).then(|| "beats the record".into()));
        let status =
            remark.map_or_else(|| solution.status().to_string(), |remark| format!("{}, {remark}", solution.status()));
        vec![
            score.name.clone(),
            status,
            number(solution.objective()),
            number(score.best_known),
            percent(score.gap()),
            number(solution.lower_bound()),
            number(score.best_bound),
            format!("{:.2} s", solution.solve_time().as_secs_f64()),
        ]
    };
    let header = ["Problem", "Status", "Objective", "Best known", "Gap", "Bound", "Best bound", "Time"];
    terminal::table(&[header.map(String::from).into()].into_iter().chain(scores.iter().map(row)).collect::<Vec<_>>(), 2)
}

fn tiers_table(scores: &[Score]) -> String {
    let header = ["Tier", "Problems", "Known optima proved", "Records beaten", "Mean gap", "Worst gap"];
    let mut rows: Vec<Vec<_>> = vec![header.map(String::from).into()];
    let firsts = scores.iter().enumerate().filter(|&(at, own)| scores[..at].iter().all(|other| other.tier != own.tier));
    for tier in firsts.map(|(_, first)| &first.tier) {
        let own = || scores.iter().filter(|score| score.tier == *tier);
        let closed = || own().filter(|score| score.best_known.is_some() && score.best_known == score.best_bound);
        let gaps: Vec<_> = own().filter_map(Score::gap).collect();
        rows.push(vec![
            if tier.is_empty() { "-".into() } else { tier.clone() },
            own().count().to_string(),
            format!("{} of {}", closed().filter(|score| is_proved(score)).count(), closed().count()),
            own().filter(|score| is_record(score)).count().to_string(),
            percent((!gaps.is_empty()).then(|| gaps.iter().sum::<f64>() / gaps.len() as f64)),
            percent(gaps.iter().copied().reduce(f64::max)),
        ]);
    }
    terminal::table(&rows, 1)
}

fn score_json(score: &Score) -> Value {
    json!({
        "name": score.name,
        "tier": score.tier,
        "status": score.solution.status().to_string(),
        "objective": score.solution.objective(),
        "lower_bound": score.solution.lower_bound(),
        "best_known": score.best_known,
        "best_bound": score.best_bound,
        "gap": score.gap(),
        "contradiction": score.contradiction(),
        "first_plan_s": score.solution.first_plan_time().map(|time| time.as_secs_f64()),
        "solve_s": score.solution.solve_time().as_secs_f64(),
    })
}
