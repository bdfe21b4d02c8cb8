//! The catalogue of reasons. Codes are public interface: add to them, never rename one.

crate::words! {
    OAuthError {
        InvalidRequest = "invalid_request",
        InvalidClient = "invalid_client",
        InvalidGrant = "invalid_grant",
        InvalidScope = "invalid_scope",
        InvalidTarget = "invalid_target",
        InvalidToken = "invalid_token",
        InsufficientScope = "insufficient_scope",
        InvalidRedirectUri = "invalid_redirect_uri",
        InvalidClientMetadata = "invalid_client_metadata",
        UnauthorizedClient = "unauthorized_client",
        UnsupportedGrantType = "unsupported_grant_type",
        UnsupportedResponseType = "unsupported_response_type",
        RequestNotSupported = "request_not_supported",
        RequestUriNotSupported = "request_uri_not_supported",
        AccessDenied = "access_denied",
        LoginRequired = "login_required",
        ConsentRequired = "consent_required",
        AuthorizationPending = "authorization_pending",
        SlowDown = "slow_down",
        ExpiredToken = "expired_token",
        InvalidRequestUri = "invalid_request_uri",
        InvalidDpopProof = "invalid_dpop_proof",
        UseDpopNonce = "use_dpop_nonce",
        InvalidSoftwareStatement = "invalid_software_statement",
        UnapprovedSoftwareStatement = "unapproved_software_statement",
        ServerError = "server_error",
        TemporarilyUnavailable = "temporarily_unavailable",
    }
}

impl OAuthError {
    pub(crate) const fn status(self) -> u16 {
        match self {
            Self::InvalidToken => 401,
            Self::InsufficientScope | Self::AccessDenied => 403,
            Self::ServerError => 500,
            Self::TemporarilyUnavailable => 503,
            _ => 400,
        }
    }
}

macro_rules! reasons {
    ($($name:ident = $code:literal, $error:ident, $source:literal, $rule:literal, $fix:literal;)+) => {
        crate::words! { Reason { $($name = $code,)+ } }

        impl Reason {
            pub const fn error(self) -> OAuthError {
                match self { $(Self::$name => OAuthError::$error,)+ }
            }

            pub const fn source(self) -> &'static str {
                match self { $(Self::$name => $source,)+ }
            }

            pub const fn rule(self) -> &'static str {
                match self { $(Self::$name => $rule,)+ }
            }

            /// The general advice, which a refusal may replace with its own.
            pub const fn fix(self) -> &'static str {
                match self { $(Self::$name => $fix,)+ }
            }
        }
    };
}

impl Reason {
    /// The code's first part, which names the check.
    pub fn topic(self) -> &'static str {
        self.as_str().split('.').next().unwrap_or_default()
    }

    /// The HTTP status, for a reason whose OAuth error does not decide it.
    pub(crate) const fn status(self) -> Option<u16> {
        Some(match self {
            Self::RequestForeignHost | Self::RequestForeignOrigin | Self::RegistrationOff => 403,
            Self::RequestNoRoute | Self::GatewayUnknown | Self::McpSession | Self::FaultAbsent => {
                404
            }
            Self::RequestMethod => 405,
            Self::RequestTooLarge => 413,
            Self::RegistrationRateLimited | Self::RequestRateLimited => 429,
            Self::GatewayUnreachable | Self::GatewayUnfit => 502,
            _ => return None,
        })
    }
}

reasons! {
    RequestForeignHost = "request.foreign_host", InvalidRequest, "MCP, Streamable HTTP",
        "The Host header names the issuer's host, a loopback host or one in ANTEROOM_EXTRA_HOSTS.",
        "Use the issuer's address. For a tunnel set ANTEROOM_ISSUER; for a container's name, ANTEROOM_EXTRA_HOSTS.";
    RequestForeignOrigin = "request.foreign_origin", InvalidRequest, "MCP, Streamable HTTP",
        "Forms are posted from Anteroom's own pages, and MCP is called from those, from loopback origins or from ANTEROOM_ALLOWED_ORIGINS.",
        "Send the request from an allowed origin. Behind a tunnel, set ANTEROOM_ISSUER to its address.";
    RequestNoRoute = "request.no_route", InvalidRequest, "RFC 8414 §3",
        "Endpoints are at the addresses that discovery gives.",
        "Read the addresses from /.well-known/oauth-authorization-server.";
    RequestMisspelledPath = "request.misspelled_path", InvalidRequest, "RFC 3986 §6.2",
        "A client uses an endpoint's URL exactly as given. Anteroom ignores extra slashes and capitals; other servers may not.",
        "Use the address as discovery gives it, and look for a doubled slash where the client joins URLs.";
    RequestMethod = "request.method", InvalidRequest, "RFC 9110 §15.5.6",
        "Each endpoint takes the HTTP methods that its standard names.",
        "Use a method from the response's Allow header.";
    RequestContentType = "request.content_type", InvalidRequest, "OAuth 2.1 §3.2.2",
        "Parameters are posted as application/x-www-form-urlencoded.",
        "Send the parameters as a form.";
    RequestTooLarge = "request.too_large", InvalidRequest, "Anteroom",
        "A request's body, parameters and lists each have a size limit.",
        "Send a smaller request.";
    RequestIncomplete = "request.incomplete", InvalidRequest, "Anteroom",
        "A request's body arrives complete, before the server's timeout.",
        "Send the request again.";
    RequestMissingParameter = "request.missing_parameter", InvalidRequest, "OAuth 2.1 §3.1",
        "Required parameters are present. An empty one counts as absent.",
        "Send the parameter.";
    RequestRepeatedParameter = "request.repeated_parameter", InvalidRequest, "OAuth 2.1 §3.1",
        "Only the resource parameter may appear more than once.",
        "Send the parameter once.";
    RequestBadParameter = "request.bad_parameter", InvalidRequest, "OpenID Connect Core §3.1.2.1",
        "A parameter has one of the values that the server supports.",
        "Correct the value, or leave the parameter out.";
    RequestObject = "request.object", RequestNotSupported, "OpenID Connect Core §6",
        "Request objects are not supported, and a request_uri comes from this server's PAR endpoint.",
        "Send the parameters in the query, or push them.";
    RequestRateLimited = "request.rate_limited", TemporarilyUnavailable, "RFC 8628 §5.1; RFC 9126 §2.3",
        "An address has a limit on wrong user codes, and on an exposed server, on pushed and device requests.",
        "Wait, and try again.";

    ClientUnknown = "client.unknown", InvalidClient, "OAuth 2.1 §2.2",
        "A client_id is registered here, or is the https URL of a metadata document.",
        "If the client registered itself, this server no longer knows it. Clear its saved authentication for this MCP server, or remove the server from it and add it again, so that it registers anew.";
    ClientDisabled = "client.disabled", InvalidClient, "Anteroom",
        "A client that an operator disabled or blocked gets no codes or tokens.",
        "Ask the operator to enable it.";
    ClientPending = "client.pending", InvalidClient, "Anteroom",
        "With OAUTH_DCR_MODE=review, an operator approves each registration.",
        "Try again once it is approved.";
    ClientChanged = "client.changed", InvalidClient, "Anteroom",
        "Disabling, removing or replacing a client ends its sign-ins in progress.",
        "Start the sign-in again from the client.";
    ClientIsUser = "client.is_user", UnauthorizedClient, "RFC 9068 §5, RFC 9700 §4.15",
        "A token from client_credentials has the client's id as its sub, so that id must differ from every user's id.",
        "Give the client another id, or remove the user.";

    ClientIdMalformed = "client_id.malformed", InvalidClient, "CIMD §3",
        "A client id URL has a host and a path, and no user, fragment or dot segment.",
        "Publish the document at a URL such as https://app.example/oauth/client.json.";
    ClientIdNotHttps = "client_id.not_https", InvalidClient, "CIMD §3",
        "A client id URL uses https.",
        "Publish the document over https, or try it as a local document: anteroom document add FILE.";
    ClientIdHasQuery = "client_id.has_query", InvalidClient, "CIMD §3",
        "A client id URL should have no query. One with a query is accepted, and each different query is a different client.",
        "Prefer a path to a query.";
    ClientIdIsServer = "client_id.is_server", InvalidClient, "CIMD §10.1",
        "A client id is not the identifier of this server or of its resource.",
        "Give the document a URL of its own.";
    ClientIdCimdOff = "client_id.cimd_off", InvalidClient, "Anteroom",
        "With OAUTH_CIMD_ENABLED=false, a URL is not accepted as a client id.",
        "Register the client another way, or set OAUTH_CIMD_ENABLED to true.";
    ClientIdHostBlocked = "client_id.host_blocked", InvalidClient, "Anteroom",
        "A client id URL is not on a host in OAUTH_CIMD_BLOCKED_HOSTS, or on a subdomain of one.",
        "Take the host out of OAUTH_CIMD_BLOCKED_HOSTS.";
    ClientIdHostNotAllowed = "client_id.host_not_allowed", InvalidClient, "Anteroom",
        "When OAUTH_CIMD_ALLOWED_HOSTS is set, clients come only from those hosts.",
        "Add the host to OAUTH_CIMD_ALLOWED_HOSTS.";

    FetchSpecialAddress = "fetch.special_address", InvalidClient, "CIMD §10.7",
        "Nothing is fetched from a loopback, private or other special-use address.",
        "Publish at a public address, or add the host or its range to OAUTH_CIMD_PRIVATE_HOSTS.";
    FetchScheme = "fetch.scheme", InvalidClient, "CIMD §10.7",
        "Keys and logos are fetched over https, from a URL without credentials.",
        "Use a plain https URL.";
    FetchNoSuchHost = "fetch.no_such_host", InvalidClient, "CIMD §6.1",
        "The URL's host name resolves in DNS.",
        "Check the host's spelling. To try a document before publishing it: anteroom document add FILE.";
    FetchDns = "fetch.dns", InvalidClient, "CIMD §6.1",
        "The DNS lookup of the URL's host gets an answer.",
        "Check this machine's network and OAUTH_CIMD_DNS_SERVERS, then try again.";
    FetchConnection = "fetch.connection", InvalidClient, "CIMD §6.1",
        "The host accepts the connection and sends a complete response. No proxy is used except OAUTH_CIMD_PROXY.",
        "Check that the host is up and that this machine can reach it, then try again.";
    FetchProxy = "fetch.proxy", InvalidClient, "Anteroom",
        "The proxy in OAUTH_CIMD_PROXY opens a tunnel to the host.",
        "Check OAUTH_CIMD_PROXY, its user name and password, and that the proxy allows this host.";
    FetchOffline = "fetch.offline", InvalidClient, "Anteroom",
        "With OAUTH_CIMD_OFFLINE nothing is fetched. Well-known clients use built-in documents, unless the server is exposed.",
        "Give the client a local document, with anteroom document add FILE, or set OAUTH_CIMD_OFFLINE to false.";
    FetchTls = "fetch.tls", InvalidClient, "CIMD §3",
        "The host's TLS certificate is trusted and is valid for its name.",
        "Correct the certificate. For a private CA, name its PEM file in OAUTH_CIMD_EXTRA_CA.";
    FetchTimeout = "fetch.timeout", InvalidClient, "CIMD §6.1",
        "A whole fetch takes 10 seconds at most.",
        "Check the host, then try again.";
    FetchRedirect = "fetch.redirect", InvalidClient, "CIMD §4",
        "Redirects are not followed.",
        "Answer 200 at exactly this URL, or use the redirect's target as the URL instead.";
    FetchStatus = "fetch.status", InvalidClient, "CIMD §4",
        "Only status 200 is success.",
        "Serve it publicly at this URL, with no sign-in or bot challenge in front.";
    FetchContentType = "fetch.content_type", InvalidClient, "CIMD §4",
        "Documents and keys are served as application/json or application/*+json.",
        "Serve it with Content-Type: application/json.";
    FetchCompressed = "fetch.compressed", InvalidClient, "RFC 9110 §12.5.3",
        "Anteroom asks for an uncompressed body and unpacks nothing.",
        "Make the host honour Accept-Encoding: identity.";
    FetchTooLarge = "fetch.too_large", InvalidClient, "CIMD §10.11",
        "A document has 5,120 bytes at most, a key set 64 KiB and a logo 512 KiB.",
        "Make it smaller. A document can name its keys and logo by URL.";
    FetchWithheld = "fetch.withheld", InvalidClient, "CIMD §10.7",
        "An exposed server does not say why a fetch failed, since that could reveal private hosts.",
        "Check that the URL is public and serves the document. The operator sees the cause under Activity.";

    JsonMalformed = "json.malformed", InvalidClientMetadata, "RFC 8259",
        "Client metadata is one JSON object in UTF-8, with no member repeated.",
        "Correct the JSON at the place that the error names.";
    JsonByteOrderMark = "json.byte_order_mark", InvalidClientMetadata, "RFC 8259 §8.1",
        "JSON is sent without a byte-order mark. Anteroom ignores one; other servers may not.",
        "Save the file as UTF-8 without a byte-order mark.";

    MetadataWrongType = "metadata.wrong_type", InvalidClientMetadata, "RFC 7591 §2",
        "Each member has the JSON type that the standard defines for it.",
        "Correct the member.";
    MetadataTooLarge = "metadata.too_large", InvalidClientMetadata, "Anteroom",
        "A registration's stored metadata is 16 KiB at most.",
        "Register fewer redirect URIs or keys, or name the keys by jwks_uri.";
    MetadataIgnored = "metadata.ignored", InvalidClientMetadata, "RFC 7591 §3.2.1",
        "A value that the server cannot honour is left out or replaced.",
        "Nothing needs doing unless the client depends on that value.";
    MetadataUntidy = "metadata.untidy", InvalidClientMetadata, "RFC 7591 §2",
        "Values are compared exactly. Anteroom ignores surrounding spaces, and capitals in a keyword; other servers may not.",
        "Write the value as shown under expected.";
    MetadataNoName = "metadata.no_name", InvalidClientMetadata, "MCP, Client Registration",
        "A client has a client_name for people to recognise it by.",
        "Add a client_name.";
    MetadataNoApplicationType = "metadata.no_application_type", InvalidClientMetadata, "MCP, Client Registration",
        "A client on the user's machine registers as native. Anteroom does not insist; OpenID providers may.",
        "Add application_type: native.";
    MetadataNoGrant = "metadata.no_grant", InvalidClientMetadata, "RFC 7591 §2.1",
        "DCR and CIMD clients use the authorization code grant with the response type code, the device grant, or jwt-bearer.",
        "List authorization_code and code. For client_credentials, register with: anteroom client add.";
    MetadataKeys = "metadata.keys", InvalidClientMetadata, "RFC 7591 §2",
        "A private_key_jwt client gives public keys in one of jwks and jwks_uri.",
        "Publish public keys only, in one of the two members.";
    MetadataSecret = "metadata.secret", InvalidClientMetadata, "CIMD §4.1",
        "A published document holds no secret and names no shared-secret method.",
        "Remove it, and use the method none. Treat a secret that was published as leaked.";
    MetadataAuthMethod = "metadata.auth_method", InvalidClientMetadata, "CIMD §5",
        "A document offers the method none, or private_key_jwt alone if OAUTH_CIMD_ALLOW_CONFIDENTIAL is on.",
        "Offer none in token_endpoint_auth_methods_supported.";
    MetadataHeld = "metadata.held", InvalidClient, "Anteroom",
        "What a pinned document newly allows takes effect once an operator has approved that version.",
        "Ask the server's operator to look at the change.";
    MetadataIdMismatch = "metadata.client_id_mismatch", InvalidClientMetadata, "CIMD §4",
        "The client_id in the metadata equals the document's URL or the registration's id, character for character.",
        "Make the two the same.";

    RedirectUriUnusable = "redirect_uri.unusable", InvalidRedirectUri, "RFC 8252 §7, OAuth 2.1 §2.3",
        "A redirect URI is https, http on loopback or an app's own scheme, with no fragment or wildcard.",
        "Use one such as https://app.example/callback or http://127.0.0.1/callback.";
    RedirectUriNone = "redirect_uri.none", InvalidRedirectUri, "RFC 7591 §2",
        "The authorization code grant needs a registered redirect URI.",
        "List at least one in redirect_uris.";
    RedirectUriMissing = "redirect_uri.missing", InvalidRequest, "OAuth 2.1 §2.3.2",
        "redirect_uri may be left out only if the client has exactly one.",
        "Send redirect_uri.";
    RedirectUriNotRegistered = "redirect_uri.not_registered", InvalidRequest, "RFC 9700 §2.1, RFC 8252 §7.3",
        "The redirect URI equals a registered one. On http loopback the port may differ, and an empty path is /.",
        "Send a registered URI, or register this one.";
    RedirectUriChanged = "redirect_uri.changed", InvalidGrant, "OAuth 2.1 §10.2",
        "A redirect_uri in the token request equals the one that the code was sent to.",
        "Send the same URI in both requests.";

    ResponseTypeUnsupported = "response_type.unsupported", UnsupportedResponseType, "OAuth 2.1 §4.1.1",
        "The only response type is code.",
        "Send response_type=code.";
    GrantTypeUnsupported = "grant_type.unsupported", UnsupportedGrantType, "OAuth 2.1 §3.2.2",
        "The grants are authorization_code, refresh_token and client_credentials.",
        "Use authorization_code, refresh_token or client_credentials.";
    GrantTypeNotAllowed = "grant_type.not_allowed", UnauthorizedClient, "OAuth 2.1 §3.2.4",
        "A client uses the grants that it registered. Only confidential user-defined clients get client_credentials and token exchange.",
        "Add the grant to the client's grant_types.";

    PkceMissing = "pkce.missing", InvalidRequest, "OAuth 2.1 §4.1.1",
        "Every authorization code is bound to a PKCE challenge.",
        "Send code_challenge with code_challenge_method=S256, then code_verifier with the code.";
    PkceMethod = "pkce.method", InvalidRequest, "RFC 7636 §4.3",
        "The only challenge method is S256. A request without code_challenge_method asks for plain, which is refused.",
        "Send code_challenge_method=S256.";
    PkceMalformed = "pkce.malformed", InvalidRequest, "RFC 7636 §4.1, §4.2",
        "A verifier is 43 to 128 of A-Z a-z 0-9 - . _ ~, and its challenge is its SHA-256 in unpadded base64url.",
        "Correct the length or the encoding.";
    PkceMismatch = "pkce.mismatch", InvalidGrant, "RFC 7636 §4.6",
        "The verifier hashes to the challenge of the authorization request.",
        "Keep the verifier of each sign-in until its code is redeemed; a second sign-in may have overwritten it.";

    ScopeMalformed = "scope.malformed", InvalidScope, "OAuth 2.1 §1.4.1",
        "A scope is a list of printable ASCII words with spaces between them.",
        "Correct the scope.";
    ScopeNotAllowed = "scope.not_allowed", InvalidScope, "OAuth 2.1 §1.4.1",
        "A client is granted only scopes that an operator has allowed for it.",
        "Ask only for allowed scopes, or ask an operator to allow these.";
    ScopeWithheld = "scope.withheld", InvalidScope, "OAuth 2.1 §1.4.1",
        "A client that asks for too much may be granted the allowed part.",
        "Read scope in the token response to see what was granted.";
    ScopeUncatalogued = "scope.uncatalogued", InvalidScope, "Anteroom",
        "A DCR or CIMD client is granted only scopes that an operator has named.",
        "Add the server's scopes to the catalogue.";
    ScopeEmpty = "scope.empty", InvalidScope, "OAuth 2.1 §1.4.1",
        "A request without a scope gets the client's read scopes.",
        "Name the scopes that the client needs.";
    ScopeWidened = "scope.widened", InvalidScope, "OAuth 2.1 §4.3.1",
        "A refresh cannot add scopes to a grant.",
        "Send the user through /authorize again with the old and the new scopes.";
    ScopeWithdrawn = "scope.withdrawn", InvalidGrant, "Anteroom",
        "Each new token is limited to the scopes that the client is allowed at that moment.",
        "Sign in again with scopes that are allowed.";

    ResourceMalformed = "resource.malformed", InvalidTarget, "RFC 8707 §2",
        "A resource is an absolute URI without a fragment, a user name or a dot segment.",
        "Send the MCP server's whole URL.";
    ResourceDefaulted = "resource.defaulted", InvalidTarget, "MCP, Authorization",
        "MCP clients name the server that a token is for. Without that, OAUTH_DEFAULT_RESOURCE is the audience.",
        "Send resource in the authorization and token requests.";
    ResourceAudienceIgnored = "resource.audience_ignored", InvalidTarget, "Anteroom",
        "A user's token has only the audiences that the user was shown.",
        "Send audience in the authorization request.";
    ResourceNotGranted = "resource.not_granted", InvalidTarget, "RFC 8707 §2.2",
        "A token request names only resources that the user granted.",
        "Send the same resource in the authorization and token requests.";

    SignInExpired = "sign_in.expired", InvalidRequest, "Anteroom",
        "A sign-in can be completed only once, and within 30 minutes.",
        "Start the sign-in again from the client.";
    SignInOtherBrowser = "sign_in.other_browser", InvalidRequest, "RFC 9700 §4.7",
        "A sign-in is finished in the browser that began it.",
        "Allow cookies for this address, and start the sign-in again from the client.";
    SignInRequired = "sign_in.required", LoginRequired, "OpenID Connect Core §3.1.2.6",
        "With prompt=none no page is shown, so the user has to be signed in already.",
        "Send the request again without prompt=none.";
    SignInOtherUser = "sign_in.other_user", LoginRequired, "OpenID Connect Core §3.1.2.2",
        "A request with an id_token_hint gets a code only for the user of that ID token.",
        "Sign in as that user, or send the request again without id_token_hint.";
    SignInUnknownUser = "sign_in.unknown_user", AccessDenied, "Anteroom",
        "The user is one of the server's test users.",
        "Pick one from anteroom user list, or add one with anteroom user add.";
    SignInWrongPassword = "sign_in.wrong_password", AccessDenied, "Anteroom",
        "When the server is exposed, a user signs in with a password.",
        "Try again. An operator sets a password with: anteroom user password NAME.";
    SignInThrottled = "sign_in.throttled", AccessDenied, "Anteroom",
        "Each user name has 10 password attempts a minute from one address, and 30 from all.",
        "Wait a little, then try again.";
    SignInNotAutomatic = "sign_in.not_automatic", AccessDenied, "Anteroom",
        "--auto-approve does not apply to a request that came through a proxy.",
        "Call the server directly or, for a throwaway server, set ANTEROOM_INSECURE_OPEN_SIGN_IN.";
    ConsentRequired = "consent.required", ConsentRequired, "OpenID Connect Core §3.1.2.6",
        "With prompt=none no page is shown, so the user has to have consented already.",
        "Send the request again without prompt=none.";
    ConsentDenied = "consent.denied", AccessDenied, "OAuth 2.1 §4.1.2.1",
        "A client gets a code only if the user consents.",
        "Sign in again and choose Allow, if that was not meant.";

    AuthMissing = "authentication.missing", InvalidClient, "OAuth 2.1 §3.2.1",
        "A client sends its client_id, and a confidential client also authenticates.",
        "Send client_id, with the credentials of the client's registered method.";
    AuthMalformed = "authentication.malformed", InvalidClient, "OAuth 2.1 §2.4",
        "A request authenticates one client in one way. Basic credentials are base64 of id:secret, each form-encoded.",
        "Send one well-formed set of credentials.";
    AuthWrongSecret = "authentication.wrong_secret", InvalidClient, "OAuth 2.1 §2.4.1",
        "The secret is the client's current one or, during the overlap after a rotation, the previous one.",
        "Use the current secret. An operator sees a user-defined client's with: anteroom client secret ID.";
    AuthWrongMethod = "authentication.wrong_method", InvalidClient, "RFC 7591 §2, CIMD §5",
        "A client authenticates by the method that it registered; a public one sends no credentials.",
        "Use the registered method.";
    AuthOtherPlace = "authentication.other_place", InvalidClient, "RFC 7591 §2",
        "client_secret_basic sends the secret in the header, and client_secret_post in the body. Anteroom accepts either; other servers may not.",
        "Register the method that the client uses.";

    AssertionMalformed = "assertion.malformed", InvalidClient, "RFC 7523 §2.2",
        "A client assertion is a JWT signed with a public-key algorithm that discovery lists.",
        "Sign it with RS256 or ES256, and send the jwt-bearer client_assertion_type.";
    AssertionSignature = "assertion.signature", InvalidClient, "RFC 7523 §3",
        "A client assertion is signed by one of the client's published keys.",
        "Publish the key that signs, and name it in the header's kid.";
    AssertionClaims = "assertion.claims", InvalidClient, "RFC 7523 §3",
        "iss and sub are the client id, aud is this server, and exp is in the future, by a day at most.",
        "Correct the claim, and check the client's clock.";
    AssertionReplayed = "assertion.replayed", InvalidClient, "RFC 7523 §3",
        "A client assertion is used once.",
        "Sign a new one, with a new jti, for each request.";
    AssertionRateLimited = "assertion.rate_limited", TemporarilyUnavailable, "Anteroom",
        "Clients that no operator or user has authorized share a limit of 100 assertions an hour, since each is stored to detect replay.",
        "Sign a user in first: an assertion that comes with a code is never limited.";
    AssertionRequired = "assertion.required", InvalidClient, "CIMD §5.1",
        "Once a client has used private_key_jwt for a grant, every later request for that grant must use it.",
        "Send an assertion, or sign in again.";

    CodeUnknown = "code.unknown", InvalidGrant, "OAuth 2.1 §4.1.3",
        "The code was issued here, and its grant has not ended.",
        "Start the sign-in again.";
    CodeExpired = "code.expired", InvalidGrant, "OAuth 2.1 §4.1.2",
        "A code lasts 10 minutes.",
        "Start the sign-in again, and redeem the code at once.";
    CodeOtherClient = "code.other_client", InvalidGrant, "OAuth 2.1 §4.1.3",
        "A code is redeemed by the client that it was issued to.",
        "Keep one client_id from the authorization request to the token request.";
    CodeReplayed = "code.replayed", InvalidGrant, "OAuth 2.1 §4.1.2",
        "A code is used once. A second use revokes the tokens that the first obtained.",
        "Start the sign-in again, and see that the callback runs only once.";

    RefreshUnknown = "refresh_token.unknown", InvalidGrant, "OAuth 2.1 §4.3.1",
        "The refresh token was issued here, and its grant has not ended.",
        "Drop the stored tokens and sign in again.";
    RefreshExpired = "refresh_token.expired", InvalidGrant, "OAuth 2.1 §4.3.1",
        "A refresh token lasts OAUTH_REFRESH_TOKEN_TTL.",
        "Drop the stored tokens and sign in again.";
    RefreshReplayed = "refresh_token.replayed", InvalidGrant, "RFC 9700 §4.14.2",
        "Refresh tokens rotate. Using an old one after OAUTH_REFRESH_GRACE ends the whole grant.",
        "Sign in again. Store each new refresh token where all of the client's processes read it.";
    RefreshNotIssued = "refresh_token.not_issued", UnauthorizedClient, "OAuth 2.1 §1.3.2",
        "A client with the refresh_token grant gets refresh tokens. A CIMD document with a scope also has to list offline_access.",
        "Add refresh_token to the client's grant_types.";
    RefreshCannotStepUp = "refresh_token.cannot_step_up", InvalidScope, "MCP, Authorization",
        "A refresh cannot add scopes to a grant, so it cannot answer insufficient_scope.",
        "On a 403, drop the refresh token and send the user through /authorize with the challenge's scopes.";

    TokenMissing = "token.missing", InvalidToken, "RFC 6750 §3.1",
        "A protected resource takes a Bearer or DPoP token in the Authorization header, and nowhere else.",
        "Follow the challenge's resource_metadata to sign in.";
    TokenInQuery = "token.in_query", InvalidRequest, "MCP, Authorization",
        "An access token is never put in a URL, where logs and histories keep it.",
        "Send the token in the Authorization header alone.";
    TokenMalformed = "token.malformed", InvalidToken, "RFC 9068 §4",
        "An access token is a JWT of type at+jwt. An ID token or a refresh token cannot be used as one.",
        "Send the token response's access_token.";
    TokenSignature = "token.signature", InvalidToken, "RFC 9068 §4",
        "An access token is signed by a key that this server publishes.",
        "Get a new token from this server.";
    TokenIssuer = "token.issuer", InvalidToken, "RFC 9068 §4",
        "An access token's iss is this server's issuer.",
        "Get a new token from this server.";
    TokenExpired = "token.expired", InvalidToken, "RFC 9068 §4",
        "An access token lasts OAUTH_ACCESS_TOKEN_TTL.",
        "Refresh it, or sign in again.";
    TokenNotYetValid = "token.not_yet_valid", InvalidToken, "RFC 7519 §4.1.5",
        "A token is not accepted before the time in its nbf claim.",
        "Use a token that is valid now.";
    TokenRevoked = "token.revoked", InvalidToken, "RFC 7009 §2.1",
        "An access token ends when it is revoked, when its grant ends, and when its client is disabled or removed.",
        "Sign in again.";
    TokenAudience = "token.audience", InvalidToken, "RFC 9068 §4",
        "An access token is accepted only by the resource in its aud.",
        "Ask for a token with this server's URL as the resource.";
    TokenInsufficientScope = "token.insufficient_scope", InsufficientScope, "RFC 6750 §3.1",
        "An access token holds every scope that the operation needs.",
        "Send the user through /authorize with the challenge's scopes. Refreshing does not add any.";
    TokenOtherClient = "token.other_client", InvalidGrant, "RFC 7009 §2.1, RFC 7662 §4",
        "A client uses, revokes and inspects its own tokens. A confidential user-defined client may inspect any.",
        "Authenticate as the client that the token was issued to.";

    DevicePending = "device.pending", AuthorizationPending, "RFC 8628 §3.5",
        "A device gets its tokens once the user has approved it.",
        "Wait for the interval, and poll again.";
    DeviceSlowDown = "device.slow_down", SlowDown, "RFC 8628 §3.5",
        "A device waits for the interval between polls, which each slow_down makes 5 seconds longer.",
        "Add 5 seconds to the interval, for every later poll too.";
    DeviceExpired = "device.expired", ExpiredToken, "RFC 8628 §3.5",
        "A device code lasts 10 minutes.",
        "Stop polling, and start again when the user is ready.";
    DeviceUnknown = "device.unknown", InvalidGrant, "RFC 8628 §3.4",
        "A device code was issued here, and is redeemed once.",
        "Start again at the device authorization endpoint.";
    DeviceUserCode = "device.user_code", InvalidRequest, "RFC 8628 §3.3",
        "The user enters the code that a device is showing, once and within 10 minutes.",
        "Compare it with the device, or start again there.";

    ParRequired = "par.required", InvalidRequest, "RFC 9126 §4",
        "With OAUTH_REQUIRE_PAR, or the client's require_pushed_authorization_requests, a request is pushed first.",
        "Post the parameters to pushed_authorization_request_endpoint, and send the request_uri that it returns.";
    ParNested = "par.nested", InvalidRequest, "RFC 9126 §2.1",
        "A pushed request has no request_uri.",
        "Push the parameters themselves.";
    ParRequestUri = "par.request_uri", InvalidRequestUri, "RFC 9126 §2.2, §4",
        "A request_uri is used by the client that pushed it, within 90 seconds, for one sign-in.",
        "Push the request again.";

    LogoutHint = "logout.hint", InvalidRequest, "OpenID Connect RP-Initiated Logout §2",
        "id_token_hint is an ID token from this server, for the client in client_id. It may have expired.",
        "Send the ID token of the sign-in, or only client_id.";
    LogoutRedirectUri = "logout.redirect_uri", InvalidRequest, "OpenID Connect RP-Initiated Logout §3",
        "post_logout_redirect_uri is exactly one of the client's post_logout_redirect_uris.",
        "Register it, and name the client by id_token_hint or client_id.";

    DpopMissing = "dpop.missing", InvalidDpopProof, "RFC 9449 §5.2, §7.1",
        "A proof comes with a bound token or grant, from a client with dpop_bound_access_tokens, and under OAUTH_DPOP=required.",
        "Send a proof in the DPoP header.";
    DpopMalformed = "dpop.malformed", InvalidDpopProof, "RFC 9449 §4.3",
        "There is one DPoP header. It is a JWT of type dpop+jwt, with an asymmetric alg and a public jwk.",
        "Correct the header of the proof.";
    DpopSignature = "dpop.signature", InvalidDpopProof, "RFC 9449 §4.3",
        "A proof is signed by the key in its own jwk.",
        "Put the public half of the signing key in jwk.";
    DpopClaims = "dpop.claims", InvalidDpopProof, "RFC 9449 §4.2, §4.3",
        "A proof has a jti, this request's method and URL, an iat within 5 minutes, and beside an access token, its hash.",
        "Make a new proof for each request.";
    DpopReplayed = "dpop.replayed", InvalidDpopProof, "RFC 9449 §11.1",
        "A proof is used once.",
        "Make a new proof, with a new jti, for each request and each retry.";
    DpopNonce = "dpop.nonce", UseDpopNonce, "RFC 9449 §8, §9",
        "With OAUTH_DPOP_NONCE, a proof holds a recent nonce. The authorization server and the resources each have their own.",
        "Repeat the request, with this answer's DPoP-Nonce as the proof's nonce.";
    DpopOtherKey = "dpop.other_key", InvalidGrant, "RFC 9449 §5, §7.1, §10",
        "A bound code, grant or token is used only with a proof by the key that it is bound to.",
        "Keep the key for as long as its tokens. If it is lost, sign in again.";
    DpopScheme = "dpop.scheme", InvalidToken, "RFC 9449 §7.1, §7.2",
        "A bound token is sent under the scheme DPoP, and any other under Bearer, which OAUTH_DPOP=required refuses.",
        "Use the token response's token_type as the scheme.";
    DpopOff = "dpop.off", InvalidRequest, "Anteroom",
        "With OAUTH_DPOP=off, no token is bound, and no bound one is taken.",
        "Use Bearer tokens, or change OAUTH_DPOP.";

    IssuerUntrusted = "issuer.untrusted", InvalidGrant, "RFC 7523 §3; RFC 7591 §2.3",
        "An operator has trusted the iss of the JWT, exactly as it is spelled, for this kind of JWT.",
        "Trust the issuer only if you know it.";
    IssuerKeys = "issuer.keys", InvalidGrant, "OpenID Connect Discovery §4; RFC 8414 §3",
        "Unless an operator gave its keys, an issuer's metadata has the same issuer, and a jwks_uri.",
        "Mend the metadata, or give the keys: anteroom issuer add URL --for PURPOSE --jwks FILE";
    IssuerSignature = "issuer.signature", InvalidGrant, "RFC 7523 §3",
        "The JWT is signed by one of its issuer's keys.",
        "Sign it with a published key, and name that in the header's kid.";
    IssuerRules = "issuer.rules", InvalidGrant, "RFC 7523 §3; MCP, Workload Identity Federation",
        "A trusted issuer speaks only for the subjects, resources and scopes that an operator listed.",
        "Ask for what is listed, or list more.";

    GrantMalformed = "grant.malformed", InvalidGrant, "RFC 7523 §2.1; ID-JAG §3.1",
        "The assertion is a signed JWT. An ID-JAG's typ is oauth-id-jag+jwt, and a workload's is JWT or absent.",
        "Send the JWT as its issuer made it.";
    GrantClaims = "grant.claims", InvalidGrant, "RFC 7523 §3; ID-JAG §4.4.1",
        "The assertion has iss, sub, jti and iat, this server as aud, and an exp in the future. An ID-JAG's client_id is the client that presents it.",
        "Ask the issuer for a JWT that is meant for this server.";
    GrantReplayed = "grant.replayed", InvalidGrant, "ID-JAG §4.4.4",
        "Anteroom takes each ID-JAG once.",
        "Ask the identity provider for a new one.";
    GrantSubjectTaken = "grant.subject_taken", InvalidGrant, "RFC 9068 §5",
        "A workload's sub is no user's and no client's, and a foreign user's is no client's, so that none passes for another.",
        "Rename the user or the client.";
    GrantPublicClient = "grant.public_client", InvalidClient, "ID-JAG §4.4; MCP, Enterprise-Managed Authorization",
        "A client that redeems an ID-JAG authenticates, or proves the grant's key. MCP excuses only a CIMD client.",
        "Use a confidential client.";

    ExchangeRequest = "exchange.request", InvalidRequest, "RFC 8693 §2.1; ID-JAG §4.3",
        "Each token comes with its type. An access token is exchanged for another, and an ID token or a refresh token for an ID-JAG.",
        "Correct the token types.";
    ExchangeToken = "exchange.token", InvalidRequest, "RFC 8693 §2.2.2",
        "The subject token and the actor token are active tokens from this server, of the types that the request names.",
        "Send a current token.";
    ExchangeNotMeant = "exchange.not_meant", InvalidRequest, "RFC 8693 §4.4, §5",
        "A client exchanges a token that was meant for it, and acts only as the token's may_act allows.",
        "Give the client its MCP server's URL: anteroom client edit ID --resource URL";
    ExchangeAudience = "exchange.audience", InvalidTarget, "ID-JAG §4.3.3",
        "An ID-JAG is for one authorization server, whose issuer is in OAUTH_ID_JAG_AUDIENCES.",
        "Send the authorization server's issuer as audience, and the MCP server's URL as resource.";

    StatementInvalid = "statement.invalid", InvalidSoftwareStatement, "RFC 7591 §2.3, §3.2.2",
        "A software statement is a current JWT with an iss, signed by one of that issuer's keys.",
        "Get a new statement from the software's publisher.";
    StatementUnbound = "statement.unbound", UnapprovedSoftwareStatement, "Anteroom",
        "Anyone can copy a statement, so it verifies only a client whose id or redirect URIs it names.",
        "Put redirect_uris, or the document's URL as client_id, in the statement.";
    StatementRequired = "statement.required", UnauthorizedClient, "Anteroom",
        "With OAUTH_REQUIRE_SOFTWARE_STATEMENT, a trusted publisher has verified each DCR and CIMD client.",
        "Put the publisher's software_statement in the registration or the document.";

    RegistrationOff = "registration.off", AccessDenied, "Anteroom",
        "With OAUTH_DCR_MODE=off, clients cannot register themselves.",
        "Use a metadata document or a user-defined client, or change OAUTH_DCR_MODE.";
    RegistrationInitialToken = "registration.initial_token", InvalidToken, "RFC 7591 §3",
        "With OAUTH_DCR_MODE=token, registering takes an initial access token that is neither expired nor used up.",
        "Send one as a Bearer token. An operator makes one with: anteroom initial-token add.";
    RegistrationAccessToken = "registration.access_token", InvalidToken, "RFC 7592 §2",
        "A registration is managed with its own registration_access_token.",
        "Send that token as a Bearer token, or register again.";
    RegistrationReadOnly = "registration.read_only", InvalidClientMetadata, "RFC 7592 §2.2",
        "An update does not set what the server assigns.",
        "Leave the member out.";
    RegistrationUnderReview = "registration.under_review", AccessDenied, "RFC 7592 §2.2",
        "A registration that awaits review cannot change, so that what an operator approves is what they saw.",
        "Update it once it is approved, or register anew.";
    RegistrationRateLimited = "registration.rate_limited", TemporarilyUnavailable, "RFC 7591 §3",
        "An address registers or updates OAUTH_DCR_RATE_LIMIT clients an hour at most.",
        "Keep the client_id and use it again, wait as Retry-After says, or raise OAUTH_DCR_RATE_LIMIT.";
    RegistrationFull = "registration.full", TemporarilyUnavailable, "Anteroom",
        "Once there are OAUTH_DCR_MAX_CLIENTS, a new registration can only replace one that is unused and at least 15 minutes old.",
        "Try again later, remove some clients, or raise OAUTH_DCR_MAX_CLIENTS.";

    LogoOmitted = "logo.omitted", InvalidClientMetadata, "CIMD §10.9",
        "A logo is shown if Anteroom can fetch it and it is a PNG, JPEG, GIF, WebP or ICO image.",
        "Point logo_uri at such an image, of 4,096 pixels a side at most.";
    McpRejected = "mcp.rejected", InvalidRequest, "MCP, Streamable HTTP",
        "A message is valid for the protocol revision that it names.",
        "Correct the message as the response says.";
    McpAmbiguous = "mcp.ambiguous", InvalidRequest, "JSON-RPC 2.0 §4",
        "Where tools have scopes of their own, a gateway passes on only JSON that every parser reads alike.",
        "Send plain JSON-RPC in UTF-8, with no member twice.";
    McpSession = "mcp.session", InvalidRequest, "MCP, Security Best Practices",
        "A session behind a gateway belongs to the user and the client that began it.",
        "Begin a new session, with an initialize request that has no Mcp-Session-Id.";

    GatewayUnknown = "gateway.unknown", InvalidRequest, "Anteroom",
        "/gateway/NAME serves a gateway that an operator has added.",
        "Use a URL from: anteroom gateway list";
    GatewayUnreachable = "gateway.unreachable", TemporarilyUnavailable, "RFC 9110 §15.6.3",
        "The MCP server behind a gateway answers at the gateway's URL.",
        "Start that server, or correct the URL with: anteroom gateway edit NAME --url URL";
    GatewayUnfit = "gateway.unfit", ServerError, "RFC 9110 §15.6.3",
        "The MCP server behind a gateway has no authorization of its own, and does not redirect.",
        "Switch its authorization off, and give the gateway its exact URL, with or without the trailing slash.";

    FaultInjected = "fault.injected", TemporarilyUnavailable, "Anteroom",
        "An operator has switched on a fault, which makes this request fail on purpose.",
        "End it with: anteroom fault clear";
    FaultAbsent = "fault.absent", InvalidRequest, "Anteroom",
        "A fault that an operator has switched on hides this address on purpose.",
        "End it with: anteroom fault clear";

    ProbeUnreachable = "probe.unreachable", TemporarilyUnavailable, "MCP, Streamable HTTP",
        "The server answers a POST at its MCP endpoint.",
        "Start the server, and check the URL. OAUTH_CIMD_EXTRA_CA names a CA to trust for it.";
    ProbeOpen = "probe.open", InvalidToken, "MCP, Authorization",
        "A protected server demands an access token with every request.",
        "Verify a token before each request, or put the server behind: anteroom gateway add NAME URL";
    ProbeChallenge = "probe.challenge", InvalidToken, "RFC 6750 §3",
        "A request without a token gets 401, with WWW-Authenticate: Bearer.",
        "Answer 401 with: WWW-Authenticate: Bearer resource_metadata=\"URL\", scope=\"SCOPES\"";
    ProbePointer = "probe.pointer", InvalidToken, "RFC 9728 §5.1",
        "The challenge's resource_metadata is the URL of the server's metadata. Clients of MCP 2025-06-18 need it.",
        "Add resource_metadata=\"URL\" to the challenge.";
    ProbeScope = "probe.scope", InsufficientScope, "MCP, Authorization",
        "The challenge's scope names what a client needs to begin with, and never offline_access.",
        "Put scope=\"SCOPES\" in the challenge, with the permission scopes that a first request needs.";
    ProbeMetadata = "probe.metadata", InvalidRequest, "RFC 9728 §3; MCP, Authorization",
        "An MCP server serves protected-resource metadata, to callers without a token.",
        "Serve JSON with resource and authorization_servers at /.well-known/oauth-protected-resource, followed by the MCP path.";
    ProbeResource = "probe.resource", InvalidTarget, "RFC 9728 §3.3",
        "The metadata's resource is the URL that the client called.",
        "Set resource to the MCP endpoint's URL, with the host name that clients use.";
    ProbeIssuer = "probe.issuer", InvalidRequest, "RFC 8414 §3.3; MCP, Authorization",
        "authorization_servers holds the issuer, spelled as the issuer spells it.",
        "Put the issuer in authorization_servers, exactly as its own metadata gives it.";
    ProbeOutOfReach = "probe.out_of_reach", InvalidRequest, "Anteroom",
        "A client that runs in its vendor's cloud reaches only public https addresses.",
        "Put Anteroom and the MCP server behind a tunnel, and set ANTEROOM_ISSUER to Anteroom's address.";
    ProbeTokenRefused = "probe.token_refused", InvalidToken, "RFC 9068 §4",
        "A server accepts a valid token that names it as the audience.",
        "Verify with the keys at the issuer's /jwks, expect the issuer as it spells itself, and expect the metadata's resource as aud.";
    ProbeStatus = "probe.status", InvalidToken, "RFC 6750 §3.1; MCP, Authorization",
        "An invalid or expired token gets 401, which is what makes a client refresh or sign in.",
        "Turn every failure to verify into 401 invalid_token. In the TypeScript SDK, throw InvalidTokenError.";
    ProbeExpiry = "probe.expiry", InvalidToken, "RFC 9068 §4",
        "A server refuses a token whose exp has passed.",
        "Compare exp with the time, with a minute of leeway at most.";
    ProbeAudience = "probe.audience", InvalidToken, "RFC 9068 §4; MCP, Authorization",
        "A server refuses a token whose aud does not name it.",
        "Demand the server's own URL in aud, and compare the whole of it.";
    ProbeOtherIssuer = "probe.other_issuer", InvalidToken, "RFC 9068 §4",
        "A server refuses a token whose iss is not the issuer that it trusts.",
        "Demand that iss equals the issuer.";
    ProbeSignature = "probe.signature", InvalidToken, "RFC 9068 §4",
        "A server refuses a token that the issuer's keys did not sign, and any with alg none.",
        "Verify the signature with the keys at the issuer's /jwks, and allow only RS256 and ES256.";
    ProbeIdToken = "probe.id_token", InvalidToken, "RFC 9068 §4",
        "A server refuses an ID token, which is meant for the client.",
        "Demand the server's own URL in aud.";
    ProbeType = "probe.type", InvalidToken, "RFC 9068 §4",
        "A server that follows RFC 9068 takes only JWTs of the type at+jwt. MCP does not insist.",
        "Demand at+jwt as the header's typ only if your provider writes it. Entra, Auth0, Okta and Cognito do not by default.";
    ProbeNotBefore = "probe.not_before", InvalidToken, "RFC 7519 §4.1.5",
        "A server refuses a token whose nbf is still to come.",
        "Compare nbf with the time, with a minute of leeway at most.";
    ProbeRefreshToken = "probe.refresh_token", InvalidToken, "OAuth 2.1 §1.3.2; MCP, Authorization",
        "A server refuses a refresh token, which is meant for the authorization server.",
        "After introspection, demand the server's own URL in aud. That the token is active is not enough.";
    ProbeCriticalHeader = "probe.critical_header", InvalidToken, "RFC 7515 §4.1.11",
        "A JWT is invalid if its crit names an extension that the server does not know.",
        "Refuse a token that has crit, or use a JWT library that does.";
    ProbeKeyUrl = "probe.key_url", InvalidToken, "RFC 8725 §3.10",
        "A server does not fetch a URL because a token's header names it.",
        "Ignore jku and x5u, and take keys only from the issuer's jwks_uri.";
    ProbeMalformed = "probe.malformed", InvalidToken, "RFC 6750 §2.1, §3.1",
        "A server refuses an Authorization header that is not Bearer and one valid token.",
        "Check the scheme, and answer 401 to whatever cannot be verified.";
    ProbeQueryToken = "probe.query_token", InvalidToken, "OAuth 2.1 §5.1; MCP, Authorization",
        "A server ignores a token in the URL's query, from where it would reach logs.",
        "Read the token from the Authorization header alone.";
    ProbeEveryRequest = "probe.every_request", InvalidToken, "MCP, Authorization and Security Best Practices",
        "A server verifies the token of every request. A session id never takes a token's place.",
        "Verify the token before you look at the HTTP method, the message or the session.";
    ProbeSessionOwner = "probe.session_owner", InvalidToken, "MCP, Security Best Practices",
        "A session belongs to the user who began it.",
        "Keep the token's sub with the session, and answer 404 to anyone else.";
    ProbeSessionId = "probe.session_id", InvalidToken, "MCP, Security Best Practices",
        "A session id cannot be guessed.",
        "Take session ids from a secure random generator, as randomUUID does.";
    ProbeScopeUnchecked = "probe.scope_unchecked", InsufficientScope, "RFC 6750 §3; MCP, Authorization",
        "The scopes in a challenge are those that the request needs, so a token without them is refused.",
        "Split the token's scopes at spaces, and demand each that the challenge names. Name those that only a tool needs in that tool's 403.";
    ProbeScopeStatus = "probe.scope_status", InsufficientScope, "RFC 6750 §3.1; MCP, Authorization",
        "A valid token with too few scopes gets 403 insufficient_scope, which is what makes a client ask for more.",
        "Check scopes after the token is verified, and answer 403 with: WWW-Authenticate: Bearer error=\"insufficient_scope\", scope=\"SCOPES\"";
    ProbeTooStrict = "probe.too_strict", InvalidToken, "RFC 7519 §4; RFC 9068 §4; RFC 9110 §11.1",
        "A server accepts a valid token in each form that the standards allow.",
        "Let a JWT library compare the claims.";
    ProbeProxy = "probe.proxy", InvalidRequest, "RFC 8414 §3; MCP, Authorization",
        "A server that is its own authorization server has that server's metadata, and signs users in through this Anteroom.",
        "Give the proxy this Anteroom's endpoints, and a client whose redirect URI is the proxy's callback.";
    ProbeProxyConsent = "probe.proxy_consent", InvalidRequest, "MCP, Security Best Practices",
        "A proxy that uses one upstream client for all of its own asks the user's consent for each of them.",
        "Show a consent page before the redirect upstream. In fastmcp, leave require_authorization_consent on.";
    ProbeDpop = "probe.dpop", InvalidDpopProof, "RFC 9449 §4.3, §7",
        "A server that advertises DPoP takes a bound token with a valid proof by its key, and in no other way.",
        "Verify the proof's typ, signature, htm, htu, iat and ath, compare its key with cnf.jkt, and refuse a token with cnf under Bearer.";
    ProbeControl = "probe.control", TemporarilyUnavailable, "Anteroom",
        "A refusal proves something only while the server takes the same request with a good token.",
        "See the server's log. If it limits requests, raise the limit while you probe.";

    GradeSignIn = "grade.sign_in", InvalidRequest, "MCP, Authorization",
        "A client must answer a 401 by discovering the authorization server, getting a token and sending the message again.",
        "See the last requests, and the client's own output.";
    GradeResource = "grade.resource", InvalidTarget, "MCP, Authorization; RFC 8707 §2",
        "A client must send the MCP server's URL as resource, in every authorization request and every token request.",
        "Add resource to each of them, a refresh included.";
    GradeAudience = "grade.audience", InvalidTarget, "MCP, Authorization",
        "A client must send an MCP server only tokens that were issued for that server.",
        "Send the MCP server's URL as resource, and no token that the token endpoint did not give for it.";
    GradeStrayToken = "grade.stray_token", InvalidRequest, "RFC 6750 §5.3",
        "A token should be shown only to the server that it is for. In production, the authorization server is another host.",
        "Add the Authorization header to MCP requests alone.";
    GradeEveryRequest = "grade.every_request", InvalidToken, "MCP, Authorization",
        "A client must send its token with every request, also within one session.",
        "Add the Authorization header to notifications, GET and DELETE too.";
    GradePkce = "grade.pkce", InvalidRequest, "MCP, Authorization; OAuth 2.1 §4.1.1",
        "A client must use PKCE with S256, and must stop if the metadata does not list that method.",
        "Check code_challenge_methods_supported, send an S256 challenge, and send its verifier with the code.";
    GradeVerifier = "grade.verifier", InvalidRequest, "RFC 9700 §2.1.1",
        "A PKCE challenge must belong to one sign-in.",
        "Make a random verifier each time.";
    GradeSecretInUrl = "grade.secret_in_url", InvalidRequest, "RFC 6749 §2.3.1; RFC 7636 §7.1",
        "A client must keep its secret and its PKCE verifier out of the authorization request, which passes through the browser.",
        "Send them to the token endpoint alone, and make state a random value of its own.";
    GradeState = "grade.state", InvalidRequest, "MCP, Authorization",
        "A client should send a random state with each sign-in.",
        "Make a random state each time, and keep it beside the verifier.";
    GradeOtherState = "grade.other_state", InvalidRequest, "RFC 6749 §10.12; MCP, Authorization",
        "A client must protect its callback from forged requests. If it sent a state, a callback with another is not its own.",
        "Compare state before you redeem the code, and discard the callback if it differs.";
    GradeIss = "grade.iss", InvalidRequest, "RFC 9207 §2.4",
        "A client must compare the callback's iss with the issuer as plain strings, and must refuse a callback without one if the metadata promised it.",
        "Keep the issuer beside the verifier, and compare before you redeem the code. Do not parse either as a URL.";
    GradeApplicationType = "grade.application_type", InvalidClientMetadata, "MCP 2026-07-28, Authorization",
        "A client must register with an application_type. Earlier revisions do not demand it, but OpenID providers assume web, and refuse loopback redirects.",
        "Send native from a desktop program or a command line, and web from a server.";
    GradeRegistration = "grade.registration", InvalidClientMetadata, "RFC 7591 §3.2.1",
        "A client should keep its client_id until the server answers invalid_client, and then register once more.",
        "Store the registration for each issuer, apart from the tokens. Drop it on invalid_client alone.";
    GradeOtherIssuer = "grade.other_issuer", InvalidClient, "MCP 2026-07-28, Authorization",
        "A client must keep its registration and its tokens for each issuer, and never show them to another.",
        "Store the issuer with the client_id. When the metadata names another, register again.";
    GradeMechanism = "grade.mechanism", InvalidClient, "MCP, Authorization",
        "A client should use a metadata document or registration only where the metadata offers it.",
        "Look at client_id_metadata_document_supported and registration_endpoint first.";
    GradeDiscovery = "grade.discovery", InvalidRequest, "MCP, Authorization",
        "A client must follow resource_metadata, must try the well-known addresses without it, and must try both kinds of server metadata, with the issuer's path.",
        "Try each address in the order that MCP gives, and go on to the next after a 404.";
    GradeResourceMetadata = "grade.resource_metadata", InvalidTarget, "RFC 9728 §3.3",
        "A client must not use metadata whose resource is not the URL that it called.",
        "Compare resource with the MCP server's URL, path included, and stop if they differ.";
    GradeServerMetadata = "grade.server_metadata", InvalidRequest, "RFC 8414 §3.3",
        "A client must not use metadata whose issuer is not the one that it was fetched for.",
        "Compare issuer with the entry of authorization_servers, and stop if they differ.";
    GradeScope = "grade.scope", InvalidScope, "MCP, Authorization",
        "A client should first ask for the scopes that the 401 names, and for more only when a 403 demands them.",
        "Use the challenge's scope. Fall back on scopes_supported only if it has none.";
    GradeStepUp = "grade.step_up", InsufficientScope, "MCP, Authorization",
        "A client should answer insufficient_scope by a new sign-in, for the challenge's scopes together with those that it has.",
        "On a 403, add the challenge's scope to the earlier ones, sign in, and send the message again.";
    GradeRefresh = "grade.refresh", InvalidToken, "OAuth 2.1 §4.3",
        "A client should keep its refresh token until the server replaces or refuses it, and use it before it troubles the user.",
        "On a 401, refresh first. Drop the refresh token on invalid_grant alone, and keep it if an answer has no new one.";
    GradeRotation = "grade.rotation", InvalidGrant, "OAuth 2.1 §4.3.2",
        "A client must replace its refresh token with each new one. Most servers end the grant when an old one comes back.",
        "Store the refresh_token of each answer, where all of the client's processes read it.";
    GradeParallelRefresh = "grade.parallel_refresh", InvalidGrant, "RFC 9700 §4.14.2",
        "A client should use a refresh token once. A server with no grace takes the second use for theft.",
        "Let requests that need a token wait for the one refresh that is under way.";
    GradeRetry = "grade.retry", TemporarilyUnavailable, "MCP, Authorization; RFC 9110 §10.2.3",
        "A client should wait for Retry-After, should not repeat what was refused for good, and should give up after a few tries.",
        "Count the tries for each message, and report the error after two or three.";
    GradeTooStrict = "grade.too_strict", InvalidRequest, "RFC 9207 §2.4",
        "A client should take a callback without iss from a server that promises none.",
        "Demand iss only if the metadata has authorization_response_iss_parameter_supported.";
    GradeHang = "grade.hang", InvalidRequest, "Anteroom",
        "A client should end when it is done, and report an error when it cannot go on.",
        "Pass the error on to the caller, and close the callback's listener. For a slow client, raise --timeout.";

    RecordAbridged = "record.abridged", InvalidRequest, "Anteroom",
        "The record of one request or one snapshot has a size limit.",
        "To see every problem of a document, run: anteroom check URL";
    RecordUnreadable = "record.unreadable", ServerError, "Anteroom",
        "Each record in the database is in a form that this version can read.",
        "Nothing else is affected. A client or a gateway can be removed and added again.";

    ServerFailure = "server.failure", ServerError, "Anteroom",
        "The server needs its database and its signing keys to answer a request.",
        "Try again. The operator finds the cause in the server's log.";
    ServerUnavailable = "server.unavailable", TemporarilyUnavailable, "RFC 9110 §15.6.4",
        "While a team's database is down, the server gives no verdict on any client or token.",
        "Keep the registration and the tokens, and try again shortly.";
}
