//! The list of methods. A new one is a module that gives a `Definition`, and one line here.

use std::fmt;
use std::str::FromStr;

use super::bottleneck::{Reoptimise, Rule};
use super::definition::Definition;

/// Makes `Method`, its list and its look-up from one line for each method.
macro_rules! methods {
    ($($(#[$attribute:meta])* $variant:ident $(($($setting:ident: $type:ty),*))? => $definition:expr,)*) => {
        /// A way to repair a plan. Its name, such as `sb-atc-reopt`, parses and prints.
        ///
        /// ```
        /// let method: stairway::Method = "fcfs-safe".parse()?;
        /// assert!(method.reroutes());
        /// # Ok::<(), stairway::UnknownMethod>(())
        /// ```
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Method {
            $($(#[$attribute])* $variant $(($($type),*))?,)*
        }

        impl Method {
            /// One of each kind: a method with settings stands once, with its default ones.
            pub(crate) const KINDS: [Self; [$(stringify!($variant)),*].len()] =
                [$(Self::$variant $(($(<$type>::DEFAULT),*))?),*];

            pub(super) fn definition(self) -> Definition {
                match self {
                    $(Self::$variant $(($($setting),*))? => $definition,)*
                }
            }
        }
    };
}

methods! {
    /// `best`: chooses routes, orders and times together.
    #[default]
    Best => super::best::definition(),
    /// `keep-order`: only retimes.
    KeepOrder => super::dispatching_rules::keep_order(),
    /// `fcfs`: first come, first served.
    Fcfs => super::dispatching_rules::first_come(),
    /// `fcfs-safe`: the same, but it holds back a move that leads to a deadlock.
    FcfsSafe => super::dispatching_rules::first_come_safe(),
    /// `ea`: earliest arc.
    EarliestArc => super::earliest_arc::definition(),
    /// `sb`: our own Shifting Bottleneck, which is never behind `fcfs-safe`.
    Sb => super::sb::definition(),
    /// `sb-RULE[-REOPT]`: Shifting Bottleneck, as published.
    ShiftingBottleneck(rule: Rule, scheme: Reoptimise) => super::bottleneck::by_rule(rule, scheme),
    /// `sb-classic`: Shifting Bottleneck on the largest delay.
    Classic => super::bottleneck::classic(),
    /// `rsb-atc`: Shifting Bottleneck that also picks tracks.
    Routing => super::bottleneck::routing::plain(),
    /// `rsb-atc-reopt`: the same, with re-optimisation.
    RoutingReoptimised => super::bottleneck::routing::reoptimised(),
    /// `milp`: a mixed-integer programme.
    Milp => super::milp::definition(),
}

/// The name is not that of a method.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("there is no method \"{name}\"; did you mean \"{nearest}\"?")]
pub struct UnknownMethod {
    name: String,
    nearest: Method,
}

impl Method {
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
        self.definition().reroutes
    }

    pub(crate) fn title(self) -> &'static str {
        self.definition().title
    }

    /// One line, in a planner's words.
    pub fn description(self) -> &'static str {
        self.definition().description
    }
}

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.definition().name)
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
