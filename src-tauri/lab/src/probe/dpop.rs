//! A server that advertises DPoP (RFC 9449 §4.3, §7).

use anteroom_core::explain::Reason;
use anteroom_core::jwt::Jwt;
use anteroom_core::request::dpop::{SCHEME, hash};
use anteroom_core::settings::SigningAlg;
use anteroom_engine::keys::PrivateKey;
use anteroom_engine::tokens::dpop::confirmation;
use anteroom_engine::tokens::forgery;
use anteroom_store::Result;
use reqwest::header::AUTHORIZATION;
use reqwest::{Method, RequestBuilder};
use serde_json::{Value, json};

use super::Probe;
use super::conversation::Credentials;
use super::good_token::GoodToken;
use super::refusals::{BadRequest, NO_CONTROL};
use crate::agent::dpop::{HEADER, Prover};

/// What the probe knows of the server's DPoP.
#[derive(Default)]
pub(super) struct Dpop {
    /// A key that no token is bound to. It is there only if the server advertises DPoP.
    pub other_key: Option<PrivateKey>,
    /// The good token is bound, so every token is sent with a proof.
    pub is_always: bool,
}

#[derive(Clone, Copy)]
pub(super) enum Flaw {
    AsBearer,
    NoProof,
    OtherKey,
    Signature,
    Unsigned,
    Typ,
    Method,
    Url,
    Old,
    Future,
    OtherToken,
    NoHash,
}

/// Each completes "The server takes a bound token …".
const CHECKS: [(&str, &str, &[Flaw]); 9] = [
    ("dpop.as_bearer", "under the scheme Bearer", &[Flaw::AsBearer]),
    ("dpop.no_proof", "with no proof", &[Flaw::NoProof]),
    ("dpop.other_key", "with a proof by another key", &[Flaw::OtherKey]),
    (
        "dpop.signature",
        "with a proof that its key did not sign",
        &[Flaw::Signature, Flaw::Unsigned],
    ),
    ("dpop.typ", "with a proof whose typ is JWT", &[Flaw::Typ]),
    ("dpop.htm", "with a proof for another method", &[Flaw::Method]),
    ("dpop.htu", "with a proof for another URL", &[Flaw::Url]),
    (
        "dpop.iat",
        "with a proof that is dated an hour from now, either way",
        &[Flaw::Old, Flaw::Future],
    ),
    ("dpop.ath", "with a proof that lacks its hash", &[Flaw::OtherToken, Flaw::NoHash]),
];

impl Probe<'_> {
    pub(super) async fn note_dpop(&mut self, metadata: &Value) -> Result<()> {
        let algs =
            metadata["dpop_signing_alg_values_supported"].as_array().cloned().unwrap_or_default();
        let is_required = metadata["dpop_bound_access_tokens_required"] == true;
        if algs.is_empty() && !is_required {
            return Ok(());
        }
        let mut ours = [SigningAlg::Es256, SigningAlg::Rs256].into_iter();
        let Some(alg) = ours.find(|alg| algs.is_empty() || algs.contains(&json!(alg))) else {
            self.skip("dpop", "The server takes neither ES256 nor RS256 proofs.");
            return Ok(());
        };
        self.agent.prover = Prover::new(alg).await?;
        self.agent.binds |= is_required;
        self.dpop = Dpop {
            other_key: Some(PrivateKey::throwaway(alg).await?),
            is_always: self.agent.binds,
        };
        Ok(())
    }

    pub(super) async fn check_dpop(&mut self, good: &GoodToken) -> Result<()> {
        let token = match &good.written {
            _ if self.dpop.other_key.is_none() => return Ok(()),
            _ if self.dpop.is_always => good.tokens.access.clone(),
            Ok(written) => {
                let mut bound = written.clone();
                bound.claims.extend(confirmation(self.agent.prover.jkt().as_deref()));
                bound.seal(&*self.agent.lab.engine.keyring.keys().await?)?
            }
            Err(why) => {
                self.skip("dpop", why);
                return Ok(());
            }
        };
        if self.takes_bound(&token).await {
            for (name, how, flaws) in CHECKS {
                let forms = flaws.iter().map(|&flaw| Credentials::Bound(token.clone(), Some(flaw)));
                let bad = BadRequest::new(name, format!("a bound token {how}"), Reason::ProbeDpop);
                self.expect_refusal(bad.malformed().forms(forms)).await;
            }
        }
        Ok(())
    }

    async fn takes_bound(&mut self, token: &str) -> bool {
        let answer = match self.list_tools(&Credentials::Bound(token.into(), None)).await {
            Ok(reply) if reply.is_admission() => {
                self.findings.pass("dpop.accepts", "The server takes a bound token with its proof");
                return true;
            }
            Ok(reply) => reply.summary(),
            Err(unreachable) => unreachable.description.clone(),
        };
        if !self.control().await {
            self.skip("dpop", NO_CONTROL);
            return false;
        }
        let finding = Reason::ProbeDpop
            .because("The server advertises DPoP, and refuses a bound token with a valid proof.")
            .fix("Take the scheme DPoP, and compare htu with the URL that clients call. Or stop advertising it.");
        self.fail("dpop.accepts", finding.sent(answer));
        false
    }

    pub(super) fn prove(
        &self,
        request: RequestBuilder,
        method: &Method,
        token: &str,
        flaw: Option<Flaw>,
    ) -> RequestBuilder {
        let scheme = if matches!(flaw, Some(Flaw::AsBearer)) { "Bearer" } else { SCHEME };
        let request = request.header(AUTHORIZATION, format!("{scheme} {token}"));
        match self.proof(method, token, flaw) {
            Some(proof) => request.header(HEADER, proof),
            None => request,
        }
    }

    fn proof(&self, method: &Method, token: &str, flaw: Option<Flaw>) -> Option<String> {
        let (prover, now) = (&self.agent.prover, self.agent.lab.engine.clock.now());
        let (mut header, mut claims) = prover.draft(method, &self.url, Some(token), now);
        let mut key = &prover.key;
        match flaw {
            None | Some(Flaw::Unsigned) => {}
            Some(Flaw::AsBearer | Flaw::NoProof) => return None,
            Some(Flaw::OtherKey) => {
                key = self.dpop.other_key.as_ref()?;
                header["jwk"] = key.public_jwk();
            }
            Some(Flaw::Signature) => key = self.dpop.other_key.as_ref()?,
            Some(Flaw::Typ) => header["typ"] = json!("JWT"),
            Some(Flaw::Method) => claims["htm"] = json!("PUT"),
            Some(Flaw::Url) => claims["htu"] = json!("https://other-resource.example/mcp"),
            Some(Flaw::Old) => claims["iat"] = json!(now.seconds() - 3600),
            Some(Flaw::Future) => claims["iat"] = json!(now.seconds() + 3600),
            Some(Flaw::OtherToken) => claims["ath"] = json!(hash("another token")),
            Some(Flaw::NoHash) => drop(claims.as_object_mut()?.shift_remove("ath")),
        }
        let proof = key.sign_jwt(&header, &claims).ok()?;
        match flaw {
            Some(Flaw::Unsigned) => Some(forgery::unsigned(&Jwt::parse(&proof)?, "none")),
            _ => Some(proof),
        }
    }
}
