//! Which of two plans is better, in a sentence, with the decisions that make it so.

use std::cmp::{Ordering, Reverse};

use super::deadlock::avoidance;
use super::decision::{Change, Decision, Worth, decisions};
use super::side::Side;
use crate::analysis::{Survey, knock_on};
use crate::railway::{Lowered, Routes, Scenario, Schedule, Seconds, Window, format_duration, lower};
use crate::solver::{Reversal, Settings, savings};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    /// The position of the better side. None for a tie, and if neither has a plan.
    pub better: Option<usize>,
    /// Which is better, and by how much.
    pub headline: String,
    /// The decision that matters most. It may be empty.
    pub reason: String,
    /// That of the better plan.
    pub objective: Option<i64>,
    pub knock_on: [Option<Seconds>; 2],
    /// The time in which the trains that differ are running.
    pub differs: Option<Window>,
    /// What the better plan, or in a tie the second, decides differently. Those that save most come first.
    pub decisions: Vec<Decision>,
}

/// Of several objectives, the two to compare: the first, and the best of the others.
pub fn rivals(objectives: impl IntoIterator<Item = Option<i64>>) -> Option<[usize; 2]> {
    let others = objectives.into_iter().enumerate().skip(1);
    others.min_by_key(|&(_, objective)| objective.unwrap_or(i64::MAX)).map(|(other, _)| [0, other])
}

/// The verdict from each side's name, objective and knock-on delay alone.
pub fn by_objective(sides: [(&str, Option<i64>, Option<Seconds>); 2]) -> Verdict {
    let [first, second] = sides.map(|(_, objective, _)| objective.unwrap_or(i64::MAX));
    let better = (first != second).then_some(usize::from(second < first));
    let ((winner, won, own), (loser, lost, other)) = (sides[better.unwrap_or(0)], sides[1 - better.unwrap_or(0)]);
    let (own, other) = (own.unwrap_or(0), other.unwrap_or(0));
    let [own_text, other_text] = [own, other].map(format_duration);
    let headline = match (won, lost, own.cmp(&other)) {
        (None, ..) => format!("Neither {winner} nor {loser} has a plan."),
        (_, None, _) => {
            format!("{winner} is better: it has a plan, with {own_text} of knock-on delay, and {loser} has none.")
        }
        (.., Ordering::Equal) if won == lost => {
            format!("{winner} and {loser} are equally good, with {own_text} of knock-on delay.")
        }
        _ if won == lost => format!(
            "{winner} and {loser} are equally good once trains are weighted, with {own_text} and {other_text} of knock-on delay."
        ),
        (.., Ordering::Less) => {
            let share = (100 * (other - own) + other / 2) / other;
            let (less, share) =
                (format_duration(other - own), if share == 0 { "under 1".into() } else { share.to_string() });
            format!(
                "{winner} is better: {less} less knock-on delay than {loser} ({own_text} against {other_text}, {share} % less)."
            )
        }
        (Some(won), Some(lost), _) => format!(
            "{winner} is better once trains and connections are weighted: {} less weighted delay than {loser}, though its knock-on delay is {own_text} against {other_text}.",
            format_duration(lost - won)
        ),
    };
    Verdict {
        better,
        headline,
        reason: String::new(),
        objective: won,
        differs: None,
        knock_on: sides.map(|(.., knock_on)| knock_on),
        decisions: Vec::new(),
    }
}

impl Verdict {
    /// The settings' time limit is for measuring the decisions. Those that it leaves out stay unmeasured.
    pub fn of(scenario: &Scenario, sides: [&Side; 2], settings: &Settings) -> Self {
        let schedules = sides.map(|side| side.plan.as_ref().map(|(schedule, _)| schedule));
        let routes = if sides.iter().any(|side| side.routes == Routes::Free) { Routes::Free } else { Routes::Fixed };
        let lowered = schedules.map(|schedule| lower(scenario, schedule?.level, routes).ok());
        let figures = [0, 1].map(|side| {
            let delay = schedules[side]
                .zip(lowered[side].as_ref())
                .map(|(schedule, lowered)| knock_on(scenario, lowered, schedule));
            (sides[side].name.as_str(), sides[side].objective(), delay)
        });
        let mut verdict = by_objective(figures);
        let (winner, loser) = (verdict.better.unwrap_or(1), 1 - verdict.better.unwrap_or(1));
        let surveys = schedules.map(|schedule| Survey::of_schedule(scenario, schedule?));
        let (Some(survey), Some(lowered), Some(schedule)) = (&surveys[winner], &lowered[winner], schedules[winner])
        else {
            return verdict;
        };
        if let Some(other) = surveys[loser].as_ref().filter(|other| other.level() == survey.level()) {
            let runs = scenario.running().filter_map(|train| other.run(train).zip(survey.run(train)));
            let windows = runs
                .filter(|(a, b)| a != b)
                .flat_map(|(a, b)| [a, b])
                .map(|run| Window { from: run.departure(), to: run.arrival() });
            (verdict.differs, verdict.decisions) = (windows.reduce(Window::union), decisions(other, survey));
            // Decisions are measured under the plan's own measures.
            let amended = scenario.regulation.has_measures().then(|| survey.scenario().without_measures());
            let again = amended.and_then(|amended| lower(&amended, schedule.level, routes).ok());
            measure(&mut verdict.decisions, survey, again.as_ref().unwrap_or(lowered), schedule, settings);
            verdict.reason =
                own_measures(&sides[winner].name, survey, other).unwrap_or_else(|| verdict.most_important(scenario));
        } else if let Some((deadlock, halted)) = &sides[loser].deadlock {
            let (winner, loser) = (&sides[winner].name, &sides[loser].name);
            verdict.headline = verdict.headline.replace(&format!("{loser} has none."), &format!("{loser} deadlocks."));
            if let Some(found) = avoidance(deadlock, halted.as_ref(), survey) {
                verdict.reason = format!("The cause: {loser} {}. {winner} {}.", found.mistake, found.instead);
                verdict.decisions.push(found.decision);
            }
        }
        verdict
    }

    fn most_important(&self, scenario: &Scenario) -> String {
        match self.decisions.first() {
            None => "They have the same orders and tracks.".into(),
            Some(first) if first.saving() > 0 && self.better.is_some() => {
                let worth = first.describe_worth(scenario).unwrap_or_default();
                format!("What matters most: {}, which {worth}.", first.describe(scenario))
            }
            Some(_) => String::new(),
        }
    }

    pub fn sentence(&self) -> String {
        format!("{} {}", self.headline, self.reason).trim_end().into()
    }
}

/// A sentence on the measures that only one of two plans takes, if there are any.
fn own_measures(name: &str, survey: &Survey, other: &Survey) -> Option<String> {
    let mut own = survey.measures().iter().filter(|measure| !other.measures().contains(measure));
    let first = own.next()?.describe(survey.scenario());
    Some(match own.count() {
        0 => format!("Only in the plan of {name}, {first}."),
        more => format!("Only {name} takes {} of its measures, such as that {first}.", more + 1),
    })
}

fn measure(decisions: &mut [Decision], survey: &Survey, lowered: &Lowered, schedule: &Schedule, settings: &Settings) {
    let working = |train| survey.working_of(train).unwrap_or_default();
    let reversal = |decision: &Decision| Reversal {
        train: working(decision.train),
        resources: (0..lowered.problem.resources.len())
            .filter(|&own| lowered.original(own) == Some(decision.resource))
            .collect(),
        time: decision.time - lowered.time(0),
        goes_before: if let Change::GoesBefore(other) = decision.change { Some(working(other)) } else { None },
    };
    let (plan, reversals) =
        (lowered.events(survey.scenario(), schedule), decisions.iter().map(reversal).collect::<Vec<_>>());
    for (decision, saving) in decisions.iter_mut().zip(savings(&lowered.problem, &plan, &reversals, settings)) {
        decision.worth = saving.map_or(Worth::Needed, Worth::Saves);
    }
    decisions.sort_by_key(|decision| Reverse((decision.saving(), decision.worth == Worth::Needed)));
}
