// The least of an OAuth client, for tests that need traffic but are not about the client.

import assert from "node:assert/strict";
import { createHash, randomBytes } from "node:crypto";

import { Person } from "./person.js";

async function jsonOf(response, status) {
  const text = await response.text();
  assert.equal(response.status, status, `${response.url} answered ${response.status}: ${text}`);
  return JSON.parse(text);
}

/** Registers a public native client with these members changed, and returns the response. */
export async function register({ issuer }, members) {
  const response = await fetch(`${issuer}/register`, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({
      client_name: "Registered client",
      application_type: "native",
      redirect_uris: ["http://127.0.0.1/callback"],
      grant_types: ["authorization_code", "refresh_token"],
      token_endpoint_auth_method: "none",
      ...members,
    }),
  });
  return jsonOf(response, 201);
}

/** Posts to the token endpoint as `client`, which has `client_id` and perhaps `client_secret`. */
export async function requestToken({ issuer }, { client_id, client_secret }, parameters) {
  const credentials = [client_id, client_secret].map(encodeURIComponent).join(":");
  const response = await fetch(`${issuer}/token`, {
    method: "POST",
    headers: client_secret ? { authorization: `Basic ${btoa(credentials)}` } : {},
    body: new URLSearchParams({ client_id, ...parameters }),
  });
  return jsonOf(response, 200);
}

/** An authorization request with PKCE: its `url`, and `redeem` for the URL it comes back to. */
export function authorizationRequest(server, client, parameters) {
  const verifier = randomBytes(32).toString("base64url");
  const query = new URLSearchParams({
    response_type: "code",
    client_id: client.client_id,
    redirect_uri: client.redirect_uris?.[0] ?? "http://127.0.0.1/callback",
    resource: server.mcp,
    state: randomBytes(8).toString("hex"),
    code_challenge: createHash("sha256").update(verifier).digest("base64url"),
    code_challenge_method: "S256",
    ...parameters,
  });
  return {
    url: `${server.issuer}/authorize?${query}`,
    state: query.get("state"),
    redeem: (callback) =>
      requestToken(server, client, {
        grant_type: "authorization_code",
        code: callback.searchParams.get("code") ?? assert.fail(`no code in ${callback}`),
        code_verifier: verifier,
        redirect_uri: query.get("redirect_uri"),
        resource: query.get("resource"),
      }),
  };
}

/** The whole code flow. `parameters` go into the authorization request. Returns the tokens. */
export async function signIn(server, client, { user, ...parameters } = {}) {
  const request = authorizationRequest(server, client, parameters);
  return request.redeem(await new Person(user).authorize(request.url));
}
