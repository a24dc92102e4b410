//! An experiment's results, as a table and as a web page that needs no other file.
//!
//! The page holds only Stairway's own names and numbers, so nothing in it needs escaping.

use super::sets::Set;
use super::summary::Summary;
use super::trials::{Experiment, Trial};
use crate::railway::{Level, Severity};
use crate::solver::Method;

const STYLE: &str = "\
:root { color-scheme: light dark }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 62em; margin: 2em auto; padding: 0 1em }
table { border-collapse: collapse; margin: 0.5em 0 1.5em; font-variant-numeric: tabular-nums }
th, td { padding: 0.15em 0.8em; text-align: right; border-bottom: 1px solid #8884 }
th:first-child, td:first-child { text-align: left }
svg text { fill: currentColor; font-size: 13px }
svg rect { fill: #0072b2 }";

pub fn results_csv(trials: &[Trial]) -> csv::Result<Vec<u8>> {
    let mut table = csv::Writer::from_writer(Vec::new());
    let header = [
        "set",
        "instance",
        "class",
        "method",
        "routes",
        "status",
        "objective",
        "lower_bound",
        "total_delay_s",
        "knock_on_s",
        "solve_s",
        "notes",
        "finished_by",
    ];
    table.write_record(header)?;
    for trial in trials {
        let names = [trial.set.name(), &trial.instance, trial.severity.map_or("", Severity::name)].map(String::from);
        let run = [trial.method.to_string(), trial.routes.to_string(), trial.status.to_string()];
        let figures = [trial.objective, trial.lower_bound, trial.total_delay, trial.knock_on]
            .map(|figure| figure.map(|value| value.to_string()).unwrap_or_default());
        let rest = [
            format!("{:.6}", trial.time.as_secs_f64()),
            trial.notes.join(" "),
            trial.finished_by.unwrap_or_default().into(),
        ];
        table.write_record(names.iter().chain(&run).chain(&figures).chain(&rest))?;
    }
    table.into_inner().map_err(|error| error.into_error().into())
}

pub fn report_html(experiment: &Experiment, trials: &[Trial]) -> String {
    let (seed, limit) = (experiment.settings.seed, experiment.settings.time_limit.as_secs_f64());
    let mut page = format!(
        "<!doctype html>\n<html lang=\"en\"><meta charset=\"utf-8\"><title>London Bridge experiments</title>\n<style>\n{STYLE}\n</style>\n\
         <h1>London Bridge experiments</h1>\n\
         <p>The sets of Khosravi's 2013 thesis, on a reconstruction of its network with an invented timetable. \
         Seed {seed}; each solve had one thread and {limit} s.</p>\n\
         <p>Delay is in minutes for each train, over the instances that the method solved, and over those that all did. \
         Gain is (baseline − method) / baseline, on the sum over the instances that both solved. \
         Knock-on is the share of delay that falls on trains that were not disrupted. \
         \"Finished by\" counts the plans that another method had to complete.</p>\n"
    );
    for (level, title) in [(Level::Block, "All block-level sets"), (Level::Section, "All section-level sets")] {
        let group: Vec<_> = trials.iter().filter(|trial| trial.set.level() == level).collect();
        if group.iter().any(|trial| trial.set != group[0].set) {
            page += &format!("<h2>{title}</h2>\n{}", table(&group));
        }
    }
    for set in Set::ALL {
        let group: Vec<_> = trials.iter().filter(|trial| trial.set == set).collect();
        let Some(first) = group.first() else { continue };
        page += &format!("<h2>{}, with {} routes</h2>\n{}{}", set.name(), first.routes, chart(&group), table(&group));
        for severity in Severity::ALL {
            let class: Vec<_> = group.iter().copied().filter(|trial| trial.severity == Some(severity)).collect();
            if !class.is_empty() && class.len() < group.len() {
                page += &format!("<h3>{}: {}</h3>\n{}", set.name(), severity.name(), table(&class));
            }
        }
    }
    page + "</html>\n"
}

/// A header, and a row for each method.
pub fn summary_rows(group: &[&Trial]) -> Vec<Vec<String>> {
    let summaries = Summary::of(group);
    let has = |method: &Method| summaries.iter().any(|summary| summary.method == *method);
    let mut baselines: Vec<_> = [Method::FcfsSafe, Method::EarliestArc, Method::Milp].into_iter().filter(has).collect();
    if baselines.is_empty() {
        baselines.extend(summaries.first().map(|summary| summary.method));
    }
    let show = |value: Option<f64>, text: fn(f64) -> String| value.map_or_else(|| "-".into(), text);
    let (minutes, percent) = (
        |value| show(value, |seconds| format!("{:.2}", seconds / 60.0)),
        |value| show(value, |share| format!("{:.1} %", 100.0 * share)),
    );
    let row = |summary: &Summary<'_>| {
        let delays = [
            summary.method.to_string(),
            percent(summary.solved()),
            percent(summary.proved()),
            minutes(summary.delay()),
            minutes(summary.delay_where_all_solved()),
        ];
        let gains = baselines.iter().map(|&baseline| percent(summary.gain_on(baseline)));
        delays
            .into_iter()
            .chain(gains)
            .chain([
                percent(summary.knock_on()),
                show(summary.seconds(), |seconds| format!("{seconds:.4} s")),
                summary.finished_by(),
            ])
            .collect()
    };
    let header = ["Method", "Solved", "Proved", "Delay", "Where all solved"].map(String::from).into_iter();
    let header = header
        .chain(baselines.iter().map(|baseline| format!("Gain on {baseline}")))
        .chain(["Knock-on", "Time", "Finished by"].map(String::from));
    std::iter::once(header.collect()).chain(summaries.iter().map(row)).collect()
}

fn table(group: &[&Trial]) -> String {
    let line = |(index, row): (usize, &Vec<String>)| {
        let tag = if index == 0 { "th" } else { "td" };
        format!("<tr>{}</tr>\n", row.iter().map(|cell| format!("<{tag}>{cell}</{tag}>")).collect::<Vec<_>>().concat())
    };
    format!("<table>\n{}</table>\n", summary_rows(group).iter().enumerate().map(line).collect::<String>())
}

/// Bars of the delay over the instances that every method solved, which alone compare fairly.
fn chart(group: &[&Trial]) -> String {
    const ROW: usize = 22;
    const LABELS: f64 = 140.0;
    const BARS: f64 = 440.0;
    let bars: Vec<_> = Summary::of(group)
        .iter()
        .filter_map(|summary| Some((summary.method, summary.delay_where_all_solved()? / 60.0)))
        .collect();
    let longest = bars.iter().map(|&(_, minutes)| minutes).fold(f64::MIN_POSITIVE, f64::max);
    let bar = |(index, &(method, minutes)): (usize, &(Method, f64))| {
        let (top, width) = (index * ROW, BARS * minutes / longest);
        let (baseline, end) = (top + 14, LABELS + width + 6.0);
        format!(
            "<text y=\"{baseline}\">{method}</text><rect x=\"{LABELS}\" y=\"{top}\" width=\"{width:.1}\" height=\"18\"/>\
             <text x=\"{end:.1}\" y=\"{baseline}\">{minutes:.2} min</text>\n"
        )
    };
    let (height, bars) = (bars.len() * ROW, bars.iter().enumerate().map(bar).collect::<String>());
    format!(
        "<svg width=\"680\" height=\"{height}\" role=\"img\" aria-label=\"Delay for each train, by method\">\n{bars}</svg>\n"
    )
}
