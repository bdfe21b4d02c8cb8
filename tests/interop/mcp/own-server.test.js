import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { decodeProtectedHeader } from "jose";

import { explanationOf, permissions, useStage } from "../stage.js";
import { Application, connect } from "./application.js";
import { mechanisms } from "./mechanisms.js";
import { startOwnServer } from "./own-server.js";
import { everySdk, sdk1, sdk2 } from "./sdks.js";

describe("a developer's own MCP server, which verifies tokens with jose", () => {
  const stage = useStage();

  for (const sdk of everySdk) {
    for (const { kind, prepare } of mechanisms) {
      test(`serves ${sdk.name} as a ${kind} client, before and after a refresh`, async (t) => {
        const url = await startOwnServer(t, stage.anteroom);
        const app = await connect(t, sdk, url, await prepare(stage));
        assert.equal(app.revision, sdk.revision);

        const first = await app.call("claims");
        app.spoilAccessToken();
        const second = await app.call("claims");

        for (const { iss, sub, aud, client_id, scope } of [first, second]) {
          assert.deepEqual(
            { iss, sub, aud, client_id },
            { iss: stage.anteroom.issuer, sub: "alice", aud: url, client_id: app.clientId },
          );
          assert.deepEqual(permissions(scope), ["mcp:read"]);
        }
        assert.notEqual(second.jti, first.jti);
        assert.equal(app.authorizations.length, 1);
        assert.equal((await stage.anteroom.cli("client", "show", app.clientId)).kind, kind);
      });
    }
  }

  for (const sdk of [sdk1, sdk2]) {
    for (const path of ["", "/"]) {
      test(`gets its own spelling of origin + "${path}" as audience from ${sdk.name}`, async (t) => {
        const url = await startOwnServer(t, stage.anteroom, { path });
        const app = await connect(t, sdk, url);
        assert.equal((await app.call("claims")).aud, url);
      });
    }
  }

  test("and the sample server refuse each other's tokens", async (t) => {
    const urls = [await startOwnServer(t, stage.anteroom), stage.anteroom.mcp];
    for (const [issuedFor, sentTo] of [urls, urls.toReversed()]) {
      const { tokens } = await connect(t, sdk2, issuedFor);
      const headers = { authorization: `Bearer ${tokens.access_token}` };
      const response = await fetch(sentTo, { method: "POST", headers });
      assert.equal(response.status, 401);
      assert.match(response.headers.get("www-authenticate"), /invalid_token/);
      assert.match(await response.text(), /aud/);
    }
  });

  test("accepts tokens from before and after a rotation of the keys", async (t) => {
    const url = await startOwnServer(t, stage.anteroom);
    const earlier = await connect(t, sdk2, url);
    const { access_token } = earlier.tokens;
    await stage.anteroom.admin("rotate_keys");
    const later = await connect(t, sdk2, url);

    const [oldKey, newKey] = [earlier, later].map(
      (app) => decodeProtectedHeader(app.tokens.access_token).kid,
    );
    assert.notEqual(newKey, oldKey);
    assert.equal((await later.call("claims")).sub, "alice");
    assert.equal((await earlier.call("claims")).sub, "alice");
    assert.equal(earlier.tokens.access_token, access_token);
  });

  for (const { kind, prepare } of mechanisms) {
    test(`may have a scope of its own, after the remedy, for a ${kind} client`, async (t) => {
      const { anteroom } = stage;
      const scope = `files:${kind}`;
      const url = await startOwnServer(t, anteroom, { scope });
      const app = new Application(t, sdk2, url, await prepare(stage));
      await assert.rejects(app.connect(), { code: "invalid_scope" });

      const event = await anteroom.event((event) => event.outcome === "refused", {
        client_id: app.clientId,
      });
      const { remedy } = explanationOf(event, "scope.not_allowed");
      await anteroom.admin("apply_remedy", { remedy });

      await app.connect();
      assert.deepEqual(permissions((await app.call("claims")).scope), [scope]);
    });
  }
});

describe("with ES256 signatures", () => {
  const stage = useStage({ OAUTH_SIGNING_ALG: "ES256" });

  test("jose verifies the access token", async (t) => {
    const app = await connect(t, sdk2, await startOwnServer(t, stage.anteroom));
    assert.equal((await app.call("claims")).sub, "alice");
    assert.equal(decodeProtectedHeader(app.tokens.access_token).alg, "ES256");
  });
});
