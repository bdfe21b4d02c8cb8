//! A config file as it lies on disk: its paths, its variables, and mistakes named by its lines.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anteroom_core::config::{Config, Document, Entry, Mistake};
use anteroom_core::settings::{Layers, Source};
use anteroom_core::text;
use anteroom_store::{Error, ErrorCode, Result};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use crate::text_file::read_text;

#[derive(Clone, Default, Serialize, Deserialize, JsonSchema, TS)]
#[serde(deny_unknown_fields)]
pub struct ConfigFile {
    pub text: String,
    /// Absolute. It is named in mistakes, and the paths in the file are relative to it.
    #[ts(optional)]
    pub path: Option<String>,
    /// The values of the variables that the file names for secrets.
    #[ts(optional)]
    pub environment: Option<BTreeMap<String, String>>,
}

impl ConfigFile {
    /// Takes along the variables that it names, since the server may be another process.
    pub fn read(path: &Path) -> Result<Self> {
        let text = read_text(path)?;
        let config = Config::parse(&text).unwrap_or_default();
        let value = |name: &String| Some((name.clone(), std::env::var(name).ok()?));
        let path = std::path::absolute(path).unwrap_or(path.into());
        Ok(Self {
            environment: Some(config.variables().filter_map(value).collect()),
            path: Some(path.display().to_string()),
            text,
        })
    }

    /// Adds its settings as a layer, for a server that runs with this file.
    #[doc(hidden)]
    pub fn add_settings(&self, layers: &mut Layers) -> Result<()> {
        for Entry { value: (setting, value), .. } in self.load()?.settings {
            layers.set(Source::Config, setting, value);
        }
        Ok(())
    }

    /// The config, with its paths made absolute and its documents read.
    pub(crate) fn load(&self) -> Result<Config> {
        let mut config = Config::parse(&self.text).map_err(|mistakes| self.refuse(mistakes))?;
        let mut mistakes = Vec::new();
        for Entry { value: (setting, value), place } in &mut config.settings {
            if setting.is_path() && !value.is_empty() {
                match self.beside(value).and_then(|path| read_text(&path).map(|_| path)) {
                    Ok(path) => *value = path.display().to_string(),
                    Err(error) => mistakes.push(place.mistake("", error)),
                }
            }
        }
        for Entry { value: document, place } in config.documents.iter_mut().chain(&mut config.pins)
        {
            if let Document::File(path) = document {
                match self.beside(path).and_then(|path| read_text(&path)) {
                    Ok(text) => *document = Document::Json(text),
                    Err(error) => mistakes.push(place.mistake("file", error)),
                }
            }
        }
        if mistakes.is_empty() { Ok(config) } else { Err(self.refuse(mistakes)) }
    }

    fn beside(&self, path: &str) -> Result<PathBuf> {
        match self.path.as_deref().map(Path::new).and_then(Path::parent) {
            Some(folder) => Ok(folder.join(path)),
            None if Path::new(path).is_absolute() => Ok(path.into()),
            None => Err(ErrorCode::Invalid.with(format!(
                "'{path}' is relative, and this text is in no folder. Give the whole path."
            ))),
        }
    }

    pub(crate) fn secret(&self, variable: &str) -> Result<String> {
        let value = self.environment.as_ref().and_then(|variables| variables.get(variable));
        value.filter(|value| !value.is_empty()).cloned().ok_or_else(|| {
            ErrorCode::Invalid.with(match self.environment {
                Some(_) => format!("The environment variable {variable} is not set."),
                None => format!("{variable} can be read only by: anteroom config apply FILE"),
            })
        })
    }

    pub(crate) fn refuse(&self, mut mistakes: Vec<Mistake>) -> Error {
        mistakes.sort();
        let file = self.path.as_ref().map_or("Line".into(), |path| format!("{path}, line"));
        let lines = mistakes.iter().map(|Mistake { line, message }| {
            format!("{file} {line}: {}\n", text::visible(message))
        });
        ErrorCode::Invalid.with(lines.collect::<String>() + "Nothing was applied.")
    }
}
