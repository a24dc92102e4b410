//! DISPLIB's JSON: dispatching problems and their solutions.

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};
use serde::{Deserialize, Serialize};

use super::content::Content;
pub use super::content::Solution;
use super::format::{Format, Reader};
use crate::dispatch::{DelayCost, Event, Operation, Plan, Problem, Seconds, Train, Use};
use crate::inference::{Error, Result};

pub(super) const FORMAT: Format = Format {
    name: "DISPLIB",
    extensions: &["json"],
    code_page: None,
    readers: &[Reader::Whole { recognises, read }],
    writers: &[],
};

/// A problem has the first two fields, and a solution the others.
#[derive(Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    #[serde(borrow, skip_serializing_if = "Option::is_none")]
    trains: Option<Vec<Vec<JsonOperation<'a>>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective: Option<Vec<Term>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    objective_value: Option<i64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    events: Option<Vec<JsonEvent>>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct JsonOperation<'a> {
    #[serde(default, skip_serializing_if = "is_zero")]
    start_lb: Seconds,
    #[serde(skip_serializing_if = "Option::is_none")]
    start_ub: Option<Seconds>,
    #[serde(default)]
    min_duration: Seconds,
    #[serde(borrow, default, skip_serializing_if = "Vec::is_empty")]
    resources: Vec<JsonUse<'a>>,
    successors: Vec<u32>,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct JsonUse<'a> {
    #[serde(borrow)]
    resource: Cow<'a, str>,
    #[serde(default, skip_serializing_if = "is_zero")]
    release_time: Seconds,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct Term {
    #[serde(rename = "type")]
    kind: TermKind,
    train: usize,
    operation: usize,
    #[serde(default)]
    threshold: Seconds,
    #[serde(default)]
    coeff: i64,
    #[serde(default)]
    increment: i64,
}

#[derive(Deserialize, Serialize)]
#[serde(rename_all = "snake_case")]
enum TermKind {
    OpDelay,
}

#[derive(Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
struct JsonEvent {
    time: Seconds,
    train: usize,
    operation: usize,
}

fn is_zero(value: &i64) -> bool {
    *value == 0
}

fn recognises(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

fn read(text: &str) -> Result<Content> {
    let file = serde_json::from_str(text).map_err(|error| Error::new(format!("it is not DISPLIB JSON: {error}")))?;
    match file {
        File { trains: Some(trains), objective: Some(terms), objective_value: None, events: None } => {
            problem(&trains, &terms).map(Content::Problem)
        }
        File { trains: None, objective: None, objective_value: Some(objective), events: Some(events) } => {
            let events =
                events.into_iter().map(|JsonEvent { time, train, operation }| Event { time, train, operation });
            Ok(Content::Solution(Solution { objective, plan: Plan { events: events.collect() } }))
        }
        _ => Err(Error::new(
            "a DISPLIB problem has \"trains\" and \"objective\", and a solution \"objective_value\" and \"events\"",
        )),
    }
}

fn problem(trains: &[Vec<JsonOperation<'_>>], terms: &[Term]) -> Result<Problem> {
    let mut problem = Problem::default();
    let mut numbers = FxHashMap::default();
    for (index, train) in trains.iter().enumerate() {
        let mut operations = Vec::with_capacity(train.len());
        for op in train {
            let mut operation = Operation {
                min_duration: op.min_duration,
                start_lb: op.start_lb,
                start_ub: op.start_ub,
                successors: op.successors.as_slice().into(),
                ..Operation::default()
            };
            for held in &op.resources {
                let resource = *numbers.entry(&*held.resource).or_insert_with(|| {
                    problem.resources.push(held.resource.to_string());
                    problem.resources.len() - 1
                });
                operation.uses.push(Use { resource, release: held.release_time });
            }
            operations.push(operation);
        }
        problem.trains.push(Train { name: format!("train {index}"), operations });
    }
    for (index, &Term { train, operation, threshold, coeff, increment, .. }) in terms.iter().enumerate() {
        let op = problem.trains.get_mut(train).and_then(|train| train.operations.get_mut(operation));
        let missing = || Error::new(format!("train {train} has no operation {operation}"));
        let op = op.ok_or_else(|| missing().within(format!("objective term {index}")))?;
        op.costs.push(DelayCost { threshold, coeff, increment });
    }
    problem.validate().map_err(Error::new)?;
    Ok(problem)
}

/// The problem as JSON.
pub fn write_problem(problem: &Problem) -> String {
    let names = distinct(&problem.resources);
    let held = |held: &Use| JsonUse { resource: Cow::Borrowed(&names[held.resource]), release_time: held.release };
    let operation = |op: &Operation| JsonOperation {
        start_lb: op.start_lb,
        start_ub: op.start_ub,
        min_duration: op.min_duration,
        resources: op.uses.iter().map(held).collect(),
        successors: op.successors.to_vec(),
    };
    let trains = problem.trains.iter().map(|train| train.operations.iter().map(operation).collect()).collect();
    let mut terms = Vec::new();
    for (train, Train { operations, .. }) in problem.trains.iter().enumerate() {
        for (operation, op) in operations.iter().enumerate() {
            terms.extend(op.costs.iter().map(|&DelayCost { threshold, coeff, increment }| Term {
                kind: TermKind::OpDelay,
                train,
                operation,
                threshold,
                coeff,
                increment,
            }));
        }
    }
    json(&File { trains: Some(trains), objective: Some(terms), ..File::default() })
}

/// The plan as JSON.
pub fn write_solution(plan: &Plan, objective: i64) -> String {
    let events = plan.events.iter().map(|&Event { time, train, operation }| JsonEvent { time, train, operation });
    json(&File { objective_value: Some(objective), events: Some(events.collect()), ..File::default() })
}

fn json(file: &File<'_>) -> String {
    // Only a map with odd keys can fail to serialise, and there is none.
    serde_json::to_string(file).unwrap_or_default() + "\n"
}

/// The file knows resources only by name, so two with one name would become one.
fn distinct(names: &[String]) -> Vec<String> {
    let mut taken = FxHashSet::default();
    let own = |(number, name): (usize, &String)| {
        let mut name = name.clone();
        while !taken.insert(name.clone()) {
            name = format!("{name} #{number}");
        }
        name
    };
    names.iter().enumerate().map(own).collect()
}
