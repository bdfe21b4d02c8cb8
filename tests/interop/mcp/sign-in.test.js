import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { explanationOf, permissions, useStage } from "../stage.js";
import { Application, connect } from "./application.js";
import { cimd, dcr, mechanisms, userDefined } from "./mechanisms.js";
import { everySdk, sdk1, sdk2 } from "./sdks.js";

describe("an MCP client that knows only the sample server's URL", () => {
  const stage = useStage();

  for (const sdk of everySdk) {
    for (const { kind, prepare } of mechanisms) {
      test(`${sdk.name} signs in as a ${kind} client and calls a tool`, async (t) => {
        const { anteroom } = stage;
        const app = await connect(t, sdk, anteroom.mcp, { ...(await prepare(stage)), user: "bob" });

        assert.equal(app.revision, sdk.revision);
        assert.deepEqual(await app.toolNames(), ["add_note", "clear_notes", "whoami"]);
        const { subject, client_id, scopes } = await app.call("whoami");
        assert.equal(subject, "bob");
        assert.equal(client_id, app.clientId);
        assert.deepEqual(permissions(scopes.join(" ")), ["mcp:read"]);
        assert.equal(app.authorizations.length, 1);
        assert.equal(app.person.consents.length, 1);
        assert.equal((await anteroom.cli("client", "show", app.clientId)).kind, kind);
      });
    }
  }

  for (const sdk of [sdk1, sdk2]) {
    test(`${sdk.name} signs in as a public user-defined client`, async (t) => {
      const identity = await userDefined.prepare(stage, { flags: ["--public"] });
      assert.equal(identity.client.client_secret, undefined);
      const app = await connect(t, sdk, stage.anteroom.mcp, identity);
      assert.equal((await app.call("whoami")).client_id, identity.client.client_id);
    });

    for (const method of ["client_secret_basic", "client_secret_post", undefined]) {
      test(`${sdk.name} registers for ${method ?? "no method"} and uses its secret`, async (t) => {
        const metadata = { token_endpoint_auth_method: method };
        const app = await connect(t, sdk, stage.anteroom.mcp, { metadata });
        const registration = app.memory.get("client");
        assert.equal(registration.token_endpoint_auth_method, method ?? "client_secret_basic");
        assert.ok(registration.client_secret);
        assert.equal((await app.call("whoami")).client_id, registration.client_id);
      });
    }

    test(`${sdk.name} signs in when given the server's address instead of its name`, async (t) => {
      const app = await connect(t, sdk, stage.anteroom.mcp.replace("localhost", "127.0.0.1"));
      assert.equal((await app.call("whoami")).subject, "alice");
    });

    test(`${sdk.name} signs in with a local document, which is never fetched`, async (t) => {
      const { anteroom, host } = stage;
      const client_id = `${host.origin}/unpublished-${sdk.revision}.json`;
      const redirect_uris = ["http://127.0.0.1/callback"];
      const text = JSON.stringify({ client_id, client_name: "Draft", redirect_uris });
      await anteroom.admin("save_local_document", { text });

      const app = await connect(t, sdk, anteroom.mcp, { clientMetadataUrl: client_id });
      assert.equal((await app.call("whoami")).client_id, client_id);
      assert.equal(host.fetchesOf(client_id), 0);
    });
  }

  test("a document is fetched once for the whole flow", async (t) => {
    const app = await connect(t, sdk2, stage.anteroom.mcp, cimd.prepare(stage));
    await app.call("whoami");
    assert.equal(stage.host.fetchesOf(app.clientId), 1);
  });

  test("a denial reaches the client as access_denied, from the right issuer", async (t) => {
    const app = new Application(t, sdk2, stage.anteroom.mcp, dcr.prepare(stage));
    app.answer = "Deny";
    await assert.rejects(app.connect(), { code: "access_denied" });
    assert.equal(app.tokens, undefined);
  });

  test("a redirect URI that the document lacks is explained, then works once added", async (t) => {
    const { anteroom, host } = stage;
    const uncached = { headers: { "cache-control": "no-store" } };
    const redirect_uris = ["http://127.0.0.1/oauth/callback"];
    const clientMetadataUrl = host.publish("/mistaken.json", { redirect_uris }, uncached);
    const app = new Application(t, sdk2, anteroom.mcp, { clientMetadataUrl });

    await assert.rejects(app.connect(), /status 400[^]*redirect_uri\.not_registered/);
    const refusal = await anteroom.event((event) => event.outcome === "refused", {
      client_id: clientMetadataUrl,
    });
    assert.match(explanationOf(refusal, "redirect_uri.not_registered").expected, /oauth\/callback/);

    host.publish("/mistaken.json", {}, uncached);
    await app.connect();
    assert.equal((await app.call("whoami")).client_id, clientMetadataUrl);
  });
});

describe("with CIMD switched off", () => {
  const stage = useStage({ OAUTH_CIMD_ENABLED: "false" });

  for (const sdk of [sdk1, sdk2]) {
    test(`${sdk.name} registers instead of using its document`, async (t) => {
      const identity = cimd.prepare(stage);
      const app = await connect(t, sdk, stage.anteroom.mcp, identity);
      const { client_id } = await app.call("whoami");
      assert.equal((await stage.anteroom.cli("client", "show", client_id)).kind, "dcr");
      assert.equal(stage.host.fetchesOf(identity.clientMetadataUrl), 0);
    });
  }
});
