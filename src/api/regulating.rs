//! The measures that a plan may take, and what counts in its score.

use std::time::Duration;

use super::clock::seconds;
use super::error::Result;
use super::scenario::Scenario;
use crate::railway::{self, Directive, Edit, MeasureAction, MeasureKind, Permit, Regulation, Scoring};

/// A measure that a plan takes. See [`Solution::measures`](crate::Solution::measures).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Measure {
    /// What is done.
    pub kind: MeasureKind,
    /// The train's name.
    pub train: String,
    /// The point at which it would have started, where it turns, which it skips, or where it crosses over.
    pub at: String,
    /// After wrong-line working, the point at which it crosses back.
    pub to: Option<String>,
    /// After a short-turn, the train that its unit works from there.
    pub forms: Option<String>,
    /// All of it in words.
    pub message: String,
}

impl Measure {
    pub(super) fn of(scenario: &railway::Scenario, measure: railway::Measure) -> Self {
        let place = |point: railway::PointId| scenario.network.points[point].name.clone();
        Self {
            kind: measure.kind(),
            train: scenario.trains[measure.train].name.clone(),
            at: place(measure.at),
            to: if let MeasureAction::WrongLine { to } = measure.action { Some(place(to)) } else { None },
            forms: measure.forms().map(|train| scenario.trains[train].name.clone()),
            message: measure.describe(scenario),
        }
    }
}

impl Scenario {
    /// Lets plans take a measure, with the trains of one class or with all. It counts as `cost` of delay to its train.
    /// By default that is 45 minutes to cancel, 20 to turn short, 90 seconds to skip a stop, and 2 minutes for the wrong line.
    ///
    /// ```
    /// use stairway::{MeasureKind, Options, Scenario};
    ///
    /// let mut scenario = Scenario::open("main-line")?;
    /// scenario.close("Stowe/2")?;
    /// scenario.allow(MeasureKind::WrongLine, None, None)?;
    /// let solution = scenario.solve(&Options::default().work_limit(0));
    /// assert!(solution.measures().iter().any(|measure| measure.at == "Stowe"));
    /// # Ok::<(), stairway::Error>(())
    /// ```
    pub fn allow(&mut self, kind: MeasureKind, class: Option<&str>, cost: Option<Duration>) -> Result<()> {
        let class = class.map(|name| self.class(name)).transpose()?;
        let known = self.0.regulation.permits.iter().find(|own| (own.kind, own.class) == (kind, class));
        let cost = cost.map_or(Ok(known.map_or(kind.usual_cost(), |own| own.cost)), seconds)?;
        self.regulate(|regulation| regulation.permit(Permit { kind, class, cost }))
    }

    /// Takes back all that has been allowed, ordered or forbidden of a kind of measure.
    pub fn disallow(&mut self, kind: MeasureKind) -> Result<()> {
        self.regulate(|regulation| {
            regulation.permits.retain(|permit| permit.kind != kind);
            regulation.directives.retain(|directive| directive.kind != kind);
        })
    }

    /// Makes every plan take a measure with a train, allowed or not. `at` is the stop to turn at or to skip, or
    /// the point from which the closed track starts. Without it, the train turns before a closure, or skips all its stops.
    pub fn order(&mut self, train: &str, kind: MeasureKind, at: Option<&str>) -> Result<()> {
        self.direct(train, kind, at, true)
    }

    /// Keeps plans from taking a measure with a train: at one point, or anywhere.
    pub fn forbid(&mut self, train: &str, kind: MeasureKind, at: Option<&str>) -> Result<()> {
        self.direct(train, kind, at, false)
    }

    /// Sets the speed limit of wrong-line working, which is 60 km/h at first.
    pub fn set_wrong_line_speed(&mut self, km_h: u32) -> Result<()> {
        self.regulate(|regulation| regulation.wrong_line_speed = km_h)
    }

    /// Sets the delay that one change of platform or line counts for, which is none at first.
    pub fn set_track_change_cost(&mut self, cost: Duration) -> Result<()> {
        let cost = seconds(cost)?;
        self.regulate(|regulation| regulation.track_change_cost = cost)
    }

    /// Sets where a train's lateness counts.
    pub fn set_scoring(&mut self, scoring: Scoring) -> Result<()> {
        self.regulate(|regulation| regulation.scoring = scoring)
    }

    fn direct(&mut self, train: &str, kind: MeasureKind, at: Option<&str>, is_ordered: bool) -> Result<()> {
        let (train, at) = (self.train(train)?, at.map(|name| self.point(name)).transpose()?);
        self.regulate(|regulation| regulation.direct(Directive { train, kind, at, is_ordered }))
    }

    /// What changes nothing leaves the plans current.
    fn regulate(&mut self, change: impl FnOnce(&mut Regulation)) -> Result<()> {
        let mut regulation = self.0.regulation.clone();
        change(&mut regulation);
        if regulation == self.0.regulation { Ok(()) } else { self.edit(&Edit::Regulate(regulation)) }
    }
}
