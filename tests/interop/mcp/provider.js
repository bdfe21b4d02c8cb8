// What both MCP SDKs ask of an application: somewhere to keep things, and a way to open a URL.
// This file also runs in a browser.

/**
 * An `OAuthClientProvider`. `memory` is a Map or acts like one. The SDK signs in with the memory's
 * `client` if there is one, else with `clientMetadataUrl` if the server takes it, else it registers.
 */
export function authProvider({ memory, open, redirectUrl, metadata, clientMetadataUrl, dpop }) {
  const read = (key) => () => memory.get(key);
  const write = (key) => (value) => void memory.set(key, value);
  return {
    redirectUrl,
    clientMetadataUrl,
    dpop,
    clientMetadata: {
      client_name: "MCP application",
      redirect_uris: [redirectUrl],
      grant_types: ["authorization_code", "refresh_token"],
      response_types: ["code"],
      token_endpoint_auth_method: "none",
      ...metadata,
    },
    state: () => crypto.randomUUID(),
    redirectToAuthorization: open,
    clientInformation: read("client"),
    saveClientInformation: write("client"),
    tokens: read("tokens"),
    saveTokens: write("tokens"),
    codeVerifier: read("verifier"),
    saveCodeVerifier: write("verifier"),
    discoveryState: read("discovery"),
    saveDiscoveryState: write("discovery"),
    invalidateCredentials(what) {
      const keys = what === "all" ? ["client", "tokens", "verifier", "discovery"] : [what];
      keys.forEach((key) => memory.delete(key));
    },
  };
}
