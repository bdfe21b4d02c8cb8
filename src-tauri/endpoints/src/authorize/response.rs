//! The redirect or the form that takes a code or an error back to the client (OAuth 2.1 §4.1.2,
//! Form Post Response Mode §2).

use anteroom_core::request::authorization::ResponseMode;
use anteroom_core::{paths, redirect};
use anteroom_engine::users::PostedFields;
use askama::Template;
use axum::http::header::{CACHE_CONTROL, REFERRER_POLICY};
use axum::http::{HeaderValue, StatusCode};
use axum::response::{IntoResponse, Redirect, Response};
use url::Url;

use crate::http::page_with_script;

const SUBMIT: &str = "document.forms[0].submit()";

/// It stays on its response as an extension, so that a fault can change it without parsing it.
#[derive(Clone, Template)]
#[template(path = "form_post.html")]
pub struct AuthorizationResponse {
    pub redirect_uri: Url,
    pub mode: ResponseMode,
    pub parameters: Vec<(String, String)>,
}

impl AuthorizationResponse {
    fn redirect(&self) -> Response {
        let mut url = self.redirect_uri.clone();
        url.query_pairs_mut().extend_pairs(&self.parameters);
        let headers = [(CACHE_CONTROL, "no-store"), (REFERRER_POLICY, "no-referrer")];
        // This is a 303, so that a posted password is never sent on (RFC 9700 §4.12).
        (headers, Redirect::to(url.as_str())).into_response()
    }

    fn form(&self) -> Response {
        let Ok(mut page) = page_with_script(self, SUBMIT) else {
            return StatusCode::INTERNAL_SERVER_ERROR.into_response();
        };
        // The client gets a true Origin, and none of this page's address.
        page.headers_mut().insert(REFERRER_POLICY, HeaderValue::from_static("origin"));
        page.extensions_mut().insert(PostedFields(self.parameters.clone()));
        page
    }

    /// Puts this in the place of the one that `response` was made from. Its cookies stay.
    pub fn rewrite(self, response: &mut Response) {
        let (head, body) = self.into_response().into_parts();
        response.headers_mut().extend(head.headers);
        response.extensions_mut().extend(head.extensions);
        *response.body_mut() = body;
    }
}

impl IntoResponse for AuthorizationResponse {
    fn into_response(self) -> Response {
        let mut response = match self.mode {
            ResponseMode::Query => self.redirect(),
            ResponseMode::FormPost => self.form(),
        };
        response.extensions_mut().insert(self);
        response
    }
}
