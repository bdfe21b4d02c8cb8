//! The promises of SECURITY.md.

#[cfg(target_os = "linux")]
mod crashes;
mod damage;
mod exposure;
mod files;
mod floods;
mod forgery;
#[cfg(target_os = "linux")]
mod leaks;
mod limits;
mod races;
mod routes;
mod text;
