//! Valid requests that differ from the usual one, and that a server has to take too.

use anteroom_core::explain::{Reason, Verdict};
use anteroom_core::scope::Scopes;
use anteroom_core::settings::{AccessTokenFormat, SigningAlg};
use anteroom_engine::tokens::WrittenToken;
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use serde_json::json;

use super::Probe;
use super::conversation::Credentials;
use super::gates::Gate;
use super::good_token::GoodToken;
use super::refusals::NO_CONTROL;

pub(super) const NO_HEADER: &str = "The token is opaque, so it has no header or signature to vary.";

struct Variant {
    name: &'static str,
    /// Completes "The server takes …".
    what: &'static str,
    severity: Verdict,
    fix: &'static str,
}

const LOWER_CASE: Variant = Variant {
    name: "accepts.lower_case_scheme",
    what: "the scheme bearer in lower case",
    severity: Verdict::Failed,
    fix: "Compare the scheme without regard to case.",
};
const AUDIENCE_LIST: Variant = Variant {
    name: "accepts.audience_list",
    what: "a token whose aud lists it among others",
    severity: Verdict::Failed,
    fix: "Take aud as a string or an array, and look for the server anywhere in it.",
};
const EXTRA_SCOPES: Variant = Variant {
    name: "accepts.extra_scopes",
    what: "a token with more scopes than it needs",
    severity: Verdict::Failed,
    fix: "Split the scopes at spaces, look for those that you need, and ignore the rest.",
};
const UNKNOWN_CLAIM: Variant = Variant {
    name: "accepts.unknown_claim",
    what: "a token with a claim that it does not know",
    severity: Verdict::Failed,
    fix: "Ignore the claims that you do not use.",
};
const PAST_NBF: Variant = Variant {
    name: "accepts.past_nbf",
    what: "a token whose nbf has passed",
    severity: Verdict::Failed,
    fix: "Refuse a token only while its nbf, in seconds, is still to come.",
};
const MEDIA_TYPE: Variant = Variant {
    name: "accepts.media_type",
    what: "a token of the type application/at+jwt",
    severity: Verdict::Warned,
    fix: "Take application/at+jwt wherever you take at+jwt.",
};

impl Probe<'_> {
    pub(super) async fn check_acceptance(&mut self, good: &mut GoodToken) -> Result<()> {
        let header = format!("bearer {}", good.tokens.access);
        if !self.dpop.is_always {
            self.expect_admission(LOWER_CASE, Credentials::Header(header)).await;
        }
        if let Ok(written) = &good.written
            && !self.takes_another_token(written).await?
        {
            good.written = Err(
                "The server takes only the tokens that it saw issued, so the probe cannot sign other claims.",
            );
        }
        let written = match &good.written {
            Ok(written) => written,
            Err(why) => {
                self.skip("accepts.claims", why);
                return Ok(());
            }
        };

        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now().seconds());
        let profile = engine.policies.current().settings.token_profile;
        let own = GoodToken::audience(written, &self.resource);
        let listed = json!(["https://one.example/mcp", own, "https://another.example/mcp"]);
        let more = Scopes::from(format!("a:extra {} z:extra", written.scopes()?));
        let token = || written.clone();
        let mut variants = vec![
            (AUDIENCE_LIST, token().with_claim("aud", listed)),
            (EXTRA_SCOPES, token().with_scopes(&more, profile)),
            (UNKNOWN_CLAIM, token().with_claim("https://probe.example/claim", json!(["é?>~"]))),
            (PAST_NBF, token().with_claim("nbf", json!(now - 60))),
        ];
        if written.typ.as_deref() == Some("at+jwt") {
            let typ = Some("application/at+jwt".into());
            variants.push((MEDIA_TYPE, WrittenToken { typ, ..token() }));
        }
        for (variant, token) in variants {
            self.expect_admission(variant, Credentials::bearer(&token.seal(&keys)?)).await;
        }
        self.check_other_algorithm(written).await
    }

    /// The control for every token that the probe signs: one with nothing wrong.
    async fn takes_another_token(&mut self, written: &WrittenToken) -> Result<bool> {
        let keys = self.agent.lab.engine.keyring.keys().await?;
        let token = written.clone().with_claim("jti", json!(random_id())).seal(&keys)?;
        let credentials = Credentials::bearer(&token);
        if !self.list_tools(&credentials).await.is_ok_and(|reply| reply.is_admission()) {
            return Ok(false);
        }
        let (name, gate) = ("accepts.renewed_token", Gate::AfterHandshake);
        if self.channel().session.is_none() {
            return Ok(true);
        }
        if self.admits(gate, &credentials).await {
            self.findings.pass(name, "A session goes on with the user's next token");
        } else if self.control().await {
            self.gates.bound_to_token.push(gate);
            let finding = Reason::ProbeSessionOwner.because(
                "A session takes only the token that began it, so it ends at each refresh.",
            );
            self.warn(name, finding);
        }
        Ok(true)
    }

    /// RFC 8725 §3.1 lets a server keep to the algorithms that it expects.
    async fn check_other_algorithm(&mut self, written: &WrittenToken) -> Result<()> {
        let (name, engine) = ("accepts.other_algorithm", &self.agent.lab.engine);
        if written.format == AccessTokenFormat::Opaque {
            self.skip(name, NO_HEADER);
            return Ok(());
        }
        let keys = engine.keyring.keys().await?;
        let alg =
            if written.alg == SigningAlg::Rs256 { SigningAlg::Es256 } else { SigningAlg::Rs256 };
        if !keys
            .published(engine.clock.now())
            .any(|key| key.alg == alg && key.published_until.is_none())
        {
            self.skip(name, format!("Anteroom publishes no {alg} key."));
            return Ok(());
        }
        let token = WrittenToken { alg, ..written.clone() }.seal(&keys)?;
        if self.list_tools(&Credentials::bearer(&token)).await.is_ok_and(|it| it.is_admission()) {
            self.findings.pass(name, format!("The server takes {alg} too"));
        } else if self.control().await {
            self.remark(name, format!("The server refuses {alg}, though the issuer publishes such a key. That is right as long as your provider signs with {}.", written.alg));
        } else {
            self.skip(name, NO_CONTROL);
        }
        Ok(())
    }

    async fn expect_admission(&mut self, variant: Variant, credentials: Credentials) {
        let Variant { name, what, severity, fix } = variant;
        let answer = match self.list_tools(&credentials).await {
            Ok(reply) if reply.is_admission() => {
                return self.findings.pass(name, format!("The server takes {what}"));
            }
            Ok(reply) => reply.summary(),
            Err(unreachable) => unreachable.description.clone(),
        };
        if !self.control().await {
            return self.skip(name, NO_CONTROL);
        }
        let finding = Reason::ProbeTooStrict.because(format!("The server refuses {what}."));
        self.findings.note(name, severity, finding.sent(answer).fix(fix));
    }
}
