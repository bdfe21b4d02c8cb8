//! Tokens that the server has to refuse. Each is one that it took, with one thing wrong.

use anteroom_core::explain::{Reason, Verdict};
use anteroom_core::jwt::Jwt;
use anteroom_engine::tokens::{access, identity};
use anteroom_store::{Error, Result};
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use reqwest::StatusCode;
use serde_json::{Value, json};

use super::Probe;
use super::conversation::ToolsAnswer;

struct BadToken {
    name: &'static str,
    /// Completes "a token that …".
    flaw: &'static str,
    /// What taking it breaks.
    rule: Reason,
    token: String,
}

impl Probe<'_> {
    pub(super) async fn send_bad_tokens(&mut self, good: &str) -> Result<()> {
        for BadToken { name, flaw, rule, token } in self.bad_tokens(good).await? {
            let finding = match self.list_tools(Some(&token)).await {
                Ok(ToolsAnswer::Refused(reply)) if reply.status == StatusCode::UNAUTHORIZED => {
                    self.findings.pass(name, format!("401 for a token that {flaw}"));
                    continue;
                }
                Ok(ToolsAnswer::Refused(reply)) => Reason::ProbeStatus
                    .because(format!("The server answers {} to a token that {flaw}.", reply.status))
                    .sent(reply.summary())
                    .expected(StatusCode::UNAUTHORIZED),
                Ok(ToolsAnswer::Admitted(_)) => {
                    rule.because(format!("The server takes a token that {flaw}."))
                }
                Err(unreachable) => unreachable,
            };
            // MCP does not ask for RFC 9068's type, and the audience keeps real ID tokens out.
            let verdict = if rule == Reason::ProbeType { Verdict::Warned } else { Verdict::Failed };
            self.findings.note(name, verdict, finding);
        }
        Ok(())
    }

    async fn bad_tokens(&self, good: &str) -> Result<Vec<BadToken>> {
        let engine = &self.agent.lab.engine;
        let (keys, alg) =
            (engine.keyring.keys().await?, engine.policies.current().settings.signing_alg);
        let Jwt { claims, signed, .. } =
            Jwt::parse(good).ok_or_else(|| Error::internal("its own token is no JWT"))?;
        let with = |changes: Value| {
            let mut claims = claims.clone();
            for (name, value) in changes.as_object().into_iter().flatten() {
                claims[name] = value.clone();
            }
            keys.sign(alg, access::TYPE, &claims)
        };
        let now = engine.clock.now().seconds();
        // Far beyond any leeway for clocks.
        let expired = with(json!({ "iat": now - 7200, "exp": now - 3600 }))?;
        let others_signature = expired.rsplit('.').next().unwrap_or_default().to_owned();
        let payload = signed.split('.').nth(1).unwrap_or_default();
        let no_algorithm =
            BASE64URL.encode(json!({ "alg": "none", "typ": access::TYPE }).to_string());
        let about_user = json!({
            "iss": claims["iss"],
            "sub": claims["sub"],
            "aud": claims["client_id"],
            "iat": claims["iat"],
            "exp": claims["exp"],
            "auth_time": claims["iat"],
        });

        let bad = |name, flaw, rule, token| BadToken { name, flaw, rule, token };
        Ok(vec![
            bad("refuses.expired", "expired an hour ago", Reason::ProbeExpiry, expired),
            bad(
                "refuses.other_audience",
                "is for another audience",
                Reason::ProbeAudience,
                with(json!({ "aud": "https://other-resource.example/mcp" }))?,
            ),
            bad(
                "refuses.other_issuer",
                "is from another issuer",
                Reason::ProbeOtherIssuer,
                with(json!({ "iss": "https://other-issuer.example" }))?,
            ),
            bad(
                "refuses.bad_signature",
                "has a wrong signature",
                Reason::ProbeSignature,
                format!("{signed}.{others_signature}"),
            ),
            bad(
                "refuses.unsigned",
                "has alg none and no signature",
                Reason::ProbeSignature,
                format!("{no_algorithm}.{payload}."),
            ),
            bad(
                "refuses.id_token",
                "is an ID token",
                Reason::ProbeIdToken,
                keys.sign(identity::ALG, "JWT", &about_user)?,
            ),
            bad(
                "refuses.other_type",
                "has the type JWT, not at+jwt",
                Reason::ProbeType,
                keys.sign(alg, "JWT", &claims)?,
            ),
        ])
    }
}
