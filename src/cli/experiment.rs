//! `stairway experiment`

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::input::Lowering;
use super::solving::Solving;
use super::{Answer, Result, terminal};
use crate::analysis::experiment::{self, Set, Trial};
use crate::analysis::experiment::{report_html, results_csv, summary_rows};
use crate::formats::{self, bundled};
use crate::solver::Method;

#[derive(Args)]
pub struct Experiment {
    /// Which of the thesis's sets to run on London Bridge
    #[arg(value_parser = PossibleValuesParser::new(Set::ALL.map(Set::name).into_iter().chain(["all"])))]
    set: String,
    /// The folder for results.csv and report.html
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// [default: those that the thesis compares on the set, and best]
    #[arg(long, value_name = "A,B", value_delimiter = ',')]
    methods: Vec<Method>,
    /// Also write each instance as a scenario file
    #[arg(long)]
    instances: bool,
    /// Print the results as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Experiment {
    pub fn run(self) -> Result {
        let scenario = bundled::find("london-bridge").ok_or("London Bridge is not bundled")?.load()?;
        let experiment = experiment::Experiment {
            sets: Set::ALL.into_iter().filter(|set| self.set == "all" || self.set == set.name()).collect(),
            methods: self.methods,
            level: self.lowering.level(),
            routes: self.lowering.routes(),
            settings: self.solving.settings(),
        };
        std::fs::create_dir_all(&self.output)
            .map_err(|error| format!("{}: the folder cannot be made: {error}", self.output.display()))?;
        for instance in experiment
            .sets
            .iter()
            .filter(|_| self.instances)
            .flat_map(|set| set.instances(&scenario, experiment.settings.seed))
        {
            formats::save(
                &instance.scenario,
                &self.output.join(format!("{}-{}.ron", instance.set.name(), instance.name)),
            )?;
        }

        let bar = terminal::progress(Some(1));
        let trials = experiment.run(&scenario, &|done, all| {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
        });
        bar.finish_and_clear();
        formats::write_atomically(&self.output.join("results.csv"), &results_csv(&trials)?)?;
        formats::write_atomically(&self.output.join("report.html"), report_html(&experiment, &trials).as_bytes())?;

        if self.json {
            terminal::print(trials.iter().map(trial_json).collect::<Value>())?;
        } else {
            for set in trials.chunk_by(|a, b| a.set == b.set) {
                let rows = summary_rows(&set.iter().collect::<Vec<_>>());
                terminal::print(format_args!("{}\n{}\n", set[0].set.name(), terminal::table(&rows, 1)))?;
            }
        }
        let cancelled = experiment.settings.cancel.is_cancelled();
        if cancelled {
            terminal::warn("It was interrupted, so the results are only of the solves that had ended.");
        }
        Ok(Answer::from(!cancelled))
    }
}

fn trial_json(trial: &Trial) -> Value {
    json!({
        "set": trial.set.name(),
        "instance": trial.instance,
        "method": trial.method.to_string(),
        "status": trial.status.to_string(),
        "objective": trial.objective,
        "solve_s": trial.time.as_secs_f64(),
    })
}
