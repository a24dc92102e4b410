//! What the lines and marks of a printed diagram mean.

use std::cmp::Reverse;

use super::{Omitted, Stairways, TimeDistance};
use crate::diagram::{Camera, DistanceAxis, Legend, Page, Pen, Scene, Symbol};
use crate::railway::{ClassId, Scenario};

/// The classes that run on a corridor's lines, the most frequent first.
pub(super) fn classes_on(scenario: &Scenario, axis: &DistanceAxis) -> Vec<ClassId> {
    let mut counts = index_vec::index_vec![0_usize; scenario.classes.len()];
    for train in scenario.running().map(|id| &scenario.trains[id]) {
        let is_drawn = train.calls.iter().any(|call| call.leg.is_some_and(|leg| axis.line(leg.line).is_some()));
        counts[train.class] += usize::from(is_drawn);
    }
    let mut classes: Vec<_> = scenario.classes.indices().filter(|&class| counts[class] > 0).collect();
    classes.sort_by_key(|&class| Reverse(counts[class]));
    classes
}

impl TimeDistance<'_> {
    /// That of a class in black and white.
    pub(super) fn line_style(&self, class: ClassId) -> Pen {
        self.palette.line_style(self.classes.iter().position(|&own| own == class).unwrap_or(0))
    }

    /// Draws it on a page. The legend loses the blocking times if they are too small to draw.
    pub fn print(&self, mut page: Page, camera: Camera) -> Scene {
        let mut are_drawn = true;
        page.compose(|_, rect| are_drawn = self.omitted(&self.projection(rect, camera), 0) == Omitted::Nothing);
        page.legend.marks.retain(|&(_, symbol)| symbol != Symbol::Step || are_drawn);
        page.compose(|scene, rect| self.draw(scene, rect, camera))
    }

    /// It is the same for any stretch of time, so that the pages of one diagram have plots of one size.
    pub fn legend(&self) -> Legend {
        let (scenario, palette) = (self.scenario(), self.palette);
        let mut legend = Legend::of(&[self.survey], !self.deadlocks.is_empty(), palette);
        if !palette.by_heading(scenario) {
            let pen = |class: ClassId| match palette.has_colours() {
                true => Pen::solid(2.0, palette.class(scenario, class.index())),
                false => self.line_style(class),
            };
            legend.lines =
                self.classes.iter().map(|&class| (scenario.classes[class].name.clone(), pen(class))).collect();
        }
        legend.marks.retain(|&(_, symbol)| symbol != Symbol::Step || self.stairways != Stairways::None);
        for (count, name) in (1..).zip(["Single track", "Double track", "Three tracks", "Four or more tracks"]) {
            if self.axis.lines().any(|(line, _)| scenario.network.lines[line].section.tracks.len().min(4) == count) {
                legend.marks.push((name, Symbol::Tracks(count)));
            }
        }
        self.legend_of_differences(legend)
    }
}
