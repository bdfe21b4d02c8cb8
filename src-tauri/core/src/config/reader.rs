//! Reads TOML tables, with line numbers for errors. Reading goes on after a mistake, so that
//! one run names them all.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::fmt::Display;
use std::str::FromStr;

use serde_json::Value;
use toml::de::{DeTable, DeValue};

use super::{Mistake, Place};
use crate::text::json;
use crate::text::{self, diagnose};

pub(super) struct Source {
    text: String,
    mistakes: RefCell<Vec<Mistake>>,
}

impl Source {
    pub fn new(text: &str) -> Self {
        let text = text.trim_start_matches('\u{FEFF}').replace("\r\n", "\n").replace('\r', "\n");
        Self { text: with_plain_booleans(text), mistakes: RefCell::default() }
    }

    pub fn parse(&self) -> Result<DeTable<'_>, Vec<Mistake>> {
        DeTable::parse(&self.text).map(|root| root.into_inner()).map_err(|error| {
            let line = self.line_at(error.span().map_or(0, |span| span.start));
            let cause =
                diagnose::in_line(&self.text, line).unwrap_or_else(|| error.message().into());
            vec![Mistake { line, message: format!("This is not TOML: {cause}.") }]
        })
    }

    fn line_at(&self, offset: usize) -> usize {
        1 + self.text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
    }

    pub fn note(&self, line: usize, message: impl Display) {
        self.mistakes.borrow_mut().push(Mistake { line, message: message.to_string() });
    }

    pub fn mistakes(&self) -> Vec<Mistake> {
        self.mistakes.take()
    }
}

/// TOML has only `true` and `false`, but `True` can mean nothing else.
fn with_plain_booleans(mut text: String) -> String {
    let (_, errors) = DeTable::parse_recoverable(&text);
    let spans: Vec<_> = errors.iter().filter_map(toml::de::Error::span).collect();
    for span in spans {
        if let Some(word) = text.get_mut(span)
            && matches!(word.to_ascii_lowercase().as_str(), "true" | "false")
        {
            word.make_ascii_lowercase();
        }
    }
    text
}

pub(super) struct Member<'a> {
    pub name: &'a str,
    pub line: usize,
    value: &'a DeValue<'a>,
    source: &'a Source,
}

impl<'a> Member<'a> {
    pub fn report<T>(&self, problem: impl Display) -> Option<T> {
        self.source.note(self.line, format!("{} {problem}.", self.name));
        None
    }

    fn scalar(&self, value: &DeValue) -> Option<String> {
        match value {
            DeValue::String(text) => Some(text.trim().into()),
            DeValue::Integer(number) => Some(number.to_string()),
            DeValue::Boolean(switch) => Some(switch.to_string()),
            other => self.report(format!("cannot be of the type {}", other.type_str())),
        }
    }

    pub fn text(&self) -> Option<String> {
        self.scalar(self.value)
    }

    /// The string, with its surrounding white space kept.
    pub fn verbatim(&self) -> Option<String> {
        self.value.as_str().map(str::to_owned).or_else(|| self.report("has to be a string"))
    }

    /// Reads an array, or one string with commas or spaces.
    pub fn list(&self) -> Option<Vec<String>> {
        match self.value {
            DeValue::Array(items) => items.iter().map(|item| self.scalar(item.get_ref())).collect(),
            _ => Some(text::items(&self.text()?).map(str::to_owned).collect()),
        }
    }

    pub fn is_array(&self) -> bool {
        self.value.is_array()
    }

    pub fn switch(&self) -> Option<bool> {
        self.read(&self.text()?, crate::settings::parse_switch)
    }

    pub fn word<T: FromStr<Err = String>>(&self) -> Option<T> {
        self.read(&self.text()?, str::parse)
    }

    pub fn read<T, E: Display>(
        &self,
        text: &str,
        parse: impl Fn(&str) -> Result<T, E>,
    ) -> Option<T> {
        match parse(text) {
            Ok(value) => Some(value),
            Err(problem) => self.report(format!("cannot be '{text}': {problem}")),
        }
    }

    pub fn table(&self) -> Option<Table<'a>> {
        let table = self.value.as_table().map(|table| Table::new(table, self.line, self.source));
        table.or_else(|| self.report(format!("has to be a table, as under [{}]", self.name)))
    }

    /// A table, or a string of JSON for what TOML cannot say, such as `null`.
    pub fn object(&self) -> Option<json::Object> {
        let value = match self.value.as_str() {
            Some(text) => json::read(text).ok(),
            None => to_json(self.value),
        };
        match value {
            Some(Value::Object(members)) => Some(members),
            _ => self
                .report("has to be a table of JSON values, or a string that holds a JSON object"),
        }
    }

    pub fn tables(&self) -> Option<Vec<Table<'a>>> {
        let table = |item: &'a toml::Spanned<DeValue>| {
            let line = self.source.line_at(item.span().start);
            Some(Table::new(item.get_ref().as_table()?, line, self.source))
        };
        let tables = self.value.as_array().and_then(|items| items.iter().map(table).collect());
        tables.or_else(|| self.report(format!("has to be a list, each under [[{}]]", self.name)))
    }
}

fn to_json(value: &DeValue) -> Option<Value> {
    Some(match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Boolean(switch) => (*switch).into(),
        DeValue::Integer(number) => {
            i64::from_str_radix(number.as_str(), number.radix()).ok()?.into()
        }
        DeValue::Float(number) => {
            serde_json::Number::from_f64(number.as_str().parse().ok()?)?.into()
        }
        DeValue::Datetime(time) => time.to_string().into(),
        DeValue::Array(items) => {
            items.iter().map(|item| to_json(item.get_ref())).collect::<Option<_>>()?
        }
        DeValue::Table(members) => {
            let members = members
                .iter()
                .map(|(name, value)| Some((name.get_ref().as_ref(), to_json(value.get_ref())?)));
            members.collect::<Option<_>>()?
        }
    })
}

pub(super) struct Table<'a> {
    pub unread: Vec<Member<'a>>,
    known: Vec<&'static str>,
    place: Place,
    source: &'a Source,
}

impl<'a> Table<'a> {
    pub fn new(table: &'a DeTable<'a>, line: usize, source: &'a Source) -> Self {
        let member = |(name, value): (&'a toml::Spanned<_>, &'a toml::Spanned<_>)| Member {
            name: <std::borrow::Cow<str> as AsRef<str>>::as_ref(name.get_ref()).trim(),
            line: source.line_at(name.span().start),
            value: value.get_ref(),
            source,
        };
        let place = Place { line, members: BTreeMap::new() };
        Self { unread: table.iter().map(member).collect(), known: Vec::new(), place, source }
    }

    /// The member with one of `names`, of which the first is the documented one.
    pub fn optional(&mut self, names: &[&'static str]) -> Option<Member<'a>> {
        self.known.push(names[0]);
        let found = self.take(names)?;
        self.place.members.insert(names[0], found.line);
        Some(found)
    }

    pub fn required(&mut self, names: &[&'static str]) -> Option<Member<'a>> {
        self.optional(names).or_else(|| self.report(format!("This entry has no {}.", names[0])))
    }

    pub fn take(&mut self, names: &[&str]) -> Option<Member<'a>> {
        let is_named =
            |member: &mut Member| names.contains(&&*member.name.to_lowercase().replace('-', "_"));
        let mut found = self.unread.extract_if(.., is_named).collect::<Vec<_>>().into_iter();
        let first = found.next()?;
        for again in found {
            let Member { name, line, .. } = first;
            again.report::<()>(format!("says again what {name} says on line {line}"));
        }
        Some(first)
    }

    pub fn report<T>(&self, message: impl Display) -> Option<T> {
        self.source.note(self.place.line, message);
        None
    }

    pub fn report_at<T>(&self, member: &str, message: impl Display) -> Option<T> {
        self.source.mistakes.borrow_mut().push(self.place.mistake(member, message));
        None
    }

    /// Reports each member that was never read as unknown.
    pub fn finish(self) -> Place {
        for member in &self.unread {
            member.report::<()>(format!("is not known here. Known: {}", self.known.join(", ")));
        }
        self.place
    }
}
