//! Labelled inputs. What is typed takes effect on Enter or on leaving the field, so it is one edit.

use std::fmt::Display;
use std::ops::RangeInclusive;

use eframe::egui::{Checkbox, ComboBox, Id, Key, Stroke, TextEdit, Ui, vec2};

use super::in_full_on_hover;
use super::times::{meant_after, meant_over};
use crate::formats::nearest;
use crate::railway::{Scenario, Seconds, Time, TrainId, Window, format_duration, parse_duration};

/// Each method shows the field, and says whether it changed the value.
pub struct Field<'a> {
    ui: &'a mut Ui,
    name: String,
    width: f32,
    hint: String,
    ends_row: bool,
    is_framed: bool,
    is_enabled: bool,
}

/// Why the text of a field was refused in this frame.
pub fn take_input_error(ui: &Ui) -> Option<String> {
    ui.data_mut(|data| data.remove_temp(Id::unique("input error")))
}

pub fn has_input_error(ui: &Ui) -> bool {
    ui.data(|data| data.get_temp::<String>(Id::unique("input error")).is_some())
}

fn report_input_error(ui: &Ui, error: String) {
    ui.data_mut(|data| data.insert_temp(Id::unique("input error"), error));
}

fn parse_number(text: &str, range: &RangeInclusive<u32>) -> Result<u32, String> {
    let number = text.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("\"{text}\" is not a whole number from {} to {}", range.start(), range.end()))
}

impl<'a> Field<'a> {
    /// A row of a form, with its name in front.
    pub fn row(ui: &'a mut Ui, name: impl Into<String>) -> Self {
        let field = Self::bare(ui, name);
        field.ui.weak(&field.name);
        Self { width: 160.0, ends_row: true, ..field }
    }

    /// Only screen readers are told its name.
    pub fn bare(ui: &'a mut Ui, name: impl Into<String>) -> Self {
        Self {
            ui,
            name: name.into(),
            width: 62.0,
            hint: String::new(),
            ends_row: false,
            is_framed: true,
            is_enabled: true,
        }
    }

    pub fn width(self, width: f32) -> Self {
        Self { width, ..self }
    }

    /// What it shows while it is empty.
    pub fn hint(self, hint: impl Into<String>) -> Self {
        Self { hint: hint.into(), ..self }
    }

    /// A field that does not apply is greyed out, not hidden, so that the rest of its form stays in place.
    pub fn enabled(self, is_enabled: bool) -> Self {
        Self { is_enabled, ..self }
    }

    pub fn unframed(self) -> Self {
        Self { is_framed: false, ..self }
    }

    fn finish<T: PartialEq>(self, value: &mut T, new: Option<T>) -> bool {
        if self.ends_row {
            self.ui.end_row();
        }
        new.filter(|new| new != value).map(|new| *value = new).is_some()
    }

    pub fn parsed<T: PartialEq, E: Display>(
        self,
        value: &mut T,
        shown: String,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> bool {
        let id = self.ui.make_persistent_id(&self.name);
        let is_open = self.ui.memory(|memory| memory.has_focus(id) || memory.had_focus_last_frame(id));
        let typed = self.ui.data_mut(|data| data.remove_temp::<String>(id));
        let mut text = typed.filter(|_| is_open).unwrap_or_else(|| shown.clone());
        let is_wrong = text != shown && parse(text.trim()).is_err();
        let colour = is_wrong.then(|| self.ui.visuals().error_fg_color);
        let edit = TextEdit::singleline(&mut text).id(id).hint_text(&self.hint).text_color_opt(colour);
        let response = self.ui.scope(|ui| {
            if !self.is_enabled {
                ui.disable();
            }
            let visuals = ui.visuals_mut();
            visuals.widgets.inactive.bg_stroke =
                if self.is_framed { visuals.widgets.noninteractive.bg_stroke } else { Stroke::NONE };
            visuals.text_edit_bg_color = (!self.is_framed).then_some(eframe::egui::Color32::TRANSPARENT);
            ui.add_sized(vec2(self.width, ui.spacing().interact_size.y), edit).accessible_name(&self.name)
        });
        let (response, mut new) = (in_full_on_hover(response.inner, &shown, self.width - 8.0), None);
        if response.gained_focus() {
            select_all(self.ui, id, &text);
        }
        if response.lost_focus() && text != shown && !self.ui.input(|input| input.key_pressed(Key::Escape)) {
            match parse(text.trim()) {
                Ok(parsed) => new = Some(parsed),
                Err(error) => report_input_error(self.ui, format!("{}: {error}.", self.name)),
            }
        } else if response.has_focus() {
            self.ui.data_mut(|data| data.insert_temp(id, text));
        }
        self.finish(value, new)
    }

    /// An empty field is `None`.
    pub fn optional<T: PartialEq, E: Display>(
        self,
        value: &mut Option<T>,
        show: impl Fn(&T) -> String,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> bool {
        let shown = value.as_ref().map(show).unwrap_or_default();
        self.parsed(value, shown, |text| (!text.is_empty()).then(|| parse(text)).transpose())
    }

    pub fn text(self, value: &mut String) -> bool {
        let shown = value.clone();
        self.parsed(value, shown, str::parse::<String>)
    }

    pub fn time(self, value: &mut Time) -> bool {
        let old = *value;
        self.parsed(value, old.to_string(), |text| text.parse().map(|typed| meant_over(typed, old)))
    }

    /// A time within a window, both ends included.
    pub fn time_within(self, value: &mut Time, Window { from, to }: Window) -> bool {
        let old = *value;
        self.parsed(value, old.to_string(), |text| {
            let time = meant_after(text.parse().map_err(|error| format!("{error}"))?, old, from);
            let (word, end) = if time < from { ("before", from) } else { ("after", to) };
            if (from..=to).contains(&time) { Ok(time) } else { Err(format!("{time} is {word} {end}")) }
        })
    }

    /// An empty field is `None`. A time of day is taken as near to the `usual` time.
    pub fn optional_time(self, value: &mut Option<Time>, usual: Time) -> bool {
        let old = value.unwrap_or(usual);
        self.optional(value, Time::to_string, |text| text.parse().map(|typed| meant_over(typed, old)))
    }

    pub fn duration_of_at_least(self, value: &mut Seconds, least: Seconds) -> bool {
        let shown = format_duration(*value);
        self.parsed(value, shown, |text| match parse_duration(text) {
            Ok(seconds) if seconds < least => Err(format!("it must be at least {}", format_duration(least))),
            parsed => parsed.map_err(|error| error.to_string()),
        })
    }

    pub fn duration(self, value: &mut Seconds) -> bool {
        let shown = format_duration(*value);
        self.parsed(value, shown, parse_duration)
    }

    pub fn optional_duration(self, value: &mut Option<Seconds>) -> bool {
        self.optional(value, |&seconds| format_duration(seconds), parse_duration)
    }

    pub fn number(self, value: &mut u32, range: RangeInclusive<u32>) -> bool {
        let shown = value.to_string();
        self.parsed(value, shown, |text| parse_number(text, &range))
    }

    pub fn optional_number(self, value: &mut Option<u32>, range: RangeInclusive<u32>) -> bool {
        self.optional(value, u32::to_string, |text| parse_number(text, &range))
    }

    /// Names, apart by commas, or the one name that has a comma in it.
    pub fn trains(self, value: &mut Vec<TrainId>, scenario: &Scenario) -> bool {
        let names: Vec<_> = value.iter().map(|&id| scenario.trains[id].name.as_str()).collect();
        let find = |name: &str| {
            scenario.train_named(name).ok_or_else(|| {
                match nearest(name, scenario.trains.iter().map(|train| train.name.as_str())) {
                    Some(near) => format!("there is no train \"{name}\"; the nearest is \"{near}\""),
                    None => format!("there is no train \"{name}\""),
                }
            })
        };
        let several = |text: &str| text.split(',').map(str::trim).filter(|name| !name.is_empty()).map(find).collect();
        self.parsed(value, names.join(", "), |text| {
            scenario.train_named(text).map_or_else(|| several(text), |id| Ok(vec![id]))
        })
    }

    pub fn check(self, value: &mut bool) -> bool {
        let mut new = *value;
        self.ui.add(Checkbox::without_text(&mut new)).accessible_name(&self.name);
        self.finish(value, Some(new))
    }

    /// The options are only listed while it is open.
    pub fn choice<T: PartialEq>(
        self,
        value: &mut T,
        options: impl IntoIterator<Item = T>,
        show: impl Fn(&T) -> String,
    ) -> bool {
        self.limited_choice(value, options, show, |_| None)
    }

    /// An option for which `bar` gives a reason is greyed out, and shows it.
    pub fn limited_choice<T: PartialEq>(
        self,
        value: &mut T,
        options: impl IntoIterator<Item = T>,
        show: impl Fn(&T) -> String,
        bar: impl Fn(&T) -> Option<String>,
    ) -> bool {
        let mut new = None;
        let list = |ui: &mut Ui| {
            ui.style_mut().wrap_mode = Some(eframe::egui::TextWrapMode::Extend);
            for option in options {
                let (button, reason) =
                    (eframe::egui::Button::selectable(option == *value, show(&option)), bar(&option));
                if ui.add_enabled(reason.is_none(), button).on_disabled_hover_text(reason.unwrap_or_default()).clicked()
                {
                    new = Some(option);
                }
            }
        };
        let chosen = show(value);
        let combo = ComboBox::from_id_salt(&self.name).selected_text(&chosen).width(self.width).truncate();
        let size = vec2(self.width, self.ui.spacing().interact_size.y);
        self.ui.allocate_ui(size, |ui| {
            if !self.is_enabled {
                ui.disable();
            }
            in_full_on_hover(combo.show_ui(ui, list).response.accessible_name(&self.name), &chosen, self.width - 30.0)
        });
        self.finish(value, new)
    }
}

fn select_all(ui: &Ui, id: Id, text: &str) {
    use eframe::egui::text::{CCursor, CCursorRange};
    let mut state = TextEdit::load_state(ui.ctx(), id).unwrap_or_default();
    state.cursor.set_char_range(Some(CCursorRange::two(CCursor::default(), CCursor::new(text.chars().count()))));
    state.store(ui.ctx(), id);
}
