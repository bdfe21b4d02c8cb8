//! Software statements (RFC 7591 §2.3). The server checks their signatures.

use std::time::Duration;

use serde_json::{Value, json};

use super::{AuthMethod, Client, ClientKind, GrantType, Metadata};
use crate::explain::{Reason, Refusal, Remedy, Step};
use crate::settings::{Setting, Settings};
use crate::text::json::{self, Object};
use crate::values::jwt::{ALGORITHMS, Jwt};
use crate::values::time::Timestamp;

pub const MEMBER: &str = "software_statement";

const CLOCK_SKEW: Duration = Duration::from_mins(1);
/// These describe the statement, and not the client.
const OWN_CLAIMS: [&str; 8] = ["iss", "sub", "aud", "exp", "nbf", "iat", "jti", MEMBER];

pub struct Statement {
    pub jwt: Jwt,
    pub issuer: String,
}

impl Statement {
    pub fn parse(sent: &Value, now: Timestamp) -> Result<Self, Refusal> {
        let invalid = |fault: &str, sent: &Value, expected: &str| {
            let description = format!("The software statement {fault}.");
            Reason::StatementInvalid.because(description).sent(sent).expected(expected)
        };
        let jwt = sent.as_str().and_then(Jwt::parse);
        let jwt = jwt.ok_or_else(|| {
            invalid("is not a JWT", &json::type_name(sent).into(), "a signed JWT")
        })?;
        if !ALGORITHMS.contains(&jwt.alg()) || !jwt.header["crit"].is_null() {
            let fault = "is not signed in a way that is supported";
            return Err(invalid(fault, &jwt.header, &ALGORITHMS.join(", ")));
        }
        let issuer = jwt.text("iss").map(str::to_owned);
        let issuer =
            issuer.ok_or_else(|| invalid("has no iss", &jwt.claims["iss"], "its publisher"))?;

        let breaks = |claim: &str, holds: &dyn Fn(Timestamp) -> bool| {
            !jwt.claims[claim].is_null() && !jwt.time(claim).is_some_and(holds)
        };
        if breaks("exp", &|expiry| now < expiry + CLOCK_SKEW) {
            return Err(invalid(
                "has expired",
                &jwt.claims["exp"],
                &format!("after {}", now.seconds()),
            ));
        }
        if breaks("nbf", &|start| start <= now + CLOCK_SKEW) {
            let expected = format!("{} at the latest", now.seconds());
            return Err(invalid("is not valid yet", &jwt.claims["nbf"], &expected));
        }
        Ok(Self { jwt, issuer })
    }

    /// A registration with the statement's claims in place of its own members (RFC 7591 §3.1.1).
    pub fn over(&self, mut body: Object) -> Object {
        let claims = self.jwt.claims.as_object().cloned().unwrap_or_default();
        // A client has keys or a URL for them, so the publisher's choice replaces both.
        if claims.contains_key("jwks") || claims.contains_key("jwks_uri") {
            body.retain(|name, _| name != "jwks" && name != "jwks_uri");
        }
        body.extend(claims.into_iter().filter(|(name, _)| !OWN_CLAIMS.contains(&name.as_str())));
        body
    }

    /// Whether it speaks of this very client. A registration has no id of its own choice.
    pub fn check_names(&self, client_id: Option<&str>, metadata: &Metadata) -> Result<(), Refusal> {
        let named_id = self.jwt.text("client_id").filter(|_| client_id.is_some());
        let names_id = client_id.is_some() && named_id.or(self.jwt.text("sub")) == client_id;
        let listed = json::one_or_many(&self.jwt.claims["redirect_uris"]);
        let redirects = &metadata.redirect_uris;
        let names_redirects =
            !redirects.is_empty() && redirects.iter().all(|uri| listed.iter().any(|it| it == uri));
        if names_id {
            return Ok(());
        }
        if names_redirects && named_id.is_none() {
            return self.check_redirects_suffice(metadata);
        }
        Err(Reason::StatementUnbound
            .because("The software statement names neither this client's id nor all of its redirect URIs.")
            .sent(named_id.map_or_else(|| self.jwt.claims["redirect_uris"].to_string(), str::to_owned))
            .expected(client_id.map_or_else(|| redirects.join(", "), str::to_owned))
            .at(format!("$.{MEMBER}")))
    }

    /// A grant with no redirect would give tokens to whoever copied the statement, unless that
    /// takes the publisher's keys too.
    fn check_redirects_suffice(&self, metadata: &Metadata) -> Result<(), Refusal> {
        let claims = &self.jwt.claims;
        let names_keys = metadata.token_endpoint_auth_method == AuthMethod::PrivateKeyJwt
            && claims["jwks"] == json!(metadata.jwks)
            && claims["jwks_uri"] == json!(metadata.jwks_uri);
        let redirected = [GrantType::AuthorizationCode, GrantType::RefreshToken];
        match metadata.grant_types.iter().find(|grant| !redirected.contains(grant)) {
            Some(grant) if !names_keys => Err(Reason::StatementUnbound
                .because(format!(
                    "The software statement names redirect URIs, which the grant {} does not use.",
                    grant.short_name()
                ))
                .sent(grant)
                .expected("a statement that names the client's id or its keys")
                .at(format!("$.{MEMBER}"))),
            _ => Ok(()),
        }
    }
}

/// `OAUTH_REQUIRE_SOFTWARE_STATEMENT`, for a client that describes itself.
pub fn check_demand(metadata: &Metadata, settings: &Settings) -> Result<(), Refusal> {
    if !settings.require_software_statement || metadata.verified_publisher.is_some() {
        return Ok(());
    }
    let step = Step::SetSetting { name: Setting::RequireSoftwareStatement, value: "false".into() };
    let sent =
        if metadata.software_statement.is_some() { "one that does not verify it" } else { "none" };
    Err(Reason::StatementRequired
        .because("No trusted publisher has verified the client.")
        .sent(sent)
        .expected("a software statement from a trusted issuer")
        .remedy(Remedy::new("Allow unverified clients", step).unless_locked(settings)))
}

impl Client {
    pub fn check_publisher(&self, settings: &Settings) -> Result<(), Refusal> {
        match self.kind {
            ClientKind::UserDefined => Ok(()),
            ClientKind::Dcr | ClientKind::Cimd => check_demand(&self.metadata, settings),
        }
    }
}
