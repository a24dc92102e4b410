//! The list of methods, with their names and descriptions.

use std::fmt;
use std::str::FromStr;

/// A way to repair a plan. Its name, such as `sb-atc-reopt`, parses and prints.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// `best`: chooses routes, orders and times together.
    #[default]
    Best,
    /// `keep-order`: only retimes.
    KeepOrder,
    /// `fcfs`: first come, first served.
    Fcfs,
    /// `fcfs-safe`: the same, but it holds back a move that leads to a deadlock.
    FcfsSafe,
    /// `ea`: earliest arc.
    EarliestArc,
    /// `sb-RULE[-REOPT]`: Shifting Bottleneck.
    ShiftingBottleneck(Rule, Reoptimise),
    /// `sb-classic`: Shifting Bottleneck on the largest delay.
    Classic,
    /// `rsb-atc`: Shifting Bottleneck that also picks tracks.
    Routing,
    /// `rsb-atc-reopt`: the same, with re-optimisation.
    RoutingReoptimised,
    /// `milp`: a mixed-integer programme.
    Milp,
}

/// How Shifting Bottleneck orders the trains on one resource.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Rule {
    /// `atc`: the largest apparent tardiness cost, of all trains.
    #[default]
    Atc,
    /// `asg`: the earliest due date, of those that could start before any could finish.
    Asg,
    /// `sch`: the earliest due date, of those that could start first.
    Sch,
    /// `asg-atc`: as `asg`, by apparent tardiness cost.
    AsgAtc,
    /// `asg2`: as `asg`, looking half as far ahead.
    Asg2,
    /// `asg-atc2`: as `asg2`, by apparent tardiness cost.
    AsgAtc2,
}

/// What Shifting Bottleneck does after each bottleneck.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Reoptimise {
    /// Nothing.
    #[default]
    Never,
    /// `reopt`: orders each earlier resource again, and keeps the result.
    Once,
    /// `reopt-rej`: the same, but puts back an order whose replacement is worse.
    Rejecting,
    /// `reopt3`: three rounds of `reopt`, while some train is late.
    Thrice,
}

/// The name is not that of a method.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no method \"{name}\"; did you mean \"{nearest}\"?")]
pub struct UnknownMethod {
    name: String,
    nearest: Method,
}

impl Rule {
    pub(crate) const ALL: [Self; 6] = [Self::Atc, Self::Asg, Self::Sch, Self::AsgAtc, Self::Asg2, Self::AsgAtc2];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Atc => "atc",
            Self::Asg => "asg",
            Self::Sch => "sch",
            Self::AsgAtc => "asg-atc",
            Self::Asg2 => "asg2",
            Self::AsgAtc2 => "asg-atc2",
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Atc => "The most urgent of all trains goes next",
            Self::Asg => "The one due first, of those ready before any could finish",
            Self::Sch => "The one due first, of those ready first",
            Self::AsgAtc => "The most urgent, of those ready before any could finish",
            Self::Asg2 => "The one due first, of those ready before any is half done",
            Self::AsgAtc2 => "The most urgent, of those ready before any is half done",
        }
    }
}

impl Reoptimise {
    pub(crate) const ALL: [Self; 4] = [Self::Never, Self::Once, Self::Rejecting, Self::Thrice];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Never => "none",
            Self::Once => "reopt",
            Self::Rejecting => "reopt-rej",
            Self::Thrice => "reopt3",
        }
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Never => "Never looks back",
            Self::Once => "Orders the earlier bottlenecks again after each new one",
            Self::Rejecting => "Orders them again, but keeps only what is no worse",
            Self::Thrice => "Orders them again three times over",
        }
    }
}

impl Method {
    /// One of each kind: Shifting Bottleneck stands once, with its default settings.
    pub(crate) const KINDS: [Self; 10] = [
        Self::Best,
        Self::KeepOrder,
        Self::Fcfs,
        Self::FcfsSafe,
        Self::EarliestArc,
        Self::ShiftingBottleneck(Rule::Atc, Reoptimise::Never),
        Self::Classic,
        Self::Routing,
        Self::RoutingReoptimised,
        Self::Milp,
    ];

    /// Every method, with every setting.
    pub fn all() -> impl Iterator<Item = Self> {
        Self::KINDS.into_iter().flat_map(|kind| match kind {
            Self::ShiftingBottleneck(..) => Rule::ALL
                .iter()
                .flat_map(|&rule| Reoptimise::ALL.map(|again| Self::ShiftingBottleneck(rule, again)))
                .collect(),
            _ => vec![kind],
        })
    }

    /// Whether it can move trains to other tracks.
    pub fn reroutes(self) -> bool {
        !matches!(self, Self::KeepOrder | Self::EarliestArc | Self::ShiftingBottleneck(..) | Self::Classic)
    }

    pub(crate) fn title(self) -> &'static str {
        self.words().1
    }

    /// One line, in a planner's words.
    pub fn description(self) -> &'static str {
        self.words().2
    }

    fn words(self) -> (&'static str, &'static str, &'static str) {
        match self {
            Self::Best => ("best", "Best", "Chooses routes, orders and times together, and improves until stopped"),
            Self::KeepOrder => ("keep-order", "Keep order", "Keeps the timetable's tracks and order, and only retimes"),
            Self::Fcfs => {
                ("fcfs", "First come, first served", "The train that has waited longest goes first; it can deadlock")
            }
            Self::FcfsSafe => (
                "fcfs-safe",
                "First come, first served (safe)",
                "The same, but holds back a move that leads to a deadlock",
            ),
            Self::EarliestArc => {
                ("ea", "Earliest arc", "Settles pairs of trains from the earliest on, the earlier one first")
            }
            Self::ShiftingBottleneck(..) => {
                ("sb", "Shifting Bottleneck", "Orders the trains on the costliest block, then on the next costliest")
            }
            Self::Classic => (
                "sb-classic",
                "Shifting Bottleneck (classical)",
                "Keeps the largest delay small, ordering each block exactly",
            ),
            Self::Routing => {
                ("rsb-atc", "Shifting Bottleneck with routing", "Settles tracks and order together, section by section")
            }
            Self::RoutingReoptimised => (
                "rsb-atc-reopt",
                "Shifting Bottleneck with routing, re-optimised",
                "The same, and goes back over earlier sections",
            ),
            Self::Milp => ("milp", "Mixed-integer programme", "Exact, for small problems; reports a lower bound"),
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::ShiftingBottleneck(rule, Reoptimise::Never) => f.pad(&format!("sb-{}", rule.name())),
            Self::ShiftingBottleneck(rule, again) => f.pad(&format!("sb-{}-{}", rule.name(), again.name())),
            _ => f.pad(self.words().0),
        }
    }
}

impl FromStr for Method {
    type Err = UnknownMethod;

    fn from_str(name: &str) -> Result<Self, UnknownMethod> {
        let wanted = name.trim().to_ascii_lowercase();
        let nearest = Self::all()
            .min_by_key(|method| strsim::damerau_levenshtein(&wanted, &method.to_string()))
            .unwrap_or_default();
        if nearest.to_string() == wanted { Ok(nearest) } else { Err(UnknownMethod { name: name.into(), nearest }) }
    }
}
