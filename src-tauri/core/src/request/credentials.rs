//! How a request says which client it comes from (OAuth 2.1 §2.4).

use base64::alphabet::STANDARD;
use base64::engine::{DecodePaddingMode, Engine, GeneralPurpose, GeneralPurposeConfig};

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
            under_scheme("Basic", authorization).map(basic).transpose()?.unzip();
        // Some libraries send a public client's id with an empty password.
        let basic_secret = basic_secret.filter(|secret| !secret.is_empty());
        let posted_secret = params.optional("client_secret")?.map(str::to_owned);

        let proof = match (basic_secret, posted_secret, assertion::from_request(params)?) {
            (None, None, None) => Proof::None,
            (None, None, Some(assertion)) => Proof::Assertion(assertion),
            (None, Some(secret), None) => {
                Proof::Secret { secret, method: AuthMethod::ClientSecretPost }
            }
            (Some(secret), posted, None) if posted.as_ref().is_none_or(|same| *same == secret) => {
                Proof::Secret { secret, method: AuthMethod::ClientSecretBasic }
            }
            _ => return Err(malformed("The request authenticates in more than one way.")),
        };
        let client_id = match (basic_id, params.optional("client_id")?, &proof) {
            (Some(basic), Some(posted), _) if basic != posted => {
                return Err(malformed(
                    "The Authorization header and client_id name different clients.",
                )
                .sent(format!("{basic} and {posted}")));
            }
            (Some(basic), ..) => Some(basic),
            (None, Some(posted), _) => Some(posted.to_owned()),
            (None, None, Proof::Assertion(assertion)) => assertion.subject().map(str::to_owned),
            (None, None, _) => None,
        };
        let client_id = client_id.ok_or_else(|| {
            Reason::AuthMissing
                .because("The request names no client.")
                .expected("client_id, or Basic credentials")
        })?;
        Ok(Self { client_id, proof })
    }

    /// Whether this kind of proof suits the client. Whether it is genuine is the server's to find.
    pub fn check_method(
        &self,
        client: &Client,
        settings: &Settings,
        checks: &mut Checks,
    ) -> Result<(), Refusal> {
        let (sent, required) = (self.proof.method(), client.required_method(settings));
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

fn basic(encoded: &str) -> Result<(String, String), Refusal> {
    let form_decode = |part: &str| {
        // A lone name in a form is decoded like a value; what would split it is escaped first.
        let whole = part.replace('&', "%26").replace('=', "%3D");
        url::form_urlencoded::parse(whole.as_bytes()).map(|(name, _)| name).collect::<String>()
    };
    let text = ANY_PADDING.decode(encoded).ok().and_then(|bytes| String::from_utf8(bytes).ok());
    // The last colon, since a URL that is a client id often arrives with its own unescaped.
    let pair = text.as_deref().and_then(|text| text.rsplit_once(':'));
    pair.map(|(id, secret)| (form_decode(id), form_decode(secret))).ok_or_else(|| {
        Reason::AuthMalformed.because("The Basic credentials are not base64 of id:secret.")
    })
}
