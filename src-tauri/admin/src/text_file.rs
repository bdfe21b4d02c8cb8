//! Text files that a person hands over, in whichever encoding their editor chose.

use std::fmt::Display;
use std::io::{self, Read};
use std::path::Path;

use anteroom_core::text::decode_file;
use anteroom_store::{Error, ErrorCode, Result};

const LARGEST: u64 = 1024 * 1024;

pub fn unreadable(path: &Path, problem: impl Display) -> Error {
    ErrorCode::Invalid.with(format!("Cannot read {}: {problem}.", path.display()))
}

/// `-` is standard input.
pub fn read_text(path: &Path) -> Result<String> {
    let read = || {
        let source: Box<dyn Read> = if path == Path::new("-") {
            Box::new(io::stdin())
        } else {
            Box::new(std::fs::File::open(path)?)
        };
        let mut bytes = Vec::new();
        match source.take(LARGEST + 1).read_to_end(&mut bytes)? as u64 {
            ..=LARGEST => decode_file(&bytes).map_err(io::Error::other),
            _ => Err(io::Error::other("it is larger than 1 MiB")),
        }
    };
    read().map_err(|problem| unreadable(path, problem))
}
