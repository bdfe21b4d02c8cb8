//! Faults on purpose, for testing clients. They are a layer around the handlers, which know nothing
//! of them. A fault refuses, delays or spoils an answer; none lets a request through.

pub mod after;
pub mod before;
