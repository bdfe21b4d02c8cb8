//! Every fault, with what it does and what a correct client does about it.

crate::words! {
    /// Where a fault strikes.
    FaultGroup {
        Discovery = "discovery",
        Callback = "callback",
        Token = "token",
        McpServer = "mcp_server",
        ResourceServer = "resource_server",
    }
}

macro_rules! faults {
    ($($name:ident = $word:literal, $group:ident, $effect:literal, $correct_client:literal;)+) => {
        crate::words! { Fault { $($name = $word,)+ } }

        impl Fault {
            pub const fn group(self) -> FaultGroup {
                match self { $(Self::$name => FaultGroup::$group,)+ }
            }

            pub const fn effect(self) -> &'static str {
                match self { $(Self::$name => $effect,)+ }
            }

            pub const fn correct_client(self) -> &'static str {
                match self { $(Self::$name => $correct_client,)+ }
            }
        }
    };
}

faults! {
    Token503 = "token-503", Token,
        "The token endpoint answers 503, with Retry-After.",
        "Waits and tries again a few times, and keeps its registration and its refresh token.";
    TokenSlow = "token-slow", Token,
        "The token endpoint handles the request, but answers only after a delay.",
        "Waits or times out cleanly, and starts no second refresh or sign-in meanwhile.";
    TokenMalformed = "token-malformed", Token,
        "The token endpoint answers 200, with truncated JSON.",
        "Reports an error, stores nothing, and does not call the MCP server without a token.";
    RefreshRejected = "refresh-rejected", Token,
        "A refresh gets invalid_grant.",
        "Drops its tokens and sends the user to sign in again, without repeating the refresh.";
    ShortTokens = "short-tokens", Token,
        "Access tokens last 10 seconds.",
        "Refreshes when the token expires or gets a 401, without troubling the user.";
    ClientForgotten = "client-forgotten", Token,
        "The client is unknown: invalid_client at the token endpoint, and an error page at /authorize.",
        "Drops its client_id and registers again, once. If it did not register itself, it tells the user.";
    ConsentDenied = "consent-denied", Callback,
        "The callback has error=access_denied in place of a code.",
        "Tells the user that access was denied, and does not open the browser again by itself.";
    WrongIss = "wrong-iss", Callback,
        "The callback's iss names another server.",
        "Stops, and does not redeem the code (RFC 9207 §2.4).";
    NoIss = "no-iss", Callback,
        "The callback has no iss, although discovery promises one.",
        "Stops, and does not redeem the code (RFC 9207 §2.4).";
    WrongState = "wrong-state", Callback,
        "The callback's state is not the one that the client sent.",
        "Discards the callback, and does not redeem its code.";
    NoCimd = "no-cimd", Discovery,
        "Discovery does not offer metadata documents, and a URL as client_id is unknown.",
        "Registers itself instead, or uses a client that an operator registered.";
    NoDcr = "no-dcr", Discovery,
        "Discovery has no registration_endpoint, and /register answers 404.",
        "Uses a metadata document or a client that an operator registered, or asks the user for a client_id.";
    OidcDiscoveryOnly = "oidc-discovery-only", Discovery,
        "/.well-known/oauth-authorization-server answers 404.",
        "Goes on to /.well-known/openid-configuration.";
    NoResourceMetadata = "no-resource-metadata", Discovery,
        "Protected-resource metadata answers 404, and no challenge points to it.",
        "Tries both well-known addresses. Then it says what is missing, or takes the MCP server's origin as the issuer, as in MCP 2025-03-26.";
    NoMetadataPointer = "no-metadata-pointer", Discovery,
        "Challenges have no resource_metadata.",
        "Finds the metadata at its well-known address.";
    EndlessStepUp = "endless-step-up", McpServer,
        "Every MCP message gets 403 insufficient_scope, whatever the token holds.",
        "Asks the user for more at most a few times, then gives up with an error.";
    Jwks503 = "jwks-503", ResourceServer,
        "The key set answers 503, with Retry-After.",
        "As a resource server, goes on with the keys that it has. With none, it answers 503, and takes no token unverified.";
    JwksSlow = "jwks-slow", ResourceServer,
        "The key set answers only after a delay.",
        "As a resource server, shares one fetch among the requests that wait, and times out cleanly.";
    Introspect503 = "introspect-503", ResourceServer,
        "Introspection answers 503, with Retry-After.",
        "As a resource server, answers 503. It neither takes the token nor calls it invalid.";
    ResourceMismatch = "resource-mismatch", Discovery,
        "Protected-resource metadata names another resource than the one that was called.",
        "Stops, and does not use the metadata (RFC 9728 §3.3).";
    IssuerMismatch = "issuer-mismatch", Discovery,
        "Discovery names another issuer than the one that it was fetched for.",
        "Stops, and does not use the metadata (RFC 8414 §3.3).";
    IssNormalized = "iss-normalized", Callback,
        "The callback's iss differs from the issuer by a final slash.",
        "Compares the two as plain strings, and does not redeem the code (RFC 9207 §2.4).";
    NoIssPromise = "no-iss-promise", Discovery,
        "Discovery does not promise an iss in the callback.",
        "Takes a callback without iss, and still checks one that has it.";
    NoPkce = "no-pkce", Discovery,
        "Discovery has no code_challenge_methods_supported.",
        "Stops, and begins no sign-in (MCP, Authorization).";
    MovedResourceMetadata = "moved-resource-metadata", Discovery,
        "The sample server's metadata is only where its challenges point, and at no well-known address.",
        "Follows the challenge's resource_metadata.";
    TokenExpired = "token-expired", McpServer,
        "An MCP message gets 401 invalid_token, and its access token ends early.",
        "Refreshes and sends the message again. If that does not help, it soon gives up.";
    NarrowChallenge = "narrow-challenge", McpServer,
        "A 403 names only the scopes that the token lacks.",
        "Asks for those together with the scopes that it has.";
    KeptRefreshToken = "kept-refresh-token", Token,
        "The answer to a refresh has no refresh token. The old one works for OAUTH_REFRESH_GRACE.",
        "Keeps the refresh token that it has (OAuth 2.1 §4.3.2).";
}

impl Fault {
    /// Whether the fault can be limited to one client, because the request names its client.
    pub const fn can_single_out(self) -> bool {
        !matches!(
            self,
            Self::NoCimd
                | Self::NoDcr
                | Self::OidcDiscoveryOnly
                | Self::NoResourceMetadata
                | Self::NoMetadataPointer
                | Self::Jwks503
                | Self::JwksSlow
                | Self::ResourceMismatch
                | Self::IssuerMismatch
                | Self::NoIssPromise
                | Self::NoPkce
                | Self::MovedResourceMetadata
        )
    }

    pub const fn has_delay(self) -> bool {
        matches!(self, Self::TokenSlow | Self::JwksSlow)
    }
}
