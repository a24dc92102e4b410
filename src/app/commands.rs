//! The menus, as one table. The keyboard's shortcuts and the list under Help are read from it.

use eframe::egui::{Button, Event, Key, KeyboardShortcut, Modifiers, Popup, ThemePreference, Ui};

use super::action::{Action, Cx};
use super::dialogs::{self, NewDisruption, NewStation, NewTrain};
use super::files::{Export, FileAction, Purpose, Source};
use super::preferences::Preferences;
use super::session::{Selection, Session, SolveAction, Tool};
use super::{steps, studies, views};
use crate::diagram::Orientation;
use crate::formats::bundled;
use crate::railway::{Edit, Severity, format_duration};

pub struct Command {
    pub label: &'static str,
    pub shortcut: Option<KeyboardShortcut>,
    /// `None` where it does not apply.
    pub action: fn(&Session) -> Option<Action>,
}

pub enum Item {
    Do(Command),
    /// Commands that other menus have too.
    Group(&'static [Self]),
    Menu(&'static str, &'static [Self]),
    /// Entries that depend on the session.
    Custom(fn(&mut Ui, &mut Cx<'_>)),
    Separator,
}

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);
const PLAIN: Modifiers = Modifiers::NONE;

/// An item with no shortcut.
pub const fn item(label: &'static str, action: fn(&Session) -> Option<Action>) -> Item {
    Item::Do(Command { label, shortcut: None, action })
}

const fn keyed(label: &'static str, modifiers: Modifiers, key: Key, action: fn(&Session) -> Option<Action>) -> Item {
    Item::Do(Command { label, shortcut: Some(KeyboardShortcut::new(modifiers, key)), action })
}

fn ask(action: impl Into<Action>) -> Option<Action> {
    Some(action.into())
}

fn open(dialog: impl dialogs::Dialog + 'static) -> Option<Action> {
    Some(Action::open(dialog))
}

pub const MENUS: &[(&str, &[Item])] =
    &[("File", FILE), ("Edit", EDIT), ("Network", NETWORK), ("Plan", PLAN), ("View", VIEW), ("Help", HELP)];

const FILE: &[Item] = &[
    keyed("New", CTRL, Key::N, |_| ask(FileAction::New.guarded())),
    keyed("Open…", CTRL, Key::O, |_| ask(FileAction::Choose(Purpose::Open).guarded())),
    Item::Custom(recent_files),
    Item::Custom(examples),
    Item::Separator,
    item("Import onto this network…", |session| {
        ask(FileAction::Choose(Purpose::ImportOnto).guarded()).filter(|_| has_lines(session))
    }),
    item("Paste a timetable", |_| ask(FileAction::Paste)),
    item("Import settings…", |session| open(dialogs::ImportSettings::new(session.import.as_ref()?))),
    Item::Separator,
    keyed("Save", CTRL, Key::S, |_| ask(FileAction::Save { then: None })),
    keyed("Save as…", CTRL_SHIFT, Key::S, |_| ask(FileAction::Choose(Purpose::Save { then: None }))),
    Item::Menu("Export", EXPORT),
    Item::Separator,
    keyed("Quit", CTRL, Key::Q, |_| ask(FileAction::Quit.guarded())),
];

const EXPORT: &[Item] = &[
    keyed("Picture of this view…", CTRL, Key::P, |session| open(dialogs::Picture::new(session))),
    Item::Separator,
    item("Timetable or plan as CSV…", |session| Export::timetable(session, "csv")),
    item("Timetable or plan as GTFS…", |session| Export::timetable(session, "zip")),
    item("Conflicts as CSV…", Export::conflicts),
    item("Delays as CSV…", Export::delays),
    Item::Separator,
    item("Mixed-integer programme…", Export::programme),
    item("DISPLIB problem…", Export::problem),
    item("DISPLIB solution…", Export::solution),
];

const EDIT: &[Item] = &[
    keyed("Undo", CTRL, Key::Z, |session| session.document.undo_name().map(|_| Action::Undo)),
    keyed("Redo", CTRL_SHIFT, Key::Z, |session| session.document.redo_name().map(|_| Action::Redo)),
    Item::Separator,
    Item::Group(ADD),
    Item::Separator,
    Item::Group(TRAIN),
    Item::Separator,
    keyed("Move earlier", PLAIN, Key::ArrowLeft, |session| steps::nudge(session, -1)),
    keyed("Move later", PLAIN, Key::ArrowRight, |session| steps::nudge(session, 1)),
    keyed("Select all trains", CTRL, Key::A, |session| ask(session.scenario().trains.indices().collect::<Selection>())),
    keyed("Select nothing", PLAIN, Key::Escape, |session| {
        ask(if session.tool == Tool::Select { Selection::None.into() } else { Action::Use(Tool::Select) })
    }),
    Item::Separator,
    item("Classes…", |_| open(dialogs::Classes::default())),
    item("Link turn-rounds…", |_| open(dialogs::TurnRounds::default())),
];

pub const ADD: &[Item] = &[
    keyed("New train…", CTRL, Key::T, |session| open(NewTrain::new(session)?)),
    keyed("Draw a train", PLAIN, Key::T, |session| has_lines(session).then_some(Action::Use(Tool::Train))),
];

pub const TRAIN: &[Item] = &[
    item("Delay…", |session| open(NewDisruption::late_start(*session.selection.trains().first()?))),
    item("Slow down…", |session| {
        open(NewDisruption::slow(session)?).filter(|_| !session.selection.trains().is_empty())
    }),
    keyed("Pin or unpin", PLAIN, Key::P, steps::toggle_pins),
    keyed("Why is it late?", PLAIN, Key::W, |session| session.selection.train().map(|_| Action::Explain(true))),
    keyed("Duplicate", CTRL, Key::D, steps::duplicate),
    keyed("Repeat…", CTRL, Key::R, |session| open(dialogs::Repeat::new(session)?)),
    item("Cancel or reinstate", steps::toggle_cancelled),
    keyed("Delete", PLAIN, Key::Delete, steps::delete),
];

const NETWORK: &[Item] = &[
    item("Add a station…", |session| open(NewStation::new(session))),
    item("Add a line…", |session| open(dialogs::NewLine::new(session)?)),
    item("Corridors…", |session| open(dialogs::Corridors::new(session)?)),
    item("Signalling…", |_| open(dialogs::Signals)),
];

pub const DISRUPT: &[Item] = &[
    item("Random minor", |session| steps::disrupt_at_random(session, Severity::Minor)),
    item("Random general", |session| steps::disrupt_at_random(session, Severity::General)),
    item("Random major", |session| steps::disrupt_at_random(session, Severity::Major)),
    Item::Separator,
    item("Late start…", |session| {
        open(NewDisruption::late_start(
            session.selection.trains().first().copied().or(session.scenario().running().next())?,
        ))
    }),
    item("Longer run or dwell…", |session| open(NewDisruption::slow(session)?)),
    item("Closure…", |session| open(NewDisruption::closure(session)?)),
    Item::Separator,
    keyed("Draw a closure", PLAIN, Key::C, |session| has_lines(session).then_some(Action::Use(Tool::Closure))),
    keyed("Draw a slowdown", PLAIN, Key::S, |session| has_lines(session).then_some(Action::Use(Tool::Slow))),
    Item::Separator,
    item("Remove all disruptions", steps::remove_disruptions),
];

const PLAN: &[Item] = &[
    Item::Menu("Disrupt", DISRUPT),
    Item::Separator,
    keyed("Solve", CTRL, Key::Enter, |_| ask(SolveAction::Solve)),
    keyed("Stop solving", CTRL, Key::Period, |session| session.solving.progress().map(|_| SolveAction::Stop.into())),
    keyed("Live solving on or off", CTRL, Key::L, |session| ask(SolveAction::Live(!session.solving.is_live))),
    item("Solver settings…", |_| open(dialogs::SolverSettings)),
    item("Adopt as the timetable", steps::adopt),
    Item::Separator,
    keyed("Next problem", PLAIN, Key::ArrowDown, |session| steps::next_issue(session, true)),
    keyed("Previous problem", PLAIN, Key::ArrowUp, |session| steps::next_issue(session, false)),
    Item::Separator,
    item("Set now…", |session| open(dialogs::Now::new(session))),
    item("Clear now", |session| session.scenario().now.map(|_| Edit::Now(None).into())),
    Item::Separator,
    item("One more train…", |session| studies::PathStudy::new(session).map(Action::open)),
    item("Capacity…", |_| open(studies::CapacityStudy::default())),
    item("Robustness…", |session| open(studies::RobustnessStudy::new(session))),
];

const VIEW: &[Item] = &[
    keyed("Zoom in", PLAIN, Key::Plus, |session| steps::zoom(session, 1.5)),
    keyed("Zoom out", PLAIN, Key::Minus, |session| steps::zoom(session, 1.0 / 1.5)),
    keyed("Show everything", PLAIN, Key::F, steps::show_everything),
    keyed("Side panels on or off", PLAIN, Key::F9, |session| {
        ask(Action::Prefer(Preferences {
            side_panels: !session.preferences.side_panels,
            ..session.preferences.clone()
        }))
    }),
    Item::Separator,
    Item::Custom(view_settings),
];

const HELP: &[Item] = &[
    item("Take the tour", |session| ask(Action::Prefer(Preferences { tour: true, ..session.preferences.clone() }))),
    keyed("Keys and gestures", PLAIN, Key::F1, |_| open(dialogs::Help)),
    item("About Stairway", |_| open(dialogs::About)),
];

fn has_lines(session: &Session) -> bool {
    !session.viewpoint.axis.points().is_empty()
}

fn recent_files(ui: &mut Ui, cx: &mut Cx<'_>) {
    let recent = &cx.session.preferences.recent;
    ui.add_enabled_ui(!recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            for path in recent {
                cx.button(ui, path.display().to_string(), || FileAction::open(Source::Path(path.clone())).guarded());
            }
        })
    });
}

fn examples(ui: &mut Ui, cx: &mut Cx<'_>) {
    ui.menu_button("Examples", |ui| {
        for example in bundled::ALL {
            cx.button(ui, example.title, || FileAction::open(Source::Path(example.name.into())).guarded());
        }
    });
}

fn view_settings(ui: &mut Ui, cx: &mut Cx<'_>) {
    let mut preferences = cx.session.preferences.clone();
    ui.radio_value(&mut preferences.orientation, Orientation::TimeAcross, "Time runs across");
    ui.radio_value(&mut preferences.orientation, Orientation::TimeDown, "Time runs down");
    ui.menu_button("Snap to", |ui| {
        for grid in Preferences::GRIDS {
            ui.radio_value(&mut preferences.grid, grid, format_duration(grid));
        }
    });
    ui.separator();
    let mut theme = ui.options(|options| options.theme_preference);
    ui.radio_value(&mut theme, ThemePreference::System, "The system's theme");
    ui.radio_value(&mut theme, ThemePreference::Light, "Light");
    ui.radio_value(&mut theme, ThemePreference::Dark, "Dark");
    ui.set_theme(theme);
    ui.separator();
    ui.checkbox(&mut preferences.system_dialogs, "Use the system's file dialogs");
    if preferences != cx.session.preferences {
        cx.act(Action::Prefer(preferences));
    }
}

pub fn items(ui: &mut Ui, cx: &mut Cx<'_>, menu: &[Item]) {
    for entry in menu {
        match entry {
            Item::Do(Command { label, shortcut, action }) => {
                let action = action(cx.session);
                let button = Button::new(*label)
                    .shortcut_text(shortcut.map(|keys| ui.format_shortcut(&keys)).unwrap_or_default());
                if ui.add_enabled(action.is_some(), button).accessible_name(*label).clicked() {
                    cx.actions.extend(action);
                }
            }
            Item::Group(group) => items(ui, cx, group),
            Item::Menu(title, submenu) => drop(ui.menu_button(*title, |ui| items(ui, cx, submenu))),
            Item::Custom(show) => show(ui, cx),
            Item::Separator => drop(ui.separator()),
        }
    }
}

/// Every command of the menus that has a shortcut.
pub fn with_shortcuts() -> Vec<(KeyboardShortcut, &'static Command)> {
    fn collect(menu: &'static [Item]) -> Vec<(KeyboardShortcut, &'static Command)> {
        let within = |entry: &'static Item| match entry {
            Item::Do(command) => command.shortcut.map(|keys| (keys, command)).into_iter().collect(),
            Item::Group(inner) | Item::Menu(_, inner) => collect(inner),
            Item::Custom(_) | Item::Separator => Vec::new(),
        };
        menu.iter().flat_map(within).collect()
    }
    MENUS.iter().flat_map(|(_, menu)| collect(menu)).collect()
}

/// While a control has the keyboard, it keeps the keys that it may need.
pub fn shortcuts(ui: &Ui, cx: &mut Cx<'_>) {
    if Popup::is_any_open(ui.ctx())
        || ui.input(|input| input.events.is_empty() || input.pointer.any_down())
        || cx.session.document.is_in_gesture()
    {
        return;
    }
    let (is_typing, has_focus) = (ui.text_edit_focused(), ui.memory(|memory| memory.focused().is_some()));
    let mut commands = with_shortcuts();
    // A shortcut also answers to its keys with Shift, so those that need Shift go first.
    commands.sort_by_key(|(keys, _)| !keys.modifiers.shift);
    let is_free = |keys: &KeyboardShortcut| if keys.modifiers.command { !is_typing } else { !has_focus };
    for (keys, command) in commands.into_iter().filter(|(keys, _)| is_free(keys)) {
        if ui.input_mut(|input| input.consume_shortcut(&keys)) {
            cx.actions.extend((command.action)(cx.session));
        }
    }
    if is_typing {
        return;
    }
    for (&(title, _), key) in
        views::ALL.iter().zip([Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7])
    {
        cx.actions.extend(ui.input_mut(|input| input.consume_key(CTRL, key)).then_some(Action::View(title)));
    }
    cx.actions.extend(ui.input_mut(|input| input.consume_key(CTRL, Key::Y)).then_some(Action::Redo));
    let pasted = |event: &Event| if let Event::Paste(text) = event { Some(text.as_str().into()) } else { None };
    if let Some(text) = ui.input(|input| input.events.iter().find_map(pasted)) {
        cx.act(FileAction::open(Source::Pasted(text)).guarded());
    }
}
