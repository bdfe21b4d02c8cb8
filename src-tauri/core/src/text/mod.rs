//! Text from outside: files as editors save them, and strings that must stay harmless.

pub(crate) mod diagnose;
pub(crate) mod json;
mod words;

// A crate that uses `words!` need not depend on it.
#[doc(hidden)]
pub use schemars;

use std::fmt::Display;

use url::Url;

/// Decodes UTF-8, or UTF-16 with or without a byte-order mark.
pub fn decode_file(bytes: &[u8]) -> Result<String, String> {
    match bytes {
        [0xEF, 0xBB, 0xBF, rest @ ..] => utf8(rest),
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        [1..=0x7F, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0, 1..=0x7F, ..] => utf16(bytes, u16::from_be_bytes),
        _ => utf8(bytes),
    }
}

/// As [`decode_file`], for certificates and keys.
pub fn decode_pem(bytes: &[u8]) -> Result<String, String> {
    const DER_SEQUENCE: u8 = 0x30;
    decode_file(bytes).map_err(|problem| match bytes {
        [DER_SEQUENCE, ..] => "it is DER or PKCS #12; convert it to PEM with openssl".into(),
        _ => problem,
    })
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    str::from_utf8(bytes).map(str::to_owned).map_err(|error| {
        let line = 1 + bytes[..error.valid_up_to()].iter().filter(|&&b| b == b'\n').count();
        format!("line {line} is not UTF-8; save the file as UTF-8")
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, odd) = bytes.as_chunks();
    let units: Vec<u16> = pairs.iter().copied().map(unit).collect();
    let text = String::from_utf16(&units).ok().filter(|_| odd.is_empty());
    text.ok_or_else(|| "it begins as UTF-16 but is damaged; save the file as UTF-8".into())
}

/// Characters that steer a terminal, reorder text or hide in it.
pub(crate) fn is_deceptive(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{061C}' | '\u{200B}' | '\u{200E}' | '\u{200F}' | '\u{FEFF}')
        || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2060}'..='\u{206F}')
        || matches!(c, '\u{FFF9}'..='\u{FFFB}' | '\u{E0000}'..='\u{E007F}')
}

/// One line in which deceptive characters show as escapes.
pub fn visible(text: &str) -> String {
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_deceptive(c) { shown.extend(c.escape_default()) } else { shown.push(c) }
    }
    shown
}

/// A name for display: one line, trimmed, without deceptive characters.
pub fn label(text: &str) -> String {
    let words = text.split_whitespace().map(|word| word.replace(is_deceptive, ""));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

/// An international URL in its ASCII form, so that a look-alike host shows as punycode. Any other
/// text stays as it is, since parsing would make unequal URLs equal.
pub fn ascii_url(text: &str) -> String {
    if !text.is_ascii()
        && let Ok(url) = Url::parse(text)
        && (url.as_str().contains("xn--") || url.as_str().contains('%'))
    {
        return url.into();
    }
    text.into()
}

/// Whether a URL's path has a `.` or `..` segment, percent-encoded or not.
pub(crate) fn has_dot_segment(path: &str) -> bool {
    let decoded = path.to_ascii_lowercase().replace("%2e", ".");
    decoded.split('/').any(|segment| matches!(segment, "." | ".."))
}

pub fn clip(text: &str, most_chars: usize) -> String {
    match text.char_indices().nth(most_chars) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}

/// Like [`clip`], but counts bytes, for text that is stored.
pub fn clip_bytes(text: &str, most: usize) -> String {
    if text.len() <= most {
        return text.to_owned();
    }
    format!("{}...", &text[..text.floor_char_boundary(most)])
}

/// Applies [`visible`], and clips the result, which the escapes may have lengthened.
pub fn excerpt(text: &str, most_bytes: usize) -> String {
    clip_bytes(&visible(&clip_bytes(text, most_bytes)), most_bytes)
}

pub fn join(items: impl IntoIterator<Item = impl Display>, separator: &str) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(separator)
}

pub(crate) const QUOTES: [char; 2] = ['"', '\''];

/// The items of a list written with commas or spaces.
pub fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(|c: char| c == ',' || c.is_whitespace()).filter(|item| !item.is_empty())
}

/// ASCII letters, digits and `others`, beginning with a letter or digit.
pub fn is_identifier(text: &str, others: &str, longest: usize) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphanumeric())
        && text.len() <= longest
        && text.chars().all(|c| c.is_ascii_alphanumeric() || others.contains(c))
}

/// Quotes a word for a POSIX shell, since suggested commands may hold a client's input.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:@%+=,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word.to_owned()
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}

/// Whether a person means `word` by `text`. A URN also goes by its last part.
pub fn names_word(text: &str, word: &str) -> bool {
    let text = text.trim();
    let is_last_part = |(_, last): (&str, &str)| {
        last.replace('_', "-").eq_ignore_ascii_case(&text.replace('_', "-"))
    };
    word.eq_ignore_ascii_case(text) || word.rsplit_once(':').is_some_and(is_last_part)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn files_decode_the_same_in_every_unicode_encoding() {
        let text = "{\"name\": \"Zoë\"}\r\n";
        let le: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let be: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        for bytes in [
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE", &le[..]].concat(),
            [b"\xFE\xFF", &be[..]].concat(),
            le,
            be,
        ] {
            assert_eq!(decode_file(&bytes).unwrap(), text);
        }
    }

    #[test]
    fn a_legacy_code_page_is_refused_with_its_line() {
        assert!(decode_file(b"a\nZo\xEB").unwrap_err().starts_with("line 2 "));
    }

    #[test]
    fn deceptive_characters_are_shown_or_removed() {
        assert_eq!(visible("a\u{1b}[2J\u{202E}b\n"), r"a\u{1b}[2J\u{202e}b\n");
        assert_eq!(label(" Good\u{202E}\n  app \u{200B}"), "Good app");
    }

    #[test]
    fn shell_words_cannot_break_out() {
        assert_eq!(shell_word("mcp:read"), "mcp:read");
        assert_eq!(shell_word("$(x)';y"), r"'$(x)'\'';y'");
    }
}
