// A relying party built on openid-client, with every optional check of that library switched on.

import * as openid from "openid-client";

import { Person } from "../../support/person.js";

export const REDIRECT_URI = "http://127.0.0.1/callback";

/** The issuer is http, on loopback. Non-repudiation makes it verify ID tokens' signatures. */
const execute = [openid.allowInsecureRequests, openid.enableNonRepudiationChecks];

/** Discovers the server and registers with it (RFC 7591). */
export function register({ issuer }, metadata, authentication, options) {
  return openid.dynamicClientRegistration(
    new URL(issuer),
    {
      client_name: "Relying party",
      redirect_uris: [REDIRECT_URI],
      grant_types: ["authorization_code", "refresh_token"],
      ...metadata,
    },
    authentication,
    { execute, ...options },
  );
}

/** Discovers the server, for a client that it already knows. */
export function configure({ issuer }, clientId, authentication) {
  return openid.discovery(new URL(issuer), clientId, undefined, authentication, { execute });
}

/** The code flow with PKCE, `state` and `nonce`. Returns the validated token response. */
export async function signIn(config, { person = new Person(), ...parameters } = {}) {
  const pkceCodeVerifier = openid.randomPKCECodeVerifier();
  const [state, nonce] = [openid.randomState(), openid.randomNonce()];
  const url = openid.buildAuthorizationUrl(config, {
    redirect_uri: REDIRECT_URI,
    scope: "openid profile email",
    code_challenge: await openid.calculatePKCECodeChallenge(pkceCodeVerifier),
    code_challenge_method: "S256",
    state,
    nonce,
    ...parameters,
  });
  return openid.authorizationCodeGrant(config, await person.authorize(url), {
    pkceCodeVerifier,
    expectedState: state,
    expectedNonce: nonce,
    maxAge: parameters.max_age,
  });
}
