//! Which font sets which part of a text. The window's own font comes first, and the system's fill in other scripts.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use epaint_default_fonts::UBUNTU_LIGHT;
use resvg::usvg::fontdb::{Database, FaceInfo, Stretch, Style, Weight};
use unicode_script::{Script, UnicodeScript};

use crate::railway::Scenario;

/// The fonts for the texts of one picture.
pub struct Fonts {
    pub database: Arc<Database>,
    /// For each character that our own font lacks, the system's family that has it, if one does.
    others: BTreeMap<char, Option<String>>,
    pub warnings: Vec<String>,
}

impl Fonts {
    /// The system's fonts are only looked at if some text needs them.
    pub fn for_texts<'a>(texts: impl Iterator<Item = &'a str>) -> Self {
        Self::with_system(texts, Database::load_system_fonts)
    }

    fn with_system<'a>(texts: impl Iterator<Item = &'a str>, load: impl FnOnce(&mut Database)) -> Self {
        let own = ttf_parser::Face::parse(UBUNTU_LIGHT, 0).ok();
        let is_lacking = |&letter: &char| {
            !letter.is_control()
                && !is_invisible(letter)
                && own.as_ref().is_none_or(|own| own.glyph_index(letter).is_none())
        };
        // Each script's characters, with a text in which they occur.
        let mut scripts: BTreeMap<&str, (Script, &str, BTreeSet<char>)> = BTreeMap::new();
        for (text, letter) in texts.flat_map(|text| text.chars().filter(is_lacking).map(move |letter| (text, letter))) {
            let script = script_of(letter, text);
            scripts.entry(script.full_name()).or_insert((script, text, BTreeSet::new())).2.insert(letter);
        }
        let (mut database, mut others, mut warnings) = (Database::new(), BTreeMap::new(), Vec::new());
        if !scripts.is_empty() {
            load(&mut database);
        }
        for (script, text, letters) in scripts.into_values() {
            let family = best_family(&database, &letters);
            if family.is_none() {
                warnings.push(format!(
                    "No font here has the {} letters of names such as \"{text}\". Install one, such as {}.",
                    script_name(script),
                    usual_font(script)
                ));
            }
            others.extend(letters.into_iter().map(|letter| (letter, family.clone())));
        }
        database.load_font_data(UBUNTU_LIGHT.to_vec());
        Self { database: Arc::new(database), others, warnings }
    }

    /// The family to set a whole text in, if that is not our own: a word must be shaped in one font.
    pub fn family_of(&self, text: &str) -> Option<&str> {
        text.chars().find_map(|letter| self.others.get(&letter)?.as_deref())
    }
}

/// A sentence for each script in the scenario's names that no font here has.
pub fn missing_fonts(scenario: &Scenario) -> Vec<String> {
    let points = scenario.network.points.iter().map(|point| &point.name);
    let trains = scenario.trains.iter().map(|train| &train.name);
    let names = points.chain(trains).chain(scenario.classes.iter().map(|class| &class.name));
    Fonts::for_texts(names.map(String::as_str).filter(|name| !name.is_ascii())).warnings
}

/// Joiners and marks of direction steer the shaping, and need no glyph.
fn is_invisible(letter: char) -> bool {
    matches!(letter, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}'..='\u{2069}' | '\u{FE00}'..='\u{FE0F}' | '\u{FEFF}')
}

/// Of the families that have all the letters: an upright sans-serif, and of those one that has Latin letters too.
fn best_family(database: &Database, letters: &BTreeSet<char>) -> Option<String> {
    let rank = |face: &FaceInfo| {
        let (name, _) = face.families.first()?;
        let has_latin = database.with_face_data(face.id, |data, index| {
            let font = ttf_parser::Face::parse(data, index).ok()?;
            letters.iter().all(|&letter| font.glyph_index(letter).is_some()).then(|| font.glyph_index('a').is_some())
        })??;
        let is_regular = (face.style, face.weight, face.stretch) == (Style::Normal, Weight::NORMAL, Stretch::Normal);
        Some(((!is_regular, face.monospaced, !name.contains("Sans"), !has_latin), name.clone()))
    };
    database.faces().filter_map(rank).min().map(|(_, name)| name)
}

/// Kana are set in one font with Han, and a sign that several scripts share goes with those of its text.
fn script_of(letter: char, text: &str) -> Script {
    let mut own = std::iter::once(letter).chain(text.chars().filter(|other| !other.is_ascii())).map(|own| own.script());
    match own.find(|script| !matches!(script, Script::Common | Script::Inherited)) {
        Some(Script::Hiragana | Script::Katakana) => Script::Han,
        Some(Script::Latin | Script::Greek | Script::Cyrillic) | None => letter.script(),
        Some(script) => script,
    }
}

fn script_name(script: Script) -> String {
    match script {
        Script::Han => "Chinese or Japanese".into(),
        Script::Common | Script::Inherited | Script::Unknown => "special".into(),
        _ => script.full_name().replace('_', " "),
    }
}

/// The free font that covers a script.
fn usual_font(script: Script) -> String {
    match script {
        Script::Hangul => "Noto Sans CJK KR".into(),
        Script::Han | Script::Bopomofo => "Noto Sans CJK".into(),
        Script::Latin | Script::Greek | Script::Cyrillic | Script::Inherited => "Noto Sans".into(),
        Script::Common | Script::Unknown => "Noto Sans Symbols".into(),
        _ => format!("Noto Sans {}", script.full_name().replace('_', " ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_script_that_no_font_has_is_named_with_a_font_that_would_do() {
        let fonts = Fonts::with_system(
            ["Köln", "Москва", "กรุงเทพ", "서면", "舞鶴線・小浜線", "クイーンズヒル"].into_iter(),
            |_| {},
        );
        let expected = [
            "No font here has the Chinese or Japanese letters of names such as \"舞鶴線・小浜線\". Install one, such as Noto Sans CJK.",
            "No font here has the Hangul letters of names such as \"서면\". Install one, such as Noto Sans CJK KR.",
            "No font here has the Thai letters of names such as \"กรุงเทพ\". Install one, such as Noto Sans Thai.",
        ];
        assert_eq!(fonts.warnings, expected);
    }

    #[test]
    fn a_text_is_set_in_the_system_s_font_that_has_its_letters() {
        let fonts = Fonts::with_system(["a → b"].into_iter(), |own| {
            own.load_font_data(epaint_default_fonts::HACK_REGULAR.into())
        });
        assert_eq!((fonts.family_of("a → b"), fonts.family_of("a"), fonts.warnings.len()), (Some("Hack"), None, 0));
    }
}
