//! The flags that choose what to import from a timetable, and what to assume under it.

use std::path::PathBuf;

use clap::{Args, ValueEnum};
use jiff::civil::Date;

use super::Result;
use crate::formats::{self, Assumptions, Content, ImportOptions, Tracks};
use crate::railway::{Aspects, Metres, Seconds, parse_duration};

#[derive(Args)]
#[command(next_help_heading = "Importing GTFS, CIF and spreadsheets")]
pub struct Importing {
    /// The service day [default: the first with the most trains]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<Date>,
    /// Only this GTFS route, CIF operator or spreadsheet class; may repeat
    #[arg(long, value_name = "NAME")]
    route: Vec<String>,
    /// Only the railway between two stations; may repeat, to go on through more
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"])]
    between: Vec<String>,
    /// Run the trains on this scenario's network, instead of inferring one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tracks", "block_length", "aspects", "headway"])]
    onto: Option<PathBuf>,
    /// The tracks of every line [default: as the timetable needs]
    #[arg(long)]
    tracks: Option<TracksName>,
    /// The distance between signals [default: as the timetable needs]
    #[arg(long, value_name = "METRES", value_parser = clap::value_parser!(u32).range(50..))]
    block_length: Option<Metres>,
    /// The signals' aspects: 2, 3 or 4 [default: 3, or 2 where trains run close]
    #[arg(long, value_name = "N", value_parser = aspects)]
    aspects: Option<Aspects>,
    /// The planning headway of every line, such as 3m
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    headway: Option<Seconds>,
    /// The length of every train [default: 200 for rail, 120 for metro, 40 for trams]
    #[arg(long, value_name = "METRES")]
    train_length: Option<Metres>,
}

#[derive(Clone, Copy, ValueEnum)]
enum TracksName {
    Single,
    Double,
    Quadruple,
}

fn aspects(count: &str) -> std::result::Result<Aspects, &'static str> {
    Aspects::ALL.into_iter().find(|aspects| count.parse() == Ok(aspects.count())).ok_or("it must be 2, 3 or 4")
}

impl Importing {
    pub fn options(&self) -> Result<ImportOptions> {
        let network = |file: &PathBuf| -> Result<_> {
            match formats::open(file, &ImportOptions::default())?.content {
                Content::Scenario(scenario) => Ok(scenario.network),
                _ => Err(format!("{}: it has no network to import onto", file.display()).into()),
            }
        };
        let tracks = self.tracks.map(|tracks| match tracks {
            TracksName::Single => Tracks::Single,
            TracksName::Double => Tracks::Double,
            TracksName::Quadruple => Tracks::Quadruple,
        });
        let Self { block_length, aspects, headway, train_length, .. } = *self;
        Ok(ImportOptions {
            date: self.date,
            routes: self.route.clone(),
            corridor: self.between.clone(),
            onto: self.onto.as_ref().map(network).transpose()?,
            assumptions: Assumptions { tracks, block_length, aspects, headway, train_length },
            ..ImportOptions::default()
        })
    }
}
