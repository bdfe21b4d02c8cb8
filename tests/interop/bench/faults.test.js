import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeJwt } from "jose";

import { Application } from "../mcp/application.js";
import { cimd } from "../mcp/mechanisms.js";
import { startOwnServer } from "../mcp/own-server.js";
import { sdk2 } from "../mcp/sdks.js";
import { explanationOf, useStage } from "../stage.js";

const OAUTH_DISCOVERY = "/.well-known/oauth-authorization-server";
const RESOURCE_METADATA = "/.well-known/oauth-protected-resource/mcp";

const answersAt = (app, wanted) => app.wire.filter(({ path }) => path === wanted);
const statusesAt = (app, path) => answersAt(app, path).map(({ status }) => status);
const callback = (app) => Object.fromEntries(app.callbacks[0].searchParams);
const firstChallenge = (app) => answersAt(app, "/mcp")[0].headers.get("www-authenticate");

/**
 * For each fault: what the SDK sees of it, and does about it. `strike(...flags)` switches it on.
 * `app` registers itself, and `withDocument` would rather use its metadata document.
 * `atOwnServer()` is for a server that fetches Anteroom's keys.
 */
const FAULTS = {
  async "token-503"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), { code: "temporarily_unavailable" });
    const [{ status, headers }] = answersAt(app, "/token");
    assert.equal(status, 503);
    assert.match(headers.get("retry-after"), /^[1-9]$/);
  },

  async "token-slow"({ app, strike }) {
    await strike("--delay", "2s");
    await app.connect();
    const sent = Date.parse(answersAt(app, "/token")[0].headers.get("date")) / 1000;
    assert.ok(sent - decodeJwt(app.tokens.access_token).iat >= 2, "it was sent when it was made");
  },

  async "token-malformed"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /JSON/);
    assert.deepEqual(statusesAt(app, "/token"), [200]);
    assert.equal(app.tokens, undefined);
  },

  async "refresh-rejected"({ app, strike }) {
    await strike();
    await app.connect();
    app.spoilAccessToken();
    await app.call("whoami");
    assert.deepEqual(statusesAt(app, "/token"), [200, 400, 200]);
    assert.equal(app.authorizations.length, 2);
  },

  async "short-tokens"({ app, strike }) {
    await strike();
    await app.connect();
    const { iat, exp } = decodeJwt(app.tokens.access_token);
    assert.deepEqual([app.tokens.expires_in, exp - iat], [10, 10]);
  },

  async "client-forgotten"({ app, strike }) {
    const { clientId } = await app.connect();
    await strike("--client", clientId);
    app.spoilAccessToken();
    assert.notEqual((await app.call("whoami")).client_id, clientId);
    assert.deepEqual(statusesAt(app, "/token"), [200, 400, 200]);
    assert.deepEqual(statusesAt(app, "/register"), [201, 201]);
  },

  async "consent-denied"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), { code: "access_denied" });
    assert.deepEqual([callback(app).error, callback(app).code], ["access_denied", undefined]);
  },

  async "wrong-iss"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /issuer/i);
    assert.equal(callback(app).iss, "https://other-issuer.example");
    assert.deepEqual(statusesAt(app, "/token"), []);
  },

  async "no-iss"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /issuer/i);
    assert.deepEqual(Object.keys(callback(app)).sort(), ["code", "state"]);
    assert.deepEqual(statusesAt(app, "/token"), []);
  },

  async "wrong-state"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /not the state that was sent/);
    assert.ok(callback(app).state && callback(app).code);
  },

  async "no-cimd"({ withDocument: app, strike }) {
    await strike();
    await app.connect();
    assert.deepEqual(statusesAt(app, "/register"), [201]);
  },

  async "no-dcr"({ app, withDocument, strike }) {
    await strike();
    await assert.rejects(app.connect(), /does not support dynamic client registration/);
    await withDocument.connect();
  },

  async "oidc-discovery-only"({ app, strike }) {
    await strike();
    await app.connect();
    assert.deepEqual(statusesAt(app, OAUTH_DISCOVERY), [404]);
    assert.deepEqual(statusesAt(app, "/.well-known/openid-configuration"), [200]);
  },

  async "no-resource-metadata"({ app, strike }) {
    await strike();
    await app.connect();
    assert.doesNotMatch(firstChallenge(app), /resource_metadata/);
    assert.equal(statusesAt(app, RESOURCE_METADATA)[0], 404);
    assert.equal(app.authorizations[0].searchParams.get("resource"), null);
  },

  async "no-metadata-pointer"({ app, strike }) {
    await strike();
    await app.connect();
    assert.doesNotMatch(firstChallenge(app), /resource_metadata/);
    assert.equal(statusesAt(app, RESOURCE_METADATA)[0], 200);
  },

  async "endless-step-up"({ app, strike }) {
    await app.connect();
    await strike();
    await assert.rejects(app.call("whoami"), /scope|403/);
    assert.match(app.tokens.scope, /mcp:write/);
    const { status, headers } = answersAt(app, "/mcp").at(-1);
    assert.equal(status, 403);
    assert.match(headers.get("www-authenticate"), /insufficient_scope/);
  },

  async "jwks-503"({ atOwnServer, strike }) {
    const app = await atOwnServer();
    await strike();
    await assert.rejects(app.connect());
    assert.equal(statusesAt(app, "/token")[0], 200);
    assert.match(answersAt(app, "/mcp").at(-1).headers.get("www-authenticate"), /Key Set/);
  },

  async "jwks-slow"({ atOwnServer, strike }) {
    const app = await atOwnServer();
    await strike("--delay", "2s");
    await app.connect();
    const taken = answersAt(app, "/mcp").find(({ status }) => status === 200);
    const sent = Date.parse(taken.headers.get("date")) / 1000;
    assert.ok(sent - decodeJwt(app.tokens.access_token).iat >= 2, "the keys came at once");
  },

  async "introspect-503"({ app, issuer, strike }) {
    await strike();
    await app.connect();
    const body = new URLSearchParams({ token: app.tokens.access_token, client_id: app.clientId });
    const { status, headers } = await fetch(`${issuer}/introspect`, { method: "POST", body });
    assert.equal(status, 503);
    assert.match(headers.get("retry-after"), /^[1-9]$/);
  },

  async "resource-mismatch"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /other-resource/);
    assert.equal(app.authorizations.length, 0);
  },

  async "issuer-mismatch"({ app, strike }) {
    await strike();
    await assert.rejects(app.connect(), /other-issuer/);
    assert.equal(app.authorizations.length, 0);
  },

  async "iss-normalized"({ app, issuer, strike }) {
    await strike();
    await assert.rejects(app.connect(), /issuer/i);
    assert.equal(callback(app).iss, `${issuer}/`);
  },

  async "no-iss-promise"({ app, strike }) {
    await strike();
    await app.connect();
    const metadata = app.memory.get("discovery").authorizationServerMetadata;
    assert.equal(metadata.authorization_response_iss_parameter_supported, undefined);
  },

  async "no-pkce"({ issuer, strike }) {
    await strike();
    const metadata = await (await fetch(issuer + OAUTH_DISCOVERY)).json();
    assert.deepEqual(
      [metadata.issuer, metadata.code_challenge_methods_supported],
      [issuer, undefined],
    );
  },

  async "moved-resource-metadata"({ app, issuer, strike }) {
    await strike();
    await app.connect();
    assert.equal(statusesAt(app, "/metadata/mcp")[0], 200);
    assert.equal((await fetch(issuer + RESOURCE_METADATA)).status, 404);
  },

  async "token-expired"({ app, strike }) {
    await app.connect();
    const first = app.tokens.access_token;
    await strike("--times", "1");
    await app.call("whoami");
    assert.notEqual(app.tokens.access_token, first);
    assert.equal(app.authorizations.length, 1);
  },

  async "narrow-challenge"({ app, strike }) {
    await strike();
    await app.connect();
    await app.call("add_note", { text: "a note" });
    const { headers } = answersAt(app, "/mcp").find(({ status }) => status === 403);
    assert.match(headers.get("www-authenticate"), /scope="mcp:write"/);
  },

  async "kept-refresh-token"({ app, strike }) {
    await strike();
    await app.connect();
    const first = app.tokens.refresh_token;
    app.spoilAccessToken();
    await app.call("whoami");
    assert.deepEqual(statusesAt(app, "/token"), [200, 200]);
    assert.equal(app.tokens.refresh_token, first);
  },
};

describe(`a fault, as ${sdk2.name} meets it`, () => {
  const stage = useStage();

  test("every fault is tried here", async () => {
    const names = (await stage.anteroom.admin("describe_faults")).map(({ name }) => name);
    assert.deepEqual(Object.keys(FAULTS), names);
  });

  for (const [name, meet] of Object.entries(FAULTS)) {
    test(`${name} shows on the wire and in activity, and is gone once cleared`, async (t) => {
      const { issuer, mcp, cli, event } = stage.anteroom;
      const application = (identity) => new Application(t, sdk2, mcp, identity);
      await meet({
        app: application(),
        withDocument: application(cimd.prepare(stage)),
        atOwnServer: async () => new Application(t, sdk2, await startOwnServer(t, stage.anteroom)),
        issuer,
        strike: (...flags) => cli("fault", "add", name, ...flags),
      }).finally(() => cli("fault", "clear"));

      const findings = (found) =>
        ["injected", "absent"].map((how) => explanationOf(found, `fault.${how}`));
      await event((found) => findings(found).some((it) => it?.description.includes(name)));
      assert.equal((await (await application().connect()).call("whoami")).subject, "alice");
    });
  }
});
