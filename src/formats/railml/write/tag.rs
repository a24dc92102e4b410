//! An element to write, with its attributes and all that lies in it.

use std::fmt::Display;
use std::io;

use quick_xml::events::{BytesStart, BytesText, Event};

pub struct Tag {
    start: BytesStart<'static>,
    text: String,
    children: Vec<Self>,
}

/// XML has no way to write most control characters.
fn printable(text: &str) -> String {
    text.replace(
        |own: char| (own < ' ' && !matches!(own, '\t' | '\n' | '\r')) || matches!(own, '\u{fffe}' | '\u{ffff}'),
        "\u{fffd}",
    )
}

impl Tag {
    pub fn new(name: &'static str) -> Self {
        Self { start: BytesStart::new(name), text: String::new(), children: Vec::new() }
    }

    /// One that starts with its `id`.
    pub fn with_id(name: &'static str, id: impl Display) -> Self {
        Self::new(name).set("id", id)
    }

    pub fn with_text(name: &'static str, text: &str) -> Self {
        Self { text: printable(text), ..Self::new(name) }
    }

    pub fn set(mut self, name: &str, value: impl Display) -> Self {
        self.start.push_attribute((name, printable(&value.to_string()).as_str()));
        self
    }

    pub fn maybe(self, name: &str, value: Option<impl Display>) -> Self {
        value.into_iter().fold(self, |tag, value| tag.set(name, value))
    }

    pub fn child(self, child: Self) -> Self {
        self.children([child])
    }

    pub fn children(mut self, children: impl IntoIterator<Item = Self>) -> Self {
        self.children.extend(children);
        self
    }

    /// Adds an element around some others, unless there are none: the schema forbids an empty list.
    pub fn list(self, name: &'static str, items: impl IntoIterator<Item = Self>) -> Self {
        self.unless_empty(Self::new(name).children(items))
    }

    pub fn unless_empty(self, child: Self) -> Self {
        if child.has_children() { self.child(child) } else { self }
    }

    pub fn has_children(&self) -> bool {
        !self.children.is_empty()
    }

    pub fn write(&self, writer: &mut quick_xml::Writer<Vec<u8>>) -> io::Result<()> {
        if self.children.is_empty() && self.text.is_empty() {
            return writer.write_event(Event::Empty(self.start.borrow()));
        }
        writer.write_event(Event::Start(self.start.borrow()))?;
        if !self.text.is_empty() {
            writer.write_event(Event::Text(BytesText::new(&self.text)))?;
        }
        self.children.iter().try_for_each(|child| child.write(writer))?;
        writer.write_event(Event::End(self.start.to_end()))
    }
}
