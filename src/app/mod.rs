//! The window.
//!
//! Each frame, the panels and views read the [`session::Session`] and ask for [`action::Action`]s,
//! which the [`Window`] then performs. Nothing that draws changes the scenario.

mod action;
mod commands;
mod dialogs;
mod files;
mod job;
mod panels;
mod perform;
mod preferences;
#[cfg(feature = "bench")]
mod probe;
mod problem_desk;
mod session;
mod steps;
mod studies;
#[cfg(test)]
mod tests;
mod theme;
mod views;
mod widgets;
mod window;

use eframe::egui::ViewportBuilder;

pub use files::{Loaded, Source};
#[cfg(feature = "bench")]
pub use probe::Probe;
use window::Window;

const NAME: &str = "Stairway";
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
        Ok(Box::new(Window::new(&creation.egui_ctx, loaded, preferences.unwrap_or_default(), recovery)) as _)
    };
    eframe::run_native(NAME, options, Box::new(create)).map_err(|error| NoWindow(error.to_string()))
}
