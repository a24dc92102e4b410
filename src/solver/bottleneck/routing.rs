//! `rsb-atc` and `rsb-atc-reopt`: Shifting Bottleneck with routing.
//!
//! At section level that is [`sections`] alone. At block level, the routes that it finds at section
//! level go on to `sb-atc-reopt`, as in Khosravi (2013).

use super::job_shop::{self, Subproblem};
use super::sections;
use super::variants::{Reoptimise, Rule};
use crate::solver::clashes::clashes;
use crate::solver::definition::Definition;
use crate::solver::model::Model;
use crate::solver::outcome::Ending;
use crate::solver::task::{SectionLevel, Settings, Starts, Task};

pub fn plain() -> Definition {
    let description = "Settles tracks and order together, section by section";
    Definition::new("rsb-atc", "Shifting Bottleneck with routing", description, |task, model| run(task, &model, false))
        .rerouting()
}

pub fn reoptimised() -> Definition {
    let (title, description) =
        ("Shifting Bottleneck with routing, re-optimised", "The same, and goes back over earlier sections");
    Definition::new("rsb-atc-reopt", title, description, |task, model| run(task, &model, true)).rerouting()
}

fn run(task: &Task<'_>, model: &Model, reoptimise: bool) -> Result<(), Ending> {
    if !task.problem.sections.is_empty() {
        return sections::run(task, model, reoptimise);
    }
    let Some(section_level) = task.section_level else {
        return Err(Ending::GaveUp("This method needs a railway's sections, and a bare problem has none.".into()));
    };
    let order_blocks = |routes: &Starts| {
        job_shop::run(task, &Model::on_routes_of(task.problem, routes), Subproblem::ByRule(Rule::Atc), Reoptimise::Once)
    };
    // Whole sections are coarser than blocks, and would move trains that are in nobody's way.
    if clashes(task.problem).is_empty() {
        return order_blocks(&Starts::new());
    }
    let (routes, notes) = find_routes(task, section_level, reoptimise);
    let ending = order_blocks(&routes);
    // Such as two trains that must connect, and were given one platform.
    if !routes.is_empty() && ending.is_err() && !task.must_stop() {
        task.note("The routes found at section level gave no plan, so sb-atc-reopt kept the planned ones.");
        return order_blocks(&Starts::new());
    }
    notes.into_iter().for_each(|note| task.note(note));
    ending
}

/// The routes, which are empty if none are found in half of the time that is left, and notes on them.
fn find_routes(task: &Task<'_>, section_level: &dyn SectionLevel, reoptimise: bool) -> (Starts, Vec<String>) {
    let Some(problem) = section_level.problem() else { return Default::default() };
    let settings = Settings { time_limit: task.time_left() / 2, ..task.settings.clone() };
    let routing = Task::new(problem, &settings, &|_| {});
    let ending = sections::run(&routing, &Model::new(problem), reoptimise);
    let mut outcome = routing.finish(ending.err());
    outcome.notes.push(String::from(match outcome.plan {
        Some(_) => "The routes were found at section level, and sb-atc-reopt ordered the blocks on them.",
        None => "No routes were found at section level, so sb-atc-reopt kept the planned ones.",
    }));
    (outcome.plan.map(|(plan, _)| section_level.at_block_level(&plan)).unwrap_or_default(), outcome.notes)
}
