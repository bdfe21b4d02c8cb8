//! Imports point one way: between the crates, and between the top-level modules of each.

#![allow(clippy::unwrap_used)]

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use proc_macro2::{TokenStream, TokenTree};

/// Each crate, with the others that it may depend on.
const CRATES: [(&str, &[&str]); 7] = [
    ("core", &[]),
    ("store", &["core"]),
    ("engine", &["core", "store"]),
    ("endpoints", &["core", "store", "engine"]),
    ("admin", &["core", "store", "engine"]),
    ("lab", &["core", "store", "engine", "admin"]),
    ("server", &["core", "store", "engine", "endpoints", "admin", "lab"]),
];

/// These names at a crate's root lead to none of its modules: a macro, and other crates' types.
const HARMLESS_AT_ROOT: [&str; 2] = ["words", "types"];

type Imports = BTreeMap<String, BTreeSet<String>>;

fn folder_of(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("src-tauri").join(name)
}

/// Adds the names that `code` takes from its crate's root, which is `depth` modules above it.
fn names_at_root(code: TokenStream, depth: usize, names: &mut BTreeSet<String>) {
    let tokens: Vec<_> = code.into_iter().collect();
    let is = |index: usize, word: &str| tokens.get(index).is_some_and(|it| it.to_string() == word);
    for (index, token) in tokens.iter().enumerate() {
        if let TokenTree::Group(group) = token {
            let is_module = index >= 2 && is(index - 2, "mod");
            names_at_root(group.stream(), depth + usize::from(is_module), names);
            continue;
        }
        // Each step of a path is three tokens: a name and two colons.
        let steps = if is(index, "crate") { 1 } else { depth };
        let reaches_root =
            is(index, "crate") || (0..depth).all(|step| is(index + 3 * step, "super"));
        if !reaches_root || !is(index + 3 * steps - 1, ":") {
            continue;
        }
        match &tokens[index + 3 * steps] {
            TokenTree::Group(list) => {
                let items: Vec<_> = list.stream().into_iter().map(|it| it.to_string()).collect();
                names.extend(items.split(|it| it == ",").filter_map(|item| item.first().cloned()));
            }
            name => drop(names.insert(name.to_string())),
        }
    }
}

fn names_in(path: &Path, depth: usize, names: &mut BTreeSet<String>) {
    if path.is_file() {
        return names_at_root(fs::read_to_string(path).unwrap().parse().unwrap(), depth, names);
    }
    for entry in path.read_dir().unwrap() {
        let path = entry.unwrap().path();
        names_in(&path, depth + usize::from(!path.ends_with("mod.rs")), names);
    }
}

fn imports_of(name: &str) -> Imports {
    let mut imports = Imports::new();
    for entry in folder_of(name).join("src").read_dir().unwrap() {
        let path = entry.unwrap().path();
        let module = path.file_stem().unwrap().to_str().unwrap().to_owned();
        if module != "lib" {
            let mut names = BTreeSet::new();
            names_in(&path, 1, &mut names);
            names.retain(|name| *name != module && !HARMLESS_AT_ROOT.contains(&&**name));
            imports.insert(module, names);
        }
    }
    imports
}

/// What remains once every module that imports nothing, or only such modules, is taken away.
fn without_layers(mut imports: Imports) -> Imports {
    while let Some((lowest, _)) = imports.iter().find(|(_, names)| names.is_empty()) {
        let lowest = lowest.clone();
        imports.remove(&lowest);
        for names in imports.values_mut() {
            names.remove(&lowest);
        }
    }
    imports
}

#[test]
fn a_crate_depends_only_on_those_below_it() {
    for (name, below) in CRATES {
        let manifest = fs::read_to_string(folder_of(name).join("Cargo.toml")).unwrap();
        for (other, _) in
            CRATES.iter().filter(|(other, _)| *other != name && !below.contains(other))
        {
            assert!(!manifest.contains(&format!("anteroom-{other}")), "{name} depends on {other}");
        }
    }
}

#[test]
fn the_modules_of_a_crate_form_no_circle() {
    for (name, _) in CRATES {
        let remaining = without_layers(imports_of(name));
        assert!(
            remaining.is_empty(),
            "{name} has a circle, or imports through its root: {remaining:#?}"
        );
    }
}

#[test]
fn a_circle_is_found_however_its_paths_are_written() {
    for (code, depth) in [
        ("use crate::b::B;", 1),
        ("use crate::{b::{B, C}};", 1),
        ("fn f() { m!(super::super::b::f()) }", 2),
        ("mod inner { use super::super::b; }", 1),
    ] {
        let mut names = BTreeSet::new();
        names_at_root(code.parse().unwrap(), depth, &mut names);
        let imports = |of_b: &[String]| {
            Imports::from([
                ("a".into(), names.clone()),
                ("b".into(), of_b.iter().cloned().collect()),
            ])
        };
        assert_eq!(without_layers(imports(&[])).len(), 0, "{code}");
        assert_eq!(without_layers(imports(&["a".into()])).len(), 2, "{code}");
    }
}
