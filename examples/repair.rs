//! Disrupts London Bridge, repairs the plan, and says why the latest train is late.

use std::error::Error;
use std::io::{Write, stdout};
use std::time::Duration;

use stairway::{Options, Scenario, clock};

fn main() -> Result<(), Box<dyn Error>> {
    let mut scenario = Scenario::open("london-bridge")?;
    scenario.start_late("1H01", Duration::from_mins(10))?;
    scenario.close_between("London Bridge/5", "10:05", "10:25")?;
    let mut out = stdout();
    writeln!(out, "The forecast has {} conflicts.", scenario.check().conflicts.len())?;

    let solution = scenario.solve(&Options::default().time_limit(Duration::from_secs(2)));
    let (train, delay) = solution.delays().max_by_key(|&(_, delay)| delay).ok_or("there is no plan")?;
    writeln!(out, "The plan is {}. {train} is the latest, by {} s.", solution.status(), delay.as_secs())?;
    for sentence in solution.explain(train)? {
        writeln!(out, "  {sentence}")?;
    }
    for call in solution.calls(train)? {
        writeln!(
            out,
            "  {:8} {} {}",
            clock::format_time(call.departure_s),
            call.point,
            call.track.unwrap_or_default()
        )?;
    }
    Ok(())
}
