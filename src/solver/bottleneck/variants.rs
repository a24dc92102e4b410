//! The settings of the published Shifting Bottleneck methods.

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

impl Rule {
    pub(crate) const DEFAULT: Self = Self::Atc;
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
    pub(crate) const DEFAULT: Self = Self::Never;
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
