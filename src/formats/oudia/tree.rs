//! The syntax: `Key=value` lines, in groups that open with `Name.` and close with `.`.

use crate::formats::limits::{NESTING, at_most};
use crate::inference::{Error, Progress, Result};

/// How far down a file its first key may be.
const TITLE_LINES: usize = 20;

#[derive(Default)]
pub struct Group<'a> {
    name: &'a str,
    pub line: usize,
    pub values: Vec<Value<'a>>,
    groups: Vec<Self>,
}

#[derive(Clone, Copy, Default)]
pub struct Value<'a> {
    pub key: &'a str,
    pub text: &'a str,
    pub line: usize,
}

/// How many lines come before the one that gives the file's type.
pub fn start(text: &str) -> Option<usize> {
    const MARK: &str = "FileType=OuDia";
    text.lines()
        .take(TITLE_LINES)
        .position(|line| line.trim_start().get(..MARK.len()).is_some_and(|own| own.eq_ignore_ascii_case(MARK)))
}

/// The group that the whole file is.
pub fn parse<'a>(text: &'a str, progress: &Progress) -> Result<Group<'a>> {
    let (mut current, mut outer) = (Group::default(), Vec::<Group<'a>>::new());
    let lines = (1..).zip(text.lines().map(str::trim)).skip(start(text).unwrap_or(0));
    for (line, text) in lines.filter(|(_, text)| !text.trim_matches('\u{1a}').is_empty()) {
        match (text.split_once('='), text.strip_suffix('.')) {
            (Some((key, text)), _) => current.values.push(Value { key: key.trim_end(), text: text.trim_start(), line }),
            (None, Some("")) => {
                progress.check()?;
                let parent = outer.pop().ok_or_else(|| Error::new("the full stop closes no group").on_line(line))?;
                let closed = std::mem::replace(&mut current, parent);
                current.groups.push(closed);
            }
            (None, Some(name)) => {
                outer.push(std::mem::replace(&mut current, Group { name, line, ..Group::default() }));
                at_most("groups within groups", outer.len(), NESTING).map_err(|error| error.on_line(line))?;
            }
            (None, None) => {
                return Err(Error::new("it is neither Key=value, nor the start or end of a group").on_line(line));
            }
        }
    }
    if outer.is_empty() {
        return Ok(current);
    }
    Err(Error::new(format!("the group {} is never closed; is the file cut short?", current.name)).on_line(current.line))
}

impl<'a> Group<'a> {
    /// The groups of that name directly within this one.
    pub fn groups(&self, name: &str) -> impl Iterator<Item = &Self> {
        self.groups.iter().filter(move |group| group.name.eq_ignore_ascii_case(name))
    }

    /// With an empty text if the key is missing.
    pub fn value(&self, key: &'a str) -> Value<'a> {
        let found = self.values.iter().find(|value| value.key.eq_ignore_ascii_case(key));
        found.copied().unwrap_or(Value { key, text: "", line: self.line })
    }

    /// Without the file's escapes.
    pub fn text(&self, key: &'a str) -> String {
        let (mut text, mut characters) = (String::new(), self.value(key).text.chars().peekable());
        while let Some(character) = characters.next() {
            let is_escape = character == '\\';
            let escaped = characters.next_if(|&next| {
                if is_escape { matches!(next, 'n' | '\\') } else { next == '\\' && ends_in_backslash(character) }
            });
            text.push(if is_escape && escaped == Some('n') { '\n' } else { character });
        }
        text
    }
}

impl Value<'_> {
    /// Names the key and its line.
    pub fn error(self, cause: impl std::fmt::Display) -> Error {
        Error::new(cause).within(self.key).on_line(self.line)
    }

    /// The position of one of `count` things. None if it is empty.
    pub fn index(self, count: usize) -> Result<Option<usize>> {
        let index = self.text.parse().ok().filter(|&index| index < count);
        let invalid = || self.error(format!("\"{}\" must be a number below {count}", self.text));
        (!self.text.is_empty()).then(|| index.ok_or_else(invalid)).transpose()
    }
}

/// Whether its second byte in Shift JIS is that of a backslash. OuDia escapes bytes, so it doubles that one too.
pub fn ends_in_backslash(character: char) -> bool {
    matches!(*encoding_rs::SHIFT_JIS.encode(character.encode_utf8(&mut [0; 4])).0, [_, b'\\'])
}
