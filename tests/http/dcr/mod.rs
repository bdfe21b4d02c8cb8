//! Dynamic Client Registration.

mod collection;
mod management;
mod modes;
mod registration;
