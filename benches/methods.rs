//! How long each method takes to its first plan, on one thread, over seeded general disruptions.
//!
//! `cargo bench --features bench --bench methods -- [FILE [DAYS [METHOD]]]` runs FILE's timetable on
//! DAYS days in a row. With no file it uses London Bridge.
#![expect(clippy::print_stdout, reason = "the figures are its output")]

use std::error::Error;

use stairway::internals::disrupted;
use stairway::{Level, Options};

const DISRUPTIONS: u64 = 11;
const METHODS: [&str; 9] = ["best", "keep-order", "fcfs", "fcfs-safe", "ea", "sb", "sb-atc", "sb-atc-reopt", "rsb-atc"];

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let file = arguments.next().unwrap_or_else(|| "london-bridge".into());
    let days = arguments.next().map_or(Ok(1), |days| days.parse())?;
    let only = arguments.next();
    let scenarios = (0..DISRUPTIONS).map(|seed| disrupted(&file, days, seed)).collect::<Result<Vec<_>, _>>()?;
    println!("{file}, {} trains", scenarios[0].trains().count());

    for name in only.as_deref().map_or(METHODS.to_vec(), |only| only.split(',').collect()) {
        let level = if name == "rsb-atc" { Level::Section } else { Level::Block };
        // With no moves to make, `best` ends at its first plan.
        let options = Options::default().method(name.parse()?).level(level).threads(1).work_limit(0);
        let solutions = scenarios.iter().map(|scenario| scenario.solve(&options));
        let mut runs: Vec<_> = solutions
            .map(|run| (run.first_plan_time().unwrap_or(run.solve_time()), run.objective().is_some()))
            .collect();
        runs.sort_unstable();
        let [median, slowest] = [runs.len() / 2, runs.len() - 1].map(|index| runs[index].0.as_secs_f64() * 1000.0);
        let plans = runs.iter().filter(|(_, solved)| *solved).count();
        println!("{name:<14} median {median:8.2} ms   slowest {slowest:8.2} ms   {plans} of {DISRUPTIONS} with a plan");
    }
    Ok(())
}
