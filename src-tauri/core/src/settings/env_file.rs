//! Env files: `NAME=value` lines, with `export`, quotes and comments, and no expansion.

use super::Setting;

#[derive(Debug, Default, PartialEq)]
pub struct EnvFile {
    pub values: Vec<(Setting, String)>,
    /// Names that look like ours but are no setting, with their lines. Other programs' are skipped.
    pub unknown: Vec<(usize, String)>,
}

pub fn parse(text: &str) -> Result<EnvFile, String> {
    let mut file = EnvFile::default();
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut lines = (1..).zip(text.lines().map(str::trim));
    while let Some((number, line)) = lines.next() {
        if line.is_empty() || line.starts_with('#') {
            continue;
        }
        let (name, rest) =
            line.split_once('=').ok_or_else(|| format!("line {number} is not NAME=value"))?;
        let name = name.strip_prefix("export ").unwrap_or(name).trim().to_ascii_uppercase();
        let value = match rest.trim_start().chars().next() {
            Some(quote @ ('"' | '\'')) => {
                let mut quoted = rest.trim_start()[1..].to_owned();
                while !quoted.contains(quote) {
                    let (_, more) = lines.next().ok_or_else(|| {
                        format!("line {number} opens a quote and never closes it")
                    })?;
                    quoted = format!("{quoted} {more}");
                }
                quoted.split(quote).next().unwrap_or_default().to_owned()
            }
            _ => rest.replace('\t', " ").split(" #").next().unwrap_or_default().trim().to_owned(),
        };
        match Setting::from_word(&name) {
            Some(setting) => file.values.push((setting, value)),
            None if name.starts_with("OAUTH_") || name.starts_with("ANTEROOM_") => {
                file.unknown.push((number, name));
            }
            None => {}
        }
    }
    Ok(file)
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
        assert!(parse("A=1\nwhat").unwrap_err().starts_with("line 2 "));
        assert!(parse("A=1\n\nB=\"open\nC=2").unwrap_err().starts_with("line 3 "));
    }
}
