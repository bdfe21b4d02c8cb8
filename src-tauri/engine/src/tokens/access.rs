//! What an access token means, however it is written.

use anteroom_core::explain::{Reason, Refusal};
use anteroom_core::json::Object;
use anteroom_core::policy::Policy;
use anteroom_core::resource::Resource;
use anteroom_core::scope::Scopes;
use anteroom_core::text;
use anteroom_core::time::{Timestamp, show_span};
use anteroom_store::secret::{Epoch, GrantId, Hash};
use serde::Deserialize;
use serde_json::Value;

use super::lineage::Lineage;
use super::profile::REAL_AUDIENCE;

/// The `client_id` of a token that an operator minted for no client.
pub const CONSOLE_CLIENT_ID: &str = "anteroom-console";

/// The claims of a token that this server issued, under the names of RFC 9068.
#[derive(Debug, Clone, Deserialize)]
pub struct Claims {
    pub iss: String,
    pub sub: String,
    /// The resources and audiences that it is for, which a profile's `aud` may not show.
    #[serde(skip)]
    pub resources: Vec<Resource>,
    #[serde(alias = "azp", alias = "cid")]
    pub client_id: String,
    pub exp: i64,
    pub nbf: Option<i64>,
    pub jti: String,
    #[serde(skip)]
    pub scope: Scopes,
    #[serde(flatten)]
    pub basis: Basis,
    #[serde(default, rename = "anteroom_lineage")]
    pub lineage: Lineage,
    #[serde(skip)]
    pub written: Object,
}

/// The stored state that a token depends on: when that ends, the token is revoked.
#[derive(Debug, Clone, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Basis {
    GrantId(GrantId),
    /// Client credentials: nothing is stored for such a token.
    ClientEpoch(Epoch),
    /// A workload's token names its issuer, and depends only on its lineage.
    #[serde(rename = "anteroom_workload")]
    Workload(String),
}

pub(super) fn identity_of(jti: &str) -> Hash {
    Hash::of(format!("access token {jti}"))
}

impl Claims {
    pub(super) fn read(written: Object) -> Result<Self, Refusal> {
        let malformed = |_| Reason::TokenMalformed.because("The token is missing a claim.");
        let claims = Self::deserialize(&written).map_err(malformed)?;
        let strings = |names: [&str; 2]| {
            let value = names.iter().find_map(|&name| written.get(name)).unwrap_or(&Value::Null);
            value
                .as_array()
                .map_or(std::slice::from_ref(value), Vec::as_slice)
                .iter()
                .filter_map(Value::as_str)
        };
        let resources = strings([REAL_AUDIENCE, "aud"]).flat_map(Resource::audience).collect();
        let scope = text::join(strings(["scope", "scp"]), " ").into();
        Ok(Self { resources, scope, written, ..claims })
    }

    /// The claims that are not the protocol's own.
    pub fn custom(&self) -> Object {
        let custom =
            self.written.iter().filter(|(name, _)| !anteroom_core::claims::is_reserved(name));
        custom.map(|(name, value)| (name.clone(), value.clone())).collect()
    }

    pub fn expiry(&self) -> Timestamp {
        Timestamp::from_seconds(self.exp)
    }

    pub fn grant_id(&self) -> Option<&GrantId> {
        match &self.basis {
            Basis::GrantId(id) => Some(id),
            Basis::ClientEpoch(_) | Basis::Workload(_) => None,
        }
    }

    /// What revoking this one token records.
    pub fn identity(&self) -> Hash {
        identity_of(&self.jti)
    }

    /// The DPoP key that it is bound to.
    pub fn dpop_jkt(&self) -> Option<&str> {
        self.written.get("cnf")?["jkt"].as_str()
    }

    pub(super) fn check_issuer_and_expiry(
        &self,
        policy: &Policy,
        now: Timestamp,
    ) -> Result<(), Refusal> {
        if self.iss != policy.issuer.as_str() {
            let refusal =
                Reason::TokenIssuer.because(format!("The token was issued as {}.", self.iss));
            return Err(refusal.sent(&self.iss).expected(&policy.issuer));
        }
        if self.expiry() <= now {
            return Err(Reason::TokenExpired
                .because(format!("The token expired {} ago.", show_span(now.since(self.expiry()))))
                .sent(self.expiry())
                .expected(format!("after {now}")));
        }

        if let Some(start) = self.nbf.map(Timestamp::from_seconds).filter(|&start| now < start) {
            return Err(Reason::TokenNotYetValid
                .because(format!("The token is not valid until {start}."))
                .sent(start)
                .expected(format!("before {now}")));
        }
        Ok(())
    }
}
