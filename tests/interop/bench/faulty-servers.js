// Mistakes that authors of MCP servers make, as options for `startOwnServer`, each with all that the
// probe should find: the reason for each check that `fails` or `warns`.

import { decodeJwt, decodeProtectedHeader, jwtVerify } from "jose";

const refusals = (flaws) => flaws.split(" ").map((flaw) => `refuses.${flaw}`);
const AUDIENCES = refusals(
  "other_audience no_audience similar_audience audience_list neighbour_audience",
);
const SIGN_INS = ["user-defined", "dcr", "cimd"].map((kind) => `sign_in.${kind}`);
const each = (checks, reason) => Object.fromEntries(checks.map((check) => [check, reason]));

/** Verifies with these of jose's options changed, and takes as `assumed` what the token does not say. */
const verifyWith = (changes, assumed) => async (token, keys, options) => {
  const { payload } = await jwtVerify(token, keys, { ...options, ...changes });
  return { payload: { ...assumed, ...payload, exp: Date.now() / 1000 + 60 } };
};

/** Checks the claims and the type of the tokens that `isTrusted`, and not their signature. */
const trusting = (isTrusted) => async (token, keys, options) => {
  const [header, payload] = [decodeProtectedHeader(token), decodeJwt(token)];
  const fits = payload.iss === options.issuer && payload.aud === options.audience;
  const isCurrent = payload.exp > Date.now() / 1000 && !payload.nbf;
  return isTrusted(header) && fits && isCurrent && header.typ === options.typ
    ? { payload }
    : jwtVerify(token, keys, options);
};

/** Lets `change(response, request)` replace each 401. */
const refusing = (change) => async (request, answer) => {
  const response = await answer(request);
  return response.status === 401 ? change(response, request) : response;
};

const challenging = (edit) =>
  refusing(({ headers }) => {
    const challenge = edit(headers.get("www-authenticate"));
    return new Response(null, { status: 401, headers: { "www-authenticate": challenge } });
  });

export const FAULTY_SERVERS = {
  "ignores expiry": {
    verify: verifyWith({ clockTolerance: "1 year" }),
    fails: {
      ...each(refusals("expired just_expired"), "probe.expiry"),
      "refuses.not_yet_valid": "probe.not_before",
    },
  },
  "ignores the audience": {
    verify: verifyWith({ audience: undefined }),
    fails: each(AUDIENCES, "probe.audience"),
    warns: { "refuses.origin_audience": "probe.audience" },
  },
  "ignores the issuer": {
    verify: verifyWith({ issuer: undefined }),
    fails: each(refusals("other_issuer no_issuer similar_issuer"), "probe.other_issuer"),
  },
  "takes any JWT of the issuer": {
    verify: verifyWith(
      { audience: undefined, typ: undefined, requiredClaims: ["exp"] },
      { scope: "mcp:read" },
    ),
    fails: {
      ...each(AUDIENCES, "probe.audience"),
      "refuses.id_token": "probe.id_token",
      "scopes.none": "probe.scope_unchecked",
    },
    warns: { "refuses.origin_audience": "probe.audience" },
  },
  "decodes tokens without verifying them": {
    verify: trusting(({ crit }) => !crit),
    fails: each(
      refusals("bad_signature unsigned altered unknown_key own_key public_key_as_secret key_url"),
      "probe.signature",
    ),
  },
  "believes alg none": {
    verify: trusting(({ alg }) => alg === "none"),
    fails: { "refuses.unsigned": "probe.signature" },
  },
  "expects another audience than it names": {
    verify: verifyWith({ audience: "my-api" }),
    fails: each(SIGN_INS, "probe.token_refused"),
  },
  "crashes on a token that is no JWT": {
    around: refusing((response, { headers }) =>
      headers.get("authorization") === "Bearer abc"
        ? new Response("Oops", { status: 500 })
        : response,
    ),
    fails: { "refuses.garbage": "probe.status" },
  },
  "answers 403 where 401 is due": {
    around: refusing(({ headers }) => new Response(null, { status: 403, headers })),
    fails: { challenge: "probe.challenge" },
  },
  "challenges for another scheme": {
    around: challenging(() => 'Basic realm="mcp"'),
    fails: each(["challenge", "challenge.invalid_token"], "probe.challenge"),
    warns: { "challenge.resource_metadata": "probe.pointer", "challenge.scope": "probe.scope" },
  },
  "points to its metadata by a path": {
    around: challenging((challenge) => challenge.replace(/http:\/\/[^/]+/, "")),
    fails: { "challenge.resource_metadata": "probe.pointer" },
  },
  "has no metadata": {
    around: (request, answer) =>
      request.url.includes("/.well-known/") ? new Response(null, { status: 404 }) : answer(request),
    fails: { metadata: "probe.metadata" },
  },
  "names another resource": {
    metadata: { resource: "https://production.example/mcp" },
    fails: { "metadata.resource": "probe.resource" },
  },
  "names another authorization server": {
    metadata: { authorization_servers: ["https://login.example"] },
    fails: { "metadata.authorization_servers": "probe.issuer" },
  },
};
