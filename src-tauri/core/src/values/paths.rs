//! The paths of the OAuth port. A last segment in braces is a parameter.

pub const HOME: &str = "/";
pub const HEALTH: &str = "/healthz";
pub const FAVICON: &str = "/favicon.ico";
pub const STYLESHEET: &str = "/pages.css";
pub const LOGO: &str = "/logos/{sha256}";

pub const OAUTH_METADATA: &str = "/.well-known/oauth-authorization-server";
pub const OPENID_METADATA: &str = "/.well-known/openid-configuration";
pub const JWKS: &str = "/jwks";

pub const REGISTER: &str = "/register";
pub const REGISTRATION: &str = "/register/{id}";

pub const AUTHORIZE: &str = "/authorize";
pub const SIGN_IN: &str = "/authorize/sign-in";
pub const CONSENT: &str = "/authorize/consent";
pub const DEVICE: &str = "/authorize/device";
pub const LOGOUT: &str = "/authorize/logout";
pub const CONFIRM_LOGOUT: &str = "/authorize/confirm-logout";

pub const PAR: &str = "/par";
pub const DEVICE_AUTHORIZATION: &str = "/device_authorization";

pub const TOKEN: &str = "/token";
pub const REVOKE: &str = "/revoke";
pub const INTROSPECT: &str = "/introspect";
pub const USERINFO: &str = "/userinfo";

pub const MCP: &str = "/mcp";
pub const GATEWAY: &str = "/gateway/{name}";

/// A resource's own path follows this one (RFC 9728 §3.1).
pub const RESOURCE_METADATA: &str = "/.well-known/oauth-protected-resource";
pub const MCP_METADATA: &str = "/.well-known/oauth-protected-resource/mcp";
/// Where the fault `moved-resource-metadata` points.
pub const MOVED_MCP_METADATA: &str = "/metadata/mcp";
pub const GATEWAY_METADATA: &str = "/.well-known/oauth-protected-resource/gateway/{name}";

/// `template` with `value` in place of its parameter.
pub fn fill(template: &str, value: &str) -> String {
    let start = template.split_once('{').map_or(template, |(start, _)| start);
    format!("{start}{value}")
}

/// What `path` has in place of the parameter of `template`, if it fits.
pub fn parameter<'a>(template: &str, path: &'a str) -> Option<&'a str> {
    let (start, _) = template.strip_suffix('}')?.rsplit_once('{')?;
    path.strip_prefix(start).filter(|value| !value.contains('/'))
}
