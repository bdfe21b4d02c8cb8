//! The parts of a DPoP proof's check that need keys or memory (RFC 9449 §4.3, §8, §11.1).

use std::time::Duration;

use anteroom_core::explain::{Checks, Reason};
use anteroom_core::json::Object;
use anteroom_core::request::dpop::Proof;
use anteroom_core::time::Timestamp;
use anteroom_store::Result;
use aws_lc_rs::hmac;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use serde_json::json;

use super::Tokens;
use crate::context::{Context, RequestError};
use crate::keys::is_signed_by;
use crate::transient::{Transient, Used};

/// A nonce is given out for this long, and taken for as long again.
const NONCE_LIFE: Duration = Duration::from_mins(5);
/// A proof is taken for some minutes on either side of its `iat`.
const PROOF_LIFE: Duration = Duration::from_mins(15);

/// Who checks a proof. Each has its own nonces and memory, so that a flood of the token endpoint
/// makes no resource forget.
#[derive(Clone, Copy)]
pub enum Verifier {
    AuthorizationServer,
    Resource,
}

pub(super) struct UsedProofs([Used; 2]);

impl UsedProofs {
    pub fn new(transient: &Transient) -> Self {
        Self(["proof for a token", "proof at a resource"].map(|kind| Used::new(transient, kind)))
    }
}

/// The claim that binds a token to the key `jkt` (RFC 9449 §6.1).
pub fn confirmation(jkt: Option<&str>) -> Object {
    jkt.map(|jkt| ("cnf".into(), json!({ "jkt": jkt }))).into_iter().collect()
}

impl Tokens {
    /// It is derived from the time, so none is stored.
    pub async fn dpop_nonce(&self, verifier: Verifier, now: Timestamp) -> Result<String> {
        let period = now.seconds() / NONCE_LIFE.as_secs().cast_signed();
        let message = format!("dpop nonce {} {period}", verifier as u8);
        let tag = hmac::sign(&self.keyring.keys().await?.refresh, message.as_bytes());
        Ok(BASE64URL.encode(&tag.as_ref()[..18]))
    }

    /// Verifies a proof whose claims have been checked, and uses it up.
    pub async fn take_proof(
        &self,
        context: &Context,
        proof: &Proof,
        verifier: Verifier,
        checks: &mut Checks,
    ) -> Result<(), RequestError> {
        let Proof { jwt, jkt } = proof;
        if !is_signed_by(jwt, &jwt.header["jwk"]) {
            let refusal =
                Reason::DpopSignature.because("The DPoP proof's own key did not sign it.");
            return Err(refusal
                .sent(jwt.alg())
                .expected(format!("a signature by the key {jkt}"))
                .into());
        }
        if context.policy.settings.dpop_nonce {
            self.check_nonce(jwt.text("nonce"), verifier, context.now).await?;
        }
        let jti = jwt.text("jti").unwrap_or_default();
        let used = &self.used_proofs.0[verifier as usize];
        if !used.add(&format!("{jkt} {jti}"), PROOF_LIFE).await? {
            let refusal = Reason::DpopReplayed.because("The DPoP proof has been used before.");
            return Err(refusal.sent(format!("jti {jti}")).expected("a jti that is new").into());
        }
        checks.pass("dpop", format!("A fresh proof for this request, by the key {jkt}"));
        Ok(())
    }

    async fn check_nonce(
        &self,
        sent: Option<&str>,
        verifier: Verifier,
        now: Timestamp,
    ) -> Result<(), RequestError> {
        let current = self.dpop_nonce(verifier, now).await?;
        let previous = self.dpop_nonce(verifier, now - NONCE_LIFE).await?;
        let description = match sent {
            Some(sent) if sent == current || sent == previous => return Ok(()),
            Some(_) => "The DPoP proof's nonce is too old, or from another server.",
            None => "The DPoP proof has no nonce.",
        };
        Err(Reason::DpopNonce
            .because(description)
            .sent(sent.unwrap_or("none"))
            .expected(current)
            .into())
    }
}
