import type { Setting } from "@/api";

/** Each setting in a few words. One that is not listed goes by its name. */
const TITLES: Partial<Record<Setting, string>> = {
  OAUTH_CIMD_ENABLED: "Accept CIMD clients",
  OAUTH_CIMD_ALLOWED_SCOPES: "Allowed scopes for CIMD",
  OAUTH_CIMD_ALLOW_PRIVILEGED_SCOPES: "Allow privileged scopes",
  OAUTH_CIMD_ALLOW_CONFIDENTIAL: "Allow confidential clients",
  OAUTH_CIMD_ALLOWED_HOSTS: "Allowed hosts",
  OAUTH_CIMD_BLOCKED_HOSTS: "Blocked hosts",
  OAUTH_CIMD_PRIVATE_HOSTS: "Excused private hosts",
  OAUTH_CIMD_ALLOW_INSECURE_FETCH: "Allow insecure fetch",
  OAUTH_CIMD_EXTRA_CA: "Extra certificate authority",
  OAUTH_CIMD_DNS_SERVERS: "DNS servers",
  OAUTH_DCR_MODE: "Registration mode",
  OAUTH_DCR_ALLOWED_SCOPES: "Allowed scopes for DCR",
  OAUTH_DCR_RATE_LIMIT: "Rate limit",
  OAUTH_DCR_MAX_CLIENTS: "Most registrations",
  OAUTH_DCR_UNUSED_TTL: "Lifetime of an unused registration",
  OAUTH_EXCESS_SCOPES: "Excess scopes",
  OAUTH_DEFAULT_RESOURCE: "Default resource",
  OAUTH_SIGNING_ALG: "Signing algorithm",
  OAUTH_ACCESS_TOKEN_TTL: "Access token lifetime",
  OAUTH_REFRESH_TOKEN_TTL: "Refresh token lifetime",
  OAUTH_REFRESH_GRACE: "Grace for a repeated refresh",
  OAUTH_STRICT_ASSERTION_AUDIENCE: "Strict assertion audience",
  ANTEROOM_PORT: "Port",
  ANTEROOM_LISTEN: "Listen on",
  ANTEROOM_ISSUER: "Public issuer",
  ANTEROOM_EXTRA_HOSTS: "Extra host names",
  ANTEROOM_TRUSTED_PROXIES: "Trusted proxies",
  ANTEROOM_INSECURE_OPEN_SIGN_IN: "Open sign-in when exposed",
  ANTEROOM_SECRETS: "Where secrets are kept",
  ANTEROOM_TLS: "Serve https",
  ANTEROOM_TLS_CERT: "Your own certificate",
  ANTEROOM_TLS_KEY: "Your certificate’s key",
};

export const titleOf = (name: Setting) => TITLES[name] ?? name;
