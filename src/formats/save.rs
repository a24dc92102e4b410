//! Writing files, so that a failure never costs the old one.

use std::fs;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use super::registry;
use crate::inference::{Error, Result};
use crate::railway::{Edit, NamedPlan, Scenario, Schedule};

/// Writes the format that the extension names.
pub fn save(scenario: &Scenario, path: &Path) -> Result<()> {
    write(scenario, None, path)
}

/// As [`save`], but a timetable format has the plan's times and tracks in place of the timetable's.
pub fn save_plan(scenario: &Scenario, plan: &Schedule, path: &Path) -> Result<()> {
    write(scenario, Some(plan), path)
}

/// As [`save_plan`], and a `.ron` keeps the plan, in place of any of the same name.
pub fn save_with_plan(scenario: &Scenario, plan: NamedPlan, path: &Path) -> Result<()> {
    let plan = Arc::new(plan);
    let kept = scenario.edited(&Edit::KeepPlan(plan.clone())).map_err(Error::new)?;
    save_plan(&kept.scenario, &plan.schedule, path)
}

fn write(scenario: &Scenario, plan: Option<&Schedule>, path: &Path) -> Result<()> {
    let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
    let bytes = match registry::writers().find(|writer| writer.extension == extension) {
        Some(writer) => (writer.write)(scenario, plan),
        None => {
            let known: Vec<_> = registry::writers().map(|writer| format!(".{}", writer.extension)).collect();
            Err(Error::new(format!("a scenario is saved as one of {}", known.join(", "))))
        }
    };
    write_atomically(path, &bytes.map_err(|error| error.within(path.display()))?)
}

/// Leaves either the old file or the whole new one, whatever happens meanwhile.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    replace(path, bytes).map_err(|error| Error::new(format!("it cannot be written: {error}")).within(path.display()))
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link keeps pointing at the file that it names.
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.into());
    let old = fs::metadata(&path).ok();
    match &old {
        Some(old) if !old.is_file() => return fs::write(path, bytes),
        Some(old) if old.permissions().readonly() => return Err(io::ErrorKind::PermissionDenied.into()),
        _ => {}
    }
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    // Created like any other file, since a temporary one would be for its owner's eyes only.
    let mut file = tempfile::Builder::new().prefix(".stairway-").make_in(folder, |path| fs::File::create_new(path))?;
    if let Some(old) = old {
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(bytes)?;
    file.as_file().sync_all()?;
    file.persist(path)?;
    Ok(())
}
