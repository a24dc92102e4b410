//! The scenario itself, which a written file carries so that it reads back the same.
//!
//! railML has no place for much of a scenario, such as its set-up times, its weights and its disruptions. The copy is
//! a processing instruction, which other programs and the standard's schema pass over. It starts with a checksum of the
//! railML elements, and counts only while they are unchanged: what another program made of them is never overruled.

use super::element::{Element, File};
use crate::formats::ron;
use crate::inference::{Error, Progress, Result};
use crate::railway::Scenario;

pub const TARGET: &str = "stairway-scenario";

/// Of the elements and their attributes, however they are laid out.
fn checksum(root: Element<'_>) -> String {
    let mut sum = flate2::Crc::new();
    for element in root.descendants() {
        let mut attributes: Vec<_> = element.attributes().collect();
        attributes.sort_unstable();
        let words = attributes.into_iter().flat_map(|(name, value)| [name, value]);
        for word in [element.name(), element.content().unwrap_or_default()].into_iter().chain(words) {
            sum.update(word.as_bytes());
            sum.update(&[0]);
        }
    }
    format!("{:08x}", sum.sum())
}

/// What follows the root of a file.
pub fn instruction(railml: &str, scenario: &Scenario) -> Result<String> {
    let checksum = checksum(File::parse(railml, &Progress::default())?.root());
    // These can only be in a name, where RON has an escape for them.
    let escapes = [("?>", "?\\u{3e}"), ("\u{fffe}", "\\u{fffe}"), ("\u{ffff}", "\\u{ffff}")];
    let text = escapes.into_iter().fold(ron::write(scenario), |text, (from, to)| text.replace(from, to));
    Ok(format!("<?{TARGET} {checksum}\n{text}?>\n"))
}

pub fn read(text: &str) -> Result<Scenario> {
    let stale = || Error::new("it has changed since Stairway wrote it");
    if !text.contains(TARGET) {
        return Err(stale());
    }
    let file = File::parse(text, &Progress::default())?;
    match file.instruction(TARGET).and_then(|own| own.split_once(char::is_whitespace)) {
        Some((stated, copy)) if stated == checksum(file.root()) => ron::read(copy),
        _ => Err(stale()),
    }
}
