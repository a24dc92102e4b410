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

/// Opens the window on something that has been read, and returns when it closes.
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
        Ok(Box::new(App::new(&creation.egui_ctx, loaded, preferences.unwrap_or_default(), recovery)) as _)
    };
    eframe::run_native(NAME, options, Box::new(create)).map_err(|error| NoWindow(error.to_string()))
}
