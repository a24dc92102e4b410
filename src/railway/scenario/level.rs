//! The two choices that decide what a plan has to keep.

/// How finely trains are kept apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Level {
    /// By blocks and signals.
    #[default]
    Block,
    /// By whole tracks and a planning headway.
    Section,
}

/// Whether a method may move trains to other tracks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Routes {
    /// It may use any track that suits the train.
    #[default]
    Free,
    /// It keeps the planned tracks, unless one is closed for good.
    Fixed,
}

impl std::fmt::Display for Routes {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(if *self == Self::Free { "free" } else { "fixed" })
    }
}
