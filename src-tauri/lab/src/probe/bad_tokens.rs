//! Tokens that the server has to refuse. Each is one that it took, with one thing wrong.

use anteroom_core::claims::TokenFlaw;
use anteroom_core::explain::{Checks, Reason, Verdict};
use anteroom_engine::tokens::WrittenToken;
use anteroom_store::Result;
use reqwest::StatusCode;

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
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now());
        let written = WrittenToken::open(good, &keys, now, &mut Checks::default())?;
        let mut bad = Vec::new();
        for (name, flaw, rule, kind) in [
            ("refuses.expired", "expired an hour ago", Reason::ProbeExpiry, TokenFlaw::Expired),
            (
                "refuses.other_audience",
                "is for another audience",
                Reason::ProbeAudience,
                TokenFlaw::WrongAudience,
            ),
            (
                "refuses.other_issuer",
                "is from another issuer",
                Reason::ProbeOtherIssuer,
                TokenFlaw::WrongIssuer,
            ),
            (
                "refuses.bad_signature",
                "has a wrong signature",
                Reason::ProbeSignature,
                TokenFlaw::BadSignature,
            ),
            (
                "refuses.unsigned",
                "has alg none and no signature",
                Reason::ProbeSignature,
                TokenFlaw::Unsigned,
            ),
            ("refuses.id_token", "is an ID token", Reason::ProbeIdToken, TokenFlaw::IdToken),
        ] {
            bad.push(BadToken {
                name,
                flaw,
                rule,
                token: written.seal_with(kind, &keys, now).await?,
            });
        }
        let token = WrittenToken { typ: Some("JWT".into()), ..written }.seal(&keys)?;
        bad.push(BadToken {
            name: "refuses.other_type",
            flaw: "has the type JWT, not at+jwt",
            rule: Reason::ProbeType,
            token,
        });
        Ok(bad)
    }
}
