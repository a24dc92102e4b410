//! Means over a group of trials.

use super::trials::Trial;
use crate::solver::{Method, Status};

/// One method's results. A mean over no instances is `None`.
pub struct Summary<'a> {
    pub method: Method,
    own: Vec<&'a Trial>,
    group: &'a [&'a Trial],
}

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    let (count, sum) = values.fold((0, 0.0), |(count, sum), value| (count + 1, sum + value));
    (count > 0).then(|| sum / f64::from(count))
}

impl Trial {
    fn delay_per_train(&self) -> Option<f64> {
        self.total_delay.map(|delay| delay as f64 / self.trains as f64)
    }
}

impl<'a> Summary<'a> {
    /// One for each method, in the order in which they first appear.
    pub fn of(group: &'a [&'a Trial]) -> Vec<Self> {
        let mut summaries: Vec<Self> = Vec::new();
        for &trial in group {
            match summaries.iter_mut().find(|summary| summary.method == trial.method) {
                Some(summary) => summary.own.push(trial),
                None => summaries.push(Self { method: trial.method, own: vec![trial], group }),
            }
        }
        summaries
    }

    fn rivals(&self, trial: &Trial) -> impl Iterator<Item = &'a Trial> {
        self.group.iter().copied().filter(move |other| other.set == trial.set && other.instance == trial.instance)
    }

    /// From 0 to 1.
    pub fn solved(&self) -> Option<f64> {
        mean(self.own.iter().map(|trial| f64::from(trial.objective.is_some())))
    }

    pub fn proved(&self) -> Option<f64> {
        mean(self.own.iter().map(|trial| f64::from(trial.status == Status::Optimal)))
    }

    /// In seconds for each train, over the instances that it solved.
    pub fn delay(&self) -> Option<f64> {
        mean(self.own.iter().filter_map(|trial| trial.delay_per_train()))
    }

    /// The same, over the instances that every method solved.
    pub fn delay_where_all_solved(&self) -> Option<f64> {
        let common = self.own.iter().filter(|trial| self.rivals(trial).all(|other| other.objective.is_some()));
        mean(common.filter_map(|trial| trial.delay_per_train()))
    }

    /// `(baseline − method) / baseline`, on the objectives summed over the instances that both solved.
    pub fn gain_on(&self, baseline: Method) -> Option<f64> {
        let pair =
            |trial: &&Trial| self.rivals(trial).find(|other| other.method == baseline)?.objective.zip(trial.objective);
        let (base, own) =
            self.own.iter().filter_map(pair).fold((0, 0), |sums, pair| (sums.0 + pair.0, sums.1 + pair.1));
        (base > 0).then(|| (base - own) as f64 / base as f64)
    }

    /// The share of all delay that falls on trains that were not disrupted.
    pub fn knock_on(&self) -> Option<f64> {
        let sum = |part: fn(&Trial) -> Option<i64>| self.own.iter().filter_map(|trial| part(trial)).sum::<i64>() as f64;
        Some(sum(|trial| trial.knock_on) / sum(|trial| trial.total_delay)).filter(|share| share.is_finite())
    }

    /// How many of its plans another method finished, such as `best in 3`, or a dash.
    pub fn finished_by(&self) -> String {
        let others: Vec<_> = self.own.iter().filter_map(|trial| trial.finished_by).collect();
        others.first().map_or("-".into(), |other| format!("{other} in {}", others.len()))
    }

    pub fn seconds(&self) -> Option<f64> {
        mean(self.own.iter().map(|trial| trial.time.as_secs_f64()))
    }
}
