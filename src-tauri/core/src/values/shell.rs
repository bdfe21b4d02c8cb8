//! Quotes the arguments of the commands that Anteroom suggests, which may hold a client's input.

use crate::text;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shell {
    Posix,
    /// cmd and PowerShell, of which an operator may use either.
    Windows,
}

impl Shell {
    pub const HERE: Self = if cfg!(windows) { Self::Windows } else { Self::Posix };

    /// `None` if no quoting makes the word inert. On Windows no quoting is safe for `&`, `%`
    /// or `$`: cmd ignores single quotes, and PowerShell drops quotes on the way to a batch file.
    pub fn quote(self, word: &str) -> Option<String> {
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:".contains(c);
        match self {
            Self::Posix => Some(text::shell_word(word)),
            Self::Windows if word.is_empty() => None,
            Self::Windows if word.chars().all(is_plain) => Some(word.into()),
            Self::Windows => {
                let is_inert = word.chars().all(|c| is_plain(c) || " ?=,+@[]~#".contains(c));
                is_inert.then(|| format!("\"{word}\""))
            }
        }
    }
}
