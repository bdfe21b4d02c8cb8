//! The user's part: who they are, and what they allow.

mod consent;
mod users;
