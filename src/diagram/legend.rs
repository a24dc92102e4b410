//! The key to a printed chart.

use emath::{Align2, Pos2, Rect, vec2};

use super::labels::text_width;
use super::symbols::{self, closure_box, conflict_mark, deadlock_mark, pin_mark};
use super::{Label, Palette, Pen, Scene, Shape, Target};
use crate::analysis::Survey;
use crate::railway::{Effect, MeasureKind};

const ROW: f32 = 17.0;
const SWATCH: f32 = 26.0;
const SIZE: f32 = 10.0;
/// The chart keeps the rest of the page, however many classes there are.
const MOST_ROWS: usize = 3;
/// Of classes that look the same, up to this many are named.
const MOST_ALIKE: usize = 4;

/// What stands for something in a legend.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Symbol {
    Line(Pen),
    Tracks(usize),
    Step,
    LateStart,
    Slow,
    Closure,
    Conflict,
    Deadlock,
    TurnRound,
    Connection,
    Pin,
    ShortTurn,
    SkippedStop,
    /// Text alone.
    None,
}

#[derive(Clone, Debug, Default)]
pub struct Legend {
    /// The kinds of path. Those that find no room are only counted.
    pub lines: Vec<(String, Pen)>,
    pub marks: Vec<(&'static str, Symbol)>,
}

type Entry = (String, Symbol);

impl Legend {
    /// The trains' colours, and the marks that some of the surveys need.
    pub fn of(surveys: &[&Survey], has_deadlock: bool, palette: &Palette) -> Self {
        let Some(scenario) = surveys.first().map(|survey| survey.booked()) else { return Self::default() };
        let is_late = |survey: &&Survey| survey.schedule().delays(scenario).any(|(_, delay)| delay > 0);
        let has = |is_wanted: fn(&Effect) -> bool| scenario.effects().any(is_wanted);
        let takes = |kind| surveys.iter().flat_map(|survey| survey.measures()).any(|measure| measure.kind() == kind);
        let ghost = Symbol::Line(symbols::ghost_pen(palette.ink, false));
        let marks = [
            ("Blocking time", Symbol::Step, true),
            (
                "Timetable",
                Symbol::Line(Pen::dashed(1.0, palette.faint_ink.gamma_multiply(0.6), 3.0)),
                surveys.iter().any(is_late),
            ),
            ("Late start", Symbol::LateStart, has(|own| matches!(own, Effect::LateStart { .. }))),
            ("Longer run or dwell", Symbol::Slow, has(|own| matches!(own, Effect::Slow { .. }))),
            ("Speed restriction", Symbol::Slow, has(|own| matches!(own, Effect::SpeedRestriction { .. }))),
            ("Closure", Symbol::Closure, has(|own| matches!(own, Effect::Closure { .. }))),
            ("Conflict", Symbol::Conflict, surveys.iter().any(|survey| !survey.conflicts().is_empty())),
            ("Deadlock", Symbol::Deadlock, has_deadlock),
            ("Turn-round", Symbol::TurnRound, scenario.trains.iter().any(|train| train.forms.is_some())),
            ("Connection", Symbol::Connection, !scenario.connections.is_empty()),
            ("Pinned", Symbol::Pin, !scenario.pins.is_empty()),
            ("Does not run", ghost, takes(MeasureKind::Cancel) || takes(MeasureKind::ShortTurn)),
            ("Short-turn", Symbol::ShortTurn, takes(MeasureKind::ShortTurn)),
            ("Skipped stop", Symbol::SkippedStop, takes(MeasureKind::SkipStop)),
            ("Wrong line", Symbol::Line(symbols::wrong_line_pen(palette)), takes(MeasureKind::WrongLine)),
        ];
        Self {
            lines: palette.legend(scenario).into_iter().map(|(name, colour)| (name, Pen::solid(2.0, colour))).collect(),
            marks: marks
                .into_iter()
                .filter(|&(.., is_needed)| is_needed)
                .map(|(name, symbol, _)| (name, symbol))
                .collect(),
        }
    }

    /// With the marks of another too.
    pub fn union(mut self, other: Self) -> Self {
        let new: Vec<_> = other.marks.into_iter().filter(|mark| !self.marks.contains(mark)).collect();
        self.marks.extend(new);
        self
    }

    /// One entry for each look, with the number of lines that it stands for.
    fn merged_lines(&self, most_named: usize) -> Vec<(Entry, usize)> {
        let mut looks: Vec<(Pen, Vec<&str>)> = Vec::new();
        for (name, pen) in &self.lines {
            match looks.iter_mut().find(|(own, _)| own == pen) {
                Some((_, names)) => names.push(name),
                None => looks.push((*pen, vec![name])),
            }
        }
        let entry = |(pen, names): (Pen, Vec<&str>)| {
            let text = match names.split_at_checked(most_named) {
                Some((named, rest @ [_, ..])) => format!("{} and {} more", named.join(", "), rest.len()),
                _ => names.join(", "),
            };
            ((text, Symbol::Line(pen)), names.len())
        };
        looks.into_iter().map(entry).collect()
    }

    /// As many of the lines as leave room for all marks, in rows of a width.
    fn rows(&self, width: f32) -> Vec<Vec<Entry>> {
        let with_lines = |lines: &[(Entry, usize)], count: usize| {
            let left_out: usize = lines[count..].iter().map(|(_, classes)| classes).sum();
            let note = (left_out > 0).then(|| (format!("and {left_out} more classes"), Symbol::None));
            let marks = self.marks.iter().map(|&(name, symbol)| (name.into(), symbol));
            fill_rows(lines[..count].iter().map(|(entry, _)| entry.clone()).chain(note).chain(marks), width)
        };
        let with_all = |most_named| {
            let lines = self.merged_lines(most_named);
            with_lines(&lines, lines.len())
        };
        let briefest = self.merged_lines(1);
        let with_fewer = (1..briefest.len()).rev().map(|count| with_lines(&briefest, count));
        let mut choices = (1..=MOST_ALIKE).rev().map(with_all).chain(with_fewer);
        choices.find(|rows| rows.len() <= MOST_ROWS).unwrap_or_else(|| with_lines(&briefest, 0))
    }

    /// Draws it at the foot of some room, and returns its height.
    pub fn draw(&self, scene: &mut Scene, room: Rect, palette: &Palette) -> f32 {
        let rows = self.rows(room.width());
        for (above, row) in rows.iter().rev().enumerate() {
            let mut at = room.left_bottom() - vec2(0.0, (above as f32 + 0.5) * ROW);
            for entry @ (text, symbol) in row {
                draw_symbol(scene, *symbol, at, palette);
                let indent = if *symbol == Symbol::None { 0.0 } else { SWATCH + 5.0 };
                let label = Label::new(text, at + vec2(indent, 0.0), Align2::LEFT_CENTER, palette.ink).sized(SIZE);
                scene.add(label.within(room.width() - indent));
                at.x += entry_width(entry);
            }
        }
        rows.len() as f32 * ROW
    }
}

fn entry_width((text, symbol): &Entry) -> f32 {
    text_width(text, SIZE) + 10.0 + if *symbol == Symbol::None { 0.0 } else { SWATCH + 5.0 }
}

fn fill_rows(entries: impl Iterator<Item = Entry>, width: f32) -> Vec<Vec<Entry>> {
    let mut rows: Vec<Vec<Entry>> = Vec::new();
    for entry in entries {
        match rows.last_mut() {
            Some(row) if row.iter().chain([&entry]).map(entry_width).sum::<f32>() <= width => row.push(entry),
            _ => rows.push(vec![entry]),
        }
    }
    rows
}

fn draw_symbol(scene: &mut Scene, symbol: Symbol, left: Pos2, palette: &Palette) {
    let swatch = Rect::from_center_size(left + vec2(SWATCH / 2.0, 0.0), vec2(SWATCH, 10.0));
    let ([from, to], thin) = ([swatch.left_center(), swatch.right_center()], Pen::solid(1.0, palette.faint_ink));
    let shaded = |colour: ecolor::Color32, edge| Shape::Box { rect: swatch, fill: colour.gamma_multiply(0.14), edge };
    match symbol {
        Symbol::Line(pen) => scene.add(Shape::line([from, to], pen)),
        Symbol::Tracks(count) => {
            symbols::tracks([from, to], count, palette).for_each(|stroke| scene.add(stroke));
            [from, to]
                .into_iter()
                .for_each(|end| scene.add(Shape::line([end - vec2(0.0, 4.0), end + vec2(0.0, 4.0)], thin)));
        }
        Symbol::Step => scene.add(shaded(palette.series(0), palette.series(0).gamma_multiply(0.3))),
        Symbol::LateStart => {
            scene.add(Shape::line([from, to, to + vec2(0.0, 4.0)], Pen::solid(1.2, palette.disruption)));
            scene.add(Shape::dot(from, 2.0, palette.disruption, Pen::NONE));
        }
        Symbol::Slow => scene.add(shaded(palette.disruption, palette.disruption)),
        Symbol::Closure => closure_box(scene, 0, swatch, palette.disruption),
        Symbol::Conflict => conflict_mark(scene, Target::Conflict(0), swatch.center(), 7.0, palette),
        Symbol::Deadlock => deadlock_mark(scene, Target::Deadlock(0), swatch.center(), palette),
        Symbol::TurnRound => {
            let (up, down) = (vec2(3.0, -3.0), vec2(0.0, 3.0));
            scene.add(Shape::line([from + down, from + up, to - vec2(up.x, -up.y), to + down], thin));
        }
        Symbol::Connection => scene.arrow(from, to, thin),
        Symbol::Pin => scene.add(pin_mark(swatch.center(), palette)),
        Symbol::ShortTurn => scene.add(symbols::turn_mark(swatch.center(), palette.ink, palette)),
        Symbol::SkippedStop => {
            symbols::skip_mark(swatch.center(), palette.ink, palette).into_iter().for_each(|shape| scene.add(shape));
        }
        Symbol::None => {}
    }
}
