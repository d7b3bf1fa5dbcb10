//! Why a computation ended without an answer.

/// The result of every fallible call in this crate.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a computation ended without an answer.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum Error {
    /// The request cannot be honoured. The text is written for the user.
    #[error("{0}")]
    Input(String),
    /// The caller asked for the work to stop.
    #[error("interrupted")]
    Interrupted,
    /// The time limit passed. Methods that take a limit catch this.
    #[error("the time limit passed")]
    OutOfTime,
    /// The number type cannot hold the answer. The work is repeated with a wider one.
    #[error("a distance does not fit the number type")]
    TooNarrow,
}

/// Returns early with an [`Error::Input`].
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::error::Error::Input(format!($($text)*)))
    };
}
pub(crate) use refuse;
