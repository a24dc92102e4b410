//! The time-distance diagram.

use eframe::egui::Ui;

use super::context_menu::ContextMenu;
use super::drag::Drag;
use super::pointing::Painted;
use super::tools::Tools;
use super::{View, placeholder, show_note};
use crate::app::context::{Action, Cx};
use crate::app::dialogs::NewStation;
use crate::app::state::{Issue, Session, Tool};
use crate::app::widgets::{CameraLimits, Canvas, Field, paint};
use crate::diagram::{Callout, Camera, Omitted, Page, Projection, Scene, Span, Stairways, TimeDistance};
use crate::railway::Heading;

/// More are a blur on any screen, and would only slow the frame.
const MOST_PATHS: usize = 2000;

const TOOLS: [(Tool, &str); 4] = [
    (Tool::Select, "Select"),
    (Tool::Train, "Draw a train"),
    (Tool::Closure, "Draw a closure"),
    (Tool::Slow, "Draw a slowdown"),
];

#[derive(Default)]
pub struct Diagram {
    drag: Option<Drag>,
    tools: Tools,
    menu: ContextMenu,
    /// The drag under way began on nothing, so it pans.
    pans: bool,
    /// For a view that builds on this one.
    pub callouts: Vec<Callout>,
}

impl View for Diagram {
    fn controls(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let mut tool = cx.session.tool;
        let name =
            |tool: &Tool| TOOLS.iter().find(|(own, _)| own == tool).map(|(_, name)| (*name).into()).unwrap_or_default();
        if Field::bare(ui, "Tool").width(132.0).choice(&mut tool, TOOLS.map(|(tool, _)| tool), name) {
            cx.act(Action::Use(tool));
        }
        display_controls(ui, cx);
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Option<Scene> {
        let (session, displayed) = (cx.session, cx.session.shown());
        if session.viewpoint.axis.points().is_empty() {
            let text = if cx.scenario().network.points.is_empty() {
                "A railway starts with a station"
            } else {
                "Add another station, and the line to it"
            };
            placeholder(ui, text, |ui| cx.button(ui, "Add a station…", || Action::open(NewStation::new(session))));
            return None;
        }
        let (canvas, causes) = (Canvas::new(ui, "Time-distance diagram"), session.causes());
        let selected_conflict =
            if let Some(Issue::Conflict(index)) = session.selection.issue() { Some(index) } else { None };
        let preview = session.cure.as_ref();
        let viewpoint = preview.map_or(&session.viewpoint, |preview| &preview.viewpoint);
        let diagram = TimeDistance {
            axis: &viewpoint.axis,
            causes: &causes,
            selected_conflict,
            callouts: self.callouts.clone(),
            most_paths: MOST_PATHS,
            guides: self.drag.as_ref().map(|drag| &drag.guides),
            cure: preview.map(|preview| &*preview.cure),
            ..session.diagram(displayed, cx.palette)
        };
        let camera = navigate(cx, &canvas, &diagram.projection(canvas.rect, viewpoint.camera), self.pans);
        let (mut scene, projection) =
            (Scene::new(canvas.rect, cx.palette.paper), diagram.projection(canvas.rect, camera));
        let slots = self.drag.as_ref().map_or(0, |drag| drag.guides.slots.len());
        let note = match diagram.draw(&mut scene, canvas.rect, camera) {
            _ if slots > 0 => "Green: where it can go without a conflict".into(),
            _ if preview.is_some() => "Green: the train after this cure".into(),
            Omitted::Nothing => String::new(),
            Omitted::Stairways => "Zoom in to see stairways".into(),
            Omitted::Trains { one_in } => format!("One train in {one_in} is drawn. Zoom in to see them all."),
        };
        paint(ui.painter(), &scene);
        show_note(ui, cx, projection.rect, note);

        let painted = Painted { canvas: &canvas, scene: &scene, projection: &projection, displayed };
        self.begin_drag(ui, cx, &painted);
        Drag::follow(&mut self.drag, ui, cx, &canvas, &projection);
        self.tools.show(ui, cx, &painted);
        if session.tool == Tool::Select {
            painted.point(ui, cx, &mut self.menu);
        }
        Some(scene)
    }

    fn picture(&self, session: &Session, page: Page, time: Span) -> Option<Scene> {
        let (displayed, causes) = (session.shown(), session.causes());
        let corridor = session.scenario().network.corridors.get(session.viewpoint.corridor)?.name.clone();
        let diagram = TimeDistance {
            causes: &causes,
            callouts: self.callouts.clone(),
            ..session.diagram(displayed, page.palette)
        };
        let facts = [("Corridor", corridor), ("Plan", format!("{}: {}", displayed.name(), displayed.summary()))];
        Some(diagram.print(page.about(facts, diagram.legend()), Camera { time, ..session.viewpoint.camera }))
    }
}

impl Diagram {
    fn begin_drag(&mut self, ui: &Ui, cx: &mut Cx<'_>, painted: &Painted<'_>) {
        self.pans &= painted.canvas.response.dragged();
        let Some(origin) = painted.canvas.drag_origin() else { return };
        let tool = cx.session.tool;
        let target = painted.scene.pick_to_drag(origin).filter(|_| tool == Tool::Select);
        self.drag = target.and_then(|target| Drag::begin(cx, target, origin, painted.projection));
        let is_box = matches!(tool, Tool::Closure | Tool::Slow)
            || (tool == Tool::Select && ui.input(|input| input.modifiers.shift));
        if self.drag.is_none() && is_box {
            self.tools.begin_box(painted.projection.locate(origin));
        }
        self.pans = self.drag.is_none() && !is_box;
    }
}

/// Pans and zooms the camera that the diagram and the comparison share.
pub(super) fn navigate(cx: &mut Cx<'_>, canvas: &Canvas, projection: &Projection, pans: bool) -> Camera {
    let camera =
        canvas.navigate(projection, CameraLimits::over(cx.session.viewpoint.axis.whole(&cx.scenario().network)), pans);
    if camera != projection.camera {
        cx.act(Action::Look(camera));
    }
    camera
}

/// Which stairways, directions and tracks are drawn.
pub(super) fn display_controls(ui: &mut Ui, cx: &mut Cx<'_>) {
    let (session, network) = (cx.session, &cx.scenario().network);
    let mut stairways = session.preferences.stairways;
    let name = |stairways: &Stairways| match stairways {
        Stairways::All => "All stairways".into(),
        Stairways::Selection => "The selection's".into(),
        Stairways::None => "No stairways".into(),
    };
    if Field::bare(ui, "Stairways").width(108.0).choice(
        &mut stairways,
        [Stairways::All, Stairways::Selection, Stairways::None],
        name,
    ) {
        cx.act(Action::Prefer(crate::app::state::Preferences { stairways, ..session.preferences.clone() }));
    }
    let mut filter = session.viewpoint.filter.clone();
    let name = |heading: &Option<Heading>| heading.map_or("Both ways".into(), |heading| format!("{heading:?}"));
    Field::bare(ui, "Direction").width(92.0).choice(
        &mut filter.heading,
        [None, Some(Heading::Down), Some(Heading::Up)],
        name,
    );
    let lines = network.lines.iter_enumerated().filter(|&(line, _)| session.viewpoint.axis.line(line).is_some());
    let names: std::collections::BTreeSet<_> =
        lines.flat_map(|(_, line)| &line.section.tracks).map(|track| &track.name).collect();
    let tracks = std::iter::once(None).chain(names.into_iter().cloned().map(Some));
    Field::bare(ui, "Track filter")
        .width(88.0)
        .choice(&mut filter.track, tracks, |name| name.clone().unwrap_or_else(|| "All tracks".into()));
    if filter != session.viewpoint.filter {
        cx.act(Action::Filter(filter));
    }
}
