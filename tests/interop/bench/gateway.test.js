import assert from "node:assert/strict";
import { randomUUID } from "node:crypto";
import { describe, test } from "node:test";

import { ToolListChangedNotificationSchema } from "@modelcontextprotocol/sdk/types.js";

import { eventually } from "../../support/eventually.js";
import { connect } from "../mcp/application.js";
import { mechanisms } from "../mcp/mechanisms.js";
import { everySdk, sdk1, sdk2 } from "../mcp/sdks.js";
import { permissions, useStage } from "../stage.js";
import { startStateless, startWithSessions } from "./open-servers.js";

describe("an MCP server with no authorization, behind the gateway", () => {
  const stage = useStage();

  async function protect({ url }, ...flags) {
    const name = randomUUID().slice(0, 8);
    await stage.anteroom.cli("gateway", "add", name, url, ...flags);
    return `${stage.anteroom.issuer}/gateway/${name}`;
  }

  for (const sdk of [sdk1, sdk2]) {
    for (const { kind, prepare } of mechanisms) {
      test(`learns who calls by ${sdk.name} as a ${kind} client, but not the token`, async (t) => {
        const upstream = await startStateless(t);
        const identity = { ...(await prepare(stage)), user: "bob" };
        const app = await connect(t, sdk, await protect(upstream), identity);
        assert.equal(app.revision, sdk.revision);
        assert.equal(await app.call("read"), "read");

        for (const request of upstream.requests) {
          assert.equal(request["x-anteroom-subject"], "bob");
          assert.equal(request["x-anteroom-client"], app.clientId);
          assert.deepEqual(permissions(request["x-anteroom-scope"]), ["mcp:read"]);
        }
        assert.ok(!JSON.stringify(upstream.requests).includes(app.tokens.access_token));
      });
    }
  }

  for (const [name, start] of Object.entries({
    "no sessions": startStateless,
    sessions: startWithSessions,
  })) {
    for (const sdk of everySdk) {
      test(`with ${name} streams progress to ${sdk.name} while its tool runs`, async (t) => {
        const upstream = await start(t);
        const app = await connect(t, sdk, await protect(upstream));
        const seen = [];
        function onprogress({ progress }) {
          seen.push(progress);
          upstream.goOn();
        }
        assert.equal(await app.call("count", {}, { onprogress }), "counted");
        assert.deepEqual(seen, [1, 2, 3]);
      });
    }
  }

  test("keeps a session, notifies on its standing stream, and ends it", async (t) => {
    const upstream = await startWithSessions(t);
    const { client, transport } = await connect(t, sdk1, await protect(upstream));
    assert.deepEqual([...upstream.sessions.keys()], [transport.sessionId]);

    let notified = false;
    client.setNotificationHandler(ToolListChangedNotificationSchema, () => (notified = true));
    await eventually(() => {
      upstream.sessions.get(transport.sessionId).server.sendToolListChanged();
      assert.ok(notified);
    });

    await transport.terminateSession();
    assert.equal(upstream.sessions.size, 0);
  });

  test("has a tool called only after the user agreed to its scope", async (t) => {
    const upstream = await startStateless(t);
    const app = await connect(t, sdk2, await protect(upstream, "--tool", "erase=mcp:write"));
    app.answer = "Deny";
    await assert.rejects(app.call("erase"), { code: "access_denied" });
    assert.equal(await app.call("read"), "read");

    app.answer = "Allow";
    assert.equal(await app.call("erase"), "erased 1");
    assert.deepEqual(permissions(app.tokens.scope), ["mcp:read", "mcp:write"]);
  });

  test("is a 502 with its cause once it has stopped, and no reason to sign in", async (t) => {
    const upstream = await startStateless(t);
    const app = await connect(t, sdk2, await protect(upstream));
    await upstream.stop();
    await assert.rejects(app.call("read"), /cannot be reached/);
    assert.equal(app.wire.at(-1).status, 502);
    assert.equal(app.authorizations.length, 1);
  });

  test("passes the probe", async (t) => {
    const report = await stage.anteroom.cli("probe", await protect(await startWithSessions(t)));
    assert.deepEqual(
      report.findings.filter(({ verdict }) => verdict !== "passed"),
      [],
    );
    assert.deepEqual(report.tools, ["read", "erase", "count"]);
  });
});
