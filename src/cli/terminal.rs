//! Results go to standard output, and everything else to standard error.

use std::fmt::Display;
use std::io::{self, Write};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// The Windows package's `stairway.exe` has no console of its own, so it prints to that of whoever started it.
pub fn attach() {
    // This fails where there is a console already, or none to attach to.
    #[cfg(windows)]
    winsafe::AttachConsole(winsafe::PidParent::Parent).ok();
}

/// Whether the program was started from an icon, so that nobody reads what it prints.
#[cfg(feature = "gui")]
pub fn is_missing() -> bool {
    #[cfg(windows)]
    return std::os::windows::io::AsRawHandle::as_raw_handle(&io::stderr()).is_null();
    // The desktop entry sets it.
    #[cfg(not(windows))]
    std::env::var_os("STAIRWAY_FROM_DESKTOP").is_some()
}

/// A reader that has seen enough, such as `head`, is no error.
pub fn print(text: impl Display) -> io::Result<()> {
    writeln!(io::stdout().lock(), "{text}")
        .or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

pub fn warn(text: impl Display) {
    // With standard error gone, there is nowhere left to say so.
    writeln!(io::stderr().lock(), "{text}").ok();
}

/// `45s`, `10m` or `1h2m30s`.
pub fn duration(length: Duration) -> String {
    crate::api::clock::format_duration(length.as_secs().cast_signed())
}

/// Shown only on a terminal, and gone when dropped. With no length, it is a spinner.
pub fn progress(length: Option<u64>) -> ProgressBar {
    let template = if length.is_some() { "{bar:30} {percent:>3}% {msg}" } else { "{spinner} {elapsed} {msg}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = length
        .map_or_else(ProgressBar::new_spinner, ProgressBar::new)
        .with_style(style)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(200));
    }
    bar
}

/// Columns as wide as their widest cell: the first `text_columns` to the left, the rest to the right.
pub fn table(rows: &[Vec<String>], text_columns: usize) -> String {
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..rows.first().map_or(0, Vec::len)).map(width).collect();
    let cell = |(column, (text, &width)): (usize, (&String, &usize))| {
        if column < text_columns { format!("{text:width$}") } else { format!("{text:>width$}") }
    };
    let line = |row: &Vec<String>| {
        row.iter().zip(&widths).enumerate().map(cell).collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}
