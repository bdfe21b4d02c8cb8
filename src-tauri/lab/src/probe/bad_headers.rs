//! Credentials that are no token, or a good token in the wrong place (RFC 6750 §2).

use anteroom_core::explain::Reason;
use base64::prelude::{BASE64_URL_SAFE_NO_PAD as BASE64URL, Engine};
use reqwest::StatusCode;

use super::Probe;
use super::conversation::Credentials;
use super::good_token::GoodToken;
use super::refusals::BadRequest;

/// A server may also know no URL that has a query.
const QUERY_REFUSALS: &[StatusCode] = &[
    StatusCode::UNAUTHORIZED,
    StatusCode::BAD_REQUEST,
    StatusCode::FORBIDDEN,
    StatusCode::NOT_FOUND,
];

impl Probe<'_> {
    pub(super) async fn send_bad_headers(&mut self, good: &GoodToken) {
        let token = &good.tokens.access;
        let bad = |name, what| BadRequest::new(name, what, Reason::ProbeMalformed).malformed();
        let null = BASE64URL.encode("null");
        let headers = |values: &[&str]| {
            values.iter().map(|&value| Credentials::Header(value.into())).collect::<Vec<_>>()
        };
        for request in
            [
                bad("refuses.garbage", "a token that is only abc, or only looks like a JWT")
                    .tokens(["abc".into(), "a.b.c".into(), format!("{null}.{null}.{null}")]),
                bad("refuses.malformed_header", "Bearer with no token, or with two words")
                    .forms(headers(&["Bearer", "Bearer a b"])),
                bad("refuses.other_scheme", "the good token under the scheme Basic")
                    .forms(headers(&[&format!("Basic {token}")])),
                bad("refuses.no_scheme", "the good token with no scheme before it")
                    .only_a_warning()
                    .forms(headers(&[token])),
                BadRequest::new(
                    "refuses.query_token",
                    "the good token as ?access_token=",
                    Reason::ProbeQueryToken,
                )
                .answered(QUERY_REFUSALS)
                .forms([Credentials::Query(token.clone())]),
            ]
        {
            self.expect_refusal(request).await;
        }
    }
}
