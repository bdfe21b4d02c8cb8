import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { startAnteroom } from "../../support/anteroom.js";
import { removeFolder, scratchFolder } from "../../support/programs.js";
import { useStage } from "../stage.js";
import { Application, connect } from "./application.js";
import { cimd, mechanisms } from "./mechanisms.js";
import { sdk1, sdk2 } from "./sdks.js";

for (const sdk of [sdk1, sdk2]) {
  describe(`${sdk.name} after its first sign-in`, () => {
    // A long grace, so that simultaneous refreshes count as such on a loaded machine too.
    const stage = useStage({ OAUTH_REFRESH_GRACE: "5m" });

    for (const { kind, prepare } of mechanisms) {
      test(`refreshes as a ${kind} client, without troubling the user`, async (t) => {
        const app = await connect(t, sdk, stage.anteroom.mcp, await prepare(stage));
        const refreshTokens = new Set([app.tokens.refresh_token]);

        for (let round = 0; round < 2; round++) {
          app.spoilAccessToken();
          assert.equal((await app.call("whoami")).subject, "alice");
          refreshTokens.add(app.tokens.refresh_token);
        }
        assert.ok(refreshTokens.size >= 3, "each refresh brings a new refresh token");
        assert.equal(app.authorizations.length, 1);
      });

      test(`signs in again as a ${kind} client once its grant is revoked`, async (t) => {
        const { anteroom } = stage;
        const app = await connect(t, sdk, anteroom.mcp, await prepare(stage));
        const { clientId } = app;
        const grants = await anteroom.admin("list_grants", { query: { client_id: clientId } });
        await anteroom.admin("revoke_grant", { id: grants.rows[0].id });

        assert.equal((await app.call("whoami")).client_id, clientId);
        assert.equal(app.authorizations.length, 2);
      });
    }

    test("goes on working in five processes that refresh the same token at once", async (t) => {
      const first = await connect(t, sdk, stage.anteroom.mcp);
      const client = first.memory.get("client");
      const copies = Array.from(
        { length: 5 },
        () => new Application(t, sdk, stage.anteroom.mcp, { client }),
      );
      for (const copy of copies) {
        copy.memory.set("tokens", first.tokens);
        copy.spoilAccessToken();
      }

      await Promise.all(copies.map((copy) => copy.connect()));
      for (const copy of copies) {
        assert.equal((await copy.call("whoami")).subject, "alice");
        assert.deepEqual(copy.authorizations, []);
      }
      assert.equal(new Set(copies.map((copy) => copy.tokens.refresh_token)).size, 1);
    });

    test("registers again after an operator removed its registration", async (t) => {
      const app = await connect(t, sdk, stage.anteroom.mcp);
      const removed = app.clientId;
      await stage.anteroom.cli("client", "remove", removed);

      assert.notEqual((await app.call("whoami")).client_id, removed);
    });

    test("is shut out once an operator disables it", async (t) => {
      const app = await connect(t, sdk, stage.anteroom.mcp, cimd.prepare(stage));
      await stage.anteroom.cli("client", "disable", app.clientId);

      await assert.rejects(app.call("whoami"), /client\.disabled/);
    });

    test("keeps its registration and its tokens across a restart of the server", async (t) => {
      const data = await scratchFolder();
      let anteroom = await startAnteroom({ data });
      t.after(() => anteroom.stop().then(() => removeFolder(data)));
      const app = await connect(t, sdk, anteroom.mcp);
      const { access_token } = app.tokens;

      await anteroom.stop();
      anteroom = await startAnteroom({ data, args: ["--port", new URL(anteroom.issuer).port] });
      await app.connect();
      assert.equal(app.tokens.access_token, access_token);

      app.spoilAccessToken();
      assert.equal((await app.call("whoami")).subject, "alice");
      assert.equal(app.authorizations.length, 1);
    });
  });
}
