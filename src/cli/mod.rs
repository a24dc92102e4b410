//! The command line: one module for each command.

mod answer;
mod benchmark;
mod capacity;
mod check;
mod compare;
mod convert;
mod disruptions;
mod draw;
mod experiment;
mod follow;
mod importing;
mod input;
mod json;
mod orders;
mod paths;
mod regulating;
mod robustness;
mod running_time;
mod solve;
mod solving;
mod terminal;
mod values;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use answer::{Answer, Result};
use input::Reading;

const EXAMPLES: &str = "\
Examples:
  stairway                                       open the editor, and choose a railway
  stairway check feed.zip --date 2023-09-25      list the conflicts of one day
  stairway solve london-bridge --late 2C01=10m -o plan.csv
  stairway compare london-bridge --disrupt general:1 --methods fcfs,sb -o compared.png
  stairway draw london-bridge -o diagram.pdf

Exit codes: 0 done; 1 conflicts, a deadlock or no plan; 2 bad input or usage.";

/// Finds and repairs conflicts in railway timetables. With no command, opens the editor.
#[derive(Parser)]
#[command(name = "stairway", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,
    /// A file of any format that Stairway reads, or a bundled scenario
    file: Option<std::path::PathBuf>,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Subcommand)]
enum Command {
    /// List the conflicts, or verify a DISPLIB solution
    Check(check::Check),
    /// Repair the plan
    Solve(solve::Solve),
    /// Turn a plan into the instructions that a controller would pass on
    Orders(orders::Orders),
    /// Plan again whenever a GTFS Realtime file is replaced
    Follow(follow::Follow),
    /// Solve with several methods, and say which plan is better, where and why
    Compare(compare::Compare),
    /// Write another format
    Convert(convert::Convert),
    /// Run a set of the thesis's experiments on London Bridge
    Experiment(experiment::Experiment),
    /// Score a method on DISPLIB problems, against their records
    Benchmark(benchmark::Benchmark),
    /// Draw the diagram as a picture
    Draw(draw::Draw),
    /// Give each section's occupancy, by pushing the stairways together
    Capacity(capacity::Capacity),
    /// Simulate many days of small random delays
    Robustness(robustness::Robustness),
    /// Find where one more train can go
    Paths(paths::Paths),
    /// Give the fastest run of one train on one path
    RunningTime(running_time::RunningTime),
    /// Print a shell's completion script
    Completions { shell: clap_complete::Shell },
}

/// Runs the `stairway` program on the process's arguments.
pub fn run_command_line() -> ExitCode {
    terminal::attach();
    match run(Arguments::parse()) {
        Ok(Answer::Yes) => ExitCode::SUCCESS,
        Ok(Answer::No) => ExitCode::from(1),
        Err(error) => {
            terminal::warn(format_args!("error: {error}"));
            ExitCode::from(2)
        }
    }
}

fn run(arguments: Arguments) -> Result {
    match arguments.command {
        None => edit(arguments.file, &arguments.reading),
        Some(Command::Check(command)) => command.run(),
        Some(Command::Solve(command)) => command.run(),
        Some(Command::Orders(command)) => command.run(),
        Some(Command::Follow(command)) => command.run(),
        Some(Command::Compare(command)) => command.run(),
        Some(Command::Convert(command)) => command.run(),
        Some(Command::Experiment(command)) => command.run(),
        Some(Command::Benchmark(command)) => command.run(),
        Some(Command::Draw(command)) => command.run(),
        Some(Command::Capacity(command)) => command.run(),
        Some(Command::Robustness(command)) => command.run(),
        Some(Command::Paths(command)) => command.run(),
        Some(Command::RunningTime(command)) => command.run(),
        Some(Command::Completions { shell }) => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "stairway", &mut script);
            terminal::print(String::from_utf8_lossy(&script))?;
            Ok(Answer::Yes)
        }
    }
}

#[cfg(feature = "gui")]
fn edit(file: Option<std::path::PathBuf>, reading: &Reading) -> Result {
    let load = || -> Result<_> {
        let options = reading.options();
        let source = crate::app::Source::Path(file.unwrap_or_else(|| "london-bridge".into()));
        let mut loaded = source.load(options.for_readers()?)?;
        options.finish(&mut loaded.opened, |scenario| reading.apply_to(scenario))?;
        Ok(loaded)
    };
    let loaded = load().inspect_err(|error| {
        if terminal::is_missing() {
            crate::app::show_error(&error.to_string());
        }
    })?;
    Ok(crate::app::run(loaded).map(|()| Answer::Yes)?)
}

#[cfg(not(feature = "gui"))]
fn edit(_: Option<std::path::PathBuf>, _: &Reading) -> Result {
    Err("this build has no window; build with the feature \"gui\", or see --help for the commands".into())
}
