//! Colours for light and dark. Trains keep away from red, and no meaning rests on colour alone.

use ecolor::Color32;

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
        series: [rgb(0x5cb0f5), rgb(0x35cc9f), rgb(0xe88fd2), rgb(0xdcd06a), rgb(0xa79cff), rgb(0x9be0f0)],
    };

    pub fn series(&self, index: usize) -> Color32 {
        self.series[index % self.series.len()]
    }

    /// By class. Where that would tell nothing apart, by the direction in which the train starts.
    pub fn train(&self, scenario: &Scenario, id: TrainId) -> Color32 {
        let train = &scenario.trains[id];
        if Self::by_heading(scenario) {
            let first = &train.calls[1];
            let heading = first.leg.map(|leg| scenario.network.lines[leg.line].heading_to(first.point));
            return self.series(usize::from(heading == Some(Heading::Up)));
        }
        self.class(scenario, train.class.index())
    }

    pub fn class(&self, scenario: &Scenario, index: usize) -> Color32 {
        let Some(Colour([red, green, blue])) = scenario.classes[index].colour else { return self.series(index) };
        // A file's colour may be the paper's own.
        let own = Color32::from_rgb(red, green, blue);
        let contrast = (own.intensity() - self.paper.intensity()).abs();
        own.lerp_to_gamma(self.ink, (0.4 - contrast).max(0.0) * 1.2)
    }

    /// What the trains' colours mean.
    pub fn legend(&self, scenario: &Scenario) -> Vec<(String, Color32)> {
        if Self::by_heading(scenario) {
            return vec![("Down".into(), self.series(0)), ("Up".into(), self.series(1))];
        }
        scenario
            .classes
            .iter()
            .enumerate()
            .map(|(index, class)| (class.name.clone(), self.class(scenario, index)))
            .collect()
    }

    fn by_heading(scenario: &Scenario) -> bool {
        matches!(&scenario.classes.raw[..], [only] if only.colour.is_none())
    }
}
