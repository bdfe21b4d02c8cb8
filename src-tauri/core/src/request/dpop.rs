//! DPoP proofs (RFC 9449 §4). The server checks their signatures, nonces and replays.

use std::time::Duration;

use aws_lc_rs::digest::{SHA256, digest};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD, Engine};
use percent_encoding::percent_decode_str;
use serde_json::Value;
use url::Url;

use crate::client::Client;
use crate::explain::{Reason, Refusal, Remedy, Step};
use crate::settings::{DpopMode, Setting, Settings};
use crate::values::jwt::{self, ALGORITHMS, Jwt};
use crate::values::{limits, time::Timestamp};

pub const SCHEME: &str = "DPoP";
pub const TYPE: &str = "dpop+jwt";
/// How far `iat` may be from now, either way.
const WINDOW: Duration = Duration::from_mins(5);

/// The form of `ath`, and of a thumbprint.
pub fn hash(text: &str) -> String {
    BASE64_URL_SAFE_NO_PAD.encode(digest(&SHA256, text.as_bytes()))
}

/// RFC 7638 §3.
pub fn thumbprint(jwk: &Value) -> Option<String> {
    let names: &[_] = match jwk["kty"].as_str()? {
        "EC" => &["crv", "kty", "x", "y"],
        "OKP" => &["crv", "kty", "x"],
        "RSA" => &["e", "kty", "n"],
        _ => return None,
    };
    let members = names.iter().map(|&name| Some((name, jwk[name].as_str()?)));
    Some(hash(&members.collect::<Option<Value>>()?.to_string()))
}

pub struct Proof {
    pub jwt: Jwt,
    /// The thumbprint of its key.
    pub jkt: String,
}

impl Proof {
    /// `headers` are the values of all `DPoP` headers.
    pub fn parse(headers: &[&[u8]]) -> Result<Option<Self>, Refusal> {
        let malformed = |fault: &str, sent: &dyn ToString, expected: &str| {
            let description = format!("The DPoP proof {fault}.");
            Reason::DpopMalformed.because(description).sent(sent.to_string()).expected(expected)
        };
        let header = match headers {
            [] => return Ok(None),
            [one] if !one.contains(&b',') => one,
            _ => return Err(malformed("is there more than once", &"several", "one")),
        };
        let text = str::from_utf8(header).ok().filter(|it| it.len() <= limits::PARAMETER_BYTES);
        let jwt = text.and_then(Jwt::parse);
        let jwt = jwt.ok_or_else(|| malformed("is not a JWT", &"other text", "a JWT"))?;

        let jwk = &jwt.header["jwk"];
        if jwt.typ().as_deref() != Some(TYPE) {
            return Err(malformed("has another typ", &jwt.header["typ"], TYPE));
        }
        if !ALGORITHMS.contains(&jwt.alg()) {
            return Err(malformed(
                "has an alg that is not supported",
                &jwt.alg(),
                &ALGORITHMS.join(", "),
            ));
        }
        if !jwt.header["crit"].is_null() {
            return Err(malformed("has critical extensions", &jwt.header["crit"], "none"));
        }
        if let Some(name) = jwt::private_member(jwk) {
            return Err(malformed(
                "holds a private key",
                &format!("a jwk with {name}"),
                "a public key",
            ));
        }
        let jkt = thumbprint(jwk);
        let jkt =
            jkt.ok_or_else(|| malformed("has no public key as jwk", jwk, "an EC, RSA or OKP key"))?;
        Ok(Some(Self { jwt, jkt }))
    }

    /// `urls` are the names of what was called, and `token` the access token that came with it.
    pub fn check_claims(
        &self,
        method: &str,
        urls: &[String],
        token: Option<&str>,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        let jwt = &self.jwt;
        let refuse = |claim: &str, fault: &str, expected: &str| {
            let fault = if jwt.claims[claim].is_null() { "is missing" } else { fault };
            Err(Reason::DpopClaims
                .because(format!("The DPoP proof's {claim} {fault}."))
                .sent(&jwt.claims[claim])
                .expected(expected))
        };
        if jwt.text("jti").is_none() {
            return refuse("jti", "is not text", "a unique value");
        }
        if jwt.claims["htm"] != method {
            return refuse("htm", "is not this request's method", method);
        }
        let target = jwt.text("htu").and_then(normalized);
        if target.is_none() || !urls.iter().any(|url| normalized(url) == target) {
            return refuse(
                "htu",
                "is not this request's URL",
                urls.first().map_or("", String::as_str),
            );
        }
        if !jwt.time("iat").is_some_and(|at| now - WINDOW <= at && at <= now + WINDOW) {
            return refuse(
                "iat",
                "is more than 5 minutes from now",
                &format!("about {}", now.seconds()),
            );
        }
        match token.map(hash) {
            Some(ath) if jwt.claims["ath"] != *ath => {
                refuse("ath", "is not the access token's hash", &ath)
            }
            _ => Ok(()),
        }
    }
}

/// RFC 3986 §6.2.2 and §6.2.3, without the query and the fragment.
fn normalized(url: &str) -> Option<(String, Vec<Vec<u8>>)> {
    let url = Url::parse(url).ok().filter(|url| url.username().is_empty())?;
    let segments = url.path_segments()?.map(|segment| percent_decode_str(segment).collect());
    Some((url.origin().ascii_serialization(), segments.collect()))
}

fn make_optional(label: &str, settings: &Settings) -> Option<Remedy> {
    let step = Step::SetSetting { name: Setting::Dpop, value: DpopMode::Optional.to_string() };
    Remedy::new(label, step).unless_locked(settings)
}

/// For something that needs DPoP while it is off.
pub fn off(description: &str, settings: &Settings) -> Refusal {
    Reason::DpopOff
        .because(format!("{description}, and OAUTH_DPOP is off."))
        .sent(SCHEME)
        .expected("Bearer")
        .remedy(make_optional("Turn DPoP on", settings))
}

pub fn missing(description: &str) -> Refusal {
    let description = format!("The request has no DPoP proof, and {description}.");
    Reason::DpopMissing.because(description).sent("none").expected("a DPoP header")
}

/// Refuses a token request that has no proof, if it needs one (RFC 9449 §5.2).
pub fn check_not_required(client: Option<&Client>, settings: &Settings) -> Result<(), Refusal> {
    let is_bound = client.is_some_and(|it| it.metadata.dpop_bound_access_tokens == Some(true));
    let why = "the client has dpop_bound_access_tokens";
    match settings.dpop {
        DpopMode::Off if is_bound => Err(off("The client has dpop_bound_access_tokens", settings)),
        _ if is_bound => Err(missing(why)),
        DpopMode::Required => Err(missing("OAUTH_DPOP is required")
            .remedy(make_optional("Allow Bearer tokens", settings))),
        _ => Ok(()),
    }
}

/// Whether the request's key, `sent`, may use `what`, which is bound to the key `bound`.
pub fn check_key(what: &str, bound: Option<&str>, sent: Option<&str>) -> Result<(), Refusal> {
    match (bound, sent) {
        (Some(_), None) => Err(missing(&format!("{what} is bound to a key"))),
        (Some(bound), Some(sent)) if bound != sent => Err(Reason::DpopOtherKey
            .because(format!(
                "The DPoP proof has another key than the one that {what} is bound to."
            ))
            .sent(sent)
            .expected(bound)),
        _ => Ok(()),
    }
}

/// The key that an authorization request binds its code to (RFC 9449 §10).
pub fn requested_key(
    params: &super::Params,
    settings: &Settings,
) -> Result<Option<String>, Refusal> {
    let sent = params.optional("dpop_jkt")?.filter(|_| settings.dpop != DpopMode::Off);
    let Some(sent) = sent else { return Ok(None) };
    if BASE64_URL_SAFE_NO_PAD.decode(sent).is_ok_and(|bytes| bytes.len() == 32) {
        return Ok(Some(sent.into()));
    }
    Err(Reason::RequestBadParameter
        .because("dpop_jkt is not a key's thumbprint.")
        .expected("a SHA-256 hash in base64url, without padding")
        .sent_parameter(sent))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_key_in_the_standard_has_its_thumbprint() {
        let jwk = serde_json::json!({
            "kty": "EC",
            "x": "l8tFrhx-34tV3hRICRDY9zCkDlpBhF42UQUfWVAWBFs",
            "y": "9VE4jf_Ok_o64zbTTlcuNJajHmt6v9TDVrU0CdvGRDA",
            "crv": "P-256",
        });
        assert_eq!(thumbprint(&jwk).unwrap(), "0ZcOCORZNYy-DWpqq30jZyJGHTN0d2HglBV3uiguA4I");
    }
}
