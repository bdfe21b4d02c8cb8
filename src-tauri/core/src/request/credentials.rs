//! How a request says which client it comes from (OAuth 2.1 §2.4).

use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};
use percent_encoding::percent_decode_str;

use super::Params;
use super::assertion::{self, Assertion};
use crate::client::{AuthMethod, Client};
use crate::explain::{Checks, Reason, Refusal};
use crate::settings::Settings;

const ANY_PADDING: GeneralPurpose = GeneralPurpose::new(
    &STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

pub struct Credentials {
    pub client_id: String,
    pub proof: Proof,
}

pub enum Proof {
    None,
    Secret { secret: String, method: AuthMethod },
    Assertion(Assertion),
}

impl Proof {
    pub fn method(&self) -> AuthMethod {
        match self {
            Self::None => AuthMethod::None,
            Self::Secret { method, .. } => *method,
            Self::Assertion(_) => AuthMethod::PrivateKeyJwt,
        }
    }
}

/// The credentials of an `Authorization` header, if it uses `scheme`.
pub fn under_scheme<'a>(scheme: &str, header: Option<&'a str>) -> Option<&'a str> {
    let (sent, credentials) = header?.trim().split_once(' ')?;
    sent.eq_ignore_ascii_case(scheme).then(|| credentials.trim())
}

impl Credentials {
    pub fn from_request(authorization: Option<&str>, params: &Params) -> Result<Self, Refusal> {
        let malformed = |description: &str| Reason::AuthMalformed.because(description);
        let (basic_id, basic_secret) =
            under_scheme("Basic", authorization).map(decode_basic).transpose()?.unzip();
        // Some libraries send a public client's id with an empty password.
        let basic_secret = basic_secret.filter(|secret| !secret.is_empty());
        let posted_secret = params.optional("client_secret")?.map(str::to_owned);

        let proof = match (basic_secret, posted_secret, assertion::from_request(params)?) {
            (None, None, None) => Proof::None,
            (None, None, Some(assertion)) => Proof::Assertion(assertion),
            (None, Some(secret), None) => {
                Proof::Secret { secret, method: AuthMethod::ClientSecretPost }
            }
            (Some(secret), posted, None)
                if posted.as_ref().is_none_or(|same| {
                    *same == secret || *same == unencoded_secret(authorization, &secret)
                }) =>
            {
                Proof::Secret { secret, method: AuthMethod::ClientSecretBasic }
            }
            _ => return Err(malformed("The request authenticates in more than one way.")),
        };
        let client_id = match (basic_id, params.optional("client_id")?, &proof) {
            (Some(basic), Some(posted), _) if basic != posted => {
                // The header's id is not quoted, since it may be the secret.
                let description = match &proof {
                    Proof::Secret { secret, .. } if secret == posted => {
                        "The Authorization header has the client's id and secret in each other's places."
                    }
                    _ => "The Authorization header and client_id name different clients.",
                };
                return Err(malformed(description).expected(format!("{posted} in both")));
            }
            (Some(basic), ..) => Some(basic),
            (None, Some(posted), _) => Some(posted.to_owned()),
            (None, None, Proof::Assertion(assertion)) => assertion.subject().map(str::to_owned),
            (None, None, _) => None,
        };
        let client_id = client_id.ok_or_else(|| {
            let refusal = Reason::AuthMissing.because("The request names no client.");
            params.explain_absence("client_id", refusal.expected("client_id, or Basic credentials"))
        })?;
        Ok(Self { client_id, proof })
    }

    /// Checks that the client may use this authentication method. The caller verifies the proof.
    pub fn check_method(
        &self,
        client: &Client,
        settings: &Settings,
        checks: &mut Checks,
    ) -> Result<(), Refusal> {
        let sent = self.proof.method();
        let required = client.required_method(settings);
        let finding = |reason: Reason| {
            let description =
                format!("The client's method is {required}, and the request uses {sent}.");
            reason.because(description).sent(sent).expected(required)
        };
        match sent {
            _ if sent == required => {}
            AuthMethod::PrivateKeyJwt if client.takes_assertions() => {}
            _ if sent.uses_secret() && required.uses_secret() => {
                checks.warn(finding(Reason::AuthOtherPlace))
            }
            AuthMethod::None => return Err(finding(Reason::AuthMissing)),
            _ => return Err(finding(Reason::AuthWrongMethod)),
        }
        Ok(())
    }
}

/// The id and the secret in Basic credentials, as they were sent.
fn split_basic(encoded: &str) -> Option<(String, String)> {
    let text = String::from_utf8(ANY_PADDING.decode(encoded).ok()?).ok()?;
    // The first colon separates them (RFC 7617 §2), but a URL as the id often has its own.
    let after_host = ["https://", "http://"]
        .iter()
        .find_map(|scheme| Some(scheme.len() + text.strip_prefix(scheme)?.find('/')?));
    let colon = match after_host {
        Some(_) if text.ends_with(':') => text.len() - 1,
        Some(path) => path + text[path..].find(':')?,
        None => text.find(':')?,
    };
    Some((text[..colon].into(), text[colon + 1..].into()))
}

pub fn form_decode(part: &str) -> String {
    percent_decode_str(&part.replace('+', " ")).decode_utf8_lossy().into_owned()
}

fn decode_basic(encoded: &str) -> Result<(String, String), Refusal> {
    let (id, secret) = split_basic(encoded).ok_or_else(|| {
        Reason::AuthMalformed.because("The Basic credentials are not base64 of id:secret.")
    })?;
    Ok((form_decode(&id), form_decode(&secret)))
}

/// The id and the secret in an `Authorization` header, each as sent and decoded.
pub fn basic_parts(authorization: Option<&str>) -> Vec<String> {
    match under_scheme("Basic", authorization).and_then(split_basic) {
        Some((id, secret)) => vec![form_decode(&id), form_decode(&secret), id, secret],
        None => Vec::new(),
    }
}

/// The secret as it was sent, for clients such as curl that do not form-encode it. From a form,
/// only a `+` can be recovered.
pub fn unencoded_secret(authorization: Option<&str>, secret: &str) -> String {
    match under_scheme("Basic", authorization).and_then(split_basic) {
        Some((_, sent)) if !sent.is_empty() => sent,
        _ => secret.replace(' ', "+"),
    }
}
