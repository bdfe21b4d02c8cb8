import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { explanationOf, permissions, useStage } from "../stage.js";
import { connect } from "./application.js";
import { cimd, mechanisms, userDefined } from "./mechanisms.js";
import { everySdk2, sdk1, sdk2 } from "./sdks.js";

const note = { text: "Buy milk" };

describe("a tool that needs more than the first sign-in gave", () => {
  const stage = useStage({ OAUTH_CIMD_ALLOWED_SCOPES: "mcp:read mcp:write" });

  async function assertStepsUp(app) {
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read"]);
    await app.call("add_note", note);

    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read", "mcp:write"]);
    assert.deepEqual(
      app.person.consents.map((page) => page.includes("mcp:write")),
      [false, true],
    );
    assert.equal((await app.call("whoami")).subject, "alice");
  }

  for (const { kind, prepare } of mechanisms) {
    for (const sdk of everySdk2) {
      test(`${sdk.name} steps up as a ${kind} client`, async (t) => {
        await assertStepsUp(await connect(t, sdk, stage.anteroom.mcp, await prepare(stage)));
      });
    }

    test(`${sdk1.name} refreshes in vain as a ${kind} client, and activity says why`, async (t) => {
      const { anteroom } = stage;
      const app = await connect(t, sdk1, anteroom.mcp, await prepare(stage));

      await assert.rejects(app.call("add_note", note), /403 after trying upscoping/);
      assert.deepEqual(permissions(app.tokens.scope), ["mcp:read"], "a refresh never widens");

      const reason = "refresh_token.cannot_step_up";
      const event = await anteroom.event((event) => explanationOf(event, reason), {
        client_id: app.clientId,
      });
      assert.equal(event.endpoint, "token");
      assert.match(explanationOf(event, reason).description, /mcp:write/);
    });
  }

  // It asks for the challenge's scopes alone, so it keeps mcp:read only if the challenge names it.
  test(`${sdk1.name} steps up when it has no refresh token`, async (t) => {
    const metadata = { grant_types: ["authorization_code"] };
    const app = await connect(t, sdk1, stage.anteroom.mcp, { metadata });
    assert.equal(app.tokens.refresh_token, undefined);
    await assertStepsUp(app);
  });

  test("a privileged tool is open to a user-defined client that was given its scope", async (t) => {
    const identity = await userDefined.prepare(stage, { scopes: ["mcp:read", "mcp:admin"] });
    const app = await connect(t, sdk2, stage.anteroom.mcp, identity);
    await app.call("clear_notes");
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:admin", "mcp:read"]);
  });

  test("a privileged tool stays shut to a DCR client", async (t) => {
    const app = await connect(t, sdk2, stage.anteroom.mcp);
    await assert.rejects(app.call("clear_notes"), sdk2.exports.UnauthorizedError);
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read"]);
  });
});

describe("a scope that the default policy withholds from CIMD clients", () => {
  const stage = useStage();

  test("is granted after the operator applies the remedy that activity offers", async (t) => {
    const { anteroom } = stage;
    const app = await connect(t, sdk2, anteroom.mcp, cimd.prepare(stage));
    await assert.rejects(app.call("add_note", note), sdk2.exports.UnauthorizedError);
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read"]);

    const event = await anteroom.event((event) => explanationOf(event, "scope.withheld"));
    await anteroom.admin("apply_remedy", { remedy: explanationOf(event, "scope.withheld").remedy });

    await app.call("add_note", note);
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read", "mcp:write"]);
  });
});
