//! `stairway experiment`

use std::path::PathBuf;

use clap::Args;
use clap::builder::PossibleValuesParser;
use serde_json::{Value, json};

use super::answer::{Answer, Result};
use super::input::Lowering;
use super::regulating::Regulating;
use super::solving::{self, Solving};
use super::terminal;
use crate::api::Method;
use crate::api::study::{self, Trial};

#[derive(Args)]
pub struct Experiment {
    /// Which of the thesis's sets to run on London Bridge
    #[arg(value_parser = PossibleValuesParser::new(study::Experiment::sets().chain(["all"])))]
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
    regulating: Regulating,
    #[command(flatten)]
    solving: Solving,
}

impl Experiment {
    pub fn run(self) -> Result {
        let sets: Vec<_> = study::Experiment::sets().filter(|&set| self.set == "all" || self.set == set).collect();
        let mut experiment = study::Experiment::new(&sets, &self.methods, &self.solving.options(self.lowering))?;
        self.regulating.apply_to(experiment.scenario_mut())?;
        std::fs::create_dir_all(&self.output)
            .map_err(|error| format!("{}: the folder cannot be made: {error}", self.output.display()))?;
        if self.instances {
            experiment.instances().try_for_each(|(name, scenario)| scenario.save(self.output.join(name + ".ron")))?;
        }

        let bar = terminal::progress(Some(1));
        let trials = experiment.run(|done, all| {
            bar.set_length(all as u64);
            bar.set_position(done as u64);
        });
        bar.finish_and_clear();
        trials.save(&self.output)?;

        if self.json {
            terminal::print(trials.iter().map(trial_json).collect::<Value>())?;
        } else {
            trials
                .tables()
                .try_for_each(|(set, rows)| terminal::print(format_args!("{set}\n{}\n", terminal::table(&rows, 1))))?;
        }
        if solving::is_interrupted() {
            terminal::warn("It was interrupted, so the results are only of the solves that had ended.");
        }
        Ok(Answer::from(!solving::is_interrupted()))
    }
}

fn trial_json(trial: Trial) -> Value {
    json!({
        "set": trial.set,
        "instance": trial.instance,
        "method": trial.method.to_string(),
        "finished_by": trial.finished_by.map(|method| method.to_string()),
        "status": trial.status.to_string(),
        "objective": trial.objective,
        "solve_s": trial.time.as_secs_f64(),
    })
}
