//! The window.
//!
//! Each frame, the panels, views and dialogs read the [`state`] through a [`context::Cx`], and return
//! [`context::Action`]s, which the [`window`] then performs. Nothing that draws changes the state.
//!
//! Each part uses only those before it: `job`, `theme`, `state`, `files`, `context`, `widgets`, `dialogs`,
//! `studies`, `commands`, `panels`, `views`, `window`.

mod commands;
mod context;
mod dialogs;
mod files;
mod job;
mod panels;
mod state;
mod studies;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;

use eframe::egui::ViewportBuilder;

pub use state::{Loaded, Source};
#[cfg(feature = "bench")]
pub use window::Probe;
use window::{App, NAME};

const APP_ID: &str = "stairway";

#[derive(Debug, thiserror::Error)]
#[error(
    "the window cannot open: {0}\nIt needs a desktop with OpenGL. Without one, use the commands, such as \
     `stairway draw london-bridge -o diagram.pdf`; `stairway --help` lists them."
)]
pub struct NoWindow(String);

const NO_OPEN_GL: &str = "Stairway's window needs OpenGL 2.0 or later, which this desktop does not offer. That is common \
    over a remote desktop, and in a virtual machine.\n\nInstall the graphics driver, or Mesa, which draws without one: on \
    Windows, put Mesa's opengl32.dll and the libraries that come with it beside Stairway; on Debian or Ubuntu, install \
    libgl1 and libgl1-mesa-dri.\n\nThe commands work without it: see \"stairway --help\".";

/// Opens the window on something that has been read, and returns when it closes. The start screen lies over that if the
/// program was given no argument.
pub fn run(loaded: Loaded) -> Result<(), NoWindow> {
    let viewport = ViewportBuilder::default()
        .with_app_id(APP_ID)
        .with_inner_size([1280.0, 720.0])
        .with_min_inner_size([900.0, 540.0]);
    let options =
        eframe::NativeOptions { viewport: viewport.with_icon(theme::icon().unwrap_or_default()), ..Default::default() };
    let create = |creation: &eframe::CreationContext<'_>| {
        let preferences = creation.storage.and_then(|storage| eframe::get_value(storage, eframe::APP_KEY));
        let recovery = eframe::storage_dir(APP_ID).map(|folder| folder.join("recovery"));
        let mut window = App::new(&creation.egui_ctx, loaded, preferences.unwrap_or_default(), recovery);
        if std::env::args_os().len() == 1 {
            window.offer_start();
        }
        Ok(Box::new(window) as _)
    };
    eframe::run_native(NAME, options, Box::new(create))
        .inspect_err(explain)
        .map_err(|error| NoWindow(error.to_string()))
}

/// Whoever starts the program from an icon has no terminal in which to read the error.
fn explain(error: &eframe::Error) {
    if matches!(error, eframe::Error::Glutin(_) | eframe::Error::NoGlutinConfigs(..) | eframe::Error::OpenGL(_)) {
        show_error(NO_OPEN_GL);
    }
}

/// Says, in a dialog of the system's own, why there will be no window.
pub fn show_error(text: &str) {
    rfd::MessageDialog::new().set_level(rfd::MessageLevel::Error).set_title(NAME).set_description(text).show();
}
