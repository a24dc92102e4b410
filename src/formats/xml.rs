//! XML as a stream of elements, with no document type, no entities of its own and a limit on nesting.

use std::borrow::Cow;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};

use super::limits::{NESTING, at_most};
use crate::inference::{Error, Result};

/// An element's opening tag.
pub struct Element<'a> {
    tag: &'a BytesStart<'a>,
    /// The name of the element that it lies in. Empty for the root.
    pub parent: &'a str,
    /// Whether anything but its closing tag follows.
    pub has_content: bool,
    pub line: usize,
}

impl Element<'_> {
    /// Without any namespace.
    pub fn name(&self) -> &str {
        self.tag.local_name().into_inner()
    }

    /// By its name without any namespace, and without the spaces around it. Empty if it is missing.
    pub fn attribute(&self, name: &str) -> Result<String> {
        for attribute in self.tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(broken)?;
            if attribute.key.local_name().into_inner().eq_ignore_ascii_case(name) {
                let value: Cow<'_, str> = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(broken)?;
                return Ok(value.trim().into());
            }
        }
        Ok(String::new())
    }
}

/// Calls `each` for every element, in order. Errors name the line.
pub fn elements(text: &str, mut each: impl FnMut(&Element<'_>) -> Result<()>) -> Result<()> {
    let (mut reader, mut open) = (Reader::from_str(text), Vec::<String>::new());
    let (mut counted, mut line) = (0, 1);
    loop {
        let start = (reader.buffer_position() as usize).clamp(counted, text.len());
        line += text.as_bytes()[counted..start].iter().filter(|&&byte| byte == b'\n').count();
        counted = start;
        let event = reader.read_event().map_err(|error| broken(error).on_line(line))?;
        let result = match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let is_open = matches!(event, Event::Start(_));
                let rest = text.as_bytes().get(reader.buffer_position() as usize..).unwrap_or_default();
                let parent = open.last().map_or("", String::as_str);
                let result = each(&Element { tag, parent, has_content: is_open && !rest.starts_with(b"</"), line });
                open.extend(is_open.then(|| tag.local_name().into_inner().to_owned()));
                result.and_then(|()| at_most("elements within elements", open.len(), NESTING))
            }
            Event::End(_) => {
                open.pop();
                Ok(())
            }
            Event::DocType(declaration) if declaration.contains("<!ENTITY") => {
                Err(Error::new("it declares XML entities, which are never expanded"))
            }
            Event::Eof if open.is_empty() => return Ok(()),
            Event::Eof => {
                Err(Error::new(format!("<{}> is never closed; is the file cut short?", open[open.len() - 1])))
            }
            _ => Ok(()),
        };
        result.map_err(|error| error.on_line(line))?;
    }
}

pub fn broken(error: impl std::fmt::Display) -> Error {
    Error::new(format!("the XML is broken: {error}"))
}
