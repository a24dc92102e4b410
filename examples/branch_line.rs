//! Builds an invented branch line from nothing, and finds out what a passing loop is worth.

use std::error::Error;
use std::io::{Write, stdout};
use std::time::Duration;

use stairway::study::CapacityStudy;
use stairway::{Options, Scenario};

/// An hourly service each way, with one track at Birch or two.
fn branch_line(tracks_at_birch: u8) -> Result<Scenario, stairway::Error> {
    let mut line = Scenario::default();
    line.add_station("Ash", 2)?;
    line.add_station("Birch", tracks_at_birch)?;
    line.add_station("Cole", 2)?;
    line.add_line("Ash", "Birch", 9.0, 1)?;
    line.add_line("Birch", "Cole", 11.0, 1)?;
    line.add_train("Down 1", &[("Ash", "07:00"), ("Birch", "07:10"), ("Cole", "07:19")])?;
    line.add_train("Up 1", &[("Cole", "06:59"), ("Birch", "07:10"), ("Ash", "07:18")])?;
    for train in ["Down 1", "Up 1"] {
        line.repeat_train(train, Duration::from_hours(1), 3)?;
    }
    Ok(line)
}

fn main() -> Result<(), Box<dyn Error>> {
    for (name, tracks) in [("Without a loop", 1), ("With a loop", 2)] {
        let line = branch_line(tracks)?;
        let solution = line.solve(&Options::default().time_limit(Duration::from_secs(1)));
        let delay = solution.total_delay().ok_or("there is no plan")?.as_secs() / 60;
        let fullest = CapacityStudy::default().run(&line)?.sections.remove(0);
        writeln!(
            stdout(),
            "{name}: {delay} min of delay; {} is {:.0} % full.",
            fullest.name,
            100.0 * fullest.occupancy
        )?;
    }
    Ok(())
}
