//! The order sheet on paper: all instructions by time, and then those of each place.

use emath::{Align2, Rect, pos2, vec2};

use super::labels::wrap;
use super::{Label, Page, Pen, Scene, Shape};
use crate::analysis::order_sheet::{Instruction, by_place};
use crate::railway::Scenario;

const SIZE: f32 = 10.5;
const LINE: f32 = 13.5;
const PAD: f32 = 4.0;
/// Each column's heading, and its share of the width.
const COLUMNS: [(&str, f32); 6] =
    [("No.", 0.045), ("Time", 0.065), ("Place", 0.15), ("Instruction", 0.335), ("Reason", 0.285), ("Saves", 0.12)];
const FOOTNOTE: &str =
    "A saving is the weighted delay that taking back that one instruction would add. Savings do not add up.";

enum Row {
    Heading(String),
    /// The lines of each cell.
    Cells(Vec<Vec<String>>),
}

impl Row {
    fn height(&self) -> f32 {
        match self {
            Self::Heading(_) => 2.0 * LINE + PAD,
            Self::Cells(cells) => cells.iter().map(Vec::len).max().unwrap_or(1).max(1) as f32 * LINE + 2.0 * PAD,
        }
    }
}

/// `page` has the paper and the title.
pub fn order_sheet_pages(scenario: &Scenario, plan: &str, sheet: &[Instruction], mut page: Page) -> Vec<Scene> {
    page.facts.splice(..0, [("Order sheet of the plan", plan.into()), ("Instructions", sheet.len().to_string())]);
    page.facts.extend(scenario.now.map(|now| ("From", now.to_string())));
    let mut room = Rect::NOTHING;
    numbered(&page, 1, 1).compose(|_, rect| room = rect);
    let place = |instruction: &Instruction| scenario.network.points[instruction.point].name.clone();
    let row = |index: usize| {
        let own = &sheet[index];
        let texts = [
            (index + 1).to_string(),
            own.minute().to_string(),
            place(own),
            own.text.clone(),
            own.reason.clone(),
            own.describe_saving(),
        ];
        Row::Cells(
            texts.iter().zip(COLUMNS).map(|(text, (_, share))| wrap(text, SIZE, share * room.width() - PAD)).collect(),
        )
    };
    let title = if sheet.is_empty() { "The plan needs no instructions" } else { "By time" };
    let mut rows: Vec<_> = [Row::Heading(title.into())].into_iter().chain((0..sheet.len()).map(row)).collect();
    for (_, own) in by_place(sheet) {
        rows.push(Row::Heading(format!("At {}", place(&sheet[own[0]]))));
        rows.extend(own.into_iter().map(row));
    }

    let (mut pages, mut first, mut used) = (Vec::new(), 0, 0.0);
    for (index, own) in rows.iter().enumerate() {
        // A heading stays with the row under it.
        let under = rows.get(index + 1).filter(|_| matches!(own, Row::Heading(_))).map_or(0.0, Row::height);
        if index > first && used + own.height() + under > room.height() - 3.0 * LINE {
            pages.push(&rows[std::mem::replace(&mut first, index)..index]);
            used = 0.0;
        }
        used += own.height();
    }
    pages.push(&rows[first..]);
    let draw = |(number, rows): (usize, &&[Row])| {
        numbered(&page, number, pages.len()).compose(|scene, rect| draw(scene, rect, rows, &page))
    };
    (1..).zip(&pages).map(draw).collect()
}

fn numbered(page: &Page, number: usize, count: usize) -> Page {
    let mut page = page.clone();
    page.facts.push(("Sheet", format!("{number} of {count}")));
    page
}

fn draw(scene: &mut Scene, room: Rect, rows: &[Row], page: &Page) {
    let (palette, mut top) = (page.palette, room.top() + LINE);
    let left =
        |column: usize| room.left() + room.width() * COLUMNS[..column].iter().map(|(_, share)| share).sum::<f32>();
    for (column, (heading, _)) in COLUMNS.into_iter().enumerate() {
        scene.add(Label::new(heading, pos2(left(column), room.top()), Align2::LEFT_TOP, palette.faint_ink).sized(9.0));
    }
    for row in rows {
        let bottom = top + row.height();
        let pen = match row {
            Row::Heading(text) => {
                let label = Label::new(text, pos2(room.left(), bottom - PAD), Align2::LEFT_BOTTOM, palette.ink);
                scene.add(label.sized(13.0).within(room.width()));
                Pen::solid(1.0, palette.ink)
            }
            Row::Cells(cells) => {
                for (column, lines) in cells.iter().enumerate() {
                    for (number, line) in lines.iter().enumerate() {
                        let at = pos2(left(column), top + PAD) + vec2(0.0, number as f32 * LINE);
                        scene.add(Label::new(line, at, Align2::LEFT_TOP, palette.ink).sized(SIZE));
                    }
                }
                Pen::solid(0.5, palette.grid)
            }
        };
        scene.add(Shape::line([pos2(room.left(), bottom), pos2(room.right(), bottom)], pen));
        top = bottom;
    }
    scene.add(Label::new(FOOTNOTE, room.left_bottom(), Align2::LEFT_BOTTOM, palette.faint_ink).sized(8.5));
}
