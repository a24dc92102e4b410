//! How alike the names are that a map and a timetable give to a station.

use unicode_normalization::UnicodeNormalization;

/// Words that say only that it is a station.
const GENERIC: [&str; 10] =
    ["bahnhof", "bf", "bhf", "station", "stasjon", "railway", "rail", "gare", "hp", "haltepunkt"];
const LONGEST: usize = 100;

/// Without case, accents and punctuation.
fn words(name: &str) -> Vec<String> {
    let letters =
        name.chars().take(LONGEST).nfkd().filter(|&letter| !unicode_normalization::char::is_combining_mark(letter));
    let plain = letters.flat_map(char::to_lowercase).collect::<String>().replace('ß', "ss").replace('ł', "l");
    let words = plain.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.filter(|word| !GENERIC.contains(word)).map(|word| word.replace("hauptbahnhof", "hbf")).collect()
}

/// The same for all usual spellings of one name, such as `Halle(Saale)Hbf` and `Halle (Saale) Hauptbahnhof`.
pub fn key(name: &str) -> String {
    words(name).concat()
}

pub fn is_same_place(a: &str, b: &str) -> bool {
    a == b || Some(key(a)).filter(|own| !own.is_empty()) == Some(key(b))
}

/// Whether two names of places that lie close together are likely to mean the same.
pub fn are_alike(a: &str, b: &str) -> bool {
    let (a, b) = (words(a), words(b));
    let is_within =
        |part: &[String], whole: &[String]| !part.is_empty() && part.iter().all(|word| whole.contains(word));
    is_within(&a, &b) || is_within(&b, &a) || strsim::normalized_levenshtein(&a.concat(), &b.concat()) >= 0.7
}
