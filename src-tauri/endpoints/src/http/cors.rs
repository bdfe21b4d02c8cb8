//! Which web pages may call a route. A refusal here is explained and recorded like any other,
//! which a CORS layer in front of the routes could not do.

use anteroom_core::address;
use anteroom_core::explain::{Reason, Refusal, Remedy, Step};
use anteroom_core::origin::Origin;
use anteroom_core::settings::Setting;
use axum::http::header::*;
use axum::http::{Method, StatusCode};
use axum::response::{IntoResponse, Response};
use url::Url;

use super::call::Call;
use super::reply;

#[derive(Clone, Copy, PartialEq)]
pub enum Origins {
    /// The route reads no cookie, so any page may call and read (OAuth 2.1 §3.1).
    Any,
    /// MCP clients that run in a browser on this machine, and the origins that an operator allowed.
    Loopback,
    /// Any page may send the browser here, and none may read the answer.
    Navigation,
    /// Only the server's own forms.
    Own,
}

impl Origins {
    fn shares_answers(self) -> bool {
        matches!(self, Self::Any | Self::Loopback)
    }

    pub fn check(self, call: &Call) -> Result<(), Refusal> {
        let Some(origin) = call.head.headers.get(ORIGIN) else { return Ok(()) };
        let origin = String::from_utf8_lossy(origin.as_bytes());
        let is_own = || {
            origin == call.policy.issuer.origin()
                || origin.split_once("://").is_some_and(|(_, host)| host == call.host())
        };

        let expected = match self {
            Self::Own if !is_own() => "the server's own origin",
            Self::Loopback if !is_own() && !is_trusted(&origin, call) => {
                "a loopback origin, the server's own, or one in ANTEROOM_ALLOWED_ORIGINS"
            }
            _ => return Ok(()),
        };
        let refusal = Reason::RequestForeignOrigin
            .because(format!("A page at {origin} may not call {}.", call.path()))
            .sent(&origin)
            .expected(expected);
        Err(match origin.parse::<Origin>() {
            Ok(origin) if self == Self::Loopback => {
                let items = vec![origin.to_string()];
                let step = Step::AddToSetting { name: Setting::AllowedOrigins, items };
                let remedy = Remedy::new(format!("Allow {origin}"), step)
                    .unless_locked(&call.policy.settings);
                refusal.fix("If the page or the extension is one that you trust, add its origin to ANTEROOM_ALLOWED_ORIGINS.").remedy(remedy)
            }
            Err(_) if self == Self::Loopback && origin == "null" => refusal.caused_by(
                "That is a page opened from a file, or in a sandboxed frame.",
                "Serve the page from localhost.",
            ),
            _ => refusal,
        })
    }

    pub fn is_preflight(self, call: &Call) -> bool {
        self.shares_answers() && call.head.method == Method::OPTIONS
    }

    pub fn allow(self, call: &Call, response: &mut Response) {
        if !self.shares_answers() {
            return;
        }
        reply::set(response, VARY, "Origin");
        let sent = call.header("origin");
        // Browsers reject `*` if a page sends credentials. They are safe here: no cookie is read.
        let trusted = sent.filter(|origin| is_trusted(origin, call));
        if trusted.is_some() {
            reply::set(response, ACCESS_CONTROL_ALLOW_CREDENTIALS, "true");
        }
        let origin = match self {
            Self::Any => trusted.or(Some("*")),
            _ => sent.filter(|_| self.check(call).is_ok()),
        };
        if let Some(origin) = origin {
            reply::set(response, ACCESS_CONTROL_ALLOW_ORIGIN, origin);
            let exposed =
                "WWW-Authenticate, Retry-After, Mcp-Session-Id, Mcp-Protocol-Version, DPoP-Nonce";
            reply::set(response, ACCESS_CONTROL_EXPOSE_HEADERS, exposed);
        }
    }
}

fn is_trusted(origin: &str, call: &Call) -> bool {
    Url::parse(origin).is_ok_and(|url| address::is_loopback_url(&url))
        || origin.parse().is_ok_and(|origin| call.policy.settings.allowed_origins.contains(&origin))
}

pub fn preflight(call: &Call, methods: &[&str]) -> Response {
    let mut response = StatusCode::NO_CONTENT.into_response();
    let methods = if methods.is_empty() { "GET".into() } else { methods.join(", ") };
    let usual = "authorization, content-type, dpop, mcp-protocol-version";
    reply::set(&mut response, ACCESS_CONTROL_ALLOW_METHODS, &methods);
    let headers = call.header("access-control-request-headers").unwrap_or(usual);
    reply::set(&mut response, ACCESS_CONTROL_ALLOW_HEADERS, headers);
    reply::set(&mut response, ACCESS_CONTROL_MAX_AGE, "600");
    response
}
