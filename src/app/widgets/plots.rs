//! Small plots of numbers.

use eframe::egui::{Color32, Ui};
use egui_plot::{AxisHints, Bar, BarChart, GridInput, GridMark, Line, LineStyle, Plot};

use crate::app::state::Sample;
use crate::diagram::Palette;
use crate::railway::{Seconds, format_duration};

fn still_plot(name: &str, height: f32) -> Plot<'_> {
    Plot::new(name)
        .height(height)
        .x_grid_spacer(round_marks)
        .y_grid_spacer(round_marks)
        .allow_drag(false)
        .allow_zoom(false)
        .allow_scroll(false)
        .allow_boxed_zoom(false)
        .allow_axis_zoom_drag(false)
}

/// Three or four marks, at round numbers. None is so near the end that its label would be cut off.
fn round_marks(input: GridInput) -> Vec<GridMark> {
    let (from, to) = input.bounds;
    let rough = ((to - from) / 4.0).max(1e-6);
    let power = 10_f64.powf(rough.log10().floor());
    let step_size = power * [1.0, 2.0, 5.0].into_iter().find(|factor| factor * power >= rough).unwrap_or(10.0);
    ((from / step_size).ceil() as i64..=((to - rough / 4.0) / step_size).floor() as i64)
        .map(|mark| GridMark { value: mark as f64 * step_size, step_size })
        .collect()
}

fn axis_in(unit: &str) -> AxisHints<'_> {
    AxisHints::new_x().label_spacing(16.0..=18.0).formatter(move |mark, _| format!("{}{unit}", mark.value as f32))
}

/// The cost of the best plan, coming down to the bound below which none can be. `scale` of it make one `unit`.
pub fn gap_plot(ui: &mut Ui, samples: &[Sample], palette: &Palette, scale: f64, unit: &str) {
    let steps = |value: fn(&Sample) -> Option<i64>| {
        let mut points: Vec<[f64; 2]> = Vec::new();
        for (elapsed, value) in samples.iter().filter_map(|sample| Some((sample.elapsed.as_secs_f64(), value(sample)?)))
        {
            points.extend(points.last().map(|&[_, before]| [elapsed, before]));
            points.push([elapsed, value as f64 / scale]);
        }
        points.dedup();
        points
    };
    let plot = still_plot("Progress of the solve", 120.0)
        .include_x(0.0)
        .grid_color(palette.grid)
        .show_x(false)
        .show_y(false)
        .set_margin_fraction([0.08, 0.1].into());
    let plot =
        plot.custom_x_axes(vec![axis_in(" s")]).y_axis_formatter(|mark, _| format!("{}{unit}", mark.value as f32));
    let shown = plot.show(ui, |plot| {
        plot.line(
            Line::new("Best plan", steps(|sample| sample.objective))
                .allow_band(false)
                .color(palette.series(0))
                .width(2.0),
        );
        plot.line(
            Line::new("Lower bound", steps(|sample| sample.lower_bound))
                .allow_band(false)
                .color(palette.series(1))
                .style(LineStyle::dashed_dense()),
        );
    });
    shown.response.accessible_name("Progress of the solve");
}

/// A row for each train, with a bar for each plan. Returns the row that was clicked.
pub fn delay_bars(ui: &mut Ui, trains: &[(String, Vec<Seconds>)], plans: &[(&str, Color32)]) -> Option<usize> {
    let (rows, width) = (trains.len(), 0.8 / plans.len().max(1) as f64);
    let chart = |(index, &(name, colour)): (usize, &(&str, Color32))| {
        let bar = |(row, (train, delays)): (usize, &(String, Vec<Seconds>))| {
            let at = 0.4 - row as f64 - (index as f64 + 0.5) * width;
            Bar::new(at, delays[index] as f64 / 60.0)
                .fill(colour)
                .name(format!("{train}, {name}: {}", format_duration(delays[index])))
        };
        let bars = BarChart::new(name, trains.iter().enumerate().map(bar).collect());
        bars.horizontal().width(width * 0.9).color(colour).element_formatter(Box::new(|bar, _| bar.name.clone()))
    };
    let plot = still_plot("Delay by train", 34.0 + rows as f32 * (10.0 + 5.0 * plans.len() as f32))
        .show_grid([true, false])
        .grid_color(ui.visuals().widgets.noninteractive.bg_stroke.color)
        .include_x(0.0);
    let plot = plot
        .y_grid_spacer(move |_| (0..rows).map(|row| GridMark { value: -(row as f64), step_size: 100.0 }).collect())
        .y_axis_formatter(|mark, _| {
            trains.get((-mark.value).round() as usize).map(|(name, _)| name.clone()).unwrap_or_default()
        })
        .custom_x_axes(vec![axis_in(" min")]);
    let shown = plot.show(ui, |plot| {
        plans.iter().enumerate().map(chart).for_each(|chart| plot.bar_chart(chart));
        plot.pointer_coordinate().map(|pointer| (-pointer.y).round() as usize)
    });
    let clicked = shown.response.accessible_name("Delay by train").clicked();
    shown.inner.filter(|&row| clicked && row < rows)
}
