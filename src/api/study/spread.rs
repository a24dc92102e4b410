//! Methods compared over many disruptions.

use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::analysis::comparison;
use crate::api::disrupting::severity;
use crate::api::error::Result;
use crate::api::options::Options;
use crate::api::scenario::Scenario;
use crate::solver::Method;

/// Compares methods over many [random disruptions](crate::Disruption::random), since one proves little.
/// Each takes the place of the scenario's own late starts.
///
/// ```
/// use stairway::{Method, Options, Scenario, study::SpreadStudy};
///
/// let mut study = SpreadStudy::new(&[Method::FcfsSafe, Method::Sb]);
/// study.disruptions = 5;
/// let spread = study.run(&Scenario::open("single-track")?, &Options::default(), |_| {})?;
/// assert_eq!(spread.methods[0].wins, 0);
/// # Ok::<(), stairway::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct SpreadStudy {
    /// They solve [on equal terms](Options::fair_for).
    pub methods: Vec<Method>,
    /// How many there are: 100 by default. Their seeds count from 1.
    pub disruptions: u64,
    /// `minor`, `general` (the default) or `major`.
    pub class: String,
}

/// The answer of a [`SpreadStudy`]. It prints as a summary.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Spread {
    /// The seed of each disruption that was solved.
    pub seeds: Vec<u64>,
    /// In the order of the study's.
    pub methods: Vec<MethodSpread>,
    summary: String,
}

/// How one method fared, in a [`Spread`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct MethodSpread {
    /// The method.
    pub method: Method,
    /// How often its objective was lower than all the others'.
    pub wins: usize,
    /// For each seed, if it had a plan.
    pub objectives: Vec<Option<i64>>,
    /// The same plans' knock-on delays.
    pub knock_on_s: Vec<Option<i64>>,
    /// The least of those, the lower quartile, the median, the upper quartile and the largest.
    pub quartiles_s: Option<[i64; 5]>,
}

impl SpreadStudy {
    /// Over 100 general disruptions.
    pub fn new(methods: &[Method]) -> Self {
        Self { methods: methods.to_vec(), disruptions: 100, class: "general".into() }
    }

    /// `on_disruption` is told how many are done. A cancel leaves out the rest. Fails on an unknown class.
    pub fn run(&self, scenario: &Scenario, options: &Options, on_disruption: impl Fn(u64) + Sync) -> Result<Spread> {
        let study = comparison::SpreadStudy {
            methods: self.methods.clone(),
            severity: severity(&self.class)?,
            count: self.disruptions,
            request: options.clone().fair_for(&self.methods).request(),
        };
        let done = AtomicU64::new(0);
        let spread = study.run(&scenario.0, &|_| on_disruption(done.fetch_add(1, Ordering::Relaxed) + 1));
        let method = |(index, &method): (usize, &Method)| {
            let (objectives, knock_on_s) = spread.draws.iter().map(|draw| draw.results[index].unzip()).unzip();
            MethodSpread {
                method,
                wins: spread.wins(index),
                objectives,
                knock_on_s,
                quartiles_s: spread.quartiles(index),
            }
        };
        Ok(Spread {
            seeds: spread.draws.iter().map(|draw| draw.seed).collect(),
            methods: self.methods.iter().enumerate().map(method).collect(),
            summary: spread.describe(),
        })
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.summary)
    }
}
