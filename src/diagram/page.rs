//! A chart on paper, with a title and a legend.

use std::fmt;
use std::str::FromStr;

use emath::{Align2, Pos2, Rect, Vec2, vec2};

use super::symbols::{closure_box, conflict_mark, deadlock_mark};
use super::{Label, Palette, Pen, Scene, Shape, Target};
use crate::analysis::Survey;
use crate::railway::{Effect, Scenario};

/// A scene's points are those of a screen.
pub(super) const POINTS_PER_INCH: f32 = 96.0;
const MARGIN: f32 = 36.0;
const LEGEND_ROW: f32 = 20.0;
const SWATCH: f32 = 26.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Paper {
    name: &'static str,
    /// The long side, then the short one.
    millimetres: [u16; 2],
    portrait: bool,
}

impl Paper {
    pub const SIZES: [Self; 7] = [
        Self::new("A4", [297, 210]),
        Self::new("A3", [420, 297]),
        Self::new("A2", [594, 420]),
        Self::new("A1", [841, 594]),
        Self::new("A0", [1189, 841]),
        Self::new("Letter", [279, 216]),
        Self::new("Tabloid", [432, 279]),
    ];

    const fn new(name: &'static str, millimetres: [u16; 2]) -> Self {
        Self { name, millimetres, portrait: false }
    }

    pub fn turned(self, portrait: bool) -> Self {
        Self { portrait, ..self }
    }

    fn size(self) -> Vec2 {
        let size = (Vec2::from(self.millimetres.map(f32::from)) * POINTS_PER_INCH / 25.4).round();
        if self.portrait { size.yx() } else { size }
    }
}

impl Default for Paper {
    fn default() -> Self {
        Self::SIZES[0]
    }
}

impl fmt::Display for Paper {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}

impl FromStr for Paper {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::SIZES.into_iter().find(|paper| paper.name.eq_ignore_ascii_case(name));
        known.ok_or_else(|| format!("the paper sizes are {}", Self::SIZES.map(|paper| paper.name).join(", ")))
    }
}

/// What stands for something in a legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Line(Pen),
    Step,
    Closure,
    Conflict,
    Deadlock,
}

#[derive(Clone, Debug, Default)]
pub struct Page {
    pub paper: Paper,
    pub title: String,
    pub subtitle: String,
    pub legend: Vec<(String, Symbol)>,
}

impl Page {
    pub const PALETTE: &'static Palette = &Palette::LIGHT;

    pub fn title_of(scenario: &Scenario) -> String {
        scenario.date.map_or_else(|| scenario.name.clone(), |date| format!("{}, {date}", scenario.name))
    }

    /// The trains' colours, and the marks that some of the surveys need.
    pub fn legend_for(surveys: &[&Survey], has_deadlock: bool) -> Vec<(String, Symbol)> {
        let Some(scenario) = surveys.first().map(|survey| survey.scenario()) else { return Vec::new() };
        let trains = Self::PALETTE
            .legend(scenario)
            .into_iter()
            .map(|(name, colour)| (name, Symbol::Line(Pen::solid(2.0, colour))));
        let is_late = |survey: &&Survey| survey.schedule().delays(scenario).any(|(_, delay)| delay > 0);
        let marks = [
            ("Blocking time", Symbol::Step, true),
            ("Timetable", Symbol::Line(Pen::dashed(1.0, Self::PALETTE.faint_ink, 3.0)), surveys.iter().any(is_late)),
            ("Closure", Symbol::Closure, scenario.effects().any(|effect| matches!(effect, Effect::Closure { .. }))),
            ("Conflict", Symbol::Conflict, surveys.iter().any(|survey| !survey.conflicts().is_empty())),
            ("Deadlock", Symbol::Deadlock, has_deadlock),
        ];
        trains
            .chain(marks.into_iter().filter(|&(.., needed)| needed).map(|(name, symbol, _)| (name.into(), symbol)))
            .collect()
    }

    /// The chart is drawn in the room that the title and the legend leave.
    pub fn compose<R>(&self, chart: impl FnOnce(&mut Scene, Rect) -> R) -> Scene {
        let mut scene = Scene::new(Rect::from_min_size(Pos2::ZERO, self.paper.size()), Self::PALETTE.paper);
        let mut room = scene.rect.shrink(MARGIN);
        for (text, size, colour) in
            [(&self.title, 20.0, Self::PALETTE.ink), (&self.subtitle, 13.0, Self::PALETTE.faint_ink)]
        {
            scene.add(Label::new(text, room.min, Align2::LEFT_TOP, colour).sized(size).within(room.width()));
            room.min.y += size + 8.0;
        }
        room.max.y -= self.draw_legend(&mut scene, room) + 8.0;
        chart(&mut scene, room);
        scene
    }

    /// Fills rows from the bottom up, and returns their height.
    fn draw_legend(&self, scene: &mut Scene, room: Rect) -> f32 {
        let (palette, mut at) = (Self::PALETTE, room.left_bottom() - vec2(0.0, LEGEND_ROW / 2.0));
        for (name, symbol) in &self.legend {
            let label = Label::new(name, at, Align2::LEFT_CENTER, palette.ink).within(room.width() / 3.0);
            let width = SWATCH + 6.0 + label.extent().x;
            if at.x + width > room.right() {
                at = Pos2::new(room.left(), at.y - LEGEND_ROW);
            }
            let swatch = Rect::from_center_size(at + vec2(SWATCH / 2.0, 0.0), vec2(SWATCH, 12.0));
            match *symbol {
                Symbol::Line(pen) => scene.add(Shape::line([swatch.left_center(), swatch.right_center()], pen)),
                Symbol::Step => scene.add(Shape::Box {
                    rect: swatch,
                    fill: palette.series(0).gamma_multiply(0.12),
                    edge: palette.series(0).gamma_multiply(0.3),
                }),
                Symbol::Closure => closure_box(scene, 0, swatch, palette.disruption),
                Symbol::Conflict => conflict_mark(scene, Target::Conflict(0), swatch.center(), 8.0, palette),
                Symbol::Deadlock => deadlock_mark(scene, Target::Deadlock(0), swatch.center(), palette),
            }
            scene.add(Label { at: at + vec2(SWATCH + 6.0, 0.0), ..label });
            at.x += width + 18.0;
        }
        room.bottom() - at.y + LEGEND_ROW / 2.0
    }
}
