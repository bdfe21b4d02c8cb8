// An MCP client that keeps every rule, but for the one flaw that it is told to have.
// Usage: node plain-client.js FLAW URL

import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";

const [flaw, url] = process.argv.slice(2);
const has = (name) => flaw === name;
const REDIRECT_URI = "http://127.0.0.1:49152/callback";

let server, client, tokens, refreshing;
let scopes = [];

function demand(holds, excuse, what) {
  if (!holds && !has(excuse)) throw new Error(what);
}

async function firstFound(places) {
  for (const place of places) {
    const response = await fetch(place);
    if (response.ok) return response.json();
  }
  throw new Error(`there is nothing at ${places}`);
}

async function discover(pointer) {
  const { origin, pathname } = new URL(url);
  const usual = `${origin}/.well-known/oauth-protected-resource`;
  const guesses = has("needs-pointer")
    ? []
    : [usual + pathname, usual].slice(has("root-only") ? 1 : 0);
  const resource = await firstFound(pointer && !has("ignores-pointer") ? [pointer] : guesses);
  demand(resource.resource === url, "any-resource", "another resource");

  const [issuer] = resource.authorization_servers;
  const path = has("ignores-path") ? "" : new URL(issuer).pathname.replace(/\/$/, "");
  const places = [
    has("openid-only") ? [] : `/.well-known/oauth-authorization-server${path}`,
    has("no-openid") ? [] : `/.well-known/openid-configuration${path}`,
    has("no-openid") || has("never-appends") ? [] : `${path}/.well-known/openid-configuration`,
  ];
  const found = await firstFound(places.flat().map((place) => new URL(place, issuer)));
  if (has("builds-endpoints")) found.token_endpoint = `${issuer}/token`;
  demand(found.issuer === issuer, "any-issuer", "another issuer");
  demand(found.code_challenge_methods_supported?.includes("S256"), "assumes-pkce", "no PKCE");
  if (server?.issuer !== found.issuer && !has("one-registration")) client = tokens = undefined;
  server = found;
}

async function register() {
  const guess = has("guesses-registration") ? new URL("/register", url) : undefined;
  const response = await fetch(server.registration_endpoint ?? guess, {
    method: "POST",
    headers: { "content-type": "application/json" },
    body: JSON.stringify({
      client_name: "Plain client",
      redirect_uris: [REDIRECT_URI],
      grant_types: ["authorization_code", "refresh_token"],
      token_endpoint_auth_method: "none",
      application_type: has("no-application-type") ? undefined : "native",
    }),
  });
  if (!response.ok) throw new Error("not registered");
  client = await response.json();
}

const form = (members) =>
  new URLSearchParams(Object.entries(members).filter(([, value]) => value !== undefined));

async function requestToken(members, omission) {
  const resource = has(omission) ? undefined : url;
  const body = form({ client_id: client.client_id, resource, ...members });
  if (has("nameless-refresh") && members.refresh_token) body.delete("client_id");
  for (let tries = 0; ; tries++) {
    const response = await fetch(server.token_endpoint, { method: "POST", body });
    if (response.status !== 503 || tries === 2 || has("panics-in-outage"))
      return has("trusts-any-answer") ? response.json().catch(() => ({})) : response.json();
    if (!has("impatient")) await sleep(1000 * response.headers.get("retry-after"));
  }
}

function checkCallback(callback, state) {
  demand(callback.get("state") === (state ?? null), "any-state", "another state");
  const iss = callback.get("iss");
  const isPromised = server.authorization_response_iss_parameter_supported;
  const plain = (text) => (has("normalizes-iss") ? new URL(text).href : text);
  if (iss === null) demand(!isPromised && !has("demands-iss"), "optional-iss", "no iss");
  else if (isPromised || !has("checks-promised-iss"))
    demand(plain(iss) === plain(server.issuer), "any-iss", "another iss");
}

async function signIn() {
  if (!client || has("always-registers")) await register();
  const verifier = has("one-verifier") ? "v".repeat(43) : randomUUID() + randomUUID();
  const state = has("no-state") ? undefined : has("verifier-as-state") ? verifier : randomUUID();
  const query = form({
    response_type: "code",
    client_id: client.client_id,
    redirect_uri: REDIRECT_URI,
    scope: has("greedy") ? "mcp:read mcp:write" : scopes.join(" "),
    state,
    resource: has("no-resource")
      ? undefined
      : has("origin-as-resource")
        ? new URL(url).origin
        : url,
    code_challenge: has("no-pkce")
      ? undefined
      : createHash("sha256").update(verifier).digest("base64url"),
    code_challenge_method: has("no-pkce") ? undefined : "S256",
  });
  const page = await fetch(`${server.authorization_endpoint}?${query}`, { redirect: "manual" });
  const callback = new URL(page.headers.get("location")).searchParams;
  checkCallback(callback, state);
  if (callback.has("error")) return demand(false, "nags", callback.get("error"));

  const code = callback.get("code");
  const members = { grant_type: "authorization_code", code, code_verifier: verifier };
  tokens = await requestToken(members, has("origin-as-resource") ? flaw : "no-resource-for-code");
  if (has("redeems-twice")) await requestToken(members);
  demand(tokens.access_token, "trusts-any-answer", tokens.error);
  if (has("reads-token")) JSON.parse(Buffer.from(tokens.access_token.split(".")[1], "base64url"));
}

async function refresh() {
  const { refresh_token } = tokens;
  const answer = await requestToken(
    { grant_type: "refresh_token", refresh_token },
    "no-resource-for-refresh",
  );
  if (answer.access_token) {
    const kept = has("drops-refresh-token") ? {} : { refresh_token };
    tokens = has("stale-refresh-token") ? { ...answer, refresh_token } : { ...kept, ...answer };
  } else if (answer.error === "invalid_grant" && has("repeats-refresh")) {
    return;
  } else if (answer.error === "temporarily_unavailable" && !has("panics-in-outage")) {
    throw new Error(answer.error);
  } else {
    if (answer.error === "invalid_client" && !has("clings-to-registration")) client = undefined;
    await signIn();
  }
}

async function answerChallenge(response) {
  const challenge = response.headers.get("www-authenticate");
  const attribute = (name) => challenge.match(new RegExp(`\\b${name}="([^"]*)"`))?.[1];
  const earlier = has("forgets-scopes") && response.status === 403 ? [] : scopes;
  scopes = [...new Set([...earlier, ...attribute("scope").split(" ")])];
  await discover(attribute("resource_metadata"));
  if (response.status === 403 && has("never-steps-up")) throw new Error("forbidden");
  if (tokens && response.status === 401 && has("never-renews")) throw new Error("unauthorized");
  const refreshes = response.status === 401 ? !has("never-refreshes") : has("refreshes-for-scope");
  if (!refreshes || !tokens?.refresh_token) await signIn();
  else if (has("parallel-refresh")) await Promise.all([refresh(), refresh()]);
  else await (refreshing ??= refresh().finally(() => (refreshing = undefined)));
}

async function send(message) {
  for (let tries = 0; tries < 3 || has("never-gives-up"); tries++) {
    const isBare = has("bare-notifications") && !message.id;
    const query = has("token-in-query") && tokens ? `?access_token=${tokens.access_token}` : "";
    const response = await fetch(url + query, {
      method: "POST",
      headers: {
        accept: "application/json, text/event-stream",
        "content-type": "application/json",
        "mcp-protocol-version": "2025-11-25",
        ...(tokens && !isBare && { authorization: `Bearer ${tokens.access_token}` }),
      },
      body: JSON.stringify({ jsonrpc: "2.0", ...message }),
    });
    if (response.ok || isBare) return;
    await answerChallenge(response);
  }
  throw new Error("gave up");
}

const clientInfo = { name: "plain", version: "1" };
const call = (name, args) =>
  send({ id: 2, method: "tools/call", params: { name, arguments: args } });

await send({
  id: 1,
  method: "initialize",
  params: { protocolVersion: "2025-11-25", capabilities: {}, clientInfo },
});
await send({ method: "notifications/initialized" });
// With one call fewer, a token expires just as more scopes are needed. That is no flaw.
for (let calls = has("hurries") ? 1 : 0; calls < 3; calls++) await call("whoami", {});
await call("add_note", { text: "a note" });
if (has("bare-delete")) await fetch(url, { method: "DELETE" });
if (has("never-exits")) setInterval(() => {}, 1000);
