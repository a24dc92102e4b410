//! The choices for a picture of the view.

use eframe::egui::Ui;

use super::{Dialog, Flow, buttons};
use crate::app::context::Cx;
use crate::app::files::FileAction;
use crate::app::state::Session;
use crate::app::widgets::{Field, form, window_fields};
use crate::diagram::{Page, Pagination, Palette, Paper, PictureFormat, Span};
use crate::railway::{Time, Window};

pub struct Picture {
    title: String,
    format: PictureFormat,
    paper: Paper,
    is_portrait: bool,
    is_black_and_white: bool,
    /// Its own scale is a stand-in for `scale`.
    pagination: Pagination,
    scale: u32,
    window: Window,
}

fn whole_minutes(time: Span) -> Window {
    let Window { from, to } = time.window();
    Window { from: Time(from.0.div_euclid(60) * 60), to: Time((to.0 + 59).div_euclid(60) * 60) }
}

impl Picture {
    pub fn new(session: &Session) -> Self {
        Self {
            title: session.scenario().name.clone(),
            format: PictureFormat::Pdf,
            paper: Paper::default(),
            is_portrait: false,
            is_black_and_white: false,
            pagination: Pagination::OnePage,
            scale: Pagination::USUAL_SCALE,
            window: whole_minutes(session.viewpoint.camera.time),
        }
    }

    fn fields(&mut self, ui: &mut Ui, session: &Session) {
        Field::row(ui, "Title").text(&mut self.title);
        Field::row(ui, "Format")
            .choice(&mut self.format, PictureFormat::ALL, |format| format.extension().to_uppercase());
        Field::row(ui, "Paper").choice(&mut self.paper, Paper::SIZES, Paper::to_string);
        Field::row(ui, "Portrait").check(&mut self.is_portrait);
        Field::row(ui, "Black and white").check(&mut self.is_black_and_white);
        window_fields(ui, &mut self.window, true);
        ui.label("");
        if ui.button("The whole day").clicked() {
            self.window = whole_minutes(session.viewpoint.axis.day(session.shown().survey));
        }
        ui.end_row();
        let name = |pagination: &Pagination| match pagination {
            Pagination::OnePage => "Fit on one page".into(),
            Pagination::Pages(_) => "Several pages".into(),
            Pagination::WideSheet(_) => "One wide sheet".into(),
        };
        let choices = [Pagination::OnePage, Pagination::Pages(0), Pagination::WideSheet(0)];
        Field::row(ui, "Pages").choice(&mut self.pagination, choices, name);
        Field::row(ui, "Millimetres an hour")
            .enabled(self.pagination != Pagination::OnePage)
            .number(&mut self.scale, 1..=10_000);
    }

    fn action(&self, session: &Session) -> FileAction {
        let palette = if self.is_black_and_white { &Palette::BLACK_AND_WHITE } else { &Palette::PRINT };
        let paper = self.paper.turned(self.is_portrait);
        let page = Page { title: self.title.clone(), paper, palette, ..Page::of(session.scenario()) };
        let pagination = match self.pagination {
            Pagination::OnePage => Pagination::OnePage,
            Pagination::Pages(_) => Pagination::Pages(self.scale),
            Pagination::WideSheet(_) => Pagination::WideSheet(self.scale),
        };
        FileAction::Picture { page: page.into(), pagination, time: self.window.into(), format: self.format }
    }
}

impl Dialog for Picture {
    fn title(&self) -> String {
        "Picture of this view".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        form(ui, "picture", |ui| self.fields(ui, cx.session));
        let Some(pressed) = buttons(ui, cx, &["Export", "Cancel"]) else { return Flow::Stay };
        cx.act_all((pressed == "Export").then(|| self.action(cx.session).into()));
        Flow::Close
    }
}
