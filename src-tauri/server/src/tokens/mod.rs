//! The tokens that the server issues: making them, and judging them when they come back.

pub(crate) mod access;
pub(crate) mod identity;
pub(crate) mod refresh;
