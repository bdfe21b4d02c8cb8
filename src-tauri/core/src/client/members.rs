//! Reads the members that user-defined, DCR and CIMD clients share. Every problem is recorded
//! with its JSON path and reading goes on, so that one pass reports them all.

use serde_json::Value;
use url::Url;

use super::{Metadata, redirect};
use crate::explain::{Checks, Reason, Refusal};
use crate::text::{self, json::Object, json::one_or_many, json::type_name};
use crate::values::{GrantType, Scopes, jwt, limits};

/// Members that hold fixed words, all of them in lower case.
const KEYWORD_MEMBERS: [&str; 4] = [
    "grant_types",
    "response_types",
    "token_endpoint_auth_method",
    "token_endpoint_auth_methods_supported",
];
const URI_MEMBERS: [&str; 6] =
    ["redirect_uris", "jwks_uri", "client_uri", "logo_uri", "tos_uri", "policy_uri"];

/// Trims URIs and keywords and lowers the case of keywords, with a warning for each change.
pub(crate) fn normalized(object: &Object, checks: &mut Checks) -> Object {
    let mut tidy = object.clone();
    for name in KEYWORD_MEMBERS.into_iter().chain(URI_MEMBERS) {
        let Some(value) = tidy.get_mut(name) else { continue };
        let is_keyword = KEYWORD_MEMBERS.contains(&name);
        let items = match &mut *value {
            Value::Array(items) => items.as_mut_slice(),
            single => std::slice::from_mut(single),
        };
        for item in items {
            if let Some(text) = item.as_str().map(str::trim) {
                *item = if is_keyword { text.to_lowercase().into() } else { text.into() };
            }
        }
        if *value != object[name] {
            let warning = Reason::MetadataUntidy.because(format!("{name} is read as {value}."));
            checks.warn(warning.sent(&object[name]).expected(value).at(format!("$.{name}")));
        }
    }
    tidy
}

pub(crate) struct MemberReader<'a> {
    pub object: &'a Object,
    pub checks: &'a mut Checks,
}

fn wrong_type(name: &str, value: &Value, expected: &str) -> Refusal {
    Reason::MetadataWrongType
        .because(format!("{name} is {}, not {expected}.", type_name(value)))
        .sent(value)
        .expected(expected)
        .at(format!("$.{name}"))
}

/// A list with no usable grant counts as meant for the code grant, so that all its faults are told.
pub(crate) fn needs_redirect(grants: &[GrantType]) -> bool {
    grants.contains(&GrantType::AuthorizationCode)
        || grants.iter().all(|&grant| grant == GrantType::RefreshToken)
}

fn is_web_url(text: &str) -> bool {
    text.len() <= limits::URL_BYTES
        && !text.contains(|c: char| c.is_whitespace() || text::is_deceptive(c))
        && Url::parse(text).is_ok_and(|url| matches!(url.scheme(), "http" | "https"))
}

impl<'a> MemberReader<'a> {
    /// `null` and `""` mean absent.
    pub fn get(&self, name: &str) -> Option<&'a Value> {
        self.object.get(name).filter(|value| !value.is_null() && value.as_str() != Some(""))
    }

    pub fn ignore(&mut self, name: &str, why: impl AsRef<str>) {
        self.checks.warn(Reason::MetadataIgnored.because(why.as_ref()).at(format!("$.{name}")));
    }

    pub fn string(&mut self, name: &str) -> Option<&'a str> {
        let value = self.get(name)?;
        self.checks.collect(value.as_str().ok_or_else(|| wrong_type(name, value, "a string")))
    }

    /// The array's strings, each with its index.
    pub fn strings(&mut self, name: &str) -> Option<Vec<(usize, &'a str)>> {
        let value = self.get(name)?;
        let array = match value.as_array() {
            Some(array) if array.len() <= limits::LIST_ITEMS => Ok(array),
            Some(array) => Err(Reason::MetadataWrongType
                .because(format!("{name} has {} entries.", array.len()))
                .expected(format!("{} at most", limits::LIST_ITEMS))
                .at(format!("$.{name}"))),
            None => Err(wrong_type(name, value, "an array of strings")),
        };
        let mut strings = Vec::new();
        for (index, item) in self.checks.collect(array)?.iter().enumerate() {
            match item {
                Value::Null => {}
                Value::String(text) if text.is_empty() => {}
                Value::String(text) => strings.push((index, text.as_str())),
                _ => self.checks.fail(wrong_type(&format!("{name}[{index}]"), item, "a string")),
            }
        }
        Some(strings)
    }

    /// The members that only describe a client. A fault in one is no reason to refuse it.
    fn descriptive_members(&mut self) -> Metadata {
        Metadata {
            client_name: self.label("client_name"),
            application_type: self.label("application_type"),
            client_uri: self.link("client_uri"),
            logo_uri: self.link("logo_uri"),
            tos_uri: self.link("tos_uri"),
            policy_uri: self.link("policy_uri"),
            contacts: self.contacts(),
            software_id: self.label("software_id"),
            software_version: self.label("software_version"),
            ..Metadata::default()
        }
    }

    /// The descriptive members, and those of the extensions that every kind of client may use.
    pub fn optional_members(&mut self) -> Metadata {
        Metadata {
            post_logout_redirect_uris: self.post_logout_redirect_uris(),
            dpop_bound_access_tokens: self.demand("dpop_bound_access_tokens"),
            require_pushed_authorization_requests: self
                .demand("require_pushed_authorization_requests"),
            ..self.descriptive_members()
        }
    }

    /// A switch that is kept only while it is on. To ignore a mistyped one would drop a protection.
    fn demand(&mut self, name: &str) -> Option<bool> {
        let value = self.get(name)?;
        let switch = value.as_bool().or_else(|| value.as_str()?.parse().ok());
        let switch = switch.ok_or_else(|| wrong_type(name, value, "true or false"));
        self.checks.collect(switch).filter(|&on| on)
    }

    /// A client can sign in without these, so an unusable one is only dropped.
    fn post_logout_redirect_uris(&mut self) -> Option<Vec<String>> {
        let name = "post_logout_redirect_uris";
        let mut usable = Vec::new();
        for entry in one_or_many(self.get(name)?).iter().take(limits::LIST_ITEMS) {
            let uri = entry.as_str().unwrap_or_default().trim();
            match redirect::usable(uri).map(|_| text::ascii_url(uri)) {
                Ok(uri) if usable.contains(&uri) => {}
                Ok(uri) => usable.push(uri),
                Err(refusal) => self.checks.warn(refusal.at(format!("$.{name}"))),
            }
        }
        Some(usable).filter(|uris| !uris.is_empty())
    }

    fn label(&mut self, name: &str) -> Option<String> {
        let value = self.get(name)?;
        let Some(sent) = value.as_str() else {
            self.ignore(name, format!("{name} is {}, not a string.", type_name(value)));
            return None;
        };
        let label = text::clip(&text::label(sent), limits::NAME_CHARS);
        if label != sent.trim() {
            self.ignore(name, format!("{name} was cut to one short line of visible characters."));
        }
        Some(label).filter(|label| !label.is_empty())
    }

    fn link(&mut self, name: &str) -> Option<String> {
        let link = self.get(name)?.as_str().map(text::ascii_url).filter(|text| is_web_url(text));
        if link.is_none() {
            self.ignore(name, format!("{name} is not an http or https URL, and is left out."));
        }
        link
    }

    fn contacts(&mut self) -> Option<Vec<String>> {
        let entries = one_or_many(self.get("contacts")?);
        let contacts = entries.iter().filter_map(Value::as_str).map(text::label);
        let contacts = contacts.filter(|contact| (1..=limits::NAME_CHARS).contains(&contact.len()));
        Some(contacts.take(limits::LIST_ITEMS).collect::<Vec<_>>()).filter(|list| !list.is_empty())
    }

    /// Unusable entries are dropped with a warning, as long as a usable one remains.
    pub fn redirect_uris(&mut self, required: bool) -> Vec<String> {
        let mut usable = Vec::<String>::new();
        let mut unusable = Vec::new();
        let listed = self.strings("redirect_uris");
        for &(index, uri) in listed.iter().flatten() {
            match redirect::usable(uri).map(|_| text::ascii_url(uri)) {
                Ok(uri) if usable.contains(&uri) => {}
                Ok(uri) => usable.push(uri),
                Err(refusal) => unusable.push(refusal.at(format!("$.redirect_uris[{index}]"))),
            }
        }
        let is_mistyped = listed.is_none() && self.get("redirect_uris").is_some();
        if !usable.is_empty() {
            self.checks.pass("redirect_uri", usable.join(", "));
            for dropped in unusable {
                self.checks.warn(dropped);
            }
        } else if !unusable.is_empty() {
            for refusal in unusable {
                self.checks.fail(refusal);
            }
        } else if required && !is_mistyped {
            let refusal = Reason::RedirectUriNone.because("redirect_uris lists no URI.");
            self.checks.fail(refusal.expected("at least one").at("$.redirect_uris"));
        }
        usable
    }

    /// The grants and the response types of a client that describes itself.
    pub fn grants(&mut self) -> (Vec<GrantType>, Vec<String>) {
        let supported: Vec<_> = GrantType::ALL
            .iter()
            .filter(|grant| !grant.is_restricted())
            .map(|it| it.as_str())
            .collect();
        let grants = self.intersect("grant_types", &supported);
        let grants: Vec<_> = grants.into_iter().filter_map(GrantType::from_word).collect();
        if !needs_redirect(&grants) {
            return (grants, Vec::new());
        }
        self.intersect("response_types", &["code"]);
        (grants, vec!["code".into()])
    }

    /// The first of `supported` is the default. More than `refresh_token` has to remain.
    fn intersect(&mut self, name: &str, supported: &[&'static str]) -> Vec<&'static str> {
        let Some(listed) = self.strings(name) else { return supported[..1].to_vec() };
        let listed: Vec<_> = listed.into_iter().map(|(_, word)| word).collect();
        let kept: Vec<_> = supported.iter().copied().filter(|word| listed.contains(word)).collect();
        let others = text::join(listed.iter().filter(|word| !kept.contains(word)), ", ");
        if kept.iter().all(|&word| word == GrantType::RefreshToken.as_str()) {
            let description = format!("{name} does not list {}.", supported[0]);
            let refusal = Reason::MetadataNoGrant.because(description).at(format!("$.{name}"));
            let sent = format!("[{}]", listed.join(", "));
            self.checks.fail(refusal.sent(sent).expected(supported.join(", ")));
        } else if others.is_empty() {
            self.checks.pass(name.trim_end_matches('s'), kept.join(", "));
        } else {
            let kept = kept.join(", ");
            self.ignore(name, format!("{name} is cut to {kept}, leaving out {others}."));
        }
        kept
    }

    /// The software statement, which is not verified yet.
    pub fn statement(&mut self) -> Option<String> {
        self.get("software_statement")?.as_str().map(str::to_owned)
    }

    pub fn scope(&mut self) -> Option<Scopes> {
        let text = match self.get("scope")? {
            Value::Array(_) => {
                self.ignore("scope", "scope is an array, and is read as one string.");
                text::join(self.strings("scope")?.into_iter().map(|(_, scope)| scope), " ")
            }
            _ => self.string("scope")?.to_owned(),
        };
        let scopes = text.parse::<Scopes>().map_err(|refusal| refusal.at("$.scope"));
        self.checks.collect(scopes).filter(|scopes| !scopes.is_empty())
    }

    /// `jwks` and `jwks_uri`, of which one at most may be present.
    pub fn keys(&mut self, required: bool) -> (Option<Value>, Option<String>) {
        let jwks = self.get("jwks");
        let jwks_uri = self.string("jwks_uri");
        let mut fail =
            |path: &str, why: &str| self.checks.fail(Reason::MetadataKeys.because(why).at(path));
        match (jwks, jwks_uri) {
            (Some(_), Some(_)) => fail("$.jwks", "There is both a jwks and a jwks_uri."),
            (None, None) if required => fail("$", "private_key_jwt needs a jwks or a jwks_uri."),
            (None, Some(uri)) if !is_web_url(uri) => fail("$.jwks_uri", "jwks_uri is not a URL."),
            _ => {}
        }
        match jwks.map(|jwks| jwks["keys"].as_array()) {
            Some(None) => fail("$.jwks", "jwks is not an object with an array named keys."),
            Some(Some(keys)) if keys.is_empty() && required => {
                fail("$.jwks.keys", "jwks has no key.")
            }
            Some(Some(keys)) if keys.len() > limits::LIST_ITEMS => {
                fail("$.jwks.keys", &format!("jwks has more than {} keys.", limits::LIST_ITEMS))
            }
            Some(Some(keys)) => {
                for (index, key) in keys.iter().enumerate() {
                    if let Some(name) = jwt::private_member(key) {
                        fail(&format!("$.jwks.keys[{index}].{name}"), "jwks holds a private key.");
                    }
                }
            }
            None => {}
        }
        (jwks.cloned(), jwks_uri.map(text::ascii_url))
    }
}
