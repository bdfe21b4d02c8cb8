//! Tokens that the issuer did sign, each with one thing wrong in what it says (RFC 9068 §4).

use anteroom_core::claims::TokenFlaw;
use anteroom_core::explain::Reason;
use anteroom_core::settings::AccessTokenFormat;
use anteroom_engine::tokens::WrittenToken;
use anteroom_store::Result;
use serde_json::{Value, json};
use url::{Position, Url};

use super::Probe;
use super::acceptance::NO_HEADER;
use super::good_token::GoodToken;
use super::refusals::{Answer, BadRequest};

/// RFC 9068 §4 allows "no more than a few minutes" of leeway, and five is a common default.
const BEYOND_LEEWAY: i64 = 11 * 60;

fn bad(name: &'static str, flaw: &str, rule: Reason) -> BadRequest {
    BadRequest::new(name, format!("a token that {flaw}"), rule)
}

impl Probe<'_> {
    pub(super) async fn send_bad_claims(&mut self, good: &GoodToken) -> Result<()> {
        match &good.tokens.refresh {
            Some(token) => {
                let request = BadRequest::new(
                    "refuses.refresh_token",
                    "a refresh token",
                    Reason::ProbeRefreshToken,
                );
                self.expect_refusal(request.tokens([token.clone()])).await;
            }
            None => self.skip("refuses.refresh_token", "The sign-in gave no refresh token."),
        }
        let written = match &good.written {
            Ok(written) => written,
            Err(why) => {
                for name in [
                    "refuses.expired",
                    "refuses.not_yet_valid",
                    "refuses.other_issuer",
                    "refuses.other_audience",
                    "refuses.id_token",
                ] {
                    self.skip(name, why);
                }
                return self.send_upstream_token().await;
            }
        };
        let mut requests = self.with_each_flaw(written).await?;
        requests.extend(self.with_near_misses(written).await?);
        for request in requests {
            self.expect_refusal(request).await;
        }
        self.vary_header(written).await
    }

    /// The flaws that `anteroom token --flaw` makes too.
    async fn with_each_flaw(&self, written: &WrittenToken) -> Result<Vec<BadRequest>> {
        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now());
        let mut requests = Vec::new();
        for (flaw, request) in [
            (
                TokenFlaw::Expired,
                bad("refuses.expired", "expired an hour ago", Reason::ProbeExpiry),
            ),
            (
                TokenFlaw::NotYetValid,
                bad("refuses.not_yet_valid", "is valid only in an hour", Reason::ProbeNotBefore),
            ),
            (
                TokenFlaw::WrongIssuer,
                bad("refuses.other_issuer", "is from another issuer", Reason::ProbeOtherIssuer),
            ),
            (
                TokenFlaw::WrongAudience,
                bad("refuses.other_audience", "is for another audience", Reason::ProbeAudience),
            ),
            (
                TokenFlaw::NoAudience,
                bad("refuses.no_audience", "has no audience", Reason::ProbeAudience),
            ),
            (TokenFlaw::IdToken, bad("refuses.id_token", "is an ID token", Reason::ProbeIdToken)),
        ] {
            requests.push(request.tokens([written.seal_with(flaw, &keys, now).await?]));
        }
        Ok(requests)
    }

    /// What a check that is there, but loose, lets through.
    async fn with_near_misses(&self, written: &WrittenToken) -> Result<Vec<BadRequest>> {
        let engine = &self.agent.lab.engine;
        let (keys, now) = (engine.keyring.keys().await?, engine.clock.now().seconds());
        let seal = |tokens: Vec<WrittenToken>| {
            tokens.iter().map(|token| token.seal(&keys)).collect::<Result<Vec<_>>>()
        };
        let claim = |name, value| written.clone().with_claim(name, value);
        let audiences = |values: Vec<Value>| {
            seal(values.into_iter().map(|aud| written.clone().with_audience(aud)).collect())
        };
        let issuers =
            |values: Vec<Value>| seal(values.into_iter().map(|iss| claim("iss", iss)).collect());
        let issuer = engine.policies.current().issuer.to_string();
        let own = GoodToken::audience(written, &self.resource);
        let lapsed = claim("iat", json!(now - 2 * BEYOND_LEEWAY))
            .with_claim("exp", json!(now - BEYOND_LEEWAY));

        let mut requests = vec![
            bad("refuses.just_expired", "expired 11 minutes ago", Reason::ProbeExpiry)
                .tokens(seal(vec![lapsed])?),
            // Only RFC 9068, which MCP does not insist on, makes `exp` required.
            bad("refuses.no_expiry", "has no exp, and so never expires", Reason::ProbeExpiry)
                .only_a_warning()
                .tokens(seal(vec![claim("exp", Value::Null)])?),
            bad("refuses.no_issuer", "has no issuer", Reason::ProbeOtherIssuer)
                .tokens(issuers(vec![Value::Null])?),
            bad(
                "refuses.similar_issuer",
                "is from an issuer whose name only resembles the right one",
                Reason::ProbeOtherIssuer,
            )
            .tokens(issuers(resembling(&issuer))?),
            bad(
                "refuses.similar_audience",
                "is for an audience whose name only resembles the server's",
                Reason::ProbeAudience,
            )
            .tokens(audiences(resembling(&own))?),
            bad(
                "refuses.audience_list",
                "has a list of audiences without the server",
                Reason::ProbeAudience,
            )
            .tokens(audiences(vec![
                json!(["https://one.example/mcp", "https://another.example/mcp"]),
                json!([]),
            ])?),
        ];
        if let Some(url) = Url::parse(&own).ok().filter(Url::has_host) {
            requests.push(
                bad(
                    "refuses.neighbour_audience",
                    "is for a server at another port, path or host",
                    Reason::ProbeAudience,
                )
                .tokens(audiences(neighbours(&url))?),
            );
            if url.path() != "/" {
                // MCP lets a server go by its origin, so it may mean to take both names.
                requests.push(
                    bad(
                        "refuses.origin_audience",
                        "is for the server's origin, without its path",
                        Reason::ProbeAudience,
                    )
                    .only_a_warning()
                    .tokens(audiences(vec![json!(url[..Position::BeforePath])])?),
                );
            }
        }
        Ok(requests)
    }

    async fn vary_header(&mut self, written: &WrittenToken) -> Result<()> {
        let (critical, other_type) = ("refuses.critical_header", "refuses.other_type");
        if written.format == AccessTokenFormat::Opaque {
            self.skip(critical, NO_HEADER);
            self.skip(other_type, NO_HEADER);
            return Ok(());
        }
        let keys = self.agent.lab.engine.keyring.keys().await?;
        if self.leaves_verifying_to_anteroom().await? {
            self.skip(critical, "The server leaves the token's header to Anteroom.");
            self.skip(other_type, "The server leaves the token's header to Anteroom.");
            return Ok(());
        }
        let request = bad(critical, "has an unknown critical header", Reason::ProbeCriticalHeader)
            .only_a_warning();
        self.expect_refusal(request.tokens([written.seal_with_critical_header(&keys)?])).await;

        if written.typ.as_deref() != Some("at+jwt") {
            self.skip(other_type, "Under this profile, access tokens are not of the type at+jwt.");
            return Ok(());
        }
        let token = WrittenToken { typ: Some("JWT".into()), ..written.clone() }.seal(&keys)?;
        let request = bad(other_type, "has the type JWT, not at+jwt", Reason::ProbeType)
            .only_a_warning()
            .tokens([token]);
        match self.attempt(&request, &self.gates.guarded.clone()).await {
            Answer::Taken(_) => self.remark(other_type, "The server does not demand the type at+jwt. RFC 9068 does, but demanding it would refuse the tokens of Entra, Auth0, Okta and Cognito."),
            Answer::Refused(_) => self.remark(other_type, "The server demands the type at+jwt, as RFC 9068 does. It would refuse the tokens of Entra, Auth0, Okta and Cognito."),
            answer => self.record(&request, answer),
        }
        Ok(())
    }
}

/// Names that a comparison by prefix, suffix or substring takes for this one.
fn resembling(name: &str) -> Vec<Value> {
    let bare = name.trim_end_matches('/');
    let mut shorter = bare.to_owned();
    shorter.pop();
    let has_path = Url::parse(bare).map_or(true, |url| url.path() != "/");
    let mut names = vec![format!("{name}-other"), format!("https://other.example/{name}")];
    names.push(if has_path { format!("{bare}/other") } else { format!("{bare}0") });
    // Without its last letter, a path of one letter would leave the origin.
    names.extend(Some(shorter).filter(|shorter| !shorter.ends_with('/')));
    names.into_iter().map(Value::from).collect()
}

fn neighbours(url: &Url) -> Vec<Value> {
    let (scheme, host) = (url.scheme(), url.host_str().unwrap_or_default());
    let (port, rest) =
        (url.port_or_known_default().unwrap_or_default() ^ 1, &url[Position::AfterPort..]);
    let mut names = vec![
        format!("{scheme}://{host}:{port}{rest}"),
        format!("{scheme}://localhost:{port}{rest}"),
        format!("{scheme}://other.example{}", &url[Position::AfterHost..]),
    ];
    if url.path() != "/" {
        names.push(format!("{}/probe-other", &url[..Position::BeforePath]));
    }
    names.dedup();
    names.into_iter().map(Value::from).collect()
}
