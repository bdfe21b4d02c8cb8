//! Why a flow may have stopped. The server sees only that a request did not come, so these are
//! likely causes and no verdict.

use anteroom_core::{redirect, text};
use anteroom_store::tables::{Endpoint, Event};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use ts_rs::TS;

use super::requests::Request;

#[derive(Debug, Clone, Serialize, Deserialize, JsonSchema, TS)]
pub struct Stop {
    pub step: Endpoint,
    /// What the client did last, and what it did not do.
    pub summary: String,
    /// The request that should have come.
    pub missing: String,
    /// The likeliest comes first.
    pub causes: Vec<String>,
}

impl Stop {
    pub(super) fn explain(step: Endpoint, events: &[Event]) -> Self {
        let has = |endpoint| events.iter().any(|event| event.endpoint == endpoint);
        let is_device = has(Endpoint::DeviceAuthorization);
        let (summary, missing, causes): (_, _, &[&str]) = match step {
            Endpoint::ResourceMetadata => (
                "It was asked to sign in, and never read the MCP server's metadata.",
                "Read the MCP server's metadata",
                &[
                    "The client has no OAuth, or it is not switched on for this server.",
                    "The client waits for its user to press Connect or Authenticate.",
                    "It runs in a browser, or behind a proxy, that hides the WWW-Authenticate header.",
                ],
            ),
            Endpoint::Discovery => (
                "It read the MCP server's metadata, and never the authorization server's.",
                "Read the server's metadata",
                &[
                    "The metadata's resource is not the URL that the client was given.",
                    "The client cannot reach the issuer: from a container or a vendor's cloud, localhost is another machine.",
                    "The client takes only an https issuer. Start the server with --tls.",
                ],
            ),
            Endpoint::Register => (
                "It read the metadata, and never registered or began a sign-in.",
                "Register, or begin a sign-in",
                &[
                    "The client takes only https endpoints. Start the server with --tls.",
                    "The metadata's issuer is not the address that the client was given, as with localhost and 127.0.0.1.",
                    "The client needs a way of registering that is turned off, or a client_id from its user.",
                    "The client has a client_id already, and could not open a browser.",
                    "This was no client, but a person or an MCP server that only wanted the metadata.",
                ],
            ),
            Endpoint::Authorize => (
                if has(Endpoint::Par) {
                    "It pushed its request, and never opened the browser."
                } else {
                    "It registered, and never opened the browser."
                },
                "Open the authorization URL",
                &[
                    "The client runs where there is no browser, and has printed the URL instead.",
                    "The port of its callback is in use, so it could not listen there.",
                    "The client did not accept the last answer, or could not store it. See its log.",
                    "The client waits for its user to press Connect or Authenticate.",
                ],
            ),
            Endpoint::SignIn | Endpoint::Consent if is_device => (
                "It got a device code, and no user approved it.",
                "Approve the device",
                &[
                    "The device did not show its code and the address to its user.",
                    "The user has not got to it.",
                ],
            ),
            Endpoint::SignIn | Endpoint::Consent => (
                "The browser was shown a page, and no one answered it.",
                if step == Endpoint::SignIn { "Sign in" } else { "Allow or deny" },
                &[
                    "The page is still open in a tab or a window that the user has not seen.",
                    "A script fetched the page. For scripts, start the server with --auto-approve.",
                ],
            ),
            Endpoint::Token if is_device => (
                "The user approved the device, which never asked for its token.",
                "Poll for the token",
                &[
                    "The device has stopped polling. It may have taken authorization_pending for a failure.",
                ],
            ),
            Endpoint::Token => (
                "It got a code, and never redeemed it.",
                "Redeem the code",
                &[
                    "The client discarded the callback for its state or iss, or has lost its PKCE verifier by a restart.",
                    "The client cannot reach the token endpoint, although the browser can reach this server.",
                ],
            ),
            _ => (
                "It got a token, and never used it.",
                "Call the MCP server with the token",
                &[
                    "The client did not connect again after the sign-in. Some need to be told to, or restarted.",
                    "The client did not accept the token response, or could not store the token. See its log.",
                    "This was a command that only signs in, and the client will use the token later.",
                ],
            ),
        };
        let callback = (step == Endpoint::Token && !is_device).then(|| callback_cause(events));
        let causes = callback.into_iter().chain(causes.iter().map(|&cause| cause.to_owned()));
        Self { step, summary: summary.into(), missing: missing.into(), causes: causes.collect() }
    }
}

fn callback_cause(events: &[Event]) -> String {
    let sent = events.iter().rev().find_map(|event| event.parameter("redirect_uri"));
    let Some(url) = sent.and_then(|uri| redirect::usable(uri).ok()) else {
        return "The client's callback is not listening.".into();
    };
    let place = text::visible(&redirect::destination(&url));
    match url.scheme() {
        "http" => format!(
            "Is the callback listening at {place}? It may have timed out, or be in a container or on another machine than the browser."
        ),
        "https" => format!("The callback at {place} failed. See what the browser shows."),
        _ => format!("No program took {place}, or the user did not let the browser open it."),
    }
}
