//! The flags that choose what to import from a timetable, and what to assume under it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum};

use super::values;
use crate::api::ImportOptions;

#[derive(Args)]
#[command(next_help_heading = "Importing a timetable")]
pub struct Importing {
    /// The service day [default: the first with the most trains]
    #[arg(long, value_name = "YYYY-MM-DD")]
    date: Option<String>,
    /// Which of the timetables in another editor's file, by name or number [default: the first with the most trains]
    #[arg(long, value_name = "NAME")]
    timetable: Option<String>,
    /// The text's code page, such as windows-1252 or shift_jis [default: UTF-8, or else the one that fits best]
    #[arg(long, value_name = "LABEL")]
    encoding: Option<String>,
    /// Only this GTFS route, CIF operator, Netzgrafik line or class; may repeat
    #[arg(long, value_name = "NAME")]
    route: Vec<String>,
    /// Only the railway between two stations; may repeat, to go on through more
    #[arg(long, num_args = 2, value_names = ["FROM", "TO"])]
    between: Vec<String>,
    /// Run the trains on this scenario's network, instead of inferring one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["tracks", "block_length", "aspects", "headway"])]
    onto: Option<PathBuf>,
    /// Lay the trains on the track in this file, OpenStreetMap or railML, and infer only what it lacks
    #[arg(long, value_name = "FILE", conflicts_with = "onto")]
    map: Option<PathBuf>,
    /// Match a station to this place on the map, or to none if PLACE is empty; may repeat
    #[arg(long = "match", value_name = "STATION=PLACE", value_parser = correction)]
    matches: Vec<(String, Option<String>)>,
    /// The tracks of every line [default: as the timetable needs]
    #[arg(long)]
    tracks: Option<TracksName>,
    /// The distance between signals [default: as the timetable needs]
    #[arg(long, value_name = "METRES", value_parser = clap::value_parser!(u32).range(50..))]
    block_length: Option<u32>,
    /// The signals' aspects: 2, 3 or 4 [default: 3, or 2 where trains run close]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(2..=4))]
    aspects: Option<u8>,
    /// The planning headway of every line, such as 3m
    #[arg(long, value_name = "TIME", value_parser = values::duration)]
    headway: Option<Duration>,
    /// The length of every train [default: 200 for rail, 120 for metro, 40 for trams]
    #[arg(long, value_name = "METRES")]
    train_length: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum TracksName {
    Single = 1,
    Double = 2,
    Quadruple = 4,
}

fn correction(text: &str) -> Result<(String, Option<String>), &'static str> {
    let (station, place) = text.split_once('=').ok_or("write it like \"Halle=Halle (Saale) Hbf\"")?;
    Ok((station.trim().into(), Some(place.trim().to_owned()).filter(|place| !place.is_empty())))
}

impl Importing {
    pub fn options(&self) -> ImportOptions {
        ImportOptions {
            date: self.date.clone(),
            timetable: self.timetable.clone(),
            encoding: self.encoding.clone(),
            routes: self.route.clone(),
            between: self.between.clone(),
            onto: self.onto.clone(),
            map: self.map.clone(),
            matches: self.matches.clone(),
            tracks: self.tracks.map(|tracks| tracks as u8),
            block_length_m: self.block_length,
            aspects: self.aspects,
            headway: self.headway,
            train_length_m: self.train_length,
            ..ImportOptions::default()
        }
    }
}
