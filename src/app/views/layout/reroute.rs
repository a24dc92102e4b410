//! With a train selected, a click on a track sends it that way.

use eframe::egui::Ui;

use crate::app::context::Cx;
use crate::app::views::context_menu::ContextMenu;
use crate::app::views::platforms::barred_tracks;
use crate::app::views::pointing::Painted;
use crate::diagram::Target;
use crate::railway::{Edit, Scenario, Stretch, TrackId, TrainEdit, TrainId};

/// The tracks along the selected train's way that it cannot use, each with the reason.
#[derive(Default)]
pub struct Barred {
    pub tracks: Vec<TrackId>,
    reasons: Vec<String>,
    /// The train and the revision that they were found for, since a long run has hundreds.
    key: Option<(TrainId, u64)>,
}

/// The edit that puts a train on a track, if it passes that section on another.
fn reroute(scenario: &Scenario, train: TrainId, track: TrackId) -> Option<Edit> {
    let stretches = scenario.trains[train].stretches(&scenario.network);
    let stretch =
        stretches.iter().position(|stretch| stretch.track.section == track.section && stretch.track != track)?;
    Some(Edit::Train(train, TrainEdit::Reroute { stretch, track: track.index }))
}

impl Barred {
    pub fn follow(&mut self, cx: &Cx<'_>) {
        let (scenario, train) = (cx.scenario(), cx.session.selection.train());
        let key = train.map(|train| (train, cx.session.document.revision()));
        if std::mem::replace(&mut self.key, key) == key {
            return;
        }
        let of_train = |train: TrainId| {
            let of_stretch = move |(position, stretch): (usize, Stretch)| {
                let barred = barred_tracks(scenario, train, position).into_iter();
                barred.map(move |(track, reason)| (stretch.on(track), reason))
            };
            scenario.trains[train].stretches(&scenario.network).into_iter().enumerate().flat_map(of_stretch)
        };
        (self.tracks, self.reasons) = train.into_iter().flat_map(of_train).unzip();
    }

    /// Reroutes on a click, or else points as in every chart.
    pub fn point(&self, ui: &Ui, cx: &mut Cx<'_>, painted: &Painted<'_>, menu: &mut ContextMenu) {
        let (Painted { canvas, scene, .. }, scenario) = (painted, cx.scenario());
        let edit = |target: Option<Target>| {
            let (Target::Block(track, _) | Target::Track(track)) = target? else { return None };
            let train = cx.session.selection.train()?;
            Some((train, track, reroute(scenario, train, track)?))
        };
        if let Some((train, track, _)) = edit(canvas.hovered(scene)) {
            let reason = self.tracks.iter().position(|&own| own == track).map(|index| self.reasons[index].clone());
            let text = reason.unwrap_or_else(|| format!("Click to send {} this way", scenario.trains[train].name));
            canvas.response.clone().on_hover_text_at_pointer(text);
        }
        match edit(canvas.click().and_then(|at| scene.pick(at))) {
            Some((.., edit)) => cx.act(edit),
            None => painted.point(ui, cx, menu),
        }
    }
}
