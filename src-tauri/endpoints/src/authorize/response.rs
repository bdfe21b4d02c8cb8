//! The redirect that takes a code or an error back to the client (OAuth 2.1 §4.1.2).

use axum::http::header::{CACHE_CONTROL, REFERRER_POLICY};
use axum::response::{IntoResponse, Redirect, Response};
use url::Url;

/// It stays on its response as an extension, so that a fault can change it without parsing it.
#[derive(Clone)]
pub struct AuthorizationResponse {
    pub redirect_uri: Url,
    pub parameters: Vec<(String, String)>,
}

impl AuthorizationResponse {
    pub fn location(&self) -> String {
        let mut url = self.redirect_uri.clone();
        url.query_pairs_mut().extend_pairs(&self.parameters);
        url.into()
    }
}

impl IntoResponse for AuthorizationResponse {
    fn into_response(self) -> Response {
        let headers = [(CACHE_CONTROL, "no-store"), (REFERRER_POLICY, "no-referrer")];
        // This is a 303, so that a posted password is never sent on (RFC 9700 §4.12).
        let redirect = Redirect::to(&self.location());
        (headers, axum::Extension(self), redirect).into_response()
    }
}
