//! The experiments of Khosravi's thesis, on London Bridge.

use std::path::Path;
use std::time::Duration;

use crate::analysis::experiment::{self, Set, report_html, results_csv, summary_rows};
use crate::api::error::{Error, Result};
use crate::api::options::Options;
use crate::api::scenario::{Scenario, position};
use crate::formats;
use crate::solver::{Method, Status};

/// Sets of seeded disruptions of London Bridge, each solved by several methods, as in Khosravi's thesis (2013).
///
/// ```
/// use stairway::{Method, Options, study::Experiment};
///
/// let trials = Experiment::new(&["late-starts"], &[Method::FcfsSafe], &Options::default())?.run(|_, _| {});
/// assert_eq!(trials.iter().filter(|trial| trial.objective.is_some()).count(), 15);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Experiment {
    experiment: experiment::Experiment,
    scenario: Scenario,
}

/// The results of an [`Experiment`].
#[derive(Clone, Debug)]
pub struct Trials {
    experiment: experiment::Experiment,
    trials: Vec<experiment::Trial>,
}

/// One method on one instance, in [`Trials`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Trial {
    /// The set's name.
    pub set: &'static str,
    /// The instance's name.
    pub instance: String,
    /// The method that ran.
    pub method: Method,
    /// The other method that completed or repaired the plan, if one had to.
    pub finished_by: Option<Method>,
    /// How it ended.
    pub status: Status,
    /// The plan's cost, in weighted seconds of delay.
    pub objective: Option<i64>,
    /// How long it ran.
    pub time: Duration,
}

impl Experiment {
    /// The names of the sets.
    pub fn sets() -> impl Iterator<Item = &'static str> {
        Set::ALL.into_iter().map(Set::name)
    }

    /// With no methods, each set has those that the thesis compares on it, `sb` and `best`. The options' seed draws
    /// the instances, and their threads each take one solve at a time. Fails on an unknown set.
    pub fn new(sets: &[&str], methods: &[Method], options: &Options) -> Result<Self> {
        let set = |name: &&str| position("set", name, Self::sets()).map(|index| Set::ALL[index]);
        let experiment = experiment::Experiment {
            sets: sets.iter().map(set).collect::<Result<_>>()?,
            methods: methods.to_vec(),
            level: options.level,
            routes: options.routes,
            settings: options.settings.clone(),
        };
        let bundled =
            formats::bundled::find("london-bridge").ok_or_else(|| Error::read("London Bridge is not bundled"))?;
        Ok(Self { experiment, scenario: Scenario(bundled.load().map_err(Error::read)?) })
    }

    /// The railway that its instances disrupt, for instance to [allow](Scenario::allow) measures on.
    pub fn scenario_mut(&mut self) -> &mut Scenario {
        &mut self.scenario
    }

    /// Each instance, named for its set and its disruption.
    pub fn instances(&self) -> impl Iterator<Item = (String, Scenario)> {
        let all =
            self.experiment.sets.iter().flat_map(|set| set.instances(&self.scenario.0, self.experiment.settings.seed));
        all.map(|instance| (format!("{}-{}", instance.set.name(), instance.name), Scenario(instance.scenario)))
    }

    /// `on_trial` gets how many trials are done, and how many there are. A cancel leaves out the rest.
    pub fn run(&self, on_trial: impl Fn(usize, usize) + Sync) -> Trials {
        Trials { trials: self.experiment.run(&self.scenario.0, &on_trial), experiment: self.experiment.clone() }
    }
}

impl Trials {
    /// By set, instance and method.
    pub fn iter(&self) -> impl Iterator<Item = Trial> {
        self.trials.iter().map(|trial| Trial {
            set: trial.set.name(),
            instance: trial.instance.clone(),
            method: trial.method,
            finished_by: trial.finished_by.and_then(|name| name.parse().ok()),
            status: trial.status,
            objective: trial.objective,
            time: trial.time,
        })
    }

    /// Each set's name and summary: a header, and a row for each method.
    pub fn tables(&self) -> impl Iterator<Item = (&'static str, Vec<Vec<String>>)> {
        let sets = self.trials.chunk_by(|a, b| a.set == b.set);
        sets.map(|set| (set[0].set.name(), summary_rows(&set.iter().collect::<Vec<_>>())))
    }

    /// Writes `results.csv` and a self-contained `report.html` into a folder that exists.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<()> {
        let write =
            |name, bytes: &[u8]| formats::write_atomically(&folder.as_ref().join(name), bytes).map_err(Error::write);
        write("results.csv", &results_csv(&self.trials).map_err(Error::write)?)?;
        write("report.html", report_html(&self.experiment, &self.trials).as_bytes())
    }
}
