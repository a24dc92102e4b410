//! `stairway draw`

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;

use super::answer::{Answer, Result};
use super::input::{Input, Lowering};
use super::solving::{self, Solving};
use super::{terminal, values};
use crate::api::{Drawing, Method};

#[derive(Args)]
pub struct Draw {
    /// .svg, .pdf or .png
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    /// Solve, and draw the plan instead of the forecast. Up to four are drawn side by side
    #[arg(long, visible_alias = "methods", value_name = "NAME", value_delimiter = ',')]
    method: Vec<Method>,
    /// Draw a plan that the file keeps; may repeat
    #[arg(long, value_name = "NAME")]
    plan: Vec<String>,
    /// [default: the one with the most traffic]
    #[arg(long, value_name = "NAME")]
    corridor: Option<String>,
    /// Draw a station's tracks against time instead
    #[arg(long, value_name = "STATION", conflicts_with = "corridor")]
    platforms: Option<String>,
    /// Draw the map of the real track instead, as it is at --from
    #[arg(long, conflicts_with = "platforms")]
    track_map: bool,
    /// Draw only this timing point of that map
    #[arg(long, value_name = "STATION", conflicts_with = "platforms")]
    around: Option<String>,
    /// [default: the first departure]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = values::time)]
    from: Option<String>,
    /// [default: the last arrival]
    #[arg(long, value_name = "TIME", allow_hyphen_values = true, value_parser = values::time)]
    to: Option<String>,
    /// A4 to A0, Letter or Tabloid [default: A4]
    #[arg(long, value_name = "SIZE")]
    paper: Option<String>,
    /// Stand the paper on its short side
    #[arg(long)]
    portrait: bool,
    /// Let time run down the page
    #[arg(long)]
    time_down: bool,
    /// Draw only the paths
    #[arg(long)]
    no_stairways: bool,
    /// Millimetres to the hour, on as many pages as that takes [default: all on one page]
    #[arg(long, value_name = "MM", value_parser = clap::value_parser!(u32).range(1..))]
    scale: Option<u32>,
    /// One sheet as long as the time needs, at --scale or else 120 mm to the hour
    #[arg(long)]
    wide: bool,
    /// Tell classes apart by dash and weight
    #[arg(long, visible_alias = "bw")]
    black_and_white: bool,
    /// [default: the scenario's name]
    #[arg(long)]
    title: Option<String>,
    #[command(flatten)]
    input: Input,
    #[command(flatten)]
    lowering: Lowering,
    #[command(flatten)]
    solving: Solving,
}

impl Draw {
    pub fn run(self) -> Result {
        let began = Instant::now();
        let drawing = Drawing {
            title: self.title,
            paper: self.paper,
            portrait: self.portrait,
            corridor: self.corridor,
            platforms: self.platforms,
            track_map: self.track_map,
            around: self.around,
            from: self.from,
            to: self.to,
            time_down: self.time_down,
            paths_only: self.no_stairways,
            scale: self.scale,
            wide: self.wide,
            black_and_white: self.black_and_white,
            level: self.lowering.level(),
            plans: self.plan,
        };
        let content = self.input.content()?;
        drawing.check(&content, self.method.len(), &self.output)?;
        let share = self.solving.time_after(began.elapsed()) / self.method.len().max(1) as u32;
        let options = self.solving.options(self.lowering).fair_for(&self.method).time_limit(share);
        let solutions: Vec<_> = self.method.iter().map(|&method| solving::solve(&content, method, &options)).collect();
        drawing.save(&content, &solutions, &self.output)?.into_iter().for_each(terminal::warn);
        solutions.iter().flat_map(solving::remarks).for_each(terminal::warn);
        Ok(Answer::from(solutions.is_empty() || solutions.iter().any(|solution| solution.objective().is_some())))
    }
}
