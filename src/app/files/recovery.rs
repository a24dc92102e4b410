//! A copy of unsaved work, kept against a crash.
//!
//! Each window has a folder of its own, and holds a lock on a file in it. The system frees the lock
//! however the program ends, so a copy whose lock is free was left by a crash.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use eframe::egui::Context;
use jiff::Timestamp;

use crate::app::job::Job;
use crate::app::state::Document;
use crate::formats::{self, ron};
use crate::railway::Scenario;

const LOCK: &str = "lock";
const COPY: &str = "unsaved.ron";
/// Holds the path of the file that the work came from.
const ORIGINAL: &str = "original";
/// Holds the scenario's name, so that the offer need not read the whole copy.
const NAME: &str = "name";
/// The least time between two copies.
const PAUSE: Duration = Duration::from_secs(1);

pub struct Recovery {
    folder: PathBuf,
    lock: File,
    /// The revision that the copy holds, or will once the job ends.
    copied: Option<u64>,
    job: Option<Job<Result<(), formats::Error>>>,
    next_copy: Instant,
}

/// The copy of a window that crashed.
pub struct CrashCopy {
    folder: PathBuf,
    /// That of the scenario.
    pub name: String,
    pub original: Option<PathBuf>,
    pub changed: Option<Timestamp>,
    /// Keeps a second new window from offering it too.
    lock: File,
}

impl Recovery {
    pub fn new(parent: PathBuf) -> Option<Self> {
        fs::create_dir_all(&parent).ok()?;
        let folder = tempfile::Builder::new().prefix("window-").tempdir_in(parent).ok()?.keep();
        let lock = File::create(folder.join(LOCK)).ok()?;
        lock.lock().ok()?;
        Some(Self { folder, lock, copied: None, job: None, next_copy: Instant::now() })
    }

    /// Also clears away the folders of windows that crashed with nothing unsaved.
    pub fn find_crash_copy(&self) -> Option<CrashCopy> {
        let folders = fs::read_dir(self.folder.parent()?).ok()?.flatten().map(|entry| entry.path());
        folders.filter(|folder| *folder != self.folder).filter_map(CrashCopy::claim).find_map(|copy| {
            if copy.folder.join(COPY).exists() {
                return Some(copy);
            }
            copy.discard();
            None
        })
    }

    /// Makes a recovered copy this window's own, so that there is no moment without one.
    pub fn take_over(&mut self, copy: &CrashCopy) {
        self.job.take().into_iter().for_each(Job::wait);
        for name in [NAME, ORIGINAL, COPY] {
            fs::rename(copy.folder.join(name), self.folder.join(name)).ok();
        }
        self.copied = Some(u64::MAX);
    }

    /// The next document counts its revisions from the start again.
    pub fn forget_revision(&mut self) {
        self.copied = self.copied.map(|_| u64::MAX);
    }

    /// Keeps the copy current, or removes it once the work is saved. Returns why a copy failed.
    pub fn update(&mut self, ctx: &Context, document: &Document) -> Option<String> {
        if let Some(job) = &self.job {
            let result = job.poll()?;
            self.job = None;
            ctx.request_repaint();
            return result
                .map_or_else(|crash| Some(crash.to_string()), |written| written.err().map(|error| error.to_string()));
        }
        let wanted = document.is_unsaved().then(|| document.revision());
        if wanted == self.copied || document.is_in_gesture() {
            return None;
        }
        if wanted.is_none() {
            fs::remove_file(self.folder.join(COPY)).ok();
        } else if let Some(wait) = self.next_copy.checked_duration_since(Instant::now()) {
            ctx.request_repaint_after(wait);
            return None;
        } else {
            let (folder, scenario, original) =
                (self.folder.clone(), document.scenario().clone(), document.path().map(PathBuf::from));
            self.job = Some(Job::spawn(ctx, move || write_copy(&folder, &scenario, original.as_deref())));
            self.next_copy = Instant::now() + PAUSE;
        }
        self.copied = wanted;
        None
    }

    /// Brings the copy up to date, for the next start to offer.
    pub fn leave_copy(self, document: &Document) {
        self.job.into_iter().for_each(Job::wait);
        // No one is left to tell of a failure, and the copy before it is still whole.
        write_copy(&self.folder, document.scenario(), document.path()).ok();
    }

    pub fn close(self) {
        self.job.into_iter().for_each(Job::wait);
        drop(self.lock);
        fs::remove_dir_all(self.folder).ok();
    }
}

fn write_copy(folder: &Path, scenario: &Scenario, original: Option<&Path>) -> Result<(), formats::Error> {
    let original = original.and_then(|path| std::path::absolute(path).ok());
    formats::write_atomically(
        &folder.join(ORIGINAL),
        original.as_deref().and_then(Path::to_str).unwrap_or_default().as_bytes(),
    )?;
    formats::write_atomically(&folder.join(NAME), scenario.name.as_bytes())?;
    formats::write_atomically(&folder.join(COPY), ron::write(scenario).as_bytes())
}

impl CrashCopy {
    fn claim(folder: PathBuf) -> Option<Self> {
        let lock = File::options().write(true).open(folder.join(LOCK)).ok()?;
        lock.try_lock().ok()?;
        let original =
            fs::read_to_string(folder.join(ORIGINAL)).ok().filter(|path| !path.is_empty()).map(PathBuf::from);
        let name = fs::read_to_string(folder.join(NAME)).unwrap_or_default();
        let changed = fs::metadata(folder.join(COPY)).and_then(|file| file.modified()).ok();
        Some(Self { folder, name, original, changed: changed.and_then(|time| time.try_into().ok()), lock })
    }

    pub fn read(&self) -> Result<Scenario, String> {
        let path = self.folder.join(COPY);
        let text = fs::read_to_string(&path).map_err(|error| format!("{}: {error}", path.display()))?;
        ron::read(&text).map_err(|error| format!("{}: {error}", path.display()))
    }

    pub fn discard(self) {
        drop(self.lock);
        fs::remove_dir_all(self.folder).ok();
    }
}
