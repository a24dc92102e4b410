//! The choices for a picture of the view.

use eframe::egui::Ui;

use super::{Dialog, Flow, buttons};
use crate::app::context::Cx;
use crate::app::files::FileAction;
use crate::app::state::{Notice, Session};
use crate::app::widgets::{Field, form};
use crate::diagram::{Page, Paper, PictureFormat};
use crate::railway::{Time, Window};

pub struct Picture {
    title: String,
    format: PictureFormat,
    paper: Paper,
    portrait: bool,
    window: Window,
}

impl Picture {
    pub fn new(session: &Session) -> Self {
        let Window { from, to } = session.viewpoint.camera.time.window();
        let window = Window { from: Time(from.0.div_euclid(60) * 60), to: Time((to.0 + 59).div_euclid(60) * 60) };
        Self {
            title: Page::title_of(session.scenario()),
            format: PictureFormat::Pdf,
            paper: Paper::default(),
            portrait: false,
            window,
        }
    }
}

impl Dialog for Picture {
    fn title(&self) -> String {
        "Picture of this view".into()
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        form(ui, "picture", |ui| {
            Field::row(ui, "Title").text(&mut self.title);
            Field::row(ui, "Format")
                .choice(&mut self.format, PictureFormat::ALL, |format| format.extension().to_uppercase());
            Field::row(ui, "Paper").choice(&mut self.paper, Paper::SIZES, Paper::to_string);
            Field::row(ui, "Portrait").check(&mut self.portrait);
            Field::row(ui, "From").time(&mut self.window.from);
            Field::row(ui, "Until").time(&mut self.window.to);
        });
        match buttons(ui, cx, &["Export", "Cancel"]) {
            Some("Export") if self.window.length() <= 0 => {
                cx.act(Notice::Warning("The picture must end after it starts.".into()));
            }
            Some("Export") => {
                let page =
                    Page { title: self.title.clone(), paper: self.paper.turned(self.portrait), ..Page::default() };
                cx.act(FileAction::Picture { page, time: self.window.into(), format: self.format });
                return Flow::Close;
            }
            Some(_) => return Flow::Close,
            None => {}
        }
        Flow::Stay
    }
}
