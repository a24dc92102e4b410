//! Fits one more train into a timetable, and measures what that does to its punctuality.

use std::error::Error;
use std::io::{Write, stdout};

use stairway::study::{PathStudy, RobustnessStudy};
use stairway::{Options, Scenario, clock};

fn main() -> Result<(), Box<dyn Error>> {
    let before = Scenario::open("main-line")?;
    let first = before.calls(before.trains().next().ok_or("there are no trains")?)?;
    let ends = [&first[0].point, &first[first.len() - 1].point];
    let options = Options::default();
    let paths = PathStudy::new(&ends, &clock::format_time(first[0].departure_s)).run(&before, &options)?;
    let path = paths.first().ok_or("no path was found")?;
    let mut out = stdout();
    writeln!(out, "{} to {} at {}: {}", ends[0], ends[1], clock::format_time(path.departure_s), path.message)?;

    let mut after = before.clone();
    path.add_to(&mut after)?;
    let mut study = RobustnessStudy::default();
    study.days = 50;
    let (with, without) = (study.run(&after, &options, |_| {})?, study.run(&before, &options, |_| {})?);
    writeln!(out, "{with}\n{}", with.compare_with(&without))?;
    Ok(())
}
