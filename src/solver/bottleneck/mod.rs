//! The published Shifting Bottleneck methods, which all share the loop in [`job_shop`].

mod carlier;
mod job_shop;
mod jobs;
pub mod routing;
mod rules;
mod sections;
mod tails;
mod variants;

use super::definition::Definition;
use job_shop::Subproblem;
pub use variants::{Reoptimise, Rule};

pub fn by_rule(rule: Rule, scheme: Reoptimise) -> Definition {
    let name = match scheme {
        Reoptimise::Never => format!("sb-{}", rule.name()),
        _ => format!("sb-{}-{}", rule.name(), scheme.name()),
    };
    let description = "Orders the trains on the costliest block, then on the next costliest";
    Definition::new(name, "Shifting Bottleneck (published)", description, move |task, model| {
        job_shop::run(task, &model, Subproblem::ByRule(rule), scheme)
    })
}

pub fn classic() -> Definition {
    let description = "Keeps the largest delay small, ordering each block exactly";
    Definition::new("sb-classic", "Shifting Bottleneck (classical)", description, |task, model| {
        job_shop::run(task, &model, Subproblem::Classic, Reoptimise::Rejecting)
    })
}
