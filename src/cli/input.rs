//! The file that a command reads, with the flags of all that read and all that lower.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::answer::Result;
use super::disruptions::Disruptions;
use super::importing::Importing;
use super::regulating::Regulating;
use super::{terminal, values};
use crate::api::{Content, ImportOptions, Level, Opened, Options, Routes, Scenario, StationMatch};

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
    #[arg(long, value_name = "TIME", value_parser = values::duration, help_heading = "Turn-rounds")]
    turn_rounds: Option<Duration>,
    /// Have trains accelerate and brake, by their classes' rolling stock
    #[arg(long, help_heading = "Driving")]
    drive: bool,
    /// Apply a GTFS Realtime message of trip updates, and set "now" to its time. Its day is the default of --date
    #[arg(long, value_name = "FILE", help_heading = "Live data")]
    realtime: Option<PathBuf>,
    #[command(flatten)]
    disruptions: Disruptions,
    #[command(flatten)]
    regulating: Regulating,
}

#[derive(Args, Clone, Copy, Default)]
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

impl Lowering {
    pub fn level(self) -> Level {
        match self.level {
            None | Some(LevelName::Block) => Level::Block,
            Some(LevelName::Section) => Level::Section,
        }
    }

    /// Only what the flags state, since each command has its own defaults.
    pub fn options(self) -> Options {
        let options = if self.level.is_some() { Options::default().level(self.level()) } else { Options::default() };
        match self.routes {
            Some(RoutesName::Free) => options.routes(Routes::Free),
            Some(RoutesName::Fixed) => options.routes(Routes::Fixed),
            None => options,
        }
    }
}

impl Reading {
    pub fn options(&self) -> ImportOptions {
        ImportOptions {
            turn_rounds: self.turn_rounds,
            realtime: self.realtime.clone(),
            drive: self.drive,
            ..self.importing.options()
        }
    }

    /// Adds the disruptions, and allows the measures.
    pub fn apply_to(&self, scenario: &mut Scenario) -> Result<()> {
        self.disruptions.add_to(scenario)?;
        self.regulating.apply_to(scenario)
    }

    pub fn open(&self, file: &Path) -> Result<Content> {
        Ok(self.read(file)?.content)
    }

    /// Reads a file, says what was assumed and skipped, and adds the disruptions.
    pub fn read(&self, file: &Path) -> Result<Opened> {
        let bar = terminal::progress(Some(100));
        let shown = bar.clone();
        let opened = self.options().open_with_progress(file, move |step, done| {
            shown.set_message(step.to_owned());
            shown.set_position((done * 100.0) as u64);
        });
        bar.finish_and_clear();
        let mut opened = opened?;
        opened.assumed.iter().for_each(|sentence| terminal::warn(format_args!("assumed: {sentence}")));
        opened.skipped.iter().for_each(|sentence| terminal::warn(format_args!("skipped: {sentence}")));
        for StationMatch { station, place, doubt, .. } in &opened.matches {
            let place = place.as_ref().map_or("nothing on the map".into(), |place| format!("\"{place}\""));
            doubt
                .iter()
                .for_each(|doubt| terminal::warn(format_args!("match: \"{station}\" is matched to {place}: {doubt}")));
        }
        if let Some(realtime) = &opened.realtime {
            terminal::warn(format_args!("realtime: {realtime}"));
            realtime.skipped.iter().for_each(|sentence| terminal::warn(format_args!("skipped: {sentence}")));
        }
        match &mut opened.content {
            Content::Scenario(scenario) => {
                self.apply_to(scenario)?;
                scenario.idle_disruptions().iter().for_each(|idle| terminal::warn(format_args!("warning: {idle}")));
            }
            Content::Problem(_) if !self.regulating.is_empty() => {
                return Err(format!("{}: a DISPLIB problem has its own choices and costs", file.display()).into());
            }
            Content::Problem(_) if self.disruptions.is_empty() => {}
            Content::Problem(_) => {
                return Err(format!("{}: a DISPLIB problem has no timetable to disrupt", file.display()).into());
            }
        }
        Ok(opened)
    }
}

impl Input {
    pub fn content(&self) -> Result<Content> {
        self.reading.open(&self.file)
    }

    pub fn scenario(&self) -> Result<Scenario> {
        Ok(self.content()?.into_scenario()?)
    }
}
