use anteroom_core::client::{Client, ClientKind, GrantType, Metadata};
use anteroom_core::explain::{Checks, Verdict};
use anteroom_core::policy::Policy;
use anteroom_core::scope::{Catalogue, ScopeEntry, Scopes, Tier};
use anteroom_core::settings::{Layers, Source};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

pub fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(7591), failure_persistence: None, ..Config::default() }
}

pub fn layers(source: Source, settings: &[(&str, &str)]) -> Layers {
    let mut layers = Layers::default();
    for (name, value) in settings {
        layers.set(source, name.parse().unwrap(), *value);
    }
    layers
}

pub fn entry(name: &str, tier: Tier) -> ScopeEntry {
    ScopeEntry { name: name.into(), tier, description: String::new() }
}

/// The catalogue of a new server.
pub fn catalogue() -> Catalogue {
    Catalogue::new([
        entry("mcp:read", Tier::Read),
        entry("mcp:write", Tier::Write),
        entry("mcp:admin", Tier::Privileged),
    ])
}

pub fn policy_from(source: Source, settings: &[(&str, &str)]) -> Policy {
    Policy::new(layers(source, settings).resolve().unwrap(), catalogue(), 7591)
}

pub fn policy(settings: &[(&str, &str)]) -> Policy {
    policy_from(Source::Stored, settings)
}

pub fn scopes(text: &str) -> Scopes {
    text.parse().unwrap()
}

/// A client with the code and refresh grants.
pub fn client(kind: ClientKind, scope: Option<&str>) -> Client {
    let metadata = Metadata {
        grant_types: vec![GrantType::AuthorizationCode, GrantType::RefreshToken],
        scope: scope.map(scopes),
        ..Metadata::default()
    };
    Client::new("app".into(), kind, metadata)
}

/// `base` with the members of `changes` laid over it.
pub fn merged(mut base: Value, changes: &Value) -> Value {
    base.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    base
}

/// Each finding as "reason at path".
pub fn findings(checks: &Checks, verdict: Verdict) -> Vec<String> {
    let found = checks.with(verdict);
    found.map(|f| format!("{} at {}", f.reason, f.path.as_deref().unwrap_or("-"))).collect()
}

/// Its signature is none, since only the server checks that.
pub fn jwt(header: &Value, claims: &Value) -> String {
    let parts = [&merged(json!({"alg": "ES256"}), header), claims];
    parts.map(|part| BASE64_URL_SAFE_NO_PAD.encode(part.to_string())).join(".") + ".signature"
}
