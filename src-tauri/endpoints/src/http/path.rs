//! Paths as people type them and libraries join them.

use anteroom_core::paths;
use percent_encoding::percent_decode_str;

/// Normalizes a path. It drops extra slashes, capitals, spaces and needless escapes, and the prefix
/// that a client adds when it takes an MCP URL for the issuer.
pub fn plain(sent: &str) -> String {
    let decoded = percent_decode_str(sent).decode_utf8_lossy().to_ascii_lowercase();
    let segments: Vec<_> = decoded.split('/').map(str::trim).filter(|it| !it.is_empty()).collect();
    let joined = |segments: &[&str]| format!("/{}", segments.join("/"));

    let (prefix, rest) = match &segments[..] {
        [".well-known", "oauth-protected-resource", rest @ ..]
        | [rest @ .., ".well-known", "oauth-protected-resource"] => {
            (paths::RESOURCE_METADATA, rest)
        }
        all => ("", all),
    };
    match rest {
        [] if !prefix.is_empty() => prefix.into(),
        ["mcp", "mcp"] | ["gateway", _, "mcp" | "sse"] => {
            prefix.to_owned() + &joined(&rest[..rest.len() - 1])
        }
        ["mcp", endpoint] | ["gateway", _, endpoint]
            if prefix.is_empty() && ["authorize", "token", "register"].contains(endpoint) =>
        {
            joined(&[endpoint])
        }
        _ => prefix.to_owned() + &joined(rest),
    }
}

/// The path that was most likely meant by one that has no route, with an explanation.
pub fn meant(path: &str) -> Option<(&str, &'static str)> {
    const OTHER_NAME: &str =
        "Endpoints have no prefix here, and their names are those in discovery.";
    let letters = path.replace(['-', '_', '.'], "");
    let last = letters.rsplit('/').next().unwrap_or_default();
    let at_the_root =
        "Only the issuer's own path, if it has one, may come before or after this name.";

    Some(match last {
        _ if letters.contains("oauthauthorizationserver") => (paths::OAUTH_METADATA, at_the_root),
        _ if letters.contains("openidconfiguration") => (paths::OPENID_METADATA, at_the_root),
        _ if letters.contains("oauthprotectedresource") => (
            paths::MCP_METADATA,
            "An MCP server's metadata is at this name followed by the server's own path.",
        ),
        "sse" | "messages" => {
            let parent = path.rsplit_once('/').map(|(parent, _)| parent);
            match parent.filter(|parent| paths::parameter(paths::GATEWAY, parent).is_some()) {
                Some(gateway) => (
                    gateway,
                    "With HTTP+SSE, messages go to the URL in the stream's endpoint event.",
                ),
                None => (
                    paths::MCP,
                    "The sample MCP server speaks Streamable HTTP, not the older HTTP+SSE.",
                ),
            }
        }
        "mcp" => (paths::MCP, "The sample MCP server is there, and a gateway at /gateway/NAME."),
        "authorize" | "auth" | "authorization" => (paths::AUTHORIZE, OTHER_NAME),
        "token" | "tokens" | "accesstoken" => (paths::TOKEN, OTHER_NAME),
        "register" | "registration" => (paths::REGISTER, OTHER_NAME),
        "jwks" | "jwksjson" | "keys" | "certs" => (paths::JWKS, OTHER_NAME),
        "userinfo" => (paths::USERINFO, OTHER_NAME),
        "revoke" | "revocation" => (paths::REVOKE, OTHER_NAME),
        "introspect" | "introspection" => (paths::INTROSPECT, OTHER_NAME),
        _ => return None,
    })
}
