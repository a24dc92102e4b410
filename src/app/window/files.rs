//! Performing the actions on files.

use std::path::PathBuf;

use eframe::egui::ViewportCommand;

use super::App;
use crate::app::context::Action;
use crate::app::dialogs::{ImportSettings, Recover, Start, TypePath, Unsaved};
use crate::app::files::{Answer, CrashCopy, Export, FileAction, Loading, Picker, Purpose, Recovery};
use crate::app::job::Job;
use crate::app::panels::Panels;
use crate::app::state::{Document, Import, Loaded, Notice, OpenProblem, Session, Source};
use crate::app::views::{ProblemView, Views};
use crate::formats::realtime::Message;
use crate::formats::{self, Content, ImportOptions, railtoolkit};
use crate::railway::{ClassId, Edit, ListEdit};

impl App {
    pub(super) fn perform_on_files(&mut self, action: FileAction) {
        match action {
            FileAction::Guarded(then) if self.session.document.is_unsaved() => {
                self.dialogs.open(Box::new(Unsaved::new(*then)));
            }
            FileAction::Guarded(then) => self.perform_on_files(*then),
            FileAction::New => self.begin(Session::empty(self.session.preferences.clone())),
            FileAction::Open(source, options) => self.files.loading = Some(Loading::start(&self.ctx, source, *options)),
            FileAction::Dropped(paths) => {
                FileAction::of_dropped(paths, &self.session)
                    .into_iter()
                    .for_each(|action| self.perform_on_files(action));
            }
            FileAction::ChooseMap => self.perform_on_files(FileAction::choose_map(&self.session)),
            FileAction::OpenDelayed(example) => match example.delayed() {
                Ok(scenario) => {
                    self.begin(Session::new(Document::new(scenario, None), self.session.preferences.clone()))
                }
                Err(reason) => self.dialogs.report("The example was not opened", reason.to_string()),
            },
            FileAction::TakeIn(loaded) => self.take_in(*loaded),
            FileAction::Paste => self.ctx.send_viewport_cmd(ViewportCommand::RequestPaste),
            FileAction::Recover(copy) => self.recover(copy),
            FileAction::Choose(purpose) if self.session.preferences.system_dialogs => {
                self.files.picker = Some(Picker::start(&self.ctx, purpose, &self.session));
            }
            FileAction::Choose(purpose) => self.dialogs.open(Box::new(TypePath::new(purpose, &self.session))),
            FileAction::Chosen(purpose, path) => self.use_path(purpose, path),
            FileAction::Save { then } => match self.session.document.path() {
                Some(path) => self.save(path.into(), then),
                None => self.perform_on_files(FileAction::Choose(Purpose::Save { then })),
            },
            FileAction::Picture { page, pagination, time, format } => {
                let view = self.views.current();
                match pagination.pages(&page, time, |page, time| view.picture(&self.session, page, time)) {
                    Ok(pages) => self.perform(Export::picture(pages, format).into()),
                    Err(error) => self.dialogs.report("The picture was not made", error.to_string()),
                }
            }
            FileAction::Quit => {
                self.files.may_close = true;
                self.ctx.send_viewport_cmd(ViewportCommand::Close);
            }
        }
    }

    fn use_path(&mut self, purpose: Purpose, path: PathBuf) {
        match purpose {
            Purpose::Apply => self.apply_message(&path, false),
            Purpose::Follow => self.apply_message(&path, true),
            Purpose::Open if Message::is_at(&path) => self.apply_message(&path, false),
            Purpose::Open => self.perform_on_files(FileAction::open(Source::Path(path))),
            Purpose::ImportOnto => {
                let options =
                    ImportOptions { onto: Some(self.session.scenario().network.clone()), ..ImportOptions::default() };
                self.perform_on_files(FileAction::Open(Source::Path(path), Box::new(options)));
            }
            Purpose::Map(source, options) => self.perform_on_files(FileAction::lay_on(path, source, *options)),
            Purpose::Stock(class) => self.import_stock(class, &path),
            Purpose::Save { then } => self.save(path, then),
            Purpose::Export(export) => self.files.exports.push(Job::spawn(&self.ctx, move || export.write(&path))),
        }
    }

    fn import_stock(&mut self, id: ClassId, path: &std::path::Path) {
        let Some(class) = self.session.scenario().classes.get(id).cloned() else { return };
        match railtoolkit::open(path, railtoolkit::read_stock) {
            Ok(stock) => self.perform(Edit::Classes(ListEdit::Set(id.index(), stock.equip(class))).into()),
            Err(reason) => self.dialogs.report("The stock was not imported", reason.to_string()),
        }
    }

    /// Always as a scenario file, whatever its name, since no other format holds everything.
    fn save(&mut self, path: PathBuf, then: Option<Box<FileAction>>) {
        if let Err(error) = formats::write_atomically(&path, formats::ron::write(self.session.scenario()).as_bytes()) {
            return self.dialogs.report("The scenario was not saved", error.to_string());
        }
        self.session.notice = Some(Notice::Done(format!("Saved {}", path.display())));
        self.session.preferences.remember(&path);
        self.session.document.mark_saved(path);
        then.into_iter().for_each(|then| self.perform_on_files(*then));
    }

    fn begin(&mut self, session: Session) {
        (self.session, self.views, self.panels) = (session, Views::default(), Panels::default());
        self.dialogs.close_all();
        self.files.recovery.iter_mut().for_each(Recovery::forget_revision);
    }

    /// Makes what has been read the thing that the window shows.
    pub(super) fn take_in(&mut self, loaded: Loaded) {
        let Loaded { source, options, opened, missing_fonts } = loaded;
        let path = source.path().filter(|path| path.exists()).map(PathBuf::from);
        path.iter().for_each(|path| self.session.preferences.remember(path));
        match opened.content {
            Content::Scenario(scenario) => {
                let is_import = opened.format.is_timetable() || options.map.is_some();
                let document = match source {
                    Source::Pasted(_) => Document::unsaved(scenario, None),
                    Source::Path(_) => {
                        Document::new(scenario, path.filter(|_| opened.format == formats::SCENARIO && !is_import))
                    }
                };
                self.begin(Session::new(document, self.session.preferences.clone()));
                self.show_opened_message(&options, opened.realtime);
                if is_import {
                    let import = Import {
                        source,
                        options,
                        assumed: opened.assumed,
                        skipped: opened.skipped,
                        choices: opened.choices,
                    };
                    self.dialogs.open(Box::new(ImportSettings::new(&import)));
                    self.session.import = Some(import);
                } else {
                    self.session.notice = opened.assumed.into_iter().next().map(Notice::Done);
                }
                if !missing_fonts.is_empty() {
                    self.session.notice = Some(Notice::Warning(missing_fonts.join(" ")));
                }
            }
            Content::Problem(problem) => {
                self.session.set_problem(Some(OpenProblem::new(source.name(), problem)));
                self.problem_view = ProblemView::default();
            }
            Content::Solution(solution) => {
                let taken = self.session.problem.as_mut().map(|open| open.add_solution(source.name(), solution));
                if let Err(reason) =
                    taken.unwrap_or_else(|| Err("It is a DISPLIB solution. Open its problem first.".into()))
                {
                    self.dialogs.report("The solution was not opened", reason);
                }
            }
        }
    }

    /// Unless there is work to recover.
    pub fn offer_start(&mut self) {
        if !self.dialogs.is_blocking() {
            self.dialogs.open(Box::new(Start));
        }
    }

    pub(super) fn offer_recovery(&mut self) {
        if let Some(copy) = self.files.recovery.as_ref().and_then(Recovery::find_crash_copy) {
            self.dialogs.open(Box::new(Recover(Some(copy))));
        }
    }

    fn recover(&mut self, copy: CrashCopy) {
        match copy.read() {
            Ok(scenario) => {
                self.begin(Session::new(
                    Document::unsaved(scenario, copy.original.clone()),
                    self.session.preferences.clone(),
                ));
                self.files.recovery.iter_mut().for_each(|recovery| recovery.take_over(&copy));
                copy.discard();
            }
            Err(reason) => self.dialogs.report("The work could not be recovered", reason),
        }
    }

    pub(super) fn guard_closing(&mut self) {
        if self.ctx.input(|input| input.viewport().close_requested())
            && self.session.document.is_unsaved()
            && !self.files.may_close
        {
            self.ctx.send_viewport_cmd(ViewportCommand::CancelClose);
            self.perform(Action::File(FileAction::Quit.guarded()));
        }
    }

    /// Takes the results of the work that has ended.
    pub(super) fn poll_files(&mut self) {
        if let Some((answer, picker)) = self
            .files
            .picker
            .as_ref()
            .and_then(Picker::poll)
            .and_then(|answer| Some((answer, self.files.picker.take()?)))
        {
            match answer {
                Answer::Path(path) => self.use_path(picker.purpose, path),
                Answer::Cancelled => {}
                Answer::NoDialog => {
                    self.dialogs.open(Box::new(TypePath::new(picker.purpose, &self.session).without_system_dialog()));
                }
            }
        }
        if let Some(result) = self.files.loading.as_ref().and_then(Loading::poll) {
            self.files.loading = None;
            match result {
                // From a problem, nothing has been asked yet about the scenario that it covers.
                Ok(loaded)
                    if self.session.problem.is_some() && matches!(loaded.opened.content, Content::Scenario(_)) =>
                {
                    self.perform_on_files(FileAction::TakeIn(Box::new(loaded)).guarded());
                }
                Ok(loaded) => self.take_in(loaded),
                Err(reason) => self.dialogs.report("The file was not opened", reason),
            }
        }
        let mut finished = Vec::new();
        self.files.exports.retain(|job| job.poll().map(|result| finished.push(result)).is_none());
        for result in finished {
            match result.unwrap_or_else(|crash| Err(crash.to_string())) {
                Ok(notice) => self.session.notice = Some(notice),
                Err(reason) => self.dialogs.report("The file was not written", reason),
            }
        }
        if let Some(failure) =
            self.files.recovery.as_mut().and_then(|recovery| recovery.update(&self.ctx, &self.session.document))
        {
            self.session.notice = Some(Notice::Warning(format!("No copy is being kept against a crash: {failure}")));
        }
    }
}
