//! The command palette: every command, view, plan, corridor, station and train, found by its name.

use eframe::egui::{Button, Event, Key, KeyboardShortcut, Modifiers, RichText, ScrollArea, TextEdit, Ui, vec2};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

use super::{Entry, Item, MENUS, VIEW_KEYS};
use crate::app::context::{Action, Cx, Dialog, Flow};
use crate::app::state::{Focus, PlanChoice, Selection, Session};
use crate::app::widgets::in_full_on_hover;
use crate::railway::{PointId, SectionId, TrainId};

const ROW: f32 = 22.0;
const ROWS_IN_VIEW: f32 = 14.0;

pub struct Finder {
    all: Vec<Found>,
    query: String,
    /// Indices into `all`, the best first.
    matches: Vec<usize>,
    /// An index into `matches`.
    chosen: usize,
}

struct Found {
    name: String,
    /// Its menu, or what kind of thing it is.
    group: String,
    /// The name and the group, as they are compared.
    folded: [String; 2],
    shortcut: Option<KeyboardShortcut>,
    goal: Goal,
}

enum Goal {
    /// `None` where the command does not apply.
    Command(Option<Box<Action>>),
    Station(PointId),
    Train(TrainId),
}

/// Without case or accents, so that `brasov` finds Brașov.
fn fold(text: &str) -> String {
    text.nfd()
        .filter(|&letter| !is_combining_mark(letter))
        .flat_map(char::to_lowercase)
        .map(|letter| match letter {
            'ł' => 'l',
            'ø' => 'o',
            'đ' => 'd',
            other => other,
        })
        .collect()
}

impl Found {
    fn new(name: impl Into<String>, group: impl Into<String>, goal: Goal) -> Self {
        let (name, group) = (name.into(), group.into());
        Self { folded: [fold(&name), fold(&group)], name, group, shortcut: None, goal }
    }

    fn applies(&self) -> bool {
        !matches!(self.goal, Goal::Command(None))
    }

    /// Lower is better. `None` unless each word of the query is in its name or its group.
    fn rank(&self, query: &str) -> Option<u8> {
        let ([name, group], words) = (&self.folded, || query.split_whitespace());
        let tests = [
            name.trim_end_matches('…') == query,
            name.starts_with(query),
            words().all(|word| name.split([' ', '-']).any(|own| own.starts_with(word))),
            words().all(|word| name.contains(word)),
            words().all(|word| name.contains(word) || group.contains(word)),
        ];
        tests.into_iter().position(|passes| passes).map(|rank| rank as u8)
    }
}

fn commands(session: &Session, group: &str, menu: &[Item], found: &mut Vec<Found>) {
    let of_entry = |entry: Entry| Found {
        shortcut: entry.shortcut,
        ..Found::new(entry.label, group, Goal::Command(entry.action.map(Box::new)))
    };
    for item in menu {
        match *item {
            Item::Do { label, shortcut, action } => {
                found.push(of_entry(Entry { shortcut, ..Entry::new(label, action(session)) }))
            }
            Item::Group(inner) => commands(session, group, inner, found),
            Item::Menu(title, inner) => commands(session, &format!("{group} › {title}"), inner, found),
            Item::List(entries) => found.extend(entries(session).into_iter().map(of_entry)),
            Item::Separator => {}
        }
    }
}

impl Finder {
    pub fn new(session: &Session, views: &[&'static str]) -> Self {
        let (scenario, network, mut all) = (session.scenario(), &session.scenario().network, Vec::new());
        let doing = |action| Goal::Command(Some(Box::new(action)));
        for (index, title) in views.iter().enumerate() {
            let shortcut = VIEW_KEYS.get(index).map(|&key| KeyboardShortcut::new(Modifiers::COMMAND, key));
            all.push(Found { shortcut, ..Found::new(format!("{title} view"), "View", doing(Action::View(title))) });
        }
        MENUS.iter().for_each(|(title, menu)| commands(session, title, menu, &mut all));
        all.push(Found::new("Forecast", "Show a plan", doing(Action::Show(PlanChoice::Forecast))));
        let show =
            |name: &String| Found::new(name, "Show a plan", doing(Action::Show(PlanChoice::Named(name.clone()))));
        all.extend(session.plans.all().map(|listed| show(&listed.name)));
        all.extend(
            network.points.iter_enumerated().map(|(id, point)| Found::new(&point.name, "Station", Goal::Station(id))),
        );
        let corridors = network.corridors.iter().enumerate();
        all.extend(corridors.map(|(index, own)| Found::new(&own.name, "Corridor", doing(Action::Corridor(index)))));
        all.extend(scenario.trains.iter_enumerated().map(|(id, train)| {
            let [from, to] = [train.origin(), train.destination()].map(|call| &network.points[call.point].name);
            Found::new(&train.name, format!("Train · {} {from} to {to}", train.window().from), Goal::Train(id))
        }));
        let mut finder = Self { all, query: String::new(), matches: Vec::new(), chosen: 0 };
        finder.search();
        finder
    }

    fn search(&mut self) {
        let query = fold(self.query.trim());
        let ranked = |(index, own): (usize, &Found)| {
            let rank = own.rank(&query)?;
            // A station or a train of just that name goes before an example of that name.
            Some((!own.applies(), rank, rank > 0 || matches!(own.goal, Goal::Command(_)), index))
        };
        let mut ranked: Vec<_> = self.all.iter().enumerate().filter_map(ranked).collect();
        ranked.sort_unstable();
        (self.matches, self.chosen) = (ranked.into_iter().map(|(.., index)| index).collect(), 0);
    }

    /// Returns the row that was clicked.
    fn rows(&self, ui: &mut Ui, follows: bool) -> Option<usize> {
        ui.spacing_mut().item_spacing.y = 0.0;
        let height = ROW * ROWS_IN_VIEW;
        let mut area = ScrollArea::vertical().max_height(height).min_scrolled_height(height).auto_shrink(false);
        if follows {
            area = area.vertical_scroll_offset((self.chosen as f32 - ROWS_IN_VIEW / 2.0).max(0.0) * ROW);
        }
        let row = |ui: &mut Ui, position: usize| {
            let own = &self.all[self.matches[position]];
            let keys = own.shortcut.map(|keys| ui.format_shortcut(&keys)).unwrap_or_default();
            let text = (own.name.as_str(), RichText::new(format!("  {}", own.group)).weak().small());
            let button = Button::selectable(position == self.chosen, text).right_text(keys).truncate();
            let response = ui.add_enabled(own.applies(), button.min_size(vec2(ui.available_width(), ROW)));
            let whole = format!("{}  {}", own.name, own.group);
            in_full_on_hover(response, &whole, ui.available_width()).clicked()
        };
        area.show_rows(ui, ROW, self.matches.len(), |ui, rows| rows.filter(|&position| row(ui, position)).last()).inner
    }
}

impl Goal {
    fn pursue(self, cx: &mut Cx<'_>) {
        match self {
            Self::Command(action) => cx.act_all(action.map(|action| *action)),
            Self::Station(point) => {
                let window = cx.session.viewpoint.camera.time.padded(-0.1).window();
                cx.act(Selection::Section(SectionId::At(point)));
                cx.act(Focus { window, sections: vec![SectionId::At(point)], zooms: false });
            }
            Self::Train(id) => {
                cx.act(Selection::from(id));
                cx.act(Focus::of_train(&cx.scenario().trains[id], cx.session.shown().survey.run(id)));
            }
        }
    }
}

impl Dialog for Finder {
    fn title(&self) -> String {
        "Find".into()
    }

    fn width(&self) -> f32 {
        560.0
    }

    fn show(&mut self, ui: &mut Ui, cx: &mut Cx<'_>) -> Flow {
        let [up, down, enter] = [Key::ArrowUp, Key::ArrowDown, Key::Enter]
            .map(|key| ui.input_mut(|input| input.consume_key(Modifiers::NONE, key)));
        // Keys that come before the field has the keyboard are not lost.
        let before = self.query.clone();
        if !ui.text_edit_focused() {
            let typed = |event: &Event| if let Event::Text(text) = event { Some(text.clone()) } else { None };
            self.query.extend(ui.input_mut(|input| {
                input
                    .events
                    .extract_if(.., |event| typed(event).is_some())
                    .filter_map(|event| typed(&event))
                    .collect::<Vec<_>>()
            }));
        }
        let field = TextEdit::singleline(&mut self.query)
            .hint_text("A command, a train or a station")
            .desired_width(f32::INFINITY);
        let field = ui.add(field).accessible_name("What to find");
        if !ui.is_sizing_pass() && !field.has_focus() {
            field.request_focus();
        }
        let is_changed = self.query != before;
        if is_changed {
            self.search();
        }
        self.chosen =
            (self.chosen + usize::from(down)).saturating_sub(up.into()).min(self.matches.len().saturating_sub(1));
        let picked = self.rows(ui, up || down || is_changed).or(enter.then_some(self.chosen));
        ui.weak(if self.matches.is_empty() {
            "Nothing has that name."
        } else {
            "Up and Down choose, Enter goes there, and Esc closes."
        });
        let Some(&index) =
            picked.and_then(|position| self.matches.get(position)).filter(|&&index| self.all[index].applies())
        else {
            return Flow::Stay;
        };
        std::mem::replace(&mut self.all[index].goal, Goal::Command(None)).pursue(cx);
        Flow::Close
    }
}
