// Mistakes that authors of MCP servers make, as options for `startOwnServer`, each with all that the
// probe should find: the reason for each check that `fails` or `warns`.

import { decodeJwt, decodeProtectedHeader, jwtVerify } from "jose";

const BAD_TOKENS = "expired other_audience other_issuer bad_signature unsigned id_token"
  .split(" ")
  .map((flaw) => `refuses.${flaw}`);
const SIGN_INS = ["user-defined", "dcr", "cimd"].map((kind) => `sign_in.${kind}`);
const each = (checks, reason) => Object.fromEntries(checks.map((check) => [check, reason]));

/** Verifies with these of jose's options changed, and assumes what the token does not say. */
const verifyWith = (changes) => async (token, keys, options) => {
  const { payload } = await jwtVerify(token, keys, { ...options, ...changes });
  return { payload: { scope: "mcp:read", ...payload, exp: Date.now() / 1000 + 60 } };
};

/** Checks the claims and the type of the tokens that `isTrusted`, and not their signature. */
const trusting = (isTrusted) => async (token, keys, options) => {
  const [header, payload] = [decodeProtectedHeader(token), decodeJwt(token)];
  const fits = payload.iss === options.issuer && payload.aud === options.audience;
  return isTrusted(header) && fits && header.typ === options.typ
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
    fails: { "refuses.expired": "probe.expiry" },
  },
  "ignores the audience": {
    verify: verifyWith({ audience: undefined }),
    fails: { "refuses.other_audience": "probe.audience" },
  },
  "ignores the issuer": {
    verify: verifyWith({ issuer: undefined }),
    fails: { "refuses.other_issuer": "probe.other_issuer" },
  },
  "ignores the type": {
    verify: verifyWith({ typ: undefined }),
    warns: { "refuses.other_type": "probe.type" },
  },
  "takes any JWT of the issuer": {
    verify: verifyWith({ audience: undefined, typ: undefined, requiredClaims: [] }),
    fails: { "refuses.other_audience": "probe.audience", "refuses.id_token": "probe.id_token" },
    warns: { "refuses.other_type": "probe.type" },
  },
  "decodes tokens without verifying them": {
    verify: trusting(() => true),
    fails: each(["refuses.bad_signature", "refuses.unsigned"], "probe.signature"),
  },
  "believes alg none": {
    verify: trusting(({ alg }) => alg === "none"),
    fails: { "refuses.unsigned": "probe.signature" },
  },
  "expects another audience than it names": {
    verify: verifyWith({ audience: "my-api" }),
    fails: each(SIGN_INS, "probe.token_refused"),
  },
  "crashes on a bad token": {
    around: refusing((response, { headers }) =>
      headers.has("authorization") ? new Response("Oops", { status: 500 }) : response,
    ),
    fails: each(BAD_TOKENS, "probe.status"),
    warns: { "refuses.other_type": "probe.status" },
  },
  "answers 403 where 401 is due": {
    around: refusing(({ headers }) => new Response(null, { status: 403, headers })),
    fails: { challenge: "probe.challenge" },
  },
  "challenges for another scheme": {
    around: challenging(() => 'Basic realm="mcp"'),
    fails: { challenge: "probe.challenge" },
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
