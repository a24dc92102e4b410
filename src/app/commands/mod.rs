//! Everything that the planner can ask for by name. The menus, the shortcuts, the help and the
//! command palette are read from one table.

mod finder;
mod help;
mod menus;
pub mod on_selection;

use eframe::egui::{Button, Event, Key, KeyboardShortcut, Modifiers, Popup, Ui};

use super::context::{Action, Cx};
use super::files::FileAction;
use super::state::{Session, Source};
pub use finder::Finder;
pub use menus::{ADD, DISRUPT, MENUS, TRAIN};

/// With Ctrl, they go to the views in the order of their tabs.
const VIEW_KEYS: [Key; 9] =
    [Key::Num1, Key::Num2, Key::Num3, Key::Num4, Key::Num5, Key::Num6, Key::Num7, Key::Num8, Key::Num9];

/// Gives `None` where the command does not apply.
type Command = fn(&Session) -> Option<Action>;

/// A line of the table of menus.
pub enum Item {
    Do {
        label: &'static str,
        shortcut: Option<KeyboardShortcut>,
        action: Command,
    },
    /// Items that other menus have too.
    Group(&'static [Self]),
    Menu(&'static str, &'static [Self]),
    /// Entries that depend on the session.
    List(fn(&Session) -> Vec<Entry>),
    Separator,
}

/// A command as it stands in one session.
pub struct Entry {
    label: String,
    shortcut: Option<KeyboardShortcut>,
    /// `None` unless it is a setting.
    is_ticked: Option<bool>,
    /// `None` where it does not apply.
    action: Option<Action>,
}

impl Entry {
    fn new(label: impl Into<String>, action: Option<Action>) -> Self {
        Self { label: label.into(), shortcut: None, is_ticked: None, action }
    }

    fn show(self, ui: &mut Ui, cx: &mut Cx<'_>) {
        let response = match self.is_ticked {
            Some(mut is_ticked) => ui.checkbox(&mut is_ticked, &self.label),
            None => {
                let keys = self.shortcut.map(|keys| ui.format_shortcut(&keys)).unwrap_or_default();
                ui.add_enabled(self.action.is_some(), Button::new(&self.label).shortcut_text(keys))
            }
        };
        if response.accessible_name(&self.label).clicked() {
            cx.act_all(self.action);
        }
    }
}

/// Shows the items of a menu.
pub fn items(ui: &mut Ui, cx: &mut Cx<'_>, menu: &[Item]) {
    for item in menu {
        match *item {
            Item::Do { label, shortcut, action } => {
                Entry { shortcut, ..Entry::new(label, action(cx.session)) }.show(ui, cx)
            }
            Item::Group(group) => items(ui, cx, group),
            Item::Menu(title, submenu) => {
                let is_empty = matches!(submenu, [Item::List(entries)] if entries(cx.session).is_empty());
                ui.add_enabled_ui(!is_empty, |ui| ui.menu_button(title, |ui| items(ui, cx, submenu)));
            }
            Item::List(entries) => entries(cx.session).into_iter().for_each(|entry| entry.show(ui, cx)),
            Item::Separator => drop(ui.separator()),
        }
    }
}

/// Every command of some menus that has a shortcut, with its label.
fn shortcuts_in(menus: &[(&str, &[Item])]) -> Vec<(KeyboardShortcut, &'static str, Command)> {
    let within = |item: &Item| match *item {
        Item::Do { label, shortcut: Some(keys), action } => vec![(keys, label, action)],
        Item::Group(inner) | Item::Menu(_, inner) => shortcuts_in(&[("", inner)]),
        Item::Do { .. } | Item::List(_) | Item::Separator => Vec::new(),
    };
    menus.iter().flat_map(|(_, menu)| *menu).flat_map(within).collect()
}

/// Acts on the keys of this frame. While a control has the keyboard, it keeps the keys that it may need.
pub fn shortcuts(ui: &Ui, cx: &mut Cx<'_>, views: &[&'static str]) {
    if Popup::is_any_open(ui.ctx())
        || ui.input(|input| input.events.is_empty() || input.pointer.any_down())
        || cx.session.document.is_in_gesture()
    {
        return;
    }
    let (is_typing, has_focus) = (ui.text_edit_focused(), ui.memory(|memory| memory.focused().is_some()));
    let mut commands = shortcuts_in(MENUS);
    // A shortcut also answers to its keys with Shift, so those that need Shift go first.
    commands.sort_by_key(|(keys, ..)| !keys.modifiers.shift);
    let is_free = |keys: &KeyboardShortcut| if keys.modifiers.command { !is_typing } else { !has_focus };
    for (keys, _, action) in commands.into_iter().filter(|(keys, ..)| is_free(keys)) {
        if ui.input_mut(|input| input.consume_shortcut(&keys)) {
            cx.act_all(action(cx.session));
        }
    }
    if is_typing {
        return;
    }
    let is_pressed = |key| ui.input_mut(|input| input.consume_key(Modifiers::COMMAND, key));
    cx.act_all(views.iter().zip(VIEW_KEYS).filter(|&(_, key)| is_pressed(key)).map(|(title, _)| Action::View(title)));
    cx.act_all(is_pressed(Key::Y).then_some(Action::Redo));
    // A Mac's keyboard has no other key for it.
    if !has_focus && ui.input_mut(|input| input.consume_key(Modifiers::NONE, Key::Backspace)) {
        cx.act_all(on_selection::delete(cx.session));
    }
    let pasted = |event: &Event| if let Event::Paste(text) = event { Some(text.as_str().into()) } else { None };
    if let Some(text) = ui.input(|input| input.events.iter().find_map(pasted)) {
        cx.act(FileAction::open(Source::Pasted(text)).guarded());
    }
}
