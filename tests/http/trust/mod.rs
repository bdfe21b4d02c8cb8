//! The promises of SECURITY.md.

mod bytes;
#[cfg(target_os = "linux")]
mod crashes;
mod damage;
mod exposure;
mod files;
mod floods;
mod forgery;
mod identity;
#[cfg(target_os = "linux")]
mod leaks;
mod limits;
mod masking;
mod races;
mod read_back;
mod routes;
mod text;
mod window_origin;

use std::fs;
use std::path::Path;

/// A link's text is part of a test's name, with spaces for underscores.
#[test]
fn every_test_that_a_promise_names_exists() {
    let read = |path| fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path));
    let page = read("SECURITY.md").unwrap();
    let links: Vec<_> =
        page.split('[').filter_map(|rest| rest.split(')').next()?.split_once("](")).collect();
    assert!(links.len() > 50);
    for (name, path) in links.into_iter().filter(|(_, path)| !path.contains(".md")) {
        let source = read(path).unwrap_or_else(|error| panic!("{path}: {error}"));
        assert!(source.replace('_', " ").contains(name), "{path} has no test '{name}'");
    }
}
