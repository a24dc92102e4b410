//! Laying a stretch of time on paper: squeezed onto one page, or at a scale on several pages or one wide sheet.

use emath::vec2;

use super::paper::POINTS_PER_MILLIMETRE;
use super::{Page, PictureError};
use crate::diagram::{Scene, Span};

/// The longest side that PDF readers must accept.
const LONGEST_SHEET_MILLIMETRES: f32 = 5080.0;
const MOST_PAGES: usize = 200;
/// A page starts at a multiple of the longest of these that it has room for, in seconds.
const ROUND_TIMES: [f64; 6] = [3600.0, 1800.0, 600.0, 300.0, 60.0, 1.0];

/// How time is laid on paper. A scale is in millimetres to the hour.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Pagination {
    #[default]
    OnePage,
    Pages(u32),
    WideSheet(u32),
}

impl Pagination {
    /// Two millimetres to the minute, at which most railways have room for names and minutes.
    pub const USUAL_SCALE: u32 = 120;

    /// Has a chart draw itself on each page, over that page's time. `None` from it means that there is no chart.
    pub fn pages(
        self,
        page: &Page,
        time: Span,
        chart: impl Fn(Page, Span) -> Option<Scene>,
    ) -> Result<Vec<Scene>, PictureError> {
        let draw = |page: Page, time, number, count| {
            chart(page.numbered(time, number, count), time)
                .ok_or_else(|| PictureError::new("there is no chart to draw"))
        };
        let (Self::Pages(scale) | Self::WideSheet(scale)) = self else {
            return Ok(vec![draw(page.clone(), time, 1, 1)?]);
        };
        if scale == 0 {
            return Err(PictureError::new("the scale must be at least 1 mm to the hour"));
        }
        // The margins depend on the names and the legend, so a trial page tells how long the plot is.
        let trial = draw(page.clone(), Span::new(time.from, time.from + 1.0), 1, 2)?;
        let Some(plot) = trial.plot else { return Self::OnePage.pages(page, time, chart) };
        let points_per_second = f64::from(scale) * f64::from(POINTS_PER_MILLIMETRE) / 3600.0;
        let length = f64::from(plot.size().x) / points_per_second;
        if self == Self::WideSheet(scale) {
            let extra = ((time.length() - length) * points_per_second).max(0.0).ceil();
            let page = Page { extension: plot.orient(vec2(extra as f32, 0.0)), ..page.clone() };
            let millimetres = (page.paper.size() + page.extension).max_elem() / POINTS_PER_MILLIMETRE;
            if millimetres > LONGEST_SHEET_MILLIMETRES {
                let metres = millimetres / 1000.0;
                return Err(PictureError::new(format!(
                    "the sheet would be {metres:.1} m long, and the most is 5 m; use a smaller scale, or pages"
                )));
            }
            return Ok(vec![draw(page, Span::new(time.from, time.from + length + extra / points_per_second), 1, 1)?]);
        }
        let spans = cut(time, length);
        if spans.len() > MOST_PAGES {
            return Err(PictureError::new(format!(
                "it would take more than {MOST_PAGES} pages; use a smaller scale, or a shorter time"
            )));
        }
        (1..).zip(&spans).map(|(number, &span)| draw(page.clone(), span, number, spans.len())).collect()
    }
}

/// Spans of one length that start at round times and cover a time. Each repeats a little of the next.
fn cut(time: Span, length: f64) -> Vec<Span> {
    let round = ROUND_TIMES.into_iter().find(|&round| length % round <= 0.25 * length).unwrap_or(1.0);
    let (step, first) = (((length / round).floor() * round).max(1.0), (time.from / round).floor() * round);
    let starts = (0..=MOST_PAGES).map(|page| first + page as f64 * step);
    let needed = starts.enumerate().take_while(|&(page, start)| page == 0 || start - step + length < time.to);
    needed.map(|(_, start)| Span::new(start, start + length)).collect()
}
