#![no_main]

// These are private to their crates.
#[path = "../../src-tauri/lab/src/probe/form.rs"]
mod form;
#[path = "../../src-tauri/endpoints/src/mcp/gateway/opening.rs"]
mod opening;
#[path = "../../src-tauri/endpoints/src/http/path.rs"]
mod path;

use opening::Opening;

/// How a stream is cut into chunks changes nothing, and only an endpoint is ever replaced.
fn stream(bytes: &[u8]) {
    let passed = |size, url: Option<&str>| {
        let mut opening = Opening::new();
        let pass = |chunk| opening.pass(chunk, |_| url.map(Into::into));
        (bytes.chunks(size).flat_map(pass).collect::<Vec<_>>(), opening.is_over())
    };
    assert_eq!(passed(61, Some("/ticket")), passed(usize::MAX, Some("/ticket")));
    let (unchanged, is_over) = passed(usize::MAX, None);
    assert!(if is_over { bytes == unchanged } else { bytes.starts_with(&unchanged) });
}

// An event stream, a consent page and a request's path.
libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    stream(bytes);
    let text = String::from_utf8_lossy(bytes);
    let _must_not_panic = form::Form::approving(&text);
    let plain = path::plain(&text);
    // A browser may be sent there, and would take two slashes for another host.
    assert!(plain.starts_with('/') && !plain.contains("//"), "{plain}");
    let _must_not_panic = path::meant(&plain);
});
