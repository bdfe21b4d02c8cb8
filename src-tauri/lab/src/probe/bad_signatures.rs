//! Tokens with the right claims, which the issuer did not sign (RFC 8725 §2.1, §3.1, §3.10).

use anteroom_core::claims::TokenFlaw;
use anteroom_core::explain::Reason;
use anteroom_core::jwt::Jwt;
use anteroom_core::settings::SigningAlg;
use anteroom_engine::keys::PrivateKey;
use anteroom_engine::tokens::forgery;
use anteroom_store::Result;
use anteroom_store::secret::random_id;
use serde_json::json;

use super::Probe;
use super::acceptance::NO_HEADER;
use super::good_token::GoodToken;
use super::refusals::{Answer, BadRequest};

fn bad(name: &'static str, flaw: &str) -> BadRequest {
    BadRequest::new(name, format!("a token that {flaw}"), Reason::ProbeSignature)
}

/// The token with one character changed. It is not the last, some of whose bits base64 ignores.
pub(super) fn damaged(token: &str) -> String {
    let mut characters: Vec<char> = token.chars().collect();
    if let Some(character) =
        characters.iter_mut().rev().filter(|it| it.is_ascii_alphanumeric()).nth(4)
    {
        *character = if *character == '0' { '1' } else { '0' };
    }
    characters.into_iter().collect()
}

impl Probe<'_> {
    pub(super) async fn send_bad_signatures(&mut self, good: &GoodToken) -> Result<()> {
        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now());
        let wrong = match &good.written {
            Ok(written) => written.seal_with(TokenFlaw::BadSignature, &keys, now).await?,
            Err(_) => damaged(&good.tokens.access),
        };
        self.expect_refusal(bad("refuses.bad_signature", "has a wrong signature").tokens([wrong]))
            .await;

        let Some(jwt) = Jwt::parse(&good.tokens.access) else {
            for name in [
                "refuses.unsigned",
                "refuses.altered",
                "refuses.unknown_key",
                "refuses.own_key",
                "refuses.public_key_as_secret",
                "refuses.key_url",
            ] {
                self.skip(name, NO_HEADER);
            }
            return Ok(());
        };
        let key =
            PrivateKey::throwaway(SigningAlg::from_word(jwt.alg()).unwrap_or(SigningAlg::Es256))
                .await?;
        let signed = |header| forgery::signed_by(&jwt, &key, header);
        let unsigned = ["none", "None"].map(|none| forgery::unsigned(&jwt, none));
        let jwk = key.public_jwk();
        for request in [
            bad("refuses.unsigned", "has no signature")
                .tokens(unsigned.into_iter().chain([format!("{}.", jwt.signed)])),
            bad("refuses.altered", "was changed after it was signed").tokens([forgery::altered(
                &jwt,
                "probe",
                json!(true),
            )]),
            bad("refuses.unknown_key", "is signed by an unknown key, with an unknown kid or none")
                .tokens([signed(json!({ "kid": random_id() }))?, signed(json!({ "kid": null }))?]),
            bad("refuses.own_key", "is signed by a key in its own header").tokens([
                signed(json!({ "jwk": jwk }))?,
                signed(json!({ "jwk": jwk, "kid": null }))?,
            ]),
        ] {
            self.expect_refusal(request).await;
        }

        let name = "refuses.public_key_as_secret";
        let published = keys.published(now).find(|key| Some(key.kid.as_str()) == jwt.kid());
        match published.map(|key| forgery::keyed_with_public(&jwt, &key.jwk)) {
            Some(tokens) => {
                self.expect_refusal(
                    bad(name, "has HS256, with the issuer's public key as the secret")
                        .tokens(tokens),
                )
                .await
            }
            None => self.skip(name, "The token is not signed with one of Anteroom's keys."),
        }
        self.send_key_url(&jwt, &key).await
    }

    /// The URL is Anteroom's own, so that a server which follows it goes nowhere else, and is seen.
    async fn send_key_url(&mut self, jwt: &Jwt, key: &PrivateKey) -> Result<()> {
        let (name, path) = ("refuses.key_url", format!("/probe/{}", &random_id()[..8]));
        let url = self.agent.lab.engine.policies.current().issuer.url(&path);
        let token =
            forgery::signed_by(jwt, key, json!({ "kid": random_id(), "jku": url, "x5u": url }))?;
        let request = bad(name, "names a URL for its own key").tokens([token]);
        let answer = self.attempt(&request, &self.gates.guarded.clone()).await;
        let was_fetched =
            self.requests_of_others().await?.iter().any(|event| event.request.path == path);
        if was_fetched && !matches!(answer, Answer::Taken(_)) {
            let finding = Reason::ProbeKeyUrl
                .because("The server fetches keys from a URL that an unverified token names.");
            self.fail(name, finding.sent(format!("GET {url}")));
        } else {
            self.record(&request, answer);
        }
        Ok(())
    }
}
