//! Comparing names as people write them, and keeping them unique.

use rustc_hash::FxHashMap;

/// Hands out names, adding a number to one that is taken.
#[derive(Default)]
pub struct UniqueNames {
    /// With the last number that was added to each.
    taken: FxHashMap<String, usize>,
}

impl UniqueNames {
    /// The wished name, or else `wished (2)`, `wished (3)` and so on.
    pub fn take(&mut self, wished: &str) -> String {
        let (mut name, mut number) = (wished.to_owned(), self.taken.get(wished).copied().unwrap_or(1));
        while self.taken.contains_key(&name) {
            number += 1;
            name = format!("{wished} ({number})");
        }
        self.taken.insert(name.clone(), 1);
        self.taken.insert(wished.into(), number);
        name
    }
}

/// A name without its case, spaces and punctuation, so that `Stop ID` is `stop_id`.
pub fn folded(name: &str) -> String {
    name.chars().filter(|character| character.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// The known name that a misspelt one most likely stands for.
pub fn nearest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // The comparison is quadratic, and nobody mistypes a name of a page's length.
    let comparable = |text: &str| text.chars().take(100).flat_map(char::to_lowercase).collect::<String>();
    let name = comparable(name);
    let likeness = |other: &str| {
        let other = comparable(other);
        let part = if name.len() > 2 && other.contains(&name) { 0.5 } else { 0.0 };
        strsim::normalized_damerau_levenshtein(&name, &other).max(part)
    };
    let scored = known.into_iter().map(|other| (likeness(other), other)).filter(|(score, _)| *score >= 0.5);
    scored.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.cmp(a.1))).map(|(_, other)| other)
}
