//! Requests that are slightly off are taken where that is safe, and otherwise told the real cause.

mod origins;
mod parameters;
mod urls;
