//! The file that a command reads, with the flags of all that read and all that lower.

use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};

use super::disruptions::Disruptions;
use super::importing::Importing;
use super::{Result, terminal};
use crate::dispatch::Problem;
use crate::formats::{self, Content, ImportOptions, Opened, Progress};
use crate::railway::{Level, Routes, Scenario, Seconds, link_turn_rounds, parse_duration, propose_turn_rounds};

#[derive(Args)]
pub struct Input {
    /// A file of any format that Stairway reads, or a bundled scenario such as london-bridge
    pub file: PathBuf,
    #[command(flatten)]
    pub reading: Reading,
}

#[derive(Args)]
pub struct Reading {
    #[command(flatten)]
    importing: Importing,
    /// Link arrivals to departures at each terminus, where they wait no longer than this
    #[arg(long, value_name = "TIME", value_parser = parse_duration, help_heading = "Turn-rounds")]
    turn_rounds: Option<Seconds>,
    #[command(flatten)]
    pub disruptions: Disruptions,
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Lowering")]
pub struct Lowering {
    /// Keep trains apart by blocks and signals, or by whole tracks and headways [default: block]
    #[arg(long)]
    level: Option<LevelName>,
    /// Whether trains may change tracks [default: free; in a comparison, fixed if a method cannot reroute]
    #[arg(long)]
    routes: Option<RoutesName>,
}

#[derive(Clone, Copy, ValueEnum)]
enum LevelName {
    Block,
    Section,
}

#[derive(Clone, Copy, ValueEnum)]
enum RoutesName {
    Free,
    Fixed,
}

/// What the commands work on.
pub enum Subject {
    Scenario(Scenario),
    Problem(Problem),
}

impl Lowering {
    pub fn level(self) -> Option<Level> {
        self.level.map(|level| match level {
            LevelName::Block => Level::Block,
            LevelName::Section => Level::Section,
        })
    }

    pub fn routes(self) -> Option<Routes> {
        self.routes.map(|routes| match routes {
            RoutesName::Free => Routes::Free,
            RoutesName::Fixed => Routes::Fixed,
        })
    }
}

impl Reading {
    pub fn options(&self) -> Result<ImportOptions> {
        self.importing.options()
    }

    pub fn link_turn_rounds(&self, opened: &mut Opened) {
        if let (Content::Scenario(scenario), Some(longest)) = (&mut opened.content, self.turn_rounds) {
            let links = propose_turn_rounds(scenario, longest);
            link_turn_rounds(scenario, &links);
            opened.assumed.push(format!("Turn-rounds proposed at termini: {}.", links.len()));
        }
    }

    /// Reads a file, and says what was assumed and skipped.
    pub fn open(&self, file: &Path) -> Result<Content> {
        let bar = terminal::progress(Some(100));
        let shown = bar.clone();
        let progress = Progress::to(move |step, done| {
            shown.set_message(step.to_owned());
            shown.set_position((done * 100.0) as u64);
        });
        let opened = formats::open(file, &ImportOptions { progress, ..self.options()? });
        bar.finish_and_clear();
        let mut opened = opened?;
        self.link_turn_rounds(&mut opened);
        opened.assumed.iter().for_each(|sentence| terminal::warn(format_args!("assumed: {sentence}")));
        opened.skipped.iter().for_each(|sentence| terminal::warn(format_args!("skipped: {sentence}")));
        Ok(opened.content)
    }
}

impl Input {
    /// With the disruptions added.
    pub fn subject(&self) -> Result<Subject> {
        let file = self.file.display();
        match self.reading.open(&self.file)? {
            Content::Scenario(mut scenario) => {
                self.reading.disruptions.add_to(&mut scenario)?;
                Ok(Subject::Scenario(scenario))
            }
            Content::Problem(problem) if self.reading.disruptions.is_empty() => Ok(Subject::Problem(problem)),
            Content::Problem(_) => Err(format!("{file}: a DISPLIB problem has no timetable to disrupt").into()),
            Content::Solution(_) => {
                Err(format!("{file}: it is a DISPLIB solution; verify it with `stairway check PROBLEM SOLUTION`")
                    .into())
            }
        }
    }

    pub fn scenario(&self) -> Result<Scenario> {
        match self.subject()? {
            Subject::Scenario(scenario) => Ok(scenario),
            Subject::Problem(_) => {
                Err(format!("{}: this needs a railway, and a DISPLIB problem has none", self.file.display()).into())
            }
        }
    }
}
