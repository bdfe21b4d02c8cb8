//! Each kind of entry in a config file. Every member is asked for before any is found missing, so
//! that none is mistaken for unknown.

use serde_json::Value;

use super::reader::{Member, Source, Table};
use super::{Client, Document, Entry, Place, Scope, User};
use crate::client::{AuthMethod, user_defined::Draft};
use crate::mcp::gateway::Gateway;
use crate::settings::{self, Input, Layers, Setting};
use crate::text::{self, json};
use crate::values::{Scopes, limits, trust::TrustedIssuer};

pub(super) fn settings(table: Table, source: &Source) -> Vec<Entry<(Setting, String)>> {
    let read = |member: &Member| {
        let name = member.name.to_uppercase().replace('-', "_");
        let spellings = ["", "OAUTH_", "ANTEROOM_"].map(|prefix| format!("{prefix}{name}"));
        let setting = spellings.iter().find_map(|name| Setting::from_word(name));
        let setting = setting
            .or_else(|| member.report("is no setting. `anteroom setting list` names them"))?;
        let is_list = setting.input() == Input::List && member.is_array();
        let value = if is_list { member.list()?.join(" ") } else { member.text()? };
        let place = Place { line: member.line, ..Place::default() };
        Some(Entry { value: (setting, value), place })
    };
    let mut entries: Vec<_> = table.unread.iter().filter_map(read).collect();

    let mut layers = Layers::default();
    for Entry { value: (setting, value), .. } in &entries {
        layers.set(settings::Source::Config, *setting, value);
    }
    while let Err(bad) = layers.resolve() {
        let Some(entry) = entries.iter().find(|entry| entry.value.0 == bad.setting) else { break };
        let message = format!("{} cannot be '{}': {}.", bad.setting, bad.value, bad.problem);
        source.note(entry.place.line, message);
        layers.unset(settings::Source::Config, bad.setting);
    }
    // Values are normalised, so that another spelling does not count as a change.
    if let Ok(read) = layers.resolve() {
        for Entry { value: (setting, value), .. } in &mut entries {
            if read.source(*setting) == settings::Source::Config {
                *value = read.text(*setting);
            }
        }
    }
    entries
}

fn text(member: Option<Member>) -> Option<String> {
    member?.text()
}

fn scopes(member: &Member) -> Option<Scopes> {
    member.read(&member.list()?.join(" "), settings::parse_scopes)
}

/// The variable that holds a secret. The secret itself has no place in a file that is shared.
fn secret_variable(table: &mut Table, name: &'static str, literal: &[&str]) -> Option<String> {
    if let Some(member) = table.take(literal) {
        member.report::<()>(format!(
            "is a secret, which stays out of this file. Name an environment variable that holds it: {name} = \"MY_VARIABLE\""
        ));
    }
    text(table.optional(&[name]))
}

pub(super) fn scope(table: &mut Table) -> Option<Scope> {
    let name = text(table.required(&["name"]));
    let tier = table.required(&["tier"]).and_then(|member| member.word());
    let description = text(table.optional(&["description"]));
    Some(Scope { name: name?, tier: tier?, description })
}

fn claims(table: &mut Table) -> Option<json::Object> {
    let member = table.optional(&["claims"])?;
    let claims = member.object()?;
    match crate::values::claims::check(&claims) {
        Ok(()) => Some(claims),
        Err(problem) => member.report(format!("is refused. {}", problem.trim_end_matches('.'))),
    }
}

pub(super) fn user(table: &mut Table) -> Option<User> {
    let id = text(table.required(&["id", "username"]));
    let name = text(table.optional(&["name"]));
    let email = text(table.optional(&["email"]));
    let password_env = secret_variable(table, "password_env", &["password"]);
    let subject = table.optional(&["subject", "sub"]).and_then(|member| member.text());
    Some(User { subject, claims: claims(table), id: id?.to_lowercase(), name, email, password_env })
}

pub(super) fn client(table: &mut Table) -> Option<Client> {
    let id = table.optional(&["client_id", "id"]);
    let name = text(table.optional(&["client_name", "name"]));
    let draft = draft(table);
    let secret_env = secret_variable(table, "client_secret_env", &["client_secret", "secret"]);
    let disabled = table.optional(&["disabled"]).and_then(|member| member.switch());

    let claims = claims(table);

    let id = match (id, &name) {
        (Some(member), _) => member.read(&member.text()?, client_id)?,
        (None, name) => name
            .as_deref()
            .and_then(|name| client_id(&slug(name)).ok())
            .or_else(|| table.report("This entry has no client_id."))?,
    };
    let client_name = Some(name.unwrap_or_else(|| id.clone()));
    Some(Client { id, draft: Draft { client_name, ..draft }, secret_env, disabled, claims })
}

fn key_set(member: Member) -> Option<Value> {
    let text = member.text()?;
    match json::strict(text.as_bytes(), limits::JSON_DEPTH) {
        Ok(keys) => Some(keys),
        Err(error) => {
            let cause = json::explain(text.as_bytes(), &error);
            member.report(format!("is not JSON: {cause} of the string"))
        }
    }
}

fn draft(table: &mut Table) -> Draft {
    let uris = |member: Member| {
        if member.is_array() {
            return member.list();
        }
        // A URI may contain a comma, so only spaces separate them.
        Some(member.text()?.split_whitespace().map(str::to_owned).collect())
    };
    let grants = |member: Member| {
        member.list()?.iter().map(|grant| member.read(grant, str::parse)).collect()
    };
    let switch = |member: Member| member.switch();
    Draft {
        client_name: None,
        redirect_uris: table.optional(&["redirect_uris", "redirect_uri"]).and_then(uris),
        grant_types: table.optional(&["grant_types", "grants"]).and_then(grants),
        scope: table.optional(&["scope", "scopes"]).and_then(|it| scopes(&it)).map(String::from),
        token_endpoint_auth_method: auth_method(table),
        jwks: table.optional(&["jwks"]).and_then(key_set),
        jwks_uri: text(table.optional(&["jwks_uri"])),
        client_uri: text(table.optional(&["client_uri"])),
        logo_uri: text(table.optional(&["logo_uri"])),
        resource: text(table.optional(&["resource"])),
        post_logout_redirect_uris: table.optional(&["post_logout_redirect_uris"]).and_then(uris),
        dpop_bound_access_tokens: table.optional(&["dpop_bound_access_tokens"]).and_then(switch),
        require_pushed_authorization_requests: table
            .optional(&["require_pushed_authorization_requests"])
            .and_then(switch),
    }
}

fn auth_method(table: &mut Table) -> Option<AuthMethod> {
    let method = table.optional(&["token_endpoint_auth_method"]).and_then(|member| member.word());
    let Some(public) = table.optional(&["public"]) else { return method };
    match (public.switch()?, method) {
        (true, None | Some(AuthMethod::None)) => Some(AuthMethod::None),
        (true, Some(method)) | (false, Some(method @ AuthMethod::None)) => {
            public.report(format!("contradicts the method {method}"))
        }
        (false, method) => method,
    }
}

/// An id has no colon, so it is never taken for a URL and it survives HTTP Basic.
fn client_id(id: &str) -> Result<String, &'static str> {
    let expected = "expected 1 to 128 letters, digits and - _ ., beginning with a letter or digit. A client whose id is a URL belongs under [[documents]]";
    if text::is_identifier(id, "-_.", 128) { Ok(id.into()) } else { Err(expected) }
}

fn slug(name: &str) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    text::join(words, "-").to_lowercase()
}

pub(super) fn document(table: &mut Table) -> Option<Document> {
    match (table.optional(&["file", "path"]), table.optional(&["json"])) {
        (Some(file), None) => file.text().map(Document::File),
        (None, Some(json)) => json.verbatim().map(Document::Json),
        _ => table.report("A document has either file or json."),
    }
}

pub(super) fn gateway(table: &mut Table) -> Option<Gateway> {
    let name = text(table.required(&["name"]));
    let url = text(table.required(&["url"]));
    let scope = table.optional(&["scope", "scopes"]).and_then(|member| scopes(&member));
    let rules = table.optional(&["tools"]).and_then(|member| member.table());
    let rules = rules.iter().flat_map(|rules| &rules.unread);
    let tools = rules.filter_map(|rule| Some((rule.name.to_owned(), scopes(rule)?))).collect();
    let gateway = Gateway { name: name?, url: url?, scope: scope.unwrap_or_default(), tools };
    gateway.checked().map_or_else(|(member, problem)| table.report_at(member, problem), Some)
}

pub(super) fn issuer(table: &mut Table) -> Option<TrustedIssuer> {
    // A subject or a URI may contain a comma, so one string is one entry.
    let entries = |member: Member| {
        if member.is_array() { member.list() } else { member.text().map(|it| vec![it]) }
    };
    let issuer = text(table.required(&["url", "issuer"]));
    let purpose = table.required(&["for", "purpose"]).and_then(|member| member.word());
    let jwks = table.optional(&["jwks"]).and_then(key_set);
    let subjects = table.optional(&["subjects", "subject"]).and_then(entries).unwrap_or_default();
    let resources =
        table.optional(&["resources", "resource"]).and_then(entries).unwrap_or_default();
    let scope = table.optional(&["scope", "scopes"]).and_then(|it| scopes(&it)).unwrap_or_default();
    let entry =
        TrustedIssuer { issuer: issuer?, purpose: purpose?, jwks, subjects, resources, scope };
    entry
        .check()
        .map_or_else(|(member, problem)| table.report_at(member, problem), |()| Some(entry))
}
