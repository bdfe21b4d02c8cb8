//! The code that a device shows and its user types (RFC 8628 §6.1).

use std::fmt;

use serde::{Deserialize, Serialize};

/// Consonants, which spell no word and pass for no digit. Eight of them hold 34 bits.
const LETTERS: &[u8; 20] = b"BCDFGHJKLMNPQRSTVWXZ";
const LENGTH: usize = 8;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct UserCode(String);

impl UserCode {
    pub fn from_random(mut random: u128) -> Self {
        let next = |_| {
            let letter = LETTERS[(random % 20) as usize];
            random /= 20;
            char::from(letter)
        };
        Self((0..LENGTH).map(next).collect())
    }

    /// Case, dashes and spaces do not count.
    pub fn parse(typed: &str) -> Option<Self> {
        let code = typed.replace(|c: char| !c.is_alphanumeric(), "").to_ascii_uppercase();
        let is_code = code.len() == LENGTH && code.bytes().all(|it| LETTERS.contains(&it));
        is_code.then_some(Self(code))
    }
}

impl fmt::Display for UserCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (first, second) = self.0.split_at(LENGTH / 2);
        write!(f, "{first}-{second}")
    }
}
