//! What every command returns.

/// What a command found. Bad input is an error instead.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Answer {
    Yes,
    No,
}

pub type Result<T = Answer> = std::result::Result<T, Box<dyn std::error::Error>>;

impl From<bool> for Answer {
    fn from(yes: bool) -> Self {
        if yes { Self::Yes } else { Self::No }
    }
}
