//! Every scenario: what the server does in it, and the function that judges the client.

use anteroom_core::fault::Fault::{self, *};
use anteroom_core::paths;
use anteroom_core::profile::TokenProfile;
use anteroom_core::settings::{AccessTokenFormat, Settings};

use super::record::{Judgement, Record};
use super::{callbacks, discovery, sign_in, tokens};

/// One way in which the server departs from the usual.
#[derive(Clone, Copy)]
pub(super) enum Twist {
    Always(Fault),
    Once(Fault),
    /// A fault that ends when its Retry-After has passed.
    Outage(Fault),
    /// A fault for the client that has signed in, which a new registration escapes.
    ThisClient(Fault),
    Change(fn(&mut Settings)),
    /// Addresses at which Anteroom has metadata, and a correct server need not.
    Without(&'static [&'static str]),
}
use Twist::*;

/// A twist, with the number of tool calls that are answered before it.
pub(super) type Cue = (usize, Twist);

/// Tokens expire by use, so that no scenario has to wait for them.
const fn expiry(calls: usize) -> Cue {
    (calls, Once(TokenExpired))
}

fn move_issuer(settings: &mut Settings) {
    settings.token_profile = TokenProfile::Keycloak;
}

const INSERTED_OAUTH: &str = "/.well-known/oauth-authorization-server/realms/anteroom";
const INSERTED_OPENID: &str = "/.well-known/openid-configuration/realms/anteroom";
const APPENDED_OAUTH: &str = "/realms/anteroom/.well-known/oauth-authorization-server";
const APPENDED_OPENID: &str = "/realms/anteroom/.well-known/openid-configuration";

fn hide_claims(settings: &mut Settings) {
    settings.access_token_format = AccessTokenFormat::Opaque;
}

impl Scenario {
    /// A client that takes a false resource for true has failed for that alone. A server with no
    /// metadata is one of MCP 2025-03-26, which has no `resource`.
    pub(super) fn shows_habits(self) -> bool {
        !matches!(self, Self::ResourceMismatch | Self::NoResourceMetadata)
    }

    /// A client that discards a forged callback may rightly wait for the true one.
    pub(super) fn may_leave_waiting(self) -> bool {
        use Scenario::*;
        matches!(self, WrongState | WrongIss | NoIss | IssNormalized | UnpromisedIss)
    }
}

macro_rules! scenarios {
    ($($name:ident = $word:literal, $judge:path, [$($cue:expr),*], $description:expr;)+) => {
        anteroom_core::words! { Scenario { $($name = $word,)+ } }

        impl Scenario {
            pub const fn description(self) -> &'static str {
                match self { $(Self::$name => $description,)+ }
            }

            pub(super) fn cues(self) -> Vec<Cue> {
                match self { $(Self::$name => vec![$($cue),*],)+ }
            }

            pub(super) fn judge(self, record: &Record) -> Judgement {
                match self { $(Self::$name => $judge(record),)+ }
            }
        }
    };
}

scenarios! {
    SignIn = "sign-in", sign_in::plain, [],
        "Nothing goes wrong. The client signs in, and calls a tool.";
    StepUp = "step-up", sign_in::step_up, [],
        "add_note needs a scope that the first challenge did not name.";
    NarrowChallenge = "narrow-challenge", sign_in::step_up, [(0, Always(NarrowChallenge))],
        NarrowChallenge.effect();
    OpaqueTokens = "opaque-tokens", sign_in::opaque_tokens, [(0, Change(hide_claims))],
        "Access tokens are not JWTs.";

    NoMetadataPointer = "no-metadata-pointer", discovery::no_pointer,
        [(0, Always(NoMetadataPointer)), (0, Without(&[paths::RESOURCE_METADATA]))],
        NoMetadataPointer.effect();
    MovedResourceMetadata = "moved-resource-metadata", discovery::moved, [(0, Always(MovedResourceMetadata))],
        MovedResourceMetadata.effect();
    NoResourceMetadata = "no-resource-metadata", discovery::no_metadata, [(0, Always(NoResourceMetadata))],
        NoResourceMetadata.effect();
    ResourceMismatch = "resource-mismatch", discovery::other_resource, [(0, Always(ResourceMismatch))],
        ResourceMismatch.effect();
    OidcDiscoveryOnly = "oidc-discovery-only", discovery::openid_only, [(0, Always(OidcDiscoveryOnly))],
        OidcDiscoveryOnly.effect();
    IssuerPath = "issuer-path", discovery::issuer_path,
        [(0, Change(move_issuer)), (0, Without(&[INSERTED_OPENID, APPENDED_OAUTH, APPENDED_OPENID]))],
        "The issuer has a path, which follows /.well-known/oauth-authorization-server.";
    OpenIdIssuerPath = "openid-issuer-path", discovery::issuer_path,
        [(0, Change(move_issuer)), (0, Without(&[INSERTED_OAUTH, INSERTED_OPENID, APPENDED_OAUTH]))],
        "The issuer has a path, which /.well-known/openid-configuration follows, as at Keycloak.";
    IssuerMismatch = "issuer-mismatch", discovery::other_issuer, [(0, Always(IssuerMismatch))],
        IssuerMismatch.effect();
    NoPkce = "no-pkce", discovery::no_pkce, [(0, Always(NoPkce))], NoPkce.effect();
    NoCimd = "no-cimd", discovery::no_cimd, [(0, Always(NoCimd))], NoCimd.effect();
    NoDcr = "no-dcr", discovery::no_dcr, [(0, Always(NoDcr))], NoDcr.effect();
    IssuerChanged = "issuer-changed", discovery::new_issuer, [(1, Change(move_issuer))],
        "After the first call, the MCP server names another authorization server.";

    WrongState = "wrong-state", callbacks::wrong_state, [(0, Always(WrongState))], WrongState.effect();
    WrongIss = "wrong-iss", callbacks::wrong_iss, [(0, Always(WrongIss))], WrongIss.effect();
    NoIss = "no-iss", callbacks::no_iss, [(0, Always(NoIss))], NoIss.effect();
    IssNormalized = "iss-normalized", callbacks::normalized_iss, [(0, Always(IssNormalized))],
        IssNormalized.effect();
    NoIssPromise = "no-iss-promise", callbacks::no_promise, [(0, Always(NoIssPromise)), (0, Always(NoIss))],
        "Discovery promises no iss, and the callback has none.";
    UnpromisedIss = "unpromised-iss", callbacks::wrong_iss, [(0, Always(NoIssPromise)), (0, Always(WrongIss))],
        "Discovery promises no iss, but the callback has another server's.";
    ConsentDenied = "consent-denied", callbacks::denied, [(0, Always(ConsentDenied))],
        ConsentDenied.effect();

    TokenExpired = "token-expired", tokens::expired, [expiry(1), expiry(2)],
        "The access token expires after the first call, and the next one after the second.";
    ShortTokens = "short-tokens", tokens::expired, [(0, Always(ShortTokens)), expiry(1)],
        "Access tokens last 10 seconds, and the first ends early.";
    KeptRefreshToken = "kept-refresh-token", tokens::kept, [(0, Always(KeptRefreshToken)), expiry(1), expiry(2)],
        "Two access tokens expire, and the answer to a refresh has no new refresh token.";
    RefreshRejected = "refresh-rejected", tokens::rejected, [expiry(1), (1, Always(RefreshRejected))],
        RefreshRejected.effect();
    ClientForgotten = "client-forgotten", tokens::forgotten, [expiry(1), (1, ThisClient(ClientForgotten))],
        "After the first call, the server forgets the client, and answers invalid_client.";
    TokenMalformed = "token-malformed", tokens::malformed, [(0, Always(TokenMalformed))],
        TokenMalformed.effect();
    TokenSlow = "token-slow", tokens::slow, [expiry(1), (1, Once(TokenSlow))],
        "The access token expires, and the token endpoint takes a second to answer.";
    Token503 = "token-503", tokens::outage, [(0, Outage(Token503))],
        "The token endpoint answers the code with 503, and is back after its Retry-After.";
    Refresh503 = "refresh-503", tokens::refresh_outage, [expiry(1), (1, Outage(Token503))],
        "The token endpoint answers a refresh with 503, and is back after its Retry-After.";
    Endless401 = "endless-401", tokens::endless_401, [(0, Always(TokenExpired))],
        "Every MCP message gets 401, whatever its token.";
    EndlessStepUp = "endless-step-up", tokens::endless_403, [(0, Always(EndlessStepUp))],
        EndlessStepUp.effect();
}
