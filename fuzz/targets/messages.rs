#![no_main]

use anteroom_core::cimd::{diff, document, pin};
use anteroom_core::explain::Checks;
use anteroom_core::json::{self, printable};
use anteroom_core::mcp::{called_tools, outline, unambiguous};
use anteroom_fuzz::{POLICY, assert_harmless};

/// A gateway reads only an outline, and has to find in it the tools that its server will run.
fn message(bytes: &[u8], checks: &mut Checks) {
    let (outline, whole) = (checks.collect(outline(bytes)), checks.collect(unambiguous(bytes)));
    let Some(whole) = whole else { return };
    if let Some(outline) = outline {
        assert_eq!(called_tools(&outline), called_tools(&whole));
    }
    for written in [whole.to_string(), printable(&whole), json::ascii(&whole)] {
        assert_eq!(unambiguous(written.as_bytes()).unwrap(), whole);
    }
}

/// Once a version is held to its pin, nothing is left to hold.
fn versions(approved: &[u8], latest: &[u8]) {
    let _must_not_panic = diff::between(approved, latest);
    let judge = |bytes| document::judge_unpublished(bytes, &POLICY, &mut Checks::default());
    let (Ok(approved), Ok(mut latest)) = (judge(approved), judge(latest)) else { return };
    assert_eq!(pin::hold(&mut approved.clone(), &approved.metadata, &POLICY.settings), []);
    pin::hold(&mut latest, &approved.metadata, &POLICY.settings);
    assert_eq!(pin::hold(&mut latest, &approved.metadata, &POLICY.settings), []);
}

// An MCP message, or two versions of a document with a NUL between them.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut checks = Checks::default();
    match bytes.iter().position(|&byte| byte == 0) {
        Some(at) => versions(&bytes[..at], &bytes[at + 1..]),
        None => message(bytes, &mut checks),
    }
    assert_harmless(&checks);
});
