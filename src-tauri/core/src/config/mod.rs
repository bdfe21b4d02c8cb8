//! `anteroom.toml`: settings, scopes, users, clients, local documents, gateways, issuers and pins, as code.

mod entries;
mod reader;
mod writer;

use std::collections::BTreeMap;

use reader::{Source, Table};

use crate::client::user_defined::Draft;
use crate::mcp::gateway::Gateway;
use crate::settings::Setting;
use crate::text::json::Object;
use crate::values::{Tier, trust::TrustedIssuer};

#[derive(Debug, Clone, Default)]
pub struct Config {
    pub settings: Vec<Entry<(Setting, String)>>,
    pub scopes: Vec<Entry<Scope>>,
    pub users: Vec<Entry<User>>,
    pub clients: Vec<Entry<Client>>,
    pub documents: Vec<Entry<Document>>,
    pub gateways: Vec<Entry<Gateway>>,
    pub issuers: Vec<Entry<TrustedIssuer>>,
    /// The approved versions of pinned documents.
    pub pins: Vec<Entry<Document>>,
}

#[derive(Debug, Clone)]
pub struct Scope {
    pub name: String,
    pub tier: Tier,
    pub description: Option<String>,
}

#[derive(Debug, Clone)]
pub struct User {
    pub id: String,
    pub name: Option<String>,
    pub email: Option<String>,
    pub password_env: Option<String>,
    pub subject: Option<String>,
    pub claims: Option<Object>,
}

#[derive(Debug, Clone)]
pub struct Client {
    pub id: String,
    pub draft: Draft,
    pub secret_env: Option<String>,
    /// `None` leaves it to the operator.
    pub disabled: Option<bool>,
    pub claims: Option<Object>,
}

#[derive(Debug, Clone)]
pub enum Document {
    File(String),
    Json(String),
}

#[derive(Debug, Clone)]
pub struct Entry<T> {
    pub value: T,
    pub place: Place,
}

impl<T> From<T> for Entry<T> {
    fn from(value: T) -> Self {
        Self { value, place: Place::default() }
    }
}

/// The lines of an entry and of its members.
#[derive(Debug, Clone, Default)]
pub struct Place {
    pub line: usize,
    members: BTreeMap<&'static str, usize>,
}

impl Place {
    /// A mistake on the line of `member`, or on that of the entry if it has no such member.
    pub fn mistake(&self, member: &str, message: impl ToString) -> Mistake {
        let line = self.members.get(member).copied().unwrap_or(self.line);
        Mistake { line, message: message.to_string() }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Mistake {
    pub line: usize,
    pub message: String,
}

impl Config {
    /// Finds the mistakes that show in the text alone.
    pub fn parse(text: &str) -> Result<Self, Vec<Mistake>> {
        let source = Source::new(text);
        let document = source.parse()?;
        let mut root = Table::new(&document, 1, &source);
        let settings = root.optional(&["settings"]).and_then(|member| member.table());
        let config = Self {
            settings: settings.map(|table| entries::settings(table, &source)).unwrap_or_default(),
            scopes: section(&mut root, &["scopes", "scope"], entries::scope),
            users: section(&mut root, &["users", "user"], entries::user),
            clients: section(&mut root, &["clients", "client"], entries::client),
            documents: section(&mut root, &["documents", "document"], entries::document),
            gateways: section(&mut root, &["gateways", "gateway"], entries::gateway),
            issuers: section(&mut root, &["issuers", "issuer"], entries::issuer),
            pins: section(&mut root, &["pins", "pin"], entries::document),
        };
        root.finish();

        let mut mistakes = source.mistakes();
        mistakes.extend(repeats(&config.settings, |(setting, _)| setting.to_string()));
        mistakes.extend(repeats(&config.scopes, |scope| format!("The scope {}", scope.name)));
        mistakes.extend(repeats(&config.users, |user| format!("The user {}", user.id)));
        mistakes.extend(repeats(&config.clients, |client| format!("The client {}", client.id)));
        mistakes.extend(repeats(&config.gateways, |it| format!("The gateway {}", it.name)));
        mistakes.extend(repeats(&config.issuers, |it| {
            format!("The {} issuer {}", it.purpose, it.issuer)
        }));
        mistakes.sort();
        if mistakes.is_empty() { Ok(config) } else { Err(mistakes) }
    }

    pub fn is_empty(&self) -> bool {
        let Self { settings, scopes, users, clients, documents, gateways, issuers, pins } = self;
        [
            settings.len(),
            scopes.len(),
            users.len(),
            clients.len(),
            documents.len(),
            gateways.len(),
            issuers.len(),
            pins.len(),
        ] == [0; 8]
    }

    /// The environment variables from which secrets are to be read.
    pub fn variables(&self) -> impl Iterator<Item = &String> {
        let passwords = self.users.iter().flat_map(|user| &user.value.password_env);
        passwords.chain(self.clients.iter().flat_map(|client| &client.value.secret_env))
    }
}

fn section<T>(
    root: &mut Table,
    names: &[&'static str],
    read: fn(&mut Table) -> Option<T>,
) -> Vec<Entry<T>> {
    let tables = root.optional(names).and_then(|member| member.tables()).unwrap_or_default();
    let entry = |mut table: Table| {
        let value = read(&mut table);
        let place = table.finish();
        Some(Entry { value: value?, place })
    };
    tables.into_iter().filter_map(entry).collect()
}

/// A mistake for each entry that declares what an earlier one did.
pub fn repeats<T>(entries: &[Entry<T>], subject: impl Fn(&T) -> String) -> Vec<Mistake> {
    let mut seen = BTreeMap::new();
    let repeat = |Entry { value, place }: &Entry<T>| {
        let earlier = seen.insert(subject(value), place.line)?;
        let message = format!("{} is declared on line {earlier} too.", subject(value));
        Some(Mistake { line: place.line, message })
    };
    entries.iter().filter_map(repeat).collect()
}
