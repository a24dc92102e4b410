//! Which of two plans is better, where, and why.

use super::error::{Error, Result};
use super::opening::Content;
use super::options::Options;
use super::scenario::Scenario;
use super::solution::Solution;
use crate::analysis::comparison::{self, Side, Verdict, Worth, by_objective, rivals};
use crate::solver::Method;

/// Solutions of one scenario or problem, with a verdict on the first against the best of the others.
///
/// ```
/// use stairway::{Method, Options, Scenario};
///
/// let comparison = Scenario::open("single-track")?.compare(&[Method::Fcfs, Method::Sb], &Options::default())?;
/// assert_eq!(comparison.better(), Some(1));
/// assert!(comparison.verdict().contains("fcfs deadlocks. The cause: "));
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Comparison {
    solutions: Vec<Solution>,
    /// The positions of the two that the verdict is on.
    rivals: [usize; 2],
    pub(super) verdict: Verdict,
}

/// An order or a track in which the better plan of a [`Comparison`] differs from the other.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Decision {
    /// The train that goes first and the one that it goes before, or only the train that takes another track.
    pub trains: Vec<String>,
    /// The section in which it first shows.
    pub place: String,
    /// When, in seconds from the service day's midnight.
    pub time_s: i64,
    /// By how much the objective rises if it is reversed and the rest is settled again.
    /// `None` if no plan was found then, or if the time ran out first.
    pub saving: Option<i64>,
    /// All of it in words.
    pub message: String,
}

impl Scenario {
    /// Solves with each method [on equal terms](Options::fair_for), and compares the plans. Fails with fewer than two.
    pub fn compare(&self, methods: &[Method], options: &Options) -> Result<Comparison> {
        let options = options.clone().fair_for(methods);
        Comparison::of(methods.iter().map(|&method| self.solve(&options.clone().method(method))).collect(), &options)
    }
}

impl Comparison {
    /// The options' time limit is for measuring the decisions. Fails unless there are two or more solutions,
    /// all of one scenario or problem.
    pub fn of(solutions: Vec<Solution>, options: &Options) -> Result<Self> {
        let rivals = rivals(solutions.iter().map(Solution::objective));
        let rivals = rivals.filter(|_| solutions.iter().all(|other| other.content == solutions[0].content));
        let rivals =
            rivals.ok_or_else(|| Error::invalid("a comparison needs two or more solutions of one scenario"))?;
        let reports = rivals.map(|index| &solutions[index].report);
        let sides = reports.map(Side::of_report);
        let verdict = match &solutions[0].content {
            Content::Scenario(scenario) => Verdict::of(&scenario.0, sides.each_ref(), &options.settings),
            Content::Problem(_) => by_objective(
                [0, 1].map(|side| (sides[side].name.as_str(), reports[side].objective, reports[side].knock_on)),
            ),
        };
        Ok(Self { solutions, rivals, verdict })
    }

    /// In the order of the methods.
    pub fn solutions(&self) -> &[Solution] {
        &self.solutions
    }

    /// The position of the solution that wins. `None` for a tie, and if there is no plan.
    pub fn better(&self) -> Option<usize> {
        self.verdict.better.map(|side| self.rivals[side])
    }

    /// Which plan is better, by how much, and the decision that matters most.
    pub fn verdict(&self) -> String {
        self.verdict.sentence()
    }

    /// What the better plan, or in a tie the later one, decides differently. Those that save most come first.
    pub fn decisions(&self) -> Vec<Decision> {
        let Content::Scenario(Scenario(scenario)) = &self.solutions[0].content else { return Vec::new() };
        let decision = |own: &comparison::Decision| Decision {
            trains: own.trains().map(|train| scenario.trains[train].name.clone()).collect(),
            place: scenario.network.section_name(own.section),
            time_s: own.time.0,
            saving: if let Worth::Saves(seconds) = own.worth { Some(seconds) } else { None },
            message: [own.describe(scenario)]
                .into_iter()
                .chain(own.describe_worth(scenario))
                .collect::<Vec<_>>()
                .join(": "),
        };
        self.verdict.decisions.iter().map(decision).collect()
    }
}
