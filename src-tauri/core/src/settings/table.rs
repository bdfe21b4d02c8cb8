//! Every setting, once: for the environment, the config file, the console and the docs.

use std::collections::BTreeMap;
use std::net::{IpAddr, SocketAddr};
use std::time::Duration;

use super::value::{Input, Value};
use super::{BadSetting, Layers, Source};
use crate::values::{HostList, Issuer, IssuerPath, Origin, Proxy, Resource, Scopes, TokenProfile};

crate::words! { DcrMode { Open = "open", Review = "review", Token = "token", Off = "off", } }
crate::words! { ExcessScopes { Trim = "trim", Refuse = "refuse", } }
crate::words! { DpopMode { Optional = "optional", Required = "required", Off = "off", } }
crate::words! { SigningAlg { Rs256 = "RS256", Es256 = "ES256", } }
crate::words! { SecretsChoice { Auto = "auto", Keychain = "keychain", File = "file", } }

crate::words! {
    AccessTokenFormat {
        Jwt = "jwt",
        Opaque = "opaque",
    }
}

crate::words! {
    RequirePkce {
        Always = "always",
        Public = "public",
    }
}

macro_rules! settings {
    ($($group:literal {$(
        $variant:ident = $name:literal, $field:ident: $type:ty = $default:literal $(or $unset:literal)?,
        $meaning:literal;
    )+})+) => {
        crate::words! { Setting { $($($variant = $name,)+)+ } }

        impl Setting {
            pub const fn group(self) -> &'static str {
                match self { $($(Self::$variant => $group,)+)+ }
            }

            pub const fn default(self) -> &'static str {
                match self { $($(Self::$variant => $default,)+)+ }
            }

            /// The default in words, where it is not a value.
            pub fn default_meaning(self) -> Option<&'static str> {
                match self { $($(Self::$variant => None$(.or(Some($unset)))?,)+)+ }
            }

            pub const fn meaning(self) -> &'static str {
                match self { $($(Self::$variant => $meaning,)+)+ }
            }

            pub fn input(self) -> Input {
                match self { $($(Self::$variant => <$type>::input(),)+)+ }
            }
        }

        #[derive(Debug, Clone, PartialEq)]
        pub struct Settings {
            $($(#[doc = $meaning] pub $field: $type,)+)+
            sources: BTreeMap<Setting, Source>,
        }

        impl Settings {
            pub(super) fn read(layers: &Layers) -> Result<Self, BadSetting> {
                Ok(Self {
                    $($($field: read(layers, Setting::$variant)?,)+)+
                    sources: Setting::ALL.iter().map(|&s| (s, layers.effective(s).0)).collect(),
                })
            }

            pub fn source(&self, setting: Setting) -> Source {
                self.sources.get(&setting).copied().unwrap_or(Source::Default)
            }

            /// The value in its normal spelling.
            pub fn text(&self, setting: Setting) -> String {
                match setting { $($(Setting::$variant => self.$field.show(),)+)+ }
            }
        }
    };
}

fn read<T: Value>(layers: &Layers, setting: Setting) -> Result<T, BadSetting> {
    let (source, text) = layers.effective(setting);
    let value = if source == Source::Default { T::parse_default(text) } else { T::parse(text) };
    value.map_err(|problem| BadSetting { setting, source, value: setting.redact(text), problem })
}

settings! {
    "Client ID Metadata Documents" {
        CimdEnabled = "OAUTH_CIMD_ENABLED", cimd_enabled: bool = "true",
        "Advertise and accept CIMD clients. Off: no document is fetched, and their refresh fails.";
        CimdAllowedScopes = "OAUTH_CIMD_ALLOWED_SCOPES", cimd_allowed_scopes: Option<Scopes> = "" or "the read scopes",
        "Permission scopes open to CIMD clients, beside the identity scopes.";
        CimdAllowPrivilegedScopes = "OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES", cimd_allow_privileged_scopes: bool = "false",
        "A CIMD client gets a privileged scope only if this is true and OAUTH_CIMD_ALLOWED_SCOPES lists the scope.";
        CimdAllowConfidential = "OAUTH_CIMD_ALLOW_CONFIDENTIAL", cimd_allow_confidential: bool = "false",
        "A document may offer private_key_jwt alone, and any document that offers it must use it.";
        CimdAllowedHosts = "OAUTH_CIMD_ALLOWED_HOSTS", cimd_allowed_hosts: HostList = "" or "any",
        "The only hosts that may be clients; if empty, any. *.example.com matches every subdomain of example.com.";
        CimdBlockedHosts = "OAUTH_CIMD_BLOCKED_HOSTS", cimd_blocked_hosts: HostList = "" or "none",
        "Hosts that may not be clients. Their subdomains are blocked too.";
    }
    "Fetching" {
        CimdPrivateHosts = "OAUTH_CIMD_PRIVATE_HOSTS", cimd_private_hosts: HostList = "" or "none",
        "Private hosts or ranges that may be fetched from, such as localhost, a company host or a VPN's range. Every other check still applies. Link-local is never allowed, nor is loopback while the server is exposed.";
        CimdAllowInsecureFetch = "OAUTH_CIMD_ALLOW_INSECURE_FETCH", cimd_allow_insecure_fetch: bool = "false",
        "Development only: allows http and private addresses. Every other limit still applies. Refused when the server is exposed.";
        CimdExtraCa = "OAUTH_CIMD_EXTRA_CA", cimd_extra_ca: Option<String> = "" or "none",
        "Path of a PEM file that is trusted for fetches, gateways and the probe, beside the system's roots.";
        CimdDnsServers = "OAUTH_CIMD_DNS_SERVERS", cimd_dns_servers: Vec<SocketAddr> = "" or "the system's",
        "Name servers for fetches, each as address:port.";
        CimdProxy = "OAUTH_CIMD_PROXY", cimd_proxy: Option<Proxy> = "" or "none",
        "An http proxy for fetches, such as http://proxy.example:3128. It resolves the names, so it has to keep private addresses out. HTTPS_PROXY is never read. With a password, set it in the environment.";
        CimdOffline = "OAUTH_CIMD_OFFLINE", cimd_offline: bool = "false",
        "Fetch nothing. Well-known clients such as Claude Code and Codex use built-in documents, marked local, unless the server is exposed.";
    }
    "Dynamic Client Registration" {
        DcrMode = "OAUTH_DCR_MODE", dcr_mode: DcrMode = "open",
        "Who may register: anyone (open), anyone whom an operator then approves (review), holders of an initial access token (token), or no one (off).";
        DcrAllowedScopes = "OAUTH_DCR_ALLOWED_SCOPES", dcr_allowed_scopes: Option<Scopes> = "" or "the read and write scopes",
        "Permission scopes open to DCR clients. A privileged one is never granted.";
        DcrRateLimit = "OAUTH_DCR_RATE_LIMIT", dcr_rate_limit: u32 = "500",
        "How many registrations and updates one address may make in an hour. 0 lifts the limit.";
        DcrMaxClients = "OAUTH_DCR_MAX_CLIENTS", dcr_max_clients: u32 = "100000",
        "At this many DCR clients, a new one replaces the oldest that never got a token, if that is at least 15 minutes old.";
        DcrUnusedTtl = "OAUTH_DCR_UNUSED_TTL", dcr_unused_ttl: Duration = "7d",
        "A registration that never got a token is removed after this long. A used one is removed only by a person.";
    }
    "Tokens" {
        ExcessScopes = "OAUTH_EXCESS_SCOPES", excess_scopes: ExcessScopes = "trim",
        "When a DCR or CIMD client asks for too much: grant the allowed part (trim), or answer invalid_scope (refuse).";
        DefaultResource = "OAUTH_DEFAULT_RESOURCE", default_resource: Option<Resource> = "" or "the sample MCP server",
        "The audience when a client names no resource.";
        TokenProfile = "OAUTH_TOKEN_PROFILE", token_profile: TokenProfile = "standard",
            "Write access tokens, and place the issuer and the endpoints, as this provider does. It is a likeness, not an emulator.";
        AccessTokenFormat = "OAUTH_ACCESS_TOKEN_FORMAT", access_token_format: AccessTokenFormat = "jwt",
            "A signed JWT, or an opaque token that a resource server can read only by introspection.";
        RequirePkce = "OAUTH_REQUIRE_PKCE", require_pkce: RequirePkce = "always",
            "Which clients have to use PKCE: all of them (always), or only public ones.";
        SigningAlg = "OAUTH_SIGNING_ALG", signing_alg: SigningAlg = "RS256",
        "How access tokens are signed. ID tokens always use RS256.";
        AccessTokenTtl = "OAUTH_ACCESS_TOKEN_TTL", access_token_ttl: Duration = "15m",
        "How long access tokens and ID tokens last.";
        RefreshTokenTtl = "OAUTH_REFRESH_TOKEN_TTL", refresh_token_ttl: Duration = "30d",
        "How long a refresh token lasts. Each refresh issues a new one.";
        RefreshGrace = "OAUTH_REFRESH_GRACE", refresh_grace: Duration = "30s",
        "For this long after a refresh, repeating it gets the same new refresh token. A later repeat ends the grant.";
        StrictAssertionAudience = "OAUTH_STRICT_ASSERTION_AUDIENCE", strict_assertion_audience: bool = "false",
        "A client assertion's aud has to be the issuer alone. Off: the endpoint's URL is accepted too.";
    }
    "Extensions" {
        Dpop = "OAUTH_DPOP", dpop: DpopMode = "optional",
        "A client may bind its tokens to a key with DPoP (optional), every client has to (required), or proofs are ignored (off).";
        DpopNonce = "OAUTH_DPOP_NONCE", dpop_nonce: bool = "false",
        "A DPoP proof has to hold a nonce from this server.";
        RequirePar = "OAUTH_REQUIRE_PAR", require_par: bool = "false",
        "Every authorization request has to be pushed first.";
        RequireSoftwareStatement = "OAUTH_REQUIRE_SOFTWARE_STATEMENT", require_software_statement: bool = "false",
        "Only DCR and CIMD clients that a trusted publisher has verified may register and sign in.";
        IdJagAudiences = "OAUTH_ID_JAG_AUDIENCES", id_jag_audiences: Vec<Resource> = "" or "this issuer",
        "The issuers of the servers for which Anteroom, as the identity provider, issues ID-JAGs.";
    }
    "Server" {
        Port = "ANTEROOM_PORT", port: u16 = "7591",
        "The port of the OAuth server. 0 picks a free one.";
        Listen = "ANTEROOM_LISTEN", listen: Vec<IpAddr> = "" or "127.0.0.1 and ::1",
        "The addresses to listen on. One that is not loopback exposes the server.";
        Issuer = "ANTEROOM_ISSUER", issuer: Option<Issuer> = "" or "http://localhost and the port",
        "The address by which clients know the server, such as a tunnel's. One that is not loopback exposes the server.";
        IssuerPath = "ANTEROOM_ISSUER_PATH", issuer_path: Option<IssuerPath> = "" or "the token profile's",
            "What follows the issuer's origin, exactly as typed, such as / or /realms/dev.";
        ExtraHosts = "ANTEROOM_EXTRA_HOSTS", extra_hosts: HostList = "" or "none",
        "More Host names to answer to, such as a container's. One that is not loopback exposes the server.";
        AllowedOrigins = "ANTEROOM_ALLOWED_ORIGINS", allowed_origins: Vec<Origin> = "" or "none",
        "Origins that may call the MCP routes beside loopback ones, such as chrome-extension://ID.";
        TrustedProxies = "ANTEROOM_TRUSTED_PROXIES", trusted_proxies: HostList = "" or "none",
        "Addresses or ranges of proxies whose X-Forwarded-For counts for rate limits.";
        InsecureOpenSignIn = "ANTEROOM_INSECURE_OPEN_SIGN_IN", insecure_open_sign_in: bool = "false",
        "For throwaway containers: one-click sign-in and --auto-approve although the server is exposed.";
        Secrets = "ANTEROOM_SECRETS", secrets: SecretsChoice = "auto",
        "Where a new data folder keeps its secrets: the OS keychain, an owner-only file, or (auto) the keychain if there is one. The folder remembers its choice.";
    }
    "https" {
        Tls = "ANTEROOM_TLS", tls: bool = "false",
        "Serve https, with a certificate from the data folder's own CA, which is valid only for local names.";
        TlsCert = "ANTEROOM_TLS_CERT", tls_cert: Option<String> = "" or "none",
        "Path of a PEM certificate chain of your own. With it the server serves https, and the local CA is not used.";
        TlsKey = "ANTEROOM_TLS_KEY", tls_key: Option<String> = "" or "the certificate's file",
        "Path of that certificate's PEM key.";
    }
}
