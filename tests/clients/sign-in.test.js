// Real MCP clients sign in to the sample server, and Anteroom's own records say how it went.

import assert from "node:assert/strict";
import { describe, test } from "node:test";

import { startAnteroom } from "../support/anteroom.js";
import { Person } from "../support/person.js";
import { assertOnlyLoopback, openAccount } from "./account.js";
import { CLIENTS } from "./clients.js";

const OFFLINE = { OAUTH_CIMD_OFFLINE: "true" };

/** Nothing listens on this port, so every document's host fails to resolve. */
const NO_DNS = { OAUTH_CIMD_DNS_SERVERS: "127.0.0.1:9" };

const describeEvent = ({ request, outcome, reason, summary }) =>
  `${request.method} ${request.path} ${outcome}${reason ? ` (${reason})` : ""}: ${summary}`;

/** A new server with `settings`, and a new account in which `client` knows it as /mcp`suffix`. */
async function setUp(t, client, { settings, suffix = "" } = {}) {
  const account = await openAccount(t);
  const anteroom = await startAnteroom({ env: { ...NO_DNS, ...settings } });
  t.after(() => anteroom.stop());
  const url = anteroom.mcp + suffix;
  await client.add?.(account, url);
  return { client, account, anteroom, url };
}

/** Signs in, uses the MCP server, and checks the events that follow the one with the id `after`. */
async function assertSignsIn({ client, account, anteroom, url }, kind, after = 0) {
  const activity = () => anteroom.admin("list_events", { query: { after, limit: 500 } });
  try {
    const program = client.signIn(account, url);
    const person = new Person("alice");
    const callback = await person.authorize(await program.opens());
    await (await fetch(callback, { redirect: "manual" })).arrayBuffer();
    assert.equal(person.consents.length, 1);
    await client.finish(account, program);
  } catch (cause) {
    const seen = (await activity()).map(describeEvent).join("\n");
    throw new Error(`${client.name} did not get through. Anteroom saw:\n${seen}`, { cause });
  }

  const token = await anteroom.event((event) => event.endpoint === "token", { after });
  assert.equal(token.response.status, 200, describeEvent(token));
  assert.equal(token.request.body.grant_type, "authorization_code");
  assert.equal(token.client_kind, kind);
  assert.equal(token.local, kind === "cimd");
  if (kind === "cimd") assert.equal(token.client_id, client.document);

  const { rows: grants } = await anteroom.admin("list_grants", { query: {} });
  assert.deepEqual(
    grants.map(({ client_id, user, refreshable }) => ({ client_id, user, refreshable })),
    [{ client_id: token.client_id, user: "alice", refreshable: true }],
  );

  const call = await anteroom.event(
    (event) => event.endpoint === "mcp" && event.summary === client.lastCall,
    { after: token.id },
  );
  assert.deepEqual(
    [call.response.status, call.client_id, call.user],
    [200, token.client_id, "alice"],
  );

  const refused = (await activity()).filter((event) => event.outcome === "refused");
  assert.deepEqual(refused.map(describeEvent), []);
}

test("loopback is the only network interface", assertOnlyLoopback);

for (const client of CLIENTS) {
  describe(client.name, () => {
    if (client.document) {
      test("signs in by the stand-in for its document when Anteroom is offline", async (t) => {
        await assertSignsIn(await setUp(t, client, { settings: OFFLINE }), "cimd");
      });

      test("registers when CIMD is off", async (t) => {
        const settings = { OAUTH_CIMD_ENABLED: "false" };
        await assertSignsIn(await setUp(t, client, { settings }), "dcr");
      });

      test("is refused while its document is out of reach, until the remedy is applied", async (t) => {
        const scene = await setUp(t, client);
        const { account, anteroom, url } = scene;
        const program = client.signIn(account, url);
        const page = await new Person().open(await program.opens());
        assert.ok(page.status >= 400 && !page.leavesTo, `status ${page.status}:\n${page.text}`);
        await program.stop();

        const refusal = await anteroom.event((event) => event.endpoint === "authorize");
        assert.equal(refusal.outcome, "refused");
        assert.equal(refusal.request.body.client_id, client.document);
        assert.match(refusal.reason, /^fetch\./);
        assert.equal((await anteroom.admin("list_grants", { query: {} })).total, 0);

        const { remedy } = refusal.checks.find(({ verdict }) => verdict === "failed").explanation;
        assert.deepEqual(remedy?.steps, [
          { step: "set_setting", name: "OAUTH_CIMD_OFFLINE", value: "true" },
        ]);
        await anteroom.admin("apply_remedy", { remedy });
        await assertSignsIn(scene, "cimd", refusal.id);
      });
    } else {
      test("registers and signs in with the default settings", async (t) => {
        await assertSignsIn(await setUp(t, client), "dcr");
      });
    }

    for (const suffix of ["/", "?utm_source=x"]) {
      test(`signs in when the URL is typed as /mcp${suffix}`, async (t) => {
        const [settings, kind] = client.document ? [OFFLINE, "cimd"] : [{}, "dcr"];
        await assertSignsIn(await setUp(t, client, { settings, suffix }), kind);
      });
    }
  });
}
