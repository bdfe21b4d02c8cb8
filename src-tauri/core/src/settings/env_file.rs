//! Env files: `NAME=value` lines, with `export`, quotes and comments, and no expansion.

use std::collections::BTreeMap;

use super::{Layers, Setting, Settings, Source};
use crate::text::diagnose;

#[derive(Debug, Default, PartialEq)]
pub struct EnvFile {
    pub values: Vec<(Setting, String)>,
    /// Names that look like ours but are no setting, with their lines. Other programs' are skipped.
    pub unknown: Vec<(usize, String)>,
}

pub fn parse(text: &str) -> Result<EnvFile, String> {
    parse_with(text, &[]).map(|(file, _)| file)
}

/// Also returns the values of `others`, which are ours and yet no settings.
pub fn parse_with(
    text: &str,
    others: &[&str],
) -> Result<(EnvFile, BTreeMap<String, String>), String> {
    let (mut file, mut other_values) = (EnvFile::default(), BTreeMap::new());
    // Joining two files leaves a byte-order mark in the middle.
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{FEFF}', "");
    let mut lines = text.lines().map(str::trim).zip(1..);
    let unreadable = |number| match diagnose::in_line(&text, number) {
        Some(cause) => format!("line {number} is not NAME=value: {cause}"),
        None => format!("line {number} is not NAME=value"),
    };
    while let Some((line, number)) = lines.next() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let (left, rest) = line.split_once('=').map_or((line, None), |(a, b)| (a, Some(b)));
        let name = match left.split_whitespace().collect::<Vec<_>>()[..] {
            [name] | ["export" | "set" | "SET", name] => name.to_ascii_uppercase(),
            _ => return Err(unreadable(number)),
        };
        let is_ours = name.starts_with("OAUTH_") || name.starts_with("ANTEROOM_");
        let value = match rest {
            Some(rest) => value(rest, lines.by_ref().map(|(line, _)| line))
                .ok_or_else(|| format!("line {number} opens a quote and never closes it"))?,
            // Docker passes a variable through by naming it alone.
            None if !is_ours && name.chars().all(|c| c.is_alphanumeric() || c == '_') => continue,
            None => return Err(unreadable(number)),
        };
        match Setting::from_word(&name) {
            Some(setting) => {
                check(setting, &value).map_err(|problem| format!("on line {number}, {problem}"))?;
                file.values.push((setting, value));
            }
            None if others.contains(&name.as_str()) => drop(other_values.insert(name, value)),
            None if is_ours => file.unknown.push((number, name)),
            None => {}
        }
    }
    Ok((file, other_values))
}

fn check(setting: Setting, value: &str) -> Result<(), String> {
    let mut alone = Layers::default();
    alone.set(Source::Environment, setting, value);
    let Err(bad) = Settings::read(&alone) else { return Ok(()) };
    Err(format!("{setting} cannot be '{}': {}", bad.value, bad.problem))
}

fn closing_quote(opening: char) -> Option<char> {
    match opening {
        '"' | '\'' => Some(opening),
        '“' => Some('”'),
        '‘' => Some('’'),
        _ => None,
    }
}

/// Reads what follows the `=`. A quote may span `more` lines. `None` means it is never closed.
fn value<'a>(rest: &'a str, mut more: impl Iterator<Item = &'a str>) -> Option<String> {
    if !rest.trim_start().starts_with(|c| closing_quote(c).is_some()) {
        return Some(rest.replace('\t', " ").split(" #").next()?.trim().into());
    }
    let mut value = String::new();
    let mut awaited = None;
    let mut chars = rest.chars().peekable();
    loop {
        match (chars.next(), awaited) {
            (None | Some('#'), None) => return Some(value.trim().into()),
            (None, Some(_)) => {
                value.push(' ');
                chars = more.next()?.chars().peekable();
            }
            (Some('\\'), Some('"')) => value.push(chars.next_if_eq(&'"').unwrap_or('\\')),
            (Some(c), Some(closing)) if c == closing => awaited = None,
            (Some(c), None) if closing_quote(c).is_some() => awaited = closing_quote(c),
            (Some(c), _) => value.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_the_common_dialects() {
        let text = "# policy\r\nexport OAUTH_DCR_MODE = review # for now\r\nOTHER='a\nb'\n\
            oauth_dcr_allowed_scopes=\"a #b\"\nOAUTH_CIMD_ALLOWED_SCOPES=a b\nOAUTH_DCR_MOOD=x\n";
        let file = parse(text).unwrap();
        let values: Vec<_> = file.values.iter().map(|(name, value)| (*name, &**value)).collect();
        assert_eq!(
            values,
            [
                (Setting::DcrMode, "review"),
                (Setting::DcrAllowedScopes, "a #b"),
                (Setting::CimdAllowedScopes, "a b")
            ]
        );
        assert_eq!(file.unknown, [(7, "OAUTH_DCR_MOOD".into())]);
    }

    #[test]
    fn a_broken_line_is_named() {
        assert!(parse("A=1\nwhat now").unwrap_err().starts_with("line 2 "));
        assert!(parse("A=1\n\nB=\"open\nC=2").unwrap_err().starts_with("line 3 "));
    }
}
