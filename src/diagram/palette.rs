//! Colours for light, dark and paper. Trains keep away from red, and no meaning rests on colour alone.

use ecolor::Color32;

use super::Pen;
use crate::railway::{Colour, Heading, Scenario, TrainId};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Palette {
    pub paper: Color32,
    pub ink: Color32,
    pub faint_ink: Color32,
    pub grid: Color32,
    pub faint_grid: Color32,
    pub conflict: Color32,
    pub deadlock: Color32,
    pub disruption: Color32,
    /// Where a train can go.
    pub free: Color32,
    /// On paper nothing can be zoomed or hovered, so all is written out.
    pub is_printed: bool,
    /// Hues that stay apart under the common kinds of colour blindness.
    series: [Color32; 6],
}

const fn rgb(hex: u32) -> Color32 {
    let [_, red, green, blue] = hex.to_be_bytes();
    Color32::from_rgb(red, green, blue)
}

impl Palette {
    pub const LIGHT: Self = Self {
        paper: rgb(0xffffff),
        ink: rgb(0x14181f),
        faint_ink: rgb(0x565e6b),
        grid: rgb(0xc9ced6),
        faint_grid: rgb(0xeceef2),
        conflict: rgb(0xd7301f),
        deadlock: rgb(0x6a1b9a),
        disruption: rgb(0xb86200),
        free: rgb(0x4fb62c),
        is_printed: false,
        series: [rgb(0x0b66b3), rgb(0x008a66), rgb(0xb0489a), rgb(0x8a7400), rgb(0x3b2f96), rgb(0x2a9cc4)],
    };

    pub const DARK: Self = Self {
        paper: rgb(0x15181d),
        ink: rgb(0xeef1f5),
        faint_ink: rgb(0xa2abb9),
        grid: rgb(0x3d444f),
        faint_grid: rgb(0x22262d),
        conflict: rgb(0xff6250),
        deadlock: rgb(0xd49bff),
        disruption: rgb(0xffb03b),
        free: rgb(0x7ddb4f),
        is_printed: false,
        series: [rgb(0x5cb0f5), rgb(0x35cc9f), rgb(0xe88fd2), rgb(0xdcd06a), rgb(0xa79cff), rgb(0x9be0f0)],
    };

    pub const PRINT: Self = Self { is_printed: true, grid: rgb(0xb4bac4), faint_grid: rgb(0xe2e5ea), ..Self::LIGHT };

    pub const BLACK_AND_WHITE: Self = Self {
        paper: Color32::WHITE,
        ink: Color32::BLACK,
        faint_ink: rgb(0x555555),
        grid: rgb(0xb8b8b8),
        faint_grid: rgb(0xe4e4e4),
        conflict: Color32::BLACK,
        deadlock: Color32::BLACK,
        disruption: rgb(0x444444),
        free: rgb(0x888888),
        is_printed: true,
        series: [Color32::BLACK; 6],
    };

    pub fn has_colours(&self) -> bool {
        self.series[0] != self.series[1]
    }

    /// Without colours, the class of this rank is told by its weight and its dashes.
    pub fn line_style(&self, rank: usize) -> Pen {
        let dashes = [None, Some([7, 3, 7, 3]), Some([10, 2, 2, 2]), Some([2, 2, 2, 2])];
        let (width, dash) =
            if rank % 12 < 8 { ([0.8, 1.8][rank % 2], dashes[rank % 12 / 2]) } else { (2.8, dashes[rank % 4]) };
        Pen { width, colour: self.ink, dash }
    }

    pub fn series(&self, index: usize) -> Color32 {
        self.series[index % self.series.len()]
    }

    /// By class. Where that would tell nothing apart, by the direction in which the train starts.
    pub fn train(&self, scenario: &Scenario, id: TrainId) -> Color32 {
        let train = &scenario.trains[id];
        if self.by_heading(scenario) {
            let first = &train.calls[1];
            let heading = first.leg.map(|leg| scenario.network.lines[leg.line].heading_to(first.point));
            return self.series(usize::from(heading == Some(Heading::Up)));
        }
        self.class(scenario, train.class.index())
    }

    pub fn class(&self, scenario: &Scenario, index: usize) -> Color32 {
        let Some(Colour([red, green, blue])) = scenario.classes[index].colour.filter(|_| self.has_colours()) else {
            return self.series(index);
        };
        // A file's colour may be the paper's own.
        let own = Color32::from_rgb(red, green, blue);
        let contrast = (own.intensity() - self.paper.intensity()).abs();
        own.lerp_to_gamma(self.ink, (0.4 - contrast).max(0.0) * 1.2)
    }

    /// What the trains' colours mean.
    pub fn legend(&self, scenario: &Scenario) -> Vec<(String, Color32)> {
        if self.by_heading(scenario) {
            return vec![("Down".into(), self.series(0)), ("Up".into(), self.series(1))];
        }
        scenario
            .classes
            .iter()
            .enumerate()
            .map(|(index, class)| (class.name.clone(), self.class(scenario, index)))
            .collect()
    }

    pub fn by_heading(&self, scenario: &Scenario) -> bool {
        self.has_colours() && matches!(&scenario.classes.raw[..], [only] if only.colour.is_none())
    }
}
