//! Compares first come, first served with Shifting Bottleneck: on one disruption, and then on twenty.

use std::error::Error;
use std::io::{Write, stdout};

use stairway::study::SpreadStudy;
use stairway::{Disruption, Method, Options, Scenario, clock};

fn main() -> Result<(), Box<dyn Error>> {
    let (methods, options) = ([Method::FcfsSafe, Method::Sb], Options::default());
    let mut scenario = Scenario::open("main-line")?;
    scenario.disrupt(&Disruption::random("general", 1))?;

    let comparison = scenario.compare(&methods, &options)?;
    let mut out = stdout();
    writeln!(out, "{}", comparison.verdict())?;
    for decision in comparison.decisions() {
        writeln!(out, "  {:8} {}", clock::format_time(decision.time_s), decision.message)?;
    }

    let mut study = SpreadStudy::new(&methods);
    study.disruptions = 20;
    writeln!(out, "{}", study.run(&scenario, &options, |_| {})?)?;
    Ok(())
}
