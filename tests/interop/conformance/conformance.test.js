// The scenarios of @modelcontextprotocol/conformance that test an authorization server.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdir, readFile } from "node:fs/promises";
import path from "node:path";
import { createInterface } from "node:readline";
import { describe, test } from "node:test";

import { freePort } from "../../support/loopback.js";
import { register } from "../../support/oauth.js";
import { Person } from "../../support/person.js";
import { removeFolder, scratchFolder } from "../../support/programs.js";
import { cimd, userDefined } from "../mcp/mechanisms.js";
import { useStage } from "../stage.js";

const [node, suite] = ["node", "conformance"].map((name) =>
  path.join(import.meta.dirname, "node_modules/.bin", name),
);

/** The suite sends no secret to a server that offers the method `none`, so all are public. */
const CLIENT_IDS = {
  "user-defined": async (stage) =>
    (await userDefined.prepare(stage, { flags: ["--public"] })).client.client_id,
  dcr: async ({ anteroom }) => (await register(anteroom)).client_id,
  cimd: (stage) => cimd.prepare(stage).clientMetadataUrl,
};

/** Plays the person whom the suite asks to sign in. Returns each check's outcome by its id. */
async function runSuite(t, { issuer, mcp }, clientId) {
  const results = await scratchFolder();
  t.after(() => removeFolder(results));
  const flags = { url: issuer, resource: mcp, "client-id": clientId, "output-dir": results };
  const args = Object.entries({ ...flags, port: await freePort() }).map(
    ([name, value]) => `--${name}=${value}`,
  );
  const child = spawn(node, [suite, "authorization", ...args], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  t.after(() => child.kill());
  const closed = once(child, "close");
  for await (const line of createInterface(child.stdout)) {
    if (line.startsWith(`${issuer}/authorize`)) await fetch(await new Person().authorize(line));
  }
  const [status] = await closed;

  const outcomes = {};
  for (const scenario of await readdir(results)) {
    const checks = JSON.parse(await readFile(path.join(results, scenario, "checks.json")));
    for (const { id, status, errorMessage } of checks) outcomes[id] = errorMessage ?? status;
  }
  return { status, outcomes };
}

describe("MCP's conformance suite", () => {
  const stage = useStage();

  for (const [kind, clientId] of Object.entries(CLIENT_IDS)) {
    test(`passes every authorization server check as a ${kind} client`, async (t) => {
      assert.deepEqual(await runSuite(t, stage.anteroom, await clientId(stage)), {
        status: 0,
        outcomes: {
          "authorization-server-metadata": "SUCCESS",
          "authorization-server-metadata-cimd": "SUCCESS",
          "authorization-code-grant": "SUCCESS",
        },
      });
    });
  }

  test("notices the fault wrong-iss", async (t) => {
    await stage.anteroom.cli("fault", "add", "wrong-iss", "--times", "1");
    const { status, outcomes } = await runSuite(t, stage.anteroom, await CLIENT_IDS.dcr(stage));
    assert.equal(status, 1);
    assert.match(outcomes["authorization-code-grant"], /Invalid iss/);
  });
});
