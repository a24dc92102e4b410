//! Where the open scenario came from.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::diagram::missing_fonts;
use crate::formats::{self, Choices, Content, ImportOptions, Opened, Progress};

#[derive(Clone, Debug)]
pub enum Source {
    /// A file, a folder, or the name of a bundled scenario.
    Path(PathBuf),
    Pasted(Arc<str>),
}

/// What has been read, and how to read it again.
pub struct Loaded {
    pub source: Source,
    pub options: ImportOptions,
    pub opened: Opened,
    /// A sentence for each script that the window cannot show.
    pub missing_fonts: Vec<String>,
}

/// How the open scenario was made from a bare timetable.
#[derive(Clone)]
pub struct Import {
    pub source: Source,
    pub options: ImportOptions,
    pub assumed: Vec<String>,
    pub skipped: Vec<String>,
    pub choices: Choices,
}

impl Source {
    pub fn path(&self) -> Option<&Path> {
        if let Self::Path(path) = self { Some(path) } else { None }
    }

    pub fn name(&self) -> String {
        self.path().map_or("the clipboard".into(), |path| {
            path.file_name().unwrap_or(path.as_os_str()).to_string_lossy().into()
        })
    }

    pub fn load(self, options: ImportOptions) -> Result<Loaded, formats::Error> {
        let opened = match &self {
            Self::Path(path) => formats::open(path, &options),
            Self::Pasted(text) => formats::open_bytes(&self.name(), text.as_bytes(), &options),
        }?;
        let missing_fonts = match &opened.content {
            Content::Scenario(scenario) => missing_fonts(scenario),
            _ => Vec::new(),
        };
        let options = ImportOptions { progress: Progress::default(), ..options };
        Ok(Loaded { source: self, options, opened, missing_fonts })
    }
}
