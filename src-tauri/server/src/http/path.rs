//! Paths as people type them and libraries join them.

use percent_encoding::percent_decode_str;

pub(crate) const RESOURCE_METADATA: &str = "/.well-known/oauth-protected-resource";

/// The path that `sent` can only mean. It reads past extra slashes, capitals, spaces and needless
/// escapes, and past an MCP URL that was used as a base.
pub(crate) fn plain(sent: &str) -> String {
    let decoded = percent_decode_str(sent).decode_utf8_lossy().to_ascii_lowercase();
    let segments: Vec<_> = decoded.split('/').map(str::trim).filter(|it| !it.is_empty()).collect();
    let joined = |segments: &[&str]| format!("/{}", segments.join("/"));

    let (prefix, rest) = match &segments[..] {
        [".well-known", "oauth-protected-resource", rest @ ..]
        | [rest @ .., ".well-known", "oauth-protected-resource"] => (RESOURCE_METADATA, rest),
        all => ("", all),
    };
    match rest {
        [] if !prefix.is_empty() => prefix.into(),
        ["mcp", "mcp"] | ["gateway", _, "mcp"] => {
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

/// For a path that is nothing here: the one that was most likely meant, and why it is not that.
pub(super) fn meant(path: &str) -> Option<(&'static str, &'static str)> {
    const OTHER_NAME: &str =
        "Endpoints have no prefix here, and their names are those in discovery.";
    let letters = path.replace(['-', '_', '.'], "");
    let last = letters.rsplit('/').next().unwrap_or_default();
    let at_the_root = "The issuer has no path, so its metadata is at the root, and nothing comes before or after.";

    Some(match last {
        _ if letters.contains("oauthauthorizationserver") => {
            ("/.well-known/oauth-authorization-server", at_the_root)
        }
        _ if letters.contains("openidconfiguration") => {
            ("/.well-known/openid-configuration", at_the_root)
        }
        _ if letters.contains("oauthprotectedresource") => (
            "/.well-known/oauth-protected-resource/mcp",
            "An MCP server's metadata is at this name followed by the server's own path.",
        ),
        "sse" | "messages" => {
            ("/mcp", "MCP is served by Streamable HTTP, not by the older HTTP+SSE.")
        }
        "mcp" => ("/mcp", "The sample MCP server is there, and a gateway at /gateway/NAME."),
        "authorize" | "auth" | "authorization" => ("/authorize", OTHER_NAME),
        "token" | "tokens" | "accesstoken" => ("/token", OTHER_NAME),
        "register" | "registration" => ("/register", OTHER_NAME),
        "jwks" | "jwksjson" | "keys" | "certs" => ("/jwks", OTHER_NAME),
        "userinfo" => ("/userinfo", OTHER_NAME),
        "revoke" | "revocation" => ("/revoke", OTHER_NAME),
        "introspect" | "introspection" => ("/introspect", OTHER_NAME),
        _ => return None,
    })
}
