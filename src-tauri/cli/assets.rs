//! The built console. A release build holds it; a debug build reads it from the source tree.

use std::borrow::Cow;

#[derive(rust_embed::Embed)]
#[folder = "ui/dist"]
struct Console;

pub fn get(path: &str) -> Option<Cow<'static, [u8]>> {
    Console::get(path).map(|file| file.data)
}
