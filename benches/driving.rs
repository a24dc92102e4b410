//! How long running times and driving take, and what `best` gains by judging plans by their driven cost.
//!
//! `cargo bench --features bench --bench driving -- [FILE]` drives the first plan for each of some seeded general
//! disruptions. With no file it uses London Bridge. `--gain` compares `best` with driving the plan that is best at
//! fixed speed instead.
#![expect(clippy::print_stdout, reason = "the figures are its output")]

use std::error::Error;

use stairway::internals::{disrupted, driving_gain, time_driving, time_long_run};

const DISRUPTIONS: u64 = 11;

fn main() -> Result<(), Box<dyn Error>> {
    let (flags, files): (Vec<_>, Vec<_>) = std::env::args().skip(1).partition(|argument| argument.starts_with("--"));
    let file = files.first().map_or("london-bridge", String::as_str);
    let mut scenarios = (0..DISRUPTIONS).map(|seed| disrupted(file, 1, seed)).collect::<Result<Vec<_>, _>>()?;
    scenarios.iter_mut().try_for_each(|scenario| scenario.set_driven(true))?;
    if flags.iter().any(|flag| flag == "--gain") {
        for (seed, scenario) in scenarios.iter().enumerate() {
            let [fixed, driven, judged] = driving_gain(scenario)?;
            println!(
                "seed {seed:2}: at fixed speed {fixed:6}, that plan driven {driven:6}, judged by driving {judged:6}"
            );
        }
        return Ok(());
    }
    let long_runs = (0..DISRUPTIONS).map(|_| time_long_run()).collect();
    for (what, mut times) in
        [("a run of 100 km", long_runs), (file, scenarios.iter().map(time_driving).collect::<Result<Vec<_>, _>>()?)]
    {
        times.sort_unstable();
        let [median, slowest] = [times.len() / 2, times.len() - 1].map(|index| times[index].as_secs_f64() * 1000.0);
        println!("{what}: median {median:.3} ms, slowest {slowest:.3} ms");
    }
    Ok(())
}
