//! What an import tells the user.

/// Whole sentences.
#[derive(Clone, Debug, Default)]
pub struct Notes {
    pub assumed: Vec<String>,
    pub skipped: Vec<String>,
}

impl Notes {
    /// Notes what was assumed, with the first few that it concerns by name.
    pub fn assume(&mut self, what: &str, names: &[impl AsRef<str>]) {
        if !names.is_empty() {
            self.assumed.push(format!("{what}: {}.", some_of(names)));
        }
    }

    /// Notes how many of something were left out.
    pub fn skip_count(&mut self, what: &str, count: usize) {
        if count > 0 {
            self.skipped.push(format!("{what}: {count}."));
        }
    }

    /// Notes what was left out and why, with the first few by name.
    pub fn skip(&mut self, what: &str, names: &[impl AsRef<str>]) {
        if !names.is_empty() {
            self.skipped.push(format!("{what}: {}.", some_of(names)));
        }
    }
}

/// `A, B, C and 12 more`.
pub fn some_of(names: &[impl AsRef<str>]) -> String {
    const NAMED: usize = 4;
    let named = names.iter().take(NAMED).map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    if names.len() > NAMED { format!("{named} and {} more", names.len() - NAMED) } else { named }
}
