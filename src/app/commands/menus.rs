//! The menus, as one table.

use eframe::egui::{Key, KeyboardShortcut, Modifiers, ThemePreference};

use super::{Entry, Item, help, on_selection};
use crate::app::context::{Action, Dialog};
use crate::app::dialogs::{self, NewDisruption, NewStation, NewTrain};
use crate::app::files::{Export, FileAction, Purpose};
use crate::app::state::{Preferences, Selection, Session, SolveAction, Source, Tool};
use crate::app::studies;
use crate::diagram::Orientation;
use crate::formats::{self, bundled};
use crate::railway::{Edit, Motion, Severity, format_duration};

const CTRL: Modifiers = Modifiers::COMMAND;
const CTRL_SHIFT: Modifiers = CTRL.plus(Modifiers::SHIFT);
const PLAIN: Modifiers = Modifiers::NONE;

/// An item with no shortcut.
const fn item(label: &'static str, action: fn(&Session) -> Option<Action>) -> Item {
    Item::Do { label, shortcut: None, action }
}

const fn keyed(label: &'static str, modifiers: Modifiers, key: Key, action: fn(&Session) -> Option<Action>) -> Item {
    Item::Do { label, shortcut: Some(KeyboardShortcut::new(modifiers, key)), action }
}

fn ask(action: impl Into<Action>) -> Option<Action> {
    Some(action.into())
}

fn open(dialog: impl Dialog + 'static) -> Option<Action> {
    Some(Action::open(dialog))
}

pub const MENUS: &[(&str, &[Item])] =
    &[("File", FILE), ("Edit", EDIT), ("Network", NETWORK), ("Plan", PLAN), ("View", VIEW), ("Help", HELP)];

const FILE: &[Item] = &[
    keyed("New", CTRL, Key::N, |_| ask(FileAction::New.guarded())),
    keyed("Open…", CTRL, Key::O, |_| ask(FileAction::Choose(Purpose::Open).guarded())),
    Item::Menu("Open recent", &[Item::List(recent_files)]),
    Item::Menu("Examples", &[Item::List(examples)]),
    item("Start screen…", |_| open(dialogs::Start)),
    Item::Separator,
    item("Import onto this network…", |session| {
        ask(FileAction::Choose(Purpose::ImportOnto).guarded()).filter(|_| has_lines(session))
    }),
    item("Apply a GTFS Realtime message…", |session| {
        ask(FileAction::Choose(Purpose::Apply)).filter(|_| has_lines(session))
    }),
    item("Follow a GTFS Realtime file…", |session| {
        ask(FileAction::Choose(Purpose::Follow)).filter(|_| has_lines(session))
    }),
    item("Lay on a map…", |session| ask(FileAction::ChooseMap).filter(|_| !session.scenario().trains.is_empty())),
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
    Item::List(exports),
];

const EDIT: &[Item] = &[
    keyed("Undo", CTRL, Key::Z, |session| session.document.undo_name().map(|_| Action::Undo)),
    keyed("Redo", CTRL_SHIFT, Key::Z, |session| session.document.redo_name().map(|_| Action::Redo)),
    Item::Separator,
    Item::Group(ADD),
    Item::Separator,
    Item::Group(TRAIN),
    Item::Separator,
    keyed("Move earlier", PLAIN, Key::ArrowLeft, |session| on_selection::nudge(session, -1)),
    keyed("Move later", PLAIN, Key::ArrowRight, |session| on_selection::nudge(session, 1)),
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
    keyed("Pin or unpin", PLAIN, Key::P, on_selection::toggle_pins),
    keyed("Why is it late?", PLAIN, Key::W, |session| session.selection.train().map(|_| Action::Explain(true))),
    keyed("Duplicate", CTRL, Key::D, on_selection::duplicate),
    keyed("Repeat…", CTRL, Key::R, |session| open(dialogs::Repeat::new(session)?)),
    item("Cancel or reinstate", on_selection::toggle_cancelled),
    keyed("Delete", PLAIN, Key::Delete, on_selection::delete),
];

const NETWORK: &[Item] = &[
    item("Add a station…", |session| open(NewStation::new(session))),
    item("Add a line…", |session| open(dialogs::NewLine::new(session)?)),
    item("Corridors…", |session| open(dialogs::Corridors::new(session)?)),
    item("Signalling…", |_| open(dialogs::Signals)),
];

pub const DISRUPT: &[Item] = &[
    item("Random minor", |session| on_selection::disrupt_at_random(session, Severity::Minor)),
    item("Random general", |session| on_selection::disrupt_at_random(session, Severity::General)),
    item("Random major", |session| on_selection::disrupt_at_random(session, Severity::Major)),
    Item::Separator,
    item("Late start…", |session| {
        open(NewDisruption::late_start(
            session.selection.trains().first().copied().or(session.scenario().running().next())?,
        ))
    }),
    item("Longer run or dwell…", |session| open(NewDisruption::slow(session)?)),
    item("Speed restriction…", |session| open(NewDisruption::speed_restriction(session)?)),
    item("Closure…", |session| open(NewDisruption::closure(session)?)),
    Item::Separator,
    keyed("Draw a closure", PLAIN, Key::C, |session| has_lines(session).then_some(Action::Use(Tool::Closure))),
    keyed("Draw a slowdown", PLAIN, Key::S, |session| has_lines(session).then_some(Action::Use(Tool::Slow))),
    Item::Separator,
    item("Remove all disruptions", on_selection::remove_disruptions),
];

const PLAN: &[Item] = &[
    Item::Menu("Disrupt", DISRUPT),
    Item::Separator,
    keyed("Solve", CTRL, Key::Enter, |_| ask(SolveAction::Solve)),
    keyed("Stop solving", CTRL, Key::Period, |session| session.solving.progress().map(|_| SolveAction::Stop.into())),
    keyed("Live solving on or off", CTRL, Key::L, |session| ask(SolveAction::Live(!session.solving.is_live))),
    item("Driving on or off", |session| {
        ask(Edit::Motion(if session.scenario().motion == Motion::Driven { Motion::FixedSpeed } else { Motion::Driven }))
    }),
    item("Compare methods", |session| {
        ask(SolveAction::Compare).filter(|_| !session.solving.options.compared.is_empty())
    }),
    item("Measures and scoring…", |_| open(dialogs::Measures::default())),
    item("Solver settings…", |_| open(dialogs::SolverSettings)),
    item("Adopt as the timetable", on_selection::adopt),
    Item::Separator,
    keyed("Next problem", PLAIN, Key::ArrowDown, |session| on_selection::next_issue(session, true)),
    keyed("Previous problem", PLAIN, Key::ArrowUp, |session| on_selection::next_issue(session, false)),
    Item::Separator,
    item("Set now…", |session| open(dialogs::Now::new(session))),
    item("Clear now", |session| session.scenario().now.map(|_| Edit::Now(None).into())),
    Item::Separator,
    item("One more train…", |session| studies::PathStudy::new(session).map(Action::open)),
    item("Capacity…", |_| open(studies::CapacityStudy::default())),
    item("Robustness…", |session| open(studies::RobustnessStudy::new(session))),
];

const VIEW: &[Item] = &[
    keyed("Find a command, train or station…", CTRL, Key::K, |_| ask(Action::Find)),
    Item::Separator,
    keyed("Zoom in", PLAIN, Key::Plus, |session| on_selection::zoom(session, 1.5)),
    keyed("Zoom out", PLAIN, Key::Minus, |session| on_selection::zoom(session, 1.0 / 1.5)),
    keyed("Show everything", PLAIN, Key::F, on_selection::show_everything),
    keyed("Side panels on or off", PLAIN, Key::F9, |session| {
        ask(Action::Prefer(Preferences {
            side_panels: !session.preferences.side_panels,
            ..session.preferences.clone()
        }))
    }),
    keyed("List of problems on or off", PLAIN, Key::F8, |session| ask(Action::ListProblems(!session.lists_problems()))),
    Item::Separator,
    Item::List(orientations),
    Item::Menu("Snap to", &[Item::List(grids)]),
    Item::Separator,
    Item::List(themes),
    Item::Separator,
    Item::List(file_dialogs),
];

const HELP: &[Item] = &[
    item("Take the tour", |session| ask(Action::Prefer(Preferences { tour: true, ..session.preferences.clone() }))),
    keyed("Keys and gestures", PLAIN, Key::F1, |_| open(help::Help(super::shortcuts_in(MENUS)))),
    item("About Stairway", |_| open(help::About)),
];

fn has_lines(session: &Session) -> bool {
    !session.viewpoint.axis.points().is_empty()
}

fn open_path(label: impl Into<String>, path: impl Into<std::path::PathBuf>) -> Entry {
    Entry::new(label, ask(FileAction::open(Source::Path(path.into())).guarded()))
}

fn recent_files(session: &Session) -> Vec<Entry> {
    session.preferences.recent.iter().map(|path| open_path(path.display().to_string(), path)).collect()
}

fn examples(_: &Session) -> Vec<Entry> {
    bundled::ALL.iter().map(|example| open_path(example.title, example.name)).collect()
}

fn exports(session: &Session) -> Vec<Entry> {
    let timetables = formats::writers().filter(|writer| writer.extension != "ron").map(|writer| {
        Entry::new(format!("Timetable or plan as {}…", writer.name), ask(Export::timetable(session, writer.extension)))
    });
    timetables
        .chain(Export::ALL.iter().map(|&(label, make)| Entry::new(label, make(session).map(Action::from))))
        .collect()
}

/// An entry that changes a preference. It is ticked while that would change nothing.
fn preference(session: &Session, label: impl Into<String>, change: impl FnOnce(&mut Preferences)) -> Entry {
    let mut preferences = session.preferences.clone();
    change(&mut preferences);
    Entry { is_ticked: Some(preferences == session.preferences), ..Entry::new(label, ask(preferences)) }
}

fn orientations(session: &Session) -> Vec<Entry> {
    [("Time runs across", Orientation::TimeAcross), ("Time runs down", Orientation::TimeDown)]
        .map(|(label, orientation)| preference(session, label, |own| own.orientation = orientation))
        .into()
}

fn grids(session: &Session) -> Vec<Entry> {
    Preferences::GRIDS.map(|grid| preference(session, format_duration(grid), |own| own.grid = grid)).into()
}

fn themes(session: &Session) -> Vec<Entry> {
    use ThemePreference::{Dark, Light, System};
    [("The system's theme", System), ("Light theme", Light), ("Dark theme", Dark)]
        .map(|(label, theme)| preference(session, label, |own| own.theme = theme))
        .into()
}

fn file_dialogs(session: &Session) -> Vec<Entry> {
    let entry = preference(session, "Use the system's file dialogs", |own| own.system_dialogs ^= true);
    vec![Entry { is_ticked: Some(session.preferences.system_dialogs), ..entry }]
}
